//! Goes through a document: each element's attributes, text and children, and the values that must be unique.

use compact_str::{CompactString, format_compact};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::content::{Automaton, Edit};
use super::simple::{SimpleType, WHITE_SPACE};
use super::{Declaration, Fault, Problem, Unique, XmlSchema};
use crate::base::{alternatives, distinct, joined, quoted, similar};
use crate::syntax::{Attribute, Element, Name, PlaceId, local_name};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

struct Checker<'a> {
    schema: &'a XmlSchema,
    is_extension: &'a dyn Fn(&str) -> bool,
    /// The root is in no namespace. That is one fault, and not one for each element.
    lacks_namespace: bool,
    ids: FxHashSet<String>,
    /// Where a repeat was reported, since two constraints may cover the same value.
    repeats: FxHashSet<PlaceId>,
    faults: Vec<Fault>,
}

impl XmlSchema {
    /// What the schema rejects. Elements and attributes of a namespace that the schema lacks are
    /// passed over, if `is_extension` says so.
    pub(crate) fn check(&self, root: &Element, is_extension: &dyn Fn(&str) -> bool) -> Vec<Fault> {
        let mut checker = Checker {
            schema: self,
            is_extension,
            lacks_namespace: root.name.lacks_namespace,
            ids: FxHashSet::default(),
            repeats: FxHashSet::default(),
            faults: Vec::new(),
        };
        let name = checker.name(&root.name).unwrap_or_default();
        if root.name.lacks_namespace {
            let hint = self
                .namespaces
                .get("")
                .map(|expected| format!("add xmlns=\"{expected}\""));
            let fault = Fault::new(
                Problem::Misplaced,
                root.place,
                format!("{name} is in no namespace"),
            );
            checker.faults.push(fault.with_hint(hint));
        }
        if !self.elements.contains_key(&*name) {
            let fault = Fault::quoting(
                Problem::Misplaced,
                root.place,
                "the schema has no element".to_owned(),
                &name,
                "",
            );
            checker.faults.push(
                fault.with_hint(checker.hint(&name, self.elements.keys().map(String::as_str))),
            );
        }
        checker.element(root, &name);
        checker.faults
    }
}

