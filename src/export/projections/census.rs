//! Counts every object and value of a study against what a projection read and wrote, so that nothing
//! is left out in silence. No projection has to say what it leaves.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::account::Account;
use crate::base::{Severity, joined};
use crate::model::{Class, Node};
use crate::rdf::iri::XML_NAMESPACES;
use crate::rdf::{KEY, Statement, TG, TermId, property_key, split_name, tg};
use crate::validate::Finding;

/// A projection that reads one of our derived properties has thereby read these attributes.
const DERIVED_FROM: [(NamedNodeRef<'static>, &[&str]); 5] = [
    (tg::PLAIN_TEXT, &["text", "dictionaryId"]),
    (tg::ORDINAL, &["nextId", "previousId", "defaultConditionId"]),
    (tg::CONCEPT, &["code", "codeSystem"]),
    (tg::DATA_TYPE, &["dataType", "DataType"]),
    (
        tg::ASSESSES,
        &["biomedicalConceptIds", "bcCategoryIds", "bcSurrogateIds"],
    ),
];

/// The texts that a projection's output has, each without its white space and its escapes.
#[derive(Default)]
pub(super) struct Written(FxHashSet<String>);

fn bare(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c == '\\', "")
}

impl Written {
    pub(super) fn add(&mut self, text: &str) {
        self.0.insert(bare(text));
    }

    pub(super) fn add_json(&mut self, value: &serde_json::Value) {
        use serde_json::Value::{Array, Object, String};
        match value {
            Array(items) => items.iter().for_each(|item| self.add_json(item)),
            Object(members) => members.values().for_each(|member| self.add_json(member)),
            String(text) => self.add(text),
            scalar => self.add(&scalar.to_string()),
        }
    }
}

/// What became of something in the study. Each starts a line of the account.
const CARRIED: &str = "carried";
const LEFT: &str = "left";
const VALUE_LEFT: &str = "of the carried objects, left";
const VALUE_RESTATED: &str = "of the carried objects, read but did not copy";

pub(super) struct Census<'c, 'a> {
    pub(super) document: Node<'a>,
    pub(super) account: &'c Account,
    pub(super) written: &'c Written,
}

