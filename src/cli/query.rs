//! `query`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;

use super::formats::{Either, GraphFormat};
use super::inputs::{self, InputFiles, Pairs, Privacy, READING, Reading, Sets};
use super::output::Output;
use super::{Status, console};
use crate::oxrdf::Literal;
use crate::{Answer, AnswerFormat, Dataset, Error, ErrorKind, Mappings, NamedQuery, Query, Result};

const ASKING: [&str; 9] = [
    "query",
    "study",
    "param",
    "infer",
    "timeout",
    "endpoint",
    "mapping_set",
    "pair",
    "keep_private",
];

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
    /// Give a variable a value: text, a number, a CURIE or <IRI>; may be repeated for other variables
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Let `a` also match superclasses, and the outside classes that `--mappings types` adds
    #[arg(long)]
    infer: bool,
    /// Stop the query after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Ask this SPARQL endpoint, about the studies that were pushed there
    #[arg(long, value_name = "URL", conflicts_with_all = ["files", "mapping_set", "pair", "keep_private"], conflicts_with_all = READING)]
    endpoint: Option<String>,
    /// List the named queries
    #[arg(long, conflicts_with = "show", conflicts_with_all = ASKING, conflicts_with_all = READING)]
    list: bool,
    /// Show a named query's SPARQL
    #[arg(long, value_name = "NAME", conflicts_with = "format", conflicts_with_all = ASKING, conflicts_with_all = READING)]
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
    privacy: Privacy,
    #[command(flatten)]
    reading: Reading,
}

pub(super) type Format = Either<RowFormat, GraphFormat>;

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum RowFormat {
    Table,
    Csv,
    Tsv,
    #[value(alias = "srj")]
    Json,
    #[value(alias = "srx")]
    Xml,
    /// An Excel workbook
    Xlsx,
}

impl Args {
    pub(super) fn reads_store(&self) -> bool {
        self.query.is_some() && self.files.is_empty() && self.endpoint.is_none()
    }

    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        let query: Vec<_> = self.query.iter().map(PathBuf::from).collect();
        (
            &self.output,
            InputFiles::new(
                &[&query, &self.files, &self.sets.mapping_set],
                self.reading.parsing.model.as_ref(),
            ),
        )
    }
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    if let Some(name) = &args.show {
        args.output.refuse_format_extension()?;
        return args.output.write_text(NamedQuery::find(name)?.text);
    }
    let format = args.output.format(args.format)?;
    let Some(argument) = &args.query else {
        return write(
            list()?,
            format.unwrap_or(Format::First(RowFormat::Table)),
            &args.output,
        );
    };
    let (mut query, mut given) = (read_query(argument)?, Vec::new());
    for parameter in &args.param {
        let refusal = |message: String| Error::new(ErrorKind::Usage, message);
        let Some((name, value)) = parameter.split_once('=') else {
            return Err(refusal(format!(
                "--param takes NAME=VALUE, not {parameter}"
            )));
        };
        let name = name.trim_start_matches(['?', '$']);
        if given.contains(&name) {
            return Err(refusal(format!(
                "--param gives {name} twice, and a variable takes one value"
            )));
        }
        given.push(name);
        query = query.with_parameter(name, value)?;
    }
    let query = args.timeout.into_iter().fold(query, Query::with_timeout);
    let query = if args.infer {
        query.with_inference()
    } else {
        query
    };

    let answer = if let Some(url) = &args.endpoint {
        let answer = super::push::endpoint(url)?.query(&query, &args.study)?;
        query.explain(&answer).iter().for_each(console::show);
        answer
    } else {
        let studies = inputs::files_or_stored(&args.files, &args.reading, store, &args.study)?;
        args.sets
            .given_to(args.pairs.given_to(args.privacy.given_to(studies)))?
            .query(&query)?
    };
    let default = if query.gives_graph() {
        Format::Second(GraphFormat::Turtle)
    } else {
        Format::First(RowFormat::Table)
    };
    write(answer, format.unwrap_or(default), &args.output)
}

pub(super) fn write(answer: Answer, format: Format, output: &Output) -> Result<Status> {
    let format = match format {
        Format::Second(format) => AnswerFormat::Rdf(format.into()),
        Format::First(RowFormat::Table) => AnswerFormat::Table(output.width()),
        Format::First(RowFormat::Csv) => AnswerFormat::Csv,
        Format::First(RowFormat::Tsv) => AnswerFormat::Tsv,
        Format::First(RowFormat::Json) => AnswerFormat::Json,
        Format::First(RowFormat::Xml) => AnswerFormat::Xml,
        Format::First(RowFormat::Xlsx) => {
            answer.check_room_for_copy()?;
            return output.write_workbook(&answer.records());
        }
    };
    output.write(|out| answer.write(format, out))?;
    // The process ends now, and freeing a large answer would only delay that.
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

/// The named queries as an answer, so that the list has every format that an answer has.
fn list() -> Result<Answer> {
    let row = |query: &NamedQuery| {
        let parameters = query.parameters().map(|(name, required)| {
            if required {
                name.to_owned()
            } else {
                format!("[{name}]")
            }
        });
        let cells = [
            query.name,
            query.summary(),
            &Vec::from_iter(parameters).join(" "),
        ];
        format!(
            "({})",
            cells.map(|text| Literal::from(text).to_string()).join(" ")
        )
    };
    let rows: String = NamedQuery::ALL.iter().map(row).collect();
    let columns = "?name ?answers ?parameters";
    let query = Query::parse(&format!(
        "SELECT {columns} {{ VALUES ({columns}) {{ {rows} }} }}"
    ))?;
    Dataset::for_query(&query, Mappings::new())?.query(&query)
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
        let meant = no_name.diagnostic().hints.first().cloned();
        let hint = meant.or_else(|| super::remedies::remedy(no_name.diagnostic()));
        return Err(hint.into_iter().fold(unknown, Error::with_hint));
    };
    text.map_err(Error::from)
        .and_then(|text| Query::parse(&text))
        .map_err(|error| error.in_file(name))
}
