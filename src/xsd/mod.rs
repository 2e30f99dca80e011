//! Checks XML against a W3C XML Schema that `xtask` has flattened into a table.
//!
//! The table has one entry for each element's name, which is all that the standards' schemas need.
//! The importer refuses a schema that needs more.

mod check;

mod content;
mod simple;

use std::collections::BTreeMap;

use content::Automaton;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use simple::SimpleType;

use crate::base::{Diagnostic, Error, Result, quoted};
use crate::syntax::{Element, PlaceId, local_name};

#[derive(Deserialize)]
pub(crate) struct XmlSchema {
    /// By prefix. Names are written with these prefixes, whichever a file uses.
    namespaces: BTreeMap<String, String>,
    elements: FxHashMap<String, Declaration>,
    types: FxHashMap<String, SimpleType>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Declaration {
    /// Each attribute with the name of its type.
    attributes: FxHashMap<String, String>,
    required: Vec<String>,
    children: Option<Automaton>,
    /// The type of the element's text, if the element holds text alone.
    text: Option<String>,
    /// Text may stand between its children.
    mixed: bool,
    /// It may also hold elements that `children` does not name.
    open: bool,
    unique: Vec<Unique>,
}

impl Declaration {
    fn child_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.children.iter().flat_map(Automaton::names)
    }
}

/// Among the elements at this path, no two may agree in all of these attributes.
#[derive(Deserialize)]
struct Unique {
    among: Vec<String>,
    by: Vec<String>,
}

/// The kind of every fault against a schema, and the id of the rule that finds those faults.
pub(crate) const SCHEMA: &str = "schema";

/// One thing that the schema rejects.
pub(crate) struct Fault {
    pub(crate) problem: Problem,
    /// Of the element or attribute. For what is missing, that of its owner.
    pub(crate) place: PlaceId,
    /// The name of what is missing: `Child` or `@Attribute`.
    pub(crate) missing: Option<String>,
    /// For a value that is not of its type: the attribute or element that has the value.
    pub(crate) misfit: Option<String>,
    /// The value that the fault is about, unless the schema has no place for it.
    pub(crate) value: Option<String>,
    /// For a message that quotes the file: the words before the first quotation, and the quotation.
    pub(crate) quotation: Option<(String, String)>,
    pub(crate) diagnostic: Diagnostic,
}

impl Fault {
    pub(crate) fn new(problem: Problem, place: PlaceId, text: String) -> Self {
        let diagnostic = Diagnostic::violation(SCHEMA, text);
        Self {
            problem,
            place,
            missing: None,
            misfit: None,
            value: None,
            quotation: None,
            diagnostic,
        }
    }

    /// The lack of a `Child` or an `@Attribute`.
    pub(crate) fn lack(owner: &Element, missing: &str, text: String) -> Self {
        Self {
            missing: Some(missing.to_owned()),
            ..Self::new(Problem::Missing, owner.place, text)
        }
    }

    fn quoting(
        problem: Problem,
        place: PlaceId,
        before: String,
        quotation: &str,
        after: &str,
    ) -> Self {
        let fault = Self::new(
            problem,
            place,
            format!("{before} {}{after}", quoted(quotation)),
        );
        Self {
            quotation: Some((before, quotation.to_owned())),
            ..fault
        }
    }

    pub(crate) fn with_value(self, value: &str) -> Self {
        Self {
            value: Some(value.to_owned()),
            ..self
        }
    }

    pub(crate) fn with_hint(mut self, hint: Option<String>) -> Self {
        self.diagnostic.hints.extend(hint);
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Problem {
    UnknownAttribute,
    /// An element that its parent cannot hold, or not at that place.
    Misplaced,
    Missing,
    TooMany,
    /// An attribute's value or an element's text.
    Value,
    /// A value that must be unique.
    Repeated,
}

impl XmlSchema {
    /// The names of all its elements and attributes, with their prefixes.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let attributes = self
            .elements
            .values()
            .flat_map(|element| element.attributes.keys());
        self.elements.keys().chain(attributes).map(String::as_str)
    }

    /// The name, with its prefix, of the element's attribute that has this local name.
    pub(crate) fn attribute_named(&self, element: &Element, local: &str) -> Option<&str> {
        let names = self.elements.get(&element.name.written)?.attributes.keys();
        names
            .map(String::as_str)
            .find(|name| local_name(name) == local)
    }

    /// The names of the children that the element may have, in their order.
    pub(crate) fn children_of<'a>(
        &'a self,
        element: &Element,
    ) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.elements
            .get(&element.name.written)
            .into_iter()
            .flat_map(Declaration::child_names)
    }

    pub(crate) fn admits(&self, element: &Element, attribute: &str, value: &str) -> bool {
        self.attribute_type(&element.name.written, attribute)
            .is_some_and(|simple| simple.admits(value))
    }

    fn attribute_type(&self, element: &str, attribute: &str) -> Option<&SimpleType> {
        self.types
            .get(self.elements.get(element)?.attributes.get(attribute)?)
    }

    pub(crate) fn from_json(table: &str) -> Result<Self> {
        serde_json::from_str(table)
            .map_err(|error| Error::syntax(format!("an XML schema cannot be read: {error}")))
    }
}
