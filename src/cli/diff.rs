//! `diff`.

use std::path::Path;

use trialgraph::{Error, ErrorKind, Result, Store, Study};

use super::inputs::{InputFiles, Reading};
use super::output::Output;
use super::{Status, console};
use crate::text::{counted, printable};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier study: a file, or a name in the store
    #[arg(value_name = "A")]
    old: String,
    /// The later study
    #[arg(value_name = "B")]
    new: String,
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Text,
    Json,
}

impl Args {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        (
            &self.output,
            InputFiles::new(
                &[&[self.old.clone().into(), self.new.clone().into()]],
                self.reading.model.as_ref(),
            ),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let converter = args.reading.converter()?;
    let study = |name: &str| -> Result<Study> {
        match name == "-" || Path::new(name).exists() {
            true => converter
                .convert_file(name)
                .inspect(|study| console::notes(study.file(), study.notes())),
            false if Store::exists(store) => Store::open(store)?
                .study(name)
                .map_err(|error| error.in_file(name)),
            false => Err(
                Error::new(ErrorKind::Usage, "is neither a file nor a stored study").in_file(name),
            ),
        }
    };
    let changes = study(&args.old)?.diff(&study(&args.new)?)?;
    let text = match args.format.or_else(|| args.output.format()) {
        Some(Format::Json) => format!("{:#}\n", serde_json::json!({"changes": changes})),
        _ => changes
            .iter()
            .map(|change| format!("{}\n", printable(&change.to_string())))
            .collect(),
    };
    match args.output.write_text(&text) {
        Err(error) if error.kind() != ErrorKind::OutputClosed => return Err(error),
        _ => console::say(counted(changes.len(), "difference")),
    }
    Ok(if changes.is_empty() {
        Status::Done
    } else {
        Status::Findings
    })
}
