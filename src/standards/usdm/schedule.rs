//! The schedule of activities as rows: each activity of each scheduled instance, with the
//! conditions that hold for it, the timelines that it calls, and the parts that it has.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::timing::{Timings, visit_name};
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;
use crate::standards::annotations::Annotator;
use crate::standards::node::Node;

/// What an activity is made of, as far as a condition can apply to it.
const PARTS: &str =
    "childIds|definedProcedures|biomedicalConceptIds|bcSurrogateIds|bcCategoryIds|memberIds";

pub(super) fn annotate(annotator: &mut Annotator<'_>) {
    let roots: Vec<_> = annotator.document.ours(tg::ROOT).collect();
    for version in roots.iter().flat_map(|root| root.at("versions")) {
        let mut schedule = Schedule::new(annotator, version);
        for design in version.at("studyDesigns") {
            let mut timelines = design.at("scheduleTimelines");
            timelines.sort_by_key(|timeline| timeline.text("mainTimeline") != Some("true"));
            timelines
                .into_iter()
                .for_each(|timeline| schedule.timeline(timeline));
        }
        schedule.unscheduled();
        for activity in version
            .at("studyDesigns/activities")
            .into_iter()
            .filter(|one| !one.is_literal())
        {
            concepts(activity)
                .for_each(|concept| annotator.added.link(activity.id, tg::ASSESSES, concept.id));
        }
    }
}

/// An activity's concepts and surrogates, with those that it has through a category.
fn concepts(activity: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let categories = activity
        .all("bcCategoryIds")
        .flat_map(|category| reach(category, |one| one.at("childIds")));
    let own = activity
        .at("biomedicalConceptIds|bcSurrogateIds")
        .into_iter();
    let all: IndexMap<_, _> = own
        .chain(categories.flat_map(|category| category.all("memberIds")))
        .map(|one| (one.id, one))
        .collect();
    all.into_values()
}

struct Condition<'a> {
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
    conditions: Vec<Condition<'a>>,
    /// The conditions that apply to each object or, if they apply to none, have it as a context.
    about: FxHashMap<TermId, Vec<usize>>,
    parents: FxHashMap<TermId, Vec<Node<'a>>>,
    scheduled: FxHashSet<TermId>,
}

/// The node and all that `next` leads to from it, each once.
fn reach<'a>(start: Node<'a>, next: impl Fn(Node<'a>) -> Vec<Node<'a>>) -> Vec<Node<'a>> {
    let mut found = IndexMap::from([(start.id, start)]);
    let mut done = 0;
    while let Some((_, &node)) = found.get_index(done) {
        found.extend(next(node).into_iter().map(|one| (one.id, one)));
        done += 1;
    }
    found.into_values().collect()
}

