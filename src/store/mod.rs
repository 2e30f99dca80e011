//! The store: a folder with each study's source and graph, under a versioned manifest.
//!
//! Those files are the truth, and all else is derived from them. `docs/store.md` describes the format.

mod bases;
#[cfg(test)]
mod crash_tests;
mod derived;
mod entry;
mod files;
mod graph_file;
#[cfg(feature = "rocksdb")]
mod index;
mod load;
mod manifest;
#[cfg(test)]
mod model_tests;
mod pairs;
pub(crate) mod parts;
mod publish;
mod reading;
mod remove;
mod repair;
mod sections;
mod summary;
mod verify;
mod vocabulary;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

pub(crate) use bases::Bases;
pub(crate) use derived::Derived;
pub use entry::StoredStudy;
pub use load::{LoadOptions, LoadStatus, Loaded};
use manifest::Manifest;
pub(crate) use reading::{Stamp, in_chunks};
pub use remove::Removed;
pub(crate) use summary::{Digest, searched};

use crate::base::{Error, Result};
use crate::model::Model;

/// What macOS and Windows put in any folder that a user looks at.
const FOLDER_SETTINGS: [&str; 4] = [".DS_Store", ".localized", "desktop.ini", "Thumbs.db"];

/// Studies kept in a folder. Any number of processes may read and write it at once.
///
/// ```
/// use trialgraph::{LoadOptions, Store, Studies};
///
/// # let scratch = tempfile::tempdir()?;
/// let store = Store::open_or_new(scratch.path().join("store"))?;
/// Studies::open(["examples/protocol.json"])?.load_into(&store, &LoadOptions::default())?;
/// assert_eq!(store.list()?[0].name, "AUR-201-v2-usdm-4");
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
    models: Arc<Mutex<Vec<(files::Blob, Model)>>>,
    /// A store that has had a manifest is not new, so without a manifest it has gone.
    has_existed: Arc<AtomicBool>,
    pub(crate) keeps_private: bool,
}

