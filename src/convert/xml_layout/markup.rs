//! The parts of XML that a layout and its file have in common.

use roxmltree::{Attribute, Node};

use crate::syntax::tags::push_escaped;

/// A layout starts so if its file had Windows' curly quotes or dashes under this label. Parsers differ on such bytes,
/// so only the same bytes give each parser the same text again.
pub(super) const LATIN_1_DECLARATION: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>"#;

/// The start of an element's tag, with the namespaces that the element declares. It gives the element's name.
pub(super) fn open_tag<'a>(out: &mut String, element: Node<'_, 'a>) -> &'a str {
    let source = &element.document().input_text()[element.range()][1..];
    let name = source
        .split([' ', '\t', '\r', '\n', '/', '>'])
        .next()
        .unwrap_or_default();
    out.extend(["<", name]);
    let inherited = || {
        element
            .parent_element()
            .into_iter()
            .flat_map(|parent| parent.namespaces())
    };
    if !element.namespaces().eq(inherited()) {
        for namespace in element
            .namespaces()
            .filter(|own| inherited().all(|outer| outer != *own))
        {
            out.push_str(" xmlns");
            out.extend(
                namespace
                    .name()
                    .into_iter()
                    .flat_map(|prefix| [":", prefix]),
            );
            out.push_str("=\"");
            push_escaped(out, namespace.uri(), true);
            out.push('"');
        }
    }
    name
}

pub(super) fn qualified_name<'a>(element: Node<'_, 'a>, attribute: &Attribute<'_, '_>) -> &'a str {
    &element.document().input_text()[attribute.range_qname()]
}

/// Writes a processing instruction, or a comment without its words.
pub(super) fn push_remark(out: &mut String, node: Node<'_, '_>) {
    if node.is_comment() {
        out.push_str("<!---->");
    }
    if let Some(instruction) = node.pi() {
        out.extend(["<?", instruction.target]);
        out.extend(instruction.value.into_iter().flat_map(|value| [" ", value]));
        out.push_str("?>");
    }
}
