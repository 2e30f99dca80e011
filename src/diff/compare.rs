//! The changes between paired nodes.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pairing::{Matches, Pairing};
use super::revision::lists_plans;
use super::tree::{NodeId, Tree, Value};
use super::{Change, ChangeKind};
use crate::base::{counted, joined, last_part};
use crate::enrich::usdm::templates::tag_names;

const RELEASE: &str = "codeSystemVersion";
/// Classes that only complete what refers to them, as an item holds the text of a criterion.
const PARTS: [&str; 2] = ["EligibilityCriterionItem", "WhereClause"];
const OLD: usize = 0;
const NEW: usize = 1;

pub(super) fn changes(trees: [&Tree; 2], pairing: &Pairing<'_>) -> Vec<Change> {
    let (old_kept, new_kept) = pairing.pairs.iter().copied().unzip();
    let mut comparer = Comparer {
        pairing,
        trees,
        kept: [old_kept, new_kept],
        meanings: [OLD, NEW].map(|side| {
            (0..trees[side].nodes.len())
                .map(|node| pairing.meaning(side, node))
                .collect()
        }),
        changes: Vec::new(),
        releases: IndexMap::new(),
    };
    for &(old, new) in &pairing.pairs {
        let (a, b) = (&trees[OLD][old], &trees[NEW][new]);
        if b.is_value
            || trees[OLD]
                .lineage(old)
                .any(|node| trees[OLD][node].is_value)
        {
            continue;
        }
        if a.class != b.class {
            let classes = [a, b].map(|node| Some(node.class.clone()));
            comparer
                .changes
                .push(changed(trees[NEW], new, "class", classes));
        }
        let added = b
            .attributes
            .keys()
            .filter(|key| !a.attributes.contains_key(*key));
        for key in a.attributes.keys().chain(added) {
            comparer.attribute([old, new], key);
        }
    }
    for ([system, ..], (count, mut change)) in comparer.releases {
        if count > 1 {
            (change.what, change.name) = ("code system".to_owned(), system);
            (change.preposition, change.within) = ("in", Some(counted(count, "code")));
            change.attribute = Some(RELEASE.to_owned());
            change.about.clear();
        }
        comparer.changes.push(change);
    }
    comparer.changes
}

/// A change to a node, which `owner` holds.
fn change(kind: ChangeKind, tree: &Tree, node: NodeId, owner: Option<NodeId>) -> Change {
    let (mut name, (preposition, within)) = (tree.title(node), tree.whereabouts(node, owner));
    if name.is_empty() && within.is_none() && node > 0 {
        name = tree[node].id.clone().unwrap_or_default();
    }
    // A variable that several datasets share comes, goes or moves in only one of them.
    let about = match owner {
        Some(group) if kind != ChangeKind::Changed && tree.is_shared_variable(node) => group,
        _ => node,
    };
    Change {
        kind,
        what: tree.kind(node),
        class: tree[node].class.clone(),
        name,
        preposition,
        within,
        attribute: None,
        before: None,
        after: None,
        is_white_space: false,
        node: tree[node].iri.clone(),
        about: vec![tree[about].iri.clone()],
    }
}

