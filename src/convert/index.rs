//! The first pass: gives every object its class and IRI, so that the second can link to any of
//! them.

use std::cell::OnceCell;

use oxrdf::NamedNodeRef;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::classify;
use super::layout::Layout;
use super::literal::single_translation;
use super::node::{DOCUMENT, Node, NodeId, NodesWithId};
use crate::base::{Budget, Diagnostic, Result, alternatives, counted};
use crate::model::{ClassId, ROOT_SLOT, Schema, Slot};
use crate::rdf::{iri, split_name};
use crate::syntax::{Member, PlaceId, Places, Value, reserved};

pub(super) struct Index<'a> {
    pub(super) schema: &'a Schema,
    pub(super) nodes: Vec<Node<'a>>,
    /// The first node with each id, and for the few ids that are repeated, all that have it.
    first_with_id: FxHashMap<&'a str, NodeId>,
    same_id: FxHashMap<&'a str, NodesWithId<'a>>,
    /// By the value's address, since YAML aliases share a place.
    by_value: FxHashMap<*const Value, NodeId>,
    /// For the objects that have a LinkML `key`: the first with each key in each list.
    keyed: FxHashMap<(NodeId, Option<&'a str>, &'a str), NodeId>,
    root_classes: &'a [ClassId],
    /// A long id is repeated in the IRI of all that stands under it.
    iris: Budget,
    /// The place of each object that several classes fit equally well, with those classes.
    ties: Vec<(PlaceId, Vec<ClassId>)>,
}

/// Where a value stands in its parent. A value without an id gets its IRI from this.
#[derive(Clone, Copy)]
struct Position<'a> {
    parent: NodeId,
    key: Option<&'a str>,
    slot: Option<&'a Slot>,
    number: Option<usize>,
}

impl<'a> Index<'a> {
    pub(super) fn build(
        envelope: &'a Value,
        layout: &'a Layout,
        graph: &str,
        values: usize,
    ) -> Result<Self> {
        // Reserved generously: growing a list copies it, while capacity that is never used costs
        // nothing.
        let objects = values / 8;
        let schema = &*layout.model.0;
        let mut index = Self {
            schema,
            nodes: Vec::with_capacity(2 * objects),
            same_id: FxHashMap::default(),
            first_with_id: FxHashMap::with_capacity_and_hasher(objects, FxBuildHasher),
            by_value: FxHashMap::with_capacity_and_hasher(objects, FxBuildHasher),
            keyed: FxHashMap::default(),
            root_classes: &layout.root_classes,
            ties: Vec::new(),
            iris: Budget::of_bytes("the IRIs that its ids and keys give come to", values << 10),
        };
        index.add(
            Node {
                is_scope: true,
                ..index.node(
                    envelope,
                    Some(schema.document()),
                    graph.to_owned(),
                    DOCUMENT,
                )
            },
            None,
        );
        index.iris.spend(0).map(|()| index)
    }

    pub(super) fn node_of(&self, value: &Value) -> Option<NodeId> {
        self.by_value.get(&std::ptr::from_ref(value)).copied()
    }

    /// The scope in which the node's children stand and its references are looked up.
    pub(super) fn inner_scope(&self, node: NodeId) -> NodeId {
        if self.nodes[node].is_scope {
            node
        } else {
            self.nodes[node].scope
        }
    }

