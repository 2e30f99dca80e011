//! One mapping, as a lookup gives it.

use serde::Serialize;

use super::Relation;

/// How a mapping is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Derivation {
    /// A mapping set states the mapping.
    Asserted,
    /// A set states it from the other side.
    Inverted,
    /// The mapping follows from a chain of several stated mappings.
    Chained,
}

/// One mapping. Terms are CURIEs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mapping {
    /// The term that was looked up.
    pub subject: String,
    /// How the object stands to the subject.
    pub relation: Relation,
    /// The other term.
    pub object: String,
    /// The label of the object term, if a set gives a label.
    pub object_label: Option<String>,
    /// The mapping in words.
    pub sentence: String,
    /// How the mapping is known.
    pub derivation: Derivation,
    /// The terms from the subject to the object.
    pub path: Vec<String>,
    /// The sets that the mapping rests on.
    pub sources: Vec<String>,
    /// The attribute of an ancestor from which the subject has it.
    pub inherited_from: Option<String>,
    /// The misspelling of the subject that the set really has. Such a mapping is never exported.
    pub near_miss: Option<String>,
    /// What the sets add, such as a USDM path and a condition.
    pub comment: Option<String>,
    /// It rests on a row that a language model wrote, and that no standards body has published.
    pub model_labelled: bool,
    /// If the object's vocabulary has no such term: words that say so, with the nearest that it has.
    pub missing: Option<String>,
}
