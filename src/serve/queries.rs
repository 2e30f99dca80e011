//! Runs users' queries, a few at a time, and limits what each query may take.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::sync::locked;
use crate::query::limits::Limits;
use crate::query::memory::process_size;
use crate::query::{Answer, Query};

const MOST_AT_ONCE: usize = 8;
const MOST_ROWS: usize = 500_000;
/// What all running queries together may add to the process.
const MOST_MEMORY: usize = 768 << 20;
/// The parser and the evaluator recurse as deep as a query is long.
const STACK: usize = 64 << 20;

pub(crate) struct QueryRunner {
    timeout: Duration,

    running: Mutex<usize>,
    finished: Condvar,
}

impl QueryRunner {
    pub(crate) fn new(timeout: Duration) -> Self {
        Self {
            timeout,

            running: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    /// Makes a query and has `ask` answer it, in its turn and within the limits.
    pub(crate) fn run(
        &self,
        make: impl FnOnce() -> Result<Query> + Send,
        ask: impl FnOnce(&Query) -> Result<Answer> + Send,
    ) -> Result<Answer> {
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
            query.limits = Limits {
                time: Some(self.timeout),
                rows: Some(MOST_ROWS),
                memory: Some(MOST_MEMORY),
                size_at_rest: process_size(),
                ..Limits::default()
            };
            ask(&query)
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
