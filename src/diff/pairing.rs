//! Which node of one study is which of the other, and so which values of an attribute both studies have.
//!
//! A poor guess only makes the list of changes longer, since every value is compared afterwards. But the graph
//! states a pair only if it is no guess.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::digests::Digests;
use super::guesses::{counted, guesses};
use super::naming::KNOWN_BY_USE;
use super::tree::{NodeId, Value};

/// A value that more things than this have says nothing about which is which. It also keeps the
/// search linear.
const COMMON: usize = 24;
/// Every old value that no key matches is compared with every such new value, if one side has at
/// most this many.
const FEW: usize = 16;
/// If two things with different names are equal in one of these attributes, they are the same
/// thing.
const DISTINCTIVE: [&str; 6] = [
    "label",
    "description",
    "decode",
    "coding",
    "identifier",
    "text",
];

pub(super) struct Pairing<'a> {
    old: &'a Digests<'a>,
    new: &'a Digests<'a>,
    /// In the order of the old study. A node that several hold may be in several pairs.
    pub(super) pairs: IndexSet<(NodeId, NodeId), FxBuildHasher>,
    /// The pairs that were made for want of a better one, and the pairs within those.
    pub(super) guesses: FxHashSet<(NodeId, NodeId)>,
    /// For each old node, the new nodes that are paired with the old node.
    partners: FxHashMap<NodeId, Vec<NodeId>>,
    paired_roles: OnceCell<FxHashSet<(u64, u64)>>,
}

/// The members of one list in each study: nodes, or the positions of values.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) both: Vec<(usize, usize)>,
    pub(super) only_old: Vec<usize>,
    pub(super) only_new: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Content(u64),
    /// A node of the new study.
    Node(NodeId),
    Text(&'a str),
}

/// What a value is looked up by, the most telling first. `nodes` are the nodes of the new study that the
/// value may stand for.
fn keys<'a>(study: &Digests<'_>, value: &'a Value, nodes: &[NodeId]) -> Vec<Key<'a>> {
    let mut keys = Vec::new();
    if let Value::Child(child) = *value
        && study.tree[child].is_value
    {
        keys.push(Key::Content(study.content[child]));
    }
    keys.extend(nodes.iter().copied().map(Key::Node));
    keys.extend(value.written().map(Key::Text));
    keys
}

impl<'a> Pairing<'a> {
    pub(super) fn new(old: &'a Digests<'a>, new: &'a Digests<'a>) -> Self {
        let (pairs, guesses, partners, paired_roles) = Default::default();
        let mut pairing = Self {
            old,
            new,
            pairs,
            guesses,
            partners,
            paired_roles,
        };
        pairing.pair(0, 0);
        pairing
    }

    fn pair(&mut self, old: NodeId, new: NodeId) {
        if !self.pairs.insert((old, new)) {
            return;
        }

        self.partners.entry(old).or_default().push(new);
        let children =
            |values: &[Value]| values.iter().filter_map(Value::child).collect::<Vec<_>>();
        for (key, values) in &self.old.tree[old].attributes {
            let mut siblings = Matches {
                both: Vec::new(),
                only_old: children(values),
                only_new: children(self.new.tree[new].values(key)),
            };
            let lists = [siblings.only_old.clone(), siblings.only_new.clone()];
            let equal = self.pair_siblings(&mut siblings);
            if self.guesses.contains(&(old, new)) {
                self.guesses.extend(
                    siblings
                        .both
                        .iter()
                        .filter(|pair| !self.pairs.contains(*pair)),
                );
            } else {
                self.guesses
                    .extend(guesses([self.old, self.new], &lists, &siblings.both, equal));
            }
            siblings.both.sort_unstable();
            for (old, new) in siblings.both {
                self.pair(old, new);
            }
        }
    }

