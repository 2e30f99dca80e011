//! The variables of a definition, by the names that people call them.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::enrich::odm::value_lists::is_slice;
use crate::model::Node;
use crate::rdf::{TermId, tg};

/// What a value-level item says of a variable under a condition.
pub(super) struct ValueLevel<'a> {
    pub(super) item: Node<'a>,
    pub(super) dataset: &'a str,
    pub(super) variable: &'a str,
    pub(super) condition: &'a str,
}

pub(super) fn value_level(document: Node<'_>) -> Vec<ValueLevel<'_>> {
    let mut rows = Vec::new();
    for said in document.graph.with_predicate(tg::LISTED_ITEM) {
        let text = |property| {
            let mut values = document.with_id(said.subject).ours(property);
            values.next().map_or("", Node::as_str)
        };
        rows.push(ValueLevel {
            item: document.with_id(said.object),
            dataset: text(tg::DATASET),
            variable: text(tg::VARIABLE),
            condition: text(tg::WHERE),
        });
    }
    rows
}

/// For each code list, the variables that use it, as in `DM.SEX`.
pub(super) fn users_of_lists(document: Node<'_>) -> FxHashMap<TermId, IndexSet<String>> {
    let mut users = FxHashMap::<_, IndexSet<_>>::default();
    let mut add = |item: Node<'_>, dataset: &str, variable: &str| {
        for list in item.objects("codeList") {
            let name = format!("{dataset}.{variable}");
            users
                .entry(list.id)
                .or_default()
                .insert(name.trim_matches('.').to_owned());
        }
    };
    for group in document.study_nodes() {
        if group.is_a("ItemGroup") && !is_slice(group) {
            for item in group.objects("items") {
                add(
                    item,
                    group.text_or_empty("name"),
                    item.text_or_empty("name"),
                );
            }
        }
    }
    for row in value_level(document) {
        add(row.item, row.dataset, row.variable);
    }
    users
}
