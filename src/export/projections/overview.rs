//! A study as one item of a list of studies.

use serde::{Deserialize, Serialize};

use super::account::Account;
use super::protocol::Design;
use crate::enrich::Outline;
use crate::model::{Node, StudyKind};
use crate::study::Study;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Overview {
    /// `None` for a graph that follows neither standard.
    pub(crate) kind: Option<StudyKind>,
    /// A protocol's title, or else the longest name that the study goes by.
    pub(crate) title: String,
    /// The study's sponsor and phase, where the study states them.
    pub(crate) facts: Vec<String>,
    /// What the sponsor and the registries call the study.
    pub(crate) identifiers: Vec<String>,
    /// The study describes nodes whose IRIs do not start with the study's IRI.
    pub(crate) has_foreign_nodes: bool,
}

impl Overview {
    pub(crate) fn of(study: &Study, outline: Option<&Outline>) -> Self {
        let graph = &study.graph;
        let (mut title, mut facts, account) = (None, Vec::new(), &mut Account::default());
        if let Some(document) = Node::document(&study.model.0, graph)
            && let Some(design) = Design::each(document, None, account)
                .unwrap_or_default()
                .first()
        {
            let official = design.official_title().and_then(|title| title.text("text"));
            title = official.or(design.version.text("titles/text"));
            facts.extend(
                design
                    .sponsors(account)
                    .first()
                    .map(|sponsor| sponsor.called()),
            );
            if let Some(phase) = design.at("studyPhase/standardCode").first() {
                facts.extend(phase.text("decode").map(str::to_owned));
            }
        }
        if title.is_none()
            && let Some(outline) = outline
        {
            let names = outline.identifiers.iter().chain(&outline.titles);
            title = names.map(String::as_str).max_by_key(|name| name.len());
        }

        Self {
            kind: study.model.kind(),
            title: title.unwrap_or_default().to_owned(),
            facts,
            identifiers: outline
                .map(|outline| outline.identifiers.clone())
                .unwrap_or_default(),
            has_foreign_nodes: (graph.subjects().iter())
                .any(|node| !graph.text(*node).starts_with(study.graph_iri())),
        }
    }
}