    /// Pairs by equal content, then by name, then by what uses them, then by likeness. It gives the number of the
    /// pairs with equal content, which come first.
    fn pair_siblings(&self, siblings: &mut Matches) -> usize {
        if let (&[old], &[new]) = (&siblings.only_old[..], &siblings.only_new[..]) {
            siblings.both.push((old, new));
            return usize::from(self.old.with_links[old] == self.new.with_links[new]);
        }
        let is_named = |study: &Digests<'_>, node: NodeId| study.tree[node].name().is_some();
        self.pair_renumbered(siblings);
        self.pair_by(siblings, |study, node| {
            Some((study.with_links[node], study.users[node]))
        });
        self.pair_by(siblings, |study, node| {
            Some((study.with_links[node], study.user_names(node)))
        });
        self.pair_by(siblings, |study, node| Some(study.with_links[node]));
        self.pair_by(siblings, |study, node| {
            is_named(study, node).then_some(study.content[node])
        });
        let equal = siblings.both.len();
        self.pair_by(siblings, |study, node| {
            is_named(study, node).then(|| (study.tree.title(node), study.user_names(node)))
        });
        self.pair_by(siblings, |study, node| {
            is_named(study, node).then(|| study.tree.title(node))
        });
        self.pair_by(siblings, |study, node| study.tree[node].name());
        self.pair_by(siblings, |study, node| {
            let class = study.tree[node].class.as_str();
            let is_known_by_use = KNOWN_BY_USE.contains(&class) && class != "Item";
            (is_known_by_use && study.users[node] != 0).then_some((class, study.users[node]))
        });
        self.pair_by(siblings, |study, node| {
            Some(study.tree.title(node)).filter(|title| !title.is_empty())
        });
        self.pair_by_likeness(siblings);
        equal
    }

    /// A name such as `INC3` may be only a running number, which an insertion gives to another thing.
    fn pair_renumbered(&self, siblings: &mut Matches) {
        let [old, new] = [
            (self.old, &siblings.only_old),
            (self.new, &siblings.only_new),
        ]
        .map(|(study, nodes)| counted(study, nodes));
        let (mut old_taken, mut new_taken) = (FxHashSet::default(), FxHashSet::default());
        for (words, before) in old {
            if let (Some(before), Some(&Some(after))) = (before, new.get(&words)) {
                siblings.both.push((before, after));
                old_taken.insert(before);
                new_taken.insert(after);
            }
        }
        siblings.only_old.retain(|node| !old_taken.contains(node));
        siblings.only_new.retain(|node| !new_taken.contains(node));
    }

    /// A hash of what a node of the old (0) or the new (1) study says.
    pub(super) fn meaning(&self, side: usize, node: NodeId) -> u64 {
        [self.old, self.new][side].with_links[node]
    }

    fn pair_by<K: Hash + Eq>(
        &self,
        siblings: &mut Matches,
        key: impl Fn(&'a Digests<'a>, NodeId) -> Option<K>,
    ) {
        if siblings.only_old.is_empty() || siblings.only_new.is_empty() {
            return;
        }
        let mut waiting: FxHashMap<K, VecDeque<NodeId>> = FxHashMap::default();
        for &node in &siblings.only_new {
            if let Some(key) = key(self.new, node) {
                waiting.entry(key).or_default().push_back(node);
            }
        }
        let mut taken = FxHashSet::default();
        for old in std::mem::take(&mut siblings.only_old) {
            match key(self.old, old).and_then(|key| waiting.get_mut(&key)?.pop_front()) {
                Some(new) => {
                    siblings.both.push((old, new));
                    taken.insert(new);
                }
                None => siblings.only_old.push(old),
            }
        }
        siblings.only_new.retain(|node| !taken.contains(node));
    }

    fn pair_by_likeness(&self, siblings: &mut Matches) {
        if siblings.only_old.is_empty() {
            return;
        }
        let features_of = FxHashMap::from_iter(
            siblings
                .only_new
                .iter()
                .map(|&new| (new, self.new.features(new))),
        );
        let mut with_feature = FxHashMap::<_, Vec<_>>::default();
        for (&new, features) in &features_of {
            for feature in features {
                with_feature.entry(feature).or_default().push(new);
            }
        }
        let mut alike = Vec::new();
        for &old in &siblings.only_old {
            let features = self.old.features(old);
            let sharing = features
                .iter()
                .filter_map(|feature| with_feature.get(feature));
            for &new in FxHashSet::from_iter(sharing.filter(|all| all.len() <= COMMON).flatten()) {
                let mut both = [&features, &features_of[&new]];
                both.sort_by_key(|features| features.len());
                let [few, many] = both;
                let shared = few
                    .iter()
                    .filter(|feature| many.binary_search(feature).is_ok());
                let percent = 100 * shared.count() / many.len();
                if self.is_renamed(old, new, percent) {
                    alike.push((Reverse(percent), old, new));
                }
            }
        }
        alike.sort_unstable();
        let (mut old_taken, mut new_taken) = (FxHashSet::default(), FxHashSet::default());
        for (_, old, new) in alike {
            if !old_taken.contains(&old) && new_taken.insert(new) {
                old_taken.insert(old);
                siblings.both.push((old, new));
            }
        }
    }

