//! A query as a series of steps, and the step after which no rows are left.

use oxrdf::vocab::rdf;
use oxrdf::{Term, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNodePattern, TermPattern};

use super::probe::Probe;
use crate::base::shortened;
use crate::rdf::sparql::algebra::{
    HIDDEN, binds, filter, join, name_blank_nodes, operands, root, single, visit,
};
use crate::rdf::sparql::print::written;
use crate::rdf::sparql::tokens::{replaced, tokens};

/// When two patterns exclude each other, either may be the mistake. So the search starts again
/// from the pattern that lost the rows, at most this often.
const ROUNDS: usize = 3;

/// A step that leaves no rows, and the steps before it, which do leave rows.
pub(super) struct Loss {
    pub(super) earlier: GraphPattern,
    /// A pattern, or an operator whose first operand is empty and stands for the earlier steps.
    pub(super) step: GraphPattern,
}

/// A triple pattern with a constant property, or a path.
pub(super) struct PathStep {
    pub(super) subject: TermPattern,
    pub(super) path: Path,
    pub(super) object: TermPattern,
}

fn link(step: &GraphPattern) -> Option<PathStep> {
    let (subject, path, object) = match step {
        GraphPattern::Graph { inner, .. } => return link(inner),
        GraphPattern::Path {
            subject,
            path,
            object,
        } => (subject, path.clone(), object),
        GraphPattern::Bgp { patterns }
            if let [triple] = &patterns[..]
                && let NamedNodePattern::NamedNode(property) = &triple.predicate =>
        {
            (&triple.subject, property.clone().into(), &triple.object)
        }
        _ => return None,
    };
    Some(PathStep {
        subject: subject.clone(),
        path,
        object: object.clone(),
    })
}

/// The parser's printing of a part of a query, with short names in place of the IRIs.
fn shortly(printed: &str) -> String {
    let short = replaced(printed, &tokens(printed), |token| {
        match token.text.parse::<Term>() {
            Ok(Term::NamedNode(iri)) if iri == rdf::TYPE => "a".to_owned(),
            Ok(term) => written(&term),
            Err(_) => token.text.to_owned(),
        }
    });
    shortened(&short, 160)
}

impl Loss {
    pub(super) fn link(&self) -> Option<PathStep> {
        link(&self.step)
    }

    /// Whether the term is a constant, or a variable that an earlier step binds.
    pub(super) fn binds(&self, term: &TermPattern) -> bool {
        !matches!(term, TermPattern::Variable(variable) if !binds(&self.earlier, variable))
    }

    pub(super) fn step_in_words(&self) -> String {
        let end = |term: &TermPattern| match term {
            TermPattern::Variable(variable) if variable.as_str().starts_with(HIDDEN) => {
                "[]".to_owned()
            }
            term => term.to_string(),
        };
        if let Some(PathStep {
            subject,
            path,
            object,
        }) = self.link()
        {
            let triple = format!("{} {path} {}", end(&subject), end(&object));
            return format!("`{}`", shortly(&triple));
        }
        let words = match &self.step {
            GraphPattern::Filter { expr, .. } => match expr {
                Expression::Exists(_) => "FILTER EXISTS",
                Expression::Not(inner) if matches!(**inner, Expression::Exists(_)) => {
                    "FILTER NOT EXISTS"
                }
                _ => return format!("`FILTER {}`", shortly(&expr.to_string())),
            },
            GraphPattern::Minus { .. } => "MINUS",
            GraphPattern::Values { .. } => "VALUES",
            GraphPattern::Union { .. } => "UNION",
            GraphPattern::Bgp { .. } => "a pattern with a variable property",
            _ => "a subquery or a graph pattern",
        };
        words.to_owned()
    }
}

/// The pattern within a SELECT's modifiers and aggregates.
fn body(mut pattern: &mut GraphPattern) -> &mut GraphPattern {
    use GraphPattern::*;
    fn is_grouped(pattern: &GraphPattern) -> bool {
        match pattern {
            Filter { inner, .. } | Extend { inner, .. } => is_grouped(inner),
            other => matches!(other, Group { .. }),
        }
    }
    while is_grouped(pattern)
        || matches!(
            pattern,
            Project { .. } | Distinct { .. } | Reduced { .. } | Slice { .. } | OrderBy { .. }
        )
    {
        pattern = operands(pattern).swap_remove(0);
    }
    pattern
}

