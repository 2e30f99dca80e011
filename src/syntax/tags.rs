//! XML on the way out: a small tree of elements, and its text.

pub(crate) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// An element that has either children or a text. Names have their prefixes.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tag {
    pub(crate) name: &'static str,
    pub(crate) attributes: Vec<(&'static str, String)>,
    pub(crate) children: Vec<Tag>,
    pub(crate) text: String,
    /// Headings and values that a workbook has for the element, and that its XML leaves out.
    pub(crate) extra_columns: Vec<(String, String)>,
    /// The headings among those whose columns were hidden.
    pub(crate) hidden_columns: Vec<String>,
}

impl Tag {
    pub(crate) fn new(name: &'static str) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    pub(crate) fn with_text(name: &'static str, text: &str) -> Self {
        Self {
            text: text.to_owned(),
            ..Self::new(name)
        }
    }

    pub(crate) fn with(
        mut self,
        attribute: &'static str,
        value: Option<impl Into<String>>,
    ) -> Self {
        self.set(attribute, value);
        self
    }

    pub(crate) fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Gives the attribute a value, unless the attribute has a value already.
    pub(crate) fn set(&mut self, attribute: &'static str, value: Option<impl Into<String>>) {
        if self.get(attribute).is_none() {
            self.attributes
                .extend(value.map(|value| (attribute, value.into())));
        }
    }

    pub(crate) fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(name, _)| *name == attribute)
            .map(|(_, value)| value.as_str())
    }

    pub(crate) fn each<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(crate) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The first child of this name, which is added if there is none.
    pub(crate) fn child_mut(&mut self, name: &'static str) -> &mut Self {
        let index = self
            .children
            .iter()
            .position(|child| child.name == name)
            .unwrap_or(self.children.len());
        self.children
            .extend((index == self.children.len()).then(|| Self::new(name)));
        &mut self.children[index]
    }

    /// Visits the element and all its descendants.
    pub(crate) fn walk(&mut self, each: &mut impl FnMut(&mut Self)) {
        each(self);
        self.children.iter_mut().for_each(|child| child.walk(each));
    }

    pub(crate) fn write(&self, out: &mut String, indent: usize) {
        push_line(out, indent);
        out.extend(["<", self.name]);
        for (name, value) in &self.attributes {
            out.extend([" ", name, "=\""]);
            push_escaped(out, value, true);
            out.push('"');
        }
        if self.children.is_empty() && self.text.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        push_escaped(out, &self.text, false);
        self.children
            .iter()
            .for_each(|child| child.write(out, indent + 1));
        if !self.children.is_empty() {
            push_line(out, indent);
        }
        out.extend(["</", self.name, ">"]);
    }
}

pub(crate) fn push_line(out: &mut String, indent: usize) {
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", indent));
}

/// A parser changes a carriage return, and any line break or tab in an attribute, unless that is escaped too.
pub(crate) fn push_escaped(out: &mut String, mut text: &str, is_attribute: bool) {
    let is_special = |byte: u8| {
        matches!(byte, b'&' | b'<' | b'>' | b'\r')
            || is_attribute && matches!(byte, b'"' | b'\n' | b'\t')
    };
    while let Some(index) = text.bytes().position(is_special) {
        out.push_str(&text[..index]);
        out.push_str(match text.as_bytes()[index] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\r' => "&#13;",
            b'\n' => "&#10;",
            _ => "&#9;",
        });
        text = &text[index + 1..];
    }
    out.push_str(text);
}
