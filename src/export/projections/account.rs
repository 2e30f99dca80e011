//! What a projection carried, what it left, and what its reader should check.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::base::{joined, quoted, shortened};
use crate::model::Node;
use crate::rdf::TermId;

/// How many of the things that a note is about it names.
const NAMED: usize = 4;

#[derive(Default)]
pub(super) struct Account {
    pub(super) carried: FxHashSet<TermId>,
    /// The text of each note, with the things that the note is about.
    notes: IndexMap<String, IndexSet<String>>,
}

impl Account {
    /// Records that the projection has something that stands for this object.
    pub(super) fn carry<'a>(&mut self, node: Node<'a>) -> Node<'a> {
        self.carried.insert(node.id);
        node
    }

    pub(super) fn carry_all<'a>(&mut self, nodes: impl IntoIterator<Item = Node<'a>>) {
        self.carried.extend(nodes.into_iter().map(|node| node.id));
    }

    /// The objects of a class at the end of a path. Each reference that leads to anything else gets
    /// a note.
    pub(super) fn objects<'a>(
        &mut self,
        owner: Node<'a>,
        path: &str,
        class: &str,
    ) -> Vec<Node<'a>> {
        let mut objects = owner.at(path);
        for other in objects.extract_if(.., |node| !node.is_a(class)) {
            let note = format!("what should be a {class}, and is not, is left out");
            if other.is_literal() {
                self.note_on(&note, other.as_str());
            } else {
                self.note_about(&note, other);
            }
        }
        objects
    }

    pub(super) fn object<'a>(
        &mut self,
        owner: Node<'a>,
        path: &str,
        class: &str,
    ) -> Option<Node<'a>> {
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

    /// A note that names the object by its label.
    pub(super) fn note_about(&mut self, text: &str, node: Node<'_>) {
        self.note_on(text, &node.called());
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        self.notes.iter().map(|(text, subjects)| {
            let named = subjects
                .iter()
                .take(NAMED)
                .map(|subject| quoted(&shortened(subject, 40)));
            let named = joined(named, ", ");
            match subjects.len() {
                0 => format!("note: {text}"),
                1..=NAMED => format!("note: {text}: {named}"),
                count => format!("note: {text}: {named} and {} more", count - NAMED),
            }
        })
    }
}
