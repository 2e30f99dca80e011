//! The differences between two studies.

use maud::{Markup, html};

use super::frame::{address, choice, node_link, page, paged, problem, scrolling};
use crate::base::{Result, shortened};
use crate::diff::{Change, changes, excerpts};
use crate::serve::{HttpRequest, Reply, Snapshot};

const PAGE_SIZE: usize = 1000;

pub(super) fn show(snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    let (old, new) = (request.get("a"), request.get("b"));
    let content = html! {
        h1 { "Compare two studies" }
        form.filters { (choice("Earlier", "a", old, "Choose…", snapshot.names())) (choice("Later", "b", new, "Choose…", snapshot.names())) button { "Compare" } }
        @if old.is_empty() || new.is_empty() { p.none { "Things are matched by name and content, so new ids alone are no difference." } }
        @else { (table(snapshot, old, new, request).unwrap_or_else(|error| problem(&error))) }
    };
    page("Compare", &content)
}

fn table(snapshot: &Snapshot, old: &str, new: &str, request: &HttpRequest) -> Result<Markup> {
    let changes = changes(
        &snapshot.chosen(old)?.open()?.study,
        &snapshot.chosen(new)?.open()?.study,
    )?;
    let paged = paged(
        &changes,
        PAGE_SIZE,
        "difference",
        &address("/diff", &[("a", old), ("b", new)]),
        request,
    );
    let rows = html! {
        @for change in paged.shown {
            tr {
                td { span.tag.(change.kind.to_string()) { (change.kind) } }
                td { (change.what) }
                td {
                    (node_link(&change.node, if change.name.is_empty() { &change.what } else { &change.name }))
                    small { (change.within.as_deref().unwrap_or_default()) }
                }
                td { (change.attribute.as_deref().unwrap_or_default()) }
                @for text in before_and_after(change) { td.text { (text) } }
            }
        }
    };
    Ok(html! {
        h2 { (paged.summary) }
        (paged.links)
        (scrolling("Differences", ["Change", "What", "Name", "Attribute", "Before", "After"], &rows))
        (paged.links)
    })
}

fn before_and_after(change: &Change) -> [String; 2] {
    match [&change.before, &change.after] {
        [Some(before), Some(after)] => excerpts(before, after),
        unpaired => unpaired.map(|text| shortened(text.as_deref().unwrap_or_default(), 600)),
    }
}
