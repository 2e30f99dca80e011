//! SHACL-SPARQL: constraints and validators that are queries. Oxigraph's `spareval` runs them.

mod as_written;
mod dataset;
mod prebind;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::OnceLock;

use oxrdf::{Literal, Term, TermRef};
pub(super) use prebind::PreBound;
use rustc_hash::FxHashMap;
use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolution};

use self::dataset::ShapeDataset;
use self::prebind::{Rewritten, SHAPES_GRAPH, rewrite};
use crate::base::{Error, Result, quoted};
use crate::rdf::sparql::algebra::root;
use crate::rdf::sparql::corrections::correct;
use crate::rdf::sparql::{parse, regex, screen};
use crate::rdf::{TermId, curie, named_node, term_text};
use crate::shacl::outcome::Site;
use crate::shacl::plan::Author;
use crate::shacl::{Outcome, Path, Validation, sh};

/// A value of `sh:sparql`, or a use of a constraint component that the shapes define.
#[derive(Debug)]
pub(super) struct SparqlConstraint {
    /// The node that has the query.
    pub(super) node: TermId,
    pub(super) component: Option<TermId>,

    pub(super) query: ShapeQuery,
}

/// One query of a shapes graph, which is parsed on first use.
#[derive(Debug)]
pub(super) struct ShapeQuery {
    /// The query is asked of each value node. Otherwise each of its solutions is a result.
    pub(super) is_ask: bool,
    pub(super) text: String,
    pub(super) prefixes: Vec<(String, String)>,
    /// What `$PATH` stands for.
    pub(super) path: Option<Path>,
    pub(super) variables: Vec<(String, PreBound)>,
    pub(super) author: Author,
    pub(super) rewritten: OnceLock<Result<Rewritten>>,
}

impl ShapeQuery {
    /// Fails if the query is malformed, or has what SHACL forbids.
    pub(super) fn verify(&self) -> Result<()> {
        self.rewritten().map(drop)
    }

    fn rewritten(&self) -> Result<&Rewritten> {
        let read = || {
            let (property, form) = if self.is_ask {
                ("sh:ask", "an ASK")
            } else {
                ("sh:select", "a SELECT")
            };
            let prefixes = self
                .prefixes
                .iter()
                .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
            let query = screen::screened(&self.text).and_then(|text| parse(&text, prefixes));
            let query = query
                .map_err(|error| Error::input(format!("{property} cannot be read: {error}")))?;
            match query {
                spargebra::Query::Ask { .. } if self.is_ask => {}
                spargebra::Query::Select { .. } if !self.is_ask => {}
                _ => {
                    return Err(Error::input(format!(
                        "{property} takes {form} query, found {}",
                        quoted(self.text.trim())
                    )));
                }
            }
            let mut rewritten = rewrite(query, self.path.as_ref(), &self.variables)
                .map_err(|fault| Error::input(format!("the query of {property} {fault}")))?;
            if self.author == Author::User {
                let pattern = root(&mut rewritten.query);
                correct(pattern, || Ok(vec![SHAPES_GRAPH.into_owned()]))?;
                as_written::rewrite(pattern);
                regex::rewrite(pattern)?;
            }
            Ok(rewritten)
        };
        self.rewritten
            .get_or_init(read)
            .as_ref()
            .map_err(Error::clone)
    }

    /// The term of the shapes graph that a variable is pre-bound to.
    fn argument(&self, name: &str) -> Option<TermId> {
        self.variables
            .iter()
            .find_map(|(bound, source)| match source {
                PreBound::Term(term) if bound == name => Some(*term),
                _ => None,
            })
    }

    fn run<T>(
        &self,
        validation: &Validation<'_>,
        focus_nodes: &[TermId],
        value: Option<TermId>,
        read: impl FnOnce(QueryResults<'_>) -> Result<T>,
    ) -> Result<T> {
        let dataset = ShapeDataset {
            validation,
            query: self,
            focus_nodes,
            value,
        };
        let (mut evaluator, regexes) = (QueryEvaluator::new(), regex::Functions::default());
        if self.author == Author::User {
            evaluator = regexes.add_to(evaluator, QueryEvaluator::with_custom_function);
            evaluator = as_written::with_functions(evaluator);
        }
        if let Some(token) = &validation.data.stop.0 {
            evaluator = evaluator.with_cancellation_token(token.clone());
        }
        let prepared = evaluator.prepare(&self.rewritten()?.query);
        let answer = catch_unwind(AssertUnwindSafe(|| {
            read(prepared.execute(dataset).map_err(failed)?)
        }));
        validation.data.stop.check()?;
        regexes.unless_failed(answer.unwrap_or_else(|cause| resume_unwind(cause)))
    }

    fn solutions(
        &self,
        validation: &Validation<'_>,
        focus_nodes: &[TermId],
    ) -> Result<Vec<QuerySolution>> {
        self.run(validation, focus_nodes, None, |results| match results {
            QueryResults::Solutions(solutions) => {
                solutions.collect::<Result<_, _>>().map_err(failed)
            }
            _ => Ok(Vec::new()),
        })
    }

    /// The values of `?this`, for a query that is a target.
    pub(super) fn targets(&self, validation: &Validation<'_>) -> Result<Vec<TermId>> {
        let node = |solution: QuerySolution| {
            let term = solution
                .get("this")
                .ok_or_else(|| Error::input("the query of its target does not bind ?this"))?;
            let unknown = || {
                Error::input(format!(
                    "its target gives {term}, which is in neither the data nor the shapes"
                ))
            };
            validation.id(term.as_ref()).ok_or_else(unknown)
        };
        self.solutions(validation, &[])?
            .into_iter()
            .map(node)
            .collect()
    }
}

impl SparqlConstraint {
    pub(super) fn ask(
        &self,
        validation: &Validation<'_>,
        focus: TermId,
        value: TermId,
    ) -> Result<bool> {
        self.query.run(validation, &[focus], Some(value), |answer| {
            Ok(matches!(answer, QueryResults::Boolean(true)))
        })
    }

