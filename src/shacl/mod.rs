//! SHACL validation of any graph. Nothing here knows a standard.

pub(crate) mod engine;
pub(crate) mod severity;
