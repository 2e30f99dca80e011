//! The studies as queries see them. A small store is in memory whole. For a large store, memory has
//! only the properties that queries have asked for.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::catalog::Snapshot;
use super::study::ListedStudy;
use crate::base::error::Result;
use crate::base::sync::locked;
use crate::query::memory::process_size;
use crate::query::{Dataset, Query, WHOLE_TRIPLES};

#[derive(Default)]
pub(super) struct DatasetCache(Mutex<Option<Filled>>);

struct Filled {
    dataset: Arc<Dataset>,
    studies: Vec<Arc<ListedStudy>>,
    vocabulary_stamp: String,
    generation: Option<usize>,
    /// The size of the process once it was filled.
    size: usize,
}

impl DatasetCache {
    /// A dataset of the snapshot's studies that can answer the query, or every query if `query` is
    /// `None`. Also gives the size of the process just after the dataset was filled.
    pub(super) fn get(
        &self,
        snapshot: &Snapshot,
        query: Option<&Query>,
    ) -> Result<(Arc<Dataset>, usize)> {
        let mut slot = locked(&self.0);
        let query = query.filter(|_| snapshot.store.is_some() && snapshot.triples > WHOLE_TRIPLES);
        let is_newer = |filled: &Filled| filled.generation >= Some(snapshot.generation);
        // A study also adds to the vocabulary, so a study that has gone cannot just be taken out.
        let has_only_grown = |filled: &Filled| {
            filled.vocabulary_stamp == snapshot.vocabulary_stamp
                && lacking(&filled.studies, &snapshot.studies).is_empty()
        };
        let earlier = slot.take();
        let mut filled = match earlier {
            Some(filled)
                if filled.dataset.can_answer(query)
                    && (is_newer(&filled) || has_only_grown(&filled)) =>
            {
                filled
            }
            earlier => {
                let kept = earlier
                    .map(|filled| filled.dataset)
                    .filter(|dataset| dataset.len() < WHOLE_TRIPLES);
                Filled {
                    dataset: Arc::new(Dataset::widened(
                        kept.as_deref(),
                        query,
                        snapshot.mappings.clone(),
                    )?),
                    studies: Vec::new(),
                    vocabulary_stamp: snapshot.vocabulary_stamp.clone(),
                    generation: None,
                    size: 0,
                }
            }
        };
        if !is_newer(&filled) {
            filled.update(snapshot)?;
        }
        let filled = slot.insert(filled);
        Ok((Arc::clone(&filled.dataset), filled.size))
    }
}

/// The studies of the first list that the second lacks.
fn lacking<'a>(these: &'a [Arc<ListedStudy>], those: &[Arc<ListedStudy>]) -> Vec<&'a ListedStudy> {
    let those: FxHashSet<_> = those.iter().map(Arc::as_ptr).collect();
    let is_lacking = |study: &&Arc<ListedStudy>| !those.contains(&Arc::as_ptr(study));
    these.iter().filter(is_lacking).map(Arc::as_ref).collect()
}

impl Filled {
    fn update(&mut self, snapshot: &Snapshot) -> Result<()> {
        let new = lacking(&snapshot.studies, &self.studies);
        let columns = snapshot
            .store
            .as_ref()
            .and_then(|store| store.columns().ok());
        let columns =
            columns.filter(|columns| columns.vocabulary_stamp == snapshot.vocabulary_stamp);
        let needs = self.dataset.needs(None);
        new.par_iter().try_for_each(|study| {
            match columns
                .as_ref()
                .zip(study.stored())
                .and_then(|(columns, entry)| columns.study(entry, &needs))
            {
                Some(indexed) => self.dataset.add_indexed(indexed),
                None => self.dataset.add(&study.read()?.study),
            }
        })?;
        self.dataset.prepare()?;
        (self.studies, self.generation, self.size) = (
            snapshot.studies.clone(),
            Some(snapshot.generation),
            process_size(),
        );
        Ok(())
    }
}
