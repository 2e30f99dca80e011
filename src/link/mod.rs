//! The graph `tg:links`: which documents are versions of each other, which definition implements which protocol, and
//! how their parts join.
//!
//! The graph is derived from the studies that are together, and is never stored. Each link is a
//! `tg:Link` with its evidence. Only a sure link also has a direct property, such as `tg:records`,
//! so that a query can trust the direct properties.

mod derivations;
mod evidence;
mod named_graphs;
mod order;
mod pairs;
mod records;
mod revisions;
mod specializations;
mod study_names;
mod versions;
mod visits;

use std::collections::{BTreeMap, BTreeSet};

use evidence::Evidence;
pub use named_graphs::Profile;
pub(crate) use named_graphs::{NamedGraphs, Share, StudyGraph, Version};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, LiteralRef, NamedNodeRef, TermRef, TripleRef};
pub use pairs::Pair;
use pairs::Paired;
use sha2::{Digest, Sha256};
use study_names::StudyNames;
use versions::Versions;
pub(crate) use versions::identifier;

use crate::base::{Diagnostic, at_most};
use crate::enrich::Outline;
use crate::rdf::vocabulary::{OF_CHANGES, OF_VERSIONS};
use crate::rdf::{Graph, GraphBuilder, LINK, named_node, named_ref, prov, skos, tg};
use crate::study::{Reread, Stated, Study};
use crate::syntax::PlaceId;
use crate::terminology::{Specialization, cosmos};

/// The properties of the links themselves.
const OF_LINKS: [NamedNodeRef<'_>; 21] = [
    rdf::TYPE,
    prov::WAS_DERIVED_FROM,
    skos::NOTATION,
    tg::CONTRADICTED,
    tg::DOMAIN,
    tg::EVIDENCE,
    tg::EXPECTS,
    tg::FROM,
    tg::GUIDE_DATASET,
    tg::GUIDE_VARIABLE,
    tg::IMPLEMENTS,
    tg::MAY_DERIVE_FROM,
    tg::OCCURS_AT,
    tg::RECORDS,
    tg::RELATION,
    tg::REQUIRES,
    tg::SPECIALIZATION,
    tg::TO,
    tg::TOPIC_VALUE,
    tg::TOPIC_VARIABLE,
    tg::WEAK,
];

/// The two parts of the graph. Each is worked out only for a query that names one of its properties.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkPart {
    /// What the studies' outlines give.
    Outlines,
    /// What comparing each document with the version before gives.
    Revisions,
}

impl LinkPart {
    pub(crate) const BOTH: [Self; 2] = [Self::Outlines, Self::Revisions];

    pub(crate) fn properties(self) -> Vec<NamedNodeRef<'static>> {
        match self {
            Self::Outlines => [&OF_LINKS[..], &OF_VERSIONS, &[prov::WAS_REVISION_OF]].concat(),
            Self::Revisions => [&OF_CHANGES[..], &[prov::WAS_REVISION_OF]].concat(),
        }
    }
}

/// One study among those that are linked.
#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) outline: Outline,
    pub(crate) stated: Stated,
    pub(crate) reread: Reread,
    /// It is an earlier version, which counts for the places of the others, but gets no triple.
    pub(crate) is_left_out: bool,
}

impl Member {
    pub(crate) fn new(name: &str, outline: Outline, stated: Stated, reread: Reread) -> Self {
        Self {
            name: name.to_owned(),
            outline,
            stated,
            reread,
            is_left_out: false,
        }
    }

    pub(crate) fn of(study: &Study) -> Option<Self> {
        let outline = study.outline()?;
        let reread = study
            .reread
            .clone()
            .unwrap_or_else(|| study.reread_from_memory());
        Some(Self::new(
            &study.name,
            outline,
            study.stated.clone(),
            reread,
        ))
    }

    /// Reads what linking it will need, for a caller that has a core to spare now.
    pub(crate) fn prepare(&self) {
        if self.outline.is_protocol && !self.outline.concepts.is_empty() {
            cosmos::specializations();
        }
    }

    /// With only what pairs and orders studies.
    pub(crate) fn names_only(self) -> Self {
        Self {
            outline: self.outline.names_only(),
            ..self
        }
    }

    pub(crate) fn left_out(self) -> Self {
        Self {
            is_left_out: true,
            ..self.names_only()
        }
    }
}

/// The members with their order and their pairs, on which all other links rest.
struct Portfolio<'a> {
    members: &'a [&'a Member],
    names: Vec<StudyNames<'a>>,
    versions: Versions<'a>,
    pairs: Vec<Paired>,
}

impl<'a> Portfolio<'a> {
    /// The members must be in a fixed order, so that the order of loading changes nothing.
    fn new(members: &'a [&'a Member]) -> Self {
        let names = Vec::from_iter(members.iter().map(|member| StudyNames::of(&member.outline)));
        let mut versions = Versions::of_protocols(members);
        versions.inherit_pairs(&names);
        let pairs = pairs::of(members, &names, &versions);
        versions.add_definitions(&names, &pairs);
        Self {
            members,
            names,
            versions,
            pairs,
        }
    }
}

