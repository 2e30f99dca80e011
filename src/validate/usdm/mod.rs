//! The checks of a protocol that SHACL cannot state.

pub(crate) mod codes;
pub(crate) mod text_rules;
mod xhtml;
