//! The checks of a data definition that SHACL cannot state.

pub(crate) mod code_lists;
pub(crate) mod guide_check;
