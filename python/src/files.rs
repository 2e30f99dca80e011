//! Writing files as the command does: whole or not at all, and never over an input or a part of the store.

use std::io::Write;
use std::path::{Path, PathBuf};

use trialgraph::cli::inputs::InputFiles;
use trialgraph::cli::output::Output;
use trialgraph::{Diagnostic, Report, Result};

use crate::arguments::absolute;
use crate::job::Job;

/// What a result was made from.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) store: Option<PathBuf>,
}

impl Sources {
    pub(crate) fn new(files: &[PathBuf], store: Option<&Path>) -> Self {
        Self {
            files: files.iter().map(|file| absolute(file)).collect(),
            store: store.map(absolute),
        }
    }

    pub(crate) fn write<T>(
        &self,
        path: &Path,
        job: &Job,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        self.output(path)?
            .write(|out| write(out).and_then(|value| job.check().map(|()| value)))
    }

    /// A workbook takes over all that a reviewer wrote in the workbook that it replaces.
    pub(crate) fn write_report(&self, path: &Path, report: &Report) -> Result<Vec<Diagnostic>> {
        self.output(path)?.write_report(report)
    }

    pub(crate) fn write_folder(&self, folder: &Path, files: &[(PathBuf, Vec<u8>)]) -> Result<()> {
        Output::write_folder(folder, files, &self.inputs(), self.store())
    }

    fn output(&self, path: &Path) -> Result<Output> {
        // To the command, `-` is standard output.
        let output = Output::to_file(if path == "-" {
            "./-".into()
        } else {
            path.to_owned()
        });
        output
            .refuse_to_overwrite(&self.inputs(), self.store())
            .map(|()| output)
    }

    fn inputs(&self) -> InputFiles {
        InputFiles::new(&[&self.files], None)
    }

    fn store(&self) -> &Path {
        self.store.as_deref().unwrap_or(Path::new(".trialgraph"))
    }
}
