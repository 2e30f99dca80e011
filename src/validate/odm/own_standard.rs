//! What a company's standard wants of a study's datasets and value-level items.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashMap;

use super::wanted::{WantedDataset, WantedVariable, in_order, is_mandatory};
use crate::base::Result;
use crate::enrich::odm::guide::{GuidedGroup, groups, label_of};
use crate::enrich::odm::items::data_type;
use crate::enrich::odm::value_lists::{self, ValueRow};
use crate::enrich::outline::codes;
use crate::model::Node;
use crate::terminology::Family;

/// What a standard has under one name or condition. A form and its section, for one, may share a name.
struct Namesakes<'a, T> {
    all: Vec<T>,
    /// The place of the first that has an OID or a type, for a group, or an OID or a name, for an item.
    places: FxHashMap<(&'static str, &'a str), usize>,
}

impl<T> Default for Namesakes<'_, T> {
    fn default() -> Self {
        Self {
            all: Vec::new(),
            places: FxHashMap::default(),
        }
    }
}

impl<'a, T> Namesakes<'a, T> {
    fn marks(node: Node<'a>) -> impl Iterator<Item = (&'static str, &'a str)> {
        let second = if node.is_a("Item") { "name" } else { "type" };
        ["OID", second]
            .into_iter()
            .filter_map(move |key| Some((key, node.text(key)?)))
    }

    fn add(&mut self, node: Node<'a>, wanted: T) {
        for mark in Self::marks(node) {
            self.places.entry(mark).or_insert(self.all.len());
        }
        self.all.push(wanted);
    }

    fn like(&self, node: Node<'a>) -> Option<&T> {
        let place = Self::marks(node).find_map(|mark| self.places.get(&mark));
        self.all.get(*place.unwrap_or(&0))
    }
}

pub(super) struct OwnStandard<'a> {
    pub(super) title: &'a str,
    /// By name in capitals.
    datasets: FxHashMap<String, Namesakes<'a, WantedDataset<'a>>>,
    /// By dataset and variable, and then by condition.
    value_level: FxHashMap<[&'a str; 2], FxHashMap<String, Namesakes<'a, WantedVariable<'a>>>>,
}

impl<'a> OwnStandard<'a> {
    pub(super) fn new(document: Node<'a>, title: &'a str) -> Result<Self> {
        let mut standard = Self {
            title,
            datasets: FxHashMap::default(),
            value_level: FxHashMap::default(),
        };
        for GuidedGroup { group, dataset, .. } in groups(document) {
            let mut variables = Vec::new();
            for (position, (item, reference)) in in_order(group).into_iter().enumerate() {
                let is_mandatory = is_mandatory(item, reference);
                variables.push(WantedVariable {
                    core: if is_mandatory { "Req" } else { "" },
                    is_mandatory,
                    position: Some(position),
                    ..wanted_by(item, title)
                });
            }
            let wanted = WantedDataset {
                title,
                label: label_of(group),
                class: group.text_or_empty("observationClass/name"),
                variables,
                closed_by: Some(format!("which {title} does not have")),
                allows_marked: false,
            };
            standard
                .datasets
                .entry(dataset.name)
                .or_default()
                .add(group, wanted);
        }
        for row in value_lists::rows(document)? {
            let of_variable = standard
                .value_level
                .entry([row.dataset, row.variable])
                .or_default();
            of_variable
                .entry(condition_key(&row))
                .or_default()
                .add(row.item, wanted_by(row.item, title));
        }
        Ok(standard)
    }

    /// The standard's dataset, and whether it has the group's very name. A study may split a dataset of the
    /// standard, and a standard may have one SUPPQUAL for all domains.
    pub(super) fn dataset(&self, group: &GuidedGroup<'a>) -> Option<(&WantedDataset<'a>, bool)> {
        if let Some(named) = self.datasets.get(&group.dataset.name) {
            return Some((named.like(group.group)?, true));
        }
        let mut names = group.dataset.names_in(Family::Sdtm).into_iter();
        Some((
            names
                .find_map(|name| self.datasets.get(name))?
                .like(group.group)?,
            false,
        ))
    }

    /// Whether the standard has any value-level item for the row's variable.
    pub(super) fn has_value_list(&self, row: &ValueRow<'a>) -> bool {
        self.value_level.contains_key(&[row.dataset, row.variable])
    }

    pub(super) fn value_level(&self, row: &ValueRow<'a>) -> Option<&WantedVariable<'a>> {
        let of_variable = self.value_level.get(&[row.dataset, row.variable])?;
        of_variable.get(&condition_key(row))?.like(row.item)
    }
}

/// A condition without the ways of writing it that mean the same: `IN` for one value, and the order of its parts.
fn condition_key(row: &ValueRow<'_>) -> String {
    static ONE_VALUE: LazyLock<std::result::Result<Regex, regex::Error>> =
        LazyLock::new(|| Regex::new(r#" IN \(("(?:[^"]|"")*"|[^,")]*)\)"#));
    let text = match &*ONE_VALUE {
        Ok(pattern) => pattern.replace_all(&row.condition, " EQ $1"),
        Err(_) => row.condition.as_str().into(),
    };
    let mut parts = Vec::from_iter(text.split(" and "));
    if !text.contains(" or ") {
        parts
            .iter_mut()
            .for_each(|part| *part = part.trim_matches(['(', ')']));
        parts.sort_unstable();
    }
    parts.join(" and ")
}

fn wanted_by<'a>(item: Node<'a>, title: &'a str) -> WantedVariable<'a> {
    let list = item.objects("codeList").next();
    WantedVariable {
        title,
        name: item.text_or_empty("name").trim().into(),
        label: label_of(item),
        data_type: data_type(item).unwrap_or_default(),
        length: item.text_or_empty("length"),
        role: item.text_or_empty("role"),
        list_codes: list.map_or(Vec::new(), |list| codes(list, "coding/concept")),
        list,
        ..WantedVariable::default()
    }
}
