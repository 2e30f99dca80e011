//! Which studies a query reads, and whether the studies are queried together or separately.

use std::time::Instant;

use rayon::prelude::*;

use super::{Home, Studies};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, ErrorKind, Result};
use crate::convert::study::Study;
use crate::query::limits::too_slow;
use crate::query::{Answer, Dataset, Query};
use crate::store::Store;

/// An empty answer is explained from the first studies, up to about this many triples.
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
        let mut sample = Sample::default();
        let (answer, hints) =
            rayon::join(|| self.answer(query, &mut sample), || query.diagnostics());
        let answer = answer?;
        query
            .with_remarks(hints, &answer)
            .iter()
            .for_each(|hint| self.events.say(hint));
        if query.wants_explanation(&answer) {
            // The answer stands even if the search for its cause fails.
            let hints = self.explain(query, &answer, sample).unwrap_or_default();
            hints.iter().for_each(|hint| self.events.say(hint));
        } else {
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
        // An answer from the store's index has read no study.
        if sample.studies.is_empty() {
            for study in self.each(Ok) {
                sample.offer(study?);
                if sample.is_partial {
                    break;
                }
            }
        }
        let dataset = Dataset::with_mappings(self.mappings()?)?;
        sample
            .studies
            .par_iter()
            .try_for_each(|study| dataset.add(study))?;
        if !sample.is_partial {
            self.add_pairs_to(&dataset);
        }
        let mut hints = dataset.explain(query, answer);
        for hint in hints.iter_mut().filter(|_| sample.is_partial) {
            hint.message += &format!(" (judging by the first {} studies)", sample.studies.len());
        }
        Ok(hints)
    }

    pub(super) fn add_pairs_to(&self, dataset: &Dataset) {
        self.pairs
            .iter()
            .for_each(|pair| dataset.pair(pair.clone()));
    }

    fn answer(&self, query: &Query, sample: &mut Sample) -> Result<Answer> {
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
        let (mappings, start) = (self.mappings()?, Instant::now());
        let dataset = Dataset::for_query(query, mappings.clone())?;
        self.add_pairs_to(&dataset);
        if query.is_per_study() && self.pairs.is_empty() {
            let answer_alone = |study: Study| {
                // The timeout is for all the studies together, and the query of one study knows only
                // its own time.
                if let Some(timeout) = query
                    .limits
                    .time
                    .filter(|timeout| start.elapsed() > *timeout)
                {
                    let message = format!("the query was stopped: {}", too_slow(timeout));
                    return Err(Error::new(ErrorKind::Limit, message));
                }
                let alone = Dataset::for_query(query, mappings.clone())?;
                alone.add(&study)?;
                Ok((study.name, alone.query(query)?))
            };
            let mut answers = self.each(answer_alone).collect::<Result<Vec<_>>>()?;
            answers.sort_by(|a, b| a.0.cmp(&b.0));
            let answers = answers.into_iter().map(|(_, answer)| answer);
            return Ok(answers.fold(dataset.query(query)?, Answer::append));
        }
        // A named query is never explained, so its studies are freed where they were read.
        let keep = |study: Study| {
            dataset
                .add(&study)
                .map(|()| (!query.is_named()).then_some(study))
        };
        for study in self.each(keep) {
            study?.into_iter().for_each(|study| sample.offer(study));
        }
        let answer = dataset.query(query);
        // Freeing a large dataset takes a good part of the time that filling it did.
        rayon::spawn(move || drop(dataset));
        answer
    }
}

/// The answer from the store's summaries or index, if they can give it. The index only saves time:
/// if it is unusable, as on a full disk, the stored files give the same answer.
pub(super) fn from_index(
    store: &Store,
    query: &Query,
    warn: impl FnOnce(Diagnostic),
) -> Result<Option<Answer>> {
    match store.query_index(query) {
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
}
