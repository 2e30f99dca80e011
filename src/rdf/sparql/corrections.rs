//! Rewrites the parts of a query that Oxigraph answers wrongly, into parts that it answers as
//! SPARQL 1.1 section 18 defines.
//!
//! Oxigraph does not evaluate a GRAPH pattern graph by graph, but adds the graph's name to each
//! triple pattern inside. That gives the right answer only if the pattern does nothing but read
//! triples.

use oxrdf::NamedNode;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression as PathOf};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use super::algebra::{
    HIDDEN, constant, each_exists, expressions, extend, filter, hidden, join, mentions,
    name_blank_nodes, operands, scope, triple, union, values, visit, visit_expressions,
};
use crate::base::{Error, ErrorKind, Result};

/// Planning cannot be stopped, and a pattern that is repeated for each graph takes about the number
/// of graphs times the square of its size.
const MOST_PLANNING: usize = 5_000_000;

/// `named_graphs` is called only if a pattern must be repeated for each graph.
pub(crate) fn correct(
    query: &mut GraphPattern,
    named_graphs: impl Fn() -> Result<Vec<NamedNode>>,
) -> Result<()> {
    let (mut steps, mut planning, mut outcome) = (0, 0, Ok(()));
    visit(query, &mut |pattern| {
        name_blank_nodes(pattern);
        blank_nodes_by_row(pattern, &mut steps);
        *pattern = match std::mem::take(pattern) {
            GraphPattern::Path {
                subject,
                path,
                object,
            } => path_pattern(subject, path, object, &mut steps),
            // Oxigraph would count the variables that are bound outside as shared.
            GraphPattern::Minus { left, right }
                if scope(&left)
                    .intersection(&scope(&right))
                    .all(|shared| shared.as_str().starts_with(HIDDEN)) =>
            {
                *left
            }
            GraphPattern::Graph { name, inner }
                if !only_reads(&name, &inner) && outcome.is_ok() =>
            {
                graph_by_graph(name, *inner, &named_graphs, &mut planning).unwrap_or_else(|error| {
                    outcome = Err(error);
                    GraphPattern::default()
                })
            }
            other => other,
        };
    });
    outcome
}

/// Whether the pattern of a GRAPH only reads triples of that graph, so that Oxigraph gets it right.
pub(crate) fn only_reads(name: &NamedNodePattern, pattern: &GraphPattern) -> bool {
    fn check(pattern: &mut GraphPattern, name: &NamedNodePattern, is_required: bool) -> bool {
        use GraphPattern::*;
        // Inside the pattern, the graph's variable is free. That shows only where a match may fail.
        let has_name = |pattern: &mut GraphPattern| match name {
            NamedNodePattern::Variable(variable) => mentions(pattern, variable),
            NamedNodePattern::NamedNode(_) => false,
        };
        let mut fits = true;
        for expression in expressions(pattern) {
            each_exists(expression, &mut |sought| fits &= check(sought, name, false));
            fits &= !has_name(&mut filter(GraphPattern::default(), expression.clone()));
        }
        fits && match pattern {
            Bgp { patterns } if patterns.is_empty() => false,
            Path { path, .. } if has_repetition(path) => false,
            Bgp { .. } | Path { .. } => is_required || !has_name(pattern),
            LeftJoin { left, right, .. } => {
                check(left, name, is_required) && check(right, name, false)
            }
            Extend { variable, .. } if *name == variable.clone().into() => false,
            Join { .. } | Union { .. } | Filter { .. } | Extend { .. } => {
                (operands(pattern).into_iter()).all(|operand| check(operand, name, is_required))
            }
            _ => false,
        }
    }
    check(&mut pattern.clone(), name, true)
}

/// Whether the path has `+`, which Oxigraph follows wrongly when the graph is a variable.
fn has_repetition(path: &PathOf) -> bool {
    match path {
        PathOf::OneOrMore(_) => true,
        PathOf::Reverse(inner) | PathOf::ZeroOrMore(inner) | PathOf::ZeroOrOne(inner) => {
            has_repetition(inner)
        }
        PathOf::Sequence(a, b) | PathOf::Alternative(a, b) => {
            has_repetition(a) || has_repetition(b)
        }
        PathOf::NamedNode(_) | PathOf::NegatedPropertySet(_) => false,
    }
}

/// A GRAPH pattern as section 18.6 defines it: the union, over the graphs, of the pattern's solutions
/// in that graph alone.
fn graph_by_graph(
    name: NamedNodePattern,
    mut inner: GraphPattern,
    named_graphs: &impl Fn() -> Result<Vec<NamedNode>>,
    planning: &mut usize,
) -> Result<GraphPattern> {
    let within = |graph: &NamedNode, inner: GraphPattern| GraphPattern::Graph {
        name: graph.clone().into(),
        inner: Box::new(inner),
    };
    let variable = match name {
        NamedNodePattern::Variable(variable) => variable,
        // The empty pattern has a solution only if there is such a graph.
        NamedNodePattern::NamedNode(graph) => {
            return Ok(join(
                within(&graph, GraphPattern::default()),
                within(&graph, inner),
            ));
        }
    };
    let (graphs, mut size) = (named_graphs()?, 0_usize);
    visit(&mut inner, &mut |pattern| match pattern {
        GraphPattern::Bgp { patterns } => size += patterns.len().max(1),
        GraphPattern::Path { .. } | GraphPattern::Values { .. } => size += 1,
        _ => {}
    });
    *planning = planning.saturating_add(size.saturating_pow(2).saturating_mul(graphs.len()));
    if *planning > MOST_PLANNING {
        let message = format!(
            "GRAPH {variable} has a pattern that must be run for each of {} graphs, and is too large for that",
            graphs.len()
        );
        return Err(Error::new(ErrorKind::Limit, message)
            .with_hint("move subqueries, MINUS, VALUES and any other GRAPH out of its braces"));
    }
    let of_graph = |graph: &NamedNode| {
        let rows = within(graph, inner.clone());
        join(values(&variable, Some(graph.clone().into())), rows)
    };
    Ok(union_of_all(graphs.iter().map(of_graph).collect())
        .unwrap_or_else(|| values(&variable, None)))
}

