//! The values of literals: whether a text is one of its datatype's, and how two compare.

use std::cmp::Ordering;
use std::str::FromStr;

use oxrdf::{LiteralRef, TermRef};
use oxsdatatypes::{
    Boolean, Date, DateTime, Double, Duration, Float, GDay, GMonth, GMonthDay, GYear, GYearMonth,
    Time,
};

use crate::base::{begins_with, datatypes};

/// Whether a literal's text is one of its datatype's.
pub(super) fn is_well_formed(literal: LiteralRef<'_>) -> bool {
    datatypes::admits(
        datatypes::name(literal.datatype().as_str()),
        literal.value(),
    )
}

/// SPARQL's `langMatches`.
pub(super) fn language_matches(tag: &str, range: &str) -> bool {
    let starts_with_range = begins_with(tag, range);
    range == "*"
        || starts_with_range
            && tag
                .as_bytes()
                .get(range.len())
                .is_none_or(|next| *next == b'-')
}

/// Compares decimals of any size. Those of oxsdatatypes end at 18 places.
fn compare_decimals(a: &str, b: &str) -> Ordering {
    fn size(text: &str) -> (usize, &str, &str) {
        let (whole, fraction) = datatypes::decimal_parts(text);
        let whole = whole.trim_start_matches('0');
        (whole.len(), whole, fraction.trim_end_matches('0'))
    }
    let is_negative = |text: &str| text.starts_with('-') && size(text) != size("0");
    match (is_negative(a), is_negative(b)) {
        (false, false) => size(a).cmp(&size(b)),
        (true, true) => size(b).cmp(&size(a)),
        (a, b) => b.cmp(&a),
    }
}

/// The datatype that a literal compares as, and its text.
fn comparable(term: TermRef<'_>) -> Option<(&str, &str)> {
    match term {
        TermRef::Literal(literal) if is_well_formed(literal) => {
            match datatypes::base(datatypes::name(literal.datatype().as_str())) {
                "integer" => Some(("decimal", literal.value())),
                base => Some((base, literal.value())),
            }
        }
        _ => None,
    }
}

/// The order that SPARQL's `<` gives two terms, or `None` if `<` cannot compare the terms.
pub(super) fn compare(a: TermRef<'_>, b: TermRef<'_>) -> Option<Ordering> {
    fn compare_as<T: FromStr + PartialOrd>(a: &str, b: &str) -> Option<Ordering> {
        a.parse::<T>().ok()?.partial_cmp(&b.parse().ok()?)
    }
    let widened = |float: &str| float.parse::<Float>().ok().map(Double::from);
    let (type_of_a, a) = comparable(a)?;
    let (type_of_b, b) = comparable(b)?;
    match (type_of_a, type_of_b) {
        ("decimal", "decimal") => Some(compare_decimals(a, b)),
        ("decimal" | "float", "decimal" | "float") => compare_as::<Float>(a, b),
        ("decimal" | "double", "decimal" | "double") => compare_as::<Double>(a, b),
        ("float", "double") => widened(a)?.partial_cmp(&b.parse().ok()?),
        ("double", "float") => a.parse::<Double>().ok()?.partial_cmp(&widened(b)?),
        ("string", "string") => Some(a.cmp(b)),
        ("boolean", "boolean") => compare_as::<Boolean>(a, b),
        ("dateTime", "dateTime") => compare_as::<DateTime>(a, b),
        ("date", "date") => compare_as::<Date>(a, b),
        ("time", "time") => compare_as::<Time>(a, b),
        ("gYear", "gYear") => compare_as::<GYear>(a, b),
        ("gYearMonth", "gYearMonth") => compare_as::<GYearMonth>(a, b),
        ("gMonth", "gMonth") => compare_as::<GMonth>(a, b),
        ("gMonthDay", "gMonthDay") => compare_as::<GMonthDay>(a, b),
        ("gDay", "gDay") => compare_as::<GDay>(a, b),
        ("duration", "duration") => compare_as::<Duration>(a, b),
        _ => None,
    }
}
