//! The changes between paired nodes.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{CHAIN_LINKS, PARTS, class, slot};
use super::matching::{Matches, matches, moved};
use super::pairing::Pairing;
use super::tree::{NodeId, Tree, Value};
use super::{Change, ChangeKind};
use crate::base::text::counted;
use crate::enrich::usdm::templates::tag_names;

const RELEASE: &str = slot::CODE_SYSTEM_VERSION;
const OLD: usize = 0;
const NEW: usize = 1;

pub(super) fn changes(pairing: &Pairing<'_>) -> Vec<Change> {
    let trees = [pairing.old.tree, pairing.new.tree];
    let (old_kept, new_kept) = pairing.pairs.iter().copied().unzip();
    let mut comparer = Comparer {
        pairing,
        trees,
        kept: [old_kept, new_kept],
        changes: Vec::new(),
        releases: IndexMap::new(),
    };
    for &(old, new) in &pairing.pairs {
        let (a, b) = (&trees[OLD][old], &trees[NEW][new]);
        if trees[OLD]
            .lineage(old)
            .any(|node| trees[OLD][node].is_value)
            || b.is_value
        {
            continue;
        }
        if a.class != b.class {
            comparer.changed(new, "class", [Some(a.class.clone()), Some(b.class.clone())]);
        }
        for key in a.attributes.keys().chain(
            b.attributes
                .keys()
                .filter(|key| !a.attributes.contains_key(*key)),
        ) {
            comparer.attribute([old, new], key);
        }
    }
    let releases =
        comparer
            .releases
            .into_iter()
            .map(|([system, ..], (count, first))| match count {
                1 => first,
                _ => Change {
                    what: "code system".to_owned(),
                    name: system,
                    within: Some(counted(count, "code")),
                    preposition: "in",
                    attribute: Some(RELEASE.to_owned()),
                    ..first
                },
            });
    comparer.changes.into_iter().chain(releases).collect()
}

/// A change to a node, which `owner` holds.
fn change(kind: ChangeKind, tree: &Tree, node: NodeId, owner: Option<NodeId>) -> Change {
    let (name, whereabouts) = (tree.title(node), tree.whereabouts(node, owner));
    Change {
        kind,
        what: tree.kind(node),
        class: tree[node].class.clone(),
        name: if name.is_empty() && whereabouts.is_none() && node > 0 {
            tree[node].id.clone().unwrap_or(name)
        } else {
            name
        },
        preposition: whereabouts
            .as_ref()
            .map_or("in", |whereabouts| whereabouts.preposition),
        within: whereabouts.map(|whereabouts| whereabouts.words),
        attribute: None,
        before: None,
        after: None,
        is_white_space: false,
        node: tree[node].iri.clone(),
    }
}

fn changed(tree: &Tree, node: NodeId, key: &str, [before, after]: [Option<String>; 2]) -> Change {
    let change = change(ChangeKind::Changed, tree, node, tree[node].parent);
    Change {
        attribute: Some(key.to_owned()),
        // A space in a value that a condition tests for changes what the condition matches.
        is_white_space: key != slot::CHECK_VALUES
            && before
                .as_ref()
                .zip(after.as_ref())
                .is_some_and(|(before, after)| {
                    before.split_whitespace().eq(after.split_whitespace())
                }),
        before,
        after,
        ..change
    }
}

/// In each array, the first element is of the old study and the second is of the new study.
struct Comparer<'a> {
    pairing: &'a Pairing<'a>,
    trees: [&'a Tree; 2],
    /// The nodes that the other study has too.
    kept: [FxHashSet<NodeId>; 2],
    changes: Vec<Change>,
    /// By code system, old release and new release: how many codes differ in nothing else, and the
    /// first of them.
    releases: IndexMap<[String; 3], (usize, Change)>,
}

impl<'a> Comparer<'a> {
    fn changed(&mut self, node: NodeId, key: &str, words: [Option<String>; 2]) {
        self.changes
            .push(changed(self.trees[NEW], node, key, words));
    }

