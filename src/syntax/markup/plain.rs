//! XHTML as plain text that says what the page would say: with its list markers, table cells and
//! exponents.

use super::lists::List;
use super::tags::{Tag, pieces, unescaped};

/// Lists are indented this deep at most, and a cell spans this many columns at most.
const WIDEST: usize = 32;

/// The text without its tags. `replace` gets each tag with its name, and may give text to put in
/// the tag's place.
pub(crate) fn plain(
    markup: &str,
    replace: &mut dyn FnMut(&str, Tag<'_>) -> Option<String>,
) -> String {
    let mut page = Page {
        text: String::with_capacity(markup.len()),
        ..Page::default()
    };
    for (text, tag) in pieces(markup) {
        if !page.is_hidden {
            page.write(&unescaped(text));
        }
        let Some(tag) = tag else { continue };
        match (replace(tag.name(), tag), tag.character_data()) {
            (Some(text), _) if !page.is_hidden => page.write_lines(&text),
            (_, Some(text)) if !page.is_hidden => page.write(text),
            _ => page.apply(tag),
        }
    }
    page.close_spans_from(0);
    page.text
}

/// What separates the next word from the last. Of two, the greater stands.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    #[default]
    None,
    Space,
    Line,
}

#[derive(Clone, Copy)]
enum Style {
    Superscript,
    Subscript,
    Deleted,
    Quotation,
}

/// An open inline element.
struct Span {
    name: String,
    style: Option<Style>,
    start: usize,
}

#[derive(Default)]
struct Table {
    column: usize,
    /// For each column, how many more rows a cell above covers.
    covered: Vec<usize>,
}

#[derive(Default)]
struct Page {
    text: String,
    gap: Gap,
    /// A list marker or a cell's bar was just written, so the next word stays on its line.
    holds_line: bool,
    lists: Vec<List>,
    tables: Vec<Table>,
    spans: Vec<Span>,
    is_preformatted: bool,
    is_hidden: bool,
}

