//! Which studies a query reads, and whether the studies are queried together or separately.

use std::borrow::Cow;
use std::time::Instant;

use rayon::prelude::*;

use super::from_columns::FromColumns;
use super::{Home, Studies};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::{ErrorKind, Result};
use crate::query::{Answer, Dataset, Query};
use crate::store::Store;
use crate::study::Study;

/// The cause of an empty answer is sought only if all the studies have at most about this many triples.
const SAMPLE_TRIPLES: usize = 300_000;

/// The studies that were read first. The studies are kept because a file may be a pipe, which
/// cannot be read again.
#[derive(Default)]
struct Sample {
    studies: Vec<Study>,
    triples: usize,
    is_partial: bool,
}

impl Sample {
    fn offer(&mut self, study: Study) {
        self.is_partial = self.triples > SAMPLE_TRIPLES;
        if !self.is_partial {
            self.triples += study.graph.len();
            self.studies.push(study);
        }
    }
}

impl Studies {
    /// Answers a query. If the answer has no rows, or a column has no values, hints on the cause come as
    /// diagnostics.
    ///
    /// # Errors
    /// If a study cannot be read, a parameter or a study of a pair is missing, or the query passes
    /// its timeout.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        let (mut sample, mut query) = (Sample::default(), Cow::Borrowed(query));
        if self.stop.0.is_some() {
            query.to_mut().limits.stop = self.stop.clone();
        }
        let query = &*query;
        let (answer, hints) = match self.kept {
            Some(_) => (self.answer(query, &mut sample), query.diagnostics()),
            // The hints need the models, which can be read while the studies are.
            None => rayon::join(|| self.answer(query, &mut sample), || query.diagnostics()),
        };
        let answer = answer?;
        query
            .with_remarks(hints, &answer)
            .iter()
            .for_each(|hint| self.events.say(hint));
        if query.wants_explanation(&answer) {
            // The answer stands even if the search for its cause fails.
            let hints = self.explain(query, &answer, sample).unwrap_or_default();
            hints.iter().for_each(|hint| self.events.say(hint));
        } else if !sample.studies.is_empty() {
            rayon::spawn(move || drop(sample));
        }
        Ok(answer)
    }

    fn explain(
        &self,
        query: &Query,
        answer: &Answer,
        mut sample: Sample,
    ) -> Result<Vec<Diagnostic>> {
        if let Home::Store { entries, .. } = &self.home
            && let Some((_, earlier)) = entries.split_last()
        {
            sample.is_partial =
                earlier.iter().map(|entry| entry.triples).sum::<usize>() > SAMPLE_TRIPLES;
        }
        // An answer from the store's columns or index has read no study.
        if sample.studies.is_empty() && !sample.is_partial {
            for study in self.each(Ok) {
                sample.offer(study?);
                if sample.is_partial {
                    break;
                }
            }
        }
        // What some of the studies lack, others may have.
        if sample.is_partial {
            let message = "the answer lacks rows or values, and there are too many studies to search for the cause";
            return Ok(vec![Diagnostic {
                remedy: Some("ask the same of a few studies".to_owned()),
                ..Diagnostic::new(Severity::Hint, "too-many-to-explain", message)
            }]);
        }
        let dataset = Dataset::with_mappings(self.mappings()?)?;
        sample
            .studies
            .par_iter()
            .try_for_each(|study| dataset.add(study))?;
        self.add_pairs_to(&dataset);
        Ok(dataset.explain(query, answer))
    }

    pub(super) fn add_pairs_to(&self, dataset: &Dataset) {
        self.pairs
            .iter()
            .for_each(|pair| dataset.pair(pair.clone()));
    }

    fn answer(&self, query: &Query, sample: &mut Sample) -> Result<Answer> {
        if let Some(dataset) = self.kept_dataset(query)? {
            return dataset.query(query);
        }
        if let Home::Store {
            store,
            is_whole: true,
            base: None,
            ..
        } = &self.home
            && self.mappings.is_none()
            && self.pairs.is_empty()
            && let Some(answer) = from_index(store, query, |warning| self.events.say(&warning))?
        {
            return Ok(answer);
        }
        let dataset = match FromColumns::of(self)? {
            Some(source) if self.goes_study_by_study(query) => {
                return source.answer_in_batches(query);
            }
            Some(source) => source.dataset(query)?,
            _ if self.goes_study_by_study(query) => return self.answer_study_by_study(query),
            _ => {
                let dataset = Dataset::for_query(query, self.mappings()?)?;
                self.add_pairs_to(&dataset);
                // A named query is never explained, so its studies are freed where they were read.
                let keep = |study: Study| {
                    dataset
                        .add(&study)
                        .map(|()| (!query.is_named()).then_some(study))
                };
                for study in self.each(keep) {
                    study?.into_iter().for_each(|study| sample.offer(study));
                }
                dataset
            }
        };
        let answer = dataset.query(query);
        // Freeing a large dataset takes a good part of the time that filling it did.
        rayon::spawn(move || drop(dataset));
        answer
    }

    pub(super) fn goes_study_by_study(&self, query: &Query) -> bool {
        query.is_per_study() && self.pairs.is_empty()
    }

    fn answer_study_by_study(&self, query: &Query) -> Result<Answer> {
        let (mappings, start) = (self.mappings()?, Instant::now());
        let answer_alone = |study: Study| {
            query.limits.check_time_since(start)?;
            let alone = Dataset::for_query(query, mappings.clone())?;
            alone.add(&study)?;
            Ok((study.name, alone.query(query)?))
        };
        let mut answers = self.each(answer_alone).collect::<Result<Vec<_>>>()?;
        answers.sort_by(|a, b| a.0.cmp(&b.0));
        let no_rows = Dataset::for_query(query, mappings)?.query(query)?;
        Ok(answers
            .into_iter()
            .map(|(_, answer)| answer)
            .fold(no_rows, Answer::append))
    }
}

/// The answer from the store's RocksDB index, if there is such an index. The index only saves time:
/// if it is unusable, as on a full disk, the stored files give the same answer.
pub(super) fn from_index(
    store: &Store,
    query: &Query,
    warn: impl FnOnce(Diagnostic),
) -> Result<Option<Answer>> {
    match store.query_rocksdb(query) {
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Store) => {
            warn(Diagnostic::warning(
                "index",
                format!("answering without the index: {error}"),
            ));
            Ok(None)
        }
        outcome => outcome,
    }
}

impl Store {
    /// Answers a query over all the stored studies, as [`Studies::query`] does.
    ///
    /// ```
    /// use trialgraph::{Converter, LoadOptions, Query, Store};
    ///
    /// # let scratch = tempfile::tempdir()?;
    /// let store = Store::open_or_new(scratch.path().join("store"))?;
    /// store.load(&Converter::new().convert_file("examples/protocol.json")?, &LoadOptions::default())?;
    /// assert_eq!(store.query(&Query::named("arms")?)?.rows().len(), 2);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Studies::query`].
    pub fn query(&self, query: &Query) -> Result<Answer> {
        Studies::stored(self)?.answer(query, &mut Sample::default())
    }

    /// Answers a query over all the stored studies from what the store derives from them, after bringing
    /// that up to date. The answer is never `None`, so [`Store::query`] does the same.
    ///
    /// # Errors
    /// As [`Store::query`].
    pub fn query_index(&self, query: &Query) -> Result<Option<Answer>> {
        self.query(query).map(Some)
    }
}
