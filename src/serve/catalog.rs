//! The studies being served. For a whole store, they follow each change to the store.

use std::sync::{Arc, OnceLock};

use oxigraph::model::NamedNodeRef;
use rayon::iter::Either;
use rayon::prelude::*;

use super::study::{ListedStudy, OPEN_TRIPLES, RecentStudies, ServedStudy};
use crate::base::choice::{Candidate, choose_one};
use crate::base::error::{Error, Result};
use crate::link::NamedGraphs;
use crate::mappings::{Lookup, Mappings};
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::iri::graph_of;
use crate::store::{Derived, Store, StoredStudy};
use crate::studies::Studies;

/// The studies at one moment.
pub(crate) struct Snapshot {
    /// What queries are put to.
    pub(super) set: Studies,
    /// In order of name.
    pub(crate) studies: Vec<Arc<ListedStudy>>,
    pub(crate) mappings: Mappings,
    /// What is wrong with each study or mapping set that is left out.
    pub(crate) damage: Vec<Error>,
    /// The derived files of the store that is followed.
    derived: Option<Arc<Derived>>,
    pairs: OnceLock<Result<Graph>>,
    recent: Arc<RecentStudies>,
}

impl Snapshot {
    pub(super) fn of(studies: &Studies) -> Result<Self> {
        if !studies.pairs.is_empty() {
            return Err(Error::usage(
                "a server shows only the pairs that a store holds",
            ));
        }
        let mut snapshot = Self {
            set: studies.quiet(),
            studies: Vec::new(),
            mappings: Mappings::new(),
            damage: Vec::new(),
            derived: None,
            pairs: OnceLock::new(),
            recent: Arc::default(),
        };
        if let Some(store) = studies.followed_store() {
            return snapshot.read(store);
        }
        let mut all = studies
            .each(|study| Ok(Arc::new(study)))
            .collect::<Result<Vec<_>>>()?;
        all.sort_by(|a, b| a.name.cmp(&b.name));
        snapshot.studies = all
            .par_iter()
            .map(|study| Arc::new(ListedStudy::in_memory(study)))
            .collect();
        snapshot.mappings = studies.mappings()?;
        snapshot.set = studies.with_only(all)?;
        Ok(snapshot)
    }

    pub(super) fn is_outdated(&self) -> bool {
        !self.set.is_current()
    }

    /// The snapshot that follows this one, if the store has changed.
    pub(super) fn next(&self) -> Result<Option<Self>> {
        match &self.derived {
            Some(derived) if self.is_outdated() => self.read(&derived.store).map(Some),
            _ => Ok(None),
        }
    }

    /// The store's studies as they are now. Only the studies that changed are read again.
    fn read(&self, store: &Store) -> Result<Self> {
        let (stamp, mut derived) = (store.stamp(), Derived::of(store)?);
        let unreadable = [
            std::mem::take(&mut derived.damage),
            store.unreadable_entries()?,
        ]
        .concat();
        let has_same_mappings = self
            .derived
            .as_ref()
            .is_some_and(|earlier| earlier.vocabulary_key == derived.vocabulary_key);
        // The earlier mappings have their indexes built already.
        if has_same_mappings {
            derived.mappings = self.mappings.clone();
        }
        let derived = Arc::new(derived);
        let read = |wanted: &StoredStudy| match self.named(&wanted.name) {
            Some(known) if known.stored() == Some(wanted) && has_same_mappings => {
                Ok(Arc::clone(known))
            }
            _ => ListedStudy::in_store(&derived, wanted, &self.recent).map(Arc::new),
        };
        let (studies, mut damage): (Vec<Arc<ListedStudy>>, Vec<Error>) = store
            .list()?
            .par_iter()
            .partition_map(|wanted| read(wanted).map_or_else(Either::Right, Either::Left));
        for error in unreadable {
            if !damage
                .iter()
                .any(|known| known.to_string() == error.to_string())
            {
                damage.push(error);
            }
        }
        // What looks like damage may be a change.
        if !damage.is_empty() && stamp != store.stamp() {
            return self.read(store);
        }
        let entries = studies
            .iter()
            .filter_map(|study| study.stored().cloned())
            .collect();
        Ok(Self {
            set: Studies::readable_part(&derived, entries, stamp, damage.is_empty())
                .kept_in_memory()?,
            studies,
            mappings: derived.mappings.clone(),
            damage,
            derived: Some(derived),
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
            .map(|study| Candidate::new(&study.name, &study.overview.identifiers));
        Ok(&self.studies[choose_one(name, &Vec::from_iter(candidates), "there is no study")?])
    }

    /// What a text may mean, with the studies that use each.
    pub(crate) fn search(&self, text: &str) -> Result<Lookup> {
        let mut lookup = self.mappings.search(text)?;
        let wanted = lookup.usage_terms();
        let used = self
            .studies
            .par_iter()
            .map(|study| Ok((study.name.clone(), study.summary()?.terms_among(&wanted))));
        lookup.set_uses(&used.collect::<Result<Vec<_>>>()?);
        Ok(lookup)
    }

    /// The links from each data definition to its protocol.
    pub(crate) fn pairs(&self) -> Result<&Graph> {
        let links = || {
            let graphs = NamedGraphs::default();
            for study in &self.studies {
                graphs.link(study.member()?.map(|member| member.for_pairing()));
            }
            graphs.links()
        };
        self.pairs.get_or_init(links).as_ref().map_err(Error::clone)
    }

    /// The studies that may describe a node, the likeliest first.
    pub(crate) fn homes_of(&self, iri: &str) -> impl Iterator<Item = &ListedStudy> {
        let all = self.studies.iter().map(|study| &**study);
        let is_own =
            |study: &&ListedStudy| graph_of(iri, |graph| graph == study.graph_iri).is_some();
        all.clone()
            .filter(is_own)
            .chain(all.filter(|study| study.overview.has_foreign_nodes))
    }

    /// The study that describes a node. Without `must_open`, a large store's studies stay closed, since
    /// one page may name nodes of them all.
    pub(crate) fn home_of(
        &self,
        iri: &str,
        must_open: bool,
    ) -> Result<Option<(Arc<ServedStudy>, TermId)>> {
        let may_open = must_open || self.set.is_kept_within(OPEN_TRIPLES);
        for listed in self.homes_of(iri) {
            let open = if may_open {
                Some(listed.open()?)
            } else {
                listed.if_open()
            };
            if let Some(open) = open
                && let Some(node) = open.study.graph.id(NamedNodeRef::new_unchecked(iri))
                && !open.study.graph.about(node).is_empty()
            {
                return Ok(Some((open, node)));
            }
        }
        Ok(None)
    }
}
