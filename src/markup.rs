//! The text of XHTML, as it would print. Real files are often not well-formed, so nothing here fails.

use quick_xml::escape::resolve_html5_entity;

/// What an element does to the text around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    NewLine,
    Space,
    Silence,
    None,
}

impl Effect {
    fn of(name: &str) -> Self {
        let mut parts = name.as_bytes().rsplit(|byte| matches!(byte, b':' | b'/'));
        let (local, mut buffer) = (parts.next().unwrap_or_default(), [0; "blockquote".len()]);
        let Some(lower) = buffer.get_mut(..local.len()) else { return Self::None };
        lower.iter_mut().zip(local).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
        match &*lower {
            b"p" | b"div" | b"br" | b"hr" | b"pre" | b"blockquote" | [b'h', b'1'..=b'6'] => Self::NewLine,
            b"li" | b"ul" | b"ol" | b"dl" | b"dt" | b"dd" | b"table" | b"tr" => Self::NewLine,
            b"td" | b"th" => Self::Space,
            b"script" | b"style" => Self::Silence,
            _ => Self::None,
        }
    }
}

/// What stands between `<` and `>`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tag<'a>(pub(crate) &'a str);

impl<'a> Tag<'a> {
    /// With its prefix, and for an end tag with its slash.
    pub(crate) fn name(self) -> &'a str {
        self.0[..self.0.find(char::is_whitespace).unwrap_or(self.0.len())].trim_end_matches('/')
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
        let bytes = markup.as_bytes();
        let opens =
            |offset: &usize| matches!(bytes.get(offset + 1), Some(b'a'..=b'z' | b'A'..=b'Z' | b'/' | b'!' | b'?'));
        let tag = memchr::memchr_iter(b'<', bytes).find(opens).and_then(|start| {
            let rest = &markup[start..];
            let length = if rest.starts_with("<!--") {
                rest.find("-->")? + 3
            } else {
                memchr::memchr(b'>', rest.as_bytes())? + 1
            };
            Some((start, start + length))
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
        let effect = Effect::of(name);
        if !is_silent {
            if text.contains('&') {
                printed.push(&unescaped(text))
            } else {
                printed.push(text)
            }
            tag.and_then(|tag| replace(name, tag)).inspect(|text| printed.push(text));
            printed.gap = printed.gap.or((effect == Effect::Space).then_some(' '));
        }
        if effect == Effect::Silence {
            is_silent = !name.starts_with('/') && tag.is_some_and(|tag| !tag.0.ends_with('/'));
        }
        if effect == Effect::NewLine {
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
    fn push(&mut self, mut text: &str) {
        while !text.is_empty() {
            let words = text.trim_start();
            self.gap = self.gap.or((words.len() < text.len()).then_some(' '));
            let printed;
            (printed, text) = words.split_at(as_it_prints(words));
            if !printed.is_empty() {
                self.text.extend(self.gap.take().filter(|_| !self.text.is_empty()));
                self.text.push_str(printed);
            }
        }
    }
}

/// The length of the words at the start that have just one space between each two.
fn as_it_prints(text: &str) -> usize {
    let (bytes, mut length) = (text.as_bytes(), 0);
    loop {
        let is_plain = |pair: &&[u8]| pair[0].is_ascii_graphic() | (pair[0] == b' ') & pair[1].is_ascii_graphic();
        length += bytes[length..].windows(2).take_while(is_plain).count();
        match text[length..].chars().next() {
            Some(c) if !c.is_whitespace() => length += c.len_utf8(),
            _ => return length,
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
