//! Two versions of a study, compared for the graph: the objects that are surely the same, and what each change is about.

use rustc_hash::{FxHashMap, FxHashSet};

use super::digests::Digests;
use super::pairing::Pairing;
use super::tree::{NodeId, Tree, Value};
use super::{Change, build, compare};
use crate::base::distinct;
use crate::model::StudyKind;
use crate::study::Study;

/// The attributes that lead from what a protocol plans to the properties that are recorded, and to the visits.
const PLANS: [&str; 10] = [
    "activityIds",
    "appliesToIds",
    "bcCategoryIds",
    "biomedicalConceptIds",
    "childIds",
    "encounterId",
    "instances",
    "memberIds",
    "properties",
    "relativeFromScheduledInstanceId",
];
/// A change within an object of one of these classes is about that object.
const PLANNED: [&str; 9] = [
    "Activity",
    "BiomedicalConcept",
    "BiomedicalConceptCategory",
    "BiomedicalConceptProperty",
    "Condition",
    "Encounter",
    "ScheduleTimeline",
    "ScheduledActivityInstance",
    "Timing",
];

pub(crate) struct Revision {
    /// The IRIs of a named object in the old and in the new version.
    pub(crate) counterparts: Vec<[String; 2]>,
    /// Each change with the IRIs, in either version, of what it bears on: a protocol's properties and visits, or a
    /// definition's variables, datasets and study events.
    pub(crate) changes: Vec<(Change, Vec<String>)>,
}

pub(crate) fn revision(old: &Study, new: &Study) -> Revision {
    let trees = rayon::join(|| build::tree(old), || build::tree(new));
    let digests = rayon::join(|| Digests::new(&trees.0), || Digests::new(&trees.1));
    let (pairing, trees) = (Pairing::new(&digests.0, &digests.1), [&trees.0, &trees.1]);
    let (mut counterparts, mut earlier) = (Vec::new(), FxHashMap::default());
    for pair in pairing
        .pairs
        .iter()
        .filter(|pair| !pairing.guesses.contains(pair))
    {
        let (before, after) = (&trees[0][pair.0], &trees[1][pair.1]);
        let is_named = after.name().is_some() || after.text("label").is_some();
        if after.is_object && is_named && !after.is_value && pair.1 > 0 && before.iri != after.iri {
            counterparts.push([before.iri.clone(), after.iri.clone()]);
            earlier.insert(after.iri.as_str(), before.iri.as_str());
        }
    }
    let mut nodes = FxHashMap::default();
    for tree in trees {
        nodes.extend(
            tree.nodes
                .iter()
                .zip(0..)
                .map(|(thing, node)| (thing.iri.as_str(), (tree, node))),
        );
    }
    let is_protocol = new.model.kind() == Some(StudyKind::Protocol);
    let mut changes = Vec::new();
    for change in compare::changes(trees, &pairing) {
        let mut concerned = Vec::new();
        for &(tree, node) in change
            .about
            .iter()
            .filter_map(|iri| nodes.get(iri.as_str()))
        {
            let found = if is_protocol {
                planned(tree, node)
            } else {
                defined(tree, node)
            };
            for iri in found.into_iter().map(|node| tree[node].iri.as_str()) {
                concerned.push(iri);
                // A change may be the very reason why a variable no longer records a property.
                if is_protocol {
                    concerned.extend(earlier.get(iri));
                }
            }
        }
        changes.push((
            change,
            distinct(concerned).into_iter().map(str::to_owned).collect(),
        ));
    }
    Revision {
        counterparts,
        changes,
    }
}

/// Whether a change to the links of this attribute is about the objects that came or went, and not about their owner.
pub(super) fn lists_plans(key: &str) -> bool {
    key.ends_with("Ids") && PLANS.contains(&key)
}

/// All that a part of a protocol leads to along [`PLANS`].
fn planned(tree: &Tree, node: NodeId) -> Vec<NodeId> {
    let Some(owner) = tree
        .lineage(node)
        .find(|owner| PLANNED.contains(&tree[*owner].class.as_str()))
    else {
        return Vec::new();
    };
    let mut waiting = vec![owner];
    if tree[owner].class == "Encounter" {
        waiting.extend(
            tree[owner]
                .referrers
                .iter()
                .filter(|user| tree[**user].class == "ScheduledActivityInstance"),
        );
    }
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(next) = waiting.pop() {
        if seen.insert(next) {
            found.push(next);
            waiting.extend(
                PLANS
                    .iter()
                    .flat_map(|key| tree[next].values(key))
                    .filter_map(Value::node),
            );
        }
    }
    found
}

/// The variables, datasets and study events that a part of a definition belongs to, or is used by.
fn defined(tree: &Tree, node: NodeId) -> Vec<NodeId> {
    let is_value_list = |group: NodeId| tree[group].text("type") == Some("ValueList");
    let (mut found, mut waiting, mut seen) = (Vec::new(), vec![node], FxHashSet::default());
    while let Some(next) = waiting.pop() {
        if !seen.insert(next) {
            continue;
        }
        let (thing, parent) = (&tree[next], tree[next].parent.unwrap_or_default());
        let linked = |key| thing.values(key).iter().filter_map(Value::node);
        match thing.class.as_str() {
            "MetaDataVersion" => {}
            "ItemRef" if linked("ItemOID").any(|item| tree.is_shared_variable(item)) => {
                waiting.push(parent)
            }
            "ItemRef" => waiting.extend(linked("ItemOID")),
            "FormRef" | "ItemGroupRef" => {
                waiting.extend(linked("FormOID").chain(linked("ItemGroupOID")))
            }
            "ItemGroup" if is_value_list(next) => waiting.extend(linked("wasDerivedFrom")),
            "Item" if tree[parent].class == "ItemGroup" && !is_value_list(parent) => {
                found.push(next)
            }
            "ItemGroup" | "StudyEventDef" => found.push(next),
            _ => waiting.extend(thing.referrers.iter().chain(&thing.parent)),
        }
    }
    found
}