impl Store {
    /// Whether the folder is a store, even a damaged store.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        folder.as_ref().join(parts::MANIFEST).exists()
            || !files::list(folder.as_ref(), parts::FILES).is_empty()
    }

    /// Opens a store that exists.
    ///
    /// # Errors
    /// If the folder holds no store, a damaged manifest, or a store of a newer format.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let store = Self::at(folder.into());
        store.has_existed.store(true, Ordering::Relaxed);
        store.manifest().map(|_| store)
    }

    fn at(folder: PathBuf) -> Self {
        Self {
            folder,
            models: Arc::default(),
            has_existed: Arc::default(),
            keeps_private: false,
        }
    }

    /// Opens a store, which the first change will create if it does not exist yet.
    ///
    /// # Errors
    /// If the folder holds other files but no store, a damaged manifest, or a store of a newer
    /// format.
    pub fn open_or_new(folder: impl Into<PathBuf>) -> Result<Self> {
        let store = Self::at(folder.into());
        let folder = &store.folder;
        let is_foreign = |entry: std::fs::DirEntry| {
            let name = entry.file_name();
            !parts::ALL.iter().any(|part| name == *part)
                && !FOLDER_SETTINGS
                    .iter()
                    .any(|known| name.eq_ignore_ascii_case(known))
        };
        if store.manifest_unless_new()?.is_none()
            && std::fs::read_dir(folder)
                .into_iter()
                .flatten()
                .flatten()
                .any(is_foreign)
        {
            let error =
                Error::store("is not a store, and holds other files").in_file(folder.display());
            return Err(error.with_remedy("not-a-store", "choose a new or empty folder"));
        }
        Ok(store)
    }

    /// Reads studies with their private values, as [`Converter::with_private`](crate::Converter::with_private)
    /// does. What the store derives never has those values, so queries then read each study's graph.
    #[must_use]
    pub fn with_private(self) -> Self {
        Self {
            keeps_private: true,
            ..self
        }
    }

    /// The stored studies, in name order. [`Store::damage`] names any whose entry cannot be read.
    ///
    /// # Errors
    /// If the manifest cannot be read.
    pub fn list(&self) -> Result<Vec<StoredStudy>> {
        Ok(self.manifest()?.studies)
    }

    /// The entries that [`Studies::selected`](crate::Studies::selected) takes for these names, each once.
    pub(crate) fn select(&self, names: &[impl AsRef<str>]) -> Result<Vec<StoredStudy>> {
        let mut manifest = if names.is_empty() {
            self.manifest()?.whole()?
        } else {
            self.manifest()?
        };
        let mut chosen = vec![names.is_empty(); manifest.studies.len()];
        for name in names {
            manifest
                .places(name.as_ref())?
                .into_iter()
                .for_each(|place| chosen[place] = true);
        }
        let mut chosen = chosen.into_iter();
        manifest.studies.retain(|_| chosen.next() == Some(true));
        Ok(manifest.studies)
    }

    /// The one entry that a name, the start of a name, or an identifier stands for.
    pub(crate) fn entry(&self, name: &str) -> Result<StoredStudy> {
        self.manifest()?.study(name).cloned()
    }

    /// Brings the index on disk up to date, if this build has an index, so that the next query need
    /// not wait for that.
    ///
    /// # Errors
    /// If a study cannot be read, or the index cannot be written.
    pub fn update_index(&self) -> Result<()> {
        #[cfg(feature = "rocksdb")]
        Derived::of(self)?.update_index(&self.manifest()?.whole()?.studies)?;
        Ok(())
    }

    fn model_of(&self, study: &StoredStudy) -> Result<Model> {
        study
            .model_file
            .as_ref()
            .map_or_else(|| Model::stored(&study.model), |file| self.model(file))
    }

    fn manifest(&self) -> Result<Manifest> {
        Ok(self.manifest_unless_new()?.unwrap_or_default())
    }

    fn manifest_unless_new(&self) -> Result<Option<Manifest>> {
        let manifest = Manifest::read(&self.folder)?;
        if self
            .has_existed
            .fetch_or(manifest.is_some(), Ordering::Relaxed)
            && manifest.is_none()
        {
            return Err(Error::store("there is no store here")
                .in_file(self.folder.display())
                .with_remedy(
                    "no-store",
                    "load a file to make a store, or name another folder",
                ));
        }
        Ok(manifest)
    }

    /// Edits the manifest under the lock, and publishes it if `edit` returns true.
    fn change(&self, edit: impl FnOnce(&mut Manifest) -> Result<bool>) -> Result<()> {
        let _lock = self.lock()?;
        let mut manifest = match self.manifest_unless_new()? {
            Some(manifest) => manifest.whole()?,
            // Files without a manifest would be a damaged store, if the process stopped after
            // writing them.
            None => Manifest::default()
                .write(&self.folder)
                .map(|()| Manifest::default())?,
        };
        let outcome = match edit(&mut manifest) {
            Ok(true) => manifest.write(&self.folder),
            unchanged => unchanged.map(drop),
        };
        // The change stands even if its leftovers cannot be deleted now.
        let _ = self.sweep();
        outcome
    }

    /// Takes the writer's lock, in a store that has all its folders.
    fn lock(&self) -> Result<files::Lock> {
        for folder in [parts::FILES, parts::RECORDS].map(|name| self.folder.join(name)) {
            if !folder.is_dir() {
                std::fs::create_dir_all(&folder).map_err(Error::io(&self.folder))?;
                self.folder
                    .canonicalize()?
                    .parent()
                    .map(files::sync_folder)
                    .transpose()?;
            }
        }
        let lock = files::take(&self.folder)?;
        let path = self.folder.join(parts::GIT_ATTRIBUTES);
        if !path.exists() {
            // A removal must work on a full disk too.
            let _ = files::publish(&path, b"* -text\n");
        }
        Ok(lock)
    }
}
