//! How ids and keys become parts of IRIs. The output is a promise: it must never change.

use std::borrow::Cow;
use std::fmt::Write;

use iri_string::types::{IriReferenceStr, IriStr};
use oxrdf::{NamedNode, NamedNodeRef};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashMap;

use crate::base::{Error, Result, quoted};
use crate::rdf::vocabulary::KEY;

pub(crate) const DEFAULT_BASE: &str = "https://example.org/study/";
const TRIALS: &str = "studies";
/// For XML namespaces that are not absolute IRIs.
pub(crate) const XML_NAMESPACES: &str = "urn:trialgraph:xmlns:";
const UNRESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// One path segment that stands for `text` and nothing else.
pub(crate) fn segment(text: &str) -> Cow<'_, str> {
    match text {
        // Resolving an IRI drops the segments `.` and `..`, unless they are escaped.
        "." => "%2E".into(),
        ".." => "%2E%2E".into(),
        _ => utf8_percent_encode(text, UNRESERVED).into(),
    }
}

pub(crate) fn unescape(segment: &str) -> Cow<'_, str> {
    percent_decode_str(segment).decode_utf8_lossy()
}

/// An IRI's namespace and its last part.
pub(crate) fn split_name(iri: &str) -> (&str, &str) {
    iri.split_at(iri.rfind(['#', '/', ':']).map_or(0, |end| end + 1))
}

/// The IRI of a document's graph.
pub(crate) fn graph(base: &str, name: &str) -> Result<NamedNode> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(Error::usage(format!(
            "{} cannot be a study's name",
            quoted(name)
        )));
    }
    checked(&format!("{base}{}", segment(name))).map_err(|fault| {
        Error::usage(format!(
            "the base {} does not give an absolute IRI: {fault}",
            quoted(base)
        ))
    })
}

/// The base for a graph's nodes, if all parsers resolve relative IRIs against it in the same way.
pub(super) fn as_base(graph: &str) -> Option<String> {
    let is_web = graph.starts_with("https://") || graph.starts_with("http://");
    (is_web && !graph.contains(['#', '?']) && !graph.contains("/.")).then(|| format!("{graph}/"))
}

/// The base that [`graph`] was given, if the graph's IRI ends with the study's name.
pub(crate) fn base_of<'a>(graph: &'a str, name: &str) -> Option<&'a str> {
    graph.strip_suffix(&*segment(name))
}

/// The IRI of a trial, which all its documents share.
pub(crate) fn trial(base: &str, identifier: &str) -> String {
    format!("{base}{TRIALS}/{}", segment(identifier))
}

/// Where the IRIs of studies go when the studies get another base.
#[derive(Debug, Clone, Default)]
pub(crate) struct Moves(FxHashMap<String, String>);

impl Moves {
    /// Moves a graph with its nodes, and the trials of its base.
    pub(crate) fn add(&mut self, name: &str, old: &str, new: &str) {
        self.0.insert(old.to_owned(), new.to_owned());
        if let (Some(old), Some(new)) = (base_of(old, name), base_of(new, name)) {
            self.0
                .insert([old, TRIALS].concat(), [new, TRIALS].concat());
        }
    }

    pub(crate) fn new_iri(&self, iri: &str) -> Option<String> {
        let old = graph_of(iri, |start| self.0.contains_key(start))?;
        Some([self.0.get(old)?, &iri[old.len()..]].concat())
    }
}

/// An IRI that a user gave, or what is wrong with it.
pub(crate) fn checked(text: &str) -> Result<NamedNode, String> {
    let Err(error) = IriStr::new(text) else {
        return NamedNode::new(text).map_err(|error| error.to_string());
    };
    let is_forbidden = |c: char| c.is_control() || " <>\"{}|\\^`".contains(c);
    let is_bare_percent = |offset: usize| {
        !text
            .as_bytes()
            .get(offset + 1..offset + 3)
            .is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit))
    };
    let fault = text
        .char_indices()
        .zip(1..)
        .find(|((offset, c), _)| is_forbidden(*c) || *c == '%' && is_bare_percent(*offset));
    Err(match fault {
        Some(((_, c), number)) => {
            let escaped = utf8_percent_encode(&c.to_string(), UNRESERVED).to_string();
            format!("character {number}, {c:?}, must be written as {escaped}")
        }
        None if IriReferenceStr::new(text).is_ok() => {
            "it has no scheme, such as https://".to_owned()
        }
        None => error.to_string(),
    })
}

