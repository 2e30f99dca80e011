//! The types that data frames and spreadsheets have, from those of XML Schema.

use oxsdatatypes::{Date, DateTime, DayTimeDuration, Decimal, Integer};

use crate::base::datatypes;

/// A larger integer may not be exact as a floating-point number.
const MOST_EXACT: u64 = 1 << 53;
const MICROSECONDS: i64 = 1_000_000;
pub(super) const MICROSECONDS_A_DAY: i64 = 86_400 * MICROSECONDS;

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
    pub(super) fn read(self, text: &str) -> Option<Scalar<'_>> {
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
