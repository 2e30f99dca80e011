//! Ways through a parsed query.

use oxigraph::model::{NamedNodeRef, Variable};
use spargebra::Query::{Ask, Construct, Describe, Select};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression,
};
use spargebra::term::{NamedNodePattern, TermPattern};

pub(crate) fn root(query: &mut spargebra::Query) -> &mut GraphPattern {
    let (Select { pattern, .. }
    | Construct { pattern, .. }
    | Describe { pattern, .. }
    | Ask { pattern, .. }) = query;
    pattern
}

/// Visits every pattern, the patterns of EXISTS too, and inner patterns first.
pub(crate) fn visit(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut GraphPattern)) {
    operands(pattern)
        .into_iter()
        .for_each(|operand| visit(operand, work));
    for expression in expressions(pattern) {
        each_exists(expression, &mut |pattern| visit(pattern, work));
    }
    work(pattern);
}

/// The patterns that `pattern` is made of.
pub(crate) fn operands(pattern: &mut GraphPattern) -> Vec<&mut GraphPattern> {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => Vec::new(),
        Join { left, right }
        | Union { left, right }
        | Minus { left, right }
        | Lateral { left, right }
        | LeftJoin { left, right, .. } => vec![left, right],
        Filter { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Group { inner, .. }
        | Graph { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Service { inner, .. } => vec![inner],
    }
}

/// The expressions of this pattern itself.
pub(crate) fn expressions(pattern: &mut GraphPattern) -> Vec<&mut Expression> {
    match pattern {
        GraphPattern::LeftJoin { expression, .. } => expression.iter_mut().collect(),
        GraphPattern::Filter {
            expr: expression, ..
        }
        | GraphPattern::Extend { expression, .. } => vec![expression],
        GraphPattern::OrderBy { expression, .. } => expression
            .iter_mut()
            .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key)
            .collect(),
        GraphPattern::Group { aggregates, .. } => (aggregates.iter_mut())
            .filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            })
            .collect(),
        _ => Vec::new(),
    }
}

/// Visits every part of an expression, inner parts first, but does not go into an EXISTS.
pub(crate) fn visit_parts(expression: &mut Expression, work: &mut dyn FnMut(&mut Expression)) {
    (parts(expression).into_iter()).for_each(|part| visit_parts(part, work));
    work(expression);
}

/// The expressions that `expression` is made of.
pub(crate) fn parts(expression: &mut Expression) -> Vec<&mut Expression> {
    use Expression::*;
    match expression {
        Exists(_) | NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => Vec::new(),
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        If(a, b, c) => vec![a, b, c],
        In(a, rest) => rest.iter_mut().chain([&mut **a]).collect(),
        Coalesce(all) | FunctionCall(_, all) => all.iter_mut().collect(),
    }
}

/// Gives `work` the pattern of each EXISTS, wherever in the expression it stands.
pub(crate) fn each_exists(expression: &mut Expression, work: &mut dyn FnMut(&mut GraphPattern)) {
    visit_parts(expression, &mut |part| {
        if let Expression::Exists(pattern) = part {
            work(pattern);
        }
    });
}

pub(crate) fn wrap(
    pattern: &mut GraphPattern,
    outer: impl FnOnce(Box<GraphPattern>) -> GraphPattern,
) {
    *pattern = outer(Box::new(std::mem::take(pattern)));
}

/// Whether the variable stands anywhere in the pattern, in scope or not.
pub(crate) fn mentions(pattern: &mut GraphPattern, variable: &Variable) -> bool {
    let is_term =
        |term: &TermPattern| matches!(term, TermPattern::Variable(other) if other == variable);
    let is_name = |name: &NamedNodePattern| matches!(name, NamedNodePattern::Variable(other) if other == variable);
    let mut is_found = false;
    visit(pattern, &mut |pattern| {
        is_found |= match pattern {
            GraphPattern::Bgp { patterns } => patterns.iter().any(|triple| {
                is_term(&triple.subject) || is_name(&triple.predicate) || is_term(&triple.object)
            }),
            GraphPattern::Path {
                subject, object, ..
            } => is_term(subject) || is_term(object),
            GraphPattern::Graph { name, .. } => is_name(name),
            GraphPattern::Project { variables, .. } | GraphPattern::Group { variables, .. } => {
                variables.contains(variable)
            }
            GraphPattern::Values { variables, .. } => variables.contains(variable),
            GraphPattern::Extend {
                variable: other, ..
            } => other == variable,
            _ => false,
        };
        for expression in expressions(pattern) {
            visit_parts(expression, &mut |part| {
                is_found |= matches!(part, Expression::Variable(other) | Expression::Bound(other) if other == variable);
            });
        }
    });
    is_found
}

pub(crate) fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Join {
        left: Box::new(left),
        right: Box::new(right),
    }
}

/// A call of one of our own functions.
pub(crate) fn call(function: NamedNodeRef<'_>, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(Function::Custom(function.into_owned()), arguments)
}

/// Whether the variable is in scope after the pattern.
pub(crate) fn binds(pattern: &GraphPattern, variable: &Variable) -> bool {
    let mut found = false;
    pattern.on_in_scope_variable(|other| found |= other == variable);
    found
}
