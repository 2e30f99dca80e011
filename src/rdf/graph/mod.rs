//! A graph as converted: each term once, each subject's triples together, in the order of the
//! source.
//!
//! Validation and export work from this and not from Oxigraph's store, which rewrites literals.

mod overlay;
mod terms;

use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use overlay::Overlay;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef, TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use terms::{TermId, TermList, Terms, term_language, term_text, terms_of, triple_of};

use crate::rdf::named_ref;
use crate::syntax::PlaceId;

/// Up to this many statements about one subject, going through them is quicker than hashing.
const FEW: usize = 32;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Statement {
    pub(crate) subject: TermId,
    pub(crate) predicate: TermId,
    pub(crate) object: TermId,
    /// Where the source first makes this statement.
    pub(crate) place: PlaceId,
}

impl Statement {
    pub(crate) fn ids(&self) -> [TermId; 3] {
        [self.subject, self.predicate, self.object]
    }
}

#[derive(Default)]
pub(crate) struct GraphBuilder {
    terms: Terms,
    /// With repeats.
    statements: Vec<Statement>,
}

impl GraphBuilder {
    /// Room for about this many triples.
    pub(crate) fn with_capacity(triples: usize) -> Self {
        Self {
            terms: Terms::with_capacity(triples / 2),
            statements: Vec::with_capacity(2 * triples),
        }
    }

    pub(crate) fn term<'a>(&mut self, term: impl Into<TermRef<'a>>) -> TermId {
        self.terms.add(term.into())
    }

    pub(crate) fn get(&self, id: TermId) -> TermRef<'_> {
        self.terms.get(id)
    }

    pub(crate) fn link(
        &mut self,
        subject: TermId,
        predicate: TermId,
        object: TermId,
        place: PlaceId,
    ) {
        self.statements.push(Statement {
            subject,
            predicate,
            object,
            place,
        });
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
        let Self { terms, statements } = self;
        // A counting sort, by each subject's first appearance.
        let mut spans = vec![0..0; terms.len()];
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
        // With room for the literals that are derived later.
        let mut sorted = Vec::with_capacity(statements.len() + subjects.len());
        sorted.extend_from_slice(&statements);
        for statement in statements {
            let span = &mut spans[statement.subject.index()];
            sorted[span.end as usize] = statement;
            span.end += 1;
        }
        let mut graph = Graph {
            type_property: terms.find(rdf::TYPE.into()),
            terms,
            statements: sorted,
            subjects,
            spans,
            crowded: OnceLock::new(),
        };
        graph.drop_repeats();
        graph
    }
}

impl<'a> FromIterator<TripleRef<'a>> for Graph {
    fn from_iter<I: IntoIterator<Item = TripleRef<'a>>>(triples: I) -> Self {
        let mut builder = GraphBuilder::default();
        triples
            .into_iter()
            .for_each(|triple| builder.insert(triple));
        builder.finish()
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Graph {
    terms: Terms,
    type_property: Option<TermId>,
    statements: Vec<Statement>,
    subjects: Vec<TermId>,
    /// For each term, where the statements about it are.
    spans: Vec<Range<u32>>,
    /// The places of the statements whose subjects have more than a few.
    crowded: OnceLock<FxHashMap<[TermId; 3], PlaceId>>,
}

impl Graph {
    fn drop_repeats(&mut self) {
        let mut kept = 0;
        for subject in &self.subjects {
            let (span, start) = (&mut self.spans[subject.index()], kept);
            let mut seen = (span.len() > FEW).then(FxHashSet::default);
            for index in span.clone() {
                let statement = self.statements[index as usize];
                let is_new = match &mut seen {
                    Some(seen) => seen.insert(statement.ids()),
                    None => self.statements[start..kept]
                        .iter()
                        .all(|earlier| earlier.ids() != statement.ids()),
                };
                self.statements[kept] = statement;
                kept += usize::from(is_new);
            }
            *span = start as u32..kept as u32;
        }
        self.statements.truncate(kept);
    }

