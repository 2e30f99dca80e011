//! One study of the server. The study is listed from its summary, and opened only when a page needs
//! the graph.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::sync::locked;
use crate::export::projections::Overview;
use crate::link::Member;
use crate::model::standard::StudyKind;
use crate::query::needs::Needs;
use crate::query::{Answer, Query};
use crate::store::{Derived, StoredStudy, Summary};
use crate::studies::Studies;
use crate::study::Study;
use crate::validate::{Report, Validator};

/// The open studies may have this many triples together, which is some 30 large protocols.
pub(super) const OPEN_TRIPLES: usize = 600_000;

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
    Memory(Arc<ServedStudy>, Summary),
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
    pub(super) fn in_memory(study: &Arc<Study>) -> Self {
        let summary = Summary::of(study, study.outline().as_ref());
        Self {
            name: study.name.clone(),
            graph_iri: study.graph_iri().to_owned(),
            model_name: study.model_name().to_owned(),
            overview: summary.overview.clone(),
            home: Home::Memory(
                ServedStudy::new(Arc::clone(study), &summary.overview),
                summary,
            ),
        }
    }

    /// It fails if the study could not be opened later.
    pub(super) fn in_store(
        derived: &Arc<Derived>,
        entry: &StoredStudy,
        recent: &Arc<RecentStudies>,
    ) -> Result<Self> {
        derived.store.check_graph(entry)?;
        Ok(Self {
            name: entry.name.clone(),
            graph_iri: entry.graph.clone(),
            model_name: entry.model.clone(),
            overview: derived.summary(entry)?.overview,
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
            Home::Memory(open, _) => Ok(Member::of(&open.study)),
            Home::Store { derived, entry, .. } => derived.member(entry),
        }
    }

    pub(crate) fn summary(&self) -> Result<Cow<'_, Summary>> {
        match &self.home {
            Home::Memory(_, summary) => Ok(Cow::Borrowed(summary)),
            Home::Store { derived, entry, .. } => derived.summary(entry).map(Cow::Owned),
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
    fn new(study: Arc<Study>, overview: &Overview) -> Arc<Self> {
        Arc::new(Self {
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

    /// A named query's answer for this study and perhaps another, with more of its variables as columns.
    pub(crate) fn ask(
        &self,
        other: Option<&ServedStudy>,
        name: &str,
        more: &[&str],
    ) -> Result<Arc<Answer>> {
        let (mut key, mut studies) = (format!("{name} {more:?}"), vec![Arc::clone(&self.study)]);
        if let Some(Self { study, .. }) = other {
            key += &format!(
                "{} {} {} {:?}",
                study.iri,
                study.sha256,
                study.model_name(),
                study.implements
            );
            studies.push(Arc::clone(study));
        }
        if let Some(answer) = locked(&self.answers).get(&key) {
            return Ok(Arc::clone(answer));
        }
        let query = Query::named(name)?.with_columns(more);
        let answer = Arc::new(
            Studies::in_memory(studies)
                .dataset(Needs::of(&query))?
                .query(&query)?,
        );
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
