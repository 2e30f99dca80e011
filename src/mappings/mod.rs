//! Mappings between the standards' terms, and what they add to a graph.

mod apply;
mod relation;

pub use apply::MappingMode;
pub(crate) use apply::{Mapped, twin_properties};
pub use relation::Relation;
