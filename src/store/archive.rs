//! The archive in which a store of format 2 has most of its manifest's entries. No archive is written:
//! the next change to such a store puts every entry back into the manifest.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::path::Path;

use serde::Deserialize;

use super::entry::StoredStudy;
use super::files::Blob;
use super::sections::Reader;

/// What the manifest says of its archive.
#[derive(Debug, Clone, Deserialize)]
pub(super) struct Archive {
    pub(super) file: Blob,
    /// The names whose archived entries were replaced or removed since.
    superseded: BTreeSet<String>,
}

impl Archive {
    /// The entries that still stand, or `None` if the file is missing or damaged.
    pub(super) fn read(&self, store: &Path) -> Option<Vec<StoredStudy>> {
        let mut file = Reader::new(Cursor::new(self.file.read(store).ok()?), "archive")?;
        let mut found = Vec::new();
        for page in file.names(|section| section.starts_with("page")) {
            found.append(
                &mut serde_json::from_slice::<Vec<StoredStudy>>(&file.take_bytes(&page)?).ok()?,
            );
        }
        found.retain(|study| !self.superseded.contains(&study.name));
        Some(found)
    }
}
