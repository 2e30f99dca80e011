//! The studies that a command works on: files, or the store.

use std::path::{Path, PathBuf};

use trialgraph::{Converter, Error, ErrorKind, Result, Store, StoredStudy, Study, find_files};

use super::console;
use super::output::Output;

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
}

impl Reading {
    pub(super) fn converter(&self) -> Result<Converter> {
        let converter = self.class.iter().fold(Converter::new(), Converter::with_class);
        let converter = self.name.iter().fold(converter, Converter::with_name);
        Ok(self.base.iter().fold(converter, Converter::with_base))
    }
}

pub(super) enum Inputs {
    Files(Converter, Vec<PathBuf>),
    Stored(Store, Vec<StoredStudy>),
}

impl Inputs {
    pub(super) fn files(paths: &[PathBuf], reading: &Reading, output: &Output) -> Result<Self> {
        let files = find_files(paths)?;
        output.refuse_to_overwrite(&files)?;
        Ok(Self::Files(reading.converter()?, files))
    }

    pub(super) fn stored(store: &Path, names: &[String]) -> Result<Self> {
        let store = Store::open(store)?;
        let studies = store.select(names)?;
        if studies.is_empty() {
            console::say("note: the store holds no study");
        }
        Ok(Self::Stored(store, studies))
    }

    /// The files if there are any, else the store.
    pub(super) fn either(
        paths: &[PathBuf],
        reading: &Reading,
        output: &Output,
        store: &Path,
        names: &[String],
    ) -> Result<Self> {
        match (paths, names) {
            ([], _) => Self::stored(store, names),
            (_, []) => Self::files(paths, reading, output),
            _ => Err(Error::new(ErrorKind::Usage, "--study chooses among stored studies, so it cannot go with files")),
        }
    }

    /// Does `work` for each study on all cores, and shows progress and notes.
    pub(super) fn each<'a, T: Send + 'a>(
        &'a self,
        work: impl Fn(&Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let work = move |study: Study| Ok((work(&study)?, study.file().to_owned(), study.notes().to_vec()));
        let (total, results): (_, Box<dyn Iterator<Item = _>>) = match self {
            Self::Files(converter, files) => (files.len(), Box::new(converter.convert_each(files, work))),
            Self::Stored(store, studies) => (studies.len(), Box::new(store.read_each(studies, work))),
        };
        console::progress(total, results).map(|result| {
            let (value, file, notes) = result?;
            console::notes(&file, &notes);
            Ok(value)
        })
    }
}
