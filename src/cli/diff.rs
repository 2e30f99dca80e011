//! `diff`.

use std::path::Path;

use super::flags::{Parsing, Privacy, Reading, one_of};
use super::output::{OutputFlag, allow_closed_pipe, write_json, write_workbook};
use super::{Status, console};
use crate::base::{counted, printable};
use crate::studies::options::{self, Choices};
use crate::{Change, ReportFormat, Result, Studies};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The earlier study: a file, or a name in the store
    #[arg(value_name = "A")]
    old: String,
    /// The later study
    #[arg(value_name = "B")]
    new: String,
    #[command(flatten)]
    output: OutputFlag,
    /// [default: from the extension of -o, else text]
    #[arg(long, ignore_case = true, value_parser = one_of(formats(), &[
        ("html", "One page that needs no network, and can be filtered"),
        ("xlsx", "An Excel workbook"),
    ]))]
    format: Option<ReportFormat>,
    #[command(flatten)]
    privacy: Privacy,
    #[command(flatten)]
    parsing: Parsing,
}

fn formats() -> Choices<ReportFormat> {
    use ReportFormat::{Html, Json, Text, Xlsx};
    let mut formats = options::report_formats();
    formats
        .rows
        .retain(|(format, _)| [Text, Json, Html, Xlsx].contains(format));
    formats
}

fn is_file(name: &str) -> bool {
    name == "-" || Path::new(name).exists()
}

impl Args {
    pub(super) fn reads_store(&self) -> bool {
        !is_file(&self.old) || !is_file(&self.new)
    }
}

pub(super) fn run(args: Args, store: &Path) -> Result<Status> {
    let (old, new) = (&args.old, &args.new);
    let reading = Reading {
        parsing: args.parsing,
        ..Reading::default()
    };
    let output = args
        .output
        .open(&[&[old.into(), new.into()]], reading.model(), store)?;
    if !is_file(old) && !is_file(new) {
        reading.refuse_without_files()?;
    }
    let (converter, format) = (
        reading.converter()?,
        args.output.format(args.format, formats())?,
    );
    let study = |name| {
        Studies::file_or_stored(name, converter.clone(), store)
            .map(|study| args.privacy.given_to(study).with_listener(console::listen))
    };
    let changes = study(old)?.diff(&study(new)?)?;
    let records = || Change::records(&changes, old, new);
    allow_closed_pipe(match format {
        Some(ReportFormat::Json) => write_json(&output, serde_json::json!({"changes": changes})),
        Some(ReportFormat::Html) => output.write_bytes(records().to_html_page()),
        Some(ReportFormat::Xlsx) => write_workbook(&output, &records()),
        _ => output.write_bytes(as_text(&changes)),
    })?;
    console::say(counted(changes.len(), "difference"));
    Ok(Status::of_findings(changes.len()))
}

/// Another tool's line breaks can change hundreds of texts, so several such changes share one line.
fn as_text(changes: &[Change]) -> String {
    let rewrapped = changes
        .iter()
        .filter(|change| change.is_white_space)
        .count();
    let mut text = String::new();
    for change in changes {
        if rewrapped == 1 || !change.is_white_space {
            text += &format!("{}\n", printable(&change.to_string()));
        }
    }
    if rewrapped > 1 {
        let texts = counted(rewrapped, "text");
        text += &format!("changed {texts} in white space only; --format json lists them\n");
    }
    text
}
