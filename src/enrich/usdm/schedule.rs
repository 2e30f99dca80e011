//! The schedule of activities as rows: each activity of each scheduled instance, with the
//! activity's conditions, its parts, and the timelines that it calls.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers;
use super::timing::{WORDINGS, visit_name};
use super::values::in_order;
use crate::base::{Result, distinct, on_one_line};
use crate::enrich::annotations::Annotator;
use crate::model::{Node, reach, referrers};
use crate::rdf::{TermId, tg};

/// What an activity is made of, as far as a condition can apply to it.
const PARTS: &str =
    "childIds|definedProcedures|biomedicalConceptIds|bcSurrogateIds|bcCategoryIds|memberIds";

pub(crate) fn annotate(annotator: &mut Annotator<'_>) -> Result<()> {
    let roots: Vec<_> = annotator.document.ours(tg::ROOT).collect();
    for root in &roots {
        numbers::annotate(&mut annotator.added, *root);
    }
    for version in roots
        .iter()
        .flat_map(|root| numbers::below(*root, &[numbers::VERSION]))
    {
        let mut schedule = Schedule::new(annotator, version);
        for design in version.at("studyDesigns") {
            let mut timelines = design.at("scheduleTimelines");
            timelines.sort_by_key(|timeline| timeline.text("mainTimeline") != Some("true"));
            for timeline in timelines {
                schedule.timeline(timeline)?;
            }
        }
        schedule.unscheduled()?;

        for activity in version.objects("studyDesigns/activities") {
            let concepts = concepts(activity, annotator)?;
            annotator.links(activity.id, tg::ASSESSES, concepts);
        }
    }
    Ok(())
}

/// An activity's concepts and surrogates, with the concepts of the activity's categories.
fn concepts<'a>(activity: Node<'a>, annotator: &mut Annotator<'_>) -> Result<Vec<Node<'a>>> {
    let mut all = activity.at("biomedicalConceptIds|bcSurrogateIds");
    for category in activity.all("bcCategoryIds") {
        let categories = reach([category], |category| category.at("childIds"));
        let members = Vec::from_iter(
            categories
                .iter()
                .flat_map(|category| category.all("memberIds")),
        );
        annotator.count(&[categories, members.clone()].concat())?;
        all.extend(members);
    }
    Ok(distinct(all))
}

struct ScheduleCondition<'a> {
    node: Node<'a>,
    text: String,
    applies_to: Vec<Node<'a>>,
    context: FxHashSet<TermId>,
    is_shown: bool,
}

struct Schedule<'s, 'a> {
    annotator: &'s mut Annotator<'a>,
    version: Node<'a>,
    rows: usize,
    conditions: Vec<ScheduleCondition<'a>>,
    /// For each object, the conditions that apply to the object. A condition that applies to
    /// nothing is listed under its context.
    about: FxHashMap<TermId, Vec<usize>>,
    parents: FxHashMap<TermId, Vec<Node<'a>>>,
    scheduled: FxHashSet<Node<'a>>,
}

fn joined(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    distinct(texts).join(separator)
}

impl<'s, 'a> Schedule<'s, 'a> {
    fn new(annotator: &'s mut Annotator<'a>, version: Node<'a>) -> Self {
        let (mut conditions, mut about) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for node in [
            version.at("conditions"),
            version.at("studyDesigns/conditions"),
        ]
        .concat()
        {
            let (applies_to, context) = (node.at("appliesToIds"), node.at("contextIds"));
            for object in if applies_to.is_empty() {
                &context
            } else {
                &applies_to
            } {
                about.entry(object.id).or_default().push(conditions.len());
            }
            let text = node
                .ours(tg::PLAIN_TEXT)
                .next()
                .map(Node::as_str)
                .filter(|text| !text.trim().is_empty());
            conditions.push(ScheduleCondition {
                node,
                text: on_one_line(
                    &text.map_or_else(|| node.text_or_label("description"), str::to_owned),
                ),
                context: context.iter().map(|node| node.id).collect(),
                applies_to,
                is_shown: false,
            });
        }
        let parents = referrers(version.at("studyDesigns/activities"), "childIds");
        Self {
            annotator,
            version,
            rows: 0,
            conditions,
            about,
            parents,
            scheduled: FxHashSet::default(),
        }
    }

    fn timeline(&mut self, timeline: Node<'a>) -> Result<()> {
        let mut timings = referrers(timeline.all("timings"), "relativeFromScheduledInstanceId");
        let mut instances = Vec::from_iter(timeline.objects("instances"));
        instances.sort_by_key(|instance| instance.ordinal());
        for instance in instances {
            let timings = timings.remove(&instance.id).unwrap_or_default();
            for (property, wording) in WORDINGS {
                let texts = timings.iter().copied().filter_map(wording);
                self.annotator
                    .added
                    .text(instance.id, property, &joined(texts, "; "));
            }
            let activities = in_order(instance.at("activityIds"));
            let none = activities.is_empty().then_some(None);
            for activity in activities.into_iter().map(Some).chain(none) {
                let conditions = self.conditions_of(instance, activity)?;
                self.row(Some(instance), activity, conditions)?;
            }
        }
        Ok(())
    }