    fn attribute(&mut self, owners: [NodeId; 2], key: &str) {
        let lists = [OLD, NEW].map(|side| self.trees[side][owners[side]].values(key));
        let found = matches(self.pairing, lists[OLD], lists[NEW]);
        self.order(owners[NEW], key, lists, &found);
        if found.only_old.is_empty() && found.only_new.is_empty()
            || self.only_repeats_order(owners, key)
            || self.only_repeats_decode(owners, key)
        {
            return;
        }
        let mut values = [Vec::new(), Vec::new()];
        for (side, positions) in [(OLD, &found.only_old), (NEW, &found.only_new)] {
            let is_gone = |node: &NodeId| !self.kept[side].contains(node);
            let mut came_or_went = Vec::new();
            for value in positions.iter().map(|position| &lists[side][*position]) {
                match value {
                    Value::Child(child) if self.trees[side][*child].is_value => {
                        values[side].push(value)
                    }
                    Value::Child(_) => came_or_went.push(value),
                    Value::Link(_) if key == slot::ACTIVITY_IDS => came_or_went.push(value),
                    // A link to what was added or removed is part of that change, unless another
                    // takes its place.
                    Value::Link(target)
                        if is_gone(target)
                            && (side == OLD && found.only_new.is_empty()
                                || key == slot::CRITERION_IDS) => {}
                    Value::Link(target)
                        if is_gone(target)
                            && [slot::DEFAULT_CONDITION_ID, slot::NEXT_ID, slot::PREVIOUS_ID]
                                .contains(&key) =>
                    {
                        return;
                    }
                    _ => values[side].push(value),
                }
            }
            came_or_went
                .into_iter()
                .for_each(|value| self.added_or_removed(side, owners[side], value));
        }
        self.take_new_releases(owners[NEW], key, &mut values);
        if values.iter().any(|values| !values.is_empty()) {
            self.changed_values(owners[NEW], key, &values);
        }
    }

    /// Whether the key is the text of a term's `<Decode>` that, in both studies, is also the term's decode.
    fn only_repeats_decode(&self, owners: [NodeId; 2], key: &str) -> bool {
        key == "text"
            && [OLD, NEW].into_iter().all(|side| {
                let tree = self.trees[side];
                let decode = tree
                    .lineage(owners[side])
                    .nth(2)
                    .and_then(|term| tree[term].text(slot::DECODE));
                tree[owners[side]].class == class::TRANSLATED_TEXT
                    && decode.is_some()
                    && decode == tree[owners[side]].text(key).map(str::trim)
            })
    }

    /// Whether the key, such as `nextId`, is a link of a chain that agrees with the list's order in
    /// both studies. The order is compared as a whole, so the link need not be.
    fn only_repeats_order(&self, owners: [NodeId; 2], key: &str) -> bool {
        let Some((_, step)) = CHAIN_LINKS.iter().find(|(link, _)| *link == key) else {
            return false;
        };
        [OLD, NEW].into_iter().all(|side| {
            let (tree, node) = (self.trees[side], &self.trees[side][owners[side]]);
            let Some(expected) = node
                .ordinal
                .and_then(|ordinal| ordinal.checked_add_signed(*step))
            else {
                return false;
            };
            let is_neighbour = |other: NodeId| {
                (tree[other].parent, &tree[other].class, tree[other].ordinal)
                    == (node.parent, &node.class, Some(expected))
            };
            let mut siblings = node
                .parent
                .into_iter()
                .flat_map(|parent| tree[parent].all_values())
                .filter_map(|(_, held)| held.child());
            match node.values(key) {
                [Value::Link(target)] => is_neighbour(*target),
                [] => expected == 0 || !siblings.any(is_neighbour),
                _ => false,
            }
        })
    }

