//! Property paths: as shapes state them, as steps to follow, and as SPARQL and RDF.

use oxigraph::model::{NamedNode, Term};
use rustc_hash::FxHashSet;
use spargebra::algebra::PropertyPathExpression as SparqlPath;

use super::sh;
use crate::rdf::graph::TermId;
use crate::rdf::nested::NestedGraph;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Path<P = NamedNode> {
    Property(P),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    Inverse(Box<Self>),
    ZeroOrMore(Box<Self>),
    OneOrMore(Box<Self>),
    ZeroOrOne(Box<Self>),
}

impl<P> Path<P> {
    pub(super) fn map<Q>(&self, change: &impl Fn(&P) -> Q) -> Path<Q> {
        let all = |paths: &[Self]| paths.iter().map(|path| path.map(change)).collect();
        match self {
            Self::Property(property) => Path::Property(change(property)),
            Self::Sequence(parts) => Path::Sequence(all(parts)),
            Self::Alternative(parts) => Path::Alternative(all(parts)),
            Self::Inverse(inner) => Path::Inverse(Box::new(inner.map(change))),
            Self::ZeroOrMore(inner) => Path::ZeroOrMore(Box::new(inner.map(change))),
            Self::OneOrMore(inner) => Path::OneOrMore(Box::new(inner.map(change))),
            Self::ZeroOrOne(inner) => Path::ZeroOrOne(Box::new(inner.map(change))),
        }
    }
}

impl Path {
    pub(crate) fn write(&self, graph: &mut NestedGraph) -> Term {
        let list = |parts: &[Self], graph: &mut NestedGraph| {
            let parts: Vec<_> = parts.iter().map(|part| part.write(graph)).collect();
            graph.list(parts)
        };
        let described = match self {
            Self::Property(property) => return property.clone().into(),
            Self::Sequence(parts) => return list(parts, graph),
            Self::Alternative(parts) => (sh::ALTERNATIVE_PATH, list(parts, graph)),
            Self::Inverse(inner) => (sh::INVERSE_PATH, inner.write(graph)),
            Self::ZeroOrMore(inner) => (sh::ZERO_OR_MORE_PATH, inner.write(graph)),
            Self::OneOrMore(inner) => (sh::ONE_OR_MORE_PATH, inner.write(graph)),
            Self::ZeroOrOne(inner) => (sh::ZERO_OR_ONE_PATH, inner.write(graph)),
        };
        graph.blank(vec![described])
    }

    pub(super) fn to_sparql(&self) -> SparqlPath {
        type Join = fn(Box<SparqlPath>, Box<SparqlPath>) -> SparqlPath;
        /// In halves, so that a long list makes a shallow tree. A list has at least two parts.
        fn joined(parts: &[Path], join: Join) -> SparqlPath {
            if let [only] = parts {
                return only.to_sparql();
            }
            let (left, right) = parts.split_at(parts.len() / 2);
            join(Box::new(joined(left, join)), Box::new(joined(right, join)))
        }
        match self {
            Self::Property(property) => SparqlPath::NamedNode(property.clone()),
            Self::Sequence(parts) => joined(parts, SparqlPath::Sequence),
            Self::Alternative(parts) => joined(parts, SparqlPath::Alternative),
            Self::Inverse(inner) => SparqlPath::Reverse(Box::new(inner.to_sparql())),
            Self::ZeroOrMore(inner) => SparqlPath::ZeroOrMore(Box::new(inner.to_sparql())),
            Self::OneOrMore(inner) => SparqlPath::OneOrMore(Box::new(inner.to_sparql())),
            Self::ZeroOrOne(inner) => SparqlPath::ZeroOrOne(Box::new(inner.to_sparql())),
        }
    }
}

/// One triple followed, from subject to object or the other way.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub(super) property: Constant,
    pub(super) is_backward: bool,
}

