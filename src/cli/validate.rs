//! `validate`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::inputs::{self, InputFiles, Privacy, READING, Reading};
use super::output::{Output, is_xlsx};
use super::{Status, console};
use crate::{
    Baseline, Check, Error, ErrorKind, Report, ReportFormat, Result, Severity, Table, Validator,
};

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
    /// Show every finding in text, not the first few of each rule, and the rules of each status
    #[arg(long)]
    all: bool,
    /// The least severity that gives exit status 1
    #[arg(long, default_value = "violation", value_name = "SEVERITY")]
    fail_on: Threshold,
    /// Fail only on findings that this earlier report lacks; give its json, or its xlsx with explanations
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// List the rules, and check nothing
    #[arg(long, conflicts_with_all = ["files", "study", "baseline", "all", "fail_on", "keep_private"], conflicts_with_all = READING)]
    list_rules: bool,
    #[command(flatten)]
    privacy: Privacy,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What to check")]
pub(super) struct Checking {
    /// With none, only --shapes run [default: structure,terminology,rules]
    #[arg(long, value_delimiter = ',')]
    checks: Vec<CheckName>,
    /// Add the SHACL shapes of this file; may be repeated
    #[arg(long, value_name = "FILE")]
    shapes: Vec<PathBuf>,
    /// Code lists from NCI EVS, as text, CSV or ODM-XML, before the built-in ones; may be repeated
    #[arg(long, value_name = "FILE")]
    terminology: Vec<PathBuf>,
    /// Leave out this rule, or this kind of finding; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    skip: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum CheckName {
    Structure,
    Terminology,
    Rules,
    /// Datasets against SDTMIG 3.4 or ADaMIG 1.3; not among the default checks
    Guide,
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Threshold {
    #[value(alias = "error")]
    Violation,
    Warning,
}

#[derive(Clone, Copy, ValueEnum, Default)]
enum Format {
    #[default]
    #[value(alias = "txt")]
    Text,
    Json,
    /// For spreadsheets
    Csv,
    Sarif,
    /// The W3C SHACL report
    #[value(alias = "ttl")]
    Turtle,
    /// One page that needs no network, and can be filtered
    #[value(alias = "htm")]
    Html,
    /// An Excel workbook, with a column for a reviewer's explanations
    Xlsx,
}

pub(super) fn checks(names: &[CheckName]) -> Result<Vec<Check>> {
    let all = [
        Check::Structure,
        Check::Terminology,
        Check::Rules,
        Check::Guide,
    ];
    let is_named = |(index, _): &(usize, Check)| names.iter().any(|name| *name as usize == *index);
    let chosen = Vec::from_iter(
        all.into_iter()
            .enumerate()
            .filter(is_named)
            .map(|(_, check)| check),
    );
    let has_none = names.iter().any(|name| matches!(name, CheckName::None));
    inputs::refuse_given(
        &[("--checks none", has_none && !chosen.is_empty())],
        "beside other checks",
    )?;
    Ok(chosen)
}

impl Checking {
    /// `--checks none` asks for nothing, so a script may give that flag to every `load`.
    pub(super) fn asks_for_something(&self) -> bool {
        !(matches!(self.checks[..], [] | [CheckName::None])
            && self.shapes.is_empty()
            && self.terminology.is_empty()
            && self.skip.is_empty())
    }

    fn checks(&self) -> Result<Vec<Check>> {
        match self.checks[..] {
            [] => Ok(vec![Check::Structure, Check::Terminology, Check::Rules]),
            _ => checks(&self.checks),
        }
    }

