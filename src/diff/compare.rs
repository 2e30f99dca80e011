//! The changes between paired nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairing::Pairing;
use super::tree::{Tree, Value};
use super::{Change, ChangeKind};

/// Lists whose order means something, besides those that are chains.
const ORDERED: [&str; 3] = ["items", "codeListItems", "keySequence"];
const WORDS: [(&str, &str); 10] = [
    ("Encounter", "visit"),
    ("EligibilityCriterion", "criterion"),
    ("EligibilityCriterionItem", "criterion"),
    ("Item", "variable"),
    ("ItemGroup", "dataset"),
    ("CodeListItem", "term"),
    ("StudyArm", "arm"),
    ("StudyEpoch", "epoch"),
    ("UsdmDocument", "file"),
    ("Odm2Document", "file"),
];

/// `BiomedicalConcept` is a biomedical concept.
fn in_words(class: &str) -> String {
    let spaced = || {
        class
            .chars()
            .flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase()))
            .collect::<String>()
    };
    WORDS
        .iter()
        .find(|(known, _)| *known == class)
        .map_or_else(|| spaced().trim().to_owned(), |(_, words)| (*words).to_owned())
}

fn change(kind: ChangeKind, tree: &Tree, index: usize) -> Change {
    let lineage = || std::iter::successors(Some(index), |node| tree.nodes[*node].parent);
    let node = &tree.nodes[index];
    let is_telling = |node: &usize| {
        tree.name(*node).is_some()
            && !["Study", "StudyVersion", "MetaDataVersion"].contains(&tree.nodes[*node].class.as_str())
    };
    let within = lineage()
        .skip(1)
        .find(is_telling)
        .filter(|owner| !tree.nodes[*owner].class.ends_with("StudyDesign") || tree.count_siblings(*owner) > 1);
    Change {
        kind,
        what: if node.class.is_empty() { "element".to_owned() } else { in_words(&node.class) },
        class: node.class.clone(),
        name: tree.title(index),
        within: within.map(|owner| tree.title(owner)),
        attribute: None,
        before: None,
        after: None,
        node: node.iri.clone(),
    }
}

impl Tree {
    fn count_siblings(&self, index: usize) -> usize {
        let lists = self.nodes[index].parent.into_iter().flat_map(|parent| &self.nodes[parent].attributes);
        lists.filter(|(_, values)| values.contains(&Value::Child(index))).map(|(_, values)| values.len()).sum()
    }

    /// Every field of a value, for when its short form hides the change.
    fn spell_out(&self, value: &Value) -> String {
        let Value::Child(index) = value else { return self.show(value) };
        let field = |(key, values): &(String, Vec<Value>)| {
            format!("{key}: {}", values.iter().map(|value| self.spell_out(value)).collect::<Vec<_>>().join(", "))
        };
        format!("{{{}}}", self.nodes[*index].attributes.iter().map(field).collect::<Vec<_>>().join("; "))
    }
}

struct Comparer<'a> {
    pairing: &'a Pairing<'a>,
    /// The nodes that the other study has too.
    kept: [FxHashSet<usize>; 2],
    changes: Vec<Change>,
}

pub(super) fn changes(pairing: &Pairing<'_>) -> Vec<Change> {
    let (old_kept, new_kept) = pairing.pairs.iter().copied().unzip();
    let mut comparer = Comparer { pairing, kept: [old_kept, new_kept], changes: Vec::new() };
    for &(old, new) in &pairing.pairs {
        let (a, b) = (&pairing.old.nodes[old], &pairing.new.nodes[new]);
        if a.is_value() {
            continue;
        }
        if a.class != b.class {
            comparer.changed(new, "class", Some(a.class.clone()), Some(b.class.clone()));
        }
        let only_new = b.attributes.iter().filter(|(key, _)| a.values(key).is_empty());
        for (key, _) in a.attributes.iter().chain(only_new) {
            comparer.attribute(old, new, key);
        }
    }
    comparer.changes
}

