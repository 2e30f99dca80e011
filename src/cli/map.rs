//! `map`: what a term is, and what it is in other standards.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, ValueEnum};

use super::inputs::{InputFiles, Sets, model};
use super::output::Output;
use super::{Status, console};
use crate::{
    Error, ErrorKind, Lookup, LookupFormat, Mappings, MatchQuality, Result, Store, Table, counted,
};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("what").required(true).args(["term", "file", "from", "all", "audit"]))]
pub(super) struct Args {
    /// A class or attribute, an NCIt or LOINC code, a submission value, a unit, a variable, or words
    term: Option<String>,
    /// Look up each line of this file; - is standard input
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Read --file as CSV or TSV, and look up this column
    #[arg(long, value_name = "NAME", requires = "file", conflicts_with_all = ["term", "from", "all", "audit"])]
    column: Option<String>,
    /// Look only in this code list; give the list's NCIt code or name, or a variable such as SEX
    #[arg(long, value_name = "NAME", conflicts_with_all = ["from", "all", "audit"])]
    codelist: Option<String>,
    /// Only mappings into this vocabulary, such as fhir, omop, sdmx, sdtm or ncit
    #[arg(long, value_name = "PREFIX", conflicts_with = "audit")]
    to: Option<String>,
    /// The crosswalk from this whole vocabulary, with what has no counterpart
    #[arg(long, value_name = "PREFIX", requires = "to")]
    from: Option<String>,
    /// Every mapping
    #[arg(long)]
    all: bool,
    /// List the faults in the mapping sets
    #[arg(long)]
    audit: bool,
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else table]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Also the terms and mappings of this LinkML schema
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
    #[command(flatten)]
    sets: Sets,
}

#[derive(Clone, Copy, ValueEnum, Default)]
enum Format {
    #[default]
    Table,
    Json,
    Sssom,
    Csv,
    /// With --file, its rows; otherwise the same as sssom
    Tsv,
    /// An Excel workbook, with the rows of csv
    Xlsx,
}

impl Args {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        (
            &self.output,
            InputFiles::new(
                &[&self.sets.mapping_set, self.file.as_slice()],
                self.model.as_ref(),
            ),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    // With the store's sets, so that SPARQL on the store and `map` agree.
    let store = Store::exists(store)
        .then(|| Store::open(store))
        .transpose()?;
    let stored = store
        .as_ref()
        .map_or_else(|| Ok(Mappings::new()), Store::mappings)?;
    let mut mappings = args.sets.added_to(stored)?;
    if let Some(name) = &args.model {
        mappings = mappings.with_model(&model(name)?);
    }
    let mappings = args
        .codelist
        .iter()
        .try_fold(mappings, |mappings, name| mappings.with_code_list(name))?;
    let format = args.output.format(args.format)?.unwrap_or_default();
    if args.audit {
        return audit(&mappings, format, &args.output);
    }
    let mut found = match (
        &args.term,
        &args.file,
        args.from.as_ref().zip(args.to.as_ref()),
    ) {
        (Some(term), ..) => mappings.search(term)?,
        (_, Some(file), _) => mappings.search_file(file, args.column.as_deref())?,
        (.., Some((from, to))) => mappings.crosswalk(from, to)?,
        _ => mappings.all()?,
    };
    found = args.to.iter().try_fold(found, |found, to| found.to(to))?;
    found.unmapped.retain(|_| !args.all);
    if let Some(Err(error)) = store
        .filter(|_| !found.matches.is_empty())
        .map(|store| store.add_uses(&mut found))
    {
        console::warning("the studies that use a term are left out: ", &error);
    }
    if args.file.is_some() {
        found.diagnostics.iter().for_each(console::show);
        console::say(tally(&found));
    }
    let format = match format {
        Format::Table => LookupFormat::Table(args.output.width()),
        Format::Json => LookupFormat::Json,
        Format::Csv => LookupFormat::Csv,
        Format::Xlsx => return args.output.write_workbook(&found.records()),
        Format::Tsv if args.file.is_some() => LookupFormat::Tsv,
        Format::Sssom | Format::Tsv => LookupFormat::Sssom,
    };
    args.output
        .write(|out| found.write(format, out))
        .map(|()| Status::Done)
}

fn tally(list: &Lookup) -> String {
    let count = |qualities: &[MatchQuality]| {
        list.matches
            .iter()
            .filter(|found| qualities.contains(&found.quality))
            .count()
    };
    format!(
        "{}: {} exact, {} to check, {} not found.",
        counted(list.matches.len(), "term"),
        count(&[MatchQuality::Exact]),
        count(&[
            MatchQuality::Ambiguous,
            MatchQuality::Part,
            MatchQuality::Near
        ]),
        count(&[MatchQuality::None]),
    )
}

fn audit(mappings: &Mappings, format: Format, output: &Output) -> Result<Status> {
    let faults = mappings.audit()?;
    match format {
        Format::Sssom | Format::Csv | Format::Tsv | Format::Xlsx => Err(Error::new(
            ErrorKind::Usage,
            "an audit is not a mapping set",
        )
        .with_hint("choose table or json")),
        Format::Json => {
            output.write_text(&format!("{:#}\n", serde_json::json!({"faults": faults})))
        }
        Format::Table => {
            let mut table =
                Table::new(["kind", "term", "fault", "source"]).with_width(output.width());
            faults.iter().for_each(|fault| {
                table.push([
                    &fault.kind,
                    &fault.term,
                    &fault.message,
                    &fault.sources.join(", "),
                ])
            });
            output.write_text(&table.to_string())
        }
    }
}
