//! Looks at a query's text before the parser does. The parser and the evaluator recurse, so a query
//! that nests or chains without end would overflow the stack.
//!
//! This screen and the parser must agree on where each string and IRI ends, or brackets could hide
//! in a string or an IRI. The doubt is `<`, which either starts an IRI or compares. So the text
//! that the parser gets is spelled in a way that has only one reading.

use crate::base::error::{Error, Result};
use crate::syntax::position;

const MOST_LEVELS: usize = 32;
const MOST_PARTS: usize = 1500;
/// The parser reads the arguments of these functions twice, and likewise what follows `!`.
const READ_TWICE: [&str; 4] = ["SUBSTR", "REPLACE", "REGEX", "GROUP_CONCAT"];
/// The bytes that the parser may read in all, with each counted as often as it is read again.
const MOST_READING: usize = 32 << 20;

/// The text to hand to the parser, unless the query is too deep or too long.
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
    /// `!`, after which `<` can only start an IRI.
    Negation,
    /// The name of a function, with how many times more the parser will read the bracket that follows.
    Rereading(usize),
}

impl Last {
    fn rereadings(self) -> usize {
        match self {
            Self::Other | Self::Operand => 0,
            Self::Negation => 1,
            Self::Rereading(times) => times,
        }
    }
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
                let more = self.last.rereadings();
                let rereadings = self.open.last().map_or(0, |outer| outer.rereadings) + more;
                let holds_data = in_data && first == '(' || first == '{' && self.expects_data;
                // The brackets of `FILTER (…)` count as one part together with any operator in
                // them.
                self.parts += usize::from(
                    !in_data
                        && (first != '('
                            || !self.open.last().is_some_and(|bracket| bracket.is_round)),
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
                        Last::Negation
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
        let negations = self.last.rereadings();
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
        let may_compare = !matches!(self.last, Last::Other | Last::Negation)
            && self.open.last().is_some_and(|bracket| bracket.is_round);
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
        self.last = match self.last.rereadings() {
            0 => Last::Operand,
            times => Last::Rereading(times),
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::screened;
    use crate::base::properties::{config, damaged, soup};
    use crate::rdf::sparql::{parse, with_large_stack};

    const TOKENS: &[&str] = &[
        "<", ">", "<=", "(", ")", "{", "}", "'", "\"", "'''", "\\", "#", "\n", " ", "?a", "&&",
        "!", ",", ".", ":", "-", "1", "<urn:a>", "\\u003C", "REGEX(", "VALUES",
    ];
    const OPERANDS: &[&str] = &[
        "?a",
        "1",
        "-1.5",
        "'<('",
        "\"\"\"a\n\"#\"\"\"",
        "<urn:a#b>",
        "<urn:a(b)>",
        ":a\\(",
        ":a-b.c",
        "true",
        "'a'@en",
    ];

    fn query() -> impl Strategy<Value = String> {
        let expression =
            select(OPERANDS)
                .prop_map(String::from)
                .prop_recursive(3, 12, 2, |inner| {
                    let forms = [
                        "(A<B)",
                        "(A <= B)",
                        "(A<B&&A>B)",
                        "!(A) # <(\n",
                        "(!<urn:a(b)>)",
                        "(A IN (B, A))",
                        "CONCAT(A,B)",
                        "REGEX(A, B)",
                    ];
                    (select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| {
                        form.split_inclusive([' ', '(', ')', '<', '>', '&', ','])
                            .map(|part| match part.split_at(1) {
                                ("A", rest) if rest.len() == 1 => format!("{a}{rest}"),
                                ("B", rest) if rest.len() == 1 => format!("{b}{rest}"),
                                _ => part.to_owned(),
                            })
                            .collect()
                    })
                });
        (select(OPERANDS), expression).prop_map(|(term, expression)| {
            format!("SELECT ?a {{ ?a <urn:p> {term} . VALUES (?b) {{ (<urn:c>) }} FILTER ({expression}) }}")
        })
    }

    /// Blank nodes and aggregates get random names, so a query that has any gives no text.
    fn meaning(text: &str) -> Option<String> {
        let printed = with_large_stack(|| Ok(parse(text, [("", "urn:x:")])?.to_sse()));
        printed.ok().filter(|printed| !printed.contains("_:"))
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_the_parser_reads_a_screened_query_as_it_reads_the_original(
            text in prop_oneof![query(), damaged(query(), TOKENS)]
        ) {
            if let Some(original) = meaning(&text) {
                prop_assert_eq!(meaning(&screened(&text).unwrap()), Some(original));
            }
        }

        #[test]
        fn property_any_text_is_screened_in_bounded_room(text in soup(TOKENS, 80)) {
            prop_assert!(screened(&text).map_or(0, |text| text.len()) <= 5 * text.len());
        }
    }
}
