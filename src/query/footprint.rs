//! What a query can see, and so what a dataset must hold. Most queries name a few properties, and reading only
//! those saves most of the time.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedNodeRef, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression,
    PropertyPathExpression as PathOf,
};
use spargebra::term::{NamedNodePattern, TermPattern};

use super::Query;
use super::columns::canonical;
use crate::link::LinkPart;
use crate::rdf::sparql::algebra::{each_exists, root, visit, visit_expressions};
use crate::rdf::sparql::corrections::{can_be_empty, only_reads};
use crate::rdf::tg;

#[derive(Debug, Clone, Default)]
pub(super) struct Footprint {
    /// The properties that patterns name.
    pub(super) properties: FxHashSet<NamedNode>,
    /// For each property, the objects that its patterns ask for, unless some pattern takes any object.
    pub(super) objects: FxHashMap<NamedNode, Option<Vec<Term>>>,
    /// The IRIs that patterns have as a subject or an object.
    pub(super) nodes: FxHashSet<NamedNode>,
    /// The IRIs in expressions, as in `FILTER (?list = usdm:endpoints)`.
    pub(super) compared: FxHashSet<NamedNode>,
    /// The answer can depend on triples with other properties too.
    pub(super) everything: bool,
    pub(super) calls_service: bool,
    /// The number of triple patterns, paths and VALUES blocks.
    pub(super) patterns: usize,
    /// The same count, but with each pattern counted as often as Oxigraph plans it: twice for each
    /// OPTIONAL around the pattern.
    pub(super) planning: usize,
    optionals_around: u32,
}

impl Footprint {
    pub(super) fn of(query: &spargebra::Query) -> Self {
        let mut footprint = Self {
            everything: matches!(query, spargebra::Query::Describe { .. }),
            ..Self::default()
        };
        let mut query = query.clone();
        footprint.pattern(root(&mut query), &[]);
        visit(root(&mut query), &mut |pattern| {
            visit_expressions(pattern, &mut |part| {
                if let Expression::NamedNode(iri) = part {
                    footprint.compared.insert(iri.clone());
                }
            });
        });
        footprint
    }

    /// `anchored` are the terms that a surrounding triple pattern binds in every solution.
    fn pattern<'a>(&mut self, pattern: &'a GraphPattern, anchored: &[&'a TermPattern]) {
        use GraphPattern::*;
        let with = |other: &'a GraphPattern| [anchored, &anchors(other)].concat();
        match pattern {
            Bgp { patterns } => {
                for triple in patterns {
                    self.ends([&triple.subject, &triple.object]);
                    match &triple.predicate {
                        NamedNodePattern::NamedNode(property) => {
                            self.property(property, Some(&triple.object))
                        }
                        NamedNodePattern::Variable(_) => self.everything = true,
                    }
                }
            }
            Path {
                subject,
                path,
                object,
            } => {
                self.ends([subject, object]);
                self.path(path);
                // A path of no steps matches every node of the graph, unless another pattern picks
                // the node.
                self.everything |= can_be_empty(path)
                    && !anchored.contains(&subject)
                    && !anchored.contains(&object);
            }
            Join { left, right } => {
                self.pattern(left, &with(right));
                self.pattern(right, &with(left));
            }
            LeftJoin {
                left,
                right,
                expression,
            } => {
                self.pattern(left, anchored);
                self.optionals_around += 1;
                self.pattern(right, &anchors(left));
                self.optionals_around -= 1;
                expression
                    .iter()
                    .for_each(|expression| self.expression(expression, &anchors(left)));
            }
            Union { left, right } => [left, right]
                .into_iter()
                .for_each(|side| self.pattern(side, anchored)),
            Minus { left, right } => {
                self.pattern(left, anchored);
                self.pattern(right, &anchors(left));
            }
            Filter {
                inner,
                expr: expression,
            }
            | Extend {
                inner, expression, ..
            } => {
                self.pattern(inner, anchored);
                self.expression(expression, &anchors(inner));
            }
            Graph { name, inner } => {
                // Such a pattern has solutions in a graph that holds none of the named properties.
                self.everything |= anchors(inner).is_empty() && !only_reads(name, inner);
                self.pattern(inner, &[]);
            }
            Project { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Slice { inner, .. } => self.pattern(inner, &[]),
            OrderBy { inner, expression } => {
                self.pattern(inner, &[]);
                expression.iter().for_each(
                    |(OrderExpression::Asc(key) | OrderExpression::Desc(key))| {
                        self.expression(key, &[])
                    },
                );
            }
            Group {
                inner, aggregates, ..
            } => {
                self.pattern(inner, &[]);
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                        self.expression(expr, &[]);
                    }
                }
            }
            Values { .. } => self.count_pattern(),
            Service { .. } => self.calls_service = true,
            Lateral { left, right } => {
                self.everything = true;
                [left, right]
                    .into_iter()
                    .for_each(|side| self.pattern(side, &[]));
            }
        }
    }

    fn property(&mut self, property: &NamedNode, object: Option<&TermPattern>) {
        self.properties.insert(property.clone());
        let objects = self
            .objects
            .entry(property.clone())
            .or_insert(Some(Vec::new()));
        match (objects.as_mut(), object) {
            (Some(known), Some(TermPattern::NamedNode(node))) => known.push(node.clone().into()),
            (Some(known), Some(TermPattern::Literal(literal))) => {
                known.push(literal.clone().into())
            }
            _ => *objects = None,
        }
    }

    fn count_pattern(&mut self) {
        self.patterns += 1;
        self.planning = self
            .planning
            .saturating_add(2_usize.saturating_pow(self.optionals_around));
    }

    fn ends(&mut self, terms: [&TermPattern; 2]) {
        self.count_pattern();
        for term in terms {
            if let TermPattern::NamedNode(node) = term {
                self.nodes.insert(node.clone());
            }
        }
    }

    fn path(&mut self, path: &PathOf) {
        match path {
            PathOf::NamedNode(property) => self.property(property, None),
            PathOf::Reverse(inner)
            | PathOf::ZeroOrMore(inner)
            | PathOf::OneOrMore(inner)
            | PathOf::ZeroOrOne(inner) => self.path(inner),
            PathOf::Sequence(a, b) | PathOf::Alternative(a, b) => {
                [a, b].into_iter().for_each(|part| self.path(part))
            }
            PathOf::NegatedPropertySet(_) => self.everything = true,
        }
    }

    fn expression(&mut self, expression: &Expression, anchored: &[&TermPattern]) {
        each_exists(&mut expression.clone(), &mut |pattern| {
            self.pattern(pattern, anchored)
        });
    }
}

