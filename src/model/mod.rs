//! The model is data. The converter, the shapes and the ontology all work from it, so they cannot
//! disagree.

mod condition;
mod datatype;
mod definitions;
mod inherit;
mod linkml;

pub(crate) mod node;
pub(crate) mod odm;
mod paths;
mod relation;
pub(crate) mod releases;
pub(crate) mod standard;
mod unenforced;
pub(crate) mod usdm;
mod user;
pub(crate) mod xml_standard;

use std::sync::{Arc, OnceLock};

pub(crate) use condition::{Condition, Limit, Operator};
pub(crate) use datatype::Datatype;
pub(crate) use node::{Node, reach, referrers};
use oxrdf::{NamedNode, TermRef};
pub use relation::Relation;
pub(crate) use releases::{RELEASES, Release};
use rustc_hash::FxHashMap;
use standard::Dialect;
pub(crate) use standard::{Standard, StudyKind};
pub(crate) use user::ModelFile;
pub(crate) use xml_standard::XmlStandard;

use crate::base::{Diagnostic, Result};
use crate::rdf::{Graph, TG, TermId, named_node, segment, term_language};
use crate::shacl::Shapes;

/// The name under which a document's root stands in its envelope, whatever key the file uses for
/// the root.
pub(crate) const ROOT_SLOT: &str = "@root";

/// A standard's classes and attributes. Clones are cheap.
///
/// ```
/// let model = trialgraph::Model::built_in("odm2")?;
/// assert_eq!(model.name(), "odm2");
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Model(pub(crate) Arc<Schema>);

impl Model {
    /// The model's short name, such as `usdm-4`.
    pub fn name(&self) -> &str {
        &self.0.name
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClassId(pub(crate) usize);

#[derive(Debug)]
pub(crate) struct Schema {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) prefixes: Vec<(String, String)>,
    pub(crate) dialect: &'static Dialect,
    /// The model's classes, then the document class.
    pub(crate) classes: Vec<Class>,
    pub(crate) enumerations: Vec<Enumeration>,
    pub(crate) root: Option<ClassId>,
    /// The shapes of each class and then those of the remarks, which `generate/` makes on first use.
    pub(crate) compiled_shapes: OnceLock<Vec<OnceLock<Result<Shapes>>>>,
    /// Those that its files define terms in.
    pub(crate) namespaces: Vec<String>,
    /// The files of a user's model, imports included, so that a store can keep the model. Empty for
    /// a built-in model.
    pub(crate) files: Vec<ModelFile>,
    paths: Vec<std::path::PathBuf>,
    diagnostics: Vec<Diagnostic>,
    by_name: FxHashMap<String, ClassId>,
    by_iri: FxHashMap<String, ClassId>,
}

#[derive(Debug)]
pub(crate) struct Class {
    pub(crate) name: String,
    pub(crate) iri: NamedNode,
    pub(crate) title: Option<String>,
    /// Neither abstract nor a mixin.
    pub(crate) is_concrete: bool,
    pub(crate) parents: Vec<ClassId>,
    /// The class itself, then its ancestors, nearest first.
    pub(crate) lineage: Vec<ClassId>,
    /// Own and inherited.
    pub(crate) slots: Vec<Arc<Slot>>,
    /// Its own, without those of its ancestors.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) mappings: Vec<(Relation, NamedNode)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Slot {
    /// Its key in JSON.
    pub(crate) name: String,
    /// Its name in the schema, where that is another.
    pub(crate) schema_name: Option<String>,
    pub(crate) iri: NamedNode,
    pub(crate) title: Option<String>,
    /// The class that gave the slot this form, by `attributes` or by `slot_usage`.
    pub(crate) defined_in: ClassId,
    pub(crate) is_identifier: bool,
    /// The slot's value need only tell an object from the other objects in the same list: LinkML's
    /// `key`.
    pub(crate) is_key: bool,
    pub(crate) multivalued: bool,
    /// Without this, `min` holds only if there is any value.
    pub(crate) required: bool,
    pub(crate) min: usize,
    pub(crate) max: Option<usize>,
    /// Objects are written in place, not referred to by id.
    pub(crate) inlined: bool,
    /// Its objects are written as one object, with their identifiers as its keys.
    pub(crate) is_dictionary: bool,
    /// What each value must meet, besides being in a range.
    pub(crate) conditions: Vec<Condition>,
    /// As declared. Empty for a slot that takes anything.
    pub(crate) ranges: Vec<Range>,
    /// The concrete classes that the ranges allow, each declared one before its descendants.
    pub(crate) classes: Vec<ClassId>,
    /// Text here may be given in several languages, as an object of this class.
    pub(crate) translated: Option<ClassId>,
    pub(crate) mappings: Vec<(Relation, NamedNode)>,
}

/// How a dictionary writes one of its objects.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EntryForm {
    /// With its identifier again.
    Whole,
    WithoutKey,
    /// As the value of its [`Class::value_slot`].
    Value,
    Null,
}

impl EntryForm {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Whole => "whole",
            Self::WithoutKey => "without key",
            Self::Value => "value",
            Self::Null => "null",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Whole, Self::WithoutKey, Self::Value, Self::Null]
            .into_iter()
            .find(|form| form.name() == name)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Range {
    Literal(Datatype),
    Enumeration(usize),
    Class(ClassId),
}

