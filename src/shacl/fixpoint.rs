//! The bookkeeping for recursive shapes.
//!
//! Each node is assumed to conform until a constraint shows otherwise, and whatever relied on it is
//! then checked again. The work is kept in a list and not on the stack, so a chain of any length in
//! the data is safe.

use rustc_hash::FxHashMap;

use super::ShapeId;
use crate::rdf::graph::TermId;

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
