//! SHACL-SPARQL: constraints and validators that are queries. Oxigraph's `spareval` runs them.

mod dataset;
mod prebind;
mod query;

use oxigraph::model::{Literal, NamedNode, Term, TermRef};
use rustc_hash::FxHashMap;
use spareval::{QueryResults, QuerySolution};

pub(super) use query::{PreBound, Query};

use super::outcome::Site;
use super::{Outcome, Path, Validation, sh};
use crate::rdf::graph::{TermId, term_text};
use crate::rdf::vocabulary::curie;
use crate::{Error, Result};

/// A value of `sh:sparql`, or a use of a constraint component that the shapes define.
#[derive(Debug)]
pub(super) struct SparqlConstraint {
    /// Tells it from the others of its shapes graph.
    pub(super) number: usize,
    /// The node that has the query.
    pub(super) node: TermId,
    pub(super) component: Option<TermId>,
    /// The query is asked of each value node. Otherwise each of its solutions is a result.
    pub(super) is_ask: bool,
    pub(super) query: Query,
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
        if self.is_ask || !self.query.takes_many_focus_nodes()? {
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
                outcome.component = NamedNode::new_unchecked(graph.text(component));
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
