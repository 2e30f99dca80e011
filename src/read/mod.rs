//! A study's file, without subject data, as a document or as RDF.

pub(crate) mod odm;
pub(crate) mod recognise;
mod subjects;

pub(crate) mod workbook;

use std::io::Read;
use std::path::Path;

use oxrdf::Quad;
use quick_xml::events::Event;
use subjects::stream::SubjectFilter;
use subjects::{Omitted, embedded, inseparable, parsed};
use workbook::cells::{Cells, SUBJECT_LISTING};

use crate::base::{Diagnostic, Error, ErrorKind, Result};
use crate::syntax;
use crate::syntax::{Document, Source, Syntax, Value, xlsx};

/// A file that is read but not yet parsed.
pub(crate) struct Input {
    pub(crate) source: Source,
    omitted: Omitted,
    /// What parsing has to say about the file.
    remarks: Vec<Diagnostic>,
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
        let (file, reader) = syntax::opened(path)?;
        Self::read(&file, reader)
    }

    pub(crate) fn read(file: &str, reader: impl Read) -> Result<Self> {
        let mut filter = SubjectFilter::default();
        let source = Source::read_with(file, reader, |bytes| {
            let (start, mut bytes) = syntax::peek(bytes)?;
            if xlsx::is_archive(&start) {
                return Cells::text_of(bytes);
            }
            syntax::text_of(&mut bytes, &mut filter)
        })?;
        Ok(Self {
            omitted: filter.omitted,
            ..source.into()
        })
    }

    /// Parses the file, whatever its kind. Subject data that is still in its text is cut out.
    pub(crate) fn parse(&mut self) -> Result<Content> {
        let content = self.content();
        let record = embedded::first_record(&self.source.text);
        if record.is_none() && self.omitted.sections == 0 {
            return content;
        }
        self.omitted.sections = self.omitted.sections.max(1);
        let content = content.map_err(without_quotation)?;
        // A comment beside subject data may be about a subject too.
        let blanked = syntax::comments::blanked(&self.source.text);
        if let Some(line) = record.and_then(|_| embedded::first_record(&blanked)) {
            return Err(inseparable(line));
        }
        if blanked == self.source.text {
            return Ok(content);
        }
        // XHTML is kept as it is written, so the document may hold a comment too.
        drop(content);
        self.source.set_text(blanked);
        self.content()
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
            _ if Cells::are_in(&source.text) => {
                remarks.clear();
                odm::from_workbook(&source.text, remarks).map(Content::Tree)
            }
            Syntax::Triples => self.graphs(),
            Syntax::Xml if is_rdf_xml(&source.text) => self.graphs(),
            Syntax::Xml => {
                let parse = |source: &Source| {
                    remarks.clear();
                    odm::from_xml(source.xml()?, remarks)
                };
                parsed::without_data(source, omitted, parse).map(Content::Tree)
            }
            Syntax::Json | Syntax::Yaml => {
                let document =
                    parsed::without_data(source, omitted, |source| syntax::parse(&source.text))?;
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
    pub(crate) fn notes(&self) -> Vec<Diagnostic> {
        [self.omitted.note().as_slice(), &self.remarks].concat()
    }
}

/// A parser's message may quote what it could not read, which may be a subject's value.
fn without_quotation(error: Error) -> Error {
    if error.kind() != ErrorKind::Syntax {
        return error;
    }
    let bare = Error::syntax("is malformed, and is not quoted because it has subject data");
    match (error.line(), error.column()) {
        (Some(line), Some(column)) => bare.at(line, column),
        (Some(line), None) => bare.at_line(line),
        _ => bare,
    }
}

/// Whether a text that was stored earlier holds subject data. An earlier release may have cut out
/// the very name that shows a record, so the file that the text came from is asked too, if that
/// file is still there and unchanged.
pub(crate) fn holds_subject_data(stored: &Source) -> bool {
    if Cells::are_in(&stored.text)
        && Cells::parse(&stored.text).is_err_and(|error| error.diagnostic().kind == SUBJECT_LISTING)
    {
        return true;
    }
    let read = |input: Result<Input>| {
        let mut input = input.ok()?;
        // What was found is counted even if the text is then refused.
        let is_refused = input.parse().is_err();
        (input.omitted.sections > 0).then_some((input.source, is_refused))
    };
    let words = |text: &str| {
        text.split_whitespace()
            .collect::<String>()
            .replace("<!---->", "")
    };
    let original = Path::new(&stored.file);
    read(Input::read("", stored.text.as_bytes())).is_some()
        || original.is_file()
            && read(Input::open(original)).is_some_and(|(today, is_refused)| {
                today.sha256 == stored.sha256
                    && (is_refused || words(&today.text) != words(&stored.text))
            })
}

fn is_rdf_xml(text: &str) -> bool {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => return tag.local_name().as_ref() == "RDF",
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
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