impl Checker<'_> {
    /// A name as the schema's table writes it, or `None` for the name of an extension.
    fn name(&self, name: &Name) -> Option<CompactString> {
        let (namespace, local) = (
            if name.lacks_namespace {
                ""
            } else {
                &name.namespace
            },
            &name.local,
        );
        let mut namespaces = self.schema.namespaces.iter();
        match namespaces.find(|(_, known)| *known == namespace) {
            Some((prefix, _)) if prefix.is_empty() => Some(local.into()),
            Some((prefix, _)) => Some(format_compact!("{prefix}:{local}")),
            None if namespace.is_empty() && self.lacks_namespace => Some(local.into()),
            None if !namespace.is_empty() && (self.is_extension)(namespace) => None,
            None => Some(format_compact!("{{{namespace}}}{local}")),
        }
    }

    fn attribute_name(&self, Attribute { name, .. }: &Attribute) -> Option<CompactString> {
        if !name.has_prefix() {
            return Some(name.local.as_str().into());
        }
        if name.namespace == SCHEMA_INSTANCE {
            return (name.local == "nil").then(|| "xsi:nil".into());
        }
        // An attribute without a prefix is in no namespace, and so is another attribute.
        match self.name(name)? {
            local if local == name.local => Some(format_compact!("{{{}}}{local}", name.namespace)),
            prefixed => Some(prefixed),
        }
    }

    /// The name that may be meant, which may differ in its namespace too.
    fn hint<'n>(
        &self,
        written: &str,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Option<String> {
        let best = *similar(local_name(written), names.clone().map(local_name)).first()?;
        let meant = names.filter(|name| local_name(name) == best).min()?;
        let mut hint = format!("did you mean {}", quoted(meant));
        if written.starts_with('{')
            && let Some((prefix, _)) = meant.split_once(':')
            && let Some(namespace) = self.schema.namespaces.get(prefix)
        {
            hint += &format!(", in the namespace {namespace}");
        }
        Some(hint + "?")
    }

    fn element(&mut self, element: &Element, name: &str) {
        let Some(declaration) = self.schema.elements.get(name) else {
            return;
        };
        self.attributes(element, name, declaration);
        self.text(element, name, declaration);
        self.children(element, name, declaration);
        for constraint in &declaration.unique {
            self.unique(element, name, constraint);
        }
    }

    fn attributes(&mut self, element: &Element, owner: &str, declaration: &Declaration) {
        let mut missing: Vec<_> = declaration.required.iter().collect();
        for attribute in &element.attributes {
            let Some(name) = self.attribute_name(attribute) else {
                continue;
            };
            missing.retain(|required| **required != name);
            let (place, value) = (attribute.place, attribute.value.as_str());
            match self.schema.attribute_type(owner, &name) {
                Some(simple) if !simple.admits(value) => {
                    self.add_misfit(place, format!("{name} of {owner}"), simple, value);
                }
                Some(simple) => {
                    if simple.is_id() && !self.ids.insert(value.trim().to_owned()) {
                        let after = format!(" of {owner} stands earlier in the file too");
                        let fault = Fault::quoting(
                            Problem::Repeated,
                            place,
                            format!("the {name}"),
                            value,
                            &after,
                        );
                        self.faults.push(fault.with_value(value));
                    }
                }
                // An element without a type takes anything.
                None if declaration.open && declaration.children.is_none() => {}
                None => {
                    let hint = self.hint(&name, declaration.attributes.keys().map(String::as_str));
                    let text = format!("{owner} takes no attribute");
                    self.faults.push(
                        Fault::quoting(Problem::UnknownAttribute, place, text, &name, "")
                            .with_hint(hint),
                    );
                }
            }
        }
        for name in missing {
            let text = format!("{owner} lacks the attribute {name}");
            self.faults
                .push(Fault::lack(element, &format!("@{name}"), text));
        }
    }

    fn add_misfit(&mut self, place: PlaceId, what: String, simple: &SimpleType, value: &str) {
        let text = format!(
            "{what} takes {}, found {}",
            simple.in_words(),
            quoted(value)
        );
        let fault = Fault::new(Problem::Value, place, text)
            .with_value(value)
            .with_hint(simple.hint(value));
        self.faults.push(Fault {
            misfit: Some(what),
            ..fault
        });
    }

    fn text(&mut self, element: &Element, name: &str, declaration: &Declaration) {
        let mut runs = element
            .runs
            .iter()
            .filter(|run| run.is_text())
            .map(|run| run.text.as_str());
        if let Some(simple) = declaration
            .text
            .as_ref()
            .and_then(|name| self.schema.types.get(name))
        {
            let text: String = runs.collect();
            if !simple.admits(&text) {
                self.add_misfit(element.place, name.to_owned(), simple, &text);
            }
        } else if !declaration.mixed {
            // White space may stand between children, even those of an extension.
            let may_have_space = declaration.children.is_some() || !element.children.is_empty();
            let stray =
                runs.find(|run| !may_have_space || !run.trim_matches(WHITE_SPACE).is_empty());
            let text = || format!("{name} takes no text, found");
            self.faults
                .extend(stray.map(|run| match run.trim_matches(WHITE_SPACE) {
                    "" => Fault::new(Problem::Value, element.place, text() + " white space"),
                    stray => Fault::quoting(Problem::Value, element.place, text(), stray, ""),
                }));
        }
    }

    fn unique(&mut self, owner: &Element, owner_name: &str, constraint: &Unique) {
        let mut among = vec![(owner, CompactString::default())];
        for step in &constraint.among {
            let children = among.iter().flat_map(|(parent, _)| &parent.children);
            among = children
                .filter(|child| step == "*" || child.name.local == local_name(step))
                .filter_map(|child| Some((child, self.name(&child.name)?)))
                .filter(|(_, name)| step == "*" || name == step)
                .collect();
        }
        if among.len() < 2 {
            return;
        }
        let mut seen = FxHashSet::default();
        for (element, name) in among {
            let field = |wanted: &String| {
                let mut attributes = element.attributes.iter();
                let attribute = attributes.find(|attribute| {
                    self.attribute_name(attribute)
                        .is_some_and(|name| name == wanted)
                })?;
                let simple = self.schema.attribute_type(&name, wanted)?;
                Some((simple.key(&attribute.value)?, attribute))
            };
            let Some((key, attributes)): Option<(Vec<_>, Vec<_>)> =
                constraint.by.iter().map(field).collect()
            else {
                continue;
            };
            if let Some(first) = attributes.first()
                && !seen.insert(key)
                && self.repeats.insert(first.place)
            {
                let mut after = String::new();
                for (field, attribute) in constraint.by.iter().zip(&attributes).skip(1) {
                    after += &format!(" and {field} {}", quoted(&attribute.value));
                }
                after += &format!(" within its {owner_name}");
                let before = format!("{name} repeats the {}", constraint.by[0]);
                let fault =
                    Fault::quoting(Problem::Repeated, first.place, before, &first.value, &after);
                self.faults.push(fault.with_value(&first.value));
            }
        }
    }

    fn children(&mut self, parent: &Element, owner: &str, declaration: &Declaration) {
        let (mut nodes, mut names) = (Vec::new(), Vec::new());
        for child in &parent.children {
            let Some(name) = self.name(&child.name) else {
                continue;
            };
            if let Some(known) = declaration.child_names().find(|known| *known == name) {
                self.element(child, known);
                nodes.push(child);
                names.push(known);
            } else if !declaration.open {
                let fault = Fault::quoting(
                    Problem::Misplaced,
                    child.place,
                    format!("{owner} takes no element"),
                    &name,
                    "",
                );
                self.faults
                    .push(fault.with_hint(self.hint(&name, declaration.child_names())));
            }
        }
        let Some(model) = &declaration.children else {
            return;
        };
        let edits = model.edits(&names);
        if edits.is_empty() {
            return;
        }
        let mut present = IndexMap::new();
        for name in &names {
            *present.entry(*name).or_default() += 1;
        }
        let mut moved = FxHashSet::default();
        for edit in &edits {
            if let Edit::Remove(index) = edit {
                moved.insert(names[*index]);
            }
        }

        let mut reported = None;
        for edit in edits {
            let (index, name) = match edit {
                // It stands elsewhere, and is reported there.
                Edit::Insert(name) if moved.contains(name) => continue,
                Edit::Insert(name) => {
                    self.faults.push(Fault::lack(
                        parent,
                        name,
                        lack(model, owner, name, &present),
                    ));
                    continue;
                }
                Edit::Remove(index) => (index, names[index]),
            };
            // A run of like elements in the wrong place is one fault.
            if reported.replace((index + 1, name)) != Some((index, name)) {
                let (problem, text) = surplus(model, owner, name, &present);
                self.faults
                    .push(Fault::new(problem, nodes[index].place, text));
            }
        }
    }
}

