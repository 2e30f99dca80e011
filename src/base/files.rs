//! Putting a file in place whole or not at all: the content is written beside the file, and then renamed.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

/// What [`replace_under_lock`] leaves in the file's folder if the process is killed.
pub(crate) const UNFINISHED: &str = ".unfinished";

/// Several writers may be at work in one folder, since each gets a temporary name of its own.
pub(crate) fn replace<T, E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T, E>,
) -> Result<T, E> {
    let unfinished = Builder::new()
        .prefix(".trialgraph-")
        .make_in(folder_of(path), |path| File::create_new(path))?;
    finish(unfinished, path, write)
}

/// For the only writer in a folder. The temporary name is always the same, so crashes leave at most one file.
pub(crate) fn replace_under_lock(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let unfinished = Builder::new()
        .prefix(UNFINISHED)
        .rand_bytes(0)
        .make_in(folder_of(path), |path| File::create(path))?;
    finish(unfinished, path, write)
}

/// After a failure, dropping `unfinished` deletes that file.
fn finish<T, E: From<io::Error>>(
    mut unfinished: NamedTempFile,
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T, E>,
) -> Result<T, E> {
    let value = write(unfinished.as_file_mut())?;
    unfinished.persist(path).map_err(|failure| failure.error)?;
    Ok(value)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder != "" => folder,
        _ => Path::new("."),
    }
}
