//! The second pass: writes each node's triples.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashMap;

use super::index::{Index, link_target};
use super::node::NodeId;
use super::resolve::Target;
use super::{classify, literal};
use crate::model::{Datatype, Range, Schema, Slot};
use crate::rdf::{GraphBuilder, NCIT, TermId, named_ref, tg};
use crate::syntax::{Kind, Member, PlaceId, Value, reserved};
use crate::terminology::ncit;

pub(super) fn boolean(value: bool) -> LiteralRef<'static> {
    LiteralRef::new_typed_literal(if value { "true" } else { "false" }, xsd::BOOLEAN)
}

pub(super) struct Emitter<'a> {
    index: &'a Index<'a>,
    schema: &'a Schema,
    graph: &'a mut GraphBuilder,
    /// Each node's IRI.
    terms: Vec<TermId>,
    /// The links to the current node's entries, held back so that its own values come first.
    entries: Vec<(TermId, PlaceId)>,
    /// The model's IRIs and trialgraph's IRIs, by their address in memory, which is quicker to look
    /// up than their text.
    known: FxHashMap<*const str, TermId>,
    /// The objects of the current member's direct triples.
    direct: Vec<TermId>,
}

/// One member of one node.
#[derive(Clone, Copy)]
struct Property<'a> {
    node: NodeId,
    property: TermId,
    slot: Option<&'a Slot>,
}

/// A value in the graph, with what its list entry must record so that the JSON can be rebuilt.
struct Emitted {
    term: TermId,
    json: Option<String>,
    /// It was written as an object where the model expects a reference, or as a set of
    /// translations.
    inline: bool,
}

