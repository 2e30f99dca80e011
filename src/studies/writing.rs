//! Writing a result. A file is replaced only once its new content is whole, and never if something would be lost.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use oxigraph::sparql::CancellationToken;
use same_file::Handle;

use super::Studies;
use super::files::search;
use super::options::RecordsFormat;
use crate::base::{Cancellation, Diagnostic, Error, ErrorKind, Result, files};
use crate::enrich::MappingMode;
use crate::export::Exporter;
use crate::export::projections::ProjectionFormat;
use crate::link::Profile;
use crate::model::Model;
use crate::records::Records;
use crate::store::Store;
use crate::validate::{Baseline, Counts, Report, ReportFormat};

/// What a result is made from, and so what an [`Output`] must not replace.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    /// Files, folders and patterns; `-` is standard input.
    pub files: Vec<PathBuf>,
    /// A LinkML schema, which also stands for the schemas that it imports.
    pub model: Option<PathBuf>,
    /// The store's folder, whether or not there is a store.
    pub store: PathBuf,
}

impl Sources {
    fn has_file(&self, path: &Path) -> bool {
        let Some(wanted) = handle(path) else {
            return false;
        };
        // A source that cannot be read is reported by the job that reads it.
        let mut files = Vec::new();
        for source in &self.files {
            let (found, _warnings) = search([source]).unwrap_or_default();
            files.extend(found);
        }
        if let Some(Ok(model)) = self.model.as_ref().map(Model::from_file) {
            files.extend_from_slice(model.files());
        }
        files.iter().any(|file| {
            let source = if file == "-" {
                Handle::stdin().ok()
            } else {
                handle(file)
            };
            source.as_ref() == Some(&wanted)
        })
    }
}

/// A pipe or a device gets no handle, since opening one could block.
fn handle(path: &Path) -> Option<Handle> {
    if !path.is_file() {
        return None;
    }
    Handle::from_path(path).ok()
}

/// Where a result goes: a file or a folder, or by default standard output.
///
/// ```
/// use trialgraph::{Output, Sources};
///
/// let sources = Sources { files: vec!["examples".into()], ..Sources::default() };
/// let error = Output::new("examples/protocol.json".as_ref(), &sources).unwrap_err();
/// assert!(error.to_string().ends_with("is an input too, and would be lost"));
/// ```
#[derive(Debug, Default)]
pub struct Output {
    pub(crate) path: Option<PathBuf>,
    sources: Sources,
    stop: Cancellation,
}

impl Output {
    /// The output at this path.
    ///
    /// # Errors
    /// If the path is one of the sources, or a part of their store.
    pub fn new(path: &Path, sources: &Sources) -> Result<Self> {
        let refusal = |cause| Err(Error::usage(cause).in_file(path.display()));
        if Store::owns(&sources.store, path) {
            return refusal("is a part of the store, which would be damaged");
        }
        if sources.has_file(path) {
            return refusal("is an input too, and would be lost");
        }
        Ok(Self {
            path: Some(path.to_owned()),
            sources: sources.clone(),
            stop: Cancellation::default(),
        })
    }

    /// Leaves a file as it was if another thread cancels the token before the new content is whole.
    #[must_use]
    pub fn with_cancellation_token(mut self, token: CancellationToken) -> Self {
        self.stop = Cancellation(Some(token));
        self
    }

