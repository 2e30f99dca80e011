//! The items of a group, whether the file is ODM2 or was read from ODM-XML.

use oxrdf::NamedNodeRef;
use rustc_hash::FxHashMap;

use crate::model::Node;
use crate::rdf::{TermId, named_ref};

pub(crate) const ITEMS: NamedNodeRef<'static> = named_ref("https://cdisc.org/odm2/items");

/// The item that has what its ItemDef said. A use of a shared definition has only the model's part.
pub(crate) fn definition(item: Node<'_>) -> Node<'_> {
    let shared = item
        .first("wasDerivedFrom")
        .filter(|shared| shared.first("xml").is_some());
    shared
        .filter(|shared| item.first("xml").is_none() && shared.text("name") == item.text("name"))
        .unwrap_or(item)
}

/// A group's items, each with its ItemRef, if the file was XML.
pub(crate) fn uses(group: Node<'_>) -> Vec<(Node<'_>, Option<Node<'_>>)> {
    let references = group.at("xml/ItemRef").into_iter();
    let by_item: FxHashMap<_, _> = references
        .filter_map(|reference| Some((reference.first("ItemOID")?.id, reference)))
        .collect();
    let reference = |item: Node<'_>| {
        by_item
            .get(&item.id)
            .or_else(|| by_item.get(&item.first("wasDerivedFrom")?.id))
            .copied()
    };
    group
        .all("items")
        .map(|item| (item, reference(item)))
        .collect()
}

/// Where XML puts an item in a group.
#[derive(Clone, Copy)]
pub(crate) struct ItemUse<'a> {
    pub(crate) group: Node<'a>,
    /// The ItemRef.
    pub(crate) reference: Node<'a>,
    /// The item that has the ItemDef's OID.
    pub(crate) definition: Node<'a>,
}

/// The use that each item stands for, among the items that the XML reader made for one use of a
/// shared ItemDef. The file lacks the OIDs of such items.
pub(crate) fn single_uses(document: Node<'_>) -> FxHashMap<TermId, ItemUse<'_>> {
    let mut found = FxHashMap::default();
    for group in document.study_nodes().filter(|node| node.is_a("ItemGroup")) {
        for (item, reference) in uses(group) {
            if let Some(reference) = reference
                && let Some(definition) = reference
                    .first("ItemOID")
                    .filter(|definition| *definition != item)
            {
                found.insert(
                    item.id,
                    ItemUse {
                        group,
                        reference,
                        definition,
                    },
                );
            }
        }
    }
    found
}

/// The data type as the source wrote it.
pub(crate) fn data_type(item: Node<'_>) -> Option<&str> {
    let written = definition(item).text("xml/DataType");
    written.or(item.text("dataType"))
}

/// The label of a dataset, a variable or a method, or else its description.
pub(crate) fn caption(node: Node<'_>) -> &str {
    let label = node.text("label").or_else(|| node.text("description"));
    label.unwrap_or_default()
}

/// Sorts by `OrderNumber`, if every reference has that attribute. Otherwise the order in the file stands.
pub(crate) fn sort_by_number<'a, T>(parts: &mut [T], reference: impl Fn(&T) -> Option<Node<'a>>) {
    let number = |part: &T| {
        reference(part)?
            .text("OrderNumber")?
            .trim()
            .parse::<i64>()
            .ok()
    };
    if parts.iter().all(|part| number(part).is_some()) {
        parts.sort_by_cached_key(number);
    }
}
