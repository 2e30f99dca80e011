//! Lets a query see literals as the data writes them.
//!
//! In an expression, Oxigraph turns `1.50` into the number, and so into `1.5`: STR gives another
//! text, and the result of MAX is a term that the data lacks. So the dataset hands over such a
//! literal with an unknown datatype, and the query is rewritten to ask for the literal's value
//! wherever the value is needed.

use std::cmp::Ordering;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};
use spareval::{AggregateFunctionAccumulator, ExpressionTerm, QueryEvaluator};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
};

use crate::rdf::sparql::algebra::{call, expressions, parts, visit, visit_expressions};
use crate::rdf::{named_node, named_ref, term_text};
use crate::shacl::literals::compare;

/// A function that returns its argument. Oxigraph reads the value of whatever a function returns.
const VALUE: NamedNodeRef<'_> = named_ref("urn:trialgraph:value");
const LEAST: NamedNodeRef<'_> = named_ref("urn:trialgraph:least");
const GREATEST: NamedNodeRef<'_> = named_ref("urn:trialgraph:greatest");
/// Put before the datatype of an aggregate's result, so that Oxigraph leaves the literal alone.
const MARK: &str = "urn:trialgraph:as-written:";

fn typed_literal(term: &Term) -> Option<&Literal> {
    let Term::Literal(literal) = term else {
        return None;
    };
    (literal.language().is_none() && literal.datatype() != xsd::STRING).then_some(literal)
}

/// A term of the data, for an expression.
pub(super) fn operand(term: Term) -> ExpressionTerm {
    match typed_literal(&term) {
        Some(literal) if Term::from(ExpressionTerm::from(term.clone())) != term => {
            ExpressionTerm::OtherTypedLiteral {
                value: literal.value().to_owned(),
                datatype: literal.datatype().into_owned(),
            }
        }
        _ => term.into(),
    }
}

fn with_datatype(term: Term, datatype: impl Fn(&str) -> Option<String>) -> Term {
    let changed = typed_literal(&term).and_then(|literal| {
        let datatype = named_node(datatype(literal.datatype().as_str())?);
        Some(Literal::new_typed_literal(literal.value(), datatype))
    });
    changed.map_or(term, Term::from)
}

pub(super) fn unmarked(term: Term) -> Term {
    with_datatype(term, |marked| marked.strip_prefix(MARK).map(str::to_owned))
}

pub(super) fn rewrite(query: &mut GraphPattern) {
    visit(query, &mut |pattern| {
        visit_expressions(pattern, &mut |part| {
            value_operands(part).into_iter().for_each(ask_for_value)
        });
        match pattern {
            GraphPattern::Extend { .. } => {}
            GraphPattern::Group { aggregates, .. } => {
                aggregates
                    .iter_mut()
                    .for_each(|(_, aggregate)| rewrite_aggregate(aggregate));
            }
            // These are conditions, and the keys of ORDER BY.
            _ => expressions(pattern).into_iter().for_each(ask_for_value),
        }
    });
}

fn rewrite_aggregate(aggregate: &mut AggregateExpression) {
    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate {
        match name {
            AggregateFunction::Min => *name = AggregateFunction::Custom(LEAST.into_owned()),
            AggregateFunction::Max => *name = AggregateFunction::Custom(GREATEST.into_owned()),
            AggregateFunction::Sum | AggregateFunction::Avg => ask_for_value(expr),
            _ => {}
        }
    }
}

/// The operands whose values an operation takes, as against the terms themselves.
fn value_operands(operation: &mut Expression) -> Vec<&mut Expression> {
    use Function::{Datatype, IsBlank, IsIri, IsLiteral, Lang, Str};
    match operation {
        Expression::SameTerm(..)
        | Expression::Coalesce(_)
        | Expression::FunctionCall(Str | Datatype | Lang | IsIri | IsBlank | IsLiteral, _) => {
            Vec::new()
        }
        Expression::If(condition, ..) => vec![condition],
        other => parts(other),
    }
}

/// Only these three kinds of expression can pass on a term of the data.
fn ask_for_value(expression: &mut Expression) {
    if let Expression::Variable(_) | Expression::Coalesce(_) | Expression::If(..) = expression {
        let original = std::mem::replace(expression, Expression::Coalesce(Vec::new()));
        *expression = call(VALUE, vec![original]);
    }
}

/// Adds the functions that [`rewrite`] calls.
pub(super) fn with_functions(evaluator: QueryEvaluator) -> QueryEvaluator {
    let extreme = |wanted| {
        move || {
            Box::new(Extreme { wanted, best: None })
                as Box<dyn AggregateFunctionAccumulator + Send + Sync>
        }
    };
    evaluator
        .with_custom_function(VALUE.into_owned(), |arguments| arguments.first().cloned())
        .with_custom_aggregate_function(LEAST.into_owned(), extreme(Ordering::Less))
        .with_custom_aggregate_function(GREATEST.into_owned(), extreme(Ordering::Greater))
}

/// MIN or MAX, whose result is one of the terms that it was given.
struct Extreme {
    wanted: Ordering,
    best: Option<Term>,
}

impl AggregateFunctionAccumulator for Extreme {
    fn accumulate(&mut self, term: Term) {
        if (self.best.as_ref()).is_none_or(|best| order(&term, best) == self.wanted) {
            self.best = Some(term);
        }
    }

    fn finish(&mut self) -> Option<Term> {
        Some(with_datatype(self.best.take()?, |datatype| {
            Some([MARK, datatype].concat())
        }))
    }
}

/// The order of ORDER BY: blank nodes, IRIs, then literals by their values where those compare.
fn order(a: &Term, b: &Term) -> Ordering {
    let kind = |term: &Term| (term.is_literal(), term.is_named_node());
    compare(a.as_ref(), b.as_ref())
        .unwrap_or_else(|| (kind(a), term_text(a)).cmp(&(kind(b), term_text(b))))
}
