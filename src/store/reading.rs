//! Taking studies out. Readers hold no lock, so a writer may replace a study and delete its files
//! at any moment.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use oxrdf::NamedNode;
use rayon::prelude::*;

use super::files::{self, Blob};
use super::{Store, StoredStudy, graph_file, manifest, parts};
use crate::base::{Error, Result};
use crate::rdf::Graph;
use crate::study::converter::REVISION;
use crate::study::{Origin, Private, Reread, SavedText, Study};

/// A stored study's source.
#[derive(Debug)]
struct StoredSource {
    folder: PathBuf,
    study: String,
    file: Blob,
    /// Read with the graph, so that the two belong together whatever a writer does later.
    bytes: Option<Vec<u8>>,
}

/// Differs after any change to the store, and is cheap to get.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    modified: SystemTime,
    length: u64,
    inode: u64,
    removals: usize,
}

impl Store {
    /// Reads a study, just as it was converted.
    pub(super) fn study(&self, name: &str) -> Result<Study> {
        self.consistently(|| self.read_with_source(&self.entry(name)?))
    }

    /// Reads the studies on all cores, gives each to `work` there, and yields the results in order.
    pub(crate) fn read_each<'a, T: Send + 'a>(
        &'a self,
        studies: &'a [StoredStudy],
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        in_chunks(studies, move |entry| work(self.read(entry)?))
    }

    /// The study of this entry, or the study that has replaced it since.
    pub(crate) fn read(&self, entry: &StoredStudy) -> Result<Study> {
        self.read_with_source(entry).or_else(|error| {
            // If the study is gone, its name may be the start of another study's name.
            let current = self.study(&entry.name)?;
            if current.name == entry.name {
                Ok(current)
            } else {
                Err(error)
            }
        })
    }

    /// The study of this entry, for a caller that keeps many studies. The source stays on disk
    /// until the source is needed.
    pub(crate) fn read_graph_only(&self, entry: &StoredStudy) -> Result<Study> {
        self.read_entry(entry, None)
    }

    pub(super) fn reread(&self, entry: &StoredStudy) -> Reread {
        let (store, entry) = (self.clone(), entry.clone());
        Reread::new(move || {
            store
                .read_graph_only(&entry)
                .or_else(|_| store.read(&entry))
        })
    }

    /// Fails as reading the study would for damage, in a small part of the time.
    pub(crate) fn check_graph(&self, entry: &StoredStudy) -> Result<()> {
        let checked = entry
            .graph_file
            .read(&self.folder)
            .and_then(|_| self.model_of(entry));
        checked
            .map(drop)
            .map_err(|error| damaged(&entry.name, &error))
    }

    /// Reads again for as long as reading fails and the store has changed meanwhile.
    pub(crate) fn consistently<T>(&self, read: impl Fn() -> Result<T>) -> Result<T> {
        loop {
            let before = self.stamp();
            match read() {
                Err(_) if self.stamp() != before => {}
                outcome => return outcome,
            }
        }
    }

    pub(crate) fn stamp(&self) -> Option<Stamp> {
        let removals = manifest::removals(&self.folder).len();
        let metadata = std::fs::metadata(self.folder.join(parts::MANIFEST)).ok()?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Some(Stamp {
            modified: metadata.modified().ok()?,
            length: metadata.len(),
            inode,
            removals,
        })
    }

    fn read_with_source(&self, entry: &StoredStudy) -> Result<Study> {
        let source = entry
            .source_file
            .read_unchecked(&self.folder)
            .map_err(|error| damaged(&entry.name, &error))?;
        self.read_entry(entry, Some(source))
    }

    fn read_entry(&self, entry: &StoredStudy, bytes: Option<Vec<u8>>) -> Result<Study> {
        let read = || {
            let (graph, model) = (self.read_graph(&entry.graph_file)?, self.model_of(entry)?);
            Ok(Study {
                name: entry.name.clone(),
                iri: NamedNode::new(&entry.graph)
                    .map_err(|error| Error::store(error.to_string()))?,
                graph,
                private: Private::Kept,
                revision: entry.revision,
                model,
                diagnostics: Vec::new(),

                file: entry.file.clone(),
                sha256: entry.sha256.clone(),
                class: entry.class.clone(),
                stated: entry.stated(),
                reread: Some(self.reread(entry)),
                origin: Origin::Stored(Arc::new(StoredSource {
                    folder: self.folder.clone(),
                    study: entry.name.clone(),
                    file: entry.source_file.clone(),
                    bytes,
                })),
            })
        };
        let mut study: Study = read().map_err(|error| damaged(&entry.name, &error))?;
        if entry.revision < REVISION
            && let Some(again) = study.converted_again()?
        {
            study.graph = again.graph;
        }
        Ok(if self.keeps_private {
            study
        } else {
            study.without_private()
        })
    }

    pub(super) fn read_graph(&self, file: &Blob) -> Result<Graph> {
        graph_file::unpack(&file.read(&self.folder)?).map_err(|cause| {
            Error::store(format!("is not a graph: {cause}"))
                .in_file(file.path(&self.folder).display())
        })
    }
}

/// Works on all cores, on a few entries at a time, and yields the results in order.
pub(crate) fn in_chunks<'a, Entry: Sync, T: Send + 'a>(
    entries: &'a [Entry],
    work: impl Fn(&Entry) -> T + Sync + 'a,
) -> impl Iterator<Item = T> + 'a {
    entries
        .chunks(crate::study::converter::chunk_size())
        .flat_map(move |chunk| chunk.par_iter().map(&work).collect::<Vec<_>>())
}

/// An error that names the study or mapping set that a stored file belongs to.
pub(super) fn damaged(name: &str, cause: &Error) -> Error {
    Error::store(format!("{name}: {cause}"))
        .with_hint(files::MEND)
        .caused_by(cause.clone())
}

impl SavedText for StoredSource {
    fn read(&self) -> Result<String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let text = match &self.bytes {
            Some(bytes) => self.file.check(&self.folder, bytes).map(|()| text(bytes)),
            None => self.file.read(&self.folder).map(|bytes| text(&bytes)),
        };
        text.map_err(|error| damaged(&self.study, &error))
    }
}
