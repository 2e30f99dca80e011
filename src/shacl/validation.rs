//! Shapes joined to the data of one graph: their constants as the data's ids, and the nodes that
//! they reach.

use std::borrow::Cow;

use oxigraph::model::TermRef;
use oxigraph::model::vocab::{rdf, rdfs};
use rustc_hash::FxHashSet;

use super::path::{Constant, PathPlan, Step, Walk};
use super::plan::{Set, SetId};
use super::{Data, Shapes};
use crate::rdf::graph::TermId;

/// A node's id here is its id in the data. A term that only the shapes have gets an id after all of
/// those.
pub(crate) struct Validation<'a> {
    pub(super) shapes: &'a Shapes,
    pub(super) data: &'a Data<'a>,
    pub(super) type_property: Option<TermId>,
    constants: Vec<TermId>,
    /// Each in order of id.
    pub(super) sets: Vec<Vec<TermId>>,
}

impl Shapes {
    pub(crate) fn on<'a>(&'a self, data: &'a Data<'a>) -> Validation<'a> {
        let type_property = data.id(rdf::TYPE.into());
        let mut validation = Validation {
            shapes: self,
            data,
            type_property,
            constants: Vec::new(),
            sets: Vec::new(),
        };
        validation.constants = self
            .plan
            .constants
            .iter()
            .map(|term| validation.node_of(*term))
            .collect();
        validation.sets = self
            .plan
            .sets
            .iter()
            .map(|set| validation.members(set))
            .collect();
        validation
    }
}

pub(super) fn in_order(mut nodes: Vec<TermId>) -> Vec<TermId> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

impl<'a> Validation<'a> {
    /// The node for a term of the shapes graph.
    pub(super) fn node_of(&self, term: TermId) -> TermId {
        self.data
            .id(self.shapes.graph.term(term))
            .unwrap_or(TermId::at(self.data.term_count() + term.index()))
    }

    pub(super) fn id(&self, term: TermRef<'_>) -> Option<TermId> {
        self.data
            .id(term)
            .or_else(|| Some(self.node_of(self.shapes.graph.id(term)?)))
    }

    pub(super) fn term(&self, node: TermId) -> TermRef<'a> {
        match node.index().checked_sub(self.data.term_count()) {
            Some(index) => self.shapes.graph.term(TermId::at(index)),
            None => self.data.term(node),
        }
    }

    pub(super) fn constant(&self, constant: Constant) -> TermId {
        self.constants[constant.0]
    }

    fn members(&self, set: &Set) -> Vec<TermId> {
        in_order(match set {
            Set::Listed(terms) => terms.iter().map(|term| self.node_of(*term)).collect(),
            Set::Classes(class) => self.with_subclasses(self.node_of(*class)),
        })
    }

    fn with_subclasses(&self, class: TermId) -> Vec<TermId> {
        let Some(subclass_of) = self.data.id(rdfs::SUB_CLASS_OF.into()) else {
            return vec![class];
        };
        let (mut found, mut pending) = (FxHashSet::from_iter([class]), vec![class]);
        while let Some(class) = pending.pop() {
            pending.extend(
                self.data
                    .subjects(subclass_of, class)
                    .iter()
                    .filter(|subclass| found.insert(**subclass)),
            );
        }
        found.into_iter().collect()
    }

    pub(super) fn is_in(&self, node: TermId, set: SetId) -> bool {
        self.sets[set.0].binary_search(&node).is_ok()
    }

    pub(super) fn is_instance(&self, node: TermId, classes: SetId) -> bool {
        let types = self
            .type_property
            .map_or(&[][..], |property| self.data.objects(node, property));
        types.iter().any(|class| self.is_in(*class, classes))
    }

    /// The values of a property, in order of id.
    pub(super) fn objects(&self, node: TermId, property: Constant) -> &'a [TermId] {
        self.data.objects(node, self.constant(property))
    }

    fn follow(
        &self,
        node: TermId,
        Step {
            property,
            is_backward,
        }: Step,
    ) -> &'a [TermId] {
        if is_backward {
            self.data.subjects(self.constant(property), node)
        } else {
            self.objects(node, property)
        }
    }

    /// The nodes that a path reaches, each once, in order of id.
    pub(super) fn value_nodes(&self, focus: TermId, path: &PathPlan) -> Cow<'a, [TermId]> {
        match &path.walk {
            Walk::Step(step) => self.follow(focus, *step).into(),
            Walk::Sequence(steps) => {
                let mut nodes = Cow::Borrowed(self.follow(focus, steps[0]));
                for step in &steps[1..] {
                    nodes = match nodes[..] {
                        [only] => self.follow(only, *step).into(),
                        _ => in_order(
                            nodes
                                .iter()
                                .flat_map(|node| self.follow(*node, *step))
                                .copied()
                                .collect(),
                        )
                        .into(),
                    };
                }
                nodes
            }
            Walk::Automaton(automaton) => {
                in_order(automaton.reach(focus, |node, step| self.follow(node, step))).into()
            }
        }
    }
}
