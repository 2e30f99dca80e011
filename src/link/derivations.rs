//! `prov:wasDerivedFrom`: from an item to its predecessor, in its own definition or in another of the
//! same study.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::pairs::{MOST_CANDIDATES, Paired, keys};
use super::{Evidence, Links, Member};
use crate::rdf::vocabulary::prov;
use crate::standards::outline::{Outline, Source};

const STATED: Evidence = Evidence::sure("source item");
const NAMED: Evidence = Evidence::sure("named predecessor");
const AMBIGUOUS: Evidence = Evidence::weak("one of several variables with the predecessor's name");

/// By the names of its dataset and itself, in capitals: each variable's version and IRI.
type Variables<'a> = FxHashMap<(String, String), Vec<(&'a str, &'a str)>>;

fn variables(definition: &Outline) -> Variables<'_> {
    let mut all = Variables::default();
    for group in &definition.datasets {
        for (variable, _) in &group.variables {
            let key = (group.name.to_uppercase(), variable.name.to_uppercase());
            all.entry(key)
                .or_default()
                .push((&group.version, &variable.iri));
        }
    }
    all
}

/// For each definition, the others that have its study's name or implement its protocol.
fn siblings(members: &[&Member], pairs: &[Paired]) -> FxHashMap<usize, BTreeSet<usize>> {
    let mut studies = FxHashMap::<String, BTreeSet<usize>>::default();
    for (place, member) in members
        .iter()
        .enumerate()
        .filter(|(_, member)| !member.outline.is_protocol)
    {
        keys(&member.outline.identifiers)
            .for_each(|key| _ = studies.entry(key).or_default().insert(place));
    }
    for pair in pairs.iter().filter(|pair| pair.evidence.is_sure) {
        studies
            .entry(members[pair.protocol].outline.document.clone())
            .or_default()
            .insert(pair.definition);
    }
    let mut siblings = FxHashMap::<_, BTreeSet<_>>::default();
    for study in studies
        .values()
        .filter(|study| study.len() <= 4 * MOST_CANDIDATES)
    {
        for one in study {
            siblings
                .entry(*one)
                .or_default()
                .extend(study.iter().filter(|other| *other != one));
        }
    }
    siblings
}

pub(super) fn add<'a>(members: &[&'a Member], pairs: &[Paired], links: &mut Links<'a>) {
    let siblings = siblings(members, pairs);
    for (place, member) in members
        .iter()
        .enumerate()
        .filter(|(_, member)| !member.outline.derivations.is_empty())
    {
        let own = variables(&member.outline);
        let others: Vec<_> = siblings
            .get(&place)
            .into_iter()
            .flatten()
            .map(|other| variables(&members[*other].outline))
            .collect();
        for derivation in &member.outline.derivations {
            let key = match &derivation.source {
                Source::Named { dataset, variable } => (dataset.clone(), variable.clone()),
                Source::Item(item) => {
                    links.add(&derivation.item, prov::WAS_DERIVED_FROM, item, STATED);
                    continue;
                }
            };
            let here = own.get(&key).into_iter().flatten();
            let (same, rest): (Vec<_>, Vec<_>) =
                here.partition(|(version, _)| *version == derivation.version);
            let elsewhere = || {
                rest.into_iter()
                    .chain(others.iter().filter_map(|other| other.get(&key)).flatten())
                    .collect()
            };
            let found: Vec<&(&str, &str)> = if same.is_empty() { elsewhere() } else { same };
            let evidence = if found.len() == 1 { NAMED } else { AMBIGUOUS };
            // Datasets may share one item, which is then its own predecessor.
            for (_, source) in found
                .iter()
                .filter(|(_, source)| *source != derivation.item)
            {
                links.add(&derivation.item, prov::WAS_DERIVED_FROM, source, evidence);
            }
        }
    }
}
