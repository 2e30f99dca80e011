//! From a study's graph to its tree.

use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;
use oxsdatatypes::Decimal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{NodeId, Template, Thing, Tree, Value};
use crate::convert::{Entry, entries};
use crate::enrich::usdm::templates::{Reference, Templates};
use crate::mappings::targets::equivalent_properties;
use crate::model::{Schema, Slot};
use crate::rdf::iri::XML_NAMESPACES;
use crate::rdf::{Graph, KEY, Statement, TG, TermId, property_key, split_name, term_language, tg};
use crate::study::Study;
use crate::syntax::markup::pieces;

/// Ids, which producers renumber.
const IDS: [&str; 4] = ["id", "OID", "fileOID", "studyOID"];
/// Objects that are one value to a person.
const VALUES: [&str; 5] = ["Code", "AliasCode", "Quantity", "Range", "Coding"];
/// Attributes of XML that only say an order, which is compared as a whole.
const POSITIONS: [&str; 2] = ["OrderNumber", "KeySequence"];
const DEEPEST: usize = 200;
/// Holds the nodes that nothing else does.
const STRAYS: &str = "other";

pub(super) fn tree(study: &Study) -> Tree {
    let (graph, mut tree) = (&study.graph, Tree::default());
    let document = graph.id(&study.iri);
    if document.is_none() {
        tree.nodes.push(Thing::default());
    }
    let mut subjects = Vec::from_iter(document);
    for &node in graph.subjects() {
        let is_entry =
            graph.type_ids(node).next().is_none() && graph.object(node, tg::PROPERTY).is_some();
        if !is_entry && Some(node) != document {
            subjects.push(node);
        }
    }
    let builder = Builder::new(
        study,
        subjects.iter().copied().zip(tree.nodes.len()..).collect(),
    );
    tree.nodes
        .extend(subjects.into_iter().map(|subject| builder.node(subject)));

    let mut open = vec![false; tree.nodes.len()];
    tree.settle(0, &mut open, 0);
    tree.adopt_strays(study.graph_iri(), &mut open);
    tree.find_referrers();
    tree
}

struct Builder<'a> {
    graph: &'a Graph,
    graph_iri: &'a str,
    schema: &'a Schema,
    templates: Templates<'a>,
    /// The study version that each template is in.
    versions: FxHashMap<TermId, usize>,
    index: FxHashMap<TermId, NodeId>,
    by_id: FxHashMap<&'a str, NodeId>,
    /// The nodes that another node holds. A node that is only referred to was written in place of a
    /// reference.
    held: FxHashSet<TermId>,
}

/// The key that a property is compared under, unless it is bookkeeping.
fn key(property: &str) -> Option<String> {
    match property.strip_prefix(TG) {
        Some(name @ ("root" | "text" | "markup" | "item" | "id")) => Some(name.to_owned()),
        Some("unknownClass") => Some("class".to_owned()),
        Some("badLanguage") => Some("language".to_owned()),
        Some(_) if property.starts_with(KEY) => property_key(property),
        Some(_) if !property.starts_with(XML_NAMESPACES) => None,
        _ if property == rdf::TYPE.as_str()
            || property.starts_with("http://www.w3.org/ns/prov#") =>
        {
            None
        }
        _ => Some(split_name(property).1.to_owned()),
    }
}

impl<'a> Builder<'a> {
    fn new(study: &'a Study, index: FxHashMap<TermId, NodeId>) -> Self {
        let (graph, schema) = (&study.graph, &*study.model.0);
        let templates = Templates::new(schema, graph);
        let versions = templates
            .texts
            .iter()
            .chain(&templates.parameters)
            .copied()
            .collect();
        let (mut by_id, mut held) = (FxHashMap::default(), FxHashSet::default());
        for &subject in graph.subjects() {
            let Some(&node) = index.get(&subject) else {
                continue;
            };
            let class = schema.class_of(graph, subject);
            for statement in graph.about(subject) {
                let property = graph.text(statement.predicate);
                let slot = class.and_then(|class| schema[class].slot_with_iri(property));
                let is_named_id = || ["id", "OID"].contains(&split_name(property).1);
                if slot.map_or_else(is_named_id, |slot| slot.is_identifier) {
                    by_id.entry(graph.text(statement.object)).or_insert(node);
                } else if slot.is_some_and(|slot| slot.inlined) {
                    held.insert(statement.object);
                }
            }
        }
        Self {
            graph,
            graph_iri: study.graph_iri(),
            schema,
            templates,
            versions,
            index,
            by_id,
            held,
        }
    }

