//! The store: a folder with each study's source and graph, under a versioned manifest.
//!
//! Those files are the truth, and Oxigraph is filled from them. `docs/store.md` describes the format.

mod files;
#[cfg(feature = "rocksdb")]
mod index;
mod load;
mod lock;
mod manifest;
mod vocabulary;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub use load::{LoadOptions, LoadStatus, Loaded};
use manifest::Manifest;
pub use manifest::StoredStudy;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::NamedNode;
use rayon::prelude::*;

use crate::graph::GraphBuilder;
use crate::read::Source;
use crate::study::Origin;
use crate::{Answer, Converter, Error, Model, Query, Result, Study};

/// The folder of the on-disk index, which can always be rebuilt.
const INDEX: &str = "index";

/// Studies kept in a folder. Any number of processes may read and write it at once.
///
/// ```
/// use trialgraph::{Converter, LoadOptions, Store};
///
/// # let scratch = tempfile::tempdir()?;
/// let store = Store::open_or_new(scratch.path().join("store"))?;
/// let study = Converter::new().convert_file("examples/protocol.json")?;
/// store.load(&study, &LoadOptions::default())?;
/// assert_eq!(store.list()?[0].name, study.name());
/// assert_eq!(store.study(study.name())?.triple_count(), study.triple_count());
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
    models: Arc<Mutex<Vec<(files::Blob, Model)>>>,
}

/// Where a stored study's source is.
#[derive(Debug)]
pub(crate) struct StoredSource {
    folder: PathBuf,
    pub(crate) entry: StoredStudy,
}

impl Store {
    /// Whether the folder is a store.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        folder.as_ref().join(manifest::FILE).exists()
    }

    /// Opens a store that exists.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        if Manifest::read(&folder)?.is_none() {
            let hint = "`trialgraph load FILE` makes one, and --store names another";
            return Err(Error::store("there is no store here").in_file(folder.display()).with_hint(hint));
        }
        Ok(Self { folder, models: Arc::default() })
    }

    /// Opens a store, or one that the first change will create. A folder with other things in it is refused.
    pub fn open_or_new(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        let ours = [manifest::FILE, lock::FILE, files::FOLDER, files::UNFINISHED, INDEX];
        let is_foreign = |entry: std::fs::DirEntry| !ours.iter().any(|name| entry.file_name() == *name);
        if Manifest::read(&folder)?.is_none()
            && std::fs::read_dir(&folder).into_iter().flatten().flatten().any(is_foreign)
        {
            let error = Error::store("is not a store, and holds other files").in_file(folder.display());
            return Err(error.with_hint("give --store a new or empty folder"));
        }
        Ok(Self { folder, models: Arc::default() })
    }

    /// The stored studies, in name order.
    pub fn list(&self) -> Result<Vec<StoredStudy>> {
        Ok(self.manifest()?.studies)
    }

    /// The entries with these names, each once, or all if there are no names.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Vec<StoredStudy>> {
        let mut manifest = self.manifest()?;
        names.iter().try_for_each(|name| manifest.study(name.as_ref()).map(drop))?;
        manifest.studies.retain(|study| names.is_empty() || names.iter().any(|name| name.as_ref() == study.name));
        Ok(manifest.studies)
    }

    /// Reads a study, just as it was converted.
    pub fn study(&self, name: &str) -> Result<Study> {
        self.read(self.manifest()?.study(name)?)
    }

    /// Reads the studies on all cores, gives each to `work` there, and yields the results in order.
    pub fn read_each<'a, T: Send + 'a>(
        &'a self,
        studies: &'a [StoredStudy],
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let chunks = studies.chunks(crate::convert::chunk_size());
        chunks.flat_map(move |chunk| chunk.par_iter().map(|entry| work(self.read(entry)?)).collect::<Vec<_>>())
    }

    /// Checks each stored file against its checksum, and gives an error for each that is damaged or missing.
    pub fn verify(&self) -> Result<Vec<Error>> {
        let manifest = self.manifest()?;
        let of_studies = manifest.studies.iter().flat_map(|study| study.blobs().map(|blob| (&study.name, blob)));
        let files: Vec<_> = of_studies.chain(manifest.mapping_sets.iter().map(|set| (&set.name, &set.file))).collect();
        let faults: Vec<_> = files
            .into_par_iter()
            .filter_map(|(name, blob)| Some((name, blob, blob.read(&self.folder).err()?)))
            .collect();
        // A writer may have swept a file since the manifest was read.
        let current = self.manifest()?;
        let standing = faults.into_iter().filter(|(_, blob, _)| current.blobs().any(|known| known == *blob));
        let named = |(name, _, error): (&String, _, Error)| {
            Error::store(format!("{name}: {error}")).with_hint("load its file again to mend it")
        };
        Ok(standing.map(named).collect())
    }

    /// Answers a query over all the stored studies from the index on disk, which it first brings up to date.
    /// A build without the feature `rocksdb` has no index, and gives `None`.
    pub fn query_index(&self, query: &Query) -> Result<Option<Answer>> {
        #[cfg(feature = "rocksdb")]
        return self.with_index(|index| crate::query::evaluate(index, query)).map(Some);
        #[cfg(not(feature = "rocksdb"))]
        query.check_parameters().map(|()| None)
    }

    /// Brings the index on disk up to date, if this build has one, so that the next query need not.
    pub fn update_index(&self) -> Result<()> {
        #[cfg(feature = "rocksdb")]
        self.with_index(|_| Ok(()))?;
        Ok(())
    }

    /// A value that differs after any change, and is cheap to get.
    pub(crate) fn stamp(&self) -> Option<(std::time::SystemTime, u64)> {
        let metadata = std::fs::metadata(self.folder.join(manifest::FILE)).ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    }

    /// The stored mapping sets and models, as a value to compare.
    pub(crate) fn vocabulary_stamp(&self) -> Result<String> {
        let manifest = self.manifest()?;
        let models: std::collections::BTreeSet<_> =
            manifest.studies.iter().filter_map(|study| Some(format!("{:?}", study.model_file.as_ref()?))).collect();
        Ok(format!("{:?} {models:?}", manifest.mapping_sets))
    }

    /// The models of the stored studies.
    pub(crate) fn models(&self, studies: &[StoredStudy]) -> Result<Vec<Model>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let distinct = studies.iter().filter(|study| seen.insert((&study.model, &study.model_file)));
        distinct.map(|study| self.model_of(study)).collect()
    }

    fn model_of(&self, study: &StoredStudy) -> Result<Model> {
        study.model_file.as_ref().map_or_else(|| Model::stored(&study.model), |file| self.model(file))
    }

    /// Removes the studies or mapping sets with these names, all of them or none.
    pub fn remove(&self, names: &[impl AsRef<str>]) -> Result<()> {
        let is_named = |known: &String| names.iter().any(|name| name.as_ref() == known);
        let manifest = self.manifest()?;
        for name in
            names.iter().map(AsRef::as_ref).filter(|name| !manifest.mapping_sets.iter().any(|set| set.name == *name))
        {
            manifest.study(name)?;
        }
        self.change(|manifest| {
            manifest.studies.retain(|study| !is_named(&study.name));
            manifest.mapping_sets.retain(|set| !is_named(&set.name));
            Ok(true)
        })
    }

    fn manifest(&self) -> Result<Manifest> {
        Ok(Manifest::read(&self.folder)?.unwrap_or_default())
    }

    /// Edits the manifest under the lock, and publishes it if `edit` says that it changed.
    fn change(&self, edit: impl FnOnce(&mut Manifest) -> Result<bool>) -> Result<()> {
        let files = self.folder.join(files::FOLDER);
        if !files.is_dir() {
            std::fs::create_dir_all(&files).map_err(|error| Error::io(&self.folder, error))?;
            self.folder.canonicalize()?.parent().map(files::sync_folder).transpose()?;
        }
        let _lock = lock::Lock::take(&self.folder)?;
        let mut manifest = self.manifest()?;
        let outcome = edit(&mut manifest).and_then(|changed| {
            if changed {
                files::sync_folder(&files)?;
                manifest.write(&self.folder)?;
            }
            Ok(())
        });
        // After a failure, only the disk knows which manifest stands.
        let standing = if outcome.is_ok() { manifest } else { self.manifest()? };
        files::sweep(&self.folder, standing.blobs());
        outcome
    }

    pub(crate) fn read(&self, entry: &StoredStudy) -> Result<Study> {
        let mut entry = entry.clone();
        loop {
            let error = match read_study(self, &entry) {
                Ok(study) => return Ok(study),
                Err(error) => error,
            };
            // A writer may have replaced the study, and swept its files, since the manifest was read.
            let manifest = self.manifest()?;
            let current = manifest.study(&entry.name)?;
            if *current == entry {
                // It may also have been replaced and put back.
                return read_study(self, &entry).map_err(|_| error);
            }
            entry = current.clone();
        }
    }
}

