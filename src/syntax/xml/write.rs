//! From a tree to its text.

use std::io;

use quick_xml::Writer;
use quick_xml::escape::partial_escape;
use quick_xml::events::{BytesEnd, BytesPI, BytesStart, BytesText, Event, attributes};
use quick_xml::name::QName;

use super::{Content, Element, Run, RunKind};
use crate::base::Result;

pub(crate) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

type Out = Writer<Vec<u8>>;

impl Element {
    /// The content of a document, with no white space added.
    pub(crate) fn compact(&self) -> Result<String> {
        self.written(None)
    }

    /// The content of a document, with a new line before each element that does not stand within text.
    pub(crate) fn indented(&self) -> Result<String> {
        self.written(Some(0))
    }

    fn written(&self, indent: Option<usize>) -> Result<String> {
        let mut out = Writer::new(Vec::new());
        self.write_content(&mut out, indent)?;
        Ok(String::from_utf8(out.into_inner()).map_err(io::Error::other)?)
    }

    fn write_content(&self, out: &mut Out, indent: Option<usize>) -> io::Result<()> {
        for content in self.content() {
            new_line(out, indent)?;
            match content {
                Content::Child(child) => child.write(out, indent)?,
                Content::Run(Run { kind, text, .. }) => out.write_event(match kind {
                    RunKind::Text | RunKind::Space => {
                        Event::Text(BytesText::from_escaped(partial_escape(text)))
                    }
                    RunKind::Markup => Event::Text(BytesText::from_escaped(text)),
                    RunKind::Comment => Event::Comment(BytesText::new("")),
                    RunKind::Instruction => Event::PI(BytesPI::new(text)),
                })?,
            }
        }
        Ok(())
    }

    fn write(&self, out: &mut Out, mut indent: Option<usize>) -> io::Result<()> {
        let mut start = BytesStart::new(&self.name.written);
        for (prefix, namespace) in &self.namespaces {
            start.push_attribute(escaped(
                format!("xmlns:{prefix}").trim_end_matches(':'),
                namespace,
            ));
        }
        for attribute in &self.attributes {
            start.push_attribute(escaped(&attribute.name.written, &attribute.value));
        }
        if self.children.is_empty() && self.runs.is_empty() {
            return out.write_event(Event::Empty(start));
        }
        if self.runs.iter().any(Run::is_text) {
            indent = None;
        }
        out.write_event(Event::Start(start))?;
        self.write_content(out, indent.map(|indent| indent + 1))?;
        new_line(out, indent)?;
        out.write_event(Event::End(BytesEnd::new(&self.name.written)))
    }
}

/// The writer's own indentation would also break lines within mixed content.
fn new_line(out: &mut Out, indent: Option<usize>) -> io::Result<()> {
    let Some(indent) = indent else { return Ok(()) };
    out.write_event(Event::Text(BytesText::from_escaped(
        "\n".to_owned() + &"  ".repeat(indent),
    )))
}

/// The writer would escape apostrophes too, which stored layouts have as they are.
fn escaped<'a>(name: &'a str, value: &'a str) -> attributes::Attribute<'a> {
    let mut value = partial_escape(value);
    for (character, reference) in [('"', "&quot;"), ('\n', "&#10;"), ('\t', "&#9;")] {
        if value.contains(character) {
            value = value.replace(character, reference).into();
        }
    }
    attributes::Attribute {
        key: QName(name),
        value,
    }
}
