//! The graph `tg:links`: which definition implements which protocol, and how their parts join.
//!
//! The graph is derived from the studies that are together, and is never stored. Each link is a
//! `tg:Link` with its evidence. Only a sure link also has a direct property, such as `tg:records`,
//! so that a query can trust the direct properties.

mod derivations;
mod evidence;
mod named_graphs;
mod pairs;
mod records;
mod specializations;
mod study_names;
mod visits;

use std::collections::BTreeMap;

use evidence::Evidence;
pub use named_graphs::Profile;
pub(crate) use named_graphs::{NamedGraphs, Share, StudyGraph};
use oxrdf::vocab::rdf;
use oxrdf::{Literal, LiteralRef, NamedNodeRef, TermRef, TripleRef};
pub use pairs::Pair;
use sha2::{Digest, Sha256};
use study_names::StudyNames;

use crate::base::Result;
use crate::enrich::Outline;
use crate::rdf::{Graph, GraphBuilder, LINK, named_node, named_ref, prov, skos, tg};
use crate::study::Study;
use crate::syntax::PlaceId;
use crate::terminology::{Specialization, cosmos};

/// A query that names none of these properties gives the same answer without the links.
pub(crate) const PROPERTIES: [NamedNodeRef<'_>; 20] = [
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

/// One study among those that are linked.
#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) outline: Outline,
    /// The name of the protocol that the store pairs it with.
    pub(crate) implements: Option<String>,
}

impl Member {
    /// Reads what linking it will need, for a caller that has a core to spare now.
    pub(crate) fn prepare(&self) {
        if self.outline.is_protocol && !self.outline.concepts.is_empty() {
            cosmos::specializations();
        }
    }

    /// With only what pairs the study with others.
    pub(crate) fn for_pairing(self) -> Self {
        let Outline {
            document,
            is_protocol,
            identifiers,
            protocol_names,
            titles,
            ..
        } = self.outline;
        let outline = Outline {
            document,
            is_protocol,
            identifiers,
            protocol_names,
            titles,
            ..Outline::default()
        };
        Self { outline, ..self }
    }

    pub(crate) fn of(study: &Study) -> Option<Self> {
        Some(Self {
            outline: study.outline()?,
            name: study.name.clone(),
            implements: study.implements.clone(),
        })
    }
}

/// Which definitions go with which protocols.
#[derive(Clone, Copy)]
enum Pairing<'a> {
    /// Pairs the studies that share a name, and also makes the pairs that are listed here.
    Named(&'a [Pair]),
    /// Pairs every data definition with every protocol.
    All,
}

fn links<'a>(members: impl IntoIterator<Item = &'a Member>, pairing: Pairing<'_>) -> Result<Graph> {
    let mut members: Vec<_> = members.into_iter().collect();
    members.sort_by_key(|member| &member.outline.document);
    let mut links = Links::default();
    let names: Vec<_> = members
        .iter()
        .map(|member| StudyNames::of(&member.outline))
        .collect();
    let pairs = pairs::of(&members, &names, pairing)?;
    for pair in &pairs {
        let [protocol, definition] =
            [pair.protocol, pair.definition].map(|place| &members[place].outline);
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
    derivations::add(&members, &names, &pairs, &mut links);
    let mut graph = links.into_graph();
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
    Ok(graph.finish())
}

#[derive(Default)]
struct Links<'a> {
    all: BTreeMap<(&'a str, NamedNodeRef<'static>, String), Evidence>,
    specializations: BTreeMap<&'static str, &'static Specialization>,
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
