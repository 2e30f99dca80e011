//! The studies that are validated together, for users' shapes that ask about the links among them, or about the
//! user's own triples.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedNodeRef, TermRef, Triple, TripleRef};
use rustc_hash::FxHashMap;

use crate::base::Result;
use crate::link::{LinkPart, Member, NamedGraphs};
use crate::rdf::{Graph, TermId, graph_of, skos, split_name, term_text, tg};
use crate::study::Study;

/// Whether a shapes graph names a term of `tg:links`: as an IRI, or in a query.
pub(super) fn are_named_in(shapes: &Graph) -> bool {
    let texts = || shapes.terms().map(term_text);
    let is_named = |term: NamedNodeRef<'_>| {
        let (namespace, name) = split_name(term.as_str());
        let prefixed = format!(":{name}");
        texts().any(|text| text.contains(term.as_str()))
            || texts().any(|text| text.contains(namespace))
                && texts().any(|text| text.contains(&prefixed) && text.contains('{'))
    };
    // Studies have these two properties too.
    let is_common = |term: &NamedNodeRef<'_>| [rdf::TYPE, skos::NOTATION].contains(term);
    let of_links = LinkPart::BOTH
        .into_iter()
        .flat_map(LinkPart::properties)
        .filter(|term| !is_common(term));
    of_links.chain([tg::LINK, tg::STUDY_CLASS]).any(is_named)
}

#[derive(Debug, Default)]
pub(super) struct LinkedStudies {
    /// By graph.
    studies: FxHashMap<String, (Study, Member)>,
    links: OnceLock<Result<Arc<Graph>>>,
    /// The triples of each graph that trialgraph did not write, with that graph's IRI. They stand under the
    /// study that they are about, or else under no study.
    own_triples: FxHashMap<Option<String>, Vec<(NamedNode, Triple)>>,
}

/// What one study's shapes see beyond the study.
#[derive(Default)]
pub(super) struct Surroundings<'a> {
    /// The triples that make a node a part of this study: its links, and what they lead to outside
    /// any study.
    pub(super) of_study: Vec<TripleRef<'a>>,
    pub(super) other_links: Vec<TripleRef<'a>>,
    /// The studies that it has a link with.
    pub(super) neighbours: Vec<&'a Study>,
}

impl LinkedStudies {
    /// A later study takes the place of an earlier study with the same graph.
    pub(super) fn new(studies: impl IntoIterator<Item = Study>) -> Self {
        let (mut all, mut outside) = (
            FxHashMap::<_, (Study, Member)>::default(),
            FxHashMap::default(),
        );
        for study in studies {
            if !study.is_ours() {
                outside.insert(study.iri.clone(), study.graph);
                continue;
            }
            let Some(mut member) = Member::of(&study) else {
                continue;
            };
            if let Some((_, earlier)) = all.remove(study.graph_iri()) {
                member.stated = earlier.stated;
            }
            all.insert(study.graph_iri().to_owned(), (study, member));
        }
        let mut own_triples = FxHashMap::<_, Vec<_>>::default();
        // Without a study, each RDF file is checked alone.
        if all.is_empty() {
            outside.clear();
        }
        for (iri, graph) in &outside {
            for triple in graph.triples() {
                let study = graph_of(term_text(triple.subject), |start| all.contains_key(start));
                own_triples
                    .entry(study.map(str::to_owned))
                    .or_default()
                    .push((iri.clone(), triple.into()));
            }
        }
        Self {
            studies: all,
            links: Default::default(),
            own_triples,
        }
    }

    pub(super) fn has_own_triples(&self) -> bool {
        !self.own_triples.is_empty()
    }

    /// The study that has a node.
    pub(super) fn home_of(&self, node: TermRef<'_>) -> Option<&Study> {
        let TermRef::NamedNode(node) = node else {
            return None;
        };
        let graph = graph_of(node.as_str(), |start| self.studies.contains_key(start))?;
        self.studies.get(graph).map(|(study, _)| study)
    }

    /// The user's triples about a study, or about no study, apart from those of the graph that is checked.
    pub(super) fn own_triples(&self, about: Option<&Study>, checked: &Study) -> Vec<TripleRef<'_>> {
        let found = self
            .own_triples
            .get(&about.map(|study| study.graph_iri().to_owned()));
        let others = found
            .into_iter()
            .flatten()
            .filter(|(graph, _)| *graph != checked.iri);
        others.map(|(_, triple)| triple.as_ref()).collect()
    }

    /// The links among these studies and the study that is checked, which need not be one of these.
    pub(super) fn links(&self, study: &Study) -> Result<Arc<Graph>> {
        let links_with = |checked| {
            let graphs = NamedGraphs::default();
            for (_, member) in self.studies.values() {
                graphs.link(Some(member.clone()));
            }
            graphs.link(checked);
            graphs.all_links().map(Arc::new)
        };
        let known = self.studies.get(study.graph_iri());
        if known.is_some_and(|(known, _)| known.sha256 == study.sha256) {
            return self.links.get_or_init(|| links_with(None)).clone();
        }
        links_with(Member::of(study))
    }

    pub(super) fn surroundings<'a>(
        &'a self,
        study: &'a Study,
        links: &'a Graph,
    ) -> Surroundings<'a> {
        let graph_iri = study.graph_iri();
        // A node's IRI starts with the IRI of its study. A link belongs to the study that the link
        // starts from.
        let study_of = |node: TermId| {
            let node = links.object(node, tg::FROM).unwrap_or(node);
            graph_of(links.text(node), |start| {
                start == graph_iri || self.studies.contains_key(start)
            })
        };
        let mut linked = BTreeSet::from([graph_iri]);
        for &link in links.subjects() {
            let ends = [Some(link), links.object(link, tg::TO)].map(|end| study_of(end?));
            if ends.contains(&Some(graph_iri)) {
                linked.extend(ends.into_iter().flatten());
            }
        }
        let mut around = Surroundings::default();
        for statement in links.statements() {
            let owner = study_of(statement.subject);
            if owner == Some(graph_iri)
                && study_of(statement.object).is_none_or(|study| study == graph_iri)
            {
                around.of_study.extend(links.triple(statement));
            } else if owner.is_none_or(|study| linked.contains(study)) {
                around.other_links.extend(links.triple(statement));
            }
        }
        linked.remove(graph_iri);
        around.neighbours.extend(
            linked
                .into_iter()
                .filter_map(|graph| Some(&self.studies.get(graph)?.0)),
        );
        around
    }
}
