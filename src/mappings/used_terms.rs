//! How to tell that a study uses a term.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Lookup;
use super::apply::in_use;
use crate::model::Schema;
use crate::rdf::graph::Graph;
use crate::rdf::vocabulary::tg;
use crate::standards::outline::Outline;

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

impl Lookup {
    /// For each match of a search, the IRI or name by which a study shows that it uses the match.
    pub(crate) fn usage_terms(&self) -> BTreeSet<String> {
        self.matches
            .iter()
            .filter_map(|found| found.usage_term.clone())
            .collect()
    }

    /// `used` has each study's name, with the usage terms that the study has.
    pub(crate) fn set_uses(&mut self, used: &[(String, Vec<&String>)]) {
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for (study, used_terms) in used {
            used_terms
                .iter()
                .for_each(|usage_term| users.entry(*usage_term).or_default().push(study.clone()));
        }
        for found in &mut self.matches {
            found.studies = found
                .usage_term
                .as_ref()
                .map(|usage_term| users.get(usage_term).cloned().unwrap_or_default());
        }
    }
}
