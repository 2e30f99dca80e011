//! Checks nodes against shapes, as section 4 of the SHACL Recommendation defines each constraint.

use std::borrow::Cow;

use oxrdf::TermRef;
use rustc_hash::{FxHashMap, FxHashSet};
use spareval::QuerySolution;

use super::literals::{compare, is_well_formed, language_matches};
use super::outcome::Site;
use super::plan::{SetId, Shape, Target, Test, ValueTest};
use super::sparql::SparqlConstraint;
use super::validation::{Fixpoint, Goal, in_order};
use super::{Outcome, Path, ShapeId, Validation};
use crate::base::Result;
use crate::rdf::{TermId, named_node, term_language, term_text};

/// Verdicts on shapes of this height are kept, or shapes that share their parts would take
/// exponential time.
const KEPT_HEIGHT: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Record every result.
    Report,
    /// Only say whether there is a fault, as for the shapes inside `sh:or`.
    Verdict,
}

struct Evaluator<'a> {
    validation: &'a Validation<'a>,
    outcomes: Vec<Outcome>,
    verdicts: FxHashMap<Goal, bool>,
    /// The groups of recursive shapes that are being solved, the innermost last.
    fixpoints: Vec<Fixpoint>,
    /// Recursive property shapes are reported once for each node, from a list and not from the
    /// stack.
    reported: FxHashSet<Goal>,
    unreported: Vec<Goal>,
    /// The solutions of queries that ran once for many focus nodes, by constraint and focus node.
    solutions: FxHashMap<*const SparqlConstraint, FxHashMap<TermId, Vec<QuerySolution>>>,
}

impl<'a> Evaluator<'a> {
    fn report(mut self, root: ShapeId, focus_nodes: &[TermId]) -> Result<Vec<Outcome>> {
        self.query_ahead(root, focus_nodes)?;
        for &focus in focus_nodes {
            self.validation.data.stop.check()?;
            self.report_on((root, focus))?;
            while let Some(goal) = self.unreported.pop() {
                self.check(goal, Mode::Report)?;
            }
        }
        Ok(self.outcomes)
    }

