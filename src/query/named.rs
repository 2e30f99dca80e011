//! The named queries of `queries/`.

use super::Query;
use crate::base::wording::{did_you_mean, quoted};
use crate::{Error, Result};

/// A query that comes with trialgraph. [`Query::named`] reads it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedQuery {
    /// Its name, such as `schedule`.
    pub name: &'static str,
    /// Its SPARQL, with comments.
    pub text: &'static str,
    /// Its answer for several studies is its answers for each, one after the other.
    pub(super) per_study: bool,
}

macro_rules! named_queries {
    ($($name:literal $per_study:literal),+ $(,)?) => {
        &[$(NamedQuery { name: $name, text: include_str!(concat!("../../queries/", $name, ".rq")), per_study: $per_study }),+]
    };
}

impl NamedQuery {
    /// All of them: for protocols, for data definitions, then across studies.
    pub const ALL: &[Self] = named_queries![
        "studies" true, "arms" true, "cells" true, "schedule" true, "concepts" true, "eligibility" true,
        "objectives" true, "estimands" true, "interventions" true, "amendments" true, "expected-variables" true,
        "datasets" true, "variables" true, "value-level" true, "codelists" true, "methods" true, "lineage" false,
        "forms" true, "casebook" true,
        "names" true, "where-used" true, "codelist-drift" false, "as-standard" false, "trace" false, "trace-gaps" false,
    ];

    /// The query with this name.
    pub fn find(name: &str) -> Result<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|query| query.name == name)
            .ok_or_else(|| {
                let hint = did_you_mean(name, Self::ALL.iter().map(|query| query.name));
                Error::usage(format!("there is no query {}", quoted(name))).with_hint(
                    hint.unwrap_or_else(|| "`trialgraph query --list` shows them".to_owned()),
                )
            })
    }

    /// What it answers, in one line.
    pub fn summary(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    }

    /// The parameters that it declares, each with whether it is required.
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

impl Query {
    /// A query that comes with trialgraph.
    ///
    /// ```
    /// use trialgraph::{Converter, Dataset, Query};
    ///
    /// let dataset = Dataset::new()?;
    /// dataset.add(&Converter::new().convert_file("examples/datasets.yaml")?)?;
    /// let answer = dataset.query(&Query::named("variables")?.with_parameter("dataset", "DM")?)?;
    /// assert_eq!(answer.rows().len(), 2);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    pub fn named(name: &str) -> Result<Self> {
        let named = NamedQuery::find(name)?;
        let missing = named
            .parameters()
            .filter(|(_, required)| *required)
            .map(|(name, _)| name)
            .collect();
        Ok(Self {
            named: Some(named),
            missing,
            ..Self::trusted(named.text)?
        })
    }
}
