//! A study as one item of a list of studies.

use serde::{Deserialize, Serialize};

use super::account::Account;
use super::protocol::Design;
use crate::enrich::outline::Outline;
use crate::model::node::Node;
use crate::model::standard::StudyKind;
use crate::study::Study;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Overview {
    /// `None` for a graph that follows neither standard.
    pub(crate) kind: Option<StudyKind>,
    /// A protocol's title, or else the longest name that the study goes by.
    pub(crate) title: String,
    /// The study's sponsor and phase, where the study states them.
    pub(crate) facts: Vec<String>,
    /// With only what pairs it with other studies.
    pub(crate) outline: Option<Outline>,
    /// The study describes nodes whose IRIs do not start with the study's IRI.
    pub(crate) has_foreign_nodes: bool,
}

impl Overview {
    pub(crate) fn of(study: &Study, outline: Option<&Outline>) -> Self {
        let graph = &study.graph;
        let designs = Node::document(&study.model.0, graph).map(|document| {
            Design::each(document, None, &mut Account::default()).unwrap_or_default()
        });
        let design = designs.and_then(|designs| designs.first().copied());
        let official = design.and_then(|design| design.official_title()?.text("text"));
        let names = outline
            .iter()
            .flat_map(|outline| outline.identifiers.iter().chain(&outline.titles));
        let longest = || names.map(String::as_str).max_by_key(|name| name.len());
        let sponsor = design
            .and_then(|design| Some(design.sponsors(&mut Account::default()).first()?.called()));
        let phase =
            design.and_then(|design| design.at("studyPhase/standardCode").first()?.text("decode"));
        let for_pairing = |whole: &Outline| Outline {
            document: whole.document.clone(),
            is_protocol: whole.is_protocol,
            identifiers: whole.identifiers.clone(),
            protocol_names: whole.protocol_names.clone(),
            titles: whole.titles.clone(),
            ..Outline::default()
        };
        Self {
            kind: study.model.release().map(|release| release.standard.kind),
            title: official
                .or_else(|| design?.version.text("titles/text"))
                .or_else(longest)
                .unwrap_or_default()
                .to_owned(),
            facts: sponsor
                .into_iter()
                .chain(phase.map(str::to_owned))
                .collect(),
            outline: outline.map(for_pairing),
            has_foreign_nodes: (graph.subjects().iter())
                .any(|node| !graph.text(*node).starts_with(study.graph_iri())),
        }
    }
}
