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
pub(crate) fn signs<'a>(
    schema: &'a Schema,
    graph: &'a Graph,
    outline: Option<&'a Outline>,
) -> BTreeSet<Cow<'a, str>> {
    let concept = graph.id(tg::CONCEPT);
    let coded = graph
        .statements()
        .iter()
        .filter(|one| Some(one.predicate) == concept);
    let mut signs: BTreeSet<_> = coded.map(|one| Cow::from(graph.text(one.object))).collect();
    for (class, (_, properties)) in in_use(graph, schema) {
        for ancestor in schema[class]
            .lineage
            .iter()
            .map(|ancestor| &schema[*ancestor])
        {
            let slots = properties
                .iter()
                .filter_map(|id| ancestor.slot_with_iri(graph.text(*id)));
            signs.extend(slots.map(|slot| ancestor.attribute_iri(slot).into_string().into()));
            signs.insert(ancestor.iri.as_str().into());
        }
    }
    if let Some(outline) = outline {
        let variables = outline
            .datasets
            .iter()
            .flat_map(|group| &group.variables)
            .map(|(one, _)| one);
        let properties = outline
            .concepts
            .iter()
            .flat_map(|concept| &concept.properties);
        signs.extend(
            variables
                .chain(properties)
                .map(|one| one.name.as_str().into()),
        );
    }
    signs
}

impl Lookup {
    /// The signs of the terms that a search found.
    pub(crate) fn signs(&self) -> BTreeSet<String> {
        self.matches
            .iter()
            .filter_map(|one| one.sign.clone())
            .collect()
    }

    /// `used` has each study's name, with those of the signs that it has.
    pub(crate) fn set_uses(&mut self, used: &[(String, Vec<&String>)]) {
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for (study, signs) in used {
            signs
                .iter()
                .for_each(|sign| users.entry(*sign).or_default().push(study.clone()));
        }
        for one in &mut self.matches {
            one.studies = one
                .sign
                .as_ref()
                .map(|sign| users.get(sign).cloned().unwrap_or_default());
        }
    }
}
