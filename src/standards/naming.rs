//! The parts of a study's default name. The name is part of every IRI, so the way that the name is
//! made must never change.

use crate::syntax::Value;

const PART_LENGTH: usize = 60;

/// Text that needs no quoting in a shell.
pub(crate) fn slug(text: &str) -> String {
    let words: Vec<_> = text
        .split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    words
        .join("-")
        .chars()
        .take(PART_LENGTH)
        .collect::<String>()
        .trim_matches(['-', '.'])
        .to_owned()
}

/// The first of an object's values under these keys that gives a part of a name.
pub(super) fn first_slug(object: &Value, keys: &[&str]) -> Option<String> {
    keys.iter()
        .filter_map(|key| object.text(key))
        .map(slug)
        .find(|slug| !slug.is_empty())
}
