//! The bases that a store's studies have, so that later studies get IRIs that fit theirs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Store, StoredStudy};
use crate::base::{Diagnostic, Result};
use crate::model::releases::NO_MODEL;
use crate::rdf::iri::{self, DEFAULT_BASE, Moves};

pub(crate) struct Bases {
    by_name: BTreeMap<String, String>,
    /// The base that most of the studies have.
    usual: Option<String>,
}

impl Bases {
    pub(crate) fn of(studies: &[StoredStudy]) -> Self {
        let (mut by_name, mut counts) = (BTreeMap::new(), BTreeMap::<_, usize>::new());
        for study in studies {
            let Some(base) = study.base() else { continue };
            by_name.insert(study.name.clone(), base.to_owned());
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

    /// A warning if some study's base is not the usual base.
    pub(crate) fn warning(&self) -> Option<Diagnostic> {
        let usual = self.usual.as_ref()?;
        let (name, base) = self.by_name.iter().find(|(_, base)| *base != usual)?;
        let message =
            format!("the store mixes bases: {name} has <{base}>, and new studies get <{usual}>");
        Some(
            Diagnostic::warning("mixed-bases", message)
                .with_remedy("export with one base, or load the studies again with one base"),
        )
    }

    /// A study that is loaded again keeps its base, even where the store has several bases.
    pub(super) fn for_study(&self, name: &str) -> &str {
        self.by_name
            .get(name)
            .or(self.usual.as_ref())
            .map_or(DEFAULT_BASE, String::as_str)
    }
}

impl Store {
    /// Where the stored studies' IRIs go under another base.
    pub(crate) fn moves_to(&self, base: &str) -> Result<Moves> {
        let mut moves = Moves::default();
        for study in self
            .list()?
            .iter()
            .filter(|study| !study.is_from_outside && study.model != NO_MODEL)
        {
            moves.add(
                &study.name,
                &study.graph,
                iri::graph(base, &study.name)?.as_str(),
            );
        }
        Ok(moves)
    }
}
