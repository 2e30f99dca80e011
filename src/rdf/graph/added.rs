//! Triples that are added to a graph without copying it.

use oxigraph::model::{LiteralRef, NamedNodeRef, TermRef, TripleRef};

use super::{Graph, GraphBuilder, Statement, TermId, Terms};

pub(crate) struct Added<'a> {
    pub(crate) graph: &'a Graph,
    /// The terms that the graph lacks. Their ids follow those of its own.
    terms: Terms,
    triples: Vec<[TermId; 3]>,
}

impl<'a> Added<'a> {
    pub(crate) fn to(graph: &'a Graph) -> Self {
        Self {
            graph,
            terms: Terms::default(),
            triples: Vec::new(),
        }
    }

    pub(crate) fn id<'t>(&mut self, term: impl Into<TermRef<'t>>) -> TermId {
        let (term, graph_terms) = (term.into(), self.graph.terms().len());
        self.graph
            .id(term)
            .unwrap_or_else(|| TermId::at(graph_terms + self.terms.add(term).index()))
    }

    pub(crate) fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        let added = || Some(self.graph.terms().len() + self.terms.find(term)?.index());
        self.graph.id(term).or_else(|| added().map(TermId::at))
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        match id.index().checked_sub(self.graph.terms().len()) {
            Some(index) => self.terms.get(TermId::at(index)),
            None => self.graph.term(id),
        }
    }

    /// How many terms there are, the graph's own included.
    pub(crate) fn term_count(&self) -> usize {
        self.graph.terms().len() + self.terms.len()
    }

    pub(crate) fn push(&mut self, triple: [TermId; 3]) {
        self.triples.push(triple);
    }

    pub(crate) fn link(&mut self, subject: TermId, property: NamedNodeRef<'_>, object: TermId) {
        let property = self.id(property);
        self.push([subject, property, object]);
    }

    pub(crate) fn add<'t>(
        &mut self,
        subject: TermId,
        property: NamedNodeRef<'_>,
        object: impl Into<TermRef<'t>>,
    ) {
        let object = self.id(object);
        self.link(subject, property, object);
    }

    /// Adds a triple, unless the graph has that triple.
    pub(crate) fn insert(&mut self, triple: TripleRef<'_>) {
        let ids = [
            triple.subject.into(),
            triple.predicate.into(),
            triple.object,
        ]
        .map(|term| self.id(term));
        if ids[0].index() >= self.graph.terms().len() || self.graph.place(ids).is_none() {
            self.push(ids);
        }
    }

    pub(crate) fn remove_repeats(&mut self) {
        self.triples.sort_unstable();
        self.triples.dedup();
    }

    /// The graph's triples, and then the added triples.
    pub(crate) fn all_triples(&self) -> impl Iterator<Item = [TermId; 3]> + Clone {
        (self.graph.statements().iter().map(Statement::ids)).chain(self.triples.iter().copied())
    }

    /// Adds a text, unless it is empty.
    pub(crate) fn text(&mut self, subject: TermId, property: NamedNodeRef<'_>, text: &str) {
        if !text.is_empty() {
            self.add(subject, property, LiteralRef::new_simple_literal(text));
        }
    }

    /// Puts each subject's triples together, as [`Self::about`] needs them.
    pub(crate) fn sort(&mut self) {
        self.triples.sort_by_key(|[subject, ..]| *subject);
    }

    pub(crate) fn triples(&self) -> &[[TermId; 3]] {
        &self.triples
    }

    pub(crate) fn about(&self, subject: TermId) -> &[[TermId; 3]] {
        let rest = &self.triples[self.triples.partition_point(|[other, ..]| *other < subject)..];
        &rest[..rest
            .iter()
            .take_while(|[other, ..]| *other == subject)
            .count()]
    }

    /// The graph's own triples and these, as one graph.
    pub(crate) fn into_graph(self) -> Graph {
        let mut builder = GraphBuilder::with_capacity(self.graph.len() + self.triples.len());
        let ids: Vec<_> = (0..self.term_count())
            .map(|index| builder.term(self.term(TermId::at(index))))
            .collect();
        for triple in self.all_triples() {
            let [subject, property, object] = triple.map(|id| ids[id.index()]);
            builder.link(subject, property, object, Default::default());
        }
        builder.finish()
    }

    /// The subjects that the graph says nothing about.
    pub(crate) fn new_subjects(&self) -> impl Iterator<Item = TermId> {
        let runs = self.triples.chunk_by(|a, b| a[0] == b[0]);
        let is_new = |id: &TermId| {
            id.index() >= self.graph.terms().len() || self.graph.about(*id).is_empty()
        };
        runs.map(|run| run[0][0]).filter(is_new)
    }
}