    pub(super) fn validator(&self) -> Result<Validator> {
        let validator = self.shapes.iter().try_fold(
            Validator::new().with_checks(self.checks()?),
            Validator::with_shapes,
        )?;
        validator.diagnostics().iter().for_each(console::show);
        let validator = self
            .terminology
            .iter()
            .try_fold(validator, Validator::with_terminology)?;
        self.skip
            .iter()
            .try_fold(validator, |validator, rule| validator.with_skipped(rule))
    }
}

impl Args {
    pub(super) fn reads_store(&self) -> bool {
        self.files.is_empty() && !self.list_rules
    }

    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        // A workbook takes over all that a reviewer wrote in the workbook that it replaces.
        let is_workbook = matches!(self.output.format(self.format), Ok(Some(Format::Xlsx)));
        let baseline = self
            .baseline
            .as_ref()
            .filter(|path| !(is_workbook && is_xlsx(path)));
        let paths = [
            &self.files[..],
            &self.checking.shapes,
            &self.checking.terminology,
            baseline.map_or(&[], std::slice::from_ref),
        ];
        (
            &self.output,
            InputFiles::new(&paths, self.reading.parsing.model.as_ref()),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let (validator, format) = (
        args.checking.validator()?,
        args.output.format(args.format)?.unwrap_or_default(),
    );
    if args.list_rules {
        return list_rules(&validator, args, format);
    }
    if args.checking.checks()?.is_empty() && args.checking.shapes.is_empty() {
        return Err(
            Error::new(ErrorKind::Usage, "--checks none leaves nothing to check")
                .with_hint("add --shapes FILE"),
        );
    }
    let studies = args.privacy.given_to(inputs::files_or_stored(
        &args.files,
        &args.reading,
        store,
        &args.study,
    )?);
    let baseline = args
        .baseline
        .as_ref()
        .map(Baseline::from_file)
        .transpose()?;
    let report = baseline
        .iter()
        .fold(studies.validate(&validator)?, Report::with_baseline);
    report.unchecked().iter().for_each(console::error);
    let format = match format {
        // The errors above say all that there is to say.
        Format::Text if report.study_count() == 0 => return Ok(Status::Failed),
        Format::Text if args.all => ReportFormat::FullText,
        Format::Text => ReportFormat::Text,
        Format::Json => ReportFormat::Json,
        Format::Csv => ReportFormat::Csv,
        Format::Sarif => ReportFormat::Sarif,
        Format::Turtle => ReportFormat::Turtle,
        Format::Html => ReportFormat::Html,
        Format::Xlsx => ReportFormat::Xlsx,
    };
    let threshold = if let Threshold::Warning = args.fail_on {
        Severity::Warning
    } else {
        Severity::Violation
    };
    let written = match format {
        ReportFormat::Xlsx => args
            .output
            .refuse_terminal()
            .and_then(|()| args.output.write_report(&report))
            .map(|notes| notes.iter().for_each(console::show)),
        _ => args.output.write(|out| report.write(format, out)),
    };
    let is_text = matches!(format, ReportFormat::Text | ReportFormat::FullText);
    if let Some(counts) = report.baseline_counts().filter(|_| !is_text) {
        console::say(format_args!("Against the baseline: {counts}."));
    }
    match written {
        // A closed pipe, as with `| head`, must not change the exit status.
        Err(error) if error.kind() != ErrorKind::OutputClosed => Err(error),
        _ if !report.unchecked().is_empty() => Ok(Status::Failed),
        _ if report
            .new_findings()
            .any(|finding| finding.severity <= threshold) =>
        {
            Ok(Status::Findings)
        }
        _ => Ok(Status::Done),
    }
}

fn list_rules(validator: &Validator, args: &Args, format: Format) -> Result<Status> {
    let mut rules = validator.rules()?;
    let chosen = args.checking.checks()?;
    rules.retain(|rule| rule.check == Check::Shapes || chosen.contains(&rule.check));
    rules.retain(|rule| {
        !args
            .checking
            .skip
            .iter()
            .any(|skipped| skipped.eq_ignore_ascii_case(&rule.id))
    });
    match format {
        Format::Json => args
            .output
            .write_text(&format!("{:#}\n", serde_json::json!({"rules": rules}))),
        Format::Text => {
            let mut table = Table::new(["rule", "severity", "models", "check", "in", "requires"])
                .with_width(args.output.width());
            for rule in rules {
                table.push([
                    rule.id,
                    rule.severity.to_string(),
                    rule.models.join(" "),
                    rule.check.to_string(),
                    rule.language.to_owned(),
                    rule.description,
                ]);
            }
            args.output.write_text(&table.to_string())
        }
        _ => Err(Error::new(
            ErrorKind::Usage,
            "the rules are listed as text or json",
        )),
    }
}
