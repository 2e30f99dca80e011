//! One query of a shapes graph, parsed on first use and run with its pre-bound variables.

use std::sync::OnceLock;

use super::as_written;
use super::prebind::{PreBound, Rewritten, SHAPES_GRAPH, rewrite};
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::rdf::graph::TermId;
use crate::rdf::sparql::algebra::root;
use crate::rdf::sparql::corrections::correct;
use crate::rdf::sparql::{parse, regex, screen};
use crate::shacl::Path;

#[derive(Debug)]
pub(in crate::shacl) struct Query {
    /// `sh:select` or `sh:ask`.
    is_ask: bool,
    text: String,
    prefixes: Vec<(String, String)>,
    /// What `$PATH` stands for.
    path: Option<Path>,
    pub(super) variables: Vec<(String, PreBound)>,
    /// Our own queries keep clear of what Oxigraph gets wrong, and so need no corrections.
    pub(super) is_from_outside: bool,
    rewritten: OnceLock<Result<Rewritten>>,
}

impl Query {
    pub(in crate::shacl) fn new(
        is_ask: bool,
        text: &str,
        prefixes: Vec<(String, String)>,
        path: Option<Path>,
        variables: Vec<(String, PreBound)>,
        is_from_outside: bool,
    ) -> Self {
        Self {
            is_ask,
            text: text.to_owned(),
            prefixes,
            path,
            variables,
            is_from_outside,
            rewritten: OnceLock::new(),
        }
    }

    /// Fails if the query is malformed, or has what SHACL forbids.
    pub(in crate::shacl) fn verify(&self) -> Result<()> {
        self.rewritten().map(drop)
    }

    pub(super) fn rewritten(&self) -> Result<&Rewritten> {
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
            if self.is_from_outside {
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

    pub(super) fn takes_many_focus_nodes(&self) -> Result<bool> {
        Ok(self.rewritten()?.takes_many_focus_nodes)
    }

    /// The term of the shapes graph that a variable is pre-bound to.
    pub(super) fn argument(&self, name: &str) -> Option<TermId> {
        self.variables
            .iter()
            .find_map(|(bound, source)| match source {
                PreBound::Term(term) if bound == name => Some(*term),
                _ => None,
            })
    }
}
