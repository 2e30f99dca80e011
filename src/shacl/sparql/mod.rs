//! SHACL-SPARQL: constraints and validators that are queries. Oxigraph's `spareval` runs them.

mod as_written;
mod dataset;
mod prebind;
mod query;
mod run;

pub(super) use prebind::PreBound;
pub(super) use query::Query;

use crate::rdf::graph::TermId;

/// A value of `sh:sparql`, or a use of a constraint component that the shapes define.
#[derive(Debug)]
pub(super) struct SparqlConstraint {
    /// Tells this constraint from the other SPARQL constraints of its shapes graph.
    pub(super) number: usize,
    /// The node that has the query.
    pub(super) node: TermId,
    pub(super) component: Option<TermId>,
    /// The query is asked of each value node. Otherwise each of its solutions is a result.
    pub(super) is_ask: bool,
    pub(super) query: Query,
}