impl Page {
    fn apply(&mut self, tag: Tag<'_>) {
        let opens = !tag.is_end() && !tag.is_empty_element();
        let name = tag.local_name().to_ascii_lowercase();
        match name.as_str() {
            "script" | "style" => self.is_hidden = opens,
            "ol" | "ul" | "table" | "tr" | "li" | "td" | "th" => self.apply_structure(&name, tag),
            "pre" => (self.is_preformatted, self.gap) = (opens, Gap::Line),
            "p" | "div" | "br" | "hr" | "blockquote" | "dl" | "dt" | "dd" | "caption"
            | "section" | "article" | "header" | "footer" | "aside" | "figure" | "figcaption"
            | "address" | "center" | "title" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
                self.gap = Gap::Line
            }
            "img" if !tag.is_end() => match tag
                .attribute("alt")
                .filter(|words| !words.trim().is_empty())
            {
                Some(words) => self.write(&format!("[image: {}]", words.trim())),
                None => self.write("[image]"),
            },
            _ if tag.is_end() => {
                let open = self.spans.iter().rposition(|span| span.name == name);
                self.close_spans_from(open.unwrap_or(self.spans.len()));
            }
            _ if opens && self.spans.len() < WIDEST => {
                let style = style(&name, tag);
                // An element without a style matters only if its end tag could be taken for the end
                // tag of an element with a style.
                if style.is_some() || self.spans.iter().any(|span| span.name == name) {
                    self.spans.push(Span {
                        name,
                        style,
                        start: self.text.len(),
                    });
                }
            }
            _ => {}
        }
    }

    fn apply_structure(&mut self, name: &str, tag: Tag<'_>) {
        self.close_spans_from(0);
        match (name, tag.is_end()) {
            ("td" | "th", false) => return self.start_cell(tag),
            ("td" | "th", true) => return,
            ("ol" | "ul" | "table", false) if tag.is_empty_element() => {}
            ("ol" | "ul", false) => self.lists.push(List::new(tag)),
            ("ol" | "ul", true) => _ = self.lists.pop(),
            ("table", false) => self.tables.push(Table::default()),
            ("table", true) => _ = self.tables.pop(),
            ("li", false) => return self.start_item(tag),
            ("tr", false) => {
                if let Some(table) = self.tables.last_mut() {
                    table.column = 0;
                    for rows in &mut table.covered {
                        *rows = rows.saturating_sub(1);
                    }
                }
            }
            _ => {}
        }
        (self.gap, self.holds_line) = (Gap::Line, false);
    }

    fn start_item(&mut self, tag: Tag<'_>) {
        (self.gap, self.holds_line) = (Gap::Line, false);
        if let Some(marker) = self
            .lists
            .last_mut()
            .map_or(Some("•".to_owned()), |list| list.marker(tag))
        {
            self.write_mark(&marker);
        }
    }

    /// Writes a bar for each column that starts here, so that a value stays under its heading.
    fn start_cell(&mut self, tag: Tag<'_>) {
        let table = match self.tables.last_mut() {
            Some(table) => table,
            None => self.tables.push_mut(Table::default()),
        };
        let span = |name| {
            tag.attribute(name)
                .and_then(|span| span.trim().parse().ok())
                .unwrap_or(1_usize)
                .max(1)
        };
        let last_started = table.column.saturating_sub(1);
        let start = (table.column..)
            .find(|column| table.covered.get(*column).is_none_or(|rows| *rows == 0));
        let start = start.unwrap_or(table.column);
        let end = (start + span("colspan").min(WIDEST))
            .min(8 * WIDEST)
            .max(start);
        table.covered.resize(table.covered.len().max(end), 0);
        table.covered[start.min(end)..end].fill(span("rowspan"));
        let is_first = std::mem::replace(&mut table.column, start + 1) == 0;
        for bar in last_started..start {
            if !is_first || bar > 0 {
                self.gap = Gap::Space;
            }
            self.write_mark("|");
        }
        // An empty first cell must not pull the row up to the line before.
        if is_first && start == 0 {
            self.write_gap();
            self.holds_line = true;
        }
    }

    fn write_mark(&mut self, mark: &str) {
        self.write_gap();
        self.text.push_str(mark);
        (self.gap, self.holds_line) = (Gap::Space, true);
    }

    fn close_spans_from(&mut self, index: usize) {
        for Span { style, start, .. } in self.spans.split_off(index).into_iter().rev() {
            let (before, content) = self.text.split_at(start.min(self.text.len()));
            let words = content.trim_start();
            let (Some(style), false) = (style, words.is_empty()) else {
                continue;
            };
            let follows_digit =
                words.len() == content.len() && before.ends_with(|c: char| c.is_ascii_digit());
            let styled = match style {
                Style::Superscript => superscript(words, follows_digit),
                Style::Subscript => subscript(words, follows_digit),
                Style::Deleted => format!("[struck out: {words}]"),
                Style::Quotation => format!("“{words}”"),
            };
            self.text
                .replace_range(self.text.len() - words.len().., &styled);
        }
    }

    /// Writes text in which, as in HTML, any run of white space is one space.
    fn write(&mut self, mut text: &str) {
        if self.is_preformatted {
            return self.write_lines(text);
        }
        while !text.is_empty() {
            let words = text.trim_start();
            if words.len() < text.len() {
                self.gap = self.gap.max(Gap::Space);
            }
            let (printed, rest) = words.split_at(length_of_words(words));
            self.write_as_is(printed);
            text = rest;
        }
    }

    /// Writes text whose lines and indentation are to stay.
    fn write_lines(&mut self, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.gap = Gap::Line;
            }
            self.write_as_is(line.trim_end());
            if line.ends_with(' ') {
                self.gap = self.gap.max(Gap::Space);
            }
        }
    }

    fn write_as_is(&mut self, words: &str) {
        if !words.is_empty() {
            self.write_gap();
            self.text.push_str(words);
            self.holds_line = false;
        }
    }

    fn write_gap(&mut self) {
        let gap = std::mem::take(&mut self.gap);
        if self.text.is_empty() || self.text.ends_with('\n') {
            return;
        }
        if gap == Gap::Line && !self.holds_line {
            self.text.push('\n');
            self.text += &"  ".repeat(self.lists.len().saturating_sub(1).min(WIDEST));
        } else if gap != Gap::None {
            self.text.push(' ');
        }
    }
}

