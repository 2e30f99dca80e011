//! A graph to validate: indexes of term ids over the graph and its overlay.

use std::sync::OnceLock;

use oxrdf::vocab::rdfs;
use oxrdf::{TermRef, TripleRef};
use rustc_hash::FxHashSet;

use crate::base::Cancellation;
use crate::rdf::{Graph, Overlay, TermId};

pub(crate) struct Data<'a> {
    overlay: Overlay<'a>,
    /// The terms from this id on are only context, and so are never focus nodes.
    context_start: usize,
    /// Nodes that are checked with another graph, although this graph names them.
    elsewhere: FxHashSet<TermId>,
    by_subject: OnceLock<TripleIndex>,
    by_object: OnceLock<TripleIndex>,
    by_predicate: OnceLock<TripleIndex>,
    pub(super) stop: Cancellation,
}

/// Triples sorted by their first term, then their second, then their third.
struct TripleIndex {
    /// For each term, where the triples that have it first begin.
    starts: Vec<u32>,
    seconds: Vec<TermId>,
    thirds: Vec<TermId>,
}

impl TripleIndex {
    fn new(overlay: &Overlay<'_>, order: impl Fn([TermId; 3]) -> [TermId; 3]) -> Self {
        let (terms, triples) = (overlay.term_count(), overlay.all_triples().map(&order));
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
        Self::with_added(graph, [], [])
    }

    /// Shapes can read the triples of `context`, but target no node that only those have.
    pub(crate) fn with_added<'t>(
        graph: &'a Graph,
        triples: impl IntoIterator<Item = TripleRef<'t>>,
        context: impl IntoIterator<Item = TripleRef<'t>>,
    ) -> Self {
        let mut overlay = Overlay::on(graph);
        triples
            .into_iter()
            .for_each(|triple| overlay.insert(triple));
        let context_start = overlay.term_count();
        context
            .into_iter()
            .for_each(|triple| overlay.insert(triple));
        overlay.remove_repeats();
        let [by_subject, by_object, by_predicate] = Default::default();
        Self {
            overlay,
            context_start,
            elsewhere: FxHashSet::default(),
            by_subject,
            by_object,
            by_predicate,
            stop: Cancellation::default(),
        }
    }

    /// Makes mere context of the nodes that pass a test.
    pub(crate) fn without_targets(mut self, is_elsewhere: impl Fn(TermRef<'_>) -> bool) -> Self {
        let own = (0..self.context_start).map(TermId::at);
        self.elsewhere = own.filter(|node| is_elsewhere(self.term(*node))).collect();
        self
    }

    /// Has each validation of this data fail once the job is cancelled.
    pub(crate) fn with_stop(self, stop: &Cancellation) -> Self {
        Self {
            stop: stop.clone(),
            ..self
        }
    }

    pub(super) fn is_context(&self, node: TermId) -> bool {
        (self.context_start..self.term_count()).contains(&node.index())
            || self.elsewhere.contains(&node)
    }

    pub(super) fn term_count(&self) -> usize {
        self.overlay.term_count()
    }

    pub(super) fn id(&self, term: TermRef<'_>) -> Option<TermId> {
        self.overlay.find(term)
    }

    pub(super) fn term(&self, id: TermId) -> TermRef<'_> {
        self.overlay.term(id)
    }

    fn by_subject(&self) -> &TripleIndex {
        self.by_subject
            .get_or_init(|| TripleIndex::new(&self.overlay, |triple| triple))
    }

    fn by_object(&self) -> &TripleIndex {
        self.by_object
            .get_or_init(|| TripleIndex::new(&self.overlay, |[s, p, o]| [o, p, s]))
    }

    fn by_predicate(&self) -> &TripleIndex {
        self.by_predicate
            .get_or_init(|| TripleIndex::new(&self.overlay, |[s, p, o]| [p, s, o]))
    }

    /// In order of id.
    pub(super) fn objects(&self, subject: TermId, predicate: TermId) -> &[TermId] {
        self.by_subject().find(subject, Some(predicate)).1
    }

    /// In order of id.
    pub(super) fn subjects(&self, predicate: TermId, object: TermId) -> &[TermId] {
        self.by_object().find(object, Some(predicate)).1
    }

    /// A class, and all that the data puts under it with `rdfs:subClassOf`.
    pub(super) fn with_subclasses(&self, class: TermId) -> Vec<TermId> {
        let Some(subclass_of) = self.id(rdfs::SUB_CLASS_OF.into()) else {
            return vec![class];
        };
        let (mut found, mut pending) = (FxHashSet::from_iter([class]), vec![class]);
        while let Some(class) = pending.pop() {
            pending.extend(
                self.subjects(subclass_of, class)
                    .iter()
                    .filter(|subclass| found.insert(**subclass)),
            );
        }
        found.into_iter().collect()
    }

    /// The predicate and object of each triple about a subject.
    pub(super) fn about(&self, subject: TermId) -> impl Iterator<Item = (TermId, TermId)> {
        self.by_subject().pairs(subject, None)
    }

    /// The subjects, and the objects, of the triples that have a predicate.
    pub(super) fn ends_of(&self, predicate: TermId) -> (&[TermId], &[TermId]) {
        // An index is made only for a predicate that the data has.
        if predicate.index() >= self.term_count() {
            return (&[], &[]);
        }
        self.by_predicate().find(predicate, None)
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
            [Some(s), p, o] => {
                let pairs = self.by_subject().pairs(s, p);
                Box::new(
                    pairs
                        .filter(move |(_, other)| o.is_none_or(|o| o == *other))
                        .map(move |(p, o)| [s, p, o]),
                )
            }
            [None, p, Some(o)] => {
                Box::new(self.by_object().pairs(o, p).map(move |(p, s)| [s, p, o]))
            }
            [None, Some(p), None] => Box::new(
                self.by_predicate()
                    .pairs(p, None)
                    .map(move |(s, o)| [s, p, o]),
            ),
            [None, None, None] => Box::new(self.overlay.all_triples()),
        }
    }
}
