//! The differences between two studies.

use maud::{Markup, html};

use super::frame::{Page, choice, node_address, problem};
use super::rows::scrolling;
use crate::base::text::counted;
use crate::base::wording::shortened;
use crate::diff::Change;
use crate::serve::http::HttpRequest;
use crate::studies::live::catalog::Snapshot;

const MOST_SHOWN: usize = 1000;

pub(super) fn page(snapshot: &Snapshot, request: &HttpRequest) -> Page {
    let names = || snapshot.names();
    let (old, new) = (request.get("a"), request.get("b"));
    let study = |name| snapshot.chosen(name)?.open();
    let changes =
        (!old.is_empty() && !new.is_empty()).then(|| study(old)?.study.diff(&study(new)?.study));
    let content = html! {
        h1 { "Compare two studies" }
        form.filters { (choice("Earlier", "a", old, "Choose…", names())) (choice("Later", "b", new, "Choose…", names())) button { "Compare" } }
        @match changes {
            None => p.none { "Things are matched by name and content, so new ids alone are no difference." },
            Some(Ok(changes)) => (table(&changes)),
            Some(Err(error)) => (problem(&error)),
        }
    };
    Page::new("Compare", content)
}

fn table(changes: &[Change]) -> Markup {
    let rows = html! {
        @for change in changes.iter().take(MOST_SHOWN) {
            tr {
                td { span.tag.(change.kind.to_string()) { (change.kind) } }
                td { (change.what) }
                td {
                    a href=(node_address(&change.node)) { @if change.name.is_empty() { (change.what) } @else { (change.name) } }
                    small { (change.within.as_deref().unwrap_or_default()) }
                }
                td { (change.attribute.as_deref().unwrap_or_default()) }
                @for text in before_and_after(change) { td.text { (text) } }
            }
        }
    };
    html! {
        h2 { (counted(changes.len(), "difference")) @if changes.len() > MOST_SHOWN { ", of which the first " (MOST_SHOWN) } }
        (scrolling("Differences", ["Change", "What", "Name", "Attribute", "Before", "After"], &rows))
    }
}

fn before_and_after(change: &Change) -> [String; 2] {
    match [&change.before, &change.after] {
        [Some(before), Some(after)] => crate::diff::excerpts(before, after),
        unpaired => unpaired.map(|text| shortened(text.as_deref().unwrap_or_default(), 600)),
    }
}
