//! From bytes to text, and from JSON or YAML to a [`Document`] that knows where each value stands.
//!
//! Nothing here knows a standard.

pub(crate) mod comments;
mod decode;
mod detect;
mod document;
mod fingerprint;
pub(crate) mod hidden_columns;
mod json;
pub(crate) mod markup;
mod objects;
pub(crate) mod places;
pub(crate) mod reserved;
pub(crate) mod skipping;
mod source;
pub(crate) mod tags;
pub(crate) mod xlsx;
pub(crate) mod xml {
    pub(crate) use super::tags::Tag as Element;
}
pub(crate) mod yaml;

pub(crate) use detect::Syntax;
pub(crate) use document::{Document, Kind, Member, Value};
pub(crate) use fingerprint::{Fingerprint, fingerprint};
pub(crate) use places::{PlaceId, Places};
pub(crate) use source::{Source, opened};

use crate::base::error::{Error, Result};

/// Parses JSON or YAML.
pub(crate) fn parse(text: &str) -> Result<Document> {
    parse_into(text, Places::for_text(text))
}

/// The same, with the places recorded in `places`.
pub(crate) fn parse_into(text: &str, places: Places) -> Result<Document> {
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
    (memchr::memchr_iter(b'\n', before).count() + 1, column + 1)
}
