//! The rules check: the shapes in `shapes/*-rules.ttl`.
//!
//! The engine would parse and run a SPARQL constraint once for each focus node. Ours are written so that one run for
//! all focus nodes gives the same results, which is many times faster.

use std::sync::OnceLock;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef, Triple};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use shacl_rust::sh;

use super::Severity;
use super::catalog::{CORE, Check, RUST, Rule, SPARQL};
use crate::rdf::graph::{Graph, term_text};
use crate::rdf::vocabulary::tg;
use crate::shacl::engine::{Outcome, Shapes, TARGETS};
use crate::standards::{RELEASES, Release};
use crate::{Error, Result};

#[derive(Debug)]
pub(super) struct RuleSet {
    pub(super) rules: Vec<RuleShape>,
    /// The rules that are SHACL Core.
    pub(super) core: Shapes,
}

#[derive(Debug)]
pub(super) struct RuleShape {
    pub(super) rule: Rule,
    pub(super) shape: NamedNode,
    /// The classes, or the property, without which it has no focus node.
    pub(super) targets: Vec<NamedNode>,
    selects: Vec<String>,
    queries: OnceLock<Result<Vec<spargebra::Query>>>,
}

pub(super) fn rule_set(release: &Release) -> Result<&'static RuleSet> {
    static READ: [OnceLock<Result<RuleSet>>; RELEASES.len()] = [const { OnceLock::new() }; RELEASES.len()];
    READ[release.index()].get_or_init(|| read(&release.rules.join("\n"))).as_ref().map_err(Error::clone)
}

fn read(turtle: &str) -> Result<RuleSet> {
    let triples = RdfParser::from_format(RdfFormat::Turtle).for_slice(turtle).map(|quad| quad.map(Triple::from));
    let graph: oxigraph::model::Graph =
        triples.collect::<Result<_, _>>().map_err(|error| Error::syntax(error.to_string()))?;
    let mut rules: Vec<_> = graph
        .triples_for_predicate(tg::RULE)
        .filter_map(|triple| written(&graph, triple.subject, term_text(triple.object)))
        .collect();
    rules.sort_by(|a, b| a.shape.cmp(&b.shape));
    let is_core = |_: &_, shape: NamedOrBlankNodeRef<'_>| {
        rules.iter().any(|one| one.rule.language == CORE && shape == one.shape.as_ref().into())
    };
    Ok(RuleSet { core: Shapes::ours(graph, is_core)?, rules })
}

fn written(graph: &oxigraph::model::Graph, shape: NamedOrBlankNodeRef<'_>, id: &str) -> Option<RuleShape> {
    let NamedOrBlankNodeRef::NamedNode(shape) = shape else { return None };
    let iris = |property| {
        graph
            .objects_for_subject_predicate(shape, property)
            .filter_map(|term| if let TermRef::NamedNode(node) = term { Some(node) } else { None })
    };
    let classes: Vec<_> = iris(sh::TARGET_CLASS).map(|class| format!("{{ $this a {class} }}")).collect();
    let constraints =
        graph.objects_for_subject_predicate(shape, sh::SPARQL).filter_map(shacl_rust::utils::term_to_named_or_blank);
    let selects = constraints.filter_map(|constraint| graph.object_for_subject_predicate(constraint, sh::SELECT));
    let selects: Vec<_> = selects
        .map(|select| term_text(select).replacen("WHERE {", &format!("WHERE {{ {}", classes.join(" UNION ")), 1))
        .collect();
    let language = match graph.object_for_subject_predicate(shape, tg::CHECKED_IN_CODE) {
        Some(_) => RUST,
        None if selects.is_empty() => CORE,
        None => SPARQL,
    };
    let severity = iris(sh::SEVERITY).next().map_or(Severity::Violation, Severity::from_iri);
    Some(RuleShape {
        rule: Rule::new(
            id,
            severity,
            Check::Rules,
            language,
            term_text(graph.object_for_subject_predicate(shape, sh::MESSAGE)?),
        ),
        shape: shape.into_owned(),
        targets: TARGETS.into_iter().flat_map(iris).map(NamedNodeRef::into_owned).collect(),
        selects,
        queries: OnceLock::new(),
    })
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(crate::ErrorKind::Query, format!("a rule could not be run: {error}"))
}

pub(super) fn store(graph: &Graph, more: &[Triple]) -> Result<Store> {
    let store = Store::new().map_err(failed)?;
    let mut transaction = store.start_transaction().map_err(failed)?;
    // No rule reads these, and they are a good part of a graph.
    let wanted = graph.triples().filter(|triple| ![tg::POSITION, tg::PLAIN_TEXT].contains(&triple.predicate));
    wanted
        .chain(more.iter().map(Triple::as_ref))
        .for_each(|triple| transaction.insert(triple.in_graph(GraphNameRef::DefaultGraph)));
    transaction.commit().map_err(failed)?;
    Ok(store)
}

impl RuleShape {
    pub(super) fn outcome(
        &self,
        focus: TermRef<'_>,
        value: Option<TermRef<'_>>,
        component: NamedNodeRef<'_>,
    ) -> Outcome {
        Outcome {
            focus: focus.into_owned(),
            path: None,
            value: Some(value.unwrap_or(focus).into_owned()),
            shape: self.shape.clone().into(),
            component: component.into_owned(),
            severity: self.rule.severity,
            messages: Vec::new(),
        }
    }

    pub(super) fn select(&self, store: &Store) -> Result<Vec<Outcome>> {
        let queries = self.queries.get_or_init(|| {
            self.selects
                .iter()
                .map(|select| crate::rdf::sparql::parse(select, crate::rdf::vocabulary::PREFIXES.iter().copied()))
                .collect()
        });
        let mut outcomes = Vec::new();
        for query in queries.as_ref().map_err(Error::clone)? {
            let QueryResults::Solutions(solutions) =
                SparqlEvaluator::new().for_query(query.clone()).on_store(store).execute().map_err(failed)?
            else {
                continue;
            };
            for solution in solutions {
                let solution = solution.map_err(failed)?;
                let value = solution.get("value").map(|value| value.as_ref());
                outcomes.extend(
                    solution
                        .get("this")
                        .map(|focus| self.outcome(focus.as_ref(), value, sh::SPARQL_CONSTRAINT_COMPONENT)),
                );
            }
        }
        Ok(outcomes)
    }
}
