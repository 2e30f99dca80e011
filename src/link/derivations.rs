//! `prov:wasDerivedFrom`: from an item to its predecessor, in its own definition or in another of the
//! same study.

use rustc_hash::FxHashMap;

use super::evidence::{Candidate, Evidence, judge};
use super::pairs::{MOST_CANDIDATES, Paired};
use super::study_names::{ByKey, StudyNames, few, in_any, keys, other_studies};
use super::versions::Versions;
use super::{Links, Member};
use crate::enrich::Outline;
use crate::enrich::outline::{Naming, Source};
use crate::rdf::prov;

const STATED: Evidence = Evidence::sure("source item");
const NAMED: Evidence = Evidence::sure("named predecessor");
const WHOLE_TEXT: Evidence = Evidence::sure("the whole derivation");
const MENTIONED: Evidence = Evidence::weak("named in the derivation");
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

/// The latest definitions that go by each study name, and those that surely implement each protocol.
struct Siblings {
    by_key: ByKey,
    by_protocol: ByKey,
    /// The trial of the protocol that a definition surely implements.
    protocols: FxHashMap<usize, String>,
}

impl Siblings {
    fn new(members: &[&Member], pairs: &[Paired], versions: &Versions<'_>) -> Self {
        let mut by_key = ByKey::default();
        for (place, member) in members
            .iter()
            .enumerate()
            .filter(|(place, member)| !member.outline.is_protocol && versions.is_latest(*place))
        {
            keys(&member.outline.identifiers)
                .for_each(|key| _ = by_key.entry(key).or_default().insert(place));
        }
        let (mut by_protocol, mut protocols) = (ByKey::default(), FxHashMap::default());
        for pair in pairs.iter().filter(|pair| pair.evidence.is_sure) {
            let protocol = &versions.trials[pair.protocol].iri;
            if versions.is_latest(pair.definition) {
                by_protocol
                    .entry(protocol.clone())
                    .or_default()
                    .insert(pair.definition);
            }
            protocols.insert(pair.definition, protocol.clone());
        }
        Self {
            by_key,
            by_protocol,
            protocols,
        }
    }

    /// The other definitions that may be of this definition's study, each with any evidence that it
    /// is of another study.
    fn of<'a>(
        &self,
        place: usize,
        outline: &Outline,
        names: &[StudyNames<'a>],
    ) -> Vec<(usize, Option<[&'a str; 2]>)> {
        let paired = self
            .protocols
            .get(&place)
            .and_then(|protocol| self.by_protocol.get(protocol));
        let named = keys(&outline.identifiers).filter_map(|key| self.by_key.get(&key));
        let sets: Vec<_> = named.chain(paired).collect();
        few(
            in_any(&sets).filter(|other| *other != place),
            4 * MOST_CANDIDATES,
            |other| {
                if paired.is_some_and(|paired| paired.contains(&other)) {
                    return None;
                }
                names[place].against_definition(&names[other])
            },
        )
    }
}

pub(super) fn add<'a>(
    members: &[&'a Member],
    names: &[StudyNames<'_>],
    pairs: &[Paired],
    versions: &Versions<'_>,
    links: &mut Links<'a>,
) {
    let siblings = Siblings::new(members, pairs, versions);
    for (place, member) in members
        .iter()
        .enumerate()
        .filter(|(_, member)| !member.outline.derivations.is_empty() && !member.is_left_out)
    {
        // The file's other versions come first. They may be of another study too.
        let mut sources = vec![(
            variables(&member.outline),
            names[place].against_definition(&names[place]),
        )];
        for (other, objection) in siblings.of(place, &member.outline, names) {
            // A later version of the definition itself is no source.
            if versions.is_latest(place) || versions.series[other] != versions.series[place] {
                sources.push((variables(&members[other].outline), objection));
            }
        }
        let paired = versions.sources[place]
            .into_iter()
            .flat_map(|source| versions.latest_of(source));
        let paired = Vec::from_iter(paired.map(|source| variables(&members[source].outline)));
        for derivation in &member.outline.derivations {
            let (key, naming) = match &derivation.source {
                Source::Named {
                    dataset,
                    variable,
                    naming,
                } => ((dataset.clone(), variable.clone()), *naming),
                Source::Item(item) => {
                    links.add(&derivation.item, prov::WAS_DERIVED_FROM, item, STATED);
                    continue;
                }
            };
            let basis = match naming {
                Naming::Predecessor => NAMED,
                Naming::WholeDerivation => WHOLE_TEXT,
                Naming::WithinDerivation => MENTIONED,
            };
            let candidate = |target, objection| Candidate {
                target,
                basis: basis.clone(),
                objection,
            };
            let (mut same_version, mut elsewhere) = (Vec::new(), Vec::new());
            for (variables, objection) in &sources {
                for &(version, target) in variables.get(&key).into_iter().flatten() {
                    if version == derivation.version {
                        same_version.push(candidate(target, None));
                    } else {
                        elsewhere.push(candidate(target, objection.map(other_studies)));
                    }
                }
            }
            let in_paired = paired
                .iter()
                .filter_map(|variables| variables.get(&key))
                .flatten()
                .map(|&(_, target)| candidate(target, None));
            let mut places = [same_version, in_paired.collect(), elsewhere].into_iter();
            let candidates = places.find(|found| !found.is_empty()).unwrap_or_default();
            let found = judge(candidates, |_, _| false, |_| AMBIGUOUS);
            let is_alone = found.len() == 1;
            // If two datasets share an item, the item's origin can name the same item. That is no link.
            for (source, evidence) in found
                .into_iter()
                .filter(|(source, _)| *source != derivation.item)
            {
                if naming == Naming::WithinDerivation && is_alone && !evidence.is_contradicted {
                    links.mentions.push([&derivation.item, source]);
                }
                links.add(&derivation.item, prov::WAS_DERIVED_FROM, source, evidence);
            }
        }
    }
}
