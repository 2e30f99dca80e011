//! The layout of a graph whose private values are left out. A layout has the ids of nodes in its addresses,
//! and has a value itself where no triple holds that value.

use super::{DOCUMENT, OR, Piece, SAME_NODE, layout, pieces, with_parts};
use crate::base::joined;
use crate::rdf::{Graph, named_ref};
use crate::syntax::{Element, RunKind, XmlFile};

/// Stands in an address for a node that is left out. The address then has no value, and its element goes.
const NO_NODE: &str = "-";

/// `public` with the layout of `whole`, unless that layout is missing or damaged. `new_iri` gives the IRI that
/// a node has in `public`, if that is another IRI.
pub(crate) fn with_public_layout(
    public: Graph,
    whole: &Graph,
    graph_iri: &str,
    new_iri: impl Fn(&str) -> Option<String>,
) -> Graph {
    let Ok(Some((text, tree))) = layout(whole) else {
        return public;
    };
    let text = without_staff_values(&text, &tree);
    let Ok(pieces) = pieces(&text) else {
        return public;
    };
    let public_node = |node: &str| {
        if [SAME_NODE, DOCUMENT].contains(&node) {
            return node.to_owned();
        }
        let iri = format!("{graph_iri}/{node}");
        let iri = new_iri(&iri).unwrap_or(iri);
        match (public.id(named_ref(&iri)), iri.get(graph_iri.len() + 1..)) {
            (Some(_), Some(node)) => node.to_owned(),
            _ => NO_NODE.to_owned(),
        }
    };
    let public_address = |address: &str| match address.split_once(' ') {
        Some((node, others)) => format!("{} {others}", public_node(node)),
        None => address.to_owned(),
    };
    let mut out = String::new();
    for piece in pieces {
        out += &match piece {
            Piece::Text(text) => text.replace('{', "{{"),
            Piece::Addresses(all) => {
                format!("{{{}}}", joined(all.split(OR).map(public_address), OR))
            }
        };
    }
    with_parts(public, graph_iri, &out)
}

/// The layout without the values that stand as they are within a User.
fn without_staff_values(layout: &str, tree: &XmlFile) -> String {
    let is_address = |value: &str| value.replace("{{", "").contains('{');
    let mut cuts = Vec::new();
    let users = tree
        .root()
        .descendants()
        .filter(|element| element.name.local == "User");
    for element in users.flat_map(Element::descendants) {
        for attribute in element
            .attributes
            .iter()
            .filter(|attribute| !is_address(&attribute.value))
        {
            cuts.push(tree.places.extent(attribute.place));
        }
        for run in &element.runs {
            if run.kind == RunKind::Instruction || run.is_text() && !is_address(&run.text) {
                cuts.push(run.bytes.clone());
            }
        }
    }
    cuts.sort_by_key(|cut| cut.start);
    let (mut out, mut start) = (String::new(), 0);
    for cut in cuts {
        out += layout.get(start..cut.start).unwrap_or_default();
        start = start.max(cut.end);
    }
    out + &layout[start..]
}
