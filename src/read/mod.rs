//! From a file to a [`Document`]. Nothing after this phase knows how the file was written.

mod decode;
mod document;
mod fingerprint;
pub(crate) mod json;
pub(crate) mod limits;
mod odm;
mod places;
pub(crate) mod rdf;
pub(crate) mod reserved;
mod source;
mod subjects;
mod syntax;
pub(crate) mod yaml;

pub(crate) use document::{Document, Kind, Member, Value};
pub(crate) use fingerprint::{Fingerprint, fingerprint};
pub(crate) use places::{PlaceId, Places};
pub(crate) use source::Source;
pub use source::find_files;
pub(crate) use syntax::Syntax;

use quick_xml::events::Event;

use crate::{Error, Result};

/// What a file holds.
pub(crate) enum Content {
    Tree(Document),
    Graphs(Vec<oxigraph::model::Quad>),
}

/// Reads a study file of any kind. Subject data that is still in its text is cut out.
pub(crate) fn content(source: &mut Source, notes: &mut Vec<String>) -> Result<Content> {
    let graphs = |source: &mut Source| {
        let quads = rdf::parse(source)?;
        subjects::parsed::refuse_in_graph(&quads, &mut source.omitted).map(|()| Content::Graphs(quads))
    };
    match Syntax::of(&source.text) {
        _ if source.text.trim().is_empty() && source.omitted.note().is_some() => Err(odm::no_metadata()),
        Syntax::Triples => graphs(source),
        Syntax::Xml if xml_root(&source.text).is_some_and(|root| root == "RDF") => graphs(source),
        Syntax::Xml => {
            let parse = |text: &str, places| {
                notes.clear();
                odm::from_xml(text, places, notes)
            };
            subjects::parsed::without_data(source, parse).map(Content::Tree)
        }
        Syntax::Json | Syntax::Yaml => {
            let document = subjects::parsed::without_data(source, parse_into)?;
            if is_json_ld(&document.root) { graphs(source) } else { odm::from_json(document, notes).map(Content::Tree) }
        }
    }
}

/// Whether a text that was stored earlier holds subject data.
pub(crate) fn holds_subject_data(text: &str) -> bool {
    Source::read("", text.as_bytes()).is_ok_and(|mut source| {
        // What was found is counted even if the text is then refused.
        let _ = content(&mut source, &mut Vec::new());
        source.omitted.note().is_some()
    })
}

/// Parses JSON or YAML.
pub(crate) fn parse(text: &str) -> Result<Document> {
    parse_into(text, Places::for_text(text))
}

fn parse_into(text: &str, places: Places) -> Result<Document> {
    match Syntax::of(text) {
        _ if text.trim().is_empty() => Err(Error::input("is empty")),
        Syntax::Json => json::parse(text, places),
        _ => yaml::parse(text, places),
    }
}

fn xml_root(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().as_ref().to_owned()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// A study with an `@context` added is still a study.
fn is_json_ld(root: &Value) -> bool {
    let first = root.items().first().unwrap_or(root);
    let has = |keys: &[&str]| first.members().iter().any(|member| keys.contains(&&*member.key));
    has(&["@context", "@graph", "@id"]) && !has(&["study", "metaDataVersion", "OID", "instanceType"])
}

/// The line and column, from 1, of a byte offset.
pub(crate) fn position(text: &[u8], offset: usize) -> (usize, usize) {
    let before = &text[..offset.min(text.len())];
    let line_start = memchr::memrchr(b'\n', before).map_or(0, |newline| newline + 1);
    let column = String::from_utf8_lossy(&before[line_start..]).chars().count();
    (memchr::memchr_iter(b'\n', before).count() + 1, column + 1)
}
