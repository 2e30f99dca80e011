//! Leaves, and references to them and to their pages.

use super::{Writer, listed, wrapped};
use crate::model::Node;
use crate::syntax::Element;

impl<'a> Writer<'a, '_> {
    pub(super) fn documents_of_version(&mut self, tag: &mut Element) {
        for resource in listed(self.version, "resources")
            .into_iter()
            .filter(|resource| resource.text("href").is_some())
        {
            self.leaf_id(resource);
        }
        let forms = self.document_refs(&listed(self.version, "annotatedCRFs"));
        tag.add(wrapped("def:AnnotatedCRF", forms));
    }

    /// The id of a document's leaf, which is written if the document has an address.
    pub(super) fn leaf_id(&mut self, document: Node<'a>) -> String {
        self.account.carry(document);
        let own = document.text("leafID").or_else(|| document.text("OID"));
        let own = own
            .unwrap_or(if document.is_literal() {
                document.as_str()
            } else {
                "LF"
            })
            .trim();
        let id = self.leaf_ids.get(own).cloned().unwrap_or_else(|| {
            let plain = own.replace(|c: char| !c.is_alphanumeric() && !"._-".contains(c), "_");
            let plain = if plain.starts_with(|c: char| c.is_alphabetic() || c == '_') { plain } else { format!("LF.{plain}") };
            let id = if plain == own { plain } else { self.taken.fresh(&plain, '.') };
            if id != own {
                self.account.note_on("the ID of def:leaf must be a name of XML, so other characters become an underscore", own);
            }
            self.leaf_ids.insert(own.to_owned(), id.clone());
            id
        });
        let (href, title) = (
            document.text("href"),
            ["title", "label", "name"]
                .into_iter()
                .find_map(|slot| document.text(slot)),
        );
        if let Some(href) = href
            && !self.leaves.contains_key(&id)
        {
            let mut leaf = Element::new("def:leaf")
                .with("ID", Some(&id))
                .with("xlink:href", Some(href));
            if title.is_none() {
                self.made_up(&leaf, "def:title", "its address");
            }
            leaf.children
                .push(Element::new("def:title").with_text(title.unwrap_or(href)));
            let leaf = self.with_rest(leaf, document);
            self.leaves.insert(id.clone(), leaf);
        }
        id
    }

    pub(super) fn document_refs(&mut self, documents: &[Node<'a>]) -> Vec<Element> {
        let reference = |document: &Node<'a>| {
            let mut tag =
                Element::new("def:DocumentRef").with("leafID", Some(self.leaf_id(*document)));
            document.mark_read("xml/leafID");
            tag = self.with_rest(tag, *document);
            let pages = Vec::from_iter(listed(*document, "pages").into_iter().map(Node::as_str));
            if tag.children.is_empty() && !pages.is_empty() {
                tag.add([physical_pages(&pages)]);
            }
            tag
        };
        documents.iter().map(reference).collect()
    }

    /// The pages of the annotated CRF that a text such as `CRF Pages 7, 9` names.
    pub(super) fn crf_pages(&mut self, text: &str) -> Option<Element> {
        let words = Vec::from_iter(text.split([' ', ',']).filter(|word| !word.is_empty()));
        let (["CRF", "Page" | "Pages" | "page" | "pages"], pages) = words.split_first_chunk()?
        else {
            return None;
        };
        let are_numbers = !pages.is_empty() && pages.iter().all(|page| page.parse::<u32>().is_ok());
        let form = self.version.first("annotatedCRFs")?;
        let id = are_numbers.then(|| self.leaf_id(form))?;
        Some(
            Element::new("def:DocumentRef")
                .with("leafID", Some(id))
                .with_children([physical_pages(pages)]),
        )
    }

    /// A dataset's own file stands within the dataset's element.
    pub(super) fn move_leaves_to_datasets(&mut self) {
        for dataset in &mut self.definitions {
            let leaf = dataset
                .value("def:ArchiveLocationID")
                .and_then(|id| self.leaves.shift_remove(id));
            dataset.add(leaf);
        }
    }
}

fn physical_pages(pages: &[&str]) -> Element {
    Element::new("def:PDFPageRef")
        .with("PageRefs", Some(pages.join(" ")))
        .with("Type", Some("PhysicalRef"))
}
