//! Calls to our own functions, put into a query so that the query can be stopped.
//!
//! Oxigraph looks at its cancellation token only when it reads the store, and goes on sorting and
//! joining after that. So wherever rows can multiply without a read, the rows pass through a
//! function that unwinds the evaluation once the query is cancelled.

use std::panic::resume_unwind;
use std::sync::Mutex;

use oxigraph::sparql::{CancellationToken, SparqlEvaluator};
use oxrdf::{Literal, NamedNodeRef, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{Expression, Function, GraphPattern, OrderExpression};

use crate::base::locked;
use crate::rdf::sparql::algebra::{
    call, each_sought, extend, hidden, join, name_blank_nodes, operands, scope, single, visit,
    visit_expressions,
};
use crate::rdf::{named_ref, term_text};

const CHECKPOINT: NamedNodeRef<'_> = named_ref("urn:trialgraph:checkpoint");
const MEASURE: NamedNodeRef<'_> = named_ref("urn:trialgraph:measure");
/// One call of CONCAT or REPLACE cannot be stopped, so its result may be this many bytes at most.
const LONGEST_TEXT: usize = 32 << 20;

/// Why an evaluation was unwound.
pub(super) enum Stopped {
    Cancelled,
    TextTooLong,
}

/// An evaluator that has the functions which [`add`] calls.
pub(super) fn evaluator(token: &CancellationToken) -> SparqlEvaluator {
    let seen = token.clone();
    let checkpoint = move |_: &[Term]| {
        stop_if_cancelled(&seen);
        Some(Literal::from(true).into())
    };
    let seen = token.clone();
    let sizes = Mutex::new(FxHashMap::<Term, usize>::default());
    // This function returns its last argument, after working out how long the result of the
    // surrounding call could be.
    let measure = move |arguments: &[Term]| {
        let [call, step, argument] = arguments else {
            return None;
        };
        let (text, mut sizes) = (term_text(argument), locked(&sizes));
        let size = sizes.entry(call.clone()).or_default();
        *size = match term_text(step) {
            "start" => text.len(),
            "add" => size.saturating_add(text.len()),
            _ => size.saturating_add(1).saturating_mul(text.len().max(1)),
        };
        stop_if_cancelled(&seen);
        if *size > LONGEST_TEXT {
            resume_unwind(Box::new(Stopped::TextTooLong));
        }
        Some(argument.clone())
    };
    SparqlEvaluator::new()
        .with_cancellation_token(token.clone())
        .with_custom_function(CHECKPOINT.into_owned(), checkpoint)
        .with_custom_function(MEASURE.into_owned(), measure)
}

fn stop_if_cancelled(token: &CancellationToken) {
    if token.is_cancelled() {
        resume_unwind(Box::new(Stopped::Cancelled));
    }
}

pub(super) fn add(query: &mut GraphPattern) {
    use GraphPattern::*;
    let mut checkpoints = Checkpoints(0);
    let reads_store = |pattern: &GraphPattern| matches!(pattern, Bgp { .. } | Path { .. });
    visit(query, &mut |pattern| {
        name_blank_nodes(pattern);
        visit_expressions(pattern, &mut |part| checkpoints.measure_texts(part));
        match pattern {
            // The planner must still see that these always have a value.
            Extend {
                expression:
                    Expression::Literal(_) | Expression::NamedNode(_) | Expression::Variable(_),
                ..
            } => {}
            Extend {
                expression: Expression::Coalesce(options),
                ..
            } => options.iter_mut().take(1).for_each(guard),
            Filter {
                expr: expression, ..
            }
            | Extend { expression, .. } => guard(expression),
            OrderBy { inner, expression } => {
                checkpoints.pass_through(inner);
                expression.insert(0, OrderExpression::Asc(checkpoint()));
            }
            Group { inner, .. } | Project { inner, .. } | Minus { left: inner, .. } => {
                checkpoints.pass_through(inner)
            }
            Join { left, right } if !reads_store(left) && !reads_store(right) => {
                checkpoints.pass_through(pattern)
            }
            LeftJoin {
                left,
                right,
                expression,
            } => {
                expression.iter_mut().for_each(guard);
                if !reads_store(right) || scope(left).is_disjoint(&scope(right)) {
                    checkpoints.pass_through(pattern);
                }
            }
            _ => {}
        }
    });
    checkpoints.split_products(query);
}

fn checkpoint() -> Expression {
    call(CHECKPOINT, Vec::new())
}

fn guard(expression: &mut Expression) {
    let original = std::mem::replace(expression, checkpoint());
    *expression = Expression::If(
        Box::new(checkpoint()),
        Box::new(original),
        Box::new(Literal::from(false).into()),
    );
}

/// Counts the calls and variables that were added, to name the next.
struct Checkpoints(u32);

impl Checkpoints {
    /// Makes each row of the pattern call the checkpoint.
    fn pass_through(&mut self, rows: &mut GraphPattern) {
        self.0 += 1;
        extend(rows, hidden(self.0), checkpoint());
    }

    fn measure_texts(&mut self, part: &mut Expression) {
        let Expression::FunctionCall(function @ (Function::Concat | Function::Replace), arguments) =
            part
        else {
            return;
        };
        self.0 += 1;
        for (index, argument) in arguments.iter_mut().enumerate() {
            let step = match (&function, index) {
                (_, 0) => "start",
                (Function::Concat, _) => "add",
                (_, 2) => "multiply",
                _ => continue,
            };
            let original = std::mem::replace(argument, checkpoint());
            let arguments = vec![
                Literal::from(self.0).into(),
                Literal::from(step).into(),
                original,
            ];
            *argument = call(MEASURE, arguments);
        }
    }

    /// The planner takes a run of joins as one list, and multiplies the parts that share no
    /// variable. This does the multiplying for it, with a checkpoint after each factor.
    fn split_products(&mut self, pattern: &mut GraphPattern) {
        if !matches!(
            pattern,
            GraphPattern::Join { .. } | GraphPattern::Bgp { .. }
        ) {
            for operand in operands(pattern) {
                self.split_products(operand);
            }
            each_sought(pattern, &mut |sought| self.split_products(sought));
            return;
        }
        let mut factors: Vec<(FxHashSet<Variable>, GraphPattern)> = Vec::new();
        for mut part in joined_parts(std::mem::take(pattern)) {
            if !matches!(part, GraphPattern::Bgp { .. }) {
                self.split_products(&mut part);
            }
            let mut variables = scope(&part);
            let connected: Vec<_> = factors
                .extract_if(.., |(theirs, _)| !theirs.is_disjoint(&variables))
                .collect();
            for (theirs, earlier) in connected.into_iter().rev() {
                variables.extend(theirs);
                part = join(earlier, part);
            }
            factors.push((variables, part));
        }
        let product = factors
            .into_iter()
            .map(|(_, factor)| factor)
            .reduce(|earlier, factor| {
                let mut product = join(earlier, factor);
                self.pass_through(&mut product);
                product
            });
        *pattern = product.unwrap_or_default();
    }
}

fn joined_parts(pattern: GraphPattern) -> Vec<GraphPattern> {
    match pattern {
        GraphPattern::Join { left, right } => {
            [*left, *right].into_iter().flat_map(joined_parts).collect()
        }
        GraphPattern::Bgp { patterns } => patterns.into_iter().map(single).collect(),
        other => vec![other],
    }
}
