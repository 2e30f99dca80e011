//! All sets and all models' terms together: what lookups, the audit and the store's vocabulary are
//! drawn from.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::network::{Link, Network, Path};
use super::set::{self, Row, Set};
use super::sets_of;
use crate::base::Result;
use crate::model::{ClassId, Model, RELEASES};
use crate::rdf::{PREFIXES, TG, vocabulary};
use crate::terminology::{Family, guide};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Term {
    Class,
    /// The model, the class, and the slot's place in it.
    Attribute(usize, ClassId, usize),
    Value,
    /// Known only from a mapping.
    Mentioned,
}

pub(super) struct TermIndex {
    pub(super) network: Network,
    pub(super) models: Vec<Model>,
    pub(super) terms: BTreeMap<String, Term>,
    pub(super) prefixes: Vec<(String, String)>,
    /// Where the terms of the earlier USDM release start among the models.
    pub(super) current_models: usize,
    pub(super) missing: OnceLock<BTreeMap<String, Missing>>,
    pub(super) names: OnceLock<Names>,
    variables: OnceLock<FxHashMap<(Family, String), Vec<String>>>,
}

impl TermIndex {
    pub(super) fn new(chosen: &[Model], added: &[Arc<Set>]) -> Result<Self> {
        let mut standing = Vec::from_iter(RELEASES);
        standing.retain(|release| chosen.iter().all(|model| model.release() != Some(release)));
        let read_models =
            || -> Result<Vec<_>> { standing.par_iter().map(|release| release.model()).collect() };
        let (standing, crosswalks) = rayon::join(read_models, set::crosswalks);
        let models = [chosen, &standing?].concat();
        // Of the releases of one standard, the first in this list is the current release.
        let is_superseded = |model: &Model| {
            let mut releases = models.iter().filter_map(Model::release);
            model.release().is_some_and(|release| {
                releases.find(|other| other.standard == release.standard) != Some(release)
            })
        };

        let mut sets: Vec<Arc<Set>> = Vec::new();
        for (model, theirs) in models
            .iter()
            .zip(models.par_iter().map(sets_of).collect::<Result<Vec<_>>>()?)
        {
            if !is_superseded(model) {
                sets.extend(theirs);
                continue;
            }
            // The releases share IRIs, and some codes changed: chaining through both would equate
            // the old and the new.
            let is_coded = |row: &Row| row.object.starts_with(vocabulary::NCIT);
            let coded = sets
                .iter()
                .flat_map(|set| &set.rows)
                .filter(|row| is_coded(row));
            let coded: FxHashSet<_> = coded.map(|row| row.subject.clone()).collect();
            for set in theirs {
                let (name, mut rows) = (set.name.clone(), set.rows.clone());
                rows.retain(|row| !is_coded(row) || !coded.contains(&row.subject));
                sets.push(Arc::new(Set {
                    name,
                    rows,
                    ..Set::default()
                }));
            }
        }
        sets.extend(crosswalks?.iter().chain(added).cloned());

        let current_models = models
            .iter()
            .position(is_superseded)
            .unwrap_or(models.len());
        let (network, mut of_models) = rayon::join(|| Network::new(sets), || model_terms(&models));
        let mut terms = BTreeMap::from_iter(
            network
                .terms()
                .map(|term| (term.to_owned(), Term::Mentioned)),
        );
        terms.append(&mut of_models);
        let prefixes = prefixes(&network, &terms);
        Ok(Self {
            network,
            models,
            terms,
            prefixes,
            current_models,
            missing: OnceLock::new(),
            names: OnceLock::new(),
            variables: OnceLock::new(),
        })
    }

