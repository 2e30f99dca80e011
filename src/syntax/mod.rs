//! From bytes to text, from JSON or YAML to a [`Document`] that knows where each value stands, and XML as a tree.
//!
//! Nothing here knows a standard, apart from the namespaces in `xml/name.rs`.

pub(crate) mod comments;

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

pub(crate) use document::{Document, Fingerprint, Kind, Member, Value, fingerprint};
use oxigraph::io::{RdfFormat, RdfParser};
pub(crate) use places::{PlaceId, Places};
pub(crate) use source::{Source, opened, peek, text_of};
pub(crate) use xml::{Attribute, CDISC, Element, Name, RunKind, XmlFile, local_name};

use crate::base::{Error, Result, first_part};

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

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Json,
    Xml,
    /// Turtle, TriG, N-Triples or N-Quads.
    Triples,
    Yaml,
}

impl Syntax {
    pub(crate) fn of(text: &str) -> Self {
        let mut lines = text.lines().map(str::trim_start);
        let line = lines
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default();
        let word = first_part(line, " \t<").to_ascii_lowercase();
        // `<urn:x>` is an IRI. An element with a prefix has to declare the prefix, so the element's
        // tag holds a space.
        let tag = line
            .strip_prefix('<')
            .filter(|rest| !rest.starts_with(['?', '!']))
            .and_then(|rest| rest.split_once('>'));
        let is_iri = tag.is_some_and(|(tag, after)| {
            !tag.contains(char::is_whitespace)
                && (tag.is_empty() || tag.contains([':', '#']) || after.starts_with(" a "))
        });
        match line.chars().next() {
            _ if is_iri
                || line.starts_with("_:")
                || ["@prefix", "@base"].contains(&word.as_str()) =>
            {
                Self::Triples
            }
            _ if ["prefix", "base", "graph"].contains(&word.as_str()) && line.contains('<') => {
                Self::Triples
            }
            Some('(') => Self::Triples,
            Some('<' | '[' | '{') if starts_with_triples(text) => Self::Triples,
            Some('<') => Self::Xml,
            // A comment, which JSON's parser will refuse by name.
            Some('/') => Self::Json,
            Some('{' | '[') if !text.trim_start().starts_with('#') => Self::Json,
            _ => Self::Yaml,
        }
    }
}

/// `[] <p> 1 .` starts like JSON, and `<s> <p> <o> .` like XML, so only a parser can tell.
fn starts_with_triples(text: &str) -> bool {
    let Ok(parser) = RdfParser::from_format(RdfFormat::TriG).with_base_iri("https://example.org/")
    else {
        return false;
    };
    let mut quads = parser.for_slice(text);
    // Three XML tags in a row are a triple too, but what follows them is not Turtle.
    matches!(quads.next(), Some(Ok(_)))
        && (!matches!(quads.next(), Some(Err(_))) || text.contains(" .") && !text.contains("</"))
}
