//! A timeline as a PlanDefinition: an action for each scheduled instance, and within that action an
//! action for each activity.

use oxigraph::model::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::codes::{UCUM, identifier, number};
use super::{Builder, Kind, id};
use crate::enrich::usdm::schedule::routes;
use crate::enrich::usdm::timing::Placement;
use crate::enrich::usdm::values::in_order;
use crate::model::node::Node;
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;
use crate::terminology::duration::Duration;

/// HL7's extension for a window: the least and the most that the offset may be.
const WINDOW: &str =
    "http://hl7.org/fhir/uv/vulcan-schedule/StructureDefinition/AcceptableOffsetRangeSoa";
/// Deeper than this, an activity's children are left out.
const DEEPEST: usize = 16;

/// The rows of a schedule or a casebook, in order, by what they belong to.
pub(super) type Rows<'a> = FxHashMap<Option<TermId>, Vec<Node<'a>>>;

pub(super) fn rows_by<'a>(
    document: Node<'a>,
    class: NamedNodeRef<'_>,
    owner: NamedNodeRef<'_>,
) -> Rows<'a> {
    let (mut rows, graph) = (Rows::default(), document.graph);
    let is_row = |node: &Node<'_>| graph.types(node.id).any(|stated| stated == class.as_str());
    for row in document.study_nodes().filter(is_row) {
        rows.entry(graph.object(row.id, owner))
            .or_default()
            .push(row);
    }
    let position = |row: &Node<'_>| {
        row.ours(tg::POSITION)
            .next()?
            .as_str()
            .parse::<usize>()
            .ok()
    };
    rows.values_mut().for_each(|row| row.sort_by_key(position));
    rows
}