fn read_study(store: &Store, entry: &StoredStudy) -> Result<Study> {
    let folder = store.folder.as_path();
    let damaged = |cause: String| {
        Error::store(format!("the stored graph is damaged: {cause}")).in_file(entry.graph_file.path(folder).display())
    };
    let mut text = Vec::new();
    flate2::read::GzDecoder::new(entry.graph_file.read(folder)?.as_slice())
        .read_to_end(&mut text)
        .map_err(|error| damaged(error.to_string()))?;
    let mut graph = GraphBuilder::default();
    // The checksum vouches for the IRIs.
    for quad in RdfParser::from_format(RdfFormat::NTriples).lenient().for_slice(&text) {
        graph.insert(quad.map_err(|error| damaged(error.to_string()))?.as_ref().into());
    }
    Ok(Study {
        name: entry.name.clone(),
        iri: NamedNode::new(&entry.graph).map_err(|error| damaged(error.to_string()))?,
        model: store.model_of(entry)?,
        graph: graph.finish(),
        notes: Vec::new(),
        origin: Origin::Stored(Box::new(StoredSource { folder: folder.to_owned(), entry: entry.clone() })),
    })
}

impl StoredSource {
    pub(crate) fn source(&self) -> Result<Source> {
        let text = String::from_utf8_lossy(&self.entry.source_file.read(&self.folder)?).into_owned();
        Ok(Source { file: self.entry.file.clone(), sha256: self.entry.sha256.clone(), text, notes: Vec::new() })
    }

    pub(crate) fn convert_again(&self, study: &Study) -> Result<Option<Study>> {
        let converter = self
            .entry
            .class
            .iter()
            .fold(Converter::new().with_model(study.model.clone()), |converter, class| converter.with_class(class));
        converter.convert_again(self.source()?, &study.iri)
    }
}
