//! Rebuilds USDM or ODM2 JSON from the triples alone.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::base::{Error, Result, limits};
use crate::convert::{Entry, entries};
use crate::enrich::is_lean;
use crate::model::{Class, EntryForm, ROOT_SLOT, Schema, Slot};
use crate::rdf::vocabulary::RESERVED_PROPERTIES;
use crate::rdf::{Graph, TG, TermId, iri, prov, term_language, tg};
use crate::read::workbook::cells::Cells;
use crate::study::{Private, Study};
use crate::syntax::{Syntax, reserved};

/// An object with several parents is written under each, so the JSON is limited to this many times
/// the graph.
const GROWTH: usize = 100;

/// Unlike `serde_json`'s own value, it keeps a number's digits.
#[derive(Serialize)]
#[serde(untagged)]
enum Json {
    Null,
    Text(String),
    /// A number or boolean, or a scalar as its source wrote it.
    Raw(Box<RawValue>),
    List(Vec<Self>),
    #[serde(serialize_with = "as_map")]
    Object(Vec<(String, Self)>),
}

fn as_map<S: Serializer>(members: &[(String, Json)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(members.iter().map(|(key, value)| (key, value)))
}

fn object<const N: usize>(members: [(&str, Json); N]) -> Json {
    Json::Object(members.map(|(key, value)| (key.to_owned(), value)).into())
}

fn text(value: &str) -> Json {
    Json::Text(value.to_owned())
}

fn raw(json: &str) -> Option<Json> {
    RawValue::from_string(json.to_owned()).ok().map(Json::Raw)
}

/// The study as USDM or ODM2 JSON, rebuilt from its triples alone. Only the way back to a study's own format
/// has the private values.
pub(crate) fn json_of(study: &Study) -> Result<String> {
    let mut is_own_format = false;
    if matches!(study.private, Private::LeftOut(_)) && study.graph.id(tg::LAYOUT).is_none() {
        let text = study.source_text()?;
        is_own_format = !Cells::are_in(&text) && Syntax::of(&text) != Syntax::Xml;
    }
    let json = if is_own_format {
        rebuild(&study.whole())
    } else {
        rebuild(study)
    };
    json.map_err(|error| error.in_file(study.file()))
}

fn rebuild(study: &Study) -> Result<String> {
    let graph = &study.graph;
    let Some(document) = graph
        .id(&study.iri)
        .filter(|document| graph.object(*document, tg::MODEL).is_some())
    else {
        return Err(Error::input(
            "is not a graph that trialgraph converted, so it has no JSON form",
        ));
    };
    if is_lean(graph) {
        let error = Error::input(
            "is a lean export, which lacks the order of lists and so cannot go back to JSON",
        );
        return Err(error.with_remedy(
            "lean-export",
            "export the study again, with the full profile",
        ));
    }
    let mut builder = Builder {
        schema: &study.model.0,
        graph,
        open: Vec::new(),
        budget: GROWTH * graph.len(),
    };
    let mut json = builder.node(document)?;
    if graph.object(document, tg::BARE).is_some()
        && let Json::Object(members) = &mut json
        && let Some(root) = members
            .iter()
            .position(|(key, _)| key == builder.schema.dialect.root_key)
    {
        json = members.swap_remove(root).1;
    }
    Ok(serde_json::to_string_pretty(&json).map_err(std::io::Error::from)? + "\n")
}

struct Builder<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    /// The nodes being written, to find cycles.
    open: Vec<TermId>,
    budget: usize,
}

/// A value of a property, with what its `tg:entry` says about the value.
#[derive(Clone, Copy)]
struct Item<'a> {
    value: TermId,
    position: Option<usize>,
    json: Option<&'a str>,
    inline: bool,
}

