//! Stops a query that runs too long or grows too large.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use oxigraph::sparql::{CancellationToken, SparqlEvaluator};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::checkpoints::{self, Stopped};
use crate::base::{Cancellation, Error, ErrorKind, Result};
use crate::rdf::sparql::algebra::root;
use crate::rdf::sparql::{STACK, broke_down};

const WATCH_EVERY: Duration = Duration::from_millis(10);
/// How long to wait for a cancelled query to free its memory. The query's thread goes on freeing
/// memory after the wait.
const GRACE: Duration = Duration::from_millis(500);
/// A query is stopped for memory only if the process grew by this much while it ran, since the
/// allocator may still hold what an earlier query used.
pub(super) const SMALL: usize = 256 << 20;
pub(super) const TOO_LARGE: &str = "it needs more memory than is left";

#[derive(Debug, Clone, Default)]
pub(crate) struct Limits {
    pub(crate) time: Option<Duration>,
    pub(crate) rows: Option<usize>,
    /// How many bytes the running queries may add to `size_at_rest` before a growing query is stopped.
    pub(crate) memory: Option<usize>,
    pub(crate) size_at_rest: usize,
    pub(crate) stop: Cancellation,
}

fn stopped(cause: &str) -> Error {
    Error::new(ErrorKind::Limit, format!("the query was stopped: {cause}"))
}

fn too_slow(limit: Duration) -> String {
    format!("it took more than {} s", limit.as_secs_f64())
}

pub(super) fn exceeded(cause: String) -> Error {
    stopped(&cause)
        .with_hint("patterns that share no variable multiply their rows; LIMIT shortens an answer")
}

/// The error for an evaluation that was unwound with this cause.
fn unwound(cause: &(dyn Any + Send)) -> Error {
    match cause.downcast_ref() {
        Some(Stopped::TextTooLong) => stopped("it makes too long a text"),
        _ => broke_down(),
    }
}

impl Limits {
    /// For a query that runs on a few studies at a time. The timeout is for all the runs together, and
    /// each run knows only its own time.
    pub(crate) fn check_time_since(&self, start: Instant) -> Result<()> {
        match self.time.filter(|timeout| start.elapsed() > *timeout) {
            Some(timeout) => Err(stopped(&too_slow(timeout))),
            None => Ok(()),
        }
    }

    /// Runs `work` with the query as it must be evaluated, and stops the work when a limit is
    /// passed or the caller cancels.
    pub(super) fn enforce<T: Send + 'static>(
        &self,
        query: spargebra::Query,
        is_shipped: bool,
        work: impl FnOnce(SparqlEvaluator, spargebra::Query) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // Only a user's own query can multiply its rows beyond the size of the studies.
        if self.time.is_some() || self.memory.is_some() || !is_shipped {
            return self.watch(query, work);
        }
        let Some(token) = &self.stop.0 else {
            return work(SparqlEvaluator::new(), query);
        };
        // A shipped query reads the store all along, and Oxigraph looks at the token with each read.
        let evaluator = checkpoints::evaluator(token);
        let outcome = catch_unwind(AssertUnwindSafe(|| work(evaluator, query)));
        self.stop.check()?;
        outcome.unwrap_or_else(|cause| Err(unwound(&*cause)))
    }

    /// Runs `work` on another thread, while this thread watches the clock and the memory.
    fn watch<T: Send + 'static>(
        &self,
        mut query: spargebra::Query,
        work: impl FnOnce(SparqlEvaluator, spargebra::Query) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (token, (sender, outcome)) = (CancellationToken::new(), channel());
        let evaluator = checkpoints::evaluator(&token);
        // Checkpoints hinder the planner, and a caller that can neither cancel nor set a limit ends with the error.
        let has_checkpoints = self.time.is_some() || self.memory.is_some() || self.stop.0.is_some();
        std::thread::Builder::new()
            .stack_size(STACK)
            .spawn(move || {
                if has_checkpoints {
                    checkpoints::add(root(&mut query));
                }
                let _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(evaluator, query))));
            })?;
        let (start, mut least) = (Instant::now(), usize::MAX);
        loop {
            match outcome.recv_timeout(WATCH_EVERY) {
                Ok(outcome) => return outcome.unwrap_or_else(|cause| Err(unwound(&*cause))),
                Err(RecvTimeoutError::Disconnected) => return Err(broke_down()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let broken = self.broken(start, &mut least).map(exceeded);
            if let Some(error) = broken.or(self.stop.check().err()) {
                token.cancel();
                if has_checkpoints {
                    let _ = outcome.recv_timeout(GRACE);
                }
                return Err(error);
            }
        }
    }

    fn broken(&self, start: Instant, least: &mut usize) -> Option<String> {
        if let Some(time) = self.time.filter(|time| start.elapsed() > *time) {
            return Some(too_slow(time));
        }
        let size = process_size();
        *least = size.min(*least);
        let growth = size - *least;
        if growth > SMALL
            && self
                .memory
                .is_some_and(|room| size > self.size_at_rest + room)
        {
            return Some("it needs too much memory".to_owned());
        }
        // A list that grows asks for twice its size at once.
        (growth > SMALL / 4 && room() < growth).then(|| TOO_LARGE.to_owned())
    }
}

// How much memory is left. A process that runs out of memory is ended with no message, so a query asks first.

pub(crate) fn process_size() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// The bytes that the process can still get: from the machine, within its container, and under `ulimit -v`.
pub(super) fn room() -> usize {
    let memory = RefreshKind::nothing().with_memory(MemoryRefreshKind::everything());
    let (mut of_machine, mut of_container) = (None, None);
    if let Ok(system) = System::new_with_specifics(memory) {
        of_machine =
            Some(system.available_memory() + system.free_swap()).filter(|bytes| *bytes > 0);
        of_container = system
            .cgroup_limits()
            .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    }
    let least = [of_machine, of_container, address_room()]
        .into_iter()
        .flatten()
        .min();
    least
        .and_then(|bytes| bytes.try_into().ok())
        .unwrap_or(usize::MAX)
}

#[cfg(target_os = "linux")]
fn address_room() -> Option<u64> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    Some(limit.saturating_sub(memory_stats::memory_stats()?.virtual_mem as u64))
}

#[cfg(not(target_os = "linux"))]
fn address_room() -> Option<u64> {
    None
}
