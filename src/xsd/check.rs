//! Goes through a document: each element's attributes and text, and the values that must be unique.

use compact_str::{CompactString, format_compact};
use roxmltree::{Attribute, Node};
use rustc_hash::FxHashSet;

use super::simple::{SimpleType, WHITE_SPACE};
use super::{Declaration, Fault, Problem, Unique, XmlSchema};
use crate::base::wording::{quoted, similar};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

pub(super) struct Checker<'a> {
    schema: &'a XmlSchema,
    is_extension: &'a dyn Fn(&str) -> bool,
    /// The root is in no namespace. That is one fault, and not one for each element.
    lacks_namespace: bool,
    ids: FxHashSet<String>,
    /// Where a repeat was reported, since two constraints may cover the same value.
    repeats: FxHashSet<usize>,
    pub(super) faults: Vec<Fault>,
}

impl XmlSchema {
    /// What the schema rejects. Elements and attributes of a namespace that the schema lacks are
    /// passed over, if `is_extension` says so.
    pub(crate) fn check(
        &self,
        root: Node<'_, '_>,
        is_extension: &dyn Fn(&str) -> bool,
    ) -> Vec<Fault> {
        let mut checker = Checker {
            schema: self,
            is_extension,
            lacks_namespace: root.tag_name().namespace().is_none_or(str::is_empty),
            ids: FxHashSet::default(),
            repeats: FxHashSet::default(),
            faults: Vec::new(),
        };
        let name = checker.element_name(root).unwrap_or_default();
        let expected = self.namespaces.get("").map_or("", String::as_str);
        if checker.lacks_namespace {
            let hint = Some(format!("add xmlns=\"{expected}\""));
            checker.add(
                Problem::Misplaced,
                root.range().start,
                format!("{name} is in no namespace"),
                hint,
            );
        }
        if self.elements.contains_key(&*name) {
            checker.element(root, &name);
        } else {
            let text = format!("the schema has no element {}", quoted(&name));
            let hint = checker.hint(&name, self.elements.keys().map(String::as_str));
            checker.add(Problem::Misplaced, root.range().start, text, hint);
        }
        checker.faults
    }
}

fn local(name: &str) -> &str {
    name.rsplit([':', '}']).next().unwrap_or(name)
}

impl<'a> Checker<'a> {
    pub(super) fn add(
        &mut self,
        problem: Problem,
        offset: usize,
        text: String,
        hint: Option<String>,
    ) {
        self.faults
            .push(Fault::new(problem, offset, text).with_hint(hint));
    }

    pub(super) fn add_missing(&mut self, owner: Node<'_, '_>, missing: String, text: String) {
        self.faults.push(Fault {
            missing: Some(missing),
            ..Fault::new(Problem::Missing, owner.range().start, text)
        });
    }

    /// A name as the schema's table writes it, or `None` for the name of an extension.
    fn name(&self, namespace: &str, local: &str) -> Option<CompactString> {
        let mut namespaces = self.schema.namespaces.iter();
        match namespaces.find(|(_, known)| *known == namespace) {
            Some((prefix, _)) if prefix.is_empty() => Some(local.into()),
            Some((prefix, _)) => Some(format_compact!("{prefix}:{local}")),
            None if namespace.is_empty() && self.lacks_namespace => Some(local.into()),
            None if !namespace.is_empty() && (self.is_extension)(namespace) => None,
            None => Some(format_compact!("{{{namespace}}}{local}")),
        }
    }

    pub(super) fn element_name(&self, element: Node<'_, '_>) -> Option<CompactString> {
        let name = element.tag_name();
        self.name(name.namespace().unwrap_or_default(), name.name())
    }

    fn attribute_name(&self, attribute: &Attribute<'_, '_>) -> Option<CompactString> {
        let local = attribute.name();
        match attribute.namespace() {
            None => Some(local.into()),
            Some(SCHEMA_INSTANCE) => (local == "nil").then(|| "xsi:nil".into()),
            // An attribute without a prefix is in no namespace, and so is another attribute.
            Some(namespace) => self.name(namespace, local).map(|name| match name == local {
                true => format_compact!("{{{namespace}}}{local}"),
                false => name,
            }),
        }
    }

    /// The name that may be meant, which may differ in its namespace too.
    pub(super) fn hint<'n>(
        &self,
        written: &str,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Option<String> {
        let best = *similar(local(written), names.clone().map(local)).first()?;
        let meant = names.filter(|name| local(name) == best).min()?;
        let prefix = meant.split_once(':').map_or("", |(prefix, _)| prefix);
        let namespace = self
            .schema
            .namespaces
            .get(prefix)
            .filter(|_| written.starts_with('{') && !prefix.is_empty());
        let namespace = namespace.map(|namespace| format!(", in the namespace {namespace}"));
        Some(format!(
            "did you mean {}{}?",
            quoted(meant),
            namespace.unwrap_or_default()
        ))
    }

