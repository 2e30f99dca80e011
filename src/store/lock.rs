//! One writer at a time. Readers take no lock: they see the manifest either from before a change or
//! from after the change.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use super::parts;
use crate::base::error::{Error, Result};

const LONGEST_TIME: Duration = Duration::from_secs(60);

pub(super) fn take(folder: &Path) -> Result<Lock> {
    let path = folder.join(parts::LOCK);
    let failed = |error| Error::io(&path, error);
    let mut file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(&path)
        .map_err(failed)?;
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => break,
            Err(TryLockError::Error(error)) => return Err(failed(error)),
            Err(TryLockError::WouldBlock) if start.elapsed() < LONGEST_TIME => {
                std::thread::sleep(Duration::from_millis(5))
            }
            Err(TryLockError::WouldBlock) => {
                let holder = std::fs::read_to_string(&path).unwrap_or_default();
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
