//! From scalars to literals.

use std::borrow::Cow;

use oxrdf::{Literal, LiteralRef};

use crate::model::{Datatype, Range, Schema, Slot};
use crate::syntax::{Kind, Value};

pub(super) struct Typed<'a> {
    pub(super) lexical: Cow<'a, str>,
    pub(super) datatype: Datatype,
}

impl Typed<'_> {
    pub(super) fn literal(&self) -> LiteralRef<'_> {
        LiteralRef::new_typed_literal(&self.lexical, self.datatype.iri())
    }
}

/// The scalar as a literal of the first of the slot's ranges that the scalar fits.
pub(super) fn fitted<'a>(schema: &Schema, slot: &Slot, value: &'a Value) -> Option<Typed<'a>> {
    let datatypes = slot.ranges.iter().filter_map(|range| match range {
        Range::Literal(datatype) => Some(*datatype),
        Range::Enumeration(index) => {
            let values = &schema.enumerations[*index].values;
            values
                .iter()
                .any(|(allowed, _)| Some(allowed.as_str()) == value.as_text())
                .then_some(Datatype::String)
        }
        Range::Class(_) => None,
    });
    // Any value can be read as text, so text is chosen only if no other range of the union fits.
    let fits = datatypes.filter_map(|datatype| {
        Some(Typed {
            lexical: lexical(value, datatype)?,
            datatype,
        })
    });
    fits.min_by_key(|typed| typed.datatype == Datatype::String)
}

fn lexical(value: &Value, datatype: Datatype) -> Option<Cow<'_, str>> {
    let text = value.as_text()?;
    let lexical: Cow<'_, str> = match (&value.kind, datatype) {
        (Kind::Bool(_), Datatype::Boolean) => text.into(),
        (Kind::Untyped(_), Datatype::Boolean) => match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => "true".into(),
            "false" | "no" | "off" => "false".into(),
            _ => return None,
        },
        // `8.0` is a whole number and `1e3` a decimal, though XML Schema does not spell them so.
        (Kind::Number(_) | Kind::Untyped(_), _)
            if datatype.is_number() && !datatype.admits(text) =>
        {
            let number = text
                .parse::<f64>()
                .ok()
                .filter(|number| number.abs() < 1e15)?;
            number.to_string().into()
        }
        (Kind::Number(_), _) if datatype.is_number() => text.into(),
        // YAML's own timestamps have a space for the T.
        (Kind::Untyped(_), Datatype::DateTime) => text.replacen(' ', "T", 1).into(),
        (Kind::Untyped(_), _) => text.into(),
        // LinkML's tools write decimals as strings, to keep their digits.
        (Kind::Text(_), Datatype::Decimal) => text.into(),
        (Kind::Text(_), _) if !datatype.is_number() && datatype != Datatype::Boolean => text.into(),
        _ => return None,
    };
    datatype.admits(&lexical).then_some(lexical)
}

/// The scalar with the type that its own syntax gives it, for keys that the model lacks.
pub(super) fn natural(value: &Value) -> Option<Typed<'_>> {
    let text = value.as_text()?;
    let is_number =
        || matches!(value.kind, Kind::Number(_)) || text.parse::<serde_json::Number>().is_ok();
    let datatype = match &value.kind {
        Kind::Text(_) => Datatype::String,
        _ if Datatype::Boolean.admits(text) => Datatype::Boolean,
        _ if !is_number() => Datatype::String,
        _ if text.contains(['e', 'E']) => Datatype::Double,
        _ if text.contains('.') => Datatype::Decimal,
        _ => Datatype::Integer,
    };
    Some(Typed {
        lexical: text.into(),
        datatype,
    })
}

/// The scalar's JSON, where the literal alone would not give it back.
pub(super) fn json_if_different(value: &Value, typed: &Typed<'_>) -> Option<String> {
    let unquoted = typed.datatype.is_number() || typed.datatype == Datatype::Boolean;
    let same = match &value.kind {
        Kind::Text(_) => !unquoted,
        Kind::Number(text) => unquoted && text.as_str() == typed.lexical,
        Kind::Bool(_) => unquoted,
        _ => true,
    };
    (!same).then(|| json(value))
}

pub(super) fn json(scalar: &Value) -> String {
    let text = scalar.as_text().unwrap_or_default();
    match scalar.kind {
        Kind::Number(_) | Kind::Bool(_) => text.to_owned(),
        _ => serde_json::Value::from(text).to_string(),
    }
}

/// A translated text as one tagged literal, if it has one translation and nothing else.
pub(super) fn single_translation(text: &Value) -> Option<Literal> {
    let ([translation], 1) = (text.each("translations"), text.members().len()) else {
        return None;
    };
    let string = |key| {
        translation
            .get(key)
            .filter(|value| matches!(value.kind, Kind::Text(_) | Kind::Untyped(_)))?
            .as_text()
    };
    let (value, language) = (string("value")?, string("language")?);
    let literal = Literal::new_language_tagged_literal(value, language).ok()?;
    let whole = text.get("translations")?.is_list()
        && translation.members().len() == 2
        && literal.language() == Some(language);
    whole.then_some(literal)
}

/// A translation as a literal. One whose language cannot be read is undetermined, and the second
/// value says so.
pub(super) fn translation(translation: &Value) -> Option<(Literal, bool)> {
    let (value, language) = (
        translation.text("value")?,
        translation.text("language").unwrap_or("und"),
    );
    let tagged = |tag: &str| Literal::new_language_tagged_literal(value, tag).ok();
    if let Some(literal) = tagged(language) {
        return Some((literal, false));
    }
    Some((
        tagged(&language.trim().replace('_', "-")).or_else(|| tagged("und"))?,
        true,
    ))
}
