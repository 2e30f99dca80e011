//! An object of a document, with the class and the IRI that the index gives it.

use std::cell::OnceCell;

use oxigraph::model::NamedNode;
use sha2::{Digest, Sha256};

use crate::model::{ClassId, Slot};
use crate::rdf::iri::{self, split_name};
use crate::rdf::vocabulary::{KEY, TG};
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
        let is_reserved = |(known, _): &&(&str, _)| {
            *known == key
                && (self.element.is_some()
                    || [reserved::XML, reserved::FRAGMENT, reserved::KEYED].contains(&key))
        };
        let reserved = crate::rdf::vocabulary::RESERVED_PROPERTIES
            .iter()
            .find(is_reserved)
            .map(|(_, property)| property.into_owned());
        reserved
            .or_else(|| self.element.and_then(|_| NamedNode::new(key).ok()))
            .unwrap_or_else(|| iri::key_property(key))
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
    pub(super) fn competes_with(&self, later: &Node<'_>) -> bool {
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
    pub(super) fn competes_like(&self, other: &Node<'_>) -> bool {
        (self.is_scope, self.element.is_some()) == (other.is_scope, other.element.is_some())
            && (!self.is_scope || self.competes_with(other))
    }

    pub(super) fn fingerprint(&self) -> &Fingerprint {
        self.fingerprint
            .get_or_init(|| fingerprint(self.value).into())
    }
}
