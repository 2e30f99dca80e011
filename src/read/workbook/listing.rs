//! Finds a listing of subjects that someone has pasted into a sheet of the specification.
//!
//! A listing has a heading such as USUBJID. A specification has that word too, as the name of a variable,
//! a method or a comment. So the cells around the word decide.

use std::collections::BTreeMap;

use crate::base::plain_name;
use crate::syntax::xlsx::{Cell, Grid};

/// The names of the variables that identify a subject.
const VARIABLES: [&str; 5] = ["usubjid", "subjid", "subjectkey", "subjectid", "patid"];
/// Other headings of such a variable, which may also be a label or a term.
const LABELS: [&str; 19] = [
    "sitesubject",
    "screeningnumber",
    "patno",
    "recordid",
    "screeningno",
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

const LONGEST_HEADING: usize = 50;

type Row = BTreeMap<u32, Cell>;

/// The row, the column and the text of a listing's heading. `table` has the cells of the sheet that are read,
/// and starts with their headings.
pub(super) fn heading<'a>(sheet: &'a Grid, table: &Grid) -> Option<(u32, u32, &'a str)> {
    let (top, headings) = table.first_key_value().unzip();
    for (&number, row) in sheet {
        for (&column, cell) in row {
            let rows_below = sheet.range(number..).skip(1).take(2);
            let mut cells_below =
                rows_below.filter_map(|(_, cells)| Some((cells.get(&column)?, cells)));
            // Most cells are far longer than any heading.
            let name = if cell.text.len() < LONGEST_HEADING {
                plain_name(&cell.text)
            } else {
                String::new()
            };
            let is_variable = VARIABLES.contains(&name.as_str());
            let (below, row_below) = cells_below.next().unzip();
            if let Some(heading) = heading_in_text(cell, below) {
                return Some((number, column, heading));
            }
            if !is_variable && !is_label(&name) {
                continue;
            }
            let own_heading = match headings {
                Some(headings) if table.contains_key(&number) => headings
                    .get(&column)
                    .map(|heading| plain_name(&heading.text)),
                _ => None,
            };
            // A question may be named Q1, and have that name as its label too.
            let has_short_ids = below
                .zip(row_below)
                .is_some_and(|(id, row)| is_short_id(&id.text) && !is_copy(row, id))
                && cells_below.all(|(id, _)| is_short_id(&id.text))
                && !own_heading
                    .as_deref()
                    .is_some_and(|heading| COLUMNS_OF_VARIABLES.contains(&heading));
            let beside = row.range(column..).nth(1).map(|(_, cell)| cell);
            let is_listing = match own_heading.as_deref() {
                Some(_) if Some(&number) == top && is_variable => true,
                Some(heading) if !is_variable && COLUMNS_OF_TERMS.contains(&heading) => false,
                _ if has_short_ids || below.is_some_and(|cell| is_subject_id(&cell.text)) => true,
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

/// Such as "Patient ID", or a variable's name with more, as in "DM.USUBJID".
fn is_label(name: &str) -> bool {
    LABELS.contains(&name) || name.starts_with("usubjid") || name.ends_with("subjid")
}

/// The heading in a listing that was pasted as lines of text, with each line in a cell or all lines in one cell.
fn heading_in_text<'a>(cell: &'a Cell, below: Option<&Cell>) -> Option<&'a str> {
    fn fields(line: &str) -> Vec<&str> {
        let separator = ['\t', ',', ';', '|']
            .into_iter()
            .find(|sign| line.contains(*sign));
        match separator {
            Some(sign) => line
                .split(sign)
                .map(|field| field.trim_matches([' ', '"']))
                .collect(),
            None => line.split_whitespace().collect(),
        }
    }
    let mut lines = cell.text.lines();
    let first = lines.next()?;
    let second = lines
        .next()
        .or(below.and_then(|cell| cell.text.lines().next()))?;
    let (headings, values) = (fields(first), fields(second));
    let is_id_variable = |field: &&str| {
        VARIABLES
            .iter()
            .any(|name| name.eq_ignore_ascii_case(field))
    };
    let place = headings.iter().position(is_id_variable)?;
    let id = values.get(place)?;
    let is_sentence =
        first.contains(' ') && first.contains(char::is_lowercase) && headings.len() != values.len();
    let is_record = is_subject_id(id) || is_short_id(id) && headings.len() == values.len();
    (is_record && !is_sentence && cell.text != headings[place]).then_some(headings[place])
}

/// Such as `7`, `S1` or `P01`.
fn is_short_id(text: &str) -> bool {
    let number = text.trim_start_matches(|c: char| c.is_ascii_uppercase());
    text.len() - number.len() <= 2 && number.parse::<u32>().is_ok()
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
