//! A data definition as Define-XML 2.1.
//!
//! This file has what every element needs: OIDs, references, attributes, texts, and what XML had beyond the model.

mod analyses;
mod code_lists;
mod datasets;
mod documents;
mod file;
mod items;
mod where_clauses;

use std::collections::VecDeque;

pub(super) use file::{root, text};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Identifiers;
use crate::convert::entries;
use crate::enrich::odm::items::ItemUse;
use crate::export::projections::account::Account;
use crate::model::Node;
use crate::rdf::iri::name_after;
use crate::rdf::{TermId, split_name};
use crate::read::odm::attributes::{SlotAttribute, ValueKind, yes_or_no};
use crate::read::workbook::{COLUMN_NAMESPACE, HIDDEN_NAMESPACE};
use crate::syntax::{Attribute, CDISC, Element, Name, local_name};
use crate::xsd::XmlSchema;

/// The classes whose objects Define-XML defines apart, and refers to by OID.
const DEFINED: [&str; 7] = [
    "Item",
    "ItemGroup",
    "CodeList",
    "Method",
    "Comment",
    "WhereClause",
    "Standard",
];
/// The children that are copied from what an element had beyond the model. Define-XML's schema inherits
/// others from ODM, which Define-XML does not use.
const COPIED: [&str; 13] = [
    "Alias",
    "Description",
    "Decode",
    "TranslatedText",
    "DocumentRef",
    "PDFPageRef",
    "SupplementalDoc",
    "ValueListRef",
    "AnalysisDatasets",
    "AnalysisDataset",
    "AnalysisVariable",
    "WhereClauseRef",
    "Documentation",
];
/// Attributes of Define-XML 1.0 that are elements since 2.0, and references to parts of ODM that are not written.
const NOT_COPIED: [&str; 5] = [
    "OID",
    "Origin",
    "Comment",
    "CollectionExceptionConditionOID",
    "ImputationMethodOID",
];
const DEEPEST_COPY: usize = 6;

struct Writer<'a, 'w> {
    account: &'w mut Account,
    schema: &'static XmlSchema,
    version: Node<'a>,
    /// The children of the MetaDataVersion so far.
    definitions: Vec<Element>,
    /// The objects that were referred to, and have no element yet.
    waiting: VecDeque<Node<'a>>,
    single_uses: FxHashMap<TermId, ItemUse<'a>>,
    /// The value list of each variable whose list the file gives in another way than by a ValueListRef.
    list_of: FxHashMap<TermId, String>,
    /// The leaves that no dataset has taken, by the id that references give.
    leaves: IndexMap<String, Element>,
    leaf_ids: FxHashMap<String, String>,
    /// For the where clauses of a use: the OIDs of their elements.
    clause_oids: FxHashMap<Vec<TermId>, Vec<String>>,
    oids: FxHashMap<TermId, String>,

    taken: Identifiers,
}

/// A list's values in the order of its entries. A tool that rewrites RDF may shuffle the direct triples.
fn listed<'a>(owner: Node<'a>, name: &str) -> Vec<Node<'a>> {
    let mut values = owner.at(name);
    if values.len() > 1 {
        let mut positions = FxHashMap::default();
        for entry in entries(owner.graph, owner.id) {
            if split_name(owner.graph.text(entry.property)).1 == name
                && let Some(position) = entry.position
            {
                let first = positions.entry(entry.value).or_insert(position);
                *first = position.min(*first);
            }
        }
        values.sort_by_key(|value| positions.get(&value.id).copied().unwrap_or(usize::MAX));
    }
    values
}

/// The same, without the references that name nothing.
fn objects<'a>(owner: Node<'a>, name: &str) -> Vec<Node<'a>> {
    let mut values = listed(owner, name);
    values.retain(|value| !value.is_literal());
    values
}

/// An element around these children, unless there are none.
fn wrapped(name: &'static str, children: Vec<Element>) -> Option<Element> {
    (!children.is_empty()).then(|| Element::new(name).with_children(children))
}

