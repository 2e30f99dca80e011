//! From a file to a [`Document`]. Nothing after this phase knows how the file was written.

pub(crate) mod document;
pub(crate) mod json;
pub(crate) mod limits;
mod source;
pub(crate) mod yaml;

pub(crate) use document::{Document, Kind, Member, PlaceId, Places, Value};
pub(crate) use source::Source;
pub use source::find_files;

use crate::{Error, Result};

/// Parses JSON or YAML, told apart by how the text starts.
pub(crate) fn parse(text: &str) -> Result<Document> {
    match text.trim_start().chars().next() {
        None => Err(Error::input("is empty")),
        Some('{' | '[') => json::parse(text),
        Some(_) => yaml::parse(text),
    }
}

/// The line and column, from 1, of a byte offset.
pub(crate) fn position(text: &[u8], offset: usize) -> (usize, usize) {
    let before = &text[..offset.min(text.len())];
    let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
    let column = String::from_utf8_lossy(&before[line_start..]).chars().count();
    (memchr::memchr_iter(b'\n', before).count() + 1, column + 1)
}
