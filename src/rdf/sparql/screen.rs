//! Looks at a query's text before the parser does. The parser and the evaluator recurse, so a query
//! that nests or chains without end would overflow the stack.
//!
//! This screen and the parser must agree on where each string and IRI ends, or brackets could hide
//! in a string or an IRI. The doubt is `<`, which either starts an IRI or compares. So the text
//! that the parser gets is spelled in a way that has only one reading.

use super::tokens::{first_lexeme, is_word};
use crate::base::{Error, Result};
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
        let Some(lexeme) = first_lexeme(rest) else {
            let (line, column) = position(text.as_bytes(), text.len() - rest.len());
            return Err(
                Error::syntax("malformed SPARQL: a string has a bad escape or no end")
                    .at(line, column),
            );
        };
        let length = screen.take(lexeme);
        rest = &rest[length..];
        let rereadings = screen.innermost().rereadings;
        screen.reading += length << rereadings;
        if screen.open.len() + rereadings > MOST_LEVELS
            || screen.reading > MOST_READING.max(text.len())
        {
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

#[derive(Default, Clone, Copy)]
struct Bracket {
    is_round: bool,
    /// How many of the open brackets make the parser read their content twice.
    rereadings: usize,
    /// It is in the rows of a VALUES block, which are a flat list.
    holds_data: bool,
}

#[derive(Default)]
struct Screen {
    out: String,
    open: Vec<Bracket>,
    /// The last lexeme is something that `<` could compare.
    after_operand: bool,
    /// How many times more the parser will read the next bracket, because of a `!` or a function's name.
    rereadings: usize,
    /// Only variables and round brackets have followed the word VALUES.
    expects_data: bool,
    parts: usize,
    reading: usize,
}

impl Screen {
    fn innermost(&self) -> Bracket {
        self.open.last().copied().unwrap_or_default()
    }

    /// Hands on a lexeme, and gives how many of its bytes that has used up.
    fn take(&mut self, lexeme: &str) -> usize {
        if is_word(lexeme) {
            self.take_word(lexeme);
        } else if let Some(iri) = lexeme
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'))
        {
            return self.take_iri(iri);
        } else {
            if !lexeme.starts_with([' ', '\t', '\r', '\n', '#']) {
                self.note_sign_or_string(lexeme);
            }
            self.out.push_str(lexeme);
        }
        lexeme.len()
    }

    fn note_sign_or_string(&mut self, lexeme: &str) {
        let (outer, is_round) = (self.innermost(), lexeme == "(");
        let is_part = match lexeme {
            "{" | "(" | "[" => {
                self.open.push(Bracket {
                    is_round,
                    rereadings: outer.rereadings + self.rereadings,
                    holds_data: outer.holds_data && is_round || lexeme == "{" && self.expects_data,
                });
                // The brackets of `FILTER (…)` count as one part together with any operator in them.
                !(is_round && outer.is_round)
            }
            "}" | ")" | "]" => {
                self.open.pop();
                false
            }
            _ => "|&+*/!;.-^".contains(lexeme),
        };
        self.parts += usize::from(is_part && !outer.holds_data);
        self.expects_data &= is_round || lexeme == ")";
        self.after_operand = lexeme.starts_with(['"', '\'', '}', ')', ']']);
        self.rereadings = usize::from(lexeme == "!");
    }

    fn take_word(&mut self, word: &str) {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        let is_variable = word.starts_with(['?', '$']);
        // `ex:a-b` is one name, but the parser may see arithmetic or several triples in a word that
        // is less regular.
        if !self.innermost().holds_data
            && !word.starts_with(|c: char| c.is_alphabetic() || c == ':')
        {
            self.parts += word.matches(['-', '.']).count();
        }
        self.parts += usize::from(is("AS"));
        self.expects_data = is("VALUES") || self.expects_data && is_variable;
        if is_variable {
            self.rereadings = 0;
        } else if READ_TWICE.into_iter().any(is) {
            self.rereadings += 1;
        }
        self.after_operand = self.rereadings > 0 || !is("DISTINCT");
        // Keywords have any letter case, but the parser wants these two in lower case.
        if is("true") || is("false") {
            self.out.push_str(&word.to_ascii_lowercase())
        } else {
            self.out.push_str(word)
        }
    }

    /// `iri` stands between `<` and `>`, but may turn out to be the middle of two comparisons.
    fn take_iri(&mut self, iri: &str) -> usize {
        self.expects_data = false;
        let outer = self.innermost();
        let may_compare = self.after_operand && outer.is_round;
        if may_compare
            && !outer.holds_data
            && !iri.contains("://")
            && iri.contains(['&', ',', '(', ')', '\''])
        {
            let operator = if iri.starts_with('=') { "<=" } else { "<" };
            // No IRI has a space.
            self.out.extend([operator, " "]);
            (self.after_operand, self.rereadings) = (false, 0);
            return operator.len();
        }
        let mut rest = iri.chars();
        match rest.next() {
            // No operand starts with a backslash.
            Some(first) if may_compare && first != '\\' => {
                self.out += &format!("<\\U{:08X}{}>", u32::from(first), rest.as_str())
            }
            _ => self.out.extend(["<", iri, ">"]),
        }
        self.after_operand = true;
        iri.len() + "<>".len()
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
