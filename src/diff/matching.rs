//! Which values of an attribute both studies have, and which of them moved.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairing::Pairing;
use super::tree::{NodeId, Value};

/// Every old value that no key matches is compared with every such new value, if one side has at
/// most this many.
const FEW: usize = 16;

/// Positions in the old list and in the new list.
#[derive(Default)]
pub(super) struct Matches {
    pub(super) both: Vec<(usize, usize)>,
    pub(super) only_old: Vec<usize>,
    pub(super) only_new: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Text(&'a str),
    Content(u64),
    /// A node of the new study.
    Node(NodeId),
}

pub(super) fn matches(pairing: &Pairing<'_>, old: &[Value], new: &[Value]) -> Matches {
    if old.len() == new.len() && old.iter().zip(new).all(|(a, b)| pairing.is_same(a, b)) {
        return Matches {
            both: (0..old.len())
                .map(|position| (position, position))
                .collect(),
            ..Matches::default()
        };
    }
    let mut waiting: FxHashMap<Key<'_>, VecDeque<usize>> = FxHashMap::default();
    for (position, value) in new.iter().enumerate() {
        let content = value
            .child()
            .filter(|child| pairing.new.tree[*child].is_value)
            .map(|child| pairing.new.content[child]);
        keys(value, content, nodes(value).collect())
            .for_each(|key| waiting.entry(key).or_default().push_back(position));
    }
    let (mut matches, mut taken) = (Matches::default(), vec![false; new.len()]);
    for (position, value) in old.iter().enumerate() {
        let content = value
            .child()
            .filter(|child| pairing.old.tree[*child].is_value)
            .map(|child| pairing.old.content[child]);
        let partners = nodes(value)
            .filter_map(|node| pairing.partners.get(&node))
            .flatten()
            .copied()
            .collect();
        let found = keys(value, content, partners).find_map(|key| {
            let candidates = waiting.get_mut(&key)?;
            while candidates
                .pop_front_if(|candidate| taken[*candidate])
                .is_some()
            {}
            candidates.pop_front_if(|candidate| pairing.is_same(value, &new[*candidate]))
        });
        match found {
            Some(found) => (taken[found], ()) = (true, matches.both.push((position, found))),
            None => matches.only_old.push(position),
        }
    }
    matches.only_new = (0..new.len())
        .filter(|position| !taken[*position])
        .collect();
    if matches.only_old.len().min(matches.only_new.len()) <= FEW {
        matches.only_old.retain(|&position| {
            let found = matches
                .only_new
                .iter()
                .position(|other| pairing.is_same(&old[position], &new[*other]));
            matches
                .both
                .extend(found.map(|found| (position, matches.only_new.remove(found))));
            found.is_none()
        });
    }
    matches.both.sort_unstable();
    matches
}

fn nodes(value: &Value) -> impl Iterator<Item = NodeId> {
    value
        .child()
        .into_iter()
        .chain(value.targets().first().copied())
}

fn keys(value: &Value, content: Option<u64>, nodes: Vec<NodeId>) -> impl Iterator<Item = Key<'_>> {
    let nodes = nodes.into_iter().map(Key::Node);
    content
        .map(Key::Content)
        .into_iter()
        .chain(nodes)
        .chain(value.written().map(Key::Text))
}

/// Given the new places of a list's members in their old order: the fewest members whose moving
/// explains them.
pub(super) fn moved(places: &[usize]) -> Vec<usize> {
    // The longest run that kept its order stayed put.
    let (mut ends, mut earlier) = (Vec::<usize>::new(), FxHashMap::default());
    for (index, place) in places.iter().enumerate() {
        let length = ends.partition_point(|end| places[*end] <= *place);
        earlier.extend(length.checked_sub(1).map(|before| (index, ends[before])));
        if length == ends.len() {
            ends.push(index)
        } else {
            ends[length] = index
        }
    }
    let stayed: FxHashSet<_> =
        std::iter::successors(ends.last().copied(), |index| earlier.get(index).copied()).collect();
    (0..places.len())
        .filter(|index| !stayed.contains(index))
        .collect()
}
