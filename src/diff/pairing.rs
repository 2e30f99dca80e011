//! Which node of one study is which of the other.
//!
//! Pairing is a guess, but a poor guess only makes the list of changes longer: every value is
//! compared afterwards.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{DISTINCTIVE, KNOWN_BY_USE, class};
use super::digests::Digests;
use super::tree::{NodeId, Value};

/// A value that more things than this have says nothing about which is which. It also keeps the
/// search linear.
const COMMON: usize = 24;

pub(super) struct Pairing<'a> {
    pub(super) old: &'a Digests<'a>,
    pub(super) new: &'a Digests<'a>,
    /// In the order of the old study. A node that several hold may be in several pairs.
    pub(super) pairs: Vec<(NodeId, NodeId)>,
    paired: FxHashSet<(NodeId, NodeId)>,
    /// For each old node, the new nodes that are paired with the old node.
    pub(super) partners: FxHashMap<NodeId, Vec<NodeId>>,
    paired_roles: OnceCell<FxHashSet<(u64, u64)>>,
}

/// The members of one list in each study.
struct Siblings {
    old: Vec<NodeId>,
    new: Vec<NodeId>,
    pairs: Vec<(NodeId, NodeId)>,
}

impl<'a> Pairing<'a> {
    pub(super) fn new(old: &'a Digests<'a>, new: &'a Digests<'a>) -> Self {
        let (pairs, paired, partners, paired_roles) = Default::default();
        let mut pairing = Self {
            old,
            new,
            pairs,
            paired,
            partners,
            paired_roles,
        };
        pairing.pair(0, 0);
        pairing
    }

    fn pair(&mut self, old: NodeId, new: NodeId) {
        if !self.paired.insert((old, new)) {
            return;
        }
        self.pairs.push((old, new));
        self.partners.entry(old).or_default().push(new);
        let children =
            |values: &[Value]| values.iter().filter_map(Value::child).collect::<Vec<_>>();
        for (key, values) in &self.old.tree[old].attributes {
            let mut siblings = Siblings {
                old: children(values),
                new: children(self.new.tree[new].values(key)),
                pairs: Vec::new(),
            };
            self.pair_siblings(&mut siblings);
            siblings.pairs.sort_unstable();
            siblings
                .pairs
                .into_iter()
                .for_each(|(old, new)| self.pair(old, new));
        }
    }

    /// Pairs by equal content, then by name, then by what uses them, then by likeness.
    fn pair_siblings(&self, siblings: &mut Siblings) {
        if let ([old], [new]) = (&siblings.old[..], &siblings.new[..]) {
            return siblings.pairs.push((*old, *new));
        }
        let is_named = |study: &Digests<'_>, node: NodeId| study.tree[node].name().is_some();
        self.pair_by(siblings, |study, node| {
            Some((study.with_links[node], study.users[node]))
        });
        self.pair_by(siblings, |study, node| Some(study.with_links[node]));
        self.pair_by(siblings, |study, node| {
            is_named(study, node).then_some(study.content[node])
        });
        self.pair_by(siblings, |study, node| {
            is_named(study, node).then(|| study.tree.title(node))
        });
        self.pair_by(siblings, |study, node| study.tree[node].name());
        self.pair_by(siblings, |study, node| {
            let class = study.tree[node].class.as_str();
            let is_known_by_use = KNOWN_BY_USE.contains(&class) && class != class::ITEM;
            (is_known_by_use && study.users[node] != 0).then_some((class, study.users[node]))
        });
        self.pair_by(siblings, |study, node| {
            Some(study.tree.title(node)).filter(|title| !title.is_empty())
        });
        self.pair_by_likeness(siblings);
    }

    fn pair_by<K: Hash + Eq>(
        &self,
        siblings: &mut Siblings,
        key: impl Fn(&'a Digests<'a>, NodeId) -> Option<K>,
    ) {
        if siblings.old.is_empty() || siblings.new.is_empty() {
            return;
        }
        let mut waiting: FxHashMap<K, VecDeque<NodeId>> = FxHashMap::default();
        for &node in &siblings.new {
            key(self.new, node)
                .into_iter()
                .for_each(|key| waiting.entry(key).or_default().push_back(node));
        }
        let mut taken = FxHashSet::default();
        siblings.old.retain(|&node| {
            let partner = key(self.old, node).and_then(|key| waiting.get_mut(&key)?.pop_front());
            siblings
                .pairs
                .extend(partner.map(|partner| (node, partner)));
            taken.extend(partner);
            partner.is_none()
        });
        siblings.new.retain(|node| !taken.contains(node));
    }

