//! SPARQL text, with the standard prefixes declared.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef};

use super::NamedQuery;
use super::footprint::Footprint;
use super::limits::Limits;
use crate::base::{Error, Result, locked};
use crate::link::LinkPart;
use crate::rdf::sparql::screen::{refuse_too_many, screened};
use crate::rdf::sparql::{self, with_large_stack};
use crate::rdf::{PREFIXES, tg};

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
    /// The query as it was written, or `None` once the query has been rewritten.
    pub(super) text: Option<String>,
    pub(super) named: Option<NamedQuery>,
    /// The required parameters that have no value yet.
    pub(super) missing: Vec<&'static str>,
    pub(crate) limits: Limits,
    /// It asks for each protocol to be paired with each data definition.
    pub(crate) pairs_all: bool,
    /// Whether `a` also matches superclasses.
    pub(crate) infers: bool,
    /// The value of a parameter, if the query reads only the part of a study around that value.
    pub(crate) around: Option<String>,
}

impl Query {
    /// Reads a query.
    ///
    /// # Errors
    /// If the text is not a SPARQL query, or is too long or too deeply nested.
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
            infers: false,
            around: None,
        })
    }

    /// Stops the query once it has run for longer than `timeout`.
    #[must_use]
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.limits.time = Some(timeout);
        self
    }

    /// Lets `a` also match a node's superclasses, and the outside classes that
    /// [`MappingMode::Types`](crate::MappingMode::Types) would give the node. A user's own `rdfs:subClassOf` counts too.
    ///
    /// ```
    /// use trialgraph::{Query, Studies};
    ///
    /// let query = Query::parse("ASK { ?node a odm:GovernedElement }")?.with_inference();
    /// assert_eq!(Studies::open(["examples"])?.query(&query)?.boolean(), Some(true));
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    #[must_use]
    pub fn with_inference(mut self) -> Self {
        self.infers = true;
        self
    }

    /// Whether the answer for many studies is just each study's answer, in order of name, so that
    /// the studies need not be in memory together. [`Answer::append`](crate::Answer::append) joins
    /// the answers.
    pub fn is_per_study(&self) -> bool {
        self.declared("Runs") == Some("study by study")
    }

    pub(super) fn declared(&self, name: &str) -> Option<&'static str> {
        self.named?.declared(name)
    }

    /// Whether its answer may depend on the links between studies.
    pub(crate) fn reads_links(&self, part: LinkPart) -> bool {
        self.footprint.everything
            || part
                .properties()
                .into_iter()
                .any(|property| self.names(property))
    }

    pub(super) fn names(&self, property: NamedNodeRef<'_>) -> bool {
        self.footprint
            .properties
            .iter()
            .any(|named| *named == property)
    }

    /// Whether the query's answer may depend on which nodes have this class.
    pub(super) fn may_ask_for_class(&self, class: &NamedNode) -> bool {
        match self.footprint.objects.get(&rdf::TYPE.into_owned()) {
            _ if self.footprint.everything => true,
            Some(Some(classes)) => classes
                .iter()
                .any(|asked| asked.as_ref() == class.as_ref().into()),
            Some(None) => true,
            None => false,
        }
    }

    pub(crate) fn is_named(&self) -> bool {
        self.named.is_some()
    }

    /// Whether this is a named query, even if it came as text, as it does from a client of the
    /// server.
    pub(super) fn is_shipped_text(&self) -> bool {
        // A browser's form ends each line with a carriage return too.
        let lines = self.text.as_deref().unwrap_or_default().trim().lines();
        self.is_named()
            || NamedQuery::ALL
                .iter()
                .any(|named| named.text.trim().lines().eq(lines.clone()))
    }

    /// Whether this is a named query that would give no rows without the order of a study's lists.
    pub(crate) fn needs_order(&self) -> bool {
        self.is_shipped_text()
            && self
                .footprint
                .properties
                .iter()
                .any(|property| *property == tg::ENTRY)
    }

    pub(crate) fn check_parameters(&self) -> Result<()> {
        let Some(name) = self.missing.first() else {
            return Ok(());
        };
        Err(Error::usage(format!("the query needs a value for {name}"))
            .with_remedy(
                "missing-parameter",
                format!("give the parameter {name} a value"),
            )
            .naming(name))
    }

    /// SPARQL that any server reads: the text declares the standard prefixes that it uses, or uses
    /// no prefix.
    pub(crate) fn portable_text(&self) -> String {
        let Some(text) = &self.text else {
            return sparql::print::query(&self.algebra);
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
    ///
    /// # Errors
    /// If no named query has the name.
    pub fn named(name: &str) -> Result<Self> {
        // Parsing a short query takes as long as answering it on a loaded study.
        static PARSED: Mutex<BTreeMap<&str, Query>> = Mutex::new(BTreeMap::new());
        let named = NamedQuery::find(name)?;
        if let Some(parsed) = locked(&PARSED).get(named.name) {
            return Ok(parsed.clone());
        }
        let missing = named
            .parameters()
            .filter(|(_, required)| *required)
            .map(|(name, _)| name)
            .collect();
        let parsed = Self {
            named: Some(named),
            missing,
            ..Self::trusted(named.text)?
        };
        locked(&PARSED).insert(named.name, parsed.clone());
        Ok(parsed)
    }
}