    pub(super) fn slot(&self, node: NodeId, key: &str) -> Option<&'a Slot> {
        self.schema[self.nodes[node].class?].slot(key)
    }

    fn node(
        &self,
        value: &'a Value,
        class: Option<ClassId>,
        iri: String,
        scope: NodeId,
    ) -> Node<'a> {
        let dialect = self.schema.dialect;
        let is_scope = class.is_some_and(|class| self.schema.is_a(class, dialect.scope_class));
        let qualifier = if is_scope {
            dialect.scope_qualifier
        } else {
            None
        };
        Node {
            value,
            iri,
            class,
            element: None,
            scope,
            is_scope,
            qualifier: qualifier.and_then(|key| value.text(key)),
            parent: DOCUMENT,
            times_written: 1,
            conflicts_with: None,
            shares_id_with: None,
            has_rival: false,
            fingerprint: OnceCell::new(),
        }
    }

    fn add(&mut self, node: Node<'a>, id: Option<&'a str>) {
        let (parent, value) = (self.nodes.len(), node.value);
        let parts = value
            .members()
            .iter()
            .map(|member| member.value.items().len());
        let uses = parts.sum::<usize>() + value.items().len();
        if self
            .iris
            .spend(node.iri.len().saturating_mul(uses))
            .is_err()
        {
            return;
        }
        self.nodes.push(node);
        self.by_value.insert(value, parent);
        if let Some(id) = id {
            self.first_with_id.entry(id).or_insert(parent);
            let kind_name = self.kind_name(&self.nodes[parent]);
            if let Some(same_id) = self.same_id.get_mut(id) {
                same_id.add(parent, kind_name, &self.nodes);
            }
        }
        if value.is_list() {
            self.visit_all(value, parent, None);
        }
        for member in value.members() {
            let members = match &*member.key {
                reserved::DEFINES if self.nodes[parent].is_scope => member.value.members(),
                _ => std::slice::from_ref(member),
            };
            for member in members.iter().filter(|member| is_node(&member.value)) {
                self.visit_all(&member.value, parent, Some(&member.key));
            }
        }
    }

    fn visit_all(&mut self, values: &'a Value, parent: NodeId, key: Option<&'a str>) {
        let slot = key.and_then(|key| self.slot(parent, key));
        let is_numbered =
            values.is_list() || slot.is_some_and(|slot| slot.multivalued && slot.name != ROOT_SLOT);
        for (value, number) in values.items().iter().zip(1..) {
            if is_node(value) {
                self.visit(
                    value,
                    Position {
                        parent,
                        key,
                        slot,
                        number: is_numbered.then_some(number),
                    },
                );
            }
        }
    }

    fn visit(&mut self, value: &'a Value, site: Position<'a>) {
        let is_one_literal = site.slot.is_some_and(|slot| slot.translated.is_some())
            && single_translation(value).is_some();
        if is_one_literal || link_target(value).is_some() {
            return;
        }
        let classes = self.classes(value, site);
        let class = classes.first().copied();
        if classes.len() > 1 {
            self.ties.push((value.place, classes.clone()));
        }
        let mut node = Node {
            parent: site.parent,
            ..self.node(value, class, String::new(), self.inner_scope(site.parent))
        };
        if class.is_none()
            && (site.key == Some(reserved::XML) || self.nodes[site.parent].element.is_some())
        {
            node.element = value
                .text(reserved::TYPE)
                .filter(|iri| NamedNodeRef::new(iri).is_ok());
        }
        let id_key = class.map_or(node.element.map(|_| reserved::ID), |class| {
            self.schema[class]
                .identifier()
                .map(|slot| slot.name.as_str())
        });
        let Some(id) = id_key
            .and_then(|key| value.text(key))
            .filter(|id| !id.trim().is_empty())
        else {
            let parent = &self.nodes[site.parent];
            node.iri = format!("{}/{}", parent.iri, parent.step(site.key, site.slot));
            if let Some(number) = site.number {
                node.iri += &format!("/{number}");
            }
            return self.add(node, None);
        };

        let (same, earlier_count) = self.compare_with_same_id(&mut node, id, &classes);
        if let Some(earlier) = same {
            self.by_value.insert(value, earlier);
            self.nodes[earlier].times_written += 1;
            return;
        }
        if self.has_local_key(&node) {
            let first = *self
                .keyed
                .entry((site.parent, site.key, id))
                .or_insert(self.nodes.len());
            (node.conflicts_with, node.shares_id_with) =
                ((first < self.nodes.len()).then_some(first), None);
        }
        node.shares_id_with = node
            .shares_id_with
            .filter(|other| !self.has_local_key(&self.nodes[*other]));
        node.iri = [
            &self.nodes[DOCUMENT].iri,
            "/",
            &iri::segment(self.kind_name(&node)),
            "/",
            &iri::segment(id),
        ]
        .concat();
        if earlier_count > 0 {
            node.iri += &format!("/{}", earlier_count + 1);
        }
        self.add(node, Some(id));
    }

    fn has_local_key(&self, node: &Node<'a>) -> bool {
        !self.schema.is_built_in()
            && node
                .class
                .and_then(|class| self.schema[class].identifier())
                .is_some_and(|slot| slot.is_key)
    }

    /// Notes which earlier nodes have this node's id. Gives an earlier node that this node merely
    /// repeats, and the number of earlier nodes of the same class or element.
    fn compare_with_same_id(
        &mut self,
        node: &mut Node<'a>,
        id: &'a str,
        classes: &[ClassId],
    ) -> (Option<NodeId>, usize) {
        let Some(&first) = self.first_with_id.get(id) else {
            return (None, 0);
        };
        let (kind_name, first_kind_name) =
            (self.kind_name(node), self.kind_name(&self.nodes[first]));
        // In ODM's XML each kind of element has its own OIDs, so an ItemDef and a CodeList may share an OID.
        let may_share_id = node.class.is_none()
            || self.nodes[node.scope]
                .value
                .get(reserved::DEFINES)
                .is_some();
        let nodes = &self.nodes;
        let same_id = self.same_id.entry(id).or_insert_with(|| {
            let mut same_id = NodesWithId::default();
            same_id.add(first, first_kind_name, nodes);
            same_id
        });
        let count = same_id.counts.get(kind_name).copied().unwrap_or(0);
        let mut rivals = same_id.rivals(node, nodes);
        let is_alike = |other: &NodeId| {
            nodes[*other].is_of_kind(node)
                || nodes[*other]
                    .class
                    .is_some_and(|class| classes.contains(&class))
        };
        let same = rivals.iter_mut().filter_map(|group| {
            group.leaders.iter().any(is_alike).then(|| {
                group
                    .with_content_of(node, nodes)
                    .iter()
                    .copied()
                    .find(is_alike)
            })?
        });
        if let Some(same) = same.min() {
            return (Some(same), count);
        }
        let leaders = || rivals.iter().flat_map(|group| &group.leaders).copied();
        node.conflicts_with = leaders()
            .filter(|other| nodes[*other].is_of_kind(node))
            .min();
        node.shares_id_with = leaders()
            .filter(|other| {
                !may_share_id && nodes[*other].class.is_some() && !nodes[*other].is_of_kind(node)
            })
            .min();
        if let Some(earlier) = node.conflicts_with {
            self.nodes[earlier].has_rival = true;
        }
        (None, count)
    }

    /// The nodes that a reference to this id could mean, in one scope or in any, in the order of
    /// the source.
    pub(super) fn with_id(
        &self,
        id: &str,
        scope: Option<NodeId>,
    ) -> impl Iterator<Item = NodeId> + use<> {
        let several = self.same_id.get(id).map(|same_id| same_id.leaders(scope));
        let is_wanted = |only: &NodeId| {
            several.is_none() && scope.is_none_or(|scope| self.nodes[*only].scope == scope)
        };
        self.first_with_id
            .get(id)
            .copied()
            .filter(is_wanted)
            .into_iter()
            .chain(several.unwrap_or_default())
    }

    fn kind_name(&self, node: &Node<'a>) -> &'a str {
        node.class.map_or_else(
            || split_name(node.element.unwrap_or_default()).1,
            |class| &self.schema[class].name,
        )
    }

    /// A warning if the first of several classes had to be taken for some objects.
    pub(super) fn doubt_about_classes(&self, places: &Places) -> Option<Diagnostic> {
        let (place, classes) = self.ties.first()?;
        let names = Vec::from_iter(classes.iter().map(|class| &self.schema[*class].name));
        let mut message = format!(
            "the object may be {}, and is read as {}",
            alternatives(&names),
            names[0]
        );
        if self.ties.len() > 1 {
            message += &format!(
                "; the class of {} is in doubt too",
                counted(self.ties.len() - 1, "later object")
            );
        }
        let hint = format!(
            "give its class under the key {}",
            self.schema.dialect.class_key
        );
        Some(
            Diagnostic::warning("inferred-class", message)
                .with_hint(hint)
                .at_line(places.line(*place)),
        )
    }

    /// The object's class, followed by any that fit it equally well.
    fn classes(&self, value: &Value, site: Position<'a>) -> Vec<ClassId> {
        if !value.is_object() {
            return Vec::new();
        }
        if let Some(class) = classify::stated(self.schema, value) {
            return vec![class];
        }
        match (site.slot, site.key) {
            (Some(slot), _) if slot.name == ROOT_SLOT => {
                classify::best_fits(self.schema, value, self.root_classes)
            }
            (Some(slot), _) if let Some(text) = slot.translated => vec![text],
            (Some(slot), _) => classify::best_fits(self.schema, value, &slot.classes),
            (None, Some(key)) if self.nodes[site.parent].class.is_some() => {
                Vec::from_iter(classify::named_by_key(self.schema, key, value))
            }
            _ => Vec::new(),
        }
    }
}

/// Whether a value is an object, or a list that holds something.
fn is_node(value: &Value) -> bool {
    value.as_text().is_none() && !value.is_absent()
}

/// The id in an object such as `{"@ref": "IT.AGE"}`, which only stands for a link to another.
pub(super) fn link_target(value: &Value) -> Option<&str> {
    let is_link = |member: &Member| {
        [reserved::REFERENCE, reserved::TYPE, reserved::STUDY].contains(&&*member.key)
    };
    let id = value.text(reserved::REFERENCE)?;
    value.members().iter().all(is_link).then_some(id)
}
