//! Validation results, and what each kind of constraint requires, in words.

use oxrdf::{Literal, NamedNode, NamedNodeRef, Term, TermRef, Variable};

use super::plan::{Constraint, Shape, Test};
use super::vocabulary::SHACL;
use super::{Path, Validation, sh};
use crate::base::{Severity, alternatives, quoted};
use crate::rdf::{Graph, TermId, curie, named_node, term_text};

/// A SHACL validation result.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub(crate) focus: Term,
    pub(crate) path: Option<Path>,
    pub(crate) value: Option<Term>,
    pub(crate) shape: Term,
    pub(crate) component: NamedNode,
    /// The value of `sh:sparql` that gave it.
    pub(crate) constraint: Option<Term>,
    /// The severity as the shape states it, which may be an IRI that SHACL does not define.
    pub(crate) severity: NamedNode,
    /// The messages that the shapes give for it.
    pub(crate) messages: Vec<Literal>,
    /// What the constraint requires, for a shape that has no message.
    pub(crate) requirement: String,
    /// The solution of the query that gave it.
    pub(crate) bindings: Vec<(Variable, Term)>,
}

impl Outcome {
    /// The path, if it is a single property.
    pub(crate) fn property(&self) -> Option<NamedNodeRef<'_>> {
        if let Some(Path::Property(property)) = &self.path {
            Some(property.as_ref())
        } else {
            None
        }
    }

    pub(crate) fn severity(&self) -> Severity {
        severity_named(self.severity.as_str())
    }

    pub(crate) fn binding(&self, name: &str) -> Option<&Term> {
        self.bindings
            .iter()
            .find(|(variable, _)| variable.as_str() == name)
            .map(|(_, term)| term)
    }
}

/// A constraint of a shape, at one focus node.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub(super) shape: &'a Shape,
    pub(super) constraint: &'a Constraint,
    pub(super) focus: TermId,
}

/// A term as messages show it.
pub(super) fn shown(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => curie(iri.as_str()),
        TermRef::BlankNode(_) => "a blank node".to_owned(),
        TermRef::Literal(literal) => quoted(literal.value()),
    }
}

impl Validation<'_> {
    pub(super) fn outcome(&self, site: Site<'_>, value: Option<TermId>) -> Outcome {
        let graph = &self.shapes.graph;
        let parameter = graph
            .text(site.constraint.parameter)
            .trim_start_matches(SHACL);

        Outcome {
            focus: self.term(site.focus).into_owned(),
            path: site.shape.stated_path(graph),
            value: value.map(|value| self.term(value).into_owned()),
            shape: graph.term(site.shape.node).into_owned(),
            component: component_of(parameter),
            constraint: None,
            severity: named_node(stated_severity(graph, site.shape.node)),
            messages: self.messages(site.shape.node),
            requirement: self.requirement(parameter, site.constraint),
            bindings: Vec::new(),
        }
    }

    pub(super) fn messages(&self, node: TermId) -> Vec<Literal> {
        let graph = &self.shapes.graph;
        let literal = |message| {
            if let TermRef::Literal(literal) = graph.term(message) {
                Some(literal.into_owned())
            } else {
                None
            }
        };
        graph
            .objects(node, sh::MESSAGE)
            .filter_map(literal)
            .collect()
    }

    fn requirement(&self, parameter: &str, constraint: &Constraint) -> String {
        const MOST_LISTED: usize = 8;
        let graph = &self.shapes.graph;
        let argument = graph.term(constraint.argument);
        let (name, number) = (shown(argument), term_text(argument));
        let members = || match graph
            .list(constraint.argument)
            .take(MOST_LISTED + 1)
            .collect::<Vec<_>>()
        {
            few if (1..=MOST_LISTED).contains(&few.len()) => {
                alternatives(few.iter().map(|listed| shown(graph.term(*listed))))
            }
            _ => "one of those listed".to_owned(),
        };
        let shape = || {
            if argument.is_named_node() {
                name.clone()
            } else {
                format!("the shape of sh:{parameter}")
            }
        };
        let values = if number == "1" { "value" } else { "values" };
        match parameter {
            _ if matches!(constraint.test, Test::Sparql(_)) => {
                "must meet a SPARQL constraint".to_owned()
            }
            "class" => format!("must be an instance of {name}"),
            "datatype" => format!("must be a valid {name}"),
            "nodeKind" => format!("must be a node of the kind {name}"),
            "minCount" => format!("must have at least {number} {values}"),
            "maxCount" => format!("must have at most {number} {values}"),
            "minExclusive" => format!("must be above {number}"),
            "minInclusive" => format!("must be at least {number}"),
            "maxExclusive" => format!("must be below {number}"),
            "maxInclusive" => format!("must be at most {number}"),
            "minLength" => format!("must have a length of at least {number}"),
            "maxLength" => format!("must have a length of at most {number}"),
            "pattern" => format!("must match {name}"),
            "languageIn" => format!("the language must be {}", members()),
            "uniqueLang" => "must have at most one value in each language".to_owned(),
            "equals" => format!("must have the same values as {name}"),
            "disjoint" => format!("must share no value with {name}"),
            "lessThan" => format!("must be below each value of {name}"),
            "lessThanOrEquals" => format!("must not be above any value of {name}"),
            "closed" => "is not a property of the closed shape".to_owned(),
            "hasValue" => format!("must have the value {name}"),
            "in" => format!("must be {}", members()),
            "qualifiedMinCount" => {
                format!("must have at least {number} {values} of the qualified shape")
            }
            "qualifiedMaxCount" => {
                format!("must have at most {number} {values} of the qualified shape")
            }
            "and" => "must conform to every shape of sh:and".to_owned(),
            "or" => "must conform to a shape of sh:or".to_owned(),
            "xone" => "must conform to exactly one shape of sh:xone".to_owned(),
            "not" => format!("must not conform to {}", shape()),
            _ => format!("must conform to {}", shape()),
        }
    }
}

/// SHACL Core names each component after its parameter: `sh:MinCountConstraintComponent` for
/// `minCount`.
fn component_of(parameter: &str) -> NamedNode {
    let (initial, rest) = parameter.split_at_checked(1).unwrap_or_default();
    named_node(format!(
        "{SHACL}{}{rest}ConstraintComponent",
        initial.to_uppercase()
    ))
}

pub(crate) fn severity_iri(severity: Severity) -> NamedNodeRef<'static> {
    match severity {
        Severity::Error | Severity::Violation => sh::VIOLATION,
        Severity::Warning => sh::WARNING,
        Severity::Info | Severity::Hint => sh::INFO,
    }
}

/// A severity that SHACL does not define counts as a violation, to be safe.
fn severity_named(iri: &str) -> Severity {
    match iri.strip_prefix(SHACL) {
        Some("Warning") => Severity::Warning,
        Some("Info") => Severity::Info,
        _ => Severity::Violation,
    }
}

fn stated_severity(shapes: &Graph, shape: TermId) -> &str {
    shapes
        .object(shape, sh::SEVERITY)
        .map_or(sh::VIOLATION.as_str(), |iri| shapes.text(iri))
}

pub(crate) fn severity_of(shapes: &Graph, shape: TermId) -> Severity {
    severity_named(stated_severity(shapes, shape))
}