    fn pair_by_likeness(&self, siblings: &mut Siblings) {
        if siblings.old.is_empty() {
            return;
        }
        let theirs: FxHashMap<_, _> = siblings
            .new
            .iter()
            .map(|node| (*node, self.new.features(*node)))
            .collect();
        let mut with_feature: FxHashMap<u64, Vec<NodeId>> = FxHashMap::default();
        for (node, features) in &theirs {
            features
                .iter()
                .for_each(|feature| with_feature.entry(*feature).or_default().push(*node));
        }
        let mut alike = Vec::new();
        for &old in &siblings.old {
            let old_features = self.old.features(old);
            let sharing = old_features
                .iter()
                .filter_map(|feature| with_feature.get(feature))
                .filter(|all| all.len() <= COMMON);
            for &new in sharing.flatten().collect::<FxHashSet<_>>() {
                let (few, many) = if old_features.len() < theirs[&new].len() {
                    (&old_features, &theirs[&new])
                } else {
                    (&theirs[&new], &old_features)
                };
                let percent = 100
                    * few
                        .iter()
                        .filter(|feature| many.binary_search(feature).is_ok())
                        .count()
                    / many.len();
                alike.extend(self.is_renamed(old, new, percent).then_some((
                    std::cmp::Reverse(percent),
                    old,
                    new,
                )));
            }
        }
        alike.sort_unstable();
        let (mut old_taken, mut new_taken) = (FxHashSet::default(), FxHashSet::default());
        for (_, old, new) in alike {
            if !old_taken.contains(&old) && new_taken.insert(new) {
                old_taken.insert(old);
                siblings.pairs.push((old, new));
            }
        }
    }

    /// Unrelated variables share a type and a length, so things with other names must share some
    /// words of their own too.
    fn is_renamed(&self, old: NodeId, new: NodeId, percent_alike: usize) -> bool {
        let (a, b) = (&self.old.tree[old], &self.new.tree[new]);
        let shares = |key: &&str| {
            let theirs: FxHashSet<_> = b
                .values(key)
                .iter()
                .map(|value| self.new.of_value(value))
                .collect();
            a.values(key)
                .iter()
                .any(|value| theirs.contains(&self.old.of_value(value)))
        };
        // A title or an identifier is known by its type.
        let mut distinctive = DISTINCTIVE
            .iter()
            .chain(a.values("name").is_empty().then_some(&"type"));
        let holds_same_part = || {
            let parts = |study: &'a Digests<'a>, node: NodeId| {
                let children = study.tree[node]
                    .all_values()
                    .filter_map(|(_, value)| value.child());
                children
                    .filter(|child| study.tree[*child].name().is_some())
                    .map(|child| study.content[child])
            };
            let theirs: FxHashSet<_> = parts(self.new, new).collect();
            parts(self.old, old).any(|part| theirs.contains(&part))
        };
        a.class == b.class
            && (percent_alike >= 50 && (a.name().is_none() || holds_same_part())
                || percent_alike >= 30 && distinctive.any(shares)
                || percent_alike >= 85)
    }

    /// Whether a link to `old` and a link to `new` mean the same. Of two nodes that differ only in
    /// their ids, either may be meant.
    pub(super) fn is_same_node(&self, old: NodeId, new: NodeId) -> bool {
        let roles = |(old, new): &(NodeId, NodeId)| (self.old.role(*old), self.new.role(*new));
        self.paired.contains(&(old, new))
            || self
                .paired_roles
                .get_or_init(|| self.pairs.iter().map(roles).collect())
                .contains(&roles(&(old, new)))
    }

    pub(super) fn is_same(&self, old: &Value, new: &Value) -> bool {
        let same_targets = || {
            let (ours, theirs) = (old.targets(), new.targets());
            ours.len() == theirs.len()
                && ours
                    .iter()
                    .zip(theirs)
                    .all(|(a, b)| self.is_same_node(*a, *b))
        };
        match (old, new) {
            (Value::Template(a), Value::Template(b)) => a.skeleton == b.skeleton && same_targets(),
            (Value::Mention { written: a, .. }, Value::Mention { written: b, .. }) => {
                a == b || same_targets()
            }
            (Value::Child(a), Value::Child(b))
                if self.old.tree[*a].is_value || self.new.tree[*b].is_value =>
            {
                self.old.content[*a] == self.new.content[*b]
            }
            (Value::Child(a), Value::Child(b)) => self.paired.contains(&(*a, *b)),
            (Value::Link(a) | Value::Child(a), Value::Link(b) | Value::Child(b)) => {
                self.is_same_node(*a, *b)
            }
            _ => old.written().is_some() && old.written() == new.written(),
        }
    }
}
