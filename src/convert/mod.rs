//! From a document to a graph, driven by the model alone.
//!
//! It takes two passes, because a reference may stand before the object that it means.

mod batch;
mod classify;
mod concept;
mod emit;
mod index;
mod layout;
mod literal;
mod name;
mod provenance;
mod resolve;

use std::path::Path;

pub(crate) use batch::chunk_size;
use oxigraph::model::NamedNode;

use crate::graph::GraphBuilder;
use crate::read::{self, Document, Source};
use crate::study::Origin;
use crate::text::counted;
use crate::vocabulary::tg;
use crate::{Model, Result, Study, iri};

/// Turns files into [`Study`] graphs. The kind of a file is told from its content.
///
/// ```
/// let visit = br#"{"OID": "NO.1", "timing": {"OID": "T.1", "type": "Fixed", "value": "P0D"}}"#;
/// let study = trialgraph::Converter::new()
///     .with_base("https://acme.example/")
///     .with_name("visit")
///     .with_class("NominalOccurrence")
///     .convert_bytes("visit.json", visit)?;
/// assert_eq!(study.graph_iri(), "https://acme.example/visit");
/// assert_eq!(study.structure_counts().nodes, 2);
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Converter {
    base: Option<String>,
    name: Option<String>,
    class: Option<String>,
    model: Option<Model>,
}

/// A file that is read and understood, and waits for its name.
struct Parsed {
    source: Source,
    document: Document,
    layout: layout::Layout,
    name: String,
    notes: Vec<String>,
}

impl Converter {
    /// A converter with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What graph IRIs start with, instead of `https://example.org/study/`.
    pub fn with_base(self, base: impl Into<String>) -> Self {
        Self { base: Some(base.into()), ..self }
    }

    /// The study's name, instead of the one made from its identifier, version and model.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Reads the file as one object of this class, or as a list of them.
    pub fn with_class(self, class: impl Into<String>) -> Self {
        Self { class: Some(class.into()), ..self }
    }

    /// Reads files with this model, instead of the built-in one for their standard.
    pub fn with_model(self, model: Model) -> Self {
        Self { model: Some(model), ..self }
    }

    /// The model that was chosen, if any.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// Converts a file, or standard input for `-`.
    pub fn convert_file(&self, path: impl AsRef<Path>) -> Result<Study> {
        self.finish(self.parse(Source::open(path.as_ref())?)?)
    }

    /// Converts a file's content. `file` is what provenance and findings call it.
    pub fn convert_bytes(&self, file: &str, bytes: &[u8]) -> Result<Study> {
        self.finish(self.parse(Source::read(file, bytes)?)?)
    }

    /// Converts a stored source as it was converted when it was loaded.
    pub(crate) fn convert_again(&self, source: Source, graph: &NamedNode) -> Result<Study> {
        Ok(self.build(self.parse(source)?, graph.clone()))
    }

    fn parse(&self, source: Source) -> Result<Parsed> {
        let mut document = read::parse(&source.text).map_err(|error| error.in_file(&source.file))?;
        let layout = layout::arrange(&mut document, self.class.as_deref(), self.model.as_ref())
            .map_err(|error| error.in_file(&source.file))?;
        let name = self.name.clone().unwrap_or_else(|| name::default_name(&document.root, &layout));
        let passed_over = self.model.iter().filter(|chosen| !std::sync::Arc::ptr_eq(&chosen.0, &layout.model.0));
        let notes = passed_over
            .map(|chosen| format!("read as {}, since {} is of another standard", layout.model.name(), chosen.name()))
            .collect();
        Ok(Parsed { source, document, layout, name, notes })
    }

    fn graph_iri(&self, name: &str) -> Result<NamedNode> {
        iri::graph(self.base.as_deref().unwrap_or(iri::DEFAULT_BASE), name)
    }

    fn finish(&self, parsed: Parsed) -> Result<Study> {
        let iri = self.graph_iri(&parsed.name)?;
        Ok(self.build(parsed, iri))
    }

    fn build(&self, parsed: Parsed, iri: NamedNode) -> Study {
        let Parsed { source, document, layout, name, mut notes } = parsed;
        let mut builder = GraphBuilder::default();
        provenance::add(&mut builder, iri.as_str(), &source, &layout);
        emit::Emitter::run(&index::Index::build(&document.root, &layout, iri.as_str()), &mut builder);
        let graph = builder.finish();

        let dialect = layout.model.0.dialect;
        if let Some(marker) = graph.id(tg::CLASS_STATED).filter(|_| dialect.strict) {
            let untyped = graph.statements().iter().filter(|statement| statement.predicate == marker).count();
            notes.push(format!(
                "{} without {}: the class is taken from the slot",
                counted(untyped, "object"),
                dialect.class_key
            ));
        }
        let origin = Origin::Converted { source, places: document.places, class: self.class.clone() };
        Study { name, iri, model: layout.model, graph, notes, origin }
    }
}
