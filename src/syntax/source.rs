//! Finding files, and reading one as text.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::Syntax;
use super::decode::{self, Utf8};
use super::skipping::{Filter, filter_json, filter_xml};
use crate::base::limits;
use crate::{Error, Result};

const EXTENSIONS: [&str; 11] = [
    "json", "yaml", "yml", "xml", "ttl", "nt", "nq", "trig", "jsonld", "rdf", "gz",
];

const HEAD: usize = 4 << 20;

/// A file's text, and what identifies the file.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// The path as the user gave it.
    pub(crate) file: String,
    /// Of the file as it lay on disk.
    pub(crate) sha256: String,
    /// Unpacked, decoded, and without what a filter left out.
    pub(crate) text: String,
    pub(crate) notes: Vec<String>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::open_filtered(path, &mut ())
    }

    pub(crate) fn open_filtered(path: &Path, filter: &mut impl Filter) -> Result<Self> {
        if path == Path::new("-") {
            return Self::read_filtered("stdin", std::io::stdin().lock(), filter);
        }
        let file = File::open(path).map_err(|error| Error::io(path, error))?;
        Self::read_filtered(&path.display().to_string(), file, filter)
    }

    /// `file` is what messages call it.
    pub(crate) fn read(file: &str, reader: impl Read) -> Result<Self> {
        Self::read_filtered(file, reader, &mut ())
    }

    pub(crate) fn read_filtered(
        file: &str,
        reader: impl Read,
        filter: &mut impl Filter,
    ) -> Result<Self> {
        Self::decode(file, reader, filter).map_err(|error| error.in_file(file))
    }

    /// A text that was read from this file earlier.
    pub(crate) fn stored(file: &str, sha256: &str, text: String) -> Self {
        Self {
            file: file.to_owned(),
            sha256: sha256.to_owned(),
            text,
            notes: Vec::new(),
        }
    }

    fn decode(file: &str, reader: impl Read, filter: &mut impl Filter) -> Result<Self> {
        let mut hashing = Hashing(reader, Sha256::new());
        let mut stream = Utf8::new(&mut hashing)?;
        let encoding = stream.encoding();
        // Enough to tell the syntax by, and all of most files.
        let mut head = Vec::with_capacity(HEAD / 2);
        (&mut stream).take(HEAD as u64).read_to_end(&mut head)?;
        let syntax = Syntax::of(&String::from_utf8_lossy(&head[..head.len().min(64 << 10)]));
        let is_whole = stream.fill_buf()?.is_empty();
        let bytes = match syntax {
            Syntax::Xml => filter_xml(head.as_slice().chain(stream), filter)?,
            Syntax::Json if !is_whole || filter.may_skip_in(&head) => {
                filter_json(head.as_slice().chain(stream), filter)?
            }
            _ => {
                stream.take(limits::SIZE as u64).read_to_end(&mut head)?;
                head
            }
        };
        if bytes.len() > limits::SIZE {
            return Err(limits::too_large());
        }
        let mut text = String::from_utf8(bytes).map_err(|_| Error::syntax("is not text"))?;
        let mut notes = Vec::new();
        if let Some(meant) = decode::mislabelled(&text, encoding) {
            notes
                .push("its label says Latin-1 but its bytes are UTF-8, and are read so".to_owned());
            text = meant;
        }
        // Old Macs end lines with a carriage return alone.
        if !text.contains('\n') && text.contains('\r') {
            text = text.replace('\r', "\n");
        }
        Ok(Self {
            file: file.to_owned(),
            sha256: format!("{:x}", hashing.1.finalize()),
            text,
            notes,
        })
    }

    /// The file's name without its folder, so that a graph does not depend on where the file lay.
    pub(crate) fn file_name(&self) -> &str {
        Path::new(&self.file)
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or(&self.file)
    }
}

struct Hashing<R>(R, Sha256);

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(out)
            .inspect(|amount| self.1.update(&out[..*amount]))
    }
}

/// Replaces each folder by the study files under it, in name order. Hidden files and folders are
/// passed over.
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
        let walk = walkdir::WalkDir::new(path)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        for entry in walk.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        }) {
            let entry = entry.map_err(|error| Error::io(path, std::io::Error::other(error)))?;
            let extension = entry.path().extension().unwrap_or_default();
            if entry.file_type().is_file()
                && EXTENSIONS
                    .iter()
                    .any(|known| extension.eq_ignore_ascii_case(known))
            {
                files.push(entry.into_path());
            }
        }
        if files.len() == before {
            let hint = format!(
                "in a folder, files ending in .{} are read",
                EXTENSIONS.join(", .")
            );
            return Err(Error::input("holds no study files")
                .in_file(path.display())
                .with_hint(hint));
        }
    }
    Ok(files)
}
