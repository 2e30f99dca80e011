//! The store's files. Each is named after its checksum, written once, and never changed.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

pub(super) const FOLDER: &str = "files";
pub(super) const UNFINISHED: &str = ".unfinished";

/// The name of a stored file: the SHA-256 of its bytes, and an extension.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Blob(String);

impl TryFrom<String> for Blob {
    type Error = String;

    /// A manifest must not be able to name a file outside the store.
    fn try_from(name: String) -> Result<Self, String> {
        let well_formed = name.split_once('.').is_some_and(|(checksum, extension)| {
            checksum.len() == 64
                && checksum.bytes().all(|byte| byte.is_ascii_hexdigit())
                && extension.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'.')
        });
        if well_formed { Ok(Self(name)) } else { Err(format!("{name:?} is not the name of a stored file")) }
    }
}

impl Blob {
    pub(super) fn of(bytes: &[u8], extension: &str) -> Self {
        Self(format!("{:x}.{extension}", Sha256::digest(bytes)))
    }

    pub(super) fn path(&self, store: &Path) -> PathBuf {
        store.join(FOLDER).join(&self.0)
    }

    pub(super) fn read(&self, store: &Path) -> Result<Vec<u8>> {
        let path = self.path(store);
        let bytes = fs::read(&path).map_err(|error| Error::io(&path, error))?;
        if !self.0.starts_with(&format!("{:x}", Sha256::digest(&bytes))) {
            let error = Error::store("the stored file does not match its checksum").in_file(path.display());
            return Err(error.with_hint("load the study's file again to mend it"));
        }
        Ok(bytes)
    }

    pub(super) fn write(&self, store: &Path, bytes: &[u8]) -> Result<()> {
        publish(&self.path(store), bytes)
    }
}

/// Puts a file in place whole or not at all. The caller holds the lock, so the temporary name is free.
pub(super) fn publish(path: &Path, bytes: &[u8]) -> Result<()> {
    let unfinished = path.with_file_name(UNFINISHED);
    let write = || {
        let mut file = File::create(&unfinished)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&unfinished, path)
    };
    write().map_err(|error| {
        let _ = fs::remove_file(&unfinished);
        Error::io(path, error)
    })
}

/// Makes the folder's renames survive a power cut. Windows cannot open a folder, and journals renames itself.
pub(super) fn sync_folder(folder: &Path) -> Result<()> {
    if cfg!(unix) {
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(|error| Error::io(folder, error))?;
    }
    Ok(())
}

/// Removes what a replacement, a removal or a crash left behind. What cannot go now goes with the next change.
pub(super) fn sweep<'a>(store: &Path, in_use: impl Iterator<Item = &'a Blob>) {
    let in_use: FxHashSet<_> = in_use.collect();
    for entry in fs::read_dir(store.join(FOLDER)).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name == UNFINISHED || Blob::try_from(name).is_ok_and(|blob| !in_use.contains(&blob)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
