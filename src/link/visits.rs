//! `tg:occursAt`: from a definition's occurrence or study event to the protocol's visit.

use rustc_hash::FxHashMap;

use super::{Evidence, Links};
use crate::rdf::vocabulary::tg;
use crate::standards::outline::Outline;

const BY_ID: Evidence = Evidence::sure("event id");
const BY_NAME: Evidence = Evidence::weak("visit name only");

pub(super) fn add<'a>(
    protocol: &Outline,
    definition: &'a Outline,
    is_paired: bool,
    links: &mut Links<'a>,
) {
    let (mut by_id, mut by_name) = (
        FxHashMap::<_, Vec<_>>::default(),
        FxHashMap::<_, Vec<_>>::default(),
    );
    for visit in &protocol.visits {
        by_id.entry(visit.id.as_str()).or_default().push(&visit.iri);
        visit.names.iter().for_each(|name| {
            by_name
                .entry(name.to_lowercase())
                .or_default()
                .push(&visit.iri)
        });
    }
    for own in &definition.visits {
        let named = || {
            [&own.id]
                .into_iter()
                .chain(&own.names)
                .find_map(|name| by_name.get(&name.to_lowercase()))
        };
        // Each version of a protocol may have a visit with the id.
        let (visits, evidence) = match by_id.get(own.id.as_str()) {
            Some(visits) => (Some(visits), BY_ID.given(is_paired && visits.len() == 1)),
            None => (named(), BY_NAME),
        };
        visits
            .into_iter()
            .flatten()
            .for_each(|visit| links.add(&own.iri, tg::OCCURS_AT, visit, evidence));
    }
}
