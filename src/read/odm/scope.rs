//! The OIDs that one MetaDataVersion can refer to, and what the elements that they name become.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rdf::iri::xml_name;
use crate::syntax::{Element, Name};

/// Elements that become objects of ODM2, with their classes.
const CLASSES: [(&str, &str); 18] = [
    ("MetaDataVersion", "MetaDataVersion"),
    ("ItemGroupDef", "ItemGroup"),
    ("FormDef", "ItemGroup"),
    ("ValueListDef", "ItemGroup"),
    ("ItemDef", "Item"),
    ("CodeList", "CodeList"),
    ("MethodDef", "Method"),
    ("ComputationMethod", "Method"),
    ("ConditionDef", "Condition"),
    ("WhereClauseDef", "WhereClause"),
    ("CommentDef", "Comment"),
    ("Standard", "Standard"),
    ("leaf", "DocumentReference"),
    ("ResultDisplay", "Display"),
    ("AnalysisResult", "Analysis"),
    ("AnalysisResults", "Analysis"),
    ("User", "User"),
    ("Organization", "Organization"),
];

#[derive(Debug, Clone)]
pub(super) struct Target {
    /// The element's name.
    element: String,
    /// A class of ODM2, or the IRI of an element that stays as it is.
    pub(super) class: Arc<str>,
    /// Its id in the graph.
    pub(super) oid: String,
    /// A vendor gave the OID to several such elements, so the OID identifies no element.
    is_ambiguous: bool,
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    targets: FxHashMap<String, Vec<Target>>,
    /// What is defined outside the MetaDataVersion. All the versions of a file share it.
    outer: Option<Rc<Self>>,
    made_up: FxHashSet<String>,
    counters: FxHashMap<String, usize>,
}

/// The class that an element becomes. ODM 1.3 has no Organization, and gives its sites and sponsors
/// as Location.
pub(super) fn class_of(element: &Element, parent: &Element) -> Option<&'static str> {
    if element.is("Location") && !element.name.namespace.ends_with("v2.0") {
        return parent.is("AdminData").then_some("Organization");
    }
    let holders = [
        "MetaDataVersion",
        "Study",
        "Standards",
        "AnalysisResultDisplays",
        "ResultDisplay",
        "AdminData",
    ];
    let is_defined_here = element.is("leaf") && parent.is("ItemGroupDef")
        || holders.iter().any(|holder| parent.is(holder));
    CLASSES
        .iter()
        .find(|(name, _)| is_defined_here && element.is(name))
        .map(|(_, class)| *class)
}

/// A name as the IRI of a class or a property.
pub(super) fn iri(name: &Name) -> Arc<str> {
    name.iri
        .get_or_init(|| xml_name(&name.namespace, &name.local).into())
        .clone()
}

impl Scope {
    pub(super) fn within(outer: Rc<Self>) -> Self {
        Self {
            outer: Some(outer),
            ..Self::default()
        }
    }

    fn targets_with_oid(&self, oid: &str) -> Option<&Vec<Target>> {
        self.targets
            .get(oid)
            .or_else(|| self.outer.as_ref()?.targets_with_oid(oid))
    }

    /// Adds what is defined within `parent`, without going into a MetaDataVersion.
    pub(super) fn add_within(&mut self, parent: &Element) {
        for element in &parent.children {
            if let Some(oid) = element.oid() {
                let class = class_of(element, parent).map_or_else(|| iri(&element.name), Arc::from);
                self.add(element, oid, class);
            }
            if !element.is("MetaDataVersion") {
                self.add_within(element);
            }
        }
    }

    fn add(&mut self, element: &Element, oid: &str, class: Arc<str>) {
        let name = &*element.name.local;
        let outside = || self.outer.as_ref()?.targets.get(oid).cloned();
        let same_oid = self
            .targets
            .entry(oid.to_owned())
            .or_insert_with(|| outside().unwrap_or_default());
        if let Some(same) = same_oid
            .iter_mut()
            .find(|other| other.element == name && other.class == class)
        {
            same.is_ambiguous = !element.name.is_standard;
            return;
        }
        // A form and a group may share an OID, but both become an ItemGroup.
        let clashes = same_oid.iter().any(|other| other.class == class);
        let id = if clashes {
            self.fresh(&format!("{name}.{oid}"))
        } else {
            oid.to_owned()
        };
        self.targets
            .entry(oid.to_owned())
            .or_default()
            .push(Target {
                element: name.to_owned(),
                class,
                oid: id,
                is_ambiguous: false,
            });
    }

    pub(super) fn forget(&mut self, element: &str) {
        for same_oid in self.targets.values_mut() {
            same_oid.retain(|target| target.element != element);
        }
    }

    /// What an OID names among these kinds of element, or among all elements if `elements` is
    /// empty.
    pub(super) fn find(&self, oid: &str, elements: &[&str]) -> Option<&Target> {
        let mut same_oid = self
            .targets_with_oid(oid)?
            .iter()
            .filter(|target| !target.is_ambiguous);
        if elements.is_empty() {
            return same_oid.next().xor(same_oid.next());
        }
        elements.iter().find_map(|name| {
            same_oid
                .clone()
                .find(|target| target.element.eq_ignore_ascii_case(name))
        })
    }

    /// The id in the graph of what an element's attribute names, among the elements of one kind.
    pub(super) fn target(&self, element: &Element, attribute: &str, kind: &str) -> Option<&str> {
        Some(&self.find(element.get(attribute)?, &[kind])?.oid)
    }

    /// The id that an element has in the graph.
    pub(super) fn id_of(&self, element: &Element) -> Option<&str> {
        self.find(element.oid()?, &[&element.name.local])
            .map(|target| target.oid.as_str())
    }

    /// An id that nothing else has, for an object that has no id in the file.
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let mut oid = wanted.to_owned();
        let is_made_up_outside = |oid: &str| {
            self.outer
                .as_ref()
                .is_some_and(|outer| outer.made_up.contains(oid))
        };
        while self.targets_with_oid(&oid).is_some()
            || is_made_up_outside(&oid)
            || !self.made_up.insert(oid.clone())
        {
            let number = self
                .counters
                .entry(wanted.to_owned())
                .and_modify(|number| *number += 1)
                .or_insert(2);
            oid = format!("{wanted}.{number}");
        }
        oid
    }
}
