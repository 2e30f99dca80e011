//! From the checks' results to findings: each in words, with its place, in the order of the source.

use oxigraph::model::Term;

use super::describe::{Describer, Description};
use super::locate::Locator;
use super::{Finding, Validator};
use crate::rdf::graph::term_text;
use crate::shacl::Outcome;
use crate::{Result, Study};

pub(super) fn findings(
    study: &Study,
    validator: &Validator,
    outcomes: Vec<(Outcome, Option<Description>)>,
) -> Result<Vec<Finding>> {
    let again = if outcomes.is_empty() {
        None
    } else {
        study.converted_again()?
    };
    let locator = Locator::new(again.as_ref().unwrap_or(study)).filter(|_| !outcomes.is_empty());
    let describer = Describer::new(&study.model.0, &study.graph, locator.as_ref());
    // Sorted before they are described, because only the first findings get the costly hints.
    let locate = |(outcome, description): (Outcome, Option<Description>)| {
        let (focus, value) = (
            outcome.focus.as_ref(),
            outcome.value.as_ref().map(Term::as_ref),
        );
        let property = if description.is_none() {
            describer.property(&outcome)
        } else {
            outcome.property().map(Into::into)
        };
        let property = property.as_ref().map(Into::into);
        let location = locator.as_ref().and_then(|locator| match &description {
            None => locator.locate(focus, property, value),
            Some(description) => {
                let inside = description
                    .culprit
                    .as_ref()
                    .and_then(|culprit| locator.locate_inside(value?, culprit.term()));
                inside.or_else(|| locator.locate_value(focus, property, value))
            }
        });
        (location, outcome, description)
    };
    let mut located: Vec<_> = outcomes.into_iter().map(locate).collect();
    located.sort_by_cached_key(|(location, outcome, description)| {
        let rest = format!(
            "{} {} {} {:?} {:?}",
            outcome.focus,
            outcome.component,
            outcome.shape,
            outcome.value,
            description.as_ref().map(|one| &one.text)
        );
        (
            location
                .as_ref()
                .map(|location| (location.line, location.place)),
            description.as_ref().map(|one| one.rule.clone()),
            rest,
        )
    });
    let mut findings = Vec::new();
    for (location, outcome, description) in located {
        let node = study.graph.id(&outcome.focus);
        let Some(description) = description.or_else(|| Some(describer.describe(node?, &outcome)))
        else {
            continue;
        };
        if validator.skips(&description.rule) || validator.skips(description.kind) {
            continue;
        }
        findings.push(Finding {
            severity: outcome.severity(),
            message: describer.message(&outcome, &description),
            rule: description.rule,
            kind: description.kind,
            file: study.file().to_owned(),
            line: location.as_ref().map(|location| location.line),
            node: if outcome.focus.is_named_node() {
                term_text(outcome.focus.as_ref()).to_owned()
            } else {
                outcome.focus.to_string()
            },
            class: node
                .and_then(|node| describer.class(node))
                .map(|class| class.name.clone()),
            id: node.and_then(|node| describer.id(node)).map(str::to_owned),
            hint: description.hint,
            excerpt: location
                .as_ref()
                .and_then(|location| location.excerpt.clone()),
            path: location.map(|location| location.path),
            outcome,
        });
    }
    Ok(findings)
}
