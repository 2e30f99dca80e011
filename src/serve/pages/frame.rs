//! What every page has around it, the addresses of pages, and the parts that several pages have.

use maud::{DOCTYPE, Markup, html};
use oxhttp::model::StatusCode;

use super::rows::ask;
use crate::base::{Error, Result, counted};
use crate::enrich::is_lean;
use crate::export::projections::Overview;
use crate::model::StudyKind::{DataDefinition, Protocol};
use crate::rdf::iri;
use crate::serve::{HttpRequest, Reply, ServedStudy, Snapshot};

const SECTIONS: [(&str, &str); 4] = [
    ("/", "Studies"),
    ("/diff", "Compare"),
    ("/mappings", "Mappings"),
    ("/query", "Query"),
];

pub(super) fn page(title: &str, content: &Markup) -> Reply {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · trialgraph" }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="/style.css";
            }
            body {
                a.skip href="#content" { "Skip to the content" }
                header {
                    a.brand href="/" { "trialgraph" }
                    nav aria-label="Sections" {
                        @for (address, name) in SECTIONS { a href=(address) aria-current=[(name == title).then_some("page")] { (name) } }
                    }
                    form action="/" role="search" {
                        input type="search" name="q" placeholder="Search names, labels, codes" aria-label="Search names, labels and codes";
                    }
                }
                main #content { (content) }
            }
        }
    };
    Reply::new(StatusCode::OK, "text/html", page.into_string().into_bytes())
}

pub(super) fn failure(status: StatusCode, title: &str, content: &Markup) -> Reply {
    let mut reply = page(title, content);
    reply.status = status;
    reply
}

pub(super) fn not_found(what: &str) -> Reply {
    let content = html! { h1 { "Not found" } p { (what) " " a href="/" { "See the studies." } } };
    failure(StatusCode::NOT_FOUND, "Not found", &content)
}

pub(super) fn download(name: &str, media_type: &str, bytes: Vec<u8>) -> Reply {
    let disposition = format!("attachment; filename=\"{}\"", name.replace('/', "-"));
    Reply::new(StatusCode::OK, media_type, bytes).with(("content-disposition", disposition))
}

pub(super) fn address(path: &str, fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::for_suffix(format!("{path}?"), path.len() + 1)
        .extend_pairs(fields)
        .finish()
}

pub(super) fn study_address(name: &str, part: &str) -> String {
    format!("/studies/{}/{part}", iri::segment(name))
        .trim_end_matches('/')
        .to_owned()
}

pub(super) fn node_address(iri: &str) -> String {
    address("/node", &[("iri", iri)])
}

pub(super) fn part_address(entry: &ServedStudy, part: &str, fields: &[(&str, &str)]) -> String {
    address(&study_address(entry.study.name(), part), fields)
}

pub(super) fn node_link(iri: &str, text: impl maud::Render) -> Markup {
    let parts = form_urlencoded::byte_serialize(iri.as_bytes());
    html! { a href={ "/node?iri=" @for part in parts { (maud::PreEscaped(part)) } } { (text) } }
}

pub(super) fn problem(error: &Error) -> Markup {
    html! { div.problem role="alert" { p { (error) } @if let Some(hint) = error.hint() { p { "Hint: " (hint) } } } }
}

pub(super) fn kind(overview: &Overview) -> &'static str {
    match overview.kind {
        Some(DataDefinition) => "Data definition",
        None => "Graph",
        Some(Protocol) => "Protocol",
    }
}

