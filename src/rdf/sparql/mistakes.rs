//! The likely cause of a syntax error. A cause is named only if the query parses once that cause is
//! removed.

use super::tokens::{Token, replaced, tokens};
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

/// The offset in `text` of the likely cause, and advice. `stop` is the line and column where the
/// parser gave up.
pub(super) fn likely_cause(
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
        let names = Vec::from_iter(strays.iter().map(|token| token.text)).join(" ");
        let advice = format!("a query that counts or groups can select only what it groups by; add {names} to GROUP BY, or use an aggregate such as SAMPLE({})", first.text);
        parses(&replaced(text, &strays, |token| format!("(1 AS ?constant{})", token.start))).then_some((first.start, advice))
    })
}
