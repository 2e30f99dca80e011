//! `diff`.

use std::path::Path;

use super::inputs::{InputFiles, Parsing, Privacy};
use super::output::Output;
use super::{Status, console};
use crate::{Change, ErrorKind, Result, Studies, counted, printable};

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
    privacy: Privacy,
    #[command(flatten)]
    parsing: Parsing,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "txt")]
    Text,
    Json,
    /// One page that needs no network, and can be filtered
    #[value(alias = "htm")]
    Html,
    /// An Excel workbook
    Xlsx,
}

fn is_file(name: &str) -> bool {
    name == "-" || Path::new(name).exists()
}

impl Args {
    fn names(&self) -> impl Iterator<Item = &str> {
        [&self.old, &self.new].into_iter().map(String::as_str)
    }

    pub(super) fn reads_store(&self) -> bool {
        !self.names().all(is_file)
    }

    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        (
            &self.output,
            InputFiles::new(
                &[&[self.old.clone().into(), self.new.clone().into()]],
                self.parsing.model.as_ref(),
            ),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    if !args.names().any(is_file) {
        args.parsing.refuse_without_files()?;
    }
    let (converter, format) = (args.parsing.converter()?, args.output.format(args.format)?);
    let study = |name| {
        Studies::file_or_stored(name, converter.clone(), store)
            .map(|study| args.privacy.given_to(study).with_listener(console::listen))
    };
    let changes = study(&args.old)?.diff(&study(&args.new)?)?;
    let records = || Change::records(&changes, &args.old, &args.new);
    let written = match format {
        Some(Format::Json) => args
            .output
            .write_text(&format!("{:#}\n", serde_json::json!({"changes": changes}))),
        Some(Format::Html) => args.output.write_text(&records().to_html_page()),
        Some(Format::Xlsx) => args.output.write_workbook(&records()),
        Some(Format::Text) | None => args.output.write_text(&as_text(&changes)),
    };
    match written {
        Err(error) if error.kind() != ErrorKind::OutputClosed => return Err(error),
        _ => console::say(counted(changes.len(), "difference")),
    }
    Ok(Status::of_findings(changes.len()))
}

/// Another tool's line breaks can change hundreds of texts, so several such changes share one line.
fn as_text(changes: &[Change]) -> String {
    let rewrapped = changes
        .iter()
        .filter(|change| change.is_white_space)
        .count();
    let listed = changes
        .iter()
        .filter(|change| rewrapped == 1 || !change.is_white_space);
    let lines = listed.map(|change| format!("{}\n", printable(&change.to_string())));
    let summary = format!(
        "changed {} in white space only; --format json lists them\n",
        counted(rewrapped, "text")
    );
    lines.chain((rewrapped > 1).then_some(summary)).collect()
}
