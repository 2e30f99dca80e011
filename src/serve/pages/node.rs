//! The page of any node: the node's properties, the nodes that point to it, its place in the
//! source, and its findings.

use maud::{Markup, html};
use oxhttp::model::StatusCode;
use oxrdf::TermRef;

use super::frame::{
    address, node_address, node_link, not_found, page, region, scrolling, study_address,
};
use super::mappings::term_link;
use crate::base::{Result, counted, shortened};
use crate::rdf::write::document;
use crate::rdf::{Format, Graph, TG, TermId, curie, split_name, tg, unescape};
use crate::serve::{HttpRequest, Reply, ServedStudy, Snapshot};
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

// One thing in the middle, with arrows from its left and to its right.

const MOST_ON_A_SIDE: usize = 12;
const WIDTH: i32 = 1040;
const BOX: i32 = 210;
const STEP: i32 = 42;

pub(super) struct Neighbour {
    pub(super) name: String,
    pub(super) link: String,
    pub(super) address: String,
    pub(super) arrow: Arrow,
}

/// Which ends of a line have a head.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrow {
    Rightward,
    Both,
    None,
}

pub(super) fn draw(centre: &str, left: &[Neighbour], right: &[Neighbour]) -> Markup {
    let all = left.len() + right.len();
    let [left, right] = [left, right].map(|side| &side[..side.len().min(MOST_ON_A_SIDE)]);
    let hidden = all - left.len() - right.len();
    let height = STEP * left.len().max(right.len()).max(1) as i32 + 12;
    let (middle, start) = (height / 2, (WIDTH - BOX) / 2);
    let (from, to) = (
        if left.is_empty() { start } else { 0 },
        if right.is_empty() { start + BOX } else { WIDTH },
    );
    let boxed = |x: i32, y: i32, name: &str| {
        html! { title { (name) } rect x=(x) y=(y - 15) width=(BOX) height="30" rx="7" {} text x=(x + BOX / 2) y=(y + 4) text-anchor="middle" { (shortened(name, 28)) } }
    };
    let y = |index: usize, side: &[Neighbour]| {
        middle + (2 * index as i32 + 1 - side.len() as i32) * STEP / 2
    };
    let joined = |neighbour: &Neighbour, line: String, [x, label_x, y]: [i32; 3], anchor: &str| {
        html! {
            path.line d=(line) marker-end=[(neighbour.arrow != Arrow::None).then_some("url(#head)")]
                marker-start=[(neighbour.arrow == Arrow::Both).then_some("url(#head)")] {}
            text.link x=(label_x) y=(y - 6) text-anchor=(anchor) { (shortened(&neighbour.link, 22)) }
            a href=(neighbour.address) { (boxed(x, y, &neighbour.name)) }
        }
    };
    let diagram = html! {
        svg.diagram viewBox={ (from - 2) " 0 " (to - from + 4) " " (height) } width=(to - from) {
            defs { marker #head viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto-start-reverse" { path d="M0 0L10 5L0 10z" {} } }
            @for (index, neighbour) in left.iter().enumerate() {
                @let y = y(index, left);
                @let line = format!("M{BOX} {y}H{}C{} {y} {} {middle} {start} {middle}", start - 70, start - 35, start - 40);
                (joined(neighbour, line, [0, BOX + 12, y], "start"))
            }
            @for (index, neighbour) in right.iter().enumerate() {
                @let (x, y) = (WIDTH - BOX, y(index, right));
                @let line = format!("M{} {middle}c40 0 35 {rise} 70 {rise}H{x}", start + BOX, rise = y - middle);
                (joined(neighbour, line, [x, x - 12, y], "end"))
            }
            g.centre { (boxed(start, middle, centre)) }
        }
    };
    html! { (region("scroll", "Diagram", &diagram)) @if hidden > 0 { p.none { (hidden) " more are only in the tables." } } }
}