    fn node(&self, subject: TermId) -> Thing {
        let graph = self.graph;
        let mut node = Thing {
            class: split_name(graph.types(subject).next().unwrap_or_default())
                .1
                .to_owned(),
            iri: graph.text(subject).to_owned(),
            ordinal: self.number(subject, tg::ORDINAL),
            is_object: graph.term(subject).is_named_node()
                && (self.schema.class_of(graph, subject).is_some()
                    || graph.object(subject, tg::ID).is_some()),
            ..Thing::default()
        };
        // To a person, what an XML element has beyond the model is part of the same thing.
        for part in [subject].into_iter().chain(graph.objects(subject, tg::XML)) {
            let class = self.schema.class_of(graph, part);
            for (property, object) in self.values_in_order(part) {
                let property = graph.text(property);
                let Some(key) = key(property) else { continue };
                let slot = class.and_then(|class| self.schema[class].slot_with_iri(property));
                if IDS.contains(&key.as_str()) && graph.term(object).is_literal()
                    || slot.is_some_and(|slot| slot.is_identifier)
                {
                    node.id.get_or_insert_with(|| graph.text(object).to_owned());
                } else if key == "Decode" && self.repeats_decode(subject, object) {
                    continue;
                } else if let Some(value) = self.value(part, property, &key, slot, object) {
                    node.add(key, value);
                }
            }
        }
        node
    }

    fn number(&self, node: TermId, property: NamedNodeRef<'_>) -> Option<usize> {
        self.graph
            .text(self.graph.object(node, property)?)
            .parse()
            .ok()
    }

    /// The text of an XML element that says only that the text is English, which is also what no language means.
    fn english_text(&self, element: TermId) -> Option<TermId> {
        let graph = self.graph;
        let about = graph.about(element);
        let is_english = |said: &Statement| {
            graph.text(said.object) == "en" && graph.text(said.predicate).ends_with("#lang")
        };
        // Such an element has just three triples: a type, a language and a text.
        if about.len() != 3 || !about.iter().any(is_english) {
            return None;
        }
        graph.object(element, tg::TEXT)
    }

    /// Whether what is left of a Decode element says just what the term's decode says.
    fn repeats_decode(&self, term: TermId, element: TermId) -> bool {
        let graph = self.graph;
        let mut parts = self.values_in_order(element);
        parts.retain(|(property, _)| key(graph.text(*property)).is_some());
        let [(_, only)] = parts[..] else { return false };
        let text = self.english_text(only);
        let is_decode = |said: &Statement| {
            Some(said.object) == text && split_name(graph.text(said.predicate)).1 == "decode"
        };
        graph.about(term).iter().any(is_decode)
    }

    /// A node's properties and values. A list's entries give its order and its repeats, which the
    /// triples alone lack.
    fn values_in_order(&self, subject: TermId) -> Vec<(TermId, TermId)> {
        let graph = self.graph;
        let (mut listed, mut covered) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for Entry {
            property,
            value,
            position,
            ..
        } in entries(graph, subject)
        {
            if graph.place([subject, property, value]).is_some() {
                listed.entry(property).or_default().push((position, value));
                covered.insert((property, value));
            }
        }
        let class = self.schema.class_of(graph, subject);
        let slots = class.iter().flat_map(|class| &self.schema[*class].slots);
        let equivalents = Vec::from_iter(
            slots
                .flat_map(|slot| equivalent_properties(slot))
                .filter_map(|iri| graph.id(iri)),
        );
        let mut values = Vec::new();
        for &Statement {
            predicate, object, ..
        } in graph.about(subject)
        {
            if equivalents.contains(&predicate) {
                continue;
            }
            let mut entries = listed.remove(&predicate).unwrap_or_default();
            entries.sort_by_key(|(position, _)| *position);
            values.extend(entries.into_iter().map(|(_, value)| (predicate, value)));
            if !covered.contains(&(predicate, object)) {
                values.push((predicate, object));
            }
        }
        values
    }

