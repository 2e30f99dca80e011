//! The schedule of activities as a grid, and the way from a cell to the variables that record it.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::frame::{node_link, part_address, region, scrolling};
use super::node::name_of;
use super::rows::{Row, ask, ask_with, firsts, grouped, having, matching, table};
use crate::base::{Error, Result, joined};
use crate::rdf::{named_ref, tg};
use crate::serve::{HttpRequest, ServedStudy, Snapshot};

pub(super) fn grids(entry: &ServedStudy) -> Result<Markup> {
    let rows = ask(entry, "schedule")?;
    let others = matching(&rows, "instanceNode", "");
    Ok(html! {
        @for timeline in grouped(&having(&rows, "instanceNode"), "timelineNode") { h2 { (timeline[0].text("timeline")) } (grid(entry, &timeline)) }
        @if !others.is_empty() { h2 { "At no visit" } (table("At no visit", &others, &["activity", "condition", "calls"])) }
        @if rows.is_empty() { p.none { "The protocol schedules no activity." } }
    })
}

/// The conditions and calls of a cell. Each gets a number, as a protocol's footnotes have.
fn footnotes_of(cell: &Row) -> Vec<String> {
    let mut texts = Vec::from_iter(cell.text("condition").lines().map(str::to_owned));
    if cell.has("calls") {
        texts.push(format!("Follows the timeline {}", cell.text("calls")));
    }
    texts
}

fn visit(row: &Row) -> &str {
    row.text_or("visit", "instance")
}

fn grid(entry: &ServedStudy, cells: &[Row]) -> Markup {
    let instances = firsts(cells, "instanceNode");
    let mut activities = grouped(&having(cells, "activityNode"), "activityNode");
    activities.sort_by_key(|cells| cells[0].text("activityOrder").parse::<usize>().ok());
    let in_order = [matching(cells, "activityNode", ""), activities.concat()].concat();
    let footnotes: IndexSet<_> = in_order.iter().flat_map(footnotes_of).collect();
    let marks = |cell: &Row| {
        let texts = footnotes_of(cell);
        let numbers = texts
            .iter()
            .filter_map(|text| Some((footnotes.get_index_of(text)? + 1).to_string()));
        html! { @if !texts.is_empty() { sup title=(texts.join("\n")) { (joined(numbers, ",")) } } }
    };
    let link = |cell: &Row, at: &str| {
        part_address(
            entry,
            "activity",
            &[("iri", cell.text("activityNode")), ("at", at)],
        )
    };
    let grid = html! {
        table.grid {
            thead {
                @if !having(&instances, "epoch").is_empty() {
                    tr.epochs {
                        td.first {}
                        @for run in instances.chunk_by(|a, b| a.text("epoch") == b.text("epoch")) { th scope="colgroup" colspan=(run.len()) { (run[0].text("epoch")) } }
                    }
                }
                tr {
                    th.first scope="col" { "Activity" }
                    @for instance in &instances {
                        th scope="col" {
                            (node_link(instance.text("instanceNode"), visit(instance)))
                            @if !instance.has("activityNode") { (marks(instance)) }
                            @if visit(instance) != instance.text("instance") { small.instance { (instance.text("instance")) } }
                            @for variable in ["timing", "relative", "window"] { small { (instance.text(variable)) } }
                        }
                    }
                }
            }
            tbody {
                @for cells in &activities {
                    tr {
                        th.first scope="row" { a href=(link(&cells[0], "")) { (cells[0].text("activity")) } small { (cells[0].text("includes")) } }
                        @for at in instances.iter().map(|instance| instance.text("instanceNode")) {
                            td { @if let Some(cell) = matching(cells, "instanceNode", at).first() {
                                a.mark href=(link(cell, at)) aria-label={ (cell.text("activity")) " at " (visit(cell)) } { "●" (marks(cell)) }
                            } }
                        }
                    }
                }
            }
        }
    };
    html! {
        (region("scroll tall", cells[0].text("timeline"), &grid))
        @if !footnotes.is_empty() { ol.footnotes { @for text in &footnotes { li { (text) } } } }
    }
}

/// The rows of the query `trace`, for each data definition that is linked to the protocol, even weakly.
fn traces(snapshot: &Snapshot, entry: &ServedStudy) -> Result<Vec<Vec<Row>>> {
    let (links, mut traces) = (snapshot.pairs()?, Vec::new());
    let end = |link, property| Some(links.text(links.object(link, property)?));
    let to_protocol = links
        .subjects()
        .iter()
        .filter(|link| end(**link, tg::TO) == Some(entry.study.graph_iri()));
    let definitions = Vec::from_iter(to_protocol.filter_map(|link| end(*link, tg::FROM)));
    for other in &snapshot.studies {
        if definitions.contains(&other.graph_iri.as_str()) {
            traces.push(ask_with(entry, Some(&*other.open()?), "trace")?);
        }
    }
    Ok(traces)
}

pub(super) fn activity(
    snapshot: &Snapshot,
    entry: &ServedStudy,
    request: &HttpRequest,
) -> Result<Markup> {
    let (iri, graph) = (request.get("iri"), &entry.study.graph);
    let node = graph
        .id(named_ref(iri))
        .ok_or_else(|| Error::usage("the study has no such activity"))?;
    let own = |rows: Vec<Row>| matching(&rows, "activityNode", iri);
    let traces = traces(snapshot, entry)?;
    let traced = own(traces.concat());
    let properties = |concept: &[Row]| {
        html! {
            @for row in firsts(&having(concept, "propertyNode"), "propertyNode") {
                @let variables = firsts(&matching(&traced, "propertyNode", row.text("propertyNode")), "item");
                tr {
                    td { (row.linked("property")) @if row.text("enabled") == "false" { " " span.tag.warning { "disabled" } } }
                    td {
                        @for found in &variables {
                            div { (node_link(found.text("item"), [found.text("dataset"), found.text("variable")].join("."))) " " span.tag { (found.text("evidence")) }
                                @if traces.len() > 1 { " in " (found.text("dataStudy")) } }
                        }
                        @if variables.is_empty() { span.none { "No variable" } }
                    }
                }
            }
        }
    };
    let concepts = grouped(&own(ask(entry, "concepts")?), "conceptNode");
    Ok(html! {
        h2 { (node_link(iri, name_of(graph, node))) }
        p.tags { @for row in own(ask(entry, "schedule")?) { @if !visit(&row).is_empty() { span.tag.chosen[row.text("instanceNode") == request.get("at")] { (visit(&row)) } } } }
        @if concepts.is_empty() { p.none { "The activity names no biomedical concept." } }
        @else if traces.is_empty() { p.none { "No data definition here is paired with this protocol, so no variable is shown." } }
        @for concept in &concepts {
            h3 { (concept[0].linked("concept")) " " small { (concept[0].text("code")) } }
            (scrolling("Properties", ["Property", "Recorded in"], &properties(concept)))
        }
    })
}
