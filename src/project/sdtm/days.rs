//! The study day of each visit, from the timings of the main timeline.

use rustc_hash::FxHashMap;

use crate::project::account::Account;
use crate::project::duration::{DAY, Duration};
use crate::project::protocol::{Design, has_code, in_order};
use crate::rdf::graph::TermId;
use crate::standards::node::Node;
use crate::standards::usdm::timing::Placement;

const FIXED_REFERENCE: &str = "C201358";

/// An anchor that says that it is at another time than the start is no day 1.
fn is_first_day(timing: Node<'_>) -> bool {
    let is_fixed = has_code(timing, "type", &[FIXED_REFERENCE])
        || timing
            .text("type/decode")
            .is_some_and(|decode| decode.eq_ignore_ascii_case("Fixed Reference"));
    let at = timing
        .text("value")
        .and_then(Duration::parse)
        .unwrap_or_default();
    is_fixed && at.months == 0.0 && at.seconds <= DAY
}

/// Only a visit that is a whole number of days from the first anchor has one. SDTM has no day 0.
pub(super) fn of_encounters<'a>(
    design: Design<'a>,
    account: &mut Account<'a>,
) -> FxHashMap<TermId, i64> {
    let mut timelines = design.node.all("scheduleTimelines");
    let Some(main) = timelines.find(|timeline| timeline.text("mainTimeline") == Some("true"))
    else {
        return FxHashMap::default();
    };
    let timed = |timing: Node<'a>| timing.one("relativeFromScheduledInstanceId");
    let mut dependents = FxHashMap::<_, Vec<_>>::default();
    for timing in main.all("timings") {
        // A visit's length is unknown, and so is any time that runs from an end.
        let placement = Placement::of(timing).filter(|one| !one.from_end && !one.to_end);
        let length = timing
            .text("value")
            .and_then(Duration::parse)
            .filter(|length| length.months == 0.0);
        if let (Some(placement), Some(length), Some(instance)) = (placement, length, timed(timing))
        {
            let seconds = if placement.side == "before" {
                -length.seconds
            } else {
                length.seconds
            };
            dependents
                .entry(placement.anchor.id)
                .or_default()
                .push((timing, instance.id, seconds));
        }
    }
    let anchors = main
        .all("timings")
        .filter(|timing| is_first_day(*timing))
        .filter_map(timed);
    let mut left = Vec::from_iter(
        anchors
            .min_by_key(|anchor| anchor.ordinal())
            .map(|anchor| (anchor.id, 0.0)),
    );
    let mut offsets = FxHashMap::default();
    while let Some((instance, offset)) = left.pop() {
        offsets.entry(instance).or_insert(offset);
        for (timing, later, seconds) in dependents.remove(&instance).unwrap_or_default() {
            account.carry(timing);
            left.push((later, offset + seconds));
        }
    }
    let mut firsts = FxHashMap::default();
    for instance in in_order(main.at("instances")) {
        instance
            .all("encounterId")
            .for_each(|encounter| _ = firsts.entry(encounter.id).or_insert(instance));
    }
    let day = |encounter: Node<'a>| {
        let instance = firsts
            .get(&encounter.id)
            .copied()
            .or_else(|| timed(encounter.one("scheduledAtId")?))?;
        let days =
            Some(offsets.get(&instance.id)? / DAY).filter(|days: &f64| days.fract() == 0.0)? as i64;
        Some((encounter.id, if days < 0 { days } else { days + 1 }))
    };
    design.node.all("encounters").filter_map(day).collect()
}
