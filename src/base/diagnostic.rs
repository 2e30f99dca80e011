//! The one form of everything that the library has to tell its user.

use std::fmt;

use serde::Serialize;

use super::printable;

/// How much a [`Diagnostic`] or a [`Finding`](crate::Finding) weighs, the gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// A job could not be done. No finding has this severity.
    Error,
    /// The study breaks the standard.
    Violation,
    /// The job is done and the study conforms, but someone should look.
    Warning,
    /// A note on how a file was read, or a remark by a user's shape.
    Info,
    /// Advice, such as why a query may have found nothing. No finding has this severity.
    Hint,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// An error, a fault in a study, a warning or a note. It displays as `file:line:column: message`.
///
/// ```
/// use trialgraph::{Converter, Severity};
///
/// let error = Converter::new().convert_reader("study.json", &b"{\n  \"study\": ?"[..]).unwrap_err();
/// let diagnostic = error.diagnostic();
/// assert_eq!((diagnostic.severity, diagnostic.kind), (Severity::Error, "syntax"));
/// assert!(diagnostic.lines()[0].starts_with("error: study.json:2:"));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How grave the matter is.
    pub severity: Severity,
    /// A name for programs to match, such as `subject-data`. `docs/library.md` lists the kinds.
    pub kind: &'static str,
    /// The file that it is about, as that was given.
    pub file: Option<String>,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The column in that line, from 1.
    pub column: Option<usize>,
    /// What is wrong, or what was done.
    pub message: String,
    /// The text of the line that `line` names, where showing that line helps.
    pub excerpt: Option<String>,
    /// Advice that holds for any caller, such as the name that may have been meant.
    pub hints: Vec<String>,
    /// Which setting or command would help, in words that name no flag or function. A caller that
    /// knows the kind can put its own words here.
    pub remedy: Option<String>,
    /// What a caller needs to word the remedy, such as the name of a missing parameter.
    pub names: Vec<String>,
}

impl Diagnostic {
    /// Adds the values that the message is about.
    pub(crate) fn naming(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.extend(names.into_iter().map(Into::into));
        self
    }

    /// A diagnostic with no place and no advice.
    pub fn new(severity: Severity, kind: &'static str, message: impl Into<String>) -> Self {
        Self {
            severity,
            kind,
            file: None,
            line: None,
            column: None,
            message: message.into(),
            excerpt: None,
            hints: Vec::new(),
            remedy: None,
            names: Vec::new(),
        }
    }

    pub(crate) fn violation(kind: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Violation, kind, message)
    }

    pub(crate) fn warning(kind: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, kind, message)
    }

    pub(crate) fn note(kind: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Info, kind, message)
    }

    pub(crate) fn hint(kind: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Hint, kind, message)
    }

    /// Names the file, unless a file is named already.
    pub(crate) fn in_file(mut self, file: impl ToString) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<Option<String>>) -> Self {
        self.hints.extend(hint.into());
        self
    }

    /// The hints, or the remedy if there is no hint.
    pub fn advice(&self) -> &[String] {
        if self.hints.is_empty() {
            self.remedy.as_slice()
        } else {
            &self.hints
        }
    }

    /// The lines for a terminal: `warning: file:3: message`, any excerpt, and then `hint: …` for each piece of
    /// advice. A hint with a remedy is just that remedy. Control characters are escaped.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = match self.severity {
            Severity::Hint if self.remedy.is_some() => Vec::new(),
            Severity::Info => vec![format!("note: {self}")],
            severity => vec![format!("{severity}: {self}")],
        };
        if let (Some(excerpt), Some(column)) = (&self.excerpt, self.column) {
            lines.extend(marked(excerpt, column.saturating_sub(1)));
        }
        for advice in self.advice() {
            lines.push(format!("hint: {}", printable(advice)));
        }
        lines
    }
}

/// The part of a line around a character, and a line with a mark under that character.
fn marked(line: &str, place: usize) -> [String; 2] {
    const AROUND: usize = 50;
    let line = line.replace('\t', " ");
    let before = String::from_iter(line.chars().take(place).skip(place.saturating_sub(AROUND)));
    let after = String::from_iter(line.chars().skip(place).take(AROUND));
    let before = printable(&before);
    [
        format!("  | {before}{}", printable(&after)),
        format!("  | {}^", " ".repeat(before.chars().count())),
    ]
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut place = Vec::from_iter(self.file.clone());
        place.extend(self.line.iter().chain(&self.column).map(usize::to_string));
        if !place.is_empty() {
            write!(f, "{}: ", printable(&place.join(":")))?;
        }
        f.write_str(&printable(&self.message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_stands_in_for_the_remedy() {
        let mut warning = Diagnostic::warning("kind", "odd").in_file("a").at_line(3);
        warning.remedy = Some("list the names".to_owned());
        assert_eq!(
            warning.lines(),
            ["warning: a:3: odd", "hint: list the names"]
        );
        let warning = warning.with_hint("did you mean b?".to_owned());
        assert_eq!(warning.lines()[1..], ["hint: did you mean b?"]);
    }

    #[test]
    fn no_part_reaches_a_terminal_as_a_control_character() {
        let note = Diagnostic::note("kind", "b\n").in_file("a\u{1b}");
        assert_eq!(
            note.with_hint("c\r".to_owned()).lines(),
            [r"note: a\u{1b}: b\n", r"hint: c\r"]
        );
    }
}
