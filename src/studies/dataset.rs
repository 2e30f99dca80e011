//! Filling a dataset with a set's studies, and keeping that dataset for a caller that runs many queries.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use super::{Home, Stored, Studies};
use crate::base::{Result, locked};
use crate::link::LinkPart;
use crate::mappings::Mappings;
use crate::query::columns::{Columns, StudyColumns};
use crate::query::limits::process_size;
use crate::query::{Dataset, Needs};
use crate::store::Derived;
use crate::study::Study;

/// A kept dataset holds all of its studies if they have at most this many triples, and otherwise only
/// the properties that queries have named. That is some 120 large protocols, in about 300 MB.
const WHOLE_TRIPLES: usize = 2_500_000;

#[derive(Debug, Default)]
pub(super) struct Kept {
    /// The studies of files. Stored studies are not kept, since their columns are quick to read.
    pub(super) studies: Option<Vec<Arc<Study>>>,
    /// 0 for the studies of a server's files and the like, which are kept whole whatever their size.
    triples: usize,
    /// Some study is RDF that trialgraph did not write.
    pub(super) has_outside_rdf: bool,
    dataset: Mutex<Option<Arc<KeptDataset>>>,
    filling: Mutex<()>,
}

#[derive(Debug)]
pub(super) struct KeptDataset {
    pub(super) dataset: Dataset,
    /// Just after the dataset was filled.
    pub(super) process_size: usize,
}

impl Kept {
    /// The same studies, without what queries have made of them.
    pub(super) fn unfilled(&self) -> Self {
        Self {
            studies: self.studies.clone(),
            triples: self.triples,
            has_outside_rdf: self.has_outside_rdf,
            ..Self::default()
        }
    }

    pub(super) fn of(studies: Vec<Arc<Study>>) -> Self {
        Self {
            has_outside_rdf: !studies.iter().all(|study| study.is_ours()),
            studies: Some(studies),
            ..Self::default()
        }
    }
}

impl Studies {
    /// Every query gets its studies here. A study gives its columns from its derived file if it has such a
    /// file, and else from its graph.
    pub(crate) fn dataset(&self, mut needs: Needs) -> Result<Dataset> {
        needs.outline |= !self.pairs.is_empty();
        let derived = self.derived()?;
        if derived.is_none() {
            Mappings::prepare_crosswalk();
        }
        let store = if needs.outline {
            self.whole_store()?
        } else {
            None
        };
        let mut parts = Vec::new();
        if let Some((derived, stored)) = store {
            for part in LinkPart::BOTH
                .into_iter()
                .filter(|part| *part == LinkPart::Outlines || needs.revisions)
            {
                parts.push((part, derived.links(part, &stored.entries, &needs)));
            }
        }
        let mut of_study = needs.clone();
        of_study.outline &=
            store.is_none() || parts.iter().any(|(_, kept)| kept.is_none()) || needs.pairs_all;

        let dataset = Dataset::holding(self.mappings()?, needs);
        self.prepare_links(&dataset.graphs);
        let from_file = |entry: &_| derived?.columns(entry, &of_study);
        for study in self.each_shared(from_file, |study| {
            StudyColumns::of(&study, &dataset.graphs, &of_study)
        }) {
            dataset.insert(study?);
        }
        let Some((derived, stored)) = store else {
            return Ok(dataset);
        };
        // A study that was replaced or removed just now does not go with the links that were kept.
        if !stored.is_current() {
            return if of_study.outline {
                Ok(dataset)
            } else {
                self.dataset(dataset.needs)
            };
        }
        for (part, kept) in parts {
            let links = match kept {
                Some(links) => links,
                None => {
                    let links = Columns::of_graph(&dataset.graphs.links(part)?, &Needs::all())?;
                    derived.keep_links(part, &stored.entries, stored.stamp, &links)?;
                    links
                }
            };
            dataset.set_links(part, links);
        }
        Ok(dataset)
    }

