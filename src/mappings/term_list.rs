//! A user's list of terms to look up.

use std::path::Path;

use super::set_file::unquoted;
use super::{Lookup, Mappings};
use crate::base::{Error, Result, alternatives, did_you_mean, quoted};
use crate::syntax::Source;

const DELIMITERS: [u8; 4] = [b',', b'\t', b';', b'|'];

impl Mappings {
    /// As [`Self::search_each`], for a file with a term on each line or, with `column`, for that
    /// column of a CSV or TSV file. `-` is standard input.
    ///
    /// # Errors
    /// If the file cannot be read, lacks the column, or holds no term.
    pub fn search_file(&self, path: impl AsRef<Path>, column: Option<&str>) -> Result<Lookup> {
        let source = Source::open(path.as_ref())?;
        let terms = match column {
            Some(column) if !source.text.trim().is_empty() => column_of(&source.text, column),
            _ => Ok(lines_of(&source.text)),
        };
        let terms = terms.map_err(|error| error.in_file(&source.file))?;
        if terms.is_empty() {
            return Err(Error::input("holds no term").in_file(&source.file));
        }
        self.search_each(&terms)
    }
}

fn lines_of(text: &str) -> Vec<String> {
    text.lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(unquoted)
        .collect()
}

fn records(text: &str, delimiter: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes())
        .into_records()
}

/// The heading is the first row that has the name, so a title may stand above it. A row with an empty
/// cell stays, so that the answer's rows are the file's.
fn column_of(text: &str, name: &str) -> Result<Vec<String>> {
    let place = |row: &csv::StringRecord| {
        row.iter().position(|cell| cell == name).or_else(|| {
            row.iter()
                .position(|cell| cell.eq_ignore_ascii_case(name.trim()))
        })
    };
    let heading = |delimiter| {
        let mut rows = records(text, delimiter).map_while(Result::ok).enumerate();
        rows.find_map(|(above, row)| {
            Some((above, std::cmp::Reverse(row.len()), place(&row)?, delimiter))
        })
    };
    let Some((above, width, column, delimiter)) = DELIMITERS
        .into_iter()
        .filter_map(heading)
        .min_by_key(|found| (found.0, found.1))
    else {
        let first = DELIMITERS
            .into_iter()
            .filter_map(|delimiter| records(text, delimiter).next()?.ok());
        let first = first.max_by_key(csv::StringRecord::len).unwrap_or_default();
        let hint = did_you_mean(name, &first).unwrap_or_else(|| {
            format!("choose {}", alternatives(first.iter().take(20).map(quoted)))
        });
        return Err(Error::usage(format!("has no column {}", quoted(name))).with_hint(hint));
    };
    let mut terms = Vec::new();
    for row in records(text, delimiter).skip(above + 1) {
        let row = row.map_err(|error| Error::syntax(format!("malformed CSV: {error}")))?;
        let (start, line) = row
            .position()
            .map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
        let is_open = || text[start..].matches('"').count() % 2 == 1;
        if row
            .iter()
            .next_back()
            .is_some_and(|last| last.contains('\n'))
            && is_open()
        {
            return Err(
                Error::syntax("a quote opens in this row and does not close").at_line(line),
            );
        }
        if row.iter().skip(width.0).any(|cell| !cell.is_empty()) {
            let error = Error::syntax("the row has more cells than the heading").at_line(line);
            return Err(error.with_hint("put quotes around a cell that has the delimiter in it"));
        }
        if row.iter().any(|cell| !cell.is_empty()) {
            terms.push(row.get(column).unwrap_or_default().to_owned());
        }
    }
    Ok(terms)
}
