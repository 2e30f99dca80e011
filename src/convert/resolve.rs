//! Finds the node that a reference means.

use super::index::{Index, link_target};
use super::node::{DOCUMENT, NodeId};
use crate::model::Slot;
use crate::syntax::{Value, reserved};

pub(super) enum Target {
    ById(NodeId),
    ByName(NodeId),
}

impl Index<'_> {
    pub(super) fn resolve(&self, from: NodeId, slot: &Slot, reference: &str) -> Option<Target> {
        let by_id = |id| self.by_id(from, slot, id);
        // Spaces may be part of an id, so the reference is trimmed only if it names nothing as
        // written.
        (by_id(reference)
            .or_else(|| by_id(reference.trim()))
            .map(Target::ById))
        .or_else(|| {
            self.by_name(from, slot, reference.trim())
                .map(Target::ByName)
        })
    }

    /// The node that a link object means.
    pub(super) fn linked(
        &self,
        from: NodeId,
        slot: Option<&Slot>,
        link: &Value,
        id: &str,
    ) -> Option<NodeId> {
        let (kind, study) = (link.text(reserved::TYPE), link.text(reserved::STUDY));
        if let (Some(slot), None, None) = (slot, kind, study) {
            return self.by_id(from, slot, id);
        }
        let fits = |candidate: &NodeId| {
            let node = &self.nodes[*candidate];
            kind.is_none_or(|kind| {
                node.element == Some(kind)
                    || node
                        .class
                        .is_some_and(|class| self.schema[class].name == kind)
            }) && study.is_none_or(|study| node.qualifier == Some(study))
        };
        let distance = |candidate: &NodeId| self.distance(from, *candidate).unwrap_or(usize::MAX);
        let near = self.with_id(id, Some(self.inner_scope(from))).find(fits);
        near.or_else(|| self.with_id(id, None).filter(fits).min_by_key(distance))
    }

    fn by_id(&self, from: NodeId, slot: &Slot, id: &str) -> Option<NodeId> {
        let crosses_scopes = self.schema.dialect.derivation_slot == Some(slot.name.as_str());
        let rank = |candidate: NodeId| {
            let class = slot
                .classes
                .iter()
                .position(|class| Some(*class) == self.nodes[candidate].class)?;
            let distance = self
                .distance(from, candidate)
                .or(crosses_scopes.then_some(usize::MAX))?;
            Some((candidate == from, distance, class, candidate))
        };
        let near = self
            .with_id(id, Some(self.inner_scope(from)))
            .filter_map(rank)
            .min()
            .filter(|(is_own, ..)| !is_own);
        let (.., best) = near.or_else(|| self.with_id(id, None).filter_map(rank).min())?;
        // If two items have this id, a key sequence means the item of its own dataset.
        let is_rival = |other: &NodeId| self.nodes[*other].conflicts_with == Some(best);
        if self.nodes[best].has_rival {
            return self.children(from, slot).find(is_rival).or(Some(best));
        }
        Some(best)
    }

    /// How many inclusions lie between a reference and a candidate; `None` if it is out of reach.
    fn distance(&self, from: NodeId, candidate: NodeId) -> Option<usize> {
        let (from_scope, theirs) = (self.inner_scope(from), self.nodes[candidate].scope);
        if from_scope == theirs || from_scope == candidate {
            return Some(0);
        }
        if from_scope == DOCUMENT {
            let holder = self.nodes[self.nodes[from].parent].value;
            return Some(if lists_document(self.nodes[theirs].value, holder) {
                1
            } else {
                2
            });
        }
        if theirs == DOCUMENT {
            return Some(1);
        }
        // Only an earlier scope can be included, so the chain ends.
        std::iter::successors(Some(from_scope), |scope| self.included(*scope))
            .position(|scope| scope == theirs)
    }

    /// The earlier scope that `scope` is derived from.
    fn included(&self, scope: NodeId) -> Option<NodeId> {
        let id = self.nodes[scope]
            .value
            .text(self.schema.dialect.derivation_slot?)?;
        self.with_id(id, None)
            .filter(|other| *other < scope && self.nodes[*other].is_scope)
            .last()
    }

    fn by_name(&self, from: NodeId, slot: &Slot, name: &str) -> Option<NodeId> {
        let mut named = self
            .children(from, slot)
            .filter(|child| self.nodes[*child].value.text("name") == Some(name));
        let first = named.next()?;
        named.all(|other| other == first).then_some(first)
    }

    /// The objects that a slot such as `keySequence` picks from: those in the `items` of `from`.
    fn children(&self, from: NodeId, slot: &Slot) -> impl Iterator<Item = NodeId> {
        let named = self
            .schema
            .dialect
            .by_name
            .iter()
            .find(|(name, _)| *name == slot.name);
        let holder = named.and_then(|(_, holder)| self.slot(from, holder));
        holder.into_iter().flat_map(move |holder| {
            let node = move |child| {
                self.node_of(child)
                    .or_else(|| self.by_id(from, holder, child.as_text().or(link_target(child))?))
            };
            self.nodes[from]
                .value
                .each(&holder.name)
                .iter()
                .filter_map(node)
        })
    }
}

/// A document stands outside the study versions, and its sections refer into the version that lists
/// the document.
fn lists_document(version: &Value, document: &Value) -> bool {
    let holders = [version].into_iter().chain(version.each("studyDesigns"));
    holders
        .flat_map(|holder| holder.each("documentVersionIds"))
        .any(|id| id.as_text() == document.text("id"))
}
