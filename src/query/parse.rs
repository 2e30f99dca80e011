//! SPARQL text, with the standard prefixes declared.

use std::time::Duration;

use spargebra::SparqlParser;

use super::NamedQuery;
use super::limits::Limits;
use super::needs::Needs;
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
        refuse_bottomless(text)?;
        Self::ours(text.trim_start_matches('\u{feff}'))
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
        let Some(text) = &self.text else { return self.algebra.to_string() };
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

/// The parser and the evaluator recurse, so a query must not nest or chain without end.
fn refuse_bottomless(text: &str) -> Result<()> {
    const DEEPEST: usize = 32;
    const MOST_PARTS: usize = 1500;
    let skipped = r#"(?s)""".*?"""|'''.*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[^<>\s{}|]*>|\#[^\n]*"#;
    let bare = regex::Regex::new(skipped).map_or(text.into(), |skipped| skipped.replace_all(text, " "));
    let parts =
        bare.bytes().filter(|byte| b"{|&+*/!;.-^".contains(byte)).count() + bare.to_lowercase().matches(" as ").count();
    if depth(&bare) > DEEPEST || parts > MOST_PARTS {
        let error =
            Error::usage(format!("the query nests more than {DEEPEST} deep, or has more than {MOST_PARTS} parts"));
        return Err(error.with_hint("VALUES takes a list of any length"));
    }
    Ok(())
}

/// How deep brackets nest. The parser reads what follows `!`, and some functions' arguments, twice, so those count more.
fn depth(text: &str) -> usize {
    let (mut open, mut deepest) = (vec![0], 0);
    for (offset, bracket) in text.match_indices(['{', '(', '[', '}', ')', ']']) {
        if "})]".contains(bracket) {
            open.truncate(open.len().saturating_sub(1).max(1));
            continue;
        }
        let before = text[..offset].trim_end();
        let rest = before.trim_end_matches(|c: char| c.is_alphanumeric() || "_:".contains(c));
        let is_overloaded = ["SUBSTR", "REPLACE", "REGEX", "GROUP_CONCAT"]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&before[rest.len()..]));
        let rereads = usize::from(is_overloaded) + usize::from(rest.trim_end().ends_with('!'));
        let own = open.last().unwrap_or(&0) + (2 * rereads).max(1);
        open.push(own);
        deepest = deepest.max(own);
    }
    deepest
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
