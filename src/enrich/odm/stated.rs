//! The values that a definition fixes for a variable: by a code list, a where clause, an alias or a name.

use std::sync::LazyLock;

use regex::Regex;

use super::guide::aliases;
use crate::base::distinct;
use crate::enrich::outline::{is_variable_name, texts};
use crate::mappings::codes::{CONDITIONS, Stated};
use crate::mappings::places::TEST;
use crate::model::Node;

/// The values that an item is limited to.
pub(super) fn values_of(item: Node<'_>) -> Vec<String> {
    let fixed = texts(item, "preSpecifiedValue");
    if fixed.is_empty() {
        texts(item, "codeList/codeListItems/codedValue")
    } else {
        fixed
    }
}

/// By the name of each variable, the values that a clause asks for. Under `OR` and `NOT` nothing is sure.
pub(super) fn asked_for(clause: Node<'_>, asked: &mut Vec<(String, Vec<String>)>) {
    let is_all = |node: &Node<'_>| !matches!(node.text("operator"), Some("OR" | "NOT"));
    for condition in [clause]
        .into_iter()
        .filter(is_all)
        .flat_map(|clause| [vec![clause], clause.at("conditions")].concat())
        .filter(is_all)
    {
        for check in condition
            .all("rangeChecks")
            .filter(|check| matches!(check.text("comparator"), Some("EQ" | "IN")))
        {
            asked.extend(
                check
                    .first("item")
                    .map(|item| (item.text_or_label("name"), texts(check, "checkValues"))),
            );
        }
    }
}

/// What holds in each of some cases: a condition counts only if each case states it.
pub(super) fn in_each<'a>(cases: impl Iterator<Item = &'a Stated> + Clone) -> Stated {
    let mut stated = Stated::default();
    for (name, _) in CONDITIONS {
        let values = cases
            .clone()
            .map(|case| case.get(name).filter(|values| !values.is_empty()));
        let values = values.collect::<Option<Vec<_>>>().unwrap_or_default();
        stated.insert(name, distinct(values.into_iter().flatten().cloned()));
    }
    stated
}

/// The variables and the values in an item's aliases, as in `LBORRES when LBTESTCD = K and LBSPEC = "SERUM"`.
pub(super) fn in_aliases(item: Node<'_>) -> Vec<(&str, &str)> {
    static PAIR: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r#"(\w+)\s*(?:=|\sEQ\s)\s*(?:["']([^"']+)|([\w/]+))"#).ok());
    let found =
        aliases(item).flat_map(|alias| PAIR.iter().flat_map(|pair| pair.captures_iter(alias)));
    found
        .filter_map(|pair| Some((pair.get(1)?.as_str(), pair.get(2).or(pair.get(3))?.as_str())))
        .collect()
}

/// The test of a form's field, as an alias or a name such as `SYSBP_VSORRES` gives it.
pub(super) fn test_on_form(item: Node<'_>) -> Option<String> {
    let of_alias = in_aliases(item)
        .into_iter()
        .find(|(variable, _)| variable.ends_with(TEST));
    let of_name = match Vec::from_iter(item.text_or_empty("name").rsplit(['_', '.']))[..] {
        // `VS.VSORRES` names only its domain.
        [field, test, ..] if is_variable_name(field) && Some(test) != field.get(..2) => Some(test),
        _ => None,
    };
    of_alias
        .map(|(_, test)| test)
        .or(of_name)
        .map(str::to_uppercase)
}
