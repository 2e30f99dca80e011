//! The studies being served. For a whole store, they follow each change to the store.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::{Candidate, Error, Result, choose_one, locked};
use crate::export::projections::Overview;
use crate::link::{LinkPart, Member, NamedGraphs};
use crate::mappings::{Lookup, Mappings};
use crate::model::StudyKind;
use crate::query::{Answer, Needs, Query};
use crate::rdf::{Graph, TermId, graph_of, named_ref};
use crate::store::{Derived, Digest, Store, StoredStudy};
use crate::studies::Studies;
use crate::study::Study;
use crate::validate::{Report, Validator};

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
        self.mappings
            .search(text)?
            .with_uses(&self.studies, |study| {
                Ok((&study.name, study.digest(Digest::UsedTerms)?))
            })
    }

    /// The links from each data definition to its protocol.
    pub(crate) fn pairs(&self) -> Result<&Graph> {
        let links = || {
            let graphs = NamedGraphs::default();
            self.studies
                .par_iter()
                .try_for_each(|study| study.member().map(|member| graphs.link(member)))?;
            graphs.links(LinkPart::Outlines)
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
                && let Some(node) = open.study.graph.id(named_ref(iri))
                && !open.study.graph.about(node).is_empty()
            {
                return Ok(Some((open, node)));
            }
        }
        Ok(None)
    }
}

// One study of the server. The study is listed from its overview, and opened only when a page needs
// the graph.

/// The open studies may have this many triples together, which is some 30 large protocols.
const OPEN_TRIPLES: usize = 600_000;

/// A study as the list of studies has it.
pub(crate) struct ListedStudy {
    pub(crate) name: String,
    pub(crate) graph_iri: String,
    pub(crate) model_name: String,
    pub(crate) overview: Overview,
    home: Home,
}

enum Home {
    /// A study from a file, which stays open.
    Memory(Arc<ServedStudy>, [String; 2]),
    Store {
        derived: Arc<Derived>,
        entry: Box<StoredStudy>,
        open: Mutex<Weak<ServedStudy>>,
        recent: Arc<RecentStudies>,
    },
}

/// Keeps the studies open that were asked for last.
#[derive(Default)]
pub(super) struct RecentStudies(Mutex<VecDeque<Arc<ServedStudy>>>);

/// An open study, with what has been worked out about it.
pub(crate) struct ServedStudy {
    pub(crate) study: Arc<Study>,
    pub(crate) overview: Overview,
    /// The study as a set of the store, whose columns need not be made from the graph.
    stored: Option<Studies>,
    answers: Mutex<FxHashMap<String, Arc<Answer>>>,
    report: OnceLock<Result<Report>>,
    with_places: OnceLock<Option<Study>>,
}

impl RecentStudies {
    fn keep(&self, study: &Arc<ServedStudy>) {
        let mut open = locked(&self.0);
        open.retain(|other| !Arc::ptr_eq(other, study));
        let mut triples = study.study.graph.len();
        open.retain(|other| {
            triples += other.study.graph.len();
            triples <= OPEN_TRIPLES
        });
        open.push_front(Arc::clone(study));
    }
}

impl ListedStudy {
    pub(super) fn in_memory(study: &Arc<Study>) -> Self {
        let outline = study.outline();
        let overview = Overview::of(study, outline.as_ref());
        Self {
            name: study.name.clone(),
            graph_iri: study.graph_iri().to_owned(),
            model_name: study.model_name().to_owned(),
            home: Home::Memory(
                ServedStudy::new(Arc::clone(study), &overview, None),
                Digest::ALL.map(|digest| digest.of(study, outline.as_ref())),
            ),
            overview,
        }
    }

    /// It fails if the study could not be opened later.
    fn in_store(
        derived: &Arc<Derived>,
        entry: &StoredStudy,
        recent: &Arc<RecentStudies>,
    ) -> Result<Self> {
        derived.store.check_graph(entry)?;
        Ok(Self {
            name: entry.name.clone(),
            graph_iri: entry.graph.clone(),
            model_name: entry.model.clone(),
            overview: derived.overview(entry)?,
            home: Home::Store {
                derived: Arc::clone(derived),
                entry: Box::new(entry.clone()),
                open: Mutex::default(),
                recent: Arc::clone(recent),
            },
        })
    }

