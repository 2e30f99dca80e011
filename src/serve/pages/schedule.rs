//! The schedule of activities as a grid, and the way from a cell to the variables that record it.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::frame::{address, node_address, study_address};
use super::node::name_of;
use super::rows::{Row, Rows, grouped, scrolling, table};
use crate::base::error::{Error, Result};
use crate::rdf::vocabulary::tg;
use crate::serve::catalog::Snapshot;
use crate::serve::http::HttpRequest;
use crate::serve::study::ServedStudy;

const NODES: [&str; 4] = [
    "timelineNode",
    "instanceNode",
    "activityNode",
    "activityOrder",
];

pub(super) fn grids(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask("schedule", &NODES)?);
    let (scheduled, others): (Vec<_>, Vec<_>) = rows
        .iter()
        .partition(|row| !row.text("instanceNode").is_empty());
    Ok(html! {
        @for timeline in grouped(scheduled, "timelineNode") { h2 { (timeline[0].text("timeline")) } (grid(entry, &timeline)) }
        @if !others.is_empty() {
            h2 { "At no visit" }
            (table("At no visit", others, &[("Activity", "activity", "activityNode"), ("Condition", "condition", ""), ("Calls", "calls", "")]))
        }
        @if rows.iter().next().is_none() { p.none { "The protocol schedules no activity." } }
    })
}

/// The conditions and calls of a grid, each with a number, as a protocol's footnotes have.
struct Footnotes(IndexSet<String>);

impl Footnotes {
    fn texts(cell: &Row<'_>) -> Vec<String> {
        let calls = Some(cell.text("calls")).filter(|calls| !calls.is_empty());
        let conditions = cell.text("condition").lines().map(str::to_owned);
        conditions
            .chain(calls.map(|calls| format!("Follows the timeline {calls}")))
            .collect()
    }

    fn marks(&self, cell: &Row<'_>) -> Markup {
        let texts = Self::texts(cell);
        let numbers: Vec<_> = texts
            .iter()
            .filter_map(|text| Some((self.0.get_index_of(text)? + 1).to_string()))
            .collect();
        html! { @if !numbers.is_empty() { sup title=(texts.join("\n")) { (numbers.join(",")) } } }
    }
}

fn visit(row: Row<'_>) -> &str {
    Some(row.text("visit"))
        .filter(|visit| !visit.is_empty())
        .unwrap_or(row.text("instance"))
}

fn grid(entry: &ServedStudy, cells: &[Row<'_>]) -> Markup {
    let instances: Vec<_> = grouped(cells.iter().copied(), "instanceNode")
        .into_iter()
        .map(|cells| cells[0])
        .collect();
    let (planned, empty): (Vec<_>, Vec<_>) = cells
        .iter()
        .copied()
        .partition(|cell| !cell.text("activityNode").is_empty());
    let mut activities = grouped(planned, "activityNode");
    activities.sort_by_key(|cells| cells[0].text("activityOrder").parse::<usize>().ok());
    let footnotes = Footnotes(
        empty
            .iter()
            .chain(activities.iter().flatten())
            .flat_map(Footnotes::texts)
            .collect(),
    );
    let link = |cell: &Row<'_>, at: &str| {
        address(
            &study_address(entry.study.name(), "activity"),
            &[("iri", cell.text("activityNode")), ("at", at)],
        )
    };
    html! {
        div.scroll.tall tabindex="0" role="region" aria-label=(cells[0].text("timeline")) {
            table.grid {
                thead {
                    @if instances.iter().any(|instance| !instance.text("epoch").is_empty()) {
                        tr.epochs {
                            td.first {}
                            @for run in instances.chunk_by(|a, b| a.text("epoch") == b.text("epoch")) { th scope="colgroup" colspan=(run.len()) { (run[0].text("epoch")) } }
                        }
                    }
                    tr {
                        th.first scope="col" { "Activity" }
                        @for instance in &instances {
                            th scope="col" {
                                a href=(node_address(instance.text("instanceNode"))) { (visit(*instance)) }
                                @if instance.text("activityNode").is_empty() { (footnotes.marks(instance)) }
                                @if visit(*instance) != instance.text("instance") { small.instance { (instance.text("instance")) } }
                                @for column in ["timing", "relative", "window"] { small { (instance.text(column)) } }
                            }
                        }
                    }
                }
                tbody {
                    @for cells in &activities {
                        tr {
                            th.first scope="row" { a href=(link(&cells[0], "")) { (cells[0].text("activity")) } small { (cells[0].text("includes")) } }
                            @for instance in &instances {
                                @let cell = cells.iter().find(|cell| cell.text("instanceNode") == instance.text("instanceNode"));
                                td { @if let Some(cell) = cell {
                                    a.mark href=(link(cell, cell.text("instanceNode"))) aria-label={ (cell.text("activity")) " at " (visit(*cell)) } { "●" (footnotes.marks(cell)) }
                                } }
                            }
                        }
                    }
                }
            }
        }
        @if !footnotes.0.is_empty() { ol.footnotes { @for text in &footnotes.0 { li { (text) } } } }
    }
}

