//! The way in: a set of studies, from files or from a store, and each job that is done on a set.

mod dataset;
pub(crate) mod describe;
mod events;
mod export;
mod files;
mod load;
pub mod options;
pub(crate) mod project;
mod query;
mod stored;
mod validate;
mod versions;
mod writing;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use events::Event;
use events::Events;
use files::search;
use oxigraph::sparql::CancellationToken;
use stored::Stored;
pub use writing::{Output, Sources};

use crate::base::{Cancellation, Diagnostic, Error, Result};
use crate::diff::Change;
use crate::link::Pair;
use crate::mappings::Mappings;
use crate::store::{Derived, Stamp, Store, StoredStudy, in_chunks};
use crate::study::{Converter, Study};

/// A set of studies, from files or from a store, to query, validate, export, compare and project.
///
/// Each job reads the studies anew, on all cores and a few at a time, so that a large set need not
/// fit in memory. Standard input can therefore serve only one job, unless the set is
/// [kept in memory](Studies::kept_in_memory).
///
/// ```
/// use trialgraph::{Query, Studies, Validator};
///
/// let studies = Studies::open(["examples"])?;
/// assert_eq!(studies.query(&Query::named("arms")?)?.rows().len(), 2);
/// assert!(studies.validate(&Validator::new())?.conforms());
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Studies {
    home: Home,
    /// `None` stands for the mappings of the store, or of the converter's model.
    mappings: Option<Mappings>,
    pub(crate) pairs: Vec<Pair>,
    version: Option<String>,
    /// `Some` if the set has only the latest versions.
    superseded: Option<versions::Superseded>,
    events: Events,
    kept: Option<Arc<dataset::Kept>>,
    stop: Cancellation,
}

#[derive(Debug, Clone)]
enum Home {
    Files(Converter, Vec<PathBuf>),
    Store(Stored),
}

/// Whether a file can be read only once.
fn is_pipe(file: &Path) -> bool {
    file == Path::new("-") || file.exists() && !file.is_file()
}

impl Studies {
    fn new(home: Home) -> Self {
        Self {
            home,
            mappings: None,
            pairs: Vec::new(),
            version: None,
            superseded: None,
            events: Events::default(),
            kept: None,
            stop: Cancellation::default(),
        }
    }

