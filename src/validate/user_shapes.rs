//! A user's own shapes. The engine passes over what it cannot read, so that is refused here first.

use oxigraph::model::vocab::{rdf, rdfs, xsd};
use oxigraph::model::{
    BlankNode, Graph, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Term, TermRef, Triple, TripleRef,
};
use rustc_hash::{FxHashMap, FxHashSet};
use shacl_rust::sh;
use shacl_rust::utils::{parse_shacl_prefixes, term_to_named_or_blank};

use super::Severity;
use super::catalog::{CORE, Check, Rule, SPARQL};
use crate::base::limits;
use crate::base::wording::did_you_mean;
use crate::rdf::graph::term_text;
use crate::rdf::read as read_rdf;
use crate::rdf::vocabulary::{curie, tg};
use crate::shacl::engine::{Outcome, Shapes};
use crate::syntax::Source;
use crate::{Error, Result};

const SHACL: &str = "http://www.w3.org/ns/shacl#";
const COUNTS: &str = "minCount maxCount minLength maxLength qualifiedMinCount qualifiedMaxCount";
const FLAGS: &str = "closed uniqueLang deactivated qualifiedValueShapesDisjoint optional";
const IRIS: &str =
    "class datatype severity targetClass targetSubjectsOf targetObjectsOf equals disjoint lessThan lessThanOrEquals";
const LITERALS: &str = "minInclusive maxInclusive minExclusive maxExclusive flags message select ask prefix namespace";
const LISTS: &str = "in languageIn ignoredProperties and or xone alternativePath";
const NODES: &str =
    "property node not qualifiedValueShape sparql path inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath";
const OTHERS: &str = "hasValue targetNode target pattern nodeKind name description order group defaultValue prefixes declare \
    parameter validator nodeValidator propertyValidator labelTemplate shapesGraph suggestedShapesGraph entailment";
