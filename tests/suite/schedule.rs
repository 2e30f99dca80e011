//! The schedule leaves nothing out. Expected rows are read off the source, or worked out from its JSON.

use std::collections::{BTreeSet, HashMap};

use serde_json::Value;

use crate::edits::edited;
use crate::queries::ask;
use crate::support::{PROTOCOL, convert, corpus, descendants, read_json};

/// The distinct rows that the example protocol has only after the edits.
fn new_rows(edits: &str, query: &str, columns: &str) -> Vec<String> {
    let [before, mut after] = ["", edits].map(|edits| {
        ask(
            &[&convert(&edited(&read_json(PROTOCOL), edits))],
            query,
            columns,
        )
    });
    after.retain(|row| !before.contains(row));
    after.dedup();
    after
}

#[test]
fn a_timing_reads_as_an_interval_from_a_visit() {
    for (edits, expected) in [
        (
            "Timing_3.valueLabel = null | Timing_3.value = P1DT12H",
            "Week 4|1 day 12 hours|after Day 1|±3 days|",
        ),
        (
            "Timing_3.valueLabel = Day 29",
            "Week 4|4 weeks|after Day 1|±3 days|Day 29",
        ),
        (
            "Timing_3.windowLabel = null | Timing_3.windowUpper = P1W",
            "Week 4|4 weeks|after Day 1|-3 days to +1 week|",
        ),
        (
            "Timing_3.relativeToFrom = code C201353",
            "Week 4|4 weeks|after the end of Day 1|±3 days|",
        ),
        (
            "Timing_3.relativeToFrom = code C201354",
            "Week 4|4 weeks|ends after Day 1|±3 days|",
        ),
        (
            "Timing_4.relativeToScheduledInstanceId = ScheduledActivityInstance_3 | ScheduledActivityInstance_3.label = '29'",
            "Week 8|8 weeks|after Week 4|±3 days|",
        ),
    ] {
        assert_eq!(
            new_rows(
                edits,
                "schedule",
                "visit timing relative window timingLabel"
            ),
            [expected],
            "{edits}"
        );
    }
}

#[test]
fn conditions_calls_parts_decisions_and_empty_visits_show() {
    let condition = "Measure before the day's tablet is taken.";
    let decision = "ScheduleTimeline_1.instances += {a: ScheduledDecisionInstance, id: D, name: Again, defaultConditionId: ScheduledActivityInstance_5, \
        conditionAssignments: [{a: ConditionAssignment, id: C, condition: high, conditionTargetId: ScheduledActivityInstance_3}]} \
        | ScheduledActivityInstance_4.defaultConditionId = D";
    for (edits, expected) in [
        (
            "ScheduledActivityInstance_4.activityIds = []",
            "Week 8||||".to_owned(),
        ),
        (
            "ScheduledActivityInstance_6.activityIds = [Gone]",
            "Follow-up call|Gone (missing)|||".to_owned(),
        ),
        (
            "ScheduledActivityInstance_6.activityIds = [Activity_4] | ScheduledActivityInstance_6.timelineId = ScheduleTimeline_1",
            "Follow-up call|Weight||Main timeline|".to_owned(),
        ),
        (
            "Activity_1.childIds = [Activity_4]",
            "Screening|Informed consent|||Weight".to_owned(),
        ),
        (
            "Condition_1.contextIds += ScheduledActivityInstance_1",
            format!("Screening|Seated blood pressure|{condition}||"),
        ),
        (
            decision,
            "Again||If high: back to Week 4; otherwise on to Week 12||".to_owned(),
        ),
        (
            "ScheduledActivityInstance_6.activityIds = [] | ScheduledActivityInstance_6.defaultConditionId = ScheduledActivityInstance_5",
            "Follow-up call||Then back to Week 12||".to_owned(),
        ),
    ] {
        assert_eq!(
            new_rows(
                edits,
                "schedule",
                "instance activity condition calls includes"
            ),
            [expected],
            "{edits}"
        );
    }
    let of_part = new_rows(
        "Condition_1.appliesToIds = [BiomedicalConcept_1]",
        "schedule",
        "condition",
    );
    assert_eq!(of_part, [format!("Systolic Blood Pressure: {condition}")]);
    let general = new_rows(
        "Condition_1.appliesToIds = [] | Condition_1.contextIds = []",
        "schedule",
        "instance activity condition",
    );
    assert!(general.contains(&format!("||{condition}")));
}

