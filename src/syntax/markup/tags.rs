//! Tells tags from text. `<b>` is a tag, but in `Bilirubin <ULN and albumin >LLN` the brackets
//! compare.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::LazyLock;

use quick_xml::escape::{resolve_html5_entity, unescape_with};
use rustc_hash::FxHashSet;

use crate::base::begins_with;

const ELEMENTS: &str = "a abbr acronym address area article aside b base bdo big blockquote body br caption center \
    cite code col colgroup dd del dfn div dl dt em figcaption figure font footer h1 h2 h3 h4 h5 h6 head header hr html \
    i img ins kbd li link map mark meta nav ol p pre q s samp section small span strike strong sub sup table tbody td \
    tfoot th thead tr tt u ul var wbr";
static IS_ELEMENT: LazyLock<FxHashSet<&str>> = LazyLock::new(|| ELEMENTS.split(' ').collect());
/// What starts and ends comments and the like.
const DECLARATIONS: [(&str, &str); 5] = [
    ("!--", "-->"),
    ("![CDATA[", "]]>"),
    ("?xml", ">"),
    ("![", "]>"),
    ("!DOCTYPE", ">"),
];
/// HTML lets these attributes stand without a value.
const FLAGS: [&str; 7] = [
    "border", "compact", "hidden", "noshade", "nowrap", "open", "reversed",
];

/// What stands between `<` and `>`.
#[derive(Clone, Copy)]
pub(crate) struct Tag<'a>(pub(crate) &'a str);

impl<'a> Tag<'a> {
    /// With its prefix, and for an end tag with its slash.
    pub(crate) fn name(self) -> &'a str {
        let end = self.0.bytes().position(|byte| byte.is_ascii_whitespace());
        self.0[..end.unwrap_or(self.0.len())].trim_end_matches('/')
    }

    /// The name without a prefix or a slash.
    pub(crate) fn local_name(self) -> &'a str {
        let name = self.name();
        &name[name
            .bytes()
            .rposition(|byte| matches!(byte, b':' | b'/'))
            .map_or(0, |last| last + 1)..]
    }

    pub(crate) fn is_end(self) -> bool {
        self.0.starts_with('/')
    }

    /// Whether the tag closes itself, as `<br/>` does.
    pub(crate) fn is_empty_element(self) -> bool {
        self.0.ends_with('/')
    }

    pub(crate) fn attribute(self, name: &str) -> Option<String> {
        let mut attributes = quick_xml::events::attributes::Attributes::html(
            self.0.trim_end_matches('/'),
            self.name().len(),
        );
        let mut attributes = attributes.with_checks(false).flatten();
        attributes
            .find(|attribute| attribute.key.0 == name)
            .map(|attribute| unescaped(&attribute.value).into())
    }

    /// The value of a CSS property in the `style` attribute.
    pub(super) fn style(self, property: &str) -> Option<String> {
        let style = self
            .0
            .contains(property)
            .then(|| self.attribute("style"))??;
        let mut declarations = style
            .split(';')
            .filter_map(|declaration| declaration.split_once(':'));
        declarations
            .rfind(|(name, _)| name.trim() == property)
            .map(|(_, value)| value.trim().to_ascii_lowercase())
    }

    /// The text of a CDATA section.
    pub(super) fn character_data(self) -> Option<&'a str> {
        self.0.strip_prefix("![CDATA[")?.strip_suffix("]]")
    }
}

/// The runs of text, each with the tag that follows it.
pub(crate) fn pieces(markup: &str) -> impl Iterator<Item = (&str, Option<Tag<'_>>)> {
    let mut scanner = Scanner {
        markup,
        closed: OnceCell::new(),
        missing: Vec::new(),
    };
    let mut rest = markup;
    std::iter::from_fn(move || {
        let text = Some(rest).filter(|text| !text.is_empty())?;
        let mut starts = memchr::memchr_iter(b'<', text.as_bytes());
        let Some((start, tag)) =
            starts.find_map(|start| Some((start, scanner.tag(&text[start + 1..])?)))
        else {
            return Some((std::mem::take(&mut rest), None));
        };
        rest = &text[start + tag.0.len() + "<>".len()..];
        Some((&text[..start], Some(tag)))
    })
}

