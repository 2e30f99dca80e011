//! Clinical-study metadata as a knowledge graph.
//!
//! A [`Converter`] turns a CDISC USDM protocol or an ODM2 data definition into a [`Study`]. A study
//! can be [validated](Study::validate), written as RDF by an [`Exporter`], kept in a [`Store`], and
//! queried in a [`Dataset`].
//!
//! ```
//! use trialgraph::{Converter, Dataset, Query};
//!
//! let study = Converter::new().convert_file("examples/datasets.yaml")?;
//! assert!(study.validate()?.conforms());
//!
//! let dataset = Dataset::new()?;
//! dataset.add(&study)?;
//! let visits = dataset.query(&Query::parse("SELECT ?x { ?x a/skos:narrowMatch fhir:Encounter }")?)?;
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

// The lower layers have a few helpers that only the server or the client calls.
#![cfg_attr(
    not(all(feature = "server", feature = "remote")),
    allow(dead_code, unused_imports)
)]

mod base;
mod convert;
mod diff;
mod export;
mod generate;
mod link;
mod mappings;
mod model;
mod project;
mod query;
mod rdf;
#[cfg(feature = "remote")]
mod remote;
#[cfg(feature = "server")]
mod serve;
mod shacl;
mod standards;
mod store;
mod syntax;
mod validate;
mod xsd;

pub use base::error::{Error, ErrorKind, Result};
pub use base::table::Table;
pub use convert::Converter;
pub use convert::study::Study;
pub use diff::{Change, ChangeKind};
pub use export::{ExportPart, Exporter, Profile};
pub use link::Pair;
pub use mappings::{
    Derivation, Lead, Lookup, LookupFormat, Mapping, MappingFault, MappingMode, Mappings,
    MatchQuality, TermMatch,
};
pub use model::{Model, Relation};
pub use project::{Projection, ProjectionFormat, Target};
pub use query::{Answer, AnswerFormat, Dataset, NamedQuery, Query, Value};
pub use rdf::format::Format;
#[cfg(feature = "remote")]
pub use remote::Endpoint;
#[cfg(feature = "server")]
pub use serve::{Listening, Server};
pub use shacl::Severity;
pub use store::{LoadOptions, LoadStatus, Loaded, Store, StoredStudy};
pub use syntax::find_files;
pub use validate::{Check, Counts, Finding, Report, ReportFormat, Rule, RuleStatus, Validator};
pub use {oxigraph, oxrdf};
