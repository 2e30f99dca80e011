//! Finds a listing of subjects that someone has pasted into a sheet of the specification.
//!
//! A listing has a heading such as USUBJID. A specification has that word too, as the name of a variable,
//! a method or a comment. So the cells around the word decide.

use std::collections::BTreeMap;

use crate::syntax::xlsx::{Cell, Grid, plain_name};

/// The names of the variables that identify a subject.
const VARIABLES: [&str; 5] = ["usubjid", "subjid", "subjectkey", "subjectid", "patid"];
/// Other headings of such a variable, which may also be a label or a term.
const LABELS: [&str; 14] = [
    "uniquesubjectidentifier",
    "subjectidentifierforthestudy",
    "subjectidentifier",
    "subject",
    "subjectno",
    "subjectnumber",
    "subjno",
    "patient",
    "patientid",
    "patientno",
    "patientnumber",
    "participant",
    "participantid",
    "participantnumber",
];
/// Listings start with these variables, and no row of a specification names one of them beside USUBJID.
const LEADING_VARIABLES: [&str; 3] = ["STUDYID", "DOMAIN", "SITEID"];
/// The headings under which a specification names variables.
const COLUMNS_OF_VARIABLES: [&str; 5] = [
    "variable",
    "variables",
    "keyvariables",
    "predecessor",
    "term",
];
const COLUMNS_OF_TERMS: [&str; 2] = ["term", "decodedvalue"];

type Row = BTreeMap<u32, Cell>;

/// The row, the column and the text of a listing's heading. `table` has the cells of the sheet that are read,
/// and starts with their headings.
pub(super) fn heading<'a>(sheet: &'a Grid, table: &Grid) -> Option<(u32, u32, &'a str)> {
    let (top, headings) = table.first_key_value().unzip();
    for (&number, row) in sheet {
        // Most cells are far longer than any heading.
        for (&column, cell) in row.iter().filter(|(_, cell)| cell.text.len() < 40) {
            let name = plain_name(&cell.text);
            let is_variable = VARIABLES.contains(&name.as_str());
            if !is_variable && !LABELS.contains(&name.as_str()) {
                continue;
            }
            let own_heading = headings
                .and_then(|headings| headings.get(&column))
                .filter(|_| table.contains_key(&number));
            let own_heading = own_heading.map(|heading| plain_name(&heading.text));
            let mut rows_below = sheet.range(number..).skip(1).take(2);
            let below = rows_below.find_map(|(_, cells)| cells.get(&column));
            let beside = row.range(column..).nth(1).map(|(_, cell)| cell);
            let is_listing = match own_heading.as_deref() {
                Some(_) if Some(&number) == top && is_variable => true,
                Some(heading) if !is_variable && COLUMNS_OF_TERMS.contains(&heading) => false,
                _ if below.is_some_and(|cell| is_subject_id(&cell.text)) => true,
                _ if !is_variable => false,
                Some(heading) if COLUMNS_OF_VARIABLES.contains(&heading) => {
                    has_only_names(row)
                        && row
                            .values()
                            .any(|cell| LEADING_VARIABLES.contains(&cell.text.as_str()))
                }
                // A length stands beside a variable too.
                _ if beside
                    .is_some_and(|cell| is_subject_id(&cell.text) && cell.text.len() > 3) =>
                {
                    true
                }
                Some(_) => {
                    has_only_names(row)
                        && row.values().any(|other| other.text != cell.text)
                        && !is_copy(row, cell)
                }
                None => below.is_some() && !is_copy(row, cell),
            };
            if is_listing {
                return Some((number, column, &cell.text));
            }
        }
    }
    None
}

/// Such as `01-701-1015`, `1001` or `S001`. A variable's name, such as `TRT01P`, is none.
fn is_subject_id(text: &str) -> bool {
    let has_id_characters = text
        .chars()
        .all(|c| c.is_alphanumeric() || "-_/".contains(c));
    let digits = text.matches(|c: char| c.is_ascii_digit()).count();
    has_id_characters
        && text.ends_with(|c: char| c.is_ascii_digit())
        && (digits >= 3 || text.contains(['-', '/']))
}

/// Whether each cell could be the name of a variable in a transport file.
fn has_only_names(row: &Row) -> bool {
    row.values().all(|Cell { text, .. }| {
        text.starts_with(|c: char| c.is_ascii_uppercase())
            && text
                .chars()
                .all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
    })
}

/// No listing has a heading twice, but a helper column repeats its row's variable.
fn is_copy(row: &Row, cell: &Cell) -> bool {
    row.values().filter(|other| other.text == cell.text).count() > 1
}
