//! What a question about many studies needs to know of each study, so that the studies need not be opened.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Derived, Store};
use crate::base::{Result, joined};
use crate::enrich::Outline;
use crate::enrich::mapped::in_use;
use crate::export::projections::Overview;
use crate::mappings::Lookup;
use crate::model::Schema;
use crate::rdf::{Graph, Statement, split_name, tg};
use crate::study::Study;

const SEARCHED: [&str; 6] = ["name", "label", "code", "decode", "codedValue", "OID"];

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub(crate) overview: Overview,
    /// The concepts, classes, attributes and variables in use, each on a line.
    used_terms: String,
    /// Its names, labels and codes in lower case, each between line breaks.
    pub(crate) words: String,
}

/// The statements whose values a search looks through.
pub(crate) fn searched(graph: &Graph) -> impl Iterator<Item = &Statement> {
    let mut is_searched = vec![None; graph.terms().len()];
    graph.statements().iter().filter(move |statement| {
        let name = || split_name(graph.text(statement.predicate)).1;
        *is_searched[statement.predicate.index()].get_or_insert_with(|| SEARCHED.contains(&name()))
            && graph.term(statement.object).is_literal()
    })
}

impl Summary {
    pub(crate) fn of(study: &Study, outline: Option<&Outline>) -> Self {
        let words = BTreeSet::from_iter(searched(&study.graph).map(|statement| statement.object));
        let words = words
            .into_iter()
            .flat_map(|id| [study.graph.text(id), "\n"]);
        Self {
            overview: Overview::of(study, outline),
            used_terms: joined(used_terms(&study.model.0, &study.graph, outline), "\n"),
            words: String::from_iter(["\n"].into_iter().chain(words)).to_lowercase(),
        }
    }

    /// Those of the wanted terms that the study uses.
    pub(crate) fn terms_among<'w>(&self, wanted: &'w BTreeSet<String>) -> Vec<&'w String> {
        self.used_terms
            .split('\n')
            .filter_map(|usage_term| wanted.get(usage_term))
            .collect()
    }
}

impl Store {
    /// Fills in the [studies](crate::TermMatch::studies) that use each term that a search found.
    ///
    /// # Errors
    /// If a stored study is damaged.
    pub fn add_uses(&self, lookup: &mut Lookup) -> Result<()> {
        let wanted = lookup.usage_terms();
        let used = self.consistently(|| {
            let (derived, studies) = (Derived::of(self)?, self.manifest()?.whole()?.studies);
            let uses = studies.par_iter().map(|entry| {
                Ok((
                    entry.name.clone(),
                    derived.summary(entry)?.terms_among(&wanted),
                ))
            });
            uses.collect::<Result<Vec<_>>>()
        })?;
        lookup.set_uses(&used);
        Ok(())
    }
}

/// The IRIs of the concepts, classes and attributes in a graph, and the names of its variables.
fn used_terms<'a>(
    schema: &'a Schema,
    graph: &'a Graph,
    outline: Option<&'a Outline>,
) -> BTreeSet<Cow<'a, str>> {
    let coded = graph.with_predicate(tg::CONCEPT);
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