fn joined(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    Vec::from_iter(IndexSet::<String>::from_iter(texts)).join(separator)
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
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
            conditions.push(Condition {
                node,
                text: on_one_line(
                    &text
                        .or(node.text("description"))
                        .map_or_else(|| node.called(), str::to_owned),
                ),
                context: context.iter().map(|one| one.id).collect(),
                applies_to,
                is_shown: false,
            });
        }
        let mut parents = FxHashMap::<_, Vec<_>>::default();
        for parent in version.at("studyDesigns/activities") {
            parent
                .all("childIds")
                .for_each(|child| parents.entry(child.id).or_default().push(parent));
        }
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

    fn timeline(&mut self, timeline: Node<'a>) {
        let mut timings = FxHashMap::<_, Timings>::default();
        for timing in timeline.all("timings") {
            for instance in timing.all("relativeFromScheduledInstanceId") {
                timings.entry(instance.id).or_default().add(timing);
            }
        }
        let mut instances = timeline.at("instances");
        instances.sort_by_key(|instance| instance.ordinal());
        for instance in instances
            .into_iter()
            .filter(|instance| !instance.is_literal())
        {
            let Timings {
                interval,
                relative,
                window,
                label,
            } = timings.remove(&instance.id).unwrap_or_default();
            for (property, texts) in [
                (tg::TIMING, interval),
                (tg::RELATIVE, relative),
                (tg::WINDOW, window),
                (tg::TIMING_LABEL, label),
            ] {
                self.annotator
                    .added
                    .text(instance.id, property, &joined(texts, "; "));
            }
            let mut activities = instance.at("activityIds");
            activities.sort_by_key(|activity| activity.ordinal().unwrap_or(usize::MAX));
            let none = activities.is_empty().then_some(None);
            for activity in activities.into_iter().map(Some).chain(none) {
                let conditions = self.conditions_of(instance, activity);
                self.row(Some(instance), activity, conditions);
            }
        }
    }

    /// One that is about only a part of the activity names that part.
    fn conditions_of(
        &mut self,
        instance: Node<'a>,
        activity: Option<Node<'a>>,
    ) -> Vec<(Node<'a>, String)> {
        let parts = activity.map_or(Vec::new(), |activity| {
            reach(activity, |part| part.at(PARTS))
        });
        self.scheduled.extend(parts.iter().map(|part| part.id));
        let parents = |node: Node<'_>| self.parents.get(&node.id).cloned().unwrap_or_default();
        let mut whole = activity.map_or(Vec::new(), |activity| reach(activity, parents));
        whole.push(instance);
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
            let text = match objects.iter().any(|object| whole.contains(object)) {
                true => condition.text.clone(),
                false => format!(
                    "{}: {}",
                    joined(objects.into_iter().map(Node::called), ", "),
                    condition.text
                ),
            };
            texts.push((condition.node, text));
        }
        texts
    }

    /// Rows without an instance, for the calls and conditions that no row shows so far.
    fn unscheduled(&mut self) {
        for activity in self.version.at("studyDesigns/activities") {
            if !self.scheduled.contains(&activity.id) && activity.one("timelineId").is_some() {
                self.row(None, Some(activity), Vec::new());
            }
        }
        let conditions = std::mem::take(&mut self.conditions);
        for condition in conditions
            .into_iter()
            .filter(|condition| !condition.is_shown)
        {
            let none = condition.applies_to.is_empty().then_some(None);
            for object in condition.applies_to.into_iter().map(Some).chain(none) {
                self.row(None, object, vec![(condition.node, condition.text.clone())]);
            }
        }
    }

    fn row(
        &mut self,
        instance: Option<Node<'a>>,
        activity: Option<Node<'a>>,
        conditions: Vec<(Node<'a>, String)>,
    ) {
        self.rows += 1;
        let row = self
            .annotator
            .row(tg::SCHEDULE_ROW, self.version, self.rows);
        let parts = activity.map_or(Vec::new(), |activity| {
            reach(activity, |part| part.at("childIds|definedProcedures"))
        });
        let calls = instance
            .iter()
            .chain(&parts)
            .flat_map(|caller| caller.at("timelineId"));
        let added = &mut self.annotator.added;
        for (property, node) in [(tg::INSTANCE, instance), (tg::ACTIVITY, activity)] {
            node.into_iter()
                .for_each(|node| added.link(row, property, node.id));
        }
        parts
            .iter()
            .filter(|part| !part.is_a("Procedure"))
            .for_each(|part| added.link(row, tg::PLANS, part.id));
        conditions
            .iter()
            .for_each(|(condition, _)| added.link(row, tg::SUBJECT_TO, condition.id));
        let texts = conditions
            .into_iter()
            .map(|(_, text)| text)
            .chain(instance.and_then(routes));
        added.text(row, tg::CONDITION, &joined(texts, "\n"));
        added.text(row, tg::CALLS, &joined(calls.map(Node::called), ", "));
        added.text(
            row,
            tg::INCLUDES,
            &joined(parts.iter().skip(1).map(|part| part.called()), ", "),
        );
    }
}

/// Where a decision leads, or a step that loops.
pub(crate) fn routes(instance: Node<'_>) -> Option<String> {
    let is_back = |target: Node<'_>| {
        target
            .ordinal()
            .is_some_and(|own| Some(own) <= instance.ordinal())
    };
    let way = |target: Node<'_>| {
        format!(
            "{} to {}",
            if is_back(target) { "back" } else { "on" },
            visit_name(target)
        )
    };
    let branch = |assignment: Node<'_>| {
        let condition = on_one_line(assignment.text("condition").unwrap_or("(no condition)"));
        let condition = ["if ", "If "]
            .iter()
            .find_map(|word| condition.strip_prefix(word))
            .unwrap_or(&condition);
        format!(
            "If {condition}: {}",
            assignment
                .one("conditionTargetId")
                .map_or_else(|| "(no target)".to_owned(), way)
        )
    };
    let mut ways: Vec<_> = instance.all("conditionAssignments").map(branch).collect();
    match instance.one("defaultConditionId") {
        Some(default) if !ways.is_empty() => ways.push(format!("otherwise {}", way(default))),
        Some(default) if is_back(default) => ways.push(format!("Then {}", way(default))),
        _ => {}
    }
    (!ways.is_empty()).then(|| ways.join("; "))
}
