//! Options whose value a user chooses by name, such as a format or a check.

use std::path::Path;

use super::{Error, Result};

/// The values of an option, each with its names. [`options`](crate::options) has one for each option.
///
/// ```
/// use trialgraph::{Format, options};
///
/// assert_eq!(options::rdf_formats().parse("TTL")?, Format::Turtle);
/// assert!(options::rdf_formats().parse("pdf").is_err());
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Choices<T> {
    /// What messages call the option.
    noun: &'static str,
    /// Each value with its name and then its aliases, separated by spaces. A format's names are its file extensions too.
    pub(crate) rows: Vec<(T, &'static str)>,
}

impl<T: Copy> Choices<T> {
    pub(crate) fn new(noun: &'static str, rows: &[(T, &'static str)]) -> Self {
        let rows = rows.to_vec();
        Self { noun, rows }
    }

    /// The same choices, as values of a wider type.
    pub(crate) fn map<U>(self, widen: impl Fn(T) -> U) -> Choices<U> {
        let rows = self
            .rows
            .iter()
            .map(|&(value, names)| (widen(value), names));
        Choices {
            noun: self.noun,
            rows: rows.collect(),
        }
    }

    pub(crate) fn and(mut self, more: Self) -> Self {
        self.rows.extend(more.rows);
        self
    }

    /// The first value that has this name or alias, in any case.
    ///
    /// # Errors
    /// If no value has the name. The hint lists the names.
    pub fn parse(&self, name: &str) -> Result<T> {
        for (value, names) in &self.rows {
            if names.split(' ').any(|own| own.eq_ignore_ascii_case(name)) {
                return Ok(*value);
            }
        }
        let error = Error::usage(format!("there is no {} {name:?} here", self.noun));
        Err(error.with_hint(format!("choose one of {}", self.names().join(", "))))
    }

    /// The format that is named, else the format that the file's extension names.
    ///
    /// # Errors
    /// As [`Choices::parse`].
    pub fn for_file(&self, name: Option<&str>, file: &Path) -> Result<T> {
        self.parse(name.unwrap_or(extension(file)))
    }

    /// Each value's name, without the aliases.
    pub(crate) fn names(&self) -> Vec<&'static str> {
        let rows = self.rows.iter();
        rows.filter_map(|(_, names)| names.split(' ').next())
            .collect()
    }
}

/// Empty if the file has no extension.
pub(crate) fn extension(file: &Path) -> &str {
    let extension = file.extension().unwrap_or_default();
    extension.to_str().unwrap_or_default()
}

/// `known` has extensions, separated by spaces.
pub(crate) fn has_extension(file: &Path, known: &str) -> bool {
    let extension = extension(file);
    known
        .split(' ')
        .any(|one| one.eq_ignore_ascii_case(extension))
}
