//! A query's rows, by column name, and tables of them.

use std::sync::Arc;

use maud::{Markup, html};

use super::frame::node_address;
use crate::query::{Answer, Value};

pub(super) struct Rows {
    answer: Arc<Answer>,
    columns: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    columns: &'a [String],
    values: &'a [Option<Value>],
}

/// A heading, the column with the text, and the column with the node that it links to, if any.
pub(super) type Column = (&'static str, &'static str, &'static str);

impl Rows {
    pub(super) fn of(answer: Arc<Answer>) -> Self {
        Self {
            columns: answer.columns().into_iter().map(str::to_owned).collect(),
            answer,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.answer.rows().iter().map(|values| Row {
            columns: &self.columns,
            values,
        })
    }
}

impl<'a> Row<'a> {
    /// Empty if the variable has no value in this row.
    ///
    /// # Panics
    /// If the query does not give the variable. That is a mistake in the page, which must fail rather than
    /// show an empty cell.
    pub(super) fn text(self, column: &str) -> &'a str {
        let Some(index) = self.columns.iter().position(|known| known == column) else {
            panic!("a page reads ?{column}, which its query does not give");
        };
        self.values[index].as_ref().map_or("", Value::as_str)
    }

    pub(super) fn has(self, column: &str) -> bool {
        !self.text(column).is_empty()
    }

    /// The text of a column, as a link to the node in another column.
    pub(super) fn linked(self, column: &str, node: &str) -> Markup {
        let (text, node) = (self.text(column), self.text(node));
        html! { @if node.is_empty() || text.is_empty() { (text) } @else { a href=(node_address(node)) { (text) } } }
    }
}

/// The rows with the same value in a column, in order of first appearance.
pub(super) fn grouped<'a>(
    rows: impl IntoIterator<Item = Row<'a>>,
    column: &str,
) -> Vec<Vec<Row<'a>>> {
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), rustc_hash::FxHashMap::default());
    for row in rows {
        let place = *places.entry(row.text(column)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(row);
    }
    groups
}

/// A table that scrolls on its own, by keyboard too.
pub(super) fn scrolling<'a>(
    label: &str,
    headings: impl IntoIterator<Item = &'a str>,
    rows: &Markup,
) -> Markup {
    html! {
        @if rows.0.is_empty() { p.none { "None." } } @else {
            div.scroll tabindex="0" role="region" aria-label=(label) {
                table { thead { tr { @for heading in headings { th scope="col" { (heading) } } } } tbody { (rows) } }
            }
        }
    }
}

/// Columns with nothing in them are left out.
pub(super) fn table<'a>(
    label: &str,
    rows: impl IntoIterator<Item = Row<'a>>,
    columns: &[Column],
) -> Markup {
    let rows: Vec<_> = rows.into_iter().collect();
    let columns: Vec<_> = columns
        .iter()
        .filter(|(_, column, _)| rows.iter().any(|row| !row.text(column).is_empty()))
        .collect();
    let body = html! { @for row in &rows { tr { @for (_, column, node) in &columns { td.long[row.text(column).len() > 60] { @if node.is_empty() { (row.text(column)) } @else { (row.linked(column, node)) } } } } } };
    scrolling(label, columns.iter().map(|(heading, ..)| *heading), &body)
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
        let answer = Studies::open(["examples/datasets.yaml"])
            .unwrap()
            .query(&query);
        let rows = Rows::of(Arc::new(answer.unwrap()));
        rows.iter().next().unwrap().text("originType");
    }
}