    pub(crate) fn stored(&self) -> Option<&StoredStudy> {
        match &self.home {
            Home::Memory(..) => None,
            Home::Store { entry, .. } => Some(entry),
        }
    }

    pub(super) fn member(&self) -> Result<Option<Member>> {
        match &self.home {
            Home::Memory(open, _) => Ok(Member::of(&open.study).map(Member::names_only)),
            Home::Store { derived, entry, .. } => derived.named_member(entry),
        }
    }

    pub(crate) fn digest(&self, digest: Digest) -> Result<Cow<'_, str>> {
        match &self.home {
            Home::Memory(_, all) => Ok(Cow::Borrowed(&all[digest as usize])),
            Home::Store { derived, entry, .. } => derived.digest(entry, digest).map(Cow::Owned),
        }
    }

    pub(crate) fn if_open(&self) -> Option<Arc<ServedStudy>> {
        match &self.home {
            Home::Memory(study, _) => Some(Arc::clone(study)),
            Home::Store { open, .. } => locked(open).upgrade(),
        }
    }

    /// The study, which then stays open for a while.
    pub(crate) fn open(&self) -> Result<Arc<ServedStudy>> {
        match &self.home {
            Home::Memory(study, _) => Ok(Arc::clone(study)),
            Home::Store {
                derived,
                entry,
                open,
                recent,
            } => {
                let study = match self.if_open() {
                    Some(study) => study,
                    None => ServedStudy::new(
                        Arc::new(derived.store.read_graph_only(entry)?),
                        &self.overview,
                        (!derived.store.keeps_private).then(|| {
                            Studies::readable_part(derived, vec![*entry.clone()], None, false)
                        }),
                    ),
                };
                *locked(open) = Arc::downgrade(&study);
                recent.keep(&study);
                Ok(study)
            }
        }
    }
}

impl ServedStudy {
    fn new(study: Arc<Study>, overview: &Overview, stored: Option<Studies>) -> Arc<Self> {
        Arc::new(Self {
            study,
            stored,
            overview: overview.clone(),
            answers: Mutex::default(),
            report: OnceLock::new(),
            with_places: OnceLock::new(),
        })
    }

    pub(crate) fn kind(&self) -> Option<StudyKind> {
        self.overview.kind
    }

    /// A named query's answer for this study and perhaps another, with the columns that pages need.
    pub(crate) fn ask(&self, other: Option<&Self>, name: &str) -> Result<Arc<Answer>> {
        let (mut key, mut studies) = (name.to_owned(), vec![Arc::clone(&self.study)]);
        if let Some(Self { study, .. }) = other {
            key += &format!(
                "{} {} {} {:?}",
                study.iri,
                study.sha256,
                study.model_name(),
                study.stated
            );
            studies.push(Arc::clone(study));
        }
        if let Some(answer) = locked(&self.answers).get(&key) {
            return Ok(Arc::clone(answer));
        }
        let query =
            Query::named(name)?.with_columns(&super::pages::UNSELECTED.map(|(name, _)| name));
        let set = match (&self.stored, other) {
            (Some(stored), None) => stored,
            _ => &Studies::in_memory(studies),
        };
        let answer = Arc::new(set.dataset(Needs::of(&query))?.query(&query)?);
        locked(&self.answers).insert(key, Arc::clone(&answer));
        Ok(answer)
    }

    pub(crate) fn report(&self) -> Result<&Report> {
        self.report
            .get_or_init(|| Validator::new().validate(&self.study))
            .as_ref()
            .map_err(Error::clone)
    }

    /// The study with its places in the source, which a stored graph lacks.
    pub(crate) fn with_places(&self) -> &Study {
        let again = || self.study.converted_again().ok()?;
        self.with_places
            .get_or_init(again)
            .as_ref()
            .unwrap_or(&self.study)
    }
}
