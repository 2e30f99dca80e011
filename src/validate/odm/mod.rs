//! The checks of a data definition that SHACL cannot state.

pub(crate) mod code_lists;
mod compare;
pub(crate) mod everyday;
pub(crate) mod guide_check;

mod own_standard;
mod wanted;
