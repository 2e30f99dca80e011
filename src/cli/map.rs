//! `map`: what a term is, and what it is in other standards.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::ArgGroup;

use super::console;
use super::flags::{Sets, one_of};
use super::output::{OutputFlag, width, write_json, write_workbook};
use crate::base::{counted, has_extension};
use crate::studies::options::OrWorkbook::{self, Own, Workbook};
use crate::studies::{Output, options};
use crate::{
    Error, Lookup, LookupFormat, Mappings, MatchQuality, Records, Result, Store, TermKind,
};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("what").required(true).args(["term", "file", "from", "all", "audit", "from_athena"]))]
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
    /// The form or dataset that the text is from, such as "Vital Signs" or LB
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["from", "all", "audit"])]
    context: Option<String>,
    /// The column of --file that has each text's form or dataset
    #[arg(long, value_name = "NAME", requires = "column", conflicts_with_all = ["term", "from", "all", "audit"])]
    context_column: Option<String>,
    /// Look only for this kind of term
    #[arg(long, ignore_case = true, conflicts_with_all = ["from", "all", "audit"], value_parser = one_of(options::term_kinds(), &[
        ("variable", "A variable of SDTM, SEND or ADaM, or a field of CDASH"),
        ("test", "A value of a variable such as LBTESTCD"),
        ("concept", "A biomedical concept or a test"),
        ("term", "Any value of a code list"),
    ]))]
    kind: Option<TermKind>,
    /// Give up to N matches for each text, with a column rank
    #[arg(long, value_name = "N", conflicts_with_all = ["from", "all", "audit"])]
    top: Option<NonZeroUsize>,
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
    /// Write a mapping set to OMOP's concept ids, from the folder of a download from Athena
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["column", "codelist", "context", "context_column", "kind", "top", "to", "format", "model"])]
    from_athena: Option<PathBuf>,
    #[command(flatten)]
    output: OutputFlag,
    /// [default: from the extension of -o, else table]
    #[arg(long, ignore_case = true, value_parser = one_of(options::lookup_formats(), &[
        ("tsv", "With --file, its rows; otherwise the same as sssom"),
        ("xlsx", "An Excel workbook, with the rows of csv"),
    ]))]
    format: Option<OrWorkbook<LookupFormat>>,
    /// Also the terms and mappings of this LinkML schema
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
    #[command(flatten)]
    sets: Sets,
}

pub(super) fn run(args: Args, folder: &Path) -> Result<()> {
    let tables = args
        .from_athena
        .iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let tables = Vec::from_iter(
        tables
            .map(|entry| entry.path())
            .filter(|path| has_extension(path, "csv")),
    );
    let inputs = [&args.sets.mapping_set, args.file.as_slice(), &tables];
    let output = args.output.open(&inputs, args.model.as_ref(), folder)?;
    // With the store's sets, so that SPARQL on the store and `map` agree.
    let (mut store, mut mappings) = (None, Mappings::new());
    if Store::exists(folder) {
        mappings = store.insert(Store::open(folder)?).mappings()?;
    }
    mappings = args.sets.added_to(mappings)?;
    if let Some(name) = &args.model {
        mappings = mappings.with_model(&options::model(Path::new(name), console::show)?);
    }
    if let Some(folder) = &args.from_athena {
        let set = mappings.set_from_athena(folder)?;
        let rows = set.lines().filter(|line| !line.starts_with('#')).count() - 1;
        output.write_bytes(set)?;
        console::say(format!(
            "{} to OMOP's concepts. `load --mapping-set` keeps the set in the store.",
            counted(rows, "mapping")
        ));
        return Ok(());
    }
    if let Some(name) = &args.codelist {
        mappings = mappings.with_code_list(name)?;
    }
    if let Some(kind) = args.kind {
        mappings = mappings.with_kind(kind);
    }
    if let Some(count) = args.top {
        mappings = mappings.with_top(count);
    }
    mappings = mappings.with_context(args.context.as_deref().unwrap_or_default());
    let format = args.output.format(args.format, options::lookup_formats())?;
    if args.audit {
        return audit(&mappings, format, &output);
    }
    let mut found = match (&args.term, &args.file, &args.from, &args.to) {
        (Some(term), ..) => mappings.search(term)?,
        (_, Some(file), ..) => match (&args.column, &args.context_column) {
            (Some(column), Some(contexts)) => {
                mappings.search_file_in_context(file, column, contexts)?
            }
            (column, _) => mappings.search_file(file, column.as_deref())?,
        },
        (.., Some(from), Some(to)) => mappings.crosswalk(from, to)?,
        _ => mappings.all()?,
    };
    if let Some(prefix) = &args.to {
        found = found.to(prefix)?;
    }
    if args.all {
        found.unmapped.clear();
    }
    if let Some(store) = store
        && !found.matches.is_empty()
        && let Err(error) = store.add_uses(&mut found)
    {
        console::warning("the studies that use a term are left out: ", &error);
    }
    if args.file.is_some() {
        console::say(tally(&found));
    }
    let format = match format {
        None | Some(Own(LookupFormat::Table(_))) => LookupFormat::Table(width(&output)),
        Some(Own(LookupFormat::Tsv)) if args.file.is_none() => LookupFormat::Sssom,
        Some(Own(format)) => format,
        Some(Workbook) => return write_workbook(&output, &found.records()),
    };
    output.write(|out| found.write(format, out))?;
    // The process ends here, and freeing the index of terms would take longer than the lookup.
    std::mem::forget(found);
    Ok(())
}

fn tally(list: &Lookup) -> String {
    let (mut exact, mut unsure, mut missing) = (0, 0, 0);
    for found in list.matches.iter().filter(|found| found.rank == 1) {
        match found.quality {
            MatchQuality::Exact => exact += 1,
            MatchQuality::Ambiguous | MatchQuality::Part | MatchQuality::Near => unsure += 1,
            MatchQuality::None => missing += 1,
        }
    }
    let terms = counted(exact + unsure + missing, "term");
    format!("{terms}: {exact} exact, {unsure} to check, {missing} not found.")
}

fn audit(
    mappings: &Mappings,
    format: Option<OrWorkbook<LookupFormat>>,
    output: &Output,
) -> Result<()> {
    let faults = mappings.audit()?;
    match format {
        None | Some(Own(LookupFormat::Table(_))) => {
            let mut table = Records::with_headings(["kind", "term", "fault", "source"]);
            for fault in faults {
                table.push([
                    fault.kind,
                    fault.term,
                    fault.message,
                    fault.sources.join(", "),
                ]);
            }
            output.write_bytes(table.to_table(width(output)))
        }
        Some(Own(LookupFormat::Json)) => write_json(output, serde_json::json!({"faults": faults})),
        _ => Err(Error::usage("an audit is not a mapping set").with_hint("choose table or json")),
    }
}