/// How many children an element has of each name.
type Counts<'a> = IndexMap<&'a str, usize>;

fn lack(model: &Automaton, owner: &str, name: &str, present: &Counts<'_>) -> String {
    if present.contains_key(name) {
        return format!("{owner} lacks a further element {name}");
    }
    let choices = distinct(
        model
            .names()
            .filter(|other| *other == name || exclude(model, name, other)),
    );
    format!("{owner} lacks the element {}", alternatives(choices))
}

/// Whether an element can hold only one of the two.
fn exclude(model: &Automaton, first: &str, other: &str) -> bool {
    first != other && !model.can_follow(first, other) && !model.can_follow(other, first)
}

fn surplus(model: &Automaton, owner: &str, name: &str, present: &Counts<'_>) -> (Problem, String) {
    if let Some(rival) = present.keys().find(|other| exclude(model, name, other)) {
        return (
            Problem::Misplaced,
            format!("{owner} takes {rival} or {name}, and has both"),
        );
    }
    if !model.can_follow(name, name) && present[name] > 1 {
        return (Problem::TooMany, format!("{owner} takes only one {name}"));
    }
    let order = joined(
        distinct(model.names().filter(|name| present.contains_key(name))),
        ", ",
    );
    (
        Problem::Misplaced,
        format!("{name} is out of place in {owner}, whose order is {order}"),
    )
}
