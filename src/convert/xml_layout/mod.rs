//! The way back to XML. An XML file's layout is its elements and attributes, in their order and with their
//! prefixes, where each value is replaced by the address of the triple that holds the value.
//!
//! The reader notes the place of each triple, so the layout follows from what the reader did, whatever the
//! element, and no second mapping has to agree with the reader.
//!
//! An address reads `{Item/IT.AGE odm:length}`. The words are the node's IRI after the graph's, the property,
//! and then any of a position in a list and a form. `=` stands for the node of the address before. `or` gives a
//! second address of the same value, with the value that the file had.

mod fill;
mod public;
mod record;

pub(crate) use fill::{Additions, fill};
use oxrdf::{Literal, NamedNodeRef};
pub(crate) use public::with_public_layout;
pub(crate) use record::with_layout;

use crate::base::{Error, Result};
use crate::model::odm::terms;
use crate::rdf::{Graph, TermId, named_ref, prov, term_language, tg};
use crate::read::odm::attributes::yes_or_no;
use crate::syntax::XmlFile;

const SAME_NODE: &str = "=";
const DOCUMENT: &str = ".";
const OR: &str = " or ";
/// A layout starts so if its file had Windows' curly quotes or dashes under this label. Parsers differ on such bytes,
/// so only the same bytes give each parser the same text again.
const LATIN_1_DECLARATION: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>"#;
/// Other stores and parsers have limits on the length of a literal.
const PART_BYTES: usize = 16_000;

/// How XML writes a triple's object.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// A literal's text, or a node's id.
    Plain,
    YesNo,
    Language,
    /// XHTML, which is written as it is.
    Markup,
}

impl Form {
    const NAMED: [(&str, Self); 3] = [
        ("yes-no", Self::YesNo),
        ("language", Self::Language),
        ("markup", Self::Markup),
    ];

    fn of(self, graph: &Graph, object: TermId) -> Option<&str> {
        let id = |property: NamedNodeRef<'_>| Some(graph.text(graph.object(object, property)?));
        match self {
            Self::Language => term_language(graph.term(object)),
            _ if !graph.term(object).is_literal() => id(terms::OID).or_else(|| id(tg::ID)),
            Self::YesNo => Some(yes_or_no(graph.text(object))),
            Self::Plain | Self::Markup => Some(graph.text(object)),
        }
    }
}

/// A part of a layout's text.
enum Piece<'a> {
    Text(&'a str),
    /// What stands in braces.
    Addresses(&'a str),
}

fn pieces(mut text: &str) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some((before, after)) = text.split_once('{') {
        pieces.push(Piece::Text(before));
        if let Some(rest) = after.strip_prefix('{') {
            pieces.push(Piece::Text("{"));
            text = rest;
        } else {
            let (addresses, rest) = after
                .split_once('}')
                .ok_or_else(|| damaged("an address does not end"))?;
            pieces.push(Piece::Addresses(addresses));
            text = rest;
        }
    }
    pieces.push(Piece::Text(text));
    Ok(pieces)
}

fn damaged(cause: &str) -> Error {
    Error::input(format!("its tg:layout is damaged: {cause}"))
}

/// The graph with a layout, in numbered parts.
fn with_parts(graph: Graph, graph_iri: &str, mut layout: &str) -> Graph {
    let document = graph.id(named_ref(graph_iri));
    let Some(source) = document.and_then(|document| graph.object(document, prov::WAS_DERIVED_FROM))
    else {
        return graph;
    };
    let mut parts = Vec::new();
    while !layout.is_empty() {
        let part;
        (part, layout) = layout.split_at(layout.floor_char_boundary(PART_BYTES));
        parts.push((
            source,
            tg::LAYOUT,
            Literal::from(format!("{} {part}", parts.len() + 1)),
        ));
    }
    graph.with_literals(parts)
}

/// A graph's layout, if it has one: the parts in the order of their numbers, and the tree of that text.
fn layout(graph: &Graph) -> Result<Option<(String, XmlFile)>> {
    let Some(property) = graph.id(tg::LAYOUT) else {
        return Ok(None);
    };
    let mut parts = Vec::new();
    for said in graph
        .statements()
        .iter()
        .filter(|said| said.predicate == property)
    {
        let (number, part) = graph.text(said.object).split_once(' ').unwrap_or_default();
        parts.push((number.parse::<usize>().ok(), part));
    }
    parts.sort_unstable();
    let mut text = String::new();
    for ((stated, part), number) in parts.into_iter().zip(1..) {
        if stated != Some(number) {
            return Err(damaged(&format!("part {number} is missing or repeated")));
        }
        text += part;
    }
    if text.contains("<!ENTITY") && text.contains("<!DOCTYPE") {
        return Err(damaged("it declares an entity"));
    }
    let tree = XmlFile::parse(&text).map_err(|error| damaged(&error.diagnostic().message))?;
    Ok(Some((text, tree)))
}
