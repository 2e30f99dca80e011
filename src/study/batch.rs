//! Many files: on all cores, a few at a time, with results in the order of the files.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Study;
use super::converter::{Converter, UnnamedStudy};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::convert::name::Names;
use crate::rdf::iri::DEFAULT_BASE;
use crate::read::Input;

/// Enough studies to keep the cores busy, and few enough to keep memory flat.
pub(crate) fn chunk_size() -> usize {
    4 * rayon::current_num_threads()
}

impl Converter {
    /// Converts the files on all cores, gives each study to `work` there, and yields the results in file order.
    /// If documents have the same default name, the later documents get another name, with a note.
    pub(crate) fn convert_each<'a, T: Send + 'a>(
        &'a self,
        files: &'a [PathBuf],
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let (refusal, mut names) = (self.refuse_one_name(files).err(), Names::default());
        let files = if refusal.is_some() { &[] } else { files };
        let converted = files.chunks(chunk_size()).flat_map(move |chunk| {
            let mut parsed: Vec<_> = chunk
                .par_iter()
                .flat_map_iter(|file| self.parse_file(file))
                .collect();
            for study in parsed.iter_mut().flatten() {
                rename(study, &mut names);
            }
            let finish = |parsed: Result<_>| work(self.finish(parsed?, DEFAULT_BASE)?);
            parsed.into_par_iter().map(finish).collect::<Vec<_>>()
        });
        refusal.map(Err).into_iter().chain(converted)
    }

    /// Each study of one file. `default_base` gives the base for a study's name, unless the converter has a base.
    pub(crate) fn convert_all<'b>(
        &self,
        file: &Path,
        default_base: impl Fn(&str) -> &'b str + Sync + Send,
    ) -> impl ParallelIterator<Item = Result<Study>> {
        self.parse_file(file).into_par_iter().map(move |parsed| {
            let parsed = parsed?;
            let base = default_base(&parsed.name);
            self.finish(parsed, base)
        })
    }

    pub(crate) fn refuse_one_name(&self, files: &[PathBuf]) -> Result<()> {
        if self.name.is_some() && files.len() > 1 {
            return Err(Error::usage(format!(
                "one name cannot serve {} files",
                files.len()
            )));
        }
        Ok(())
    }

    fn parse_file(&self, file: &Path) -> Vec<Result<UnnamedStudy>> {
        match Input::open(file).and_then(|input| self.parse(input)) {
            Ok(all) => all.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        }
    }
}

fn rename(parsed: &mut UnnamedStudy, names: &mut Names) {
    let name = names.distinct(&parsed.name);
    if name != parsed.name {
        parsed.notes.push(Diagnostic::note(
            "renamed",
            format!("named {name}, because an earlier file is {}", parsed.name),
        ));
        parsed.name = name;
    }
}
