//! The studies being served.

use std::sync::{Arc, Mutex, OnceLock};

use oxigraph::model::NamedNodeRef;
use rayon::iter::Either;
use rayon::prelude::*;

use super::study::{ListedStudy, OPEN_TRIPLES, RecentStudies, ServedStudy};
use crate::base::choice::{Candidate, choose_one};
use crate::base::error::{Error, Result};
use crate::base::sync::locked;
use crate::link::{self, Pairing};
use crate::mappings::{Lookup, Mappings};
use crate::rdf::graph::{Graph, TermId};
use crate::store::{Stamp, Store, StoredColumns, StoredStudy};
use crate::studies::{Home, Studies};
use crate::study::Study;

pub(crate) struct Catalog {
    snapshot: Mutex<Arc<Snapshot>>,
}

/// The studies at one moment.
#[derive(Default)]
pub(crate) struct Snapshot {
    pub(crate) store: Option<Store>,
    /// In order of name.
    pub(crate) studies: Vec<Arc<ListedStudy>>,
    /// The number of triples in all the studies together.
    pub(crate) triples: usize,
    pub(crate) mappings: Mappings,
    /// Differs when the mappings do.
    pub(crate) vocabulary_stamp: String,
    /// Counts the changes.
    pub(crate) generation: usize,
    /// What is wrong with each study or mapping set that is left out.
    pub(crate) damage: Vec<Error>,
    stamp: Option<Stamp>,
    pairs: OnceLock<Result<Graph>>,
    recent: Arc<RecentStudies>,
}

impl Catalog {
    fn new(snapshot: Snapshot) -> Self {
        Self {
            snapshot: Mutex::new(Arc::new(snapshot)),
        }
    }

    /// The catalog of a whole store follows each change to the store. Any other set is read once.
    pub(crate) fn of(studies: &Studies) -> Result<Self> {
        if !studies.pairs.is_empty() {
            return Err(Error::usage(
                "a server shows only the pairs that a store holds",
            ));
        }
        match &studies.home {
            Home::Store {
                store,
                is_whole: true,
                base: None,
                ..
            } if studies.mappings.is_none() => Self::of_store(store.clone()),
            _ => Self::of_studies(
                studies.each(Ok).collect::<Result<_>>()?,
                studies.mappings()?,
            ),
        }
    }

    pub(crate) fn of_store(store: Store) -> Result<Self> {
        let catalog = Self::new(Snapshot {
            store: Some(store),
            ..Snapshot::default()
        });
        catalog.current().map(|_| catalog)
    }

    pub(crate) fn of_studies(mut studies: Vec<Study>, mappings: Mappings) -> Result<Self> {
        studies.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some([first, other]) = studies
            .array_windows()
            .find(|[first, other]| first.name == other.name)
        {
            let message = format!("has the name {}, as {} has", other.name, first.file());
            return Err(Error::usage(message)
                .in_file(other.file())
                .with_hint("give one of the two another name"));
        }
        let triples = studies.iter().map(Study::triple_count).sum();
        let studies = studies
            .into_par_iter()
            .map(|study| ListedStudy::in_memory(study).map(Arc::new));
        Ok(Self::new(Snapshot {
            studies: studies.collect::<Result<_>>()?,
            triples,
            mappings,
            ..Snapshot::default()
        }))
    }

    /// The studies as they are now. Only the studies that changed are read again.
    pub(crate) fn current(&self) -> Result<Arc<Snapshot>> {
        let mut snapshot = locked(&self.snapshot);
        if let Some(store) = &snapshot.store.clone() {
            while store.stamp() != snapshot.stamp {
                *snapshot = Arc::new(snapshot.updated(store)?);
                // Without damage, it is what the store held at some moment. What looks like damage
                // may be a change.
                if snapshot.damage.is_empty() {
                    break;
                }
            }
        }
        Ok(Arc::clone(&snapshot))
    }
}

impl Snapshot {
    pub(crate) fn is_outdated(&self) -> bool {
        self.store
            .as_ref()
            .is_some_and(|store| store.stamp() != self.stamp)
    }

