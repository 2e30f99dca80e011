//! A store's studies as a push sends them, which may be under another base.

use std::sync::Arc;

use crate::base::Result;
use crate::link::Member;
use crate::rdf::iri::{self, Moves};
use crate::store::{Derived, Store, StoredStudy};
use crate::study::Study;

pub(super) struct Outgoing<'a> {
    store: &'a Store,
    derived: Derived,
    base: Option<(&'a str, Arc<Moves>)>,
}

impl<'a> Outgoing<'a> {
    pub(super) fn new(store: &'a Store, base: Option<&'a str>) -> Result<Self> {
        let moves = base
            .map(|base| store.moves_to(base).map(Arc::new))
            .transpose()?;
        Ok(Self {
            store,
            derived: Derived::of(store)?,
            base: base.zip(moves),
        })
    }

    /// The IRI of a study's graph on the server.
    pub(super) fn graph(&self, entry: &StoredStudy) -> Result<String> {
        match &self.base {
            Some((base, _)) => Ok(iri::graph(base, &entry.name)?.into_string()),
            None => Ok(entry.graph.clone()),
        }
    }

    pub(super) fn study(&self, entry: &StoredStudy) -> Result<Study> {
        let study = self.store.read(entry)?;
        match &self.base {
            Some((base, moves)) => study.with_base(base, moves),
            None => Ok(study),
        }
    }

    pub(super) fn member(&self, entry: &StoredStudy) -> Result<Option<Member>> {
        match self.base {
            Some(_) => Ok(Member::of(&self.study(entry)?)),
            None => self.derived.member(entry),
        }
    }
}
