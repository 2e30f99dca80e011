//! What a data definition's queries need, whichever way the source wrote it: captions, types as
//! written, keys, comments, and conditions as text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::ConditionTexts;
use super::items::{caption, data_type, definition, uses};
use super::sources::NamedSources;
use super::{casebook, value_lists};
use crate::base::{Result, distinct, joined};
use crate::enrich::annotations::Annotator;
use crate::model::Node;
use crate::rdf::tg;

pub(crate) fn annotate(annotator: &mut Annotator<'_>) -> Result<()> {
    let (mut texts, mut sources) = (ConditionTexts::default(), NamedSources::default());
    let lists = annotator
        .document
        .study_nodes()
        .filter(|node| node.is_a("ItemGroup") && node.text("type") == Some("ValueList"));
    let with_list = FxHashSet::from_iter(lists.flat_map(|list| list.all("wasDerivedFrom")));
    for node in annotator.document.study_nodes() {
        let (added, budget) = (&mut annotator.added, &mut annotator.allowance.text);
        let (is_item, is_group) = (node.is_a("Item"), node.is_a("ItemGroup"));
        let is_method = node.is_a("Method");
        if is_item || is_group || is_method {
            added.text(node.id, tg::CAPTION, caption(node));
            added.text(
                node.id,
                tg::WHERE,
                &texts.any_of(&node.at("applicableWhen"), budget)?,
            );
        }
        if is_item {
            added.text(node.id, tg::DATA_TYPE, data_type(node).unwrap_or_default());
        } else if is_group {
            keys(annotator, node);
        } else if node.is_a("Origin") {
            added.text(
                node.id,
                tg::PLAIN_TEXT,
                &source_of(node).unwrap_or_default(),
            );
        } else if node.is_a("Condition") || node.is_a("WhereClause") {
            added.text(node.id, tg::PLAIN_TEXT, &texts.of(node, budget)?);
        }
        if is_item {
            annotator.text(node.id, tg::PAGES, &origin_pages(node))?;
            if !with_list.contains(&node) && value_lists::lists_of(node).is_empty() {
                annotator
                    .added
                    .text(node.id, tg::LINEAGE_END, lineage_end(node, &mut sources));
            }
        } else if is_method {
            annotator.text(node.id, tg::PAGES, &pages(node.at("documents")))?;
        }
        if is_item || node.is_a("CodeList") {
            annotator.text(node.id, tg::COMMENT, &comment(node))?;
        }
    }
    for version in annotator.document.ours(tg::ROOT) {
        shared_codes(annotator, version);
        value_lists::annotate(annotator, version)?;
        casebook::annotate(annotator, version)?;
    }
    Ok(())
}

/// A study may have several subsets of one published list, such as the units of doses and of weights.
fn shared_codes(annotator: &mut Annotator<'_>, version: Node<'_>) {
    let mut by_concept = FxHashMap::<_, Vec<_>>::default();
    for list in version.objects("codeLists") {
        for concept in distinct(list.at("coding/concept")) {
            by_concept.entry(concept.id).or_default().push(list.id);
        }
    }
    for (concept, lists) in by_concept.into_iter().filter(|(_, lists)| lists.len() > 1) {
        for list in lists {
            annotator.added.link(list, tg::SHARES_CODE, concept);
        }
    }
}

/// Where an origin says that the value comes from. Define-XML names a predecessor in words.
pub(crate) fn source_of(origin: Node<'_>) -> Option<String> {
    let items = origin.at("sourceItems/item").into_iter();
    let items: Vec<_> = items
        .map(|item| item.text("OID").unwrap_or(item.as_str()))
        .collect();
    let written = origin
        .text("xml/Description/TranslatedText")
        .map(str::to_owned);
    written.or_else(|| (!items.is_empty()).then(|| items.join(", ")))
}

/// A value-level item goes on with its dataset's numbers, so a key's number is not its place.
fn keys(annotator: &mut Annotator<'_>, group: Node<'_>) {
    let mut numbers =
        FxHashMap::from_iter(group.all("keySequence").map(|item| item.id).zip(1_usize..));
    if numbers.is_empty() {
        return;
    }
    for (item, reference) in uses(group) {
        if let Some(written) = reference.and_then(|reference| reference.text("KeySequence"))
            && let Ok(number) = written.trim().parse()
        {
            numbers.insert(item.id, number);
        }
    }
    for entry in group.ours(tg::ENTRY) {
        let is_item = entry
            .ours(tg::PROPERTY)
            .any(|property| property.as_str().ends_with("/items"));
        if is_item
            && let Some(number) = entry.ours(tg::VALUE).find_map(|item| numbers.get(&item.id))
        {
            annotator.number(entry.id, tg::KEY, *number);
        }
    }
}

/// Why an item's lineage ends at the item, if no link leads further.
fn lineage_end(item: Node<'_>, sources: &mut NamedSources) -> &'static str {
    let origins = item.at("origin");
    let of_type = |kind| {
        origins
            .iter()
            .filter(move |origin| origin.text("type") == Some(kind))
    };
    if of_type("Predecessor").any(|origin| source_of(*origin).is_some()) {
        "the predecessor is not in any definition that has this study's name or is paired with its protocol"
    } else if of_type("Predecessor").next().is_some() {
        "the origin does not name the predecessor"
    } else if of_type("Derived").next().is_some() || item.first("method").is_some() {
        if sources.of(item).is_empty() {
            "the derivation names no source variable as DATASET.VARIABLE"
        } else {
            "no variable that the derivation names is in a definition of this study"
        }
    } else if item.first("origin/type").is_none() {
        "no origin is stated"
    } else {
        "the value starts here"
    }
}

/// The text of each comment on a code list, an item or the item's where clauses, with the documents
/// that the comment cites. Define-XML 1.0 has the comment in an attribute.
fn comment(node: Node<'_>) -> String {
    let text = |comment: Node<'_>| {
        let text = comment.text_or_label("text");
        match pages(comment.at("documents")).as_str() {
            "" => text.trim().to_owned(),
            cited => format!("{} (see {cited})", text.trim()),
        }
    };
    let attribute = definition(node)
        .text("xml/Comment")
        .map(|text| text.trim().to_owned());
    let comments = [node.at("comments"), node.at("applicableWhen/comments")].concat();
    joined(comments.into_iter().map(text).chain(attribute), "\n")
}

/// Where an item's origins are documented. Define-XML 1.0 has the pages in the text of the origin.
fn origin_pages(item: Node<'_>) -> String {
    let written = definition(item)
        .text("xml/Origin")
        .filter(|text| text.to_lowercase().contains("page"));
    written.map_or_else(|| pages(item.at("origin/documents")), str::to_owned)
}

/// Documents with their pages: `Annotated CRF: 11 12; Analysis Plan: 4-6`.
fn pages(documents: Vec<Node<'_>>) -> String {
    let written = |reference: Node<'_>| {
        let ends = ["FirstPage", "LastPage"]
            .into_iter()
            .filter_map(|end| reference.text(end));
        reference
            .text("PageRefs")
            .map_or_else(|| joined(ends, "-"), str::to_owned)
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
    joined(documents.into_iter().map(cited), "; ")
}
