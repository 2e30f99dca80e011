//! Keeping a set of studies in memory, for a caller that runs many jobs on the set.

use std::sync::{Arc, Mutex};

use super::from_columns::FromColumns;
use super::{Home, Studies};
use crate::base::error::Result;
use crate::base::sync::locked;
use crate::query::{Dataset, Query, WHOLE_TRIPLES};
use crate::study::Study;

#[derive(Debug)]
pub(super) struct Kept {
    /// The studies of files. Stored studies are not kept, since their columns are quick to read.
    pub(super) studies: Option<Vec<Study>>,
    triples: usize,
    /// Some study is RDF that trialgraph did not write.
    pub(super) has_outside_rdf: bool,
    dataset: Mutex<Option<Arc<Dataset>>>,
}

impl Studies {
    /// Reads the files now, once for all later jobs, and has each query keep its studies for the next query.
    /// Later changes to the files do not show. Call this after any method that changes the mappings, the
    /// pairs or the base, since those methods let the studies go.
    ///
    /// # Errors
    /// If a file cannot be read.
    pub fn kept_in_memory(mut self) -> Result<Self> {
        let (studies, triples, has_outside_rdf) = match &self.home {
            Home::Files(..) => {
                // Each diagnostic has been heard by now.
                let quiet = |study| {
                    Ok(Study {
                        diagnostics: Vec::new(),
                        ..study
                    })
                };
                let studies = self.each(quiet).collect::<Result<Vec<_>>>()?;
                let triples = studies.iter().map(Study::triple_count).sum();
                let has_outside_rdf = !studies.iter().all(Study::is_ours);
                (Some(studies), triples, has_outside_rdf)
            }
            Home::Store { entries, .. } => {
                let triples = entries.iter().map(|entry| entry.triples).sum();
                (
                    None,
                    triples,
                    entries.iter().any(|entry| entry.base().is_none()),
                )
            }
        };
        self.kept = Some(Arc::new(Kept {
            studies,
            triples,
            has_outside_rdf,
            dataset: Mutex::default(),
        }));
        Ok(self)
    }

    /// The kept dataset, filled so that it can answer the query, unless the query is better answered a few
    /// studies at a time.
    pub(super) fn kept_dataset(&self, query: &Query) -> Result<Option<Arc<Dataset>>> {
        let Some(kept) = &self.kept else {
            return Ok(None);
        };
        let is_large = kept.triples > WHOLE_TRIPLES;
        // RDF from outside may speak of another study's nodes, and a large set need not be read whole.
        if self.goes_study_by_study(query)
            && (kept.has_outside_rdf || is_large && query.around.is_some())
        {
            return Ok(None);
        }
        // The lock is not held while filling, since a thread that waits for the pool may take up another query.
        let earlier = locked(&kept.dataset).clone();
        if earlier
            .as_ref()
            .is_some_and(|dataset| dataset.can_answer(Some(query)))
        {
            return Ok(earlier);
        }
        *locked(&kept.dataset) = None;
        let earlier = earlier.filter(|dataset| dataset.len() < WHOLE_TRIPLES);
        let dataset = Dataset::widened(
            earlier.as_deref(),
            is_large.then_some(query),
            self.mappings()?,
        )?;
        drop(earlier);
        self.add_pairs_to(&dataset);
        match FromColumns::of(self)? {
            Some(source) => source
                .fill(self, &dataset, &dataset.needs(None))
                .map(drop)?,
            None => self
                .each(|study| dataset.add(&study))
                .collect::<Result<()>>()?,
        }
        dataset.prepare()?;
        Ok(Some(Arc::clone(
            locked(&kept.dataset).insert(Arc::new(dataset)),
        )))
    }
}
