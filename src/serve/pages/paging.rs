//! A long list, a page at a time.

use maud::{Markup, html};

use crate::base::text::counted;
use crate::serve::http::HttpRequest;

pub(super) struct Paging<'a, T> {
    all: &'a [T],
    size: usize,
    /// Counted from 1.
    page: usize,
    pages: usize,
}

impl<'a, T> Paging<'a, T> {
    /// The page that the request's field `page` names, or else the nearest page that there is.
    pub(super) fn new(all: &'a [T], size: usize, request: &HttpRequest) -> Self {
        let pages = all.len().div_ceil(size).max(1);
        let page = request.get("page").parse().unwrap_or(1).clamp(1, pages);
        Self {
            all,
            size,
            page,
            pages,
        }
    }

    pub(super) fn shown(&self) -> &'a [T] {
        self.all
            .chunks(self.size)
            .nth(self.page - 1)
            .unwrap_or_default()
    }

    /// Such as `1200 findings, of which 501 to 1000`.
    pub(super) fn summary(&self, noun: &str) -> String {
        let (count, before) = (counted(self.all.len(), noun), (self.page - 1) * self.size);
        match self.pages {
            1 => count,
            _ => format!(
                "{count}, of which {} to {}",
                before + 1,
                before + self.shown().len()
            ),
        }
    }

    /// Links to the other pages. `address` is that of the first page, and has a `?`.
    pub(super) fn links(&self, address: &str) -> Markup {
        let link = |page: usize, name: &str| {
            html! {
                @if page != self.page && (1..=self.pages).contains(&page) { a.tag href={ (address) "&page=" (page) } { (name) } }
            }
        };
        html! { @if self.pages > 1 {
            nav.tags aria-label="Pages" {
                (link(1, "First")) (link(self.page - 1, "Previous"))
                span { "Page " (self.page) " of " (self.pages) }
                (link(self.page + 1, "Next")) (link(self.pages, "Last"))
            }
        } }
    }
}
