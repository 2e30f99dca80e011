//! The rules check: the shapes in `shapes/*-rules.ttl`.

use std::sync::OnceLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{Literal, NamedNode, Term, TripleRef};

use super::Severity;
use super::catalog::{CORE, Check, RUST, Rule, SPARQL};
use super::describe::{Culprit, Description};
use super::usdm::text_rules::{CodeFault, CodeRule};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::model::Schema;
use crate::model::releases::{RELEASES, Release};
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::{XML_STANDARDS, XmlStandard};
use crate::rdf::graph::{Graph, GraphBuilder, term_text};
use crate::rdf::vocabulary::{TG, tg};
use crate::shacl::{Outcome, Path, ShapeId, Shapes, sh};

#[derive(Debug)]
pub(super) struct RuleSet {
    pub(super) rules: Vec<RuleShape>,
    pub(super) shapes: Shapes,
}

#[derive(Debug)]
pub(super) struct RuleShape {
    pub(super) rule: Rule,
    pub(super) shape: ShapeId,
}

pub(super) fn rule_set(release: &Release) -> Result<&'static RuleSet> {
    static READ: [OnceLock<Result<RuleSet>>; RELEASES.len()] =
        [const { OnceLock::new() }; RELEASES.len()];
    read_once(&READ[release.index()], release.rules)
}

pub(super) fn xml_rule_set(standard: &XmlStandard) -> Result<&'static RuleSet> {
    static READ: [OnceLock<Result<RuleSet>>; XML_STANDARDS.len()] =
        [const { OnceLock::new() }; XML_STANDARDS.len()];
    read_once(&READ[standard.index()], standard.rules)
}

fn read_once(kept: &'static OnceLock<Result<RuleSet>>, files: &[&str]) -> Result<&'static RuleSet> {
    kept.get_or_init(|| read(&files.join("\n")))
        .as_ref()
        .map_err(Error::clone)
}

/// The result of a rule that is not run as a shape. `at` is the property at fault, and its value.
pub(super) fn outcome_in_code(
    rule: &str,
    severity: Severity,
    focus: Term,
    at: Option<(NamedNode, Option<Term>)>,
) -> Outcome {
    let (property, value) = at.unzip();
    Outcome {
        focus,
        path: property.map(Path::Property),
        value: value.flatten(),
        shape: NamedNode::new_unchecked(format!("{TG}rule:{rule}")).into(),
        component: tg::CHECKED_IN_CODE.into_owned(),
        constraint: None,
        severity: severity.iri().into_owned(),
        messages: Vec::new(),
        requirement: String::new(),
        bindings: Vec::new(),
    }
}

fn read(turtle: &str) -> Result<RuleSet> {
    let mut graph = GraphBuilder::default();
    for quad in RdfParser::from_format(RdfFormat::Turtle)
        .lenient()
        .for_slice(turtle)
    {
        graph.insert(TripleRef::from(
            quad.map_err(|error| Error::syntax(error.to_string()))?
                .as_ref(),
        ));
    }
    let shapes = Shapes::compile(graph.finish())?;
    let mut rules: Vec<_> = shapes
        .roots()
        .iter()
        .filter_map(|root| RuleShape::read(&shapes, *root))
        .collect();
    rules.sort_by_key(|written| shapes.graph().text(shapes.node(written.shape)));
    Ok(RuleSet { rules, shapes })
}

impl RuleSet {
    /// Runs rules that are written in Rust. Their shapes give only their targets, messages and
    /// severities.
    pub(super) fn run_in_code(
        &self,
        rules: &[&RuleShape],
        schema: &Schema,
        graph: &Graph,
    ) -> Vec<(Outcome, Description)> {
        if rules.is_empty() {
            return Vec::new();
        }
        let shapes = self.shapes.graph();
        let classes = |shape| {
            shapes
                .objects(self.shapes.node(shape), sh::TARGET_CLASS)
                .map(|class| shapes.text(class))
                .collect()
        };
        let in_code: Vec<_> = rules
            .iter()
            .map(|written| CodeRule {
                id: &written.rule.id,
                classes: classes(written.shape),
            })
            .collect();
        let described = |fault: CodeFault| {
            let RuleShape { rule, shape } = rules[fault.rule];
            let at = Some((fault.property, Some(Literal::from(fault.value).into())));
            let outcome = Outcome {
                shape: self.shapes.term(*shape).into_owned(),
                ..outcome_in_code(
                    &rule.id,
                    rule.severity,
                    graph.term(fault.node).into_owned(),
                    at,
                )
            };
            let text = format!("{}; found {}", requirement(rule), fault.found);
            (
                outcome,
                Description::new(
                    &rule.id,
                    Diagnostic::violation(RULE_KIND, text).naming([fault.found]),
                ),
            )
        };
        super::usdm::text_rules::check(schema, graph, &in_code)
            .into_iter()
            .map(described)
            .collect()
    }
}

fn requirement(rule: &Rule) -> &str {
    rule.description.trim_end_matches('.')
}

impl RuleShape {
    fn read(shapes: &Shapes, shape: ShapeId) -> Option<Self> {
        let (graph, node) = (shapes.graph(), shapes.node(shape));
        let text = |property| Some(graph.text(graph.object(node, property)?));
        let language = match (text(tg::CHECKED_IN_CODE), text(sh::SPARQL)) {
            (Some(_), _) => RUST,
            (None, Some(_)) => SPARQL,
            (None, None) => CORE,
        };
        let severity = Severity::of_shape(graph, node);
        Some(Self {
            rule: Rule::new(
                text(tg::RULE)?,
                severity,
                Check::Rules,
                language,
                text(sh::MESSAGE)?,
            ),
            shape,
        })
    }

    /// A query that finds repeats gives the repeated value as `?repeated`. Any query can add
    /// words to the message as `?detail`.
    pub(super) fn describe(&self, outcome: &Outcome) -> Description {
        let detail = outcome
            .binding("detail")
            .map(|words| format!(" ({})", term_text(words.as_ref())));
        let message = requirement(&self.rule).to_owned() + &detail.unwrap_or_default();
        let diagnostic = Diagnostic::violation(RULE_KIND, message);
        Description {
            names_value: true,
            culprit: outcome.binding("repeated").cloned().map(Culprit::Repeated),
            ..Description::new(&self.rule.id, diagnostic)
        }
    }
}
