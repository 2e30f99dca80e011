//! A JSON-LD context: prefixes, and short names for classes and properties.

use indexmap::IndexMap;
use oxrdf::NamedNodeRef;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use crate::base::{Error, Result};
use crate::rdf::vocabulary::split;

/// What a plain string means as the value of a property.
#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) enum Coercion {
    #[default]
    None,
    Node,
    Datatype(NamedNodeRef<'static>),
}

#[derive(Clone, Copy, PartialEq, Default)]
pub(crate) struct TermDefinition {
    pub(crate) coercion: Coercion,
    /// Even a single value stands in an array.
    pub(crate) is_set: bool,
    /// The objects belong to the subject, and so are written inside the subject.
    pub(crate) holds_objects: bool,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Context {
    prefixes: IndexMap<String, String>,
    /// For each IRI, its name and its definition.
    terms: IndexMap<String, (String, TermDefinition)>,
    names: FxHashSet<String>,
}

impl Context {
    pub(crate) fn new(prefixes: &[(&str, &str)]) -> Self {
        let mut context = Self::default();
        for &(prefix, namespace) in prefixes {
            context
                .prefixes
                .insert(prefix.to_owned(), namespace.to_owned());
            context.names.insert(prefix.to_owned());
        }
        context
    }

    /// Gives an IRI a name. If the name is taken, or is no plain word, the IRI goes by its CURIE.
    pub(crate) fn define(&mut self, name: &str, iri: &str, definition: TermDefinition) {
        let is_word = name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !self.terms.contains_key(iri) && is_word && self.names.insert(name.to_owned()) {
            self.terms
                .insert(iri.to_owned(), (name.to_owned(), definition));
        } else {
            self.define_curie(iri, definition);
        }
    }

    pub(crate) fn define_curie(&mut self, iri: &str, definition: TermDefinition) {
        let name = self.curie(iri).unwrap_or_else(|| iri.to_owned());
        self.terms
            .entry(iri.to_owned())
            .or_insert((name, definition));
    }

    fn curie(&self, iri: &str) -> Option<String> {
        let prefixes = self
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
        let (prefix, local) = split(iri, prefixes).filter(|(_, local)| !local.starts_with("//"))?;
        Some(format!("{prefix}:{local}"))
    }

    /// The IRI in full. JSON-LD has no way to write an IRI whose scheme is one of the prefixes.
    pub(super) fn whole(&self, iri: &str) -> Result<String> {
        match iri.split_once(':') {
            Some((scheme, rest))
                if self.prefixes.contains_key(scheme) && !rest.starts_with("//") =>
            {
                let message = format!(
                    "JSON-LD would read the IRI <{iri}> as a name with the prefix {scheme}:"
                );
                Err(Error::input(message).with_hint("any other format can hold it"))
            }
            _ => Ok(iri.to_owned()),
        }
    }

    pub(super) fn shortened(&self, iri: &str) -> Result<String> {
        self.curie(iri).map_or_else(|| self.whole(iri), Ok)
    }

    /// The name and the definition of a class or a property.
    pub(super) fn term(&self, iri: &str) -> Result<(String, TermDefinition)> {
        match self.terms.get(iri) {
            Some(term) => Ok(term.clone()),
            None => Ok((self.shortened(iri)?, TermDefinition::default())),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let curie = |iri: &str| self.curie(iri).unwrap_or_else(|| iri.to_owned());
        let prefixes = self
            .prefixes
            .iter()
            .map(|(prefix, namespace)| (prefix.clone(), json!(namespace)));
        let terms = self.terms.iter().map(|(iri, (name, definition))| {
            let mut parts = json!({ "@id": curie(iri) });
            match definition.coercion {
                Coercion::None => {}
                Coercion::Node => parts["@type"] = json!("@id"),
                Coercion::Datatype(datatype) => parts["@type"] = json!(curie(datatype.as_str())),
            }
            if definition.is_set {
                parts["@container"] = json!("@set");
            }
            // JSON-LD takes a name that is defined by a plain string for a prefix too, and a property
            // could have the name of an IRI's scheme, such as `urn` or `tel`.
            (name.clone(), parts)
        });
        Map::from_iter(prefixes.chain(terms)).into()
    }
}
