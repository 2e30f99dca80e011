//! `query`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use trialgraph::{AnswerFormat, Dataset, Error, ErrorKind, Query, Result};

use super::Status;
use super::formats::{Either, GraphFormat};
use super::inputs::{Inputs, Reading, Sets};
use super::output::Output;

#[derive(clap::Args)]
pub(super) struct Args {
    /// SPARQL text, or a file of it; - is standard input
    query: String,
    /// Files or folders to query [default: the store]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Query only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else table, or turtle for CONSTRUCT and DESCRIBE]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    sets: Sets,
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

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let query = read_query(&args.query)?;
    let inputs = Inputs::either(&args.files, &args.reading, &args.output, store, &args.study)?;
    let dataset = Dataset::for_query(&query, inputs.mappings(&args.sets)?)?;
    inputs.each(|study| dataset.add(study)).collect::<Result<()>>()?;
    let answer = dataset.query(&query)?;
    let default =
        if query.gives_graph() { Format::Second(GraphFormat::Turtle) } else { Format::First(RowFormat::Table) };
    let format = match args.format.or_else(|| args.output.format()).unwrap_or(default) {
        Format::Second(format) => AnswerFormat::Rdf(format.into()),
        Format::First(RowFormat::Table) => AnswerFormat::Table(args.output.width()),
        Format::First(RowFormat::Csv) => AnswerFormat::Csv,
        Format::First(RowFormat::Tsv) => AnswerFormat::Tsv,
        Format::First(RowFormat::Json) => AnswerFormat::Json,
        Format::First(RowFormat::Xml) => AnswerFormat::Xml,
    };
    args.output.write(|out| answer.write(format, out))?;
    // Freeing a large dataset takes a good part of the time that filling it did, and the process ends here.
    std::mem::forget(dataset);
    Ok(Status::Done)
}

fn read_query(argument: &str) -> Result<Query> {
    let (name, text) = if argument == "-" {
        ("stdin", std::io::read_to_string(std::io::stdin()))
    } else if Path::new(argument).exists() {
        (argument, std::fs::read_to_string(argument))
    } else if argument.contains(|c: char| c.is_whitespace() || c == '{' || c == '<') {
        ("query", Ok(argument.to_owned()))
    } else {
        return Err(Error::new(ErrorKind::Usage, "is neither SPARQL nor a file").in_file(argument));
    };
    text.map_err(Error::from).and_then(|text| Query::parse(&text)).map_err(|error| error.in_file(name))
}
