//! Clinical-study metadata as a knowledge graph.
//!
//! Start with [`Studies`]: a set of CDISC USDM protocols and ODM2 data definitions, from files or
//! from a [`Store`], to query, validate, export, compare and project. For a single document, a
//! [`Converter`] gives a [`Study`]. Errors, warnings and notes all come as a [`Diagnostic`].
//!
//! ```
//! use trialgraph::{Query, Studies, Validator};
//!
//! let studies = Studies::open(["examples/datasets.yaml"])?;
//! assert!(studies.validate(&Validator::new())?.conforms());
//!
//! let visits = studies.query(&Query::parse("SELECT ?x { ?x a/skos:narrowMatch fhir:Encounter }")?)?;
//! assert_eq!(visits.rows().len(), 2);
//! # Ok::<(), trialgraph::Error>(())
//! ```
//!
//! | feature | adds | by default |
//! | --- | --- | --- |
//! | `server` | `Server` | yes |
//! | `remote` | `Endpoint` | yes |
//! | `cli` | The `trialgraph` command, with both of those | yes |
//! | `sophia` | A [`Study`] is a sophia `Graph` | no |
//! | `rocksdb` | An index on disk for a [`Store`] | no |
//! | `rocksdb-system` | The same index, with an installed RocksDB | no |

// The lower layers have a few helpers that only the server or the client calls.
#![cfg_attr(
    not(all(feature = "server", feature = "remote")),
    allow(dead_code, unused_imports)
)]

mod base;
// The command, for `main.rs` and for the Python package. It is no part of the library's API.
#[cfg(feature = "cli")]
#[doc(hidden)]
// Its comments are the text of `--help`, and not Markdown.
#[allow(rustdoc::bare_urls, rustdoc::invalid_html_tags)]
pub mod cli;
mod convert;
mod diff;
mod export;
mod generate;
mod link;
mod mappings;
mod model;

mod enrich;
mod query;
mod rdf;
mod read;
mod records;
#[cfg(feature = "remote")]
mod remote;
#[cfg(feature = "server")]
mod serve;
mod shacl;
mod store;
mod studies;
mod study;
mod syntax;
mod terminology;
mod validate;
mod xsd;

pub use base::{Diagnostic, Error, ErrorKind, Result, Severity};
pub use diff::{Change, ChangeKind};
pub use enrich::mapped::MappingMode;
pub use export::Exporter;
pub use export::projections::{ProjectionFormat, Target};
pub use generate::context::json_ld_context;
pub use generate::ontology::{ontology, tg_ontology};
pub use link::{Pair, Profile};
pub use mappings::{
    Derivation, Lead, Lookup, LookupFormat, Mapping, MappingFault, Mappings, MatchQuality, Route,
    TermKind, TermMatch,
};
pub use model::{Model, Relation};
pub use oxigraph;
pub use oxrdf;
pub use query::{Answer, AnswerFormat, Dataset, NamedQuery, Query, Value};
pub use rdf::Format;
pub use records::{ColumnType, Records, Scalar};
#[cfg(feature = "remote")]
pub use remote::Endpoint;
#[cfg(feature = "server")]
pub use serve::{Listening, Server};
pub use store::{LoadOptions, LoadStatus, Loaded, Removed, Store, StoredStudy};
pub use studies::project::Projections;
pub use studies::{Event, Output, Sources, Studies, options};
pub use study::Study;
pub use study::converter::Converter;
pub use validate::{
    Baseline, BaselineCounts, Check, Counts, Finding, Report, ReportFormat, Rule, RuleStatus,
    Validator,
};