    /// Has `write` write the content.
    ///
    /// # Errors
    /// If writing fails, or the file is a workbook of findings in which a reviewer has written.
    pub fn write<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let Some(path) = &self.path else {
            let mut out = io::stdout().lock();
            let value = write(&mut out)?;
            out.flush()?;
            return Ok(value);
        };
        if review(path)?.is_some() {
            let cause = "has a reviewer's explanations or other text, which would be lost";
            let error = Error::usage(cause).with_hint("write to another file");
            return Err(error.in_file(path.display()));
        }
        match self.replace(path, write) {
            Err(error) if error.kind() == ErrorKind::Io => Err(error.in_file(path.display())),
            outcome => outcome,
        }
    }

    pub(crate) fn write_bytes(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(|out| Ok(out.write_all(bytes.as_ref())?))
    }

    /// Writes a table, and gives the warnings of [`Records::write_xlsx`].
    ///
    /// # Errors
    /// As [`Output::write`].
    pub fn write_records(
        &self,
        records: &Records,
        format: RecordsFormat,
    ) -> Result<Vec<Diagnostic>> {
        if format == RecordsFormat::Xlsx {
            return self.write(|out| records.write_xlsx(out));
        }
        self.write_bytes(records.to_html_page())?;
        Ok(Vec::new())
    }

    /// Writes a report, and gives the notes on a workbook. A workbook keeps what a reviewer has written in the
    /// workbook that it replaces.
    ///
    /// # Errors
    /// As [`Output::write`] and [`Report::write_xlsx_over`].
    pub fn write_report(&self, report: &Report, format: ReportFormat) -> Result<Vec<Diagnostic>> {
        if format != ReportFormat::Xlsx {
            self.write(|out| report.write(format, out))?;
            return Ok(Vec::new());
        }
        if let Some(path) = &self.path
            && let Some(review) = review(path)?
        {
            let written = self.replace(path, |out| report.write_xlsx_over(&review, out));
            return written.map_err(|error| error.in_file(path.display()));
        }
        self.write_records(&report.records(), RecordsFormat::Xlsx)
    }

    /// Writes files under a folder, once none of them is found to be a source.
    pub(crate) fn write_folder(&self, folder: &Path, files: &[(PathBuf, Vec<u8>)]) -> Result<()> {
        self.stop.check()?;
        let mut outputs = Vec::new();
        for (name, _) in files {
            outputs.push(Self::new(&folder.join(name), &self.sources)?);
        }
        for (output, (name, bytes)) in outputs.iter().zip(files) {
            if let Some(parent) = folder.join(name).parent() {
                fs::create_dir_all(parent).map_err(Error::io(parent))?;
            }
            output.write_bytes(bytes)?;
        }
        Ok(())
    }

    fn replace<T>(
        &self,
        path: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        // A device or a pipe must be written to, not replaced.
        if path.exists() && !path.is_file() {
            return write(&mut File::options().write(true).open(path)?);
        }
        // If the path is a symbolic link, the file that it points to is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = files::folder_of(&target);
        if !folder.is_dir() {
            let cause = format!("there is no folder {}", folder.display());
            return Err(Error::new(ErrorKind::Io, cause));
        }
        files::replace(&target, |file| {
            if let Ok(existing) = target.metadata() {
                file.set_permissions(existing.permissions())?;
            }
            let value = write(file)?;
            self.stop.check()?;
            Ok(value)
        })
    }
}

/// The report that the file is now, if that is a workbook in which a reviewer has written.
fn review(path: &Path) -> Result<Option<Baseline>> {
    if !path.is_file() {
        return Ok(None);
    }
    Baseline::reviewed_workbook(path)
}

impl Studies {
    /// Writes the studies in their own standard: as RDF, or the only study as JSON or XML. It gives what
    /// [`Studies::export`] gives. The profile and the mode are for RDF.
    ///
    /// # Errors
    /// If only a projection has the format, or as [`Output::write`] and [`Studies::export`].
    pub fn write(
        &self,
        output: &Output,
        format: ProjectionFormat,
        profile: Profile,
        mode: MappingMode,
    ) -> Result<Vec<(String, Counts)>> {
        match format {
            ProjectionFormat::Rdf(format) => {
                let exporter = Exporter::new(format)
                    .with_profile(profile)
                    .with_mapping_mode(mode);
                return output.write(|out| self.export(&exporter, out));
            }
            ProjectionFormat::Json => output.write_bytes(self.to_json()?)?,
            ProjectionFormat::Xml => output.write_bytes(self.to_xml()?)?,
            _ => {
                return Err(Error::usage(
                    "csv is for the standard sdtm, and xlsx for workbook",
                ));
            }
        }
        Ok(Vec::new())
    }
}
