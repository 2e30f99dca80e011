//! Searches the data for a path that leads where a query's property does not.

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, Term};
use spargebra::term::{NamedNodePattern, TermPattern};

use super::probe::Probe;
use super::steps::{Loss, PathStep};
use crate::base::joined;
use crate::model::Standard;
use crate::query::columns::Direction::{self, Backward, Forward};
use crate::rdf::sparql::algebra::{hidden, join, triple};
use crate::rdf::sparql::print::written;
use crate::rdf::{dcterms, term_text, tg};

/// The steps that a path may have besides the user's property, the shortest first.
pub(super) const ROUTES: [&[Direction]; 3] = [&[Forward], &[Backward], &[Forward, Forward]];
/// These properties lead from any node to nearly any other node.
const HUBS: [NamedNodeRef<'_>; 3] = [rdf::TYPE, dcterms::IS_PART_OF, tg::ENTRY];

/// The paths that lead from the link's subject to its object by its property and the route's steps.
/// The steps come before the property, or after it if the query gives the object. The standards' own
/// properties come before ours.
pub(super) fn detours(
    probe: &Probe<'_>,
    loss: &Loss,
    link: &PathStep,
    property: &NamedNode,
    route: &[Direction],
) -> Vec<String> {
    let length = route.len();
    let steps = Vec::from_iter((0..length).map(|step| hidden(format!("step {step}"))));
    let with_property_at = |place: usize| {
        let (mut predicates, mut directions) = (
            Vec::from_iter(steps.iter().cloned().map(NamedNodePattern::from)),
            route.to_vec(),
        );
        predicates.insert(place, property.clone().into());
        directions.insert(place, Forward);
        let between = (0..length).map(|step| TermPattern::from(hidden(format!("node {step}"))));
        let (mut pattern, mut node) = (loss.earlier.clone(), link.subject.clone());
        for ((predicate, direction), next) in predicates
            .into_iter()
            .zip(&directions)
            .zip(between.chain([link.object.clone()]))
        {
            let step = match direction {
                Forward => triple(node, predicate, next.clone()),
                Backward => triple(next.clone(), predicate, node),
            };
            (pattern, node) = (join(pattern, step), next);
        }
        let mut paths = probe.rows(pattern, &steps).unwrap_or_default();
        paths.retain(|path| !HUBS.iter().any(|hub| path.contains(&(*hub).into())));
        paths.sort_by_key(|path| {
            path.iter()
                .filter(|step| Standard::of_term(term_text(*step)).is_none())
                .count()
        });
        let text = |mut path: Vec<Term>| {
            path.insert(place, property.clone().into());
            let step = |(step, direction): (&Term, &Direction)| match direction {
                Forward => written(step),
                Backward => format!("^{}", written(step)),
            };
            joined(path.iter().zip(&directions).map(step), "/")
        };
        Vec::from_iter(paths.into_iter().map(text))
    };
    let mut paths = Vec::new();
    if loss.binds(&link.object) {
        paths = with_property_at(0);
    }
    paths.extend(with_property_at(length));
    paths
}
