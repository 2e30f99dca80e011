//! Finds the shapes that refer to themselves, and refuses those whose recursion has no meaning.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::ill_formed;
use crate::base::{Result, limits};
use crate::rdf::Graph;
use crate::shacl::ShapeId;
use crate::shacl::plan::{Plan, Shape};

/// For each shape, the shapes that it refers to, each with whether the reference is negated.
type References = Vec<Vec<(ShapeId, bool)>>;

/// Sets each shape's height and cycle.
pub(super) fn analyse(graph: &Graph, plan: &mut Plan) -> Result<()> {
    let of_shape = |shape: &Shape| {
        shape
            .constraints
            .iter()
            .flat_map(|constraint| constraint.test.references())
            .collect()
    };
    let references: References = plan.shapes.iter().map(of_shape).collect();
    let mut is_recursive = false;
    for (number, group) in groups(&references, |_| true).into_iter().enumerate() {
        let cycle = is_cycle(&group, &references).then_some(number);
        for &index in &group {
            plan.shapes[index].cycle = cycle;
        }
        let mut height = 0;
        for &index in &group {
            for &(inner, is_negated) in &references[index] {
                if cycle.is_none() || plan[inner].cycle != cycle {
                    height = height.max(plan[inner].height + 1);
                } else if is_negated {
                    let fault = "it refers to itself through sh:not, sh:xone or a qualified maximum, which has no defined meaning";
                    return Err(ill_formed(graph, plan.shapes[index].node, &fault));
                }
            }
        }
        if height > limits::DEPTH {
            let fault = format!(
                "its shapes are nested deeper than the limit of {} levels",
                limits::DEPTH
            );
            return Err(ill_formed(graph, plan.shapes[group[0]].node, &fault));
        }
        for &index in &group {
            plan.shapes[index].height = height;
        }
        is_recursive |= cycle.is_some();
    }
    if is_recursive {
        refuse_recursion_on_one_node(graph, plan, &references)
    } else {
        Ok(())
    }
}

/// A shape may ask that its values conform to the same shape. A shape that asks this of the focus
/// node itself says nothing.
fn refuse_recursion_on_one_node(graph: &Graph, plan: &Plan, references: &References) -> Result<()> {
    let keeps_focus = |index: usize| plan.shapes[index].path.is_none();
    let groups = groups(references, keeps_focus);
    match groups
        .iter()
        .find(|group| keeps_focus(group[0]) && is_cycle(group, references))
        .and_then(|group| group.iter().min())
    {
        Some(&index) => Err(ill_formed(
            graph,
            plan.shapes[index].node,
            &"it refers to itself without following a sh:path",
        )),
        None => Ok(()),
    }
}

/// The groups of shapes that can all reach one another, by references from the shapes that `counts`
/// accepts. A group comes after the groups that it refers to.
fn groups(references: &References, counts: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut network = DiGraph::<(), ()>::with_capacity(references.len(), references.len());
    let nodes: Vec<_> = references.iter().map(|_| network.add_node(())).collect();
    for index in (0..nodes.len()).filter(|index| counts(*index)) {
        for (inner, _) in &references[index] {
            network.add_edge(nodes[index], nodes[inner.0], ());
        }
    }
    kosaraju_scc(&network)
        .into_iter()
        .map(|group| group.into_iter().map(NodeIndex::index).collect())
        .collect()
}

fn is_cycle(group: &[usize], references: &References) -> bool {
    group.len() > 1
        || references[group[0]]
            .iter()
            .any(|(inner, _)| inner.0 == group[0])
}
