//! The study day of each visit, from the timings of the main timeline.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::base::wording::quoted;
use crate::project::account::Account;
use crate::project::duration::Duration;
use crate::project::protocol::{Design, has_code, in_order};
use crate::rdf::graph::TermId;
use crate::standards::node::Node;
use crate::standards::time::DAY;
use crate::standards::usdm::timing::Placement;

const FIXED_REFERENCE: &str = "C201358";
const TREATMENT: &str = "C101526";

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

fn timed(timing: Node<'_>) -> Option<Node<'_>> {
    timing.first("relativeFromScheduledInstanceId")
}

/// SDTM's day 1 is usually the first day of treatment, so an anchor in a treatment epoch goes before
/// an earlier anchor.
fn first_day<'a>(main: Node<'a>, account: &mut Account) -> Option<Node<'a>> {
    let anchors = Vec::from_iter(main.all("timings").filter(|timing| is_first_day(*timing)));
    let is_treatment = |instance: Node<'_>| {
        let decode = instance
            .text("epochId/type/decode")
            .unwrap_or_default()
            .to_lowercase();
        has_code(instance, "epochId/type", &[TREATMENT]) || decode.starts_with("treatment")
    };
    let instances = anchors
        .iter()
        .filter_map(|timing| Some((*timing, timed(*timing)?)));
    let (timing, instance) =
        instances.min_by_key(|(_, instance)| (!is_treatment(*instance), instance.ordinal()))?;
    account.carry(timing);
    let which = match anchors.len() {
        1 => "the main timeline's anchor".to_owned(),
        _ if is_treatment(instance) => format!(
            "the first of {} anchors that is in a treatment epoch",
            anchors.len()
        ),
        count => format!("the first of {count} anchors"),
    };
    account.note(&format!(
        "VISITDY counts {} as day 1: {which}",
        quoted(&instance.called())
    ));
    Some(instance)
}

/// The ordinals of the instances that a decision or a step back may repeat.
fn loops(main: Node<'_>) -> Vec<RangeInclusive<usize>> {
    let back_from = |instance: Node<'_>| {
        let targets = instance.at("conditionAssignments/conditionTargetId");
        let targets = targets.into_iter().chain(instance.at("defaultConditionId"));
        Some(targets.filter_map(Node::ordinal).min()?..=instance.ordinal()?)
    };
    main.all("instances")
        .filter_map(back_from)
        .filter(|range| !range.is_empty())
        .collect()
}

/// The seconds from the start of day 1 to each instance for which the timings give that time.
fn offsets(main: Node<'_>, account: &mut Account) -> FxHashMap<TermId, f64> {
    let (mut dependents, loops) = (FxHashMap::<_, Vec<_>>::default(), loops(main));
    for timing in main.all("timings") {
        // A visit's length is unknown, and so is any time that runs from an end.
        let placement =
            Placement::of(timing).filter(|placement| !placement.from_end && !placement.to_end);
        let length = timing
            .text("value")
            .and_then(Duration::parse)
            .filter(|length| length.months == 0.0);
        let (Some(placement), Some(length), Some(instance)) = (placement, length, timed(timing))
        else {
            continue;
        };
        let leaves = |repeated: &RangeInclusive<usize>| {
            placement
                .anchor
                .ordinal()
                .is_some_and(|anchor| repeated.contains(&anchor))
                && instance.ordinal() > Some(*repeated.end())
        };
        if loops.iter().any(leaves) {
            let note =
                "no day is known from the first visit after a loop of unknown length, which is";
            account.note_on(
                note,
                &instance.first("encounterId").unwrap_or(instance).called(),
            );
            continue;
        }
        let seconds = if placement.side == "before" {
            -length.seconds
        } else {
            length.seconds
        };
        dependents
            .entry(placement.anchor.id)
            .or_default()
            .push((timing, instance, seconds));
    }
    let mut left = Vec::from_iter(first_day(main, account).map(|anchor| (anchor, 0.0)));
    let mut offsets = FxHashMap::default();
    while let Some((instance, offset)) = left.pop() {
        if *offsets.entry(instance.id).or_insert(offset) != offset {
            account.note_on(
                "two timings give different days, and VISITDY follows only one, for",
                &instance.called(),
            );
        }
        for (timing, later, seconds) in dependents.remove(&instance.id).unwrap_or_default() {
            account.carry(timing);
            left.push((later, offset + seconds));
        }
    }
    offsets
}

/// Only a visit that is a whole number of days from the anchor has a study day. SDTM has no day 0.
pub(super) fn of_encounters(design: Design<'_>, account: &mut Account) -> FxHashMap<TermId, i64> {
    let Some(main) = design.main_timeline() else {
        return FxHashMap::default();
    };
    let (offsets, mut firsts) = (offsets(main, account), FxHashMap::default());
    for instance in in_order(main.at("instances")) {
        instance
            .all("encounterId")
            .for_each(|encounter| _ = firsts.entry(encounter.id).or_insert(instance));
    }
    let day = |encounter: Node<'_>| {
        let scheduled = || Some(timed(encounter.first("scheduledAtId")?)?.id);
        let instance = firsts
            .get(&encounter.id)
            .map(|first| first.id)
            .or_else(scheduled)?;
        let days =
            Some(offsets.get(&instance)? / DAY).filter(|days: &f64| days.fract() == 0.0)? as i64;
        Some((encounter.id, if days < 0 { days } else { days + 1 }))
    };
    design.node.all("encounters").filter_map(day).collect()
}
