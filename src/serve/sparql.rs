//! `/sparql`: the query half of the SPARQL 1.1 Protocol.

use oxhttp::model::StatusCode;

use super::http::{HttpRequest, Reply, status_of};
use crate::base::error::{Error, ErrorKind, Result};
use crate::query::{Answer, AnswerFormat, Query};
use crate::rdf::format::Format;
use crate::serve::catalog::Snapshot;
use crate::serve::queries::QueryRunner;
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
        let offered = Vec::from_iter(offers.iter().map(|(media_type, _)| *media_type)).join(", ");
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
