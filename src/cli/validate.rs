//! `validate`.

use std::path::{Path, PathBuf};

use clap::builder::TypedValueParser;

use super::flags::{Latest, Privacy, READING, Reading, one_of, refuse_given};
use super::output::{OutputFlag, allow_closed_pipe, refuse_terminal, width, write_json};
use super::{Status, console};
use crate::base::has_extension;
use crate::studies::Output;
use crate::studies::options::{self, Choices};
use crate::{Baseline, Check, Error, Records, ReportFormat, Result, Severity, Validator};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files or folders; - is standard input [default: the store]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Check only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    #[command(flatten)]
    output: OutputFlag,
    /// [default: from the extension of -o, else text]
    #[arg(long, ignore_case = true, value_parser = one_of(options::report_formats(), &[
        ("csv", "For spreadsheets"),
        ("turtle", "The W3C SHACL report"),
        ("html", "One page that needs no network, and can be filtered"),
        ("xlsx", "An Excel workbook, with a column for a reviewer's explanations"),
    ]))]
    format: Option<ReportFormat>,
    /// Show every finding in text, not the first few of each rule, and the rules of each status
    #[arg(long)]
    all: bool,
    /// The least severity that gives exit status 1
    #[arg(long, default_value = "violation", value_name = "SEVERITY", value_parser = one_of(options::severities(), &[]))]
    fail_on: Severity,
    /// Fail only on findings that this earlier report lacks; give its json, or its xlsx with explanations
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// List the rules, and check nothing
    #[arg(long, conflicts_with_all = ["files", "study", "baseline", "all", "fail_on", "keep_private", "latest"], conflicts_with_all = READING)]
    list_rules: bool,
    #[command(flatten)]
    latest: Latest,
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
    /// With none, only --shapes and --guide run [default: structure,terminology,rules]
    #[arg(long, value_delimiter = ',', value_parser = check_name())]
    checks: Vec<CheckOrNone>,
    /// Add the SHACL shapes of this file; may be repeated
    #[arg(long, value_name = "FILE")]
    shapes: Vec<PathBuf>,
    /// Hold the studies to the built-in release of this date, or to a file of NCI EVS; may be repeated
    #[arg(long, value_name = "DATE|FILE")]
    terminology: Vec<PathBuf>,
    /// Run the guide check against this definition, such as a company's standard; may be repeated
    #[arg(long, value_name = "FILE")]
    guide: Vec<PathBuf>,
    /// Leave out this rule, or this kind of finding; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    skip: Vec<String>,
}

/// A value of `--checks`.
pub(super) type CheckOrNone = Option<Check>;

pub(super) fn check_name() -> impl TypedValueParser<Value = CheckOrNone> {
    let names = options::checks()
        .map(Some)
        .and(Choices::new("check", &[(None, "none")]));
    let guide = "Datasets against the SDTMIG, SENDIG or ADaMIG that they name; not among the default checks";
    one_of(names, &[("guide", guide)])
}

/// The checks that are named, in their own order, or else the default checks.
pub(super) fn checks(names: &[CheckOrNone]) -> Result<Vec<Check>> {
    if names.is_empty() {
        return Ok(Validator::new().checks);
    }
    let mut chosen = Vec::from_iter(names.iter().flatten().copied());
    chosen.sort();
    chosen.dedup();
    let has_both = names.contains(&None) && !chosen.is_empty();
    refuse_given(&[("--checks none", has_both)], "beside other checks")?;
    Ok(chosen)
}

impl Checking {
    /// `--checks none` asks for nothing, so a script may give that flag to every `load`.
    pub(super) fn asks_for_something(&self) -> bool {
        !(matches!(self.checks[..], [] | [None])
            && self.shapes.is_empty()
            && self.terminology.is_empty()
            && self.guide.is_empty()
            && self.skip.is_empty())
    }

    pub(super) fn validator(&self) -> Result<Validator> {
        let validator = Validator::new().with_checks(checks(&self.checks)?);
        let validator = options::with_guides(validator, &self.guide, console::show)?;
        options::validator(
            validator,
            &self.shapes,
            &self.terminology,
            &self.skip,
            console::show,
        )
    }
}

impl Args {
    pub(super) fn reads_store(&self) -> bool {
        self.files.is_empty() && !self.list_rules
    }
}

pub(super) fn run(args: Args, store: &Path) -> Result<Status> {
    let checking = &args.checking;
    let format = args.output.format(args.format, options::report_formats());
    let mut baseline = Vec::from_iter(args.baseline.clone());
    if let Ok(Some(ReportFormat::Xlsx)) = format {
        // A workbook takes over all that a reviewer wrote in the workbook that it replaces.
        baseline.retain(|file| !has_extension(file, "xlsx"));
    }
    let inputs = [
        &args.files[..],
        &checking.shapes,
        &checking.terminology,
        &checking.guide,
        &baseline,
    ];
    let output = args.output.open(&inputs, args.reading.model(), store)?;
    let (validator, mut format) = (checking.validator()?, format?.unwrap_or_default());
    if args.list_rules {
        list_rules(&validator, checking, format, &output)?;
        return Ok(Status::Done);
    }
    if checks(&checking.checks)?.is_empty()
        && checking.shapes.is_empty()
        && checking.guide.is_empty()
    {
        return Err(
            Error::usage("--checks none leaves nothing to check").with_hint("add --shapes FILE")
        );
    }
    let studies = args
        .reading
        .files_or_stored(&args.files, store, &args.study)?;
    let baseline = args.baseline.map(Baseline::from_file).transpose()?;
    let mut report = args
        .latest
        .given_to(args.privacy.given_to(studies))?
        .validate(&validator)?;
    if let Some(baseline) = &baseline {
        report = report.with_baseline(baseline);
    }
    report.unchecked().iter().for_each(console::error);
    let is_text = format == ReportFormat::Text;
    if is_text && report.study_count() == 0 {
        // The errors above say all that there is to say.
        return Ok(Status::Failed);
    }
    if is_text && args.all {
        format = ReportFormat::FullText;
    }
    let write = || {
        if format == ReportFormat::Xlsx {
            refuse_terminal(&output)?;
        }
        output
            .write_report(&report, format)?
            .iter()
            .for_each(console::show);
        Ok(())
    };
    let written = write();
    if !is_text && let Some(counts) = report.baseline_counts() {
        console::say(format!("Against the baseline: {counts}."));
    }
    allow_closed_pipe(written)?;
    if !report.unchecked().is_empty() {
        return Ok(Status::Failed);
    }
    let failing = report
        .new_findings()
        .filter(|finding| finding.severity <= args.fail_on);
    Ok(Status::of_findings(failing.count()))
}

fn list_rules(
    validator: &Validator,
    checking: &Checking,
    format: ReportFormat,
    output: &Output,
) -> Result<()> {
    let mut rules = validator.rules()?;
    rules.retain(|rule| validator.has(rule.check));
    for skipped in &checking.skip {
        rules.retain(|rule| !skipped.eq_ignore_ascii_case(&rule.id));
    }
    match format {
        ReportFormat::Json => write_json(output, serde_json::json!({"rules": rules})),
        ReportFormat::Text => {
            let mut table =
                Records::with_headings(["rule", "severity", "models", "check", "in", "requires"]);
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
            output.write_bytes(table.to_table(width(output)))
        }
        _ => Err(Error::usage("the rules are listed as text or json")),
    }
}
