//! Pre-binding, as appendix A of the Recommendation defines it: each basic pattern is joined with
//! the given values.
//!
//! `VALUES` cannot hold a blank node, so the values come from a triple pattern that only our
//! dataset answers, such as `$this <urn:trialgraph:pre-bound:0> <urn:trialgraph:pre-bound:0>`. It
//! can give many focus nodes at once.

use oxrdf::{NamedNode, NamedNodeRef, Variable};
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;

use crate::rdf::sparql::algebra::{each_sought, mentions, operands, prepend, root, triple, visit};
use crate::rdf::{TermId, named_node, named_ref};
use crate::shacl::Path;

/// Followed by a variable's number.
pub(super) const VALUES_OF: &str = "urn:trialgraph:pre-bound:";

#[derive(Debug)]
pub(crate) struct Rewritten {
    pub(super) query: spargebra::Query,
    /// One run for many focus nodes gives the same solutions as a run for each focus node.
    pub(super) takes_many_focus_nodes: bool,
}

/// The error says what the query does wrong, as in "has MINUS, which SHACL does not allow".
pub(super) fn rewrite(
    mut query: spargebra::Query,
    path: Option<&Path>,
    variables: &[(String, PreBound)],
) -> Result<Rewritten, String> {
    let pattern = root(&mut query);
    // The query of a target has no pre-bound variable, and so no restriction.
    if !variables.is_empty()
        && let Some(fault) = forbidden(pattern, variables)
    {
        return Err(format!("{fault}, which SHACL does not allow"));
    }
    let path_variable = Variable::new_unchecked("PATH");
    if let Some(path) = path {
        visit(pattern, &mut |pattern| {
            substitute_path(pattern, &path_variable, path)
        });
    }
    if mentions(pattern, &path_variable) {
        return Err(
            "has $PATH, which can only be a predicate, and only in a property shape".to_owned(),
        );
    }
    let this = Variable::new_unchecked("this");
    let mut takes_many_focus_nodes = true;
    visit(pattern, &mut |pattern| match pattern {
        GraphPattern::Slice { .. } => takes_many_focus_nodes = false,
        GraphPattern::Project { variables, .. } | GraphPattern::Group { variables, .. } => {
            takes_many_focus_nodes &= variables.contains(&this);
        }
        _ => {}
    });
    for (number, (name, _)) in variables.iter().enumerate() {
        let variable = Variable::new_unchecked(name);
        if mentions(pattern, &variable) {
            bind(
                pattern,
                &variable,
                &named_node(format!("{VALUES_OF}{number}")),
            );
        }
    }
    Ok(Rewritten {
        query,
        takes_many_focus_nodes,
    })
}

fn forbidden(pattern: &mut GraphPattern, variables: &[(String, PreBound)]) -> Option<String> {
    let required = || {
        variables
            .iter()
            .filter(|(_, source)| matches!(source, PreBound::Focus | PreBound::Value))
    };
    let (mut fault, mut lacking) = (None, None);
    visit(pattern, &mut |pattern| match pattern {
        GraphPattern::Minus { .. } => fault = Some("has MINUS".to_owned()),
        GraphPattern::Values { .. } => fault = Some("has VALUES".to_owned()),
        GraphPattern::Service { .. } => fault = Some("has SERVICE".to_owned()),
        GraphPattern::Extend { variable, .. }
            if variables.iter().any(|(name, _)| name == variable.as_str()) =>
        {
            fault = Some(format!("assigns the pre-bound variable {variable}"));
        }
        // The outermost projection is visited last, so any that another follows is a subquery's.
        GraphPattern::Project {
            variables: projected,
            ..
        } => {
            let missing =
                required().find(|(name, _)| projected.iter().all(|kept| kept.as_str() != name));
            if let Some((name, _)) = std::mem::replace(&mut lacking, missing) {
                fault = Some(format!("has a subquery that does not return ${name}"));
            }
        }
        _ => {}
    });
    fault
}

fn substitute_path(pattern: &mut GraphPattern, variable: &Variable, path: &Path) {
    let GraphPattern::Bgp { patterns } = pattern else {
        return;
    };
    let has_path = |triple: &mut TriplePattern| triple.predicate == variable.clone().into();
    for TriplePattern {
        subject, object, ..
    } in patterns.extract_if(.., has_path).collect::<Vec<_>>()
    {
        let path = path.to_sparql();
        prepend(
            pattern,
            GraphPattern::Path {
                subject,
                path,
                object,
            },
        );
    }
}

/// Whether the pattern only matches triples, so that a join with the whole pattern equals a join
/// with each of its parts.
fn only_matches(pattern: &mut GraphPattern) -> bool {
    use GraphPattern::{Bgp, Join, Path, Union};
    matches!(
        pattern,
        Bgp { .. } | Path { .. } | Join { .. } | Union { .. }
    ) && operands(pattern).into_iter().all(only_matches)
}

/// Makes every solution of the pattern bind the variable. The join goes only as deep as needed,
/// since a join with an unrelated pattern is a product. An EXISTS sees the solution that is being
/// filtered, so an EXISTS needs a join only for a subquery, which would hide the variable.
fn bind(pattern: &mut GraphPattern, variable: &Variable, values: &NamedNode) {
    let needs_own =
        |pattern: &mut GraphPattern| mentions(pattern, variable) && !only_matches(pattern);
    let join = |pattern: &mut GraphPattern| {
        prepend(
            pattern,
            triple(variable.clone(), values.clone(), values.clone()),
        );
    };
    if !needs_own(pattern) {
        return join(pattern);
    }
    each_sought(pattern, &mut |sought| {
        let mut is_hidden = false;
        visit(sought, &mut |part| {
            is_hidden |= matches!(part, GraphPattern::Project { .. }) && mentions(part, variable);
        });
        if is_hidden {
            bind(sought, variable, values);
        }
    });
    match pattern {
        GraphPattern::Join { left, right } => {
            let mut is_bound = false;
            for side in [left, right] {
                if needs_own(side) {
                    bind(side, variable, values);
                    is_bound = true;
                }
            }
            if !is_bound {
                join(pattern);
            }
        }
        GraphPattern::LeftJoin { left, right, .. } | GraphPattern::Lateral { left, right } => {
            bind(left, variable, values);
            if needs_own(right) {
                bind(right, variable, values);
            }
        }
        // An aggregate without GROUP BY has one solution even of nothing, so it must not be given a
        // key.
        GraphPattern::Group {
            inner, variables, ..
        } if variables.is_empty() => {
            bind(inner, variable, values);
            join(pattern);
        }
        // A parameter stays visible in HAVING and outside a subquery. It has one value, so no group
        // is split.
        GraphPattern::Group {
            inner, variables, ..
        }
        | GraphPattern::Project { inner, variables } => {
            if !variables.contains(variable) {
                variables.push(variable.clone());
            }
            bind(inner, variable, values);
        }
        _ => operands(pattern)
            .into_iter()
            .for_each(|operand| bind(operand, variable, values)),
    }
}

/// Where the value of a pre-bound variable comes from.
#[derive(Debug, Clone, Copy)]
pub(crate) enum PreBound {
    Focus,
    Value,
    ShapesGraph,
    /// A term of the shapes graph: the current shape, or a parameter's value.
    Term(TermId),
}

pub(super) const SHAPES_GRAPH: NamedNodeRef<'_> = named_ref("urn:trialgraph:shapes-graph");
