//! The structure check: runs a model's shapes, and gives each kind of fault the id of CDISC's rule
//! for it.

use rayon::prelude::*;

use super::Counts;
use super::Severity::{Violation, Warning};
use super::catalog::{CORE, Check, Rule, RuleStatus};
use super::run::{Found, Run};
use crate::base::Result;
use crate::generate::remarks::REMARKS;
use crate::generate::wording::of_what_kind;
use crate::generate::{conditions, shapes};
use crate::model::standard::rule_id;
use crate::model::{ClassId, Schema, Standard};
use crate::rdf::Graph;
use crate::shacl::{Data, Outcome};
use crate::study::Study;

const KINDS: [(&str, &str); 8] = [
    ("required", "A required attribute must have a value."),
    (
        "too-many",
        "An attribute must have no more values than the model allows.",
    ),
    ("datatype", "A value must have the attribute's type."),
    ("enumeration", "A value must be one of its enumeration's."),
    (
        "wrong-class",
        "An object must be of a class that its attribute takes.",
    ),
    ("dangling-reference", "A reference must name an object."),
    (
        "wrong-class-reference",
        "A reference must name an object of a class that its attribute takes.",
    ),
    (
        "unknown-key",
        "An object should have only the attributes of its class.",
    ),
];

/// Runs the shapes of the classes that the graph has. The others have no focus nodes, and are not
/// even generated.
fn run(schema: &Schema, graph: &Graph, data: &Data<'_>) -> Result<Vec<Outcome>> {
    let is_present =
        |class: &ClassId| schema[*class].is_concrete && graph.id(&schema[*class].iri).is_some();
    // Unlike `class_ids`, this has the document's own class.
    let classes = (0..schema.classes.len()).map(ClassId);
    let wanted = Vec::from_iter(classes.filter(is_present).map(Some).chain([None]));
    let run_class = |class| {
        let shapes = shapes::shapes_of(schema, class)?;
        let (validation, mut outcomes) = (shapes.on(data), Vec::new());
        for &root in shapes.roots() {
            outcomes.extend(validation.run(root)?.unwrap_or_default());
        }
        Ok(outcomes)
    };
    let outcomes: Vec<_> = wanted
        .into_par_iter()
        .map(run_class)
        .collect::<Result<_>>()?;
    Ok(outcomes.into_iter().flatten().collect())
}

impl Run<'_> {
    pub(super) fn structure(&self) -> Result<Found> {
        let mut found = Found::default();
        if self.has(Check::Structure) {
            found.faults.extend(
                run(self.schema, self.graph, &self.data)?
                    .into_iter()
                    .map(Into::into),
            );
        }
        if self.schema.has_classes() {
            for (rule, kind, class) in rules(self.schema) {
                let runs = self.runs(&rule) && !self.validator.skips(kind);
                let applies =
                    class.is_none_or(|class| self.graph.id(&self.schema[class].iri).is_some());
                found
                    .rules
                    .push((rule, RuleStatus::before_findings(runs, applies)));
            }
        }
        Ok(found)
    }
}

/// The nodes that have a class of the model, apart from the document's own. Without a model, all
/// subjects.
pub(crate) fn node_count(schema: &Schema, graph: &Graph) -> usize {
    let is_counted = |node: &&_| {
        schema
            .class_of(graph, **node)
            .map_or(!schema.has_classes(), |class| class != schema.document())
    };
    graph.subjects().iter().filter(is_counted).count()
}

/// How many nodes there are and how many faults of structure, without putting those in words.
pub(crate) fn structure_counts(study: &Study) -> Counts {
    let whole = study.whole();
    let (schema, graph, mut counts) = (&study.model.0, &whole.graph, Counts::default());
    if schema.has_classes() {
        counts.nodes = node_count(schema, graph);
    }
    match run(schema, graph, &Data::new(graph)) {
        Ok(outcomes) => {
            counts.violations = outcomes
                .iter()
                .filter(|outcome| outcome.severity() == Violation)
                .count();
            counts.warnings = outcomes.len() - counts.violations;
        }
        // Shapes that cannot be run must not read as a clean study.
        Err(_) => counts.violations = 1,
    }
    counts
}

/// Each kind of fault of structure.
pub(super) fn kinds() -> impl Iterator<Item = &'static str> {
    let described = KINDS
        .into_iter()
        .chain(conditions::KINDS)
        .map(|(kind, _)| kind);
    described.chain(REMARKS.iter().map(|remark| remark.rule))
}

/// Each rule with the kind of fault that it finds. A rule about a single class also comes with that
/// class.
pub(super) fn rules(schema: &Schema) -> Vec<(Rule, &'static str, Option<ClassId>)> {
    let (standard, mut rules) = (Standard::of(schema), Vec::new());
    let mut add = |kind, severity, text| {
        if !schema.is_built_in() || !standard.lacks_findings.contains(&kind) {
            let rule = Rule::new(
                rule_id(schema, kind, None),
                severity,
                Check::Structure,
                CORE,
                text,
            );
            rules.push((rule, kind, None));
        }
    };
    for (kind, text) in KINDS {
        add(
            kind,
            if kind == "unknown-key" {
                Warning
            } else {
                Violation
            },
            text,
        );
    }
    for remark in REMARKS {
        if KINDS.iter().all(|(kind, _)| *kind != remark.rule) {
            add(remark.rule, remark.severity(schema), remark.message);
        }
    }
    if !schema.is_built_in() {
        for (kind, text) in conditions::KINDS {
            add(kind, Violation, text);
        }
    }
    for (id, owner, name) in standard.rule_ids.references {
        if let Some(class) = schema.class_named(owner)
            && let Some(slot) = schema[class].slot(name)
        {
            let text = format!("{owner}.{name} must name {}.", of_what_kind(schema, slot));
            let rule = Rule::new(id, Violation, Check::Structure, CORE, &text);
            rules.push((rule, "dangling-reference", Some(class)));
        }
    }
    rules
}
