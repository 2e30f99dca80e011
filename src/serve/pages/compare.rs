//! The differences between two studies.

use maud::{Markup, html};

use super::frame::{Page, address, choice, node_address, problem};
use super::paging::Paging;
use super::rows::scrolling;
use crate::base::wording::shortened;
use crate::diff::Change;
use crate::serve::catalog::Snapshot;
use crate::serve::http::HttpRequest;

const PAGE_SIZE: usize = 1000;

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
            Some(Ok(changes)) => (table(&Paging::new(&changes, PAGE_SIZE, request), &address("/diff", &[("a", old), ("b", new)]))),
            Some(Err(error)) => (problem(&error)),
        }
    };
    Page::new("Compare", content)
}

fn table(paging: &Paging<'_, Change>, address: &str) -> Markup {
    let rows = html! {
        @for change in paging.shown() {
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
        h2 { (paging.summary("difference")) }
        (paging.links(address))
        (scrolling("Differences", ["Change", "What", "Name", "Attribute", "Before", "After"], &rows))
        (paging.links(address))
    }
}

fn before_and_after(change: &Change) -> [String; 2] {
    match [&change.before, &change.after] {
        [Some(before), Some(after)] => crate::diff::excerpts(before, after),
        unpaired => unpaired.map(|text| shortened(text.as_deref().unwrap_or_default(), 600)),
    }
}
