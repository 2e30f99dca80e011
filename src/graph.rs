//! A graph as converted: each term once, each subject's triples together, in the order of the source.
//!
//! Validation and export work from this and not from Oxigraph's store, which rewrites literals.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, TripleRef};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::read::PlaceId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(u32);

impl TermId {
    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub(crate) subject: TermId,
    pub(crate) predicate: TermId,
    pub(crate) object: TermId,
}

#[derive(Debug, Clone, Default)]
struct Terms {
    all: Vec<Term>,
    ids: HashTable<(u64, TermId)>,
}

impl Terms {
    fn find(&self, hash: u64, term: TermRef<'_>) -> Option<TermId> {
        self.ids.find(hash, |(_, id)| self.all[id.index()].as_ref() == term).map(|(_, id)| *id)
    }
}

#[derive(Debug, Default)]
pub(crate) struct GraphBuilder {
    terms: Terms,
    statements: Vec<Statement>,
    places: FxHashMap<Statement, PlaceId>,
}

impl GraphBuilder {
    /// Room for about this many triples.
    pub(crate) fn with_capacity(triples: usize) -> Self {
        let terms = Terms { all: Vec::with_capacity(triples / 2), ids: HashTable::with_capacity(triples / 3) };
        Self {
            terms,
            statements: Vec::with_capacity(triples),
            places: FxHashMap::with_capacity_and_hasher(triples, FxBuildHasher),
        }
    }