    pub(super) fn element(&mut self, element: Node<'_, '_>, name: &str) {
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

    fn attribute_type(&self, declaration: &Declaration, name: &str) -> Option<&'a SimpleType> {
        self.schema.types.get(declaration.attributes.get(name)?)
    }

    fn attributes(&mut self, element: Node<'_, '_>, owner: &str, declaration: &Declaration) {
        let mut missing: Vec<_> = declaration.required.iter().collect();
        for attribute in element.attributes() {
            let Some(name) = self.attribute_name(&attribute) else {
                continue;
            };
            missing.retain(|required| **required != name);
            let (offset, value) = (attribute.range().start, attribute.value());
            match self.attribute_type(declaration, &name) {
                Some(simple) if !simple.admits(value) => {
                    self.add_misfit(offset, &format!("{name} of {owner}"), simple, value);
                }
                Some(simple) => {
                    if simple.is_id() && !self.ids.insert(value.trim().to_owned()) {
                        let text = format!(
                            "the {name} {} of {owner} stands earlier in the file too",
                            quoted(value)
                        );
                        self.add(Problem::Repeated, offset, text, None);
                    }
                }
                // An element without a type takes anything.
                None if declaration.open && declaration.children.is_none() => {}
                None => {
                    let hint = self.hint(&name, declaration.attributes.keys().map(String::as_str));
                    let text = format!("{owner} takes no attribute {}", quoted(&name));
                    self.add(Problem::UnknownAttribute, offset, text, hint);
                }
            }
        }
        for name in missing {
            self.add_missing(
                element,
                format!("@{name}"),
                format!("{owner} lacks the attribute {name}"),
            );
        }
    }

    fn add_misfit(&mut self, offset: usize, what: &str, simple: &SimpleType, value: &str) {
        let text = format!(
            "{what} takes {}, found {}",
            simple.in_words(),
            quoted(value)
        );
        self.faults.push(Fault {
            misfit: Some((what.to_owned(), value.to_owned())),
            ..Fault::new(Problem::Value, offset, text).with_hint(simple.hint(value))
        });
    }

    fn text(&mut self, element: Node<'_, '_>, name: &str, declaration: &Declaration) {
        let offset = element.range().start;
        let mut runs = element
            .children()
            .filter(Node::is_text)
            .filter_map(|run| run.text());
        if let Some(simple) = declaration
            .text
            .as_ref()
            .and_then(|name| self.schema.types.get(name))
        {
            let text: String = runs.collect();
            if !simple.admits(&text) {
                self.add_misfit(offset, name, simple, &text);
            }
        } else if !declaration.mixed {
            // White space may stand between children, even those of an extension.
            let may_have_space =
                declaration.children.is_some() || element.first_element_child().is_some();
            let stray =
                runs.find(|run| !may_have_space || !run.trim_matches(WHITE_SPACE).is_empty());
            if let Some(stray) = stray.map(|run| run.trim_matches(WHITE_SPACE)) {
                let found = if stray.is_empty() {
                    "white space".to_owned()
                } else {
                    quoted(stray)
                };
                self.add(
                    Problem::Value,
                    offset,
                    format!("{name} takes no text, found {found}"),
                    None,
                );
            }
        }
    }

    fn unique(&mut self, owner: Node<'_, '_>, owner_name: &str, constraint: &Unique) {
        let mut among = vec![(owner, CompactString::default())];
        for step in &constraint.among {
            let children = among.iter().flat_map(|(parent, _)| parent.children());
            among = children
                .filter(|child| {
                    child.is_element() && (step == "*" || child.tag_name().name() == local(step))
                })
                .filter_map(|child| Some((child, self.element_name(child)?)))
                .filter(|(_, name)| step == "*" || name == step)
                .collect();
        }
        if among.len() < 2 {
            return;
        }
        let mut seen = FxHashSet::default();
        for (element, name) in among {
            let field = |wanted: &String| {
                let mut attributes = element.attributes();
                let attribute = attributes.find(|attribute| {
                    self.attribute_name(attribute)
                        .is_some_and(|name| name == wanted)
                })?;
                let simple = self.attribute_type(self.schema.elements.get(&*name)?, wanted)?;
                Some((simple.key(attribute.value())?, attribute))
            };
            let Some((key, attributes)): Option<(Vec<_>, Vec<_>)> =
                constraint.by.iter().map(field).collect()
            else {
                continue;
            };
            let offset = attributes.first().map_or(0, |first| first.range().start);
            if !seen.insert(key) && self.repeats.insert(offset) {
                let values: Vec<_> = constraint
                    .by
                    .iter()
                    .zip(&attributes)
                    .map(|(field, attribute)| format!("{field} {}", quoted(attribute.value())))
                    .collect();
                let text = format!(
                    "{name} repeats the {} within its {owner_name}",
                    values.join(" and ")
                );
                self.add(Problem::Repeated, offset, text, None);
            }
        }
    }
}
