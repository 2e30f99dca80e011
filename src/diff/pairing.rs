//! Which node of one study is which of the other.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tree::{Tree, Value};

/// More comparisons than this between the leftovers of one list are not worth finding a renaming.
const MOST_COMPARISONS: usize = 250_000;

pub(super) struct Pairing<'a> {
    pub(super) old: &'a Tree,
    pub(super) new: &'a Tree,
    /// In the order of the old study. A shared node may be in several.
    pub(super) pairs: Vec<(usize, usize)>,
    pub(super) paired: FxHashSet<(usize, usize)>,
}

pub(super) fn children(values: &[Value]) -> Vec<usize> {
    values.iter().filter_map(|value| if let Value::Child(child) = value { Some(*child) } else { None }).collect()
}

/// A digest of each of a node's values.
fn features(tree: &Tree, node: usize) -> Vec<u64> {
    let attributes = tree.nodes[node].attributes.iter();
    let said = |value: &&Value| !matches!(value, Value::Text { written, .. } if written.is_empty());
    let mut all: Vec<_> = attributes
        .flat_map(|(key, values)| {
            values.iter().filter(said).map(move |value| FxBuildHasher.hash_one((key, tree.digest(value))))
        })
        .collect();
    all.sort_unstable();
    all
}

impl<'a> Pairing<'a> {
    pub(super) fn new(old: &'a Tree, new: &'a Tree) -> Self {
        let mut pairing = Self { old, new, pairs: Vec::new(), paired: FxHashSet::default() };
        pairing.pair(0, 0);
        pairing
    }

    fn pair(&mut self, old: usize, new: usize) {
        if !self.paired.insert((old, new)) {
            return;
        }
        self.pairs.push((old, new));
        for (key, values) in &self.old.nodes[old].attributes {
            let mut found = self.siblings(children(values), children(self.new.nodes[new].values(key)));
            found.sort_unstable();
            found.into_iter().for_each(|(old, new)| self.pair(old, new));
        }
    }

    /// Pairs by equal content, then by name, then by likeness.
    fn siblings(&self, mut old: Vec<usize>, mut new: Vec<usize>) -> Vec<(usize, usize)> {
        let is_alone = old.len() == 1 && new.len() == 1;
        let mut found =
            self.by_key(&mut old, &mut new, |tree, node| Some((tree.nodes[node].content, features(tree, node))));
        found.extend(self.by_key(&mut old, &mut new, |tree, node| {
            Some(tree.nodes[node].content).filter(|_| tree.name(node).is_some())
        }));
        found.extend(self.by_key(&mut old, &mut new, |tree, node| tree.name(node).map(|_| tree.title(node))));
        found.extend(self.by_key(&mut old, &mut new, |tree, node| tree.name(node)));
        if old.len() * new.len() > MOST_COMPARISONS {
            return found;
        }
        let theirs: Vec<_> = new.iter().map(|node| features(self.new, *node)).collect();
        let mut alike = Vec::new();
        for &a in &old {
            let own = features(self.old, a);
            for (&b, theirs) in new.iter().zip(&theirs) {
                let shared = own.iter().filter(|feature| theirs.binary_search(feature).is_ok()).count();
                let percent = 100 * shared / own.len().max(theirs.len()).max(1);
                if is_alone || self.is_renamed(a, b, percent) {
                    alike.push((std::cmp::Reverse(percent), a, b));
                }
            }
        }
        alike.sort_unstable();
        let (mut old_taken, mut new_taken) = (FxHashSet::default(), FxHashSet::default());
        for (_, a, b) in alike {
            if !old_taken.contains(&a) && !new_taken.contains(&b) {
                found.extend((old_taken.insert(a) && new_taken.insert(b)).then_some((a, b)));
            }
        }
        found
    }

    /// Unrelated variables share a type and a length, so things with other names must share some words of their own too.
    fn is_renamed(&self, old: usize, new: usize, percent_alike: usize) -> bool {
        let (a, b) = (&self.old.nodes[old], &self.new.nodes[new]);
        let shares = |key: &&str| {
            let says = |value: &Value| !matches!(value, Value::Text { written, .. } if written.is_empty());
            a.values(key).iter().any(|own| {
                says(own) && b.values(key).iter().any(|other| self.old.digest(own) == self.new.digest(other))
            })
        };
        let telling = ["label", "description", "decode", "coding", "identifier", "text", "type"];
        let telling = &telling[..telling.len() - usize::from(!a.values("name").is_empty())];
        a.class == b.class
            && (self.old.name(old).is_none() && percent_alike >= 50
                || percent_alike >= 30 && telling.iter().any(shares)
                || percent_alike >= 85)
    }

    fn by_key<K: Hash + Eq>(
        &self,
        old: &mut Vec<usize>,
        new: &mut Vec<usize>,
        key: impl Fn(&'a Tree, usize) -> Option<K>,
    ) -> Vec<(usize, usize)> {
        let mut waiting: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for &node in new.iter() {
            key(self.new, node).into_iter().for_each(|key| waiting.entry(key).or_default().push_back(node));
        }
        let mut found = Vec::new();
        old.retain(|&node| {
            let partner = key(self.old, node).and_then(|key| waiting.get_mut(&key)?.pop_front());
            found.extend(partner.map(|partner| (node, partner)));
            partner.is_none()
        });
        let taken: FxHashSet<_> = found.iter().map(|(_, node)| *node).collect();
        new.retain(|node| !taken.contains(node));
        found
    }

    pub(super) fn same(&self, old: &Value, new: &Value) -> bool {
        match (old, new) {
            (Value::Text { written: a, meant: b }, Value::Text { written: c, meant: d }) => a == c || b == d,
            (Value::Child(a), Value::Child(b)) if self.old.nodes[*a].is_value() => {
                self.old.nodes[*a].content == self.new.nodes[*b].content
            }
            (Value::Child(a), Value::Child(b)) => self.paired.contains(&(*a, *b)),
            // Of twins with equal content, either may be the one that is meant.
            (Value::Link(a) | Value::Child(a), Value::Link(b) | Value::Child(b)) => {
                self.paired.contains(&(*a, *b))
                    || self.old.name(*a).is_some() && self.old.nodes[*a].content == self.new.nodes[*b].content
            }
            _ => false,
        }
    }
}