    fn value(
        &self,
        owner: TermId,
        property: &str,
        key: &str,
        slot: Option<&Slot>,
        object: TermId,
    ) -> Option<Value> {
        let object = self.english_text(object).unwrap_or(object);
        let (term, text) = (self.graph.term(object), self.graph.text(object));
        let is_reference = slot.is_some_and(|slot| {
            !slot.inlined && !slot.classes.is_empty() && slot.translated.is_none()
        });
        let is_id_key = ["OID", "Id", "Ids", "ID"]
            .iter()
            .any(|end| key.ends_with(end));
        if let Some(&node) = self.index.get(&object) {
            let is_link =
                is_reference && self.held.contains(&object) || slot.is_none() && is_id_key;
            return Some(if is_link {
                Value::Link(node)
            } else {
                Value::Child(node)
            });
        }
        // Producers write "" and {} for what they do not give, but an empty value to compare with
        // is meant.
        if text.is_empty() && key != "checkValues"
            || !term.is_literal() && text.starts_with(self.graph_iri)
        {
            return None;
        }
        let may_be_id = is_reference || is_id_key || property.starts_with(KEY);
        let language = term_language(term).filter(|tag| *tag != "en");
        let written = language.map_or_else(|| text.to_owned(), |tag| format!("{text} @{tag}"));
        Some(match self.by_id.get(text) {
            Some(&target) if slot.is_none() && is_id_key => Value::Link(target),
            Some(&target) if may_be_id => Value::Mention { written, target },
            _ if Reference::may_be_in(text) => {
                Value::Template(Box::new(self.template(owner, written)))
            }
            _ => Value::Text(written),
        })
    }

    fn template(&self, owner: TermId, written: String) -> Template {
        let version = self.versions.get(&owner).copied().unwrap_or_default();
        let (mut skeleton, mut targets) = (String::new(), Vec::new());
        for (text, tag) in pieces(&written) {
            skeleton += text;
            let Some(tag) = tag else { continue };
            let target =
                |reference: &Reference<'_>| match self.templates.referent(reference, version) {
                    Some((node, _)) => self.index.get(&node),
                    None => self.by_id.get(reference.id.as_str()),
                };
            if let Some(reference) = Reference::of(tag)
                && let Some(target) = target(&reference)
            {
                targets.push(*target);
                skeleton += &format!(
                    "<{} {:?} {:?}>",
                    tag.name(),
                    reference.class,
                    reference.attribute
                );
            } else {
                skeleton.extend(["<", tag.0, ">"]);
            }
        }
        Template {
            printed: self.templates.printed(&written, owner, version),
            written,
            skeleton,
            targets,
        }
    }
}

impl Tree {
    /// Finds parents. A circle, or a descent too deep to follow, is cut by making a link of it.
    fn settle(&mut self, index: NodeId, open: &mut [bool], depth: usize) {
        open[index] = true;
        let mut attributes = std::mem::take(&mut self.nodes[index].attributes);
        for values in attributes.values_mut() {
            let is_alone = values.len() == 1;
            for value in values.iter_mut() {
                match *value {
                    Value::Child(child) if open[child] || depth == DEEPEST => {
                        *value = Value::Link(child)
                    }
                    Value::Child(child) if self[child].parent.is_none() => {
                        (self.nodes[child].parent, self.nodes[child].is_alone) =
                            (Some(index), is_alone);
                        self.settle(child, open, depth + 1);
                    }
                    _ => {}
                }
            }
        }
        for (key, values) in &mut attributes {
            self.drop_positions(values);
            if key == "ItemRef" {
                self.drop_repeated_uses(values);
            } else if key == "slices" {
                // A dataset has a value list once for each variable that shares the list.
                let mut seen = FxHashSet::default();
                values.retain(|value| value.node().is_none_or(|list| seen.insert(list)));
            }
        }
        attributes.retain(|_, values| !values.is_empty());
        let is_plain = |value: &Value| {
            value.targets().is_empty() && value.child().is_none_or(|child| self.is_plain(child))
        };
        let is_value = VALUES.contains(&self[index].class.as_str())
            && attributes.values().flatten().all(is_plain);
        (self.nodes[index].attributes, self.nodes[index].is_value) = (attributes, is_value);
        self.bottom_up.push(index);
        open[index] = false;
    }

