//! Each term once, with all their text in one string.

use std::hash::Hasher;

use hashbrown::HashTable;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, TermRef, TripleRef};
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};

use crate::rdf::named_ref;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(u32);

impl TermId {
    /// The size limit on input keeps an index far below 2^32.
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The last two have a qualifier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Serialize, Deserialize)]
enum Kind {
    Iri,
    Blank,
    String,
    Typed,
    Translated,
}

/// Where a term's text is. Its datatype or language follows that, up to `end`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Span {
    start: usize,
    middle: usize,
    end: usize,
    kind: Kind,
}

/// A term's kind, its text, and its datatype or language.
type Parts<'a> = (Kind, &'a str, &'a str);

/// Terms by number.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct TermList {
    text: String,
    spans: Vec<Span>,
}

/// A list that has each term once, and can find a term's number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terms {
    list: TermList,
    ids: HashTable<(u32, TermId)>,
}

#[inline]
fn parts(term: TermRef<'_>) -> Parts<'_> {
    match term {
        TermRef::NamedNode(node) => (Kind::Iri, node.as_str(), ""),
        TermRef::BlankNode(node) => (Kind::Blank, node.as_str(), ""),
        TermRef::Literal(literal) => match (literal.language(), literal.datatype()) {
            (Some(language), _) => (Kind::Translated, literal.value(), language),
            (None, xsd::STRING) => (Kind::String, literal.value(), ""),
            (None, datatype) => (Kind::Typed, literal.value(), datatype.as_str()),
        },
    }
}

#[inline]
fn hash((_, text, qualifier): Parts<'_>) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.write(qualifier.as_bytes());
    hasher.finish() as u32
}

/// hashbrown uses both the low and the high bits of a 64-bit hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl TermList {
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether a list that was read from a file can give each of its terms.
    pub(crate) fn is_sound(&self) -> bool {
        let has = |start, end| self.text.get(start..end).is_some();
        self.spans
            .iter()
            .all(|span| has(span.start, span.middle) && has(span.middle, span.end))
    }

    #[inline(always)]
    fn parts(&self, id: TermId) -> Parts<'_> {
        let Span {
            start,
            middle,
            end,
            kind,
        } = self.spans[id.index()];
        (kind, &self.text[start..middle], &self.text[middle..end])
    }

    #[inline]
    pub(crate) fn push(&mut self, term: TermRef<'_>) -> TermId {
        let ((kind, text, qualifier), start) = (parts(term), self.text.len());
        self.text.push_str(text);
        self.text.push_str(qualifier);
        self.spans.push(Span {
            start,
            middle: start + text.len(),
            end: self.text.len(),
            kind,
        });
        TermId::at(self.len() - 1)
    }

    #[inline]
    pub(crate) fn get(&self, id: TermId) -> TermRef<'_> {
        let (kind, text, qualifier) = self.parts(id);
        match kind {
            Kind::Iri => named_ref(text).into(),
            Kind::Blank => BlankNodeRef::new_unchecked(text).into(),
            Kind::String => LiteralRef::new_simple_literal(text).into(),
            Kind::Typed => LiteralRef::new_typed_literal(text, named_ref(qualifier)).into(),
            Kind::Translated => {
                LiteralRef::new_language_tagged_literal_unchecked(text, qualifier).into()
            }
        }
    }
}

impl Terms {
    pub(super) fn with_capacity(terms: usize) -> Self {
        Self {
            list: TermList {
                text: String::with_capacity(terms * 160),
                spans: Vec::with_capacity(terms * 2),
            },
            ids: HashTable::with_capacity(terms),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    #[inline]
    fn find_hashed(&self, hash: u32, wanted: Parts<'_>) -> Option<TermId> {
        self.ids
            .find(widened(hash), |(stored_hash, id)| {
                if *stored_hash != hash {
                    return false;
                }
                let (kind, text, qualifier) = self.list.parts(*id);
                (kind, text) == (wanted.0, wanted.1)
                    && (kind < Kind::Typed || qualifier == wanted.2)
            })
            .map(|(_, id)| *id)
    }

    pub(crate) fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        let wanted = parts(term);
        self.find_hashed(hash(wanted), wanted)
    }

    pub(crate) fn add(&mut self, term: TermRef<'_>) -> TermId {
        let wanted = parts(term);
        let hash = hash(wanted);
        self.find_hashed(hash, wanted).unwrap_or_else(|| {
            let id = self.list.push(term);
            self.ids
                .insert_unique(widened(hash), (hash, id), |(hash, _)| widened(*hash));
            id
        })
    }

    #[inline]
    pub(crate) fn text(&self, id: TermId) -> &str {
        let Span { start, middle, .. } = self.list.spans[id.index()];
        &self.list.text[start..middle]
    }

    #[inline]
    pub(crate) fn get(&self, id: TermId) -> TermRef<'_> {
        self.list.get(id)
    }
}

/// A literal's value, or a node's IRI.
pub(crate) fn term_text<'a>(term: impl Into<TermRef<'a>>) -> &'a str {
    parts(term.into()).1
}

pub(crate) fn term_language(term: TermRef<'_>) -> Option<&str> {
    if let TermRef::Literal(literal) = term {
        literal.language()
    } else {
        None
    }
}

/// The triple of these terms, if RDF allows such a triple.
pub(crate) fn triple_of([subject, predicate, object]: [TermRef<'_>; 3]) -> Option<TripleRef<'_>> {
    let TermRef::NamedNode(predicate) = predicate else {
        return None;
    };
    match subject {
        TermRef::NamedNode(node) => Some(TripleRef::new(node, predicate, object)),
        TermRef::BlankNode(node) => Some(TripleRef::new(node, predicate, object)),
        TermRef::Literal(_) => None,
    }
}

pub(crate) fn terms_of(triple: TripleRef<'_>) -> [TermRef<'_>; 3] {
    [
        triple.subject.into(),
        triple.predicate.into(),
        triple.object,
    ]
}
