//! Looks at a query's text before the parser does. The parser and the evaluator recurse, so a query
//! that nests or chains without end would overflow the stack.
//!
//! The two must agree on where each string and IRI ends, or brackets could hide in one. The doubt
//! is `<`, which starts an IRI or compares. So the text that is handed on is spelled in a way that
//! the parser can read in one way only.

use crate::syntax::position;
use crate::{Error, Result};

const MOST_LEVELS: usize = 32;
const MOST_PARTS: usize = 1500;
/// The parser reads the arguments of these functions twice, and likewise what follows `!`.
const READ_TWICE: [&str; 4] = ["SUBSTR", "REPLACE", "REGEX", "GROUP_CONCAT"];
/// The bytes that the parser may read in all, with each counted as often as it is read again.
const MOST_READING: usize = 32 << 20;

/// The query as the parser is to read it, unless it is too deep or too long.
pub(crate) fn screened(text: &str) -> Result<String> {
    let mut screen = Screen {
        out: String::with_capacity(text.len()),
        ..Screen::default()
    };
    let mut rest = text;
    while !rest.is_empty() {
        let Some(length) = screen.take(rest) else {
            let (line, column) = position(text.as_bytes(), text.len() - rest.len());
            return Err(
                Error::syntax("malformed SPARQL: a string has a bad escape or no end")
                    .at(line, column),
            );
        };
        rest = &rest[length..];
        screen.reading += length << screen.open.last().map_or(0, |bracket| bracket.rereadings);
        let is_deep = screen
            .open
            .last()
            .is_some_and(|last| screen.open.len() + last.rereadings > MOST_LEVELS);
        if is_deep || screen.reading > MOST_READING.max(text.len()) {
            return Err(Error::usage(format!(
                "the query nests too deep: {MOST_LEVELS} levels are the most"
            )));
        }
        refuse_too_many(screen.parts)?;
    }
    Ok(screen.out)
}

pub(crate) fn refuse_too_many(parts: usize) -> Result<()> {
    if parts <= MOST_PARTS {
        return Ok(());
    }
    let error = Error::usage(format!(
        "the query has more than {MOST_PARTS} operators, groups or patterns"
    ));
    Err(error.with_hint("VALUES takes a list of any length"))
}

struct Bracket {
    is_round: bool,
    /// How many of the open brackets make the parser read their content twice.
    rereadings: usize,
    /// It is in the rows of a VALUES block, which are a flat list.
    holds_data: bool,
}

/// What the last token was.
#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Last {
    #[default]
    Other,
    /// Something that `<` could compare.
    Operand,
    /// `!`, or the name of a function, with how many times more the parser will read the bracket
    /// that follows.
    Rereading(usize),
}

#[derive(Default)]
struct Screen {
    out: String,
    open: Vec<Bracket>,
    last: Last,
    /// Only variables and round brackets have followed the word VALUES.
    expects_data: bool,
    parts: usize,
    reading: usize,
}

impl Screen {
    /// Hands on the token that `text` starts with, and gives its length.
    fn take(&mut self, text: &str) -> Option<usize> {
        let first = text.chars().next()?;
        let in_data = self.open.last().is_some_and(|bracket| bracket.holds_data);
        let (length, last) = match first {
            ' ' | '\t' | '\r' | '\n' => (1, self.last),
            '#' => (text.find(['\r', '\n']).unwrap_or(text.len()), self.last),
            '"' | '\'' => (length_of_string(text)?, Last::Operand),
            '<' => return Some(self.take_angle(text, in_data)),
            '{' | '(' | '[' => {
                let more = if let Last::Rereading(times) = self.last {
                    times
                } else {
                    0
                };
                let rereadings = self.open.last().map_or(0, |outer| outer.rereadings) + more;
                let holds_data = in_data && first == '(' || first == '{' && self.expects_data;
                // The brackets of `FILTER (…)` are one part with its operator, if it has one.
                self.parts += usize::from(
                    !in_data && (first != '(' || !self.open.last().is_some_and(|one| one.is_round)),
                );
                self.open.push(Bracket {
                    is_round: first == '(',
                    rereadings,
                    holds_data,
                });
                (1, Last::Other)
            }
            '}' | ')' | ']' => {
                self.open.pop();
                (1, Last::Operand)
            }
            _ if first.is_alphanumeric() || "?$_:".contains(first) => {
                return Some(self.take_word(text, in_data));
            }
            _ => {
                self.parts += usize::from(!in_data && "|&+*/!;.-^".contains(first));
                (
                    first.len_utf8(),
                    if first == '!' {
                        Last::Rereading(1)
                    } else {
                        Last::Other
                    },
                )
            }
        };
        self.expects_data &= " \t\r\n#()".contains(first);
        self.out.push_str(&text[..length]);
        self.last = last;
        Some(length)
    }

