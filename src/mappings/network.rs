//! Mapping sets as a network of terms, and what follows in it by inversion and chaining.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use oxrdf::TripleRef;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Relation;
use super::set::{Row, Set};
use crate::model::{ClassId, Schema, Slot, Standard};
use crate::rdf::{named_ref, tg, vocabulary};

/// The properties of RDF vocabularies that take text. Their other properties take nodes.
pub(crate) const TEXT_PROPERTIES: [&str; 24] = [
    "skos:prefLabel",
    "skos:altLabel",
    "skos:hiddenLabel",
    "skos:notation",
    "skos:definition",
    "skos:note",
    "skos:scopeNote",
    "rdfs:label",
    "rdfs:comment",
    "dcterms:title",
    "dcterms:alternative",
    "dcterms:description",
    "dcterms:abstract",
    "dcterms:identifier",
    "dcterms:created",
    "dcterms:modified",
    "dcterms:issued",
    "dcterms:date",
    "dcat:keyword",
    "dcat:version",
    "prov:value",
    "prov:generatedAtTime",
    "prov:startedAtTime",
    "prov:endedAtTime",
];

/// A row of a set, read from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Link<'a> {
    pub(crate) from: &'a str,
    pub(crate) relation: Relation,
    pub(crate) to: &'a str,
    pub(super) from_label: &'a str,
    pub(super) to_label: &'a str,
    pub(crate) inverted: bool,
    pub(crate) row: &'a Row,
    pub(crate) set: &'a Set,
}

impl<'a> Link<'a> {
    pub(crate) fn triples(self) -> impl Iterator<Item = TripleRef<'a>> {
        triples(
            self.from,
            self.relation,
            self.to,
            self.set.is_model_labelled,
        )
    }
}

/// The triples of a mapping, with a mark if the mapping is model-labelled.
fn triples<'a>(
    from: &'a str,
    relation: Relation,
    to: &'a str,
    is_model_labelled: bool,
) -> impl Iterator<Item = TripleRef<'a>> {
    let (node, mark) = (
        named_ref,
        is_model_labelled.then_some(tg::MODEL_LABELLED_MATCH),
    );
    let properties = [relation.property()].into_iter().chain(mark);
    properties.map(move |property| TripleRef::new(node(from), property, node(to)))
}

/// A mapping that holds, and the links that show it.
pub(super) struct Path<'a> {
    pub(crate) relation: Relation,
    pub(crate) to: &'a str,
    pub(crate) links: Vec<Link<'a>>,
}

impl<'a> Path<'a> {
    pub(super) fn is_model_labelled(&self) -> bool {
        self.links.iter().any(|link| link.set.is_model_labelled)
    }

    pub(super) fn triples(&self, from: &'a str) -> impl Iterator<Item = TripleRef<'a>> {
        triples(from, self.relation, self.to, self.is_model_labelled())
    }
}

/// For each term, its rows: the set, the row, and whether the term is the row's object.
type Ends = FxHashMap<String, Vec<(usize, usize, bool)>>;

/// By each name of a unit in small letters: the name, and the set and the row that have its UCUM expression.
type UnitNames = FxHashMap<String, Vec<(String, (usize, usize))>>;

pub(crate) struct Network {
    pub(super) sets: Vec<Arc<Set>>,
    asserted: Ends,
    /// The rows which say that a mapping does not hold.
    denied: Ends,
    pub(super) unit_names: OnceLock<UnitNames>,
}

impl Network {
    pub(super) fn new(sets: Vec<Arc<Set>>) -> Self {
        let rows = sets.iter().map(|set| set.rows.len()).sum();
        let mut asserted = Ends::with_capacity_and_hasher(rows, FxBuildHasher);
        let mut denied = Ends::default();
        for (set_index, set) in sets.iter().enumerate() {
            for (index, row) in set.rows.iter().enumerate() {
                let ends = if row.negated {
                    &mut denied
                } else {
                    &mut asserted
                };
                for (term, inverted) in [(&row.subject, false), (&row.object, true)] {
                    if !inverted || row.negated || row.subject != row.object {
                        ends.entry(term.clone())
                            .or_default()
                            .push((set_index, index, inverted));
                    }
                }
            }
        }
        Self {
            sets,
            asserted,
            denied,
            unit_names: OnceLock::new(),
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &str> {
        self.asserted.keys().map(String::as_str)
    }

    /// The rows as triples, in the order of their subjects.
    pub(super) fn stated(&self) -> impl Iterator<Item = TripleRef<'_>> {
        let mut terms = Vec::from_iter(self.terms());
        terms.sort_unstable();
        let links = terms.into_iter().flat_map(|term| self.links(term));
        links.filter(|link| !link.inverted).flat_map(Link::triples)
    }

    fn is_denied(&self, from: &str, relation: Relation, to: &str) -> bool {
        let mut denied = self.links_in(&self.denied, from);
        denied.any(|link| link.relation == relation && link.to == to)
    }

    pub(crate) fn links<'a>(&'a self, term: &str) -> impl Iterator<Item = Link<'a>> + use<'a> {
        let links = self.links_in(&self.asserted, term);
        links.filter(|link| !self.is_denied(link.from, link.relation, link.to))
    }

