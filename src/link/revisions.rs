//! What comparing each document with the version before gives: each object's counterpart, and each change with the
//! variables and forms that it touches.

use std::collections::BTreeMap;

use oxrdf::{Literal, LiteralRef, NamedNodeRef, TripleRef};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Links, Portfolio, records, visits};
use crate::base::Result;
use crate::diff::{Revision, revision};
use crate::rdf::{Graph, GraphBuilder, named_node, named_ref, prov, tg};

/// For each property or visit of a protocol, the nodes of definitions that link to it, and whether surely.
type Linked<'a> = FxHashMap<String, Vec<(&'a str, bool)>>;

pub(super) fn graph(portfolio: &Portfolio<'_>) -> Result<Graph> {
    let Portfolio {
        members, versions, ..
    } = portfolio;
    let mut steps = Vec::new();
    for (later, standing) in versions.standings.iter().enumerate() {
        steps.extend(standing.revised().map(|earlier| [earlier, later]));
    }
    steps.retain(|step| step.iter().all(|place| !members[*place].is_left_out));
    let graphs: Vec<_> = steps
        .par_iter()
        .map(|step| of_step(portfolio, *step))
        .collect::<Result<_>>()?;
    Ok(graphs.iter().flat_map(Graph::triples).collect())
}

fn of_step(portfolio: &Portfolio<'_>, step: [usize; 2]) -> Result<Graph> {
    let [earlier, later] = step.map(|place| portfolio.members[place]);
    let (old, new) = rayon::join(|| earlier.reread.study(), || later.reread.study());
    let Revision {
        counterparts,
        changes,
    } = revision(&old?, &new?);
    let (mut graph, document) = (GraphBuilder::default(), named_ref(&later.outline.document));
    for [old, new] in &counterparts {
        graph.insert(TripleRef::new(
            named_ref(new),
            prov::WAS_REVISION_OF,
            named_ref(old),
        ));
    }
    let linked = linked(portfolio, step);
    for ((change, concerned), number) in changes.iter().zip(1_i64..) {
        let node = named_node(format!("{}/Change@{number}", document.as_str()));
        graph.insert(TripleRef::new(&node, tg::CHANGE_OF, document));
        graph.insert(TripleRef::new(
            &node,
            tg::CHANGE_NUMBER,
            &Literal::from(number),
        ));
        if let Ok(changed) = NamedNodeRef::new(&change.node) {
            graph.insert(TripleRef::new(&node, tg::CHANGED, changed));
        }
        let texts = [
            (tg::CHANGE_KIND, Some(&change.kind.to_string())),
            (tg::CHANGED_WHAT, Some(&change.what)),
            (tg::CHANGED_NAME, Some(&change.name)),
            (tg::CHANGED_WITHIN, change.within.as_ref()),
            (tg::CHANGED_ATTRIBUTE, change.attribute.as_ref()),
            (tg::BEFORE, change.before.as_ref()),
            (tg::AFTER, change.after.as_ref()),
        ];
        for (property, text) in texts {
            if let Some(text) = text {
                graph.insert(TripleRef::new(
                    &node,
                    property,
                    LiteralRef::from(text.as_str()),
                ));
            }
        }
        let mut touched = BTreeMap::<&str, bool>::new();
        for iri in concerned {
            if !later.outline.is_protocol {
                touched.insert(iri, true);
            }
            for (other, is_sure) in linked.get(iri).into_iter().flatten() {
                *touched.entry(other).or_default() |= is_sure;
            }
        }
        for (other, is_sure) in touched {
            let property = if is_sure { tg::TOUCHES } else { tg::MAY_TOUCH };
            graph.insert(TripleRef::new(&node, property, named_ref(other)));
        }
    }
    Ok(graph.finish())
}

/// Links the trial's definitions with both versions, whichever version each implements, since a variable may
/// record what only the earlier version has. A superseded definition counts only for the version that it is for.
fn linked<'a>(portfolio: &Portfolio<'a>, step: [usize; 2]) -> Linked<'a> {
    let Portfolio {
        members,
        versions,
        pairs,
        ..
    } = portfolio;
    let mut links = Links::default();
    for pair in pairs.iter().filter(|pair| {
        pair.is_of_trial && versions.series[pair.protocol] == versions.series[step[0]]
    }) {
        let is_for_step = !versions.is_latest(pair.protocol) && step.contains(&pair.protocol);
        if !versions.is_latest(pair.definition) && !is_for_step {
            continue;
        }
        let definition = &members[pair.definition].outline;
        for protocol in step.map(|place| &members[place].outline) {
            visits::add(protocol, definition, &pair.evidence, &mut links);
            records::add(protocol, definition, &pair.evidence, &mut links);
        }
    }
    let mut linked = Linked::default();
    for ((from, _, to), evidence) in links.all {
        if !evidence.is_contradicted {
            linked.entry(to).or_default().push((from, evidence.is_sure));
        }
    }
    linked
}
