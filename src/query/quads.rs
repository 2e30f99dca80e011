//! The quads of a [`Dataset`](super::Dataset), as numbers, for Oxigraph's engine to read.
//!
//! Oxigraph's store in memory is made for transactions. Filling that store takes longer than
//! converting a study, and a row of an answer costs several hash lookups. Columns have their
//! literals as that store rewrites them, so that both give the same answers.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;
use std::sync::OnceLock;

use indexmap::IndexSet;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term, TermRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::columns::Columns;
use super::numbering::Numbering;
use crate::base::distinct;
use crate::rdf::{TermId, Terms, named_ref};

const SUBJECT: usize = 0;
const PREDICATE: usize = 1;
const OBJECT: usize = 2;
const GRAPH: usize = 3;

const RECENT_NODES: usize = 4096;

type Quad = [TermId; 4];

#[derive(Clone, Default)]
pub(crate) struct Quads {
    /// Each property that a quad has, or has had.
    properties: FxHashSet<TermId>,
    terms: Numbering,
    quads: Vec<Quad>,
    graphs: IndexSet<TermId, FxBuildHasher>,

    /// By each position of a quad. Each is made when a query first needs it.
    indexes: [OnceLock<Index>; 4],
    /// For each term, whether several graphs have it as a subject. Only then can a triple repeat.
    shared_subjects: OnceLock<Vec<bool>>,
}

/// The quads' places, grouped by the term at one position.
#[derive(Clone)]
struct Index {
    /// For each term, where its group starts.
    starts: Vec<u32>,
    places: Vec<u32>,
}

impl Index {
    /// A counting sort, which keeps the order of `places` within a group.
    fn new(all: &Quads, position: usize, places: impl Iterator<Item = u32>) -> Self {
        let mut starts = vec![0; all.terms.len() + 2];
        for quad in &all.quads {
            starts[quad[position].index() + 2] += 1;
        }
        for term in 2..starts.len() {
            starts[term] += starts[term - 1];
        }
        let mut sorted = vec![0; all.quads.len()];
        for place in places {
            let next = &mut starts[all.quads[place as usize][position].index() + 1];
            sorted[*next as usize] = place;
            *next += 1;
        }
        Self {
            starts,
            places: sorted,
        }
    }

    fn group(&self, term: TermId) -> &[u32] {
        &self.places[self.starts[term.index()] as usize..self.starts[term.index() + 1] as usize]
    }
}

impl Quads {
    /// Without triples there is then no such graph.
    pub(super) fn replace(&mut self, graph: NamedNodeRef<'_>, columns: &Columns) {
        if let Some(graph) = self.terms.find(graph.into())
            && self.graphs.shift_remove(&graph)
        {
            self.quads.retain(|quad| quad[GRAPH] != graph);
            (self.indexes, self.shared_subjects) = Default::default();
        }
        if !columns.by_property.is_empty() {
            self.add(graph.as_str(), columns);
        }
    }

    /// Adds triples that the graph does not have yet.
    pub(super) fn add(&mut self, graph: &str, Columns { nodes, by_property }: &Columns) {
        let graph = self.terms.add(named_ref(graph).into());
        self.graphs.insert(graph);
        (self.indexes, self.shared_subjects) = Default::default();
        let has_block = nodes.len() > 0 && !by_property.is_empty();
        let first = if has_block {
            self.terms.add_block(nodes)
        } else {
            None
        };
        let mut ids = Vec::new();
        for (property, column) in by_property {
            let predicate = self.terms.add(named_ref(property).into());
            self.properties.insert(predicate);
            ids.clear();
            ids.resize(column.terms.len(), None);
            let mut id = |number: u32| match ((number as usize).checked_sub(nodes.len()), first) {
                (Some(place), _) => *ids[place]
                    .get_or_insert_with(|| self.terms.add(column.terms.get(TermId::at(place)))),
                (None, Some(first)) => TermId::at(first + number as usize),
                (None, None) => self.terms.add(nodes.iri(number as usize).as_ref().into()),
            };
            let pairs = column.pairs.iter();
            self.quads
                .extend(pairs.map(|pair| [id(pair[0]), predicate, id(pair[1]), graph]));
        }
    }