    fn links_in<'a>(
        &'a self,
        ends: &'a Ends,
        term: &str,
    ) -> impl Iterator<Item = Link<'a>> + use<'a> {
        ends.get(term)
            .into_iter()
            .flatten()
            .map(|&(set, row, inverted)| {
                let (set, row) = (&*self.sets[set], &self.sets[set].rows[row]);
                let mut ends = [
                    (&row.subject, &row.subject_label),
                    (&row.object, &row.object_label),
                ];
                let mut relation = row.relation;
                if inverted {
                    ends.reverse();
                    relation = relation.inverse();
                }
                let [(from, from_label), (to, to_label)] = ends;
                Link {
                    from,
                    relation,
                    to,
                    from_label,
                    to_label,
                    inverted,
                    row,
                    set,
                }
            })
    }

    /// The links of a class's attribute, with the links that the attribute inherits. For each
    /// target vocabulary the nearest class decides, since a USDM subclass gives an inherited
    /// attribute its own NCIt code.
    pub(crate) fn attribute_links(
        &self,
        schema: &Schema,
        class: ClassId,
        slot: &Slot,
    ) -> Vec<Link<'_>> {
        let attribute = schema[class].attribute_iri(slot);
        let mut links: Vec<Link<'_>> = Vec::new();
        for ancestor in schema[class]
            .lineage
            .iter()
            .filter(|ancestor| schema[**ancestor].slot(&slot.name).is_some())
        {
            let nearer: Vec<_> = links.iter().map(|link| vocabulary_of(link.to)).collect();
            let theirs = self.links(schema[*ancestor].attribute_iri(slot).as_str());
            links.extend(theirs.filter(|link| {
                (nearer.is_empty() || !nearer.contains(&vocabulary_of(link.to)))
                    && !self.is_denied(attribute.as_str(), link.relation, link.to)
            }));
        }
        links
    }

    /// Every first link, then the shortest chain to each further term and relation.
    pub(super) fn paths<'a>(&'a self, term: &str, first: Vec<Link<'a>>) -> Vec<Path<'a>> {
        let stated = first.iter().filter(|link| !link.inverted);
        let stated: FxHashSet<_> = stated.map(|link| (link.to, link.relation)).collect();
        let (mut paths, mut waiting, mut reached) =
            (Vec::new(), VecDeque::new(), FxHashSet::default());
        for link in first {
            let Link { relation, to, .. } = link;
            if link.inverted && stated.contains(&(to, relation)) {
                continue;
            }
            if reached.insert((to, relation)) {
                waiting.push_back(paths.len());
            }
            paths.push(Path {
                relation,
                to,
                links: vec![link],
            });
        }
        while let Some(index) = waiting.pop_front() {
            let end = paths[index].to;
            // Two attributes that are both labels need not be labels of the same thing.
            if end == term || TEXT_PROPERTIES.contains(&&*vocabulary::curie(end)) {
                continue;
            }
            for link in self.links(end) {
                let (path, to) = (&paths[index], link.to);
                let Some(relation) = path.relation.then(link.relation) else {
                    continue;
                };
                let is_loop = [term, end, path.links[0].from].contains(&to);
                let is_users = path
                    .links
                    .iter()
                    .chain([&link])
                    .any(|link| link.set.is_users());
                let joins_outsiders = is_outside(to) && (is_outside(term) || is_outside(end));
                if !is_loop && (is_users || !joins_outsiders) && reached.insert((to, relation)) {
                    let links = [&path.links[..], &[link]].concat();
                    waiting.push_back(paths.len());
                    paths.push(Path {
                        relation,
                        to,
                        links,
                    });
                }
            }
        }
        paths.retain(|path| !self.is_denied(term, path.relation, path.to));
        // In RDF the mark is on a pair of terms, so it would fall on the published mapping too.
        let published = paths.iter().filter(|path| !path.is_model_labelled());
        let published: FxHashSet<_> = published.map(|path| path.to).collect();
        paths.retain(|path| {
            path.links.len() == 1 || !path.is_model_labelled() || !published.contains(path.to)
        });
        paths
    }
}

/// Whether a term is of a built-in vocabulary other than our models. What CDISC says of two such terms
/// is too loose to relate them to each other. NCIt does not count, since the models define their terms by its codes.
fn is_outside(iri: &str) -> bool {
    vocabulary::split_known(iri).is_some_and(|(prefix, _)| prefix != "ncit")
        && Standard::of_term(iri).is_none()
}

fn vocabulary_of(iri: &str) -> &str {
    let local = vocabulary::split_known(iri)
        .map_or_else(|| crate::rdf::split_name(iri).1, |(_, local)| local);
    &iri[..iri.len() - local.len()]
}
