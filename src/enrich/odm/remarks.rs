//! The comments and the pages of documents that a reviewer's view of a definition shows beside a
//! variable.

use super::items::definition;
use crate::model::node::Node;

/// The text of each comment on a code list, an item or the item's where clauses, with the documents
/// that the comment cites. Define-XML 1.0 has the comment in an attribute.
pub(crate) fn comment(node: Node<'_>) -> String {
    let text = |comment: Node<'_>| {
        let cited = Some(pages(comment.at("documents"))).filter(|cited| !cited.is_empty());
        let cited = cited.map_or(String::new(), |cited| format!(" (see {cited})"));
        format!(
            "{}{cited}",
            comment
                .text("text")
                .map_or_else(|| comment.called(), |text| text.trim().to_owned())
        )
    };
    let attribute = definition(node)
        .text("xml/Comment")
        .map(|text| text.trim().to_owned());
    let comments = [node.at("comments"), node.at("applicableWhen/comments")].concat();
    Vec::from_iter(comments.into_iter().map(text).chain(attribute)).join("\n")
}

/// Where an item's origins are documented. Define-XML 1.0 has the pages in the text of the origin.
pub(crate) fn origin_pages(item: Node<'_>) -> String {
    let written = definition(item)
        .text("xml/Origin")
        .filter(|text| text.to_lowercase().contains("page"));
    written.map_or_else(|| pages(item.at("origin/documents")), str::to_owned)
}

/// Documents with their pages: `Annotated CRF: 11 12; Analysis Plan: 4-6`.
pub(crate) fn pages(documents: Vec<Node<'_>>) -> String {
    let written = |reference: Node<'_>| {
        let ends = ["FirstPage", "LastPage"]
            .into_iter()
            .filter_map(|end| reference.text(end));
        reference
            .text("PageRefs")
            .map_or_else(|| Vec::from_iter(ends).join("-"), str::to_owned)
    };
    let cited = |document: Node<'_>| {
        let title = document.text("title").or(document.text("href"));
        let title = title.map_or_else(|| document.called(), |title| title.trim().to_owned());
        let mut pages = Vec::from_iter(document.at("xml/PDFPageRef").into_iter().map(written));
        if pages.is_empty() {
            pages.extend(document.all("pages").map(|page| page.as_str().to_owned()));
        }
        if pages.is_empty() {
            title
        } else {
            format!("{title}: {}", pages.join(" "))
        }
    };
    Vec::from_iter(documents.into_iter().map(cited)).join("; ")
}
