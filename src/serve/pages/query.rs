//! A page to write a query on, starting from a named query.

use maud::{Markup, html};
use oxhttp::model::StatusCode;

use super::frame::{Page, address, choice, left_out, problem};
use super::node::iri_link;
use super::paging::Paging;
use super::rows::scrolling;
use crate::base::error::{Error, Result};
use crate::query::{Answer, AnswerFormat, NamedQuery, Query};
use crate::rdf::format::Format;
use crate::rdf::vocabulary::tg;
use crate::serve::access::policy_with_script;
use crate::serve::catalog::Snapshot;
use crate::serve::http::{HttpRequest, Reply};
use crate::serve::queries::QueryRunner;
use crate::serve::sparql::with_inference;

const PAGE_SIZE: usize = 1000;
/// The server takes 8 KiB for a request's address and headers.
const LONGEST_LINK: usize = 6000;
/// Each download's name in the form, which is also its extension, and the download's media type.
const DOWNLOADS: [(&str, &str, AnswerFormat); 4] = [
    ("csv", "text/csv", AnswerFormat::Csv),
    ("tsv", "text/tab-separated-values", AnswerFormat::Tsv),
    (
        "json",
        "application/sparql-results+json",
        AnswerFormat::Json,
    ),
    ("ttl", "text/turtle", AnswerFormat::Rdf(Format::Turtle)),
];
const FIRST: &str = "SELECT ?class (COUNT(*) AS ?nodes)\nWHERE { ?node a ?class }\nGROUP BY ?class\nORDER BY DESC(?nodes)\n";

pub(super) fn reply(
    queries: &QueryRunner,
    snapshot: &Snapshot,
    request: &HttpRequest,
) -> Result<Reply> {
    let (written, study) = (request.get("query"), request.get("study"));
    let named = NamedQuery::find(request.get("name")).ok();
    let make = || {
        let query = with_inference(Query::parse(written)?, request)?;
        let Some(name) = Some(study).filter(|name| !name.is_empty()) else {
            return Ok(query);
        };
        let study = oxigraph::model::NamedNode::new_unchecked(&snapshot.chosen(name)?.graph_iri);
        Ok(query.within(&[study, tg::VOCABULARY.into_owned(), tg::LINKS.into_owned()]))
    };
    let studies = snapshot.set.quiet();
    let outcome =
        (!written.trim().is_empty()).then(|| queries.run(make, |query| studies.query(query)));
    let download = DOWNLOADS
        .iter()
        .find(|(name, ..)| *name == request.get("format"));
    if let (Some(Ok(answer)), Some((extension, media_type, format))) = (&outcome, download) {
        let mut file = Vec::new();
        answer.write(*format, &mut file)?;
        let disposition = format!("attachment; filename=\"answer.{extension}\"");
        return Ok(
            Reply::new(StatusCode::OK, media_type, file).with(("content-disposition", disposition))
        );
    }
    let link = address(
        "/query",
        &[
            ("query", written),
            ("study", study),
            ("infer", request.get("infer")),
        ],
    );
    let link = Some(link.as_str()).filter(|link| link.len() <= LONGEST_LINK);
    let is_graph = matches!(&outcome, Some(Ok(answer)) if answer.is_graph());
    let text = if written.is_empty() {
        named.map_or(FIRST, |named| named.text)
    } else {
        written
    };
    let content = html! {
        h1 { "Query" }
        (left_out(snapshot))
        p.tags { @for query in NamedQuery::ALL { a.tag.chosen[named == Some(*query)] href=(address("/query", &[("name", query.name)])) title=(query.summary()) { (query.name) } } }
        form method="post" action="/query#answer" {
            p { label for="query" { "SPARQL. The standard prefixes are declared already. Ctrl+Space completes a term, and Ctrl+Enter runs the query." } }
            textarea #query name="query" rows="14" spellcheck="false" { "\n" (text) }
            div.filters {
                (choice("Study", "study", study, "All", snapshot.names()))
                label.check { input type="checkbox" name="infer" value="true" checked[request.get("infer") == "true"]; " Infer superclasses" }
                button { "Run" }
                @for format in ["csv", "tsv", "json"] { button.quiet name="format" value=(format) { "Download " (format.to_uppercase()) } }
                @if is_graph { button.quiet name="format" value="ttl" { "Download Turtle" } }
            }
        }
        div #answer {
            @match &outcome {
                None => {},
                Some(Err(error)) => { (problem(error)) (place(text, error)) },
                Some(Ok(answer)) => { @for hint in studies.take_diagnostics() { p.problem { (hint.message) } } (results(snapshot, answer, request, link)) },
            }
        }
        link rel="stylesheet" href="/editor.css";
        script src="/editor.js" {}
    };
    let reply = Page::new("Query", content)
        .reply()
        .with(("content-security-policy", policy_with_script()));
    // A link to a query is long, and would not fit in the next request a second time.
    Ok(reply.with(("referrer-policy", "strict-origin".to_owned())))
}

/// The line of an error, marked from where the parser gave up.
fn place(text: &str, error: &Error) -> Markup {
    let line = error
        .line()
        .and_then(|number| text.lines().nth(number.checked_sub(1)?))
        .unwrap_or_default();
    let column = line
        .char_indices()
        .nth(error.column().unwrap_or(1).saturating_sub(2))
        .map_or(line.len(), |(index, _)| index);
    html! { @if !line.is_empty() { pre { (line[..column]) mark { (line[column..]) } } } }
}

/// `link` is the address of this answer, unless the query is too long for an address.
fn results(
    snapshot: &Snapshot,
    answer: &Answer,
    request: &HttpRequest,
    link: Option<&str>,
) -> Markup {
    let share = html! {
        p { @if let Some(link) = link { a href={ (link) "#answer" } { "Link to this query" } } @else { "The query is too long for a link. A download has all the rows." } }
    };
    if let Some(value) = answer.boolean() {
        return html! { h2 { @if value { "Yes" } @else { "No" } } (share) };
    }
    let answer = answer.as_rows();
    let paging = Paging::new(answer.rows(), PAGE_SIZE, request);
    let rows = html! {
        @for row in paging.shown() {
            tr { @for value in row { td.long[value.as_ref().is_some_and(|value| !value.is_iri() && value.as_str().len() > 60)] {
                @if let Some(value) = value { @if value.is_iri() { (iri_link(snapshot, value.as_str())) } @else { (value.as_str()) } }
            } } }
        }
    };
    html! {
        h2 { (paging.summary("row")) }
        (share)
        (scrolling("Answer", answer.columns(), &rows))
        @if let Some(link) = link { (paging.links(link)) }
    }
}
