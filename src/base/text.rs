//! The small cuts and joins of text that many layers need.

use rustc_hash::FxHashMap;

/// The text before the first of the separators, or all of it.
pub(crate) fn first_part<'a>(text: &'a str, separators: &str) -> &'a str {
    let end = text.find(|c| separators.contains(c));
    &text[..end.unwrap_or(text.len())]
}

/// The text after the last of the separators, or all of it.
pub(crate) fn last_part<'a>(text: &'a str, separators: &str) -> &'a str {
    text.rsplit(|c| separators.contains(c))
        .next()
        .unwrap_or(text)
}

pub(crate) fn joined(
    texts: impl IntoIterator<Item: std::borrow::Borrow<str>>,
    separator: &str,
) -> String {
    Vec::from_iter(texts).join(separator)
}

pub(crate) fn on_one_line(text: &str) -> String {
    joined(text.split_whitespace(), " ")
}

/// A name without what people vary: letter case, spaces and punctuation.
pub(crate) fn plain_name(name: &str) -> String {
    let kept = name.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// Whether the text has this start, in any letter case.
pub(crate) fn begins_with(text: &str, start: &str) -> bool {
    text.get(..start.len())
        .is_some_and(|own| own.eq_ignore_ascii_case(start))
}

/// Gives out each identifier once. A repeat gets the separator and a number.
#[derive(Default)]
pub(crate) struct Identifiers {
    /// For each identifier that is taken, the last number that a repeat of it got.
    taken: FxHashMap<String, usize>,
}

impl Identifiers {
    pub(crate) fn fresh(&mut self, wanted: &str, separator: char) -> String {
        let mut fresh = wanted.to_owned();
        while self.taken.contains_key(&fresh) {
            let number = self.taken.entry(wanted.to_owned()).or_default();
            *number += 1;
            fresh = format!("{wanted}{separator}{number}");
        }
        self.taken.insert(fresh.clone(), 1);
        fresh
    }
}

/// Letters, digits and `_`, with no digit first, as a name in SAS or in a JSON path.
pub(crate) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub(crate) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Each item once, in the order of first appearance.
pub(crate) fn distinct<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    Vec::from_iter(indexmap::IndexSet::<T>::from_iter(items))
}

/// The item, if there is exactly one.
pub(crate) fn only<T>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut items = items.into_iter();
    match (items.next(), items.next()) {
        (first, None) => first,
        _ => None,
    }
}