    fn added_or_removed(&mut self, side: usize, owner: NodeId, value: &Value) {
        let (tree, kind) = (
            self.trees[side],
            [ChangeKind::Removed, ChangeKind::Added][side],
        );
        let Value::Child(node) = *value else {
            if side == NEW
                || value
                    .node()
                    .is_some_and(|activity| self.kept[OLD].contains(&activity))
            {
                self.changes.push(schedule_cell(kind, tree, owner, value));
            }
            return;
        };
        let is_part = PARTS.contains(&tree[node].class.as_str())
            || tree[node].class == class::CONDITION && tree[node].name().is_none();
        let users = &tree[node].referrers;
        if !(is_part
            && !users.is_empty()
            && users.iter().all(|user| {
                *user != node
                    && !self.kept[side].contains(user)
                    && tree[*user].class != tree[node].class
            }))
        {
            self.changes.push(change(kind, tree, node, Some(owner)));
        }
        // What is done at a visit comes and goes with it.
        let instances = tree[node]
            .values(slot::INSTANCES)
            .iter()
            .filter_map(Value::child);
        for instance in [node].into_iter().chain(instances) {
            let cells = tree[instance]
                .values(slot::ACTIVITY_IDS)
                .iter()
                .map(|activity| schedule_cell(kind, tree, instance, activity));
            self.changes.extend(cells);
        }
    }

