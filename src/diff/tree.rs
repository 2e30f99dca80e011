//! A study as the tree that its file was, with ids taken out: what a person would compare.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use oxigraph::model::vocab::rdf;
use regex::Regex;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Study;
use crate::graph::{Graph, TermId, term_language};
use crate::iri::{property_key, split_name};
use crate::model::{Schema, Slot};
use crate::vocabulary::{KEY, TG, tg};
use crate::wording::shortened;

/// Ids, and what only says an order, which is compared as a whole.
const IGNORED: [&str; 8] = ["id", "OID", "fileOID", "studyOID", "nextId", "previousId", "OrderNumber", "KeySequence"];
/// What a person knows a thing by, best first.
const NAMES: [&str; 10] = [
    "name",
    "codedValue",
    "abbreviatedText",
    "tag",
    "number",
    "versionIdentifier",
    "version",
    "Name",
    "studyIdentifier",
    "text",
];
/// Objects that are one value to a person.
const VALUES: [&str; 5] = ["Code", "AliasCode", "Quantity", "Range", "Coding"];
const DEEPEST: usize = 200;

/// A template names an object by its id.
static REF_ID: LazyLock<Option<Regex>> =
    LazyLock::new(|| Regex::new(r#"(<usdm:ref\b[^>]*?\sid\s*=\s*)["']([^"']*)["']"#).ok());

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Value {
    /// As written, and with the ids in it replaced by what they name.
    Text {
        written: String,
        meant: String,
    },
    Link(usize),
    Child(usize),
}

#[derive(Debug, Default)]
pub(super) struct Node {
    pub(super) class: String,
    pub(super) iri: String,
    pub(super) parent: Option<usize>,
    pub(super) attributes: Vec<(String, Vec<Value>)>,
    pub(super) ordinal: Option<usize>,
    /// Equal for equal content, whatever the ids.
    pub(super) content: u64,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    pub(super) nodes: Vec<Node>,
}

struct Builder<'a> {
    graph: &'a Graph,
    graph_iri: &'a str,
    schema: &'a Schema,
    index: FxHashMap<TermId, usize>,
    by_id: FxHashMap<&'a str, TermId>,
    /// The nodes that some other holds. One that is only referred to was written in place of a reference.
    held: FxHashSet<TermId>,
}

fn key(property: &str) -> Option<String> {
    match property.strip_prefix(TG) {
        Some(own @ ("root" | "xml" | "text" | "markup" | "item")) => Some(own.to_owned()),
        Some(_) if !property.starts_with(KEY) && !property.starts_with(crate::iri::XML_NAMESPACES) => None,
        _ if property == rdf::TYPE.as_str() || property.starts_with("http://www.w3.org/ns/prov#") => None,
        _ => property_key(property)
            .filter(|_| property.starts_with(KEY))
            .or_else(|| Some(split_name(property).1.to_owned())),
    }
}

impl Builder<'_> {
    fn slot(&self, node: TermId, property: TermId) -> Option<&Slot> {
        self.schema[self.schema.class_of(self.graph, node)?].slot_with_iri(self.graph.text(property))
    }

    fn name(&self, id: &str) -> String {
        let about = self.by_id.get(id).map(|node| self.graph.about(*node)).unwrap_or_default();
        let named = about.iter().find(|one| NAMES.contains(&split_name(self.graph.text(one.predicate)).1));
        named.map(|one| self.graph.text(one.object).to_owned()).unwrap_or_default()
    }

    fn value(&self, key: &str, slot: Option<&Slot>, object: TermId) -> Value {
        let text = self.graph.text(object);
        let is_reference =
            slot.is_some_and(|slot| !slot.inlined && !slot.classes.is_empty() && slot.translated.is_none());
        let names_id = slot.is_none() && ["OID", "Id", "Ids", "ID"].iter().any(|end| key.ends_with(end));
        let target = self.index.get(&object).or_else(|| self.index.get(self.by_id.get(text).filter(|_| names_id)?));
        match (target, self.graph.term(object)) {
            (Some(index), term) if term.is_literal() || is_reference && self.held.contains(&object) => {
                Value::Link(*index)
            }
            (Some(index), _) => Value::Child(*index),
            // An empty object is a node with nothing said about it.
            (None, term) if !term.is_literal() && text.starts_with(self.graph_iri) => {
                Value::Text { written: String::new(), meant: String::new() }
            }
            (None, term) => {
                let language = term_language(term);
                let written =
                    language.filter(|tag| *tag != "en").map_or_else(|| text.to_owned(), |tag| format!("{text} @{tag}"));
                let is_dangling = slot.is_some_and(|slot| is_reference && slot.ranges.len() == slot.classes.len());
                let meant = match REF_ID.as_ref() {
                    // An id may also stand where the model has no link.
                    _ if (slot.is_none() || is_reference || key.ends_with("ID")) && self.by_id.contains_key(text) => {
                        self.name(text)
                    }
                    _ if is_dangling => String::new(),
                    Some(pattern) => {
                        pattern.replace_all(&written, |found: &regex::Captures<'_>| self.name(&found[2])).into_owned()
                    }
                    None => written.clone(),
                };
                Value::Text { written, meant }
            }
        }
    }

    fn node(&self, subject: TermId) -> Node {
        let graph = self.graph;
        let mut node = Node {
            class: graph.types(subject).next().map_or("", |class| split_name(class).1).to_owned(),
            iri: graph.text(subject).to_owned(),
            ordinal: graph.object(subject, tg::ORDINAL).and_then(|ordinal| graph.text(ordinal).parse().ok()),
            ..Node::default()
        };
        for statement in graph.about(subject) {
            let Some(key) = key(graph.text(statement.predicate)).filter(|key| !IGNORED.contains(&key.as_str())) else {
                continue;
            };
            let value = self.value(&key, self.slot(subject, statement.predicate), statement.object);
            match node.attributes.iter_mut().find(|(known, _)| *known == key) {
                Some((_, values)) => values.push(value),
                None => node.attributes.push((key, vec![value])),
            }
        }
        node
    }
}

impl Tree {
    /// The document is node 0.
    pub(super) fn of(study: &Study) -> Self {
        let graph = &study.graph;
        let document = graph.id(&study.iri);
        let subjects: Vec<_> = document
            .into_iter()
            .chain(graph.subjects().iter().copied().filter(|node| Some(*node) != document))
            .collect();
        let index = subjects.iter().copied().zip(0..).collect();
        let mut builder = Builder {
            graph,
            graph_iri: study.graph_iri(),
            schema: &study.model.0,
            index,
            by_id: FxHashMap::default(),
            held: FxHashSet::default(),
        };
        for statement in graph.statements() {
            let slot = builder.slot(statement.subject, statement.predicate);
            let is_id = slot.map_or_else(
                || ["id", "OID"].contains(&split_name(graph.text(statement.predicate)).1),
                |slot| slot.is_identifier,
            );
            let holds = slot.is_some_and(|slot| slot.inlined);
            if is_id {
                builder.by_id.entry(graph.text(statement.object)).or_insert(statement.subject);
            } else if holds {
                builder.held.insert(statement.object);
            }
        }
        let mut tree = Self { nodes: subjects.into_iter().map(|subject| builder.node(subject)).collect() };
        tree.nodes.extend(tree.nodes.is_empty().then(Node::default));
        tree.settle(0, &mut vec![false; tree.nodes.len()], 0);
        tree
    }

    /// Finds parents and contents. A circle, or a descent too deep to follow, is cut by making a link of it.
    fn settle(&mut self, index: usize, open: &mut [bool], depth: usize) {
        open[index] = true;
        let mut attributes = std::mem::take(&mut self.nodes[index].attributes);
        for value in attributes.iter_mut().flat_map(|(_, values)| values) {
            match *value {
                Value::Child(child) if open[child] || depth == DEEPEST => *value = Value::Link(child),
                Value::Child(child) if self.nodes[child].parent.is_none() => {
                    self.nodes[child].parent = Some(index);
                    self.settle(child, open, depth + 1);
                }
                _ => {}
            }
        }
        // What is left of an XML element that only refers to another repeats the model's own list.
        for (_, values) in &mut attributes {
            values.retain(|value| !matches!(value, Value::Child(child) if self.nodes[*child].is_bare()));
        }
        attributes.retain(|(_, values)| !values.is_empty());
        self.nodes[index].attributes = attributes;
        let node = &self.nodes[index];
        let parts = node.attributes.iter().flat_map(|(key, values)| values.iter().map(move |value| (key, value)));
        let own = parts
            .filter(|(_, value)| !matches!(value, Value::Link(_)))
            .map(|(key, value)| FxBuildHasher.hash_one((key, self.digest(value))));
        self.nodes[index].content = own.fold(FxBuildHasher.hash_one(&node.class), u64::wrapping_add);
        open[index] = false;
    }

    pub(super) fn digest(&self, value: &Value) -> u64 {
        match value {
            Value::Text { meant, .. } => FxBuildHasher.hash_one(meant),
            Value::Child(index) => self.nodes[*index].content,
            Value::Link(index) => FxBuildHasher.hash_one(self.name(*index)),
        }
    }

    pub(super) fn name(&self, index: usize) -> Option<&str> {
        NAMES.iter().find_map(|key| self.nodes[index].text(key).filter(|text| !text.is_empty()))
    }

    /// A value in words.
    pub(super) fn show(&self, value: &Value) -> String {
        let (Value::Link(index) | Value::Child(index)) = value else {
            return if let Value::Text { written, .. } = value { written.clone() } else { String::new() };
        };
        let node = &self.nodes[*index];
        let part =
            |key| node.values(key).first().filter(|_| matches!(value, Value::Child(_))).map(|part| self.show(part));
        let words =
            |keys: &[&'static str], between| keys.iter().filter_map(|key| part(key)).collect::<Vec<_>>().join(between);
        match (node.class.as_str(), node.text("code"), node.text("decode")) {
            ("Code" | "Coding", Some(code), Some(decode)) => format!("{decode} ({code})"),
            ("Code" | "Coding", Some(code), _) => code.to_owned(),
            ("AliasCode" | "Quantity", ..) => words(&["standardCode", "value", "unit"], " "),
            ("Range", ..) => words(&["minValue", "maxValue", "unit"], " to "),
            _ => self.title(*index),
        }
    }

    /// A node's name, with its label if that says more. One without a name goes by what it links or by its type.
    pub(super) fn title(&self, index: usize) -> String {
        let node = &self.nodes[index];
        let label = node.text("label").filter(|label| !label.is_empty() && Some(*label) != self.name(index));
        let telling = |(key, values): &(String, Vec<Value>)| match values[..] {
            [Value::Link(target)] => self.name(target),
            _ => node.text(key).filter(|_| ["type", "comparator", "checkValues"].contains(&key.as_str())),
        };
        match (self.name(index), label) {
            (Some(name), Some(label)) => format!("{} ({})", shortened(name, 80), shortened(label, 80)),
            (Some(name), None) | (None, Some(name)) => shortened(name, 80),
            (None, None) => node.attributes.iter().filter_map(telling).collect::<Vec<_>>().join(" / "),
        }
    }
}

impl Node {
    pub(super) fn values(&self, key: &str) -> &[Value] {
        self.attributes.iter().find(|(known, _)| known == key).map_or(&[], |(_, values)| values)
    }

    fn text(&self, key: &str) -> Option<&str> {
        if let Some(Value::Text { written, .. }) = self.values(key).first() { Some(written) } else { None }
    }

    pub(super) fn is_value(&self) -> bool {
        VALUES.contains(&self.class.as_str())
    }

    fn is_bare(&self) -> bool {
        self.class.is_empty()
            && self.attributes.iter().flat_map(|(_, values)| values).all(|value| matches!(value, Value::Link(_)))
    }
}
