//! SPARQL as text and as algebra. Evaluating a query is for the layers above.

pub(crate) mod algebra;
pub(crate) mod corrections;

mod mistakes;
pub(crate) mod print;
pub(crate) mod regex;
pub(crate) mod screen;
pub(crate) mod tokens;

use spargebra::SparqlParser;

use crate::base::{Error, ErrorKind, Result, quoted};

/// The parser and the evaluator recurse as deep as a query is long.
pub(crate) const STACK: usize = 128 << 20;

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
        mistakes::malformed(text, &error.to_string(), parses)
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
