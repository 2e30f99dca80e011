//! What a data definition's queries need, whichever way the source wrote it: captions, types as
//! written, keys, conditions as text, and the dataset of each value list.

use oxigraph::model::NamedNodeRef;
use rustc_hash::FxHashMap;

use super::casebook;
use super::conditions::ConditionTexts;
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::tg;
use crate::standards::annotations::Annotator;
use crate::standards::node::Node;

pub(super) const PROPERTIES: [NamedNodeRef<'static>; 10] = [
    tg::CAPTION,
    tg::DATA_TYPE,
    tg::FORM_OF,
    tg::KEY,
    tg::ORDINAL,
    tg::VALUE_LEVEL_OF,
    tg::PLAIN_TEXT,
    tg::SLICE_OF,
    tg::VARIABLE,
    tg::WHERE,
];

pub(super) fn annotate(annotator: &mut Annotator<'_>) {
    let mut texts = ConditionTexts::default();
    for node in Node::each(annotator.document.graph) {
        let added = &mut annotator.added;
        let (is_item, is_group) = (node.is_a("Item"), node.is_a("ItemGroup"));
        if is_item || is_group || node.is_a("Method") {
            added.text(
                node.id,
                tg::CAPTION,
                node.text("label")
                    .or(node.text("description"))
                    .unwrap_or_default(),
            );
            added.text(
                node.id,
                tg::WHERE,
                &texts.any_of(&node.at("applicableWhen")),
            );
        }
        if is_item {
            let written = definition(node).text("xml/DataType");
            added.text(
                node.id,
                tg::DATA_TYPE,
                written.or(node.text("dataType")).unwrap_or_default(),
            );
        } else if is_group {
            keys(annotator, node);
        } else if node.is_a("Origin") {
            added.text(
                node.id,
                tg::PLAIN_TEXT,
                &source_of(node).unwrap_or_default(),
            );
        } else if node.is_a("Condition") || node.is_a("WhereClause") {
            added.text(node.id, tg::PLAIN_TEXT, &texts.of(node));
        }
    }
    for version in annotator.document.ours(tg::ROOT).collect::<Vec<_>>() {
        slices(annotator, version);
        casebook::annotate(annotator, version);
    }
}

/// The item that has what its ItemDef said. A use of a shared definition has only the model's part.
pub(super) fn definition(item: Node<'_>) -> Node<'_> {
    let shared = item
        .one("wasDerivedFrom")
        .filter(|shared| shared.one("xml").is_some());
    shared
        .filter(|shared| item.one("xml").is_none() && shared.text("name") == item.text("name"))
        .unwrap_or(item)
}

/// A group's items, each with its ItemRef if it came from XML.
pub(super) fn uses(group: Node<'_>) -> Vec<(Node<'_>, Option<Node<'_>>)> {
    let references = group.at("xml/ItemRef").into_iter();
    let by_item: FxHashMap<_, _> = references
        .filter_map(|one| Some((one.one("ItemOID")?.id, one)))
        .collect();
    let reference = |item: Node<'_>| {
        by_item
            .get(&item.id)
            .or_else(|| by_item.get(&item.one("wasDerivedFrom")?.id))
            .copied()
    };
    group
        .all("items")
        .map(|item| (item, reference(item)))
        .collect()
}

/// Where an origin says that the value comes from. Define-XML names a predecessor in words.
pub(super) fn source_of(origin: Node<'_>) -> Option<String> {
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
    let mut numbers: FxHashMap<TermId, usize> = group
        .all("keySequence")
        .map(|item| item.id)
        .zip(1..)
        .collect();
    if numbers.is_empty() {
        return;
    }
    let written = |(item, reference): (Node<'_>, Option<Node<'_>>)| {
        Some((
            item.id,
            reference?
                .text("KeySequence")?
                .trim()
                .parse::<usize>()
                .ok()?,
        ))
    };
    numbers.extend(uses(group).into_iter().filter_map(written));
    for entry in group.ours(tg::ENTRY) {
        let is_item = entry
            .ours(tg::PROPERTY)
            .any(|property| property.as_str().ends_with("/items"));
        if let Some(number) = entry
            .ours(tg::VALUE)
            .find_map(|item| numbers.get(&item.id))
            .filter(|_| is_item)
        {
            annotator.number(entry.id, tg::KEY, *number);
        }
    }
}

fn is_slice(group: Node<'_>) -> bool {
    matches!(
        group.text("type"),
        Some("ValueList" | "DatasetSpecialization")
    )
}

/// A value list or a specialization may stand in its dataset, or beside it.
fn slices(annotator: &mut Annotator<'_>, version: Node<'_>) {
    let (beside, datasets): (Vec<_>, Vec<_>) = version
        .all("itemGroups")
        .partition(|group| is_slice(*group));
    let mut homes = indexmap::IndexMap::<TermId, (Node<'_>, Vec<TermId>)>::new();
    let (mut by_item, mut by_name) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
    for dataset in datasets.iter().rev() {
        by_name.extend(dataset.text("domain").map(|domain| (domain, dataset.id)));
    }
    for dataset in &datasets {
        by_name.extend(dataset.text("name").map(|name| (name, dataset.id)));
        dataset
            .all("items")
            .for_each(|item| by_item.entry(item.id).or_default().push(dataset.id));
        let mut left = dataset.at("slices");
        while let Some(slice) = left.pop() {
            let (_, own) = homes.entry(slice.id).or_insert((slice, Vec::new()));
            if own.last() != Some(&dataset.id) {
                own.push(dataset.id);
                left.extend(slice.all("slices"));
            }
        }
    }
    for slice in beside {
        // By custom, a list's OID is `VL.DATASET.VARIABLE`.
        let mut names = slice
            .text("domain")
            .into_iter()
            .chain(slice.text("OID").unwrap_or_default().split('.'));
        let of_variable = slice
            .one("wasDerivedFrom")
            .and_then(|item| by_item.get(&item.id).cloned());
        let found = of_variable.or_else(|| names.find_map(|name| Some(vec![*by_name.get(name)?])));
        homes
            .entry(slice.id)
            .or_insert((slice, found.unwrap_or_default()));
    }
    for (slice, datasets) in homes.into_values().filter(|(slice, _)| is_slice(*slice)) {
        annotator
            .added
            .link(slice.id, tg::VALUE_LEVEL_OF, version.id);
        datasets
            .into_iter()
            .for_each(|dataset| annotator.added.link(slice.id, tg::SLICE_OF, dataset));
        if slice.text("type") == Some("ValueList") {
            let variable = slice
                .text("wasDerivedFrom/name")
                .or_else(|| slice.text("OID")?.rsplit('.').next());
            annotator
                .added
                .text(slice.id, tg::VARIABLE, variable.unwrap_or_default());
        }
    }
}
