//! The one error type: a cause, a place, and what to do about it.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use super::{Diagnostic, Severity};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done. Faults in a study are not errors but [`Finding`](crate::Finding)s.
///
/// ```
/// use trialgraph::{Converter, ErrorKind};
///
/// let error = Converter::new().convert_reader("study.json", &b"{\n  \"study\": ?"[..]).unwrap_err();
/// assert_eq!((error.kind(), error.line()), (ErrorKind::Syntax, Some(2)));
/// ```
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    diagnostic: Diagnostic,
    source: Option<Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>>,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io,
    /// The reader of the output went away, as `head` does.
    OutputClosed,
    /// The text is not well-formed.
    Syntax,
    /// The text is well-formed, but not something that can be used.
    Input,
    /// An argument or option is wrong.
    Usage,
    /// The store is missing or damaged, or refuses the change.
    Store,
    /// A query could not be answered.
    Query,
    /// A query was stopped, because it took too long or grew too large.
    Limit,
    /// A server could not be reached, or refused.
    Remote,
}

impl Error {
    /// An error with this cause. Closures that are given to this crate can fail with it.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let name = match kind {
            ErrorKind::Io => "io",
            ErrorKind::OutputClosed => "output-closed",
            ErrorKind::Syntax => "syntax",
            ErrorKind::Input => "input",
            ErrorKind::Usage => "usage",
            ErrorKind::Store => "store",
            ErrorKind::Query => "query",
            ErrorKind::Limit => "limit",
            ErrorKind::Remote => "remote",
        };
        Self(Box::new(Details {
            kind,
            diagnostic: Diagnostic::new(Severity::Error, name, message),
            source: None,
        }))
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn store(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Store, message)
    }

    /// For `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        |error| Self::from(error).in_file(path.display())
    }

    /// Names the file, unless a file is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl ToString) -> Self {
        self.0.diagnostic = self.0.diagnostic.in_file(file);
        self
    }

    /// Gives advice on what to do, in place of any earlier advice.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.diagnostic.hints = vec![hint.into()];
        self
    }

    pub(crate) fn with_optional_hint(self, hint: Option<String>) -> Self {
        match hint {
            Some(hint) => self.with_hint(hint),
            None => self,
        }
    }

    /// Says which setting or command would help, without naming a flag or a function. The command
    /// line finds its own words by `kind`, in `cli/remedies.rs`.
    pub(crate) fn with_remedy(mut self, kind: &'static str, remedy: impl Into<String>) -> Self {
        (self.0.diagnostic.kind, self.0.diagnostic.remedy) = (kind, Some(remedy.into()));
        self
    }

    /// Adds a name that a caller needs to word the remedy.
    pub(crate) fn naming(mut self, name: &str) -> Self {
        self.0.diagnostic.names.push(name.to_owned());
        self
    }

    /// Keeps the error of another library that caused this error, for
    /// [`std::error::Error::source`].
    pub(crate) fn caused_by(
        mut self,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        self.0.source = Some(Arc::new(AssertUnwindSafe(source.into())));
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.diagnostic.line = Some(line);
        self
    }

    pub(crate) fn at(mut self, line: usize, column: usize) -> Self {
        self.0.diagnostic.column = Some(column);
        self.at_line(line)
    }

    /// Keeps the line of `text` that the error is at, to show with the message.
    pub(crate) fn with_excerpt(mut self, text: &str) -> Self {
        if let Some(line @ 1..) = self.line() {
            self.0.diagnostic.excerpt = text.lines().nth(line - 1).map(str::to_owned);
        }
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.diagnostic.line
    }

    /// The column at fault, from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.diagnostic.column
    }

    /// Advice on what to do.
    pub fn hint(&self) -> Option<&str> {
        self.0.diagnostic.advice().first().map(String::as_str)
    }

    /// The error in the form that warnings, notes and findings have too.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0.source.as_ref()?.0)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(ours) => ours,
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                Self::new(ErrorKind::OutputClosed, error.to_string()).caused_by(error)
            }
            Err(error) => Self::new(ErrorKind::Io, error.to_string()).caused_by(error),
        }
    }
}
