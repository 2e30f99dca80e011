//! Checks XML against a W3C XML Schema that `xtask` has flattened into a table.
//!
//! The table has one entry for each element's name, which is all that the standards' schemas need.
//! The importer refuses a schema that needs more.

mod allowed;

mod check;
mod children;
mod content;
mod simple;

use std::collections::BTreeMap;

use content::ContentModel;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use simple::SimpleType;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};

#[derive(Debug, Deserialize)]
pub(crate) struct XmlSchema {
    /// By prefix. Names are written with these prefixes, whichever a file uses.
    namespaces: BTreeMap<String, String>,
    elements: FxHashMap<String, Declaration>,
    types: FxHashMap<String, SimpleType>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Declaration {
    /// Each attribute with the name of its type.
    attributes: FxHashMap<String, String>,
    required: Vec<String>,
    children: Option<ContentModel>,
    /// The type of the element's text, if the element holds text alone.
    text: Option<String>,
    /// Text may stand between its children.
    mixed: bool,
    /// It may also hold elements that `children` does not name.
    open: bool,
    unique: Vec<Unique>,
}

/// Among the elements at this path, no two may agree in all of these attributes.
#[derive(Debug, Deserialize)]
struct Unique {
    among: Vec<String>,
    by: Vec<String>,
}

/// The kind of every fault against a schema, and the id of the rule that finds those faults.
pub(crate) const SCHEMA: &str = "schema";

/// One thing that the schema rejects.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) problem: Problem,
    /// Where the element or attribute starts in the text. For what is missing, its owner.
    pub(crate) offset: usize,
    /// The name of what is missing: `Child` or `@Attribute`.
    pub(crate) missing: Option<String>,
    /// For a value that is not of its type: the attribute or element that has the value, and the
    /// value.
    pub(crate) misfit: Option<(String, String)>,
    pub(crate) diagnostic: Diagnostic,
}

impl Fault {
    pub(crate) fn new(problem: Problem, offset: usize, text: String) -> Self {
        Self {
            problem,
            offset,
            missing: None,
            misfit: None,
            diagnostic: Diagnostic::violation(SCHEMA, text),
        }
    }

    pub(crate) fn with_hint(mut self, hint: Option<String>) -> Self {
        self.diagnostic.hints.extend(hint);
        self
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

    pub(crate) fn from_json(table: &str) -> Result<Self> {
        serde_json::from_str(table)
            .map_err(|error| Error::syntax(format!("an XML schema cannot be read: {error}")))
    }
}
