//! Validating a set of studies, with the links among them if a user's shapes ask about links.

use super::files::may_be_rdf;
use super::{Home, Studies};
use crate::base::{Diagnostic, Error, Result};
use crate::store::Store;
use crate::study::Study;
use crate::validate::{Report, Validator};

impl Studies {
    /// Checks each study. The named graphs of an RDF file are checked as their union, unless
    /// trialgraph exported them.
    ///
    /// # Errors
    /// If a study cannot be read, or the set is empty. Faults in a study are findings, not errors.
    pub fn validate(&self, validator: &Validator) -> Result<Report> {
        validator.refuse_unused_terminology()?;
        let mut studies = self.clone();
        let store = match &mut studies.home {
            Home::Files(converter, _) => {
                *converter = converter.clone().with_graphs_merged().without_layout();
                // The graphs of a file of RDF were kept apart.
                studies.kept.take_if(|kept| kept.has_outside_rdf);
                None
            }
            Home::Store(stored) => Some(stored.store.clone()),
        };
        // The user's own triples may come through a pipe, or be about a study that does.
        if validator.has_shapes()
            && !validator.reads_links()
            && matches!(&studies.home, Home::Files(_, files) if files.len() > 1)
        {
            studies = studies.readable_twice()?.into_owned();
        }
        let validator =
            studies.with_links(validator.clone().with_stop(&self.stop), store.as_ref())?;
        // Only shapes can check a user's own triples, and those triples must not keep a store from conforming.
        let passes_over = !validator.has_shapes()
            && matches!(&self.home, Home::Store(stored) if stored.is_whole && stored.entries.iter().any(|entry| entry.base().is_some()));
        let check = |study: Study| {
            if passes_over && !study.model.0.has_classes() {
                let note = Diagnostic::note(
                    "no-model",
                    "is not checked: it is RDF that follows no model",
                );
                self.events.say(
                    &note
                        .in_file(study.file())
                        .with_remedy("add shapes to check it against"),
                );
                return Ok(Report::default());
            }
            validator.validate(&study)
        };
        let report: Report = studies.each(check).collect::<Result<_>>()?;
        match (report.study_count(), report.unchecked(), store) {
            (0, [], Some(_)) => Err(Error::usage(
                "nothing was checked: the store holds no study",
            )),
            (0, [], None) => Err(Error::usage("nothing was checked: no file was given")),
            _ => Ok(report),
        }
    }

    /// Lets a user's shapes see the links among the store's studies and the files of this set, and the user's own
    /// triples there. The studies are read for that only if the shapes ask about links, or there are such triples.
    pub(super) fn with_links(
        &self,
        validator: Validator,
        store: Option<&Store>,
    ) -> Result<Validator> {
        let looks_further =
            validator.reads_links() || validator.has_shapes() && self.has_own_triples(store)?;
        if !looks_further {
            return Ok(validator);
        }
        let mut linked = match store {
            Some(store) => store.read_each(&store.list()?, Ok).collect::<Result<_>>()?,
            None => Vec::new(),
        };
        // A single file need not be read twice: the study that is being checked is always linked.
        if let Some(kept) = self.kept.as_ref().and_then(|kept| kept.studies.as_ref()) {
            linked.extend(kept.iter().map(|study| Study::clone(study)));
        } else if let Home::Files(converter, files) = &self.home
            && (files.len() > 1
                || store.is_some() && !files.iter().any(|file| super::is_pipe(file)))
        {
            if let Some(pipe) = files.iter().find(|file| super::is_pipe(file)) {
                let cause = "can be read only once, and shapes that look beyond one study need to read each file twice";
                return Err(Error::usage(cause)
                    .in_file(pipe.display())
                    .with_hint("save it as a file"));
            }
            // A file that cannot be converted is reported when its turn to be checked comes.
            linked.extend(converter.convert_each(files, Ok).flatten());
        }
        Ok(validator.with_linked(linked))
    }

    fn has_own_triples(&self, store: Option<&Store>) -> Result<bool> {
        let stored = store.map(Store::list).transpose()?.unwrap_or_default();
        if stored.iter().any(|entry| entry.base().is_none())
            || self.kept.as_ref().is_some_and(|kept| kept.has_outside_rdf)
        {
            return Ok(true);
        }
        match &self.home {
            Home::Files(converter, files) if files.len() + stored.len() > 1 => {
                let rdf = Vec::from_iter(files.iter().filter(|file| may_be_rdf(file)).cloned());
                let mut are_ours = converter
                    .convert_each(&rdf, |study| Ok(study.is_ours()))
                    .flatten();
                Ok(are_ours.any(|is_ours| !is_ours))
            }
            _ => Ok(false),
        }
    }
}