/// A warning for each thing that the links' `tg:unsettled` says.
pub(crate) fn unsettled_warnings<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<Diagnostic> {
    let warning = |text| {
        Diagnostic::warning("unsettled-order", text)
            .with_remedy("load the later version, and say which study it revises")
    };
    at_most(10, BTreeSet::from_iter(texts))
        .into_iter()
        .map(warning)
        .collect()
}

/// `further` are pairs for this graph alone.
fn links(portfolio: &Portfolio<'_>, further: &[Paired]) -> Graph {
    let Portfolio {
        members,
        names,
        versions,
        pairs,
    } = portfolio;
    let mut links = Links::default();
    versions.add_links(&mut links);
    for pair in pairs.iter().chain(further) {
        let ends = [pair.protocol, pair.definition].map(|place| members[place]);
        if ends.iter().any(|member| member.is_left_out) {
            continue;
        }
        let [protocol, definition] = ends.map(|member| &member.outline);
        links.add(
            &definition.document,
            tg::IMPLEMENTS,
            &protocol.document,
            pair.evidence.clone(),
        );
        visits::add(protocol, definition, &pair.evidence, &mut links);
        records::add(protocol, definition, &pair.evidence, &mut links);
    }
    for member in members.iter().filter(|member| member.outline.is_protocol) {
        specializations::add(&member.outline, &mut links);
    }
    derivations::add(members, names, pairs, versions, &mut links);
    let mut graph = links.into_graph();
    versions.describe(&mut graph);
    // A name in a dataset is all the evidence that there can be, so these links have no `tg:Link`.
    for link in members
        .iter()
        .flat_map(|member| &member.outline.guide_links)
    {
        let (dataset, _) = link.variable.rsplit_once('/').unwrap_or_default();
        let mut say = |from, property, to| {
            graph.insert(TripleRef::new(named_ref(from), property, named_ref(to)))
        };
        say(&link.item, tg::GUIDE_VARIABLE, &link.variable);
        say(&link.group, tg::GUIDE_DATASET, dataset);
    }
    graph.finish()
}

#[derive(Default)]
struct Links<'a> {
    all: BTreeMap<(&'a str, NamedNodeRef<'static>, String), Evidence>,
    specializations: BTreeMap<&'static str, &'static Specialization>,
    /// Each item with a variable that its derivation names among other words.
    mentions: Vec<[&'a str; 2]>,
}

impl<'a> Links<'a> {
    /// The first evidence for a link stands.
    fn add(
        &mut self,
        from: &'a str,
        relation: NamedNodeRef<'static>,
        to: &str,
        evidence: Evidence,
    ) {
        self.all
            .entry((from, relation, to.to_owned()))
            .or_insert(evidence);
    }

    fn into_graph(self) -> GraphBuilder {
        let mut graph = GraphBuilder::with_capacity(6 * self.all.len());
        let (node, text) = (named_ref, LiteralRef::new_simple_literal);
        let yes = Literal::from(true);
        for ((from, relation, to), _) in self.all.iter().filter(|(_, evidence)| evidence.is_sure) {
            graph.insert(TripleRef::new(node(from), *relation, node(to)));
        }
        for [item, source] in &self.mentions {
            graph.insert(TripleRef::new(
                node(item),
                tg::MAY_DERIVE_FROM,
                node(source),
            ));
        }
        let iris: Vec<_> = self
            .specializations
            .values()
            .map(|specialization| specialization.iri())
            .collect();
        for (specialization, iri) in self.specializations.values().zip(&iris) {
            let mut say =
                |property, value| graph.insert(TripleRef::new(node(iri), property, text(value)));
            say(skos::NOTATION, specialization.id);
            say(tg::DOMAIN, specialization.domain);
            if let Some(topic) = specialization.topic() {
                say(tg::TOPIC_VARIABLE, topic.name);
                say(tg::TOPIC_VALUE, topic.values);
            }
            specialization
                .variables()
                .for_each(|variable| say(tg::EXPECTS, variable.name));
            specialization
                .variables()
                .filter(|variable| variable.is_mandatory)
                .for_each(|variable| say(tg::REQUIRES, variable.name));
        }
        for ((from, relation, to), evidence) in &self.all {
            let digest = Sha256::digest(format!("{from} {relation} {to}"));
            let link = named_node(format!("{LINK}{digest:.24x}"));
            let link = graph.term(&link);
            let mut say = |property, value| graph.add(link, property, value, PlaceId::default());
            let ends = [
                (rdf::TYPE, tg::LINK),
                (tg::FROM, node(from)),
                (tg::RELATION, *relation),
                (tg::TO, node(to)),
            ];
            for (property, end) in ends {
                say(property, TermRef::from(end));
            }
            say(tg::EVIDENCE, text(&evidence.words).into());
            if !evidence.is_sure {
                say(tg::WEAK, yes.as_ref().into());
            }
            if evidence.is_contradicted {
                say(tg::CONTRADICTED, yes.as_ref().into());
            }
        }
        graph
    }
}