    /// For each pair of classes, gives the nodes of the first class the second class too.
    pub(super) fn add_types(&mut self, pairs: &[[NamedNode; 2]]) {
        let Some(has_type) = self.terms.find(rdf::TYPE.into()) else {
            return;
        };
        let mut implied = FxHashMap::<_, Vec<_>>::default();
        for pair in pairs {
            let [class, other] = pair.each_ref().map(|class| self.terms.add(class.into()));
            implied.entry(class).or_default().push(other);
        }
        let stated = Vec::from_iter(
            self.quads
                .iter()
                .copied()
                .filter(|quad| quad[PREDICATE] == has_type),
        );
        let mut seen = FxHashSet::from_iter(stated.iter().copied());
        for [node, _, class, graph] in stated {
            let quads = implied
                .get(&class)
                .into_iter()
                .flatten()
                .map(|other| [node, has_type, *other, graph]);
            self.quads.extend(quads.filter(|quad| seen.insert(*quad)));
        }
        (self.indexes, self.shared_subjects) = Default::default();
    }

    /// The subject, object and graph of each triple with a property.
    pub(super) fn with_property(&self, property: NamedNodeRef<'_>) -> Vec<[Term; 3]> {
        let Some(property) = self.terms.find(property.into()) else {
            return Vec::new();
        };
        let quads = self.quads.iter().filter(|quad| quad[PREDICATE] == property);
        Vec::from_iter(quads.map(|&[subject, _, object, graph]| {
            [subject, object, graph].map(|id| self.terms.term(id))
        }))
    }

    pub(super) fn classes_in_use(&self) -> Vec<NamedNode> {
        let has_type = self.terms.find(rdf::TYPE.into());
        let stated = self
            .quads
            .iter()
            .filter(|quad| Some(quad[PREDICATE]) == has_type);
        let classes = distinct(stated.map(|&[_, _, class, _]| class));
        Vec::from_iter(
            classes
                .into_iter()
                .filter_map(|class| self.terms.term(class).try_into().ok()),
        )
    }

    pub(super) fn has_property(&self, property: NamedNodeRef<'_>) -> bool {
        self.terms
            .find(property.into())
            .is_some_and(|property| self.properties.contains(&property))
    }

    pub(super) fn has_term(&self, term: TermRef<'_>) -> bool {
        self.terms.find(term).is_some()
    }

    pub(super) fn len(&self) -> usize {
        self.quads.len()
    }

    pub(super) fn graph_names(&self) -> impl Iterator<Item = Term> {
        self.graphs.iter().map(|graph| self.terms.term(*graph))
    }

    fn shared_subjects(&self) -> &[bool] {
        self.shared_subjects.get_or_init(|| {
            const NONE: u32 = u32::MAX;
            let mut last_graphs = vec![NONE; self.terms.len()];
            let mut are_shared = vec![false; self.terms.len()];
            for [subject, .., graph] in &self.quads {
                let (last, graph) = (&mut last_graphs[subject.index()], graph.index() as u32);
                are_shared[subject.index()] |= ![NONE, graph].contains(last);
                *last = graph;
            }
            are_shared
        })
    }

    /// Makes the indexes that nearly every query needs.
    pub(super) fn prepare(&self) {
        self.index(PREDICATE);
        rayon::join(|| self.index(SUBJECT), || self.index(OBJECT));
    }

    /// A subject's or an object's group is in order of predicate.
    fn index(&self, position: usize) -> &Index {
        self.indexes[position].get_or_init(|| match position {
            SUBJECT | OBJECT => {
                Index::new(self, position, self.index(PREDICATE).places.iter().copied())
            }
            _ => Index::new(self, position, 0..self.quads.len() as u32),
        })
    }

