//! What a term is in other standards.

use maud::{Markup, html};

use super::diagram::{Arrow, Neighbour, draw};
use super::frame::{Page, address, problem};
use super::rows::scrolling;
use crate::serve::catalog::Snapshot;
use crate::serve::http::HttpRequest;
use crate::{Lookup, Mapping, Relation};

pub(super) fn term_address(term: &str) -> String {
    address("/mappings", &[("term", term)])
}

pub(super) fn page(snapshot: &Snapshot, request: &HttpRequest) -> Page {
    let term = request.get("term").trim();
    let content = html! {
        h1 { "Mappings" }
        form.filters { label { "Class, attribute or code" input name="term" value=(term) size="34" required; } button { "Look up" } }
        @if term.is_empty() {
            p.tags { "Try " @for example in ["odm:NominalOccurrence", "usdm:Code", "fhir:Encounter"] { a.tag href=(term_address(example)) { (example) } } }
        } @else {
            @match snapshot.mappings.lookup(term) { Ok(lookup) => (found(&lookup)), Err(error) => (problem(&error)) }
        }
    };
    Page::new("Mappings", content)
}

fn found(lookup: &Lookup) -> Markup {
    let mut subjects: Vec<_> = lookup
        .mappings
        .iter()
        .map(|mapping| &mapping.subject)
        .collect();
    subjects.sort();
    subjects.dedup();
    html! {
        @for subject in subjects { (of_subject(subject, &lookup.mappings.iter().filter(|mapping| mapping.subject == *subject).collect::<Vec<_>>())) }
        @for term in &lookup.unmapped { p.none { (term) " has no mapping." } }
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
        let side = if mapping.relation == Relation::Broad {
            &mut broader
        } else {
            &mut rest
        };
        side.push(Neighbour {
            name: mapping.object.clone(),
            link: link.to_owned(),
            address: term_address(&mapping.object),
            arrow,
        });
    }
    let rows = html! {
        @for mapping in mappings {
            tr {
                td { a href=(term_address(&mapping.object)) { (mapping.object) } small { (mapping.object_label.as_deref().unwrap_or_default()) } }
                td.long { (mapping.sentence) small { (mapping.comment.as_deref().unwrap_or_default()) } }
                td { (format!("{:?}", mapping.derivation).to_lowercase()) small { (mapping.path.join(" → ")) } }
                td { (mapping.sources.join(", ")) }
            }
        }
    };
    html! { h2 { (subject) } (draw(subject, &broader, &rest)) (scrolling("Mappings", ["Term", "Meaning", "How known", "Source"], &rows)) }
}
