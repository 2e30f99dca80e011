//! A data definition as Define-XML 2.1.

mod analyses;
mod code_lists;
mod datasets;
mod documents;
mod file;
mod items;
mod where_clauses;
mod writer;

pub(super) use file::{root, text};
