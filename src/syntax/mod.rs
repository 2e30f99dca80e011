//! From bytes to text, from JSON or YAML to a [`Document`] that knows where each value stands, and XML as a tree.
//!
//! Nothing here knows a standard, apart from the namespaces in `xml/name.rs`.

pub(crate) mod comments;

mod detect;
mod document;

mod json;
pub(crate) mod markup;

pub(crate) mod places;
pub(crate) mod reserved;
pub(crate) mod skipping;
mod source;
pub(crate) mod xlsx;
pub(crate) mod xml;

pub(crate) mod yaml;

pub(crate) use detect::Syntax;
pub(crate) use document::{Document, Fingerprint, Kind, Member, Value, fingerprint};
pub(crate) use places::{PlaceId, Places};
pub(crate) use source::{Source, opened, peek, text_of};

use crate::base::error::{Error, Result};

/// Parses JSON or YAML.
pub(crate) fn parse(text: &str) -> Result<Document> {
    let places = Places::for_text(text);
    match Syntax::of(text) {
        _ if text.trim().is_empty() => Err(Error::input("is empty")),
        Syntax::Json => json::parse(text, places),
        _ => yaml::parse(text, places),
    }
}

/// The line and column, from 1, of a byte offset.
pub(crate) fn position(text: &[u8], offset: usize) -> (usize, usize) {
    let before = &text[..offset.min(text.len())];
    let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
    let column = String::from_utf8_lossy(&before[line_start..])
        .chars()
        .count();
    (line_breaks(before) + 1, column + 1)
}

fn line_breaks(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}
