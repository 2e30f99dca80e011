//! The structure check: runs a model's shapes, and gives each kind of fault the id of CDISC's rule for it.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::Severity::{self, Violation, Warning};
use super::catalog::{CORE, Check, Rule};
use super::engine::{Data, Outcome, Shapes};
use crate::export::nested::NestedGraph;
use crate::graph::Graph;
use crate::model::{Class, ClassId, Schema, Slot};
use crate::remarks::REMARKS;
use crate::{Error, Result, shapes};

const KINDS: [(&str, Severity, &str); 8] = [
    ("required", Violation, "A required attribute must have a value."),
    ("too-many", Violation, "An attribute must have no more values than the model allows."),
    ("datatype", Violation, "A value must have the attribute's type."),
    ("enumeration", Violation, "A value must be one of its enumeration's."),
    ("wrong-class", Violation, "An object must be of a class that its attribute takes."),
    ("dangling-reference", Violation, "A reference must name an object."),
    ("wrong-class-reference", Violation, "A reference must name an object of a class that its attribute takes."),
    ("unknown-key", Warning, "An object should have only the attributes of its class."),
];

const CDISC_IDS: [(&str, &[&str]); 5] = [
    (
        "DDF00081",
        &[
            "wrong-class",
            "dangling-reference",
            "wrong-class-reference",
            "unknown-class",
            "unexpected-reference",
            "unexpected-object",
        ],
    ),
    ("DDF00082", &["datatype", "not-text"]),
    ("DDF00083", &["conflicting-id", "shared-id"]),
    ("DDF00125", &["required", "unknown-key"]),
    ("DDF00126", &["too-many", "not-a-list", "unexpected-list"]),
];
/// A required list that is empty breaks the rule on cardinality, not the one on presence.
const EMPTY_LIST: &str = "DDF00126";
/// References that have a rule of their own.
const REFERENCE_RULES: [(&str, &str, &str); 3] = [
    ("DDF00091", "Condition", "appliesToIds"),
    ("DDF00114", "Condition", "contextIds"),
    ("DDF00212", "ProductOrganizationRole", "appliesToIds"),
];

/// A model's shapes, each class's read when a graph first has a node of it.
#[derive(Debug)]
pub(crate) struct ShapeCache {
    classes: Vec<OnceLock<Result<Shapes>>>,
    remarks: OnceLock<Result<Shapes>>,
}

impl ShapeCache {
    pub(crate) fn new(classes: usize) -> Self {
        Self { classes: (0..classes).map(|_| OnceLock::new()).collect(), remarks: OnceLock::new() }
    }

    /// The shapes of a class, or those of the remarks.
    fn get(&self, schema: &Schema, class: Option<ClassId>) -> Result<&Shapes> {
        let shapes = class.map_or(&self.remarks, |class| &self.classes[class.0]).get_or_init(|| {
            let mut graph = NestedGraph::default();
            match class {
                Some(class) => shapes::add_class(&mut graph, schema, class),
                None => shapes::add_remarks(&mut graph, schema),
            }
            Shapes::generated(&graph)
        });
        shapes.as_ref().map_err(Error::clone)
    }
}

/// The shapes of the classes that the graph has. The others have no focus nodes, and are not even read.
pub(super) fn shapes_for<'a>(schema: &'a Schema, graph: &Graph) -> Result<Vec<&'a Shapes>> {
    let is_present = |class: &ClassId| schema[*class].is_concrete && graph.id(&schema[*class].iri).is_some();
    let wanted: Vec<_> = (0..schema.classes.len()).map(ClassId).filter(is_present).map(Some).chain([None]).collect();
    wanted.par_iter().map(|class| schema.shapes.get(schema, *class)).collect()
}

pub(super) fn run(shapes: &[&Shapes], data: &Data) -> Vec<Outcome> {
    shapes
        .par_iter()
        .flat_map_iter(|shapes| shapes.run(data, |_| true))
        .flat_map_iter(|(_, outcomes)| outcomes)
        .collect()
}

/// The id that a fault of this kind is reported under.
pub(crate) fn rule_id(schema: &Schema, kind: &'static str, place: Option<(&Class, &Slot)>) -> &'static str {
    let own_rule = |(class, slot): (&Class, &Slot)| match kind {
        "required" => slot.multivalued.then_some(EMPTY_LIST),
        "dangling-reference" | "wrong-class-reference" => REFERENCE_RULES
            .iter()
            .find(|(_, owner, name)| class.name == *owner && slot.name == *name)
            .map(|(id, ..)| *id),
        _ => None,
    };
    let general = || CDISC_IDS.iter().find(|(_, kinds)| kinds.contains(&kind)).map(|(id, _)| *id);
    place.and_then(own_rule).or_else(general).filter(|_| schema.dialect.strict).unwrap_or(kind)
}

/// Each rule with the kind of fault that it finds, and the class that it needs to apply, if it is about one.
pub(super) fn rules(schema: &Schema) -> Vec<(Rule, &'static str, Option<ClassId>)> {
    let remarks = REMARKS.iter().filter(|remark| KINDS.iter().all(|(kind, ..)| *kind != remark.rule));
    let kinds = KINDS.into_iter().chain(remarks.map(|remark| (remark.rule, remark.severity(schema), remark.message)));
    let can_occur = |kind: &str| match kind {
        "enumeration" | "reference-by-name" | "bad-language" => !schema.dialect.strict,
        "unexpected-object" => schema.dialect.strict,
        _ => true,
    };
    let general = kinds.filter(|(kind, ..)| can_occur(kind)).map(|(kind, severity, text)| {
        (Rule::new(rule_id(schema, kind, None), severity, Check::Structure, CORE, text), kind, None)
    });
    let own = REFERENCE_RULES.iter().filter(|_| schema.dialect.strict).filter_map(|(id, class, name)| {
        let class = schema.class_named(class)?;
        let text = format!(
            "{}.{name} must name {}.",
            schema[class].name,
            shapes::of_what_kind(schema, schema[class].slot(name)?)
        );
        Some((Rule::new(id, Violation, Check::Structure, CORE, &text), "dangling-reference", Some(class)))
    });
    general.chain(own).collect()
}
