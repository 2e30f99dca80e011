//! From a graph to findings, through the model's shapes.

mod describe;
mod engine;
mod locate;
mod render;
mod report;
mod tally;

use describe::Describer;
pub(crate) use engine::ShapeCache;
use locate::Locator;
use oxigraph::model::Term;
pub use render::ReportFormat;
pub use report::{Counts, Finding, Report, Severity};
pub(crate) use tally::{tally, too_many};

use crate::graph::term_text;
use crate::study::Origin;
use crate::{Result, Study};

pub(crate) fn validate(study: &Study) -> Result<Report> {
    let (schema, graph) = (&*study.model.0, &study.graph);
    let outcomes = engine::run(schema, graph)?;
    let is_checked = |node: &&_| schema.class_of(graph, **node).is_some_and(|class| class != schema.document());
    let nodes = graph.subjects().iter().filter(is_checked).count();
    if outcomes.is_empty() {
        return Ok(Report { findings: Vec::new(), nodes, studies: 1 });
    }

    // A stored graph has no places: its source, converted again, gives them.
    let again = match &study.origin {
        Origin::Stored(stored) => stored.convert_again(study)?,
        Origin::Converted { .. } => None,
    };
    let locator = Locator::new(again.as_ref().unwrap_or(study));
    let describer = Describer::new(schema, graph, locator.as_ref());
    let mut findings = Vec::new();
    for outcome in outcomes {
        let Some(node) = graph.id(&outcome.focus) else { continue };
        let (path, value) =
            (outcome.path.as_ref().map(|path| path.as_ref().into()), outcome.value.as_ref().map(Term::as_ref));
        let location = locator.as_ref().and_then(|locator| locator.locate(outcome.focus.as_ref(), path, value));
        let description = describer.describe(node, &outcome);
        let order = location.as_ref().map(|location| (location.line, location.place));
        let finding = Finding {
            severity: outcome.severity,
            rule: description.rule.to_owned(),
            message: format!("{}: {}", describer.node(node), description.text),
            file: study.file().to_owned(),
            line: location.as_ref().map(|location| location.line),
            node: term_text(outcome.focus.as_ref()).to_owned(),
            class: describer.class(node).map(|class| class.name.clone()),
            id: describer.id(node).map(str::to_owned),
            hint: description.hint,
            excerpt: location.as_ref().and_then(|location| location.excerpt.clone()),
            path: location.map(|location| location.path),
            outcome,
        };
        findings.push((order, finding));
    }
    findings
        .sort_by(|(a, first), (b, second)| (a, &first.node, &first.message).cmp(&(b, &second.node, &second.message)));
    Ok(Report { findings: findings.into_iter().map(|(_, finding)| finding).collect(), nodes, studies: 1 })
}
