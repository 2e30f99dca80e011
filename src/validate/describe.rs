//! Nodes, and faults of structure, in the words of the standard: what was expected, and what was found.

use std::cell::{Cell, OnceCell};

use oxrdf::{NamedNode, Term, TermRef};
use rustc_hash::FxHashMap;

use super::findings::HINTS;
use super::locate::Locator;
use crate::base::{Diagnostic, counted, did_you_mean, quoted, with_article};
use crate::enrich::odm::items::{ItemUse, single_uses};
use crate::generate::conditions;
use crate::generate::remarks::Remark;
use crate::generate::shapes::{COUNT_SUFFIX, REQUIRED_SUFFIX, subclass_property};
use crate::generate::wording::{how_many, of_what_kind};
use crate::model::odm::terms as odm;
use crate::model::standard::rule_id;
use crate::model::usdm::terms as usdm;
use crate::model::{Class, ClassId, Node, Range, Schema, Slot};
use crate::rdf::{Graph, TG, TermId, curie, iri, named_ref, split_name, term_text, tg};
use crate::shacl::{Outcome, sh};

pub(super) struct Describer<'a> {
    pub(super) schema: &'a Schema,
    pub(super) graph: &'a Graph,
    locator: Option<&'a Locator<'a>>,
    by_id: OnceCell<FxHashMap<&'a str, Vec<ClassId>>>,
    ids_by_digits: OnceCell<FxHashMap<(ClassId, String), Vec<&'a str>>>,
    item_uses: OnceCell<FxHashMap<TermId, ItemUse<'a>>>,
    id_hints: Cell<usize>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(
        schema: &'a Schema,
        graph: &'a Graph,
        locator: Option<&'a Locator<'a>>,
    ) -> Self {
        Self {
            schema,
            graph,
            locator,
            by_id: OnceCell::new(),
            ids_by_digits: OnceCell::new(),
            item_uses: OnceCell::new(),
            id_hints: 0.into(),
        }
    }

    pub(super) fn class(&self, node: TermId) -> Option<&'a Class> {
        Some(&self.schema[self.schema.class_of(self.graph, node)?])
    }

    /// If the node stands for one use of a shared ItemDef, that use.
    pub(super) fn item_use(&self, node: TermId) -> Option<ItemUse<'a>> {
        let uses = || {
            Node::document(self.schema, self.graph)
                .map(single_uses)
                .unwrap_or_default()
        };
        self.item_uses.get_or_init(uses).get(&node).copied()
    }

    /// The id that the source gives the node.
    pub(super) fn id(&self, node: TermId) -> Option<&'a str> {
        let node = self
            .item_use(node)
            .map_or(node, |usage| usage.definition.id);
        let identifier = self.class(node)?.identifier()?;
        Some(
            self.graph
                .text(self.graph.object(node, identifier.iri.as_ref())?),
        )
    }

    /// As an object of the model, or as an XML element beyond it.
    pub(super) fn has_id(&self, node: TermId) -> bool {
        self.id(node).is_some() || self.graph.object(node, tg::ID).is_some()
    }

    /// `Activity "Activity_1"`.
    pub(super) fn node(&self, node: TermId) -> String {
        let Some(class) = self.class(node) else {
            let element = self.graph.types(node).next().map(|iri| split_name(iri).1);
            return match (element, self.graph.object(node, tg::ID)) {
                (Some(element), Some(id)) => format!("{element} {}", quoted(self.graph.text(id))),
                _ if !self.schema.has_classes() => self.graph.term(node).to_string(),
                _ => element.unwrap_or("an object").to_owned(),
            };
        };
        let Some(id) = self.id(node) else {
            return class.name.clone();
        };
        let mut words = format!("{} {}", class.name, quoted(id));
        if let Some(usage) = self.item_use(node)
            && let Some(group) = usage.group.text("name").or(usage.group.text("OID"))
        {
            words += &format!(" in {group}");
        }
        words
    }

    /// The node that a finding is on. One without an id is told by the object that has it, as in `Origin of Item "I"`.
    pub(super) fn subject(&self, focus: TermRef<'_>) -> String {
        let (mut words, node) = (self.value(focus), self.graph.id(focus));
        if let Some(node) = node
            && let Some(owner) = self.owner_with_id(node)
        {
            if let Some(value) = self.graph.object(node, odm::CODED_VALUE) {
                words += &format!(" {}", quoted(self.graph.text(value)));
            }
            words += &format!(" of {}", self.node(owner));
        }
        words
    }

    /// For a node without an id. Its IRI continues that of the object that has it.
    pub(super) fn owner_with_id(&self, node: TermId) -> Option<TermId> {
        if self.has_id(node) {
            return None;
        }
        let iri = self.graph.text(node);
        let mut owners = iri
            .rmatch_indices('/')
            .filter_map(|(end, _)| self.graph.id(named_ref(&iri[..end])));
        owners.find(|owner| self.id(*owner).is_some())
    }

    pub(super) fn value(&self, value: TermRef<'_>) -> String {
        if let TermRef::Literal(literal) = value {
            return quoted(literal.value());
        }
        let Some(node) = self.graph.id(value) else {
            return value.to_string();
        };
        let part = |key| Some(quoted(self.graph.text(self.graph.object(node, key)?)));
        match (part(usdm::CODE), part(usdm::DECODE)) {
            _ if self.graph.object(node, tg::ITEM).is_some() => "a list".to_owned(),
            (Some(code), Some(decode)) => format!("{} ({code}, {decode})", self.node(node)),
            _ => self.node(node),
        }
    }

    /// The rule that a result of the structure shapes is reported under, and the result in words.
    pub(super) fn describe(&self, node: TermId, outcome: &Outcome) -> (String, Diagnostic) {
        let fault = self.fault(node, outcome);
        let place = self
            .class(node)
            .and_then(|class| Some((class, class.slot_with_iri(outcome.property()?.as_str())?)));
        (rule_id(self.schema, fault.kind, place).to_owned(), fault)
    }

    /// The property that a result of the structure shapes is about. That of a node shape is known
    /// by the shape's name.
    pub(super) fn property(&self, outcome: &Outcome) -> Option<NamedNode> {
        let shape = term_text(&outcome.shape);
        if let Some(property) = outcome
            .property()
            .map(Into::into)
            .or_else(|| subclass_property(shape))
        {
            return Some(property);
        }
        let shape = shape
            .strip_suffix(COUNT_SUFFIX)
            .or(shape.strip_suffix(REQUIRED_SUFFIX))?;
        let class = self.class(self.graph.id(&outcome.focus)?)?;
        Some(
            class
                .slot(&iri::unescape(shape.rsplit_once('.')?.1))?
                .iri
                .clone(),
        )
    }

    fn fault(&self, node: TermId, outcome: &Outcome) -> Diagnostic {
        let property = self.property(outcome);
        let path = property.as_ref().map_or("", NamedNode::as_str);
        let value = outcome.value.as_ref().map(Term::as_ref);
        let class = self.class(node);
        if let Some((remark, value)) = Remark::with_property(path).zip(value) {
            return self.remark(node, remark, value);
        }
        // Only the result of a property shape has a value of the attribute.
        let (shape, value) = (term_text(&outcome.shape), outcome.path.as_ref().and(value));
        if let Some((kind, message)) = conditions::kind_of(shape).zip(outcome.messages.first()) {
            let found = value.map(|value| format!(", found {}", self.value(value)));
            return Diagnostic::violation(
                kind,
                message.value().to_owned() + &found.unwrap_or_default(),
            );
        }
        let Some(slot) = class.and_then(|class| class.slot_with_iri(path)) else {
            let key = key(class, path);
            let hint = class.and_then(|class| {
                did_you_mean(&key, class.slots.iter().map(|slot| slot.name.as_str()))
            });
            let message = format!(
                "{} is not an attribute of this class; its value is kept",
                quoted(&key)
            );
            return Diagnostic::violation("unknown-key", message).with_hint(hint);
        };
        let is_lacking = outcome.component == sh::MIN_COUNT_CONSTRAINT_COMPONENT
            || shape.ends_with(REQUIRED_SUFFIX);
        if let Some(value) = value
            && !is_lacking
        {
            return self.misfit(slot, value);
        }
        let (count, wanted) = (self.value_count(node, slot), how_many(slot));
        let (kind, text) = if is_lacking {
            let found = if count == 0 {
                "none"
            } else {
                &count.to_string()
            };
            (
                "required",
                format!(
                    "{wanted} ({}), found {found}",
                    of_what_kind(self.schema, slot)
                ),
            )
        } else if outcome.component == sh::UNIQUE_LANG_CONSTRAINT_COMPONENT {
            let texts = counted(count, "translation");
            (
                "too-many",
                format!("one text for each language, found a language repeated in {texts}"),
            )
        } else {
            ("too-many", format!("{wanted}, found {count}"))
        };
        Diagnostic::violation(kind, format!("{} takes {text}", slot.name))
    }

    /// For a user's model, a value that a list repeats counts each time.
    fn value_count(&self, node: TermId, slot: &Slot) -> usize {
        let graph = self.graph;
        let distinct = graph.objects(node, slot.iri.as_ref()).count();
        if self.schema.is_built_in() || !slot.multivalued {
            return distinct;
        }
        let entries = graph.objects(node, tg::ENTRY);
        entries
            .filter(|entry| graph.object(*entry, tg::PROPERTY) == graph.id(&slot.iri))
            .count()
            .max(distinct)
    }

    fn misfit(&self, slot: &Slot, value: TermRef<'_>) -> Diagnostic {
        let name = &slot.name;
        let (expected, found) = (of_what_kind(self.schema, slot), self.value(value));
        let plain = format!("{name} takes {expected}, found {found}");
        let text = term_text(value);
        if let [Range::Enumeration(index)] = slot.ranges[..] {
            let hint = did_you_mean(
                text,
                self.schema.enumerations[index]
                    .values
                    .iter()
                    .map(|(value, _)| value.as_str()),
            );
            return Diagnostic::violation("enumeration", plain).with_hint(hint);
        }
        if slot.classes.is_empty() {
            let is_quoted = slot
                .ranges
                .iter()
                .any(|range| matches!(range, Range::Literal(datatype) if datatype.admits(text)));
            let hint =
                (is_quoted && value.is_literal()).then(|| "write it without quotes".to_owned());
            return Diagnostic::violation("datatype", plain).with_hint(hint);
        }
        if !value.is_literal() {
            return Diagnostic::violation("wrong-class", plain);
        }
        let takes_ids = !self.schema.dialect.fixes_forms
            && slot
                .classes
                .iter()
                .any(|class| self.schema[*class].identifier().is_some());
        if slot.inlined && !takes_ids {
            return Diagnostic::violation("datatype", plain);
        }
        let (kind, fault, hint) = match self.by_id().get(text) {
            Some(classes) if classes.iter().any(|class| slot.classes.contains(class)) => (
                "dangling-reference",
                format!("which is not in this {}", self.schema.dialect.scope_class),
                None,
            ),
            Some(classes) => (
                "wrong-class-reference",
                format!("which is {}", with_article(&self.schema[classes[0]].name)),
                None,
            ),
            None => (
                "dangling-reference",
                "but no object has that id".to_owned(),
                self.id_hint(slot, text),
            ),
        };
        let message = format!("{name} refers to {found}, {fault}; expected the id of {expected}");
        Diagnostic::violation(kind, message).with_hint(hint)
    }

    fn id_hint(&self, slot: &Slot, written: &str) -> Option<String> {
        if self.id_hints.replace(self.id_hints.get() + 1) >= HINTS {
            return None;
        }
        // `Activity_12` is no slip for `Activity_13`.
        let digits = |id: &str| String::from_iter(id.chars().filter(char::is_ascii_digit));
        let by_digits = self.ids_by_digits.get_or_init(|| {
            let mut by_digits = FxHashMap::<_, Vec<_>>::default();
            for (&id, classes) in self.by_id() {
                for &class in classes {
                    by_digits.entry((class, digits(id))).or_default().push(id);
                }
            }
            by_digits
        });
        let of_class = |&class: &ClassId| by_digits.get(&(class, digits(written)));
        did_you_mean(
            written,
            slot.classes.iter().filter_map(of_class).flatten().copied(),
        )
    }

    fn by_id(&self) -> &FxHashMap<&'a str, Vec<ClassId>> {
        self.by_id.get_or_init(|| {
            let mut by_id: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for &node in self.graph.subjects() {
                if let Some((id, class)) = self.id(node).zip(self.schema.class_of(self.graph, node))
                {
                    by_id.entry(id).or_default().push(class);
                }
            }
            by_id
        })
    }

    fn remark(&self, node: TermId, remark: &'static Remark, value: TermRef<'_>) -> Diagnostic {
        let (key, found) = (key(self.class(node), term_text(value)), self.value(value));
        let other = self
            .locator
            .and_then(|locator| locator.locate(value, None, None));
        let at = other.map_or(String::new(), |other| format!(" at line {}", other.line));
        let mut hint = None;
        let text = match remark.property {
            tg::CONFLICTS_WITH => {
                format!("the id is also that of {found}{at}, whose content differs; both are kept")
            }
            tg::SHARES_ID_WITH => format!("the id is also that of {found}{at}; they stay apart"),
            tg::LINKED_BY_NAME => {
                format!("a reference gives a name where an id is expected; it is linked to {found}")
            }
            tg::UNKNOWN_CLASS => {
                hint = did_you_mean(
                    term_text(value),
                    self.schema
                        .class_ids()
                        .map(|class| self.schema[class].name.as_str()),
                );
                let fault = if self.schema.class_named(term_text(value)).is_some() {
                    "abstract"
                } else {
                    "not in the model"
                };
                format!(
                    "{} takes a concrete class, found {found}, which is {fault}",
                    self.schema.dialect.class_key
                )
            }
            tg::DANGLING_REFERENCE => {
                let given = self.graph.about(node).iter().rfind(|statement| {
                    self.graph.term(statement.object) == value
                        && !self.graph.text(statement.predicate).starts_with(TG)
                });
                let attribute = given.map_or("a reference", |statement| {
                    split_name(self.graph.text(statement.predicate)).1
                });
                format!(
                    "{attribute} refers to {found}, but no element of the kind that it takes has that OID"
                )
            }
            tg::NOT_TEXT => format!("{key} takes text in quotes, found a number or a boolean"),
            tg::NOT_A_LIST => format!("{key} takes a list, found one value"),
            tg::UNEXPECTED_LIST => format!("{key} takes one value, found a list"),
            tg::UNEXPECTED_REFERENCE => format!("{key} takes the object itself, found its id"),
            tg::UNEXPECTED_OBJECT => format!("{key} takes an id, found an object"),
            tg::REPEATED_KEY => format!(
                "the key {} is given more than once; all its values are kept",
                quoted(&key)
            ),
            tg::BAD_LANGUAGE => {
                format!("a translation takes a language tag such as \"en-GB\", found {found}")
            }
            _ => format!("{} ({found})", remark.message),
        };
        Diagnostic::violation(remark.rule, text).with_hint(hint)
    }
}

/// The key in the source that a property stands for.
fn key(class: Option<&Class>, property: &str) -> String {
    let slot = class.and_then(|class| class.slot_with_iri(property));
    slot.map(|slot| slot.name.clone())
        .or_else(|| iri::property_key(property))
        .unwrap_or_else(|| curie(property))
}