impl<'a> Builder<'a> {
    fn class(&self, node: TermId) -> Option<&'a Class> {
        self.schema
            .class_of(self.graph, node)
            .map(|class| &self.schema[class])
    }

    /// Whether a node is an element of XML that the model has no class for.
    fn is_element(&self, node: TermId) -> bool {
        self.class(node).is_none() && self.graph.object(node, rdf::TYPE).is_some()
    }

    fn literal(&self, node: TermId, property: NamedNodeRef<'_>) -> Option<&'a str> {
        self.graph
            .object(node, property)
            .map(|value| self.graph.text(value))
    }

    fn id(&self, node: TermId) -> Option<&'a str> {
        self.literal(
            node,
            self.class(node)
                .and_then(Class::identifier)
                .map_or(tg::ID, |slot| slot.iri.as_ref()),
        )
    }

    fn node(&mut self, node: TermId) -> Result<Json> {
        self.budget = self
            .budget
            .checked_sub(self.graph.about(node).len())
            .ok_or_else(|| Error::input("repeats its objects too often to be JSON"))?;
        if self.open.len() > limits::DEPTH {
            return Err(Error::input(format!(
                "nests deeper than the limit of {} levels",
                limits::DEPTH
            )));
        }
        self.open.push(node);
        let class = self.class(node);
        let mut members = Vec::new();
        for (property, items) in self.properties(node, class) {
            let iri = self.graph.text(property);
            let slot = class.and_then(|class| class.slot_with_iri(iri));
            let Some(key) = self.key(slot, iri) else {
                continue;
            };

            let is_link = self.is_element(node) && iri.ends_with("ID");
            let mut values = items
                .iter()
                .map(|item| self.value(*item, slot, is_link))
                .collect::<Result<Vec<_>>>()?;
            let is_dictionary = slot.is_some_and(|slot| slot.is_dictionary)
                && items
                    .iter()
                    .all(|item| self.entry_form(item.value).is_some());
            let value = if is_dictionary {
                let entries = items
                    .iter()
                    .zip(values)
                    .filter_map(|(item, json)| self.entry(item.value, json));
                Json::Object(entries.collect())
            } else if self.is_list(node, property, slot, &items) {
                Json::List(values)
            } else {
                values.pop().unwrap_or(Json::Null)
            };
            members.push((key, value));
        }
        self.open.pop();
        if let Some(index) = members.iter().position(|(key, _)| key == tg::ITEM.as_str()) {
            return Ok(members.swap_remove(index).1);
        }
        members.extend(self.class_member(node, class));
        Ok(Json::Object(members))
    }

    fn entry_form(&self, node: TermId) -> Option<EntryForm> {
        self.id(node)
            .and(EntryForm::named(self.literal(node, tg::KEYED)?))
    }

    /// An object as an entry of a dictionary.
    fn entry(&self, node: TermId, json: Json) -> Option<(String, Json)> {
        let (id, form) = (self.id(node)?.to_owned(), self.entry_form(node)?);
        let identifier = &self.class(node).and_then(Class::identifier)?.name;
        let Json::Object(mut members) = json else {
            return Some((id, json));
        };
        members.retain(|(key, _)| {
            key != reserved::KEYED && (form == EntryForm::Whole || key != identifier)
        });
        let value = match (form, members.len()) {
            (EntryForm::Null, 0) => Json::Null,
            (EntryForm::Value, 1) => members.pop()?.1,
            _ => Json::Object(members),
        };
        Some((id, value))
    }

    fn class_member(&self, node: TermId, class: Option<&Class>) -> Option<(String, Json)> {
        let dialect = self.schema.dialect;
        let Some(class) = class else {
            return Some((
                reserved::TYPE.to_owned(),
                text(self.literal(node, rdf::TYPE)?),
            ));
        };
        let is_stated = self
            .literal(node, tg::CLASS_STATED)
            .map_or(dialect.states_classes, |stated| stated == "true");
        let name = self
            .literal(node, tg::UNKNOWN_CLASS)
            .or((is_stated && class.iri != dialect.document_class).then_some(&class.name))?;
        Some((dialect.class_key.to_owned(), text(name)))
    }

    /// The node's properties with their values. The direct triples give the values, and list
    /// entries their order.
    fn properties(&self, node: TermId, class: Option<&Class>) -> Vec<(TermId, Vec<Item<'a>>)> {
        let graph = self.graph;
        let slot = |property| class?.slot_with_iri(graph.text(property));
        let about = graph.about(node);
        let in_slots: FxHashSet<_> = about
            .iter()
            .filter(|statement| slot(statement.predicate).is_some())
            .map(|statement| statement.object)
            .collect();
        // A mapping writes a slot's value with an outside property too.
        let is_equivalent = |property, value| {
            slot(property).is_none()
                && !graph.text(property).starts_with(TG)
                && in_slots.contains(&value)
        };

        let mut listed: FxHashMap<TermId, Vec<Item<'a>>> = FxHashMap::default();
        let mut with_texts = Vec::new();
        for Entry {
            node: entry,
            property: predicate,
            value,
            position,
        } in entries(graph, node)
        {
            let item = Item {
                value,
                position,
                json: self.literal(entry, tg::JSON),
                inline: graph.object(entry, tg::INLINE).is_some(),
            };
            let is_text =
                item.inline && slot(predicate).is_some_and(|slot| slot.translated.is_some());
            if is_text {
                with_texts.push(predicate);
            }
            if is_text || graph.place([node, predicate, value]).is_some() {
                listed.entry(predicate).or_default().push(item);
            }
        }
        let covered: FxHashSet<_> = listed
            .iter()
            .flat_map(|(property, items)| items.iter().map(|item| (*property, item.value)))
            .collect();
        let mut order = Vec::new();
        for statement in about
            .iter()
            .filter(|statement| !is_equivalent(statement.predicate, statement.object))
        {
            order.push(statement.predicate);
            let is_translation = with_texts.contains(&statement.predicate)
                && term_language(graph.term(statement.object)).is_some();
            if !is_translation && !covered.contains(&(statement.predicate, statement.object)) {
                listed.entry(statement.predicate).or_default().push(Item {
                    value: statement.object,
                    position: None,
                    json: None,
                    inline: false,
                });
            }
        }
        let in_order = |property| {
            let mut items = listed.remove(&property)?;
            items.sort_by_key(|item| item.position.unwrap_or(usize::MAX));
            Some((property, items))
        };
        order
            .into_iter()
            .chain(with_texts)
            .filter_map(in_order)
            .collect()
    }

    fn key(&self, slot: Option<&Slot>, iri: &str) -> Option<String> {
        if let Some(slot) = slot {
            let is_root = slot.name == ROOT_SLOT;
            return Some(
                if is_root {
                    self.schema.dialect.root_key
                } else {
                    &slot.name
                }
                .to_owned(),
            );
        }
        if let Some((key, _)) = RESERVED_PROPERTIES
            .iter()
            .find(|(_, property)| *property == iri)
        {
            return Some((*key).to_owned());
        }
        let is_ours = iri.starts_with(TG)
            && !iri.starts_with(iri::XML_NAMESPACES)
            && ![tg::ITEM.as_str(), tg::OCCURRENCE.as_str()].contains(&iri);
        let is_provenance = self.open.len() == 1
            && [
                prov::WAS_DERIVED_FROM.as_str(),
                prov::WAS_GENERATED_BY.as_str(),
            ]
            .contains(&iri);
        iri::property_key(iri)
            .or((!is_ours && !is_provenance && iri != rdf::TYPE.as_str()).then(|| iri.to_owned()))
    }

    fn is_list(
        &self,
        node: TermId,
        property: TermId,
        slot: Option<&Slot>,
        items: &[Item<'_>],
    ) -> bool {
        if items.len() > 1 {
            return true;
        }
        if slot.is_some_and(|slot| self.schema.wants_list(slot)) {
            return self
                .graph
                .objects(node, tg::NOT_A_LIST)
                .all(|bare| bare != property);
        }
        items.iter().any(|item| item.position.is_some())
    }

    fn value(&mut self, item: Item<'_>, slot: Option<&Slot>, is_link: bool) -> Result<Json> {
        if let Some(written) = item.json.and_then(raw) {
            return Ok(written);
        }
        let node = item.value;
        if let TermRef::Literal(literal) = self.graph.term(node) {
            return Ok(scalar(literal));
        }
        let Some(id) = self.id(node) else {
            let is_outside =
                self.graph.about(node).is_empty() && slot.is_some_and(|slot| !slot.inlined);
            return if is_outside || self.open.contains(&node) {
                Ok(text(self.graph.text(node)))
            } else {
                self.node(node)
            };
        };
        let in_element = slot.is_none()
            && self
                .open
                .last()
                .is_some_and(|parent| self.is_element(*parent));
        let is_defined_elsewhere = in_element
            && self.class(node).is_some()
            && self.graph.object(node, tg::CLASS_STATED).is_none();
        if is_link || is_defined_elsewhere || (slot.is_none() && self.open.contains(&node)) {
            let class = self
                .class(node)
                .map(|class| class.name.as_str())
                .or_else(|| self.literal(node, rdf::TYPE))
                .unwrap_or_default();
            return Ok(object([
                (reserved::REFERENCE, text(id)),
                (reserved::TYPE, text(class)),
            ]));
        }
        if slot.is_some_and(|slot| !slot.inlined && !item.inline) || self.open.contains(&node) {
            Ok(text(id))
        } else {
            self.node(node)
        }
    }
}

fn scalar(literal: LiteralRef<'_>) -> Json {
    let value = literal.value();
    if let Some(language) = literal.language() {
        let translation = object([("language", text(language)), ("value", text(value))]);
        return object([("translations", Json::List(vec![translation]))]);
    }
    let is_bare = [
        xsd::BOOLEAN,
        xsd::INTEGER,
        xsd::DECIMAL,
        xsd::FLOAT,
        xsd::DOUBLE,
    ]
    .contains(&literal.datatype());
    // XML Schema has spellings, such as `+1` and `.5`, that JSON lacks.
    let respelled = || raw(&value.parse::<f64>().ok()?.to_string());
    if is_bare && let Some(number) = raw(value).or_else(respelled) {
        return number;
    }
    text(value)
}
