//! An ODM element, from XML or from JSON.
//!
//! The mapping to ODM2 removes each part that it uses. What is left goes under `tg:xml`, so nothing
//! is lost.

use std::sync::Arc;

use crate::syntax::PlaceId;

const CDISC: &str = "http://www.cdisc.org/ns/";
pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XLINK: &str = "http://www.w3.org/1999/xlink";

#[derive(Debug, Clone)]
pub(super) struct Name {
    /// An attribute without a prefix has that of its element.
    pub(super) namespace: Arc<str>,
    pub(super) local: Arc<str>,
}

impl Name {
    /// Whether the name is of ODM, Define-XML or Analysis Results Metadata, in any version.
    pub(super) fn is_standard(&self) -> bool {
        let family = self
            .namespace
            .strip_prefix(CDISC)
            .and_then(|rest| rest.split('/').next());
        matches!(family, Some("odm" | "def" | "arm" | "ADaMRes"))
    }

    /// Letter case differs between versions (`leaf`, `Leaf`) and between the JSON dialects.
    pub(super) fn is(&self, local: &str) -> bool {
        self.local.eq_ignore_ascii_case(local)
            && (self.is_standard() || [XML, XLINK].contains(&&*self.namespace))
    }

    pub(super) fn iri(&self) -> String {
        crate::rdf::iri::xml_name(&self.namespace, &self.local)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Attribute {
    pub(super) name: Name,
    pub(super) value: String,
    pub(super) place: PlaceId,
}

#[derive(Debug, Clone)]
pub(super) struct Element {
    pub(super) name: Name,
    pub(super) place: PlaceId,
    pub(super) attributes: Vec<Attribute>,
    pub(super) children: Vec<Element>,
    /// The runs of text that are directly in it.
    pub(super) texts: Vec<String>,
    /// For XHTML, whose order of text and elements matters: the source, and the text alone.
    pub(super) markup: Option<(String, String)>,
}

impl Element {
    pub(super) fn is(&self, local: &str) -> bool {
        self.name.is(local)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name.is(name))
    }

    /// An attribute's value without padding, unless that is empty.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attribute(name)
            .map(|attribute| attribute.value.trim())
            .filter(|value| !value.is_empty())
    }

    /// The id by which other elements refer to this element: its `OID`, or a leaf's `ID`.
    pub(super) fn oid(&self) -> Option<&str> {
        let is_wanted = |attribute: &&Attribute| {
            attribute.name.local.eq_ignore_ascii_case("OID")
                && attribute.name.namespace == self.name.namespace
        };
        let oid = self
            .attributes
            .iter()
            .find(is_wanted)
            .map(|attribute| attribute.value.trim())
            .filter(|oid| !oid.is_empty());
        oid.or_else(|| self.get("ID").filter(|_| self.is("leaf")))
    }

    pub(super) fn take(&mut self, name: &str) -> Option<Attribute> {
        let index = self
            .attributes
            .iter()
            .position(|attribute| attribute.name.is(name))?;
        Some(self.attributes.remove(index))
    }

    pub(super) fn each<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.is(name))
    }

    pub(super) fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.is(name))
    }

    pub(super) fn take_each(&mut self, name: &str) -> Vec<Element> {
        self.children
            .extract_if(.., |child| child.is(name))
            .collect()
    }

    /// Calls `read` on each child of this name, and removes the children that it leaves empty.
    pub(super) fn drain<T>(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Element) -> Option<T>,
    ) -> Vec<T> {
        let mut found = Vec::new();
        self.children.retain_mut(|child| {
            let Some(value) = child.is(name).then(|| read(child)).flatten() else {
                return true;
            };
            found.push(value);
            !child.is_empty()
        });
        found
    }

    /// As [`Self::drain`], for the first child that gives something.
    pub(super) fn drain_first<T>(
        &mut self,
        name: &str,
        mut read: impl FnMut(&mut Element) -> Option<T>,
    ) -> Option<T> {
        let mut done = false;
        self.drain(name, |child| {
            (!done)
                .then(|| read(child))
                .flatten()
                .inspect(|_| done = true)
        })
        .pop()
    }

    /// All the text in it, as written.
    pub(super) fn text(&self) -> String {
        let marked_up = self
            .children
            .iter()
            .filter_map(|child| Some(child.markup.as_ref()?.1.as_str()));
        self.texts
            .iter()
            .map(String::as_str)
            .chain(marked_up)
            .collect()
    }

    pub(super) fn take_text(&mut self) -> String {
        let text = self.text();
        self.texts.clear();
        text
    }

    pub(super) fn is_empty(&self) -> bool {
        self.attributes.is_empty()
            && self.children.is_empty()
            && self.texts.iter().all(|text| text.trim().is_empty())
    }

    /// Visits the element and all its descendants.
    pub(super) fn walk<'a>(&'a self, each: &mut impl FnMut(&'a Element)) {
        each(self);
        self.children.iter().for_each(|child| child.walk(each));
    }
}
