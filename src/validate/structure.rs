//! The structure check: runs a model's shapes, and gives each kind of fault the id of CDISC's rule
//! for it.

use rayon::prelude::*;

use super::Counts;
use super::Severity::{self, Violation, Warning};
use super::catalog::{CORE, Check, Rule};
use crate::base::error::Result;
use crate::generate::remarks::REMARKS;
use crate::generate::wording::of_what_kind;
use crate::generate::{compiled, conditions};
use crate::model::standard::{Standard, rule_id};
use crate::model::{ClassId, Schema};
use crate::rdf::graph::Graph;
use crate::shacl::{Data, Outcome};

const KINDS: [(&str, Severity, &str); 8] = [
    (
        "required",
        Violation,
        "A required attribute must have a value.",
    ),
    (
        "too-many",
        Violation,
        "An attribute must have no more values than the model allows.",
    ),
    (
        "datatype",
        Violation,
        "A value must have the attribute's type.",
    ),
    (
        "enumeration",
        Violation,
        "A value must be one of its enumeration's.",
    ),
    (
        "wrong-class",
        Violation,
        "An object must be of a class that its attribute takes.",
    ),
    (
        "dangling-reference",
        Violation,
        "A reference must name an object.",
    ),
    (
        "wrong-class-reference",
        Violation,
        "A reference must name an object of a class that its attribute takes.",
    ),
    (
        "unknown-key",
        Warning,
        "An object should have only the attributes of its class.",
    ),
];

/// Runs the shapes of the classes that the graph has. The others have no focus nodes, and are not
/// even generated.
pub(super) fn run(schema: &Schema, graph: &Graph, data: &Data<'_>) -> Result<Vec<Outcome>> {
    let is_present =
        |class: &ClassId| schema[*class].is_concrete && graph.id(&schema[*class].iri).is_some();
    let wanted: Vec<_> = (0..schema.classes.len())
        .map(ClassId)
        .filter(is_present)
        .map(Some)
        .chain([None])
        .collect();
    let run_class = |class: &Option<ClassId>| {
        let shapes = compiled::shapes_of(schema, *class)?;
        let validation = shapes.on(data);
        shapes
            .roots()
            .iter()
            .filter_map(|root| validation.run(*root).transpose())
            .collect()
    };
    let outcomes: Vec<Vec<Vec<Outcome>>> =
        wanted.par_iter().map(run_class).collect::<Result<_>>()?;
    Ok(outcomes.into_iter().flatten().flatten().collect())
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

pub(super) fn counts(schema: &Schema, graph: &Graph) -> Counts {
    let nodes = if schema.has_classes() {
        node_count(schema, graph)
    } else {
        0
    };
    // Shapes that cannot be run must not read as a clean study.
    let Ok(outcomes) = run(schema, graph, &Data::new(graph)) else {
        return Counts {
            nodes,
            violations: 1,
            warnings: 0,
        };
    };
    let violations = outcomes
        .iter()
        .filter(|outcome| outcome.severity() == Violation)
        .count();
    Counts {
        nodes,
        violations,
        warnings: outcomes.len() - violations,
    }
}

/// Each kind of fault of structure.
pub(super) fn kinds() -> impl Iterator<Item = &'static str> {
    KINDS
        .into_iter()
        .map(|(kind, ..)| kind)
        .chain(REMARKS.iter().map(|remark| remark.rule))
        .chain(conditions::KINDS.map(|(kind, _)| kind))
}

/// Each rule with the kind of fault that it finds. A rule about a single class also comes with that
/// class.
pub(super) fn rules(schema: &Schema) -> Vec<(Rule, &'static str, Option<ClassId>)> {
    let remarks = REMARKS
        .iter()
        .filter(|remark| KINDS.iter().all(|(kind, ..)| *kind != remark.rule));
    let kinds = KINDS
        .into_iter()
        .chain(remarks.map(|remark| (remark.rule, remark.severity(schema), remark.message)));
    let of_conditions = conditions::KINDS
        .into_iter()
        .filter(|_| !schema.is_built_in());
    let kinds = kinds.chain(of_conditions.map(|(kind, text)| (kind, Violation, text)));
    let standard = Standard::of(schema);
    let general = kinds
        .filter(|(kind, ..)| !schema.is_built_in() || !standard.lacks_findings.contains(kind))
        .map(|(kind, severity, text)| {
            (
                Rule::new(
                    rule_id(schema, kind, None),
                    severity,
                    Check::Structure,
                    CORE,
                    text,
                ),
                kind,
                None,
            )
        });
    let of_references = standard
        .rule_ids
        .references
        .iter()
        .filter_map(|(id, class, name)| {
            let class = schema.class_named(class)?;
            let text = format!(
                "{}.{name} must name {}.",
                schema[class].name,
                of_what_kind(schema, schema[class].slot(name)?)
            );
            Some((
                Rule::new(id, Violation, Check::Structure, CORE, &text),
                "dangling-reference",
                Some(class),
            ))
        });
    general.chain(of_references).collect()
}
