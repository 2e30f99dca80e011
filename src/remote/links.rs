//! Which of a server's links a push may write. The graph `tg:links` is one graph for every store that pushes there.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::vocab::rdf;
use oxrdf::{NamedNodeRef, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Diagnostic, distinct};
use crate::link::unsettled_warnings;
use crate::rdf::vocabulary::{OF_CHANGES, OF_VERSIONS};
use crate::rdf::{graph_of, prov, stated_links, term_text, terms_of, tg};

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

/// Each triple with the nodes of studies that it is about. A fact about a specialization or a trial is about no such node.
fn with_ends<'a>(
    triples: impl Iterator<Item = &'a Triple> + Clone,
) -> Vec<(&'a Triple, Vec<&'a str>)> {
    let links = stated_links(triples.clone().map(Triple::as_ref));
    let ends = |triple: &'a Triple| {
        let property = triple.predicate.as_ref();
        if OF_VERSIONS.contains(&property) || OF_CHANGES.contains(&property) {
            return vec![term_text(&triple.subject)];
        }
        let [from, relation, to] = match links.get(term_text(&triple.subject)) {
            Some(link) => *link,
            None if triple.object.is_literal() || property == rdf::TYPE => return Vec::new(),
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

/// The documents of each trial.
fn trials<'a>(links: impl Iterator<Item = &'a Triple>) -> BTreeMap<&'a str, Vec<&'a str>> {
    let mut trials = BTreeMap::<_, Vec<_>>::new();
    for triple in links.filter(|triple| triple.predicate == tg::STUDY) {
        trials
            .entry(term_text(&triple.object))
            .or_default()
            .push(term_text(&triple.subject));
    }
    trials
}

fn subjects_with<'a>(links: &'a [Triple], property: NamedNodeRef<'_>) -> FxHashSet<&'a str> {
    let found = links.iter().filter(|triple| triple.predicate == property);
    found.map(|triple| term_text(&triple.subject)).collect()
}

impl Known {
    fn has(&self, node: &str) -> bool {
        graph_of(node, |graph| {
            self.pushed.contains(graph) || self.on_server.contains(graph)
        })
        .is_some()
    }

    /// The graphs of those other studies that a link joins to a known graph, or that are about its trial.
    pub(super) fn neighbours<'a>(
        &self,
        links: impl Iterator<Item = &'a Triple> + Clone,
        is_other: impl Fn(&str) -> bool,
    ) -> BTreeSet<String> {
        let mut groups = Vec::from_iter(with_ends(links.clone()).into_iter().map(|(_, ends)| ends));
        groups.extend(trials(links).into_values());
        let mut found = BTreeSet::new();
        for ends in groups
            .iter()
            .filter(|ends| ends.iter().any(|end| self.has(end)))
        {
            found.extend(
                ends.iter()
                    .filter_map(|end| graph_of(end, &is_other))
                    .map(str::to_owned),
            );
        }
        found
    }

    /// A new version changes the links of its trial's other documents, so those count as pushed.
    pub(super) fn refresh_versions(&mut self, ours: &[Triple]) {
        let revisions = stated_links(ours.iter().map(Triple::as_ref)).into_values();
        let revisions = revisions.filter(|[_, relation, _]| prov::WAS_REVISION_OF == *relation);
        let versions =
            FxHashSet::from_iter(revisions.flat_map(|[later, _, earlier]| [later, earlier]));
        let latest = subjects_with(ours, tg::LATEST);
        for documents in trials(ours.iter()).into_values() {
            let has_versions = documents
                .iter()
                .any(|document| versions.contains(document) || !latest.contains(document));
            if has_versions
                && documents
                    .iter()
                    .any(|document| self.pushed.contains(*document))
            {
                let on_server = documents
                    .into_iter()
                    .filter(|document| self.on_server.contains(*document));
                self.pushed.extend(on_server.map(str::to_owned));
            }
        }
    }

    /// Where the order of the pushed studies' versions is not known, to the store or on the server.
    pub(super) fn warnings(&self, merged: &[Triple]) -> Vec<Diagnostic> {
        let unsettled = merged.iter().filter(|triple| {
            triple.predicate == tg::UNSETTLED && self.has(term_text(&triple.subject))
        });
        let mut warnings = unsettled_warnings(unsettled.map(|triple| term_text(&triple.object)));
        let series = merged
            .iter()
            .filter(|triple| triple.predicate == tg::SERIES);
        let series =
            FxHashMap::from_iter(series.map(|triple| (term_text(&triple.subject), &triple.object)));
        for documents in trials(merged.iter()).into_values() {
            let (ours, others): (Vec<_>, Vec<_>) = documents
                .into_iter()
                .partition(|document| self.has(document));
            for other in others {
                if let Some(own) = ours
                    .iter()
                    .find(|own| series.get(**own) == series.get(other))
                {
                    let message = format!(
                        "<{other}> on the server may be a version of <{own}>, but the store lacks it, so tg:latest and the links there may be wrong"
                    );
                    warnings.push(
                        Diagnostic::warning("version-on-server", message).with_remedy(
                            "load that version too, or delete its graph and tg:links on the server; then push again",
                        ),
                    );
                }
            }
        }
        warnings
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
        // Another store may have pushed the next version.
        let revisions = all().filter(|(triple, _)| triple.predicate == prov::WAS_REVISION_OF);
        let superseded =
            FxHashSet::from_iter(revisions.map(|(triple, _)| term_text(&triple.object)));
        let is_in_use = |(triple, ends): &&(&Triple, Vec<&str>)| {
            let subject = term_text(&triple.subject);
            (!ends.is_empty() || targets.contains(subject))
                && !(triple.predicate == tg::LATEST && superseded.contains(subject))
        };
        distinct(
            all()
                .filter(is_in_use)
                .map(|(triple, _)| Triple::clone(triple)),
        )
    }
}
