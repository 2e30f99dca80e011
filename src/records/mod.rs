//! Rows with named columns, and each way to write them: for a terminal, as CSV, as an Excel workbook
//! or as a web page.

mod html;
mod text;
mod xlsx;

use oxsdatatypes::{Date, DateTime, DayTimeDuration, Decimal, Integer};
pub(crate) use text::Delimited;
pub(crate) use xlsx::{LONG_TEXTS, Sheets};

use crate::base::{counted, datatypes};

/// An answer, findings, changes or a lookup as rows, with one type for each column.
///
/// ```
/// use trialgraph::{ColumnType, Query, Scalar, Studies};
///
/// let count = Query::parse("SELECT (COUNT(*) AS ?arms) { [] a usdm:StudyArm }")?;
/// let records = Studies::open(["examples"])?.query(&count)?.records();
/// assert_eq!(records.columns(), [("arms".to_owned(), ColumnType::Integer)]);
/// assert_eq!(records.value(0, 0), Some(Scalar::Integer(2)));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Records {
    /// What the rows are, which is also the name of their sheet.
    title: &'static str,
    /// Labels and values that stand before the rows.
    summary: Vec<(String, String)>,
    columns: Vec<(String, ColumnType)>,
    /// The names of the columns that a workbook hides.
    hidden: Vec<String>,
    /// Each row has a cell for each column.
    rows: Vec<Vec<Option<String>>>,
}

impl Records {
    /// Rows in which every column is text.
    pub(crate) fn new(
        title: &'static str,
        headings: impl IntoIterator<Item = impl AsRef<str>>,
        rows: Vec<Vec<Option<String>>>,
    ) -> Self {
        let columns = headings
            .into_iter()
            .map(|name| (name.as_ref().to_owned(), ColumnType::Text));
        Self {
            title,
            summary: Vec::new(),
            columns: columns.collect(),
            hidden: Vec::new(),
            rows,
        }
    }

    /// Columns of text, without any row yet.
    pub fn with_headings(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::new("Rows", headings, Vec::new())
    }

    /// Adds a row. An empty text is a missing value, and so is each cell that the row lacks.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        let cell = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        let mut cells = Vec::from_iter(row.into_iter().map(|text| cell(text.as_ref())));
        cells.resize(self.columns.len(), None);
        self.rows.push(cells);
    }

    /// The place of the column with this heading. A new heading adds a column of text at the end.
    pub(crate) fn add_column(&mut self, heading: &str) -> usize {
        self.column(heading).unwrap_or_else(|| {
            self.columns.push((heading.to_owned(), ColumnType::Text));
            self.rows.iter_mut().for_each(|cells| cells.push(None));
            self.columns.len() - 1
        })
    }

    /// Sets a cell of a row, and adds its column if that is new.
    pub(crate) fn set(&mut self, row: usize, heading: &str, text: &str) {
        let column = self.add_column(heading);
        self.rows[row][column] = Some(text.to_owned());
    }

    /// Gives a column a type. A value that does not have the type counts as missing, but a workbook
    /// keeps such a value as text.
    pub(crate) fn with_type(mut self, heading: &str, column_type: ColumnType) -> Self {
        if let Some(column) = self.column(heading) {
            self.columns[column].1 = column_type;
        }
        self
    }

    pub(crate) fn with_hidden(mut self, headings: impl IntoIterator<Item = String>) -> Self {
        self.hidden.extend(headings);
        self
    }

    /// Adds a line to the summary of the workbook and of the page.
    pub(crate) fn summarise(&mut self, label: &str, value: impl ToString) {
        self.summary.push((label.to_owned(), value.to_string()));
    }

    /// Each column's name and type.
    pub fn columns(&self) -> &[(String, ColumnType)] {
        &self.columns
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    fn column(&self, heading: &str) -> Option<usize> {
        self.headings().position(|name| name == heading)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The text of a row under a heading. It is empty for a missing value.
    pub(crate) fn text(&self, row: usize, heading: &str) -> &str {
        let cell = self
            .column(heading)
            .and_then(|column| self.rows[row][column].as_deref());
        cell.unwrap_or_default()
    }

    /// The value in a row and a column, both from 0, unless the value is missing.
    pub fn value(&self, row: usize, column: usize) -> Option<Scalar<'_>> {
        let text = self.rows.get(row)?.get(column)?.as_deref()?;
        self.columns.get(column)?.1.read(text)
    }

    /// How many rows there are, and how many of them are shown.
    fn shown(&self, most_rows: usize) -> String {
        let count = counted(self.rows.len(), "row");
        if self.rows.len() > most_rows {
            return format!("The first {most_rows} of {count}");
        }
        count
    }
}

/// The text of each cell of a row, with an empty text for a missing value.
fn texts(row: &[Option<String>]) -> impl Iterator<Item = &str> {
    row.iter().map(|cell| cell.as_deref().unwrap_or_default())
}

// The types that data frames and spreadsheets have, from those of XML Schema.

/// A larger integer may not be exact as a floating-point number.
const MOST_EXACT: u64 = 1 << 53;
const MICROSECONDS: i64 = 1_000_000;
const MICROSECONDS_A_DAY: i64 = 86_400 * MICROSECONDS;

