//! Hashes of what nodes say, by which those of two studies are paired.

use std::cell::OnceCell;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashSet;

use super::tree::{NodeId, Tree, Value};

/// How many links are followed: from a variable to its where clause, on to the condition, and on to
/// a variable.
const LINKS_FOLLOWED: usize = 3;
const MOST_REFINEMENTS: usize = 32;

/// Each list has a hash for each node.
pub(super) struct Digests<'a> {
    pub(super) tree: &'a Tree,
    /// Of the node and all that it holds, without links.
    pub(super) content: Vec<u64>,
    /// Of the same, and of what the links lead to.
    pub(super) with_links: Vec<u64>,
    /// For each node, a digest of the nodes that use it, or 0 if no node does.
    pub(super) users: Vec<u64>,
    /// For each node, the digest that stands for the node as the target of a link: of its name and
    /// its owner's name, or else of its whole content.
    identity: Vec<u64>,
    roles: OnceCell<Vec<u64>>,
}

/// A collision could hide a difference, so this is a strong hash. The hash has no random key.
fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn in_any_order(hashes: impl Iterator<Item = u64>) -> u64 {
    hashes.fold(0, u64::wrapping_add)
}

impl<'a> Digests<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        let zeros = vec![0; tree.nodes.len()];
        let mut content = zeros.clone();
        for &node in &tree.bottom_up {
            let parts = tree[node]
                .all_values()
                .filter_map(|(key, value)| match value {
                    Value::Text(text) => Some(hash((key, text))),
                    Value::Template(template) => Some(hash((key, &template.skeleton))),
                    Value::Child(child) => Some(hash((key, content[*child]))),
                    Value::Link(_) | Value::Mention { .. } => None,
                });
            content[node] = hash((&tree[node].class, in_any_order(parts)));
        }
        // The name of what holds a whole study says nothing of a part, and changes with each version.
        let is_part =
            |node: &NodeId| tree[*node].parent != Some(0) && tree[*node].class != "StudyVersion";
        let owner_name = |node: NodeId| {
            tree[node]
                .parent
                .filter(is_part)
                .and_then(|owner| tree[owner].name())
        };
        let names: Vec<_> = (0..zeros.len())
            .map(|node| Some(hash((tree[node].name()?, owner_name(node)))))
            .collect();
        let (mut with_links, mut users, mut identity) = (content.clone(), zeros, Vec::new());
        for _ in 0..LINKS_FOLLOWED {
            identity = names
                .iter()
                .zip(&with_links)
                .map(|(name, digest)| name.unwrap_or(*digest))
                .collect();
            with_links = folded(tree, &content, &identity);
            let user = |referrer: &NodeId| {
                let named = tree
                    .lineage(*referrer)
                    .take(2)
                    .find(|node| names[*node].is_some() && is_part(node));
                hash((
                    named.map(|node| (names[node], tree[node].text("description"))),
                    users[*referrer],
                ))
            };
            users = tree
                .nodes
                .iter()
                .map(|node| in_any_order(node.referrers.iter().map(user)))
                .collect();
        }
        Self {
            tree,
            content,
            with_links,
            users,
            identity,
            roles: OnceCell::new(),
        }
    }

    /// Of the names alone of the nodes that use a node, so that it outlasts a change to those nodes.
    pub(super) fn user_names(&self, node: NodeId) -> u64 {
        in_any_order(
            self.tree[node]
                .referrers
                .iter()
                .map(|user| hash(self.tree[*user].name())),
        )
    }

    /// A hash of each of the node's values, in order of size.
    pub(super) fn features(&self, node: NodeId) -> Vec<u64> {
        let feature = |(key, value): (&str, &Value)| hash((key, self.of_value(value)));
        let mut features: Vec<_> = self.tree[node].all_values().map(feature).collect();
        features.sort_unstable();
        features.dedup();
        features
    }

    pub(super) fn of_value(&self, value: &Value) -> u64 {
        match value {
            Value::Text(text) => hash(text),
            Value::Template(template) => hash(&template.skeleton),
            Value::Child(child) => self.content[*child],
            Value::Link(target) | Value::Mention { target, .. } => self.identity[*target],
        }
    }

    /// Equal for two nodes of this study only if nothing but their ids tells the two apart: they
    /// have the same content, stand in the same list, and link to nodes that are alike in the same
    /// way.
    pub(super) fn role(&self, node: NodeId) -> u64 {
        self.roles.get_or_init(|| self.refined_roles())[node]
    }

    fn refined_roles(&self) -> Vec<u64> {
        let tree = self.tree;
        let mut lists = vec![""; tree.nodes.len()];
        for (owner, node) in tree.nodes.iter().enumerate() {
            for (key, value) in node.all_values() {
                if let Value::Child(child) = *value
                    && tree[child].parent == Some(owner)
                {
                    lists[child] = key;
                }
            }
        }
        let mut roles = Vec::new();
        for (index, node) in tree.nodes.iter().enumerate() {
            let ordered = node.all_values().filter(|(key, _)| node.is_ordered(key));
            let order = Vec::from_iter(ordered.map(|(_, value)| self.of_value(value)));
            roles.push(hash((
                self.content[index],
                node.ordinal,
                lists[index],
                order,
            )));
        }
        let count = |roles: &[u64]| roles.iter().collect::<FxHashSet<_>>().len();
        for _ in 0..MOST_REFINEMENTS {
            let placed =
                |node: NodeId| hash((roles[node], tree[node].parent.map(|parent| roles[parent])));
            let refined = folded(tree, &Vec::from_iter((0..roles.len()).map(placed)), &roles);
            if count(&refined) == count(&roles) {
                return refined;
            }
            roles = refined;
        }
        (0..roles.len() as u64).collect()
    }
}

/// For each node, a hash of its entry in `contents`, of its children's hashes, and of the entries
/// in `linked` of the nodes that it links to.
fn folded(tree: &Tree, contents: &[u64], linked: &[u64]) -> Vec<u64> {
    let mut folded = contents.to_vec();
    for &node in &tree.bottom_up {
        let parts = tree[node]
            .all_values()
            .filter(|(_, value)| !matches!(value, Value::Text(_)))
            .map(|(key, value)| {
                let targets = value
                    .targets()
                    .iter()
                    .fold(0, |earlier, target| hash((earlier, linked[*target])));
                hash((key, value.child().map(|child| folded[child]), targets))
            });
        folded[node] = hash((contents[node], in_any_order(parts)));
    }
    folded
}
