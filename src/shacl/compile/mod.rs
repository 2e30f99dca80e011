//! From a shapes graph to a plan. A shape that a target leads to must be well-formed; all other
//! triples are ignored.

mod constraints;

mod queries;
mod recursion;
mod spelling;
mod values;

use indexmap::IndexSet;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdfs;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::queries::Component;
use super::plan::{Author, Plan, Set, SetId, Shape, Target, Test, ValueTest};
use super::vocabulary::SHACL;
use super::{Data, ShapeId, Shapes, sh};
use crate::base::{Error, Result, limits};
use crate::rdf::{Graph, TermId, curie, owl};

const TARGETS: [NamedNodeRef<'static>; 5] = [
    sh::TARGET_CLASS,
    sh::TARGET_NODE,
    sh::TARGET_SUBJECTS_OF,
    sh::TARGET_OBJECTS_OF,
    sh::TARGET,
];

struct Compiler<'a> {
    graph: &'a Graph,
    plan: Plan,
    /// The node of each shape that has been met. Those beyond the plan's shapes are still to be
    /// read.
    nodes: IndexSet<TermId, FxBuildHasher>,
    /// The shapes that are also classes, and so target their instances.
    classes: FxHashSet<TermId>,
    components: Vec<Component>,

    author: Author,
}

impl Shapes {
    /// For our own shapes, whose queries and regular expressions are read when they first run.
    pub(crate) fn compile(graph: Graph) -> Result<Self> {
        Self::planned(graph, Author::Trialgraph)
    }

    /// For a user's shapes, which may be ill-formed and may use all of SPARQL.
    pub(crate) fn from_outside(graph: Graph) -> Result<Self> {
        let mut shapes = Self::planned(graph, Author::User)?;
        let Self { graph, plan } = &mut shapes;
        // These faults would otherwise show only on some data, or never.
        spelling::refuse_unknown_properties(graph, plan)?;
        plan.warnings.extend(spelling::without_effect(graph, plan));
        for shape in &plan.shapes {
            verify(shape).map_err(|error| ill_formed(graph, shape.node, &error))?;
        }
        Ok(shapes)
    }

    fn planned(graph: Graph, author: Author) -> Result<Self> {
        let mut compiler = Compiler {
            graph: &graph,
            plan: Plan::default(),
            nodes: IndexSet::default(),
            classes: FxHashSet::default(),
            components: Vec::new(),

            author,
        };
        compiler.components = compiler.read_components()?;
        compiler.find_roots();
        while let Some(&node) = compiler.nodes.get_index(compiler.plan.shapes.len()) {
            let shape = compiler
                .read_shape(node)
                .map_err(|error| ill_formed(&graph, node, &error))?;
            compiler.plan.shapes.push(shape);
        }
        let mut plan = compiler.plan;
        recursion::analyse(&graph, &mut plan)?;
        Ok(Self { graph, plan })
    }

    pub(super) fn failure(&self, shape: ShapeId, error: Error) -> Error {
        Error::input(format!(
            "the shape {} cannot be run: {error}",
            name(&self.graph, self.node(shape))
        ))
        .caused_by(error)
    }
}

fn verify(shape: &Shape) -> Result<()> {
    for target in &shape.targets {
        if let Target::Select(query) = target {
            query.verify()?;
        }
    }
    for constraint in &shape.constraints {
        match &constraint.test {
            Test::Sparql(sparql) => sparql.query.verify()?,
            Test::EachValue(ValueTest::Pattern(pattern)) => pattern
                .verify()
                .map_err(|error| Error::input(format!("sh:pattern: {error}")))?,
            _ => {}
        }
    }
    Ok(())
}

fn ill_formed(graph: &Graph, shape: TermId, fault: &impl std::fmt::Display) -> Error {
    Error::input(format!("ill-formed shape {}: {fault}", name(graph, shape)))
}

