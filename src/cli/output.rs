//! Where results go. A file is replaced only once its new content is whole.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use same_file::Handle;

use super::Status;
use super::inputs::InputFiles;
use crate::{Baseline, Diagnostic, Error, ErrorKind, Records, Report, Result, Store};

/// Extensions that name a format, whether or not any command writes it.
const FORMAT_EXTENSIONS: [&str; 37] = [
    "csv", "doc", "docx", "gz", "htm", "html", "json", "json-ld", "jsonl", "jsonld", "n3",
    "ndjson", "nq", "nquads", "nt", "ntriples", "ods", "owl", "parquet", "pdf", "rdf", "rtf",
    "sarif", "sas7bdat", "srj", "srx", "trig", "tsv", "ttl", "turtle", "xls", "xlsx", "xml", "xpt",
    "yaml", "yml", "zip",
];

pub fn is_xlsx(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("xlsx"))
}

#[derive(clap::Args, Default)]
pub struct Output {
    /// Write to this file, not to standard output; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    path: Option<PathBuf>,
}

impl Output {
    pub fn to_file(path: PathBuf) -> Self {
        Self { path: Some(path) }
    }

    pub(super) fn file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Writes files under a folder, once none of them is found to be an input or a part of the store.
    pub fn write_folder(
        folder: &Path,
        files: &[(PathBuf, Vec<u8>)],
        inputs: &InputFiles,
        store: &Path,
    ) -> Result<()> {
        let output = |name: &Path| Self::to_file(folder.join(name));
        files
            .iter()
            .try_for_each(|(name, _)| output(name).refuse_to_overwrite(inputs, store))?;
        for (name, bytes) in files {
            if let Some(parent) = folder.join(name).parent() {
                fs::create_dir_all(parent)
                    .map_err(|error| Error::from(error).in_file(parent.display()))?;
            }
            output(name).write(|out| Ok(out.write_all(bytes)?))?;
        }
        Ok(())
    }

    /// The format that a flag chose, else the one whose name or alias is the file's extension. An
    /// extension that names any other format is refused, so that no file is mislabelled.
    pub(super) fn format<F: ValueEnum>(&self, chosen: Option<F>) -> Result<Option<F>> {
        let format = chosen.or_else(|| F::from_str(self.extension()?, true).ok());
        if format.is_some() {
            return Ok(format);
        }
        let names = F::value_variants().iter().filter_map(F::to_possible_value);
        let names: Vec<_> = names.map(|value| value.get_name().to_owned()).collect();
        let hint = format!(
            "it writes {}; --format chooses one for a file of any name",
            names.join(", ")
        );
        self.refuse_format_extension()
            .map(|()| None)
            .map_err(|error| error.with_hint(hint))
    }

    /// For output that is in no format but plain text.
    pub(super) fn refuse_format_extension(&self) -> Result<()> {
        let extension = self.extension().unwrap_or_default().to_lowercase();
        match self
            .file()
            .filter(|_| FORMAT_EXTENSIONS.contains(&extension.as_str()))
        {
            Some(file) => {
                let cause = format!("this command cannot write a .{extension} file");
                Err(Error::new(ErrorKind::Usage, cause).in_file(file.display()))
            }
            None => Ok(()),
        }
    }

    pub(super) fn has_extension(&self, wanted: &str) -> bool {
        self.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
    }

    fn extension(&self) -> Option<&str> {
        self.file()?.extension()?.to_str()
    }

    /// The width to fit tables to.
    pub(super) fn width(&self) -> Option<u16> {
        super::console::width().filter(|_| self.file().is_none())
    }

    /// Fails if the output is one of the inputs, or a part of the store.
    pub fn refuse_to_overwrite(&self, inputs: &InputFiles, store: &Path) -> Result<()> {
        let Some(output) = self.file() else {
            return Ok(());
        };
        if Store::owns(store, output) {
            let error = Error::new(
                ErrorKind::Usage,
                "is a part of the store, which would be damaged",
            );
            return Err(error.in_file(output.display()));
        }
        // A pipe or a device is written to, not replaced, and opening one to compare it could
        // block.
        let Some(target) = output
            .is_file()
            .then(|| Handle::from_path(output).ok())
            .flatten()
        else {
            return Ok(());
        };
        let is_target = |input: &&PathBuf| match input.to_str() {
            Some("-") => Handle::stdin().is_ok_and(|input| input == target),
            _ => input.is_file() && Handle::from_path(input).is_ok_and(|input| input == target),
        };
        match inputs.all().iter().find(is_target) {
            Some(_) => Err(
                Error::new(ErrorKind::Usage, "is an input too, and would be lost")
                    .in_file(output.display()),
            ),
            None => Ok(()),
        }
    }

    /// Fails if the output is a terminal, on which the bytes of a workbook would act.
    pub(super) fn refuse_terminal(&self) -> Result<()> {
        if self.file().is_none() && io::stdout().is_terminal() {
            let error = Error::new(ErrorKind::Usage, "a workbook cannot be shown in a terminal");
            return Err(error.with_hint("name its file with -o FILE.xlsx"));
        }
        Ok(())
    }

    /// The report that the output file is now, if that is a workbook in which a reviewer has written.
    fn review(&self) -> Result<Option<Baseline>> {
        match self.file() {
            Some(path) if path.is_file() => Baseline::reviewed_workbook(path),
            _ => Ok(None),
        }
    }

    /// Writes a report as a workbook, with what a reviewer has written in the file that the report replaces.
    pub fn write_report(&self, report: &Report) -> Result<Vec<Diagnostic>> {
        let (Some(path), Some(review)) = (self.file(), self.review()?) else {
            return self.write(|out| report.records().write_xlsx(out));
        };
        let written = replace(path, |out| report.write_xlsx_over(&review, out));
        written.map_err(|error| error.in_file(path.display()))
    }

    pub(super) fn write_workbook(&self, records: &Records) -> Result<Status> {
        self.refuse_terminal()?;
        self.write(|out| records.write_xlsx(out))?
            .iter()
            .for_each(super::console::show);
        Ok(Status::Done)
    }

    pub(super) fn write_text(&self, text: &str) -> Result<Status> {
        self.write_bytes(text.as_bytes())
    }

    pub(super) fn write_bytes(&self, bytes: &[u8]) -> Result<Status> {
        self.write(|out| Ok(out.write_all(bytes)?))
            .map(|()| Status::Done)
    }

    pub fn write<T>(&self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let Some(path) = self.file() else {
            let mut out = io::stdout().lock();
            return write(&mut out).and_then(|value| Ok(out.flush().map(|()| value)?));
        };
        if self.review()?.is_some() {
            let error = Error::new(
                ErrorKind::Usage,
                "has a reviewer's explanations or other text, which would be lost",
            );
            return Err(error
                .in_file(path.display())
                .with_hint("write to another file"));
        }
        replace(path, write).map_err(|error| {
            if error.kind() == ErrorKind::Io {
                error.in_file(path.display())
            } else {
                error
            }
        })
    }
}

fn replace<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        return write(&mut File::options().write(true).open(path)?);
    }
    // If the path is a symbolic link, the file that it points to is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::new(
            ErrorKind::Io,
            format!("there is no folder {}", folder.display()),
        ));
    }
    let mut unfinished = tempfile::Builder::new()
        .prefix(".trialgraph-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        unfinished
            .as_file()
            .set_permissions(metadata.permissions())?;
    }
    let value = write(unfinished.as_file_mut())?;
    unfinished
        .persist(&target)
        .map_err(|failure| failure.error)?;
    Ok(value)
}
