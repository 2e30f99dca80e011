//! Elements from XML.

use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::element::{Attribute, Element, Name};
use crate::base::error::{Error, Result};
use crate::syntax::places::{Extent, PlaceId, Places, Step};

pub(crate) const XHTML: &str = "http://www.w3.org/1999/xhtml";
/// Elements in no namespace are read as if they were in this namespace.
const DEFAULT_NAMESPACE: &str = "http://www.cdisc.org/ns/odm/v1.3";

/// The tree of a file, from its first character that is not white space.
pub(crate) fn tree(whole: &str) -> Result<Document<'_>> {
    // A blank line before the declaration is not XML, but is a common slip and harmless.
    let text = whole.trim_start();
    // A DOCTYPE with entities was refused when the file was read.
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| {
        let (cause, place) = (error.to_string(), error.pos());
        Error::syntax(format!(
            "malformed XML: {}",
            cause.replace(&format!(" at {place}"), "")
        ))
        .at(place.row as usize + blank_lines(whole), place.col as usize)
        .caused_by(error)
    })
}

fn blank_lines(whole: &str) -> usize {
    whole[..whole.len() - whole.trim_start().len()]
        .matches('\n')
        .count()
}

pub(super) fn parse(whole: &str, places: Places) -> Result<(Element, Places)> {
    let tree = tree(whole)?;
    let text = tree.input_text();
    let mut reader = Reader {
        text,
        start: whole.len() - text.len(),
        places,
        counted: 0,
        line: 1 + blank_lines(whole),
    };
    let root = reader.places.add(PlaceId::default(), Step::XmlRoot, 1);
    Ok((
        reader.element(tree.root_element(), root, None),
        reader.places,
    ))
}

struct Reader<'a> {
    text: &'a str,
    /// Where `text` starts in the file.
    start: usize,
    places: Places,
    counted: usize,
    line: usize,
}

impl Reader<'_> {
    fn place(&mut self, parent: PlaceId, step: Step, bytes: std::ops::Range<usize>) -> PlaceId {
        let offset = bytes.start;
        if let Some(passed) = self.text.as_bytes().get(self.counted..offset) {
            self.line += passed.iter().filter(|byte| **byte == b'\n').count();
            self.counted = offset;
        }
        let place = self.places.add(parent, step, self.line);
        self.places.measure(place, || {
            Extent::new(self.start + bytes.start..self.start + bytes.end, "")
        });
        place
    }

    fn element(&mut self, node: Node<'_, '_>, parent: PlaceId, number: Option<u32>) -> Element {
        let namespace = self.places.keys.get(
            node.tag_name()
                .namespace()
                .filter(|stated| !stated.is_empty())
                .unwrap_or(DEFAULT_NAMESPACE),
        );
        let local = self.places.keys.id(node.tag_name().name());
        let name = Name {
            namespace,
            local: self.places.keys[local].clone(),
        };
        let place = self.place(parent, Step::Element(local, number), node.range());
        let mut attributes = Vec::new();
        for attribute in node.attributes() {
            let namespace = attribute.namespace().map_or_else(
                || name.namespace.clone(),
                |stated| self.places.keys.get(stated),
            );
            let local = self.places.keys.id(attribute.name());
            let name = Name {
                namespace,
                local: self.places.keys[local].clone(),
            };
            let place = self.place(place, Step::Attribute(local), attribute.range());
            attributes.push(Attribute {
                name,
                value: attribute.value().to_owned(),
                place,
            });
        }
        let (mut children, mut texts, mut seen) = (Vec::new(), Vec::new(), FxHashMap::default());
        let has_children = node.children().any(|child| child.is_element());
        for child in node.children() {
            if child.is_element() {
                let number = seen
                    .entry(child.tag_name().name())
                    .and_modify(|number| *number += 1)
                    .or_insert(1);
                children.push(self.element(child, place, Some(*number)));
            } else if let Some(text) = child
                .text()
                .filter(|text| child.is_text() && !(has_children && text.trim().is_empty()))
            {
                texts.push(text.to_owned());
            }
        }
        let starts_markup = &*name.namespace == XHTML
            && node
                .parent_element()
                .is_none_or(|parent| parent.tag_name().namespace() != Some(XHTML));
        let markup = starts_markup.then(|| {
            let source = self
                .text
                .get(node.range())
                .unwrap_or_default()
                .replace("\r\n", "\n");
            let text = crate::syntax::markup::plain(&source, &mut |_, _| None);
            (source, text)
        });
        Element {
            name,
            place,
            attributes,
            children,
            texts,
            markup,
        }
    }
}
