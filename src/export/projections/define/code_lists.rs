//! Code lists, with their terms or their dictionary.

use super::writer::{Writer, listed, translated};
use crate::model::node::Node;
use crate::read::odm::attributes;
use crate::syntax::tags::Tag;

impl<'a> Writer<'a, '_> {
    pub(super) fn code_list(&mut self, list: Node<'a>) -> Tag {
        let mut tag = self.definition("CodeList", list);
        self.data_type(&mut tag, list);
        self.require(&mut tag, "DataType", "text", "text");
        self.attributes(&mut tag, list, attributes::CODE_LIST);
        tag.children
            .extend(translated("Description", list, &["description", "label"]));
        let mut terms = listed(list, "codeListItems");
        terms.retain(|term| !term.is_literal());
        // The terms of one list all have a decode, or none has.
        let has_decodes = terms.iter().any(|term| term.first("decode").is_some());
        for term in &terms {
            tag.children.push(self.term(*term, has_decodes));
        }
        if terms.is_empty() {
            tag.children.extend(self.dictionary(list));
        }
        self.aliases(&mut tag, list);
        self.with_rest(tag, list)
    }

    fn term(&mut self, term: Node<'a>, has_decode: bool) -> Tag {
        self.account.carry(term);
        let mut tag = Tag::new(if has_decode {
            "CodeListItem"
        } else {
            "EnumeratedItem"
        });
        self.attributes(&mut tag, term, attributes::TERM);
        // An empty coded value may be a term of its own, so the attribute is written even then.
        tag.set("CodedValue", term.first("codedValue").map(Node::as_str));
        tag.children
            .extend(translated("Description", term, &["description"]));
        self.aliases(&mut tag, term);
        let mut tag = self.with_rest(tag, term);
        // The leftover Decode element has each language, but is used only while the model's decode is unedited.
        let decode = term.first("decode").map(Node::as_str);
        let is_current = |known: &Tag| {
            known
                .children
                .iter()
                .any(|text| Some(text.text.as_str()) == decode)
        };
        tag.children
            .retain(|child| child.name != "Decode" || is_current(child));
        if has_decode && tag.child("Decode").is_none() {
            let text = decode.unwrap_or_else(|| {
                self.made_up(&tag, "Decode", "its CodedValue");
                tag.get("CodedValue").unwrap_or_default()
            });
            let decode = Tag::new("Decode").with_children([Tag::with_text("TranslatedText", text)]);
            tag.children.push(decode);
        }
        tag
    }

    /// Some producers name a list's dictionary as what the list was derived from.
    fn dictionary(&mut self, list: Node<'a>) -> Option<Tag> {
        let mut dictionaries = self.version.all("dictionaries");
        let named = || {
            let source = list.first("wasDerivedFrom")?;
            dictionaries
                .clone()
                .find(|known| *known == source || known.text("OID") == Some(source.as_str()))
        };
        let external = list
            .first("externalCodeList")
            .filter(|external| !external.is_literal())
            .or_else(named)?;
        let values = |node: Node<'a>| [node.text("name"), node.text("version"), node.text("href")];
        let [name, version, href] = values(self.account.carry(external));
        self.account
            .carry_all(dictionaries.find(|known| values(*known) == [name, version, href]));
        let mut tag = Tag::new("ExternalCodeList")
            .with("Dictionary", name)
            .with("Version", version)
            .with("href", href);
        list.at("xml/ExternalCodeList")
            .into_iter()
            .for_each(|rest| self.copy(&mut tag, rest, 0));
        Some(tag)
    }
}