    /// The studies in these files and folders.
    ///
    /// # Errors
    /// If a path does not exist, or a folder has no study. A file that cannot be converted fails the job that reads it.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::open_with(paths, Converter::new())
    }

    /// The same, read by a converter with other settings.
    ///
    /// # Errors
    /// As [`Studies::open`].
    pub fn open_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        converter: Converter,
    ) -> Result<Self> {
        let (files, warnings) = search(paths)?;
        let studies = Self::new(Home::Files(converter, files));
        warnings
            .iter()
            .for_each(|warning| studies.events.say(warning));
        Ok(studies)
    }

    /// All the studies that a store holds now.
    ///
    /// # Errors
    /// If the store's manifest, or an entry of the manifest, cannot be read.
    pub fn stored(store: &Store) -> Result<Self> {
        Self::selected(store, &[""; 0])
    }

    /// The stored studies with these names, or all if there are no names. A name may also be the unambiguous start
    /// of a name, or a sponsor's identifier, which gives every study with that identifier.
    ///
    /// # Errors
    /// If a name fits no study or is the start of several names, or a chosen entry cannot be read.
    pub fn selected(store: &Store, names: &[impl AsRef<str>]) -> Result<Self> {
        let stamp = store.stamp();
        let stored = Stored {
            is_whole: names.is_empty(),
            ..Stored::new(store, store.select(names)?, stamp)
        };
        let is_empty = stored.entries.is_empty();
        let studies = Self::new(Home::Store(stored));
        if is_empty {
            studies
                .events
                .say(&Diagnostic::note("empty-store", "the store holds no study"));
        }
        Ok(studies)
    }

    /// A store's studies for a server, which leaves out what is damaged and so need not read it now.
    pub(crate) fn to_serve(store: &Store) -> Self {
        Self::new(Home::Store(Stored::new(store, Vec::new(), None)))
    }

    /// All that can be read of a store, which had this stamp.
    pub(crate) fn readable_part(
        derived: &Arc<Derived>,
        entries: Vec<StoredStudy>,
        stamp: Option<Stamp>,
        is_whole: bool,
    ) -> Self {
        let stored = Stored::new(&derived.store, entries, stamp);
        Self::new(Home::Store(Stored {
            is_whole,
            derived: Ok(Arc::clone(derived)).into(),
            ..stored
        }))
    }

    pub(crate) fn in_memory(studies: Vec<Arc<Study>>) -> Self {
        Self {
            kept: Some(Arc::new(dataset::Kept::of(studies))),
            ..Self::new(Home::Files(Converter::new(), Vec::new()))
        }
    }

    /// A quiet set of these studies, with this set's mappings and pairs.
    pub(crate) fn with_only(&self, studies: Vec<Arc<Study>>) -> Result<Self> {
        Ok(Self {
            mappings: Some(self.mappings()?),
            pairs: self.pairs.clone(),
            superseded: self.superseded.clone(),
            stop: self.stop.clone(),
            ..Self::in_memory(studies)
        })
    }

    /// A quiet set of some of the stored studies.
    fn with_only_stored(&self, stored: &Stored, entries: &[StoredStudy]) -> Self {
        let part = Stored {
            is_whole: stored.is_whole,
            base: stored.base.clone(),
            moves: stored.moves.clone(),
            derived: stored.derived.clone(),
            // Without a stamp the part is never current, so it is not taken for all that the store has.
            ..Stored::new(&stored.store, entries.to_vec(), None)
        };
        Self {
            mappings: self.mappings.clone(),
            superseded: self.superseded.clone(),
            stop: self.stop.clone(),
            ..Self::new(Home::Store(part))
        }
    }

    /// The same set, with no listener and with diagnostics of its own.
    pub(crate) fn quiet(&self) -> Self {
        Self {
            events: Events::default(),
            ..self.clone()
        }
    }

    /// The store, if the set is all its studies just as they are stored.
    pub(crate) fn followed_store(&self) -> Option<&Store> {
        match &self.home {
            Home::Store(stored)
                if stored.is_whole
                    && stored.base.is_none()
                    && self.mappings.is_none()
                    && self.superseded.is_none() =>
            {
                Some(&stored.store)
            }
            _ => None,
        }
    }

    /// Whether the store, if any, is as it was when the studies were chosen.
    pub(crate) fn is_current(&self) -> bool {
        !matches!(&self.home, Home::Store(stored) if !stored.is_current())
    }

    /// Brings a set of stored studies up to date, if the store has changed since they were chosen. A whole
    /// store gains and loses studies. Studies that were chosen by name stay the same studies.
    ///
    /// # Errors
    /// If the store has gone, or a study that was chosen by name has been removed.
    pub fn refresh(&mut self) -> Result<()> {
        let Home::Store(Stored {
            store,
            entries,
            is_whole,
            stamp: chosen_at,
            derived,
            moves,
            ..
        }) = &mut self.home
        else {
            return Ok(());
        };
        let stamp = store.stamp();
        if stamp == *chosen_at {
            return Ok(());
        }
        let mut current = store.select(&[""; 0])?;
        if !*is_whole {
            current.retain(|now| entries.iter().any(|entry| entry.name == now.name));
            if let Some(gone) = entries
                .iter()
                .find(|entry| current.iter().all(|now| now.name != entry.name))
            {
                let error = Error::store(format!(
                    "the study {} has been removed from the store",
                    gone.name
                ));
                return Err(
                    error.with_remedy("unknown-study", "choose from the list of stored studies")
                );
            }
        }
        (*entries, *chosen_at, *derived) = (current.into(), stamp, OnceLock::new());
        moves.take();
        if self.kept.take().is_some() {
            *self = self.clone().kept_in_memory()?;
        }
        if self.superseded.is_some() {
            *self = self.clone().only_latest()?;
        }
        Ok(())
    }

    /// One study: the file at the path `name` if there is such a file, else the study of that name
    /// in the store at `folder`.
    ///
    /// # Errors
    /// If there is neither, or the name fits several stored studies.
    pub fn file_or_stored(name: &str, converter: Converter, folder: &Path) -> Result<Self> {
        if name == "-" || Path::new(name).exists() {
            return Ok(Self::new(Home::Files(converter, vec![name.into()])));
        }
        if !Store::exists(folder) {
            return Err(Error::usage("is neither a file nor a stored study").in_file(name));
        }
        let store = Store::open(folder)?;
        let entry = store.entry(name).map_err(|error| error.in_file(name))?;
        Self::selected(&store, &[entry.name])
    }

    /// Uses these mappings in place of [`Studies::mappings`].
    pub fn with_mappings(mut self, mappings: Mappings) -> Self {
        (self.mappings, self.kept) = (Some(mappings), None);
        self
    }

    /// Gives the studies IRIs that start with this base. A store itself does not change.
    pub fn with_base(mut self, iri: impl Into<String>) -> Self {
        self.kept = None;
        match &mut self.home {
            Home::Files(converter, _) => *converter = converter.clone().with_base(iri),
            Home::Store(stored) => {
                (stored.base, stored.moves) = (Some(iri.into()), OnceLock::new())
            }
        }
        self
    }

    /// Keeps staff's contact details, Developer Notes and hidden columns in the results of every job.
    pub fn with_private(mut self) -> Self {
        self.kept = None;
        match &mut self.home {
            Home::Files(converter, _) => *converter = converter.clone().with_private(),
            Home::Store(stored) => stored.store.keeps_private = true,
        }
        self
    }

    /// Links a protocol and a data definition, or two data definitions, although their names differ. A query, an export or a
    /// load then fails if either study is missing.
    pub fn with_pair(mut self, pair: Pair) -> Self {
        self.pairs.push(pair);
        self.kept = None;
        self
    }

    /// Has [`Studies::project`] take only the version of each protocol that has this
    /// `versionIdentifier`. A study without such a version is left out.
    pub fn with_projected_version(mut self, identifier: impl Into<String>) -> Self {
        self.version = Some(identifier.into());
        self
    }

    /// Tells `listener` of each diagnostic, and of a job's progress, as the job goes on.
    pub fn with_listener(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.events.listen(listener);
        self
    }

    /// Has a job fail with [`ErrorKind::Limit`](crate::ErrorKind::Limit) soon after another thread cancels the
    /// token. A load into a store does not heed the token.
    ///
    /// ```
    /// use trialgraph::oxigraph::sparql::CancellationToken;
    /// use trialgraph::{ErrorKind, Query, Studies};
    ///
    /// let token = CancellationToken::new();
    /// let studies = Studies::open(["examples"])?.with_cancellation_token(token.clone());
    /// token.cancel();
    /// assert_eq!(studies.query(&Query::named("arms")?).unwrap_err().kind(), ErrorKind::Limit);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    pub fn with_cancellation_token(mut self, token: CancellationToken) -> Self {
        self.stop = Cancellation(Some(token));
        self
    }

    /// The studies' names, in the order in which jobs take the studies.
    ///
    /// # Errors
    /// If a file cannot be read.
    pub fn names(&self) -> Result<Vec<String>> {
        match &self.home {
            Home::Store(stored) => Ok(stored
                .entries
                .iter()
                .map(|entry| entry.name.clone())
                .filter(|name| !self.is_left_out(name))
                .collect()),
            Home::Files(..) => self
                .each_shared(|_| None, |study| Ok(study.name.clone()))
                .collect(),
        }
    }

    /// Takes the notes, warnings and hints of the jobs so far. With a listener, there are none.
    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        self.events.take()
    }

    /// The mappings that jobs use: the built-in sets, with those of the store or of the converter's
    /// model.
    ///
    /// # Errors
    /// If a stored mapping set or model is damaged.
    pub fn mappings(&self) -> Result<Mappings> {
        match (&self.mappings, &self.home) {
            (Some(chosen), _) => Ok(chosen.clone()),
            (_, Home::Store(stored)) => stored.derived()?.whole_mappings(),
            (_, Home::Files(converter, _)) => Ok(match converter.model() {
                Some(model) => Mappings::new().with_model(model),
                None => Mappings::new(),
            }),
        }
    }

    /// Gives each study to `work` on all cores, and yields the results in order. A study that cannot
    /// be read gives an error in its place.
    pub fn each<'a, T: Send + 'a>(
        &'a self,
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        self.each_shared(|_| None, move |study| work(Arc::unwrap_or_clone(study)))
    }

    /// As [`Studies::each`], but a stored study is not read if `shortcut` gives the result for its entry.
    fn each_shared<'a, T: Send + 'a>(
        &'a self,
        shortcut: impl Fn(&StoredStudy) -> Option<T> + Sync + 'a,
        work: impl Fn(Arc<Study>) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let work = move |study: Arc<Study>| {
            if self.is_left_out(&study.name) {
                return Ok(None);
            }
            Ok(Some((study.diagnostics.clone(), work(study)?)))
        };
        let kept = self.kept.as_ref().and_then(|kept| kept.studies.as_deref());
        let (total, results): (_, Box<dyn Iterator<Item = _>>) = match (kept, &self.home) {
            (Some(kept), _) => (
                kept.len(),
                Box::new(in_chunks(kept, move |study| work(Arc::clone(study)))),
            ),
            (None, Home::Files(converter, files)) => (
                files.len(),
                Box::new(converter.convert_each(files, move |study| work(Arc::new(study)))),
            ),
            (None, Home::Store(stored)) => {
                let of_entry = move |entry: &StoredStudy| {
                    if self.is_left_out(&entry.name) {
                        return Ok(None);
                    }
                    match shortcut(entry) {
                        Some(result) => Ok(Some((Vec::new(), result))),
                        None => stored
                            .read(entry)
                            .map_or(Ok(None), |study| work(Arc::new(study?))),
                    }
                };
                (
                    stored.entries.len(),
                    Box::new(in_chunks(&stored.entries, of_entry)),
                )
            }
        };
        let progress = self.events.start(total);
        let results = results.inspect(move |_| progress.advance(1));
        results.filter_map(Result::transpose).map(move |result| {
            self.stop.check()?;
            let (diagnostics, value) = result?;
            diagnostics.iter().for_each(|note| self.events.say(note));
            Ok(value)
        })
    }

    /// What differs between this study and a later study.
    ///
    /// # Errors
    /// If either set has more or less than one study, or the two follow different standards.
    pub fn diff(&self, later: &Self) -> Result<Vec<Change>> {
        crate::diff::changes(&self.only()?, &later.only()?)
    }

    fn only(&self) -> Result<Study> {
        let mut studies = self.each(Ok).collect::<Result<Vec<_>>>()?;
        let error = match (studies.len(), studies.pop()) {
            (1, Some(only)) => return Ok(only),
            (count, Some(last)) if studies.iter().all(|study| study.file == last.file) => {
                Error::input(format!("holds {count} graphs, not one")).in_file(last.file)
            }
            (count, _) => Error::usage(format!("one study can be compared, not {count}")),
        };
        Err(error)
    }
}