#[derive(Debug)]
pub(super) struct PathPlan {
    pub(super) stated: Path<Constant>,
    pub(super) walk: Walk,
}

#[derive(Debug)]
pub(super) enum Walk {
    Step(Step),
    Sequence(Vec<Step>),
    Automaton(Automaton),
}

impl PathPlan {
    pub(super) fn new(stated: Path<Constant>) -> Self {
        let step = |path: &Path<Constant>| match *path {
            Path::Property(property) => Some(Step {
                property,
                is_backward: false,
            }),
            Path::Inverse(ref inner) => match **inner {
                Path::Property(property) => Some(Step {
                    property,
                    is_backward: true,
                }),
                _ => None,
            },
            _ => None,
        };
        let direct = match &stated {
            Path::Sequence(parts) => parts
                .iter()
                .map(step)
                .collect::<Option<_>>()
                .map(Walk::Sequence),
            other => step(other).map(Walk::Step),
        };
        Self {
            walk: direct.unwrap_or_else(|| Walk::Automaton(Automaton::new(&stated))),
            stated,
        }
    }
}

/// A path as a finite automaton. Each node is visited once in each state, however the repetitions
/// nest.
#[derive(Debug)]
pub(super) struct Automaton {
    /// For each state, the states that follow, each with the step that leads there, if a step is
    /// needed.
    transitions: Vec<Vec<(Option<Step>, usize)>>,
}

impl Automaton {
    const START: usize = 0;
    const END: usize = 1;

    fn new(path: &Path<Constant>) -> Self {
        let mut automaton = Self {
            transitions: vec![Vec::new(); 2],
        };
        automaton.connect(path, Self::START, Self::END, false);
        automaton
    }

    fn new_state(&mut self) -> usize {
        self.transitions.push(Vec::new());
        self.transitions.len() - 1
    }

    fn connect(&mut self, path: &Path<Constant>, from: usize, to: usize, is_backward: bool) {
        if matches!(path, Path::ZeroOrMore(_) | Path::ZeroOrOne(_)) {
            self.transitions[from].push((None, to));
        }
        match path {
            &Path::Property(property) => self.transitions[from].push((
                Some(Step {
                    property,
                    is_backward,
                }),
                to,
            )),
            Path::Inverse(inner) => self.connect(inner, from, to, !is_backward),
            Path::ZeroOrOne(inner) => self.connect(inner, from, to, is_backward),
            Path::Alternative(parts) => parts
                .iter()
                .for_each(|part| self.connect(part, from, to, is_backward)),
            Path::Sequence(parts) => {
                let mut state = from;
                for index in 0..parts.len() {
                    let part = &parts[if is_backward {
                        parts.len() - 1 - index
                    } else {
                        index
                    }];
                    let next = self.new_state();
                    self.connect(part, state, next, is_backward);
                    state = next;
                }
                self.transitions[state].push((None, to));
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let (before, after) = (self.new_state(), self.new_state());
                self.transitions[from].push((None, before));
                self.connect(inner, before, after, is_backward);
                self.transitions[after].extend([(None, before), (None, to)]);
            }
        }
    }

    /// The nodes that the path reaches from `start`, each once.
    pub(super) fn reach<'a>(
        &self,
        start: TermId,
        follow: impl Fn(TermId, Step) -> &'a [TermId],
    ) -> Vec<TermId> {
        let (mut reached, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(Self::START, start)];
        while let Some((state, node)) = pending.pop() {
            if state == Self::END {
                reached.push(node);
            }
            for &(step, next) in &self.transitions[state] {
                let nodes = step.map_or(std::slice::from_ref(&node), |step| follow(node, step));
                pending.extend(
                    nodes
                        .iter()
                        .map(|node| (next, *node))
                        .filter(|visit| seen.insert(*visit)),
                );
            }
        }
        reached
    }
}

/// A term of the shapes that is looked up in the data, once for each graph.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constant(pub(super) usize);
