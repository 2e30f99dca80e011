//! The names that a store uses in its folder.

use std::path::Path;

use super::Store;
use crate::base::files::UNFINISHED;

pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const LOCK: &str = "lock";
pub(super) const FILES: &str = "files";
/// Holds a copy of each entry of the manifest, from which a lost manifest is rebuilt.
pub(super) const RECORDS: &str = "entries";
/// Earlier versions kept some of what is derived here. Any change deletes the folder.
pub(super) const SUMMARIES: &str = "summaries";
pub(super) const DERIVED: &str = "columns";
/// The file in `DERIVED` for the links among all the studies.
pub(super) const LINKS: &str = "links";
/// The file in `DERIVED` for what comparing the versions of each study gives.
pub(super) const REVISIONS: &str = "revisions";
/// The folder of the on-disk index, which can always be rebuilt.
pub(super) const INDEX: &str = "index";
/// The file in `INDEX` that says what the index holds.
pub(super) const INDEX_STATE: &str = "state.json";
/// Tells git to leave the line ends alone, since the files must keep their checksums.
pub(super) const GIT_ATTRIBUTES: &str = ".gitattributes";
/// Holds the files that a repair could not place, where no later change deletes them.
pub(super) const UNCLAIMED: &str = "unclaimed";

pub(super) const ALL: [&str; 10] = [
    MANIFEST,
    LOCK,
    FILES,
    RECORDS,
    SUMMARIES,
    DERIVED,
    INDEX,
    UNCLAIMED,
    UNFINISHED,
    GIT_ATTRIBUTES,
];

impl Store {
    /// Whether the path leads to a file or folder that the store in `folder` needs. A user may keep
    /// other files beside the manifest, but not in the store's folders.
    pub fn owns(folder: impl AsRef<Path>, path: impl AsRef<Path>) -> bool {
        let (Ok(folder), Ok(path)) = (folder.as_ref().canonicalize(), path.as_ref().canonicalize())
        else {
            return false;
        };
        ALL.iter().any(|part| path.starts_with(folder.join(part))) && Self::exists(&folder)
    }
}

/// Whether a folder that a search for files comes across is a store. A store may have lost its
/// manifest, and a copy of a store may lack the lock.
pub(crate) fn is_store(folder: &Path) -> bool {
    let has_manifest = || {
        let text = std::fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
        text.contains("\"format\"") && text.contains("\"mapping_sets\"")
    };
    folder.join(FILES).is_dir() && (folder.join(LOCK).is_file() || has_manifest())
}

pub(crate) fn is_part_of_store(path: &Path) -> bool {
    ALL.iter().any(|part| path.ends_with(part)) && path.parent().is_some_and(is_store)
}
