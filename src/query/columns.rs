//! A graph as a column for each property, so that a query can take only the properties that it names.

use std::sync::Arc;

use indexmap::IndexMap;
use oxigraph::model::{NamedNodeRef, Term, TermRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use spareval::ExpressionTerm;

use super::numbering::Nodes;
use crate::base::error::Result;
use crate::rdf::graph::{TermId, TermList, Terms, term_text};

/// The subjects and objects of one property. A number below the count of the graph's own nodes is the
/// place of such a node, and the numbers from there on are those of `terms`.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(super) terms: TermList,
    pub(super) pairs: Vec<[u32; 2]>,
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub(crate) graph: String,
    pub(crate) nodes: Arc<Nodes>,
    /// By the IRI of the property.
    pub(crate) columns: Vec<(String, Column)>,
}

/// A number, date or boolean in its canonical form. Other terms have only one form.
pub(super) fn canonical(term: TermRef<'_>) -> Option<Term> {
    let is_typed = matches!(term, TermRef::Literal(literal)
        if literal.language().is_none() && literal.datatype() != oxigraph::model::vocab::xsd::STRING);
    is_typed.then(|| ExpressionTerm::from(term.into_owned()).into())
}

impl Columns {
    /// `term` reads the ids of the triples, which are below `term_count`.
    pub(super) fn of<'a>(
        graph: &str,
        triples: impl Iterator<Item = [TermId; 3]>,
        (term_count, term): (usize, impl Fn(TermId) -> TermRef<'a>),
    ) -> Result<Self> {
        let ending = |id: TermId| match term(id) {
            TermRef::NamedNode(node) => {
                Some((node.as_str().strip_prefix(graph)?.strip_prefix('/')?, id))
            }
            _ => None,
        };
        let mut endings = Vec::from_iter((0..term_count).map(TermId::at).filter_map(ending));
        endings.sort_unstable();
        let nodes = Nodes::new(graph, endings.iter().map(|(ending, _)| *ending))?;
        // Literals such as `01` and `1` become the same term, as `Quads` also makes them.
        let (mut numbers, mut typed, mut normal) = (
            vec![None; term_count],
            Terms::default(),
            vec![None; term_count],
        );
        endings
            .iter()
            .zip(0..)
            .for_each(|((_, id), place)| numbers[id.index()] = Some(place));
        let mut by_property = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for [subject, property, object] in triples {
            by_property
                .entry(property)
                .or_default()
                .push([subject, object]);
        }
        let (mut places, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut column_of = |pairs: Vec<[TermId; 2]>| {
            let mut column = Column::default();
            places.clear();
            seen.clear();
            for pair in pairs {
                let pair = pair.map(|id| {
                    numbers[id.index()].unwrap_or_else(|| {
                        let normal = *normal[id.index()].get_or_insert_with(|| {
                            canonical(term(id)).map(|normal| typed.add(normal.as_ref()))
                        });
                        *places.entry(normal.ok_or(id)).or_insert_with(|| {
                            let place = column
                                .terms
                                .push(normal.map_or_else(|| term(id), |normal| typed.get(normal)));
                            (endings.len() + place.index()) as u32
                        })
                    })
                });
                column.pairs.extend(seen.insert(pair).then_some(pair));
            }
            column
        };
        let columns = by_property
            .into_iter()
            .map(|(property, pairs)| (term_text(term(property)).to_owned(), column_of(pairs)));
        Ok(Self {
            graph: graph.to_owned(),
            columns: columns.collect(),
            nodes: Arc::new(nodes),
        })
    }

    /// Whether columns that were read from a file have a term for each of their numbers.
    pub(crate) fn are_sound(&self) -> bool {
        self.columns.iter().all(|(_, column)| {
            let count = self.nodes.len() + column.terms.len();
            column.terms.is_sound()
                && column
                    .pairs
                    .as_flattened()
                    .iter()
                    .all(|number| (*number as usize) < count)
        })
    }

    /// Drops the triples that no pattern of the query can match.
    pub(crate) fn narrow(&mut self, needs: &Needs) {
        for (property, column) in &mut self.columns {
            let Some(objects) = needs.objects.get(property) else {
                continue;
            };
            let number = |object: &Term| {
                let is_object =
                    |place: &usize| column.terms.get(TermId::at(*place)) == object.as_ref();
                let own = self
                    .nodes
                    .place(term_text(object.as_ref()))
                    .filter(|_| object.is_named_node());
                own.or_else(|| Some(self.nodes.len() + (0..column.terms.len()).find(is_object)?))
            };
            let numbers = Vec::from_iter(objects.iter().filter_map(number));
            column
                .pairs
                .retain(|[_, object]| numbers.contains(&(*object as usize)));
        }
        if let Some(value) = &needs.around {
            self.keep_around(value);
        }
        self.columns.retain(|(_, column)| !column.pairs.is_empty());
    }

    /// Keeps the triples of the nodes up to three steps before the value or, if the value is a concept's
    /// IRI, before its code. Also keeps those of the nodes one step on, and of nodes such as the document,
    /// which are not among the graph's own.
    fn keep_around(&mut self, value: &str) {
        let own = self.nodes.len();
        // Only the graph's own nodes can be followed from one column to another, so all other terms count
        // as one node. That may keep too much, but never too little.
        let place = |number: u32| own.min(number as usize);
        let mut is_kept = vec![false; own + 1];
        for (_, Column { terms, pairs }) in &self.columns {
            let term =
                |number: u32| Some(terms.get(TermId::at((number as usize).checked_sub(own)?)));
            let is_value = |number: &u32| {
                let before = term(*number).and_then(|term| value.strip_suffix(term_text(term)));
                before.is_some_and(|before| before.is_empty() || before.ends_with(['#', '_']))
            };
            let values = Vec::from_iter((own as u32..).take(terms.len()).filter(is_value));
            for [subject, object] in pairs {
                is_kept[place(*subject)] |= values.contains(object);
            }
        }
        for [from, to] in [[1, 0], [1, 0], [0, 1]] {
            let is_reached = is_kept.clone();
            for pair in self.columns.iter().flat_map(|(_, column)| &column.pairs) {
                if is_reached[place(pair[from])] {
                    is_kept[place(pair[to])] = true;
                }
            }
        }
        is_kept[own] = true;
        for (_, column) in &mut self.columns {
            column.pairs.retain(|[subject, _]| is_kept[place(*subject)]);
        }
    }
}

/// What a dataset needs of a stored study.
#[derive(Debug, Default)]
pub(crate) struct Needs {
    /// `None` for all properties.
    pub(super) properties: Option<FxHashSet<String>>,
    /// The properties of which only the triples with certain objects are needed, with those objects.
    pub(super) objects: FxHashMap<String, Vec<Term>>,
    /// If only the part of a study around a value is needed: that value.
    pub(super) around: Option<String>,
    /// Whether the links are to be worked out, for which each study's outline is needed.
    pub(crate) outline: bool,
}

impl Needs {
    pub(crate) fn has(&self, property: NamedNodeRef<'_>) -> bool {
        self.properties
            .as_ref()
            .is_none_or(|only| only.contains(property.as_str()))
    }
}