    /// The graph with more literals. Each literal comes after the other statements about its node,
    /// and has that node's place.
    pub(crate) fn with_literals(mut self, added: Vec<(TermId, NamedNodeRef<'_>, Literal)>) -> Self {
        for (node, property, literal) in &added {
            if let Some(&first) = self.about(*node).first() {
                let (predicate, object) = (
                    self.terms.add((*property).into()),
                    self.terms.add(literal.into()),
                );
                self.statements.push(Statement {
                    predicate,
                    object,
                    ..first
                });
            }
        }
        self.statements
            .sort_by_key(|statement| self.spans[statement.subject.index()].start);
        let mut end = 0;
        for about in self.statements.chunk_by(|a, b| a.subject == b.subject) {
            let start = end;
            end += about.len() as u32;
            self.spans[about[0].subject.index()] = start..end;
        }
        self.crowded.take();
        self
    }

    /// The graph with another IRI in place of each for which `new_iri` gives one.
    pub(crate) fn moved(&self, new_iri: impl Fn(&str) -> Option<String>) -> Self {
        let (mut builder, mut ids) = (GraphBuilder::with_capacity(self.len()), Vec::new());
        for term in self.terms() {
            if term.is_named_node()
                && let Some(new) = new_iri(term_text(term))
            {
                ids.push(builder.term(named_ref(&new)));
            } else {
                ids.push(builder.term(term));
            }
        }
        for statement in &self.statements {
            let [subject, predicate, object] = statement.ids().map(|id| ids[id.index()]);
            builder.link(subject, predicate, object, statement.place);
        }
        builder.finish()
    }

    pub(crate) fn len(&self) -> usize {
        self.statements.len()
    }

    pub(crate) fn terms(&self) -> impl ExactSizeIterator<Item = TermRef<'_>> {
        (0..self.terms.len()).map(|index| self.term(TermId::at(index)))
    }

    pub(crate) fn term(&self, id: TermId) -> TermRef<'_> {
        self.terms.get(id)
    }

    /// A literal's value, or a node's IRI.
    pub(crate) fn text(&self, id: TermId) -> &str {
        self.terms.text(id)
    }

    pub(crate) fn id<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<TermId> {
        self.terms.find(term.into())
    }

    pub(crate) fn subjects(&self) -> &[TermId] {
        &self.subjects
    }

    pub(crate) fn statements(&self) -> &[Statement] {
        &self.statements
    }

