//! SPARQL text, with the standard prefixes declared.

use std::time::Duration;

use super::NamedQuery;
use super::footprint::Footprint;
use super::limits::Limits;
use crate::rdf::sparql::screen::{refuse_too_many, screened};
use crate::rdf::sparql::{self, with_large_stack};
use crate::rdf::vocabulary::{PREFIXES, tg};
use crate::{Error, Result, link};

/// A SPARQL 1.1 query: SELECT, ASK, CONSTRUCT or DESCRIBE. The standard prefixes need no
/// declaration.
///
/// ```
/// let error = trialgraph::Query::parse("SELECT ?x\nWHERE { ?x a }").unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// ```
#[derive(Debug, Clone)]
pub struct Query {
    pub(crate) algebra: spargebra::Query,
    pub(super) footprint: Footprint,
    /// As it was written, unless it has been changed since.
    pub(super) text: Option<String>,
    pub(super) named: Option<NamedQuery>,
    /// The required parameters that have no value yet.
    pub(super) missing: Vec<&'static str>,
    pub(crate) limits: Limits,
    /// It asks for each protocol to be paired with each data definition.
    pub(crate) pairs_all: bool,
    /// What it looks for, if it is `where-used`.
    pub(crate) sought_code: Option<String>,
}

impl Query {
    /// Reads a query.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        with_large_stack(|| {
            let query = Self::trusted(&screened(text)?)?;
            refuse_too_many(query.footprint.patterns)?;
            Ok(Self {
                text: Some(text.to_owned()),
                ..query
            })
        })
    }

    /// Reads a query that is known to be of a sane size.
    pub(crate) fn trusted(text: &str) -> Result<Self> {
        let algebra = sparql::parse(text, PREFIXES.iter().copied())?;
        let (footprint, text) = (Footprint::of(&algebra), Some(text.to_owned()));
        Ok(Self {
            algebra,
            footprint,
            text,
            named: None,
            missing: Vec::new(),
            limits: Limits::default(),
            pairs_all: false,
            sought_code: None,
        })
    }

    /// Stops the query if it runs for longer than this.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.limits.time = Some(timeout);
        self
    }

    /// Whether the answer for many studies is their own answers in order of name, so that they need
    /// not be in memory together. [`Answer::append`](crate::Answer::append) joins them.
    pub fn is_per_study(&self) -> bool {
        self.named.is_some_and(|named| named.per_study)
    }

    /// Whether its answer may depend on the links between studies.
    pub(crate) fn reads_links(&self) -> bool {
        let is_named = |property: &_| link::PROPERTIES.iter().any(|own| own == property);
        self.footprint.everything || self.footprint.properties.iter().any(is_named)
    }

    pub(crate) fn is_named(&self) -> bool {
        self.named.is_some()
    }

    /// Whether it is a named query, even if it came as text, as it does from a client of the server.
    pub(super) fn is_shipped_text(&self) -> bool {
        self.is_named()
            || NamedQuery::ALL
                .iter()
                .any(|named| Some(named.text.trim()) == self.text.as_deref().map(str::trim))
    }

    /// Whether it is one of ours that would give no rows without a study's bookkeeping.
    pub(crate) fn needs_order(&self) -> bool {
        self.is_shipped_text()
            && self
                .footprint
                .properties
                .iter()
                .any(|property| *property == tg::ENTRY)
    }

    pub(crate) fn check_parameters(&self) -> Result<()> {
        self.missing.first().map_or(Ok(()), |name| {
            Err(Error::usage(format!("the query needs a value for {name}"))
                .with_hint(format!("add --param {name}=VALUE")))
        })
    }

    /// SPARQL that any server reads: with the standard prefixes that it uses, or with none.
    pub(crate) fn portable_text(&self) -> String {
        let Some(text) = &self.text else {
            return crate::rdf::sparql::print::query(&self.algebra);
        };
        let is_missing = |prefix: &str| {
            text.contains(&format!("{prefix}:")) && !text.contains(&format!("PREFIX {prefix}:"))
        };
        let missing = PREFIXES.iter().filter(|(prefix, _)| is_missing(prefix));
        missing
            .map(|(prefix, namespace)| format!("PREFIX {prefix}: <{namespace}>\n"))
            .collect::<String>()
            + text
    }

    /// Whether the answer is a graph, as that of CONSTRUCT and DESCRIBE is.
    pub fn gives_graph(&self) -> bool {
        matches!(
            self.algebra,
            spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. }
        )
    }
}
