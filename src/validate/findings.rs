//! From the checks' results to findings: each in words, with its place, in the order of the source.

use oxigraph::model::Term;

use super::describe::{Describer, Description};
use super::locate::{Location, Locator};
use super::report::Identity;
use super::run::Run;
use super::xml::{XmlFault, check as xml};
use super::{Finding, conformance, fingerprint};
use crate::base::error::Result;
use crate::rdf::graph::term_text;
use crate::shacl::Outcome;
use crate::xsd::Problem;

const METHOD_RULE: &str = "derived-has-method";

struct Located {
    location: Option<Location>,
    outcome: Outcome,
    description: Option<Description>,
    /// Only for a fault of the XML.
    problem: Option<Problem>,
}

impl Run<'_> {
    pub(super) fn findings(
        &self,
        outcomes: Vec<(Outcome, Option<Description>)>,
        faults: Vec<XmlFault>,
    ) -> Result<Vec<Finding>> {
        if outcomes.is_empty() && faults.is_empty() {
            return Ok(Vec::new());
        }
        let again = self.study.converted_again()?;
        let locator = Locator::new(again.as_ref().unwrap_or(self.study));
        let describer = Describer::new(self.schema, self.graph, locator.as_ref());
        let mut located: Vec<_> = outcomes
            .into_iter()
            .map(|(outcome, description)| {
                locate(outcome, description, locator.as_ref(), &describer)
            })
            .collect();
        located.extend(
            faults
                .into_iter()
                .map(|fault| self.locate_fault(fault, locator.as_ref())),
        );
        // Sorted before they are described, because only the first findings get the costly hints.
        located.sort_by_cached_key(
            |Located {
                 location,
                 outcome,
                 description,
                 ..
             }| {
                let rest = format!(
                    "{} {} {} {:?} {:?}",
                    outcome.focus,
                    outcome.component,
                    outcome.shape,
                    outcome.value,
                    description
                        .as_ref()
                        .map(|description| &description.diagnostic.message)
                );
                (
                    location
                        .as_ref()
                        .map(|location| (location.line, location.place)),
                    description
                        .as_ref()
                        .map(|description| description.rule.clone()),
                    rest,
                )
            },
        );
        let described = located.into_iter().filter_map(|located| {
            let problem = located.problem;
            Some((self.finding(located, &describer)?, problem))
        });
        let mut findings = match self.xml.as_ref().zip(self.study.model.release()) {
            Some((file, release)) => xml::numbered(file.standard, release, described.collect())?,
            None => described.map(|(finding, _)| finding).collect(),
        };
        fingerprint::assign(&mut findings, &describer, self.study.graph_iri());
        findings.retain(|finding| {
            !finding
                .rules()
                .chain([finding.kind])
                .any(|name| self.validator.skips(name))
        });
        Ok(findings)
    }

    /// A fault of the XML is about the object in whose element it is.
    fn locate_fault(&self, fault: XmlFault, locator: Option<&Locator<'_>>) -> Located {
        let owner = locator.and_then(|locator| locator.owner(fault.place));
        let focus = owner.unwrap_or(self.study.iri.as_ref().into()).into_owned();
        let severity = fault.diagnostic.severity;
        Located {
            location: locator.map(|locator| locator.at(fault.place)),
            outcome: conformance::outcome_in_code(fault.rule, severity, focus, None),
            description: Some(Description::new(fault.rule, fault.diagnostic)),
            problem: Some(fault.problem),
        }
    }

    fn finding(&self, located: Located, describer: &Describer<'_>) -> Option<Finding> {
        let Located {
            location,
            outcome,
            description,
            problem,
        } = located;
        let node = self.graph.id(&outcome.focus);
        let description = description.or_else(|| Some(describer.describe(node?, &outcome)))?;
        let id = node.and_then(|node| describer.id(node));
        let identity = Identity {
            values: description.diagnostic.names.clone(),
            ..Identity::default()
        };
        Some(Finding {
            severity: outcome.severity(),
            message: match (problem, id) {
                (Some(_), None) => description.diagnostic.message.clone(),
                _ => describer.message(&outcome, &description),
            },
            rule: description.rule,
            other_rule: None,
            fingerprint: String::new(),
            identity,
            worded_fingerprint: String::new(),
            is_new: None,
            explanation: None,
            study: 0,
            kind: description.diagnostic.kind,
            file: self.study.file().to_owned(),
            line: location.as_ref().map(|location| location.line),
            node: if outcome.focus.is_named_node() {
                term_text(outcome.focus.as_ref()).to_owned()
            } else {
                outcome.focus.to_string()
            },
            class: node
                .and_then(|node| describer.class(node))
                .map(|class| class.name.clone()),
            id: id.map(str::to_owned),
            hint: description.diagnostic.hints.into_iter().next(),
            excerpt: location
                .as_ref()
                .and_then(|location| location.excerpt.clone()),
            path: location.map(|location| location.path),
            outcome,
        })
    }
}

fn locate(
    outcome: Outcome,
    description: Option<Description>,
    locator: Option<&Locator<'_>>,
    describer: &Describer<'_>,
) -> Located {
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
    let item_use = || describer.item_use(describer.graph.id(focus)?);
    let location = locator.and_then(|locator| match &description {
        None => locator.locate(focus, property, value),
        // A method is named on the ItemRef, and not on the ItemDef.
        Some(description)
            if description.rule == METHOD_RULE
                && let Some(usage) = item_use() =>
        {
            let reference = usage.reference.graph.term(usage.reference.id);
            locator.locate(reference, None, None)
        }
        Some(description) => {
            let inside = description
                .culprit
                .as_ref()
                .and_then(|culprit| locator.locate_inside(value?, culprit.term()));
            inside.or_else(|| locator.locate_value(focus, property, value))
        }
    });
    Located {
        location,
        outcome,
        description,
        problem: None,
    }
}
