//! What a term is in other standards.

use maud::{Markup, html};

use super::frame::{address, page, problem, scrolling};
use super::node::{Arrow, Neighbour, draw};
use crate::mappings::{Lookup, Mapping};
use crate::model::Relation;
use crate::serve::{HttpRequest, Reply, Snapshot};

pub(super) fn term_link(term: &str) -> Markup {
    html! { a href=(term_address(term)) { (term) } }
}

fn term_address(term: &str) -> String {
    address("/mappings", &[("term", term)])
}

pub(super) fn show(snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    let term = request.get("term").trim();
    let content = html! {
        h1 { "Mappings" }
        form.filters { label { "Term, code or words" input name="term" value=(term) size="34" required; } button { "Look up" } }
        @if term.is_empty() {
            p.tags { "Try " @for example in ["C25298", "heart rate", "LBORRES", "visit", "odm:NominalOccurrence", "usdm:StudyArm"] { a.tag href=(term_address(example)) { (example) } } }
        } @else {
            @match snapshot.search(term) { Ok(lookup) => (found(&lookup)), Err(error) => (problem(&error)) }
        }
    };
    page("Mappings", &content)
}

fn found(lookup: &Lookup) -> Markup {
    let (chosen, others): (Vec<_>, Vec<_>) =
        lookup.matches.iter().partition(|found| found.is_chosen);
    let rows = html! {
        @for found in &others {
            tr { td { (term_link(&found.term)) } td.long { (found.name) } td { (found.kind) } td { (found.quality.in_words()) } }
        }
    };
    let routes = html! {
        @for route in lookup.chosen_routes() {
            tr { @for term in [&route.subject, &route.through, &route.object] { td { (term_link(term)) } } td { (route.sources.join(", ")) } }
        }
    };
    html! {
        @for found in chosen {
            @let mappings: Vec<_> = lookup.chosen_mappings().filter(|mapping| found.subjects.contains(&mapping.subject)).collect();
            @if let Some(caveat) = found.caveat() { p.none { (caveat) } }
            h2 { (found.name) " " small { (found.term) } }
            dl.numbered { @for [heading, text] in found.facts() { dt { (heading) } dd { (text) } } }
            @if !mappings.is_empty() { (of_subject(&found.term, &mappings)) }
            @if lookup.unmapped.contains(&found.term) && routes.0.is_empty() { p.none { (found.term) " has no mapping." } }
        }
        @if !routes.0.is_empty() { h2 { "Routes over two sets or through a variable, which are not mappings" } (scrolling("Routes", ["Term", "Through", "To", "Sources"], &routes)) }
        @if !others.is_empty() { h2 { "Other matches" } (scrolling("Other matches", ["Term", "Name", "Kind", "Match"], &rows)) }
    }
}

fn of_subject(subject: &str, mappings: &[&Mapping]) -> Markup {
    let (mut broader, mut rest) = (Vec::new(), Vec::new());
    for mapping in mappings {
        let (link, arrow) = match mapping.relation {
            Relation::Exact => ("the same as", Arrow::Both),
            Relation::Close => ("close to", Arrow::Both),
            Relation::Broad | Relation::Narrow => ("is broader than", Arrow::Rightward),
            _ => ("related to", Arrow::None),
        };
        let mark = if mapping.model_labelled {
            " (model-labelled)"
        } else {
            ""
        };
        let side = if mapping.relation == Relation::Broad {
            &mut broader
        } else {
            &mut rest
        };
        side.push(Neighbour {
            name: mapping.object.clone(),
            link: format!("{link}{mark}"),
            address: term_address(&mapping.object),
            arrow,
        });
    }
    let rows = html! {
        @for mapping in mappings {
            tr {
                td { (term_link(&mapping.object)) small { (mapping.object_label.as_deref().unwrap_or_default()) } }
                td.long { (mapping.sentence) @if let Some(missing) = &mapping.missing { small { strong { (missing) } } } small { (mapping.comment.as_deref().unwrap_or_default()) } }
                td { (mapping.how()) small { (mapping.path.join(" → ")) } }
                td { (mapping.sources.join(", ")) }
            }
        }
    };
    html! { (draw(subject, &broader, &rest)) (scrolling("Mappings", ["Term", "Meaning", "How known", "Source"], &rows)) }
}
