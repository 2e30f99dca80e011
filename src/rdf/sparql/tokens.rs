//! A query's text as tokens, so that a hint can point at a word and try another word in its place.

use std::sync::LazyLock;

use regex::Regex;

/// A word, a term or a sign. A literal's token includes its language tag or datatype.
#[derive(Debug, Clone, Copy)]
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

static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let iri = r#"<[^<>"{}|^`\\\s]*>"#;
    let name = r"(?:\w[\w-]*)?:(?:[\w%-]|\\.|\.\w)*";
    let string = r#""""(?s:.*?)"""|'''(?s:.*?)'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"#;
    let literal = format!(r"(?:{string})(?:@[\w-]+|\^\^(?:{iri}|{name}))?");
    Regex::new(&format!(
        r"#.*|{iri}|{literal}|[?$]\w+|{name}|\d*\.\d+|\w+|\S"
    ))
    .ok()
});

/// The tokens, without the comments.
pub(crate) fn tokens(text: &str) -> Vec<Token<'_>> {
    let found = TOKEN.iter().flat_map(|token| token.find_iter(text));
    found
        .filter(|found| !found.as_str().starts_with('#'))
        .map(|found| Token {
            text: found.as_str(),
            start: found.start(),
        })
        .collect()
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
