//! One study of the server. The study is listed from its summary, and opened only when a page needs
//! the graph.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::sync::locked;
use crate::export::projections::Overview;
use crate::link::Member;
use crate::mappings::Mappings;
use crate::model::standard::StudyKind;
use crate::query::{Answer, Dataset, Query};
use crate::store::{Store, StoredStudy, Summary};
use crate::study::Study;
use crate::validate::Report;

/// The open studies may have this many triples together, which is some 30 large protocols.
pub(crate) const OPEN_TRIPLES: usize = 600_000;

/// A study as the list of studies has it.
pub(crate) struct ListedStudy {
    pub(crate) name: String,
    pub(crate) graph_iri: String,
    pub(crate) model_name: String,
    pub(crate) triples: usize,
    pub(crate) overview: Overview,
    home: Home,
}

enum Home {
    /// A study from a file, which stays open, and the study's summary.
    Memory(Arc<ServedStudy>, Vec<u8>),
    Store {
        store: Store,
        entry: Box<StoredStudy>,
        open: Mutex<Weak<ServedStudy>>,
        recent: Arc<RecentStudies>,
    },
}

/// Keeps the studies open that were asked for last.
#[derive(Default)]
pub(crate) struct RecentStudies(Mutex<VecDeque<Arc<ServedStudy>>>);

/// An open study, with what has been worked out about it.
pub(crate) struct ServedStudy {
    pub(crate) study: Study,
    pub(crate) overview: Overview,
    /// Differs when its content or its pairing does.
    identity: String,
    answers: Mutex<FxHashMap<String, Arc<Answer>>>,
    report: OnceLock<Result<Report>>,
    with_places: OnceLock<Option<Study>>,
}

impl RecentStudies {
    fn keep(&self, study: &Arc<ServedStudy>) {
        let mut open = locked(&self.0);
        open.retain(|other| !Arc::ptr_eq(other, study));
        let mut triples = study.study.triple_count();
        open.retain(|other| {
            triples += other.study.triple_count();
            triples <= OPEN_TRIPLES
        });
        open.push_front(Arc::clone(study));
    }
}

impl ListedStudy {
    pub(crate) fn in_memory(study: Study) -> Result<Self> {
        let summary = Summary::bytes(&study, study.outline().as_ref(), "")?;
        let overview = Summary::parse(&summary, "")?.overview;
        Ok(Self {
            name: study.name.clone(),
            graph_iri: study.graph_iri().to_owned(),
            model_name: study.model_name().to_owned(),
            triples: study.triple_count(),
            home: Home::Memory(ServedStudy::new(study, &overview), summary),
            overview,
        })
    }

    /// It fails if the study could not be opened later.
    pub(crate) fn in_store(
        store: &Store,
        entry: &StoredStudy,
        recent: &Arc<RecentStudies>,
    ) -> Result<Self> {
        store.check_graph(entry)?;
        Ok(Self {
            name: entry.name.clone(),
            graph_iri: entry.graph.clone(),
            model_name: entry.model.clone(),
            triples: entry.triples,
            overview: store.with_summary(entry, |summary| summary.overview)?,
            home: Home::Store {
                store: store.clone(),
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

    pub(crate) fn identifiers(&self) -> &[String] {
        self.overview
            .outline
            .as_ref()
            .map_or(&[], |outline| &outline.identifiers)
    }

    /// Enough of the study to tell which studies are paired with it.
    pub(crate) fn member(&self) -> Option<Member> {
        Some(Member {
            name: self.name.clone(),
            outline: self.overview.outline.clone()?,
            implements: self.stored().and_then(|entry| entry.implements.clone()),
        })
    }

    pub(crate) fn with_summary<T>(&self, work: impl FnOnce(Summary<'_>) -> T) -> Result<T> {
        match &self.home {
            Home::Memory(_, summary) => Summary::parse(summary, "").map(work),
            Home::Store { store, entry, .. } => store.with_summary(entry, work),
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
        let study = self.read()?;
        if let Home::Store { open, recent, .. } = &self.home {
            *locked(open) = Arc::downgrade(&study);
            recent.keep(&study);
        }
        Ok(study)
    }

    /// The study, for work that goes through all of them once.
    pub(crate) fn read(&self) -> Result<Arc<ServedStudy>> {
        match &self.home {
            Home::Memory(study, _) => Ok(Arc::clone(study)),
            Home::Store { store, entry, .. } => match self.if_open() {
                Some(study) => Ok(study),
                None => Ok(ServedStudy::new(
                    store.read_graph_only(entry)?,
                    &self.overview,
                )),
            },
        }
    }
}

impl ServedStudy {
    fn new(study: Study, overview: &Overview) -> Arc<Self> {
        Arc::new(Self {
            identity: format!("{:?} {:?}", study.identity(), study.implements),
            study,
            overview: overview.clone(),
            answers: Mutex::default(),
            report: OnceLock::new(),
            with_places: OnceLock::new(),
        })
    }

    pub(crate) fn kind(&self) -> Option<StudyKind> {
        self.overview.kind
    }

    /// A shipped query's answer for this study, with more of its variables as columns.
    pub(crate) fn ask(&self, name: &str, more: &[&str]) -> Result<Arc<Answer>> {
        self.ask_with(None, name, more)
    }

    /// The same, over this study and another.
    pub(crate) fn ask_with(
        &self,
        other: Option<&ServedStudy>,
        name: &str,
        more: &[&str],
    ) -> Result<Arc<Answer>> {
        let key = format!("{name} {more:?} {:?}", other.map(|other| &other.identity));
        let answers = || locked(&self.answers);
        if let Some(answer) = answers().get(&key) {
            return Ok(Arc::clone(answer));
        }
        let query = Query::named(name)?.with_columns(more);
        let dataset = Dataset::for_query(&query, Mappings::new())?;
        [self]
            .into_iter()
            .chain(other)
            .try_for_each(|entry| dataset.add(&entry.study))?;
        let answer = Arc::new(dataset.query(&query)?);
        answers().insert(key, Arc::clone(&answer));
        Ok(answer)
    }

    pub(crate) fn report(&self) -> Result<&Report> {
        self.report
            .get_or_init(|| self.study.validate())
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
