//! The page of any node: the node's properties, the nodes that point to it, its place in the
//! source, and its findings.

use maud::{Markup, html};
use oxhttp::model::StatusCode;
use oxigraph::model::{GraphNameRef, TermRef};

use super::diagram::{Arrow, Neighbour, draw};
use super::frame::{Page, address, node_address, study_address};
use super::mappings::term_address;
use super::rows::scrolling;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::base::wording::shortened;
use crate::rdf::format::Format;
use crate::rdf::graph::{Graph, Statement, TermId};
use crate::rdf::iri::{split_name, unescape};
use crate::rdf::vocabulary::{curie, tg};
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::serve::catalog::Snapshot;
use crate::serve::http::{HttpRequest, Reply};
use crate::serve::study::ServedStudy;
use crate::validate::Locator;

const MOST_SHOWN: usize = 500;

pub(super) fn name_of(graph: &Graph, node: TermId) -> String {
    let value = |key: &str| {
        let values = graph.about(node).iter().filter(|statement| {
            graph.term(statement.object).is_literal()
                && split_name(graph.text(statement.predicate)).1 == key
        });
        values
            .map(|statement| graph.text(statement.object))
            .find(|text| !text.is_empty())
    };
    let name = ["label", "name", "decode", "codedValue", "code", "id", "OID"]
        .into_iter()
        .find_map(value);
    let last_steps = || {
        graph
            .text(node)
            .rsplit('/')
            .take(2)
            .find(|step| step.parse::<usize>().is_err())
            .unwrap_or_default()
    };
    shortened(
        &name.map_or_else(|| unescape(last_steps()), Into::into),
        120,
    )
}

pub(super) fn class_of(graph: &Graph, node: TermId) -> &str {
    graph
        .types(node)
        .next()
        .map_or("", |class| split_name(class).1)
}

/// Only a study's node or a known term becomes a link, so no address from a file is ever followed.
pub(super) fn iri_link(snapshot: &Snapshot, iri: &str) -> Markup {
    html! {
        @if let Ok(Some((entry, node))) = snapshot.home_of(iri, false) {
            a href=(node_address(iri)) title=(iri) { (name_of(&entry.study.graph, node)) } " " span.class { (class_of(&entry.study.graph, node)) }
        } @else if snapshot.homes_of(iri).any(|study| study.if_open().is_none()) && curie(iri) == iri {
            a href=(node_address(iri)) { (iri) }
        } @else if curie(iri) != iri && !iri.starts_with(crate::rdf::vocabulary::TG) {
            a href=(term_address(&curie(iri))) { (curie(iri)) }
        } @else { (curie(iri)) }
    }
}

pub(super) fn outside_graph(entry: &ServedStudy) -> Markup {
    let graph = &entry.study.graph;
    let rows = html! { @for node in graph.subjects().iter().take(MOST_SHOWN) { tr { td { a href=(node_address(graph.text(*node))) { (name_of(graph, *node)) } } td { (class_of(graph, *node)) } } } };
    html! { p { (counted(graph.len(), "triple")) " that follow no model." } (scrolling("Nodes", ["Node", "Class"], &rows)) }
}

pub(super) fn reply(snapshot: &Snapshot, request: &HttpRequest) -> Result<Reply> {
    let Some((entry, node)) = snapshot.home_of(request.get("iri"), true)? else {
        return Ok(super::not_found("No study describes this node.").reply());
    };
    let offers = [("text/html", false), ("text/turtle", true)];
    if request.get("format") != "turtle"
        && !request
            .prefers(&offers)
            .is_some_and(|(_, is_turtle)| *is_turtle)
    {
        return page(snapshot, &entry, node).map(Page::reply);
    }
    let graph = &entry.study.graph;
    let triples = || {
        graph
            .about(node)
            .iter()
            .filter_map(|statement| graph.triple(statement))
    };
    let prefixes = prefixes_for(
        Format::Turtle,
        triples()
            .flat_map(|triple| [triple.predicate.into(), triple.object])
            .filter_map(prefixable),
        &[],
    );
    let mut serializer = Serializer::new(Format::Turtle, &prefixes, None, Vec::new())?;
    serializer.write_in(GraphNameRef::DefaultGraph, triples())?;
    Ok(Reply::new(
        StatusCode::OK,
        "text/turtle",
        serializer.finish()?,
    ))
}

fn page(snapshot: &Snapshot, entry: &ServedStudy, node: TermId) -> Result<Page> {
    let graph = &entry.study.graph;
    let (iri, name) = (graph.text(node), name_of(graph, node));
    // List entries only repeat the direct triples, which are in order here.
    let entries = [tg::ENTRY, tg::VALUE].map(|property| graph.id(property));
    let outgoing: Vec<_> = graph
        .about(node)
        .iter()
        .filter(|statement| Some(statement.predicate) != entries[0])
        .collect();
    let incoming: Vec<_> = graph
        .statements()
        .iter()
        .filter(|statement| statement.object == node && Some(statement.predicate) != entries[1])
        .collect();
    let neighbours = |statements: &[&Statement], end: fn(&Statement) -> TermId| {
        let linked = statements
            .iter()
            .filter(|statement| !graph.about(end(statement)).is_empty());
        let neighbour = |statement: &&Statement| Neighbour {
            name: name_of(graph, end(statement)),
            link: split_name(graph.text(statement.predicate)).1.to_owned(),
            address: node_address(graph.text(end(statement))),
            arrow: Arrow::Rightward,
        };
        linked.map(neighbour).collect::<Vec<_>>()
    };
    let rows = |statements: &[&Statement], end: fn(&Statement) -> TermId| {
        html! {
            @for same in statements.chunk_by(|a, b| a.predicate == b.predicate) {
                tr {
                    th scope="row" { (curie(graph.text(same[0].predicate))) }
                    td.text { @for statement in same.iter().take(MOST_SHOWN) { div { (value(snapshot, graph.term(end(statement)))) } }
                        @if same.len() > MOST_SHOWN { span.none { "and " (same.len() - MOST_SHOWN) " more" } } }
                }
            }
        }
    };
    let place = Locator::new(entry.with_places())
        .and_then(|locator| locator.locate(graph.term(node), None, None));
    let content = html! {
        p.kicker { a href=(study_address(entry.study.name(), "")) { (entry.study.name()) } " · " (class_of(graph, node)) }
        h1 { (name) }
        p.iri { code { (iri) } " " a href=(address("/node", &[("iri", iri), ("format", "turtle")])) { "Turtle" } }
        @if let Some(place) = place { p.iri { (entry.study.file()) ", line " (place.line) ", at " code { (place.path) } } }
        (draw(&name, &neighbours(&incoming, |statement| statement.subject), &neighbours(&outgoing, |statement| statement.object)))
        h2 { "Properties" } (scrolling("Properties", ["Property", "Value"], &rows(&outgoing, |statement| statement.object)))
        h2 { "Pointed to by" } (scrolling("Pointed to by", ["Property", "From"], &rows(&incoming, |statement| statement.subject)))
        h2 { "Findings" } (super::findings::table(entry.report()?.findings().iter().filter(|finding| finding.node == iri)))
    };
    Ok(Page::new(
        &format!("{name} · {}", entry.study.name()),
        content,
    ))
}

fn value(snapshot: &Snapshot, term: TermRef<'_>) -> Markup {
    html! {
        @match term {
            TermRef::NamedNode(iri) => (iri_link(snapshot, iri.as_str())),
            TermRef::Literal(literal) => { (literal.value()) @if let Some(tag) = literal.language() { " " span.class { (tag) } } },
            other => (other),
        }
    }
}