/// A balanced tree, since the planner recurses as deep as the tree is.
fn union_of_all(mut branches: Vec<GraphPattern>) -> Option<GraphPattern> {
    if branches.len() < 2 {
        return branches.pop();
    }
    let right = branches.split_off(branches.len() / 2);
    Some(union(union_of_all(branches)?, union_of_all(right)?))
}

/// `BNODE(text)` must give another node for each solution and for any text. Oxigraph takes the text for the
/// node's label, so the label is made of the text and of a value that differs from row to row.
fn blank_nodes_by_row(pattern: &mut GraphPattern, count: &mut usize) {
    let mut has_call = false;
    visit_expressions(pattern, &mut |part| {
        has_call |= matches!(part, Expression::FunctionCall(Function::BNode, arguments) if !arguments.is_empty());
    });
    if !has_call {
        return;
    }
    // The expressions of one SELECT see the same solution.
    let mut rows = operands(pattern).swap_remove(0);
    while matches!(rows, GraphPattern::Extend { variable, .. } if !variable.as_str().starts_with(HIDDEN))
    {
        rows = operands(rows).swap_remove(0);
    }
    let row = if let GraphPattern::Extend { variable, .. } = rows {
        variable.clone()
    } else {
        *count += 1;
        let row = hidden(format!("row{count}"));
        extend(
            rows,
            row.clone(),
            Expression::FunctionCall(Function::StrUuid, Vec::new()),
        );
        row
    };
    visit_expressions(pattern, &mut |part| {
        if let Expression::FunctionCall(Function::BNode, arguments) = part
            && let Some(text) = arguments.pop()
        {
            let label = Expression::FunctionCall(Function::Concat, vec![row.clone().into(), text]);
            arguments.push(Expression::FunctionCall(Function::Md5, vec![label]));
        }
    });
}

/// A path as section 18.4 defines it. Oxigraph drops the repeated solutions of `a|b`, and finds a
/// path of no steps only from a node that the graph has.
fn path_pattern(
    subject: TermPattern,
    path: PathOf,
    object: TermPattern,
    steps: &mut usize,
) -> GraphPattern {
    match path {
        PathOf::NamedNode(property) => triple(subject, property, object),
        PathOf::Reverse(inner) => path_pattern(object, *inner, subject, steps),
        PathOf::Sequence(first, second) => {
            *steps += 1;
            let between = TermPattern::from(hidden(format!("step{steps}")));
            let first = path_pattern(subject, *first, between.clone(), steps);
            join(first, path_pattern(between, *second, object, steps))
        }
        PathOf::Alternative(left, right) => union(
            path_pattern(subject.clone(), *left, object.clone(), steps),
            path_pattern(subject, *right, object, steps),
        ),
        _ => with_empty_path(subject, path, object),
    }
}

fn with_empty_path(subject: TermPattern, path: PathOf, object: TermPattern) -> GraphPattern {
    let (ends, can_be_empty) = ([subject.clone(), object.clone()], can_be_empty(&path));
    let found = GraphPattern::Path {
        subject,
        path,
        object,
    };
    let (variable, other) = match ends {
        _ if !can_be_empty => return found,
        [TermPattern::Variable(variable), other] | [other, TermPattern::Variable(variable)] => {
            (variable, other)
        }
        [start, end] if start == end => return GraphPattern::default(),
        _ => return found,
    };
    let term: GroundTerm = match other {
        TermPattern::NamedNode(node) => node.into(),
        TermPattern::Literal(literal) => literal.into(),
        _ => return found,
    };
    let is_same = Expression::SameTerm(
        Box::new(variable.clone().into()),
        Box::new(constant(term.clone())),
    );
    union(
        values(&variable, Some(term)),
        filter(found, Expression::Not(Box::new(is_same))),
    )
}

pub(crate) fn can_be_empty(path: &PathOf) -> bool {
    match path {
        PathOf::ZeroOrMore(_) | PathOf::ZeroOrOne(_) => true,
        PathOf::Reverse(inner) | PathOf::OneOrMore(inner) => can_be_empty(inner),
        PathOf::Sequence(a, b) => can_be_empty(a) && can_be_empty(b),
        PathOf::Alternative(a, b) => can_be_empty(a) || can_be_empty(b),
        PathOf::NamedNode(_) | PathOf::NegatedPropertySet(_) => false,
    }
}