    /// Runs the queries of a shape and of its property shapes once for all focus nodes, which is
    /// far quicker.
    fn query_ahead(&mut self, id: ShapeId, focus_nodes: &[TermId]) -> Result<()> {
        let shape = &self.validation.shapes.plan[id];
        for constraint in &shape.constraints {
            match &constraint.test {
                Test::Property(inner) if shape.path.is_none() => {
                    self.query_ahead(*inner, focus_nodes)?
                }
                Test::Sparql(sparql) => {
                    let solutions = sparql.select_for_all(self.validation, focus_nodes)?;
                    self.solutions.insert(&**sparql, solutions);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn report_on(&mut self, goal: Goal) -> Result<bool> {
        let shape = &self.validation.shapes.plan[goal.0];
        if shape.cycle.is_none() {
            return self.check(goal, Mode::Report);
        }
        let conforms = self.conforms(goal)?;
        if !conforms && self.reported.insert(goal) {
            self.unreported.push(goal);
        }
        Ok(conforms)
    }

    fn conforms(&mut self, goal: Goal) -> Result<bool> {
        let shape = &self.validation.shapes.plan[goal.0];
        if shape.cycle.is_none() && shape.height < KEPT_HEIGHT {
            return self.check(goal, Mode::Verdict);
        }
        if let Some(verdict) = self.verdicts.get(&goal) {
            return Ok(*verdict);
        }
        match (shape.cycle, self.fixpoints.last_mut()) {
            (Some(cycle), Some(fixpoint)) if fixpoint.cycle == cycle => Ok(fixpoint.assume(goal)),
            (Some(cycle), _) => self.solve(cycle, goal),
            (None, _) => {
                let verdict = self.check(goal, Mode::Verdict)?;
                self.verdicts.insert(goal, verdict);
                Ok(verdict)
            }
        }
    }

    fn solve(&mut self, cycle: usize, goal: Goal) -> Result<bool> {
        let level = self.fixpoints.len();
        self.fixpoints.push(Fixpoint::new(cycle, goal));
        while let Some(next) = self.fixpoints[level].next_goal() {
            if !self.check(next, Mode::Verdict)? {
                self.fixpoints[level].refute_current();
            }
        }
        self.verdicts.extend(
            self.fixpoints
                .drain(level..)
                .flat_map(Fixpoint::into_verdicts),
        );
        Ok(self.verdicts[&goal])
    }

    fn check(&mut self, (id, focus): Goal, mode: Mode) -> Result<bool> {
        let shape = &self.validation.shapes.plan[id];
        let values = match &shape.path {
            Some(path) => self.validation.value_nodes(focus, path),
            None => Cow::Borrowed(std::slice::from_ref(&focus)),
        };
        let mut conforms = true;
        for constraint in &shape.constraints {
            conforms &= self.test(
                Site {
                    shape,
                    constraint,
                    focus,
                },
                &values,
                mode,
            )?;
            if !conforms && mode == Mode::Verdict {
                break;
            }
        }
        Ok(conforms)
    }

    fn test(&mut self, site: Site<'a>, values: &[TermId], mode: Mode) -> Result<bool> {
        let validation = self.validation;
        let of_all = |holds: bool| if holds { Vec::new() } else { vec![None] };
        let lacks = |nodes: &[TermId], node: &TermId| nodes.binary_search(node).is_err();
        // The value of each result, if the result is about one value.
        let mut faults = Vec::new();
        match &site.constraint.test {
            Test::EachValue(test) => {
                faults = self.failing(values, mode, |this, value| this.admits(test, value))?
            }
            Test::Property(inner) => {
                let conforms = |this: &mut Self, value| this.property((*inner, value), mode);
                return Ok(self.failing(values, mode, conforms)?.is_empty());
            }
            Test::Count(count, bound) => faults = of_all(bound.admits(values.len().cmp(count))),
            Test::HasValue(value) => faults = of_all(values.contains(&validation.node_of(*value))),
            Test::UniqueLang => {
                let mut languages = Vec::from_iter(
                    values
                        .iter()
                        .filter_map(|value| term_language(validation.term(*value))),
                );
                languages.sort_unstable();
                for same in languages.chunk_by(PartialEq::eq) {
                    faults.extend(of_all(same.len() == 1));
                }
            }
            Test::Equals(property) => {
                let others = validation.objects(site.focus, *property);
                for (own, rest) in [(values, others), (others, values)] {
                    faults.extend(
                        own.iter()
                            .copied()
                            .filter(|value| lacks(rest, value))
                            .map(Some),
                    );
                }
            }
            Test::Disjoint(property) => {
                let others = validation.objects(site.focus, *property);
                faults.extend(
                    values
                        .iter()
                        .copied()
                        .filter(|value| !lacks(others, value))
                        .map(Some),
                );
            }
            Test::LessThan(property, bound) => {
                for &value in values {
                    for &other in validation.objects(site.focus, *property) {
                        if !compare(validation.term(value), validation.term(other))
                            .is_some_and(|order| bound.admits(order))
                        {
                            faults.push(Some(value));
                        }
                    }
                }
            }
            Test::Closed(allowed) => return Ok(self.closed(site, values, *allowed, mode)),
            Test::Qualified {
                shape,
                siblings,
                count,
                bound,
            } => {
                let mut found = 0;
                for &value in values {
                    found += usize::from(
                        self.conforms((*shape, value))? && self.count(siblings, value, 1)? == 0,
                    );
                }
                faults = of_all(bound.admits(found.cmp(count)));
            }
            Test::Sparql(sparql) => return self.sparql(site, sparql, values, mode),
        }
        if mode == Mode::Report {
            self.outcomes
                .extend(faults.iter().map(|value| validation.outcome(site, *value)));
        }
        Ok(faults.is_empty())
    }

    /// The values that fail a test; for a verdict, only the first.
    fn failing(
        &mut self,
        values: &[TermId],
        mode: Mode,
        mut passes: impl FnMut(&mut Self, TermId) -> Result<bool>,
    ) -> Result<Vec<Option<TermId>>> {
        let mut faults = Vec::new();
        for &value in values {
            if !passes(self, value)? {
                faults.push(Some(value));
                if mode == Mode::Verdict {
                    break;
                }
            }
        }
        Ok(faults)
    }

    /// The results of a property shape are also results of the shape that has the `sh:property`.
    fn property(&mut self, goal: Goal, mode: Mode) -> Result<bool> {
        if mode == Mode::Verdict {
            return self.conforms(goal);
        }
        let is_kept = self.validation.shapes.plan[goal.0].height >= KEPT_HEIGHT;
        Ok(is_kept && self.conforms(goal)? || self.report_on(goal)?)
    }

    fn admits(&mut self, test: &ValueTest, value: TermId) -> Result<bool> {
        let validation = self.validation;
        let (term, shapes) = (|| validation.term(value), &validation.shapes.graph);
        let text = || {
            Some(term())
                .filter(|term| !term.is_blank_node())
                .map(term_text)
        };
        Ok(match test {
            ValueTest::Class(classes) => validation.is_instance(value, *classes),
            ValueTest::Datatype(datatype) => matches!(term(), TermRef::Literal(literal)
                if literal.datatype().as_str() == shapes.text(*datatype) && is_well_formed(literal)),
            ValueTest::NodeKind(kinds) => kinds.contains(match term() {
                TermRef::NamedNode(_) => "IRI",
                TermRef::BlankNode(_) => "BlankNode",
                TermRef::Literal(_) => "Literal",
            }),
            ValueTest::Range(limit, bound) => {
                compare(term(), shapes.term(*limit)).is_some_and(|order| bound.admits(order))
            }
            ValueTest::Length(limit, bound) => {
                text().is_some_and(|text| bound.admits(text.chars().count().cmp(limit)))
            }
            ValueTest::Pattern(pattern) => {
                text().map_or(Ok(false), |text| pattern.matches(text))?
            }
            ValueTest::LanguageIn(ranges) => term_language(term()).is_some_and(|tag| {
                ranges
                    .iter()
                    .any(|range| language_matches(tag, shapes.text(*range)))
            }),
            ValueTest::In(set) => validation.is_in(value, *set),
            ValueTest::Not(shape) => !self.conforms((*shape, value))?,
            ValueTest::Or(options) => self.count(options, value, 1)? == 1,
            ValueTest::Xone(options) => self.count(options, value, 2)? == 1,
            ValueTest::And(parts) => {
                for part in parts {
                    if !self.conforms((*part, value))? {
                        return Ok(false);
                    }
                }
                true
            }
        })
    }

    /// To how many of the shapes a node conforms, counting no further than `enough`.
    fn count(&mut self, shapes: &[ShapeId], node: TermId, enough: usize) -> Result<usize> {
        let mut count = 0;
        for shape in shapes {
            count += usize::from(self.conforms((*shape, node))?);
            if count == enough {
                break;
            }
        }
        Ok(count)
    }

    fn closed(&mut self, site: Site<'a>, values: &[TermId], allowed: SetId, mode: Mode) -> bool {
        let (validation, mut conforms) = (self.validation, true);
        for (property, value) in values
            .iter()
            .flat_map(|value| validation.data.about(*value))
        {
            if validation.is_in(property, allowed) {
                continue;
            }
            if mode == Mode::Verdict {
                return false;
            }
            let property = named_node(term_text(validation.term(property)));
            self.outcomes.push(Outcome {
                path: Some(Path::Property(property)),
                ..validation.outcome(site, Some(value))
            });
            conforms = false;
        }
        conforms
    }

    fn sparql(
        &mut self,
        site: Site<'a>,
        sparql: &SparqlConstraint,
        values: &[TermId],
        mode: Mode,
    ) -> Result<bool> {
        let validation = self.validation;
        if sparql.query.is_ask {
            let faults = self.failing(values, mode, |_, value| {
                sparql.ask(validation, site.focus, value)
            })?;
            if mode == Mode::Report {
                self.outcomes.extend(
                    faults
                        .iter()
                        .map(|value| sparql.outcome(validation, site, *value, None)),
                );
            }
            return Ok(faults.is_empty());
        }
        let selected;
        let solutions = match self
            .solutions
            .get(&std::ptr::from_ref(sparql))
            .and_then(|by_focus| by_focus.get(&site.focus))
        {
            Some(solutions) => solutions,
            None => {
                selected = sparql.select(validation, &[site.focus])?;
                &selected
            }
        };
        if mode == Mode::Report {
            let value = site.shape.path.is_none().then_some(site.focus);
            self.outcomes.extend(
                solutions
                    .iter()
                    .map(|solution| sparql.outcome(validation, site, value, Some(solution))),
            );
        }
        Ok(solutions.is_empty())
    }
}

impl Validation<'_> {
    /// The results of a shape that has a target, or `None` if the target has no node.
    pub(crate) fn run(&self, root: ShapeId) -> Result<Option<Vec<Outcome>>> {
        let run = || {
            let mut focus_nodes = self.focus_nodes(&self.shapes.plan[root])?;
            if focus_nodes.is_empty() {
                return Ok(None);
            }
            // Data that only completes the check of its context has still been of use to the shape.
            focus_nodes.retain(|node| !self.data.is_context(*node));
            let evaluator = Evaluator {
                validation: self,
                outcomes: Vec::new(),
                verdicts: FxHashMap::default(),
                fixpoints: Vec::new(),
                reported: FxHashSet::default(),
                unreported: Vec::new(),
                solutions: FxHashMap::default(),
            };
            evaluator.report(root, &focus_nodes).map(Some)
        };
        run().map_err(|error| self.shapes.failure(root, error))
    }

    fn focus_nodes(&self, shape: &Shape) -> Result<Vec<TermId>> {
        let mut nodes = Vec::new();
        for target in &shape.targets {
            match target {
                Target::Node(node) => nodes.push(self.node_of(*node)),
                Target::Instances(classes) => {
                    let instances =
                        |class: &TermId| Some(self.data.subjects(self.type_property?, *class));
                    nodes.extend(self.sets[classes.0].iter().filter_map(instances).flatten());
                }
                Target::SubjectsOf(property) => {
                    nodes.extend(self.data.ends_of(self.node_of(*property)).0)
                }
                Target::ObjectsOf(property) => {
                    nodes.extend(self.data.ends_of(self.node_of(*property)).1)
                }
                Target::Select(query) => nodes.extend(query.targets(self)?),
            }
        }
        Ok(in_order(nodes))
    }
}
