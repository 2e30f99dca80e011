//! Changes as rows, for a workbook, a page or a data frame.

use std::collections::BTreeMap;

use super::Change;
use crate::records::{ColumnType, Records};

const COLUMNS: [&str; 10] = [
    "kind",
    "what",
    "class",
    "name",
    "within",
    "attribute",
    "before",
    "after",
    "is_white_space",
    "node",
];

impl Change {
    /// A row for each change, with a summary. `old` and `new` are what the summary calls the two studies.
    pub fn records(changes: &[Self], old: &str, new: &str) -> Records {
        let (mut rows, mut counts) = (Vec::new(), BTreeMap::<_, usize>::new());
        for change in changes.iter().cloned() {
            *counts
                .entry(format!("{} {}", change.kind, change.what))
                .or_default() += 1;
            rows.push(vec![
                Some(change.kind.to_string()),
                Some(change.what),
                Some(change.class),
                Some(change.name),
                change.within,
                change.attribute,
                change.before,
                change.after,
                Some(change.is_white_space.to_string()),
                Some(change.node),
            ]);
        }
        let mut records = Records::new("Changes", COLUMNS, rows);
        records.summarise("Before", old);
        records.summarise("After", new);
        records.summarise("Differences", changes.len());
        for (label, count) in counts {
            records.summarise(&label, count);
        }
        records.with_type("is_white_space", ColumnType::Boolean)
    }
}