pub(super) fn of_study(entry: &ServedStudy, part: &str, content: &Markup) -> Result<Reply> {
    let mut tabs = vec![("", "Summary")];
    match entry.kind() {
        Some(DataDefinition) => {
            tabs = vec![("", "Datasets")];
            if !ask(entry, "casebook")?.is_empty() {
                tabs.push(("casebook", "Casebook"));
            }
            tabs.extend([
                ("variables", "Variables"),
                ("value-level", "Value level"),
                ("codelists", "Code lists"),
                ("methods", "Methods"),
            ]);
        }
        Some(Protocol) => tabs.extend([
            ("schedule", "Schedule"),
            ("eligibility", "Eligibility"),
            ("objectives", "Objectives"),
        ]),
        None => {}
    }
    tabs.push(("findings", "Findings"));
    if entry.kind().is_some() {
        tabs.push(("downloads", "Downloads"));
    }
    let content = html! {
        p.kicker { (kind(&entry.overview)) " · " (entry.study.model_name()) }
        h1 { (entry.study.name()) }
        p.lead { (entry.overview.title) }
        @if is_lean(&entry.study.graph) { p.none { "This is a lean study, so the order of its lists may not be the source's." } }
        nav.tabs aria-label="Parts of the study" {
            @for (tab, name) in &tabs { a href=(study_address(entry.study.name(), tab)) aria-current=[(*tab == part).then_some("page")] { (name) } }
            (node_link(entry.study.graph_iri(), "Graph"))
        }
        (content)
    };
    let name = tabs
        .iter()
        .find(|(tab, _)| *tab == part)
        .map_or("", |(_, name)| name);
    Ok(page(&format!("{name} · {}", entry.study.name()), &content))
}

/// A choice among values. The first option stands for no choice.
pub(super) fn choice<'a>(
    label: &str,
    name: &str,
    chosen: &str,
    none: &str,
    values: impl IntoIterator<Item = &'a str>,
) -> Markup {
    html! {
        label { (label)
            select name=(name) {
                option value="" { (none) }
                @for value in values { option value=(value) selected[value == chosen] { (value) } }
            }
        }
    }
}

/// Says what is missing from a page that is about all the studies.
pub(super) fn left_out(snapshot: &Snapshot) -> Markup {
    html! { @if !snapshot.damage.is_empty() { p { "Left out, because of damage in the store:" } } @for error in &snapshot.damage { (problem(error)) } }
}

/// A part that scrolls on its own, by keyboard too.
pub(super) fn region(class: &str, label: &str, content: &Markup) -> Markup {
    html! { div class=(class) tabindex="0" role="region" aria-label=(label) { (content) } }
}

pub(super) fn scrolling(
    label: &str,
    headings: impl IntoIterator<Item = impl maud::Render>,
    rows: &Markup,
) -> Markup {
    if rows.0.is_empty() {
        return html! { p.none { "None." } };
    }
    let table = html! { table { thead { tr { @for heading in headings { th scope="col" { (heading) } } } } tbody { (rows) } } };
    region("scroll", label, &table)
}

/// One page of a long list.
pub(super) struct Paged<'a, T> {
    pub(super) shown: &'a [T],
    /// Such as `1200 findings, of which 501 to 1000`.
    pub(super) summary: String,
    /// To the other pages.
    pub(super) links: Markup,
}

/// The page that the request's field `page` names, or else the nearest page that there is. `address` is
/// that of the first page, and has a `?`.
pub(super) fn paged<'a, T>(
    all: &'a [T],
    size: usize,
    noun: &str,
    address: &str,
    request: &HttpRequest,
) -> Paged<'a, T> {
    let pages = all.len().div_ceil(size).max(1);
    let page = request.get("page").parse().unwrap_or(1).clamp(1, pages);
    let (start, end) = ((page - 1) * size, all.len().min(page * size));
    let mut summary = counted(all.len(), noun);
    if pages > 1 {
        summary += &format!(", of which {} to {end}", start + 1);
    }
    let link = |other: usize, name| html! { a.tag href={ (address) "&page=" (other) } { (name) } };
    let links = html! { @if pages > 1 {
        nav.tags aria-label="Pages" {
            @if page > 1 { (link(1, "First")) (link(page - 1, "Previous")) }
            span { "Page " (page) " of " (pages) }
            @if page < pages { (link(page + 1, "Next")) (link(pages, "Last")) }
        }
    } };
    Paged {
        shown: &all[start..end],
        summary,
        links,
    }
}
