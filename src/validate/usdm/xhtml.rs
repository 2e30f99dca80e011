//! Whether a text is XHTML as USDM has it: XHTML 1.1, with `usdm:ref` and `usdm:tag` wherever `ins`
//! may stand.

use indexmap::IndexSet;
use roxmltree::Node;

use crate::base::{at_most, limits};
use crate::syntax::markup::pieces;

const XHTML: &str = "http://www.w3.org/1999/xhtml";
const ANYWHERE: &str = "ins del script noscript usdm:ref usdm:tag";
const PHRASES: &str = "br span em strong dfn code samp kbd var cite abbr acronym q tt i b bdo map";
/// The inline elements that `pre` may not hold.
const OTHER_INLINE: &str = "big small sub sup img object input select textarea label button ruby";
const BLOCKS: &str =
    "p div h1 h2 h3 h4 h5 h6 ul ol dl pre blockquote address hr table form fieldset";
/// The elements that stand only in particular others.
const PARTS: &str = "html head body title meta link style base li dt dd caption col colgroup thead tbody tfoot tr th \
    td area param option optgroup legend rb rt rp rbc rtc";
/// No element can have this name.
const FOREIGN: &str = "";
/// So many faults of one text are named.
const NAMED_FAULTS: usize = 4;

/// The elements that an element may hold.
fn content(element: &str) -> &'static [&'static str] {
    match element {
        "div" | "li" | "dd" | "td" | "th" | "ins" | "del" | "button" => {
            &[ANYWHERE, PHRASES, OTHER_INLINE, "a", BLOCKS]
        }
        "object" => &[ANYWHERE, PHRASES, OTHER_INLINE, "a param", BLOCKS],
        "fieldset" => &[ANYWHERE, PHRASES, OTHER_INLINE, "a legend", BLOCKS],
        "body" | "blockquote" | "noscript" | "form" => &[ANYWHERE, BLOCKS],
        "map" => &[ANYWHERE, BLOCKS, "area"],
        "a" => &[ANYWHERE, PHRASES, OTHER_INLINE],
        "pre" => &[ANYWHERE, PHRASES, "a"],
        "ul" | "ol" => &["li"],
        "dl" => &["dt dd"],
        "table" => &["caption col colgroup thead tfoot tbody tr"],
        "thead" | "tbody" | "tfoot" => &["tr"],
        "tr" => &["th td"],
        "colgroup" => &["col"],
        "select" | "optgroup" => &["option optgroup"],
        "ruby" | "rbc" | "rtc" => &["rb rt rp rbc rtc"],
        "html" => &["head body"],
        "head" => &["title meta link style base script object"],
        "br" | "hr" | "img" | "col" | "area" | "param" | "input" | "meta" | "link" | "base"
        | "title" | "style" | "script" | "option" | "textarea" | "rp" | "usdm:ref" | "usdm:tag" => {
            &[]
        }
        _ => &[ANYWHERE, PHRASES, OTHER_INLINE, "a"],
    }
}

fn is_among(groups: &[&str], name: &str) -> bool {
    groups.iter().any(|names| {
        names
            .as_bytes()
            .split(|byte| *byte == b' ')
            .any(|known| known == name.as_bytes())
    })
}

/// Why the text is not well-formed as the content of an element. Plain text is, unless it has a
/// bare `<` or `&`.
pub(crate) fn malformation(text: &str) -> Option<String> {
    inspect(text, |_| None)
}

/// Why the text is not well-formed, or else the elements that XHTML lacks or does not allow where
/// they stand.
pub(crate) fn invalidity(text: &str) -> Option<String> {
    inspect(text, |wrapper| {
        let elements = wrapper.descendants().skip(1).filter(Node::is_element);
        let mut placements = IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        for element in elements {
            let parent = element.parent_element().filter(|parent| *parent != wrapper);
            placements.insert((parent.map(name), name(element)));
        }
        let faults: IndexSet<_> = placements
            .iter()
            .filter_map(|(parent, name)| misplacement(*parent, name))
            .collect();
        let named = at_most(NAMED_FAULTS, faults);
        (!named.is_empty()).then(|| named.join("; "))
    })
}

/// An element's name, or [`FOREIGN`] for one of another namespace, such as SVG's.
fn name<'a>(element: Node<'a, '_>) -> &'a str {
    match (element.tag_name().namespace(), element.tag_name().name()) {
        (None | Some("" | XHTML), name) => name,
        (Some(namespace), "ref") if namespace.contains("usdm") => "usdm:ref",
        (Some(namespace), "tag") if namespace.contains("usdm") => "usdm:tag",
        _ => FOREIGN,
    }
}

/// `parent` is `None` at the top of the text, where a whole page may stand too.
fn misplacement(parent: Option<&str>, name: &str) -> Option<String> {
    let is_known = |name| is_among(&[ANYWHERE, PHRASES, OTHER_INLINE, "a", BLOCKS, PARTS], name);
    match parent {
        _ if name == FOREIGN => Some("an element of another namespace".to_owned()),
        _ if !is_known(name) => Some(format!("<{name}>, which XHTML 1.1 lacks")),
        None if is_among(content("div"), name) || ["html", "body"].contains(&name) => None,
        None => Some(format!("<{name}> without the element that must hold it")),
        Some(parent) if !is_known(parent) || is_among(content(parent), name) => None,
        Some(parent) => Some(format!("<{name}> directly inside <{parent}>")),
    }
}

/// Parses the text inside a wrapper, and gives the parser's complaint, or else what `check` finds
/// in the wrapper.
fn inspect(text: &str, check: impl Fn(Node<'_, '_>) -> Option<String>) -> Option<String> {
    let mut depth = 0_usize;
    let tags = pieces(text).filter_map(|(_, tag)| tag);
    for tag in tags.filter(|tag| !tag.is_empty_element() && !tag.0.starts_with(['!', '?'])) {
        depth = if tag.is_end() {
            depth.saturating_sub(1)
        } else {
            depth + 1
        };
        // The parser recurses.
        if depth > limits::DEPTH {
            return Some("elements that are nested too deep, or never closed".to_owned());
        }
    }
    let mut parts = text.split('&');
    let mut wrapped = format!(
        "<div xmlns:usdm='urn:usdm'>{}",
        parts.next().unwrap_or_default()
    );
    for part in parts {
        // XHTML has names such as `&nbsp;`, which XML alone lacks.
        let entity = part
            .split_once(';')
            .and_then(|(name, _)| quick_xml::escape::resolve_html5_entity(name));
        wrapped.extend([if entity.is_some() { "_" } else { "&" }, part]);
    }
    wrapped.push_str("</div>");
    match roxmltree::Document::parse(&wrapped) {
        Ok(document) => check(document.root_element()),
        Err(error) => Some(
            error
                .to_string()
                .replace(&format!(" at {}", error.pos()), ""),
        ),
    }
}
