//! Shapes joined to the data of one graph: their constants as the data's ids, and the nodes that
//! they reach.

use std::borrow::Cow;

use oxrdf::TermRef;
use oxrdf::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Set, SetId};
use super::{Data, Path, ShapeId, Shapes};
use crate::rdf::TermId;

/// A node's id here is its id in the data. A term that only the shapes have gets an id after all of
/// those.
pub(crate) struct Validation<'a> {
    pub(super) shapes: &'a Shapes,
    pub(super) data: &'a Data<'a>,
    pub(super) type_property: Option<TermId>,
    /// The node for each term of the shapes graph.
    nodes: Vec<TermId>,
    /// Each in order of id.
    pub(super) sets: Vec<Vec<TermId>>,
}

impl Shapes {
    pub(crate) fn on<'a>(&'a self, data: &'a Data<'a>) -> Validation<'a> {
        let node = |(index, term)| {
            data.id(term)
                .unwrap_or(TermId::at(data.term_count() + index))
        };
        let mut validation = Validation {
            shapes: self,
            data,
            type_property: data.id(rdf::TYPE.into()),
            nodes: self.graph.terms().enumerate().map(node).collect(),
            sets: Vec::new(),
        };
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

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

/// The repetitions of a path, each with the nodes that it has been followed from. A second time would
/// reach nothing new, and nested repetitions would take exponential time.
type Entered = FxHashSet<(*const Path<TermId>, TermId)>;

impl<'a> Validation<'a> {
    /// The node for a term of the shapes graph.
    pub(super) fn node_of(&self, term: TermId) -> TermId {
        self.nodes[term.index()]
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

    fn members(&self, set: &Set) -> Vec<TermId> {
        in_order(match set {
            Set::Listed(terms) => terms.iter().map(|term| self.node_of(*term)).collect(),
            Set::Classes(class) => self.data.with_subclasses(self.node_of(*class)),
        })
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
    pub(super) fn objects(&self, node: TermId, property: TermId) -> &'a [TermId] {
        self.data.objects(node, self.node_of(property))
    }

    /// The nodes that a path reaches, each once, in order of id.
    pub(super) fn value_nodes(&self, focus: TermId, path: &Path<TermId>) -> Cow<'a, [TermId]> {
        match path {
            Path::Property(property) => self.objects(focus, *property).into(),
            _ => self.follow(path, &[focus], Direction::Forward, &mut Entered::default()),
        }
    }

    fn follow(
        &self,
        path: &Path<TermId>,
        from: &[TermId],
        direction: Direction,
        entered: &mut Entered,
    ) -> Cow<'a, [TermId]> {
        let mut reached = Vec::new();
        if let Path::ZeroOrMore(_) | Path::ZeroOrOne(_) = path {
            reached.extend(from);
        }
        match path {
            Path::Property(property) => {
                let step = |node: &TermId| match direction {
                    Direction::Forward => self.objects(*node, *property),
                    Direction::Backward => self.data.subjects(self.node_of(*property), *node),
                };
                if let [only] = from {
                    return step(only).into();
                }
                reached.extend(from.iter().flat_map(step));
            }
            Path::Inverse(inner) => {
                let opposite = match direction {
                    Direction::Forward => Direction::Backward,
                    Direction::Backward => Direction::Forward,
                };
                return self.follow(inner, from, opposite, entered);
            }
            Path::Sequence(parts) => {
                let mut nodes = Cow::from(from.to_vec());
                let mut follow = |part| nodes = self.follow(part, &nodes, direction, entered);
                match direction {
                    Direction::Forward => parts.iter().for_each(&mut follow),
                    Direction::Backward => parts.iter().rev().for_each(&mut follow),
                }
                return nodes;
            }
            Path::Alternative(parts) => {
                for part in parts {
                    reached.extend(&*self.follow(part, from, direction, entered));
                }
            }
            Path::ZeroOrOne(inner) => {
                reached.extend(&*self.follow(inner, from, direction, entered))
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let mut next = from.to_vec();
                loop {
                    next.retain(|node| entered.insert((path, *node)));
                    if next.is_empty() {
                        break;
                    }
                    next = self.follow(inner, &next, direction, entered).into_owned();
                    reached.extend(&next);
                }
            }
        }
        in_order(reached).into()
    }
}

// The bookkeeping for recursive shapes.
//
// Each node is assumed to conform until a constraint shows otherwise, and whatever relied on it is
// then checked again. The work is kept in a list and not on the stack, so a chain of any length in
// the data is safe.

/// The question whether a node conforms to a shape.
pub(super) type Goal = (ShapeId, TermId);

pub(super) struct Fixpoint {
    /// The group of shapes that refer to each other.
    pub(super) cycle: usize,
    states: FxHashMap<Goal, State>,
    pending: Vec<Goal>,
    current: Goal,
}

struct State {
    holds: bool,
    is_pending: bool,
    /// The goals that were checked on the assumption that this goal holds.
    dependents: Vec<Goal>,
}

impl Fixpoint {
    pub(super) fn new(cycle: usize, goal: Goal) -> Self {
        let mut fixpoint = Self {
            cycle,
            states: FxHashMap::default(),
            pending: Vec::new(),
            current: goal,
        };
        fixpoint.assume(goal);
        fixpoint
    }

    /// Whether the goal holds as far as is known, for the check of the current goal.
    pub(super) fn assume(&mut self, goal: Goal) -> bool {
        let state = self.states.entry(goal).or_insert_with(|| {
            self.pending.push(goal);
            State {
                holds: true,
                is_pending: true,
                dependents: Vec::new(),
            }
        });
        if state.holds {
            state.dependents.push(self.current);
        }
        state.holds
    }

    /// Takes the next goal to check, and makes that goal current.
    pub(super) fn next_goal(&mut self) -> Option<Goal> {
        self.current = self.pending.pop()?;
        self.states.get_mut(&self.current)?.is_pending = false;
        Some(self.current)
    }

    pub(super) fn refute_current(&mut self) {
        let Some(state) = self.states.get_mut(&self.current) else {
            return;
        };
        state.holds = false;
        for dependent in std::mem::take(&mut state.dependents) {
            if let Some(state) = self
                .states
                .get_mut(&dependent)
                .filter(|state| state.holds && !state.is_pending)
            {
                state.is_pending = true;
                self.pending.push(dependent);
            }
        }
    }

    pub(super) fn into_verdicts(self) -> impl Iterator<Item = (Goal, bool)> {
        self.states
            .into_iter()
            .map(|(goal, state)| (goal, state.holds))
    }
}
