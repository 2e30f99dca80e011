//! A graph to validate: indexes of term ids over the graph itself, and any triples that are added
//! to it.

use std::sync::OnceLock;

use oxigraph::model::{TermRef, TripleRef};

use crate::rdf::graph::{Graph, Statement, TermId, Terms};

pub(crate) struct Data<'a> {
    graph: &'a Graph,
    /// The terms that only the added triples have. Their ids follow those of the graph's terms.
    added_terms: Terms,
    added: Vec<[TermId; 3]>,
    by_subject: OnceLock<Index>,
    by_object: OnceLock<Index>,
    by_predicate: OnceLock<Index>,
}

/// Triples sorted by their first term, then their second, then their third.
struct Index {
    /// For each term, where the triples that have it first begin.
    starts: Vec<u32>,
    seconds: Vec<TermId>,
    thirds: Vec<TermId>,
}

impl Index {
    fn new(terms: usize, triples: impl Iterator<Item = [TermId; 3]> + Clone) -> Self {
        let mut starts = vec![0; terms + 1];
        for [first, ..] in triples.clone() {
            starts[first.index() + 1] += 1;
        }
        for index in 0..terms {
            starts[index + 1] += starts[index];
        }
        let mut pairs = vec![(TermId::at(0), TermId::at(0)); starts[terms] as usize];
        let mut next = starts.clone();
        for [first, second, third] in triples {
            pairs[next[first.index()] as usize] = (second, third);
            next[first.index()] += 1;
        }
        for bounds in starts.windows(2) {
            pairs[bounds[0] as usize..bounds[1] as usize].sort_unstable();
        }
        let (seconds, thirds) = pairs.into_iter().unzip();
        Self {
            starts,
            seconds,
            thirds,
        }
    }

    /// The second and third terms of the triples that begin with `first`, and go on with `second`
    /// if it is given.
    fn find(&self, first: TermId, second: Option<TermId>) -> (&[TermId], &[TermId]) {
        let Some(&[start, end]) = self.starts.get(first.index()..first.index() + 2) else {
            return (&[], &[]);
        };
        let (mut start, mut end) = (start as usize, end as usize);
        if let Some(second) = second {
            start += self.seconds[start..end].partition_point(|other| *other < second);
            let rest = &self.seconds[start..end];
            // Most properties have one value or none.
            let few = rest.iter().take(2).position(|other| *other != second);
            end = start + few.unwrap_or_else(|| rest.partition_point(|other| *other == second));
        }
        (&self.seconds[start..end], &self.thirds[start..end])
    }

    fn pairs(
        &self,
        first: TermId,
        second: Option<TermId>,
    ) -> impl Iterator<Item = (TermId, TermId)> {
        let (seconds, thirds) = self.find(first, second);
        seconds.iter().copied().zip(thirds.iter().copied())
    }
}

impl<'a> Data<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Self::with_added(graph, [])
    }

    pub(crate) fn with_added<'t>(
        graph: &'a Graph,
        triples: impl IntoIterator<Item = TripleRef<'t>>,
    ) -> Self {
        let own_terms = graph.terms().len();
        let mut added_terms = Terms::default();
        let mut id = |term| {
            graph
                .id(term)
                .unwrap_or_else(|| TermId::at(own_terms + added_terms.add(term).index()))
        };
        let mut added = Vec::new();
        for triple in triples {
            let ids = [
                id(triple.subject.into()),
                id(triple.predicate.into()),
                id(triple.object),
            ];
            if ids[0].index() >= own_terms || graph.place(ids).is_none() {
                added.push(ids);
            }
        }
        added.sort_unstable();
        added.dedup();
        let [by_subject, by_object, by_predicate] = Default::default();
        Self {
            graph,
            added_terms,
            added,
            by_subject,
            by_object,
            by_predicate,
        }
    }

    pub(super) fn term_count(&self) -> usize {
        self.graph.terms().len() + self.added_terms.len()
    }

    pub(super) fn id(&self, term: TermRef<'_>) -> Option<TermId> {
        let added = || {
            Some(TermId::at(
                self.graph.terms().len() + self.added_terms.find(term)?.index(),
            ))
        };
        self.graph.id(term).or_else(added)
    }

    pub(super) fn term(&self, id: TermId) -> TermRef<'_> {
        match id.index().checked_sub(self.graph.terms().len()) {
            Some(index) => self.added_terms.get(TermId::at(index)),
            None => self.graph.term(id),
        }
    }

    fn triples(&self) -> impl Iterator<Item = [TermId; 3]> + Clone {
        self.graph
            .statements()
            .iter()
            .map(Statement::ids)
            .chain(self.added.iter().copied())
    }

    fn by_subject(&self) -> &Index {
        self.by_subject
            .get_or_init(|| Index::new(self.term_count(), self.triples()))
    }

    fn by_object(&self) -> &Index {
        self.by_object.get_or_init(|| {
            Index::new(self.term_count(), self.triples().map(|[s, p, o]| [o, p, s]))
        })
    }

    fn by_predicate(&self) -> &Index {
        self.by_predicate.get_or_init(|| {
            Index::new(self.term_count(), self.triples().map(|[s, p, o]| [p, s, o]))
        })
    }

    /// In order of id.
    pub(super) fn objects(&self, subject: TermId, predicate: TermId) -> &[TermId] {
        self.by_subject().find(subject, Some(predicate)).1
    }

    /// In order of id.
    pub(super) fn subjects(&self, predicate: TermId, object: TermId) -> &[TermId] {
        self.by_object().find(object, Some(predicate)).1
    }

    /// The predicate and object of each triple about a subject.
    pub(super) fn about(&self, subject: TermId) -> impl Iterator<Item = (TermId, TermId)> {
        self.by_subject().pairs(subject, None)
    }

    /// The subjects, and the objects, of the triples that have a predicate.
    pub(super) fn ends_of(&self, predicate: TermId) -> (&[TermId], &[TermId]) {
        if predicate.index() < self.term_count() {
            self.by_predicate().find(predicate, None)
        } else {
            (&[], &[])
        }
    }

    pub(super) fn matching(
        &self,
        pattern: [Option<TermId>; 3],
    ) -> Box<dyn Iterator<Item = [TermId; 3]> + '_> {
        match pattern {
            [Some(s), Some(p), Some(o)] => Box::new(
                self.objects(s, p)
                    .binary_search(&o)
                    .ok()
                    .map(|_| [s, p, o])
                    .into_iter(),
            ),
            [Some(s), p, None] => {
                Box::new(self.by_subject().pairs(s, p).map(move |(p, o)| [s, p, o]))
            }
            [Some(s), None, Some(o)] => Box::new(
                self.about(s)
                    .filter(move |(_, other)| *other == o)
                    .map(move |(p, _)| [s, p, o]),
            ),
            [None, p, Some(o)] => {
                Box::new(self.by_object().pairs(o, p).map(move |(p, s)| [s, p, o]))
            }
            [None, Some(p), None] => Box::new(
                self.by_predicate()
                    .pairs(p, None)
                    .map(move |(s, o)| [s, p, o]),
            ),
            [None, None, None] => Box::new(self.triples()),
        }
    }
}
