//! Ways through a parsed query, and ways to build its parts.

use oxrdf::{NamedNodeRef, Variable};
use rustc_hash::FxHashSet;
use spargebra::Query::{Ask, Construct, Describe, Select};
use spargebra::algebra::{
    AggregateExpression, Expression, Function, GraphPattern, OrderExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

pub(crate) fn root(query: &mut spargebra::Query) -> &mut GraphPattern {
    let (Select { pattern, .. }
    | Construct { pattern, .. }
    | Describe { pattern, .. }
    | Ask { pattern, .. }) = query;
    pattern
}

/// Visits every pattern, the patterns of EXISTS too, and inner patterns first.
pub(crate) fn visit(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut GraphPattern)) {
    for operand in operands(pattern) {
        visit(operand, work);
    }
    each_sought(pattern, &mut |sought| visit(sought, work));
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

/// Visits every part of the expressions of this pattern itself.
pub(crate) fn visit_expressions(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut Expression)) {
    for expression in expressions(pattern) {
        visit_parts(expression, work);
    }
}

/// The subjects and objects of a pattern of triples, or of a path.
pub(crate) fn ends(pattern: &mut GraphPattern) -> Vec<&mut TermPattern> {
    match pattern {
        GraphPattern::Bgp { patterns } => patterns
            .iter_mut()
            .flat_map(|triple| [&mut triple.subject, &mut triple.object])
            .collect(),
        GraphPattern::Path {
            subject, object, ..
        } => vec![subject, object],
        _ => Vec::new(),
    }
}

/// The predicates of a pattern of triples, or the name of a GRAPH.
pub(crate) fn names(pattern: &mut GraphPattern) -> Vec<&mut NamedNodePattern> {
    match pattern {
        GraphPattern::Bgp { patterns } => patterns
            .iter_mut()
            .map(|triple| &mut triple.predicate)
            .collect(),
        GraphPattern::Graph { name, .. } => vec![name],
        _ => Vec::new(),
    }
}

/// Starts the name of each variable that we add. No query can have such a variable.
pub(crate) const HIDDEN: char = '·';

pub(crate) fn hidden(name: impl std::fmt::Display) -> Variable {
    Variable::new_unchecked(format!("{HIDDEN}{name}"))
}

/// A blank node in a pattern is a variable, but VALUES, FILTER and SELECT cannot name it.
pub(crate) fn name_blank_nodes(pattern: &mut GraphPattern) {
    for end in ends(pattern) {
        if let TermPattern::BlankNode(node) = end {
            *end = hidden(node).into();
        }
    }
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

/// The same for all the expressions of this pattern itself.
pub(crate) fn each_sought(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut GraphPattern)) {
    for expression in expressions(pattern) {
        each_exists(expression, work);
    }
}

/// Puts `left` before the pattern.
pub(crate) fn prepend(pattern: &mut GraphPattern, left: GraphPattern) {
    *pattern = join(left, std::mem::take(pattern));
}

/// Puts a BIND after the pattern.
pub(crate) fn extend(pattern: &mut GraphPattern, variable: Variable, expression: Expression) {
    let inner = Box::new(std::mem::take(pattern));
    *pattern = GraphPattern::Extend {
        inner,
        variable,
        expression,
    };
}

pub(crate) fn filter(inner: GraphPattern, expr: Expression) -> GraphPattern {
    GraphPattern::Filter {
        inner: Box::new(inner),
        expr,
    }
}

pub(crate) fn union(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Union {
        left: Box::new(left),
        right: Box::new(right),
    }
}

pub(crate) fn triple(
    subject: impl Into<TermPattern>,
    predicate: impl Into<NamedNodePattern>,
    object: impl Into<TermPattern>,
) -> GraphPattern {
    single(TriplePattern {
        subject: subject.into(),
        predicate: predicate.into(),
        object: object.into(),
    })
}

pub(crate) fn single(triple: TriplePattern) -> GraphPattern {
    GraphPattern::Bgp {
        patterns: vec![triple],
    }
}

/// One row with the value, or no row.
pub(crate) fn values(variable: &Variable, value: Option<GroundTerm>) -> GraphPattern {
    GraphPattern::Values {
        variables: vec![variable.clone()],
        bindings: Vec::from_iter(value.map(|value| vec![Some(value)])),
    }
}

pub(crate) fn constant(term: GroundTerm) -> Expression {
    match term {
        GroundTerm::NamedNode(iri) => iri.into(),
        GroundTerm::Literal(literal) => literal.into(),
    }
}

/// Whether the variable stands anywhere in the pattern, in scope or not.
pub(crate) fn mentions(pattern: &mut GraphPattern, variable: &Variable) -> bool {
    use GraphPattern::*;
    let mut is_found = false;
    visit(pattern, &mut |pattern| {
        is_found |= match pattern {
            Project { variables, .. } | Group { variables, .. } | Values { variables, .. } => {
                variables.contains(variable)
            }
            Extend {
                variable: other, ..
            } => other == variable,
            _ => {
                ends(pattern).contains(&&mut variable.clone().into())
                    || names(pattern).contains(&&mut variable.clone().into())
            }
        };
        visit_expressions(pattern, &mut |part| {
            is_found |= matches!(part, Expression::Variable(other) | Expression::Bound(other) if other == variable);
        });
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

/// The variables that are in scope after the pattern.
pub(crate) fn scope(pattern: &GraphPattern) -> FxHashSet<Variable> {
    let mut variables = FxHashSet::default();
    pattern.on_in_scope_variable(|variable| _ = variables.insert(variable.clone()));
    variables
}

pub(crate) fn binds(pattern: &GraphPattern, variable: &Variable) -> bool {
    scope(pattern).contains(variable)
}