    /// Unrelated variables share a type and a length, so things with other names must share some
    /// words of their own too.
    fn is_renamed(&self, old: NodeId, new: NodeId, percent_alike: usize) -> bool {
        let (a, b) = (&self.old.tree[old], &self.new.tree[new]);
        let shares = |key: &str| {
            let theirs =
                FxHashSet::from_iter(b.values(key).iter().map(|value| self.new.of_value(value)));
            a.values(key)
                .iter()
                .any(|value| theirs.contains(&self.old.of_value(value)))
        };
        // A title or an identifier is known by its type.
        let shares_words =
            || DISTINCTIVE.into_iter().any(shares) || a.values("name").is_empty() && shares("type");
        let parts = |study: &'a Digests<'a>, node: NodeId| {
            let named = study.tree[node]
                .children()
                .filter(|child| study.tree[*child].name().is_some());
            FxHashSet::from_iter(named.map(|child| study.content[child]))
        };
        let holds_same_part = || !parts(self.old, old).is_disjoint(&parts(self.new, new));
        a.class == b.class
            && (percent_alike >= 50 && (a.name().is_none() || holds_same_part())
                || percent_alike >= 30 && shares_words()
                || percent_alike >= 85)
    }

    /// Whether a link to `old` and a link to `new` mean the same. Of two nodes that differ only in
    /// their ids, either may be meant.
    fn is_same_node(&self, old: NodeId, new: NodeId) -> bool {
        let roles = |(old, new): &(NodeId, NodeId)| (self.old.role(*old), self.new.role(*new));
        self.pairs.contains(&(old, new))
            || self
                .paired_roles
                .get_or_init(|| self.pairs.iter().map(roles).collect())
                .contains(&roles(&(old, new)))
    }

    pub(super) fn match_values(&self, old: &[Value], new: &[Value]) -> Matches {
        let mut matches = Matches::default();
        if old.len() == new.len() && old.iter().zip(new).all(|(a, b)| self.is_same(a, b)) {
            matches.both.extend((0..old.len()).zip(0..));
            return matches;
        }
        let node_of = |value: &Value| value.child().or(value.targets().first().copied());
        let mut waiting = FxHashMap::<_, VecDeque<_>>::default();
        for (position, value) in new.iter().enumerate() {
            for key in keys(self.new, value, node_of(value).as_slice()) {
                waiting.entry(key).or_default().push_back(position);
            }
        }
        let mut taken = vec![false; new.len()];
        for (position, value) in old.iter().enumerate() {
            let partners = node_of(value).and_then(|node| self.partners.get(&node));
            let found = keys(self.old, value, partners.map_or(&[], Vec::as_slice))
                .iter()
                .find_map(|key| {
                    let candidates = waiting.get_mut(key)?;
                    while candidates
                        .pop_front_if(|candidate| taken[*candidate])
                        .is_some()
                    {}
                    candidates.pop_front_if(|candidate| self.is_same(value, &new[*candidate]))
                });
            if let Some(found) = found {
                taken[found] = true;
                matches.both.push((position, found));
            } else {
                matches.only_old.push(position);
            }
        }
        matches
            .only_new
            .extend((0..new.len()).filter(|position| !taken[*position]));
        if matches.only_old.len().min(matches.only_new.len()) <= FEW {
            for position in std::mem::take(&mut matches.only_old) {
                match matches
                    .only_new
                    .iter()
                    .position(|other| self.is_same(&old[position], &new[*other]))
                {
                    Some(found) => matches
                        .both
                        .push((position, matches.only_new.remove(found))),
                    None => matches.only_old.push(position),
                }
            }
        }
        matches.both.sort_unstable();
        matches
    }

    fn is_same(&self, old: &Value, new: &Value) -> bool {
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
            (Value::Child(a), Value::Child(b)) => self.pairs.contains(&(*a, *b)),
            (Value::Link(a) | Value::Child(a), Value::Link(b) | Value::Child(b)) => {
                self.is_same_node(*a, *b)
            }
            _ => old.written().is_some() && old.written() == new.written(),
        }
    }
}