    pub(crate) fn term<'a>(&mut self, term: impl Into<TermRef<'a>>) -> TermId {
        let term = term.into();
        let hash = FxBuildHasher.hash_one(term);
        self.terms.find(hash, term).unwrap_or_else(|| {
            // The size limit on input keeps this far below 2^32.
            let id = TermId(self.terms.all.len() as u32);
            self.terms.all.push(term.into_owned());
            self.terms.ids.insert_unique(hash, (hash, id), |(hash, _)| *hash);
            id
        })
    }

    pub(crate) fn get(&self, id: TermId) -> TermRef<'_> {
        self.terms.all[id.index()].as_ref()
    }

    pub(crate) fn link(&mut self, subject: TermId, predicate: TermId, object: TermId, place: PlaceId) {
        let statement = Statement { subject, predicate, object };
        if let std::collections::hash_map::Entry::Vacant(entry) = self.places.entry(statement) {
            entry.insert(place);
            self.statements.push(statement);
        }
    }

    pub(crate) fn add<'a>(
        &mut self,
        subject: TermId,
        predicate: NamedNodeRef<'_>,
        object: impl Into<TermRef<'a>>,
        place: PlaceId,
    ) {
        let (predicate, object) = (self.term(predicate), self.term(object));
        self.link(subject, predicate, object, place);
    }

    /// Adds a triple that has no place of its own in a source.
    pub(crate) fn insert(&mut self, triple: TripleRef<'_>) {
        let subject = self.term(triple.subject);
        self.add(subject, triple.predicate, triple.object, PlaceId::default());
    }

    pub(crate) fn finish(self) -> Graph {
        let Self { terms, statements, places } = self;
        // A counting sort, by each subject's first appearance.
        let mut spans = vec![0..0; terms.all.len()];
        let mut subjects = Vec::new();
        for statement in &statements {
            let span = &mut spans[statement.subject.index()];
            if span.end == 0 {
                subjects.push(statement.subject);
            }
            span.end += 1;
        }
        let mut next = 0;
        for subject in &subjects {
            let length = std::mem::replace(&mut spans[subject.index()], next..next).end;
            next += length;
        }
        let mut sorted = statements.clone();
        for statement in statements {
            let span = &mut spans[statement.subject.index()];
            sorted[span.end as usize] = statement;
            span.end += 1;
        }
        Graph { terms, statements: sorted, subjects, spans, places }
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Self {
        let mut builder = GraphBuilder::default();
        triples.into_iter().for_each(|triple| builder.insert(triple));
        builder.finish()
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Graph {
    terms: Terms,
    statements: Vec<Statement>,
    subjects: Vec<TermId>,
    /// For each term, where the statements about it are.
    spans: Vec<Range<u32>>,
    places: FxHashMap<Statement, PlaceId>,
}

impl Graph {
    /// The graph with more literals, each at the place of its node.
    pub(crate) fn with_literals(self, added: Vec<(TermId, NamedNodeRef<'_>, oxigraph::model::Literal)>) -> Self {
        let places: Vec<_> = added
            .iter()
            .map(|(node, ..)| self.about(*node).first().and_then(|first| self.place(first)).unwrap_or_default())
            .collect();
        let mut builder = GraphBuilder { terms: self.terms, statements: self.statements, places: self.places };
        added
            .iter()
            .zip(places)
            .for_each(|((node, property, literal), place)| builder.add(*node, *property, literal, place));
        builder.finish()
    }

    pub(crate) fn len(&self) -> usize {
        self.statements.len()
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms.all
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        self.terms.all[id.index()].as_ref()
    }

    /// A literal's value, or a node's IRI.
    pub(crate) fn text(&self, id: TermId) -> &str {
        term_text(self.term(id))
    }

    pub(crate) fn id<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<TermId> {
        let term = term.into();
        self.terms.find(FxBuildHasher.hash_one(term), term)
    }

    pub(crate) fn subjects(&self) -> &[TermId] {
        &self.subjects
    }

    pub(crate) fn statements(&self) -> &[Statement] {
        &self.statements
    }

    pub(crate) fn about(&self, subject: TermId) -> &[Statement] {
        let span = &self.spans[subject.index()];
        &self.statements[span.start as usize..span.end as usize]
    }

    pub(crate) fn objects<'a>(
        &'a self,
        subject: TermId,
        predicate: NamedNodeRef<'_>,
    ) -> impl Iterator<Item = TermId> + use<'a> {
        let predicate = self.id(predicate);
        self.about(subject).iter().filter(move |found| Some(found.predicate) == predicate).map(|found| found.object)
    }

    pub(crate) fn object(&self, subject: TermId, predicate: NamedNodeRef<'_>) -> Option<TermId> {
        self.objects(subject, predicate).next()
    }

    pub(crate) fn types(&self, subject: TermId) -> impl Iterator<Item = &str> {
        self.objects(subject, rdf::TYPE).map(|class| self.text(class))
    }

    /// Where the statement came from; `None` if the graph lacks it.
    pub(crate) fn place(&self, statement: &Statement) -> Option<PlaceId> {
        self.places.get(statement).copied()
    }

    pub(crate) fn contains(&self, triple: TripleRef<'_>) -> bool {
        let ids = || {
            Some(Statement {
                predicate: self.id(triple.predicate)?,
                subject: self.id(triple.subject)?,
                object: self.id(triple.object)?,
            })
        };
        ids().is_some_and(|statement| self.places.contains_key(&statement))
    }

    pub(crate) fn triple(&self, statement: &Statement) -> Option<TripleRef<'_>> {
        let subject: NamedOrBlankNodeRef<'_> = match self.term(statement.subject) {
            TermRef::NamedNode(node) => node.into(),
            TermRef::BlankNode(node) => node.into(),
            TermRef::Literal(_) => return None,
        };
        let TermRef::NamedNode(predicate) = self.term(statement.predicate) else { return None };
        Some(TripleRef::new(subject, predicate, self.term(statement.object)))
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.statements.iter().filter_map(|statement| self.triple(statement))
    }
}

pub(crate) fn term_text(term: TermRef<'_>) -> &str {
    match term {
        TermRef::NamedNode(node) => node.as_str(),
        TermRef::BlankNode(node) => node.as_str(),
        TermRef::Literal(literal) => literal.value(),
    }
}
