//! Which children an element may have, and in what order.
//!
//! A content model becomes a position automaton: a state for the start, and a state for each name
//! in the model.

use std::cmp::Reverse;
use std::iter::Peekable;
use std::str::SplitWhitespace;
use std::sync::OnceLock;

use serde::Deserialize;

type Tokens<'a> = Peekable<SplitWhitespace<'a>>;
type State = usize;
/// A state that is reached, and the state before it.
type Step = (State, State);
const START: State = 0;

/// Its source is as in a DTD, but without commas: `Description? ( A+ | B )`.
#[derive(Deserialize)]
#[serde(from = "String")]
pub(super) struct Automaton {
    /// The name by which each state is reached.
    names: Vec<String>,
    next: Vec<Vec<State>>,
    ends: Vec<State>,
    /// From each state to each: the states on a shortest way of one step or more.
    ways: OnceLock<Vec<Vec<Option<Vec<State>>>>>,
}

/// A part of a model.
#[derive(Default)]
struct Part {
    firsts: Vec<State>,
    lasts: Vec<State>,
    needs_one: bool,
}

/// A change that brings a list of children nearer to its model.
#[derive(Debug, PartialEq)]
pub(super) enum Edit<'a> {
    Remove(usize),
    Insert(&'a str),
}

impl From<String> for Automaton {
    fn from(source: String) -> Self {
        let mut automaton = Self {
            names: vec![String::new()],
            next: vec![Vec::new()],
            ends: Vec::new(),
            ways: OnceLock::new(),
        };
        let whole = automaton.choice(&mut source.split_whitespace().peekable());
        automaton.next[START] = whole.firsts;
        automaton.ends = whole.lasts;
        if !whole.needs_one {
            automaton.ends.push(START);
        }
        automaton
    }
}

impl Automaton {
    fn choice(&mut self, tokens: &mut Tokens<'_>) -> Part {
        let mut part = self.sequence(tokens);
        while tokens.next_if_eq(&"|").is_some() {
            let other = self.sequence(tokens);
            part.firsts.extend(other.firsts);
            part.lasts.extend(other.lasts);
            part.needs_one &= other.needs_one;
        }
        part
    }

    fn sequence(&mut self, tokens: &mut Tokens<'_>) -> Part {
        let mut all = Part::default();
        while let Some(token) = tokens.next_if(|token| !token.starts_with(['|', ')'])) {
            let part = self.repeated(token, tokens);
            self.connect(&all.lasts, &part.firsts);
            if !all.needs_one {
                all.firsts.extend(part.firsts);
            }
            if part.needs_one {
                all.lasts.clear();
            }
            all.lasts.extend(part.lasts);
            all.needs_one |= part.needs_one;
        }
        all
    }

    /// A name or a bracket, with the mark after it.
    fn repeated(&mut self, token: &str, tokens: &mut Tokens<'_>) -> Part {
        let (mut part, last) = if token == "(" {
            (self.choice(tokens), tokens.next().unwrap_or_default())
        } else {
            let position = vec![self.names.len()];
            self.names
                .push(token.trim_end_matches(['?', '*', '+']).to_owned());
            self.next.push(Vec::new());
            (
                Part {
                    firsts: position.clone(),
                    lasts: position,
                    needs_one: true,
                },
                token,
            )
        };
        if last.ends_with(['*', '+']) {
            self.connect(&part.lasts, &part.firsts);
        }
        part.needs_one &= !last.ends_with(['*', '?']);
        part
    }

    fn connect(&mut self, from: &[State], to: &[State]) {
        for state in from {
            self.next[*state].extend(to);
        }
    }

