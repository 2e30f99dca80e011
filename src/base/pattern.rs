//! Regular expressions in XPath's syntax, with XPath's flags. SHACL, SPARQL and XML Schema all use
//! that syntax.

use std::sync::OnceLock;

use fancy_regex::{Captures, Regex};

use super::{Error, Result, quoted};

/// The characters that may start an XML name, and those that may only follow (XML 1.0, section 2.3).
const NAME_START: &str = concat!(
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}",
    r"\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}",
    r"\x{10000}-\x{EFFFF}"
);
const NAME_REST: &str = r"\-.0-9\xB7\x{300}-\x{36F}\x{203F}\x{2040}";

/// What `\w` and `\s` stand for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Escapes {
    /// `\w` is all but punctuation, separators and controls, and `\s` is XML's white space.
    XPath,
    /// As in a LinkML model: `\w` is a letter, a digit or `_`, and `\s` is any white space.
    Python,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    flags: String,
    escapes: Escapes,
    /// Made on first use, since most built-in rules have nothing to check in a given study.
    regex: OnceLock<Result<Regex>>,
}

impl Pattern {
    pub(crate) fn new(source: &str, flags: &str, escapes: Escapes) -> Self {
        Self {
            source: source.to_owned(),
            flags: flags.to_owned(),
            escapes,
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
                    "the flags of a regular expression are s, m, i, x and q, found {flag}"
                )));
            }
            Regex::new(&self.translated()).map_err(|error| {
                Error::input(format!(
                    "{} is not a regular expression: {error}",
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
        (self.regex()?.is_match(text)).map_err(|error| self.failure(text, &error))
    }

    /// The text with each match replaced, as by XPath's `replace`.
    pub(crate) fn replace(&self, text: &str, replacement: &str) -> Result<String> {
        let expand = |groups: &Captures<'_, str>| {
            if self.flags.contains('q') {
                replacement.to_owned()
            } else {
                expanded(replacement, groups)
            }
        };
        let replaced = self.regex()?.try_replacen(text, 0, expand);
        Ok(replaced.map_err(|error| self.failure(text, &error))?.into())
    }

    fn failure(&self, text: &str, error: &fancy_regex::Error) -> Error {
        let (source, text) = (quoted(&self.source), quoted(text));
        Error::input(format!("the pattern {source} fails on {text}: {error}"))
    }

    /// The same expression in the syntax of Rust's regular expressions.
    fn translated(&self) -> String {
        let flags = &self.flags;
        let mut regex: String = flags
            .matches(['i', 'm'])
            .map(|flag| format!("(?{flag})"))
            .collect();
        if flags.contains('q') {
            return regex + &fancy_regex::escape(&self.source);
        }
        // For each open class, whether a subtraction has begun. `[^a-z-[x]]` becomes `[[^a-z]--[[x]]]`.
        let mut classes: Vec<bool> = Vec::new();
        let mut characters = self.source.chars();
        while let Some(character) = characters.next() {
            let (is_in_class, rest) = (!classes.is_empty(), characters.as_str());
            match character {
                '\\' => match class_of_escape(rest, self.escapes) {
                    Some((class, after)) => {
                        regex.push_str(&class);
                        characters = after.chars();
                    }
                    None => regex.extend(['\\'].into_iter().chain(characters.next())),
                },
                '-' if is_in_class && rest.starts_with('[') => {
                    characters.next();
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
}

/// For the text after a backslash: the class that the escape stands for, if Rust would read it in
/// another way, and the text after the escape (XML Schema Part 2, appendix F.1.1).
fn class_of_escape(text: &str, escapes: Escapes) -> Option<(String, &str)> {
    let (letter, mut rest) = text.split_at_checked(1)?;
    let members = match (letter, escapes) {
        ("i" | "I", _) => NAME_START.to_owned(),
        ("c" | "C", _) => [NAME_START, NAME_REST].concat(),
        ("s" | "S", Escapes::XPath) => r"\x20\t\n\r".to_owned(),
        ("w" | "W", Escapes::XPath) => r"\p{L}\p{M}\p{N}\p{S}".to_owned(),
        ("p" | "P", _) => {
            let name;
            (name, rest) = rest.strip_prefix("{Is")?.split_once('}')?;
            let block = unicode_block(name)?;
            format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end())
        }
        _ => return None,
    };
    let is_complement = letter.bytes().all(|byte| byte.is_ascii_uppercase());
    let sign = if is_complement { "^" } else { "" };
    Some((format!("[{sign}{members}]"), rest))
}

/// A block by its name without spaces. XML Schema 1.0 has older names for three blocks.
fn unicode_block(name: &str) -> Option<unicode_blocks::UnicodeBlock> {
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        current => current,
    };
    // Every block starts at a multiple of 16.
    let starts = ('\0'..=char::MAX).step_by(16);
    (starts.filter_map(unicode_blocks::find_unicode_block))
        .find(|block| block.name().chars().filter(|c| *c != ' ').eq(name.chars()))
}

/// A replacement with its `$1` or `${1}` filled in. `\$` and `\\` stand for the plain characters.
fn expanded(replacement: &str, groups: &Captures<'_, str>) -> String {
    let (mut text, mut rest) = (String::new(), replacement);
    while let Some(start) = rest.find(['$', '\\']) {
        let (sign, after) = rest[start..].split_at(1);
        text.push_str(&rest[..start]);
        let part;
        (part, rest) = match (sign, group_number(after, groups.len())) {
            ("$", Some((number, after))) => {
                (groups.get(number).map_or("", |group| group.as_str()), after)
            }
            ("\\", _) if after.starts_with(['$', '\\']) => after.split_at(1),
            _ => (sign, after),
        };
        text.push_str(part);
    }
    text + rest
}

/// The number at the start of a text, and what follows. A further digit belongs to the number only
/// if there is such a group.
fn group_number(text: &str, groups: usize) -> Option<(usize, &str)> {
    if let Some((number, rest)) = text.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        return Some((number.parse().ok()?, rest));
    }
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    (1..=digits).rev().find_map(|length| {
        let number = text[..length].parse().ok()?;
        (length == 1 || number < groups).then(|| (number, &text[length..]))
    })
}

#[cfg(test)]
mod tests {
    use super::{Escapes, Pattern};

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
            (r"^\w+$", "", "a_b", false),
            (r"^\w+$", "", "a+b", true),
            (r"^[\W]$", "", "_", true),
            (r"^\S+$", "", "a\u{a0}b", true),
            (r"^[^\s]$", "", "\t", false),
            (r"^\p{IsBasicLatin}+$", "", "a~", true),
            (r"^\p{IsBasicLatin}+$", "", "é", false),
            (r"^[\P{IsGreek}]$", "", "α", false),
            (r"^\p{IsLatin-1Supplement}$", "", "é", true),
            (r"^\p{Lu}\\w$", "", r"É\w", true),
        ] {
            assert_eq!(
                Pattern::new(source, flags, Escapes::XPath)
                    .matches(text)
                    .unwrap(),
                expected,
                "{source} on {text}"
            );
        }
    }

    /// The first five are the examples of section 5.6.4.
    #[test]
    fn replacements_are_read_as_xpath_reads_them() {
        for (text, source, replacement, flags, expected) in [
            ("abracadabra", "a.*?a", "*", "", "*c*bra"),
            ("abracadabra", "a(.)", "a$1$1", "", "abbraccaddabbra"),
            ("AAAA", "A+?", "b", "", "bbbb"),
            ("darted", "^(.*?)d(.*)$", "$1c$2", "", "carted"),
            ("abcd", "(ab)|(a)", "[1=$1][2=$2]", "", "[1=ab][2=]cd"),
            ("a", "(a)", "$1x$10$2", "", "axa0"),
            ("a", "a", r"\$1\\", "", r"$1\"),
            ("a.b", ".", "$0", "q", "a$0b"),
        ] {
            let pattern = Pattern::new(source, flags, Escapes::XPath);
            assert_eq!(pattern.replace(text, replacement).unwrap(), expected);
        }
    }
}
