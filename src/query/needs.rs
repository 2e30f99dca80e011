//! The part of the studies that a dataset holds. Most queries name a few properties, and reading only those
//! saves most of the time.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNodeRef, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Query;
use super::columns::canonical;

#[derive(Debug, Clone, Default)]
pub(crate) struct Needs {
    /// `None` for all properties.
    properties: Option<FxHashSet<String>>,
    /// The properties of which only the triples with certain objects are needed, with those objects.
    pub(super) objects: FxHashMap<String, Vec<Term>>,
    /// If only the part of a study around a value is needed: that value.
    pub(super) around: Option<String>,
    /// Whether the links are to be worked out, for which each study's outline is needed.
    pub(crate) outline: bool,
}

impl Needs {
    pub(crate) fn all() -> Self {
        Self {
            outline: true,
            ..Self::default()
        }
    }

    /// The least that gives the right answer to this query, and to no other.
    pub(crate) fn of(query: &Query) -> Self {
        let mut needs = Self::properties_of(query);
        needs.around = query.around.clone();
        needs.outline &= needs.around.is_none();
        if query.footprint.everything {
            return needs;
        }
        for (property, objects) in &query.footprint.objects {
            // A node may have the class that the query names only by inference from another class.
            if let Some(objects) = objects
                && !(query.infers && *property == rdf::TYPE)
            {
                let normal =
                    |object: &Term| canonical(object.as_ref()).unwrap_or_else(|| object.clone());
                needs.objects.insert(
                    property.as_str().to_owned(),
                    objects.iter().map(normal).collect(),
                );
            }
        }
        needs
    }

    /// All the triples with the query's properties, which serve later queries too.
    pub(crate) fn properties_of(query: &Query) -> Self {
        if query.footprint.everything {
            return Self::all();
        }
        let named = query.footprint.properties.iter();
        Self {
            properties: Some(named.map(|iri| iri.as_str().to_owned()).collect()),
            outline: query.reads_links(),
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.outline |= other.outline;
        match (&mut self.properties, &other.properties) {
            (Some(own), Some(more)) => own.extend(more.iter().cloned()),
            _ => self.properties = None,
        }
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        match (&self.properties, &other.properties) {
            (Some(own), Some(asked)) => own.is_superset(asked),
            (own, _) => own.is_none(),
        }
    }

    pub(crate) fn has(&self, property: NamedNodeRef<'_>) -> bool {
        self.properties
            .as_ref()
            .is_none_or(|only| only.contains(property.as_str()))
    }
}