    /// The fewest places that are sure to include each match.
    fn candidates(&self, pattern: [Option<TermId>; 4]) -> &[u32] {
        let group = |position: usize| Some(self.index(position).group(pattern[position]?));
        let with_predicate = |position: usize| {
            let (places, Some(wanted)) = (group(position)?, pattern[PREDICATE]) else {
                return group(position);
            };
            let predicate = |place: &u32| self.quads[*place as usize][PREDICATE];
            let rest = &places[places.partition_point(|place| predicate(place) < wanted)..];
            Some(&rest[..rest.partition_point(|place| predicate(place) == wanted)])
        };
        let by_end = [SUBJECT, OBJECT].into_iter().filter_map(with_predicate);
        let by_end = by_end.min_by_key(|places| places.len());
        (by_end.or_else(|| group(PREDICATE)).into_iter())
            .chain(group(GRAPH))
            .min_by_key(|places| places.len())
            .unwrap_or_else(|| &self.index(GRAPH).places)
    }
}

/// The quads as one query sees them.
pub(super) struct QueryView<'a> {
    all: &'a Quads,
    /// The terms that the query names or makes, and that no quad has. Their ids follow the others.
    others: RefCell<Terms>,
    /// The graphs whose union is the default graph, unless that is all of them.
    from: Option<Rc<FxHashSet<TermId>>>,
    /// The nodes that were read last. Rows repeat their nodes, whose IRIs are slow to take from a column.
    recent: RefCell<FxHashMap<TermId, Term>>,
}

impl<'a> QueryView<'a> {
    pub(super) fn of(all: &'a Quads, from: Option<&[NamedNode]>) -> Self {
        let id = |graph: &NamedNode| all.terms.find(graph.into());
        Self {
            all,
            others: RefCell::default(),
            recent: RefCell::default(),
            from: from.map(|graphs| Rc::new(graphs.iter().filter_map(id).collect())),
        }
    }
}

