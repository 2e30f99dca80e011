//! What every layer needs: the error type, limits on input, and the wording and escaping of text
//! for people.

pub(crate) mod choice;
pub(crate) mod datatypes;
mod diagnostic;
mod error;
pub(crate) mod files;
pub(crate) mod limits;
pub(crate) mod options;
mod pattern;
#[cfg(test)]
pub(crate) mod properties;
mod stop;
mod sync;
mod text;
mod wording;
pub(crate) mod words;

pub(crate) use choice::{Candidate, choose_one};
pub use diagnostic::{Diagnostic, Severity};
pub use error::{Error, ErrorKind, Result};
pub(crate) use limits::Budget;
pub(crate) use options::has_extension;
pub(crate) use pattern::{Escapes, Pattern};
pub(crate) use stop::Cancellation;
pub(crate) use sync::locked;
pub(crate) use text::{
    Identifiers, begins_with, distinct, first_part, is_digits, is_identifier, joined, last_part,
    on_one_line, only, plain_name,
};
pub(crate) use wording::{
    alternatives, at_most, counted, did_you_mean, printable, quoted, shortened, similar,
    spreadsheet_text, with_article,
};
pub(crate) use words::spaced;
