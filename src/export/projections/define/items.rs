//! Items with their origins, methods and comments.

use super::{Writer, description, listed, objects, translated};
use crate::model::Node;
use crate::read::odm::attributes;
use crate::syntax::Element;

/// The origins of Define-XML 2.0 that 2.1 writes as Collected, each with its source.
const SOURCES: [(&str, &str); 2] = [("CRF", "Investigator"), ("eDT", "Vendor")];

impl<'a> Writer<'a, '_> {
    pub(super) fn data_type(&mut self, tag: &mut Element, node: Node<'a>) {
        let of_model = node.text("dataType").map(|name| match name {
            "hex" => "hexBinary",
            "base64" => "base64Binary",
            other => other,
        });
        // ODM2 has only a nearest term for some types of XML.
        self.set_allowed(tag, "DataType", &[node.text("xml/DataType"), of_model]);
        self.require(tag, "DataType", "text");
    }

    pub(super) fn item_def(&mut self, item: Node<'a>) -> Element {
        let mut tag = self.definition("ItemDef", item);
        self.data_type(&mut tag, item);
        self.attributes(&mut tag, item, attributes::ITEM_DEF);
        tag.add(translated(item, &["label", "description"]));
        let list = item.first("codeList").and_then(|list| self.reference(list));
        tag.add(list.map(|oid| Element::new("CodeListRef").with("CodeListOID", Some(oid))));
        self.aliases(&mut tag, item);
        for origin in objects(item, "origin") {
            tag.children.push(self.origin(origin, item));
        }
        let list = self.list_of.get(&item.id);
        tag.add(list.map(|oid| Element::new("def:ValueListRef").with("ValueListOID", Some(oid))));
        self.with_rest(tag, item)
    }

    fn origin(&mut self, origin: Node<'a>, item: Node<'a>) -> Element {
        self.account.carry(origin);
        let mut tag = Element::new("def:Origin")
            .with("Type", origin.text("type"))
            .with("Source", origin.text("source"));
        tag.add(self.document_refs(&listed(origin, "documents")));
        // Define-XML 1.0 has an origin as free text, such as `CRF Page 7`.
        let free_text = item.text("xml/Origin");
        let first_word = origin
            .text("xml/Type")
            .or(free_text)
            .and_then(|text| text.split(|c: char| !c.is_alphabetic()).next());
        if let Some((old, source)) = SOURCES
            .into_iter()
            .find(|(old, _)| first_word.is_some_and(|word| word.eq_ignore_ascii_case(old)))
            && tag.value("Source").is_none()
        {
            self.account.note(&format!("the origin {old} is written as def:Origin with the Type Collected and the Source {source}"));
            tag.set("Source", Some(source));
        }
        if let Some(text) = free_text
            .filter(|text| Some(text.trim()) != first_word || tag.value("Type") == Some("Other"))
        {
            tag.children.push(description(text));
            tag.add(self.crf_pages(text));
        }
        let mut tag = self.with_rest(tag, origin);
        let mut sources = Vec::new();
        for source in origin.all("sourceItems") {
            if tag.child("Description").is_none()
                && let Some(item) = self.account.carry(source).first("item")
            {
                sources.push(qualified_name(item, self.version));
            }
        }
        if !sources.is_empty() {
            tag.add([description(&sources.join(", "))]);
        }
        tag
    }

    pub(super) fn method(&mut self, method: Node<'a>) -> Element {
        let mut tag = self.definition("MethodDef", method);
        let of_model = method.text("type").map(|name| match name {
            "Transformation" => "Transpose",
            "Analysis" | "Display" => "Other",
            other => other,
        });
        self.set_allowed(&mut tag, "Type", &[method.text("xml/Type"), of_model]);
        tag.add(translated(method, &["description", "label"]));
        for expression in listed(method, "expressions") {
            if let Some(code) = expression.text("expression") {
                tag.children.push(
                    Element::new("FormalExpression")
                        .with_text(code)
                        .with("Context", expression.text("context")),
                );
                self.account.carry(expression);
            }
        }
        self.aliases(&mut tag, method);
        tag.add(self.document_refs(&listed(method, "documents")));
        self.require_description(&mut tag, &method.called(), "its name");
        self.with_rest(tag, method)
    }

    pub(super) fn comment(&mut self, comment: Node<'a>) -> Element {
        let mut tag = self.definition("def:CommentDef", comment);
        tag.add(translated(comment, &["text", "description", "label"]));
        tag.add(self.document_refs(&listed(comment, "documents")));
        self.require_description(&mut tag, "", "an empty text");
        self.with_rest(tag, comment)
    }
}

/// The first dataset that has an item.
pub(super) fn dataset_of<'a>(item: Node<'a>, version: Node<'a>) -> Option<Node<'a>> {
    let items = version.graph.id(crate::enrich::odm::items::ITEMS)?;
    version
        .all("itemGroups")
        .find(|group| version.graph.place([group.id, items, item.id]).is_some())
}

/// `DM.USUBJID`, as a predecessor is written.
fn qualified_name(item: Node<'_>, version: Node<'_>) -> String {
    let name = item
        .text("name")
        .unwrap_or(if item.is_literal() { item.as_str() } else { "" });
    match dataset_of(item, version).and_then(|dataset| dataset.text("name")) {
        Some(dataset) => format!("{dataset}.{name}"),
        None => name.to_owned(),
    }
}