    /// The store's derived files, if they show the studies as this set has them.
    pub(super) fn derived(&self) -> Result<Option<&Derived>> {
        match &self.home {
            Home::Store(stored)
                if stored.base.is_none()
                    && !stored.store.keeps_private
                    && self.mappings.is_none() =>
            {
                stored.derived().map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The same, if the set is all that the store has now, with the store's own pairs.
    pub(super) fn whole_store(&self) -> Result<Option<(&Derived, &Stored)>> {
        match (&self.home, self.derived()?) {
            (Home::Store(stored), Some(derived))
                if stored.is_whole
                    && self.pairs.is_empty()
                    && self.superseded().is_empty()
                    && stored.is_current() =>
            {
                Ok(Some((derived, stored)))
            }
            _ => Ok(None),
        }
    }

    /// Reads the files now, once for all later jobs, and has each query keep its studies for the next query.
    /// Later changes to the files do not show. Call this after any method that changes the mappings, the
    /// pairs or the base, since those methods let the studies go.
    ///
    /// # Errors
    /// If a file cannot be read.
    pub fn kept_in_memory(mut self) -> Result<Self> {
        let kept = match &self.home {
            Home::Files(..) => {
                // Each diagnostic has been heard by now.
                let quiet = |study| {
                    Ok(Arc::new(Study {
                        diagnostics: Vec::new(),
                        reread: None,
                        ..study
                    }))
                };
                let studies = self.each(quiet).collect::<Result<Vec<_>>>()?;
                Kept {
                    triples: studies.iter().map(|study| study.graph.len()).sum(),
                    ..Kept::of(studies)
                }
            }
            Home::Store(stored) => Kept {
                triples: stored.entries.iter().map(|entry| entry.triples).sum(),
                has_outside_rdf: stored.entries.iter().any(|entry| entry.base().is_none()),
                ..Kept::default()
            },
        };
        self.kept = Some(Arc::new(kept));
        Ok(self)
    }

    /// The same studies, for a job that may read them again. A pipe can be read only once.
    pub(super) fn readable_twice(&self) -> Result<Cow<'_, Self>> {
        match &self.home {
            Home::Files(_, files)
                if self.kept.is_none() && files.iter().any(|file| super::is_pipe(file)) =>
            {
                self.clone().kept_in_memory().map(Cow::Owned)
            }
            _ => Ok(Cow::Borrowed(self)),
        }
    }

    pub(crate) fn is_kept_within(&self, triples: usize) -> bool {
        self.kept
            .as_ref()
            .is_some_and(|kept| kept.triples <= triples)
    }

    pub(super) fn is_kept_whole(&self) -> bool {
        self.is_kept_within(WHOLE_TRIPLES)
    }

    /// Does for a small set what its first query would have to. An error comes again with that query.
    pub(crate) fn warm(&self) {
        if self.is_kept_whole() {
            let _ = self.kept_dataset(Needs::all());
        }
    }

    /// The kept dataset, after filling it again if it lacks something that is needed.
    pub(super) fn kept_dataset(&self, mut needs: Needs) -> Result<Arc<KeptDataset>> {
        let kept = self.kept.clone().unwrap_or_default();
        let usable = || {
            locked(&kept.dataset)
                .clone()
                .filter(|known| known.dataset.needs.covers(&needs))
        };
        if let Some(known) = usable() {
            return Ok(known);
        }
        // Queries take turns, so that only one fills. A thread of the pool must not wait, since the filling needs the pool.
        let _turn = rayon::current_thread_index()
            .is_none()
            .then(|| locked(&kept.filling));
        if let Some(known) = usable() {
            return Ok(known);
        }
        let earlier = locked(&kept.dataset).take();
        if self.is_kept_whole() {
            needs = Needs::all();
        } else if let Some(earlier) = earlier
            && earlier.dataset.len() < WHOLE_TRIPLES
        {
            needs.add(&earlier.dataset.needs);
        }
        let dataset = self.dataset(needs.for_later_queries())?;
        dataset.prepare()?;
        let filled = Arc::new(KeptDataset {
            dataset,
            process_size: process_size(),
        });
        *locked(&kept.dataset) = Some(Arc::clone(&filled));
        Ok(filled)
    }
}
