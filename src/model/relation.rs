//! The five SKOS mapping relations.

use oxrdf::NamedNodeRef;

use crate::rdf::skos;

/// How a mapping's object stands to its subject, closest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    /// The two terms mean the same.
    Exact,
    /// They are alike enough to swap for some uses.
    Close,
    /// The object is narrower than the subject.
    Narrow,
    /// The object is broader than the subject.
    Broad,
    /// The two terms are associated.
    Related,
}

impl Relation {
    pub(crate) const ALL: [Self; 5] = [
        Self::Exact,
        Self::Close,
        Self::Narrow,
        Self::Broad,
        Self::Related,
    ];

    /// The same mapping, read from its object.
    pub(crate) fn inverse(self) -> Self {
        match self {
            Self::Narrow => Self::Broad,
            Self::Broad => Self::Narrow,
            symmetric => symmetric,
        }
    }

    /// What follows from this relation and then `next`, by SSSOM's chaining rules.
    pub(crate) fn then(self, next: Self) -> Option<Self> {
        match (self, next) {
            (Self::Exact, any) | (any, Self::Exact) => Some(any),
            (Self::Narrow, Self::Narrow) | (Self::Broad, Self::Broad) => Some(self),
            _ => None,
        }
    }

    /// Goes between the object and the subject, in that order.
    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Exact => "is an exact match of",
            Self::Close => "is close to",
            Self::Narrow => "is narrower than",
            Self::Broad => "is broader than",
            Self::Related => "is related to",
        }
    }

    pub(crate) fn linkml_key(self) -> &'static str {
        match self {
            Self::Exact => "exact_mappings",
            Self::Close => "close_mappings",
            Self::Narrow => "narrow_mappings",
            Self::Broad => "broad_mappings",
            Self::Related => "related_mappings",
        }
    }

    pub(crate) fn property(self) -> NamedNodeRef<'static> {
        match self {
            Self::Exact => skos::EXACT_MATCH,
            Self::Close => skos::CLOSE_MATCH,
            Self::Narrow => skos::NARROW_MATCH,
            Self::Broad => skos::BROAD_MATCH,
            Self::Related => skos::RELATED_MATCH,
        }
    }
}
