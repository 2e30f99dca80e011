//! Tells a column that is merely empty from a mistake, without a look at the studies.

use oxrdf::Variable;
use oxrdf::vocab::rdf;
use rustc_hash::FxHashSet;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};

use crate::model::{Model, Standard};
use crate::rdf::sparql::algebra::{root, scope, visit, visit_parts};

/// The variables of an OPTIONAL or of one side of a UNION, and those that are computed from such variables.
pub(super) fn optional_variables(query: &spargebra::Query) -> FxHashSet<Variable> {
    let mut optional = FxHashSet::default();
    visit(root(&mut query.clone()), &mut |pattern| {
        let mut add_own = |side: &GraphPattern, other: &GraphPattern| {
            optional.extend(&scope(side) - &scope(other));
        };
        match pattern {
            GraphPattern::LeftJoin { left, right, .. } => add_own(right, left),
            GraphPattern::Union { left, right } => {
                add_own(right, left);
                add_own(left, right);
            }
            GraphPattern::Extend {
                variable,
                expression,
                ..
            } => {
                let is_optional = may_lack_value(expression, &optional);
                if is_optional {
                    optional.insert(variable.clone());
                }
            }
            GraphPattern::Group { aggregates, .. } => {
                for (variable, aggregate) in aggregates {
                    // One row without a text empties a GROUP_CONCAT, which is seldom what its author meant.
                    if let AggregateExpression::FunctionCall { name, expr, .. } = aggregate
                        && !matches!(name, AggregateFunction::GroupConcat { .. })
                        && may_lack_value(expr, &optional)
                    {
                        optional.insert(variable.clone());
                    }
                }
            }
            _ => {}
        }
    });
    optional
}

fn may_lack_value(expression: &mut Expression, optional: &FxHashSet<Variable>) -> bool {
    let mut may_lack = false;
    visit_parts(expression, &mut |part| match part {
        Expression::Variable(variable) => may_lack |= optional.contains(variable),
        // A branch that fails on purpose is how SPARQL says "no value".
        Expression::If(..) => may_lack = true,
        _ => {}
    });
    may_lack
}

/// Whether the query asks a node of some class for an attribute of a standard that no such node can have.
pub(super) fn has_foreign_attribute(query: &spargebra::Query) -> bool {
    let mut triples = Vec::new();
    visit(root(&mut query.clone()), &mut |pattern| {
        if let GraphPattern::Bgp { patterns } = pattern {
            triples.append(patterns);
        }
    });
    for typed in triples
        .iter()
        .filter(|triple| triple.predicate == rdf::TYPE.into_owned().into())
    {
        let TermPattern::NamedNode(class) = &typed.object else {
            continue;
        };
        for triple in triples
            .iter()
            .filter(|triple| triple.subject == typed.subject)
        {
            if let NamedNodePattern::NamedNode(property) = &triple.predicate
                && Standard::of_term(property.as_str()).is_some()
                && can_have(class.as_str(), property.as_str()) == Some(false)
            {
                return true;
            }
        }
    }
    false
}

/// `None` if no release has the class.
fn can_have(class: &str, attribute: &str) -> Option<bool> {
    let models = Standard::of_term(class)?
        .releases()
        .flat_map(|release| release.model());
    let has = |model: Model| {
        let schema = &model.0;
        let mut concrete = schema.concrete(schema.class_with_iri(class)?).into_iter();
        Some(concrete.any(|class| schema[class].slot_with_iri(attribute).is_some()))
    };
    models.filter_map(has).max()
}
