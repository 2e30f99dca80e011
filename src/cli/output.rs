//! `-o` and `--format`: where a result goes, and in which format.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::console;
use crate::base::has_extension;
use crate::base::options::extension;
use crate::studies::options::{Choices, RecordsFormat};
use crate::studies::{Output, Sources};
use crate::{Error, ErrorKind, Records, Result};

/// Extensions that name a format, whether or not any command writes it.
const FORMAT_EXTENSIONS: &str = "csv doc docx gz htm html json json-ld jsonl jsonld n3 ndjson nq nquads nt ntriples \
    ods owl parquet pdf rdf rtf sarif sas7bdat srj srx trig tsv ttl turtle xls xlsx xml xpt yaml yml zip";

#[derive(clap::Args)]
pub(super) struct OutputFlag {
    /// Write to this file, not to standard output; its extension chooses the format
    #[arg(short = 'o', long = "output", value_name = "OUT")]
    path: Option<PathBuf>,
}

impl OutputFlag {
    /// The output of a command that reads these files and this model.
    pub(super) fn open(
        &self,
        files: &[&[PathBuf]],
        model: Option<&String>,
        store: &Path,
    ) -> Result<Output> {
        let sources = Sources {
            files: files.concat(),
            model: model.map(PathBuf::from),
            store: store.to_owned(),
        };
        match &self.path {
            Some(path) if path != Path::new("-") => Output::new(path, &sources),
            _ => Ok(Output::default()),
        }
    }

    /// Empty without the flag.
    pub(super) fn path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    /// The format that a flag chose, else the one that the file's extension names. An extension that
    /// names any other format is refused, so that no file is mislabelled.
    pub(super) fn format<F: Copy>(
        &self,
        chosen: Option<F>,
        formats: Choices<F>,
    ) -> Result<Option<F>> {
        let format = chosen.or(formats.for_file(None, self.path()).ok());
        if format.is_none() {
            let names = formats.names().join(", ");
            let hint = format!("it writes {names}; --format chooses one for a file of any name");
            self.refuse_format_extension()
                .map_err(|error| error.with_hint(hint))?;
        }
        Ok(format)
    }

    /// For output that is a folder, or plain text.
    pub(super) fn refuse_format_extension(&self) -> Result<()> {
        let file = self.path();
        if has_extension(file, FORMAT_EXTENSIONS) {
            let extension = extension(file).to_lowercase();
            let cause = format!("this command cannot write a .{extension} file");
            return Err(Error::usage(cause).in_file(file.display()));
        }
        Ok(())
    }
}

/// The width to fit tables to, if the output is a terminal.
pub(super) fn width(output: &Output) -> Option<u16> {
    if output.path.is_some() {
        return None;
    }
    terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0)
}

/// Fails if the output is a terminal, on which the bytes of a workbook would act.
pub(super) fn refuse_terminal(output: &Output) -> Result<()> {
    if output.path.is_none() && io::stdout().is_terminal() {
        let error = Error::usage("a workbook cannot be shown in a terminal");
        return Err(error.with_hint("name its file with -o FILE.xlsx"));
    }
    Ok(())
}

pub(super) fn write_workbook(output: &Output, records: &Records) -> Result<()> {
    refuse_terminal(output)?;
    let notes = output.write_records(records, RecordsFormat::Xlsx)?;
    notes.iter().for_each(console::show);
    Ok(())
}

pub(super) fn write_json(output: &Output, json: serde_json::Value) -> Result<()> {
    output.write_bytes(format!("{json:#}\n"))
}

/// A closed pipe, as with `| head`, must not change the exit status.
pub(super) fn allow_closed_pipe(written: Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::OutputClosed => Ok(()),
        written => written,
    }
}
