//! The studies that a command works on: files, or the store.

use std::path::{Path, PathBuf};

use super::console;
use crate::{
    Converter, Error, ErrorKind, Mappings, Model, Pair, Result, Store, Studies, find_files,
};

/// Which model files are read with.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Parsing {
    /// Read the file as one object of this class, or a list of them
    #[arg(long)]
    class: Option<String>,
    /// A LinkML schema to read with, or a built-in model's name
    #[arg(long, value_name = "FILE")]
    pub(super) model: Option<String>,
}

/// How files are read, and what their studies are called.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub(super) struct Reading {
    #[command(flatten)]
    pub(super) parsing: Parsing,
    /// The study's name [default: from its identifier, version and model]
    #[arg(long)]
    pub(super) name: Option<String>,
    /// What graph IRIs start with [default: the store's base for `load`, else https://example.org/study/]
    #[arg(long, value_name = "IRI")]
    pub(super) base: Option<String>,
}

/// The ids of the flags of [`Reading`].
pub(super) const READING: [&str; 4] = ["class", "model", "name", "base"];

/// Refuses the first of these flags that was given. `reason` says why it would have no effect.
pub(super) fn refuse_given(flags: &[(&str, bool)], reason: &str) -> Result<()> {
    match flags.iter().find(|(_, is_given)| *is_given) {
        Some((flag, _)) => Err(Error::new(
            ErrorKind::Usage,
            format!("{flag} has no effect {reason}"),
        )),
        None => Ok(()),
    }
}

const WITHOUT_FILES: &str = "without a file to read; a stored study stays as it was loaded";

impl Parsing {
    pub(super) fn converter(&self) -> Result<Converter> {
        let mut converter = Converter::new();
        if let Some(class) = &self.class {
            converter = converter.with_class(class);
        }
        if let Some(name) = &self.model {
            converter = converter.with_model(model(name)?);
        }
        Ok(converter)
    }

    pub(super) fn refuse_without_files(&self) -> Result<()> {
        refuse_given(
            &[
                ("--class", self.class.is_some()),
                ("--model", self.model.is_some()),
            ],
            WITHOUT_FILES,
        )
    }
}

impl Reading {
    fn converter(&self) -> Result<Converter> {
        let mut converter = self.parsing.converter()?;
        if let Some(name) = &self.name {
            converter = converter.with_name(name);
        }
        if let Some(base) = &self.base {
            converter = converter.with_base(base);
        }
        Ok(converter)
    }

    pub(super) fn refuse_without_files(&self) -> Result<()> {
        self.parsing.refuse_without_files()?;
        refuse_given(
            &[
                ("--name", self.name.is_some()),
                ("--base", self.base.is_some()),
            ],
            WITHOUT_FILES,
        )
    }
}

#[derive(clap::Args)]
pub(super) struct Privacy {
    /// Keep staff's contact details, Developer Notes and hidden columns
    #[arg(long)]
    keep_private: bool,
}

impl Privacy {
    pub(super) fn given_to(&self, studies: Studies) -> Studies {
        if self.keep_private {
            studies.with_private()
        } else {
            studies
        }
    }

    pub(super) fn given_to_store(&self, store: Store) -> Store {
        if self.keep_private {
            store.with_private()
        } else {
            store
        }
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
    model.diagnostics().iter().for_each(console::show);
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
        let earlier = mappings.diagnostics().len();
        let mappings = self
            .mapping_set
            .iter()
            .try_fold(mappings, Mappings::with_set)?;
        (mappings.diagnostics().into_iter().skip(earlier)).for_each(console::show);
        Ok(mappings)
    }

    pub(super) fn given_to(&self, studies: Studies) -> Result<Studies> {
        if self.mapping_set.is_empty() {
            return Ok(studies);
        }
        let mappings = self.added_to(studies.mappings()?)?;
        Ok(studies.with_mappings(mappings))
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Pairs {
    /// Link a protocol and a data definition whose names differ; may be repeated
    #[arg(long, value_name = "PROTOCOL=DEFINITION")]
    pub(super) pair: Vec<Pair>,
}

impl Pairs {
    pub(super) fn given_to(&self, studies: Studies) -> Studies {
        self.pair.iter().cloned().fold(studies, Studies::with_pair)
    }
}

/// Every file that a command reads.
pub struct InputFiles {
    paths: Vec<PathBuf>,
    model: Option<String>,
}

impl InputFiles {
    pub fn new(paths: &[&[PathBuf]], model: Option<&String>) -> Self {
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

pub(super) fn files(paths: &[PathBuf], reading: &Reading) -> Result<Studies> {
    Ok(Studies::open_with(paths, reading.converter()?)?.with_listener(console::listen))
}

pub(super) fn stored(store: &Path, names: &[String]) -> Result<Studies> {
    Ok(Studies::selected(&Store::open(store)?, names)?.with_listener(console::listen))
}

/// The files if there are any, else the store.
pub(super) fn files_or_stored(
    paths: &[PathBuf],
    reading: &Reading,
    store: &Path,
    names: &[String],
) -> Result<Studies> {
    match (paths, names) {
        ([], _) => reading
            .refuse_without_files()
            .and_then(|()| stored(store, names)),
        (_, []) => files(paths, reading),
        _ => Err(Error::new(
            ErrorKind::Usage,
            "--study chooses among stored studies, so it cannot go with files",
        )),
    }
}