    pub(crate) fn with_predicate(
        &self,
        predicate: NamedNodeRef<'_>,
    ) -> impl Iterator<Item = &Statement> + use<'_> {
        let predicate = self.id(predicate);
        self.statements
            .iter()
            .filter(move |statement| Some(statement.predicate) == predicate)
    }

    /// A term that was added later, here or in an overlay, has no statements.
    pub(crate) fn about(&self, subject: TermId) -> &[Statement] {
        match self.spans.get(subject.index()) {
            Some(span) => &self.statements[span.start as usize..span.end as usize],
            None => &[],
        }
    }

    pub(crate) fn values(
        &self,
        subject: TermId,
        predicate: Option<TermId>,
    ) -> impl Iterator<Item = TermId> {
        self.about(subject)
            .iter()
            .filter(move |found| Some(found.predicate) == predicate)
            .map(|found| found.object)
    }

    pub(crate) fn objects<'a>(
        &'a self,
        subject: TermId,
        predicate: NamedNodeRef<'_>,
    ) -> impl Iterator<Item = TermId> + use<'a> {
        self.values(subject, self.id(predicate))
    }

    pub(crate) fn object(&self, subject: TermId, predicate: NamedNodeRef<'_>) -> Option<TermId> {
        self.objects(subject, predicate).next()
    }

    /// The members of an RDF list. It has no end if the list runs in a circle.
    pub(crate) fn list(&self, head: TermId) -> impl Iterator<Item = TermId> {
        let cells = std::iter::successors(Some(head), |cell| self.object(*cell, rdf::REST));
        cells.map_while(|cell| self.object(cell, rdf::FIRST))
    }

    pub(crate) fn type_ids(&self, subject: TermId) -> impl Iterator<Item = TermId> {
        self.values(subject, self.type_property)
    }

    pub(crate) fn types(&self, subject: TermId) -> impl Iterator<Item = &str> {
        self.type_ids(subject).map(|class| self.text(class))
    }

    /// Where a triple came from; `None` if the graph lacks it.
    pub(crate) fn place(&self, triple @ [subject, ..]: [TermId; 3]) -> Option<PlaceId> {
        let about = self.about(subject);
        if about.len() <= FEW {
            return about
                .iter()
                .find(|statement| statement.ids() == triple)
                .map(|statement| statement.place);
        }
        let crowded = self.crowded.get_or_init(|| {
            let crowds = self
                .subjects
                .iter()
                .map(|subject| self.about(*subject))
                .filter(|about| about.len() > FEW);
            crowds
                .flatten()
                .map(|statement| (statement.ids(), statement.place))
                .collect()
        });
        crowded.get(&triple).copied()
    }

    pub(crate) fn triple(&self, statement: &Statement) -> Option<TripleRef<'_>> {
        triple_of(statement.ids().map(|id| self.term(id)))
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.statements
            .iter()
            .filter_map(|statement| self.triple(statement))
    }
}

#[cfg(test)]
mod tests {
    use oxrdf::{NamedNode, Term, Triple};

    use super::*;

    fn grouped(triples: &[Triple]) -> Vec<Triple> {
        let first = |wanted: &Triple| {
            triples
                .iter()
                .position(|triple| triple.subject == wanted.subject)
        };
        let is_new = |(index, triple): &(usize, &Triple)| !triples[..*index].contains(triple);
        let mut distinct: Vec<_> = triples
            .iter()
            .enumerate()
            .filter(is_new)
            .map(|(_, triple)| triple.clone())
            .collect();
        distinct.sort_by_key(first);
        distinct
    }

    #[test]
    fn a_graph_has_each_triple_once_with_its_subject_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        let node = |number: u8| NamedNode::new_unchecked(format!("urn:{number}"));
        for size in 1..200 {
            let object = |random: &mut fastrand::Rng| -> Term {
                let text = format!("urn:{}", random.u8(..4));
                match random.u8(..4) {
                    0 => NamedNode::new_unchecked(text).into(),
                    1 => Literal::new_typed_literal(text, node(0)).into(),
                    2 => Literal::new_language_tagged_literal_unchecked(text, "en").into(),
                    _ => Literal::from(text).into(),
                }
            };
            let triple = |_| {
                Triple::new(
                    node(random.u8(..4)),
                    node(random.u8(..4)),
                    object(&mut random),
                )
            };
            let mut triples: Vec<_> = (0..size).map(triple).collect();
            let graph: Graph = triples.iter().map(Triple::as_ref).collect();

            let mut added = Vec::new();
            for number in 0..size % 7 {
                let subject = triples[random.usize(..size)].subject.clone();
                added.push((
                    graph.id(&subject).unwrap(),
                    rdf::VALUE,
                    Literal::from(number as u32),
                ));
                triples.push(Triple::new(
                    subject,
                    rdf::VALUE,
                    Literal::from(number as u32),
                ));
            }
            let graph = graph.with_literals(added);

            assert_eq!(
                graph
                    .triples()
                    .map(TripleRef::into_owned)
                    .collect::<Vec<_>>(),
                grouped(&triples)
            );
            for statement in graph.statements() {
                assert!(graph.place(statement.ids()).is_some());
                let turned =
                    graph.place([statement.subject, statement.object, statement.predicate]);
                assert!(turned.is_none() || graph.term(statement.object).is_named_node());
            }
        }
    }
}