impl Emitted {
    fn plain(term: TermId) -> Self {
        Self {
            term,
            json: None,
            inline: false,
        }
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn run(index: &'a Index<'a>, graph: &'a mut GraphBuilder) {
        let terms = index
            .nodes
            .iter()
            .map(|node| graph.term(named_ref(&node.iri)))
            .collect();
        let mut emitter = Self {
            index,
            schema: index.schema,
            graph,
            terms,
            entries: Vec::new(),
            known: FxHashMap::default(),
            direct: Vec::new(),
        };
        for node in 0..index.nodes.len() {
            emitter.node(node);
        }
    }

    fn known(&mut self, iri: impl Into<NamedNodeRef<'a>>) -> TermId {
        let iri = iri.into();
        *self
            .known
            .entry(iri.as_str())
            .or_insert_with(|| self.graph.term(iri))
    }

    fn node(&mut self, id: NodeId) {
        let node = &self.index.nodes[id];
        let (subject, place) = (self.terms[id], node.value.place);
        if let Some(class) = node.class {
            let class = self.known(&self.schema[class].iri);
            self.state(id, rdf::TYPE, class, place);
        }
        if let Some(element) = node.element {
            self.graph
                .add(subject, rdf::TYPE, named_ref(element), place);
        }
        if node.value.is_list() {
            let field = Property {
                node: id,
                property: self.graph.term(tg::ITEM),
                slot: None,
            };
            self.values(field, None, node.value);
        }
        let is_object_of_model = node
            .class
            .is_some_and(|class| class != self.schema.document());
        for member in node.value.present() {
            let names_class =
                &*member.key == self.schema.dialect.class_key && member.value.as_text().is_some();
            let only_defines =
                node.is_scope && &*member.key == reserved::DEFINES && member.value.is_object();
            if !(names_class && (is_object_of_model || node.element.is_some()) || only_defines) {
                self.member(id, member);
            }
        }
        if is_object_of_model {
            self.class_statement(id);
        }
        if node
            .class
            .is_some_and(|class| self.schema.is_a(class, self.schema.dialect.code_class))
        {
            let text = |key| node.value.text(key).unwrap_or_default();
            if let Some(concept) = ncit::concept(text("code"), text("codeSystem")) {
                let concept = self.graph.term(&concept);
                self.state(id, tg::CONCEPT, concept, place);
            }
        }
        if node.times_written > 1 && self.schema.dialect.forbids_repeats {
            self.graph.add(
                subject,
                tg::TIMES_WRITTEN,
                LiteralRef::new_typed_literal(&node.times_written.to_string(), xsd::INTEGER),
                place,
            );
        }
        for (remark, other) in [
            (tg::CONFLICTS_WITH, node.conflicts_with),
            (tg::SHARES_ID_WITH, node.shares_id_with),
        ] {
            if let Some(other) = other {
                self.state(id, remark, self.terms[other], place);
            }
        }
        for (entry, place) in std::mem::take(&mut self.entries) {
            self.state(id, tg::ENTRY, entry, place);
        }
    }

    /// Records whether the object named its class, where that is not what the standard's JSON does.
    fn class_statement(&mut self, id: NodeId) {
        let (object, subject, dialect) = (
            self.index.nodes[id].value,
            self.terms[id],
            self.schema.dialect,
        );
        let stated = object
            .get(dialect.class_key)
            .and_then(|name| Some((name.as_text()?, name.place)));
        if let Some((name, place)) = stated
            && classify::stated(self.schema, object).is_none()
        {
            self.graph
                .add(subject, tg::UNKNOWN_CLASS, LiteralRef::from(name), place);
        } else if stated.is_some() != dialect.states_classes {
            self.graph.add(
                subject,
                tg::CLASS_STATED,
                boolean(stated.is_some()),
                object.place,
            );
        }
    }

    fn state(&mut self, node: NodeId, property: NamedNodeRef<'a>, value: TermId, place: PlaceId) {
        let property = self.known(property);
        self.graph.link(self.terms[node], property, value, place);
    }

    /// Notes a fault in how a member is written.
    fn remark(&mut self, field: Property<'a>, remark: NamedNodeRef<'a>, value: &Value) {
        self.state(field.node, remark, field.property, value.place);
    }

    /// Writes a direct triple.
    fn link(&mut self, field: Property<'a>, term: TermId, place: PlaceId) {
        self.graph
            .link(self.terms[field.node], field.property, term, place);
        self.direct.push(term);
    }

    fn member(&mut self, node: NodeId, member: &Member) {
        let slot = self.index.slot(node, &member.key);
        let property = match slot {
            Some(slot) => self.known(&slot.iri),
            None => self
                .graph
                .term(&self.index.nodes[node].property(&member.key)),
        };
        let field = Property {
            node,
            property,
            slot,
        };
        self.values(field, Some(&member.key), &member.value);
        let remark = match slot {
            _ if member.repeated => tg::REPEATED_KEY,
            _ if self.direct.is_empty() => return,
            Some(slot) if self.schema.wants_list(slot) && !member.value.is_list() => tg::NOT_A_LIST,
            // A list with too many values is reported for its count, so it needs no second finding.
            Some(slot) if !slot.multivalued && member.value.is_list() => {
                self.direct.sort_unstable();
                self.direct.dedup();
                if slot.has_too_many(
                    &self
                        .direct
                        .iter()
                        .map(|term| self.graph.get(*term))
                        .collect::<Vec<_>>(),
                ) {
                    return;
                }
                tg::UNEXPECTED_LIST
            }
            _ => return,
        };
        self.remark(field, remark, &member.value);
    }

    /// Writes the direct triples and the entries of one member.
    fn values(&mut self, field: Property<'a>, key: Option<&str>, values: &Value) {
        let positioned =
            values.is_list() || field.slot.is_some_and(|slot| self.schema.wants_list(slot));
        self.direct.clear();
        let mut stem = None;
        for (index, value) in values.items().iter().enumerate() {
            let Some(written) = self.value(field, value) else {
                continue;
            };
            if !(positioned || written.inline || written.json.is_some()) {
                continue;
            }
            let node = &self.index.nodes[field.node];
            let stem = stem
                .get_or_insert_with(|| [&node.iri, "/", &node.step(key, field.slot), "@"].concat());
            let position = (index + 1).to_string();
            let iri = [stem.as_str(), &position].concat();
            let (entry, place) = (self.graph.term(named_ref(&iri)), value.place);
            self.entries.push((entry, place));
            let (property, tg_value) = (self.known(tg::PROPERTY), self.known(tg::VALUE));
            self.graph.link(entry, property, field.property, place);
            if positioned {
                let (property, position) = (
                    self.known(tg::POSITION),
                    self.graph
                        .term(LiteralRef::new_typed_literal(&position, xsd::INTEGER)),
                );
                self.graph.link(entry, property, position, place);
            }
            self.graph.link(entry, tg_value, written.term, place);
            if let Some(json) = &written.json {
                self.graph
                    .add(entry, tg::JSON, LiteralRef::new_simple_literal(json), place);
            }
            if written.inline {
                self.graph.add(entry, tg::INLINE, boolean(true), place);
            }
        }
    }

    fn value(&mut self, field: Property<'a>, value: &Value) -> Option<Emitted> {
        let index = self.index;
        let written = match (index.node_of(value), field.slot) {
            (Some(text), Some(slot))
                if slot.translated.is_some() && value.get("translations").is_some() =>
            {
                self.translations(field, value);
                return Some(Emitted {
                    inline: true,
                    ..Emitted::plain(self.terms[text])
                });
            }
            (Some(child), slot) => {
                let inline =
                    slot.is_some_and(|slot| !slot.inlined) && index.nodes[child].class.is_some();
                if inline && self.schema.dialect.fixes_forms {
                    self.remark(field, tg::UNEXPECTED_OBJECT, value);
                }
                Emitted {
                    inline,
                    ..Emitted::plain(self.terms[child])
                }
            }
            (None, slot) if let Some(id) = link_target(value) => {
                Emitted::plain(match index.linked(field.node, slot, value, id) {
                    Some(target) => self.terms[target],
                    None => self.graph.term(LiteralRef::from(id)),
                })
            }
            _ if value.is_object() => {
                Emitted::plain(self.graph.term(&literal::single_translation(value)?))
            }
            (_, Some(slot)) if !slot.ranges.is_empty() => self.scalar(field, slot, value)?,
            _ => Emitted::plain(self.graph.term(literal::natural(value)?.literal())),
        };
        self.link(field, written.term, value.place);
        Some(written)
    }

    fn translations(&mut self, field: Property<'a>, text: &Value) {
        for translation in text.each("translations") {
            let Some((literal, bad_language)) = literal::translation(translation) else {
                continue;
            };
            let term = self.graph.term(&literal);
            self.link(field, term, translation.place);
            if bad_language {
                let language = LiteralRef::new_simple_literal(
                    translation.text("language").unwrap_or_default(),
                );
                self.graph.add(
                    self.terms[field.node],
                    tg::BAD_LANGUAGE,
                    language,
                    translation.place,
                );
            }
        }
    }

    fn scalar(&mut self, field: Property<'a>, slot: &Slot, value: &Value) -> Option<Emitted> {
        let text = value.as_text()?;
        if !slot.classes.is_empty() {
            if text.trim().is_empty() && !slot.takes_text() {
                return None;
            }
            if let Some(target) = self.index.resolve(field.node, slot, text) {
                return Some(self.reference(field, slot, value, target));
            }
        }
        let typed = literal::fitted(self.schema, slot, value).unwrap_or(literal::Typed {
            lexical: text.into(),
            datatype: Datatype::String,
        });
        let json = literal::json_if_different(value, &typed);
        if json.is_some() && typed.datatype == Datatype::String && slot.takes_text() {
            self.remark(field, tg::NOT_TEXT, value);
        }
        self.meaning(field, slot, text, value.place);
        Some(Emitted {
            term: self.graph.term(typed.literal()),
            json,
            inline: false,
        })
    }

    fn reference(
        &mut self,
        field: Property<'a>,
        slot: &Slot,
        value: &Value,
        target: Target,
    ) -> Emitted {
        let (Target::ById(node) | Target::ByName(node)) = target;
        let is_text = matches!(value.kind, Kind::Text(_) | Kind::Untyped(_));
        match target {
            Target::ByName(_) => self.state(
                field.node,
                tg::LINKED_BY_NAME,
                self.terms[node],
                value.place,
            ),
            _ if slot.inlined => self.remark(field, tg::UNEXPECTED_REFERENCE, value),
            _ if !is_text => self.remark(field, tg::NOT_TEXT, value),
            _ => {}
        }
        // Spaces around a reference are dropped on purpose: `" A "` gives the same graph as `"A"`.
        let as_usual = is_text && !slot.inlined && matches!(target, Target::ById(_));
        Emitted {
            term: self.terms[node],
            json: (!as_usual).then(|| literal::json(value)),
            inline: false,
        }
    }

    fn meaning(&mut self, field: Property<'a>, slot: &Slot, text: &str, place: PlaceId) {
        for range in &slot.ranges {
            if let Range::Enumeration(index) = range
                && let values = &self.schema.enumerations[*index].values
                && let Some((_, Some(concept))) = values.iter().find(|(value, _)| value == text)
                && concept.as_str().starts_with(NCIT)
            {
                self.graph
                    .add(self.terms[field.node], tg::CONCEPT, concept, place);
            }
        }
    }
}
