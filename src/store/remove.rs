//! Taking studies and mapping sets out, so that no file of the store has their text.

use std::fs::{self, File};

use rustc_hash::FxHashSet;

use super::files::{Blob, crash_point};
use super::manifest::{self, Manifest};
use super::{Store, files, parts};
use crate::base::{Error, ErrorKind, Result};

/// What [`Store::remove`] did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Removed {
    /// The whole name of each study and mapping set.
    pub names: Vec<String>,
    /// Each pair that ended with its protocol: the protocol's name and the definition's.
    pub pairs: Vec<(String, String)>,
}

impl Manifest {
    fn remove(&mut self, names: &[impl AsRef<str>]) -> Result<Removed> {
        let mut removed = Removed::default();
        for name in names.iter().map(AsRef::as_ref) {
            if self.mapping_sets.iter().any(|set| set.name == name) {
                removed.names.push(name.to_owned());
            } else {
                removed.names.push(self.study(name)?.name.clone());
            }
        }
        self.studies
            .retain(|study| !removed.names.contains(&study.name));
        self.mapping_sets
            .retain(|set| !removed.names.contains(&set.name));
        for study in &self.studies {
            for other in study.implements.iter().chain(&study.source) {
                if removed.names.contains(other) {
                    removed.pairs.push((other.clone(), study.name.clone()));
                }
            }
        }
        Ok(removed)
    }
}

impl Store {
    /// Removes the studies or mapping sets with these names, all of them or none. Even a call that
    /// fails on a name deletes the files that an interrupted removal left.
    ///
    /// # Errors
    /// If a name fits no study or fits several, or the store cannot be written.
    pub fn remove(&self, names: &[impl AsRef<str>]) -> Result<Removed> {
        let mut removed = Removed::default();
        let outcome = self.change(|manifest| {
            removed = manifest.remove(names)?;
            self.delete_index().map(|()| true)
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::Io && !removed.names.is_empty() => {
                self.remove_without_room(&removed.names)
                    .map_err(|_| error)?;
            }
            outcome => outcome?,
        }
        // A query may have filled the index again just before the manifest changed.
        self.delete_index().map(|()| removed)
    }

    /// On a full disk there is no room for a new manifest until the removed files are gone.
    pub(super) fn remove_without_room(&self, names: &[impl AsRef<str>]) -> Result<()> {
        let lock = files::take(&self.folder)?;
        for name in names {
            File::create(manifest::removal(&self.folder, name.as_ref()))?;
        }
        files::sync_folder(&self.folder)?;
        self.sweep()?;
        drop(lock);
        // The removal stands even if the disk is still too full for this.
        let _ = self.change(|_| Ok(true));
        Ok(())
    }

    /// Oxigraph's on-disk store keeps the texts of a graph that is taken out, so the whole index goes.
    /// A build without the index does this too, since another build may have made an index.
    fn delete_index(&self) -> Result<()> {
        let folder = self.folder.join(parts::INDEX);
        let Ok(lock) = File::open(folder.join(parts::LOCK)) else {
            return Ok(());
        };
        let delete = || {
            lock.lock()?;
            // Without its state, what is left of an index is never trusted.
            let _ = fs::remove_file(folder.join(parts::INDEX_STATE));
            for entry in fs::read_dir(&folder)? {
                let path = entry?.path();
                if path.is_dir() {
                    fs::remove_dir_all(path)?;
                } else if !path.ends_with(parts::LOCK) {
                    fs::remove_file(path)?;
                }
            }
            Ok(())
        };
        delete().map_err(Error::io(&folder))
    }
}

// Deleting what a replacement, a removal or a crash left behind. What cannot go now goes with a later change.

impl Store {
    /// Deletes everything that the manifest does not name, and the links that were kept. The caller holds the lock.
    pub(super) fn sweep(&self) -> Result<()> {
        let manifest = self.manifest()?.whole()?;
        let records = manifest.records().map(|(record, _)| record);
        let in_use = FxHashSet::from_iter(records.chain(manifest.blobs().cloned()));
        // Deleting in this order leaves no record that names a missing file.
        for folder in [parts::RECORDS, parts::FILES] {
            let _ = fs::remove_file(
                self.folder
                    .join(folder)
                    .join(crate::base::files::UNFINISHED),
            );
            for blob in files::list(&self.folder, folder) {
                if !in_use.contains(&blob) {
                    let _ = fs::remove_file(blob.path(&self.folder));
                    crash_point();
                }
            }
        }
        let checksums = FxHashSet::from_iter(in_use.iter().map(Blob::checksum));
        let _ = fs::remove_dir_all(self.folder.join(parts::SUMMARIES));
        for file in fs::read_dir(self.folder.join(parts::DERIVED))
            .into_iter()
            .flatten()
            .flatten()
        {
            if !checksums.contains(&*file.file_name().to_string_lossy()) {
                let _ = fs::remove_file(file.path());
            }
        }
        Ok(())
    }
}
