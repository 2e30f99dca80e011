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

use crate::{Error, Result};

/// What a file holds.
pub(crate) enum Content {
    Tree(Document),
    Graphs(Vec<oxigraph::model::Quad>),
}

/// Reads a study file of any kind.
pub(crate) fn content(source: &Source, notes: &mut Vec<String>) -> Result<Content> {
    let graphs = || rdf::parse(source).map(Content::Graphs);
    match Syntax::of(&source.text) {
        _ if source.text.trim().is_empty() && !source.notes.is_empty() => Err(odm::no_metadata()),
        Syntax::Triples => graphs(),
        Syntax::Xml if xml_root(&source.text).is_some_and(|root| root == "RDF") => graphs(),
        Syntax::Xml => odm::from_xml(&source.text, notes).map(Content::Tree),
        Syntax::Json | Syntax::Yaml => {
            let document = parse(&source.text)?;
            let has_data =
                |key: &str| subjects::DATA_UNDER_ROOT.iter().any(|data| subjects::is_key(key.as_bytes(), data));
            if document.root.present().any(|member| has_data(&member.key) && member.value.as_text().is_none()) {
                return Err(Error::input("has subject data, which can be left out of XML and JSON but not of YAML"));
            }
            if is_json_ld(&document.root) { graphs() } else { odm::from_json(document, notes).map(Content::Tree) }
        }
    }
}

/// Parses JSON or YAML.
pub(crate) fn parse(text: &str) -> Result<Document> {
    match Syntax::of(text) {
        _ if text.trim().is_empty() => Err(Error::input("is empty")),
        Syntax::Json => json::parse(text),
        _ => yaml::parse(text),
    }
}

fn xml_root(text: &str) -> Option<&str> {
    let mut tags = crate::markup::pieces(text).filter_map(|(_, tag)| Some(tag?.name()));
    tags.find(|name| !name.starts_with(['?', '!']))?.rsplit(':').next()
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
