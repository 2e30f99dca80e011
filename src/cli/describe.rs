//! `describe`.

use std::path::{Path, PathBuf};

use super::Status;
use super::inputs::{self, InputFiles, Pairs, Privacy, Reading};
use super::output::Output;
use super::query::{Format, RowFormat, write};
use crate::{Error, ErrorKind, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files or folders to describe [default: the store]
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Show the properties of this class, such as usdm:Encounter
    #[arg(long, value_name = "CURIE")]
    class: Option<String>,
    /// Describe only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    #[command(flatten)]
    output: Output,
    /// A format for RDF gives VoID [default: from the extension of -o, else table]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    privacy: Privacy,
    /// A LinkML schema to read the files with, or a built-in model's name
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
}

impl Args {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        (
            &self.output,
            InputFiles::new(&[&self.files], self.model.as_ref()),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let format = args
        .output
        .format(args.format)?
        .unwrap_or(Format::First(RowFormat::Table));
    let mut reading = Reading::default();
    reading.parsing.model.clone_from(&args.model);
    let studies = args.pairs.given_to(inputs::files_or_stored(
        &args.files,
        &reading,
        store,
        &args.study,
    )?);
    let studies = args.privacy.given_to(studies);
    let answer = match (format, &args.class) {
        (Format::First(_), class) => studies.describe(class.as_deref())?,
        (Format::Second(_), None) => studies.void()?,
        (Format::Second(_), Some(_)) => {
            let error = Error::new(
                ErrorKind::Usage,
                "RDF describes whole studies, so it cannot go with --class",
            );
            return Err(error.with_hint("choose table, csv, tsv, json or xml"));
        }
    };
    write(answer, format, &args.output)
}
