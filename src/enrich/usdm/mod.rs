//! What is derived from a protocol.

pub(crate) mod days;
pub(crate) mod derive;
pub(crate) mod numbers;
pub(crate) mod outline;
pub(super) mod recorded;
pub(crate) mod schedule;
pub(crate) mod templates;
pub(crate) mod timing;
pub(crate) mod values;
