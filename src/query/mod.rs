//! SPARQL over studies, in Oxigraph.

mod answer;
mod checkpoints;
pub(crate) mod columns;
mod dataset;
pub(crate) mod evaluate;
mod explain;
mod footprint;
mod hints;
pub(crate) mod limits;
mod named;
pub(crate) mod numbering;
mod ordering;
mod own_store;
mod parse;
mod quads;
mod remarks;
mod rewrite;

pub use answer::{Answer, AnswerFormat, Value};
pub use dataset::Dataset;
pub(crate) use footprint::Needs;
pub use named::NamedQuery;
pub use parse::Query;

use crate::base::{Error, ErrorKind};

fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(ErrorKind::Query, format!("the query failed: {error}")).caused_by(error)
}
