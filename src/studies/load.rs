//! Putting a set of studies into a store, with its mapping sets and its pairs.

use super::{Event, Home, Studies};
use crate::base::{Diagnostic, Error, Result};
use crate::store::{Bases, Derived, LoadOptions, LoadStatus, Loaded, Store};
use crate::validate::Report;

impl Studies {
    /// Validates and stores each study, then the mapping sets of [`Studies::with_mappings`], and then
    /// the pairs. It gives the outcome for each study: a study that fails does not stop the others.
    ///
    /// Unless the converter has a base, a file gets the base that the stored studies have.
    ///
    /// Only a listener hears the findings, in [`Event::Loaded`]. The outcomes keep their counts but
    /// have empty reports, so that a large load stays small in memory. A single file is always
    /// checked again, even with [`LoadOptions::with_resume`].
    ///
    /// # Errors
    /// If a mapping set or a pair cannot be stored. The studies are stored even then.
    pub fn load_into(&self, store: &Store, options: &LoadOptions) -> Result<Vec<Result<Loaded>>> {
        options.validator.refuse_unused_terminology()?;
        let mut options = options.clone();
        let count = match &self.home {
            Home::Files(_, files) => files.len(),
            Home::Store(stored) => stored.entries.len(),
        };
        if options.revises.is_some() && count != 1 {
            return Err(Error::usage(format!(
                "one study can revise another, not {count}"
            )));
        }
        options.validator = self.with_links(options.validator, Some(store))?;

        let derived = Derived::of(store)?;
        let outcomes: Box<dyn Iterator<Item = _>> = match &self.home {
            Home::Files(converter, files) => {
                let progress = self.events.start(files.len());
                Box::new(
                    store
                        .load_each(converter, files, &options, &derived)?
                        .inspect(move |_| progress.advance(1)),
                )
            }
            Home::Store(_) => Box::new(self.each(|study| store.load(&study, &options))),
        };
        let announce = |outcome: Result<Loaded>| {
            let loaded = outcome.inspect_err(|error| self.events.say(error.diagnostic()))?;
            loaded
                .diagnostics
                .iter()
                .for_each(|note| self.events.say(note));
            self.events.send(Event::Loaded(&loaded));
            Ok(Loaded {
                report: Report::default(),
                ..loaded
            })
        };
        let outcomes: Vec<_> = outcomes.map(announce).collect();
        let is_stored = |loaded: &&Loaded| loaded.status != LoadStatus::Rejected;
        let entries = Vec::from_iter(outcomes.iter().flatten().filter(is_stored));
        let stored = entries.len();
        let failed = outcomes.iter().filter(|outcome| outcome.is_err()).count();
        if failed > 0 && stored > 0 {
            self.events.send(Event::LoadedInPart { failed, stored });
        }
        let mut all = if stored > 0 {
            store.list()?
        } else {
            Vec::new()
        };
        if let Some(warning) = Bases::of(&all).warning() {
            self.events.say(&warning);
        }
        // A load in which every study failed stores no mapping set either.
        if let Some(mappings) = &self.mappings
            && (outcomes.is_empty() || stored > 0)
        {
            store.load_mappings(mappings, &options)?;
            self.events.send(Event::MappingsStored);
        }
        for pair in &self.pairs {
            let (protocol, definition) = store.pair(pair)?;
            self.events.send(Event::Paired {
                protocol: protocol.as_deref(),
                definition: &definition,
            });
        }
        if !self.pairs.is_empty() {
            all = store.list()?;
        }
        // The studies are stored, whatever damage another study has.
        if stored > 0
            && let Err(error) = self.announce_versions(&derived, &all, &entries)
        {
            self.events.say(&Diagnostic::warning(
                "versions-unchecked",
                format!("the order of versions was not checked: {error}"),
            ));
        }
        Ok(outcomes)
    }
}
