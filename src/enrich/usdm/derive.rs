//! Adds `tg:plainText` and `tg:ordinal` to a USDM graph, since SPARQL cannot work them out.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNodeRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::templates::Templates;
use crate::base::error::Result;
use crate::model::Schema;
use crate::model::usdm::terms as usdm;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::vocabulary::tg;

type Added = Vec<(TermId, NamedNodeRef<'static>, Literal)>;

pub(crate) fn add(schema: &Schema, graph: Graph) -> Result<Graph> {
    let (texts, ordinals) = rayon::join(
        || Templates::new(schema, &graph).plain(),
        || ordinals(schema, &graph),
    );
    let texts = texts?
        .into_iter()
        .map(|(node, text)| (node, tg::PLAIN_TEXT, Literal::new_simple_literal(text)));
    Ok(graph.with_literals(texts.chain(ordinals).collect()))
}

fn ordinals(schema: &Schema, graph: &Graph) -> Added {
    let (mut added, mut numbered) = (Vec::new(), FxHashSet::default());
    for &owner in graph.subjects() {
        for slot in schema
            .class_of(graph, owner)
            .into_iter()
            .flat_map(|class| &schema[class].slots)
            .filter(|slot| slot.multivalued && slot.inlined)
        {
            let is_chain = |name| {
                slot.classes
                    .iter()
                    .any(|class| schema[*class].slot(name).is_some())
            };
            let Some(link) = ["defaultConditionId", "previousId"]
                .into_iter()
                .find(|name| is_chain(name))
            else {
                continue;
            };
            let next = if link == "previousId" {
                usdm::NEXT_ID
            } else {
                usdm::DEFAULT_CONDITION_ID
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
                added.extend(numbered.insert(member).then(|| {
                    (
                        member,
                        tg::ORDINAL,
                        Literal::new_typed_literal(format!("{ordinal}"), xsd::INTEGER),
                    )
                }));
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
    let mut after = FxHashMap::default();
    for &member in members {
        after.extend(
            graph
                .object(member, usdm::PREVIOUS_ID)
                .filter(|before| left.contains(before) && !after.contains_key(before))
                .map(|before| (before, member)),
        );
    }
    after.extend(members.iter().filter_map(|member| {
        Some((
            *member,
            graph
                .object(*member, next)
                .filter(|later| left.contains(later))?,
        ))
    }));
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
