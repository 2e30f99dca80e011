//! The list of studies, and the search.

use maud::{Markup, html};
use rayon::prelude::*;

use super::frame::{kind, left_out, page, scrolling, study_address};
use super::node::node_cells;
use crate::base::{Result, counted};
use crate::serve::{HttpRequest, ListedStudy, Reply, Snapshot};
use crate::store::{Digest, searched};

const MOST_HITS: usize = 200;
/// A search opens this many of the studies that have hits.
const MOST_OPENED: usize = 20;

pub(super) fn show(snapshot: &Snapshot, request: &HttpRequest) -> Result<Reply> {
    let written = request.get("q").trim();
    let wanted = written.to_lowercase();
    let fits = |study: &ListedStudy| {
        [&study.name, &study.overview.title]
            .iter()
            .any(|text| text.to_lowercase().contains(&wanted))
    };
    let content = html! {
        h1 { @if wanted.is_empty() { "Studies" } @else { "Search for “" (written) "”" } }
        @if snapshot.studies.is_empty() { p.none { "No study yet. " code { "trialgraph load FILE" } " adds one; then reload this page." } }
        (left_out(snapshot))
        ul.cards { @for study in snapshot.studies.iter().filter(|study| fits(study)) { (card(study)) } }
        @if !wanted.is_empty() { (hits(snapshot, &wanted)?) }
    };
    Ok(page("Studies", &content))
}

fn card(study: &ListedStudy) -> Markup {
    html! {
        li {
            p.kicker { (kind(&study.overview)) " · " (study.model_name) }
            h2 { a href=(study_address(&study.name, "")) { (study.name) } }
            p { (study.overview.title) }
            p.tags {
                @for fact in &study.overview.facts { span.tag { (fact) } }
                @if study.stored().is_some_and(|stored| stored.is_unchecked()) { span.tag { "not checked when loaded" } }
                @if let Some(stored) = study.stored().filter(|stored| stored.counts.violations > 0) {
                    a.tag.violation href=(study_address(&study.name, "findings")) { (counted(stored.counts.violations, "violation")) }
                }
            }
        }
    }
}

/// The studies that have the text. Studies in which the text is a whole name come first.
fn holders<'a>(snapshot: &'a Snapshot, wanted: &str) -> Result<Vec<&'a ListedStudy>> {
    let whole = format!("\n{wanted}\n");
    let found = snapshot.studies.par_iter().map(|study| {
        let words = study.digest(Digest::Words)?;
        Ok(words
            .contains(wanted)
            .then(|| (!words.contains(&whole), &**study)))
    });
    let mut found: Vec<_> = found.filter_map(Result::transpose).collect::<Result<_>>()?;
    found.sort_by_key(|(is_part, _)| *is_part);
    Ok(found.into_iter().map(|(_, study)| study).collect())
}

fn hits(snapshot: &Snapshot, wanted: &str) -> Result<Markup> {
    let holders = holders(snapshot, wanted)?;
    let (first, others) = holders.split_at(holders.len().min(MOST_OPENED));
    let open = first
        .par_iter()
        .map(|study| study.open())
        .collect::<Result<Vec<_>>>()?;
    let hits = open.par_iter().flat_map_iter(|open| {
        let study = &open.study;
        let texts = searched(&study.graph)
            .map(move |found| (study, found.subject, study.graph.text(found.object)));
        texts.filter(|(.., text)| text.to_lowercase().contains(wanted))
    });
    let mut hits: Vec<_> = hits.collect();
    hits.dedup_by_key(|(study, node, _)| (study.name(), *node));
    hits.sort_by_key(|(.., text)| text.len() != wanted.len());
    let rows = html! {
        @for (study, node, text) in hits.iter().take(MOST_HITS) {
            tr {
                (node_cells(&study.graph, *node))
                td { (text) }
                td { a href=(study_address(study.name(), "")) { (study.name()) } }
            }
        }
    };
    Ok(html! {
        h2 {
            (counted(hits.len(), "hit")) " within " @if others.is_empty() { "studies" } @else { "the first " (counted(first.len(), "study")) }
            @if hits.len() > MOST_HITS { ", of which the first " (MOST_HITS) }
        }
        (scrolling("Hits", ["Name", "Class", "Text found", "Study"], &rows))
        @if !others.is_empty() {
            h2 { "Also in " (counted(others.len(), "more study")) }
            p.tags { @for study in others { a.tag href=(study_address(&study.name, "")) { (study.name) } } }
        }
    })
}
