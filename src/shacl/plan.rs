//! Shapes as they are compiled: what to check, with nothing left to look up in the shapes graph.

use std::cmp::Ordering;
use std::ops::Index;

use super::path::Path;
use super::sparql::{ShapeQuery, SparqlConstraint};
use crate::base::Pattern;
use crate::rdf::{Graph, TermId, named_node};

#[derive(Debug)]
pub(crate) struct Shapes {
    pub(super) graph: Graph,
    pub(super) plan: Plan,
}

/// Who wrote some shapes. Our own repeat the patterns of LinkML models, and their queries keep clear of
/// what Oxigraph gets wrong, and so need no corrections.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Author {
    Trialgraph,
    User,
}

/// Every `TermId` in a plan is of the shapes graph.
#[derive(Debug, Default)]
pub(super) struct Plan {
    pub(super) shapes: Vec<Shape>,
    /// The shapes that have a target.
    pub(super) roots: Vec<ShapeId>,

    pub(super) sets: Vec<Set>,
    /// What the shapes say that has no effect.
    pub(super) warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ShapeId(pub(super) usize);

/// A [`Set`] of the shapes, which is looked up in the data once for each graph.
#[derive(Debug, Clone, Copy)]
pub(super) struct SetId(pub(super) usize);

#[derive(Debug)]
pub(super) enum Set {
    Listed(Vec<TermId>),
    /// A class, and all that the data puts under it with `rdfs:subClassOf`.
    Classes(TermId),
}

#[derive(Debug)]
pub(super) struct Shape {
    pub(super) node: TermId,
    pub(super) path: Option<Path<TermId>>,
    pub(super) targets: Vec<Target>,
    /// Empty for a shape that is deactivated.
    pub(super) constraints: Vec<Constraint>,
    /// How many levels of shapes there are under it.
    pub(super) height: usize,
    /// For a recursive shape, the number of the group of shapes that refer to each other.
    pub(super) cycle: Option<usize>,
}

#[derive(Debug)]
pub(super) enum Target {
    Node(TermId),
    Instances(SetId),
    SubjectsOf(TermId),
    ObjectsOf(TermId),
    Select(Box<ShapeQuery>),
}

#[derive(Debug)]
pub(super) struct Constraint {
    /// The property that states it, such as `sh:minCount`, and that property's value.
    pub(super) parameter: TermId,
    pub(super) argument: TermId,
    pub(super) test: Test,
}

#[derive(Debug)]
pub(super) enum Test {
    /// Each value node is tested alone, and each that fails is a result.
    EachValue(ValueTest),
    Count(usize, Bound),
    HasValue(TermId),
    UniqueLang,
    Equals(TermId),
    Disjoint(TermId),
    LessThan(TermId, Bound),
    /// The properties that are allowed.
    Closed(SetId),
    Property(ShapeId),
    /// How many value nodes may conform to `shape` and to none of `siblings`.
    Qualified {
        shape: ShapeId,
        siblings: Vec<ShapeId>,
        count: usize,
        bound: Bound,
    },
    Sparql(Box<SparqlConstraint>),
}

#[derive(Debug)]
pub(super) enum ValueTest {
    Class(SetId),
    Datatype(TermId),
    /// One of SHACL's names for the kinds of node, such as `BlankNodeOrIRI`.
    NodeKind(&'static str),
    Range(TermId, Bound),
    Length(usize, Bound),
    Pattern(Box<Pattern>),
    LanguageIn(Vec<TermId>),
    In(SetId),
    Not(ShapeId),
    /// Also `sh:node`, as a list with a single shape.
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    Xone(Vec<ShapeId>),
}

/// On which side of a limit a value must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Above,
    AtLeast,
    Below,
    AtMost,
}

impl Bound {
    /// `order` is that of the value to the limit.
    pub(super) fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Above => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
        }
    }
}

impl Test {
    /// The shapes that the test refers to, each with whether conforming to that shape can make the
    /// test fail.
    pub(super) fn references(&self) -> Vec<(ShapeId, bool)> {
        let all = |shapes: &[ShapeId], is_negated| {
            shapes.iter().map(|shape| (*shape, is_negated)).collect()
        };
        match self {
            Self::Property(shape) => vec![(*shape, false)],
            Self::EachValue(ValueTest::Not(shape)) => vec![(*shape, true)],
            Self::EachValue(ValueTest::And(shapes) | ValueTest::Or(shapes)) => all(shapes, false),
            Self::EachValue(ValueTest::Xone(shapes)) => all(shapes, true),
            Self::Qualified {
                shape,
                siblings,
                bound,
                ..
            } => [vec![(*shape, *bound == Bound::AtMost)], all(siblings, true)].concat(),
            _ => Vec::new(),
        }
    }
}

impl Shape {
    /// Its path with the IRIs, which `graph`, the shapes graph, has.
    pub(super) fn stated_path(&self, graph: &Graph) -> Option<Path> {
        Some(
            self.path
                .as_ref()?
                .map(&|property| named_node(graph.text(*property))),
        )
    }
}

impl Index<ShapeId> for Plan {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0]
    }
}

impl Shapes {
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The shapes that have a target.
    pub(crate) fn roots(&self) -> &[ShapeId] {
        &self.plan.roots
    }

    /// A shape's node in [`Self::graph`].
    pub(crate) fn node(&self, shape: ShapeId) -> TermId {
        self.plan[shape].node
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.plan.warnings
    }
}
