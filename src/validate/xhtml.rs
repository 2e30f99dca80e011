//! The rules that SHACL cannot say, because they are about what is inside a text.

use oxigraph::model::LiteralRef;

use super::conformance::Written;
use super::engine::{Outcome, Route};
use crate::graph::{Graph, TermId};
use crate::markup::{Tag, pieces};
use crate::templates::{REFERENCE, TAG, Templates};
use crate::vocabulary::tg;
use crate::wording::quoted;

/// Each outcome's message says what is wrong in the text.
pub(super) fn check(
    written: &Written,
    templates: &Templates<'_>,
    graph: &Graph,
    is_target: impl Fn(TermId) -> bool,
) -> Vec<Outcome> {
    let texts = templates
        .texts
        .iter()
        .map(|found| (found, "text"))
        .chain(templates.parameters.iter().map(|found| (found, "reference")));
    let mut outcomes = Vec::new();
    for (&(node, version), slot) in texts.filter(|((node, _), _)| is_target(*node)) {
        let Some(text) = templates.text(node, slot) else { continue };
        let tags = |name: &'static str| pieces(text).filter_map(|(_, tag)| tag).filter(move |tag| tag.name() == name);
        let shown = |tag: Tag<'_>| format!("<{}>", tag.0);
        let mut faults: Vec<String> = match written.rule.id.as_str() {
            "DDF00085" | "DDF00086" | "DDF00187" | "DDF00247" => malformation(text).into_iter().collect(),
            "DDF00089" | "DDF00246" => {
                let names = tags(TAG).map(|tag| tag.attribute("name").unwrap_or_default());
                names
                    .filter(|name| templates.parameter(node, name).is_none())
                    .map(|name| format!("the tag {}", quoted(&name)))
                    .collect()
            }
            "DDF00137" | "DDF00162" => tags(REFERENCE).filter(|tag| !is_well_written(*tag, text)).map(shown).collect(),
            "template-reference" => {
                tags(REFERENCE).filter(|tag| templates.referent(*tag, version).is_none()).map(shown).collect()
            }
            _ => tags(REFERENCE)
                .filter(|tag| is_well_written(*tag, text) && templates.referent(*tag, version).is_none())
                .map(shown)
                .collect(),
        };
        faults.sort();
        faults.dedup();
        outcomes.extend(faults.into_iter().map(|fault| Outcome {
            path: templates.property(node, slot).map(|property| Route::Property(property.into_owned())),
            messages: vec![fault],
            ..written.outcome(graph.term(node), Some(LiteralRef::new_simple_literal(text).into()), tg::CHECKED_IN_CODE)
        }));
    }
    outcomes
}

fn is_well_written(reference: Tag<'_>, text: &str) -> bool {
    let is_name = |attribute| {
        reference
            .attribute(attribute)
            .is_some_and(|name| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic()))
    };
    let is_empty = reference.0.ends_with('/') || text.contains(&format!("<{}></{REFERENCE}>", reference.0));
    is_name("klass") && is_name("attribute") && reference.attribute("id").is_some_and(|id| !id.is_empty()) && is_empty
}

/// Why the text is not well-formed as the content of an XHTML element. Plain text is, unless it has a bare `<` or `&`.
fn malformation(text: &str) -> Option<String> {
    let mut depth = 0_usize;
    for tag in
        pieces(text).filter_map(|(_, tag)| tag).filter(|tag| !tag.0.ends_with('/') && !tag.0.starts_with(['!', '?']))
    {
        depth = if tag.0.starts_with('/') { depth.saturating_sub(1) } else { depth + 1 };
        // The parser recurses.
        if depth > crate::read::limits::DEPTH {
            return Some("elements that are nested too deep, or never closed".to_owned());
        }
    }
    // XHTML has names such as `&nbsp;`, which XML alone lacks.
    let known = |part: &str| {
        part.split_once(';').is_some_and(|(name, _)| quick_xml::escape::resolve_html5_entity(name).is_some())
    };
    let parts = text.split('&').enumerate().flat_map(|(index, part)| {
        [
            if index == 0 {
                ""
            } else if known(part) {
                "_"
            } else {
                "&"
            },
            part,
        ]
    });
    let wrapped = format!("<div xmlns:usdm='urn:usdm'>{}</div>", parts.collect::<String>());
    roxmltree::Document::parse(&wrapped)
        .err()
        .map(|error| error.to_string().replace(&format!(" at {}", error.pos()), ""))
}
