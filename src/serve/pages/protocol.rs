//! A protocol's summary, eligibility and objectives.

use maud::{Markup, html};

use super::rows::{Row, Rows, grouped, scrolling, table};
use crate::base::error::Result;
use crate::serve::study::ServedStudy;

pub(super) fn summary(entry: &ServedStudy) -> Result<Markup> {
    let studies = Rows::of(entry.ask("studies", &[])?);
    let arms = Rows::of(entry.ask("arms", &["armNode"])?);
    let cells = Rows::of(entry.ask(
        "cells",
        &["designNode", "armNode", "epochNode", "elementNode"],
    )?);
    let interventions = Rows::of(entry.ask("interventions", &["interventionNode"])?);
    let amendments = Rows::of(entry.ask("amendments", &["amendment"])?);
    let facts = [
        ("Sponsor", "sponsor"),
        ("Version", "version"),
        ("Phase", "phase"),
        ("Design", "design"),
        ("Model", "model"),
        ("Blinding", "blinding"),
    ];
    Ok(html! {
        @for row in studies.iter() {
            dl.facts { @for (name, column) in facts { @if !row.text(column).is_empty() { div { dt { (name) } dd { (row.text(column)) } } } } }
        }
        h2 { "Arms by epochs" }
        @for design in grouped(cells.iter(), "designNode") { (arms_by_epochs(&design)) }
        @if cells.iter().next().is_none() { p.none { "None." } }
        h2 { "Arms" }
        (table("Arms", arms.iter(), &[("Arm", "arm", "armNode"), ("Type", "type", ""), ("Description", "description", "")]))
        h2 { "Interventions" }
        (table("Interventions", interventions.iter(), &[
            ("Intervention", "intervention", "interventionNode"), ("Role", "role", ""), ("Administration", "administration", ""),
            ("Dose", "dose", ""), ("Unit", "unit", ""), ("Route", "route", ""), ("Frequency", "frequency", ""),
        ]))
        h2 { "Amendments" }
        (table("Amendments", amendments.iter(), &[
            ("Number", "number", "amendment"), ("Summary", "summary", ""), ("Reason", "reason", ""), ("Further reasons", "furtherReasons", ""),
            ("Scope", "scope", ""), ("Enrolled", "enrolled", ""), ("Unit", "unit", ""),
        ]))
    })
}

fn arms_by_epochs(cells: &[Row<'_>]) -> Markup {
    let epochs = grouped(cells.iter().copied(), "epochNode");
    let rows = html! {
        @for arm in grouped(cells.iter().copied(), "armNode") {
            tr {
                th scope="row" { (arm[0].linked("arm", "armNode")) }
                @for epoch in &epochs {
                    td { @for cell in arm.iter().filter(|cell| cell.text("epochNode") == epoch[0].text("epochNode")) { div.element { (cell.linked("element", "elementNode")) } } }
                }
            }
        }
    };
    scrolling(
        "Arms by epochs",
        ["Arm"]
            .into_iter()
            .chain(epochs.iter().map(|epoch| epoch[0].text("epoch"))),
        &rows,
    )
}

pub(super) fn eligibility(entry: &ServedStudy) -> Result<Markup> {
    let criteria = Rows::of(entry.ask("eligibility", &["criterion"])?);
    Ok(html! {
        @for category in grouped(criteria.iter(), "category") {
            h2 { (category[0].text("category")) }
            dl.numbered { @for row in category { dt { (row.linked("identifier", "criterion")) } dd { @if !row.text("cohort").is_empty() { span.tag { (row.text("cohort")) } " " } (row.text("text")) } } }
        }
        @if criteria.iter().next().is_none() { p.none { "The protocol has no criteria." } }
    })
}

pub(super) fn objectives(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask(
        "objectives",
        &["objectiveNode", "endpointNode", "estimandNode"],
    )?);
    Ok(html! {
        @for objective in grouped(rows.iter(), "objectiveNode") {
            section.objective {
                h2 { (objective[0].linked("level", "objectiveNode")) }
                p.prose { (objective[0].text("objective")) }
                (table("Endpoints", objective.iter().copied().filter(|row| !row.text("endpointNode").is_empty()), &[
                    ("Level", "endpointLevel", "endpointNode"), ("Endpoint", "endpoint", ""),
                    ("Estimand", "estimand", "estimandNode"), ("Population", "population", ""),
                ]))
            }
        }
        @if rows.iter().next().is_none() { p.none { "The protocol has no objectives." } }
    })
}