struct Scanner<'a> {
    markup: &'a str,
    /// The names that have an end tag somewhere.
    closed: OnceCell<FxHashSet<String>>,
    /// The endings that the rest of the text is known to lack, so that no search is made twice.
    missing: Vec<&'static str>,
}

impl<'a> Scanner<'a> {
    /// The tag that `text` starts with, where `text` follows a `<`.
    fn tag(&mut self, text: &'a str) -> Option<Tag<'a>> {
        let opens = |opening: &str| begins_with(text, opening);
        if text.starts_with(['!', '?'])
            && let Some((_, ending)) = DECLARATIONS.iter().find(|(opening, _)| opens(opening))
        {
            if self.missing.contains(ending) {
                return None;
            }
            let Some(end) = text.find(ending) else {
                self.missing.push(ending);
                return None;
            };
            return Some(Tag(&text[..end + ending.len() - 1]));
        }
        let tag = Tag(&text[..length_of_tag(text)?]);
        let name = tag.name();
        let attributes = tag.0[name.len()..].trim_end_matches('/').trim();
        let is_instruction = tag.0.len() > 2 && tag.0.starts_with('?') && tag.0.ends_with('?');
        // `<S>` could be a placeholder, and an unclosed style would run to the end of the text.
        let needs_end_tag = matches!(name, "s" | "S" | "q" | "Q");
        let is_tag = match name.strip_prefix('/') {
            _ if is_instruction => true,
            Some(name) => is_name(name) && attributes.is_empty(),
            None if !is_name(name) => false,
            None if tag.is_empty_element() || has_quoted_value(attributes) => true,
            None => {
                let is_attribute = |word: &str| {
                    FLAGS.contains(&word.to_ascii_lowercase().as_str())
                        || word
                            .split_once('=')
                            .is_some_and(|(name, value)| is_name(name) && !value.is_empty())
                };
                attributes.split_whitespace().all(is_attribute)
                    && (is_html(tag.local_name()) && !needs_end_tag || self.is_closed(tag))
            }
        };
        is_tag.then_some(tag)
    }

    fn is_closed(&self, tag: Tag<'_>) -> bool {
        let names = || {
            self.markup
                .split("</")
                .skip(1)
                .filter_map(|rest| Some(rest.split_once('>')?.0))
        };
        let closed = self.closed.get_or_init(|| {
            names()
                .map(|name| name.trim().to_ascii_lowercase())
                .collect()
        });
        closed.contains(&tag.name().to_ascii_lowercase())
    }
}

/// The offset of the `>` that ends a tag. One within an attribute's value does not, and a `<` means
/// that it is no tag.
fn length_of_tag(text: &str) -> Option<usize> {
    let (bytes, mut offset) = (text.as_bytes(), 0);
    loop {
        offset += memchr::memchr3(b'<', b'>', b'=', &bytes[offset..])?;
        match bytes[offset..] {
            [b'>', ..] => return Some(offset),
            [b'=', quote @ (b'"' | b'\''), ref value @ ..] => {
                let end = memchr::memchr(quote, value);
                let is_delimiter = |byte: &u8| byte.is_ascii_whitespace() || b"/>".contains(byte);
                offset += end
                    .filter(|end| value.get(end + 1).is_some_and(is_delimiter))
                    .map_or(1, |end| end + 3);
            }
            [b'=', ..] => offset += 1,
            _ => return None,
        }
    }
}

fn is_name(name: &str) -> bool {
    name.as_bytes().split(|byte| *byte == b':').all(|part| {
        part.first().is_some_and(u8::is_ascii_alphabetic)
            && part
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.'))
    })
}

fn is_html(name: &str) -> bool {
    IS_ELEMENT.contains(name) || IS_ELEMENT.contains(name.to_ascii_lowercase().as_str())
}

fn has_quoted_value(attributes: &str) -> bool {
    attributes
        .split('=')
        .skip(1)
        .any(|value| value.trim_start().starts_with(['"', '\'']))
}

/// An ampersand that starts no entity stays.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    let mut parts = text.split('&');
    let mut out = Cow::from(parts.next().unwrap_or_default());
    for part in parts {
        if let Some((name, rest)) = part.split_once(';')
            && let Ok(character) = unescape_with(&format!("&{name};"), resolve_html5_entity)
        {
            out.to_mut().extend([&character, rest]);
        } else {
            out.to_mut().extend(["&", part]);
        }
    }
    out
}