/// The terms that, in every solution of the pattern, are the subject or the object of a matched
/// triple.
fn anchors(pattern: &GraphPattern) -> Vec<&TermPattern> {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => patterns
            .iter()
            .flat_map(|triple| [&triple.subject, &triple.object])
            .collect(),
        Path {
            subject,
            path,
            object,
        } if !can_be_empty(path) => vec![subject, object],
        Join { left, right } => [anchors(left), anchors(right)].concat(),
        LeftJoin { left: inner, .. }
        | Minus { left: inner, .. }
        | Filter { inner, .. }
        | Extend { inner, .. } => anchors(inner),
        _ => Vec::new(),
    }
}

#[derive(Clone, Default)]
pub(crate) struct Needs {
    /// `None` for all properties.
    properties: Option<FxHashSet<String>>,
    /// The properties of which only the triples with certain objects are needed, with those objects.
    pub(super) objects: FxHashMap<String, Vec<Term>>,
    /// If only the part of a study around a value is needed: that value.
    pub(super) around: Option<String>,
    /// Whether the links are to be worked out, for which each study's outline is needed.
    pub(crate) outline: bool,
    /// Whether the versions of each study are to be compared at once.
    pub(crate) revisions: bool,
    /// Each study's outline is needed even where a store has the links ready, to pair the studies anew.
    pub(crate) pairs_all: bool,
    /// The columns go into a file.
    pub(crate) is_for_file: bool,
}

impl Needs {
    pub(crate) fn all() -> Self {
        Self {
            outline: true,
            revisions: true,
            ..Self::default()
        }
    }

    /// For a dataset that serves further queries, which may pair all the studies, or compare their versions.
    pub(crate) fn for_later_queries(self) -> Self {
        Self {
            pairs_all: true,
            revisions: false,
            ..self
        }
    }

    /// The least that gives the right answer to this query, and to no other.
    pub(crate) fn of(query: &Query) -> Self {
        let mut needs = Self::properties_of(query);
        needs.around = query.around.clone();
        needs.outline &= needs.around.is_none();
        if query.footprint.everything {
            return needs;
        }
        let remarked = query.remarked_properties();
        for (property, objects) in &query.footprint.objects {
            // A node may have the class that the query names only by inference from another class.
            if let Some(objects) = objects
                && !remarked.contains(property)
                && *property != tg::MODEL
                && !(query.infers && [rdf::TYPE, rdfs::SUB_CLASS_OF].contains(&property.as_ref()))
            {
                let normal =
                    |object: &Term| canonical(object.as_ref()).unwrap_or_else(|| object.clone());
                needs.objects.insert(
                    property.as_str().to_owned(),
                    objects.iter().map(normal).collect(),
                );
            }
        }
        needs
    }

    /// All the triples with the query's properties, which serve later queries too.
    pub(crate) fn properties_of(query: &Query) -> Self {
        if query.footprint.everything {
            return Self::all();
        }
        let mut named = Vec::from_iter(query.footprint.properties.iter().map(NamedNode::as_ref));
        let remarked = query.remarked_properties();
        named.extend(remarked.iter().map(NamedNode::as_ref).chain([tg::MODEL]));
        if query.infers {
            named.push(rdfs::SUB_CLASS_OF);
        }
        Self {
            properties: Some(named.iter().map(|iri| iri.as_str().to_owned()).collect()),
            outline: LinkPart::BOTH
                .into_iter()
                .any(|part| query.reads_links(part)),
            revisions: query.reads_links(LinkPart::Revisions),
            pairs_all: query.pairs_all,
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.outline |= other.outline;
        match (&mut self.properties, &other.properties) {
            (Some(own), Some(more)) => own.extend(more.iter().cloned()),
            _ => self.properties = None,
        }
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        match (&self.properties, &other.properties) {
            (Some(own), Some(asked)) => own.is_superset(asked),
            (own, _) => own.is_none(),
        }
    }

    pub(crate) fn has(&self, property: NamedNodeRef<'_>) -> bool {
        self.properties
            .as_ref()
            .is_none_or(|only| only.contains(property.as_str()))
    }
}
