//! Rules that are written as shapes, and the rules check, which runs those in `shapes/*-rules.ttl`.

use std::sync::OnceLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::TripleRef;
use oxrdf::vocab::{rdf, rdfs};
use rayon::prelude::*;

use super::catalog::{CORE, Check, RUST, Rule, SPARQL};
use super::findings::Fault;
use super::run::{Found, Run};
use super::usdm::text_rules;
use super::xml::{self, problem_of};
use crate::base::{Diagnostic, Error, Result};
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::XML_STANDARDS;
use crate::model::{RELEASES, Release, XmlStandard};
use crate::rdf::{GraphBuilder, term_text, tg};
use crate::shacl::{Data, Outcome, ShapeId, Shapes, Validation, severity_of, sh};

/// Shapes, of which each that has a target is a rule.
#[derive(Debug)]
pub(crate) struct RuleSet {
    pub(super) rules: Vec<RuleShape>,
    pub(super) shapes: Shapes,
}

#[derive(Debug)]
pub(super) struct RuleShape {
    pub(super) rule: Rule,
    pub(super) shape: ShapeId,
}

impl RuleSet {
    pub(super) fn new(shapes: Shapes, check: Check) -> Self {
        let (graph, mut rules) = (shapes.graph(), Vec::new());
        for &shape in shapes.roots() {
            let node = shapes.node(shape);
            let text = |property| Some(graph.text(graph.object(node, property)?));
            let id = match text(tg::RULE) {
                Some(id) => id,
                None if graph.term(node).is_named_node() => graph.text(node),
                None => "unnamed-shape",
            };
            let language = match (text(tg::CHECKED_IN_CODE), text(sh::SPARQL)) {
                (Some(_), _) if check == Check::Rules => RUST,
                (_, Some(_)) => SPARQL,
                (_, None) => CORE,
            };
            let description = [sh::MESSAGE, sh::DESCRIPTION, rdfs::COMMENT, rdfs::LABEL]
                .into_iter()
                .find_map(text);
            let rule = Rule::new(
                id,
                severity_of(graph, node),
                check,
                language,
                description.unwrap_or_default(),
            );
            rules.push(RuleShape { rule, shape });
        }
        Self { rules, shapes }
    }

    pub(super) fn listed(&self) -> impl Iterator<Item = Rule> {
        self.rules.iter().map(|written| written.rule.clone())
    }
}

pub(super) fn rule_set(release: &Release) -> Result<&'static RuleSet> {
    static READ: [OnceLock<Result<RuleSet>>; RELEASES.len()] = [const { OnceLock::new() }; _];
    READ[release.index()]
        .get_or_init(|| read(release.rules))
        .as_ref()
        .map_err(Error::clone)
}

pub(super) fn xml_rule_set(standard: &XmlStandard) -> Result<&'static RuleSet> {
    static READ: [OnceLock<Result<RuleSet>>; XML_STANDARDS.len()] = [const { OnceLock::new() }; _];
    READ[standard.index()]
        .get_or_init(|| read(standard.rules))
        .as_ref()
        .map_err(Error::clone)
}

fn read(files: &[&str]) -> Result<RuleSet> {
    let mut graph = GraphBuilder::default();
    for quad in RdfParser::from_format(RdfFormat::Turtle)
        .lenient()
        .for_slice(&files.join("\n"))
    {
        let quad = quad.map_err(|error| Error::syntax(error.to_string()))?;
        graph.insert(quad.as_ref().into());
    }
    let RuleSet { mut rules, shapes } =
        RuleSet::new(Shapes::compile(graph.finish())?, Check::Rules);
    rules.sort_by_key(|written| shapes.graph().text(shapes.node(written.shape)));
    Ok(RuleSet { rules, shapes })
}

/// A query that finds repeats gives the repeated value as `?repeated`. Any query can add words to the
/// message as `?detail`.
fn describe(rule: &Rule, outcome: Outcome) -> Fault {
    let mut message = rule.description.trim_end_matches('.').to_owned();
    if let Some(detail) = outcome.binding("detail") {
        message += &format!(" ({})", term_text(detail));
    }
    let mut fault = Fault::of_shape(outcome, &rule.id, Diagnostic::violation(RULE_KIND, message));
    fault.culprit = fault.outcome.binding("repeated").cloned();
    fault
}

impl Run<'_> {
    pub(super) fn rules(&self) -> Result<Found> {
        let (of_model, of_xml) = rayon::join(
            || {
                self.release
                    .map(|release| self.rule_set(rule_set(release)?))
            },
            || {
                self.xml
                    .map(|xml| self.rule_set(xml_rule_set(xml.standard)?))
            },
        );
        let mut found = of_model.transpose()?.unwrap_or_default();

        if let Some((xml, of_xml)) = self.xml.zip(of_xml) {
            found.add(of_xml?);
            found.rules.extend(xml::statuses(xml, self.validator));
        }
        Ok(found)
    }

    fn rule_set(&self, set: &RuleSet) -> Result<Found> {
        let mut found = Found::default();
        if !self.has(Check::Rules) {
            found
                .rules
                .extend(set.listed().map(|rule| self.with_status(rule, false)));
            return Ok(found);
        }
        let widened = (!self.schema.is_built_in()).then(|| self.with_inherited_classes());
        let validation = set.shapes.on(widened.as_ref().unwrap_or(&self.data));
        // A few rules take most of the time, so each rule is a task that an idle core can take.
        let tasks = set.rules.par_iter().with_max_len(1);
        let (of_shapes, of_code): (Vec<_>, _) = rayon::join(
            || {
                tasks
                    .map(|written| self.rule(written, &validation, describe))
                    .collect()
            },
            || text_rules::check(self, set),
        );
        for of_rule in of_shapes {
            found.add(of_rule?);
        }
        found.faults.extend(of_code);
        Ok(found)
    }

    /// Runs a shape. `describe` puts each of its results in words.
    pub(super) fn rule(
        &self,
        RuleShape { rule, shape }: &RuleShape,
        validation: &Validation<'_>,
        describe: fn(&Rule, Outcome) -> Fault,
    ) -> Result<Found> {
        // A skipped rule's results also silence the schema's findings of the same faults.
        let has_twins =
            rule.check == Check::Rules && self.xml.is_some() && problem_of(&rule.id).is_some();
        let outcomes = if self.runs(rule) || has_twins {
            validation.run(*shape)?
        } else {
            None
        };
        let mut found = Found::default();
        found
            .rules
            .push(self.with_status(rule.clone(), outcomes.is_some()));
        for outcome in outcomes.into_iter().flatten() {
            let mut fault = describe(rule, outcome);
            fault.names_value = true;
            found.faults.push(fault);
        }
        Ok(found)
    }

    /// The graph in which each node of a user's class also has its inherited classes, since the
    /// rules name the standard's.
    fn with_inherited_classes(&self) -> Data<'_> {
        let (schema, mut inherited) = (self.schema, Vec::new());
        for triple in self.graph.triples() {
            if triple.predicate == rdf::TYPE
                && let Some(class) = schema.class_with_iri(term_text(triple.object))
            {
                for &ancestor in &schema[class].lineage[1..] {
                    if schema[ancestor].is_concrete {
                        inherited.push(TripleRef::new(
                            triple.subject,
                            rdf::TYPE,
                            &schema[ancestor].iri,
                        ));
                    }
                }
            }
        }
        Data::with_added(self.graph, inherited, []).with_stop(&self.validator.stop)
    }
}
