//! Says what is wrong with an element's children: which are unknown, missing, too many, or out of
//! order.

use indexmap::IndexSet;
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::check::Checker;
use super::content::{Automaton, Edit};
use super::{Declaration, Problem};
use crate::base::wording::{alternatives, quoted};

impl Checker<'_> {
    pub(super) fn children(
        &mut self,
        parent: Node<'_, '_>,
        owner: &str,
        declaration: &Declaration,
    ) {
        let model = declaration.children.as_ref().map(|model| model.automaton());
        let allowed = || model.into_iter().flat_map(Automaton::names);
        let (mut nodes, mut names) = (Vec::new(), Vec::new());
        for child in parent.children().filter(Node::is_element) {
            let Some(name) = self.element_name(child) else {
                continue;
            };
            if let Some(known) = allowed().find(|known| *known == name) {
                self.element(child, known);
                nodes.push(child);
                names.push(known);
            } else if !declaration.open {
                let text = format!("{owner} takes no element {}", quoted(&name));
                let hint = self.hint(&name, allowed());
                self.add(Problem::Misplaced, child.range().start, text, hint);
            }
        }
        let Some(model) = model else {
            return;
        };
        let edits = model.edits(&names);
        if edits.is_empty() {
            return;
        }
        let present: IndexSet<_> = names.iter().copied().collect();
        let removed = |edit: &Edit<'_>| match edit {
            Edit::Remove(index) => Some(names[*index]),
            Edit::Insert(_) => None,
        };
        let moved: IndexSet<_> = edits.iter().filter_map(removed).collect();
        let mut counts = FxHashMap::<&str, usize>::default();
        names
            .iter()
            .for_each(|name| *counts.entry(name).or_default() += 1);
        let mut reported = None;
        for edit in edits {
            let (index, name) = match edit {
                // It stands elsewhere, and is reported there.
                Edit::Insert(name) if moved.contains(name) => continue,
                Edit::Insert(name) => {
                    self.add_missing(parent, name.to_owned(), lack(model, owner, name, &present));
                    continue;
                }
                Edit::Remove(index) => (index, names[index]),
            };
            // A run of like elements in the wrong place is one fault.
            if reported.replace((index + 1, name)) != Some((index, name)) {
                let (problem, text) = surplus(model, owner, name, &present, counts[name]);
                self.add(problem, nodes[index].range().start, text, None);
            }
        }
    }
}

fn lack(model: &Automaton, owner: &str, name: &str, present: &IndexSet<&str>) -> String {
    let choices = model
        .names()
        .filter(|other| *other == name || exclude(model, name, other));
    let choices: IndexSet<_> = choices.filter(|_| !present.contains(name)).collect();
    match choices.len() {
        0 => format!("{owner} lacks a further element {name}"),
        _ => format!("{owner} lacks the element {}", alternatives(choices)),
    }
}

/// Whether an element can hold only one of the two.
fn exclude(model: &Automaton, first: &str, other: &str) -> bool {
    first != other && !model.can_follow(first, other) && !model.can_follow(other, first)
}

fn surplus(
    model: &Automaton,
    owner: &str,
    name: &str,
    present: &IndexSet<&str>,
    count: usize,
) -> (Problem, String) {
    if let Some(rival) = present.iter().find(|other| exclude(model, name, other)) {
        return (
            Problem::Misplaced,
            format!("{owner} takes {rival} or {name}, and has both"),
        );
    }
    if !model.can_follow(name, name) && count > 1 {
        return (Problem::TooMany, format!("{owner} takes only one {name}"));
    }
    let order: IndexSet<_> = model
        .names()
        .filter(|name| present.contains(name))
        .collect();
    let order = Vec::from_iter(order).join(", ");
    (
        Problem::Misplaced,
        format!("{name} is out of place in {owner}, whose order is {order}"),
    )
}