/// The type of all the values in a column of [`Records`](crate::Records).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// Also IRIs, and any column whose values have no other type in common.
    Text,
    /// Whole numbers of 64 bits.
    Integer,
    /// Floating-point numbers, with any whole numbers among them.
    Decimal,
    /// True or false.
    Boolean,
    /// Dates without a time zone.
    Date,
    /// Times without a time zone.
    DateTime,
    /// Times that have a time zone, in UTC.
    UtcDateTime,
}

/// One value of [`Records`](crate::Records).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Scalar<'a> {
    /// Any text.
    Text(&'a str),
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Decimal(f64),
    /// True or false.
    Boolean(bool),
    /// Days since 1970-01-01.
    Date(i32),
    /// Microseconds since the start of 1970-01-01.
    DateTime(i64),
}

impl ColumnType {
    /// The type that all these values have. Each value is its text and the IRI of its datatype, if any.
    pub(crate) fn common_to<'a>(values: impl Iterator<Item = (&'a str, Option<&'a str>)>) -> Self {
        let (mut common, mut has_large_integer) = (None, false);
        for (text, datatype) in values {
            let candidates = Self::for_datatype(datatype.unwrap_or_default()).iter();
            let mut fitting = candidates.filter_map(|own| Some((*own, own.read(text)?)));
            let Some((own, value)) = fitting.next() else {
                return Self::Text;
            };
            has_large_integer |=
                matches!(value, Scalar::Integer(number) if number.unsigned_abs() > MOST_EXACT);
            common = Some(match (common.unwrap_or(own), own) {
                (earlier, own) if earlier == own => own,
                (Self::Integer | Self::Decimal, Self::Integer | Self::Decimal) => Self::Decimal,
                _ => return Self::Text,
            });
        }
        common
            .filter(|common| *common != Self::Decimal || !has_large_integer)
            .unwrap_or(Self::Text)
    }

    fn for_datatype(iri: &str) -> &'static [Self] {
        match datatypes::base(datatypes::name(iri)) {
            "decimal" | "float" | "double" => &[Self::Decimal],
            "boolean" => &[Self::Boolean],
            "date" => &[Self::Date],
            "dateTime" => &[Self::DateTime, Self::UtcDateTime],
            "integer" => &[Self::Integer],
            _ => &[],
        }
    }

    /// The text as a value of this type, if the text is such a value.
    fn read(self, text: &str) -> Option<Scalar<'_>> {
        Some(match (self, text) {
            (Self::Text, _) => Scalar::Text(text),
            (Self::Integer, _) => Scalar::Integer(text.parse().ok()?),
            (Self::Decimal, _) => Scalar::Decimal(text.parse().ok()?),
            (Self::Boolean, "true" | "1") => Scalar::Boolean(true),
            (Self::Boolean, "false" | "0") => Scalar::Boolean(false),
            (Self::Boolean, _) => return None,
            (Self::Date, _) => {
                let start = DateTime::try_from(text.parse::<Date>().ok()?).ok()?;
                Scalar::Date(
                    (since_1970(start, false)? / MICROSECONDS_A_DAY)
                        .try_into()
                        .ok()?,
                )
            }
            (Self::DateTime | Self::UtcDateTime, _) => {
                Scalar::DateTime(since_1970(text.parse().ok()?, self == Self::UtcDateTime)?)
            }
        })
    }
}

/// Gives nothing for a time that Python's `datetime` could not hold exactly.
fn since_1970(time: DateTime, is_zoned: bool) -> Option<i64> {
    let fits = time.timezone_offset().is_some() == is_zoned && (2..9999).contains(&time.year());
    let start = if is_zoned {
        "1970-01-01T00:00:00Z"
    } else {
        "1970-01-01T00:00:00"
    };
    let passed: DayTimeDuration = time.checked_sub(start.parse::<DateTime>().ok()?)?;
    let microseconds = passed.as_seconds().checked_mul(MICROSECONDS)?;
    let whole = Integer::try_from(microseconds).ok()?;
    (fits && Decimal::from(whole) == microseconds).then(|| whole.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn common(values: &[(&str, &str)]) -> ColumnType {
        let iris = Vec::from_iter(
            values
                .iter()
                .map(|(_, name)| format!("http://www.w3.org/2001/XMLSchema#{name}")),
        );
        ColumnType::common_to(
            values
                .iter()
                .zip(&iris)
                .map(|((text, _), iri)| (*text, Some(&**iri))),
        )
    }

    #[test]
    fn a_column_is_text_unless_one_type_holds_each_value() {
        assert_eq!(
            common(&[("1", "integer"), ("1.5", "decimal")]),
            ColumnType::Decimal
        );
        for mixed in [
            &[("1", "integer"), ("1", "string")][..],
            &[("x", "integer")],
            &[("99999999999999999999", "integer")],
            &[("9007199254740993", "integer"), ("1.5", "decimal")],
            &[("2024-01-01+09:00", "date")],
            &[
                ("2024-01-01T00:00:00Z", "dateTime"),
                ("2024-01-01T00:00:00", "dateTime"),
            ],
            &[("2024-01-01T00:00:00.0000001", "dateTime")],
        ] {
            assert_eq!(common(mixed), ColumnType::Text, "{mixed:?}");
        }
    }

    #[test]
    fn times_count_from_1970() {
        assert_eq!(ColumnType::Date.read("1969-12-31"), Some(Scalar::Date(-1)));
        let zoned = ColumnType::UtcDateTime.read("1970-01-01T01:00:01.5+01:00");
        assert_eq!(zoned, Some(Scalar::DateTime(1_500_000)));
    }
}
