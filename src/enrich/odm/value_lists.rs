//! Which dataset and which variables each value list or specialization belongs to.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::ConditionTexts;
use super::items::definition;
use crate::base::{Budget, Result};
use crate::enrich::annotations::Annotator;
use crate::model::{Node, referrers};
use crate::rdf::tg;

/// How the names end of the variables that say what a record is about. In Define-XML 1.0, the list of
/// any other variable is named after the values of a variable that the file does not state.
const TOPICS: [&str; 7] = [
    "TESTCD", "PARMCD", "PARAMCD", "QNAM", "CAT", "SPEC", "METHOD",
];

/// A use of a list by a variable of a dataset.
struct ListUse<'a> {
    list: Node<'a>,
    dataset: Option<Node<'a>>,
    /// None for a specialization, each of whose items is a variable of its own.
    variable: Option<&'a str>,
    /// What must hold for the whole list to apply.
    condition: String,
    /// Define-XML 1.0 has no where clauses. There, each item of a list is named after a value of the
    /// list's variable, such as a test code.
    names_values: bool,
}

impl ListUse<'_> {
    /// What must hold for this item of the list to apply.
    fn condition_of(
        &self,
        item: Node<'_>,
        texts: &mut ConditionTexts,
        budget: &mut Budget,
    ) -> Result<String> {
        let stated = match (self.variable, item.text("name")) {
            (Some(variable), Some(value)) if self.names_values => {
                format!("{variable} EQ \"{}\"", value.replace('"', "\"\""))
            }
            _ => texts.any_of(&item.at("applicableWhen"), budget)?,
        };
        Ok(match (self.condition.as_str(), stated.as_str()) {
            ("", only) | (only, "") => only.to_owned(),
            (outer, inner) => format!("({outer}) and ({inner})"),
        })
    }
}

/// What an item of a list says of a dataset's variable under a condition.
pub(crate) struct ValueRow<'a> {
    pub(crate) list: Node<'a>,
    pub(crate) item: Node<'a>,
    pub(crate) dataset: &'a str,
    pub(crate) variable: &'a str,
    pub(crate) condition: String,
}

/// Adds a row for each item of each list, for each variable that uses the list.
pub(crate) fn annotate<'a>(annotator: &mut Annotator<'a>, version: Node<'a>) -> Result<()> {
    let mut position = 0;
    for_each_row(annotator, version, |annotator, row| {
        position += 1;
        let id = annotator.row(tg::VALUE_LIST_ROW, row.list, position)?;
        annotator.added.link(id, tg::LISTED_ITEM, row.item.id);
        annotator.text(id, tg::DATASET, row.dataset)?;
        annotator.text(id, tg::VARIABLE, row.variable)?;
        annotator.text(id, tg::WHERE, &row.condition)
    })
}

/// The same rows, for code that has no annotations.
pub(crate) fn rows(document: Node<'_>) -> Result<Vec<ValueRow<'_>>> {
    rows_of(document, document.ours(tg::ROOT))
}

pub(super) fn rows_of<'a>(
    document: Node<'a>,
    versions: impl IntoIterator<Item = Node<'a>>,
) -> Result<Vec<ValueRow<'a>>> {
    let (mut annotator, mut rows) = (Annotator::of(document), Vec::new());
    for version in versions {
        for_each_row(&mut annotator, version, |annotator, row| {
            let bytes = size_of::<ValueRow<'_>>() + row.condition.len();
            rows.push(row);
            annotator.allowance.text.spend(bytes)
        })?;
    }
    Ok(rows)
}

fn for_each_row<'a>(
    annotator: &mut Annotator<'a>,
    version: Node<'a>,
    mut take: impl FnMut(&mut Annotator<'a>, ValueRow<'a>) -> Result<()>,
) -> Result<()> {
    let mut texts = ConditionTexts::default();
    let mut uses = references(annotator, version, &mut texts)?;
    let referred_to = FxHashSet::from_iter(uses.iter().map(|usage| usage.list.id));
    for (list, datasets) in slices(annotator, version)? {
        let variable = variable_of(list);
        annotator
            .added
            .link(list.id, tg::VALUE_LEVEL_OF, version.id);
        annotator
            .added
            .text(list.id, tg::VARIABLE, variable.unwrap_or_default());
        annotator.links(list.id, tg::SLICE_OF, datasets.iter().copied());
        if referred_to.contains(&list.id) {
            continue;
        }
        let homes = datasets.iter().copied().map(Some);
        for dataset in homes.chain(datasets.is_empty().then_some(None)) {
            let condition =
                texts.any_of(&list.at("applicableWhen"), &mut annotator.allowance.text)?;
            uses.push(ListUse {
                list,
                dataset,
                variable,
                condition,
                names_values: false,
            });
        }
    }
    let order: FxHashMap<_, _> = version
        .all("itemGroups")
        .map(|group| group.id)
        .zip(0..)
        .collect();
    uses.sort_by_key(|usage| {
        (
            usage.dataset.map(|dataset| order.get(&dataset.id)),
            usage.list.as_str(),
            usage.variable,
        )
    });
    for usage in uses {
        let dataset = usage
            .dataset
            .and_then(|dataset| dataset.text("name"))
            .or(usage.list.text("domain"));
        for item in usage.list.all("items") {
            let row = ValueRow {
                list: usage.list,
                item,
                dataset: dataset.unwrap_or_default(),
                variable: usage.variable.or(item.text("name")).unwrap_or_default(),
                condition: usage.condition_of(item, &mut texts, &mut annotator.allowance.text)?,
            };
            take(annotator, row)?;
        }
    }
    Ok(())
}

