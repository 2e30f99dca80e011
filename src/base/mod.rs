//! What every layer needs: the error type, limits on input, and the wording and escaping of text
//! for people.

pub(crate) mod choice;
pub(crate) mod datatypes;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod limits;
pub(crate) mod options;
pub(crate) mod pattern;
#[cfg(test)]
#[allow(clippy::unwrap_used)]
pub(crate) mod properties;
pub(crate) mod stop;
pub(crate) mod sync;
mod text;
pub(crate) mod wording;
pub(crate) mod words;

pub use diagnostic::{Diagnostic, Severity};
pub use error::{Error, ErrorKind, Result};
pub(crate) use limits::Budget;
pub(crate) use stop::Cancellation;
pub(crate) use sync::locked;
pub(crate) use text::{begins_with, first_part, joined, last_part, on_one_line, plain_name};
pub(crate) use wording::{
    alternatives, at_most, counted, did_you_mean, printable, quoted, shortened, similar,
    with_article,
};
