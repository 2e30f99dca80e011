//! The built-in types of XML Schema 1.0.

use std::str::FromStr;

use oxsdatatypes::{Date, DateTime, Duration, GYear, GYearMonth, Time};
use serde::Deserialize;

use crate::base::lexical::{is_base64, is_language};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum BuiltIn {
    String,
    Token,
    Language,
    #[serde(rename = "NCName", alias = "IDREF")]
    Name,
    #[serde(rename = "IDREFS")]
    Names,
    #[serde(rename = "ID")]
    Id,
    #[serde(rename = "NMTOKEN")]
    NameToken,
    #[serde(rename = "NMTOKENS")]
    NameTokens,
    #[serde(rename = "anyURI")]
    Uri,
    Boolean,
    Integer,
    NonNegativeInteger,
    PositiveInteger,
    Decimal,
    #[serde(alias = "float")]
    Double,
    Date,
    DateTime,
    Time,
    GYear,
    GYearMonth,
    Duration,
    HexBinary,
    Base64Binary,
}

impl BuiltIn {
    /// Whether a text is of this type. Its white space is collapsed already.
    pub(super) fn admits(self, text: &str) -> bool {
        let is_zero = || !text.contains(|c| ('1'..='9').contains(&c));
        let is_integer = || are_digits(unsigned(text));
        match self {
            Self::String | Self::Token => true,
            Self::Language => is_language(text),
            Self::Name | Self::Id => is_name(text),
            Self::Names => text.split(' ').all(is_name),
            Self::NameToken => is_name_token(text),
            Self::NameTokens => text.split(' ').all(is_name_token),
            Self::Uri => is_uri(text),
            Self::Boolean => ["true", "false", "1", "0"].contains(&text),
            Self::Integer => is_integer(),
            Self::NonNegativeInteger => is_integer() && (!text.starts_with('-') || is_zero()),
            Self::PositiveInteger => is_integer() && !text.starts_with('-') && !is_zero(),
            Self::Decimal => is_decimal(text),
            Self::Double => is_double(text),
            Self::Date => is_dated::<Date>(text),
            Self::DateTime => is_dated::<DateTime>(&without_fraction(text)),
            Self::Time => Time::from_str(&without_fraction(text)).is_ok(),
            Self::GYear => is_dated::<GYear>(text),
            Self::GYearMonth => is_dated::<GYearMonth>(text),
            Self::Duration => Duration::from_str(text).is_ok(),
            Self::HexBinary => {
                text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
            }
            Self::Base64Binary => is_base64(text),
        }
    }

    /// The one spelling that all spellings of a value have.
    pub(super) fn canonical(self, text: &str) -> String {
        match self {
            Self::Integer | Self::NonNegativeInteger | Self::PositiveInteger => {
                let digits = unsigned(text).trim_start_matches('0');
                let is_negative = text.starts_with('-') && !digits.is_empty();
                format!("{}{digits}", if is_negative { "-" } else { "" })
            }
            _ => text.to_owned(),
        }
    }

    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::String | Self::Token => "text",
            Self::Language => "a language tag such as \"en-GB\"",
            Self::Name | Self::Names | Self::Id => {
                "a name of letters, digits, _, - and . that starts with a letter or _"
            }
            Self::NameToken | Self::NameTokens => "a name without spaces",
            Self::Uri => "a URI",
            Self::Boolean => "true or false",
            Self::Integer => "a whole number",
            Self::NonNegativeInteger => "a whole number from 0",
            Self::PositiveInteger => "a whole number from 1",
            Self::Decimal | Self::Double => "a number",
            Self::Date => "a date such as 2026-01-31",
            Self::DateTime => "a date and time such as 2026-01-31T09:30:00",
            Self::Time => "a time such as 09:30:00",
            Self::GYear => "a year",
            Self::GYearMonth => "a year and month",
            Self::Duration => "a duration such as P2D",
            Self::HexBinary => "hexadecimal digits",
            Self::Base64Binary => "Base64",
        }
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_decimal(text: &str) -> bool {
    are_digits(&unsigned(text).replacen('.', "", 1))
}

fn is_double(text: &str) -> bool {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    ["INF", "-INF", "NaN"].contains(&text) || is_decimal(mantissa) && are_digits(unsigned(exponent))
}

/// `oxsdatatypes` follows XML Schema 1.1, which added the year 0.
fn is_dated<T: FromStr>(text: &str) -> bool {
    T::from_str(text).is_ok() && !unsigned(text).starts_with("0000")
}

/// Seconds may have any number of places, of which `oxsdatatypes` reads only 18.
fn without_fraction(text: &str) -> String {
    let Some((whole, rest)) = text.split_once('.') else {
        return text.to_owned();
    };
    let zone = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let places = &rest[..rest.len() - zone.len()];
    format!(
        "{whole}.{}{zone}",
        places.bytes().max().map_or(' ', char::from)
    )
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

/// Spaces and the like are allowed, since they can be escaped.
fn is_uri(text: &str) -> bool {
    let can_be_escaped = |c: char| !c.is_ascii_graphic() || "<>\"{}|\\^`".contains(c);
    iri_string::types::UriReferenceStr::new(&text.replace(can_be_escaped, "_")).is_ok()
}
