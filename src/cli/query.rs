//! `query`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::ValueEnum;
use trialgraph::{
    Answer, AnswerFormat, Dataset, Error, ErrorKind, NamedQuery, Query, Result, Store, Table,
};

use super::formats::{Either, GraphFormat};
use super::inputs::{InputFiles, Inputs, Pairs, Reading, Sets};
use super::output::Output;
use super::{Status, console};
use crate::text::too_slow;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A name from --list, SPARQL text, or a file of it; - is standard input
    #[arg(required_unless_present_any = ["list", "show"])]
    query: Option<String>,
    /// Files or folders to query [default: the store]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Query only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    /// Give a variable a value: text, a whole number, a CURIE or <IRI>; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Stop the query after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Ask this SPARQL endpoint, about the studies that were pushed there
    #[arg(long, value_name = "URL", conflicts_with_all = ["files", "mapping_set", "pair"])]
    endpoint: Option<String>,
    /// List the named queries
    #[arg(long, conflicts_with_all = ["query", "show"])]
    list: bool,
    /// Show a named query's SPARQL
    #[arg(long, value_name = "NAME", conflicts_with = "query")]
    show: Option<String>,
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else table, or turtle for CONSTRUCT and DESCRIBE]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    reading: Reading,
}

type Format = Either<RowFormat, GraphFormat>;

#[derive(Clone, Copy, ValueEnum)]
enum RowFormat {
    Table,
    Csv,
    Tsv,
    #[value(alias = "srj")]
    Json,
    #[value(alias = "srx")]
    Xml,
}

impl Args {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        let query: Vec<_> = self.query.iter().map(PathBuf::from).collect();
        (
            &self.output,
            InputFiles::new(
                &[&query, &self.files, &self.sets.mapping_set],
                self.reading.model.as_ref(),
            ),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let Some(argument) = &args.query else {
        return args.output.write_text(&args.show.as_ref().map_or_else(
            || Ok(list(args)),
            |name| NamedQuery::find(name).map(|named| named.text.to_owned()),
        )?);
    };
    let query = args
        .param
        .iter()
        .try_fold(read_query(argument)?, |query, parameter| {
            let malformed = || {
                Error::new(
                    ErrorKind::Usage,
                    format!("--param takes NAME=VALUE, not {parameter}"),
                )
            };
            parameter
                .split_once('=')
                .ok_or_else(malformed)
                .and_then(|(name, value)| query.with_parameter(name, value))
        })?;
    let query = args.timeout.into_iter().fold(query, Query::with_timeout);

    let (answer, hints) = rayon::join(|| answer(&query, args, store), || query.hints());
    let answer = answer?;
    hints
        .iter()
        .for_each(|hint| console::say(format_args!("hint: {hint}")));
    if argument == "trace" && answer.rows().is_empty() {
        console::say(
            "hint: a protocol and a data definition are paired by their names; --pair PROTOCOL=DEFINITION pairs two others",
        );
    }
    let default = if query.gives_graph() {
        Format::Second(GraphFormat::Turtle)
    } else {
        Format::First(RowFormat::Table)
    };
    let format = match args
        .format
        .or_else(|| args.output.format())
        .unwrap_or(default)
    {
        Format::Second(format) => AnswerFormat::Rdf(format.into()),
        Format::First(RowFormat::Table) => AnswerFormat::Table(args.output.width()),
        Format::First(RowFormat::Csv) => AnswerFormat::Csv,
        Format::First(RowFormat::Tsv) => AnswerFormat::Tsv,
        Format::First(RowFormat::Json) => AnswerFormat::Json,
        Format::First(RowFormat::Xml) => AnswerFormat::Xml,
    };
    args.output.write(|out| answer.write(format, out))?;
    // As with the dataset, freeing it would only delay the end.
    std::mem::forget(answer);
    Ok(Status::Done)
}

pub(super) fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let number = text
        .strip_suffix('s')
        .unwrap_or(text)
        .parse()
        .ok()
        .filter(|seconds| *seconds > 0.0);
    number
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("it must be a number of seconds above 0")
}

