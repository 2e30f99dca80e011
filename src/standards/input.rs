//! A study's file, without subject data, as a document or as RDF.

use std::io::Read;
use std::path::Path;

use oxigraph::model::Quad;
use quick_xml::events::Event;

use super::odm::read as odm;
use super::odm::subjects::stream::SubjectFilter;
use super::odm::subjects::{Omitted, parsed};
use crate::Result;
use crate::syntax::{self, Document, Source, Syntax, Value};

/// A file that is read but not yet parsed.
pub(crate) struct Input {
    pub(crate) source: Source,
    omitted: Omitted,
    /// What parsing has to say about the file.
    remarks: Vec<String>,
}

/// What a file holds.
pub(crate) enum Content {
    Tree(Document),
    Graphs(Vec<Quad>),
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self {
            source,
            omitted: Omitted::default(),
            remarks: Vec::new(),
        }
    }
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let mut filter = SubjectFilter::default();
        let source = Source::open_filtered(path, &mut filter)?;
        Ok(Self {
            omitted: filter.omitted,
            ..source.into()
        })
    }

    pub(crate) fn read(file: &str, reader: impl Read) -> Result<Self> {
        let mut filter = SubjectFilter::default();
        let source = Source::read_filtered(file, reader, &mut filter)?;
        Ok(Self {
            omitted: filter.omitted,
            ..source.into()
        })
    }

    /// Parses the file, whatever its kind. Subject data that is still in its text is cut out.
    pub(crate) fn parse(&mut self) -> Result<Content> {
        let content = self.content()?;
        // A comment beside subject data may be about a subject too.
        if self.omitted.note().is_some() {
            self.source.text = syntax::comments::blanked(&self.source.text);
        }
        Ok(content)
    }

    fn content(&mut self) -> Result<Content> {
        let Self {
            source,
            omitted,
            remarks,
        } = self;
        match Syntax::of(&source.text) {
            _ if source.text.trim().is_empty() && omitted.note().is_some() => {
                Err(odm::no_metadata())
            }
            Syntax::Triples => self.graphs(),
            Syntax::Xml if xml_root(&source.text).is_some_and(|root| root == "RDF") => {
                self.graphs()
            }
            Syntax::Xml => {
                let parse = |text: &str, places| {
                    remarks.clear();
                    odm::from_xml(text, places, remarks)
                };
                parsed::without_data(source, omitted, parse).map(Content::Tree)
            }
            Syntax::Json | Syntax::Yaml => {
                let document = parsed::without_data(source, omitted, syntax::parse_into)?;
                if is_json_ld(&document.root) {
                    self.graphs()
                } else {
                    odm::from_json(document, remarks).map(Content::Tree)
                }
            }
        }
    }

    fn graphs(&mut self) -> Result<Content> {
        let quads = crate::rdf::read::parse(&self.source)?;
        parsed::refuse_in_graph(&quads, &mut self.omitted)?;
        Ok(Content::Graphs(quads))
    }

    /// What a user should know about how the file was read.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.omitted
            .note()
            .iter()
            .chain(&self.source.notes)
            .chain(&self.remarks)
            .cloned()
            .collect()
    }
}

/// Whether a text that was stored earlier holds subject data.
pub(crate) fn holds_subject_data(text: &str) -> bool {
    Input::read("", text.as_bytes()).is_ok_and(|mut input| {
        // What was found is counted even if the text is then refused.
        let _ = input.parse();
        input.omitted.note().is_some()
    })
}

fn xml_root(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(tag.local_name().as_ref().to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// A study with an `@context` added is still a study.
fn is_json_ld(root: &Value) -> bool {
    let first = root.items().first().unwrap_or(root);
    let has = |keys: &[&str]| {
        first
            .members()
            .iter()
            .any(|member| keys.contains(&&*member.key))
    };
    has(&["@context", "@graph", "@id"])
        && !has(&["study", "metaDataVersion", "OID", "instanceType"])
}
