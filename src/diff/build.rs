//! From a study's graph to its tree.

use oxigraph::model::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{IDS, POSITIONS, VALUES, slot};
use super::tree::{Node, NodeId, Template, Tree, Value};
use crate::enrich::usdm::templates::{Reference, Templates};
use crate::mappings::targets::equivalent_properties;
use crate::model::{Schema, Slot};
use crate::rdf::graph::{Graph, Statement, TermId, term_language};
use crate::rdf::iri::{XML_NAMESPACES, property_key, split_name};
use crate::rdf::vocabulary::{KEY, TG, tg};
use crate::study::Study;
use crate::syntax::markup::pieces;

const DEEPEST: usize = 200;
/// Holds the nodes that nothing else does.
const STRAYS: &str = "other";

pub(super) fn tree(study: &Study) -> Tree {
    let graph = &study.graph;
    let document = graph.id(&study.iri);
    let others = graph
        .subjects()
        .iter()
        .copied()
        .filter(|node| Some(*node) != document);
    let is_entry = |node: &TermId| {
        graph.type_ids(*node).next().is_none() && graph.object(*node, tg::PROPERTY).is_some()
    };
    let subjects: Vec<_> = document
        .into_iter()
        .chain(others.filter(|node| !is_entry(node)))
        .collect();
    let first = usize::from(document.is_none());
    let builder = Builder::new(study, subjects.iter().copied().zip(first..).collect());
    let nodes = subjects.into_iter().map(|subject| builder.node(subject));
    let mut tree = Tree {
        nodes: document
            .is_none()
            .then(Node::default)
            .into_iter()
            .chain(nodes)
            .collect(),
        ..Tree::default()
    };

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
        let (by_id, held) = Default::default();
        let mut builder = Self {
            graph,
            graph_iri: study.graph_iri(),
            schema,
            templates,
            versions,
            index,
            by_id,
            held,
        };
        let classed = graph.subjects().iter().flat_map(|subject| {
            let class = schema.class_of(graph, *subject).map(|class| &schema[class]);
            graph
                .about(*subject)
                .iter()
                .map(move |statement| (class, statement))
        });
        for (class, statement) in classed {
            let Some(&node) = builder.index.get(&statement.subject) else {
                continue;
            };
            let slot = class.and_then(|class| class.slot_with_iri(graph.text(statement.predicate)));
            let is_named_id =
                || ["id", "OID"].contains(&split_name(graph.text(statement.predicate)).1);
            if slot.map_or_else(is_named_id, |slot| slot.is_identifier) {
                builder
                    .by_id
                    .entry(graph.text(statement.object))
                    .or_insert(node);
            } else if slot.is_some_and(|slot| slot.inlined) {
                builder.held.insert(statement.object);
            }
        }
        builder
    }

    fn node(&self, subject: TermId) -> Node {
        let graph = self.graph;
        let mut node = Node {
            class: graph
                .types(subject)
                .next()
                .map_or("", |class| split_name(class).1)
                .to_owned(),
            iri: graph.text(subject).to_owned(),
            ordinal: graph
                .object(subject, tg::ORDINAL)
                .and_then(|ordinal| graph.text(ordinal).parse().ok()),
            ..Node::default()
        };
        // To a person, what an XML element has beyond the model is part of the same thing.
        for part in [subject].into_iter().chain(graph.objects(subject, tg::XML)) {
            let class = self
                .schema
                .class_of(graph, part)
                .map(|class| &self.schema[class]);
            for (property, object) in self.values_in_order(part) {
                let Some(key) = key(graph.text(property)) else {
                    continue;
                };
                let slot = class.and_then(|class| class.slot_with_iri(graph.text(property)));
                if IDS.contains(&key.as_str()) && graph.term(object).is_literal()
                    || slot.is_some_and(|slot| slot.is_identifier)
                {
                    node.id.get_or_insert_with(|| graph.text(object).to_owned());
                } else if key == slot::DECODE_ELEMENT && self.repeats_decode(subject, object) {
                    continue;
                } else if let Some(value) = self.value(part, property, &key, slot, object) {
                    node.attributes.entry(key).or_default().push(value);
                }
            }
        }
        node
    }

    /// The text of an XML element that says only that the text is English, which is also what no language means.
    fn english_text(&self, element: TermId) -> Option<TermId> {
        let graph = self.graph;
        // Such an element has just three triples: a type, a language and a text.
        let about = Some(graph.about(element)).filter(|about| about.len() == 3)?;
        let is_english = |said: &Statement| {
            graph.text(said.object) == "en" && graph.text(said.predicate).ends_with("#lang")
        };
        graph
            .object(element, tg::TEXT)
            .filter(|_| about.iter().any(is_english))
    }

    /// Whether what is left of a Decode element says just what the term's decode says.
    fn repeats_decode(&self, term: TermId, element: TermId) -> bool {
        let graph = self.graph;
        let mut parts = self
            .values_in_order(element)
            .into_iter()
            .filter(|(property, _)| key(graph.text(*property)).is_some());
        let only = parts
            .next()
            .filter(|_| parts.next().is_none())
            .and_then(|(_, text)| self.english_text(text));
        let is_decode = |said: &Statement| {
            Some(said.object) == only && split_name(graph.text(said.predicate)).1 == slot::DECODE
        };
        graph.about(term).iter().any(is_decode)
    }

    /// A node's properties and values. A list's entries give its order and its repeats, which the
    /// triples alone lack.
    fn values_in_order(&self, subject: TermId) -> Vec<(TermId, TermId)> {
        let graph = self.graph;
        let mut listed: FxHashMap<TermId, Vec<(Option<usize>, TermId)>> = FxHashMap::default();
        for entry in graph.objects(subject, tg::ENTRY) {
            let position = graph
                .object(entry, tg::POSITION)
                .and_then(|position| graph.text(position).parse().ok());
            if let Some((property, value)) = graph
                .object(entry, tg::PROPERTY)
                .zip(graph.object(entry, tg::VALUE))
                && graph.place([subject, property, value]).is_some()
            {
                listed.entry(property).or_default().push((position, value));
            }
        }
        let covered: FxHashSet<_> = listed
            .iter()
            .flat_map(|(property, values)| values.iter().map(|(_, value)| (*property, *value)))
            .collect();
        let slots = self
            .schema
            .class_of(graph, subject)
            .map_or(&[][..], |class| &self.schema[class].slots);
        let equivalents: Vec<_> = slots
            .iter()
            .flat_map(|slot| equivalent_properties(slot))
            .filter_map(|equivalent| graph.id(equivalent))
            .collect();
        let mut values = Vec::new();
        for statement in graph
            .about(subject)
            .iter()
            .filter(|statement| !equivalents.contains(&statement.predicate))
        {
            let mut entries = listed.remove(&statement.predicate).unwrap_or_default();
            entries.sort_by_key(|(position, _)| *position);
            values.extend(
                entries
                    .into_iter()
                    .map(|(_, value)| (statement.predicate, value)),
            );
            values.extend(
                Some((statement.predicate, statement.object))
                    .filter(|pair| !covered.contains(pair)),
            );
        }
        values
    }

    fn value(
        &self,
        owner: TermId,
        property: TermId,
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
        if text.is_empty() && key != slot::CHECK_VALUES
            || !term.is_literal() && text.starts_with(self.graph_iri)
        {
            return None;
        }
        let may_be_id = is_reference || is_id_key || self.graph.text(property).starts_with(KEY);
        let language = term_language(term).filter(|tag| *tag != "en");
        let written = language.map_or_else(|| text.to_owned(), |tag| format!("{text} @{tag}"));
        Some(match self.by_id.get(text).filter(|_| may_be_id) {
            Some(&target) if slot.is_none() && is_id_key => Value::Link(target),
            Some(&target) => Value::Mention { written, target },
            None if Reference::may_be_in(text) => {
                Value::Template(Box::new(self.template(owner, written)))
            }
            None => Value::Text(written),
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
            match Reference::of(tag).and_then(|reference| Some((target(&reference)?, reference))) {
                Some((
                    target,
                    Reference {
                        class, attribute, ..
                    },
                )) => {
                    targets.push(*target);
                    skeleton += &format!("<{} {class:?} {attribute:?}>", tag.name());
                }
                None => skeleton.extend(["<", tag.0, ">"]),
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
            if key == slot::ITEM_REF {
                self.drop_repeated_uses(values);
            } else if key == slot::SLICES {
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
            let number = |tree: &Self, value: &Value| {
                Some(tree[value.child()?].text(key)?.trim().parse::<i64>().ok())
            };
            let numbers: Vec<_> = values
                .iter()
                .filter_map(|value| number(self, value))
                .collect();
            let is_order = key == POSITIONS[0];
            let are_distinct =
                numbers.iter().flatten().collect::<FxHashSet<_>>().len() == numbers.len();
            if numbers.is_empty() || !are_distinct || is_order && numbers.len() < values.len() {
                continue;
            }
            if is_order {
                values.sort_by_cached_key(|value| number(self, value));
            }
            values
                .iter()
                .filter_map(Value::child)
                .for_each(|child| _ = self.nodes[child].attributes.shift_remove(key));
        }
    }

    /// What is left of an ItemRef mostly repeats what its group and its Item say.
    fn drop_repeated_uses(&mut self, values: &mut Vec<Value>) {
        values.retain(|value| {
            let Some(node) = value.child().map(|child| &mut self.nodes[child]) else {
                return true;
            };
            if !matches!(node.values(slot::ITEM_OID), [Value::Link(_)]) {
                return true;
            }
            node.attributes.shift_remove(slot::MANDATORY);
            node.attributes.len() > 1
        });
    }

    /// Gives the document the nodes that are only linked to, and those that someone added to the
    /// RDF.
    fn adopt_strays(&mut self, graph_iri: &str, open: &mut [bool]) {
        let targets = |node: &Node| {
            node.all_values()
                .flat_map(|(_, value)| value.targets())
                .copied()
                .collect::<Vec<_>>()
        };
        let foreign = (1..self.nodes.len()).filter(|node| !self[*node].iri.starts_with(graph_iri));
        let mut waiting: Vec<_> = self
            .bottom_up
            .iter()
            .flat_map(|node| targets(&self[*node]))
            .chain(foreign)
            .collect();
        waiting.reverse();
        self.bottom_up.pop();
        open[0] = true;
        while let Some(stray) = waiting.pop() {
            if stray == 0 || self[stray].parent.is_some() {
                continue;
            }
            let node = &mut self.nodes[stray];
            if !node.iri.starts_with(graph_iri) {
                node.attributes
                    .entry("href".to_owned())
                    .or_default()
                    .push(Value::Text(node.iri.clone()));
            }
            node.parent = Some(0);
            self.nodes[0]
                .attributes
                .entry(STRAYS.to_owned())
                .or_default()
                .push(Value::Child(stray));
            let settled = self.bottom_up.len();
            self.settle(stray, open, 1);
            waiting.extend(
                self.bottom_up[settled..]
                    .iter()
                    .flat_map(|node| targets(&self[*node])),
            );
        }
        self.bottom_up.push(0);
    }

    fn find_referrers(&mut self) {
        let mut in_source_order = self.bottom_up.clone();
        in_source_order.sort_unstable();
        for node in in_source_order {
            let values = || self[node].all_values().map(|(_, value)| value);
            let shared = values()
                .filter_map(Value::child)
                .filter(|child| self[*child].parent != Some(node));
            for target in values()
                .flat_map(Value::targets)
                .copied()
                .chain(shared)
                .collect::<Vec<_>>()
            {
                self.nodes[target].referrers.push(node);
            }
        }
    }
}