fn list(args: &Args) -> String {
    let mut table = Table::new(["name", "answers", "parameters"]).with_width(args.output.width());
    for query in NamedQuery::ALL {
        let parameters = query.parameters().map(|(name, required)| {
            if required {
                name.to_owned()
            } else {
                format!("[{name}]")
            }
        });
        table.push([
            query.name,
            query.summary(),
            &parameters.collect::<Vec<_>>().join(" "),
        ]);
    }
    table.to_string()
}

fn answer(query: &Query, args: &Args, store: &Path) -> Result<Answer> {
    if let Some(url) = &args.endpoint {
        return super::push::endpoint(url)?.query(query, &args.study);
    }
    let inputs = Inputs::either(&args.files, &args.reading, store, &args.study)?;
    if let Inputs::Stored { store, .. } = &inputs
        && args.study.is_empty()
        && args.sets.mapping_set.is_empty()
        && args.pairs.pair.is_empty()
        && let Some(answer) = from_index(store, query)?
    {
        return Ok(answer);
    }
    let (mappings, start) = (inputs.mappings(&args.sets)?, Instant::now());
    let dataset = Dataset::for_query(query, mappings.clone())?;
    args.pairs
        .pair
        .iter()
        .for_each(|pair| dataset.pair(pair.clone()));
    if query.is_per_study() && args.pairs.pair.is_empty() {
        let own_answer = |study: &trialgraph::Study| {
            // The limit is on all the studies together, and each one's query knows only its own
            // time.
            if let Some(timeout) = args.timeout.filter(|timeout| start.elapsed() > *timeout) {
                return Err(Error::new(
                    ErrorKind::Limit,
                    format!("the query was stopped: {}", too_slow(timeout)),
                ));
            }
            let dataset = Dataset::for_query(query, mappings.clone())?;
            dataset.add(study)?;
            Ok((study.name().to_owned(), dataset.query(query)?))
        };
        let mut answers = inputs.each(own_answer).collect::<Result<Vec<_>>>()?;
        answers.sort_by(|a, b| a.0.cmp(&b.0));
        return Ok(answers
            .into_iter()
            .fold(dataset.query(query)?, |all, (_, answer)| all.append(answer)));
    }
    inputs
        .each(|study| dataset.add(study))
        .collect::<Result<()>>()?;
    let answer = dataset.query(query);
    // Freeing a large dataset takes a good part of the time that filling it did, and the process
    // ends soon.
    std::mem::forget(dataset);
    answer
}

/// The index only saves time. If it is unusable, as on a full disk, the files give the same answer.
fn from_index(store: &Store, query: &Query) -> Result<Option<Answer>> {
    match store.query_index(query) {
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Store) => {
            console::say(format_args!(
                "warning: answering without the index: {error}"
            ));
            Ok(None)
        }
        outcome => outcome,
    }
}

fn read_query(argument: &str) -> Result<Query> {
    let Err(no_name) = NamedQuery::find(argument) else {
        return Query::named(argument);
    };
    let (name, text) = if argument == "-" {
        ("stdin", std::io::read_to_string(std::io::stdin()))
    } else if Path::new(argument).exists() {
        (argument, std::fs::read_to_string(argument))
    } else if argument.contains(|c: char| c.is_whitespace() || c == '{' || c == '<') {
        ("query", Ok(argument.to_owned()))
    } else {
        let unknown = Error::new(
            ErrorKind::Usage,
            "is neither SPARQL nor a file, nor the name of a query",
        )
        .in_file(argument);
        return Err(no_name.hint().into_iter().fold(unknown, Error::with_hint));
    };
    text.map_err(Error::from)
        .and_then(|text| Query::parse(&text))
        .map_err(|error| error.in_file(name))
}
