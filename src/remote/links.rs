//! Which of a server's links a push may write. The graph `tg:links` is one graph for every store that pushes there.

use oxrdf::{NamedNodeRef, Triple};
use rustc_hash::FxHashSet;

use crate::base::distinct;
use crate::rdf::{graph_of, stated_links, term_text, terms_of, tg};
use crate::store::StoredStudy;

/// These relations lead from a study to a standard, and not to another study.
const TO_STANDARDS: [NamedNodeRef<'static>; 3] =
    [tg::SPECIALIZATION, tg::GUIDE_VARIABLE, tg::GUIDE_DATASET];

/// The graphs that a push knows about.
#[derive(Default)]
pub(super) struct Known {
    pub(super) pushed: FxHashSet<String>,
    /// Those of the pushed graphs that took the place of other content.
    pub(super) replaced: FxHashSet<String>,
    /// The store's other studies that the server has just as the store has them.
    pub(super) on_server: FxHashSet<String>,
}

/// Whether a triple names a node in one of these graphs, as a mapping of a study's own item does.
pub(super) fn mentions(triple: &Triple, graphs: &FxHashSet<&str>) -> bool {
    [term_text(&triple.subject), term_text(&triple.object)]
        .into_iter()
        .any(|node| graph_of(node, |graph| graphs.contains(graph)).is_some())
}

/// Each triple with the nodes of studies that it is about. A fact about a specialization is about no such node.
fn with_ends<'a>(
    triples: impl Iterator<Item = &'a Triple> + Clone,
) -> Vec<(&'a Triple, Vec<&'a str>)> {
    let links = stated_links(triples.clone().map(Triple::as_ref));
    let ends = |triple: &'a Triple| {
        let [from, relation, to] = match links.get(term_text(&triple.subject)) {
            Some(link) => *link,
            None if triple.object.is_literal() => return Vec::new(),
            None => terms_of(triple.as_ref()).map(term_text),
        };
        if TO_STANDARDS.iter().any(|known| known.as_str() == relation) {
            vec![from]
        } else {
            vec![from, to]
        }
    };
    triples.map(|triple| (triple, ends(triple))).collect()
}

impl Known {
    fn has(&self, node: &str) -> bool {
        graph_of(node, |graph| {
            self.pushed.contains(graph) || self.on_server.contains(graph)
        })
        .is_some()
    }

    /// The graphs of those other studies that a link joins to a known graph.
    pub(super) fn neighbours<'a>(
        &self,
        links: impl Iterator<Item = &'a Triple> + Clone,
        others: &[StoredStudy],
    ) -> FxHashSet<String> {
        let others = FxHashSet::from_iter(others.iter().map(|study| study.graph.as_str()));
        let mut found = FxHashSet::default();
        for (_, ends) in with_ends(links) {
            if ends.iter().any(|end| self.has(end)) {
                let graphs = ends
                    .iter()
                    .filter_map(|end| graph_of(end, |graph| others.contains(graph)));
                found.extend(graphs.map(str::to_owned));
            }
        }
        found
    }

    /// The server's links, with our links from the pushed studies in place of the server's. A link that leads
    /// from another study is that study's, so a push may add such a link, but neither change nor delete it.
    pub(super) fn merged(&self, ours: &[Triple], theirs: &[Triple]) -> Vec<Triple> {
        let touches = |ends: &[&str], graphs: &FxHashSet<String>| {
            ends.iter()
                .any(|end| graph_of(end, |graph| graphs.contains(graph)).is_some())
        };
        let are_known = |ends: &[&str]| ends.iter().all(|end| self.has(end));
        let is_from_pushed = |ends: &[&str]| touches(&ends[..ends.len().min(1)], &self.pushed);
        let (mut ours, mut theirs) = (with_ends(ours.iter()), with_ends(theirs.iter()));
        // A link to content that is gone would be a false statement about the new content.
        theirs.retain(|(_, ends)| {
            !(is_from_pushed(ends) && are_known(ends) || touches(ends, &self.replaced))
        });
        let staying = theirs
            .iter()
            .filter(|(triple, _)| triple.predicate == tg::FROM);
        let staying = FxHashSet::from_iter(staying.map(|(triple, _)| &triple.subject));
        ours.retain(|(triple, ends)| {
            ends.is_empty()
                || touches(ends, &self.pushed)
                    && are_known(ends)
                    && !staying.contains(&triple.subject)
        });
        let all = || ours.iter().chain(&theirs);
        let targets = FxHashSet::from_iter(all().map(|(triple, _)| term_text(&triple.object)));
        let is_in_use = |(triple, ends): &&(&Triple, Vec<&str>)| {
            !ends.is_empty() || targets.contains(term_text(&triple.subject))
        };
        distinct(
            all()
                .filter(is_in_use)
                .map(|(triple, _)| Triple::clone(triple)),
        )
    }
}