    /// Takes out the codes that differ only in the release of their code system, which changes for
    /// hundreds at once.
    fn take_new_releases(&mut self, owner: NodeId, key: &str, values: &mut [Vec<&'a Value>; 2]) {
        let fields = |side: usize, value: &Value| Some(self.trees[side].fields(value.child()?));
        let masked = |fields: &[(String, &'a str)]| -> Vec<(String, &'a str)> {
            fields
                .iter()
                .map(|(path, text)| {
                    (
                        path.clone(),
                        if path.ends_with(RELEASE) { "" } else { *text },
                    )
                })
                .collect()
        };
        let mut waiting: FxHashMap<_, VecDeque<_>> = FxHashMap::default();
        for (position, new) in values[NEW]
            .iter()
            .enumerate()
            .filter_map(|(position, value)| Some((position, fields(NEW, value)?)))
        {
            waiting
                .entry(masked(&new))
                .or_default()
                .push_back((position, new));
        }
        let mut taken = FxHashSet::default();
        values[OLD].retain(|value| {
            let Some(old) = fields(OLD, value) else {
                return true;
            };
            let Some((position, new)) = waiting
                .get_mut(&masked(&old))
                .and_then(|all| all.pop_front_if(|(_, new)| *new != old))
            else {
                return true;
            };
            for ((path, before), (_, after)) in old.iter().zip(&new).filter(|(a, b)| a != b) {
                let system = old
                    .iter()
                    .find(|(other, _)| Some(other.as_str()) == path.strip_suffix("Version"));
                let release =
                    [system.map_or("", |(_, name)| name), before, after].map(str::to_owned);
                let words = [before, after].map(|text| Some((*text).to_owned()));
                let first = || {
                    (
                        0,
                        changed(self.trees[NEW], owner, &format!("{key}.{path}"), words),
                    )
                };
                self.releases.entry(release).or_insert_with(first).0 += 1;
            }
            !taken.insert(position)
        });
        let mut positions = 0..;
        values[NEW].retain(|_| {
            positions
                .next()
                .is_some_and(|position| !taken.contains(&position))
        });
    }

    fn changed_values(&mut self, owner: NodeId, key: &str, values: &[Vec<&Value>; 2]) {
        let tree = self.trees[NEW];
        let words = words(self.trees, values);
        // A dictionary's parameter matters through the texts that print it.
        let tag = tree[owner].text("tag").filter(|_| key == "reference");
        let prints = |user: &NodeId| {
            tag_names(tree[*user].text("text").unwrap_or_default())
                .any(|name| Some(name.as_str()) == tag)
        };
        let users = tag
            .and(tree[owner].parent)
            .into_iter()
            .flat_map(|dictionary| &tree[dictionary].referrers)
            .copied();
        let users: Vec<_> = users.filter(prints).collect();
        match tag.filter(|_| !users.is_empty()) {
            Some(tag) => users
                .into_iter()
                .for_each(|user| self.changed(user, tag, words.clone())),
            None => self.changed(owner, key, words),
        }
    }

    fn order(&mut self, owner: NodeId, key: &str, lists: [&[Value]; 2], found: &Matches) {
        let [old, new] = self.trees;
        let is_ordered = found.both.len() > 1 && new[owner].is_ordered(key);
        let mut members = Vec::new();
        for &(before, after) in &found.both {
            let chained = || {
                old[lists[OLD][before].child()?]
                    .ordinal
                    .zip(new[lists[NEW][after].child()?].ordinal)
            };
            members.extend(
                chained()
                    .or(is_ordered.then_some((before, after + 1)))
                    .map(|places| (places, &lists[NEW][after])),
            );
        }
        members.sort_by_key(|(places, _)| *places);
        for index in moved(
            &members
                .iter()
                .map(|((_, place), _)| *place)
                .collect::<Vec<_>>(),
        ) {
            let ((_, place), value) = members[index];
            let moved = match value.node() {
                Some(node) => change(ChangeKind::Moved, new, node, Some(owner)),
                None => Change {
                    what: "value".to_owned(),
                    name: new.show(value),
                    ..change(ChangeKind::Moved, new, owner, Some(owner))
                },
            };
            self.changes.push(Change {
                attribute: Some(key.to_owned()),
                after: Some(place.to_string()),
                ..moved
            });
        }
    }
}

/// An activity at a visit.
fn schedule_cell(kind: ChangeKind, tree: &Tree, instance: NodeId, activity: &Value) -> Change {
    let visit = tree[instance].values(slot::ENCOUNTER_ID).first();
    Change {
        what: "schedule cell".to_owned(),
        name: tree.show(activity),
        preposition: "at",
        within: Some(visit.map_or_else(|| tree.title(instance), |visit| tree.show(visit))),
        ..change(kind, tree, instance, None)
    }
}

/// The old and the new values in the plainest words that tell them apart.
fn words(trees: [&Tree; 2], values: &[Vec<&Value>; 2]) -> [Option<String>; 2] {
    let put = |show: &dyn Fn(usize, &Value) -> String| {
        [OLD, NEW].map(|side| {
            (!values[side].is_empty()).then(|| {
                values[side]
                    .iter()
                    .map(|value| show(side, value))
                    .collect::<Vec<_>>()
                    .join(", ")
            })
        })
    };
    let fields = |side: usize| {
        values[side]
            .iter()
            .filter_map(|value| value.child())
            .flat_map(move |node| trees[side].fields(node))
    };
    let fields = [OLD, NEW].map(|side| fields(side).collect::<FxHashSet<_>>());
    // A code's short form has its code and decode, so any other field that differs is added.
    let plain = |side: usize, value: &Value| {
        let is_hidden = |field: &(String, &str)| {
            let is_shown = ["code", slot::DECODE, "value"]
                .contains(&field.0.rsplit('.').next().unwrap_or_default());
            !values[1 - side].is_empty()
                && !fields[1 - side].contains(field)
                && (!is_shown || field.0.contains("Aliases"))
        };
        let fields = value
            .child()
            .map(|node| trees[side].fields(node))
            .unwrap_or_default();
        let hidden: Vec<_> = fields
            .into_iter()
            .filter(is_hidden)
            .map(|(path, text)| format!("{path}: {text}"))
            .collect();
        match value {
            Value::Template(template) => template.printed.clone(),
            _ if hidden.is_empty() => trees[side].show(value),
            _ => format!("{} [{}]", trees[side].show(value), hidden.join("; ")),
        }
    };
    let exact = |side: usize, value: &Value| match value {
        Value::Link(target) => trees[side].show_fully(*target),
        Value::Child(node) => trees[side]
            .fields(*node)
            .iter()
            .map(|(path, text)| format!("{path}: {text}"))
            .collect::<Vec<_>>()
            .join("; "),
        other => {
            let targets = other
                .targets()
                .iter()
                .map(|target| format!(" [refers to {}]", trees[side].show_fully(*target)));
            trees[side].show(other) + &targets.collect::<String>()
        }
    };
    Some(put(&plain))
        .filter(|[before, after]| before != after)
        .unwrap_or_else(|| put(&exact))
}