/// The data definitions that are linked to the protocol, even weakly.
fn partners(snapshot: &Snapshot, entry: &ServedStudy) -> Result<Vec<std::sync::Arc<ServedStudy>>> {
    let links = snapshot.pairs()?;
    let protocol = links.id(&entry.study.iri);
    let to_protocol = links
        .subjects()
        .iter()
        .filter(|link| protocol.is_some() && links.object(**link, tg::TO) == protocol);
    let definitions: Vec<_> = to_protocol
        .filter_map(|link| Some(links.text(links.object(*link, tg::FROM)?)))
        .collect();
    let studies = snapshot.studies.iter();
    studies
        .filter(|other| definitions.contains(&other.graph_iri.as_str()))
        .map(|other| other.open())
        .collect()
}

pub(super) fn activity(
    snapshot: &Snapshot,
    entry: &ServedStudy,
    request: &HttpRequest,
) -> Result<Markup> {
    let (iri, graph) = (request.get("iri"), &entry.study.graph);
    let node = graph
        .id(oxigraph::model::NamedNodeRef::new_unchecked(iri))
        .ok_or_else(|| Error::usage("the study has no such activity"))?;
    let is_own = |row: &Row<'_>| row.text("activityNode") == iri;
    let schedule = Rows::of(entry.ask("schedule", &NODES)?);
    let concepts =
        Rows::of(entry.ask("concepts", &["activityNode", "conceptNode", "propertyNode"])?);
    let trace = |other: &ServedStudy| {
        entry
            .ask_with(
                Some(other),
                "trace",
                &["activityNode", "propertyNode", "item"],
            )
            .map(Rows::of)
    };
    let traces = partners(snapshot, entry)?
        .iter()
        .map(|other| trace(other))
        .collect::<Result<Vec<_>>>()?;
    let traced: Vec<_> = traces.iter().flat_map(Rows::iter).filter(is_own).collect();
    let properties = |concept: &[Row<'_>]| {
        html! {
            @for row in concept.iter().filter(|row| !row.text("propertyNode").is_empty()) {
                @let variables = grouped(traced.iter().copied().filter(|found| found.text("propertyNode") == row.text("propertyNode")), "item");
                tr {
                    td { (row.linked("property", "propertyNode")) @if row.text("enabled") == "false" { " " span.tag.warning { "disabled" } } }
                    td {
                        @for found in variables.iter().map(|rows| rows[0]) {
                            div { a href=(node_address(found.text("item"))) { (found.text("dataset")) "." (found.text("variable")) } " " span.tag { (found.text("evidence")) }
                                @if traces.len() > 1 { " in " (found.text("dataStudy")) } }
                        }
                        @if variables.is_empty() { span.none { "No variable" } }
                    }
                }
            }
        }
    };
    let concepts = grouped(concepts.iter().filter(is_own), "conceptNode");
    Ok(html! {
        h2 { a href=(node_address(iri)) { (name_of(graph, node)) } }
        p.tags { @for row in schedule.iter().filter(is_own).filter(|row| !visit(*row).is_empty()) { span.tag.chosen[row.text("instanceNode") == request.get("at")] { (visit(row)) } } }
        @if concepts.is_empty() { p.none { "The activity names no biomedical concept." } }
        @else if traces.is_empty() { p.none { "No data definition here is paired with this protocol, so no variable is shown." } }
        @for concept in &concepts {
            h3 { (concept[0].linked("concept", "conceptNode")) " " small { (concept[0].text("code")) } }
            (scrolling("Properties", ["Property", "Recorded in"], &properties(concept)))
        }
    })
}
