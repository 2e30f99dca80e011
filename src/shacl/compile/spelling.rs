//! What a shapes graph says that would be passed over in silence: misspelt properties, and
//! statements without effect.

use oxrdf::vocab::rdf;
use rustc_hash::FxHashSet;

use super::{ill_formed, name};
use crate::base::{Error, Result, did_you_mean};
use crate::rdf::{Graph, TermId, curie, owl};
use crate::shacl::plan::Plan;
use crate::shacl::sh;
use crate::shacl::vocabulary::SHACL;

const CONSTRAINTS: &str = "class datatype nodeKind minCount maxCount minExclusive minInclusive maxExclusive maxInclusive \
    minLength maxLength pattern languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node \
    property qualifiedValueShape qualifiedMinCount qualifiedMaxCount closed hasValue in sparql";
const PATHS: &str = "inversePath alternativePath zeroOrMorePath oneOrMorePath zeroOrOnePath";
const OTHERS: &str = "targetClass targetNode targetSubjectsOf targetObjectsOf target path severity message deactivated \
    flags ignoredProperties qualifiedValueShapesDisjoint name description order group defaultValue select ask prefixes \
    declare prefix namespace parameter optional validator nodeValidator propertyValidator labelTemplate shapesGraph \
    suggestedShapesGraph";

/// The names, in SHACL's namespace, of a node's properties.
fn properties(graph: &Graph, node: TermId) -> impl Iterator<Item = &str> {
    graph
        .about(node)
        .iter()
        .filter_map(|statement| graph.text(statement.predicate).strip_prefix(SHACL))
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

pub(super) fn has_constraint(graph: &Graph, node: TermId) -> bool {
    properties(graph, node).any(|property| is_among(CONSTRAINTS, property))
}

fn with_suggestion(fault: String, written: &str, known: &[&str]) -> String {
    match did_you_mean(written, known.iter().flat_map(|names| names.split(' '))) {
        Some(hint) => format!("{fault}: {hint}"),
        None => fault,
    }
}

pub(super) fn unknown_path(property: &str) -> String {
    with_suggestion(
        format!("sh:{property} is not a kind of path"),
        property,
        &[PATHS],
    )
}

/// Looks at every shape, and not only those that a target leads to, since the target may be what is
/// misspelt.
pub(super) fn refuse_unknown_properties(graph: &Graph, plan: &Plan) -> Result<()> {
    if let Some(statement) = graph.with_predicate(sh::ENTAILMENT).next() {
        let regime = curie(graph.text(statement.object));
        return Err(Error::input(format!(
            "sh:entailment asks for {regime}, but no inference is done"
        )));
    }
    let used: FxHashSet<_> = plan.shapes.iter().map(|shape| shape.node).collect();
    let is_shape = |node: TermId| {
        let is_declared = [sh::NODE_SHAPE, sh::PROPERTY_SHAPE]
            .into_iter()
            .any(|class| graph.types(node).any(|stated| stated == class.as_str()));
        let has_query = properties(graph, node)
            .any(|property| ["select", "ask", "parameter"].contains(&property));
        used.contains(&node) || is_declared || has_query || has_constraint(graph, node)
    };
    for &node in graph.subjects() {
        let is_unknown =
            |property: &&str| !is_among(CONSTRAINTS, property) && !is_among(OTHERS, property);
        if let Some(property) = properties(graph, node).find(is_unknown)
            && is_shape(node)
        {
            let fault =
                format!("sh:{property} is not a property of shapes in SHACL Core or SHACL-SPARQL");
            return Err(ill_formed(
                graph,
                node,
                &with_suggestion(fault, property, &[CONSTRAINTS, OTHERS]),
            ));
        }
    }
    Ok(())
}

/// A warning for each thing that SHACL allows, but that checks less than its author will have
/// meant.
pub(super) fn without_effect(graph: &Graph, plan: &Plan) -> Vec<String> {
    let mut warnings = Vec::new();
    let imports = graph.with_predicate(owl::IMPORTS);
    for import in imports.filter(|import| graph.about(import.object).is_empty()) {
        let iri = graph.text(import.object);
        warnings.push(format!(
            "owl:imports is not followed, so no shape of {iri} is run"
        ));
    }
    for shape in &plan.shapes {
        let has = |property| graph.object(shape.node, property).is_some();
        let is_empty = graph
            .about(shape.node)
            .iter()
            .all(|statement| graph.text(statement.predicate) == rdf::TYPE.as_str());
        let fault = if is_empty && graph.term(shape.node).is_named_node() {
            "is not described in this file, so every node conforms to it"
        } else if has(sh::QUALIFIED_VALUE_SHAPE)
            != (has(sh::QUALIFIED_MIN_COUNT) || has(sh::QUALIFIED_MAX_COUNT))
        {
            "needs both sh:qualifiedValueShape and a qualified count for either to check anything"
        } else {
            continue;
        };
        warnings.push(format!("the shape {} {fault}", name(graph, shape.node)));
    }
    warnings
}