#[test]
fn the_other_protocol_queries_hide_nothing() {
    for (edits, query, columns, expected) in [
        (
            "StudyCell_2.epochId = Gone",
            "cells",
            "epoch element",
            "Gone (missing)|Aurelixin 10 mg daily",
        ),
        (
            "StudyCell_2.elementIds = []",
            "cells",
            "epoch element",
            "Treatment|",
        ),
        (
            "StudyAmendmentReason_1.code = code C17649 | StudyAmendmentReason_1.otherReason = Supplier",
            "amendments",
            "reason",
            "OTHER: Supplier",
        ),
        (
            "BiomedicalConceptProperty_6.isEnabled = false",
            "concepts",
            "concept property enabled",
            "Weight|VSORRESU|false",
        ),
        (
            "StudyDesignPopulation_1.criterionIds = [] | StudyDesignPopulation_1.cohorts += {a: StudyCohort, id: K, name: Renal, criterionIds: [EligibilityCriterion_4]}",
            "eligibility",
            "identifier cohort",
            "EX02|Renal",
        ),
    ] {
        assert_eq!(new_rows(edits, query, columns), [expected], "{edits}");
    }
    let study = convert(&read_json(PROTOCOL));
    assert_eq!(
        ask(
            &[&study],
            "estimands",
            "treatment population intercurrentEvent strategy"
        ),
        [
            "Aurelixin 10 mg, Placebo|All randomised participants|Starting another antihypertensive drug.|Treatment policy"
        ]
    );
    assert_eq!(
        ask(
            &[&study],
            "expected-variables specialization=WEIGHT variable=VSORRESU",
            "dataset topic mandatory"
        ),
        ["VS|VSTESTCD = WEIGHT|true"]
    );
}

pub(crate) fn list<'a>(object: &'a Value, key: &str) -> &'a [Value] {
    object[key].as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn called(object: &Value) -> String {
    let mut texts = ["label", "name"]
        .iter()
        .filter_map(|key| object[key].as_str());
    texts
        .find(|text| !text.trim().is_empty())
        .unwrap_or_default()
        .to_owned()
}

/// The letters and digits of a text, without its markup.
pub(crate) fn letters(text: &str) -> String {
    regex::Regex::new(r"</?[a-z]+[^>]*>|&\w+;|[^A-Za-z0-9]")
        .unwrap()
        .replace_all(text, "")
        .into_owned()
}

#[test]
#[ignore = "needs the corpus"]
fn each_instance_condition_and_call_of_the_corpus_is_in_its_schedule() {
    let files = crate::corpus::files(&["usdm-3", "usdm-4"]);
    let (mut conditions, mut calls) = (0, 0);
    for file in &files {
        let (source, study) = (read_json(file), corpus(file.to_str().unwrap()));
        let all = descendants(&source);
        let by_id: HashMap<_, _> = all
            .iter()
            .filter(|one| one["id"].is_string())
            .map(|one| (&one["id"], *one))
            .collect();
        let name = |id: &Value| {
            by_id.get(id).map_or_else(
                || format!("{} (missing)", id.as_str().unwrap()),
                |one| called(one),
            )
        };
        let rows = ask(
            &[&study],
            "schedule",
            "timeline instance activity calls condition",
        );
        let has = |start: &str, text: &str| {
            rows.iter().any(|row| {
                row.strip_prefix(start)
                    .is_some_and(|rest| letters(rest).contains(&letters(text)))
            })
        };
        let (mut expected, mut places) = (Vec::new(), HashMap::new());
        for timeline in all.iter().flat_map(|one| list(one, "scheduleTimelines")) {
            for instance in list(timeline, "instances") {
                let place = format!("{}|{}|", called(timeline), called(instance));
                let activities: BTreeSet<_> = list(instance, "activityIds")
                    .iter()
                    .map(Value::to_string)
                    .collect();
                expected.extend(activities.is_empty().then(|| place.clone()));
                for activity in activities
                    .iter()
                    .map(|id| serde_json::from_str::<Value>(id).unwrap())
                {
                    let cell = format!("{place}{}", name(&activity));
                    for callee in [instance, by_id.get(&activity).unwrap_or(&instance)]
                        .map(|one| &one["timelineId"])
                    {
                        if by_id.contains_key(callee) {
                            calls += 1;
                            assert!(has(&cell, &name(callee)), "{file:?}: {cell}");
                        }
                    }
                    places.insert((instance["id"].clone(), activity), cell.clone());
                    expected.push(cell);
                }
                for assignment in list(instance, "conditionAssignments") {
                    assert!(
                        has(
                            &place,
                            assignment["condition"]
                                .as_str()
                                .unwrap()
                                .trim_start_matches("if ")
                        ),
                        "{file:?}: {place}"
                    );
                }
            }
        }
        let mut scheduled = ask(&[&study], "schedule", "timeline instance activity");
        scheduled.retain(|row| !row.starts_with("||"));
        scheduled.sort();
        expected.sort();
        assert_eq!(scheduled, expected, "{file:?}");
        for condition in all
            .iter()
            .flat_map(|one| list(one, "conditions"))
            .filter(|one| one["text"].is_string())
        {
            let (text, context) = (
                condition["text"].as_str().unwrap(),
                list(condition, "contextIds"),
            );
            conditions += 1;
            assert!(has("", text), "{file:?}: {text}");
            for ((instance, activity), cell) in places
                .iter()
                .filter(|((_, activity), _)| list(condition, "appliesToIds").contains(activity))
            {
                if context.is_empty() || context.contains(instance) || context.contains(activity) {
                    assert!(has(cell, text), "{file:?}: {cell}: {text}");
                }
            }
        }
    }
    assert!(files.len() == 7, "{conditions} {calls}");
    assert!(conditions > 30, "{conditions} {calls}");
    assert!(calls > 30, "{conditions} {calls}");
}
