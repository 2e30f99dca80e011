//! The page of any node: the node's properties, the nodes that point to it, its place in the
//! source, and its findings.

use maud::{Markup, html};
use oxhttp::model::StatusCode;
use oxigraph::model::TermRef;

use super::diagram::{Arrow, Neighbour, draw};
use super::frame::{address, node_address, node_link, not_found, page, scrolling, study_address};
use super::mappings::term_link;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::base::wording::shortened;
use crate::rdf::format::Format;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::iri::{split_name, unescape};
use crate::rdf::vocabulary::{TG, curie, tg};
use crate::rdf::write::document;
use crate::serve::catalog::Snapshot;
use crate::serve::http::{HttpRequest, Reply};
use crate::serve::study::ServedStudy;
use crate::validate::Locator;

const MOST_SHOWN: usize = 500;

pub(super) fn name_of(graph: &Graph, node: TermId) -> String {
    for key in ["label", "name", "decode", "codedValue", "code", "id", "OID"] {
        for statement in graph.about(node) {
            let (property, text) = (
                graph.text(statement.predicate),
                graph.text(statement.object),
            );
            if split_name(property).1 == key
                && graph.term(statement.object).is_literal()
                && !text.is_empty()
            {
                return shortened(text, 120);
            }
        }
    }
    let mut last_steps = graph.text(node).rsplit('/').take(2);
    let step = last_steps.find(|step| step.parse::<usize>().is_err());
    shortened(&unescape(step.unwrap_or_default()), 120)
}

/// A link to the node, and its class.
pub(super) fn node_cells(graph: &Graph, node: TermId) -> Markup {
    html! { td { (node_link(graph.text(node), name_of(graph, node))) } td { (class_of(graph, node)) } }
}

fn class_of(graph: &Graph, node: TermId) -> &str {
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
            (node_link(iri, iri))
        } @else if curie(iri) != iri && !iri.starts_with(TG) {
            (term_link(&curie(iri)))
        } @else { (curie(iri)) }
    }
}

pub(super) fn outside_graph(entry: &ServedStudy) -> Markup {
    let graph = &entry.study.graph;
    let rows = html! { @for node in graph.subjects().iter().take(MOST_SHOWN) { tr { (node_cells(graph, *node)) } } };
    html! { p { (counted(graph.len(), "triple")) " that follow no model." } (scrolling("Nodes", ["Node", "Class"], &rows)) }
}

pub(super) fn show(snapshot: &Snapshot, request: &HttpRequest) -> Result<Reply> {
    let Some((entry, node)) = snapshot.home_of(request.get("iri"), true)? else {
        return Ok(not_found("No study describes this node."));
    };
    let preferred = request.prefers(&[("text/html", ()), ("text/turtle", ())]);
    if request.get("format") != "turtle" && preferred != Some(&("text/turtle", ())) {
        return described(snapshot, &entry, node);
    }
    let graph = &entry.study.graph;
    let triples = || {
        graph
            .about(node)
            .iter()
            .filter_map(|statement| graph.triple(statement))
    };
    let terms = triples().flat_map(|triple| [triple.predicate.into(), triple.object]);
    Ok(Reply::new(
        StatusCode::OK,
        "text/turtle",
        document(Format::Turtle, triples(), terms)?,
    ))
}

fn described(snapshot: &Snapshot, entry: &ServedStudy, node: TermId) -> Result<Reply> {
    let graph = &entry.study.graph;
    let (iri, name) = (graph.text(node), name_of(graph, node));
    // Each statement as its property and its other end. List entries only repeat the direct triples, which
    // are in order here.
    let [to_entry, from_entry] = [tg::ENTRY, tg::VALUE].map(|property| graph.id(property));
    let (mut outgoing, mut incoming) = (Vec::new(), Vec::new());
    for statement in graph.about(node) {
        if Some(statement.predicate) != to_entry {
            outgoing.push((statement.predicate, statement.object));
        }
    }
    for statement in graph.statements() {
        if statement.object == node && Some(statement.predicate) != from_entry {
            incoming.push((statement.predicate, statement.subject));
        }
    }
    let neighbours = |ends: &[(TermId, TermId)]| {
        let nodes = ends.iter().filter(|(_, end)| !graph.about(*end).is_empty());
        Vec::from_iter(nodes.map(|&(property, end)| Neighbour {
            name: name_of(graph, end),
            link: split_name(graph.text(property)).1.to_owned(),
            address: node_address(graph.text(end)),
            arrow: Arrow::Rightward,
        }))
    };
    let section = |title, heading, ends: &[(TermId, TermId)]| {
        let rows = html! {
            @for same in ends.chunk_by(|a, b| a.0 == b.0) {
                tr {
                    th scope="row" { (curie(graph.text(same[0].0))) }
                    td.text { @for (_, end) in same.iter().take(MOST_SHOWN) { div { (value(snapshot, graph.term(*end))) } }
                        @if same.len() > MOST_SHOWN { span.none { "and " (same.len() - MOST_SHOWN) " more" } } }
                }
            }
        };
        html! { h2 { (title) } (scrolling(title, ["Property", heading], &rows)) }
    };
    let place = Locator::new(entry.with_places())
        .and_then(|locator| locator.locate(graph.term(node), None, None));
    let content = html! {
        p.kicker { a href=(study_address(entry.study.name(), "")) { (entry.study.name()) } " · " (class_of(graph, node)) }
        h1 { (name) }
        p.iri { code { (iri) } " " a href=(address("/node", &[("iri", iri), ("format", "turtle")])) { "Turtle" } }
        @if let Some(place) = place { p.iri { (entry.study.file()) ", line " (place.line) ", at " code { (place.path) } } }
        (draw(&name, &neighbours(&incoming), &neighbours(&outgoing)))
        (section("Properties", "Value", &outgoing))
        (section("Pointed to by", "From", &incoming))
        h2 { "Findings" } (super::findings::table(entry.report()?.findings().iter().filter(|finding| finding.node == iri)))
    };
    Ok(page(&format!("{name} · {}", entry.study.name()), &content))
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
