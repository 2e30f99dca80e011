//! What every layer needs: the error type, limits on input, and the wording and escaping of text
//! for people.

pub(crate) mod choice;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod pattern;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod wording;
pub(crate) mod words;
