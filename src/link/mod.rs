//! The graph `tg:links`: which definition implements which protocol, and how their parts join.
//!
//! It is derived from the studies that are together, and never stored. Each link is a `tg:Link` with
//! its evidence. Only one that is sure also has the direct property, so that this can be trusted.

mod derivations;
mod pairs;
mod records;
mod visits;

use std::collections::BTreeMap;

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, LiteralRef, NamedNode, NamedNodeRef, TripleRef};
pub use pairs::Pair;
use sha2::{Digest, Sha256};

use crate::rdf::graph::{Graph, GraphBuilder};
use crate::rdf::vocabulary::{LINK, prov, skos, tg};
use crate::standards::outline::Outline;
use crate::standards::terminology::cosmos::{Specialization, specializations};
use crate::syntax::PlaceId;
use crate::{Result, Study};

/// A query that names none of these gives the same answer without the links.
pub(crate) const PROPERTIES: [NamedNodeRef<'static>; 17] = [
    rdf::TYPE,
    prov::WAS_DERIVED_FROM,
    skos::NOTATION,
    tg::DOMAIN,
    tg::EVIDENCE,
    tg::EXPECTS,
    tg::FROM,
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
            specializations();
        }
    }

    pub(crate) fn of(study: &Study) -> Option<Self> {
        let outline = Outline::of(&study.graph)?;
        Some(Self {
            name: study.name.clone(),
            outline,
            implements: study.implements.clone(),
        })
    }
}

/// Which definitions go with which protocols.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Pairing<'a> {
    /// Those that share a name, and these.
    Named(&'a [Pair]),
    /// Each with each.
    All,
}

pub(crate) fn links<'a>(
    members: impl IntoIterator<Item = &'a Member>,
    pairing: Pairing<'_>,
) -> Result<Graph> {
    let mut members: Vec<_> = members.into_iter().collect();
    members.sort_by_key(|member| &member.outline.document);
    let mut links = Links::default();
    let pairs = pairs::of(&members, pairing)?;
    for pair in &pairs {
        let [protocol, definition] =
            [pair.protocol, pair.definition].map(|one| &members[one].outline);
        links.add(
            &definition.document,
            tg::IMPLEMENTS,
            &protocol.document,
            pair.evidence,
        );
        visits::add(protocol, definition, pair.evidence.is_sure, &mut links);
        records::add(protocol, definition, pair.evidence.is_sure, &mut links);
    }
    for member in members.iter().filter(|member| member.outline.is_protocol) {
        records::add_specializations(&member.outline, &mut links);
    }
    derivations::add(&members, &pairs, &mut links);
    Ok(links.into_graph())
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Evidence {
    words: &'static str,
    is_sure: bool,
}

impl Evidence {
    const fn sure(words: &'static str) -> Self {
        Self {
            words,
            is_sure: true,
        }
    }

    const fn weak(words: &'static str) -> Self {
        Self {
            words,
            is_sure: false,
        }
    }

    /// A link is no surer than the pairing that it rests on.
    fn given(self, is_paired: bool) -> Self {
        Self {
            is_sure: self.is_sure && is_paired,
            ..self
        }
    }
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

    fn into_graph(self) -> Graph {
        let mut graph = GraphBuilder::with_capacity(6 * self.all.len());
        let (node, text) = (NamedNodeRef::new_unchecked, LiteralRef::new_simple_literal);
        let weak = Literal::from(true);
        for ((from, relation, to), _) in self.all.iter().filter(|(_, evidence)| evidence.is_sure) {
            graph.insert(TripleRef::new(node(from), *relation, node(to)));
        }
        let iris: Vec<_> = self.specializations.values().map(|one| one.iri()).collect();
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
                .for_each(|one| say(tg::EXPECTS, one.name));
            specialization
                .variables()
                .filter(|one| one.is_mandatory)
                .for_each(|one| say(tg::REQUIRES, one.name));
        }
        for ((from, relation, to), evidence) in &self.all {
            let digest = Sha256::digest(format!("{from} {relation} {to}"));
            let link = NamedNode::new_unchecked(format!("{LINK}{digest:.24x}"));
            let link = graph.term(&link);
            let mut say = |property, value| graph.add(link, property, value, PlaceId::default());
            let ends = [
                (rdf::TYPE, tg::LINK),
                (tg::FROM, node(from)),
                (tg::RELATION, *relation),
                (tg::TO, node(to)),
            ];
            for (property, end) in ends {
                say(property, oxigraph::model::TermRef::from(end));
            }
            say(tg::EVIDENCE, text(evidence.words).into());
            if !evidence.is_sure {
                say(tg::WEAK, weak.as_ref().into());
            }
        }
        graph.finish()
    }
}
