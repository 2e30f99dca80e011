//! The one tree of XML: for a file, a layout, a workbook's cells and the projection into Define-XML.
//!
//! The reader removes each part that it uses from its copy of the tree, so the tree owns its values.

mod name;
mod parse;
mod write;

use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
pub(crate) use name::{CDISC, DEFINE_NAMESPACES, Name, XHTML, XLINK, XML, local_name};
pub(crate) use parse::XmlFile;
pub(crate) use write::DECLARATION;

use crate::syntax::PlaceId;

#[derive(Debug, Clone)]
pub(crate) struct Attribute {
    pub(crate) name: Arc<Name>,
    pub(crate) value: CompactString,
    pub(crate) place: PlaceId,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Element {
    pub(crate) name: Arc<Name>,
    pub(crate) place: PlaceId,
    /// The namespaces that the element declares, each after its prefix, which may be empty.
    pub(crate) namespaces: Vec<(String, String)>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) children: Vec<Self>,
    pub(crate) runs: Vec<Run>,
    /// For XHTML, whose order of text and elements matters: the element as it was written.
    pub(crate) markup: Option<Box<str>>,
}

/// What stands in an element beside its children.
#[derive(Debug, Clone)]
pub(crate) struct Run {
    pub(crate) kind: RunKind,
    pub(crate) text: CompactString,
    /// Where a run that was parsed stands in the text.
    pub(crate) bytes: Range<usize>,
    children_before: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum RunKind {
    Text,
    /// White space alone, in an element that has children.
    Space,
    /// XML that is written as it is.
    Markup,
    /// Its words are not kept.
    Comment,
    Instruction,
}

pub(crate) enum Content<'a> {
    Child(&'a Element),
    Run(&'a Run),
}

impl Run {
    pub(crate) fn is_text(&self) -> bool {
        !matches!(self.kind, RunKind::Comment | RunKind::Instruction)
    }
}

/// Finding parts. A name is a local name, which only the standards' own elements and attributes have.
impl Element {
    pub(crate) fn is(&self, name: &str) -> bool {
        self.name.is(name)
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name.is(name))
    }

    /// An attribute, unless its value is blank.
    pub(crate) fn filled(&self, name: &str) -> Option<&Attribute> {
        self.attribute(name)
            .filter(|attribute| !attribute.value.trim().is_empty())
    }

    /// An attribute's value without padding, unless that is empty.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        Some(self.filled(name)?.value.trim())
    }

    /// The value, as it is, of the attribute that is written with just this name and prefix.
    pub(crate) fn value(&self, written: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        Some(
            &attributes
                .find(|attribute| attribute.name.written == written)?
                .value,
        )
    }

    /// The id by which other elements refer to this element: its `OID`, or a leaf's `ID`.
    pub(crate) fn oid(&self) -> Option<&str> {
        let oid = self.attributes.iter().find(|Attribute { name, .. }| {
            name.local.eq_ignore_ascii_case("OID") && name.namespace == self.name.namespace
        });
        match oid.map_or("", |oid| oid.value.trim()) {
            "" if self.is("leaf") => self.get("ID"),
            "" => None,
            oid => Some(oid),
        }
    }

    pub(crate) fn each<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.is(name))
    }

    pub(crate) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(name))
    }

    /// The element and all that are within it, in the order of the file.
    pub(crate) fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            waiting
                .pop()
                .inspect(|next| waiting.extend(next.children.iter().rev()))
        })
    }

    /// The children and the runs, in the order of the file.
    pub(crate) fn content(&self) -> impl Iterator<Item = Content<'_>> {
        let (mut runs, mut passed) = (self.runs.iter().peekable(), 0);
        std::iter::from_fn(move || {
            if let Some(run) = runs.next_if(|run| run.children_before <= passed) {
                return Some(Content::Run(run));
            }
            passed += 1;
            self.children.get(passed - 1).map(Content::Child)
        })
    }

    /// The runs of text that are directly in it.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.runs
            .iter()
            .filter(|run| run.kind == RunKind::Text)
            .map(|run| run.text.as_str())
    }

    /// All the text in it, with that of its XHTML.
    pub(crate) fn text(&self) -> String {
        let mut text = String::from_iter(self.texts());
        for markup in self.children.iter().flat_map(|child| &child.markup) {
            text += &super::markup::plain(markup, &mut |_, _| None);
        }
        text
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.attributes.is_empty()
            && self.children.is_empty()
            && self.texts().all(|text| text.trim().is_empty())
    }
}

/// Removing parts.
impl Element {
    pub(crate) fn take(&mut self, name: &str) -> Option<Attribute> {
        self.attributes
            .extract_if(.., |attribute| attribute.name.is(name))
            .next()
    }