const NODE_KINDS: [&str; 6] = ["IRI", "BlankNode", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"];

#[derive(Debug)]
pub(super) struct UserShapes {
    pub(super) shapes: Shapes,
    /// The file's triples, as N-Triples.
    pub(super) triples: String,
    /// Shapes whose `sh:node` runs as `sh:and`, because the engine fails every literal on `sh:node`.
    rewritten: FxHashSet<NamedOrBlankNode>,
}

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

impl UserShapes {
    pub(super) fn read(source: &Source) -> Result<Self> {
        let read = || {
            let triples: Vec<_> = read_rdf::parse(source)?.into_iter().map(Triple::from).collect();
            let mut graph: Graph = triples.iter().collect();
            let faults = graph.iter().filter_map(|triple| Some((triple, fault(&graph, triple)?)));
            if let Some((triple, fault)) = faults.min_by_key(|(triple, _)| triple.to_string()) {
                return Err(Error::input(format!(
                    "ill-formed shape {}: {} {fault}",
                    name(&graph, triple.subject),
                    curie(triple.predicate.as_str())
                )));
            }
            let mut depths = FxHashMap::default();
            if let Some(triple) =
                graph.iter().find(|triple| depth(&graph, triple.subject, 0, &mut depths) > limits::DEPTH)
            {
                return Err(Error::input(format!(
                    "the shape {} refers to itself, and recursive shapes cannot be run",
                    name(&graph, triple.subject)
                )));
            }
            let rewritten = work_around(&mut graph);
            let shapes = Shapes::any(graph)?;
            if shapes.roots().next().is_none() {
                return Err(Error::input("has no shape with a target, so it would check nothing"));
            }
            Ok(Self { shapes, rewritten, triples: triples.iter().map(|triple| format!("{triple} .\n")).collect() })
        };
        read().map_err(|error| error.in_file(&source.file))
    }

    pub(super) fn rule(&self, shape: NamedOrBlankNodeRef<'_>) -> Rule {
        let graph = self.shapes.graph();
        let get = |property| graph.object_for_subject_predicate(shape, property);
        let severity = if let Some(TermRef::NamedNode(iri)) = get(sh::SEVERITY) {
            Severity::from_iri(iri)
        } else {
            Severity::Violation
        };
        let description =
            [sh::MESSAGE, sh::DESCRIPTION, rdfs::COMMENT, rdfs::LABEL].into_iter().find_map(get).map_or("", term_text);
        Rule::new(
            &name(graph, shape),
            severity,
            Check::Shapes,
            if get(sh::SPARQL).is_some() { SPARQL } else { CORE },
            description,
        )
    }

    /// The outcome as the shapes that the user wrote would give it.
    pub(super) fn restore(&self, mut outcome: Outcome) -> Outcome {
        if outcome.component == sh::AND_CONSTRAINT_COMPONENT && self.rewritten.contains(&outcome.shape) {
            outcome.component = sh::NODE_CONSTRAINT_COMPONENT.into_owned();
            outcome
                .messages
                .splice(..1.min(outcome.messages.len()), ["Value does not conform to the shape of sh:node".to_owned()]);
        }
        outcome
    }
}

/// A shape's rule id or IRI; for one without, that of the shape that has it.
fn name(graph: &Graph, shape: NamedOrBlankNodeRef<'_>) -> String {
    let owners = std::iter::successors(Some(shape), |inner| {
        graph.triples_for_object(*inner).next().map(|triple| triple.subject)
    });
    let named = owners.take(limits::DEPTH).find_map(|owner| {
        graph.object_for_subject_predicate(owner, tg::RULE).or(owner.is_named_node().then(|| owner.into()))
    });
    named.map_or_else(|| "unnamed-shape".to_owned(), |term| term_text(term).to_owned())
}

/// The members of a well-formed list.
fn list<'a>(graph: &'a Graph, mut head: TermRef<'a>) -> Option<Vec<TermRef<'a>>> {
    let mut members = Vec::new();
    while head != rdf::NIL.into() {
        let node = term_to_named_or_blank(head).filter(|_| members.len() <= graph.len())?;
        members.push(graph.object_for_subject_predicate(node, rdf::FIRST)?);
        head = graph.object_for_subject_predicate(node, rdf::REST)?;
    }
    Some(members)
}

fn fault(graph: &Graph, TripleRef { subject, predicate, object }: TripleRef<'_>) -> Option<String> {
    let property = predicate.as_str().strip_prefix(SHACL)?;
    let has_type = |datatype| matches!(object, TermRef::Literal(literal) if literal.datatype() == datatype);
    let has = |node: TermRef<'_>, property| {
        term_to_named_or_blank(node).is_some_and(|node| graph.object_for_subject_predicate(node, property).is_some())
    };
    let is_repeated = || graph.objects_for_subject_predicate(subject, predicate).nth(1).is_some();
    let expected = match property {
        _ if (is_among(COUNTS, property) || is_among("path datatype nodeKind in pattern", property))
            && is_repeated() =>
        {
            "only one value"
        }
        "minCount" | "maxCount" if !has(subject.into(), sh::PATH) => "a shape with a sh:path",
        _ if is_among(COUNTS, property)
            && !(has_type(xsd::INTEGER) && term_text(object).parse::<i32>().is_ok_and(|count| count >= 0)) =>
        {
            "a count"
        }
        _ if is_among(FLAGS, property) && !has_type(xsd::BOOLEAN) => "true or false",
        _ if is_among(IRIS, property) && !object.is_named_node() => "an IRI",
        _ if is_among(LITERALS, property) && !object.is_literal() => "a literal",
        _ if is_among(LISTS, property) && list(graph, object).is_none() => "a list",
        _ if is_among(NODES, property) && object.is_literal() => "a node",
        "property" if !has(object, sh::PATH) => "a shape with a sh:path",
        "path" if object.is_blank_node() && has(object, rdf::FIRST) && list(graph, object).is_none() => "a path",
        "path"
            if depth_of(graph, object) <= limits::DEPTH
                && shacl_rust::parser::path::parse_path(graph, object).is_err() =>
        {
            "a path that the engine can follow"
        }
        "sparql" if !has(object, sh::SELECT) => "a constraint with a sh:select",
        "nodeKind" if !term_text(object).strip_prefix(SHACL).is_some_and(|kind| NODE_KINDS.contains(&kind)) => {
            "a kind of node"
        }
        "pattern" if !object.is_literal() || regex::Regex::new(term_text(object)).is_err() => "a regular expression",
        "select" | "ask" => {
            let prefixes: String = parse_shacl_prefixes(graph, subject)
                .iter()
                .map(|(prefix, iri)| format!("PREFIX {prefix}: <{iri}> "))
                .collect();
            let parsed = crate::rdf::sparql::parse_screened(&(prefixes + term_text(object)), []);
            return parsed.err().map(|error| format!("is {error}"));
        }
        _ if [COUNTS, FLAGS, IRIS, LITERALS, LISTS, NODES, OTHERS].iter().any(|names| is_among(names, property)) => {
            return None;
        }
        _ => {
            let known =
                [COUNTS, FLAGS, IRIS, LITERALS, LISTS, NODES, OTHERS].into_iter().flat_map(str::split_whitespace);
            return Some(format!(
                "is not SHACL Core or SHACL-SPARQL{}",
                did_you_mean(property, known).map(|hint| format!(": {hint}")).unwrap_or_default()
            ));
        }
    };
    Some(format!(
        "takes {expected}, found {}",
        if object.is_blank_node() { "another thing".to_owned() } else { object.to_string() }
    ))
}