    fn is_plain(&self, node: NodeId) -> bool {
        self[node].is_value
            || self[node]
                .all_values()
                .all(|(_, value)| matches!(value, Value::Text(_)))
    }

    /// Numbers that give a list's order, and do nothing else, give way to that order. An insertion
    /// renumbers them all.
    fn drop_positions(&mut self, values: &mut [Value]) {
        for key in POSITIONS {
            // People write 2.5 to put a row between two others.
            let number = |value: &Value| {
                Some(
                    self[value.child()?]
                        .text(key)?
                        .trim()
                        .parse::<Decimal>()
                        .ok(),
                )
            };
            let numbers = Vec::from_iter(values.iter().filter_map(number));
            let is_order = key == POSITIONS[0];
            let are_distinct =
                numbers.iter().flatten().collect::<FxHashSet<_>>().len() == numbers.len();
            if numbers.is_empty() || !are_distinct || is_order && numbers.len() < values.len() {
                continue;
            }
            if is_order {
                values.sort_by_cached_key(number);
            }
            for child in values.iter().filter_map(Value::child) {
                self.nodes[child].attributes.shift_remove(key);
            }
        }
    }

    /// What is left of an ItemRef mostly repeats what its group and its Item say.
    fn drop_repeated_uses(&mut self, values: &mut Vec<Value>) {
        values.retain(|value| {
            let Some(node) = value.child().map(|child| &mut self.nodes[child]) else {
                return true;
            };
            if !matches!(node.values("ItemOID"), [Value::Link(_)]) {
                return true;
            }
            node.attributes.shift_remove("Mandatory");
            node.attributes.len() > 1
        });
    }

    /// Gives the document the nodes that are only linked to, and those that someone added to the
    /// RDF.
    fn adopt_strays(&mut self, graph_iri: &str, open: &mut [bool]) {
        let linked = self.bottom_up.iter().flat_map(|node| self[*node].targets());
        let foreign = (1..self.nodes.len()).filter(|node| !self[*node].iri.starts_with(graph_iri));
        let mut waiting = Vec::from_iter(linked.chain(foreign));
        waiting.reverse();
        self.bottom_up.pop();
        open[0] = true;
        while let Some(stray) = waiting.pop() {
            if stray == 0 || self[stray].parent.is_some() {
                continue;
            }
            let node = &mut self.nodes[stray];
            if !node.iri.starts_with(graph_iri) {
                node.add("href".to_owned(), Value::Text(node.iri.clone()));
            }
            node.parent = Some(0);
            self.nodes[0].add(STRAYS.to_owned(), Value::Child(stray));
            let settled = self.bottom_up.len();
            self.settle(stray, open, 1);
            for &node in &self.bottom_up[settled..] {
                waiting.extend(self[node].targets());
            }
        }
        self.bottom_up.push(0);
    }

    fn find_referrers(&mut self) {
        let mut in_source_order = self.bottom_up.clone();
        in_source_order.sort_unstable();
        for node in in_source_order {
            let shared = self[node]
                .children()
                .filter(|child| self[*child].parent != Some(node));
            for target in Vec::from_iter(self[node].targets().chain(shared)) {
                self.nodes[target].referrers.push(node);
            }
        }
    }
}
