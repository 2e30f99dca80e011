//! SPARQL text, with the standard prefixes declared.

use std::time::Duration;

use spargebra::SparqlParser;

use super::NamedQuery;
use super::limits::{Limits, with_large_stack};
use super::needs::Needs;
use super::screen::{refuse_too_many, screened};
use crate::vocabulary::PREFIXES;
use crate::wording::{did_you_mean, quoted, shortened};
use crate::{Error, Result};

const UPDATE_WORDS: [&str; 6] = ["INSERT", "DELETE", "DROP", "CLEAR", "LOAD", "CREATE"];

/// A SPARQL 1.1 query: SELECT, ASK, CONSTRUCT or DESCRIBE. The standard prefixes need no declaration.
///
/// ```
/// let error = trialgraph::Query::parse("SELECT ?x\nWHERE { ?x a }").unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// ```
#[derive(Debug, Clone)]
pub struct Query {
    pub(crate) algebra: spargebra::Query,
    pub(super) needs: Needs,
    /// As it was written, unless it has been changed since.
    pub(super) text: Option<String>,
    pub(super) named: Option<NamedQuery>,
    /// The required parameters that have no value yet.
    pub(super) missing: Vec<&'static str>,
    pub(crate) limits: Limits,
}

impl Query {
    /// Reads a query.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        with_large_stack(|| {
            let query = Self::ours(&screened(text)?)?;
            refuse_too_many(query.needs.patterns)?;
            Ok(Self { text: Some(text.to_owned()), ..query })
        })
    }

    /// Reads a query that is known to be of a sane size.
    pub(crate) fn ours(text: &str) -> Result<Self> {
        let parser = PREFIXES
            .iter()
            .try_fold(SparqlParser::new(), |parser, (prefix, namespace)| parser.with_prefix(*prefix, *namespace));
        let parser = parser.map_err(|error| Error::usage(error.to_string()))?;

        let algebra = parser.parse_query(text).map_err(|error| malformed(text, &error.to_string()))?;
        let (needs, text) = (Needs::of(&algebra), Some(text.to_owned()));
        Ok(Self { algebra, needs, text, named: None, missing: Vec::new(), limits: Limits::default() })
    }

    /// Stops the query if it runs for longer than this.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.limits.time = Some(timeout);
        self
    }

    /// Whether the answer for many studies is their own answers in order of name, so that they need not be in memory
    /// together. [`Answer::append`](crate::Answer::append) joins them.
    pub fn is_per_study(&self) -> bool {
        self.named.is_some_and(|named| named.per_study)
    }

    pub(crate) fn check_parameters(&self) -> Result<()> {
        self.missing.first().map_or(Ok(()), |name| {
            Err(Error::usage(format!("the query needs a value for {name}"))
                .with_hint(format!("add --param {name}=VALUE")))
        })
    }

    /// SPARQL that any server reads: with the standard prefixes that it uses, or with none.
    pub(crate) fn portable_text(&self) -> String {
        let Some(text) = &self.text else { return super::print::query(&self.algebra) };
        let is_missing =
            |prefix: &str| text.contains(&format!("{prefix}:")) && !text.contains(&format!("PREFIX {prefix}:"));
        let missing = PREFIXES.iter().filter(|(prefix, _)| is_missing(prefix));
        missing.map(|(prefix, namespace)| format!("PREFIX {prefix}: <{namespace}>\n")).collect::<String>() + text
    }

    /// Whether the answer is a graph, as that of CONSTRUCT and DESCRIBE is.
    pub fn gives_graph(&self) -> bool {
        matches!(self.algebra, spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. })
    }
}

/// Reads a query that has to declare its own prefixes.
pub(crate) fn parse_alone(text: &str) -> Result<()> {
    let text = screened(text)?;
    with_large_stack(|| {
        SparqlParser::new().parse_query(&text).map(drop).map_err(|error| malformed(&text, &error.to_string()))
    })
}

/// The parser tells the place only in its message: `error at 2:14: expected …`.
fn malformed(text: &str, message: &str) -> Error {
    let place = || {
        let mut parts = message.strip_prefix("error at ")?.splitn(3, ':');
        Some((parts.next()?.parse::<usize>().ok()?, parts.next()?.parse::<usize>().ok()?, parts.next()?.trim()))
    };
    let Some((line, column, expected)) = place() else { return Error::syntax(format!("malformed SPARQL: {message}")) };
    let source = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let before: String = source.chars().take(column.saturating_sub(1)).collect();
    let tail: String = before.chars().skip(before.chars().count().saturating_sub(40)).collect();
    let near = if tail.trim().is_empty() {
        format!("at {}", quoted(source.trim()))
    } else {
        format!("after {}", quoted(tail.trim()))
    };
    let is_update =
        text.split_whitespace().any(|word| UPDATE_WORDS.iter().any(|update| word.eq_ignore_ascii_case(update)));
    let prefix = before
        .rsplit(|c: char| !c.is_alphanumeric() && !":_-".contains(c))
        .find_map(|word| Some(word.split_once(':')?.0));
    if let Some(prefix) = prefix.filter(|_| expected.contains("Prefix not found")) {
        let hint = did_you_mean(prefix, PREFIXES.iter().map(|(known, _)| *known));
        return Error::syntax(format!("the prefix {} is not declared", quoted(prefix)))
            .at(line, column)
            .with_optional_hint(hint);
    }
    let hint = is_update.then(|| "queries only read: `load` and `remove` change the store".to_owned());
    // A long list of all that could follow, or one of character classes, helps nobody.
    let expected = if expected.len() < 100 && !expected.contains('[') {
        format!(": {}", shortened(expected, 100))
    } else {
        String::new()
    };
    Error::syntax(format!("malformed SPARQL {near}{expected}")).at(line, column).with_optional_hint(hint)
}
