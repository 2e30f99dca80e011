//! Mapping sets as a network of terms, and what follows in it by inversion and chaining.

use std::collections::VecDeque;
use std::sync::Arc;

use oxigraph::model::{NamedNodeRef, TripleRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Relation;
use super::set::{Row, Set};
use crate::model::standard::Standard;
use crate::model::{ClassId, Schema, Slot};
use crate::rdf::vocabulary::{self, PREFIXES, tg};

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
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link<'a> {
    pub(crate) from: &'a str,
    pub(crate) relation: Relation,
    pub(crate) to: &'a str,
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
pub(crate) fn triples<'a>(
    from: &'a str,
    relation: Relation,
    to: &'a str,
    is_model_labelled: bool,
) -> impl Iterator<Item = TripleRef<'a>> {
    let (node, mark) = (
        NamedNodeRef::new_unchecked,
        is_model_labelled.then_some(tg::MODEL_LABELLED_MATCH),
    );
    let properties = [relation.property()].into_iter().chain(mark);
    properties.map(move |property| TripleRef::new(node(from), property, node(to)))
}

/// A mapping that holds, and the links that show it.
#[derive(Debug, Clone)]
pub(crate) struct Path<'a> {
    pub(crate) relation: Relation,
    pub(crate) to: &'a str,
    pub(crate) links: Vec<Link<'a>>,
}

impl Path<'_> {
    pub(crate) fn is_model_labelled(&self) -> bool {
        self.links.iter().any(|link| link.set.is_model_labelled)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) sets: Vec<Arc<Set>>,
    /// For each term, its rows: the set, the row, and whether the term is the row's object.
    ends: FxHashMap<String, Vec<(usize, usize, bool)>>,
    denied: Vec<(String, Relation, String)>,
}

impl Network {
    pub(crate) fn new(sets: Vec<Arc<Set>>) -> Self {
        let rows: usize = sets.iter().map(|set| set.rows.len()).sum();
        let mut network = Self {
            sets,
            ends: FxHashMap::with_capacity_and_hasher(rows, FxBuildHasher),
            denied: Vec::new(),
        };
        for (set_index, set) in network.sets.iter().enumerate() {
            for (index, row) in set.rows.iter().enumerate() {
                for (from, to, inverted) in [
                    (&row.subject, &row.object, false),
                    (&row.object, &row.subject, true),
                ] {
                    if row.negated {
                        network.denied.push((
                            from.clone(),
                            if inverted {
                                row.relation.inverse()
                            } else {
                                row.relation
                            },
                            to.clone(),
                        ));
                    } else if !(inverted && from == to) {
                        network
                            .ends
                            .entry(from.clone())
                            .or_default()
                            .push((set_index, index, inverted));
                    }
                }
            }
        }
        network.denied.sort_unstable();
        network
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = &str> {
        self.ends.keys().map(String::as_str)
    }

    fn is_denied(&self, from: &str, relation: Relation, to: &str) -> bool {
        self.denied
            .binary_search_by(|(a, denied, b)| {
                (a.as_str(), *denied, b.as_str()).cmp(&(from, relation, to))
            })
            .is_ok()
    }

    pub(crate) fn links<'a>(&'a self, term: &str) -> impl Iterator<Item = Link<'a>> + use<'a> {
        let links = self
            .ends
            .get(term)
            .into_iter()
            .flatten()
            .map(|&(set, row, inverted)| {
                let (set, row) = (&*self.sets[set], &self.sets[set].rows[row]);
                let (from, relation, to) = if inverted {
                    (&row.object, row.relation.inverse(), &row.subject)
                } else {
                    (&row.subject, row.relation, &row.object)
                };
                Link {
                    from,
                    relation,
                    to,
                    inverted,
                    row,
                    set,
                }
            });
        links.filter(|link| !self.is_denied(link.from, link.relation, link.to))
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
    pub(crate) fn paths<'a>(&'a self, term: &str, first: Vec<Link<'a>>) -> Vec<Path<'a>> {
        let asserted: FxHashSet<_> = first
            .iter()
            .filter(|link| !link.inverted)
            .map(|link| (link.to, link.relation))
            .collect();
        let first = first
            .into_iter()
            .filter(|link| !link.inverted || !asserted.contains(&(link.to, link.relation)));
        let mut paths: Vec<_> = first
            .map(|link| Path {
                relation: link.relation,
                to: link.to,
                links: vec![link],
            })
            .collect();
        let mut reached = FxHashSet::default();
        let mut waiting: VecDeque<_> = (0..paths.len())
            .filter(|index| reached.insert((paths[*index].to, paths[*index].relation)))
            .collect();
        while let Some(index) = waiting.pop_front() {
            if paths[index].to == term || is_annotation(paths[index].to) {
                continue;
            }
            for link in self.links(paths[index].to) {
                let Some(relation) = paths[index].relation.then(link.relation) else {
                    continue;
                };
                let is_loop = link.to == term || link.to == paths[index].links[0].from;
                let is_users = || {
                    link.set.is_users() || paths[index].links.iter().any(|link| link.set.is_users())
                };
                let joins_outsiders = is_outside(link.to)
                    && (is_outside(term) || is_outside(link.from))
                    && !is_users();
                if !is_loop
                    && !joins_outsiders
                    && link.from != link.to
                    && reached.insert((link.to, relation))
                {
                    waiting.push_back(paths.len());
                    paths.push(Path {
                        relation,
                        to: link.to,
                        links: [&paths[index].links[..], &[link]].concat(),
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

/// Two attributes that are both labels need not be labels of the same thing.
fn is_annotation(iri: &str) -> bool {
    TEXT_PROPERTIES.iter().any(|curie| {
        curie.split_once(':').is_some_and(|(prefix, local)| {
            iri.strip_suffix(local)
                .is_some_and(|namespace| Some(namespace) == vocabulary::namespace(prefix))
        })
    })
}

/// Whether a term is of a built-in vocabulary other than our models. What CDISC says of two such terms
/// is too loose to relate them to each other. NCIt does not count, since the models define their terms by its codes.
fn is_outside(iri: &str) -> bool {
    let prefix = vocabulary::split(iri, PREFIXES.iter().copied()).map(|(prefix, _)| prefix);
    prefix.is_some_and(|prefix| prefix != "ncit") && Standard::of_term(iri).is_none()
}

fn vocabulary_of(iri: &str) -> &str {
    let local = vocabulary::split(iri, PREFIXES.iter().copied())
        .map_or_else(|| crate::rdf::iri::split_name(iri).1, |(_, local)| local);
    &iri[..iri.len() - local.len()]
}
