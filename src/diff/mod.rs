//! What differs between two studies. Producers renumber ids on each export, so ids count for
//! nothing here.

mod build;
mod compare;
mod digests;
mod excerpt;
mod guesses;
mod naming;
mod pairing;
mod revision;
mod tree;

use std::collections::BTreeMap;
use std::fmt;

use digests::Digests;
pub(crate) use excerpt::excerpts;
use pairing::Pairing;
pub(crate) use revision::{Revision, revision};
use serde::Serialize;

use crate::base::{Error, Result, shortened};
use crate::model::Standard;
use crate::records::{ColumnType, Records};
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
    /// The IRIs of the things that the change bears on: the thing itself, or what came into or left one of its lists.
    #[serde(skip)]
    about: Vec<String>,
}

/// The changes that lead from the old study to the new study. It fails if the two are of different standards.
pub(crate) fn changes(old: &Study, new: &Study) -> Result<Vec<Change>> {
    for study in [old, new] {
        if !study.model.0.has_classes() {
            let error = Error::usage("is RDF that follows no model, so it cannot be compared");
            return Err(error.in_file(study.file()));
        }
    }
    if Standard::of(&old.model.0) != Standard::of(&new.model.0) {
        let (a, b) = (old.model_name(), new.model_name());
        let error = Error::usage(format!("a study in {a} cannot be compared with one in {b}"));
        return Err(error.with_remedy(
            "different-standards",
            "the query trace follows a protocol into its datasets",
        ));
    }
    let (old, new) = rayon::join(|| build::tree(old), || build::tree(new));
    let digests = rayon::join(|| Digests::new(&old), || Digests::new(&new));
    Ok(compare::changes(
        [&old, &new],
        &Pairing::new(&digests.0, &digests.1),
    ))
}

impl Change {
    /// A row for each change, with a summary. `old` and `new` are what the summary calls the two studies.
    pub fn records(changes: &[Self], old: &str, new: &str) -> Records {
        let (mut rows, mut counts) = (Vec::new(), BTreeMap::<_, usize>::new());
        for change in changes.iter().cloned() {
            *counts
                .entry(format!("{} {}", change.kind, change.what))
                .or_default() += 1;
            rows.push(vec![
                Some(change.kind.to_string()),
                Some(change.what),
                Some(change.class),
                Some(change.name),
                change.within,
                change.attribute,
                change.before,
                change.after,
                Some(change.is_white_space.to_string()),
                Some(change.node),
            ]);
        }
        let headings = [
            "kind",
            "what",
            "class",
            "name",
            "within",
            "attribute",
            "before",
            "after",
            "is_white_space",
            "node",
        ];
        let mut records = Records::new("Changes", headings, rows);
        records.summarise("Before", old);
        records.summarise("After", new);
        records.summarise("Differences", changes.len());
        for (label, count) in counts {
            records.summarise(&label, count);
        }
        records.with_type("is_white_space", ColumnType::Boolean)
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
        if let Some(within) = &self.within {
            write!(f, " {} {within}", self.preposition)?;
        }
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