fn changed(tree: &Tree, node: NodeId, key: &str, [before, after]: [Option<String>; 2]) -> Change {
    let mut change = change(ChangeKind::Changed, tree, node, tree[node].parent);
    // A space in a value that a condition tests for changes what the condition matches.
    if key != "checkValues"
        && let (Some(before), Some(after)) = (&before, &after)
    {
        change.is_white_space = before.split_whitespace().eq(after.split_whitespace());
    }
    Change {
        attribute: Some(key.to_owned()),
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
    /// What the nodes say.
    meanings: [FxHashSet<u64>; 2],
    changes: Vec<Change>,
    /// By code system, old release and new release: how many codes differ in nothing else, and the
    /// first of them.
    releases: IndexMap<[String; 3], (usize, Change)>,
}

impl<'a> Comparer<'a> {
    fn attribute(&mut self, owners: [NodeId; 2], key: &str) {
        let lists = [OLD, NEW].map(|side| self.trees[side][owners[side]].values(key));
        let found = self.pairing.match_values(lists[OLD], lists[NEW]);
        self.order(owners[NEW], key, lists, &found);
        if found.only_old.is_empty() && found.only_new.is_empty()
            || self.only_repeats_order(owners, key)
            || self.only_repeats_decode(owners, key)
        {
            return;
        }
        let mut values = [Vec::new(), Vec::new()];
        for (side, positions) in [(OLD, &found.only_old), (NEW, &found.only_new)] {
            let is_gone = |node: &NodeId| {
                !self.kept[side].contains(node) && !self.is_repeated_part(side, *node)
            };
            let mut came_or_went = Vec::new();
            for value in positions.iter().map(|position| &lists[side][*position]) {
                match value {
                    Value::Child(child) if self.trees[side][*child].is_value => {
                        values[side].push(value)
                    }
                    Value::Child(_) => came_or_went.push(value),
                    Value::Link(_) if key == "activityIds" => came_or_went.push(value),
                    // A link to what was added or removed is part of that change, unless another
                    // takes its place.
                    Value::Link(target)
                        if is_gone(target)
                            && (side == OLD && found.only_new.is_empty()
                                || key == "criterionIds") => {}
                    Value::Link(target)
                        if is_gone(target)
                            && ["defaultConditionId", "nextId", "previousId"].contains(&key) =>
                    {
                        return;
                    }
                    _ => values[side].push(value),
                }
            }
            for value in came_or_went {
                self.added_or_removed(side, owners[side], value);
            }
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
                    .and_then(|term| tree[term].text("decode"));
                tree[owners[side]].class == "TranslatedText"
                    && decode.is_some()
                    && decode == tree[owners[side]].text(key).map(str::trim)
            })
    }

    /// Whether the key, such as `nextId`, is a link of a chain that agrees with the list's order in
    /// both studies. The order is compared as a whole, so the link need not be.
    fn only_repeats_order(&self, owners: [NodeId; 2], key: &str) -> bool {
        let step = match key {
            "nextId" => 1,
            "previousId" => -1,
            _ => return false,
        };
        [OLD, NEW].into_iter().all(|side| {
            let (tree, node) = (self.trees[side], &self.trees[side][owners[side]]);
            let Some(expected) = node
                .ordinal
                .and_then(|ordinal| ordinal.checked_add_signed(step))
            else {
                return false;
            };
            let is_neighbour = |other: NodeId| {
                (tree[other].parent, &tree[other].class, tree[other].ordinal)
                    == (node.parent, &node.class, Some(expected))
            };
            let mut siblings = node
                .parent
                .iter()
                .flat_map(|parent| tree[*parent].children());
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

        let users = &tree[node].referrers;
        // Whoever used the part and stays has a change of its own, if what it uses now says something else.
        let shows_elsewhere = |user: &NodeId| {
            tree[*user].class != tree[node].class
                && (!self.kept[side].contains(user) || self.is_repeated_part(side, node))
        };
        if !is_part(tree, node) || users.is_empty() || !users.iter().all(shows_elsewhere) {
            self.changes.push(change(kind, tree, node, Some(owner)));
        }
        // What is done at a visit comes and goes with it.
        let instances = tree[node]
            .values("instances")
            .iter()
            .filter_map(Value::child);
        for instance in [node].into_iter().chain(instances) {
            for activity in tree[instance].values("activityIds") {
                self.changes
                    .push(schedule_cell(kind, tree, instance, activity));
            }
        }
    }

    /// Whether a node is a part, and the other study has a part that says the same.
    fn is_repeated_part(&self, side: usize, node: NodeId) -> bool {
        is_part(self.trees[side], node)
            && self.meanings[1 - side].contains(&self.pairing.meaning(side, node))
    }

    /// Takes out the codes that differ only in the release of their code system, which changes for
    /// hundreds at once.
    fn take_new_releases(&mut self, owner: NodeId, key: &str, values: &mut [Vec<&'a Value>; 2]) {
        let [old_tree, new_tree] = self.trees;
        let mut waiting = FxHashMap::<_, VecDeque<_>>::default();
        for (position, value) in values[NEW].iter().enumerate() {
            let new = new_tree.fields(value);
            waiting
                .entry(without_releases(&new))
                .or_default()
                .push_back((position, new));
        }
        let mut left = Vec::from_iter(values[NEW].drain(..).map(Some));
        for value in std::mem::take(&mut values[OLD]) {
            let old = old_tree.fields(value);
            let alike = waiting.entry(without_releases(&old)).or_default();
            let Some((position, new)) = alike.pop_front_if(|(_, new)| *new != old) else {
                values[OLD].push(value);
                continue;
            };
            left[position] = None;
            for ((path, before), (_, after)) in old.iter().zip(&new).filter(|(a, b)| a != b) {
                let system = old
                    .iter()
                    .find(|(other, _)| Some(other.as_str()) == path.strip_suffix("Version"));
                let release =
                    [system.map_or("", |(_, name)| name), before, after].map(str::to_owned);
                let words = [before, after].map(|text| Some(text.to_string()));
                let first = || (0, changed(new_tree, owner, &format!("{key}.{path}"), words));
                self.releases.entry(release).or_insert_with(first).0 += 1;
            }
        }
        values[NEW].extend(left.into_iter().flatten());
    }

    fn changed_values(&mut self, owner: NodeId, key: &str, values: &[Vec<&Value>; 2]) {
        let (tree, earlier) = (self.trees[NEW], self.changes.len());
        let words = words(self.trees, values);
        // A dictionary's parameter matters through the texts that print it.
        if key == "reference"
            && let (Some(tag), Some(dictionary)) = (tree[owner].text("tag"), tree[owner].parent)
        {
            for &user in &tree[dictionary].referrers {
                if tag_names(tree[user].text("text").unwrap_or_default()).any(|name| name == tag) {
                    self.changes.push(changed(tree, user, tag, words.clone()));
                }
            }
        }
        if self.changes.len() == earlier {
            let mut change = changed(tree, owner, key, words);
            if lists_plans(key) {
                change.about = Vec::from_iter(
                    [OLD, NEW]
                        .into_iter()
                        .flat_map(|side| iris(self.trees[side], &values[side])),
                );
            }
            self.changes.push(change);
        }
    }

    fn order(&mut self, owner: NodeId, key: &str, lists: [&[Value]; 2], found: &Matches) {
        let tree = self.trees[NEW];
        let is_ordered = found.both.len() > 1 && tree[owner].is_ordered(key);
        let ordinal =
            |side: usize, position: usize| self.trees[side][lists[side][position].child()?].ordinal;
        // The old place and the new place of each value.
        let mut members = Vec::new();
        for &(old, new) in &found.both {
            if let Some(places) = ordinal(OLD, old).zip(ordinal(NEW, new)) {
                members.push((places, &lists[NEW][new]));
            } else if is_ordered {
                members.push(((old, new + 1), &lists[NEW][new]));
            }
        }
        members.sort_by_key(|(places, _)| *places);
        let places = Vec::from_iter(members.iter().map(|((_, place), _)| *place));
        for index in moved(&places) {
            let value = members[index].1;
            let mut change = change(
                ChangeKind::Moved,
                tree,
                value.node().unwrap_or(owner),
                Some(owner),
            );
            if value.node().is_none() {
                (change.what, change.name) = ("value".to_owned(), tree.show(value));
            }
            (change.attribute, change.after) =
                (Some(key.to_owned()), Some(places[index].to_string()));
            self.changes.push(change);
        }
    }
}

/// Given the new places of a list's members in their old order: the fewest members whose moving
/// explains them.
fn moved(places: &[usize]) -> Vec<usize> {
    // The longest run that kept its order stayed put.
    let (mut ends, mut earlier) = (Vec::<usize>::new(), Vec::new());
    for (index, place) in places.iter().enumerate() {
        let length = ends.partition_point(|end| places[*end] <= *place);
        earlier.push(ends[..length].last().copied());
        if length == ends.len() {
            ends.push(index)
        } else {
            ends[length] = index
        }
    }
    let stayed = FxHashSet::from_iter(std::iter::successors(ends.last().copied(), |index| {
        earlier[*index]
    }));
    (0..places.len())
        .filter(|index| !stayed.contains(index))
        .collect()
}

fn without_releases<'a>(fields: &[(String, &'a str)]) -> Vec<(String, &'a str)> {
    let masked = |(path, text): &(String, &'a str)| {
        (
            path.clone(),
            if path.ends_with(RELEASE) { "" } else { *text },
        )
    };
    fields.iter().map(masked).collect()
}

