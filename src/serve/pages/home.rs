//! The list of studies, and the search.

use maud::{Markup, html};

use super::frame::{Page, kind, left_out, node_address, study_address, title};
use super::node::{class_of, name_of};
use super::rows::{Rows, scrolling};
use crate::Result;
use crate::base::text::counted;
use crate::serve::catalog::{ServedStudy, Snapshot};
use crate::serve::http::HttpRequest;

const MOST_HITS: usize = 200;

pub(super) fn page(snapshot: &Snapshot, request: &HttpRequest) -> Result<Page> {
    let (written, mut cards) = (request.get("q").trim(), Vec::new());
    let wanted = written.to_lowercase();
    for entry in &snapshot.entries {
        let title = title(entry)?;
        if [entry.study.name(), &title]
            .iter()
            .any(|text| text.to_lowercase().contains(&wanted))
        {
            cards.push(card(entry, &title)?);
        }
    }
    let content = html! {
        h1 { @if wanted.is_empty() { "Studies" } @else { "Search for “" (written) "”" } }
        @if snapshot.entries.is_empty() { p.none { "No study yet. " code { "trialgraph load FILE" } " adds one; then reload this page." } }
        (left_out(snapshot))
        ul.cards { @for card in cards { (card) } }
        @if !wanted.is_empty() { (hits(snapshot, &wanted)) }
    };
    Ok(Page::new("Studies", content))
}

fn card(entry: &ServedStudy, title: &str) -> Result<Markup> {
    let summary = Rows::of(entry.ask("studies", &[])?);
    let facts = summary
        .iter()
        .take(1)
        .flat_map(|row| ["sponsor", "phase"].map(|column| row.text(column)));
    Ok(html! {
        li {
            p.kicker { (kind(entry)) " · " (entry.study.model_name()) }
            h2 { a href=(study_address(entry, "")) { (entry.study.name()) } }
            p { (title) }
            p.tags {
                @for fact in facts.filter(|fact| !fact.is_empty()) { span.tag { (fact) } }
                @if entry.stored().is_some_and(|stored| stored.is_unchecked()) { span.tag { "not checked when loaded" } }
                @if let Some(stored) = entry.stored().filter(|stored| stored.counts.violations > 0) {
                    a.tag.violation href=(study_address(entry, "findings")) { (counted(stored.counts.violations, "violation")) }
                }
            }
        }
    })
}

fn hits(snapshot: &Snapshot, wanted: &str) -> Markup {
    let finder = memchr::memmem::Finder::new(wanted);
    let mut hits: Vec<_> = (snapshot.entries.iter())
        .flat_map(|entry| {
            entry
                .words
                .iter()
                .filter(|(text, ..)| finder.find(text.as_bytes()).is_some())
                .map(move |word| (entry, word))
        })
        .collect();
    hits.dedup_by_key(|(entry, (_, node, _))| (entry.study.name(), *node));
    hits.sort_by_key(|(_, (text, ..))| text.len() != wanted.len());
    let rows = html! {
        @for (entry, (_, node, literal)) in hits.iter().take(MOST_HITS) {
            @let graph = &entry.study.graph;
            tr {
                td { a href=(node_address(graph.text(*node))) { (name_of(graph, *node)) } }
                td { (class_of(graph, *node)) }
                td { (graph.text(*literal)) }
                td { a href=(study_address(entry, "")) { (entry.study.name()) } }
            }
        }
    };
    html! {
        h2 { (counted(hits.len(), "hit")) " within studies" @if hits.len() > MOST_HITS { ", of which the first " (MOST_HITS) } }
        (scrolling("Hits", ["Name", "Class", "Text found", "Study"], &rows))
    }
}
