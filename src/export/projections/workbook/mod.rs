//! A data definition as a specification workbook, by way of its Define-XML.

mod rows;

use std::collections::BTreeMap;

use super::account::Account;
use super::census::Written;
use crate::base::error::Result;
use crate::diff::{Change, ChangeKind};
use crate::model::node::Node;
use crate::read::workbook::sheets::Form;
use crate::read::workbook::{COLUMN_NAMESPACE, HIDDEN_NAMESPACE};
use crate::records::{ColumnType, Sheets};
use crate::study::Study;
use crate::syntax::xml::Element;

/// A workbook carries the extra columns of an earlier workbook, which Define-XML leaves.
pub(super) fn mark_extra_columns_read(document: Node<'_>) {
    let graph = document.graph;
    for said in graph.statements() {
        let property = graph.text(said.predicate);
        if property.starts_with(COLUMN_NAMESPACE) || property.starts_with(HIDDEN_NAMESPACE) {
            document.with_id(said.subject).record(said.predicate);
        }
    }
}

/// The workbook's bytes. `written` gets the text of each cell.
pub(super) fn bytes(
    root: &Element,
    written: &mut Written,
    account: &mut Account,
) -> Result<Vec<u8>> {
    let (mut sheets, mut bytes) = (Sheets::default(), Vec::new());
    for mut table in rows::tables(root) {
        for column in table
            .sheet
            .columns
            .iter()
            .filter(|column| column.form == Form::Number)
        {
            table.records = table.records.with_type(column.heading, ColumnType::Integer);
        }
        for heading in table.records.headings() {
            for row in 0..table.records.row_count() {
                written.add(table.records.text(row, heading));
            }
        }
        sheets.add(&table.records.with_hidden(table.hidden))?;
    }
    for warning in sheets.finish(&mut bytes)? {
        account.note(&warning.message);
    }
    Ok(bytes)
}

/// Notes each kind of difference between a study and the Define-XML of its workbook. The differences are
/// found by reading both back, so that no list of what a workbook lacks has to be kept right.
pub(super) fn note_differences(
    study: &Study,
    through_workbook: &Study,
    account: &mut Account,
) -> Result<()> {
    let mut counts = BTreeMap::<_, BTreeMap<_, usize>>::new();
    for Change {
        kind,
        class,
        attribute,
        before,
        after,
        ..
    } in crate::diff::changes(study, through_workbook)?
    {
        let verb = match (kind, before, after) {
            (ChangeKind::Removed, ..) | (ChangeKind::Changed, _, None) => "lacks",
            (ChangeKind::Added, ..) | (ChangeKind::Changed, None, _) => "gains",
            (ChangeKind::Moved, ..) => "has in another order",
            _ => "has other values for",
        };
        let name = attribute.map_or(class.clone(), |attribute| format!("{class}.{attribute}"));
        *counts.entry(verb).or_default().entry(name).or_default() += 1;
    }
    for (verb, names) in counts {
        let names =
            Vec::from_iter(names.iter().map(|(name, count)| format!("{count} {name}"))).join(", ");
        account.note(&format!(
            "against the source, the Define-XML that the workbook gives {verb}: {names}"
        ));
    }
    Ok(())
}
