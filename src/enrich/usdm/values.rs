//! USDM's codes, amounts and chains, read the same way in every release.

use crate::base::quoted;
use crate::model::Node;
use crate::terminology::time::TimeUnit;

/// Along their chain of next and previous.
pub(crate) fn in_order(mut nodes: Vec<Node<'_>>) -> Vec<Node<'_>> {
    nodes.sort_by_key(|node| node.ordinal().unwrap_or(usize::MAX));
    nodes
}

/// The Code itself, or the standard code of an AliasCode.
pub(crate) fn standard(code: Node<'_>) -> Node<'_> {
    code.first("standardCode").unwrap_or(code)
}

pub(crate) fn has_code(owner: Node<'_>, path: &str, codes: &[&str]) -> bool {
    let mut stated = owner
        .at(path)
        .into_iter()
        .filter_map(|code| standard(code).text("code"));
    stated.any(|code| codes.contains(&code.trim()))
}

/// A number, with the Code of its unit.
#[derive(Clone, Copy)]
pub(crate) struct Amount<'a> {
    pub(crate) value: f64,
    pub(crate) unit: Option<Node<'a>>,
    /// The object that has the number and the unit.
    pub(crate) holder: Node<'a>,
}

impl<'a> Amount<'a> {
    /// The least and the most of a Quantity or a Range. A Range of USDM 3 has bare numbers.
    pub(crate) fn bounds(node: Node<'a>) -> [Option<Self>; 2] {
        ["minValue|value", "maxValue|value"].map(|path| {
            let bound = node.first(path)?;
            let (number, holder) = if bound.is_literal() {
                (bound, node)
            } else {
                (bound.first("value")?, bound)
            };
            let value = number
                .as_str()
                .trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())?;
            let unit = holder.first("unit").map(standard);
            Some(Self {
                value,
                unit,
                holder,
            })
        })
    }

    pub(crate) fn time_unit_or_reason(self) -> Result<&'static TimeUnit, String> {
        self.time_unit().ok_or_else(
            || match self.unit.and_then(|unit| unit.text("decode|code")) {
                Some(unit) => format!(
                    "the unit {} of {} is not a known unit of time",
                    quoted(unit),
                    self.value
                ),
                None => format!("{} has no unit", self.value),
            },
        )
    }

    /// The amount's unit, if that is a unit of time.
    pub(crate) fn time_unit(self) -> Option<&'static TimeUnit> {
        TimeUnit::coded(self.unit?.text("code"), self.unit?.text_or_empty("decode"))
    }
}