fn depth_of(graph: &Graph, term: TermRef<'_>) -> usize {
    term_to_named_or_blank(term).map_or(0, |node| depth(graph, node, 0, &mut FxHashMap::default()))
}

/// How deep the shapes and paths under a node nest. A cycle is deeper than any limit.
fn depth<'a>(
    graph: &'a Graph,
    node: NamedOrBlankNodeRef<'a>,
    above: usize,
    known: &mut FxHashMap<NamedOrBlankNodeRef<'a>, usize>,
) -> usize {
    const ENDLESS: usize = limits::DEPTH + 1;
    if let Some(depth) = known.get(&node).copied().or((above > limits::DEPTH).then_some(ENDLESS)) {
        return depth;
    }
    known.insert(node, ENDLESS);
    let mut inner = list(graph, node.into()).filter(|_| above > 0).unwrap_or_default();
    for triple in graph.triples_for_subject(node) {
        let property = triple.predicate.as_str().strip_prefix(SHACL).unwrap_or_default();
        let is_plain_path = property.to_ascii_lowercase().ends_with("path") && triple.object.is_named_node();
        inner.extend(
            (is_among(NODES, property) && !is_plain_path || is_among("and or xone alternativePath", property))
                .then_some(triple.object),
        );
    }
    let deepest = inner
        .into_iter()
        .filter_map(term_to_named_or_blank)
        .map(|inner| depth(graph, inner, above + 1, known) + 1)
        .max()
        .unwrap_or(0);
    known.insert(node, deepest.min(ENDLESS));
    deepest.min(ENDLESS)
}

/// Says in other words what the engine would get wrong, and gives the shapes whose `sh:node` it replaced.
fn work_around(graph: &mut Graph) -> FxHashSet<NamedOrBlankNode> {
    let all = |graph: &Graph, property: NamedNodeRef<'_>| {
        graph.triples_for_predicate(property).map(TripleRef::into_owned).collect::<Vec<_>>()
    };
    let nodes = all(graph, sh::NODE).into_iter().map(|triple| (triple.object.clone(), sh::AND, triple));
    // It takes an empty `sh:in` for no constraint.
    let empty = all(graph, sh::IN)
        .into_iter()
        .filter(|triple| triple.object == rdf::NIL.into())
        .map(|triple| (Term::from(tg::RULE), sh::IN, triple));
    let has_own: FxHashSet<_> = all(graph, sh::AND).into_iter().map(|triple| triple.subject).collect();
    let mut rewritten = FxHashSet::default();
    for (number, (member, property, triple)) in nodes.chain(empty).enumerate() {
        let cell = BlankNode::new_unchecked(format!("rewritten{number}"));
        graph.remove(&triple);
        graph.extend([
            Triple::new(triple.subject.clone(), property, cell.clone()),
            Triple::new(cell.clone(), rdf::FIRST, member),
            Triple::new(cell, rdf::REST, rdf::NIL),
        ]);
        rewritten.extend((property == sh::AND && !has_own.contains(&triple.subject)).then_some(triple.subject));
    }
    rewritten
}