/// A shape's IRI. For a blank node, where it stands: `in ex:Person, at the path ex:age`.
fn name(graph: &Graph, shape: TermId) -> String {
    let is_named = |node: &TermId| graph.term(*node).is_named_node();
    if is_named(&shape) {
        return curie(graph.text(shape));
    }
    let owners: FxHashMap<_, _> = graph
        .statements()
        .iter()
        .map(|statement| (statement.object, statement.subject))
        .collect();
    let mut outwards = std::iter::successors(Some(shape), |inner| owners.get(inner).copied())
        .take(limits::DEPTH * 100);
    let owner = outwards
        .find(is_named)
        .map_or("without a name".to_owned(), |owner| {
            format!("in {}", curie(graph.text(owner)))
        });
    match graph.object(shape, sh::PATH).filter(is_named) {
        Some(path) => format!("{owner}, at the path {}", curie(graph.text(path))),
        None => owner,
    }
}

impl<'a> Compiler<'a> {
    /// The nodes of the shapes graph that have one of these classes, or a subclass of such a class.
    fn instances(&self, classes: &[NamedNodeRef<'_>]) -> Vec<TermId> {
        let (graph, data) = (self.graph, Data::new(self.graph));
        let classes = classes.iter().filter_map(|class| graph.id(*class));
        let classes = FxHashSet::from_iter(classes.flat_map(|class| data.with_subclasses(class)));
        let mut nodes = graph.subjects().to_vec();
        nodes.retain(|node| graph.type_ids(*node).any(|class| classes.contains(&class)));
        nodes
    }

    fn find_roots(&mut self) {
        let graph = self.graph;
        // Every owl:Class is an rdfs:Class, though few shapes graphs say so.
        self.classes = self
            .instances(&[rdfs::CLASS, owl::CLASS])
            .into_iter()
            .collect();
        if !self.classes.is_empty() {
            let declared =
                FxHashSet::from_iter(self.instances(&[sh::NODE_SHAPE, sh::PROPERTY_SHAPE]));
            self.classes.retain(|class| {
                declared.contains(class) || spelling::has_constraint(graph, *class)
            });
        }
        let targets = TARGETS.map(|target| graph.id(target));
        for &node in graph.subjects() {
            if self.classes.contains(&node)
                || graph
                    .about(node)
                    .iter()
                    .any(|statement| targets.contains(&Some(statement.predicate)))
            {
                let root = self.shape_id(node);
                self.plan.roots.push(root);
            }
        }
    }

    fn shape_id(&mut self, node: TermId) -> ShapeId {
        ShapeId(self.nodes.insert_full(node).0)
    }

    fn set(&mut self, set: Set) -> SetId {
        self.plan.sets.push(set);
        SetId(self.plan.sets.len() - 1)
    }

    /// The name of a property in SHACL's namespace, such as `minCount`.
    fn local_name(&self, property: TermId) -> Option<&'a str> {
        self.graph.text(property).strip_prefix(SHACL)
    }

    fn read_shape(&mut self, node: TermId) -> Result<Shape> {
        let mut shape = Shape {
            node,
            path: None,
            targets: Vec::new(),
            constraints: Vec::new(),
            height: 0,
            cycle: None,
        };
        if self.classes.contains(&node) {
            shape
                .targets
                .push(Target::Instances(self.set(Set::Classes(node))));
        }
        if let Some(path) = self.only(node, sh::PATH)? {
            shape.path = Some(self.read_path(path, &mut Vec::new(), &mut 0)?);
        }
        let is_active = !self.flag(node, sh::DEACTIVATED)?;
        for statement in self.graph.about(node) {
            let Some(property) = self.local_name(statement.predicate) else {
                continue;
            };
            if let Some(target) = self.read_target(property, statement.object)? {
                shape.targets.push(target);
            } else if is_active {
                shape
                    .constraints
                    .extend(self.read_constraint(&shape, property, statement)?);
            }
        }
        if is_active {
            shape
                .constraints
                .extend(self.component_constraints(&shape)?);
        }
        Ok(shape)
    }

    fn read_target(&mut self, property: &str, value: TermId) -> Result<Option<Target>> {
        Ok(Some(match property {
            "targetNode" => Target::Node(value),
            "targetClass" => Target::Instances(self.set(Set::Classes(self.iri(property, value)?))),
            "targetSubjectsOf" => Target::SubjectsOf(self.iri(property, value)?),
            "targetObjectsOf" => Target::ObjectsOf(self.iri(property, value)?),
            "target" => Target::Select(Box::new(self.target_query(value)?)),
            _ => return Ok(None),
        }))
    }
}
