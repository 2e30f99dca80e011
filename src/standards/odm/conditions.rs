//! Conditions and where clauses as text: `PARAM IN ("Weight, fasting", "Height")`.

use rustc_hash::FxHashMap;

use crate::base::wording::shortened;
use crate::rdf::graph::TermId;
use crate::standards::node::Node;

/// Conditions may share their parts, so a small file could ask for an endless text.
const LONGEST: usize = 100_000;
const DEEPEST: usize = 64;

#[derive(Default)]
pub(super) struct ConditionTexts {
    /// Each with whether it needs brackets as a part of another.
    done: FxHashMap<TermId, (String, bool)>,
}

impl ConditionTexts {
    /// Any one of these where clauses must hold.
    pub(super) fn any_of(&mut self, clauses: &[Node<'_>]) -> String {
        let parts: Vec<_> = clauses.iter().map(|clause| self.part(*clause, 0)).collect();
        join(parts, " or ").0
    }

    pub(super) fn of(&mut self, condition: Node<'_>) -> String {
        self.part(condition, 0).0
    }

    fn part(&mut self, node: Node<'_>, depth: usize) -> (String, bool) {
        if node.is_literal() || depth > DEEPEST {
            return (node.called(), false);
        }
        if let Some(done) = self.done.get(&node.id) {
            return done.clone();
        }
        // A condition that leads back to itself stands there by its name.
        self.done.insert(node.id, (node.called(), false));
        let mut parts: Vec<_> = node
            .all("rangeChecks")
            .map(|check| (range_check(check), false))
            .collect();
        parts.extend(
            node.all("conditions")
                .map(|inner| self.part(inner, depth + 1)),
        );
        parts.extend(
            node.text("expressions/expression")
                .map(|code| (code.to_owned(), true)),
        );
        let (text, is_compound) = match node.text("operator") {
            _ if parts.is_empty() => (
                node.text("description")
                    .map_or_else(|| node.called(), str::to_owned),
                true,
            ),
            Some("OR") => join(parts, " or "),
            Some("NOT") => (format!("not ({})", join(parts, " and ").0), false),
            _ => join(parts, " and "),
        };
        let done = (shortened(&text, LONGEST), is_compound);
        self.done.insert(node.id, done.clone());
        done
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
    (
        parts
            .into_iter()
            .map(bracketed)
            .collect::<Vec<_>>()
            .join(word),
        true,
    )
}

fn range_check(check: Node<'_>) -> String {
    let quoted = |value: Node<'_>| format!("\"{}\"", value.as_str().replace('"', "\"\""));
    let values: Vec<_> = check.all("checkValues").map(quoted).collect();
    let comparator = check.text("comparator").unwrap_or("?");
    let item = check.one("item").map(|item| {
        item.text("name")
            .map_or_else(|| item.called(), str::to_owned)
    });
    let tested = match &values[..] {
        [] if let Some(code) = check.text("expressions/expression") => return code.to_owned(),
        [only] if !comparator.ends_with("IN") => only.clone(),
        _ => format!("({})", values.join(", ")),
    };
    format!("{} {comparator} {tested}", item.unwrap_or_default())
        .trim_start()
        .to_owned()
}
