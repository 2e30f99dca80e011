//! What every page has around it, and the addresses of pages.

use maud::{DOCTYPE, Markup, html};
use oxhttp::model::StatusCode;

use crate::base::error::{Error, Result};
use crate::enrich::annotations::is_lean;
use crate::export::projections::Overview;
use crate::model::standard::StudyKind::{DataDefinition, Protocol};
use crate::rdf::iri;
use crate::serve::catalog::Snapshot;
use crate::serve::http::Reply;
use crate::serve::study::ServedStudy;

const SECTIONS: [(&str, &str); 4] = [
    ("/", "Studies"),
    ("/diff", "Compare"),
    ("/mappings", "Mappings"),
    ("/query", "Query"),
];

pub(super) struct Page {
    pub(super) title: String,
    pub(super) status: StatusCode,
    pub(super) content: Markup,
}

impl Page {
    pub(super) fn new(title: &str, content: Markup) -> Self {
        Self {
            title: title.to_owned(),
            status: StatusCode::OK,
            content,
        }
    }

    pub(super) fn reply(self) -> Reply {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) " · trialgraph" }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href="/style.css";
                }
                body {
                    a.skip href="#content" { "Skip to the content" }
                    header {
                        a.brand href="/" { "trialgraph" }
                        nav aria-label="Sections" {
                            @for (address, name) in SECTIONS { a href=(address) aria-current=[(name == self.title).then_some("page")] { (name) } }
                        }
                        form action="/" role="search" {
                            input type="search" name="q" placeholder="Search names, labels, codes" aria-label="Search names, labels and codes";
                        }
                    }
                    main #content { (self.content) }
                }
            }
        };
        Reply::new(self.status, "text/html", page.into_string().into_bytes())
    }
}

pub(super) fn address(path: &str, fields: &[(&str, &str)]) -> String {
    format!(
        "{path}?{}",
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(fields)
            .finish()
    )
}

pub(super) fn study_address(name: &str, part: &str) -> String {
    format!("/studies/{}/{part}", iri::segment(name))
        .trim_end_matches('/')
        .to_owned()
}

pub(super) fn node_address(iri: &str) -> String {
    address("/node", &[("iri", iri)])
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

pub(super) fn of_study(entry: &ServedStudy, part: &str, content: &Markup) -> Result<Page> {
    let of_kind: &[_] = match entry.kind() {
        Some(DataDefinition) => &[
            ("", "Datasets"),
            ("casebook", "Casebook"),
            ("variables", "Variables"),
            ("value-level", "Value level"),
            ("codelists", "Code lists"),
            ("methods", "Methods"),
        ],
        None => &[("", "Summary")],
        Some(Protocol) => &[
            ("", "Summary"),
            ("schedule", "Schedule"),
            ("eligibility", "Eligibility"),
            ("objectives", "Objectives"),
        ],
    };
    let has_forms =
        entry.kind() == Some(DataDefinition) && !entry.ask("casebook", &[])?.rows().is_empty();
    let tabs = || {
        of_kind
            .iter()
            .filter(|(tab, _)| *tab != "casebook" || has_forms)
            .chain(&[("findings", "Findings")])
            .chain(entry.kind().map(|_| &("downloads", "Downloads")))
    };
    let page = html! {
        p.kicker { (kind(&entry.overview)) " · " (entry.study.model_name()) }
        h1 { (entry.study.name()) }
        p.lead { (entry.overview.title) }
        @if is_lean(&entry.study.graph) { p.none { "This is a lean study, so the order of its lists may not be the source's." } }
        nav.tabs aria-label="Parts of the study" {
            @for (tab, name) in tabs() { a href=(study_address(entry.study.name(), tab)) aria-current=[(*tab == part).then_some("page")] { (name) } }
            a href=(node_address(entry.study.graph_iri())) { "Graph" }
        }
        (content)
    };
    let name = tabs()
        .find(|(tab, _)| *tab == part)
        .map_or("", |(_, name)| name);
    Ok(Page::new(&format!("{name} · {}", entry.study.name()), page))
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
