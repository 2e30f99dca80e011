//! The store's files, and the writer's lock. Each stored file is named after its checksum, written once, and never changed.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::parts;
use crate::base::files::replace_under_lock;
use crate::base::{Error, Result};

const RECORD_EXTENSION: &str = "entry";

pub(super) const MEND: &str = "load its file again to mend it, or remove it";

/// The name of a stored file: the SHA-256 of its bytes, and an extension.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Blob(String);

impl TryFrom<String> for Blob {
    type Error = String;

    /// A manifest must not be able to name a file outside the store.
    fn try_from(name: String) -> Result<Self, String> {
        let well_formed = name.split_once('.').is_some_and(|(checksum, extension)| {
            checksum.len() == 64
                && checksum.bytes().all(|byte| byte.is_ascii_hexdigit())
                && extension
                    .bytes()
                    .all(|byte| byte.is_ascii_lowercase() || byte == b'.')
        });
        if well_formed {
            Ok(Self(name))
        } else {
            Err(format!("{name:?} is not the name of a stored file"))
        }
    }
}

impl Blob {
    pub(super) fn of(bytes: &[u8], extension: &str) -> Self {
        Self(format!("{:x}.{extension}", Sha256::digest(bytes)))
    }

    pub(super) fn of_record(bytes: &[u8]) -> Self {
        Self::of(bytes, RECORD_EXTENSION)
    }

    pub(super) fn checksum(&self) -> &str {
        self.0.split_once('.').unwrap_or_default().0
    }

    pub(super) fn extension(&self) -> &str {
        self.0.split_once('.').unwrap_or_default().1
    }

    pub(super) fn path(&self, store: &Path) -> PathBuf {
        store
            .join(if self.extension() == RECORD_EXTENSION {
                parts::RECORDS
            } else {
                parts::FILES
            })
            .join(&self.0)
    }

    pub(super) fn read(&self, store: &Path) -> Result<Vec<u8>> {
        let bytes = self.read_unchecked(store)?;
        self.check(store, &bytes).map(|()| bytes)
    }

    pub(super) fn read_unchecked(&self, store: &Path) -> Result<Vec<u8>> {
        let path = self.path(store);
        fs::read(&path)
            .map_err(Error::io(&path))
            .map_err(|error| error.with_hint(MEND))
    }

    pub(super) fn check(&self, store: &Path, bytes: &[u8]) -> Result<()> {
        if self.checksum() == format!("{:x}", Sha256::digest(bytes)) {
            return Ok(());
        }
        let error = Error::store("the stored file does not match its checksum");
        Err(error.in_file(self.path(store).display()).with_hint(MEND))
    }

    pub(super) fn write(&self, store: &Path, bytes: &[u8]) -> Result<()> {
        publish(&self.path(store), bytes)
    }
}

/// Puts a file in place whole or not at all, and on the disk. The caller holds the lock.
pub(super) fn publish(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = |file: &mut File| {
        for half in bytes.chunks(bytes.len().div_ceil(2).max(1)) {
            crash_point();
            file.write_all(half)?;
        }
        crash_point();
        file.sync_all()
    };
    replace_under_lock(path, write).map_err(Error::io(path))?;
    crash_point();
    Ok(())
}

/// Makes the folder's renames survive a power cut. Windows cannot open a folder, and journals
/// renames itself.
pub(super) fn sync_folder(folder: &Path) -> Result<()> {
    if cfg!(unix) {
        File::open(folder)
            .and_then(|folder| folder.sync_all())
            .map_err(Error::io(folder))?;
    }
    Ok(())
}

/// The stored files in one of the store's folders, in order of name.
pub(super) fn list(store: &Path, folder: &str) -> Vec<Blob> {
    let entries = fs::read_dir(store.join(folder))
        .into_iter()
        .flatten()
        .flatten();
    let mut blobs: Vec<_> = entries
        .filter_map(|entry| Blob::try_from(entry.file_name().into_string().ok()?).ok())
        .collect();
    blobs.sort_unstable();
    blobs
}

/// Marks a step of a write. The tests stop the process at each in turn.
pub(super) fn crash_point() {
    #[cfg(test)]
    super::crash_tests::stop_if_due();
}

// One writer at a time. Readers take no lock: they see the manifest either from before a change or
// from after the change.

const LONGEST_TIME: Duration = Duration::from_secs(60);

pub(super) fn take(folder: &Path) -> Result<Lock> {
    let path = folder.join(parts::LOCK);
    let failed = Error::io(&path);
    let mut file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(&path)
        .map_err(&failed)?;
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => break,
            Err(TryLockError::Error(error)) => return Err(failed(error)),
            Err(TryLockError::WouldBlock) if start.elapsed() < LONGEST_TIME => {
                std::thread::sleep(Duration::from_millis(5))
            }
            Err(TryLockError::WouldBlock) => {
                let holder = fs::read_to_string(&path).unwrap_or_default();
                let message = format!(
                    "process {} has held the store's lock for {} s",
                    holder.trim(),
                    LONGEST_TIME.as_secs()
                );
                return Err(Error::store(message).in_file(folder.display()));
            }
        }
    }

    // A full disk has no room for the process id, and a removal must work even then.
    let _ = file
        .set_len(0)
        .and_then(|()| writeln!(file, "{}", std::process::id()));
    Ok(Lock(file))
}

/// The system lets go of the lock when the process ends, however that happens.
pub(super) struct Lock(File);

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.0.set_len(0);
    }
}
