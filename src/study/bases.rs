//! The bases that a store's studies have, so that later studies get IRIs that fit theirs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::rdf::iri::DEFAULT_BASE;

#[derive(Debug, Default)]
pub(crate) struct Bases {
    by_name: BTreeMap<String, String>,
    /// The base that most of the studies have.
    pub(crate) usual: Option<String>,
}

impl Bases {
    /// Takes each study's name with its base.
    pub(crate) fn new<'a>(studies: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let (mut by_name, mut counts) = (BTreeMap::new(), BTreeMap::<_, usize>::new());
        for (name, base) in studies {
            by_name.insert(name.to_owned(), base.to_owned());
            *counts.entry(base).or_default() += 1;
        }
        let usual = counts
            .into_iter()
            .min_by_key(|(base, count)| (Reverse(*count), *base != DEFAULT_BASE));
        Self {
            by_name,
            usual: usual.map(|(base, _)| base.to_owned()),
        }
    }

    /// The name and the base of the first study whose base is not the usual base.
    pub(crate) fn first_unusual(&self) -> Option<(&String, &String)> {
        (self.by_name.iter()).find(|(_, base)| Some(*base) != self.usual.as_ref())
    }

    /// A study that is loaded again keeps its base, even where the store has several bases.
    pub(super) fn for_study(&self, name: &str) -> &str {
        self.by_name
            .get(name)
            .or(self.usual.as_ref())
            .map_or(DEFAULT_BASE, String::as_str)
    }
}
