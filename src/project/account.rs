//! What a projection carried, what it left, and what its reader should check.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::base::wording::{quoted, shortened};
use crate::model::Schema;
use crate::rdf::graph::{Graph, TermId};
use crate::standards::node::Node;

/// How many of the things that a note is about it names.
const NAMED: usize = 4;

pub(super) struct Account<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    carried: FxHashSet<TermId>,
    /// Each with what it is about.
    notes: IndexMap<String, IndexSet<String>>,
}

impl<'a> Account<'a> {
    pub(super) fn new(schema: &'a Schema, graph: &'a Graph) -> Self {
        Self {
            schema,
            graph,
            carried: FxHashSet::default(),
            notes: IndexMap::new(),
        }
    }

    /// Records that something of an object is in the projection.
    pub(super) fn carry(&mut self, node: Node<'a>) -> Node<'a> {
        self.carried.insert(node.id);
        node
    }

    pub(super) fn carry_all(&mut self, nodes: impl IntoIterator<Item = Node<'a>>) {
        self.carried.extend(nodes.into_iter().map(|node| node.id));
    }

    /// Whether an object has this class, or one that inherits from it.
    pub(super) fn is(&self, node: Node<'_>, class: &str) -> bool {
        let own = self.schema.class_of(self.graph, node.id);
        own.is_some_and(|own| self.schema.is_a(own, class))
    }

    /// The objects of a class at the end of a path. It notes each reference that leads to anything
    /// else.
    pub(super) fn objects(&mut self, owner: Node<'a>, path: &str, class: &str) -> Vec<Node<'a>> {
        let (fitting, others): (Vec<_>, Vec<_>) = owner
            .at(path)
            .into_iter()
            .partition(|node| self.is(*node, class));
        for other in others {
            let name = if other.is_literal() {
                other.as_str().to_owned()
            } else {
                other.called()
            };
            self.note_on(
                &format!("what should be a {class}, and is not, is left out"),
                &name,
            );
        }
        fitting
    }

    pub(super) fn object(&mut self, owner: Node<'a>, path: &str, class: &str) -> Option<Node<'a>> {
        self.objects(owner, path, class).first().copied()
    }

    pub(super) fn note(&mut self, text: &str) {
        self.notes.entry(text.to_owned()).or_default();
    }

    pub(super) fn note_on(&mut self, text: &str, subject: &str) {
        self.notes
            .entry(text.to_owned())
            .or_default()
            .insert(subject.to_owned());
    }

    pub(super) fn lines(&self, study: &str) -> Vec<String> {
        let mut counts = BTreeMap::<_, [usize; 2]>::new();
        let document = Node::document(self.graph).map(|document| document.id);
        for &node in self
            .graph
            .subjects()
            .iter()
            .filter(|node| Some(**node) != document)
        {
            if let Some(class) = self.schema.class_of(self.graph, node) {
                counts.entry(&self.schema[class].name).or_default()
                    [usize::from(!self.carried.contains(&node))] += 1;
            }
        }
        let line = |(side, verb): (usize, &str)| {
            let own = counts.iter().filter(|(_, counts)| counts[side] > 0);
            let own: Vec<_> = own
                .map(|(class, counts)| format!("{} {class}", counts[side]))
                .collect();
            format!(
                "{study}: {verb} {}",
                if own.is_empty() {
                    "nothing".to_owned()
                } else {
                    own.join(", ")
                }
            )
        };
        let note = |(text, subjects): (&String, &IndexSet<String>)| {
            let named: Vec<_> = subjects
                .iter()
                .take(NAMED)
                .map(|one| quoted(&shortened(one, 40)))
                .collect();
            match subjects.len() {
                0 => format!("note: {text}"),
                1..=NAMED => format!("note: {text}: {}", named.join(", ")),
                count => format!(
                    "note: {text}: {} and {} more",
                    named.join(", "),
                    count - NAMED
                ),
            }
        };
        ["carried", "left"]
            .into_iter()
            .enumerate()
            .map(line)
            .chain(self.notes.iter().map(note))
            .collect()
    }
}