impl Comparer<'_> {
    fn changed(&mut self, node: usize, key: &str, before: Option<String>, after: Option<String>) {
        self.changes.push(Change {
            attribute: Some(key.to_owned()),
            before,
            after,
            ..change(ChangeKind::Changed, self.pairing.new, node)
        });
    }

    fn attribute(&mut self, old: usize, new: usize, key: &str) {
        let trees = [self.pairing.old, self.pairing.new];
        let (before, after) = (trees[0].nodes[old].values(key), trees[1].nodes[new].values(key));
        let (mut left, mut both) = ([Vec::new(), after.iter().enumerate().collect()], Vec::new());
        for (position, value) in before.iter().enumerate() {
            match left[1].iter().position(|(_, other)| self.pairing.same(value, other)) {
                Some(found) => both.push((value, left[1].remove(found))),
                None => left[0].push((position, value)),
            }
        }
        self.order(new, key, &both);
        let mut values = [Vec::new(), Vec::new()];
        for (side, kind) in [ChangeKind::Removed, ChangeKind::Added].into_iter().enumerate() {
            let tree = trees[side];
            for (_, value) in &left[side] {
                let is_own = |node: &usize| !self.kept[side].contains(node);
                match value {
                    Value::Child(child) if tree.nodes[*child].is_value() => values[side].push(*value),
                    Value::Child(child) if is_its_criterions(tree, *child, is_own) => {}
                    Value::Child(child) => {
                        let within = change(kind, tree, *child)
                            .within
                            .map(|_| tree.title([old, new][side]))
                            .filter(|title| !title.is_empty());
                        self.changes.push(Change { within, ..change(kind, tree, *child) });
                    }
                    // A link to what came or went is part of that change.
                    Value::Link(target)
                        if is_own(target) && (side == 0 && left[1].is_empty() || key == "criterionIds") => {}
                    Value::Link(target) if is_own(target) && key == "defaultConditionId" => return,
                    Value::Link(activity) if key == "activityIds" => {
                        let instance = [old, new][side];
                        let visit = tree.nodes[instance].values("encounterId").first();
                        let within = Some(visit.map_or_else(|| tree.title(instance), |visit| tree.show(visit)));
                        let cell = Change {
                            what: "schedule cell".to_owned(),
                            name: tree.title(*activity),
                            within,
                            ..change(kind, tree, instance)
                        };
                        self.changes.push(cell);
                    }
                    _ => values[side].push(*value),
                }
            }
        }
        let words = |show: fn(&Tree, &Value) -> String| {
            [0, 1].map(|side| {
                Some(values[side].iter().map(|value| show(trees[side], value)).collect::<Vec<_>>())
                    .filter(|all| !all.is_empty())
                    .map(|all| all.join(", "))
            })
        };
        let [before, after] =
            Some(words(Tree::show)).filter(|[before, after]| before != after).unwrap_or_else(|| words(Tree::spell_out));
        // Producers write "" for what they do not give.
        if [&before, &after].into_iter().flatten().any(|text| !text.is_empty()) {
            self.changed(new, key, before, after);
        }
    }

    /// Reports the fewest members whose moving explains the new order.
    fn order(&mut self, owner: usize, key: &str, both: &[(&Value, (usize, &Value))]) {
        let (old, new) = (self.pairing.old, self.pairing.new);
        let mut members = Vec::new();
        for (position, (before, (new_position, after))) in both.iter().enumerate() {
            let (Value::Child(a) | Value::Link(a), Value::Child(b) | Value::Link(b)) = (before, after) else {
                continue;
            };
            let chained =
                old.nodes[*a].ordinal.zip(new.nodes[*b].ordinal).filter(|_| matches!(before, Value::Child(_)));
            members.extend(
                chained.or(ORDERED.contains(&key).then_some((position, new_position + 1))).map(|places| (places, *b)),
            );
        }
        members.sort_unstable();
        // The longest run that kept its order stayed put.
        let (mut ends, mut earlier) = (Vec::<usize>::new(), FxHashMap::default());
        for (index, ((_, place), _)) in members.iter().enumerate() {
            let length = ends.partition_point(|end| members[*end].0.1 <= *place);
            earlier.extend(length.checked_sub(1).map(|before| (index, ends[before])));
            if length == ends.len() { ends.push(index) } else { ends[length] = index }
        }
        let stayed: FxHashSet<_> =
            std::iter::successors(ends.last().copied(), |index| earlier.get(index).copied()).collect();
        for (_, ((_, place), node)) in members.iter().enumerate().filter(|(index, _)| !stayed.contains(index)) {
            let moved = change(ChangeKind::Moved, new, *node);
            let within = moved.within.as_ref().map(|_| new.title(owner));
            self.changes.push(Change {
                attribute: Some(key.to_owned()),
                after: Some(place.to_string()),
                within,
                ..moved
            });
        }
    }
}

/// USDM 4 keeps a criterion's text in an item, which comes and goes with it.
fn is_its_criterions(tree: &Tree, item: usize, is_own: impl Fn(&usize) -> bool) -> bool {
    let uses = |(index, node): (usize, &super::tree::Node)| {
        is_own(&index) && node.values("criterionItemId") == [Value::Link(item)]
    };
    tree.nodes[item].class == "EligibilityCriterionItem" && tree.nodes.iter().enumerate().any(uses)
}
