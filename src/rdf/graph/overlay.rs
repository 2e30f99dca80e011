//! A graph with more triples, and no copy of the graph. Annotations, mappings and what SHACL is to see
//! all go on top of a study in this way.

use oxrdf::{LiteralRef, NamedNodeRef, TermRef, TripleRef};

use crate::rdf::{Graph, GraphBuilder, Statement, TermId, Terms, terms_of, triple_of};

pub(crate) struct Overlay<'a> {
    graph: &'a Graph,
    /// The terms that the graph lacks. Their ids follow those of its own.
    terms: Terms,
    added: Vec<[TermId; 3]>,
    /// The graph's own, then the others. [`Self::sort`] lists them.
    subjects: Vec<TermId>,
}

impl<'a> Overlay<'a> {
    pub(crate) fn on(graph: &'a Graph) -> Self {
        Self {
            graph,
            terms: Terms::default(),
            added: Vec::new(),
            subjects: Vec::new(),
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
        self.added.push(triple);
    }

    /// Adds triples before those that were added so far.
    pub(crate) fn put_first(&mut self, triples: Vec<[TermId; 3]>) {
        self.added.splice(..0, triples);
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
        let ids = terms_of(triple).map(|term| self.id(term));
        if self.graph.place(ids).is_none() {
            self.push(ids);
        }
    }

    pub(crate) fn remove_repeats(&mut self) {
        self.added.sort_unstable();
        self.added.dedup();
    }

    /// The graph's triples, and then the added triples.
    pub(crate) fn all_triples(&self) -> impl Iterator<Item = [TermId; 3]> + Clone {
        (self.graph.statements().iter().map(Statement::ids)).chain(self.added.iter().copied())
    }

    /// Adds a text, unless it is empty.
    pub(crate) fn text(&mut self, subject: TermId, property: NamedNodeRef<'_>, text: &str) {
        if !text.is_empty() {
            self.add(subject, property, LiteralRef::from(text));
        }
    }

    /// Puts each subject's triples together, as [`Self::subjects`] and [`Self::about`] need them.
    pub(crate) fn sort(&mut self) {
        self.added.sort_by_key(|[subject, ..]| *subject);
        let added = self
            .added
            .chunk_by(|a, b| a[0] == b[0])
            .map(|run| run[0][0]);
        self.subjects = self.graph.subjects().to_vec();
        self.subjects
            .extend(added.filter(|subject| self.graph.about(*subject).is_empty()));
    }

    pub(crate) fn subjects(&self) -> &[TermId] {
        &self.subjects
    }

    /// The triples about these subjects, each subject's together.
    pub(crate) fn about(&self, subjects: &[TermId]) -> impl Iterator<Item = [TermId; 3]> {
        subjects.iter().flat_map(|&subject| {
            let start = self.added.partition_point(|[other, ..]| *other < subject);
            let added = self.added[start..]
                .iter()
                .take_while(move |[other, ..]| *other == subject);
            (self.graph.about(subject).iter().map(Statement::ids)).chain(added.copied())
        })
    }

    pub(crate) fn triple(&self, ids: [TermId; 3]) -> Option<TripleRef<'_>> {
        triple_of(ids.map(|id| self.term(id)))
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.about(&self.subjects)
            .filter_map(|ids| self.triple(ids))
    }

    pub(crate) fn added_triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.added.iter().filter_map(|ids| self.triple(*ids))
    }

    /// The graph's own triples and these, as one graph.
    pub(crate) fn into_graph(self) -> Graph {
        let mut builder = GraphBuilder {
            terms: self.graph.terms.clone(),
            statements: Vec::new(),
        };
        for index in 0..self.terms.len() {
            builder.term(self.terms.get(TermId::at(index)));
        }
        for [subject, property, object] in self.all_triples() {
            builder.link(subject, property, object, Default::default());
        }
        builder.finish()
    }
}