/// A term that a user wrote as an IRI.
pub(crate) fn of_term(text: &str) -> Result<NamedNode> {
    checked(text).map_err(|fault| Error::usage(format!("{} is not an IRI: {fault}", quoted(text))))
}

/// The property for a key that the model lacks. Its last part is always an XML name, which RDF/XML
/// needs.
pub(crate) fn key_property(key: &str) -> NamedNode {
    named_node(with_name(KEY.to_owned(), key))
}

/// The IRI of an XML element's or attribute's name.
pub(crate) fn xml_name(namespace: &str, local: &str) -> String {
    let joined = if namespace.ends_with(['/', '#']) {
        namespace.to_owned()
    } else {
        format!("{namespace}#")
    };
    if NamedNode::new(&joined).is_ok() {
        return with_name(joined, local);
    }
    with_name(format!("{XML_NAMESPACES}{}#", segment(namespace)), local)
}

fn with_name(mut iri: String, key: &str) -> String {
    for (index, c) in key.char_indices() {
        let plain = match c {
            '_' => !looks_escaped(&key[index..]),
            '0'..='9' | '-' => index > 0,
            '.' => index > 0 && index + 1 < key.len(),
            _ => c.is_ascii_alphabetic(),
        };
        if plain {
            iri.push(c);
        } else {
            let _ = write!(iri, "_x{:04X}_", u32::from(c));
        }
    }
    if key.is_empty() {
        iri.push_str("_x_");
    }
    iri
}

/// Whether `text` starts with `_x`, any hex digits, and something that is or becomes an underscore.
fn looks_escaped(text: &str) -> bool {
    let digits = |c: char| c.is_ascii_digit() || ('A'..='F').contains(&c);
    text.strip_prefix("_x").is_some_and(|rest| {
        rest.trim_start_matches(digits)
            .starts_with(|c: char| !c.is_ascii_alphanumeric())
    })
}

/// The key that [`key_property`] made this property for.
pub(crate) fn property_key(iri: &str) -> Option<String> {
    name_after(iri, KEY)
}

/// The name that an IRI in this namespace was made from.
pub(crate) fn name_after(iri: &str, namespace: &str) -> Option<String> {
    let mut rest = iri.strip_prefix(namespace)?;
    let mut key = String::new();
    while let Some(c) = rest.chars().next() {
        if looks_escaped(rest)
            && let Some((digits, after)) = rest["_x".len()..].split_once('_')
        {
            key.extend(
                u32::from_str_radix(digits, 16)
                    .ok()
                    .and_then(char::from_u32),
            );
            rest = after;
        } else {
            key.push(c);
            rest = &rest[c.len_utf8()..];
        }
    }
    Some(key)
}

/// The longest start of a node's IRI that `is_graph` takes. The IRIs of a study's nodes start with that of its graph.
pub(crate) fn graph_of(node: &str, is_graph: impl Fn(&str) -> bool) -> Option<&str> {
    let starts = node.rmatch_indices('/').map(|(end, _)| &node[..end]);
    [node]
        .into_iter()
        .chain(starts)
        .find(|start| is_graph(start))
}

/// For an IRI that we made, or that was checked when it was read. A user's text goes through [`checked`].
pub(crate) fn named_node(iri: impl Into<String>) -> NamedNode {
    NamedNode::new_unchecked(iri)
}

/// As [`named_node`], without a copy.
pub(crate) const fn named_ref(iri: &str) -> NamedNodeRef<'_> {
    NamedNodeRef::new_unchecked(iri)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_opaque() {
        assert_eq!(
            segment("IT.A/B ^$#[1]é"),
            "IT.A%2FB%20%5E%24%23%5B1%5D%C3%A9"
        );
        assert_eq!(segment(".."), "%2E%2E");
    }

    #[test]
    fn every_key_comes_back() {
        assert_eq!(
            key_property("_xmlMetadata").as_str(),
            "urn:trialgraph:key:_xmlMetadata"
        );
        assert_eq!(
            key_property("Age Unit").as_str(),
            "urn:trialgraph:key:Age_x0020_Unit"
        );
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let key: String = (0..random.usize(0..8))
                .filter_map(|_| random.choice("__xx0A.- é😀".chars().collect::<Vec<_>>()))
                .collect();
            assert_eq!(
                property_key(key_property(&key).as_str()).as_deref(),
                Some(key.as_str())
            );
        }
    }
}
