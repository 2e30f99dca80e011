//! The variables that an item's origin or derivation names as its sources.

use rustc_hash::FxHashMap;

use super::annotate::source_of;
use super::items::definition;
use crate::base::distinct;
use crate::enrich::outline::{Naming, Source};
use crate::model::Node;
use crate::rdf::TermId;

/// Many items may share a method, so the names that count in one text are limited.
const MOST_NAMES: usize = 100;

/// Reads each method's text once.
#[derive(Default)]
pub(super) struct NamedSources(FxHashMap<TermId, Vec<Source>>);

impl NamedSources {
    pub(super) fn of(&mut self, item: Node<'_>) -> Vec<Source> {
        let mut sources = Vec::from_iter(item.all("origin").flat_map(of_origin));
        for method in item.objects("method") {
            let read = || {
                in_derivation(
                    method
                        .text("description")
                        .or(method.text("label"))
                        .unwrap_or_default(),
                )
            };
            sources.extend_from_slice(self.0.entry(method.id).or_insert_with(read));
        }
        // Define-XML 1.0 states a derivation in a comment.
        if item.all("origin").any(is_derived)
            && let Some(comment) = definition(item).text("xml/Comment")
        {
            sources.extend(in_derivation(comment));
        }
        sources
    }
}

fn is_derived(origin: Node<'_>) -> bool {
    origin.text("type") == Some("Derived")
}

fn of_origin(origin: Node<'_>) -> Vec<Source> {
    let items = Vec::from_iter(
        origin
            .objects("sourceItems/item")
            .map(|item| Source::Item(item.as_str().to_owned())),
    );
    if !items.is_empty() {
        return items;
    }
    if is_derived(origin) {
        return in_derivation(&source_of(origin).unwrap_or_default());
    }
    if origin.text("type") != Some("Predecessor") {
        return Vec::new();
    }
    // In `VS.VSSTRESN where VS.VSTESTCD='PULSE'` only the first is a predecessor.
    let text = source_of(origin).unwrap_or_default().to_uppercase();
    let words = words(&text).take_while(|word| !["WHERE", "WHEN", "IF", "FOR"].contains(word));
    words
        .filter_map(|word| named(word, Naming::Predecessor))
        .collect()
}

fn in_derivation(text: &str) -> Vec<Source> {
    let text = text.trim().to_uppercase();
    let naming = if words(&text).count() == 1 {
        Naming::WholeDerivation
    } else {
        Naming::WithinDerivation
    };
    // `1.5` and `E.G.` are no names.
    let is_name = |word: &&str| {
        word.split_terminator('.')
            .all(|part| part.len() > 1 && part.starts_with(char::is_alphabetic))
    };
    let names = distinct(
        words(&text)
            .filter(is_name)
            .map(|word| word.trim_end_matches('.')),
    );
    names
        .into_iter()
        .filter_map(|word| named(word, naming))
        .take(MOST_NAMES)
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && !"._".contains(c))
}

fn named(word: &str, naming: Naming) -> Option<Source> {
    // A library may stand before the dataset: `SDTM.DM.AGE`.
    let mut parts = word.trim_end_matches('.').rsplit('.').map(str::to_owned);
    Some(Source::Named {
        variable: parts.next()?,
        dataset: parts.next()?,
        naming,
    })
}
