//! The studies that are validated together, for users' shapes that ask about the links among them.

use std::collections::BTreeSet;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNodeRef, TripleRef};
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::link::{self, Member, Pairing};
use crate::rdf::graph::{Graph, Statement, TermId};
use crate::rdf::iri::split_name;
use crate::rdf::vocabulary::{skos, tg};
use crate::study::Study;

/// Whether a shapes graph names a term of `tg:links`: as an IRI, or in a query.
pub(super) fn are_named_in(shapes: &Graph) -> bool {
    let texts = || shapes.terms().map(crate::rdf::graph::term_text);
    let is_named = |term: NamedNodeRef<'_>| {
        let (namespace, name) = split_name(term.as_str());
        let prefixed = format!(":{name}");
        texts().any(|text| text.contains(term.as_str()))
            || texts().any(|text| text.contains(namespace))
                && texts().any(|text| text.contains(&prefixed) && text.contains('{'))
    };
    // Studies have these two properties too.
    let is_common = |term: &NamedNodeRef<'_>| [rdf::TYPE, skos::NOTATION].contains(term);
    let of_links = link::PROPERTIES.into_iter().filter(|term| !is_common(term));
    of_links.chain([tg::LINK]).any(is_named)
}

#[derive(Debug, Default)]
pub(super) struct LinkedStudies {
    /// By graph.
    studies: FxHashMap<String, (Study, Member)>,
    links: std::sync::OnceLock<Result<Graph>>,
}

/// What one study's shapes see beyond the study.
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
        let mut all = FxHashMap::<_, (Study, Member)>::default();
        for study in studies {
            let Some(mut member) = Member::of(&study) else {
                continue;
            };
            if let Some((_, earlier)) = all.remove(study.graph_iri()) {
                member.implements = member.implements.or(earlier.implements);
            }
            all.insert(study.graph_iri().to_owned(), (study, member));
        }
        Self {
            studies: all,
            links: Default::default(),
        }
    }

    /// Gives `work` the surroundings of a study, which need not be one of these.
    pub(super) fn around<T>(
        &self,
        study: &Study,
        work: impl FnOnce(Surroundings<'_>) -> Result<T>,
    ) -> Result<T> {
        let members = || self.studies.values().map(|(_, member)| member);
        let known = self.studies.get(study.graph_iri());
        if known.is_some_and(|(linked_study, _)| linked_study.sha256 == study.sha256) {
            let links = (self.links).get_or_init(|| link::links(members(), Pairing::Named(&[])));
            return work(self.surroundings(study, links.as_ref().map_err(Clone::clone)?));
        }
        let checked = Member::of(study);
        let others = members().filter(|member| member.outline.document != study.graph_iri());
        work(self.surroundings(
            study,
            &link::links(others.chain(&checked), Pairing::Named(&[]))?,
        ))
    }

    fn surroundings<'a>(&'a self, study: &'a Study, links: &'a Graph) -> Surroundings<'a> {
        let graph_iri = study.graph_iri();
        // A node's IRI starts with the IRI of its study. A link belongs to the study that the link
        // starts from.
        let study_of = |node: TermId| {
            let node = links.object(node, tg::FROM).unwrap_or(node);
            let iri = links.text(node);
            let starts = iri
                .match_indices('/')
                .map(|(end, _)| &iri[..end])
                .chain([iri]);
            (starts.rev()).find(|start| *start == graph_iri || self.studies.contains_key(*start))
        };
        let mut linked = BTreeSet::from([graph_iri]);
        for &link in links.subjects() {
            let ends = [Some(link), links.object(link, tg::TO)].map(|end| study_of(end?));
            if ends.contains(&Some(graph_iri)) {
                linked.extend(ends.into_iter().flatten());
            }
        }
        let is_near = |statement: &&Statement| {
            study_of(statement.subject).is_none_or(|study| linked.contains(study))
        };
        let is_own = |statement: &&Statement| {
            let leads_elsewhere =
                || study_of(statement.object).is_some_and(|study| study != graph_iri);
            study_of(statement.subject) == Some(graph_iri) && !leads_elsewhere()
        };
        let (own_links, other_links): (Vec<_>, Vec<_>) =
            links.statements().iter().filter(is_near).partition(is_own);
        let triples = |all: Vec<&Statement>| {
            all.into_iter()
                .filter_map(|statement| links.triple(statement))
                .collect()
        };
        let neighbours = linked.iter().filter(|graph| **graph != graph_iri);
        Surroundings {
            of_study: triples(own_links),
            other_links: triples(other_links),
            neighbours: neighbours
                .filter_map(|graph| Some(&self.studies.get(*graph)?.0))
                .collect(),
        }
    }
}
