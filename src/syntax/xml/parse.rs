//! From a text to its tree. roxmltree judges whether the text is well-formed.

use std::ops::Range;
use std::ptr::from_ref;
use std::sync::Arc;

use compact_str::CompactString;
use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::{Attribute, DEFINE_NAMESPACES, Element, Name, Run, RunKind, XHTML};
use crate::base::{Error, Result, limits};
use crate::syntax::places::Step;
use crate::syntax::{PlaceId, Places, line_breaks};

#[derive(Debug)]
pub(crate) struct XmlFile {
    /// It has no name. Its only child is the root element, and its runs stand around the root.
    pub(crate) document: Element,
    /// Elements and attributes are numbered in the order of the file.
    pub(crate) places: Places,
}

impl XmlFile {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        // A blank line before the declaration is not XML, but is a common slip and harmless.
        let (blank, rest) = text.split_at(text.len() - text.trim_start().len());
        // A DOCTYPE with entities was refused when the file was read.
        let options = ParsingOptions {
            allow_dtd: true,
            ..ParsingOptions::default()
        };
        let parsed = Document::parse_with_options(rest, options).map_err(|error| {
            let place = error.pos();
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            Error::syntax(format!("malformed XML: {cause}"))
                .at(
                    place.row as usize + line_breaks(blank.as_bytes()),
                    place.col as usize,
                )
                .caused_by(error)
        })?;
        let mut builder = Builder {
            text,
            start: blank.len(),
            places: Places::for_text(text),
            names: FxHashMap::default(),
            counted: 0,
            line: 1,
        };
        builder.places.add(PlaceId::default(), Step::XmlRoot, 1);
        let mut document = Element::default();
        builder.content(parsed.root(), &mut document, 0)?;
        Ok(Self {
            document,
            places: builder.places,
        })
    }

    pub(crate) fn root(&self) -> &Element {
        &self.document.children[0]
    }
}

struct Builder<'a> {
    text: &'a str,
    /// Where in the text the parser started.
    start: usize,
    places: Places,
    /// By the namespace's address, which is quicker to compare than its text.
    names: FxHashMap<(*const str, &'a str), Arc<Name>>,
    /// Up to where the lines are counted.
    counted: usize,
    line: usize,
}

impl<'a> Builder<'a> {
    fn bytes(&self, parsed: Range<usize>) -> Range<usize> {
        self.start + parsed.start..self.start + parsed.end
    }

    fn place(&mut self, parent: PlaceId, step: Step, bytes: Range<usize>) -> PlaceId {
        if let Some(passed) = self.text.as_bytes().get(self.counted..bytes.start) {
            self.line += line_breaks(passed);
            self.counted = bytes.start;
        }
        let place = self.places.add(parent, step, self.line);
        self.places.set_extent(place, bytes);
        place
    }

    fn name(&mut self, namespace: &'a str, written: &'a str) -> Arc<Name> {
        let new = || {
            Arc::new(match namespace {
                "" => Name {
                    lacks_namespace: true,
                    ..Name::prefixed(DEFINE_NAMESPACES[0].1, written)
                },
                _ => Name::prefixed(namespace, written),
            })
        };
        self.names
            .entry((namespace, written))
            .or_insert_with(new)
            .clone()
    }

    /// The element with its attributes.
    fn start_tag(&mut self, node: Node<'a, 'a>, parent: &Element, number: Option<u32>) -> Element {
        let (text, bytes) = (self.text, self.bytes(node.range()));
        let written = text[bytes.start + 1..]
            .split([' ', '\t', '\r', '\n', '/', '>'])
            .next();
        let namespace = node.tag_name().namespace().unwrap_or_default();
        let name = self.name(namespace, written.unwrap_or_default());
        let step = Step::Element(self.places.key(&name.local), number);
        let mut element = Element::named(name, self.place(parent.place, step, bytes.clone()));
        if namespace == XHTML && parent.name.namespace != XHTML {
            element.markup = Some(text[bytes].replace("\r\n", "\n").into());
        }
        let inherited = || {
            node.parent_element()
                .into_iter()
                .flat_map(|outer| outer.namespaces())
        };
        // By address, since most elements only share their parent's.
        if !node
            .namespaces()
            .map(from_ref)
            .eq(inherited().map(from_ref))
        {
            for own in node
                .namespaces()
                .filter(|own| inherited().all(|outer| outer != *own))
            {
                element.namespaces.push((
                    own.name().unwrap_or_default().to_owned(),
                    own.uri().to_owned(),
                ));
            }
        }
        element.attributes.reserve_exact(node.attributes().len());
        for attribute in node.attributes() {
            let step = Step::Attribute(self.places.key(attribute.name()));
            element.attributes.push(Attribute {
                name: self.name(
                    attribute.namespace().unwrap_or(namespace),
                    &text[self.bytes(attribute.range_qname())],
                ),
                value: attribute.value().into(),
                place: self.place(element.place, step, self.bytes(attribute.range())),
            });
        }
        element
    }

    fn content(&mut self, node: Node<'a, 'a>, element: &mut Element, depth: usize) -> Result<()> {
        let mut counts = FxHashMap::<_, u32>::default();
        // Spare room in so many small lists would be most of the tree's memory.
        let children = node.children().filter(Node::is_element).count();
        element.children.reserve_exact(children);
        element
            .runs
            .reserve_exact(node.children().count() - children);
        for child in node.children() {
            if child.is_element() {
                if depth > limits::DEPTH {
                    return Err(limits::too_deep(self.line));
                }
                let count = counts.entry(child.tag_name().name()).or_default();
                *count += 1;
                let mut inner = self.start_tag(child, element, (depth > 0).then_some(*count));
                self.content(child, &mut inner, depth + 1)?;
                element.children.push(inner);
                continue;
            }
            let text = child.text().unwrap_or_default();
            let (kind, text) = match child.pi() {
                Some(instruction) => {
                    let value = instruction.value.map(|value| format!(" {value}"));
                    (
                        RunKind::Instruction,
                        CompactString::from(instruction.target) + &value.unwrap_or_default(),
                    )
                }
                None if child.is_comment() => (RunKind::Comment, "".into()),
                None if children > 0 && text.trim().is_empty() => (RunKind::Space, text.into()),
                None => (RunKind::Text, text.into()),
            };
            let (bytes, children_before) = (self.bytes(child.range()), element.children.len());
            element.runs.push(Run {
                kind,
                text,
                bytes,
                children_before,
            });
        }
        Ok(())
    }
}
