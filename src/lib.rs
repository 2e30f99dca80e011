//! Clinical-study metadata as a knowledge graph.
//!
//! A [`Converter`] turns a CDISC USDM protocol or an ODM2 data definition into a [`Study`]. A study can be
//! [validated](Study::validate), written as RDF by an [`Exporter`], kept in a [`Store`], and queried in a [`Dataset`].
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

mod convert;
mod diff;
mod error;
mod export;
mod graph;
mod iri;
mod mappings;
mod markup;
mod model;
mod ontology;
mod query;
mod read;
mod remarks;
mod remote;
mod serve;
mod shapes;
mod store;
mod study;
mod templates;
mod terminology;
mod text;
mod validate;
mod vocabulary;
mod wording;

pub use convert::Converter;
pub use diff::{Change, ChangeKind};
pub use error::{Error, ErrorKind, Result};
pub use export::{ExportPart, Exporter, Format};
pub use mappings::{Derivation, Lead, Lookup, LookupFormat, Mapping, MappingFault, MappingMode, Mappings, Relation};
pub use model::Model;
pub use query::{Answer, AnswerFormat, Dataset, NamedQuery, Query, Table, Value};
pub use read::find_files;
pub use remote::Endpoint;
pub use serve::{Listening, Server};
pub use store::{LoadOptions, LoadStatus, Loaded, Store, StoredStudy};
pub use study::Study;
pub use validate::{Check, Counts, Finding, Report, ReportFormat, Rule, RuleStatus, Severity, Validator};