    /// The names in the content model, in order.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names[1..].iter().map(String::as_str)
    }

    fn states<'a>(&'a self, name: &'a str) -> impl Iterator<Item = State> + 'a {
        (1..self.names.len()).filter(move |state| self.names[*state] == name)
    }

    fn way(&self, from: State, to: State) -> Option<&[State]> {
        let all = || {
            (0..self.names.len())
                .map(|from| self.ways_from(from))
                .collect()
        };
        self.ways.get_or_init(all)[from][to].as_deref()
    }

    fn ways_from(&self, start: State) -> Vec<Option<Vec<State>>> {
        let mut ways = vec![None; self.names.len()];
        let mut queue = std::collections::VecDeque::from([(start, Vec::new())]);
        while let Some((state, way)) = queue.pop_front() {
            for &next in &self.next[state] {
                if ways[next].is_none() {
                    let longer = [&way[..], &[next]].concat();
                    ways[next] = Some(longer.clone());
                    queue.push_back((next, longer));
                }
            }
        }
        ways
    }

    /// Whether `later` can stand anywhere after `earlier`.
    pub(super) fn can_follow(&self, earlier: &str, later: &str) -> bool {
        self.states(earlier)
            .any(|from| self.states(later).any(|to| self.way(from, to).is_some()))
    }

    /// The fewest edits after which the children fit, so that one slip gives one finding.
    pub(super) fn edits(&self, children: &[&str]) -> Vec<Edit<'_>> {
        // XML Schema requires that a name decides the next state.
        let step = |state: State, name: &&str| {
            self.next[state]
                .iter()
                .copied()
                .find(|next| self.names[*next] == *name)
        };
        let last = children.iter().try_fold(START, step);
        if last.is_some_and(|state| self.ends.contains(&state)) {
            return Vec::new();
        }
        let (costs, origins) = self.cheapest(children);
        let to_an_end = |state: State| {
            if self.ends.contains(&state) {
                return Some(&[][..]);
            }
            self.ends
                .iter()
                .filter_map(|end| self.way(state, *end))
                .min_by_key(|way| way.len())
        };
        let finishes = costs.iter().enumerate().filter_map(|(state, cost)| {
            let rest = to_an_end(state)?;
            Some(((*cost)? + rest.len(), Reverse(state), rest))
        });
        let Some((_, Reverse(mut state), rest)) = finishes.min() else {
            return Vec::new();
        };
        let insert = |state: &State| Edit::Insert(&self.names[*state]);
        let mut edits: Vec<_> = rest.iter().rev().map(insert).collect();
        for (index, origins) in origins.iter().enumerate().rev() {
            match origins.iter().find(|(to, _)| *to == state) {
                None => edits.push(Edit::Remove(index)),
                Some(&(_, from)) => {
                    let way = self.way(from, state).unwrap_or_default();
                    edits.extend(way.iter().rev().skip(1).map(insert));
                    state = from;
                }
            }
        }
        edits.reverse();
        edits
    }

    /// The fewest edits with which each state is reached after all the children. Also, for each
    /// child, the states that are best reached by keeping that child, each with the state before.
    fn cheapest(&self, children: &[&str]) -> (Vec<Option<usize>>, Vec<Vec<Step>>) {
        let mut costs = vec![None; self.names.len()];
        costs[START] = Some(0);
        let mut origins = Vec::with_capacity(children.len());
        for child in children {
            let mut after: Vec<_> = costs.iter().map(|cost| cost.map(|cost| cost + 1)).collect();
            let mut kept = Vec::new();
            for to in self.states(child) {
                let arrivals = costs.iter().enumerate().filter_map(|(from, cost)| {
                    Some(((*cost)? + self.way(from, to)?.len() - 1, from))
                });
                // On a tie the later child is dropped, since the second of two children is the
                // surplus child.
                if let Some((cost, from)) = arrivals.min()
                    && after[to].is_none_or(|removing| cost < removing)
                {
                    after[to] = Some(cost);
                    kept.push((to, from));
                }
            }
            costs = after;
            origins.push(kept);
        }
        (costs, origins)
    }
}

#[cfg(test)]
mod tests {
    use super::Automaton;
    use super::Edit::{Insert, Remove};

    #[test]
    fn one_slip_takes_one_edit() {
        let model = Automaton::from("A? B+ ( C* | D ) ( E F? )* G".to_owned());
        for (children, expected) in [
            ("B G", vec![]),
            ("A B B C C E E F G", vec![]),
            ("A A B G", vec![Remove(1)]),
            ("B B B A G", vec![Remove(3)]),
            ("B C C D G", vec![Remove(3)]),
            ("A C G", vec![Insert("B")]),
            ("", vec![Insert("B"), Insert("G")]),
        ] {
            let names: Vec<_> = children.split_whitespace().collect();
            assert_eq!(model.edits(&names), expected, "{children}");
        }
    }
}