impl<'a> QueryableDataset<'a> for QueryView<'a> {
    type InternalTerm = TermId;
    type Error = Infallible;

    /// For `graph_name`, `Some(None)` is the default graph and `None` is any named graph. The
    /// default graph has a triple once, however many graphs hold the triple.
    fn internal_quads_for_pattern(
        &self,
        subject: Option<&TermId>,
        predicate: Option<&TermId>,
        object: Option<&TermId>,
        graph_name: Option<Option<&TermId>>,
    ) -> impl Iterator<Item = Result<InternalQuad<TermId>, Infallible>> + use<'a> {
        let all = self.all;
        let mut pattern =
            [subject, predicate, object, graph_name.flatten()].map(Option::<&_>::copied);
        let is_default = graph_name == Some(None);
        let from = if is_default { self.from.clone() } else { None };
        if let Some(only) = from.as_ref().filter(|graphs| graphs.len() == 1) {
            pattern[GRAPH] = only.iter().next().copied();
        }
        let is_known = |id: &TermId| id.index() < all.terms.len();
        let places = if pattern.iter().flatten().all(is_known) {
            all.candidates(pattern)
        } else {
            &[]
        };
        let quads = places.iter().map(move |place| all.quads[*place as usize]);
        let fits = |(held, wanted): (&TermId, Option<TermId>)| wanted.is_none_or(|id| id == *held);
        let (can_repeat, mut seen) = (is_default && places.len() > 1, FxHashSet::default());
        quads
            .filter(move |quad| quad.iter().zip(pattern).all(fits))
            .filter(move |quad| from.as_ref().is_none_or(|all| all.contains(&quad[GRAPH])))
            .filter(move |&[subject, predicate, object, _]| {
                !(can_repeat && all.shared_subjects()[subject.index()])
                    || seen.insert([subject, predicate, object])
            })
            .map(move |[subject, predicate, object, graph]| {
                Ok(InternalQuad {
                    subject,
                    predicate,
                    object,
                    graph_name: (!is_default).then_some(graph),
                })
            })
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<TermId, Infallible>> + use<'a> {
        self.all.graphs.iter().copied().map(Ok)
    }

    fn contains_internal_graph_name(&self, name: &TermId) -> Result<bool, Infallible> {
        Ok(self.all.graphs.contains(name))
    }

    fn internalize_term(&self, term: Term) -> Result<TermId, Infallible> {
        self.internalize_expression_term(term.into())
    }

    fn internalize_expression_term(&self, term: ExpressionTerm) -> Result<TermId, Infallible> {
        let (term, known) = (Term::from(term), &self.all.terms);
        let other = || self.others.borrow_mut().add(term.as_ref()).index();
        Ok((known.find(term.as_ref())).unwrap_or_else(|| TermId::at(known.len() + other())))
    }

    fn externalize_term(&self, id: TermId) -> Result<Term, Infallible> {
        Ok(match id.index().checked_sub(self.all.terms.len()) {
            Some(other) => self.others.borrow().get(TermId::at(other)).into_owned(),
            None => {
                let mut recent = self.recent.borrow_mut();
                if let Some(node) = recent.get(&id) {
                    return Ok(node.clone());
                }
                if recent.len() == RECENT_NODES {
                    recent.clear();
                }
                let term = self.all.terms.term(id);
                if term.is_named_node() {
                    recent.insert(id, term.clone());
                }
                term
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use oxigraph::sparql::{QueryResults, SparqlEvaluator};
    use oxigraph::store::Store;
    use oxrdf::vocab::xsd;
    use oxrdf::{Literal, Triple};

    use super::*;

    const NUMBERS: [(&str, NamedNodeRef<'_>); 8] = [
        ("1", xsd::INTEGER),
        ("01", xsd::INTEGER),
        ("1", xsd::INT),
        ("1.50", xsd::DECIMAL),
        ("1.5", xsd::DECIMAL),
        ("1", xsd::BOOLEAN),
        ("x", xsd::INTEGER),
        ("1", xsd::STRING),
    ];

    fn node(random: &mut fastrand::Rng) -> NamedNode {
        NamedNode::new_unchecked(format!("urn:{}", random.u8(..4)))
    }

    fn value(random: &mut fastrand::Rng) -> Term {
        match NUMBERS.get(random.usize(..2 * NUMBERS.len())) {
            Some((text, datatype)) => Literal::new_typed_literal(*text, *datatype).into(),
            None => node(random).into(),
        }
    }

    fn columns(triples: &[Triple]) -> Columns {
        Columns::of_graph(
            &triples.iter().map(Triple::as_ref).collect(),
            &crate::query::footprint::Needs::all(),
        )
        .unwrap()
    }

    fn rows(results: QueryResults<'_>) -> Vec<String> {
        let QueryResults::Solutions(rows) = results else {
            unreachable!()
        };
        let mut rows: Vec<_> = rows
            .map(|row| format!("{:?}", row.unwrap().values()))
            .collect();
        rows.sort();
        rows
    }

    #[test]
    fn every_pattern_matches_what_it_does_in_oxigraphs_store() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut quads, store, mut found) = (Quads::default(), Store::new().unwrap(), 0);
        for _ in 0..60 {
            let graph = node(&mut random);
            let triple = |_| Triple::new(node(&mut random), node(&mut random), value(&mut random));
            let triples: Vec<_> = (0..30).map(triple).collect();
            store.remove_named_graph(&graph).unwrap();
            if random.u8(..5) == 0 {
                quads.replace(graph.as_ref(), &columns(&[]));
            } else {
                quads.replace(graph.as_ref(), &columns(&triples));
                let quads_in_graph = triples
                    .into_iter()
                    .map(|triple| triple.in_graph(graph.clone()));
                store.extend(quads_in_graph).unwrap();
            }
            for bound in 0..16 {
                let [s, p, o, g] = [SUBJECT, PREDICATE, OBJECT, GRAPH].map(|position| {
                    match (bound >> position & 1, position) {
                        (0, _) => format!("?v{position}"),
                        (_, OBJECT) => value(&mut random).to_string(),
                        _ => node(&mut random).to_string(),
                    }
                });
                let text = format!(
                    "SELECT * {{ {{ GRAPH {g} {{ {s} {p} {o} }} }} UNION {{ GRAPH {g} {{}} }} }}"
                );
                let query = || SparqlEvaluator::new().parse_query(&text).unwrap();
                let expected = rows(query().on_store(&store).execute().unwrap());
                let ours = rows(
                    query()
                        .on_queryable_dataset(QueryView::of(&quads, None))
                        .execute()
                        .unwrap(),
                );
                assert_eq!(ours, expected, "{text}");
                found += expected.len();
            }
        }
        assert!(found > 5000, "{found}");
    }
}
