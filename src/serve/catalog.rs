//! The studies being served, with what has been worked out about each.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::choice::{Candidate, choose_one};
use crate::link::{self, Member, Pairing};
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::iri::split_name;
use crate::standards::StudyKind;
use crate::store::Stamp;
use crate::{Answer, Dataset, Error, Mappings, Query, Report, Result, Store, StoredStudy, Study};

const SEARCHED: [&str; 6] = ["name", "label", "code", "decode", "codedValue", "OID"];

pub(super) struct Catalog {
    store: Option<Store>,
    snapshot: Mutex<Arc<Snapshot>>,
}

/// The studies at one moment, in order of name.
#[derive(Default)]
pub(super) struct Snapshot {
    pub(super) entries: Vec<Arc<ServedStudy>>,
    pub(super) mappings: Mappings,
    /// Differs when the mappings do.
    pub(super) vocabulary_stamp: String,
    /// Counts the changes.
    pub(super) generation: usize,
    /// What is wrong with each study or mapping set that is left out.
    pub(super) damage: Vec<Error>,
    stamp: Option<Stamp>,
    links: OnceLock<Result<Graph>>,
}

pub(super) struct ServedStudy {
    pub(super) study: Study,
    stored: Option<StoredStudy>,
    member: Option<Member>,
    /// What the search looks through: names, labels and codes in lower case, each with its node and
    /// literal.
    pub(super) words: Vec<(String, TermId, TermId)>,
    answers: Mutex<FxHashMap<String, Arc<Answer>>>,
    report: OnceLock<Result<Report>>,
    with_places: OnceLock<Option<Study>>,
}

impl Catalog {
    pub(super) fn of_store(store: Store) -> Result<Self> {
        let catalog = Self {
            store: Some(store),
            snapshot: Mutex::default(),
        };
        catalog.current().map(|_| catalog)
    }

    pub(super) fn of_studies(mut studies: Vec<Study>, mappings: Mappings) -> Result<Self> {
        studies.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some([one, other]) = studies
            .array_windows()
            .find(|[one, other]| one.name == other.name)
        {
            let message = format!("has the name {}, as {} has", other.name, one.file());
            return Err(Error::usage(message)
                .in_file(other.file())
                .with_hint("give one of the two another name"));
        }
        let entries = studies
            .into_par_iter()
            .map(|study| ServedStudy::new(study, None))
            .collect::<Result<_>>()?;
        Ok(Self {
            store: None,
            snapshot: Mutex::new(Arc::new(Snapshot {
                entries,
                mappings,
                ..Snapshot::default()
            })),
        })
    }