impl<'a> Census<'_, 'a> {
    /// The account's first lines: the objects that were carried and left, by class, and then the values
    /// of the carried objects that the output lacks or has in another form, by attribute.
    pub(super) fn lines(&self, study: &str) -> Vec<String> {
        let graph = self.document.graph;
        let nodes = || {
            self.document
                .study_nodes()
                .filter(|node| *node != self.document)
        };
        // What an element has beyond the model belongs to the element's object.
        let mut owners = FxHashMap::default();
        for owner in nodes() {
            owners.extend(graph.objects(owner.id, tg::XML).map(|rest| (rest, owner)));
        }
        let mut counts = FxHashMap::<_, BTreeMap<String, usize>>::default();
        let mut count = |fate, name| *counts.entry(fate).or_default().entry(name).or_default() += 1;
        for node in nodes() {
            let owner = owners.get(&node.id).copied().unwrap_or(node);
            let Some(class) = class_name(owner) else {
                continue;
            };
            let is_carried = self.is_carried(owner);
            if owner == node {
                count(if is_carried { CARRIED } else { LEFT }, class.to_owned());
            }
            if !is_carried {
                continue;
            }
            for statement in graph.about(node.id) {
                if let Some((fate, attribute)) = self.missing(node, statement) {
                    count(fate, format!("{class}.{attribute}"));
                }
            }
        }
        let mut lines = Vec::new();
        for fate in [CARRIED, LEFT, VALUE_LEFT, VALUE_RESTATED] {
            if let Some(counts) = counts.get(fate) {
                let parts = counts.iter().map(|(name, count)| format!("{count} {name}"));
                lines.push(format!("{study}: {fate} {}", joined(parts, ", ")));
            } else if [CARRIED, LEFT].contains(&fate) {
                lines.push(format!("{study}: {fate} nothing"));
            }
        }
        lines
    }

    /// A projection says which of the model's objects it carries. An XML element beyond the model
    /// counts as carried if any of its attributes was read.
    fn is_carried(&self, node: Node<'a>) -> bool {
        let is_read = |statement: &Statement| node.was_read(statement.predicate);
        self.account.carried.contains(&node.id)
            || model_class(node).is_none() && node.graph.about(node.id).iter().any(is_read)
    }

    /// The fate and the attribute of a value that the output does not have as the source has it.
    fn missing(&self, node: Node<'a>, statement: &Statement) -> Option<(&'static str, String)> {
        let (graph, value) = (node.graph, node.with_id(statement.object));
        let property = graph.text(statement.predicate);
        let slot = model_class(node).and_then(|class| class.slot_with_iri(property));
        let name = match slot {
            Some(slot) if slot.is_identifier => return None,
            Some(slot) => slot.name.clone(),
            None if property.starts_with(KEY) => property_key(property)?,
            None if property == tg::TEXT.as_str() || property == tg::MARKUP.as_str() => {
                "text".to_owned()
            }
            None if is_bookkeeping(property) => return None,
            None => split_name(property).1.to_owned(),
        };
        let is_read = self.was_read(node, statement.predicate, &name);
        if !value.is_literal() {
            // An object that stands inside this object is counted by itself.
            let is_reference = slot.map_or(name.ends_with("ID"), |slot| !slot.inlined);
            return (is_reference && !is_read).then_some((VALUE_LEFT, name));
        }
        let text = bare(value.as_str());
        // A short value such as `1` or `true` may be in the output by chance.
        let is_copied = self.written.0.contains(&text) && (is_read || text.len() > "false".len());
        let fate = if is_read { VALUE_RESTATED } else { VALUE_LEFT };
        (!text.is_empty() && !is_copied).then_some((fate, name))
    }

    fn was_read(&self, node: Node<'a>, property: TermId, name: &str) -> bool {
        let through = |(derived, names): &(NamedNodeRef<'_>, &[&str])| {
            names.contains(&name)
                && node
                    .graph
                    .id(*derived)
                    .is_some_and(|derived| node.was_read(derived))
        };
        node.was_read(property) || DERIVED_FROM.iter().any(through)
    }

    /// A note that names the rules which the source breaks in something that the projection used.
    pub(super) fn findings_note(&self, findings: &[Finding]) -> Option<String> {
        let mut rules = BTreeSet::new();
        for finding in findings {
            if finding.severity == Severity::Violation && self.is_used(finding) {
                rules.insert(finding.rule.as_str());
            }
        }
        let rules = joined(rules, ", ");
        (!rules.is_empty())
            .then(|| format!("note: validation finds violations in what was carried: {rules}"))
    }

    /// Whether the finding is about a carried object, and not about a value that was left unread.
    fn is_used(&self, finding: &Finding) -> bool {
        let graph = self.document.graph;
        let Some(id) = graph.id(&finding.outcome.focus) else {
            return false;
        };
        let node = self.document.with_id(id);
        if let Some(property) = finding.outcome.property().and_then(|iri| graph.id(iri))
            && graph
                .about(id)
                .iter()
                .any(|said| said.predicate == property)
            && !self.was_read(node, property, split_name(graph.text(property)).1)
        {
            return false;
        }
        self.is_carried(node)
    }
}

fn model_class(node: Node<'_>) -> Option<&Class> {
    Some(&node.schema[node.schema.class_of(node.graph, node.id)?])
}

/// The node's class, or the name of its XML element. The nodes that conversion adds have neither.
fn class_name(node: Node<'_>) -> Option<&str> {
    if let Some(class) = model_class(node) {
        return Some(&class.name);
    }
    let element = node
        .graph
        .types(node.id)
        .find(|class| !is_bookkeeping(class))?;
    Some(split_name(element).1)
}

fn is_bookkeeping(iri: &str) -> bool {
    let added = [
        "http://www.w3.org/1999/02/",
        "http://www.w3.org/2000/01/",
        "http://www.w3.org/ns/prov#",
        "http://purl.org/dc/terms/",
    ];
    iri.starts_with(TG) && !iri.starts_with(XML_NAMESPACES)
        || added.iter().any(|start| iri.starts_with(start))
}
