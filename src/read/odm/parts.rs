//! What many elements have: a header, codes, comments, documents, expressions, range checks and
//! origins.

use rustc_hash::FxHashMap;

use super::object::{Object, link, reference, text, untyped};
use super::scope::Scope;
use super::{attributes, terms};
use crate::base::Budget;
use crate::base::limits::EXPANSION;
use crate::syntax::{Attribute, Element, Member, Value};

const NCI_CONTEXT: &str = "nci:ExtCodeID";
/// NCI's own terminology files give the code as an attribute in this namespace.
const NCI_NAMESPACE: &str = "http://ncicb.nci.nih.gov/xml/odm/EVS/CDISC";
/// A longer range of pages is given by its ends.
const PAGES_IN_A_RANGE: i64 = 200;

/// The state of mapping one MetaDataVersion.
pub(super) struct Mapper {
    pub(super) scope: Scope,
    /// Each leaf's object, without its id, for references to pages of that leaf.
    pub(super) leaves: FxHashMap<String, Object>,
    /// For the definitions that are copied to each place that uses them.
    pub(super) copies: Budget,
}

/// A copy of a definition's members. The copy is empty once the budget is spent, and the file is
/// then refused.
pub(super) fn copy_of(members: &[Member], budget: &mut Budget) -> Vec<Member> {
    fn size(value: &Value) -> usize {
        size_of::<Member>()
            + value.as_text().map_or(0, str::len)
            + value.parts().map(size).sum::<usize>()
    }
    let total = || members.iter().map(|member| size(&member.value)).sum();
    match budget.spend(0).and_then(|()| budget.spend(total())) {
        Ok(()) => members.to_vec(),
        Err(_) => Vec::new(),
    }
}

impl Mapper {
    pub(super) fn new() -> Self {
        Self {
            scope: Scope::default(),
            leaves: FxHashMap::default(),
            copies: Budget::of_bytes(
                "the copies of its shared definitions come to",
                3 * EXPANSION,
            ),
        }
    }

    /// The id, name and description. The id is also returned, to name parts after.
    pub(super) fn header(&self, element: &mut Element) -> (Object, String) {
        let id = self.scope.id_of(element);
        let key = if element.is("leaf") { "ID" } else { "OID" };
        let place = element
            .attribute(key)
            .map_or(element.place, |attribute| attribute.place);
        if id == element.oid() {
            element.take(key);
        }
        let mut object = Object::new(element.place).with("OID", id.map(|id| text(id, place)));
        if !element.is("Standard") {
            object.texts(element, &[("name", "Name")]);
        }
        object.translated(
            if element.is("CommentDef") {
                "text"
            } else {
                "description"
            },
            element,
            "Description",
        );
        (object, id.unwrap_or(&element.name.local).to_owned())
    }

    /// The header, with what else a governed element has.
    pub(super) fn governed(&self, element: &mut Element) -> (Object, String) {
        let (mut object, id) = self.header(element);
        object.texts(element, &[("label", "Label")]);
        object.extend("comments", reference(element, "CommentOID"));
        object.extend("coding", self.codings(element, usize::MAX));
        (object, id)
    }

    /// At most `most` codes, NCIt aliases first. Other aliases are annotations, not codes, and
    /// stay.
    pub(super) fn codings(&self, element: &mut Element, most: usize) -> Vec<Value> {
        let nci = |code: &str, place| {
            Object::new(place)
                .with_text("code", code.trim())
                .with_text("codeSystem", NCI_CONTEXT)
        };
        let code_ids = element.attributes.extract_if(.., |Attribute { name, .. }| {
            name.local == "ExtCodeID" && name.namespace == NCI_NAMESPACE
        });
        let mut found = Vec::from_iter(code_ids.map(|code| nci(&code.value, code.place).into()));
        let aliases = element.children.extract_if(.., |child| {
            child.is("Alias")
                && child.get("Context") == Some(NCI_CONTEXT)
                && child.get("Name").is_some()
        });
        for mut alias in aliases.take(most.saturating_sub(found.len())) {
            alias.take("Context");
            if let Some(code) = alias.take("Name") {
                found.push(self.scope.finish(nci(&code.value, alias.place), alias));
            }
        }
        let codes = element.children.extract_if(.., |child| {
            child.is("Coding") && child.get("Code").is_some() && child.get("System").is_some()
        });
        for mut coding in codes.take(most.saturating_sub(found.len())) {
            let mut object = Object::new(coding.place);
            object.texts(
                &mut coding,
                &[
                    ("code", "Code"),
                    ("codeSystem", "System"),
                    ("codeSystemVersion", "SystemVersion"),
                    ("decode", "Label"),
                ],
            );
            found.push(self.scope.finish(object, coding));
        }
        found
    }