/// By custom, the OID of a value list ends with the name of the list's variable.
fn variable_of(list: Node<'_>) -> Option<&str> {
    list.text("type").filter(|kind| *kind == "ValueList")?;
    list.text("wasDerivedFrom/name")
        .or_else(|| list.text("OID")?.rsplit('.').next())
}

/// The value lists that an item of Define-XML refers to.
pub(crate) fn lists_of(item: Node<'_>) -> Vec<Node<'_>> {
    definition(item)
        .objects("xml/ValueListRef/ValueListOID")
        .collect()
}

/// Whether each item of the variable's value list is named after a value of the variable.
pub(crate) fn names_values(version: Node<'_>, variable: &str) -> bool {
    TOPICS.iter().any(|end| variable.ends_with(end))
        && version
            .text("defineVersion")
            .is_some_and(|text| text.starts_with("1."))
}

/// The uses that Define-XML states. Variables can share a list, and a list within an item of another
/// list applies only under that item's condition.
fn references<'a>(
    annotator: &mut Annotator<'a>,
    version: Node<'a>,
    texts: &mut ConditionTexts,
) -> Result<Vec<ListUse<'a>>> {
    let (mut uses, mut linked) = (Vec::new(), FxHashSet::default());
    for dataset in version.all("itemGroups").filter(|group| !is_slice(*group)) {
        for variable in dataset.all("items") {
            let name = variable.text_or_empty("name");
            let names_values = names_values(version, name);
            let (mut left, mut seen) = (
                VecDeque::from([(variable, String::new())]),
                FxHashSet::default(),
            );
            while let Some((owner, condition)) = left.pop_front() {
                for list in lists_of(owner)
                    .into_iter()
                    .filter(|list| seen.insert((list.id, owner.id)))
                {
                    if linked.insert((owner.id, list.id)) {
                        annotator.added.link(owner.id, tg::VALUE_LIST, list.id);
                    }
                    let usage = ListUse {
                        list,
                        dataset: Some(dataset),
                        variable: Some(name),
                        condition: condition.clone(),
                        names_values: names_values && owner == variable,
                    };
                    let items = list.at("items");
                    annotator.count(&items)?;
                    annotator
                        .allowance
                        .text
                        .spend(size_of::<ListUse<'_>>() + condition.len())?;
                    for item in items.into_iter().filter(|item| !lists_of(*item).is_empty()) {
                        left.push_back((
                            item,
                            usage.condition_of(item, texts, &mut annotator.allowance.text)?,
                        ));
                    }
                    uses.push(usage);
                }
            }
        }
    }
    Ok(uses)
}

pub(crate) fn is_slice(group: Node<'_>) -> bool {
    matches!(
        group.text("type"),
        Some("ValueList" | "DatasetSpecialization")
    )
}

/// Each value list or specialization, with its datasets. A list may stand within its dataset, or
/// beside the dataset.
fn slices<'a>(
    annotator: &mut Annotator<'a>,
    version: Node<'a>,
) -> Result<Vec<(Node<'a>, Vec<Node<'a>>)>> {
    let (beside, datasets): (Vec<_>, Vec<_>) = version
        .all("itemGroups")
        .partition(|group| is_slice(*group));
    let mut homes = indexmap::IndexMap::new();
    let by_item = referrers(datasets.clone(), "items");
    let mut by_name = FxHashMap::default();
    for dataset in datasets.iter().rev() {
        by_name.extend(dataset.text("domain").map(|domain| (domain, *dataset)));
    }
    for dataset in &datasets {
        by_name.extend(dataset.text("name").map(|name| (name, *dataset)));

        let mut left = dataset.at("slices");
        while let Some(slice) = left.pop() {
            let (_, slice_homes) = homes.entry(slice.id).or_insert((slice, Vec::new()));
            if slice_homes.last() != Some(dataset) {
                annotator.allowance.text.spend(size_of::<Node<'_>>())?;
                slice_homes.push(*dataset);
                left.extend(slice.all("slices"));
            }
        }
    }
    for slice in beside {
        // By custom, a list's OID is `VL.DATASET.VARIABLE`.
        let mut names = slice
            .text("domain")
            .into_iter()
            .chain(slice.text_or_empty("OID").split('.'));
        let of_variable = slice
            .first("wasDerivedFrom")
            .and_then(|item| by_item.get(&item.id).cloned());
        let found = of_variable.or_else(|| names.find_map(|name| Some(vec![*by_name.get(name)?])));
        homes
            .entry(slice.id)
            .or_insert((slice, found.unwrap_or_default()));
    }
    Ok(homes
        .into_values()
        .filter(|(slice, _)| is_slice(*slice))
        .collect())
}
