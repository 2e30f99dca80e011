//! The SHACL engine, behind one door.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, Term, Triple};
use rayon::prelude::*;
use shacl_rust::validation::dataset::ValidationDataset;
use shacl_rust::{PathElement, Shape, ValidationResult, sh};

use crate::rdf::nested::NestedGraph;
use crate::{Error, Result, Severity};

pub(crate) const TARGETS: [NamedNodeRef<'static>; 4] =
    [sh::TARGET_CLASS, sh::TARGET_SUBJECTS_OF, sh::TARGET_OBJECTS_OF, sh::TARGET_NODE];

type ShapeList<'a> = Vec<Shape<'a>>;

self_cell::self_cell!(
    /// Shapes, with the graph that they borrow from.
    pub(crate) struct Shapes {
        owner: oxigraph::model::Graph,
        #[covariant]
        dependent: ShapeList,
    }
    impl {Debug}
);

/// A graph, indexed for the engine.
pub(crate) struct Data(ValidationDataset);

/// A SHACL validation result.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) focus: Term,
    pub(crate) path: Option<Route>,
    pub(crate) value: Option<Term>,
    pub(crate) shape: NamedOrBlankNode,
    pub(crate) component: NamedNode,
    pub(crate) severity: Severity,
    /// The engine's own message, then the shape's.
    pub(crate) messages: Vec<String>,
}

/// A SHACL property path.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Route {
    Property(NamedNode),
    Sequence(Vec<Route>),
    Alternative(Vec<Route>),
    /// An inverse or a repetition, by the property that SHACL writes it with.
    Wrapped(NamedNodeRef<'static>, Box<Route>),
}

fn failed(error: shacl_rust::ShaclError) -> Error {
    Error::input(format!("the shapes cannot be run: {error}"))
}

impl Data {
    /// `shapes` is what a SPARQL constraint sees as `$shapesGraph`.
    pub(crate) fn new(triples: impl Iterator<Item = Triple>, shapes: Option<&Shapes>) -> Result<Self> {
        let shapes = shapes.map(|shapes| shapes.graph().clone()).unwrap_or_default();
        ValidationDataset::from_triples_with_experimental_index(triples, shapes).map(Self).map_err(failed)
    }
}

impl Shapes {
    /// Shapes that we wrote: those with a target, less any that `wanted` turns down.
    pub(crate) fn ours(
        graph: oxigraph::model::Graph,
        wanted: impl Fn(&oxigraph::model::Graph, NamedOrBlankNodeRef<'_>) -> bool,
    ) -> Result<Self> {
        Self::try_new(graph, |graph| {
            let mut roots: Vec<_> = TARGETS
                .iter()
                .flat_map(|target| graph.triples_for_predicate(*target))
                .map(|triple| triple.subject)
                .collect();
            let mut seen = rustc_hash::FxHashSet::default();
            roots.retain(|root| seen.insert(*root) && wanted(graph, *root));
            roots.into_iter().map(|root| shacl_rust::parser::parse_shape(graph, root, None)).collect::<Result<_, _>>()
        })
        .map_err(failed)
    }

    pub(crate) fn generated(graph: &NestedGraph) -> Result<Self> {
        Self::ours(graph.triples.iter().collect(), |_, _| true)
    }

    pub(crate) fn any(graph: oxigraph::model::Graph) -> Result<Self> {
        Self::try_new(graph, shacl_rust::parse_shapes).map_err(failed)
    }

    pub(crate) fn graph(&self) -> &oxigraph::model::Graph {
        self.borrow_owner()
    }

    /// The shapes that have a target.
    pub(crate) fn roots(&self) -> impl Iterator<Item = NamedOrBlankNodeRef<'_>> {
        self.borrow_dependent().iter().filter(|shape| !shape.targets.is_empty()).map(|shape| shape.node)
    }

    /// Runs the wanted shapes, and gives each that has a focus node, with its results.
    pub(crate) fn run(
        &self,
        data: &Data,
        wanted: impl Fn(NamedOrBlankNodeRef<'_>) -> bool + Sync,
    ) -> Vec<(NamedOrBlankNode, Vec<Outcome>)> {
        let shapes: &[Shape<'_>] = self.borrow_dependent();
        let run = |shape: &Shape<'_>| {
            let targets = shacl_rust::validation::build_target_cache(&data.0, std::slice::from_ref(shape));
            let applies = !shape.deactivated && targets.values().any(|nodes| !nodes.is_empty());
            applies.then(|| {
                (
                    shape.node.into_owned(),
                    shape.validate_with_target_cache(&data.0, &targets).get_results().iter().map(outcome).collect(),
                )
            })
        };
        shapes.par_iter().filter(|shape| wanted(shape.node)).filter_map(run).collect()
    }
}

fn outcome(result: &ValidationResult<'_>) -> Outcome {
    Outcome {
        focus: result.focus_node().into_owned(),
        path: result.result_path().map(|path| match path.get_elements() {
            [only] => Route::of(only),
            steps => Route::Sequence(steps.iter().map(Route::of).collect()),
        }),
        value: result.value().map(|value| value.into_owned()),
        shape: result.source_shape().into_owned(),
        component: result.source_constraint_component().unwrap_or(sh::CONSTRAINT_COMPONENT).into_owned(),
        severity: Severity::from_iri(result.severity()),
        messages: result.messages().to_vec(),
    }
}

impl Outcome {
    /// The path, if it is a single property.
    pub(crate) fn property(&self) -> Option<NamedNodeRef<'_>> {
        if let Some(Route::Property(property)) = &self.path { Some(property.as_ref()) } else { None }
    }
}

impl Route {
    fn of(element: &PathElement<'_>) -> Self {
        let wrapped = |by, inner| Self::Wrapped(by, Box::new(inner));
        match element {
            PathElement::Iri(property) => Self::Property(property.into_owned()),
            PathElement::Inverse(property) => wrapped(sh::INVERSE_PATH, Self::Property(property.into_owned())),
            PathElement::ZeroOrMore(inner) => wrapped(sh::ZERO_OR_MORE_PATH, Self::of(inner)),
            PathElement::OneOrMore(inner) => wrapped(sh::ONE_OR_MORE_PATH, Self::of(inner)),
            PathElement::ZeroOrOne(inner) => wrapped(sh::ZERO_OR_ONE_PATH, Self::of(inner)),
            PathElement::Alternative(options) => Self::Alternative(options.iter().map(Self::of).collect()),
        }
    }

    pub(crate) fn write(&self, graph: &mut NestedGraph) -> Term {
        let (by, inner) = match self {
            Self::Property(property) => return property.clone().into(),
            Self::Wrapped(by, inner) => (*by, inner.write(graph)),
            Self::Sequence(parts) | Self::Alternative(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.write(graph)).collect();
                (if matches!(self, Self::Sequence(_)) { rdf::NIL } else { sh::ALTERNATIVE_PATH }, graph.list(parts))
            }
        };
        if by == rdf::NIL { inner } else { graph.blank(vec![(by, inner)]) }
    }
}
