//! `load`, `list`, `remove` and `verify`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::flags::{Pairs, Reading, Sets, refuse_given};
use super::output::{width, write_json};
use super::{Status, console};
use crate::base::{counted, joined, printable};
use crate::studies::Output;
use crate::{
    ErrorKind, Event, LoadOptions, LoadStatus, Loaded, Mappings, NamedQuery, Records, ReportFormat,
    Result, Store, StoredStudy,
};

#[derive(clap::Args)]
pub(super) struct LoadArgs {
    /// Files or folders; - is standard input
    #[arg(required_unless_present_any = ["mapping_set", "pair"], value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Replace other content that is stored under the same name
    #[arg(long)]
    replace: bool,
    /// The stored study that this one is the next version of, whatever the files state; '' lets them decide again
    #[arg(long, value_name = "NAME")]
    revises: Option<String>,
    /// Leave out a study that has violations, and exit with 1
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    checking: super::validate::Checking,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub(super) struct ListArgs {
    #[arg(long, default_value = "table", ignore_case = true)]
    format: ListFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ListFormat {
    Table,
    Json,
}

pub(super) fn load(args: LoadArgs, folder: &Path) -> Result<Status> {
    if args.files.is_empty() {
        args.reading.refuse_without_files()?;
        let flags = [
            ("--strict", args.strict),
            ("--revises", args.revises.is_some()),
            ("a choice of checks", args.checking.asks_for_something()),
        ];
        refuse_given(&flags, "without a file to load")?;
        if args.sets.mapping_set.is_empty() {
            refuse_given(&[("--replace", args.replace)], "on a pair")?;
        }
    }
    let studies = args.pairs.given_to(args.reading.files(&args.files)?);
    let store = Store::open_or_new(folder)?;
    let mut options = LoadOptions::default()
        .with_replace(args.replace)
        .with_strict(args.strict)
        .with_resume(true)
        .with_validator(args.checking.validator()?);
    if let Some(earlier) = args.revises {
        options = options.with_revises(earlier);
    }
    let outcomes = studies
        .with_mappings(args.sets.added_to(Mappings::new())?)
        .with_listener(move |event| announce(event, &args.sets.mapping_set))
        .load_into(&store, &options)?;
    if Store::exists(folder) {
        update_index(&store);
    }
    let (rejected, stored): (Vec<_>, Vec<_>) =
        (outcomes.iter().flatten()).partition(|loaded| loaded.status == LoadStatus::Rejected);
    suggest(&stored, folder);
    Ok(if outcomes.iter().any(Result::is_err) {
        Status::Failed
    } else {
        Status::of_findings(rejected.len())
    })
}

fn announce(event: Event<'_>, sets: &[PathBuf]) {
    match event {
        Event::Loaded(loaded) => summarise(loaded),
        Event::LoadedInPart { failed, stored } => {
            let failed = counted(failed, "file");
            console::say(format!(
                "{failed} could not be loaded; the store has the other {stored}"
            ));
        }
        Event::MappingsStored => {
            for set in sets {
                console::say(format!("Stored the mapping set {}", set.display()));
            }
        }
        Event::Paired {
            protocol,
            definition,
        } => console::say(match protocol {
            Some(protocol) => format!("Paired {definition} with {protocol}"),
            None => format!("{definition} is paired by its names again"),
        }),
        event => console::listen(event),
    }
}

/// The store has changed already, so a failure is only a warning. The next query tries again.
fn update_index(store: &Store) {
    if let Err(error) = store.update_index() {
        console::warning("the index is not up to date: ", &error);
    }
}

fn summarise(loaded: &Loaded) {
    let Loaded {
        status,
        study,
        report,
        ..
    } = loaded;
    let verb = match status {
        LoadStatus::Replaced => "Replaced",
        LoadStatus::Unchanged => "Unchanged",
        LoadStatus::Rejected => "Rejected",
        _ => "Loaded",
    };
    let counts = if study.is_unchecked() {
        format!("{}, not checked", counted(study.counts.nodes, "node"))
    } else {
        study.counts.to_string()
    };
    let line = format!(
        "{verb} {} from {}: {}, {counts}",
        study.name,
        study.file,
        counted(study.triples, "triple")
    );
    // A closed pipe must not stop a load.
    console::around_bar(|| {
        if *status == LoadStatus::Rejected {
            let _ = report.write(ReportFormat::Text, std::io::stderr());
        }
        let _ = writeln!(std::io::stdout(), "{}", printable(&line));
    });
}

fn suggest(stored: &[&Loaded], folder: &Path) {
    let is_default = folder == Path::new(".trialgraph")
        || std::env::var_os("TRIALGRAPH_STORE").is_some_and(|set| set == folder);
    let mut store = String::new();
    if !is_default {
        store = format!(
            " --store {}",
            console::shell_word(&folder.to_string_lossy())
        );
    }
    if stored
        .iter()
        .any(|loaded| loaded.study.counts.violations + loaded.study.counts.warnings > 0)
    {
        console::say(format!("See the findings: trialgraph validate{store}"));
    }
    if let Some(query) = NamedQuery::ALL
        .iter()
        .find(|query| stored.iter().any(|loaded| loaded.first_query == query.name))
    {
        console::say(format!("Try: trialgraph query{store} {}", query.name));
    }
}

pub(super) fn list(args: ListArgs, folder: &Path) -> Result<()> {
    let store = Store::open(folder)?;
    let (studies, output) = (store.list()?, Output::default());
    for error in store.damage()? {
        console::warning("", &error);
    }
    let findings = |study: &StoredStudy| {
        [study.counts.violations, study.counts.warnings]
            .map(|count| (!study.is_unchecked()).then_some(count))
    };
    if let ListFormat::Json = args.format {
        let entry = |study: &StoredStudy| {
            let [violations, warnings] = findings(study);
            serde_json::json!({
                "name": study.name, "model": study.model, "graph": study.graph, "file": study.file, "sha256": study.sha256,
                "triples": study.triples, "nodes": study.counts.nodes,
                "violations": violations, "warnings": warnings, "checks": study.checks, "implements": study.implements,
                "source": study.source, "revises": study.revises,
            })
        };
        return write_json(&output, studies.iter().map(entry).collect());
    }
    let mut table = Records::with_headings([
        "name",
        "model",
        "nodes",
        "triples",
        "violations",
        "warnings",
        "file",
        "checks",
    ]);
    let mut below = String::new();
    for name in store.mapping_sets()? {
        below += &format!("Mapping set: {}\n", printable(&name));
    }
    for study in studies {
        let [violations, warnings] =
            findings(&study).map(|count| count.map_or("-".to_owned(), |count| count.to_string()));
        let checks = match study.checks.as_deref() {
            None => "not recorded".to_owned(),
            Some([]) => "not checked".to_owned(),
            Some(checks) => joined(checks.iter().map(ToString::to_string), ","),
        };
        for other in study.implements.iter().chain(&study.source) {
            below += &format!("Pair: {}={}\n", printable(other), printable(&study.name));
        }
        if let Some(earlier) = &study.revises {
            below += &format!(
                "Version: {} revises {}\n",
                printable(&study.name),
                printable(earlier)
            );
        }
        let (nodes, triples) = (study.counts.nodes.to_string(), study.triples.to_string());
        table.push([
            study.name,
            study.model,
            nodes,
            triples,
            violations,
            warnings,
            study.file,
            checks,
        ]);
    }
    output.write_bytes(table.to_table(width(&output)) + &below)
}

pub(super) fn remove(names: &[String], folder: &Path) -> Result<()> {
    let store = Store::open(folder)?;
    let removed = store.remove(names)?;
    update_index(&store);
    for name in &removed.names {
        console::say(format!("Removed {name}"));
    }
    for (protocol, definition) in &removed.pairs {
        console::say(format!(
            "Removed the pair {protocol}={definition}: {definition} is paired by its names again"
        ));
    }
    Ok(())
}

pub(super) fn verify(folder: &Path) -> Result<Status> {
    let store = Store::open(folder)?;
    let faults = store.verify()?;
    faults.iter().for_each(console::error);
    let studies = counted(store.list()?.len(), "study");
    let damaged = faults
        .iter()
        .filter(|fault| fault.kind() != ErrorKind::Input)
        .count();
    let mut verdict = if damaged == 0 {
        "every file is whole".to_owned()
    } else {
        counted(damaged, "damaged file")
    };
    if faults.len() > damaged {
        verdict = format!("{} to replace; {verdict}", faults.len() - damaged);
    }
    Output::default().write_bytes(format!("{studies}: {verdict}.\n"))?;
    Ok(Status::of_findings(faults.len()))
}
