//! Studies that stay at hand for a process that runs long, such as the server: opened when they are
//! needed, cached, and kept up with changes to the store.

pub(crate) mod catalog;
mod dataset;
pub(crate) mod queries;
pub(crate) mod study;
