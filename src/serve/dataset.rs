//! The studies as queries see them. A small store is in memory whole. Of a large one, memory has only
//! the properties that queries have asked for.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::catalog::Snapshot;
use super::study::ListedStudy;
use crate::query::limits::process_size;
use crate::{Dataset, Query, Result};

/// A store with at most this many triples is small. That is some 120 large protocols, in about 300 MB.
pub(super) const MOST_TRIPLES: usize = 2_500_000;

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
    /// A dataset of the snapshot's studies that can answer the query, or any query if there is none.
    /// With it comes the size of the process once it was filled.
    pub(super) fn get(
        &self,
        snapshot: &Snapshot,
        query: Option<&Query>,
    ) -> Result<(Arc<Dataset>, usize)> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let query = query.filter(|_| snapshot.store.is_some() && snapshot.triples > MOST_TRIPLES);
        let is_newer = |filled: &Filled| filled.generation >= Some(snapshot.generation);
        let earlier = slot.take().filter(|filled| {
            is_newer(filled) || filled.vocabulary_stamp == snapshot.vocabulary_stamp
        });
        let mut filled = match earlier {
            Some(filled) if filled.dataset.can_answer(query) => filled,
            earlier => {
                let kept = earlier
                    .map(|filled| filled.dataset)
                    .filter(|dataset| dataset.len() < MOST_TRIPLES);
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

impl Filled {
    fn update(&mut self, snapshot: &Snapshot) -> Result<()> {
        let lacking = |these: &[Arc<ListedStudy>], those: &[Arc<ListedStudy>]| {
            let those: FxHashSet<_> = those.iter().map(Arc::as_ptr).collect();
            Vec::from_iter(
                these
                    .iter()
                    .filter(|study| !those.contains(&Arc::as_ptr(study)))
                    .cloned(),
            )
        };
        for gone in lacking(&self.studies, &snapshot.studies) {
            self.dataset.remove(&gone.graph_iri);
        }
        let new = lacking(&snapshot.studies, &self.studies);
        new.par_iter()
            .try_for_each(|study| self.dataset.add(&study.read()?.study))?;
        self.dataset.prepare()?;
        (self.studies, self.generation, self.size) = (
            snapshot.studies.clone(),
            Some(snapshot.generation),
            process_size(),
        );
        Ok(())
    }
}