fn is_part(tree: &Tree, node: NodeId) -> bool {
    PARTS.contains(&tree[node].class.as_str())
        || tree[node].class == "Condition" && tree[node].name().is_none()
}

fn iris(tree: &Tree, values: &[&Value]) -> Vec<String> {
    values
        .iter()
        .filter_map(|value| Some(tree[value.node()?].iri.clone()))
        .collect()
}

/// An activity at a visit.
fn schedule_cell(kind: ChangeKind, tree: &Tree, instance: NodeId, activity: &Value) -> Change {
    let visit = tree[instance].values("encounterId").first();
    Change {
        what: "schedule cell".to_owned(),
        name: tree.show(activity),
        preposition: "at",
        about: iris(tree, &[activity]),
        within: Some(visit.map_or_else(|| tree.title(instance), |visit| tree.show(visit))),
        ..change(kind, tree, instance, None)
    }
}

/// The old and the new values in the plainest words that tell them apart.
fn words(trees: [&Tree; 2], values: &[Vec<&Value>; 2]) -> [Option<String>; 2] {
    let put = |show: &dyn Fn(usize, &Value) -> String| {
        [OLD, NEW].map(|side| {
            let shown = Vec::from_iter(values[side].iter().map(|value| show(side, value)));
            (!shown.is_empty()).then(|| shown.join(", "))
        })
    };
    let listed = |fields: &[(String, &str)]| {
        joined(
            fields.iter().map(|(path, text)| format!("{path}: {text}")),
            "; ",
        )
    };
    let fields = [OLD, NEW].map(|side| {
        FxHashSet::from_iter(
            values[side]
                .iter()
                .flat_map(|value| trees[side].fields(value)),
        )
    });
    // A code's short form has its code and decode, so any other field that differs is added.
    let plain = put(&|side, value| {
        let mut hidden = trees[side].fields(value);
        hidden.retain(|field| {
            let name = last_part(&field.0, ".");
            let is_shown =
                ["code", "decode", "value"].contains(&name) && !field.0.contains("Aliases");
            !is_shown && !values[1 - side].is_empty() && !fields[1 - side].contains(field)
        });
        match value {
            Value::Template(template) => template.printed.clone(),
            _ if hidden.is_empty() => trees[side].show(value),
            _ => format!("{} [{}]", trees[side].show(value), listed(&hidden)),
        }
    });
    if plain[OLD] != plain[NEW] {
        return plain;
    }
    put(&|side, value| match value {
        Value::Link(target) => trees[side].show_fully(*target),
        Value::Child(_) => listed(&trees[side].fields(value)),
        _ => {
            let mut words = trees[side].show(value);
            for target in value.targets() {
                words += &format!(" [refers to {}]", trees[side].show_fully(*target));
            }
            words
        }
    })
}
