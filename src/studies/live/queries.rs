//! Runs users' queries, a few at a time, and limits what each query may take.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::catalog::Snapshot;
use super::dataset::DatasetCache;
use crate::base::diagnostic::messages;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::sync::locked;
use crate::query::limits::Limits;
use crate::query::memory::process_size;
use crate::query::{Answer, Query, WHOLE_TRIPLES};
use crate::studies::query::from_index;

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;
/// The parser and the evaluator recurse as deep as a query is long.
const STACK: usize = 64 << 20;

pub(crate) struct QueryRunner {
    timeout: Duration,
    datasets: DatasetCache,
    running: Mutex<usize>,
    finished: Condvar,
}

impl QueryRunner {
    pub(crate) fn new(timeout: Duration) -> Self {
        Self {
            timeout,
            datasets: DatasetCache::default(),
            running: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    /// Does for a store that is quick to read what its first query would have to.
    pub(crate) fn warm(&self, snapshot: &Snapshot) {
        if snapshot.store.is_none() || snapshot.triples <= WHOLE_TRIPLES {
            let _ = self.datasets.get(snapshot, None);
        }
    }

    fn answer(&self, snapshot: &Snapshot, query: &mut Query) -> Result<Answer> {
        let limits = |size| Limits {
            time: Some(self.timeout),
            rows: Some(MOST_ROWS),
            memory: Some(size + MOST_MEMORY),
            ..Limits::default()
        };
        query.limits = limits(process_size());
        let large = snapshot
            .store
            .as_ref()
            .filter(|_| snapshot.triples > WHOLE_TRIPLES);
        if let Some(store) = large
            && let Some(answer) = from_index(store, query, drop)?
        {
            return Ok(answer);
        }
        // Such a query would otherwise bring the whole of every study into memory.
        if let Some(store) = large.filter(|_| query.around.is_some()) {
            return store.query(query);
        }
        let (dataset, size) = self.datasets.get(snapshot, Some(query))?;
        query.limits = limits(size);
        dataset.query(query)
    }

    /// Makes a query and answers it, in its turn and within the limits. Also gives the query's
    /// hints.
    pub(crate) fn run(
        &self,
        snapshot: &Snapshot,
        with_hints: bool,
        make: impl FnOnce() -> Result<Query> + Send,
    ) -> Result<(Answer, Vec<String>)> {
        let running = locked(&self.running);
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
            let answer = self.answer(snapshot, &mut query)?;
            let mut hints = if with_hints {
                query.explain(&answer)
            } else {
                Vec::new()
            };
            // Only a small store is in memory with all its properties.
            if with_hints && snapshot.triples <= WHOLE_TRIPLES && query.wants_explanation(&answer) {
                hints.extend(
                    self.datasets
                        .get(snapshot, None)?
                        .0
                        .explain(&query, &answer),
                );
            }
            Ok((answer, messages(&hints)))
        };
        let outcome = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, work)?;
            thread
                .join()
                .unwrap_or_else(|_| Err(Error::new(ErrorKind::Query, "the query failed")))
        });
        *locked(&self.running) -= 1;
        self.finished.notify_one();
        outcome
    }
}