    pub(crate) fn take_each(&mut self, name: &str) -> Vec<Self> {
        self.take_where(|child| child.is(name))
    }

    pub(crate) fn take_where(&mut self, is_wanted: impl Fn(&Self) -> bool) -> Vec<Self> {
        self.children
            .extract_if(.., |child| is_wanted(child))
            .collect()
    }

    /// The elements of this name within each child named `holder`.
    pub(crate) fn take_within(&mut self, holder: &str, name: &str) -> Vec<Self> {
        self.drain(holder, |all| Some(all.take_each(name)))
            .into_iter()
            .flatten()
            .collect()
    }

    pub(crate) fn take_text(&mut self) -> String {
        let text = self.text();
        self.runs.clear();
        text
    }

    /// Calls `read` on each child of this name, and removes the children that it leaves empty.
    pub(crate) fn drain<T>(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Vec<T> {
        let mut found = Vec::new();
        self.children.retain_mut(|child| {
            if child.is(name)
                && let Some(value) = read(child)
            {
                found.push(value);
                return !child.is_empty();
            }
            true
        });
        found
    }

    /// As [`Self::drain`], for the first child that gives something.
    pub(crate) fn drain_first<T>(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<T> {
        for (index, child) in self.children.iter_mut().enumerate() {
            if child.is(name)
                && let Some(value) = read(child)
            {
                if child.is_empty() {
                    self.children.remove(index);
                }
                return Some(value);
            }
        }
        None
    }
}

/// Adding parts. A name has the prefix that Define-XML gives it.
impl Element {
    pub(crate) fn new(name: &'static str) -> Self {
        Self::named(
            Name::in_define(name, DEFINE_NAMESPACES[0].1),
            PlaceId::default(),
        )
    }

    pub(crate) fn named(name: Arc<Name>, place: PlaceId) -> Self {
        Self {
            name,
            place,
            namespaces: Vec::new(),
            attributes: Vec::new(),
            children: Vec::new(),
            runs: Vec::new(),
            markup: None,
        }
    }

    pub(crate) fn at(self, place: PlaceId) -> Self {
        Self { place, ..self }
    }

    /// The element without its attributes and its content.
    pub(crate) fn shell(&self) -> Self {
        Self {
            namespaces: self.namespaces.clone(),
            ..Self::named(self.name.clone(), self.place)
        }
    }

    pub(crate) fn with_text(mut self, text: &str) -> Self {
        if !text.is_empty() {
            self.push_run(RunKind::Text, text);
        }
        self
    }

    pub(crate) fn with(mut self, attribute: &'static str, value: Option<impl AsRef<str>>) -> Self {
        self.set(attribute, value);
        self
    }

    pub(crate) fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.add(children);
        self
    }

    pub(crate) fn add(&mut self, children: impl IntoIterator<Item = Self>) {
        self.children.extend(children);
    }

    pub(crate) fn push_run(&mut self, kind: RunKind, text: impl Into<CompactString>) {
        self.runs.push(Run {
            kind,
            text: text.into(),
            bytes: 0..0,
            children_before: self.children.len(),
        });
    }

    /// Gives the attribute a value, unless the attribute has a value already.
    pub(crate) fn set(&mut self, attribute: &'static str, value: Option<impl AsRef<str>>) {
        if let Some(value) = value
            && self.value(attribute).is_none()
        {
            self.push_attribute(attribute, value.as_ref(), self.place);
        }
    }

    /// Gives a value to the attribute or the element at the end of a path such as `def:leaf/@ID`.
    pub(crate) fn put(&mut self, path: &'static str, value: &str, place: PlaceId) {
        match path.split_once('@') {
            Some((steps, attribute)) => self
                .reach(steps, place)
                .push_attribute(attribute, value, place),
            None => self.reach(path, place).push_run(RunKind::Text, value),
        }
    }

    fn push_attribute(&mut self, name: &'static str, value: &str, place: PlaceId) {
        let name = Name::in_define(name, &self.name.namespace);
        self.attributes.push(Attribute {
            name,
            value: value.into(),
            place,
        });
    }

    /// The element at the end of a path such as `def:Class/def:SubClass`. Those that are missing are added.
    pub(crate) fn reach(&mut self, path: &'static str, place: PlaceId) -> &mut Self {
        let mut element = self;
        for step in path.split_terminator('/') {
            let known = element
                .children
                .iter()
                .position(|child| child.name.written == step);
            let index = known.unwrap_or(element.children.len());
            if known.is_none() {
                element.children.push(Self::new(step).at(place));
            }
            element = &mut element.children[index];
        }
        element
    }

    /// Visits the element and all that are within it.
    pub(crate) fn walk(&mut self, each: &mut impl FnMut(&mut Self)) {
        each(self);
        for child in &mut self.children {
            child.walk(each);
        }
    }
}
