//! Many files: on all cores, a few at a time, with results in the order of the files.

use std::path::Path;

use rayon::prelude::*;

use super::Study;
use super::converter::{Converter, UnnamedStudy};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::convert::name::Names;
use crate::read::Input;

/// Enough studies to keep the cores busy, and few enough to keep memory flat.
pub(crate) fn chunk_size() -> usize {
    4 * rayon::current_num_threads()
}

impl Converter {
    /// Converts the files on all cores, gives each study to `work` there, and yields the results in
    /// file order.
    ///
    /// If documents have the same default name, the later documents get another name, with a note.
    ///
    /// ```
    /// let files = trialgraph::find_files(["examples"])?;
    /// for report in trialgraph::Converter::new().convert_each(&files, |study| study.validate()) {
    ///     assert!(report?.conforms());
    /// }
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// Each file that cannot be converted gives an error in its place, as for
    /// [`Converter::convert_file`].
    pub fn convert_each<'a, T: Send + 'a>(
        &'a self,
        files: &'a [impl AsRef<Path> + Sync],
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        self.each(files, Some(Names::default()), work)
    }

    /// Without `names`, documents keep their default names even where these are the same.
    pub(crate) fn each<'a, T: Send + 'a>(
        &'a self,
        files: &'a [impl AsRef<Path> + Sync],
        mut names: Option<Names>,
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let ambiguous = self.name.is_some() && files.len() > 1;
        let refusal = ambiguous.then(|| {
            Err(Error::usage(format!(
                "one name cannot serve {} files",
                files.len()
            )))
        });
        let chunks = files.chunks(chunk_size()).filter(move |_| !ambiguous);
        refusal.into_iter().chain(chunks.flat_map(move |chunk| {
            let read = |path: &Path| match Input::open(path).and_then(|input| self.parse(input)) {
                Ok(all) => all.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            };
            let mut parsed: Vec<Result<UnnamedStudy>> = chunk
                .par_iter()
                .flat_map_iter(|path| read(path.as_ref()))
                .collect();
            if let Some(names) = &mut names {
                parsed
                    .iter_mut()
                    .flatten()
                    .for_each(|parsed| rename(parsed, names));
            }
            parsed
                .into_par_iter()
                .map(|parsed| work(self.finish(parsed?)?))
                .collect::<Vec<_>>()
        }))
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