    pub(super) fn select(
        &self,
        validation: &Validation<'_>,
        focus_nodes: &[TermId],
    ) -> Result<Vec<QuerySolution>> {
        let solutions = self.query.solutions(validation, focus_nodes)?;
        let failure = Term::from(Literal::from(true));
        if solutions
            .iter()
            .any(|solution| solution.get("failure") == Some(&failure))
        {
            return Err(Error::input("its query reports a failure"));
        }
        Ok(solutions)
    }

    /// Each focus node's solutions, from one run. It gives nothing for a query that must run for
    /// one node at a time.
    pub(super) fn select_for_all(
        &self,
        validation: &Validation<'_>,
        focus_nodes: &[TermId],
    ) -> Result<FxHashMap<TermId, Vec<QuerySolution>>> {
        if self.query.is_ask || !self.query.rewritten()?.takes_many_focus_nodes {
            return Ok(FxHashMap::default());
        }
        let mut by_focus: FxHashMap<_, _> = focus_nodes
            .iter()
            .map(|focus| (*focus, Vec::new()))
            .collect();
        for solution in self.select(validation, focus_nodes)? {
            if let Some(focus) = solution
                .get("this")
                .and_then(|focus| validation.id(focus.as_ref()))
            {
                by_focus.entry(focus).or_default().push(solution);
            }
        }
        Ok(by_focus)
    }

    /// The result for a value that an ASK query turns down, or for a solution (section 5.3.2).
    pub(super) fn outcome(
        &self,
        validation: &Validation<'_>,
        site: Site<'_>,
        value: Option<TermId>,
        solution: Option<&QuerySolution>,
    ) -> Outcome {
        let graph = &validation.shapes.graph;
        let mut outcome = validation.outcome(site, value);
        let bindings = solution.into_iter().flatten();
        outcome.bindings = bindings
            .map(|(variable, term)| (variable.clone(), term.clone()))
            .collect();
        if let Some(value) = outcome.binding("value") {
            outcome.value = Some(value.clone());
        }
        if let Some(Term::NamedNode(property)) = outcome.binding("path") {
            outcome.path = Some(Path::Property(property.clone()));
        }
        let givers = match self.component {
            Some(component) => {
                outcome.component = named_node(graph.text(component));
                outcome.requirement = format!("must meet {}", curie(graph.text(component)));
                vec![site.shape.node, self.node, component]
            }
            None => {
                outcome.component = sh::SPARQL_CONSTRAINT_COMPONENT.into_owned();
                outcome.constraint = Some(graph.term(self.node).into_owned());
                vec![self.node, site.shape.node]
            }
        };
        let templates = givers
            .into_iter()
            .map(|node| validation.messages(node))
            .find(|messages| !messages.is_empty());
        let lookup = |name: &str| match name {
            "this" => Some(outcome.focus.as_ref()),
            "value" if outcome.value.is_some() => outcome.value.as_ref().map(Term::as_ref),
            _ => outcome
                .binding(name)
                .map(Term::as_ref)
                .or_else(|| Some(graph.term(self.query.argument(name)?))),
        };
        outcome.messages = match outcome.binding("message") {
            Some(Term::Literal(message)) => vec![message.clone()],
            _ => templates
                .iter()
                .flatten()
                .map(|template| filled(template, lookup))
                .collect(),
        };
        outcome
    }
}

/// A message with each `{?name}` or `{$name}` replaced by that variable's value.
fn filled<'a>(template: &Literal, lookup: impl Fn(&str) -> Option<TermRef<'a>>) -> Literal {
    let mut parts = template.value().split('{');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let variable = part
            .strip_prefix(['?', '$'])
            .and_then(|rest| rest.split_once('}'));
        match variable.and_then(|(name, rest)| Some((lookup(name)?, rest))) {
            Some((value, rest)) => text.extend([term_text(value), rest]),
            None => text.extend(["{", part]),
        }
    }
    match template.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => Literal::new_typed_literal(text, template.datatype()),
    }
}

fn failed(error: QueryEvaluationError) -> Error {
    Error::input(format!("its query failed: {error}")).caused_by(error)
}
