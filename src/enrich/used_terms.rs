//! How to tell that a study uses a term.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::mapped::in_use;
use super::outline::Outline;
use crate::model::Schema;
use crate::rdf::graph::Graph;
use crate::rdf::vocabulary::tg;

/// The IRIs of the concepts, classes and attributes in a graph, and the names of its variables.
pub(crate) fn used_terms<'a>(
    schema: &'a Schema,
    graph: &'a Graph,
    outline: Option<&'a Outline>,
) -> BTreeSet<Cow<'a, str>> {
    let concept = graph.id(tg::CONCEPT);
    let coded = graph
        .statements()
        .iter()
        .filter(|statement| Some(statement.predicate) == concept);
    let mut used_terms: BTreeSet<_> = coded
        .map(|statement| Cow::from(graph.text(statement.object)))
        .collect();
    for (class, (_, properties)) in in_use(graph, schema) {
        for ancestor in schema[class]
            .lineage
            .iter()
            .map(|ancestor| &schema[*ancestor])
        {
            let slots = properties
                .iter()
                .filter_map(|id| ancestor.slot_with_iri(graph.text(*id)));
            used_terms.extend(slots.map(|slot| ancestor.attribute_iri(slot).into_string().into()));
            used_terms.insert(ancestor.iri.as_str().into());
        }
    }
    if let Some(outline) = outline {
        let variables = outline
            .datasets
            .iter()
            .flat_map(|group| &group.variables)
            .map(|(variable, _)| variable);
        let properties = outline
            .concepts
            .iter()
            .flat_map(|concept| &concept.properties);
        used_terms.extend(
            variables
                .chain(properties)
                .map(|named| named.name.as_str().into()),
        );
    }
    used_terms
}