    /// A reference to a whole document becomes a link to the document. A reference to pages becomes
    /// a separate object.
    pub(super) fn documents(&mut self, parent: &mut Element) -> Vec<Value> {
        let references =
            parent.take_where(|child| child.is("DocumentRef") && child.get("leafID").is_some());
        references
            .into_iter()
            .map(|reference| self.document(reference))
            .collect()
    }

    fn document(&mut self, reference: Element) -> Value {
        let leaf = reference.get("leafID").unwrap_or_default();
        if reference.children.is_empty() && reference.attributes.len() == 1 {
            return link(leaf, reference.place).into();
        }
        let mut object = Object::with_oid(&self.scope.fresh(leaf), reference.place);
        if let Some(leaf) = self.leaves.get(leaf) {
            object
                .members
                .extend(copy_of(&leaf.members, &mut self.copies));
        }
        for pages in reference
            .each("PDFPageRef")
            .filter(|pages| pages.get("Type") != Some("NamedDestination"))
        {
            let number = |text: &str| text.parse::<i64>().ok().filter(|page| *page >= 0);
            let mut numbers: Vec<_> = pages
                .get("PageRefs")
                .unwrap_or_default()
                .split_whitespace()
                .filter_map(number)
                .collect();
            match ["FirstPage", "LastPage"].map(|name| pages.get(name).and_then(number)) {
                [Some(first), Some(last)] if (0..PAGES_IN_A_RANGE).contains(&(last - first)) => {
                    numbers.extend(first..=last)
                }
                ends => numbers.extend(ends.into_iter().flatten()),
            }
            object.extend(
                "pages",
                numbers
                    .iter()
                    .map(|page| untyped(&page.to_string(), pages.place)),
            );
        }
        self.scope.finish(object, reference)
    }

    /// Expressions with code in them, from children of this name.
    pub(super) fn expressions(
        &mut self,
        parent: &mut Element,
        name: &str,
        owner: &str,
    ) -> Vec<Value> {
        parent.drain(name, |element| {
            let mut code = Object::new(element.place);
            code.texts(element, &[("expression", "Code")]);
            code.content("expression", element);
            code.has("expression").then(|| {
                let mut object =
                    Object::with_oid(&self.scope.fresh(&format!("{owner}.FE")), element.place);
                object.members.append(&mut code.members);
                object.texts(element, &[("context", "Context")]);
                object.into()
            })
        })
    }

    pub(super) fn range_checks(&mut self, parent: &mut Element, owner: &str) -> Vec<Value> {
        let mut checks = Vec::new();
        for mut element in parent.take_each("RangeCheck") {
            let mut check = Object::new(element.place);
            check.attributes(&mut element, attributes::RANGE_CHECK);
            // Spaces in a value to compare with may be meant.
            check.extend(
                "checkValues",
                element.drain("CheckValue", |value| {
                    Some(text(value.take_text(), value.place))
                }),
            );
            check.extend("checkValues", element.take("CheckValue"));
            check.extend(
                "expressions",
                self.expressions(&mut element, "FormalExpression", owner),
            );
            checks.push(self.scope.finish(check, element));
        }
        checks
    }

    pub(super) fn origins(&mut self, parent: &mut Element) -> Vec<Value> {
        let mut origins = Vec::new();
        if let Some(attribute) = parent.filled("Origin") {
            let mut origin = Object::new(attribute.place);
            origin.term("type", parent, "Origin", terms::origin_text);
            origins.push(origin.into());
        }
        for mut element in parent.take_each("Origin") {
            let mut origin = Object::new(element.place);
            origin.term("type", &mut element, "Type", terms::origin_type);
            origin.texts(&mut element, &[("source", "Source")]);
            origin.extend("documents", self.documents(&mut element));
            for item in element.take_within("SourceItems", "SourceItem") {
                origin.extend("sourceItems", [self.source_item(item)]);
            }
            origins.push(self.scope.finish(origin, element));
        }
        origins
    }

    fn source_item(&self, mut element: Element) -> Value {
        let mut item = Object::new(element.place);
        let is_elsewhere = element
            .get("StudyOID")
            .or(element.get("MetaDataVersionOID"))
            .is_some();
        if !is_elsewhere {
            item.set("item", reference(&mut element, "ItemOID"));
        }
        item.extend("coding", self.codings(&mut element, usize::MAX));
        item.extend(
            "resource",
            element
                .each("Resource")
                .filter_map(|resource| Some(text(resource.get("Name")?, resource.place))),
        );
        self.scope.finish(item, element)
    }
}
