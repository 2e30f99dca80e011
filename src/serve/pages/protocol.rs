//! A protocol's summary, eligibility and objectives.

use maud::{Markup, html};

use super::frame::scrolling;
use super::rows::{Row, ask, firsts, grouped, having, heading, matching, table};
use crate::base::Result;
use crate::serve::ServedStudy;

pub(super) fn summary(entry: &ServedStudy) -> Result<Markup> {
    let designs = grouped(&ask(entry, "cells")?, "designNode");
    let tables: [(_, &[_]); 3] = [
        ("arms", &["arm", "type", "description"]),
        (
            "interventions",
            &[
                "intervention",
                "role",
                "administration",
                "dose",
                "unit",
                "route",
                "frequency",
            ],
        ),
        (
            "amendments",
            &[
                "number",
                "summary",
                "reason",
                "furtherReasons",
                "scope",
                "enrolled",
                "unit",
            ],
        ),
    ];
    Ok(html! {
        @for row in ask(entry, "studies")? {
            dl.facts { @for fact in ["sponsor", "version", "phase", "design", "model", "blinding"] {
                @if row.has(fact) { div { dt { (heading(fact)) } dd { (row.text(fact)) } } }
            } }
        }
        h2 { "Arms by epochs" }
        @for cells in &designs { (arms_by_epochs(cells)) }
        @if designs.is_empty() { p.none { "None." } }
        @for (query, variables) in tables { h2 { (heading(query)) } (table(&heading(query), &ask(entry, query)?, variables)) }
    })
}

fn arms_by_epochs(cells: &[Row]) -> Markup {
    let epochs = firsts(cells, "epochNode");
    let rows = html! {
        @for arm in grouped(cells, "armNode") {
            tr {
                th scope="row" { (arm[0].linked("arm")) }
                @for epoch in &epochs {
                    td { @for cell in matching(&arm, "epochNode", epoch.text("epochNode")) { div.element { (cell.linked("element")) } } }
                }
            }
        }
    };
    let names = epochs.iter().map(|epoch| epoch.text("epoch"));
    scrolling("Arms by epochs", ["Arm"].into_iter().chain(names), &rows)
}

pub(super) fn eligibility(entry: &ServedStudy) -> Result<Markup> {
    let criteria = ask(entry, "eligibility")?;
    Ok(html! {
        @for category in grouped(&criteria, "category") {
            h2 { (category[0].text("category")) }
            dl.numbered { @for row in category { dt { (row.linked("identifier")) } dd { @if row.has("cohort") { span.tag { (row.text("cohort")) } " " } (row.text("text")) } } }
        }
        @if criteria.is_empty() { p.none { "The protocol has no criteria." } }
    })
}

pub(super) fn objectives(entry: &ServedStudy) -> Result<Markup> {
    let rows = ask(entry, "objectives")?;
    Ok(html! {
        @for objective in grouped(&rows, "objectiveNode") {
            section.objective {
                h2 { (objective[0].linked("level")) }
                p.prose { (objective[0].text("objective")) }
                (table("Endpoints", &having(&objective, "endpointNode"), &["endpointLevel", "endpoint", "estimand", "population"]))
            }
        }
        @if rows.is_empty() { p.none { "The protocol has no objectives." } }
    })
}