#[derive(Debug)]
pub(crate) struct Enumeration {
    pub(crate) name: String,
    pub(crate) iri: NamedNode,
    /// Each value with its meaning.
    pub(crate) values: Vec<(String, Option<NamedNode>)>,
}

impl std::ops::Index<ClassId> for Schema {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0]
    }
}

impl Schema {
    pub(crate) fn is_built_in(&self) -> bool {
        self.files.is_empty()
    }

    /// False for the model of a graph from outside.
    pub(crate) fn has_classes(&self) -> bool {
        self.class_ids().next().is_some()
    }

    pub(crate) fn iri(&self) -> NamedNode {
        named_node(format!("{TG}model:{}", segment(&self.name)))
    }

    /// Whether the slot's values belong in a list even when there is a single value.
    pub(crate) fn wants_list(&self, slot: &Slot) -> bool {
        slot.multivalued
            && slot.name != ROOT_SLOT
            && !self.dialect.one_or_many.contains(&slot.name.as_str())
    }

    /// The slots that the class itself defines or refines.
    pub(crate) fn own_slots(&self, class: ClassId) -> impl Iterator<Item = &Slot> {
        self[class]
            .each_slot()
            .filter(move |slot| slot.defined_in == class)
    }

    pub(crate) fn class_named(&self, name: &str) -> Option<ClassId> {
        self.by_name.get(name).copied()
    }

    pub(crate) fn class_with_iri(&self, iri: &str) -> Option<ClassId> {
        self.by_iri.get(iri).copied()
    }

    pub(crate) fn class_of(&self, graph: &Graph, node: TermId) -> Option<ClassId> {
        graph.types(node).find_map(|iri| self.class_with_iri(iri))
    }

    /// The slots of a node's class.
    pub(crate) fn slots_of(&self, graph: &Graph, node: TermId) -> impl Iterator<Item = &Slot> {
        self.class_of(graph, node)
            .into_iter()
            .flat_map(|class| self[class].each_slot())
    }

    /// The class of the node that stands for a whole file. The class is trialgraph's, not the
    /// standard's.
    pub(crate) fn document(&self) -> ClassId {
        ClassId(self.classes.len() - 1)
    }

    /// The standard's classes.
    pub(crate) fn class_ids(&self) -> impl Iterator<Item = ClassId> + Clone + use<> {
        (0..self.document().0).map(ClassId)
    }

    pub(crate) fn is_a(&self, class: ClassId, ancestor: &str) -> bool {
        self[class]
            .lineage
            .iter()
            .any(|id| self[*id].name == ancestor)
    }

    /// The concrete classes that are `class` or descend from it, `class` first.
    pub(crate) fn concrete(&self, class: ClassId) -> Vec<ClassId> {
        concrete(&self.classes, class)
    }
}

fn concrete(classes: &[Class], ancestor: ClassId) -> Vec<ClassId> {
    let mut found: Vec<_> = (0..classes.len())
        .filter(|id| classes[*id].is_concrete && classes[*id].lineage.contains(&ancestor))
        .map(ClassId)
        .collect();
    found.sort_by_key(|id| *id != ancestor);
    found
}

impl Class {
    fn each_slot(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().map(Arc::as_ref)
    }

    pub(crate) fn slot(&self, name: &str) -> Option<&Slot> {
        self.each_slot().find(|slot| slot.name == name)
    }

    /// A slot by the name that the schema gives it, which an alias does not change.
    pub(crate) fn slot_declared_as(&self, name: &str) -> Option<&Slot> {
        let name = definitions::underscored(name);
        self.each_slot()
            .find(|slot| *slot.schema_name.as_ref().unwrap_or(&slot.name) == name)
    }

    /// The slot that a dictionary's entry fills when the entry is a plain value: the only slot
    /// besides the identifier, or else the only required slot.
    pub(crate) fn value_slot(&self) -> Option<&Slot> {
        let mut others: Vec<_> = self
            .each_slot()
            .filter(|slot| !slot.is_identifier)
            .collect();
        if others.len() > 1 {
            others.retain(|slot| slot.required);
        }
        if let [only] = others[..] {
            Some(only)
        } else {
            None
        }
    }

    pub(crate) fn slot_with_iri(&self, iri: &str) -> Option<&Slot> {
        self.each_slot().find(|slot| slot.iri.as_str() == iri)
    }

    pub(crate) fn identifier(&self) -> Option<&Slot> {
        self.each_slot().find(|slot| slot.is_identifier)
    }

    /// The IRI of one of the class's attributes, as the subject of a mapping.
    pub(crate) fn attribute_iri(&self, slot: &Slot) -> NamedNode {
        named_node([self.iri.as_str(), "/", &segment(&slot.name)].concat())
    }
}

impl Slot {
    /// Whether these distinct values are more than the slot takes. The translations of a text are
    /// one value.
    pub(crate) fn has_too_many(&self, values: &[TermRef<'_>]) -> bool {
        let translations = || {
            self.translated.is_some() && values.iter().all(|value| term_language(*value).is_some())
        };
        self.max.is_some_and(|max| values.len() > max) && !translations()
    }

    pub(crate) fn takes_text(&self) -> bool {
        self.ranges.contains(&Range::Literal(Datatype::String))
    }
}

impl Enumeration {
    pub(crate) fn value_iri(&self, value: &str) -> NamedNode {
        named_node(format!("{}/{}", self.iri.as_str(), segment(value)))
    }
}
