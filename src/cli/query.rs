//! `query` and `describe`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::TypedValueParser;

use super::console;
use super::flags::{self, Latest, Pairs, Privacy, READING, Reading, Sets, one_of};
use super::output::{OutputFlag, width, write_workbook};
use crate::oxrdf::Literal;
use crate::studies::options::OrWorkbook::{self, Own, Workbook};
use crate::studies::{Output, options};
use crate::syntax::Source;
use crate::{Answer, AnswerFormat, Error, Format, NamedQuery, Query, Result};

const ASKING: [&str; 10] = [
    "query",
    "latest",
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
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    timeout: Option<Duration>,
    /// Ask this SPARQL endpoint, about the studies that were pushed there
    #[arg(long, value_name = "URL", conflicts_with_all = ["files", "mapping_set", "pair", "keep_private", "latest"], conflicts_with_all = READING)]
    endpoint: Option<String>,
    /// List the named queries
    #[arg(long, conflicts_with = "show", conflicts_with_all = ASKING, conflicts_with_all = READING)]
    list: bool,
    /// Show a named query's SPARQL
    #[arg(long, value_name = "NAME", conflicts_with = "format", conflicts_with_all = ASKING, conflicts_with_all = READING)]
    show: Option<String>,
    #[command(flatten)]
    output: OutputFlag,
    /// [default: from the extension of -o, else table, or turtle for CONSTRUCT and DESCRIBE]
    #[arg(long, ignore_case = true, value_parser = format_name())]
    format: Option<OrWorkbook<AnswerFormat>>,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    latest: Latest,
    #[command(flatten)]
    privacy: Privacy,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub(super) struct DescribeArgs {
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
    output: OutputFlag,
    /// A format for RDF gives VoID [default: from the extension of -o, else table]
    #[arg(long, ignore_case = true, value_parser = format_name())]
    format: Option<OrWorkbook<AnswerFormat>>,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    latest: Latest,
    #[command(flatten)]
    privacy: Privacy,
    /// A LinkML schema to read the files with, or a built-in model's name
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
}

fn format_name() -> impl TypedValueParser<Value = OrWorkbook<AnswerFormat>> {
    one_of(options::answer_formats(), &[("xlsx", "An Excel workbook")])
}

impl Args {
    pub(super) fn reads_store(&self) -> bool {
        self.query.is_some() && self.files.is_empty() && self.endpoint.is_none()
    }
}

pub(super) fn run(args: Args, store: &Path) -> Result<()> {
    let query_file = Vec::from_iter(args.query.iter().map(PathBuf::from));
    let inputs = [&query_file[..], &args.files, &args.sets.mapping_set];
    let output = args.output.open(&inputs, args.reading.model(), store)?;
    if let Some(name) = &args.show {
        args.output.refuse_format_extension()?;
        return output.write_bytes(NamedQuery::find(name)?.text);
    }
    let mut format = args.output.format(args.format, options::answer_formats())?;
    let Some(argument) = &args.query else {
        return write(list()?, format, &output);
    };
    let (mut query, mut given) = (read_query(argument)?, Vec::new());
    for parameter in &args.param {
        let Some((name, value)) = parameter.split_once('=') else {
            return Err(Error::usage(format!(
                "--param takes NAME=VALUE, not {parameter}"
            )));
        };
        let name = name.trim_start_matches(['?', '$']);
        if given.contains(&name) {
            return Err(Error::usage(format!(
                "--param gives {name} twice, and a variable takes one value"
            )));
        }
        given.push(name);
        query = query.with_parameter(name, value)?;
    }
    if let Some(timeout) = args.timeout {
        query = query.with_timeout(timeout);
    }
    if args.infer {
        query = query.with_inference();
    }
    if query.gives_graph() {
        format.get_or_insert(Own(AnswerFormat::Rdf(Format::Turtle)));
    }
    if let Some(url) = &args.endpoint {
        let answer = flags::endpoint(url)?.query(&query, &args.study)?;
        query
            .with_remarks(query.diagnostics(), &answer)
            .iter()
            .for_each(console::show);
        return write(answer, format, &output);
    }
    let studies = args
        .reading
        .files_or_stored(&args.files, store, &args.study)?;
    let studies = args.pairs.given_to(args.privacy.given_to(studies));
    let answer = args
        .latest
        .given_to(args.sets.given_to(studies)?)?
        .query(&query)?;
    write(answer, format, &output)
}

pub(super) fn describe(args: DescribeArgs, store: &Path) -> Result<()> {
    let output = args
        .output
        .open(&[&args.files], args.model.as_ref(), store)?;
    let format = args.output.format(args.format, options::answer_formats())?;
    let mut reading = Reading::default();
    reading.parsing.model = args.model;
    let studies = reading.files_or_stored(&args.files, store, &args.study)?;
    let studies = args.pairs.given_to(args.privacy.given_to(studies));
    let studies = args.latest.given_to(studies)?;
    let answer = match format {
        Some(Own(AnswerFormat::Rdf(_))) if args.class.is_some() => {
            let error = Error::usage("RDF describes whole studies, so it cannot go with --class");
            return Err(error.with_hint("choose table, csv, tsv, json or xml"));
        }
        Some(Own(AnswerFormat::Rdf(_))) => studies.void()?,
        _ => studies.describe(args.class.as_deref())?,
    };
    write(answer, format, &output)
}

fn write(answer: Answer, format: Option<OrWorkbook<AnswerFormat>>, output: &Output) -> Result<()> {
    let format = match format {
        None | Some(Own(AnswerFormat::Table(_))) => AnswerFormat::Table(width(output)),
        Some(Own(format)) => format,
        Some(Workbook) => {
            answer.check_room_for_copy()?;
            return write_workbook(output, &answer.records());
        }
    };
    output.write(|out| answer.write(format, out))?;
    // The process ends now, and freeing a large answer would only delay that.
    std::mem::forget(answer);
    Ok(())
}

/// The named queries as an answer, so that the list has every format that an answer has.
fn list() -> Result<Answer> {
    let mut rows = String::new();
    for query in NamedQuery::ALL {
        let mut parameters = Vec::new();
        for (name, is_required) in query.parameters() {
            parameters.push(if is_required {
                name.to_owned()
            } else {
                format!("[{name}]")
            });
        }
        let [name, summary, parameters] =
            [query.name, query.summary(), &parameters.join(" ")].map(Literal::from);
        rows += &format!("({name} {summary} {parameters})");
    }
    let columns = "?name ?answers ?parameters";
    let query = Query::parse(&format!(
        "SELECT {columns} {{ VALUES ({columns}) {{ {rows} }} }}"
    ))?;
    crate::Studies::in_memory(Vec::new())
        .dataset(crate::query::Needs::of(&query))?
        .query(&query)
}

fn read_query(argument: &str) -> Result<Query> {
    let Err(no_name) = NamedQuery::find(argument) else {
        return Query::named(argument);
    };
    let (name, text) = if argument == "-" || Path::new(argument).exists() {
        let source = Source::open(Path::new(argument))?;
        (source.file, source.text)
    } else if argument.contains(|c: char| c.is_whitespace() || c == '{' || c == '<') {
        ("query".to_owned(), argument.to_owned())
    } else {
        let unknown = Error::usage("is neither SPARQL nor a file, nor the name of a query");
        let advice = console::worded(no_name.diagnostic())
            .advice()
            .first()
            .cloned();
        return Err(unknown.in_file(argument).with_optional_hint(advice));
    };
    Query::parse(&text).map_err(|error| error.in_file(name))
}
