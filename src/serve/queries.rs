//! Users' queries: one dataset of all the studies, and limits on what a query may take.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

use super::catalog::{ServedStudy, Snapshot};
use crate::query::limits::{Limits, process_size};
use crate::{Answer, Dataset, Error, ErrorKind, Query, Result};

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;
/// The parser and the evaluator recurse as deep as a query is long.
const STACK: usize = 64 << 20;

pub(super) struct QueryRunner {
    timeout: Duration,
    loaded: Mutex<Option<LoadedDataset>>,
    running: Mutex<usize>,
    finished: Condvar,
}

struct LoadedDataset {
    dataset: Arc<Dataset>,
    entries: Vec<Arc<ServedStudy>>,
    vocabulary_stamp: String,
    generation: Option<usize>,
    /// The size of the process once it was filled.
    size: usize,
}

impl QueryRunner {
    pub(super) fn new(timeout: Duration) -> Self {
        Self {
            timeout,
            loaded: Mutex::default(),
            running: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    /// The dataset of the snapshot's studies, and the size of the process once it was loaded.
    pub(super) fn dataset(&self, snapshot: &Snapshot) -> Result<(Arc<Dataset>, usize)> {
        let mut slot = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let is_newer = |loaded: &LoadedDataset| loaded.generation >= Some(snapshot.generation);
        let mut loaded = match slot.take().filter(|loaded| {
            is_newer(loaded) || loaded.vocabulary_stamp == snapshot.vocabulary_stamp
        }) {
            Some(loaded) => loaded,
            None => LoadedDataset {
                dataset: Arc::new(Dataset::with_mappings(snapshot.mappings.clone())?),
                entries: Vec::new(),
                vocabulary_stamp: snapshot.vocabulary_stamp.clone(),
                generation: None,
                size: 0,
            },
        };
        if !is_newer(&loaded) {
            let lacks = |entries: &[Arc<ServedStudy>], entry| {
                !entries.iter().any(|other| Arc::ptr_eq(other, entry))
            };
            let gone = loaded
                .entries
                .iter()
                .filter(|entry| lacks(&snapshot.entries, entry));
            gone.for_each(|entry| loaded.dataset.remove(entry.study.graph_iri()));
            let new: Vec<_> = snapshot
                .entries
                .iter()
                .filter(|entry| lacks(&loaded.entries, entry))
                .collect();
            new.par_iter()
                .try_for_each(|entry| loaded.dataset.add(&entry.study))?;
            loaded.dataset.prepare()?;
            (loaded.entries, loaded.generation, loaded.size) = (
                snapshot.entries.clone(),
                Some(snapshot.generation),
                process_size(),
            );
        }
        let loaded = slot.insert(loaded);
        Ok((Arc::clone(&loaded.dataset), loaded.size))
    }

    /// Makes a query and answers it, in its turn and within the limits. It also gives the query's
    /// hints.
    pub(super) fn run(
        &self,
        snapshot: &Snapshot,
        with_hints: bool,
        make: impl FnOnce() -> Result<Query> + Send,
    ) -> Result<(Answer, Vec<String>)> {
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self
            .finished
            .wait_timeout_while(running, self.timeout, |running| *running >= MOST_AT_ONCE);
        let (mut running, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        if waited.timed_out() {
            return Err(Error::new(
                ErrorKind::Limit,
                "the server is busy with other queries",
            ));
        }
        *running += 1;
        drop(running);
        let work = || {
            let mut query = make()?;
            let (dataset, size) = self.dataset(snapshot)?;
            query.limits = Limits {
                time: Some(self.timeout),
                rows: Some(MOST_ROWS),
                memory: Some(size + MOST_MEMORY),
            };
            Ok((
                dataset.query(&query)?,
                if with_hints {
                    query.hints()
                } else {
                    Vec::new()
                },
            ))
        };
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, work)?;
            thread
                .join()
                .unwrap_or_else(|_| Err(Error::new(ErrorKind::Query, "the query failed")))
        });
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.finished.notify_one();
        outcome
    }
}
