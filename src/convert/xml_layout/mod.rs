//! The way back to XML. An XML file's layout is its elements and attributes, in their order and with their
//! prefixes, where each value is replaced by the address of the triple that holds the value.
//!
//! The reader notes the place of each triple, so the layout follows from what the reader did, whatever the
//! element, and no second mapping has to agree with the reader.

mod address;
mod fill;
mod markup;
mod public;
mod record;

pub(crate) use fill::{Additions, fill};
pub(crate) use public::with_public_layout;
pub(crate) use record::with_layout;
