//! SPARQL text, with the standard prefixes declared.

use spargebra::SparqlParser;

use super::needs::Needs;
use crate::vocabulary::PREFIXES;
use crate::wording::{quoted, shortened};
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
}

impl Query {
    /// Reads a query.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let parser = PREFIXES
            .iter()
            .try_fold(SparqlParser::new(), |parser, (prefix, namespace)| parser.with_prefix(*prefix, *namespace));
        let parser = parser.map_err(|error| Error::usage(error.to_string()))?;
        parser
            .parse_query(text)
            .map(|algebra| Self { needs: Needs::of(&algebra), algebra })
            .map_err(|error| malformed(text, &error.to_string()))
    }

    /// Whether the answer is a graph, as that of CONSTRUCT and DESCRIBE is.
    pub fn gives_graph(&self) -> bool {
        matches!(self.algebra, spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. })
    }
}

/// Reads a query that has to declare its own prefixes.
pub(crate) fn parse_alone(text: &str) -> Result<()> {
    SparqlParser::new().parse_query(text).map(drop).map_err(|error| malformed(text, &error.to_string()))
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
    let hint = is_update.then(|| "queries only read: `load` and `remove` change the store".to_owned());
    Error::syntax(format!("malformed SPARQL {near}: {}", shortened(expected, 160)))
        .at(line, column)
        .with_optional_hint(hint)
}
