//! Ways through a parsed query.

use spargebra::Query::{Ask, Construct, Describe, Select};
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

pub(crate) fn root(query: &mut spargebra::Query) -> &mut GraphPattern {
    let (Select { pattern, .. }
    | Construct { pattern, .. }
    | Describe { pattern, .. }
    | Ask { pattern, .. }) = query;
    pattern
}

/// Visits every pattern, those of EXISTS too, inner ones first.
pub(crate) fn visit(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut GraphPattern)) {
    operands(pattern)
        .into_iter()
        .for_each(|operand| visit(operand, work));
    for expression in expressions(pattern) {
        each_exists(expression, &mut |pattern| visit(pattern, work));
    }
    work(pattern);
}

/// The patterns that this one is made of.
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

/// Visits every part of an expression, inner ones first. It does not go into an EXISTS.
pub(crate) fn visit_parts(expression: &mut Expression, work: &mut dyn FnMut(&mut Expression)) {
    use Expression::*;
    let parts: Vec<&mut Expression> = match expression {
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
    };
    parts.into_iter().for_each(|part| visit_parts(part, work));
    work(expression);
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
