//! SPARQL as text and as algebra. Evaluating a query is for the layers above.

pub(crate) mod algebra;
pub(crate) mod corrections;
mod mistakes;
pub(crate) mod print;
pub(crate) mod regex;
pub(crate) mod screen;
pub(crate) mod tokens;

use spargebra::SparqlParser;

use super::vocabulary::PREFIXES;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::wording::{did_you_mean, quoted};
use crate::syntax::position;

/// The parser and the evaluator recurse as deep as a query is long.
pub(crate) const STACK: usize = 128 << 20;
const UPDATE_WORDS: [&str; 6] = ["INSERT", "DELETE", "DROP", "CLEAR", "LOAD", "CREATE"];

/// Reads a query that is known to be of a sane size, with these prefixes declared.
pub(crate) fn parse<'a>(
    text: &str,
    prefixes: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<spargebra::Query> {
    let mut parser = SparqlParser::new();
    for (prefix, namespace) in prefixes {
        parser = parser
            .with_prefix(prefix, namespace)
            .map_err(|error| Error::input(format!("{}: {error}", quoted(namespace))))?;
    }
    let parses = |text: &str| parser.clone().parse_query(text).is_ok();
    parser.clone().parse_query(text).map_err(|error| {
        malformed(text, &error.to_string(), parses)
            .with_excerpt(text)
            .caused_by(error)
    })
}

/// Runs work on a thread whose stack is large enough for the longest query that is accepted.
pub(crate) fn with_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, work)?;
        thread.join().unwrap_or_else(|_| Err(broke_down()))
    })
}

pub(crate) fn broke_down() -> Error {
    Error::new(ErrorKind::Query, "the query failed")
}

/// The parser tells the place only in its message: `error at 2:14: expected …`.
fn malformed(text: &str, message: &str, parses: impl Fn(&str) -> bool) -> Error {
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
    if let Some((offset, advice)) = mistakes::likely_cause(text, (line, column), parses) {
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
