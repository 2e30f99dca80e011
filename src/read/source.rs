//! Finding files, and reading one as text.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::limits;
use crate::{Error, Result};

const EXTENSIONS: [&str; 3] = ["json", "yaml", "yml"];

/// A file's text, and what identifies the file.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// The path as the user gave it.
    pub(crate) file: String,
    pub(crate) sha256: String,
    pub(crate) text: String,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::read("stdin", std::io::stdin().lock());
        }
        Self::read(&path.display().to_string(), File::open(path).map_err(|error| Error::io(path, error))?)
    }

    pub(crate) fn read(file: &str, reader: impl Read) -> Result<Self> {
        Self::decode(file, reader).map_err(|error| error.in_file(file))
    }

    fn decode(file: &str, reader: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        reader.take(limits::SIZE as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > limits::SIZE {
            return Err(limits::too_large());
        }
        let sha256 = format!("{:x}", Sha256::digest(&bytes));
        let text = String::from_utf8(bytes).map_err(|error| {
            let (line, column) = super::position(error.as_bytes(), error.utf8_error().valid_up_to());
            Error::syntax("is not UTF-8 text").at(line, column)
        })?;
        Ok(Self { file: file.to_owned(), sha256, text: text.trim_start_matches('\u{feff}').to_owned() })
    }

    /// The file's name without its folder, so that a graph does not depend on where the file lay.
    pub(crate) fn file_name(&self) -> &str {
        Path::new(&self.file).file_name().and_then(|name| name.to_str()).unwrap_or(&self.file)
    }
}

/// Replaces each folder by the study files under it, in name order. Hidden files and folders are passed over.
///
/// ```
/// let files = trialgraph::find_files(["examples"])?;
/// assert_eq!(files.len(), 2);
/// # Ok::<(), trialgraph::Error>(())
/// ```
pub fn find_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let path = path.as_ref();
        if !path.is_dir() {
            files.push(path.to_owned());
            continue;
        }
        let before = files.len();
        let walk = walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in
            walk.filter_entry(|entry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.'))
        {
            let entry = entry.map_err(|error| Error::io(path, std::io::Error::other(error)))?;
            let extension = entry.path().extension().unwrap_or_default();
            if entry.file_type().is_file() && EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
                files.push(entry.into_path());
            }
        }
        if files.len() == before {
            let hint = format!("in a folder, files ending in .{} are read", EXTENSIONS.join(", ."));
            return Err(Error::input("holds no study files").in_file(path.display()).with_hint(hint));
        }
    }
    Ok(files)
}
