//! What the manifest says of one study, or of one mapping set.

use serde::{Deserialize, Serialize};

use super::files::Blob;
use crate::base::Candidate;
use crate::model::releases::NO_MODEL;
use crate::rdf::iri;
use crate::study::Stated;
use crate::validate::{Check, Counts};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredSet {
    pub(super) name: String,
    pub(super) file: Blob,
}

/// A copy of a manifest entry, kept in a separate file.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Record {
    Study(Box<StoredStudy>),
    MappingSet(StoredSet),
}

/// What a store knows of a study without opening it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredStudy {
    /// Its name.
    pub name: String,
    /// The IRI of its graph.
    pub graph: String,
    /// The name of its model.
    pub model: String,
    /// The file that it was loaded from, as that was given.
    pub file: String,
    /// The SHA-256 of that file.
    pub sha256: String,
    /// The number of its triples, mappings aside.
    pub triples: usize,
    /// What validation found the last time that loading checked it.
    pub counts: Counts,
    /// The checks that the counts are from: an empty list if the study was never checked, and
    /// `None` if the store does not say.
    pub checks: Option<Vec<Check>>,
    /// The name of the protocol that a user has paired it with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub implements: Option<String>,
    /// The name of the data definition that a user has paired it with, as its source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The name of the study that a user has said it revises.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revises: Option<String>,
    /// What the sponsor and the registries call the study. Version 0.1 did not record identifiers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) identifiers: Vec<String>,
    /// A checksum of all but the file that decided the entry, if loading may take that on trust.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) settings: Option<String>,
    /// The user gave the name, so a load of the file among others keeps that name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_named: bool,
    /// The revision of the converter that made the graph.
    #[serde(default)]
    pub(super) revision: u32,
    /// The study is RDF that trialgraph did not write, so its graph's IRI says nothing of the store's base.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_from_outside: bool,
    pub(super) class: Option<String>,
    pub(super) graph_file: Blob,
    pub(super) source_file: Blob,
    /// A user's model, with all that it imports.
    pub(super) model_file: Option<Blob>,
}

impl StoredStudy {
    pub(crate) fn candidate(&self) -> Candidate<'_> {
        Candidate::new(&self.name, &self.identifiers)
    }

    pub(super) fn stated(&self) -> Stated {
        Stated {
            implements: self.implements.clone(),
            source: self.source.clone(),
            revises: self.revises.clone(),
        }
    }

    /// What the IRI of the study's graph starts with, unless the study is RDF from outside.
    pub(crate) fn base(&self) -> Option<&str> {
        // Version 0.3 did not record `is_from_outside`, but most outside graphs have no model.
        if self.is_from_outside || self.model == NO_MODEL {
            return None;
        }
        iri::base_of(&self.graph, &self.name)
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = &Blob> {
        [&self.graph_file, &self.source_file]
            .into_iter()
            .chain(&self.model_file)
    }

    /// Whether no check is known to have run on the study, so that its counts of findings say
    /// nothing.
    pub fn is_unchecked(&self) -> bool {
        self.checks.as_ref().is_some_and(Vec::is_empty)
    }

    /// Whether both studies came from the same bytes, read in the same way. The file may have had
    /// another name.
    pub(super) fn has_content_of(&self, other: &Self) -> bool {
        (&self.sha256, &self.graph, &self.model, &self.class)
            == (&other.sha256, &other.graph, &other.model, &other.class)
            && self.model_file == other.model_file
    }
}