    fn updated(&self, store: &Store) -> Result<Self> {
        let stamp = store.stamp();
        let read = |wanted: &StoredStudy| match self
            .named(&wanted.name)
            .filter(|entry| entry.stored() == Some(wanted))
        {
            Some(known) => Ok(Arc::clone(known)),
            None => ListedStudy::in_store(store, wanted, &self.recent).map(Arc::new),
        };
        let (studies, mut damage): (Vec<Arc<ListedStudy>>, Vec<_>) = store
            .list()?
            .par_iter()
            .partition_map(|wanted| read(wanted).map_or_else(Either::Right, Either::Left));
        let StoredColumns {
            mappings,
            vocabulary_stamp,
            damage: unreadable,
            ..
        } = store.columns()?;
        // The earlier mappings have their indexes built already.
        let mappings = if vocabulary_stamp == self.vocabulary_stamp {
            self.mappings.clone()
        } else {
            mappings
        };
        for error in unreadable.into_iter().chain(store.unreadable_entries()?) {
            if !damage
                .iter()
                .any(|known| known.to_string() == error.to_string())
            {
                damage.push(error);
            }
        }
        Ok(Self {
            store: Some(store.clone()),
            triples: studies.iter().map(|study| study.triples).sum(),
            studies,
            mappings,
            vocabulary_stamp,
            generation: self.generation + 1,
            damage,
            stamp,
            pairs: OnceLock::new(),
            recent: Arc::clone(&self.recent),
        })
    }

    fn named(&self, name: &str) -> Option<&Arc<ListedStudy>> {
        let place = self
            .studies
            .binary_search_by(|study| study.name.as_str().cmp(name));
        place.ok().map(|place| &self.studies[place])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.studies.iter().map(|study| study.name.as_str())
    }

    /// The one study that a user means by a name, the start of a name, or an identifier.
    pub(crate) fn chosen(&self, name: &str) -> Result<&ListedStudy> {
        if let Some(study) = self.named(name) {
            return Ok(study);
        }
        let candidates = self
            .studies
            .iter()
            .map(|study| Candidate::new(&study.name, study.identifiers()));
        Ok(&self.studies[choose_one(name, &Vec::from_iter(candidates), "there is no study")?])
    }

    /// What a text may mean, with the studies that use each.
    pub(crate) fn search(&self, text: &str) -> Result<Lookup> {
        let mut lookup = self.mappings.search(text)?;
        let wanted = lookup.usage_terms();
        let used = |study: &Arc<ListedStudy>| {
            study.with_summary(|summary| (study.name.clone(), summary.terms_among(&wanted)))
        };
        lookup.set_uses(
            &self
                .studies
                .par_iter()
                .map(used)
                .collect::<Result<Vec<_>>>()?,
        );
        Ok(lookup)
    }

    /// The links from each data definition to its protocol.
    pub(crate) fn pairs(&self) -> Result<&Graph> {
        let members = || Vec::from_iter(self.studies.iter().filter_map(|study| study.member()));
        self.pairs
            .get_or_init(|| link::links(&members(), Pairing::Named(&[])))
            .as_ref()
            .map_err(Error::clone)
    }

    /// The studies that may describe a node, the likeliest first.
    pub(crate) fn homes_of(&self, iri: &str) -> impl Iterator<Item = &ListedStudy> {
        let is_own = |study: &&Arc<ListedStudy>| {
            iri.strip_prefix(&study.graph_iri)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let others = self
            .studies
            .iter()
            .filter(|study| study.overview.has_foreign_nodes);
        self.studies
            .iter()
            .filter(is_own)
            .chain(others)
            .map(|study| &**study)
    }

    /// The study that describes a node. Without `must_open`, a large store's studies stay closed, since
    /// one page may name nodes of them all.
    pub(crate) fn home_of(
        &self,
        iri: &str,
        must_open: bool,
    ) -> Result<Option<(Arc<ServedStudy>, TermId)>> {
        for listed in self.homes_of(iri) {
            let open = match must_open || self.triples <= OPEN_TRIPLES {
                true => Some(listed.open()?),
                false => listed.if_open(),
            };
            let graph = open.as_ref().map(|open| &open.study.graph);
            let node = graph.and_then(|graph| {
                graph
                    .id(NamedNodeRef::new_unchecked(iri))
                    .filter(|id| !graph.about(*id).is_empty())
            });
            if let Some(found) = open.zip(node) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
