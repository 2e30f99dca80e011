//! What a question about many studies needs to know of each study, so that the studies need not be opened.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{Derived, Store};
use crate::base::{Result, joined};
use crate::enrich::Outline;
use crate::enrich::mapped::in_use;
use crate::enrich::outline::Named;
use crate::mappings::Lookup;
use crate::model::Schema;
use crate::rdf::{Graph, Statement, split_name, tg};
use crate::study::Study;
use crate::terminology::{Family, guide};

const SEARCHED: [&str; 6] = ["name", "label", "code", "decode", "codedValue", "OID"];

/// A list of what a study has, each between line breaks.
#[derive(Clone, Copy)]
pub(crate) enum Digest {
    /// The concepts, classes, attributes and variables in use.
    UsedTerms,
    /// Names, labels and codes, in lower case.
    Words,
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

impl Digest {
    pub(crate) const ALL: [Self; 2] = [Self::UsedTerms, Self::Words];

    pub(super) fn name(self) -> &'static str {
        ["used terms", "words"][self as usize]
    }

    pub(crate) fn of(
        self,
        Study { model, graph, .. }: &Study,
        outline: Option<&Outline>,
    ) -> String {
        let lines = match self {
            Self::UsedTerms => joined(used_terms(&model.0, graph, outline), "\n"),
            Self::Words => {
                let words = BTreeSet::from_iter(searched(graph).map(|statement| statement.object));
                joined(words.into_iter().map(|id| graph.text(id)), "\n").to_lowercase()
            }
        };
        format!("\n{lines}\n")
    }
}

impl Store {
    /// Fills in the [studies](crate::TermMatch::studies) that use each term that a search found.
    ///
    /// # Errors
    /// If a stored study is damaged.
    pub fn add_uses(&self, lookup: &mut Lookup) -> Result<()> {
        *lookup = self.consistently(|| {
            let (derived, studies) = (Derived::of(self)?, self.manifest()?.whole()?.studies);
            lookup.clone().with_uses(&studies, |entry| {
                Ok((&entry.name, derived.digest(entry, Digest::UsedTerms)?))
            })
        })?;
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
    let mut used_terms = BTreeSet::from_iter(coded.map(|code| Cow::from(graph.text(code.object))));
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
        // A variable counts by its name, and by its name in a dataset, as in `DM.SEX`.
        let mut add = |name: &'a str, datasets: &[&str]| {
            used_terms.insert(name.into());
            used_terms.extend(
                datasets
                    .iter()
                    .map(|dataset| format!("{dataset}.{name}").into()),
            );
        };
        for group in &outline.datasets {
            for (Named { name, .. }, _) in &group.variables {
                // A split dataset, such as LBCH, may not state its domain.
                let domain = name
                    .get(..2)
                    .filter(|domain| group.name.starts_with(domain));
                add(name, &[&group.name, domain.unwrap_or(&group.domain)]);
            }
        }
        for Named { name, .. } in outline
            .concepts
            .iter()
            .flat_map(|concept| &concept.properties)
        {
            add(name, name.get(..2).as_slice());
        }
        // ADaM's structures and CDASH's domains are no names of a study's groups.
        for variable in outline
            .guide_links
            .iter()
            .filter_map(|link| guide::variable_with_iri(&link.variable))
        {
            if variable.family == Family::Cdash
                || variable.family == Family::Adam && variable.dataset != "ADSL"
            {
                add(variable.name, &[variable.dataset]);
            }
        }
    }
    used_terms
}
