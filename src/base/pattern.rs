//! Regular expressions as XPath writes them, with its flags. SHACL takes them so.

use std::sync::OnceLock;

use fancy_regex::Regex;

use crate::base::wording::quoted;
use crate::{Error, Result};

#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    flags: String,
    /// Made on first use, since most built-in rules have nothing to check in a given study.
    regex: OnceLock<Result<Regex>>,
}

impl Pattern {
    pub(crate) fn new(source: &str, flags: &str) -> Self {
        Self {
            source: source.to_owned(),
            flags: flags.to_owned(),
            regex: OnceLock::new(),
        }
    }

    pub(crate) fn verify(&self) -> Result<()> {
        self.regex().map(drop)
    }

    fn regex(&self) -> Result<&Regex> {
        let compile = || {
            if let Some(flag) = self.flags.chars().find(|flag| !"smixq".contains(*flag)) {
                return Err(Error::input(format!(
                    "sh:flags takes s, m, i, x and q, found {flag}"
                )));
            }
            Regex::new(&translated(&self.source, &self.flags)).map_err(|error| {
                Error::input(format!(
                    "sh:pattern takes a regular expression, found {}: {error}",
                    quoted(&self.source)
                ))
            })
        };
        self.regex
            .get_or_init(compile)
            .as_ref()
            .map_err(Error::clone)
    }

    pub(crate) fn matches(&self, text: &str) -> Result<bool> {
        let failed = |error| {
            format!(
                "the pattern {} fails on {}: {error}",
                quoted(&self.source),
                quoted(text)
            )
        };
        self.regex()?
            .is_match(text)
            .map_err(|error| Error::input(failed(error)))
    }
}

/// The same expression in the syntax of Rust's regular expressions.
fn translated(source: &str, flags: &str) -> String {
    let mut regex: String = flags
        .matches(['i', 'm'])
        .map(|flag| format!("(?{flag})"))
        .collect();
    if flags.contains('q') {
        return regex + &fancy_regex::escape(source);
    }
    // For each open class, whether a subtraction has begun. `[^a-z-[x]]` becomes `[[^a-z]--[[x]]]`.
    let mut classes: Vec<bool> = Vec::new();
    let mut characters = source.chars().peekable();
    while let Some(character) = characters.next() {
        let is_in_class = !classes.is_empty();
        match character {
            '\\' => match characters.next() {
                Some('i') => regex.push_str(r"[\p{L}_:]"),
                Some('I') => regex.push_str(r"[^\p{L}_:]"),
                Some('c') => regex.push_str(r"[\w.:\-]"),
                Some('C') => regex.push_str(r"[^\w.:\-]"),
                escaped => regex.extend(['\\'].into_iter().chain(escaped)),
            },
            '-' if is_in_class && characters.next_if_eq(&'[').is_some() => {
                classes.pop();
                classes.extend([true, false]);
                regex.push_str("]--[[");
            }
            '[' | '&' | '~' if is_in_class => regex.extend(['\\', character]),
            '[' => {
                classes.push(false);
                regex.push_str("[[");
            }
            ']' if is_in_class => regex.push_str(if classes.pop() == Some(true) {
                "]"
            } else {
                "]]"
            }),
            '.' if !is_in_class => regex.push_str(if flags.contains('s') {
                "(?s:.)"
            } else {
                r"[^\n\r]"
            }),
            ' ' | '\t' | '\n' | '\r' if !is_in_class && flags.contains('x') => {}
            other => regex.push(other),
        }
    }
    regex
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    /// The expected values follow XPath Functions and Operators 3.1, section 5.6.
    #[test]
    fn patterns_are_read_as_xpath_reads_them() {
        for (source, flags, text, expected) in [
            ("^[a-z-[aeiou]]+$", "", "xyz", true),
            ("^[a-z-[aeiou]]+$", "", "xa", false),
            ("^[^a-z-[0-9]]$", "", "5", false),
            ("^[^a-z-[0-9]]$", "", "A", true),
            ("^[a&&b]$", "", "&", true),
            ("^[+-]$", "", "-", true),
            ("a.b", "", "a\rb", false),
            ("a.b", "s", "a\nb", true),
            ("^b$", "m", "a\nb", true),
            ("a b [ ]#", "x", "ab #", true),
            ("A.", "qi", "ab", false),
            ("A.", "qi", "a.", true),
            (r#"^(['"]).*\1$"#, "", "'a'", true),
            (r#"^(['"]).*\1$"#, "", "'a\"", false),
            (r"^\i\c*$", "", "a-1", true),
            (r"^\i\c*$", "", "1a", false),
        ] {
            assert_eq!(
                Pattern::new(source, flags).matches(text).unwrap(),
                expected,
                "{source} on {text}"
            );
        }
    }
}
