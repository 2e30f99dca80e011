//! Telling, without converting a file, that the store has just what loading it would give.

use std::path::Path;

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::{Store, StoredStudy};

/// The entries that were loaded with some settings, by their file.
pub(super) struct EarlierLoads(FxHashMap<String, StoredStudy>);

impl EarlierLoads {
    pub(super) fn new(studies: Vec<StoredStudy>, settings: Option<&str>) -> Self {
        let with_settings = studies
            .into_iter()
            .filter(|study| settings.is_some() && study.settings.as_deref() == settings);
        Self(
            with_settings
                .map(|study| (study.file.clone(), study))
                .collect(),
        )
    }

    /// The entry of a file that has not changed since, if its stored files are whole.
    pub(super) fn of(&self, store: &Store, file: &Path) -> Option<StoredStudy> {
        // A pipe can be read only once.
        let entry = self
            .0
            .get(&file.display().to_string())
            .filter(|_| file.is_file())?;
        let mut digest = Sha256::new();
        std::io::copy(&mut std::fs::File::open(file).ok()?, &mut digest).ok()?;
        let is_whole = || entry.blobs().all(|blob| blob.read(&store.folder).is_ok());
        (format!("{:x}", digest.finalize()) == entry.sha256 && is_whole()).then(|| entry.clone())
    }
}
