//! Stops a query that runs too long or grows too large.
//!
//! Oxigraph looks at its cancellation token only when it reads the store, and goes on sorting and joining after that.
//! So a limited query also calls a function of ours wherever rows pass, which unwinds the evaluation.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use oxigraph::model::{Literal, NamedNode, Variable};
use oxigraph::sparql::{CancellationToken, SparqlEvaluator};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};

use super::rewrite::{root, visit, wrap};
use crate::{Error, ErrorKind, Result};

const CHECKPOINT: &str = "urn:trialgraph:checkpoint";
const WATCH_EVERY: Duration = Duration::from_millis(10);
/// Memory that an earlier query left with the allocator must not count against a small one.
const SMALL: usize = 256 << 20;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Limits {
    pub(crate) time: Option<Duration>,
    pub(crate) rows: Option<usize>,
    /// The size of the process, in bytes, above which a growing query is stopped.
    pub(crate) memory: Option<usize>,
}

struct Stopped;

pub(crate) fn process_size() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

pub(super) fn exceeded(cause: String) -> Error {
    Error::new(ErrorKind::Limit, format!("the query was stopped: {cause}"))
        .with_hint("patterns that share no variable multiply their rows; LIMIT shortens an answer")
}

impl Limits {
    /// Runs `work` with the query as it must be evaluated.
    pub(super) fn enforce<T>(
        &self,
        mut query: spargebra::Query,
        work: impl FnOnce(SparqlEvaluator, spargebra::Query) -> Result<T>,
    ) -> Result<T> {
        if self.time.is_none() && self.memory.is_none() {
            return work(SparqlEvaluator::new(), query);
        }
        add_checkpoints(root(&mut query));
        let token = CancellationToken::new();
        let seen = token.clone();
        let checkpoint = move |_: &[_]| {
            if seen.is_cancelled() { resume_unwind(Box::new(Stopped)) } else { Some(Literal::from(true).into()) }
        };
        let evaluator = SparqlEvaluator::new()
            .with_cancellation_token(token.clone())
            .with_custom_function(NamedNode::new_unchecked(CHECKPOINT), checkpoint);
        let (finished, watched) = channel::<()>();
        std::thread::scope(|scope| {
            let watcher = scope.spawn(move || {
                let (start, mut least) = (Instant::now(), usize::MAX);
                while watched.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                    if let Some(cause) = self.broken(start, &mut least) {
                        token.cancel();
                        return Some(cause);
                    }
                }
                None
            });
            let outcome = catch_unwind(AssertUnwindSafe(|| work(evaluator, query)));
            drop(finished);
            match (watcher.join().ok().flatten(), outcome) {
                (Some(cause), _) => Err(exceeded(cause)),
                (None, outcome) => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
            }
        })
    }

    fn broken(&self, start: Instant, least: &mut usize) -> Option<String> {
        let late = self.time.filter(|time| start.elapsed() > *time);
        let large = self.memory.filter(|ceiling| {
            let size = process_size();
            *least = size.min(*least);
            size > *ceiling && size - *least > SMALL
        });
        late.map(crate::text::too_slow).or(large.map(|_| "it needs too much memory".to_owned()))
    }
}

fn add_checkpoints(pattern: &mut GraphPattern) {
    use GraphPattern::*;
    let call = || Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(CHECKPOINT)), Vec::new());
    let guard = |expression: &mut Expression| {
        let own = std::mem::replace(expression, call());
        *expression = Expression::If(Box::new(call()), Box::new(own), Box::new(Literal::from(false).into()));
    };
    let mut made = 0;
    let mut pass_through = |rows: &mut GraphPattern| {
        made += 1;
        wrap(rows, |inner| Extend {
            inner, variable: Variable::new_unchecked(format!("·{made}")), expression: call()
        });
    };
    let reads_store = |pattern: &GraphPattern| matches!(pattern, Bgp { .. } | Path { .. });
    visit(pattern, &mut |pattern| match pattern {
        // The planner must still see that these always have a value.
        Extend { expression: Expression::Literal(_) | Expression::NamedNode(_) | Expression::Variable(_), .. } => {}
        Extend { expression: Expression::Coalesce(options), .. } => options.iter_mut().take(1).for_each(guard),
        Filter { expr: expression, .. } | Extend { expression, .. } => guard(expression),
        OrderBy { inner, expression } => {
            pass_through(inner);
            expression.insert(0, OrderExpression::Asc(call()));
        }
        Group { inner, .. } => pass_through(inner),
        Join { left, right } if !reads_store(left) && !reads_store(right) => pass_through(pattern),
        _ => {}
    });
}
