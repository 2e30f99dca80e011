//! The lexer. The screen reads a query's lexemes. A hint points at a token, and tries another in its
//! place.

/// A word, a term or a sign. A literal's token includes its language tag or datatype.
#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub(crate) text: &'a str,
    /// The offset of its first byte in the query.
    pub(crate) start: usize,
}

impl Token<'_> {
    pub(crate) fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    /// A variable's name, without its `?` or `$`.
    pub(crate) fn variable(&self) -> Option<&str> {
        self.text
            .strip_prefix(['?', '$'])
            .filter(|name| !name.is_empty())
    }
}

/// The tokens, without the comments.
pub(crate) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start, mut end) = (Vec::new(), 0, 0);
    while end < text.len() {
        let lexeme = first_lexeme(&text[end..]).unwrap_or("\"");
        end += lexeme.len();
        match joint(lexeme, &text[end..]) {
            Some(length) if end + length < text.len() => end += length,
            _ => {
                if !lexeme.starts_with(|c: char| c.is_whitespace() || c == '#') {
                    tokens.push(Token {
                        text: &text[start..end],
                        start,
                    });
                }
                start = end;
            }
        }
    }
    tokens
}

/// The length of the sign that joins a lexeme to the next, as in `"a"@en-GB`, `"1"^^xsd:int` and `1.5`.
fn joint(lexeme: &str, rest: &str) -> Option<usize> {
    let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    match lexeme.chars().next()? {
        '"' | '\'' if rest.starts_with('@') => Some(1),
        '"' | '\'' if rest.starts_with("^^") => Some(2),
        '0'..='9' if rest.strip_prefix('.').is_some_and(is_number) => Some(1),
        '.' if is_number(rest) => Some(0),
        letter if letter.is_alphabetic() && rest.starts_with('-') => Some(1),
        _ => None,
    }
}

/// The text with a replacement for each of some of its tokens, which must be in order.
pub(crate) fn replaced(
    text: &str,
    tokens: &[Token<'_>],
    replacement: impl Fn(Token<'_>) -> String,
) -> String {
    let (mut edited, mut end) = (String::new(), 0);
    for token in tokens {
        edited += &text[end..token.start];
        edited += &replacement(*token);
        end = token.start + token.text.len();
    }
    edited + &text[end..]
}

/// The comment, string, IRI, word or single character that a text starts with. Gives `None` for a
/// string that has a bad escape or no end.
pub(super) fn first_lexeme(text: &str) -> Option<&str> {
    let length = match text.chars().next()? {
        '#' => text.find(['\r', '\n']).unwrap_or(text.len()),
        '"' | '\'' => length_of_string(text)?,
        '<' => match text[1..].find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c)) {
            Some(inner) if text[1 + inner..].starts_with('>') => inner + "<>".len(),
            _ => 1,
        },
        _ if is_word(text) => length_of_word(text),
        other => other.len_utf8(),
    };
    Some(&text[..length])
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphanumeric() || "?$_:".contains(c))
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
            [b'\\', escaped, ..] if b"tbnrf\"'\\".contains(escaped) => 2,
            [b'\\', letter @ (b'u' | b'U'), ..] => {
                let length = if *letter == b'u' { 6 } else { 10 };
                let digits = rest.get(2..length).filter(|hex| !hex.starts_with('+'))?;
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
                length
            }
            [b'\\', ..] => return None,
            _ => rest.chars().next()?.len_utf8(),
        };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_term_is_one_token_and_a_comment_is_none() {
        let terms = [
            "?a",
            "my-ex:b.c",
            r#""d # e"@en-GB"#,
            "'1'^^<urn:f>",
            "1.5",
            ".5",
            "^",
            ":g",
            "<",
            ".",
        ];
        let text = terms.join(" # remark\n");
        let found = super::tokens(&text);
        assert_eq!(Vec::from_iter(found.iter().map(|token| token.text)), terms);
    }
}
