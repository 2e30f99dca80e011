//! The studies that a command works on: files, or the store.

use std::path::{Path, PathBuf};

use trialgraph::{
    Converter, Error, ErrorKind, Mappings, Model, Pair, Result, Store, StoredStudy, Study,
    find_files,
};

use super::console;

/// How files are read.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Reading {
    /// Read the file as one object of this class, or a list of them
    #[arg(long)]
    class: Option<String>,
    /// The study's name [default: from its identifier, version and model]
    #[arg(long)]
    name: Option<String>,
    /// What graph IRIs start with [default: https://example.org/study/]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// A LinkML schema to read with, or a built-in model's name
    #[arg(long, value_name = "FILE")]
    pub(super) model: Option<String>,
}

impl Reading {
    pub(super) fn converter(&self) -> Result<Converter> {
        let converter = self
            .class
            .iter()
            .fold(Converter::new(), Converter::with_class);
        let converter = self.name.iter().fold(converter, Converter::with_name);
        let converter = self
            .model
            .as_deref()
            .map(model)
            .transpose()?
            .into_iter()
            .fold(converter, Converter::with_model);
        Ok(self.base.iter().fold(converter, Converter::with_base))
    }
}

/// A built-in model by its name, or a user's by its file.
pub(super) fn model(name: &str) -> Result<Model> {
    let is_file = name.contains(['.', '/']) || Path::new(name).is_file();
    let model = if is_file {
        Model::from_file(name)?
    } else {
        Model::built_in(name)?
    };
    model
        .warnings()
        .iter()
        .for_each(|warning| console::say(format_args!("warning: {warning}")));
    Ok(model)
}

#[derive(clap::Args)]
pub(super) struct Sets {
    /// Add the mappings of this SSSOM TSV file; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(super) mapping_set: Vec<PathBuf>,
}

impl Sets {
    pub(super) fn added_to(&self, mappings: Mappings) -> Result<Mappings> {
        let earlier = mappings.warnings().len();
        let mappings = self
            .mapping_set
            .iter()
            .try_fold(mappings, Mappings::with_set)?;
        mappings
            .warnings()
            .iter()
            .skip(earlier)
            .for_each(|warning| console::say(format_args!("warning: {warning}")));
        Ok(mappings)
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Pairs {
    /// Link a protocol and a data definition whose names differ; may be repeated
    #[arg(long, value_name = "PROTOCOL=DEFINITION")]
    pub(super) pair: Vec<Pair>,
}

/// Every file that a command reads.
pub(super) struct InputFiles {
    paths: Vec<PathBuf>,
    model: Option<String>,
}

impl InputFiles {
    pub(super) fn new(paths: &[&[PathBuf]], model: Option<&String>) -> Self {
        Self {
            paths: paths.concat(),
            model: model.cloned(),
        }
    }

    /// With the files in each folder, and those that the model imports. Whatever fails here fails
    /// again later.
    pub(super) fn all(&self) -> Vec<PathBuf> {
        let found = self
            .paths
            .iter()
            .flat_map(|path| find_files([path]).unwrap_or_default());
        let imports = self
            .model
            .iter()
            .flat_map(Model::from_file)
            .flat_map(|model| model.files().to_vec());
        found.chain(imports).collect()
    }
}

pub(super) enum Inputs {
    Files(Converter, Vec<PathBuf>),
    Stored {
        store: Store,
        studies: Vec<StoredStudy>,
        are_named: bool,
    },
}

impl Inputs {
    pub(super) fn files(paths: &[PathBuf], reading: &Reading) -> Result<Self> {
        let files = find_files(paths)?;
        Ok(Self::Files(reading.converter()?, files))
    }

    pub(super) fn stored(store: &Path, names: &[String]) -> Result<Self> {
        let store = Store::open(store)?;
        let studies = store.select(names)?;
        if studies.is_empty() {
            console::say("note: the store holds no study");
        }
        Ok(Self::Stored {
            store,
            studies,
            are_named: !names.is_empty(),
        })
    }

    /// The files if there are any, else the store.
    pub(super) fn either(
        paths: &[PathBuf],
        reading: &Reading,
        store: &Path,
        names: &[String],
    ) -> Result<Self> {
        match (paths, names) {
            ([], _) => Self::stored(store, names),
            (_, []) => Self::files(paths, reading),
            _ => Err(Error::new(
                ErrorKind::Usage,
                "--study chooses among stored studies, so it cannot go with files",
            )),
        }
    }

    /// The built-in mappings, with the store's and with those given.
    pub(super) fn mappings(&self, sets: &Sets) -> Result<Mappings> {
        sets.added_to(match self {
            Self::Files(converter, _) => converter
                .model()
                .into_iter()
                .fold(Mappings::new(), Mappings::with_model),
            Self::Stored { store, .. } => store.mappings()?,
        })
    }

    /// Does `work` for each study on all cores, and shows progress and notes.
    pub(super) fn each<'a, T: Send + 'a>(
        &'a self,
        work: impl Fn(&Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let work = move |study: Study| {
            Ok((
                work(&study)?,
                study.file().to_owned(),
                study.notes().to_vec(),
            ))
        };
        let (total, results): (_, Box<dyn Iterator<Item = _>>) = match self {
            Self::Files(converter, files) => {
                (files.len(), Box::new(converter.convert_each(files, work)))
            }
            Self::Stored {
                store,
                studies,
                are_named,
            } => {
                // Work on the whole store goes on if another process removes a study meanwhile.
                let is_gone = move |study: &StoredStudy| {
                    !are_named
                        && store
                            .select(&[""; 0])
                            .is_ok_and(|all| all.iter().all(|one| one.name != study.name))
                };
                let results = store.read_each(studies, work).zip(studies);
                let results =
                    results.filter(move |(result, study)| result.is_ok() || !is_gone(study));
                (studies.len(), Box::new(results.map(|(result, _)| result)))
            }
        };
        console::progress(total, results).map(|result| {
            let (value, file, notes) = result?;
            console::notes(&file, &notes);
            Ok(value)
        })
    }
}
