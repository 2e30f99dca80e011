//! The SHACL engine, behind one door.

use std::sync::OnceLock;

use oxigraph::model::{NamedNode, NamedOrBlankNode, Term, Triple, TripleRef};
use rayon::prelude::*;
use shacl_rust::validation::dataset::ValidationDataset;
use shacl_rust::{PathElement, Shape, ValidationResult, sh};

use crate::export::nested::NestedGraph;
use crate::graph::Graph;
use crate::model::{ClassId, Schema};
use crate::{Error, Result, Severity, shapes};

type ShapeList<'a> = Vec<Shape<'a>>;

self_cell::self_cell!(
    /// Shapes, with the graph that they borrow from.
    struct Compiled {
        owner: oxigraph::model::Graph,
        #[covariant]
        dependent: ShapeList,
    }
    impl {Debug}
);

/// A model's shapes, each class's read when a graph first has a node of it.
#[derive(Debug)]
pub(crate) struct ShapeCache {
    classes: Vec<OnceLock<Result<Compiled>>>,
    remarks: OnceLock<Result<Compiled>>,
}

/// A SHACL validation result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) focus: Term,
    pub(crate) path: Option<NamedNode>,
    pub(crate) value: Option<Term>,
    pub(crate) shape: NamedOrBlankNode,
    pub(crate) component: NamedNode,
    pub(crate) severity: Severity,
}

impl ShapeCache {
    pub(crate) fn new(classes: usize) -> Self {
        Self { classes: (0..classes).map(|_| OnceLock::new()).collect(), remarks: OnceLock::new() }
    }

    /// The shapes of a class, or those of the remarks.
    fn get(&self, schema: &Schema, class: Option<ClassId>) -> Result<&Compiled> {
        let compiled = class.map_or(&self.remarks, |class| &self.classes[class.0]).get_or_init(|| {
            let mut graph = NestedGraph::default();
            match class {
                Some(class) => shapes::add_class(&mut graph, schema, class),
                None => shapes::add_remarks(&mut graph, schema),
            }
            compile(&graph.triples)
        });
        compiled.as_ref().map_err(Error::clone)
    }
}

fn compile(triples: &[Triple]) -> Result<Compiled> {
    Compiled::try_new(triples.iter().collect(), |graph| {
        let targeting = [sh::TARGET_CLASS, sh::TARGET_SUBJECTS_OF]
            .into_iter()
            .flat_map(|target| graph.triples_for_predicate(target));
        targeting.map(|triple| shacl_rust::parser::parse_shape(graph, triple.subject, None)).collect::<Result<_, _>>()
    })
    .map_err(failed)
}

fn failed(error: shacl_rust::ShaclError) -> Error {
    Error::input(format!("the shapes cannot be run: {error}"))
}

/// Runs the structure shapes. Those of classes that the graph lacks have no focus nodes, and are not even read.
pub(super) fn run(schema: &Schema, graph: &Graph) -> Result<Vec<Outcome>> {
    let present = (0..schema.classes.len())
        .map(ClassId)
        .filter(|class| schema[*class].is_concrete && graph.id(&schema[*class].iri).is_some());
    let wanted: Vec<_> = present.map(Some).chain([None]).collect();
    let (data, compiled) = rayon::join(
        || {
            ValidationDataset::from_triples_with_experimental_index(
                graph.triples().map(TripleRef::into_owned),
                Default::default(),
            )
        },
        || wanted.par_iter().map(|class| schema.shapes.get(schema, *class)).collect::<Result<Vec<_>>>(),
    );
    let (data, compiled) = (data.map_err(failed)?, compiled?);
    let shapes: Vec<&Shape<'_>> = compiled.iter().flat_map(|compiled| compiled.borrow_dependent()).collect();
    Ok(shapes
        .par_iter()
        .flat_map_iter(|shape| shape.validate(&data).into_results())
        .map(|result| outcome(&result))
        .collect())
}

fn outcome(result: &ValidationResult<'_>) -> Outcome {
    Outcome {
        focus: result.focus_node().into_owned(),
        path: match result.result_path().map(shacl_rust::Path::get_elements) {
            Some([PathElement::Iri(property)]) => Some(property.into_owned()),
            _ => None,
        },
        value: result.value().map(|value| value.into_owned()),
        shape: result.source_shape().into_owned(),
        component: result.source_constraint_component().unwrap_or(sh::CONSTRAINT_COMPONENT).into_owned(),
        severity: if result.severity() == sh::VIOLATION { Severity::Violation } else { Severity::Warning },
    }
}
