//! An object of a document, with the class and the IRI that the index gives it, and the objects that share an id.

use std::cell::OnceCell;

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use crate::model::{ClassId, Slot};
use crate::rdf::vocabulary::RESERVED_PROPERTIES;
use crate::rdf::{KEY, TG, iri, split_name};
use crate::syntax::{Fingerprint, Value, fingerprint, reserved};

pub(super) type NodeId = usize;

/// The document's own node, which is also the outermost scope.
pub(super) const DOCUMENT: NodeId = 0;

pub(super) struct Node<'a> {
    /// An object, or a list within a list.
    pub(super) value: &'a Value,
    pub(super) iri: String,
    /// `None` for what stands under a key that the model lacks.
    pub(super) class: Option<ClassId>,
    /// For an XML element that ODM2 has no class for: the IRI of the element's name.
    pub(super) element: Option<&'a str>,
    /// The node within which this node's id is unique.
    pub(super) scope: NodeId,
    pub(super) is_scope: bool,
    /// For a node that is a scope: what tells the scope from another scope with the same id.
    pub(super) qualifier: Option<&'a str>,
    pub(super) parent: NodeId,
    /// How often the source has it, with equal content.
    pub(super) times_written: usize,
    /// An earlier node of the same class with this id and other content.
    pub(super) conflicts_with: Option<NodeId>,
    /// An earlier node of another class with this id.
    pub(super) shares_id_with: Option<NodeId>,
    /// A later node has this node's id, and other content.
    pub(super) has_rival: bool,
    pub(super) fingerprint: OnceCell<Box<Fingerprint>>,
}

impl Node<'_> {
    /// The property for a key that is no slot.
    pub(super) fn property(&self, key: &str) -> NamedNode {
        let is_of_element = self.element.is_some();
        if (is_of_element || [reserved::XML, reserved::FRAGMENT, reserved::KEYED].contains(&key))
            && let Some((_, property)) = RESERVED_PROPERTIES.iter().find(|(known, _)| *known == key)
        {
            return property.into_owned();
        }
        if is_of_element && let Ok(iri) = NamedNode::new(key) {
            return iri;
        }
        iri::key_property(key)
    }

    /// What a member adds to this node's IRI. A list within a list has no key.
    pub(super) fn step(&self, key: Option<&str>, slot: Option<&Slot>) -> String {
        let property = match (slot, key) {
            (Some(slot), _) => return iri::segment(slot.name.trim_start_matches('@')).into_owned(),
            (None, Some(key)) => self.property(key),
            (None, None) => return "item".to_owned(),
        };
        let (namespace, local) = split_name(property.as_str());
        match namespace {
            KEY => format!("key={local}"),
            _ if namespace == TG
                || self
                    .element
                    .is_some_and(|element| split_name(element).0 == namespace) =>
            {
                local.to_owned()
            }
            // Two namespaces may use one name.
            _ => format!(
                "{}={}",
                &format!("{:x}", Sha256::digest(namespace))[..6],
                iri::segment(local)
            ),
        }
    }

    pub(super) fn is_of_kind(&self, other: &Node<'_>) -> bool {
        (self.class, self.element) == (other.class, other.element)
    }

    /// Whether it is a fault for a later node to have this node's id.
    fn competes_with(&self, later: &Node<'_>) -> bool {
        if self.is_scope && later.is_scope {
            return self.qualifier == later.qualifier;
        }
        // ODM lets each study, and each AdminData, define elements of its own.
        if self.element.is_some() && self.scope == DOCUMENT {
            return false;
        }
        self.scope == later.scope || self.scope == DOCUMENT || later.scope == DOCUMENT
    }

    /// Whether two nodes of one scope compete for their id with the same nodes.
    fn competes_like(&self, other: &Node<'_>) -> bool {
        (self.is_scope, self.element.is_some()) == (other.is_scope, other.element.is_some())
            && (!self.is_scope || self.competes_with(other))
    }

    fn fingerprint(&self) -> &Fingerprint {
        self.fingerprint
            .get_or_init(|| fingerprint(self.value).into())
    }
}

/// A faulty file can give thousands of nodes the same id, so these nodes are found by fingerprint, and never by
/// comparing every pair.
#[derive(Default)]
pub(super) struct NodesWithId<'a> {
    /// How many nodes each class or element has.
    pub(super) counts: FxHashMap<&'a str, usize>,
    /// The groups of each scope.
    groups: FxHashMap<NodeId, Vec<Group>>,
}

/// Nodes that all compete for their id with the same other nodes.
#[derive(Default)]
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
        let known = groups
            .iter()
            .position(|group| nodes[group.leaders[0]].competes_like(node));
        let group = match known {
            Some(index) => &mut groups[index],
            None => groups.push_mut(Group::default()),
        };
        if group
            .leaders
            .iter()
            .filter(|leader| nodes[**leader].is_of_kind(node))
            .count()
            < 2
        {
            group.leaders.push(id);
        }
        group.unhashed.push(id);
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
