//! XHTML in a study's text. Real files are often not well-formed, and many hold plain text, so
//! nothing here fails.

mod lists;
mod plain;

mod tags;

pub(crate) use lists::letters;
pub(crate) use plain::plain;
pub(crate) use tags::{Tag, pieces};
