//! Runs a query in Oxigraph's engine, within its limits.

use std::sync::Arc;

use oxigraph::sparql::SparqlEvaluator;
use oxrdf::{GraphName, NamedNode, Term};
use rustc_hash::FxHashSet;

use super::ordering::Ordering;
use super::quads::{Quads, QueryView};
use super::{Answer, Query, failed};
use crate::base::{Error, Result};
use crate::rdf::sparql::algebra::root;
use crate::rdf::sparql::corrections::correct;
use crate::rdf::sparql::{regex, with_large_stack};

const MOST_PATTERNS: usize = 300;
const MOST_PLANNING: usize = 20_000;

/// Where the quads are.
#[derive(Clone)]
pub(crate) enum Source {
    Own(Arc<Quads>),
    Oxigraph(oxigraph::store::Store),
}

impl Source {
    /// The names of the graphs, or of those that FROM NAMED allows.
    fn named_graphs(&self, allowed: Option<&[NamedNode]>) -> Result<Vec<NamedNode>> {
        let names: Vec<Term> = match self {
            Self::Own(quads) => quads.graph_names().collect(),
            Self::Oxigraph(store) => (store.named_graphs())
                .map(|name| name.map(Term::from).map_err(failed))
                .collect::<Result<_>>()?,
        };
        let allowed = allowed.map(FxHashSet::from_iter);
        let iris = names.into_iter().filter_map(|name| name.try_into().ok());
        Ok(iris
            .filter(|name| allowed.as_ref().is_none_or(|all| all.contains(name)))
            .collect())
    }
}

/// The answer with its remarks.
pub(crate) fn evaluate(source: &Source, query: &Query) -> Result<Answer> {
    let mut answer = evaluate_alone(source, query)?;
    let may_have = |property: &NamedNode| match source {
        Source::Own(quads) => quads.has_property(property.as_ref()),
        Source::Oxigraph(store) => store
            .quads_for_pattern(None, Some(property.as_ref()), None, None)
            .next()
            .is_some(),
    };
    if let Some(further) = query.for_remarks(may_have)? {
        answer.remarks = evaluate_alone(source, &further)?.rows().to_vec();
    }
    Ok(answer)
}

fn evaluate_alone(source: &Source, query: &Query) -> Result<Answer> {
    query.check_parameters()?;
    if query.footprint.calls_service {
        return Err(Error::usage(
            "SERVICE is not run: a query reads only the studies that are here",
        ));
    }
    // Planning cannot be stopped, and its time grows with the cube of this.
    if query.limits.time.is_some() && query.footprint.patterns > MOST_PATTERNS {
        return Err(Error::usage(format!(
            "a query with a time limit may have {MOST_PATTERNS} patterns at most"
        )));
    }
    if query.limits.time.is_some() && query.footprint.planning > MOST_PLANNING {
        return Err(Error::usage(
            "the query nests OPTIONAL too deep for a query with a time limit",
        ));
    }
    let (graphs, source, rows) = (source, source.clone(), query.limits.rows);
    // Our own queries keep clear of what Oxigraph gets wrong, and so need no corrections.
    let is_shipped = query.is_shipped_text();
    let run = move |mut evaluator: SparqlEvaluator, mut algebra: spargebra::Query| {
        let regexes = regex::Functions::default();
        if !is_shipped {
            regex::rewrite(root(&mut algebra))?;
            evaluator = regexes.add_to(evaluator, SparqlEvaluator::with_custom_function);
        }
        let from = algebra.dataset().map(|dataset| dataset.default.clone());
        let mut prepared = evaluator.for_query(algebra);
        let results = match &source {
            Source::Own(quads) => {
                let default = vec![GraphName::DefaultGraph];
                prepared.dataset_mut().set_default_graph(default);
                let view = QueryView::of(quads, from.as_deref());
                prepared.on_queryable_dataset(view).execute()
            }
            Source::Oxigraph(store) => {
                if from.is_none() {
                    prepared.dataset_mut().set_default_graph_as_union();
                }
                prepared.on_store(store).execute()
            }
        };
        regexes.unless_failed(Answer::collect(results.map_err(failed)?, rows))
    };
    let answer = || {
        let mut algebra = query.algebra.clone();
        let ordering = is_shipped.then(|| Ordering::take(&mut algebra)).flatten();
        if !is_shipped {
            let dataset = query.algebra.dataset();
            let allowed = dataset.and_then(|dataset| dataset.named.as_deref());
            correct(root(&mut algebra), || graphs.named_graphs(allowed))?;
        }
        let mut answer = query.limits.enforce(algebra, is_shipped, run)?;
        if let Some(ordering) = ordering {
            answer.order(&ordering);
        }
        Ok(answer)
    };
    if query.is_named() {
        answer()
    } else {
        with_large_stack(answer)
    }
}
