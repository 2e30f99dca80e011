//! Which data definition implements which protocol.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::evidence::{self, Evidence, best_kind, judge};
use super::study_names::{ByKey, StudyNames, few, in_any, keys, not_the_protocols};
use super::{Member, Pairing};
use crate::base::{Candidate, Error, Result, choose_one, quoted};
use crate::enrich::Outline;

/// If more protocols than this have a name, the name identifies no protocol, even weakly.
pub(super) const MOST_CANDIDATES: usize = 8;

const BY_USER: Evidence = Evidence::sure("paired by the user");
const BY_NAME: Evidence = Evidence::sure("shared study name");
const BY_TITLE: Evidence = Evidence::sure("shared title");
const AMBIGUOUS: Evidence = Evidence::weak("a name that several protocols have");
const UNFOUNDED: Evidence = Evidence::weak("none");

/// A protocol and a data definition that belong together although their names differ.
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
        let protocol = (!self.protocol.is_empty()).then(|| find(&self.protocol, true));
        Ok((protocol.transpose()?, find(&self.definition, false)?))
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
                "a pair is PROTOCOL=DEFINITION, not {}",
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
}

pub(super) fn of(
    members: &[&Member],
    names: &[StudyNames<'_>],
    pairing: Pairing<'_>,
) -> Result<Vec<Paired>> {
    let (protocols, definitions): (Vec<_>, Vec<_>) =
        (0..members.len()).partition(|place| members[*place].outline.is_protocol);
    let named: FxHashMap<_, _> = protocols
        .iter()
        .map(|place| (members[*place].name.as_str(), *place))
        .collect();
    let mut chosen: FxHashMap<_, _> = definitions
        .iter()
        .map(|place| (*place, members[*place].implements.as_deref()))
        .collect();
    if let Pairing::Named(pairs @ [_, ..]) = pairing {
        let studies: Vec<_> = members
            .iter()
            .map(|member| {
                (
                    Candidate::new(&member.name, &member.outline.identifiers),
                    member.outline.is_protocol,
                )
            })
            .collect();
        for pair in pairs {
            let (protocol, definition) = pair.find(&studies)?;
            chosen.insert(
                definition,
                protocol.map(|place| members[place].name.as_str()),
            );
        }
    }
    let mut by_key = ByKey::default();
    for &protocol in &protocols {
        let outline = &members[protocol].outline;
        keys(&outline.identifiers)
            .chain(keys(&outline.titles))
            .for_each(|key| _ = by_key.entry(key).or_default().insert(protocol));
    }
    let mut pairs = Vec::new();
    for definition in definitions {
        let outline = &members[definition].outline;
        let mut found = match chosen.get(&definition).copied().flatten() {
            Some(protocol) => named
                .get(protocol)
                .map(|place| (*place, BY_USER))
                .into_iter()
                .collect(),
            None => by_names(outline, &by_key, |protocol| {
                names[definition].against_protocol(&names[protocol])
            }),
        };
        if let Pairing::All = pairing {
            let others: Vec<_> = protocols
                .iter()
                .filter(|place| found.iter().all(|(paired, _)| paired != *place))
                .collect();
            found.extend(others.into_iter().map(|place| (*place, UNFOUNDED)));
        }
        pairs.extend(found.into_iter().map(|(protocol, evidence)| Paired {
            protocol,
            definition,
            evidence,
        }));
    }
    Ok(pairs)
}

/// The protocols that go by a definition's best kind of name.
fn by_names<'a>(
    definition: &Outline,
    by_key: &ByKey,
    objection: impl Fn(usize) -> Option<&'a str>,
) -> Vec<(usize, Evidence)> {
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
    judge(
        best_kind(&[&by_name, &by_title]),
        |_, _| false,
        |_| AMBIGUOUS,
    )
}
