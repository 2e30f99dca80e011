//! What a LinkML schema asks of values beyond their range and number: patterns, limits and boolean
//! operators.

use super::definitions::{Definition, Definitions};
use super::{ClassId, Datatype, Range};
use crate::base::{Escapes, Pattern, Result};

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
    Combined(Operator, Vec<Self>),
    /// Of an object: each value of the slot of this name meets the condition.
    Slot(String, Box<Self>),
    /// Of an object: the slot of this name has a value.
    Has(String),
}

#[derive(Debug, Clone, Copy, PartialEq)]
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
        let (lineage, mut conditions) = (|| self.type_lineage(name), Vec::new());
        for key in TESTS {
            conditions.extend(lineage().find_map(|ancestor| test(ancestor, key)));
        }
        for operator in OPERATORS {
            // The options of a type's operator could name that type again.
            if lineage().all(|ancestor| ancestor.has_only_tests_in(operator.0)) {
                conditions
                    .extend(lineage().find_map(|ancestor| self.combined(ancestor, operator).ok()?));
            }
        }
        conditions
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
            if !self.is_any(range) {
                parts.push(Condition::Range(range));
            }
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
    /// Whether the options of an operator have no keys but [`TESTS`].
    pub(super) fn has_only_tests_in(&self, operator: &str) -> bool {
        let mut members = self
            .options(operator)
            .flat_map(|option| option.body.present());
        members.all(|member| TESTS.contains(&&*member.key))
    }
}