    fn take_word(&mut self, text: &str, in_data: bool) -> usize {
        let word = &text[..length_of_word(text)];
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        let is_variable = word.starts_with(['?', '$']);
        // `ex:a-b` is one name, but the parser may see arithmetic or several triples in a word that
        // is less regular.
        if !in_data && !word.starts_with(|c: char| c.is_alphabetic() || c == ':') {
            self.parts += word.matches(['-', '.']).count();
        }
        self.parts += usize::from(is("AS"));
        self.expects_data = is("VALUES") || self.expects_data && is_variable;
        let negations = if let Last::Rereading(times) = self.last {
            times
        } else {
            0
        };
        let read_twice = usize::from(READ_TWICE.into_iter().any(is));
        self.last = match negations + read_twice {
            0 if is("DISTINCT") => Last::Other,
            0 => Last::Operand,
            _ if is_variable => Last::Operand,
            times => Last::Rereading(times),
        };
        // Keywords have any letter case, but the parser wants these two in lower case.
        if is("true") || is("false") {
            self.out.push_str(&word.to_ascii_lowercase())
        } else {
            self.out.push_str(word)
        }
        word.len()
    }

    fn take_angle(&mut self, text: &str, in_data: bool) -> usize {
        self.expects_data = false;
        let end = text[1..]
            .find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c))
            .map(|end| end + 1);
        let Some(inner) = end
            .filter(|end| text[*end..].starts_with('>'))
            .map(|end| &text[1..end])
        else {
            self.out.push('<');
            self.last = Last::Other;
            return 1;
        };
        let may_compare =
            self.last != Last::Other && self.open.last().is_some_and(|bracket| bracket.is_round);
        if may_compare
            && !in_data
            && !inner.contains("://")
            && inner.contains(['&', ',', '(', ')', '\''])
        {
            // No IRI has a space.
            self.out
                .push_str(if inner.starts_with('=') { "<= " } else { "< " });
            self.last = Last::Other;
            return 1 + usize::from(inner.starts_with('='));
        }
        // No operand starts with a backslash.
        match inner
            .chars()
            .next()
            .filter(|first| may_compare && *first != '\\')
        {
            Some(first) => {
                self.out += &format!(
                    "<\\U{:08X}{}>",
                    u32::from(first),
                    &inner[first.len_utf8()..]
                )
            }
            None => self.out.extend(["<", inner, ">"]),
        }
        self.last = if let Last::Rereading(_) = self.last {
            self.last
        } else {
            Last::Operand
        };
        inner.len() + "<>".len()
    }
}

/// A variable, a keyword, a number or a prefixed name, which may have escapes such as `\#`.
fn length_of_word(text: &str) -> usize {
    let mut characters = text.char_indices().skip(1);
    let (is_variable, mut is_prefixed) = (text.starts_with(['?', '$']), text.starts_with(':'));
    let mut end = text.len();
    while let Some((offset, c)) = characters.next() {
        is_prefixed |= c == ':' && !is_variable;
        match c {
            '\\' if is_prefixed => _ = characters.next(),
            ':' | '-' | '.' | '%' if is_prefixed => {}
            _ if c.is_alphanumeric() || c == '_' => {}
            _ => {
                end = offset;
                break;
            }
        }
    }
    // A name does not end with a full stop, unless that is escaped.
    if text[..end].ends_with("\\.") {
        end
    } else {
        text[..end].trim_end_matches('.').len()
    }
}

fn length_of_string(text: &str) -> Option<usize> {
    let quote = if text.starts_with("\"\"\"") || text.starts_with("'''") {
        &text[..3]
    } else {
        &text[..1]
    };
    let mut offset = quote.len();
    loop {
        let rest = &text[offset..];
        offset += match rest.as_bytes() {
            _ if rest.starts_with(quote) => return Some(offset + quote.len()),
            [b'\r' | b'\n', ..] if quote.len() == 1 => return None,
            [
                b'\\',
                b't' | b'b' | b'n' | b'r' | b'f' | b'"' | b'\'' | b'\\',
                ..,
            ] => 2,
            [b'\\', letter @ (b'u' | b'U'), ..] => {
                let digits = rest
                    .get(2..if *letter == b'u' { 6 } else { 10 })
                    .filter(|hex| !hex.starts_with('+'))?;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(|_| 2 + digits.len())?
            }
            [b'\\', ..] => return None,
            _ => rest.chars().next()?.len_utf8(),
        };
    }
}
