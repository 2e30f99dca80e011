//! The values of literals: whether a text is one of its datatype's, and how two compare.

use std::cmp::Ordering;
use std::str::FromStr;

use oxigraph::model::{LiteralRef, TermRef};
use oxsdatatypes::{
    Boolean, Date, DateTime, DayTimeDuration, Double, Duration, Float, GDay, GMonth, GMonthDay,
    GYear, GYearMonth, Time, YearMonthDuration,
};

use crate::base::lexical::{is_base64, is_language};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Whether a literal's text is in the lexical space of its datatype. Any text is, for a datatype
/// that is not known.
pub(super) fn is_well_formed(literal: LiteralRef<'_>) -> bool {
    fn parses<T: FromStr>(text: &str) -> bool {
        text.parse::<T>().is_ok()
    }
    let text = literal.value();
    let is_normalized = || !text.contains(['\t', '\n', '\r']);
    match literal
        .datatype()
        .as_str()
        .strip_prefix(XSD)
        .unwrap_or_default()
    {
        "string" => true,
        "boolean" => parses::<Boolean>(text),
        "decimal" => Digits::parse(text).is_some(),
        "float" | "double" => is_floating_point(text),
        "dateTime" => parses::<DateTime>(text),
        "dateTimeStamp" => text
            .parse::<DateTime>()
            .is_ok_and(|value| value.timezone().is_some()),
        "date" => parses::<Date>(text),
        "time" => parses::<Time>(text),
        "gYear" => parses::<GYear>(text),
        "gYearMonth" => parses::<GYearMonth>(text),
        "gMonth" => parses::<GMonth>(text),
        "gMonthDay" => parses::<GMonthDay>(text),
        "gDay" => parses::<GDay>(text),
        "duration" => parses::<Duration>(text),
        "yearMonthDuration" => parses::<YearMonthDuration>(text),
        "dayTimeDuration" => parses::<DayTimeDuration>(text),
        "hexBinary" => {
            text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        }
        "base64Binary" => is_base64(text),
        "normalizedString" => is_normalized(),
        "token" => {
            is_normalized() && (text.is_empty() || text.split(' ').all(|word| !word.is_empty()))
        }
        "language" => is_language(text),
        other => integer_range(other).is_none_or(|range| is_integer_in(text, range)),
    }
}

/// The least and the greatest value of `xsd:integer` or a type derived from it.
fn integer_range(datatype: &str) -> Option<(i128, i128)> {
    Some(match datatype {
        "integer" => (i128::MIN, i128::MAX),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        "long" => (i64::MIN.into(), i64::MAX.into()),
        "int" => (i32::MIN.into(), i32::MAX.into()),
        "short" => (i16::MIN.into(), i16::MAX.into()),
        "byte" => (i8::MIN.into(), i8::MAX.into()),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        "unsignedShort" => (0, u16::MAX.into()),
        "unsignedByte" => (0, u8::MAX.into()),
        _ => return None,
    })
}

fn is_integer_in(text: &str, (least, greatest): (i128, i128)) -> bool {
    let saturated = if text.starts_with('-') {
        i128::MIN
    } else {
        i128::MAX
    };
    let is_integer = !text.contains('.') && Digits::parse(text).is_some();
    is_integer && (least..=greatest).contains(&text.parse().unwrap_or(saturated))
}

/// Rust's parser, which oxsdatatypes uses, also takes `inf`, `infinity` and `nan`.
fn is_floating_point(text: &str) -> bool {
    let is_number =
        text.bytes().any(|byte| byte.is_ascii_digit()) && text.parse::<Double>().is_ok();
    is_number || matches!(text, "INF" | "+INF" | "-INF" | "NaN")
}

/// SPARQL's `langMatches`.
pub(super) fn language_matches(tag: &str, range: &str) -> bool {
    let starts_with_range = tag
        .get(..range.len())
        .is_some_and(|start| start.eq_ignore_ascii_case(range));
    range == "*"
        || starts_with_range
            && tag
                .as_bytes()
                .get(range.len())
                .is_none_or(|next| *next == b'-')
}

/// A decimal of any size, without leading or trailing zeros. Those of oxsdatatypes end at 18
/// decimal places.
struct Digits<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Digits<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.len() + fraction.len() == 0
            || !whole
                .bytes()
                .chain(fraction.bytes())
                .all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        Some(Self {
            is_negative: text.starts_with('-') && whole.len() + fraction.len() > 0,
            whole,
            fraction,
        })
    }

    fn compare(&self, other: &Self) -> Ordering {
        let size = |digits: &Self| (digits.whole.len(), digits.whole, digits.fraction);
        match (self.is_negative, other.is_negative) {
            (false, false) => size(self).cmp(&size(other)),
            (true, true) => size(other).cmp(&size(self)),
            (ours, theirs) => theirs.cmp(&ours),
        }
    }
}

/// The datatype that a literal compares as.
fn primitive(literal: LiteralRef<'_>) -> Option<&str> {
    Some(
        match literal
            .datatype()
            .as_str()
            .strip_prefix(XSD)
            .filter(|_| is_well_formed(literal))?
        {
            "dateTimeStamp" => "dateTime",
            "yearMonthDuration" | "dayTimeDuration" => "duration",
            integer if integer_range(integer).is_some() => "decimal",
            other => other,
        },
    )
}

/// The order that SPARQL's `<` gives two terms, or `None` if `<` cannot compare the terms.
pub(super) fn compare(a: TermRef<'_>, b: TermRef<'_>) -> Option<Ordering> {
    fn compare_as<T: FromStr + PartialOrd>(a: &str, b: &str) -> Option<Ordering> {
        a.parse::<T>().ok()?.partial_cmp(&b.parse().ok()?)
    }
    let widened = |float: &str| float.parse::<Float>().ok().map(Double::from);
    let (TermRef::Literal(a), TermRef::Literal(b)) = (a, b) else {
        return None;
    };
    let datatypes = (primitive(a)?, primitive(b)?);
    let (a, b) = (a.value(), b.value());
    match datatypes {
        ("decimal", "decimal") => Some(Digits::parse(a)?.compare(&Digits::parse(b)?)),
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
