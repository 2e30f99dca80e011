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
        let Some(column) = column else {
            return self.search_each(&texts_in(path.as_ref(), |text| Ok(lines_of(text)))?);
        };
        self.search_each(&texts_in(path.as_ref(), |text| columns_of(text, [column]))?.concat())
    }

    /// As [`Self::search_each_in_context`], for two columns of a CSV or TSV file.
    ///
    /// # Errors
    /// As [`Self::search_file`].
    pub fn search_file_in_context(
        &self,
        path: impl AsRef<Path>,
        column: &str,
        context_column: &str,
    ) -> Result<Lookup> {
        let read = |text: &str| columns_of(text, [column, context_column]);
        self.search_each_in_context(&texts_in(path.as_ref(), read)?)
    }
}

fn texts_in<T>(path: &Path, read: impl Fn(&str) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let (source, mut texts) = (Source::open(path)?, Vec::new());
    if !source.text.trim().is_empty() {
        texts = read(&source.text).map_err(|error| error.in_file(&source.file))?;
    }
    if texts.is_empty() {
        return Err(Error::input("holds no term").in_file(&source.file));
    }
    Ok(texts)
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
fn columns_of<const N: usize>(text: &str, names: [&str; N]) -> Result<Vec<[String; N]>> {
    let place = |row: &csv::StringRecord, name: &str| {
        row.iter().position(|cell| cell == name).or_else(|| {
            row.iter()
                .position(|cell| cell.eq_ignore_ascii_case(name.trim()))
        })
    };
    let heading = |delimiter| {
        let mut rows = records(text, delimiter).map_while(Result::ok).enumerate();
        let (above, row) = rows.find(|(_, row)| place(row, names[0]).is_some())?;
        Some((above, row, delimiter))
    };
    let first_row = |delimiter| Some((0, records(text, delimiter).next()?.ok()?, delimiter));
    let order =
        |(above, row, _): &(usize, csv::StringRecord, u8)| (*above, std::cmp::Reverse(row.len()));
    let (above, heading, delimiter) =
        (DELIMITERS.into_iter().filter_map(heading).min_by_key(order))
            .or_else(|| {
                DELIMITERS
                    .into_iter()
                    .filter_map(first_row)
                    .min_by_key(order)
            })
            .unwrap_or_default();
    let mut columns = [0; N];
    for (column, name) in columns.iter_mut().zip(names) {
        *column = place(&heading, name).ok_or_else(|| {
            let hint = did_you_mean(name, &heading).unwrap_or_else(|| {
                format!(
                    "choose {}",
                    alternatives(heading.iter().take(20).map(quoted))
                )
            });
            Error::usage(format!("has no column {}", quoted(name))).with_hint(hint)
        })?;
    }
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
        if row.iter().skip(heading.len()).any(|cell| !cell.is_empty()) {
            let error = Error::syntax("the row has more cells than the heading").at_line(line);
            return Err(error.with_hint("put quotes around a cell that has the delimiter in it"));
        }
        if row.iter().any(|cell| !cell.is_empty()) {
            terms.push(columns.map(|column| row.get(column).unwrap_or_default().to_owned()));
        }
    }
    Ok(terms)
}
