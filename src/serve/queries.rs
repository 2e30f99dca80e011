//! Users' queries: their turns, and limits on what one may take.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::catalog::Snapshot;
use super::dataset::{DatasetCache, MOST_TRIPLES};
use crate::query::limits::{Limits, process_size};
use crate::{Answer, Error, ErrorKind, Query, Result};

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;
/// The parser and the evaluator recurse as deep as a query is long.
const STACK: usize = 64 << 20;

pub(super) struct QueryRunner {
    timeout: Duration,
    datasets: DatasetCache,
    running: Mutex<usize>,
    finished: Condvar,
}

impl QueryRunner {
    pub(super) fn new(timeout: Duration) -> Self {
        Self {
            timeout,
            datasets: DatasetCache::default(),
            running: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    /// Does for a store that is quick to read what its first query would have to.
    pub(super) fn warm(&self, snapshot: &Snapshot) {
        if snapshot.store.is_none() || snapshot.triples <= MOST_TRIPLES {
            let _ = self.datasets.get(snapshot, None);
        }
    }

    fn answer(&self, snapshot: &Snapshot, query: &mut Query) -> Result<Answer> {
        let limits = |size| Limits {
            time: Some(self.timeout),
            rows: Some(MOST_ROWS),
            memory: Some(size + MOST_MEMORY),
        };
        query.limits = limits(process_size());
        let large = snapshot
            .store
            .as_ref()
            .filter(|_| snapshot.triples > MOST_TRIPLES);
        match large.map(|store| store.query_index(query)) {
            Some(Ok(Some(answer))) => return Ok(answer),
            // The index only saves time: the files give the same answer.
            Some(Err(error)) if !matches!(error.kind(), ErrorKind::Io | ErrorKind::Store) => {
                return Err(error);
            }
            _ => {}
        }
        let (dataset, size) = self.datasets.get(snapshot, Some(query))?;
        query.limits = limits(size);
        dataset.query(query)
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
            Ok((
                self.answer(snapshot, &mut query)?,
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
