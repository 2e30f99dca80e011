//! A timeline as a PlanDefinition: an action for each scheduled instance, and within that action an
//! action for each activity.

use oxrdf::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::codes::{UCUM, identifier, number};
use super::{Builder, Kind, id};
use crate::base::joined;
use crate::enrich::usdm::schedule::routes;
use crate::enrich::usdm::timing::Placement;
use crate::enrich::usdm::values::in_order;
use crate::export::projections::protocol::printed;
use crate::model::{Node, referrers};
use crate::rdf::{TermId, tg};
use crate::terminology::Duration;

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

/// The lengths as quantities in one unit.
fn amounts<const N: usize>(lengths: [Duration; N]) -> Option<[Value; N]> {
    let (values, unit) = Duration::in_one_unit(lengths)?;
    Some(
        values.map(
            |value| json!({"value": number(value), "unit": unit, "system": UCUM, "code": unit}),
        ),
    )
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn plan(&mut self, timeline: Node<'a>) -> Value {
        let instances = in_order(
            self.account
                .objects(timeline, "instances", "ScheduledInstance"),
        );
        let in_timeline = FxHashSet::from_iter(instances.clone());
        let mut timings = referrers(timeline.all("timings"), "relativeFromScheduledInstanceId");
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
        in_timeline: &FxHashSet<Node<'a>>,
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
            if let Some(rule) = encounter.and_then(|encounter| encounter.first(path))
                && let Some(text) = printed(self.account.carry(rule))
            {
                conditions.push(condition(kind, text));
            }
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
                Some(other) => self
                    .account
                    .note_about("what should be an Activity, and is not, is left out", other),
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
            "textEquivalent": joined(words, ", "),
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
                self.account
                    .note_about("activities are nested too deep for one plan", activity);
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
    fn branches(&mut self, decision: Node<'a>, in_timeline: &FxHashSet<Node<'a>>) -> Vec<Value> {
        let leads_to = |path: &str, from: Node<'_>| {
            let target = from
                .first(path)
                .filter(|target| in_timeline.contains(target))?;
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
        if let Some(default) = leads_to("defaultConditionId", decision)
            && !branches.is_empty()
        {
            branches.push(json!({"title": "Otherwise", "relatedAction": default}));
        }
        branches
    }

    fn timing(&mut self, timing: Node<'a>, in_timeline: &FxHashSet<Node<'a>>) -> Value {
        self.account.carry(timing);
        // An anchor is timed from nothing.
        let Some(placement) = Placement::of(timing) else {
            return Value::Null;
        };
        if !in_timeline.contains(&placement.anchor) {
            self.account.note_about(
                "a timing from outside its timeline stands only as text",
                timing,
            );
            return Value::Null;
        }
        self.account.carry_all(timing.at("type|relativeToFrom"));
        if placement.side == "before" && placement.from_end != placement.to_end {
            let note = "End to Start and Start to End are read as from the earlier event to the later event in";
            self.account.note_about(note, timing);
        }
        let length = |name| timing.text(name).map(Duration::parse);
        let offset = length("value").flatten();
        let mut bounds = ["windowLower", "windowUpper"].map(length);
        // Before the anchor, the earliest time is the time furthest from the anchor.
        if placement.side == "before" {
            bounds.reverse();
        }
        let (has_window, mut window) = (bounds != [None, None], None);
        if has_window
            && let Some(offset) = offset
            && let [Some(less), Some(more)] =
                bounds.map(|bound| bound.unwrap_or(Some(Duration::default())))
            && let Some([low, high]) = amounts([offset.plus(less, -1.0), offset.plus(more, 1.0)])
        {
            window = Some(json!({"url": WINDOW, "valueRange": {"low": low, "high": high}}));
        }
        let offset = offset.and_then(|offset| amounts([offset]));
        if offset.is_none() || has_window && window.is_none() {
            let note = "an offset or a window that is no duration, or that mixes months with days, stands only as text";
            self.account.note_about(note, timing);
        }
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
            "offsetDuration": offset.map(|[amount]| amount),
        })
    }
}

// A casebook's visits as a PlanDefinition: an action for each visit, and within that action an action
// for each form.

/// The rows of the casebook that have a visit, by their MetaDataVersion.
pub(super) fn rows(document: Node<'_>) -> Rows<'_> {
    let mut rows = rows_by(document, tg::CASEBOOK_ROW, tg::ROW_OF);
    rows.retain(|_, rows| {
        rows.retain(|row| row.ours(tg::VISIT).any(|visit| !visit.is_literal()));
        !rows.is_empty()
    });
    rows
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn visit_plan(&mut self, version: Node<'a>) -> Value {
        let rows = self.casebook.remove(&Some(version.id)).unwrap_or_default();
        let visit_of = |row: &Node<'a>| row.ours(tg::VISIT).next();
        let mut visits = Vec::new();
        for rows in rows.chunk_by(|a, b| visit_of(a) == visit_of(b)) {
            let Some(visit) = visit_of(&rows[0]) else {
                continue;
            };
            // The rows were made from these attributes, so the account must count them as read.
            visit.mark_read("FormRef|ItemGroupRef/FormOID|ItemGroupOID|Mandatory|OrderNumber");
            let repeats = visit
                .text("Repeating")
                .is_some_and(|text| !text.eq_ignore_ascii_case("No"));
            visits.push(json!({
                "title": self.account.carry(visit).called(),
                "description": visit.text("Description/TranslatedText"),
                "cardinalityBehavior": repeats.then_some("multiple"),
                "action": Vec::from_iter(rows.iter().filter_map(|row| self.form_action(*row))),
            }));
        }
        json!({"identifier": [identifier(version.text("OID"))], "title": version.called(), "action": visits})
    }

    fn form_action(&mut self, row: Node<'a>) -> Option<Value> {
        let form = row.ours(tg::FORM).next()?;
        if form.is_literal() {
            self.account
                .note_on("a form that is not defined is left out", form.as_str());
            return None;
        }
        let skip = row.ours(tg::SKIP_WHEN).next();
        let is_mandatory = row
            .ours(tg::MANDATORY)
            .next()
            .map(|flag| flag.as_str() == "true");
        Some(json!({
            "title": form.called(),
            "condition": [skip.map(|skip| condition("applicability", &format!("Not when: {}", skip.as_str())))],
            "requiredBehavior": is_mandatory.map(|is_mandatory| if is_mandatory { "must" } else { "could" }),
            "definitionCanonical": self.url(Kind::Questionnaire, form),
        }))
    }
}
