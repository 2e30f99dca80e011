//! One document as a graph, with what is known of where it came from.

use std::sync::Arc;

use oxigraph::model::NamedNode;
use rustc_hash::FxHashMap;

use crate::graph::Graph;
use crate::read::{Places, Source};
use crate::store::StoredSource;
use crate::{Counts, Error, Model, Report, Result, validate};

/// One document as a named graph.
///
/// ```
/// let study = trialgraph::Converter::new().convert_file("examples/protocol.json")?;
/// assert_eq!(study.graph_iri(), "https://example.org/study/AUR-201-v2-usdm-4");
/// assert!(study.validate()?.conforms());
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug)]
pub struct Study {
    pub(crate) name: String,
    pub(crate) iri: NamedNode,
    pub(crate) model: Model,
    /// The model's own terms only. Mappings are added on the way out.
    pub(crate) graph: Graph,
    pub(crate) notes: Vec<String>,
    pub(crate) origin: Origin,
}

#[derive(Debug)]
pub(crate) enum Origin {
    /// RDF input has no places.
    Converted {
        source: Arc<Source>,
        places: Option<Places>,
        class: Option<String>,
    },
    Stored(Box<StoredSource>),
}

impl Study {
    /// The name that the store and `--study` know it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The IRI of the study's graph, with which the IRIs of its nodes start.
    pub fn graph_iri(&self) -> &str {
        self.iri.as_str()
    }

    /// The name of the model that it was read with, such as `usdm-4`.
    pub fn model_name(&self) -> &str {
        self.model.name()
    }

    /// The file that it came from, as that was given.
    pub fn file(&self) -> &str {
        match &self.origin {
            Origin::Converted { source, .. } => &source.file,
            Origin::Stored(stored) => &stored.entry.file,
        }
    }

    /// What a user should know about how the file was read. These are not faults.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of triples, mappings aside.
    pub fn triple_count(&self) -> usize {
        self.graph.len()
    }

    /// Tells this study from another that has its graph's IRI.
    pub(crate) fn identity(&self) -> Identity {
        let checksum = match &self.origin {
            Origin::Converted { source, .. } => &source.sha256,
            Origin::Stored(stored) => &stored.entry.sha256,
        };
        let content = (checksum.clone(), self.model_name().to_owned(), self.graph.len());
        Identity { graph: self.graph_iri().to_owned(), file: self.file().to_owned(), content }
    }

    /// The study as USDM or ODM2 JSON, rebuilt from its triples alone.
    pub fn to_json(&self) -> Result<String> {
        crate::export::json::rebuild(self)
    }

    /// Runs all three checks. A [`Validator`](crate::Validator) gives the choice.
    pub fn validate(&self) -> Result<Report> {
        crate::Validator::new().validate(self)
    }

    /// How many nodes there are and how many faults of structure, in a fraction of the time that naming them takes.
    pub fn structure_counts(&self) -> Counts {
        validate::tally(&self.model.0, &self.graph)
    }
}

#[derive(Debug)]
pub(crate) struct Identity {
    graph: String,
    file: String,
    content: (String, String, usize),
}

/// The graphs of a dataset or an export. Two studies in one graph would give wrong answers about both.
#[derive(Debug, Default)]
pub(crate) struct DistinctGraphs(FxHashMap<String, Identity>);

impl DistinctGraphs {
    /// Whether the study is new here. It fails for another study with the same graph.
    pub(crate) fn admit(&mut self, study: Identity) -> Result<bool> {
        match self.0.get(&study.graph) {
            None => Ok(self.0.insert(study.graph.clone(), study).is_none()),
            Some(earlier) if earlier.content == study.content => Ok(false),
            Some(earlier) => {
                let message = format!("has the graph <{}>, as {} has, but other content", study.graph, earlier.file);
                Err(Error::usage(message).in_file(study.file).with_hint("give one of the two another name"))
            }
        }
    }

    pub(crate) fn remove(&mut self, graph: &str) {
        self.0.remove(graph);
    }
}
