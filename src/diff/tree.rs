//! A study as the tree that its file was, with ids taken out: what a person would compare.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// What a person knows a thing by, best first.
const NAMES: [&str; 12] = [
    "name",
    "codedValue",
    "abbreviatedText",
    "tag",
    "number",
    "versionIdentifier",
    "title",
    "version",
    "Name",
    "studyIdentifier",
    "text",
    "href",
];
/// Lists whose order means something, besides those that are chains.
const ORDERED: [&str; 10] = [
    "items",
    "codeListItems",
    "keySequence",
    "elementIds",
    "childIds",
    "parameters",
    "dimensions",
    "lines",
    "item",
    "text",
];

/// A node's place in [`Tree::nodes`]. The document is node 0.
pub(super) type NodeId = usize;

pub(super) enum Value {
    Text(String),
    /// A text that is also the id of a node, where the model does not say that it is a reference.
    Mention {
        written: String,
        target: NodeId,
    },
    /// A text with references in it.
    Template(Box<Template>),
    Link(NodeId),
    Child(NodeId),
}

pub(super) struct Template {
    pub(super) written: String,
    /// The text without the ids of the references.
    pub(super) skeleton: String,
    pub(super) targets: Vec<NodeId>,
    /// The text as the protocol prints it.
    pub(super) printed: String,
}

/// An object or an XML element.
#[derive(Default)]
pub(super) struct Thing {
    pub(super) class: String,
    pub(super) iri: String,
    pub(super) id: Option<String>,
    /// The first node that holds this node.
    pub(super) parent: Option<NodeId>,
    pub(super) attributes: IndexMap<String, Vec<Value>, FxBuildHasher>,
    /// Its place in a chain, from 1.
    pub(super) ordinal: Option<usize>,
    /// The other nodes that link to this node or hold it.
    pub(super) referrers: Vec<NodeId>,
    /// It is a code, a quantity or the like, which changes as a whole.
    pub(super) is_value: bool,
    /// It is an object of the model, or an XML element with an id.
    pub(super) is_object: bool,
    /// No other node is in this node's list.
    pub(super) is_alone: bool,
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Thing>,
    /// The nodes of the tree, each after its children.
    pub(super) bottom_up: Vec<NodeId>,
}

impl std::ops::Index<NodeId> for Tree {
    type Output = Thing;

    fn index(&self, node: NodeId) -> &Thing {
        &self.nodes[node]
    }
}

impl Tree {
    pub(super) fn is_shared_variable(&self, node: NodeId) -> bool {
        let holds = |group: &NodeId| {
            self[*group]
                .values("items")
                .iter()
                .any(|item| item.node() == Some(node))
        };
        let is_group = |group: &&NodeId| self[**group].class == "ItemGroup";
        let users = self[node]
            .referrers
            .iter()
            .filter(is_group)
            .filter(|group| self[node].parent != Some(**group));
        self[node].class == "Item" && users.into_iter().any(holds)
    }

    /// The node, then its ancestors.
    pub(super) fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |node| self[*node].parent)
    }
}

impl Value {
    /// The nodes that the value refers to but does not hold.
    pub(super) fn targets(&self) -> &[NodeId] {
        match self {
            Self::Link(target) | Self::Mention { target, .. } => std::slice::from_ref(target),
            Self::Template(template) => &template.targets,
            Self::Text(_) | Self::Child(_) => &[],
        }
    }

    pub(super) fn child(&self) -> Option<NodeId> {
        match self {
            Self::Child(child) => Some(*child),
            _ => None,
        }
    }

    pub(super) fn node(&self) -> Option<NodeId> {
        match self {
            Self::Child(node) | Self::Link(node) => Some(*node),
            _ => None,
        }
    }

    pub(super) fn written(&self) -> Option<&str> {
        match self {
            Self::Text(written) | Self::Mention { written, .. } => Some(written),
            Self::Template(template) => Some(&template.written),
            Self::Link(_) | Self::Child(_) => None,
        }
    }
}

impl Thing {
    pub(super) fn values(&self, key: &str) -> &[Value] {
        self.attributes.get(key).map_or(&[], Vec::as_slice)
    }

    /// Every value, with its key.
    pub(super) fn all_values(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.attributes
            .iter()
            .flat_map(|(key, values)| values.iter().map(move |value| (key.as_str(), value)))
    }

    pub(super) fn children(&self) -> impl Iterator<Item = NodeId> {
        self.attributes.values().flatten().filter_map(Value::child)
    }

    /// The nodes that this node refers to but does not hold.
    pub(super) fn targets(&self) -> impl Iterator<Item = NodeId> {
        self.attributes
            .values()
            .flatten()
            .flat_map(Value::targets)
            .copied()
    }

    pub(super) fn add(&mut self, key: String, value: Value) {
        self.attributes.entry(key).or_default().push(value);
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.values(key).first()?.written()
    }

    pub(super) fn name(&self) -> Option<&str> {
        NAMES
            .iter()
            .find_map(|key| match self.values(key).first()? {
                Value::Template(template) => Some(template.printed.as_str()),
                other => other.written(),
            })
    }

    /// Whether the order of the values under this key means something.
    pub(super) fn is_ordered(&self, key: &str) -> bool {
        match key {
            // A dataset's value lists follow its variables, but a form's sections have an order of
            // their own.
            "slices" => self.text("type") != Some("Table"),
            "ItemGroupRef" => self.values("slices").is_empty(),
            "ItemRef" | "WhereClauseRef" | "DocumentRef" | "PDFPageRef" => false,
            _ => {
                ORDERED.contains(&key)
                    || key.starts_with(char::is_uppercase) && key.ends_with("Ref")
            }
        }
    }
}
