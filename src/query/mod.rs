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
pub(crate) mod memory;
mod named;
pub(crate) mod needs;
pub(crate) mod numbering;
mod ordering;
mod own_store;
mod parameter;
mod parse;
mod quads;
mod rewrite;
mod value;

pub use answer::{Answer, AnswerFormat};
pub use dataset::Dataset;
pub use named::NamedQuery;
pub use parse::Query;
pub use value::Value;

use crate::base::error::{Error, ErrorKind};

fn failed(error: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::new(ErrorKind::Query, format!("the query failed: {error}")).caused_by(error)
}
