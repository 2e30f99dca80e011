//! Which data definition implements which protocol.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::Member;
use super::evidence::{self, Evidence, best_kind, judge};
use super::study_names::{ByKey, StudyNames, few, in_any, keys, not_the_protocols};
use super::versions::Versions;
use crate::base::choice::choose;
use crate::base::{Candidate, Error, Result, choose_one, quoted};
use crate::enrich::Outline;
use crate::enrich::edition::Edition;

/// If more protocols than this have a name, the name identifies no protocol, even weakly.
pub(super) const MOST_CANDIDATES: usize = 8;

const BY_USER: Evidence = Evidence::sure("paired by the user");
const INHERITED: Evidence = Evidence::sure("the user paired another version");
const BY_NAME: Evidence = Evidence::sure("shared study name");
const BY_TITLE: Evidence = Evidence::sure("shared title");
const AMBIGUOUS: Evidence = Evidence::weak("a name that several protocols have");
const UNFOUNDED: Evidence = Evidence::weak("none");

/// A protocol and a data definition that belong together although their names differ. In place of the protocol
/// there may be the definition that the other derives from.
///
/// Each is given by its study's name, an unambiguous start of that, or its sponsor's identifier.
///
/// ```
/// let pair: trialgraph::Pair = "AUR-201-v2=legacy-export".parse()?;
/// assert_eq!(pair, trialgraph::Pair::new("AUR-201-v2", "legacy-export"));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pair {
    pub(crate) protocol: String,
    pub(crate) definition: String,
}

impl Pair {
    /// With an empty protocol, the definition is paired by its names again.
    pub fn new(protocol: impl Into<String>, definition: impl Into<String>) -> Self {
        Self {
            protocol: protocol.into(),
            definition: definition.into(),
        }
    }