    /// A condition that is about only a part of the activity names that part.
    fn conditions_of(
        &mut self,
        instance: Node<'a>,
        activity: Option<Node<'a>>,
    ) -> Result<Vec<(Node<'a>, String)>> {
        let parts = activity.map_or(Vec::new(), |activity| {
            reach([activity], |part| part.at(PARTS))
        });
        self.scheduled.extend(&parts);
        let parents = |node: Node<'_>| self.parents.get(&node.id).cloned().unwrap_or_default();
        let mut whole = activity.map_or(Vec::new(), |activity| reach([activity], parents));
        whole.push(instance);
        self.annotator.count(&whole)?;
        self.annotator.count(&parts)?;
        let mut found = IndexMap::<usize, Vec<Node<'_>>>::new();
        for object in whole.iter().chain(&parts) {
            for index in self.about.get(&object.id).into_iter().flatten() {
                found.entry(*index).or_default().push(*object);
            }
        }
        found.sort_keys();
        let mut texts = Vec::new();
        for (index, objects) in found {
            let condition = &mut self.conditions[index];
            let is_here = |node: &Node<'_>| condition.context.contains(&node.id);
            if !condition.context.is_empty() && !whole.iter().chain(&parts).any(is_here) {
                continue;
            }
            condition.is_shown = true;
            let mut text = condition.text.clone();
            if !objects.iter().any(|object| whole.contains(object)) {
                text = format!(
                    "{}: {text}",
                    joined(objects.into_iter().map(Node::called), ", ")
                );
            }
            texts.push((condition.node, text));
        }
        Ok(texts)
    }

    /// Rows without an instance, for the calls and conditions that no row shows so far.
    fn unscheduled(&mut self) -> Result<()> {
        for activity in self.version.at("studyDesigns/activities") {
            if !self.scheduled.contains(&activity) && activity.first("timelineId").is_some() {
                self.row(None, Some(activity), Vec::new())?;
            }
        }
        let conditions = std::mem::take(&mut self.conditions);
        for condition in conditions
            .into_iter()
            .filter(|condition| !condition.is_shown)
        {
            let none = condition.applies_to.is_empty().then_some(None);
            for object in condition.applies_to.into_iter().map(Some).chain(none) {
                self.row(None, object, vec![(condition.node, condition.text.clone())])?;
            }
        }
        Ok(())
    }

    fn row(
        &mut self,
        instance: Option<Node<'a>>,
        activity: Option<Node<'a>>,
        conditions: Vec<(Node<'a>, String)>,
    ) -> Result<()> {
        self.rows += 1;
        let row = self
            .annotator
            .row(tg::SCHEDULE_ROW, self.version, self.rows)?;
        let parts = activity.map_or(Vec::new(), |activity| {
            reach([activity], |part| part.at("childIds|definedProcedures"))
        });
        self.annotator.count(&parts)?;
        let calls = instance
            .iter()
            .chain(&parts)
            .flat_map(|caller| caller.at("timelineId"));
        self.annotator.links(row, tg::INSTANCE, instance);
        self.annotator.links(row, tg::ACTIVITY, activity);
        self.annotator.links(
            row,
            tg::PLANS,
            parts.iter().copied().filter(|part| !part.is_a("Procedure")),
        );
        self.annotator.links(
            row,
            tg::SUBJECT_TO,
            conditions.iter().map(|(condition, _)| *condition),
        );
        let texts = conditions
            .into_iter()
            .map(|(_, text)| text)
            .chain(instance.and_then(routes));
        let included = parts.iter().skip(1).map(|part| part.called());
        self.annotator
            .text(row, tg::CONDITION, &joined(texts, "\n"))?;
        self.annotator
            .text(row, tg::CALLS, &joined(calls.map(Node::called), ", "))?;
        self.annotator
            .text(row, tg::INCLUDES, &joined(included, ", "))
    }
}

fn is_back(instance: Node<'_>, target: Node<'_>) -> bool {
    target
        .ordinal()
        .is_some_and(|ordinal| Some(ordinal) <= instance.ordinal())
}

fn way(instance: Node<'_>, target: Node<'_>) -> String {
    let direction = if is_back(instance, target) {
        "back"
    } else {
        "on"
    };
    format!("{direction} to {}", visit_name(target))
}

/// One condition of a decision in words, with where the condition leads.
pub(crate) fn branch(decision: Node<'_>, assignment: Node<'_>) -> String {
    let condition = on_one_line(assignment.text("condition").unwrap_or("(no condition)"));
    let condition = ["if ", "If "]
        .iter()
        .find_map(|word| condition.strip_prefix(word))
        .unwrap_or(&condition);
    let target = assignment.first("conditionTargetId");
    format!(
        "If {condition}: {}",
        target.map_or_else(|| "(no target)".to_owned(), |target| way(decision, target))
    )
}

/// Where a decision leads, or a step that loops.
pub(crate) fn routes(instance: Node<'_>) -> Option<String> {
    let assignments = instance.all("conditionAssignments");
    let mut ways: Vec<_> = assignments
        .map(|assignment| branch(instance, assignment))
        .collect();
    match instance.first("defaultConditionId") {
        Some(default) if !ways.is_empty() => {
            ways.push(format!("otherwise {}", way(instance, default)))
        }
        Some(default) if is_back(instance, default) => {
            ways.push(format!("Then {}", way(instance, default)))
        }
        _ => {}
    }
    (!ways.is_empty()).then(|| ways.join("; "))
}
