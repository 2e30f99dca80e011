//! The nodes that share an id. A faulty file can give thousands of nodes the same id, so nodes are
//! found by fingerprint, and never by comparing every pair.

use rustc_hash::FxHashMap;

use super::node::{DOCUMENT, Node, NodeId};
use crate::syntax::Fingerprint;

#[derive(Default)]
pub(super) struct NodesWithId<'a> {
    /// How many nodes each class or element has.
    pub(super) counts: FxHashMap<&'a str, usize>,
    /// The groups of each scope.
    groups: FxHashMap<NodeId, Vec<Group>>,
}

/// Nodes that all compete for their id with the same other nodes.
pub(super) struct Group {
    /// The first two nodes of each class or element. A reference means the first, unless that is
    /// its own node.
    pub(super) leaders: Vec<NodeId>,
    by_content: FxHashMap<Fingerprint, Vec<NodeId>>,
    /// A node's fingerprint is worked out only once another competes with it.
    unhashed: Vec<NodeId>,
}

impl<'a> NodesWithId<'a> {
    pub(super) fn add(&mut self, id: NodeId, kind_name: &'a str, nodes: &[Node<'a>]) {
        let node = &nodes[id];
        *self.counts.entry(kind_name).or_default() += 1;
        let groups = self.groups.entry(node.scope).or_default();
        match groups
            .iter_mut()
            .find(|group| nodes[group.leaders[0]].competes_like(node))
        {
            Some(group) => {
                let is_leader = group
                    .leaders
                    .iter()
                    .filter(|leader| nodes[**leader].is_of_kind(node))
                    .count()
                    < 2;
                group.leaders.extend(is_leader.then_some(id));
                group.unhashed.push(id);
            }
            None => groups.push(Group {
                leaders: vec![id],
                by_content: FxHashMap::default(),
                unhashed: vec![id],
            }),
        }
    }

    /// The groups whose nodes may not have the same id as `node`.
    pub(super) fn rivals(&mut self, node: &Node<'_>, nodes: &[Node<'_>]) -> Vec<&mut Group> {
        let groups: Vec<_> = if node.scope == DOCUMENT {
            self.groups.values_mut().collect()
        } else {
            self.groups
                .get_disjoint_mut([&node.scope, &DOCUMENT])
                .into_iter()
                .flatten()
                .collect()
        };
        groups
            .into_iter()
            .flatten()
            .filter(|group| nodes[group.leaders[0]].competes_with(node))
            .collect()
    }

    /// The leaders of one scope, or of all.
    pub(super) fn leaders(&self, scope: Option<NodeId>) -> Vec<NodeId> {
        let groups: Vec<_> = scope.map_or_else(
            || self.groups.values().collect(),
            |scope| self.groups.get(&scope).into_iter().collect(),
        );
        let mut leaders: Vec<_> = groups
            .into_iter()
            .flatten()
            .flat_map(|group| &group.leaders)
            .copied()
            .collect();
        leaders.sort_unstable();
        leaders
    }
}

impl Group {
    /// The nodes that have the same content as `node`.
    pub(super) fn with_content_of(&mut self, node: &Node<'_>, nodes: &[Node<'_>]) -> &[NodeId] {
        for earlier in self.unhashed.drain(..) {
            self.by_content
                .entry(*nodes[earlier].fingerprint())
                .or_default()
                .push(earlier);
        }
        self.by_content
            .get(node.fingerprint())
            .map_or(&[], Vec::as_slice)
    }
}
