//! Answering a query on a set of studies, with hints on what the answer lacks.

use std::borrow::Cow;
use std::time::Instant;

use rayon::prelude::*;

use super::{Home, Studies};
use crate::base::{Diagnostic, Result};
use crate::query::{Answer, Needs, Query};
use crate::store::StoredStudy;

/// Unless the studies are in memory whole, the cause of an empty answer is sought only if they have at most
/// about this many triples.
const EXPLAINED_TRIPLES: usize = 300_000;
/// Oxigraph takes longer to plan a named query than to answer it for one study, so stored studies with about
/// this many triples share a run.
const BATCH_TRIPLES: usize = 500_000;

impl Studies {
    /// Answers a query. If the answer has no rows, or a column has no values, hints on the cause come as
    /// diagnostics.
    ///
    /// # Errors
    /// If a study cannot be read, a parameter or a study of a pair is missing, or the query passes
    /// its timeout.
    pub fn query(&self, query: &Query) -> Result<Answer> {
        let studies = if query.is_named() {
            Cow::Borrowed(self)
        } else {
            self.readable_twice()?
        };
        let (answer, hints) = match studies.kept {
            Some(_) => (studies.answer(query), query.diagnostics()),
            // The hints need the models, which can be read while the studies are.
            None => rayon::join(|| studies.answer(query), || query.diagnostics()),
        };
        let answer = answer?;
        let mut hints = query.with_remarks(hints, &answer);
        if query.wants_explanation(&answer) {
            // The answer stands even if the search for its cause fails.
            hints.extend(
                studies
                    .quiet()
                    .explain(&self.stoppable(query), &answer)
                    .unwrap_or_default(),
            );
        }
        self.say_each(&hints);
        Ok(answer)
    }

    fn stoppable<'a>(&self, query: &'a Query) -> Cow<'a, Query> {
        let mut query = Cow::Borrowed(query);
        if self.stop.0.is_some() {
            query.to_mut().limits.stop = self.stop.clone();
        }
        query
    }

    fn explain(&self, query: &Query, answer: &Answer) -> Result<Vec<Diagnostic>> {
        if self.is_kept_whole() {
            return Ok(self
                .kept_dataset(Needs::all())?
                .dataset
                .explain(query, answer));
        }
        if let Some(few) = self.if_few()? {
            return Ok(few
                .dataset(Needs::all().for_later_queries())?
                .explain(query, answer));
        }
        // What some of the studies lack, others may have.
        let message = "the answer lacks rows or values, and there are too many studies to search for the cause";
        Ok(vec![
            Diagnostic::hint("too-many-to-explain", message)
                .with_remedy("ask the same of a few studies"),
        ])
    }

    /// The same studies, unless they are too many to search. One study is never too many.
    fn if_few(&self) -> Result<Option<Self>> {
        if let Home::Store(stored) = &self.home {
            let earlier = stored
                .entries
                .iter()
                .rev()
                .skip(1)
                .map(|entry| entry.triples);
            return Ok((earlier.sum::<usize>() <= EXPLAINED_TRIPLES).then(|| self.clone()));
        }
        let (mut few, mut triples) = (Vec::new(), 0);
        for study in self.each_shared(|_| None, Ok) {
            if triples > EXPLAINED_TRIPLES {
                return Ok(None);
            }
            let study = study?;
            triples += study.graph.len();
            few.push(study);
        }
        self.with_only(few).map(Some)
    }

    /// The answer, without hints.
    pub(crate) fn answer(&self, query: &Query) -> Result<Answer> {
        let mut query = self.stoppable(query);
        query.check_parameters()?;
        let goes_study_by_study = query.is_per_study() && self.pairs.is_empty();
        #[cfg(feature = "rocksdb")]
        if !self.is_kept_whole()
            && let Some(answer) = self.ask_index(&query)?
        {
            return Ok(answer);
        }
        // RDF from outside may speak of another study's nodes, and a large set need not be read whole.
        let is_better_apart = |has_outside_rdf| {
            goes_study_by_study
                && (has_outside_rdf || !self.is_kept_whole() && query.around.is_some())
        };
        if self
            .kept
            .as_ref()
            .is_some_and(|kept| !is_better_apart(kept.has_outside_rdf))
        {
            let kept = self.kept_dataset(Needs::properties_of(&query))?;
            if query.limits.memory.is_some() {
                query.to_mut().limits.size_at_rest = kept.process_size;
            }
            return kept.dataset.query(&query);
        }
        if goes_study_by_study {
            return self.answer_study_by_study(&query);
        }
        let needs = if self.pairs.is_empty() {
            Needs::of(&query)
        } else {
            Needs::properties_of(&query)
        };
        let dataset = self.dataset(needs)?;
        let answer = dataset.query(&query);
        // Freeing a large dataset takes a good part of the time that filling it did.
        rayon::spawn(move || drop(dataset));
        answer
    }

    /// The index only saves time: if it is unusable, as on a full disk, the columns give the same answer.
    #[cfg(feature = "rocksdb")]
    fn ask_index(&self, query: &Query) -> Result<Option<Answer>> {
        use crate::base::ErrorKind;
        let Some((derived, stored)) = self.whole_store()? else {
            return Ok(None);
        };
        match derived.ask_index(&stored.entries, query) {
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Store) => {
                self.events.say(&Diagnostic::warning(
                    "index",
                    format!("answering without the index: {error}"),
                ));
                Ok(None)
            }
            outcome => outcome,
        }
    }

    /// For a query whose answer is just each study's answer, in order of name.
    fn answer_study_by_study(&self, query: &Query) -> Result<Answer> {
        let start = Instant::now();
        let answer_for = |some: Self| {
            query.limits.check_time_since(start)?;
            some.dataset(Needs::of(query))?.query(query)
        };
        let (mut answers, none) = (Vec::new(), self.with_only(Vec::new())?);
        if let Home::Store(stored) = &self.home {
            let progress = self.events.start(stored.entries.len());
            for group in batches(&stored.entries, query).chunks(rayon::current_num_threads()) {
                let found = group
                    .par_iter()
                    .map(|batch| answer_for(self.with_only_stored(stored, batch)));
                answers.extend(found.collect::<Result<Vec<_>>>()?);
                progress.advance(group.iter().map(|batch| batch.len()).sum());
            }
        } else {
            let alone = self.each_shared(
                |_| None,
                |study| {
                    Ok((
                        study.name.clone(),
                        answer_for(none.with_only(vec![study])?)?,
                    ))
                },
            );
            let mut named = alone.collect::<Result<Vec<_>>>()?;
            named.sort_by(|a, b| a.0.cmp(&b.0));
            answers.extend(named.into_iter().map(|(_, answer)| answer));
        }
        match answers.into_iter().reduce(Answer::append) {
            Some(answer) => Ok(answer),
            // Even an answer without studies has columns.
            None => answer_for(none),
        }
    }
}

fn batches<'a>(entries: &'a [StoredStudy], query: &Query) -> Vec<&'a [StoredStudy]> {
    // A query around a value keeps only a small part of each study.
    let most = if query.around.is_some() {
        20 * BATCH_TRIPLES
    } else {
        BATCH_TRIPLES
    };
    let mut triples = 0;
    Vec::from_iter(entries.chunk_by(|earlier, later| {
        triples += earlier.triples;
        // RDF from outside may speak of another study's nodes, so such a study runs alone.
        let shares_run = triples < most && earlier.base().is_some() && later.base().is_some();
        if !shares_run {
            triples = 0;
        }
        shares_run
    }))
}
