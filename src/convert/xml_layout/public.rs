//! The layout of a graph whose private values are left out. A layout has the ids of nodes in its addresses,
//! and has a value itself where no triple holds that value.

use std::ops::Range;

use oxigraph::model::NamedNodeRef;

use super::address::{DOCUMENT, OR, SAME_NODE};
use super::fill::layout;
use super::record::with_parts;
use crate::rdf::graph::Graph;
use crate::read::odm::xml_tree;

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
    let Some(layout) = layout(whole)
        .ok()
        .flatten()
        .and_then(|layout| without_staff_values(&layout))
    else {
        return public;
    };
    let public_node = |node: &str| {
        if [SAME_NODE, DOCUMENT].contains(&node) {
            return node.to_owned();
        }
        let iri = format!("{graph_iri}/{node}");
        let iri = new_iri(&iri).unwrap_or(iri);
        match (
            public.id(NamedNodeRef::new_unchecked(&iri)),
            iri.get(graph_iri.len() + 1..),
        ) {
            (Some(_), Some(node)) => node.to_owned(),
            _ => NO_NODE.to_owned(),
        }
    };
    let (mut out, mut rest) = (String::with_capacity(layout.len()), layout.as_str());
    while let Some((before, after)) = rest.split_once('{') {
        out.extend([before, "{"]);
        if let Some(after) = after.strip_prefix('{') {
            out.push('{');
            rest = after;
            continue;
        }
        let addresses;
        (addresses, rest) = after.split_once('}').unwrap_or((after, ""));
        let addresses = addresses
            .split(OR)
            .map(|address| match address.split_once(' ') {
                Some((node, others)) => format!("{} {others}", public_node(node)),
                None => address.to_owned(),
            });
        out.extend([&Vec::from_iter(addresses).join(OR), "}"]);
    }
    with_parts(public, graph_iri, &(out + rest))
}

/// The layout without the values that stand as they are within a User.
fn without_staff_values(layout: &str) -> Option<String> {
    let tree = xml_tree(layout).ok()?;
    let is_address = |value: &str| value.replace("{{", "").contains('{');
    let mut cuts = Vec::<Range<usize>>::new();
    let users = tree
        .descendants()
        .filter(|node| node.tag_name().name() == "User");
    for node in users.flat_map(|user| user.descendants()) {
        let stated = node
            .attributes()
            .filter(|attribute| !is_address(attribute.value()));
        cuts.extend(stated.map(|attribute| attribute.range()));
        if node.is_pi() || node.is_text() && !node.text().is_some_and(is_address) {
            cuts.push(node.range());
        }
    }
    cuts.sort_by_key(|cut| cut.start);
    // The parser may have skipped the declaration.
    let (text, mut start) = (tree.input_text(), 0);
    let mut out = layout[..layout.len() - text.len()].to_owned();
    for cut in cuts {
        out.push_str(text.get(start..cut.start).unwrap_or_default());
        start = start.max(cut.end);
    }
    Some(out + &text[start..])
}