/// A protocol's conditions are words, and cannot be run.
pub(super) fn condition(kind: &str, text: &str) -> Value {
    json!({"kind": kind, "expression": {"language": "text/plain", "expression": text}})
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn plan(&mut self, timeline: Node<'a>) -> Value {
        let instances = in_order(
            self.account
                .objects(timeline, "instances", "ScheduledInstance"),
        );
        let in_timeline: FxHashSet<_> = instances.iter().map(|instance| instance.id).collect();
        let mut timings = FxHashMap::<_, Vec<_>>::default();
        for timing in timeline.all("timings") {
            let timed = timing.all("relativeFromScheduledInstanceId");
            timed.for_each(|instance| timings.entry(instance.id).or_default().push(timing));
        }
        for row in self.schedule.remove(&None).unwrap_or_default() {
            if let Some(text) = row.ours(tg::CONDITION).next() {
                self.account.note_on(
                    "a condition that no scheduled instance has is left out",
                    text.as_str(),
                );
            }
        }
        let action = |instance: Node<'a>| {
            self.instance(
                instance,
                &timings.remove(&instance.id).unwrap_or_default(),
                &in_timeline,
            )
        };
        json!({
            "identifier": [identifier(timeline.text("name"))],
            "title": timeline.called(),
            "type": {"coding": [{"system": "http://terminology.hl7.org/CodeSystem/plan-definition-type", "code": "clinical-protocol"}]},
            "description": timeline.text("description"),
            "usage": timeline.text("entryCondition"),
            "action": Vec::from_iter(instances.into_iter().map(action)),
        })
    }

    /// `in_timeline` has the instances of the same timeline.
    fn instance(
        &mut self,
        instance: Node<'a>,
        timings: &[Node<'a>],
        in_timeline: &FxHashSet<TermId>,
    ) -> Value {
        let [epoch, encounter] =
            [("epochId", "StudyEpoch"), ("encounterId", "Encounter")].map(|(path, class)| {
                self.account
                    .object(instance, path, class)
                    .map(|object| self.account.carry(object))
            });
        let route = routes(self.account.carry(instance));
        let words = [tg::TIMING, tg::RELATIVE, tg::WINDOW, tg::TIMING_LABEL].into_iter();
        let words = words
            .flat_map(|property| instance.ours(property))
            .map(Node::as_str)
            .chain(route.as_deref());
        let (mut conditions, mut actions) = (Vec::new(), Vec::new());
        for (path, kind) in [
            ("transitionStartRule", "start"),
            ("transitionEndRule", "stop"),
        ] {
            let rule = encounter.and_then(|encounter| encounter.first(path));
            let text = rule.and_then(|rule| {
                crate::export::projections::protocol::printed(self.account.carry(rule))
            });
            conditions.extend(text.map(|text| condition(kind, text)));
        }
        for row in self
            .schedule
            .get(&Some(instance.id))
            .cloned()
            .unwrap_or_default()
        {
            let texts = row
                .ours(tg::CONDITION)
                .flat_map(|text| text.as_str().lines());
            let texts = texts.filter(|text| Some(*text) != route.as_deref());
            let applies: Vec<_> = texts.map(|text| condition("applicability", text)).collect();
            for condition in row.ours(tg::SUBJECT_TO) {
                self.account
                    .carry(condition)
                    .mark_read("text|contextIds|appliesToIds");
            }
            match row.ours(tg::ACTIVITY).next() {
                None => conditions.extend(applies),
                Some(activity) if activity.is_a("Activity") => {
                    actions.push(self.activity_action(
                        activity,
                        &applies,
                        &mut FxHashSet::default(),
                        0,
                    ));
                }
                Some(other) => self.account.note_on(
                    "what should be an Activity, and is not, is left out",
                    &other.called(),
                ),
            }
        }
        instance.mark_read("activityIds");
        actions.extend(self.calls(instance));
        let branches = self.branches(instance, in_timeline);
        json!({
            "id": id(instance),
            "linkId": id(instance),
            "prefix": epoch.map(Node::called),
            "title": instance.called(),
            "description": instance.text("description").filter(|text| text.trim() != "-").or(encounter.and_then(|encounter| encounter.text("description"))),
            "textEquivalent": Vec::from_iter(words).join(", "),
            "code": encounter.map(|encounter| json!({"coding": self.codings(encounter, "type|contactModes"), "text": encounter.called()})),
            "condition": conditions,
            "relatedAction": Vec::from_iter(timings.iter().map(|timing| self.timing(*timing, in_timeline))),
            "location": {"concept": encounter.map(|encounter| self.concept(encounter, "environmentalSettings|environmentalSetting"))},
            "selectionBehavior": (!branches.is_empty() && actions.is_empty()).then_some("exactly-one"),
            "action": ([actions, branches].concat()),
        })
    }

    fn calls(&mut self, caller: Node<'a>) -> Vec<Value> {
        self.each(caller, "timelineId", "ScheduleTimeline", |builder, timeline| {
            json!({"title": timeline.called(), "definitionCanonical": builder.url(Kind::PlanDefinition, timeline)})
        })
    }

    /// `seen` are the activities that stand under this action's top one already.
    fn activity_action(
        &mut self,
        activity: Node<'a>,
        conditions: &[Value],
        seen: &mut FxHashSet<TermId>,
        depth: usize,
    ) -> Value {
        seen.insert(activity.id);
        let mut parts = Vec::new();
        for child in self.account.objects(activity, "childIds", "Activity") {
            if depth == DEEPEST {
                self.account.note_on(
                    "activities are nested too deep for one plan",
                    &activity.called(),
                );
            } else if !seen.contains(&child.id) {
                parts.push(self.activity_action(child, &[], seen, depth + 1));
            }
        }
        if activity.all("definedProcedures").count() > 1 {
            parts.extend(self.each(activity, "definedProcedures", "Procedure", |builder, procedure| {
                json!({"title": procedure.called(), "description": procedure.text("description"), "code": builder.concept(procedure, "code")})
            }));
        }
        parts.extend(self.calls(activity));
        json!({
            "title": activity.called(),
            "condition": conditions,
            "definitionCanonical": self.url(Kind::ActivityDefinition, activity),
            "action": parts,
        })
    }

    /// A decision is a separate action. If its condition stood on the visit that the decision leads
    /// back to, that visit would seem conditional the first time too.
    fn branches(&mut self, decision: Node<'a>, in_timeline: &FxHashSet<TermId>) -> Vec<Value> {
        let leads_to = |path: &str, from: Node<'_>| {
            let target = from
                .first(path)
                .filter(|target| in_timeline.contains(&target.id))?;
            Some(json!([{"targetId": id(target), "relationship": "before"}]))
        };
        let mut branches = self.each(
            decision,
            "conditionAssignments",
            "ConditionAssignment",
            |_, assignment| {
                let applies = assignment
                    .text("condition")
                    .map(|text| condition("applicability", text));
                json!({"condition": [applies], "relatedAction": leads_to("conditionTargetId", assignment)})
            },
        );
        let default = leads_to("defaultConditionId", decision).filter(|_| !branches.is_empty());
        branches
            .extend(default.map(|default| json!({"title": "Otherwise", "relatedAction": default})));
        branches
    }

    fn timing(&mut self, timing: Node<'a>, in_timeline: &FxHashSet<TermId>) -> Value {
        self.account.carry(timing);
        // An anchor is timed from nothing.
        let Some(placement) = Placement::of(timing) else {
            return Value::Null;
        };
        if !in_timeline.contains(&placement.anchor.id) {
            self.account.note_on(
                "a timing from outside its timeline stands only as text",
                &timing.called(),
            );
            return Value::Null;
        }
        self.account.carry_all(timing.at("type|relativeToFrom"));
        if placement.side == "before" && placement.from_end != placement.to_end {
            let note = "End to Start and Start to End are read as from the earlier event to the later event in";
            self.account.note_on(note, &timing.called());
        }
        let length = |name| timing.text(name).map(Duration::parse);
        let (offset, bounds) = (
            length("value").flatten(),
            ["windowLower", "windowUpper"].map(length),
        );
        let plain = offset.and_then(|offset| Duration::in_one_unit(&[offset]));
        // Before the anchor, the earliest time is the time furthest from the anchor.
        let [less, more] = if placement.side == "before" {
            [bounds[1], bounds[0]]
        } else {
            bounds
        };
        let [less, more] = [less, more].map(|bound| bound.unwrap_or(Some(Duration::default())));
        let window =
            || Duration::in_one_unit(&[offset?.plus(less?, -1.0), offset?.plus(more?, 1.0)]);
        let has_window = bounds.iter().any(Option::is_some);
        if plain.is_none() || has_window && window().is_none() {
            let note = "an offset or a window that is no duration, or that mixes months with days, stands only as text";
            self.account.note_on(note, &timing.called());
        }
        let amount = |value: f64, unit: &str| json!({"value": number(value), "unit": unit, "system": UCUM, "code": unit});
        let window = window().filter(|_| has_window).map(|(ends, unit)| {
            json!({"url": WINDOW, "valueRange": {"low": amount(ends[0], unit), "high": amount(ends[1], unit)}})
        });
        let exact = format!(
            "{}-{}",
            placement.side,
            if placement.from_end { "end" } else { "start" }
        );
        json!({
            "extension": [window],
            "targetId": id(placement.anchor),
            "relationship": if placement.to_end { placement.side } else { &exact },
            "endRelationship": placement.to_end.then_some(&exact),
            "offsetDuration": plain.map(|(values, unit)| amount(values[0], unit)),
        })
    }
}