    /// The places of the two among some studies, each of which says whether it is a protocol.
    pub(crate) fn find(&self, studies: &[(Candidate<'_>, bool)]) -> Result<(Option<usize>, usize)> {
        let find = |name: &str, wants_protocol: bool| {
            let of_kind = studies
                .iter()
                .enumerate()
                .filter(|(_, (_, is_protocol))| *is_protocol == wants_protocol);
            let (places, candidates): (Vec<_>, Vec<_>) = of_kind
                .map(|(place, (candidate, _))| (place, *candidate))
                .unzip();
            let kind = if wants_protocol {
                "protocol"
            } else {
                "data definition"
            };
            Ok::<_, Error>(
                places[choose_one(
                    name,
                    &candidates,
                    &format!("there is no {kind} to pair by the name"),
                )?],
            )
        };
        let definition = find(&self.definition, false);
        if self.protocol.is_empty() {
            return Ok((None, definition?));
        }
        let protocols = studies.iter().filter(|(_, is_protocol)| *is_protocol);
        if let Ok(definition) = definition
            && choose(
                &self.protocol,
                &Vec::from_iter(protocols.map(|(study, _)| *study)),
                "",
            )
            .is_err()
        {
            let others = (0..studies.len()).filter(|place| *place != definition);
            let (places, candidates): (Vec<_>, Vec<_>) =
                others.map(|place| (place, studies[place].0)).unzip();
            let lack = "there is no protocol to pair, nor another data definition, by the name";
            return Ok((
                Some(places[choose_one(&self.protocol, &candidates, lack)?]),
                definition,
            ));
        }
        Ok((Some(find(&self.protocol, true)?), definition?))
    }
}

/// Reads `PROTOCOL=DEFINITION`.
impl FromStr for Pair {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text
            .split_once('=')
            .filter(|(_, definition)| !definition.is_empty());
        let malformed = || {
            Error::usage(format!(
                "a pair is PROTOCOL=DEFINITION or SOURCE=DERIVED, not {}",
                quoted(text)
            ))
        };
        parts
            .map(|(protocol, definition)| Self::new(protocol, definition))
            .ok_or_else(malformed)
    }
}

/// Two members, by their places.
pub(super) struct Paired {
    pub(super) protocol: usize,
    pub(super) definition: usize,
    pub(super) evidence: Evidence,
    /// Nothing speaks against the two being about one trial, though the version may be in doubt.
    pub(super) is_of_trial: bool,
}

/// Records each pair in its definition, as a store does.
pub(super) fn state(pairs: &[Pair], members: &mut [Cow<'_, Member>]) -> Result<()> {
    for pair in pairs {
        let studies = members.iter().map(|member| {
            (
                Candidate::new(&member.name, &member.outline.identifiers),
                member.outline.is_protocol,
            )
        });
        let (other, definition) = pair.find(&Vec::from_iter(studies))?;
        let other = other.map(|place| {
            (
                members[place].name.clone(),
                members[place].outline.is_protocol,
            )
        });
        let stated = &mut members[definition].to_mut().stated;
        match other {
            Some((protocol, true)) => stated.implements = Some(protocol),
            Some((source, false)) => stated.source = Some(source),
            None => (stated.implements, stated.source) = (None, None),
        }
    }
    Ok(())
}

pub(super) fn of(
    members: &[&Member],
    names: &[StudyNames<'_>],
    versions: &Versions<'_>,
) -> Vec<Paired> {
    // Any version's name leads to the latest version.
    let mut by_key = ByKey::default();
    for protocol in (0..members.len()).filter(|place| members[*place].outline.is_protocol) {
        let latest = versions.latest_of(protocol);
        let outline = &members[protocol].outline;
        for key in keys(&outline.identifiers).chain(keys(&outline.titles)) {
            by_key.entry(key).or_default().extend(&latest);
        }
    }
    let mut pairs = Vec::new();
    for (definition, member) in members
        .iter()
        .enumerate()
        .filter(|(_, member)| !member.outline.is_protocol)
    {
        let paired = |protocol, evidence, is_of_trial| Paired {
            protocol,
            definition,
            evidence,
            is_of_trial,
        };
        if let Some(name) = &member.stated.implements {
            pairs.extend(
                versions
                    .named(name)
                    .map(|protocol| paired(protocol, BY_USER, true)),
            );
            continue;
        }
        let objection = |protocol: usize| {
            let against = |version: &usize| names[definition].against_protocol(&names[*version]);
            let mut earlier = versions
                .of(protocol)
                .iter()
                .filter(|version| !versions.is_latest(**version));
            if earlier.any(|version| against(version).is_none()) {
                return None;
            }
            against(&protocol)
        };
        let inherited = |target| Protocol {
            target,
            basis: INHERITED,
            objection: None,
        };
        let found = match versions.inherited[definition] {
            Some(protocol) => versions
                .latest_of(protocol)
                .into_iter()
                .map(inherited)
                .collect(),
            None => by_names(&member.outline, &by_key, objection),
        };
        let is_of_trial = found.iter().any(|candidate| candidate.objection.is_none());
        let found = in_named_version(found, &member.outline.edition, members, versions);
        let is_one_series = found
            .windows(2)
            .all(|two| versions.series[two[0].target] == versions.series[two[1].target]);
        let ambiguous = |basis: Evidence| {
            if is_one_series {
                basis.but("the order of the protocol's versions is not known")
            } else {
                AMBIGUOUS
            }
        };
        for (protocol, evidence) in judge(found, |_, _| false, ambiguous) {
            pairs.push(paired(protocol, evidence, is_of_trial));
        }
    }
    pairs
}

/// Weak pairs of each definition with each protocol that it has no pair with.
pub(super) fn all_others(members: &[&Member], pairs: &[Paired]) -> Vec<Paired> {
    let known = FxHashSet::from_iter(pairs.iter().map(|pair| (pair.protocol, pair.definition)));
    let (protocols, definitions): (Vec<_>, Vec<_>) =
        (0..members.len()).partition(|place| members[*place].outline.is_protocol);
    let mut others = Vec::new();
    for definition in definitions {
        for &protocol in protocols
            .iter()
            .filter(|protocol| !known.contains(&(**protocol, definition)))
        {
            others.push(Paired {
                protocol,
                definition,
                evidence: UNFOUNDED,
                is_of_trial: false,
            });
        }
    }
    others
}

/// Puts the version that a definition names in place of the latest.
fn in_named_version(
    mut found: Vec<Protocol>,
    definition: &Edition,
    members: &[&Member],
    versions: &Versions<'_>,
) -> Vec<Protocol> {
    let Some(number) = definition
        .named_version
        .as_ref()
        .or(definition.version.as_ref())
    else {
        return found;
    };
    if found.iter().any(|candidate| candidate.objection.is_none()) {
        found.retain(|candidate| candidate.objection.is_none());
    }
    let mut chosen = BTreeMap::new();
    for mut candidate in found {
        let named = versions.with_number(candidate.target, number);
        // The VersionID of ODM may count something else than the protocol's versions.
        let states_version = members[candidate.target].outline.edition.version.is_some();
        if named.is_empty() && definition.named_version.is_some() && states_version {
            candidate.objection.get_or_insert(format!(
                "the definition is for {number}, which is not among the studies"
            ));
        }
        for &target in &named {
            chosen.insert(
                target,
                Protocol {
                    target,
                    ..candidate.clone()
                },
            );
        }
        if named.is_empty() {
            chosen.insert(candidate.target, candidate);
        }
    }
    chosen.into_values().collect()
}

/// A protocol that a definition may implement, by its place.
type Protocol = evidence::Candidate<usize>;

/// The protocols that go by a definition's best kind of name.
fn by_names<'a>(
    definition: &Outline,
    by_key: &ByKey,
    objection: impl Fn(usize) -> Option<&'a str>,
) -> Vec<Protocol> {
    let sharing = |names: &[String], basis: Evidence| {
        let sets: Vec<_> = keys(names).filter_map(|key| by_key.get(&key)).collect();
        let fits_all = |protocol: &usize| sets.iter().all(|set| set.contains(protocol));
        // A protocol that has all the names that any has goes before those that have some.
        let smallest = sets
            .iter()
            .min_by_key(|set| set.len())
            .into_iter()
            .copied()
            .flatten();
        let mut found = few(
            smallest.copied().filter(fits_all),
            MOST_CANDIDATES,
            &objection,
        );
        if found
            .iter()
            .filter(|(_, objection)| objection.is_none())
            .count()
            != 1
        {
            found = few(in_any(&sets), MOST_CANDIDATES, &objection);
        }
        let candidate = |(target, name): (usize, Option<&str>)| evidence::Candidate {
            target,
            basis: basis.clone(),
            objection: name.map(not_the_protocols),
        };
        found.into_iter().map(candidate).collect()
    };
    let by_name = || sharing(&definition.identifiers, BY_NAME);
    let by_title = || sharing(&definition.titles, BY_TITLE);
    best_kind(&[&by_name, &by_title])
}
