//! A page to write a query on, starting from a named query.

use maud::{Markup, html};
use oxhttp::model::StatusCode;

use super::frame::{Page, address, choice, left_out, problem};
use super::node::iri_link;
use super::rows::scrolling;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::query::{Answer, AnswerFormat, NamedQuery, Query};
use crate::rdf::vocabulary::tg;
use crate::serve::http::{HttpRequest, Reply};
use crate::serve::sparql::with_inference;
use crate::studies::live::catalog::Snapshot;
use crate::studies::live::queries::QueryRunner;

const MOST_SHOWN: usize = 1000;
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
    let outcome = (!written.trim().is_empty()).then(|| queries.run(snapshot, true, make));
    if let (Some(Ok((answer, _))), "csv") = (&outcome, request.get("format")) {
        let mut csv = Vec::new();
        answer.write(AnswerFormat::Csv, &mut csv)?;
        return Ok(Reply::new(StatusCode::OK, "text/csv", csv).with((
            "content-disposition",
            "attachment; filename=\"answer.csv\"".to_owned(),
        )));
    }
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
            label { "SPARQL. The standard prefixes are declared already." textarea name="query" rows="14" spellcheck="false" { "\n" (text) } }
            div.filters {
                (choice("Study", "study", study, "All", snapshot.names()))
                label { input type="checkbox" name="infer" value="true" checked[request.get("infer") == "true"]; " Infer superclasses" }
                button { "Run" } button.quiet name="format" value="csv" { "Download CSV" }
            }
        }
        div #answer {
            @match &outcome {
                None => {},
                Some(Err(error)) => { (problem(error)) (place(text, error)) },
                Some(Ok((answer, hints))) => { @for hint in hints { p.problem { (hint) } } (results(snapshot, answer)) },
            }
        }
    };
    Ok(Page::new("Query", content).reply())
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

fn results(snapshot: &Snapshot, answer: &Answer) -> Markup {
    if let Some(value) = answer.boolean() {
        return html! { h2 { @if value { "Yes" } @else { "No" } } };
    }
    let answer = answer.as_rows();
    let rows = html! {
        @for row in answer.rows().iter().take(MOST_SHOWN) {
            tr { @for value in row { td.long[value.as_ref().is_some_and(|value| !value.is_iri() && value.as_str().len() > 60)] {
                @if let Some(value) = value { @if value.is_iri() { (iri_link(snapshot, value.as_str())) } @else { (value.as_str()) } }
            } } }
        }
    };
    html! {
        h2 { (counted(answer.rows().len(), "row")) @if answer.rows().len() > MOST_SHOWN { ", of which the first " (MOST_SHOWN) } }
        (scrolling("Answer", answer.columns(), &rows))
    }
}
