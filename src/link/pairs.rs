//! Which data definition implements which protocol.

use std::collections::BTreeSet;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::{Evidence, Member, Pairing};
use crate::base::choice::{Candidate, choose_one};
use crate::base::wording::quoted;
use crate::{Error, Result};

/// A name that more protocols than this go by identifies none of them, even weakly.
pub(super) const MOST_CANDIDATES: usize = 8;
/// What producers write where a study has no name yet.
const PLACEHOLDERS: [&str; 9] = [
    "-",
    "n/a",
    "na",
    "none",
    "null",
    "study",
    "tbd",
    "unknown",
    "__placeholder__",
];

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
            let (places, candidates): (Vec<_>, Vec<_>) =
                of_kind.map(|(place, (one, _))| (place, *one)).unzip();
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

/// The names in the form in which they are compared.
pub(super) fn keys(names: &[String]) -> impl Iterator<Item = String> {
    names
        .iter()
        .map(|name| name.to_lowercase())
        .filter(|name| !PLACEHOLDERS.contains(&name.as_str()))
}

pub(super) fn of(members: &[&Member], pairing: Pairing<'_>) -> Result<Vec<Paired>> {
    let (protocols, definitions): (Vec<_>, Vec<_>) =
        (0..members.len()).partition(|one| members[*one].outline.is_protocol);
    let named: FxHashMap<_, _> = protocols
        .iter()
        .map(|one| (members[*one].name.as_str(), *one))
        .collect();
    let mut chosen: FxHashMap<_, _> = definitions
        .iter()
        .map(|one| (*one, members[*one].implements.as_deref()))
        .collect();
    if let Pairing::Named(pairs @ [_, ..]) = pairing {
        let studies: Vec<_> = members
            .iter()
            .map(|one| {
                (
                    Candidate::new(&one.name, &one.outline.identifiers),
                    one.outline.is_protocol,
                )
            })
            .collect();
        for pair in pairs {
            let (protocol, definition) = pair.find(&studies)?;
            chosen.insert(definition, protocol.map(|one| members[one].name.as_str()));
        }
    }
    let mut by_key = FxHashMap::<_, BTreeSet<_>>::default();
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
                .map(|one| (*one, BY_USER))
                .into_iter()
                .collect(),
            None => by_names(
                &by_key,
                [(&outline.identifiers, BY_NAME), (&outline.titles, BY_TITLE)],
            ),
        };
        if let Pairing::All = pairing {
            let others: Vec<_> = protocols
                .iter()
                .filter(|one| found.iter().all(|(own, _)| own != *one))
                .collect();
            found.extend(others.into_iter().map(|one| (*one, UNFOUNDED)));
        }
        pairs.extend(found.into_iter().map(|(protocol, evidence)| Paired {
            protocol,
            definition,
            evidence,
        }));
    }
    Ok(pairs)
}

/// The protocols that go by a definition's best kind of name. If one of them has all the names that
/// any has, it stands alone.
fn by_names(
    by_key: &FxHashMap<String, BTreeSet<usize>>,
    names: [(&Vec<String>, Evidence); 2],
) -> Vec<(usize, Evidence)> {
    for (names, evidence) in names {
        let sets: Vec<_> = keys(names).filter_map(|key| by_key.get(&key)).collect();
        let Some(smallest) = sets.iter().min_by_key(|set| set.len()) else {
            continue;
        };
        if smallest.len() > MOST_CANDIDATES {
            break;
        }
        let common: Vec<_> = smallest
            .iter()
            .filter(|one| sets.iter().all(|set| set.contains(one)))
            .collect();
        let few = sets
            .iter()
            .filter(|set| set.len() <= MOST_CANDIDATES)
            .flat_map(|set| set.iter());
        return match common[..] {
            [only] => vec![(*only, evidence)],
            _ => few
                .collect::<BTreeSet<_>>()
                .into_iter()
                .map(|one| (*one, AMBIGUOUS))
                .collect(),
        };
    }
    Vec::new()
}