/// A Description with a text for each language, from the first of the slots that has a text.
fn translated(node: Node<'_>, slots: &[&str]) -> Option<Element> {
    let translation = |value: Node<'_>| {
        let language = value.language().filter(|language| *language != "und");
        Element::new("TranslatedText")
            .with_text(value.content())
            .with("xml:lang", language)
    };
    slots.iter().find_map(|slot| {
        let values = node
            .at(slot)
            .into_iter()
            .filter(|value| !value.content().trim().is_empty());
        wrapped("Description", values.map(translation).collect())
    })
}

fn description(text: &str) -> Element {
    Element::new("Description").with_children([Element::new("TranslatedText").with_text(text)])
}

impl<'a> Writer<'a, '_> {
    fn oid(&mut self, node: Node<'a>) -> String {
        if let Some(known) = self.oids.get(&node.id) {
            return known.clone();
        }
        let own = node.text("OID").map(str::trim);
        let oid = self
            .taken
            .fresh(own.or_else(|| node.text("name")).unwrap_or("OID"), '.');
        match own {
            Some(own) if own == oid => {}
            Some(own) => self.account.note_on(
                "an OID that another definition has too gets a number at its end",
                own,
            ),
            None => self
                .account
                .note_on("a definition has no OID, and gets this", &oid),
        }
        self.oids.insert(node.id, oid.clone());
        oid
    }

    /// The OID by which to refer to an object, whose element is then written too. A reference that names
    /// nothing stays as it is.
    fn reference(&mut self, target: Node<'a>) -> Option<String> {
        if target.is_literal() {
            return Some(target.as_str().to_owned()).filter(|oid| !oid.trim().is_empty());
        }
        if target.is_a("DocumentReference") {
            return Some(self.leaf_id(target));
        }
        let target = self
            .single_uses
            .get(&target.id)
            .map_or(target, |usage| usage.definition);
        DEFINED
            .iter()
            .find(|class| target.is_a(class) && !target.is_a("Analysis"))?;
        if !self.oids.contains_key(&target.id) {
            self.waiting.push_back(target);
        }
        Some(self.oid(target))
    }

    /// The element of an object, with the object's OID, name and comment.
    fn definition(&mut self, name: &'static str, node: Node<'a>) -> Element {
        let oid = self.oid(node);
        self.account.carry(node);
        let mut tag = Element::new(name).with("OID", Some(&oid));
        if self.schema.attribute_named(&tag, "Name").is_some() {
            tag.set("Name", node.text("name"));
            self.require_as(&mut tag, "Name", &oid, "its OID");
        }
        if self.schema.attribute_named(&tag, "CommentOID").is_none() {
            return tag;
        }
        let comments = listed(node, "comments");
        if comments.len() > 1 {
            self.account.note_on(
                "def:CommentOID names one comment, so only the first is linked",
                &oid,
            );
        }
        let mut comment = comments
            .first()
            .and_then(|comment| self.reference(*comment));
        // Define-XML 1.0 has a comment's text in an attribute.
        if comment.is_none()
            && let Some(text) = node.text("xml/Comment")
        {
            comment = Some(self.taken.fresh(&format!("COM.{oid}"), '.'));
            self.definitions.push(
                Element::new("def:CommentDef")
                    .with("OID", comment.as_ref())
                    .with_children([description(text)]),
            );
        }
        tag.with("def:CommentOID", comment)
    }

    /// Gives a required attribute a value if it has none, with a note.
    fn require(&mut self, tag: &mut Element, attribute: &'static str, value: &str) {
        self.require_as(
            tag,
            attribute,
            value,
            if value.is_empty() {
                "an empty text"
            } else {
                value
            },
        );
    }

    /// The same, where `source` says in words what the value is.
    fn require_as(
        &mut self,
        tag: &mut Element,
        attribute: &'static str,
        value: &str,
        source: &str,
    ) {
        if tag.value(attribute).is_none() {
            self.made_up(tag, attribute, source);
            tag.set(attribute, Some(value));
        }
    }

    /// Gives an element its required Description if it has none, with a note.
    fn require_description(&mut self, tag: &mut Element, text: &str, source: &str) {
        if tag.child("Description").is_none() {
            self.made_up(tag, "Description", source);
            tag.children.push(description(text));
        }
    }

    fn made_up(&mut self, owner: &Element, name: &str, source: &str) {
        let note = format!(
            "the source lacks the required {name} of {}, which is written as {source}",
            owner.name.written
        );
        match ["Name", "OID", "ItemOID", "CodedValue", "ID"]
            .into_iter()
            .find_map(|attribute| owner.value(attribute))
        {
            Some(subject) => self.account.note_on(&note, subject),
            None => self.account.note(&note),
        }
    }

    fn attributes(&mut self, tag: &mut Element, node: Node<'a>, table: &[SlotAttribute]) {
        for (slot, name, kind) in table {
            let local = local_name(name);
            if self.schema.attribute_named(tag, local).is_none() || NOT_COPIED.contains(&local) {
                continue;
            }
            let value = match kind {
                ValueKind::Reference => node.first(slot).and_then(|target| self.reference(target)),
                ValueKind::Text => node.text(slot).map(str::to_owned),
                // Some attributes take only Yes, and say No by their absence.
                ValueKind::Typed => (node.text(slot).map(yes_or_no))
                    .filter(|value| *value != "No" || self.schema.admits(tag, name, value))
                    .map(str::to_owned),
            };
            tag.set(name, value);
        }
    }

    /// The first of the values that the schema allows, else the last of them, whose fault then gets a note.
    fn set_allowed(&self, tag: &mut Element, attribute: &'static str, values: &[Option<&str>]) {
        let mut values = values.iter().flatten();
        let allowed = values
            .clone()
            .find(|value| self.schema.admits(tag, attribute, value));
        tag.set(attribute, allowed.or(values.next_back()).copied());
    }

    /// An Alias for each code.
    fn aliases(&mut self, tag: &mut Element, node: Node<'a>) {
        for coding in node.all("coding").filter(|coding| !coding.is_literal()) {
            let context = if coding.first("concept").is_some() {
                Some("nci:ExtCodeID")
            } else {
                coding.text("codeSystem")
            };
            // An element has at most one Alias for each context.
            if context.is_some()
                && tag
                    .each("Alias")
                    .all(|alias| alias.value("Context") != context)
            {
                self.account.carry(coding);
                tag.children.push(
                    Element::new("Alias")
                        .with("Context", context)
                        .with("Name", coding.text("code")),
                );
            }
        }
    }

    /// Adds what the object's element had beyond the model, as far as Define-XML 2.1 has a place for that.
    fn with_rest(&mut self, mut tag: Element, node: Node<'a>) -> Element {
        for rest in node.at("xml") {
            self.copy(&mut tag, rest, 0);
        }
        tag
    }

    fn copy(&mut self, tag: &mut Element, rest: Node<'a>, depth: usize) {
        if depth == DEEPEST_COPY {
            return;
        }
        let (graph, schema, mut seen) = (rest.graph, self.schema, FxHashSet::default());
        let built = tag.children.len();
        for said in graph.about(rest.id) {
            let property = graph.text(said.predicate);
            // Only a workbook writes these attributes.
            for namespace in [COLUMN_NAMESPACE, HIDDEN_NAMESPACE] {
                if let Some(heading) = name_after(property, namespace) {
                    let name = Name::new(namespace, &heading).into();
                    tag.attributes.push(Attribute {
                        name,
                        value: graph.text(said.object).into(),
                        place: tag.place,
                    });
                }
            }
            let local = split_name(property).1;
            let is_standard = property.starts_with(CDISC) || local == "lang";
            if !is_standard || NOT_COPIED.contains(&local) || !seen.insert(said.predicate) {
                continue;
            }
            if let Some(attribute) = schema.attribute_named(tag, local) {
                if let Some(value) = rest.first(local)
                    && tag.value(attribute).is_none()
                {
                    tag.set(attribute, self.reference(value));
                }
            } else if COPIED.contains(&local)
                && let Some(name) = schema
                    .children_of(tag)
                    .find(|name| local_name(name) == local)
                && (name == "Alias" || !tag.children[..built].iter().any(|child| child.is(local)))
            {
                for part in listed(rest, local) {
                    let text = if name == "TranslatedText" {
                        part.content()
                    } else {
                        ""
                    };
                    let mut child = Element::new(name).with_text(text);
                    self.copy(&mut child, part, depth + 1);
                    if !(child.is_empty() && text.is_empty()) {
                        tag.children.push(child);
                    }
                }
            }
        }
    }
}