    /// The studies as they are now. Only those that changed are read again.
    pub(super) fn current(&self) -> Result<Arc<Snapshot>> {
        let mut snapshot = self.snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(store) = &self.store {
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

    pub(super) fn has_changed_since(&self, snapshot: &Snapshot) -> bool {
        self.store
            .as_ref()
            .is_some_and(|store| store.stamp() != snapshot.stamp)
    }
}

impl Snapshot {
    fn updated(&self, store: &Store) -> Result<Self> {
        let stamp = store.stamp();
        let read = |wanted: &StoredStudy| match self
            .named(&wanted.name)
            .filter(|entry| entry.stored() == Some(wanted))
        {
            Some(known) => Ok(Arc::clone(known)),
            None => ServedStudy::new(store.read_graph_only(wanted)?, Some(wanted.clone())),
        };
        let (entries, mut damage): (Vec<_>, Vec<_>) = store
            .list()?
            .par_iter()
            .partition_map(|wanted| read(wanted).map_or_else(Either::Right, Either::Left));
        let mut vocabulary_stamp = store.vocabulary_stamp()?;
        let (mappings, unreadable) = if vocabulary_stamp == self.vocabulary_stamp {
            (self.mappings.clone(), Vec::new())
        } else {
            store.undamaged_mappings()?
        };
        // Mappings that lack something must be read again next time.
        vocabulary_stamp.extend(unreadable.iter().map(Error::to_string));
        for error in unreadable.into_iter().chain(store.unreadable_entries()?) {
            if !damage
                .iter()
                .any(|known| known.to_string() == error.to_string())
            {
                damage.push(error);
            }
        }
        Ok(Self {
            entries,
            mappings,
            vocabulary_stamp,
            generation: self.generation + 1,
            damage,
            stamp,
            links: OnceLock::new(),
        })
    }

    pub(super) fn named(&self, name: &str) -> Option<&Arc<ServedStudy>> {
        self.entries
            .binary_search_by(|entry| entry.study.name.as_str().cmp(name))
            .ok()
            .map(|index| &self.entries[index])
    }

    /// The one study that a user means by a name, the start of one, or an identifier.
    pub(super) fn chosen(&self, name: &str) -> Result<&ServedStudy> {
        if let Some(entry) = self.named(name) {
            return Ok(entry);
        }
        let candidates: Vec<_> = self
            .entries
            .iter()
            .map(|entry| Candidate::new(entry.study.name(), entry.identifiers()))
            .collect();
        Ok(&self.entries[choose_one(name, &candidates, "there is no study")?])
    }

    /// What a text may mean, with the studies that use each.
    pub(super) fn search(&self, text: &str) -> Result<crate::Lookup> {
        let mut lookup = self.mappings.search(text)?;
        let wanted = lookup.signs();
        let used = |entry: &Arc<ServedStudy>| {
            let own = crate::mappings::signs(
                &entry.study.model.0,
                &entry.study.graph,
                entry.member.as_ref().map(|one| &one.outline),
            );
            (
                entry.study.name.clone(),
                wanted
                    .iter()
                    .filter(|sign| own.contains(sign.as_str()))
                    .collect(),
            )
        };
        lookup.set_uses(&Vec::from_iter(self.entries.iter().map(used)));
        Ok(lookup)
    }

    /// The links among all the studies.
    pub(super) fn links(&self) -> Result<&Graph> {
        let members = self
            .entries
            .iter()
            .filter_map(|entry| entry.member.as_ref());
        self.links
            .get_or_init(|| link::links(members, Pairing::Named(&[])))
            .as_ref()
            .map_err(Error::clone)
    }

    /// The study that describes a node.
    pub(super) fn home_of(&self, iri: &str) -> Option<(&ServedStudy, TermId)> {
        let node = oxigraph::model::NamedNodeRef::new_unchecked(iri);
        let own = self
            .entries
            .iter()
            .filter(|entry| iri.starts_with(entry.study.graph_iri()));
        own.chain(&self.entries).find_map(|entry| {
            let graph = &entry.study.graph;
            Some((
                &**entry,
                graph.id(node).filter(|id| !graph.about(*id).is_empty())?,
            ))
        })
    }
}

impl ServedStudy {
    fn new(study: Study, stored: Option<StoredStudy>) -> Result<Arc<Self>> {
        let graph = &study.graph;
        let searched = graph.statements().iter().filter(|one| {
            graph.term(one.object).is_literal()
                && SEARCHED.contains(&split_name(graph.text(one.predicate)).1)
        });
        let words = searched
            .map(|one| {
                (
                    graph.text(one.object).to_lowercase(),
                    one.subject,
                    one.object,
                )
            })
            .collect();
        let entry = Self {
            member: Member::of(&study),
            study,
            stored,
            words,
            answers: Mutex::default(),
            report: OnceLock::new(),
            with_places: OnceLock::new(),
        };
        // The list of studies needs these of every one.
        entry.ask("studies", &[])?;
        entry.ask("names", &[])?;
        Ok(Arc::new(entry))
    }

    fn identifiers(&self) -> &[String] {
        self.member
            .as_ref()
            .map_or(&[], |member| &member.outline.identifiers)
    }

    pub(super) fn stored(&self) -> Option<&StoredStudy> {
        self.stored.as_ref()
    }

    /// None for a graph that follows neither standard.
    pub(super) fn kind(&self) -> Option<StudyKind> {
        self.study
            .model
            .release()
            .map(|release| release.standard.kind)
    }

    /// A shipped query's answer for this study, with more of its variables as columns.
    pub(super) fn ask(&self, name: &str, more: &[&str]) -> Result<Arc<Answer>> {
        self.ask_with(None, name, more)
    }

    /// The same, over this study and another.
    pub(super) fn ask_with(
        &self,
        other: Option<&ServedStudy>,
        name: &str,
        more: &[&str],
    ) -> Result<Arc<Answer>> {
        let key = format!(
            "{name} {more:?} {:?}",
            other.map(|other| (
                other.study.name(),
                other.stored().map(|stored| &stored.sha256)
            ))
        );
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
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

    pub(super) fn report(&self) -> Result<&Report> {
        self.report
            .get_or_init(|| self.study.validate())
            .as_ref()
            .map_err(Error::clone)
    }

    /// The study with its places in the source, which a stored graph lacks.
    pub(super) fn with_places(&self) -> &Study {
        let again = || self.study.converted_again().ok()?;
        self.with_places
            .get_or_init(again)
            .as_ref()
            .unwrap_or(&self.study)
    }
}
