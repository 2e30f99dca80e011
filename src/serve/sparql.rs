//! Users' queries: the query half of the SPARQL 1.1 Protocol, and the limits on each query.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use oxhttp::model::StatusCode;

use super::http::{HttpRequest, Reply, status_of};
use crate::base::{Error, ErrorKind, Result, joined, locked};
use crate::query::limits::{Limits, process_size};
use crate::query::{Answer, AnswerFormat, Query};
use crate::rdf::Format;
use crate::rdf::sparql::with_large_stack;
use crate::serve::catalog::Snapshot;
use crate::studies::describe::VOID;
use crate::studies::options::media_type;

/// Each list is in our order of preference.
const FOR_ROWS: [AnswerFormat; 4] = [
    AnswerFormat::Json,
    AnswerFormat::Xml,
    AnswerFormat::Csv,
    AnswerFormat::Tsv,
];
const FOR_GRAPHS: [Format; 6] = [
    Format::Turtle,
    Format::NTriples,
    Format::RdfXml,
    Format::JsonLd,
    Format::NQuads,
    Format::TriG,
];
const DESCRIPTION: &str = "PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
PREFIX format: <http://www.w3.org/ns/formats/>
CONSTRUCT {
  [] a sd:Service; sd:endpoint ?endpoint; sd:supportedLanguage sd:SPARQL11Query; sd:feature sd:UnionDefaultGraph;
    sd:resultFormat format:SPARQL_Results_JSON, format:SPARQL_Results_XML, format:SPARQL_Results_CSV,
      format:SPARQL_Results_TSV, format:Turtle, format:N-Triples, format:RDF_XML, format:JSON-LD
} WHERE { VALUES ?endpoint { UNDEF } }";

pub(super) fn answer(queries: &QueryRunner, snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    if request.all("update").next().is_some() {
        return Reply::text(
            StatusCode::FORBIDDEN,
            "the endpoint only reads: `trialgraph load` and `remove` change the store",
        );
    }
    let make = || match request.all("query").collect::<Vec<_>>()[..] {
        [] if !request.is_post => Query::trusted(DESCRIPTION)?
            .with_parameter("endpoint", &format!("http://{}/sparql", request.host)),
        [text] => with_dataset(with_inference(Query::parse(text)?, request)?, request),
        _ => Err(Error::usage("a request must have exactly one query")),
    };
    reply(queries, snapshot, request, make)
}

/// `/.well-known/void`: each graph's counts by class and by property.
pub(super) fn void(queries: &QueryRunner, snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    reply(queries, snapshot, request, || Query::trusted(VOID))
}

fn reply(
    queries: &QueryRunner,
    snapshot: &Snapshot,
    request: &HttpRequest,
    make: impl FnOnce() -> Result<Query> + Send,
) -> Reply {
    queries
        .run(make, |query| snapshot.set.answer(query))
        .and_then(|answer| negotiate(&answer, request))
        .unwrap_or_else(|error| {
            let hint = error
                .hint()
                .map(|hint| format!("\nhint: {hint}"))
                .unwrap_or_default();
            Reply::text(status_of(&error), &format!("{error}{hint}"))
        })
}

pub(super) fn with_inference(query: Query, request: &HttpRequest) -> Result<Query> {
    match request.get("infer") {
        "true" => Ok(query.with_inference()),
        "false" | "" => Ok(query),
        _ => Err(Error::usage("infer must be true or false")),
    }
}

fn with_dataset(query: Query, request: &HttpRequest) -> Result<Query> {
    let graphs = |field| {
        let graph = |iri| {
            crate::rdf::iri::checked(iri)
                .map_err(|error| Error::usage(format!("{field} is not an IRI: {error}")))
        };
        request
            .all(field)
            .filter(|iri| !iri.is_empty())
            .map(graph)
            .collect::<Result<Vec<_>>>()
    };
    let (default, named) = (graphs("default-graph-uri")?, graphs("named-graph-uri")?);
    Ok(if default.is_empty() && named.is_empty() {
        query
    } else {
        query.with_graphs(default, named)
    })
}

fn negotiate(answer: &Answer, request: &HttpRequest) -> Result<Reply> {
    let formats = if answer.is_graph() {
        FOR_GRAPHS.map(AnswerFormat::Rdf).to_vec()
    } else {
        FOR_ROWS.to_vec()
    };
    let mut offers = Vec::from_iter(
        formats
            .into_iter()
            .map(|format| (media_type(format), format)),
    );
    if !answer.is_graph() {
        offers.extend([
            ("application/json", AnswerFormat::Json),
            ("application/xml", AnswerFormat::Xml),
        ]);
    }
    let Some((media_type, format)) = request.prefers(&offers) else {
        let offered = joined(offers.iter().map(|(media_type, _)| *media_type), ", ");
        return Ok(Reply::text(
            StatusCode::NOT_ACCEPTABLE,
            &format!("this answer comes as {offered}"),
        ));
    };
    let mut body = Vec::new();
    match answer.write_exactly(*format, &mut body) {
        Err(error) if error.kind() == ErrorKind::Input => Ok(Reply::text(
            StatusCode::NOT_ACCEPTABLE,
            &format!("{error}; any other format can"),
        )),
        written => {
            let mut reply = written.map(|()| Reply::new(StatusCode::OK, media_type, body))?;
            if answer.lacks_order {
                reply = reply.with(("trialgraph-order", "not that of the source".to_owned()));
            }
            Ok(reply)
        }
    }
}

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;

pub(crate) struct QueryRunner {
    timeout: Duration,

    running: Mutex<usize>,
    finished: Condvar,
}

impl QueryRunner {
    pub(crate) fn new(timeout: Duration) -> Self {
        Self {
            timeout,

            running: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    /// Makes a query and has `ask` answer it, in its turn and within the limits.
    pub(crate) fn run(
        &self,
        make: impl FnOnce() -> Result<Query> + Send,
        ask: impl FnOnce(&Query) -> Result<Answer> + Send,
    ) -> Result<Answer> {
        let running = locked(&self.running);
        let waited = self
            .finished
            .wait_timeout_while(running, self.timeout, |running| *running >= MOST_AT_ONCE);
        let (mut running, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        if waited.timed_out() {
            return Err(Error::new(
                ErrorKind::Limit,
                "the server is busy with other queries",
            ));
        }
        *running += 1;
        drop(running);
        let work = || {
            let mut query = make()?;
            query.limits = Limits {
                time: Some(self.timeout),
                rows: Some(MOST_ROWS),
                memory: Some(MOST_MEMORY),
                size_at_rest: process_size(),
                ..Limits::default()
            };
            ask(&query)
        };
        let outcome = with_large_stack(work);
        *locked(&self.running) -= 1;
        self.finished.notify_one();
        outcome
    }
}
