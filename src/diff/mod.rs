//! What differs between two studies. Producers renumber ids on each export, so ids count for
//! nothing here.

mod build;
mod compare;
pub(crate) mod comparison;
mod digests;
mod excerpt;
mod matching;
mod naming;
mod pairing;
mod records;
mod tree;

use std::fmt;

use digests::Digests;
pub(crate) use excerpt::excerpts;
use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::wording::shortened;
use crate::model::standard::Standard;
use crate::study::Study;

/// What happened to a thing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeKind {
    /// Only the second study has the thing.
    Added,
    /// Only the first study has the thing.
    Removed,
    /// One of its attributes differs.
    Changed,
    /// It has another place in an ordered list.
    Moved,
}

/// One difference between two studies. It displays as a sentence.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// What it happened to, in words: `activity`, `visit`, `schedule cell`, `variable`.
    pub what: String,
    /// The class of that thing.
    pub class: String,
    /// The name that a person knows the thing by.
    pub name: String,
    /// What the thing is a part of, such as a variable's dataset or a cell's visit. For a method or
    /// a comment, what uses it.
    pub within: Option<String>,
    #[serde(skip)]
    preposition: &'static str,
    /// The attribute that changed, or the list that it moved in.
    pub attribute: Option<String>,
    /// The values that only the first study has.
    pub before: Option<String>,
    /// The values that only the second study has, or the new position.
    pub after: Option<String>,
    /// The two texts have the same words, and differ only in the spaces and line breaks around those.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_white_space: bool,
    /// The thing's IRI: in the first study if the thing was removed, else in the second study.
    pub node: String,
}

impl Study {
    /// The changes that lead from this study to the other.
    ///
    /// ```
    /// let converter = trialgraph::Converter::new();
    /// let text = std::fs::read_to_string("examples/datasets.yaml")?;
    /// let old = converter.convert_bytes("old", text.as_bytes())?;
    /// let new = converter.convert_bytes("new", text.replace("length: 14", "length: 20").as_bytes())?;
    /// assert_eq!(old.diff(&new)?[0].to_string(), r#"changed variable VISIT (Visit Name) in VS (Vital Signs): length "14" → "20""#);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the two studies are of different standards.
    pub fn diff(&self, other: &Self) -> Result<Vec<Change>> {
        if let Some(plain) = [self, other]
            .into_iter()
            .find(|study| !study.model.0.has_classes())
        {
            return Err(
                Error::usage("is RDF that follows no model, so it cannot be compared")
                    .in_file(plain.file()),
            );
        }
        if Standard::of(&self.model.0) != Standard::of(&other.model.0) {
            let (a, b) = (self.model_name(), other.model_name());
            return Err(
                Error::usage(format!("a study in {a} cannot be compared with one in {b}"))
                    .with_remedy(
                        "different-standards",
                        "the query trace follows a protocol into its datasets",
                    ),
            );
        }
        let (old, new) = rayon::join(|| build::tree(self), || build::tree(other));
        let (old, new) = rayon::join(|| Digests::new(&old), || Digests::new(&new));
        Ok(compare::changes(&pairing::Pairing::new(&old, &new)))
    }
}

impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {} {}", self.kind, self.what, self.name).trim_end())?;
        self.within
            .iter()
            .try_for_each(|within| write!(f, " {} {within}", self.preposition))?;
        match (&self.attribute, &self.before, &self.after) {
            (Some(list), _, Some(place)) if self.kind == ChangeKind::Moved => {
                write!(f, ": now number {place} of {list}")
            }
            (Some(key), ..) if self.is_white_space => write!(f, ": {key}, in white space only"),
            (Some(key), Some(before), Some(after)) => {
                let [before, after] = excerpts(before, after);
                write!(f, ": {key} \"{before}\" → \"{after}\"")
            }
            (Some(key), None, Some(after)) => {
                write!(f, ": {key} gains \"{}\"", shortened(after, 160))
            }
            (Some(key), Some(before), None) => {
                write!(f, ": {key} loses \"{}\"", shortened(before, 160))
            }
            _ => Ok(()),
        }
    }
}
