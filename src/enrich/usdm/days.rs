//! The study day of each scheduled instance and visit, from the timings of a main timeline.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::timing::Placement;
use super::values::{has_code, in_order};
use crate::model::{Node, reach};
use crate::rdf::TermId;
use crate::terminology::{DAY, Duration};

const FIXED_REFERENCE: &str = "C201358";
const TREATMENT: &str = "C101526";

/// The instance that counts as day 1, and why.
pub(crate) struct FirstDay<'a> {
    pub(crate) instance: Node<'a>,
    pub(crate) is_treatment: bool,
    /// How many anchors could have been day 1.
    pub(crate) candidates: usize,
}

#[derive(Default)]
pub(crate) struct StudyDays<'a> {
    pub(crate) first_day: Option<FirstDay<'a>>,
    /// The timings from which the days were worked out.
    pub(crate) timings: Vec<Node<'a>>,
    /// The instances that follow a loop of unknown length, and so have no day.
    pub(crate) after_loops: Vec<Node<'a>>,
    /// The instances for which two timings give different days. Each has one of those days.
    pub(crate) conflicts: Vec<Node<'a>>,
    /// The seconds from the start of day 1 to each instance.
    offsets: FxHashMap<TermId, f64>,
    /// By the instance that timings start from: each instance that is timed from there, the timing, and
    /// the offset in seconds.
    dependents: FxHashMap<TermId, Vec<(Node<'a>, Node<'a>, f64)>>,
    /// The first instance of each encounter.
    first_instances: FxHashMap<TermId, Node<'a>>,
}

pub(crate) fn main_timeline(design: Node<'_>) -> Option<Node<'_>> {
    let mut timelines = design.all("scheduleTimelines");
    timelines.find(|timeline| timeline.text("mainTimeline") == Some("true"))
}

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

fn is_treatment(instance: Node<'_>) -> bool {
    let decode = instance.text_or_empty("epochId/type/decode");
    has_code(instance, "epochId/type", &[TREATMENT])
        || decode.to_lowercase().starts_with("treatment")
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

impl<'a> StudyDays<'a> {
    pub(crate) fn of(main: Node<'a>) -> Self {
        let mut days = Self::default();
        days.read_timings(main);
        days.choose_first_day(main);
        let mut left = Vec::from_iter(days.first_day.iter().map(|first| (first.instance, 0.0)));
        while let Some((instance, offset)) = left.pop() {
            if let Some(known) = days.offsets.get(&instance.id) {
                if *known != offset {
                    days.conflicts.push(instance);
                }
                continue;
            }
            days.offsets.insert(instance.id, offset);
            for (timing, later, seconds) in days.dependents.get(&instance.id).into_iter().flatten()
            {
                days.timings.push(*timing);
                left.push((*later, offset + seconds));
            }
        }
        for instance in in_order(main.at("instances")) {
            for encounter in instance.all("encounterId") {
                days.first_instances.entry(encounter.id).or_insert(instance);
            }
        }
        days
    }

    fn read_timings(&mut self, main: Node<'a>) {
        let loops = loops(main);
        for timing in main.all("timings") {
            // A visit's length is unknown, and so is any time that runs from an end.
            let placement =
                Placement::of(timing).filter(|placement| !placement.from_end && !placement.to_end);
            let length = timing
                .text("value")
                .and_then(Duration::parse)
                .filter(|length| length.months == 0.0);
            let (Some(placement), Some(length), Some(instance)) =
                (placement, length, timed(timing))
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
                self.after_loops.push(instance);
                continue;
            }
            let sign = if placement.side == "before" {
                -1.0
            } else {
                1.0
            };
            let dependents = self.dependents.entry(placement.anchor.id).or_default();
            dependents.push((timing, instance, sign * length.seconds));
        }
    }

    /// SDTM's day 1 is usually the first day of treatment, so an anchor in a treatment epoch goes
    /// before an earlier anchor.
    fn choose_first_day(&mut self, main: Node<'a>) {
        let anchors = Vec::from_iter(main.all("timings").filter(|timing| is_first_day(*timing)));
        let instances = anchors
            .iter()
            .filter_map(|timing| Some((*timing, timed(*timing)?)));
        if let Some((timing, instance)) =
            instances.min_by_key(|(_, instance)| (!is_treatment(*instance), instance.ordinal()))
        {
            self.timings.push(timing);
            self.first_day = Some(FirstDay {
                instance,
                is_treatment: is_treatment(instance),
                candidates: anchors.len(),
            });
        }
    }

    /// Leaves out each day that rests on a choice between timings that disagree.
    pub(crate) fn without_conflicts(mut self) -> Self {
        let later = |instance: Node<'a>| {
            let dependents = self.dependents.get(&instance.id).into_iter().flatten();
            dependents.map(|(_, later, _)| *later).collect()
        };
        for instance in reach(self.conflicts.drain(..), later) {
            self.offsets.remove(&instance.id);
        }
        self
    }

    /// Only an instance that is a whole number of days from the anchor has a study day. SDTM has no
    /// day 0.
    pub(crate) fn of_instance(&self, instance: Node<'_>) -> Option<i64> {
        let days = Some(self.offsets.get(&instance.id)? / DAY)
            .filter(|days: &f64| days.fract() == 0.0 && days.abs() < 1e15)?
            as i64;
        Some(if days < 0 { days } else { days + 1 })
    }

    /// The day of the encounter's first instance.
    pub(crate) fn of_encounter(&self, encounter: Node<'a>) -> Option<i64> {
        let scheduled = || timed(encounter.first("scheduledAtId")?);
        self.of_instance(
            self.first_instances
                .get(&encounter.id)
                .copied()
                .or_else(scheduled)?,
        )
    }
}
