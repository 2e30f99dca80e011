//! Deleting what a replacement, a removal or a crash left behind. What cannot go now goes with a later change.

use std::fs;

use rustc_hash::FxHashSet;

use super::files::{self, Blob, crash_point};
use super::{Store, parts};
use crate::base::error::Result;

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
