//! Conditions and where clauses as text: `PARAM IN ("Weight, fasting", "Height")`.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Result, joined};
use crate::model::Node;
use crate::rdf::TermId;

const DEEPEST: usize = 64;

#[derive(Default)]
pub(crate) struct ConditionTexts {
    /// The text of each condition, with whether the text needs brackets within another condition.
    done: FxHashMap<TermId, (String, bool)>,
}

impl ConditionTexts {
    /// Any one of these where clauses must hold.
    pub(crate) fn any_of(&mut self, clauses: &[Node<'_>], budget: &mut Budget) -> Result<String> {
        let parts = clauses.iter().map(|clause| self.part(*clause, 0, budget));
        Ok(join(parts.collect::<Result<_>>()?, " or ").0)
    }

    pub(crate) fn of(&mut self, condition: Node<'_>, budget: &mut Budget) -> Result<String> {
        self.any_of(&[condition], budget)
    }

    fn part(
        &mut self,
        node: Node<'_>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<(String, bool)> {
        let part = self.written(node, depth, budget)?;
        budget.spend(part.0.len()).map(|()| part)
    }

    fn written(
        &mut self,
        node: Node<'_>,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<(String, bool)> {
        // A condition that is nested this deep is shown by name. The condition gets a separate text.
        if node.is_literal() || depth > DEEPEST {
            return Ok((node.called(), false));
        }
        if let Some(done) = self.done.get(&node.id) {
            return Ok(done.clone());
        }
        // A condition that leads back to itself stands there by its name.
        self.done.insert(node.id, (node.called(), false));
        let mut parts: Vec<_> = node
            .all("rangeChecks")
            .map(|check| (range_check(check), false))
            .collect();
        for inner in node.all("conditions") {
            parts.push(self.part(inner, depth + 1, budget)?);
        }
        parts.extend(
            node.text("expressions/expression")
                .map(|code| (code.to_owned(), true)),
        );
        let done = match node.text("operator") {
            _ if parts.is_empty() => (node.text_or_label("description"), true),
            Some("OR") => join(parts, " or "),
            Some("NOT") => (format!("not ({})", join(parts, " and ").0), false),
            _ => join(parts, " and "),
        };
        self.done.insert(node.id, done.clone());
        Ok(done)
    }
}

fn join(mut parts: Vec<(String, bool)>, word: &str) -> (String, bool) {
    if parts.len() < 2 {
        return parts.pop().unwrap_or_default();
    }
    let bracketed = |(text, is_compound): (String, bool)| {
        if is_compound {
            format!("({text})")
        } else {
            text
        }
    };
    (joined(parts.into_iter().map(bracketed), word), true)
}

fn range_check(check: Node<'_>) -> String {
    let quoted = |value: Node<'_>| format!("\"{}\"", value.as_str().replace('"', "\"\""));
    let values: Vec<_> = check.all("checkValues").map(quoted).collect();
    let comparator = check.text("comparator").unwrap_or("?");
    let item = check.first("item").map(|item| item.text_or_label("name"));
    let tested = match &values[..] {
        [] if let Some(code) = check.text("expressions/expression") => return code.to_owned(),
        [only] if !comparator.ends_with("IN") => only.clone(),
        _ => format!("({})", values.join(", ")),
    };
    format!("{} {comparator} {tested}", item.unwrap_or_default())
        .trim_start()
        .to_owned()
}
