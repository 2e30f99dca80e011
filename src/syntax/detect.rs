//! Tells a file's syntax from how its text starts.

use oxigraph::io::{RdfFormat, RdfParser};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Xml,
    /// Turtle, TriG, N-Triples or N-Quads.
    Triples,
    Yaml,
}

impl Syntax {
    pub(crate) fn of(text: &str) -> Self {
        let mut lines = text.lines().map(str::trim_start);
        let line = lines
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default();
        let word = line
            .split([' ', '\t', '<'])
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        // `<urn:x>` is an IRI. An element with a prefix has to declare the prefix, so the element's
        // tag holds a space.
        let tag = line
            .strip_prefix('<')
            .filter(|rest| !rest.starts_with(['?', '!']))
            .and_then(|rest| rest.split_once('>'));
        let is_iri = tag.is_some_and(|(tag, after)| {
            !tag.contains(char::is_whitespace)
                && (tag.is_empty() || tag.contains([':', '#']) || after.starts_with(" a "))
        });
        match line.chars().next() {
            _ if is_iri
                || line.starts_with("_:")
                || ["@prefix", "@base"].contains(&word.as_str()) =>
            {
                Self::Triples
            }
            _ if ["prefix", "base", "graph"].contains(&word.as_str()) && line.contains('<') => {
                Self::Triples
            }
            Some('(') => Self::Triples,
            Some('<' | '[' | '{') if starts_with_triples(text) => Self::Triples,
            Some('<') => Self::Xml,
            // A comment, which JSON's parser will refuse by name.
            Some('/') => Self::Json,
            Some('{' | '[') if !text.trim_start().starts_with('#') => Self::Json,
            _ => Self::Yaml,
        }
    }
}

/// `[] <p> 1 .` starts like JSON, and `<s> <p> <o> .` like XML, so only a parser can tell.
fn starts_with_triples(text: &str) -> bool {
    let Ok(parser) = RdfParser::from_format(RdfFormat::TriG).with_base_iri("https://example.org/")
    else {
        return false;
    };
    let mut quads = parser.for_slice(text);
    // Three XML tags in a row are a triple too, but what follows them is not Turtle.
    matches!(quads.next(), Some(Ok(_)))
        && (!matches!(quads.next(), Some(Err(_))) || text.contains(" .") && !text.contains("</"))
}
