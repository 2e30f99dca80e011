//! The named queries of `queries/`.

use crate::base::{Error, Result, did_you_mean, quoted};

/// A query that comes with trialgraph. [`Query::named`](crate::Query::named) reads such a query.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedQuery {
    /// Its name, such as `schedule`.
    pub name: &'static str,
    /// Its SPARQL, with comments.
    pub text: &'static str,
}

macro_rules! named_queries {
    ($($name:literal),+ $(,)?) => {
        &[$(NamedQuery { name: $name, text: include_str!(concat!("../../queries/", $name, ".rq")) }),+]
    };
}

impl NamedQuery {
    /// All of them: for protocols, for data definitions, then across studies.
    pub const ALL: &[Self] = named_queries![
        "studies",
        "arms",
        "cells",
        "schedule",
        "concepts",
        "eligibility",
        "objectives",
        "estimands",
        "interventions",
        "amendments",
        "enrollment",
        "timings",
        "expected-variables",
        "datasets",
        "variables",
        "value-level",
        "codelists",
        "methods",
        "lineage",
        "crosswalk",
        "value-crosswalk",
        "forms",
        "casebook",
        "names",
        "versions",
        "impact",
        "where-used",
        "codelist-drift",
        "as-standard",
        "trace",
        "trace-gaps",
    ];

    /// The query with this name.
    ///
    /// # Errors
    /// If no named query has the name.
    pub fn find(name: &str) -> Result<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|query| query.name == name)
            .ok_or_else(|| {
                let hint = did_you_mean(name, Self::ALL.iter().map(|query| query.name));
                Error::usage(format!("there is no query {}", quoted(name)))
                    .with_optional_hint(hint)
                    .with_remedy("unknown-query", "choose from the list of named queries")
            })
    }

    /// What the query answers, in one line.
    pub fn summary(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    }

    /// What a line `# NAME: VALUE` of the query's header says.
    pub(super) fn declared(&self, name: &str) -> Option<&'static str> {
        let mut header = self.text.lines().map_while(|line| line.strip_prefix("# "));
        header.find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// The query's parameters, each with whether the parameter is required.
    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, bool)> + use<> {
        let declared = self
            .text
            .lines()
            .filter_map(|line| line.strip_prefix("# Parameter ")?.split(':').next());
        declared.map(|name| {
            name.strip_suffix(" (required)")
                .map_or((name, false), |name| (name, true))
        })
    }
}
