//! What a job tells its caller while it runs.

use std::fmt;
use std::sync::{Arc, Mutex};

use crate::base::{Diagnostic, locked};
use crate::store::Loaded;

/// What the listener of [`Studies`](crate::Studies) hears.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A note, a warning or a hint, or the error of a study without which the job goes on.
    Diagnostic(&'a Diagnostic),
    /// The job starts to read this many files or stored studies.
    Started(usize),
    /// The job has read one more study.
    Advanced,
    /// The job has stopped reading, whether or not it reached the last study.
    Stopped,
    /// A load has dealt with a study.
    Loaded(&'a Loaded),
    /// A load has stored some studies, and failed on others.
    LoadedInPart {
        /// How many studies failed.
        failed: usize,
        /// How many studies the store has now from this load.
        stored: usize,
    },
    /// A load has stored its mapping sets, if it had any.
    MappingsStored,
    /// A load has stored a pair. The names are whole.
    Paired {
        /// The protocol, or the definition that the other derives from. `None` if the definition is paired by its names again.
        protocol: Option<&'a str>,
        /// The data definition.
        definition: &'a str,
    },
}

type Listener = dyn Fn(Event<'_>) + Send + Sync;

#[derive(Clone, Default)]
pub(super) struct Events {
    listener: Option<Arc<Listener>>,
    /// The diagnostics that no listener has heard.
    unheard: Arc<Mutex<Vec<Diagnostic>>>,
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").finish_non_exhaustive()
    }
}

impl Events {
    pub(super) fn listen(&mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) {
        self.listener = Some(Arc::new(listener));
        self.take().iter().for_each(|earlier| self.say(earlier));
    }

    pub(super) fn take(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut locked(&self.unheard))
    }

    pub(super) fn send(&self, event: Event<'_>) {
        match (&self.listener, event) {
            (Some(listener), _) => listener(event),
            (None, Event::Diagnostic(diagnostic)) => locked(&self.unheard).push(diagnostic.clone()),
            (None, _) => {}
        }
    }

    pub(super) fn say(&self, diagnostic: &Diagnostic) {
        self.send(Event::Diagnostic(diagnostic));
    }

    /// [`Event::Stopped`] is sent when the result is dropped.
    pub(super) fn start(&self, total: usize) -> Progress<'_> {
        self.send(Event::Started(total));
        Progress(self)
    }
}

pub(super) struct Progress<'a>(&'a Events);

impl Progress<'_> {
    pub(super) fn advance(&self, studies: usize) {
        for _ in 0..studies {
            self.0.send(Event::Advanced);
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.0.send(Event::Stopped);
    }
}