/// Appends a pattern's steps. An OPTIONAL that binds `column` counts as required.
fn add_steps(mut pattern: GraphPattern, column: Option<&Variable>, steps: &mut Vec<GraphPattern>) {
    use GraphPattern::*;

    match pattern {
        Bgp { mut patterns } => {
            // A class says most about what the user means, so other patterns are judged by the class.
            patterns.sort_by_key(|triple| triple.predicate != rdf::TYPE.into_owned().into());
            steps.extend(patterns.into_iter().map(single));
        }
        Join { left, right } => [left, right]
            .into_iter()
            .for_each(|side| add_steps(*side, column, steps)),
        LeftJoin {
            left,
            right,
            expression,
        } if column.is_some_and(|column| binds(&right, column)) => {
            add_steps(join(*left, *right), column, steps);
            steps.extend(expression.map(|condition| filter(GraphPattern::default(), condition)));
        }
        Filter {
            expr: Expression::And(first, second),
            inner,
        } => add_steps(filter(filter(*inner, *first), *second), column, steps),
        Graph { name, inner } => {
            let start = steps.len();
            add_steps(*inner, column, steps);
            for step in steps[start..].iter_mut().filter(|step| !is_operator(step)) {
                *step = Graph {
                    name: name.clone(),
                    inner: Box::new(std::mem::take(step)),
                };
            }
        }
        _ if is_operator(&pattern) => {
            add_steps(
                std::mem::take(operands(&mut pattern).swap_remove(0)),
                column,
                steps,
            );
            steps.push(pattern);
        }
        other => steps.push(other),
    }
}

fn is_operator(step: &GraphPattern) -> bool {
    use GraphPattern::*;
    matches!(
        step,
        Filter { .. } | Extend { .. } | LeftJoin { .. } | Minus { .. }
    )
}

fn after(earlier: GraphPattern, mut step: GraphPattern) -> GraphPattern {
    if !is_operator(&step) {
        return join(earlier, step);
    }
    *operands(&mut step).swap_remove(0) = earlier;
    step
}

/// The first step that loses the rows, with its place among the steps.
fn first_loss(probe: &Probe<'_>, steps: &[GraphPattern]) -> Option<(usize, Loss)> {
    let mut earlier = GraphPattern::default();
    for (index, step) in steps.iter().enumerate() {
        let so_far = after(earlier.clone(), step.clone());
        if !probe.has_rows(so_far.clone())? {
            return Some((
                index,
                Loss {
                    earlier,
                    step: step.clone(),
                },
            ));
        }
        earlier = so_far;
    }
    None
}

/// The steps that may be to blame, the likeliest first.
pub(super) fn losses<'a>(
    probe: &'a Probe<'_>,
    column: Option<&'a Variable>,
) -> impl Iterator<Item = Loss> + 'a {
    let steps_of = move |pattern: &mut GraphPattern| {
        let mut steps = Vec::new();
        add_steps(std::mem::take(body(pattern)), column, &mut steps);
        steps
    };
    let mut algebra = probe.query.algebra.clone();
    // A probe can ask only for the values of variables.
    visit(root(&mut algebra), &mut name_blank_nodes);
    let mut steps = steps_of(root(&mut algebra));
    let next = move || {
        let (index, loss) = first_loss(probe, &steps)?;
        let mut step = steps.remove(index);
        let is_alone_to_blame = index == 0 || is_operator(&step);
        steps = match &mut step {
            GraphPattern::Union { left, .. } => [&steps[..index], &steps_of(left)].concat(),
            GraphPattern::Project { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Slice { .. } => steps_of(&mut step),
            _ if is_alone_to_blame => Vec::new(),
            _ => [&[step], &steps[..index]].concat(),
        };
        Some(loss)
    };
    std::iter::from_fn(next).take(ROUNDS)
}