/// Word processors write styles as CSS.
fn style(name: &str, tag: Tag<'_>) -> Option<Style> {
    let is_struck = || {
        tag.style("text-decoration")
            .is_some_and(|lines| lines.contains("line-through"))
    };
    match (name, tag.style("vertical-align").as_deref()) {
        ("sup", _) | (_, Some("super")) => Some(Style::Superscript),
        ("sub", _) | (_, Some("sub")) => Some(Style::Subscript),
        ("q", _) => Some(Style::Quotation),
        _ => (["s", "strike", "del"].contains(&name) || is_struck()).then_some(Style::Deleted),
    }
}

/// The length of the words at the start that have just one space between each two.
fn length_of_words(text: &str) -> usize {
    let (bytes, mut length) = (text.as_bytes(), 0);
    loop {
        let is_plain = |pair: &&[u8]| {
            pair[0].is_ascii_graphic() | (pair[0] == b' ') & pair[1].is_ascii_graphic()
        };
        length += bytes[length..].windows(2).take_while(is_plain).count();
        match text[length..].chars().next() {
            Some(c) if !c.is_whitespace() => length += c.len_utf8(),
            _ => return length,
        }
    }
}

const LEVEL: &str = "0123456789+-−–=()";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎";

fn shifted(text: &str, alphabet: &str) -> Option<String> {
    text.chars()
        .map(|c| {
            alphabet
                .chars()
                .nth(LEVEL.chars().position(|level| level == c)?)
        })
        .collect()
}

/// `⁹` where Unicode has the characters, else `^(0.5)`. Marks such as `®`, and the `st` of `1st`,
/// stay as they are.
fn superscript(text: &str, follows_digit: bool) -> String {
    let is_mark = text
        .chars()
        .all(|c| "®™©℠*†‡§°′″".contains(c) || RAISED.contains(c));
    if is_mark || follows_digit && ["st", "nd", "rd", "th"].contains(&text) {
        return text.to_owned();
    }
    shifted(text, RAISED).unwrap_or_else(|| format!("^({text})"))
}

/// A subscript such as `₂`, where Unicode has the characters. Other subscripts stay on the line, as
/// in `Cmax`, unless they would join a number.
fn subscript(text: &str, follows_digit: bool) -> String {
    shifted(text, LOWERED).unwrap_or_else(|| {
        if follows_digit {
            format!("_({text})")
        } else {
            text.to_owned()
        }
    })
}
#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{WIDEST, plain};
    use crate::base::properties::{config, soup, xml};

    const TOKENS: &[&str] = &[
        "<",
        ">",
        "</",
        "/>",
        "\"",
        "'",
        "=",
        "&",
        "&amp;",
        "&#x110000;",
        "&#",
        ";",
        " ",
        "\n",
        "a",
        "9",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<p>",
        "</p>",
        "<ol start='9223372036854775807' type='I'>",
        "<ol start='-3' type='a'>",
        "<ul>",
        "<li>",
        "<li value='4000'>",
        "</li>",
        "</ol>",
        "<table>",
        "<tr>",
        "<td colspan='99999999'>",
        "<td rowspan='9'>",
        "</td>",
        "</tr>",
        "</table>",
        "<sup>",
        "</sup>",
        "<sub>",
        "</sub>",
        "<s>",
        "</s>",
        "<br/>",
        "<style>",
        "</style>",
        "<pre>",
        "<img alt='é'/>",
    ];

    /// XHTML whose elements add no characters of their own.
    fn xhtml() -> impl Strategy<Value = String> {
        let leaves = &[
            "a",
            "é 1",
            " ",
            "\n",
            "&lt;b&gt;",
            "&amp;amp;",
            "&#x3b1;",
            ">",
            "<br/>",
            "<!-- <p>x -->",
            "<![CDATA[<i>&amp;]]>",
        ];
        xml(
            leaves,
            &["p", "div", "span", "b", "em", "h2"],
            &["", " title='a>b'", "\nclass=\"it's\""],
        )
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_the_text_has_the_characters_that_roxmltree_finds(content in xhtml()) {
            let markup = format!("<div>{content}</div>");
            let tree = roxmltree::Document::parse(&markup).unwrap();
            let texts = tree.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
            let expected: String = texts.flat_map(str::split_whitespace).collect();
            prop_assert_eq!(plain(&markup, &mut |_, _| None).split_whitespace().collect::<String>(), expected);
        }

        #[test]
        fn property_any_markup_gives_a_text_of_bounded_length(markup in soup(TOKENS, 80)) {
            prop_assert!(plain(&markup, &mut |_, _| None).len() <= WIDEST * markup.len());
        }
    }
}
