//! Code lists, with their terms or their dictionary.

use super::{Writer, objects, translated};
use crate::model::Node;
use crate::read::odm::attributes;
use crate::syntax::Element;

impl<'a> Writer<'a, '_> {
    pub(super) fn code_list(&mut self, list: Node<'a>) -> Element {
        let mut tag = self.definition("CodeList", list);
        self.data_type(&mut tag, list);
        self.attributes(&mut tag, list, attributes::CODE_LIST);
        tag.add(translated(list, &["description", "label"]));
        let terms = objects(list, "codeListItems");
        // The terms of one list all have a decode, or none has.
        let has_decodes = terms.iter().any(|term| term.first("decode").is_some());
        let name = if has_decodes {
            "CodeListItem"
        } else {
            "EnumeratedItem"
        };
        tag.add(terms.iter().map(|term| self.term(name, *term)));
        if terms.is_empty() {
            tag.add(self.dictionary(list));
        }
        self.aliases(&mut tag, list);
        self.with_rest(tag, list)
    }

    fn term(&mut self, name: &'static str, term: Node<'a>) -> Element {
        self.account.carry(term);
        let mut tag = Element::new(name);
        self.attributes(&mut tag, term, attributes::TERM);
        // An empty coded value may be a term of its own, so the attribute is written even then.
        tag.set("CodedValue", term.first("codedValue").map(Node::as_str));
        tag.add(translated(term, &["description"]));
        self.aliases(&mut tag, term);
        let mut tag = self.with_rest(tag, term);
        // The leftover Decode element has each language, but is used only while the model's decode is unedited.
        let decode = term.first("decode").map(Node::as_str);
        let is_current = |known: &Element| {
            known
                .children
                .iter()
                .any(|text| Some(text.text().as_str()) == decode)
        };
        tag.children
            .retain(|child| !child.is("Decode") || is_current(child));
        if name == "CodeListItem" && tag.child("Decode").is_none() {
            let text = decode.unwrap_or_else(|| {
                self.made_up(&tag, "Decode", "its CodedValue");
                tag.value("CodedValue").unwrap_or_default()
            });
            let decode = Element::new("Decode")
                .with_children([Element::new("TranslatedText").with_text(text)]);
            tag.children.push(decode);
        }
        tag
    }

    /// Some producers name a list's dictionary as what the list was derived from.
    fn dictionary(&mut self, list: Node<'a>) -> Option<Element> {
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
        let mut tag = Element::new("ExternalCodeList")
            .with("Dictionary", name)
            .with("Version", version)
            .with("href", href);
        for rest in list.at("xml/ExternalCodeList") {
            self.copy(&mut tag, rest, 0);
        }
        Some(tag)
    }
}
