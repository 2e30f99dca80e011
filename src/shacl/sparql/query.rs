//! One query of a shapes graph, parsed on first use and run with its pre-bound variables.

use std::sync::OnceLock;

use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolution};

use super::dataset::Dataset;
use super::prebind::{Rewritten, rewrite};
use crate::base::wording::quoted;
use crate::rdf::graph::TermId;
use crate::rdf::sparql::{parse, screen};
use crate::shacl::{Path, Validation};
use crate::{Error, Result};

/// Where the value of a pre-bound variable comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::shacl) enum PreBound {
    Focus,
    Value,
    ShapesGraph,
    /// A term of the shapes graph: the current shape, or a parameter's value.
    Term(TermId),
}

#[derive(Debug)]
pub(in crate::shacl) struct Query {
    /// `sh:select` or `sh:ask`.
    is_ask: bool,
    text: String,
    prefixes: Vec<(String, String)>,
    /// What `$PATH` stands for.
    path: Option<Path>,
    variables: Vec<(String, PreBound)>,
    rewritten: OnceLock<Result<Rewritten>>,
}

fn failed(error: QueryEvaluationError) -> Error {
    Error::input(format!("its query failed: {error}")).caused_by(error)
}

impl Query {
    pub(in crate::shacl) fn new(
        is_ask: bool,
        text: &str,
        prefixes: Vec<(String, String)>,
        path: Option<Path>,
        variables: Vec<(String, PreBound)>,
    ) -> Self {
        Self {
            is_ask,
            text: text.to_owned(),
            prefixes,
            path,
            variables,
            rewritten: OnceLock::new(),
        }
    }

    /// Fails if the query is malformed, or has what SHACL forbids.
    pub(in crate::shacl) fn verify(&self) -> Result<()> {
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
            rewrite(query, self.path.as_ref(), &self.variables)
                .map_err(|fault| Error::input(format!("the query of {property} {fault}")))
        };
        self.rewritten
            .get_or_init(read)
            .as_ref()
            .map_err(Error::clone)
    }

    pub(super) fn takes_many_focus_nodes(&self) -> Result<bool> {
        Ok(self.rewritten()?.takes_many_focus_nodes)
    }

    /// The term of the shapes graph that a variable is pre-bound to.
    pub(super) fn argument(&self, name: &str) -> Option<TermId> {
        self.variables
            .iter()
            .find_map(|(own, source)| match source {
                PreBound::Term(term) if own == name => Some(*term),
                _ => None,
            })
    }

    pub(super) fn run<T>(
        &self,
        validation: &Validation<'_>,
        focus_nodes: &[TermId],
        value: Option<TermId>,
        read: impl FnOnce(QueryResults<'_>) -> Result<T>,
    ) -> Result<T> {
        let dataset = Dataset {
            validation,
            variables: &self.variables,
            focus_nodes,
            value,
        };
        read(
            QueryEvaluator::new()
                .prepare(&self.rewritten()?.query)
                .execute(dataset)
                .map_err(failed)?,
        )
    }

    pub(super) fn solutions(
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
    pub(in crate::shacl) fn targets(&self, validation: &Validation<'_>) -> Result<Vec<TermId>> {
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
