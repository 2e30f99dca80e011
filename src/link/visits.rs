//! `tg:occursAt`: from a definition's occurrence or study event to the protocol's visit.

use rustc_hash::FxHashMap;

use super::Links;
use super::evidence::{Candidate, Evidence, differ, judge};
use crate::base::{plain_name, quoted};
use crate::enrich::Outline;
use crate::enrich::outline::Visit;
use crate::rdf::tg;

const BY_ID: Evidence = Evidence::sure("event id");
const BY_NAME: Evidence = Evidence::weak("visit name only");

type Visits<'a, Key> = FxHashMap<Key, Vec<&'a Visit>>;

pub(super) fn add<'a>(
    protocol: &Outline,
    definition: &'a Outline,
    pairing: &Evidence,
    links: &mut Links<'a>,
) {
    let (mut by_id, mut by_name) = (Visits::default(), Visits::default());
    for visit in &protocol.visits {
        by_id.entry(visit.id.as_str()).or_default().push(visit);
        for name in &visit.names {
            by_name.entry(name.to_lowercase()).or_default().push(visit);
        }
    }
    for defined in &definition.visits {
        // Each version of a protocol may have a visit with the id.
        let with_id = by_id.get(defined.id.as_str()).into_iter().flatten();
        let candidates: Vec<_> = with_id
            .map(|visit| Candidate {
                target: *visit,
                basis: BY_ID,
                objection: objection(defined, visit, &by_name),
            })
            .collect();
        let is_settled = candidates
            .iter()
            .any(|candidate| candidate.objection.is_none());
        let ambiguous = |basis: Evidence| basis.but("several visits have that id");
        for (visit, evidence) in judge(candidates, |_, _| false, ambiguous) {
            links.add(
                &defined.iri,
                tg::OCCURS_AT,
                &visit.iri,
                evidence.given(pairing),
            );
        }
        if is_settled {
            continue;
        }
        let mut names = [&defined.id].into_iter().chain(&defined.names);
        let named = names.find_map(|name| by_name.get(&name.to_lowercase()));
        for visit in named.into_iter().flatten() {
            links.add(&defined.iri, tg::OCCURS_AT, &visit.iri, BY_NAME);
        }
    }
}

/// An amendment may give a visit's id to another visit, which only the names show.
fn objection(defined: &Visit, visit: &Visit, by_name: &Visits<'_, String>) -> Option<String> {
    let spellings = |visit: &Visit| -> Vec<String> {
        let names = visit.names.iter().chain(&visit.other_names);
        // A name that repeats the id says nothing new.
        names
            .filter(|name| **name != visit.id)
            .map(|name| plain_name(name))
            .collect()
    };
    let theirs = spellings(visit);
    let is_anothers = |name: &&String| {
        **name != defined.id
            && !theirs.contains(&plain_name(name))
            && by_name.contains_key(&name.to_lowercase())
    };
    if let Some(name) = defined.names.iter().find(is_anothers) {
        return Some(format!("another visit has the name {}", quoted(name)));
    }
    let name = visit.names.last().or(visit.other_names.last())?;
    differ(&spellings(defined), &theirs)
        .then(|| format!("the protocol calls the visit {}", quoted(name)))
}
