//! The datatypes of XML Schema, by their names, such as `dateTime`: which texts each has, and which
//! type each derives from.

use std::str::FromStr;

use oxsdatatypes::{
    Boolean, Date, DateTime, DayTimeDuration, Double, Duration, GDay, GMonth, GMonthDay, GYear,
    GYearMonth, Time, YearMonthDuration,
};

/// The name of the datatype with this IRI. It is empty for a datatype that is not XML Schema's.
pub(crate) fn name(iri: &str) -> &str {
    iri.strip_prefix("http://www.w3.org/2001/XMLSchema#")
        .unwrap_or_default()
}

/// Whether a text is in the lexical space that RDF gives a datatype, by XML Schema 1.1. Any text is,
/// for a datatype that is not known.
pub(crate) fn admits(name: &str, text: &str) -> bool {
    fn parses<T: FromStr>(text: &str) -> bool {
        text.parse::<T>().is_ok()
    }
    match name {
        "string" => true,
        "boolean" => parses::<Boolean>(text),
        "decimal" => is_decimal(text),
        // Rust's parser, which oxsdatatypes uses, also takes `inf`, `infinity` and `nan`.
        "float" | "double" => {
            parses::<Double>(text) && text.contains(|c: char| c.is_ascii_digit())
                || matches!(text, "INF" | "+INF" | "-INF" | "NaN")
        }
        "dateTime" => parses::<DateTime>(text),
        "dateTimeStamp" => DateTime::from_str(text).is_ok_and(|time| time.timezone().is_some()),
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
        "normalizedString" => !text.contains(['\t', '\n', '\r']),
        "token" => {
            text.is_empty()
                || admits("normalizedString", text) && !text.split(' ').any(str::is_empty)
        }
        "language" => is_language(text),
        _ => integer_range(name).is_none_or(|(least, greatest)| {
            let saturated = if text.starts_with('-') {
                i128::MIN
            } else {
                i128::MAX
            };
            is_decimal(text)
                && !text.contains('.')
                && (least..=greatest).contains(&text.parse().unwrap_or(saturated))
        }),
    }
}

/// The same for a value in an XML file, whose white space is collapsed already. The standards' schemas
/// are in XML Schema 1.0, which has no year 0, and they also use the types that only XML has.
pub(crate) fn admits_in_xml(name: &str, text: &str) -> bool {
    match name {
        "NCName" | "ID" | "IDREF" => is_name(text),
        "IDREFS" => text.split(' ').all(is_name),
        "NMTOKEN" => is_name_token(text),
        "NMTOKENS" => text.split(' ').all(is_name_token),
        "anyURI" => {
            let can_be_escaped = |c: char| !c.is_ascii_graphic() || "<>\"{}|\\^`".contains(c);
            iri_string::types::UriReferenceStr::new(&text.replace(can_be_escaped, "_")).is_ok()
        }
        "date" | "dateTime" | "time" | "gYear" | "gYearMonth" => {
            !unsigned(text).starts_with("0000") && admits(name, &with_short_fraction(text))
        }
        _ => admits(name, text),
    }
}

/// The type that a datatype derives from, else the datatype itself. All whole numbers are `integer`.
pub(crate) fn base(name: &str) -> &str {
    match name {
        "dateTimeStamp" => "dateTime",
        "yearMonthDuration" | "dayTimeDuration" => "duration",
        _ if integer_range(name).is_some() => "integer",
        _ => name,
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

/// The one spelling that all spellings of a whole number have. Any other value stays as it is.
pub(crate) fn canonical(name: &str, text: &str) -> String {
    if base(name) != "integer" {
        return text.to_owned();
    }
    let digits = unsigned(text).trim_start_matches('0');
    let is_negative = text.starts_with('-') && !digits.is_empty();
    format!("{}{digits}", if is_negative { "-" } else { "" })
}

pub(crate) fn in_words(name: &str) -> &'static str {
    match name {
        "language" => "a language tag such as \"en-GB\"",
        "NCName" | "ID" | "IDREF" | "IDREFS" => {
            "a name of letters, digits, _, - and . that starts with a letter or _"
        }
        "NMTOKEN" | "NMTOKENS" => "a name without spaces",
        "anyURI" => "a URI",
        "boolean" => "true or false",
        "integer" => "a whole number",
        "nonNegativeInteger" => "a whole number from 0",
        "positiveInteger" => "a whole number from 1",
        "decimal" | "float" | "double" => "a number",
        "date" => "a date such as 2026-01-31",
        "dateTime" => "a date and time such as 2026-01-31T09:30:00",
        "time" => "a time such as 09:30:00",
        "gYear" => "a year",
        "gYearMonth" => "a year and month",
        "duration" => "a duration such as P2D",
        "hexBinary" => "hexadecimal digits",
        "base64Binary" => "Base64",
        _ => "text",
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

/// What stands before the point of a decimal, without a sign, and what stands after the point.
pub(crate) fn decimal_parts(text: &str) -> (&str, &str) {
    unsigned(text)
        .split_once('.')
        .unwrap_or((unsigned(text), ""))
}

/// A decimal of any size. Those of oxsdatatypes end at 18 places.
fn is_decimal(text: &str) -> bool {
    let (whole, fraction) = decimal_parts(text);
    let mut digits = whole.bytes().chain(fraction.bytes());
    whole.len() + fraction.len() > 0 && digits.all(|byte| byte.is_ascii_digit())
}

/// Seconds may have any number of places, of which oxsdatatypes reads only 18.
fn with_short_fraction(text: &str) -> String {
    let Some((whole, rest)) = text.split_once('.') else {
        return text.to_owned();
    };
    let zone = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let places = &rest[..rest.len() - zone.len()];
    format!("{whole}.{}{zone}", places.chars().max().unwrap_or(' '))
}

fn is_name_token(text: &str) -> bool {
    let is_mark = |c| matches!(c, '_' | '-' | '.' | ':' | '\u{b7}' | '\u{300}'..='\u{36f}');
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || is_mark(c))
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && is_name_token(text)
        && !text.contains(':')
}

/// `xsd:base64Binary`.
fn is_base64(text: &str) -> bool {
    let packed = text.replace(' ', "");
    let digits = packed.trim_end_matches('=');
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || b"+/".contains(&byte);
    packed.len().is_multiple_of(4)
        && packed.len() - digits.len() <= 2
        && digits.bytes().all(is_digit)
}

/// `xsd:language`, such as `en-GB`.
fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, part)| {
        let fits = |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        (1..=8).contains(&part.len()) && part.bytes().all(fits)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base64_comes_in_groups_of_four_with_padding_only_at_the_end() {
        let texts = ["", "Zg==", "Zm9v Zm8=", "Zg=", "Z===", "Z=g=", "Zm-v"];
        assert_eq!(
            texts.map(is_base64),
            [true, true, true, false, false, false, false]
        );
    }

    #[test]
    fn a_language_starts_with_letters_and_has_parts_of_up_to_eight_characters() {
        let texts = ["en", "de-CH-1996", "", "en-", "1en", "en_GB", "abcdefghi"];
        assert_eq!(
            texts.map(is_language),
            [true, true, false, false, false, false, false]
        );
    }
}