    pub(super) fn split<'a>(&self, iri: &'a str) -> (&str, &'a str) {
        vocabulary::split(
            iri,
            self.prefixes
                .iter()
                .map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())),
        )
        .unwrap_or(("", iri))
    }

    pub(super) fn curie(&self, iri: &str) -> String {
        let (prefix, local) = self.split(iri);
        format!("{prefix}:{local}")
    }

    pub(super) fn terms_in<'a>(&'a self, namespace: &str) -> impl Iterator<Item = (&'a str, Term)> {
        let terms = self
            .terms
            .range(namespace.to_owned()..)
            .map(|(iri, term)| (iri.as_str(), *term));
        terms.take_while(move |(iri, _)| iri.starts_with(namespace))
    }

    /// The IRIs of the variables with a name that the sets have, in any dataset.
    pub(super) fn variables_named(&self, family: Family, name: &str) -> &[String] {
        let by_name = self.variables.get_or_init(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for (iri, _) in self.terms_in(TG) {
                if let Some((family, local)) = guide::split(iri)
                    && let Some((dataset, name)) = local.split_once('/')
                    && dataset != "TSPARMCD"
                {
                    by_name
                        .entry((family, name.to_owned()))
                        .or_default()
                        .push(iri.to_owned());
                }
            }
            by_name
        });
        by_name
            .get(&(family, name.to_owned()))
            .map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_linked(&self, term: &str) -> bool {
        self.network.links(term).next().is_some()
    }

    pub(super) fn paths(&self, term: &str) -> Vec<Path<'_>> {
        self.network.paths(term, self.first_links(term))
    }

    /// The term's own links, with those that an attribute inherits.
    pub(super) fn first_links(&self, term: &str) -> Vec<Link<'_>> {
        match self.terms.get(term) {
            Some(&Term::Attribute(model, class, slot)) => {
                let schema = &self.models[model].0;
                self.network
                    .attribute_links(schema, class, &schema[class].slots[slot])
            }
            _ => self.network.links(term).collect(),
        }
    }

    /// Whether the term is an attribute that its class has only by inheritance, and that no set
    /// names.
    pub(super) fn is_merely_inherited(&self, iri: &str, term: Term) -> bool {
        let Term::Attribute(model, class, slot) = term else {
            return false;
        };
        self.models[model].0[class].slots[slot].defined_in != class && !self.is_linked(iri)
    }
}

fn model_terms(models: &[Model]) -> BTreeMap<String, Term> {
    let mut terms = Vec::new();
    // In reverse, so that where two models share an IRI the first model's term overwrites the
    // other.
    for (index, Model(schema)) in models.iter().enumerate().rev() {
        for id in schema.class_ids() {
            let class = &schema[id];
            terms.push((class.iri.as_str().to_owned(), Term::Class));
            for (place, slot) in class.slots.iter().enumerate() {
                terms.push((
                    class.attribute_iri(slot).into_string(),
                    Term::Attribute(index, id, place),
                ));
            }
        }
        for enumeration in &schema.enumerations {
            for (value, _) in &enumeration.values {
                terms.push((enumeration.value_iri(value).into_string(), Term::Value));
            }
        }
    }
    terms.into_iter().collect()
}

/// A prefix for every term: the standard prefixes, then the prefixes of the sets, then made-up
/// prefixes.
fn prefixes(network: &Network, terms: &BTreeMap<String, Term>) -> Vec<(String, String)> {
    let mut prefixes: Vec<_> = PREFIXES
        .iter()
        .map(|(prefix, namespace)| ((*prefix).to_owned(), (*namespace).to_owned()))
        .collect();
    let declared: Vec<_> = network.sets.iter().flat_map(|set| &set.prefixes).collect();
    let mut last = 0;
    for term in terms.keys() {
        // The terms are in order, so most have the namespace of the one before.
        let mut places = [last].into_iter().chain(0..prefixes.len());
        if let Some(place) = places.find(|place| term.starts_with(&prefixes[*place].1)) {
            last = place;
            continue;
        }
        let fitting = declared
            .iter()
            .filter(|(_, namespace)| term.starts_with(namespace))
            .max_by_key(|(_, namespace)| namespace.len());
        let (wanted, namespace) = match fitting {
            Some((prefix, namespace)) => (prefix.as_str(), namespace.as_str()),
            None => ("ns", crate::rdf::split_name(term).0),
        };
        let (mut free, mut number) = (wanted.to_owned(), 1);
        while prefixes.iter().any(|(prefix, _)| *prefix == free) {
            number += 1;
            free = format!("{wanted}{number}");
        }
        prefixes.push((free, namespace.to_owned()));
    }

    prefixes
}

/// A term that its vocabulary lacks.
pub(super) struct Missing {
    /// The IRI of the term that it misses by letter case or by one letter.
    pub(super) meant: Option<String>,
    /// The terms of its kind that exist, and the element of FHIR that it would be a part of.
    pub(super) beside: Vec<String>,
    pub(super) owner: String,
}
