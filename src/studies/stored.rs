//! The studies that a set has chosen from a store.

use std::sync::{Arc, OnceLock};

use crate::base::{Error, Result};
use crate::rdf::iri::Moves;
use crate::store::{Derived, Stamp, Store, StoredStudy};
use crate::study::Study;

#[derive(Debug, Clone)]
pub(super) struct Stored {
    pub(super) store: Store,
    /// In order of name.
    pub(super) entries: Arc<[StoredStudy]>,
    /// No names chose among the store's studies.
    pub(super) is_whole: bool,
    /// The base that the studies get in place of their own.
    pub(super) base: Option<String>,
    pub(super) moves: OnceLock<Result<Arc<Moves>>>,
    /// The state of the store when the entries were chosen.
    pub(super) stamp: Option<Stamp>,
    pub(super) derived: OnceLock<Result<Arc<Derived>>>,
}

impl Stored {
    pub(super) fn new(store: &Store, entries: Vec<StoredStudy>, stamp: Option<Stamp>) -> Self {
        Self {
            store: store.clone(),
            entries: entries.into(),
            is_whole: true,
            base: None,
            moves: OnceLock::new(),
            stamp,
            derived: OnceLock::new(),
        }
    }

    pub(super) fn is_current(&self) -> bool {
        self.store.stamp() == self.stamp
    }

    pub(super) fn derived(&self) -> Result<&Derived> {
        let derived = self
            .derived
            .get_or_init(|| Derived::of(&self.store).map(Arc::new));
        derived.as_deref().map_err(Error::clone)
    }

    /// Gives nothing for a study that another process has removed, since work on the whole store goes on then.
    pub(super) fn read(&self, entry: &StoredStudy) -> Option<Result<Study>> {
        let lacks_entry = |now: Vec<StoredStudy>| now.iter().all(|other| other.name != entry.name);
        match (self.store.read(entry), &self.base) {
            (Err(_), _) if self.is_whole && self.store.select(&[""; 0]).is_ok_and(lacks_entry) => {
                None
            }
            (Ok(study), Some(base)) => {
                let moves = self
                    .moves
                    .get_or_init(|| self.store.moves_to(base).map(Arc::new));
                Some(
                    moves
                        .clone()
                        .and_then(|moves| study.with_base(base, &moves)),
                )
            }
            (study, _) => Some(study),
        }
    }
}
