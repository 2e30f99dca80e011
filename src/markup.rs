//! The text of XHTML, as it would print. Real files are often not well-formed, so nothing here fails.

use quick_xml::escape::resolve_html5_entity;

/// Elements that start a new line.
const BLOCKS: [&str; 20] = [
    "p",
    "div",
    "br",
    "li",
    "ul",
    "ol",
    "dl",
    "dt",
    "dd",
    "table",
    "tr",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "pre",
    "blockquote",
    "hr",
];
const SILENT: [&str; 2] = ["script", "style"];

/// What stands between `<` and `>`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tag<'a>(pub(crate) &'a str);

impl<'a> Tag<'a> {
    /// With its prefix, and for an end tag with its slash.
    pub(crate) fn name(self) -> &'a str {
        self.0.split(char::is_whitespace).next().unwrap_or_default().trim_end_matches('/')
    }

    pub(crate) fn attribute(self, name: &str) -> Option<String> {
        let mut attributes =
            quick_xml::events::attributes::Attributes::html(self.0.trim_end_matches('/'), self.name().len());
        attributes
            .with_checks(false)
            .flatten()
            .find(|attribute| attribute.key.0 == name)
            .map(|attribute| unescaped(&attribute.value))
    }
}

/// The runs of text, each with the tag that follows it.
pub(crate) fn pieces(mut markup: &str) -> impl Iterator<Item = (&str, Option<Tag<'_>>)> {
    std::iter::from_fn(move || {
        // `a < b` and `<5 mg` are text.
        let opens = |(offset, _): &(usize, &str)| {
            markup[offset + 1..].starts_with(|c: char| c.is_ascii_alphabetic() || "/!?".contains(c))
        };
        let tag = markup.match_indices('<').find(opens).and_then(|(start, _)| {
            let end = if markup[start..].starts_with("<!--") { "-->" } else { ">" };
            Some((start, start + markup[start..].find(end)? + end.len()))
        });
        let (start, end) = tag.unwrap_or((markup.len(), markup.len()));
        let piece = (!markup.is_empty()).then(|| (&markup[..start], tag.map(|_| Tag(&markup[start + 1..end - 1]))));
        markup = &markup[end..];
        piece
    })
}

/// The text without its tags. `replace` may give text for a tag, which it gets with its name.
pub(crate) fn plain(markup: &str, replace: &mut dyn FnMut(&str, Tag<'_>) -> Option<String>) -> String {
    let mut printed = Printed { text: String::with_capacity(markup.len()), gap: None };
    let mut is_silent = false;
    for (text, tag) in pieces(markup) {
        let name = tag.map(Tag::name).unwrap_or_default();
        let local = name.trim_start_matches('/').rsplit(':').next().unwrap_or_default();
        let is_one_of = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(local));
        if !is_silent {
            if text.contains('&') {
                printed.push(&unescaped(text))
            } else {
                printed.push(text)
            }
            tag.and_then(|tag| replace(name, tag)).inspect(|text| printed.push(text));
            printed.push(if is_one_of(&["td", "th"]) { " " } else { "" });
        }
        if is_one_of(&SILENT) {
            is_silent = !name.starts_with('/') && tag.is_some_and(|tag| !tag.0.ends_with('/'));
        }
        if is_one_of(&BLOCKS) {
            printed.gap = Some('\n');
        }
    }
    printed.text
}

/// Words with one space or one line break between them.
struct Printed {
    text: String,
    gap: Option<char>,
}

impl Printed {
    fn push(&mut self, text: &str) {
        for (index, word) in text.split(char::is_whitespace).enumerate() {
            self.gap = self.gap.or((index > 0).then_some(' '));
            if !word.is_empty() {
                if let Some(gap) = self.gap.take().filter(|_| !self.text.is_empty()) {
                    self.text.push(gap);
                }
                self.text.push_str(word);
            }
        }
    }
}

/// An ampersand that starts no entity stays.
fn unescaped(text: &str) -> String {
    let mut parts = text.split('&');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let entity = part.split_once(';').and_then(|(name, rest)| {
            Some((
                quick_xml::escape::unescape_with(&format!("&{name};"), resolve_html5_entity).ok()?.into_owned(),
                rest,
            ))
        });
        match entity {
            Some((character, rest)) => out.extend([character.as_str(), rest]),
            None => out.extend(["&", part]),
        }
    }
    out
}
