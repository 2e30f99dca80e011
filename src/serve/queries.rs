//! Users' queries: one dataset of all the studies, and limits on what a query may take.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use rayon::prelude::*;

use super::library::{Entry, Shelf};
use crate::query::limits::{Limits, process_size};
use crate::{Answer, Dataset, Error, ErrorKind, Query, Result};

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;
/// The parser and the evaluator recurse as deep as a query is long.
const STACK: usize = 64 << 20;

pub(super) struct Queries {
    timeout: Duration,
    filled: Mutex<Option<Filled>>,
    running: Mutex<usize>,
    finished: Condvar,
}

struct Filled {
    dataset: Arc<Dataset>,
    entries: Vec<Arc<Entry>>,
    vocabulary_stamp: String,
    generation: Option<usize>,
    /// The size of the process once it was filled.
    size: usize,
}

impl Queries {
    pub(super) fn new(timeout: Duration) -> Self {
        Self { timeout, filled: Mutex::default(), running: Mutex::default(), finished: Condvar::new() }
    }

    /// The dataset, brought up to the shelf, and the size of the process with it.
    pub(super) fn dataset(&self, shelf: &Shelf) -> Result<(Arc<Dataset>, usize)> {
        let mut slot = self.filled.lock().unwrap_or_else(PoisonError::into_inner);
        let is_newer = |filled: &Filled| filled.generation >= Some(shelf.generation);
        let mut filled =
            match slot.take().filter(|filled| is_newer(filled) || filled.vocabulary_stamp == shelf.vocabulary_stamp) {
                Some(filled) => filled,
                None => Filled {
                    dataset: Arc::new(Dataset::with_mappings(shelf.mappings.clone())?),
                    entries: Vec::new(),
                    vocabulary_stamp: shelf.vocabulary_stamp.clone(),
                    generation: None,
                    size: 0,
                },
            };
        if !is_newer(&filled) {
            let lacks = |entries: &[Arc<Entry>], entry| !entries.iter().any(|other| Arc::ptr_eq(other, entry));
            let mut gone = filled.entries.iter().filter(|entry| lacks(&shelf.entries, entry));
            gone.try_for_each(|entry| filled.dataset.remove(entry.study.graph_iri()))?;
            let new: Vec<_> = shelf.entries.iter().filter(|entry| lacks(&filled.entries, entry)).collect();
            new.par_iter().try_for_each(|entry| filled.dataset.add(&entry.study))?;
            (filled.entries, filled.generation, filled.size) =
                (shelf.entries.clone(), Some(shelf.generation), process_size());
        }
        let filled = slot.insert(filled);
        Ok((Arc::clone(&filled.dataset), filled.size))
    }

    /// Makes a query and answers it, in its turn and within the limits. It also gives the query's hints.
    pub(super) fn run(
        &self,
        shelf: &Shelf,
        with_hints: bool,
        make: impl FnOnce() -> Result<Query> + Send,
    ) -> Result<(Answer, Vec<String>)> {
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.finished.wait_timeout_while(running, self.timeout, |running| *running >= MOST_AT_ONCE);
        let (mut running, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        if waited.timed_out() {
            return Err(Error::new(ErrorKind::Limit, "the server is busy with other queries"));
        }
        *running += 1;
        drop(running);
        let work = || {
            let mut query = make()?;
            let (dataset, size) = self.dataset(shelf)?;
            query.limits = Limits { time: Some(self.timeout), rows: Some(MOST_ROWS), memory: Some(size + MOST_MEMORY) };
            Ok((dataset.query(&query)?, if with_hints { query.hints() } else { Vec::new() }))
        };
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)?;
            thread.join().unwrap_or_else(|_| Err(Error::new(ErrorKind::Query, "the query failed")))
        });
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) -= 1;
        self.finished.notify_one();
        outcome
    }
}
