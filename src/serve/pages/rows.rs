//! The rows of a named query, by the names of its variables, and tables of those rows.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::frame::{node_link, scrolling};
use crate::base::{Result, spaced};
use crate::query::{Answer, Value};
use crate::serve::ServedStudy;

/// The variables that pages need beyond those that the named queries select. Each comes with the variables
/// whose text is shown as a link to it.
pub(crate) const UNSELECTED: [(&str, &[&str]); 27] = [
    ("activityNode", &["activity"]),
    ("activityOrder", &[]),
    ("amendment", &["number"]),
    ("armNode", &["arm"]),
    ("conceptNode", &["concept"]),
    ("criterion", &["identifier"]),
    ("designNode", &[]),
    ("elementNode", &["element"]),
    ("endpointNode", &["endpointLevel"]),
    ("epochNode", &[]),
    ("estimandNode", &["estimand"]),
    ("formNode", &["form"]),
    ("group", &["dataset"]),
    ("instanceNode", &[]),
    ("interventionNode", &["intervention"]),
    ("item", &["variable", "name"]),
    ("list", &[]),
    ("listNode", &["codelist"]),
    ("listVariable", &[]),
    ("methodNode", &["method"]),
    ("objectiveNode", &["level"]),
    ("propertyNode", &["property"]),
    ("root", &[]),
    ("sectionNode", &[]),
    ("term", &["value"]),
    ("timelineNode", &[]),
    ("visitNode", &["visit"]),
];

#[derive(Clone)]
pub(super) struct Row {
    answer: Arc<Answer>,
    columns: Rc<FxHashMap<String, usize>>,
    index: usize,
}

pub(super) fn ask(study: &ServedStudy, query: &str) -> Result<Vec<Row>> {
    ask_with(study, None, query)
}

/// The rows for a study together with another study.
pub(super) fn ask_with(
    study: &ServedStudy,
    other: Option<&ServedStudy>,
    query: &str,
) -> Result<Vec<Row>> {
    Ok(rows_of(&study.ask(other, query)?))
}

fn rows_of(answer: &Arc<Answer>) -> Vec<Row> {
    let variables = answer.columns().into_iter().map(str::to_owned);
    let columns = Rc::new(FxHashMap::from_iter(variables.zip(0..)));
    let row = |index| Row {
        answer: answer.clone(),
        columns: columns.clone(),
        index,
    };
    (0..answer.rows().len()).map(row).collect()
}

impl Row {
    /// Empty if the variable has no value in this row.
    ///
    /// # Panics
    /// If the query does not give the variable. That is a mistake in the page, which must fail rather than
    /// show an empty cell.
    pub(super) fn text(&self, variable: &str) -> &str {
        let Some(&column) = self.columns.get(variable) else {
            panic!("a page reads ?{variable}, which its query does not give");
        };
        self.answer.rows()[self.index][column]
            .as_ref()
            .map_or("", Value::as_str)
    }

    pub(super) fn has(&self, variable: &str) -> bool {
        !self.text(variable).is_empty()
    }

    pub(super) fn text_or(&self, variable: &str, other: &str) -> &str {
        self.text(if self.has(variable) { variable } else { other })
    }

    /// The text, as a link if it names a node.
    pub(super) fn linked(&self, variable: &str) -> Markup {
        let text = self.text(variable);
        match UNSELECTED
            .iter()
            .find(|(_, names)| names.contains(&variable))
        {
            Some((node, _)) if !text.is_empty() && self.has(node) => {
                node_link(self.text(node), text)
            }
            _ => html! { (text) },
        }
    }

    pub(super) fn cell(&self, variable: &str) -> Markup {
        let text = self.text(variable);
        html! { td.long[text.len() > 60] { @if !text.is_empty() { (self.linked(variable)) } } }
    }
}

/// The rows in which a variable has this value.
pub(super) fn matching(rows: &[Row], variable: &str, value: &str) -> Vec<Row> {
    rows.iter()
        .filter(|row| row.text(variable) == value)
        .cloned()
        .collect()
}

/// The rows in which a variable has any value.
pub(super) fn having(rows: &[Row], variable: &str) -> Vec<Row> {
    rows.iter()
        .filter(|row| row.has(variable))
        .cloned()
        .collect()
}

/// The rows for each value of a variable, in order of first appearance.
pub(super) fn grouped(rows: &[Row], variable: &str) -> Vec<Vec<Row>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for row in rows {
        groups
            .entry(row.text(variable))
            .or_default()
            .push(row.clone());
    }
    groups.into_values().collect()
}

/// The first row for each value of a variable.
pub(super) fn firsts(rows: &[Row], variable: &str) -> Vec<Row> {
    grouped(rows, variable)
        .iter()
        .map(|group| group[0].clone())
        .collect()
}

pub(super) fn heading(variable: &str) -> String {
    let words = match variable {
        "codelist" => "code list",
        "endpointLevel" => "level",
        "format" => "display format",
        "methodPages" => "method's pages",
        "name" => "item",
        "scope" => "enrolled in",
        _ => &spaced(variable).to_lowercase(),
    };
    words[..1].to_uppercase() + &words[1..]
}

/// A column for each of the variables that has a value in any row.
pub(super) fn table(label: &str, rows: &[Row], variables: &[&str]) -> Markup {
    let mut variables = variables.to_vec();
    variables.retain(|variable| rows.iter().any(|row| row.has(variable)));
    let body =
        html! { @for row in rows { tr { @for variable in &variables { (row.cell(variable)) } } } };
    scrolling(label, variables.into_iter().map(heading), &body)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::Query;
    use crate::studies::Studies;

    #[test]
    #[should_panic(expected = "a page reads ?originType, which its query does not give")]
    fn a_variable_that_group_by_drops_cannot_be_read() {
        let query = Query::named("variables")
            .unwrap()
            .with_columns(&["originType"]);
        let studies = Studies::open(["examples/datasets.yaml"]).unwrap();
        rows_of(&Arc::new(studies.query(&query).unwrap()))[0].text("originType");
    }
}
