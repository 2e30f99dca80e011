//! What is derived from a data definition.

pub(crate) mod annotate;
pub(crate) mod casebook;
mod conditions;
pub(crate) mod guide;
pub(crate) mod items;
pub(crate) mod outline;
mod sources;

pub(super) mod recorded;
mod stated;
pub(crate) mod value_lists;
pub(crate) mod vendors;
