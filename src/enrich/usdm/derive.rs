//! Adds `tg:plainText` and `tg:ordinal` to a USDM graph, since SPARQL cannot work them out.

use oxrdf::{Literal, NamedNodeRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::templates::Templates;
use crate::base::Result;
use crate::model::Schema;
use crate::model::usdm::terms as usdm;
use crate::rdf::{Graph, TermId, tg};

pub(crate) fn add(schema: &Schema, graph: Graph) -> Result<Graph> {
    let (texts, ordinals) = rayon::join(
        || Templates::new(schema, &graph).plain(),
        || ordinals(schema, &graph),
    );
    let texts = texts?
        .into_iter()
        .map(|(node, text)| (node, tg::PLAIN_TEXT, Literal::from(text)));
    Ok(graph.with_literals(texts.chain(ordinals).collect()))
}

fn ordinals(schema: &Schema, graph: &Graph) -> Vec<(TermId, NamedNodeRef<'static>, Literal)> {
    let (mut added, mut numbered) = (Vec::new(), FxHashSet::default());
    for &owner in graph.subjects() {
        for slot in schema
            .slots_of(graph, owner)
            .filter(|slot| slot.multivalued && slot.inlined)
        {
            let is_chain = |name| {
                slot.classes
                    .iter()
                    .any(|class| schema[*class].slot(name).is_some())
            };
            let next = if is_chain("defaultConditionId") {
                usdm::DEFAULT_CONDITION_ID
            } else if is_chain("previousId") {
                usdm::NEXT_ID
            } else {
                continue;
            };
            let members: Vec<_> = graph
                .objects(owner, slot.iri.as_ref())
                .filter(|member| !graph.term(*member).is_literal())
                .collect();
            for (member, ordinal) in
                chain(graph, &members, graph.object(owner, usdm::ENTRY_ID), next)
                    .into_iter()
                    .zip(1..)
            {
                if numbered.insert(member) {
                    added.push((member, tg::ORDINAL, Literal::from(ordinal)));
                }
            }
        }
    }
    added
}

/// The members in the order of their links. Where links are missing or go in a circle, the list's
/// own order decides.
fn chain(
    graph: &Graph,
    members: &[TermId],
    entry: Option<TermId>,
    next: NamedNodeRef<'_>,
) -> Vec<TermId> {
    let mut left: FxHashSet<_> = members.iter().copied().collect();
    let linked = |member, link| {
        graph
            .object(member, link)
            .filter(|other| left.contains(other))
    };
    let mut after = FxHashMap::default();
    for &member in members {
        if let Some(before) = linked(member, usdm::PREVIOUS_ID) {
            after.entry(before).or_insert(member);
        }
    }
    for &member in members {
        if let Some(later) = linked(member, next) {
            after.insert(member, later);
        }
    }
    let follows: FxHashSet<_> = after.values().copied().collect();
    let heads = members
        .iter()
        .copied()
        .filter(|member| !follows.contains(member));
    let mut order = Vec::new();
    for start in entry
        .into_iter()
        .chain(heads)
        .chain(members.iter().copied())
    {
        order.extend(
            std::iter::successors(Some(start), |member| after.get(member).copied())
                .take_while(|member| left.remove(member)),
        );
    }
    order
}
