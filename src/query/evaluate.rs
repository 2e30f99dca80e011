//! Runs a query in Oxigraph's engine, within its limits.

use std::sync::Arc;

use oxigraph::sparql::SparqlEvaluator;

use super::ordering::Ordering;
use super::quads::{Quads, QueryView};
use super::{Answer, Query, failed};
use crate::rdf::sparql::with_large_stack;
use crate::rdf::vocabulary::tg;
use crate::{Error, Result};

const MOST_PATTERNS: usize = 300;
const MOST_PLANNING: usize = 20_000;

/// Where the quads are.
#[derive(Clone)]
enum Source {
    Own(Arc<Quads>),
    Oxigraph(oxigraph::store::Store),
}

impl Source {
    fn has_lean_study(&self) -> bool {
        match self {
            Self::Own(quads) => quads.has_property(tg::PROFILE),
            Self::Oxigraph(store) => {
                let mut lean = store.quads_for_pattern(None, Some(tg::PROFILE), None, None);
                lean.next().is_some()
            }
        }
    }
}

pub(super) fn in_quads(quads: Arc<Quads>, query: &Query) -> Result<Answer> {
    evaluate(&Source::Own(quads), query)
}

pub(crate) fn in_store(store: &oxigraph::store::Store, query: &Query) -> Result<Answer> {
    evaluate(&Source::Oxigraph(store.clone()), query)
}

fn evaluate(source: &Source, query: &Query) -> Result<Answer> {
    query.check_parameters()?;
    if query.footprint.calls_service {
        return Err(Error::usage(
            "SERVICE is not run: a query reads only the studies that are here",
        ));
    }
    if query.needs_order() && source.has_lean_study() {
        return Err(lacks_order());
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
    let (source, rows) = (source.clone(), query.limits.rows);
    let run = move |evaluator: SparqlEvaluator, algebra: spargebra::Query| {
        let is_over_union = algebra.dataset().is_none();
        let mut prepared = evaluator.for_query(algebra);
        if is_over_union {
            prepared.dataset_mut().set_default_graph_as_union();
        }
        let results = match &source {
            Source::Own(quads) => prepared
                .on_queryable_dataset(QueryView::of(quads))
                .execute(),
            Source::Oxigraph(store) => prepared.on_store(store).execute(),
        };
        Answer::collect(results.map_err(failed)?, rows)
    };
    let answer = || {
        let mut algebra = query.algebra.clone();
        let ordering = query
            .is_shipped_text()
            .then(|| Ordering::take(&mut algebra))
            .flatten();
        let answer = match query.limits.can_stop() {
            true => query.limits.enforce(algebra, run),
            false => run(SparqlEvaluator::new(), algebra),
        };
        Ok(ordering.iter().fold(answer?, Answer::ordered))
    };
    if query.is_named() && !query.limits.can_stop() {
        answer()
    } else {
        with_large_stack(answer)
    }
}

pub(crate) fn lacks_order() -> Error {
    Error::usage("the query needs the order of lists, which a lean study lacks")
        .with_hint("use the study as it is without --profile lean")
}
