//! What a LinkML schema asks of values beyond their range and number: patterns, limits and boolean
//! operators.

use super::definitions::{Definition, Definitions};
use super::{ClassId, Datatype, Range};
use crate::base::error::Result;
use crate::base::pattern::{Escapes, Pattern};

/// The keys of the boolean operators.
pub(super) const OPERATORS: [(&str, Operator); 4] = [
    ("any_of", Operator::Any),
    ("all_of", Operator::All),
    ("exactly_one_of", Operator::ExactlyOne),
    ("none_of", Operator::None),
];
/// The keys that test one value.
pub(super) const TESTS: [&str; 6] = [
    "pattern",
    "minimum_value",
    "maximum_value",
    "equals_string",
    "equals_string_in",
    "equals_number",
];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Condition {
    Range(Range),
    /// It is searched for in text, and other values pass.
    Pattern(String),
    /// A value that is text passes the minimum and the maximum.
    Minimum(Limit),
    Maximum(Limit),
    TextIn(Vec<String>),
    Combined(Operator, Vec<Condition>),
    /// Of an object: each value of the slot of this name meets the condition.
    Slot(String, Box<Condition>),
    /// Of an object: the slot of this name has a value.
    Has(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Any,
    All,
    ExactlyOne,
    None,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Limit {
    pub(crate) text: String,
    pub(crate) datatype: Datatype,
}

impl Limit {
    fn read(text: &str) -> Option<Self> {
        use Datatype::{Date, DateTime, Decimal, Double, Integer, Time};
        let datatype = [Integer, Decimal, Double, Date, DateTime, Time]
            .into_iter()
            .find(|datatype| datatype.admits(text))?;
        Some(Self {
            text: text.to_owned(),
            datatype,
        })
    }
}

impl Condition {
    fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            Self::Combined(Operator::All, parts)
        }
    }

    /// Whether it says no more than a list of ranges does.
    pub(super) fn is_union_of_ranges(&self) -> bool {
        matches!(self, Self::Combined(Operator::Any, options) if options.iter().all(|option| matches!(option, Self::Range(_))))
    }
}

/// The condition that a key of [`TESTS`] states. Gives `None` if the element lacks the key, or the
/// key's value cannot be enforced.
pub(super) fn test(element: &Definition<'_>, key: &str) -> Option<Condition> {
    let text = element.body.text(key);
    Some(match key {
        "pattern" => Condition::Pattern(
            text.filter(|pattern| Pattern::new(pattern, "", Escapes::Python).verify().is_ok())?
                .to_owned(),
        ),
        "minimum_value" => Condition::Minimum(Limit::read(text?)?),
        "maximum_value" => Condition::Maximum(Limit::read(text?)?),
        "equals_number" => {
            let limit = Limit::read(text?)?;
            Condition::all(vec![
                Condition::Range(Range::Literal(Datatype::Double)),
                Condition::Minimum(limit.clone()),
                Condition::Maximum(limit),
            ])
        }
        _ => Some(element.names(key).map(str::to_owned).collect::<Vec<_>>())
            .filter(|texts| !texts.is_empty())
            .map(Condition::TextIn)?,
    })
}

impl Definitions<'_> {
    /// What a custom type asks, with what the types that it derives from ask.
    pub(super) fn type_conditions(&self, name: &str) -> Vec<Condition> {
        let of_key = |key: &&str| {
            self.type_lineage(name)
                .find_map(|ancestor| test(ancestor, key))
        };
        let of_operator = |operator| {
            self.type_lineage(name)
                .find_map(|ancestor| self.combined(ancestor, operator).ok()?)
        };
        // The options of a type's operator could name that type again.
        let is_plain = |(key, _): &(&str, Operator)| {
            self.type_lineage(name)
                .all(|ancestor| ancestor.options(key).all(|option| option.is_only_tests()))
        };
        TESTS
            .iter()
            .filter_map(of_key)
            .chain(
                OPERATORS
                    .into_iter()
                    .filter(is_plain)
                    .filter_map(of_operator),
            )
            .collect()
    }

    /// What a boolean operator of a slot, a class or an option asks.
    pub(super) fn combined(
        &self,
        element: &Definition<'_>,
        (key, operator): (&str, Operator),
    ) -> Result<Option<Condition>> {
        let options = element
            .options(key)
            .map(|option| self.expression(&option))
            .collect::<Result<Vec<_>>>()?;
        Ok((!options.is_empty()).then_some(Condition::Combined(operator, options)))
    }

    fn expression(&self, option: &Definition<'_>) -> Result<Condition> {
        let mut parts = Vec::new();
        for name in option.names("range").chain(option.names("is_a")) {
            let range = self.range(name, option)?;
            parts.extend((!self.is_any(range)).then_some(Condition::Range(range)));
            parts.extend(self.type_conditions(name));
        }
        parts.extend(TESTS.iter().filter_map(|key| test(option, key)));
        for operator in OPERATORS {
            parts.extend(self.combined(option, operator)?);
        }
        parts.extend(self.slot_conditions(option)?);
        Ok(Condition::all(parts))
    }

    fn slot_conditions(&self, element: &Definition<'_>) -> Result<Vec<Condition>> {
        let mut parts = Vec::new();
        for slot in element.children("slot_conditions") {
            let has = || Condition::Has(slot.name.to_owned());
            match slot.body.text("value_presence") {
                Some("ABSENT") => parts.push(Condition::Combined(Operator::None, vec![has()])),
                presence if presence == Some("PRESENT") || slot.flag("required") == Some(true) => {
                    parts.push(has())
                }
                _ => {}
            }
            match self.expression(&slot)? {
                Condition::Combined(Operator::All, none) if none.is_empty() => {}
                of_values => parts.push(Condition::Slot(slot.name.to_owned(), Box::new(of_values))),
            }
        }
        Ok(parts)
    }

    /// What a class's own operators ask of its objects.
    pub(super) fn class_conditions(&self, class: ClassId) -> Result<Vec<Condition>> {
        let class = &self.classes[class.0];
        OPERATORS
            .into_iter()
            .filter_map(|operator| self.combined(class, operator).transpose())
            .collect()
    }
}

impl Definition<'_> {
    pub(super) fn is_only_tests(&self) -> bool {
        self.body
            .present()
            .all(|member| TESTS.contains(&&*member.key))
    }
}
