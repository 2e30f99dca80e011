//! `validate`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use trialgraph::{ErrorKind, Report, ReportFormat, Result, Study};

use super::Status;
use super::inputs::{Inputs, Reading};
use super::output::Output;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files or folders; - is standard input [default: the store]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Show every finding in text, not the first few of each rule
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum, Default)]
enum Format {
    #[default]
    #[value(alias = "txt")]
    Text,
    Json,
    /// The W3C SHACL report
    #[value(alias = "ttl")]
    Turtle,
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let inputs = Inputs::either(&args.files, &args.reading, &args.output, store, &args.study)?;
    let report: Report = inputs.each(Study::validate).collect::<Result<_>>()?;
    let format = match args.format.or_else(|| args.output.format()).unwrap_or_default() {
        Format::Text if args.all => ReportFormat::FullText,
        Format::Text => ReportFormat::Text,
        Format::Json => ReportFormat::Json,
        Format::Turtle => ReportFormat::Turtle,
    };
    match args.output.write(|out| report.write(format, out)) {
        // The verdict stands even if nobody read the report to its end.
        Err(error) if error.kind() != ErrorKind::OutputClosed => Err(error),
        _ => Ok(if report.conforms() { Status::Done } else { Status::Findings }),
    }
}
