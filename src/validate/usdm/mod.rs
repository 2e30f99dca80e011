//! The checks of a protocol that SHACL cannot state.

pub(crate) mod text_rules;
mod xhtml;
