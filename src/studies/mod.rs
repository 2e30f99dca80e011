//! The way in: a set of studies, from files or from a store, and each job that is done on a set.

pub(crate) mod describe;
mod events;
mod export;
pub(crate) mod files;
mod from_columns;
mod kept;
#[cfg(feature = "server")]
pub(crate) mod live;
mod load;
pub(crate) mod options;
pub(crate) mod project;
mod query;
mod validate;
pub(crate) mod writing;
mod xml;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use events::Event;
use events::Events;
use files::search;
use oxigraph::sparql::CancellationToken;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::stop::Cancellation;
use crate::diff::Change;
use crate::link::Pair;
use crate::mappings::Mappings;
use crate::store::{Stamp, Store, StoredStudy, in_chunks};
use crate::study::Study;
use crate::study::converter::Converter;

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
    pairs: Vec<Pair>,
    version: Option<String>,
    events: Events,
    kept: Option<Arc<kept::Kept>>,
    stop: Cancellation,
    /// The state of the store when its studies were chosen.
    stamp: Option<Stamp>,
}

#[derive(Debug, Clone)]
enum Home {
    Files(Converter, Vec<PathBuf>),
    Store {
        store: Store,
        entries: Vec<StoredStudy>,
        /// No names chose among the store's studies.
        is_whole: bool,
        /// The base that the studies get in place of their own.
        base: Option<String>,
    },
}

impl Studies {
    fn new(home: Home) -> Self {
        Self {
            home,
            mappings: None,
            pairs: Vec::new(),
            version: None,
            events: Events::default(),
            kept: None,
            stop: Cancellation::default(),
            stamp: None,
        }
    }

    /// The studies in these files and folders.
    ///
    /// # Errors
    /// As [`find_files`](crate::find_files). A file that cannot be converted fails the job that reads it.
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

    /// The stored studies that [`Store::select`] gives for these names.
    ///
    /// # Errors
    /// As [`Store::select`].
    pub fn selected(store: &Store, names: &[impl AsRef<str>]) -> Result<Self> {
        let stamp = store.stamp();
        let (store, entries, is_whole) = (store.clone(), store.select(names)?, names.is_empty());
        let is_empty = entries.is_empty();
        let studies = Self {
            stamp,
            ..Self::new(Home::Store {
                store,
                entries,
                is_whole,
                base: None,
            })
        };
        if is_empty {
            studies
                .events
                .say(&Diagnostic::note("empty-store", "the store holds no study"));
        }
        Ok(studies)
    }

    /// Brings a set of stored studies up to date, if the store has changed since they were chosen. A whole
    /// store gains and loses studies. Studies that were chosen by name stay the same studies.
    ///
    /// # Errors
    /// If the store has gone, or a study that was chosen by name has been removed.
    pub fn refresh(&mut self) -> Result<()> {
        let Home::Store {
            store,
            entries,
            is_whole,
            ..
        } = &mut self.home
        else {
            return Ok(());
        };
        let stamp = store.stamp();
        if stamp == self.stamp {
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
        (*entries, self.stamp) = (current, stamp);
        if self.kept.take().is_some() {
            *self = self.clone().kept_in_memory()?;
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
            Home::Store { base, .. } => *base = Some(iri.into()),
        }
        self
    }

    /// Keeps staff's contact details, Developer Notes and hidden columns in the results of every job.
    pub fn with_private(mut self) -> Self {
        self.kept = None;
        match &mut self.home {
            Home::Files(converter, _) => *converter = converter.clone().with_private(),
            Home::Store { store, .. } => *store = store.clone().with_private(),
        }
        self
    }

    /// Links a protocol and a data definition although their names differ. A query, an export or a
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
        match (&self.home, self.kept_studies()) {
            (_, Some(studies)) => Ok(studies.iter().map(|study| study.name.clone()).collect()),
            (Home::Store { entries, .. }, _) => {
                Ok(entries.iter().map(|entry| entry.name.clone()).collect())
            }
            (Home::Files(..), _) => self.each(|study| Ok(study.name)).collect(),
        }
    }

    fn kept_studies(&self) -> Option<&[Study]> {
        self.kept.as_ref()?.studies.as_deref()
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
            (_, Home::Store { store, .. }) => store.mappings(),
            (_, Home::Files(converter, _)) => {
                Ok((converter.model().into_iter()).fold(Mappings::new(), Mappings::with_model))
            }
        }
    }

    /// Gives each study to `work` on all cores, and yields the results in order. A study that cannot
    /// be read gives an error in its place.
    pub fn each<'a, T: Send + 'a>(
        &'a self,
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        self.each_unless(|_| None, work)
    }

    /// As [`Studies::each`], but a stored study is not read if `shortcut` gives the result for its entry.
    fn each_unless<'a, T: Send + 'a>(
        &'a self,
        shortcut: impl Fn(&StoredStudy) -> Option<Result<T>> + Sync + 'a,
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let work = move |study: Study| Ok((study.diagnostics.clone(), work(study)?));
        let (total, results): (_, Box<dyn Iterator<Item = _>>) = match &self.home {
            _ if let Some(kept) = self.kept_studies() => (
                kept.len(),
                Box::new(in_chunks(kept, move |study| work(study.clone()))),
            ),
            Home::Files(converter, files) => {
                (files.len(), Box::new(converter.convert_each(files, work)))
            }
            Home::Store {
                store,
                entries,
                is_whole,
                base,
            } => {
                // Work on the whole store goes on if another process removes a study meanwhile.
                let is_gone = move |entry: &StoredStudy| {
                    let lacks_entry =
                        |now: Vec<StoredStudy>| now.iter().all(|other| other.name != entry.name);
                    *is_whole && store.select(&[""; 0]).is_ok_and(lacks_entry)
                };
                let work = move |study: Study| {
                    work(
                        base.iter()
                            .try_fold(study, |study, base| study.with_base(base))?,
                    )
                };
                let of_entry = move |entry: &StoredStudy| match shortcut(entry) {
                    Some(result) => Ok((Vec::new(), result?)),
                    None => work(store.read(entry)?),
                };
                let results = in_chunks(entries, of_entry).zip(entries);
                let results =
                    results.filter(move |(result, entry)| result.is_ok() || !is_gone(entry));
                (entries.len(), Box::new(results.map(|(result, _)| result)))
            }
        };
        self.events.progress(total, results).map(|result| {
            self.stop.check()?;
            let (diagnostics, value) = result?;
            diagnostics.iter().for_each(|note| self.events.say(note));
            Ok(value)
        })
    }

    /// What differs between this study and a later study, as [`Study::diff`] finds it.
    ///
    /// # Errors
    /// If either set has more or less than one study, or as [`Study::diff`].
    pub fn diff(&self, later: &Self) -> Result<Vec<Change>> {
        self.only()?.diff(&later.only()?)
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
