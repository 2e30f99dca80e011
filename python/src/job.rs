//! Runs a call of the library on another thread, so that Python's other threads go on and Ctrl-C is heard.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use pyo3::prelude::*;
use trialgraph::oxigraph::sparql::CancellationToken;
use trialgraph::{Diagnostic, Error, ErrorKind, Event, Output, Result, Sources, Studies};

use crate::messages::{raised, warn};

const CHECK_SIGNALS_EVERY: Duration = Duration::from_millis(50);
/// Copying and freeing a query recurse as deep as the query is long.
const STACK: usize = 64 << 20;

/// The way to hand calls to a thread. The thread ends when this sender is dropped.
type Worker = Sender<Box<dyn FnOnce() + Send>>;

/// The worker of the last call that finished. Starting a thread takes as long as a small query does.
static IDLE_WORKER: Mutex<Option<Worker>> = Mutex::new(None);

/// A running call's links to its caller: the token that stops the call, and the channel for its notes.
pub(crate) struct Job {
    pub(crate) stop: CancellationToken,
    notes: Sender<Diagnostic>,
}

impl Job {
    /// The studies, such that they stop with this job, and their diagnostics become warnings.
    pub(crate) fn on(&self, studies: &Studies) -> Studies {
        let note = self.note();
        let listener = move |event: Event<'_>| {
            if let Event::Diagnostic(diagnostic) = event {
                note(diagnostic);
            }
        };
        studies
            .clone()
            .with_cancellation_token(self.stop.clone())
            .with_listener(listener)
    }

    /// A call that was interrupted must not replace a file afterwards.
    pub(crate) fn output(&self, path: &Path, sources: &Sources) -> Result<Output> {
        Ok(Output::new(path, sources)?.with_cancellation_token(self.stop.clone()))
    }

    /// The function that makes a warning of a diagnostic.
    pub(crate) fn note(&self) -> impl Fn(&Diagnostic) + use<> {
        let notes = self.notes.clone();
        move |diagnostic| _ = notes.send(diagnostic.clone())
    }
}

pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    start_pool().map_err(|error| raised(py, &error))?;
    let (stop, (notes, heard), (sender, mut outcome)) =
        (CancellationToken::new(), mpsc::channel(), mpsc::channel());
    let job = Job {
        stop: stop.clone(),
        notes,
    };
    let worker = take_worker()?;
    // If the worker is gone, the call is dropped, and `outcome` is disconnected.
    let _ = worker.send(Box::new(move || _ = sender.send(work(&job))));
    let result = loop {
        let waiting = &mut outcome;
        match py.detach(move || waiting.recv_timeout(CHECK_SIGNALS_EVERY)) {
            Ok(result) => {
                let _ = IDLE_WORKER.lock().map(|mut idle| idle.replace(worker));
                break result;
            }
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| stop.cancel())?,
            Err(RecvTimeoutError::Disconnected) => {
                break Err(Error::new(
                    ErrorKind::Input,
                    "the job failed because of a fault in trialgraph",
                ));
            }
        }
    };
    for diagnostic in heard.try_iter() {
        warn(py, &diagnostic)?;
    }
    result.map_err(|error| raised(py, &error))
}

fn take_worker() -> std::io::Result<Worker> {
    if let Some(worker) = IDLE_WORKER.lock().ok().and_then(|mut idle| idle.take()) {
        return Ok(worker);
    }
    let (worker, calls): (Worker, _) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(STACK);
    thread.spawn(move || calls.into_iter().for_each(|call| call()))?;
    Ok(worker)
}

/// Starts the threads that share the work, at the first call.
fn start_pool() -> Result<()> {
    static OWNER: OnceLock<u32> = OnceLock::new();
    let owner = OWNER.get_or_init(|| {
        let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK);
        // Without a handler, a panic in background work would abort the interpreter.
        let _ = pool.panic_handler(drop).build_global();
        std::process::id()
    });
    if *owner == std::process::id() {
        return Ok(());
    }
    // A forked process has none of its parent's threads, and would wait for those threads forever.
    let message = "this process was forked after trialgraph had started its threads";
    Err(Error::new(ErrorKind::Usage, message)
        .with_hint("start the process with multiprocessing.get_context(\"spawn\"), or use threads"))
}
