//! A syntax error in words. A likely cause is named only if the query parses once that cause is removed.

use super::tokens::{Token, replaced, tokens};
use crate::base::{Error, did_you_mean, joined, quoted};
use crate::rdf::PREFIXES;
use crate::syntax::position;

/// Each attempt parses the query again, so a long query gets no attempts.
const LONGEST: usize = 20_000;
/// The parser notices a missing sign only some tokens later.
const LOOK_BACK: usize = 4;
const SIGNS: [(&str, &str); 4] = [
    (".", "a dot"),
    (";", "a semicolon"),
    ("}", "a closing brace"),
    (")", "a closing bracket"),
];

const UPDATE_WORDS: [&str; 6] = ["INSERT", "DELETE", "DROP", "CLEAR", "LOAD", "CREATE"];

/// The parser tells the place only in its message: `error at 2:14: expected …`.
pub(super) fn malformed(text: &str, message: &str, parses: impl Fn(&str) -> bool) -> Error {
    let place = || {
        let mut parts = message.strip_prefix("error at ")?.splitn(3, ':');
        Some((
            parts.next()?.parse::<usize>().ok()?,
            parts.next()?.parse::<usize>().ok()?,
            parts.next()?.trim(),
        ))
    };
    let Some((line, column, expected)) = place() else {
        return Error::syntax(format!("malformed SPARQL: {message}"));
    };
    let source = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let before: String = source.chars().take(column.saturating_sub(1)).collect();
    let tail: String = before
        .chars()
        .skip(before.chars().count().saturating_sub(40))
        .collect();
    let near = if tail.trim().is_empty() {
        format!("at {}", quoted(source.trim()))
    } else {
        format!("after {}", quoted(tail.trim()))
    };
    let is_update = text.split_whitespace().any(|word| {
        UPDATE_WORDS
            .iter()
            .any(|update| word.eq_ignore_ascii_case(update))
    });
    let prefix = before
        .rsplit(|c: char| !c.is_alphanumeric() && !":_-".contains(c))
        .find_map(|word| Some(word.split_once(':')?.0));
    if let Some(prefix) = prefix
        && expected.contains("Prefix not found")
    {
        let hint = did_you_mean(prefix, PREFIXES.iter().map(|(known, _)| *known));
        return Error::syntax(format!("the prefix {} is not declared", quoted(prefix)))
            .at(line, column)
            .with_optional_hint(hint);
    }
    if let Some((offset, advice)) = likely_cause(text, (line, column), parses) {
        let (line, column) = position(text.as_bytes(), offset);
        return Error::syntax("malformed SPARQL")
            .at(line, column)
            .with_hint(advice);
    }
    let hint =
        is_update.then(|| "queries only read: `load` and `remove` change the store".to_owned());
    // A long list of all that could follow, or one of character classes, helps nobody.
    let expected = if expected.len() < 100 && !expected.contains('[') {
        format!(": {expected}")
    } else {
        String::new()
    };
    Error::syntax(format!("malformed SPARQL {near}{expected}"))
        .at(line, column)
        .with_optional_hint(hint)
}

/// The offset in `text` of the likely cause, and advice. `stop` is the line and column where the
/// parser gave up.
fn likely_cause(
    text: &str,
    stop: (usize, usize),
    parses: impl Fn(&str) -> bool,
) -> Option<(usize, String)> {
    if text.len() > LONGEST {
        return None;
    }
    let mut tokens = tokens(text);
    tokens.push(Token {
        text: "",
        start: text.trim_end().len(),
    });
    outside_group_by(text, &tokens, &parses).or_else(|| {
        let read = tokens.partition_point(|token| position(text.as_bytes(), token.start) <= stop);
        let near = &tokens[read.saturating_sub(LOOK_BACK)..(read + 1).min(tokens.len())];
        let mut attempts = SIGNS
            .iter()
            .flat_map(|sign| near.iter().map(move |token| (sign, token)));
        let ((_, name), token) = attempts.find(|((sign, _), token)| {
            parses(&replaced(text, &[**token], |token| {
                format!(" {sign} {}", token.text)
            }))
        })?;
        Some(match token.text {
            "" => (token.start, format!("{name} is missing at the end")),
            next => (token.start, format!("{name} is missing before {next}")),
        })
    })
}

fn outside_group_by(
    text: &str,
    tokens: &[Token<'_>],
    parses: impl Fn(&str) -> bool,
) -> Option<(usize, String)> {
    let is_key = |name: &str| {
        let clauses = tokens.split(|token| token.is("GROUP")).skip(1);
        let is_end = |token: &&Token<'_>| {
            ["HAVING", "ORDER", "LIMIT", "}"]
                .iter()
                .any(|end| token.is(end))
        };
        clauses
            .flat_map(|clause| clause.iter().take_while(|token| !is_end(token)))
            .any(|token| token.variable() == Some(name))
    };
    tokens.split(|token| token.is("SELECT")).skip(1).find_map(|select| {
        let (mut depth, mut strays) = (0, Vec::new());
        for token in select.iter().take_while(|token| token.text != "{") {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            if depth == 0 && token.variable().is_some_and(|name| !is_key(name)) {
                strays.push(*token);
            }
        }
        let first = strays.first()?;
        let names = joined(strays.iter().map(|token| token.text), " ");
        let advice = format!("a query that counts or groups can select only what it groups by; add {names} to GROUP BY, or use an aggregate such as SAMPLE({})", first.text);
        parses(&replaced(text, &strays, |token| format!("(1 AS ?constant{})", token.start))).then_some((first.start, advice))
    })
}
