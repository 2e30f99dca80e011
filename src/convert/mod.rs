//! From a document to a graph, driven by the model alone.
//!
//! It takes two passes, because a reference may stand before the object that it means.

mod batch;
mod classify;
mod concept;
mod derive;
mod emit;
mod graphs;
mod index;
mod layout;
mod literal;
mod name;
mod namesakes;
mod provenance;
mod resolve;
mod usdm_release;

use std::path::Path;
use std::sync::Arc;

pub(crate) use batch::chunk_size;
pub(crate) use derive::{REVISION, upgraded};
use oxigraph::model::NamedNode;

use crate::graph::GraphBuilder;
use crate::read::{self, Content, Document, Source};
use crate::study::Origin;
use crate::text::counted;
use crate::vocabulary::tg;
use crate::{Error, Mappings, Model, Result, Study, iri};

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

/// A document or graph that is read and understood, and waits for its name.
struct Parsed {
    source: Arc<Source>,
    body: Body,
    name: String,
    notes: Vec<String>,
}

enum Body {
    Tree(Document, layout::Layout),
    Graph(graphs::Found),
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

    /// Converts a file, or standard input for `-`. For RDF with several graphs, see [`Converter::convert_each`].
    pub fn convert_file(&self, path: impl AsRef<Path>) -> Result<Study> {
        self.convert_one(Source::open(path.as_ref())?)
    }

    /// Converts a file's content. `file` is what provenance and findings call it.
    pub fn convert_bytes(&self, file: &str, bytes: &[u8]) -> Result<Study> {
        self.convert_one(Source::read(file, bytes)?)
    }

    fn convert_one(&self, source: Source) -> Result<Study> {
        let file = source.file.clone();
        match <[Parsed; 1]>::try_from(self.parse(source)?) {
            Ok([only]) => self.finish(only),
            Err(several) => Err(Error::input(format!("holds {} graphs, not one", several.len())).in_file(file)),
        }
    }

    /// Converts a stored source as it was converted when it was loaded. RDF would give nothing new.
    pub(crate) fn convert_again(&self, source: Source, graph: &NamedNode) -> Result<Option<Study>> {
        let tree = self.parse(source)?.pop().filter(|parsed| matches!(parsed.body, Body::Tree(..)));
        Ok(tree.map(|parsed| self.build(parsed, graph.clone())))
    }

    fn parse(&self, mut source: Source) -> Result<Vec<Parsed>> {
        prepare_for(&source.text);
        let mut remarks = Vec::new();
        let content = read::content(&mut source, &mut remarks);
        let notes = source.omitted.note().into_iter().chain(source.notes.clone()).chain(remarks).collect();
        let source = Arc::new(source);
        let parsed = content.and_then(|content| match content {
            Content::Tree(document) => Ok(vec![self.parse_tree(&source, document, notes)?]),
            Content::Graphs(quads) => self.parse_graphs(&source, quads),
        });
        parsed.map_err(|error| error.in_file(&source.file))
    }

    fn parse_tree(&self, source: &Arc<Source>, mut document: Document, mut notes: Vec<String>) -> Result<Parsed> {
        let layout = layout::arrange(&mut document, self.class.as_deref(), self.model.as_ref())?;
        match &self.model {
            Some(chosen) if Arc::ptr_eq(&chosen.0, &layout.model.0) => {}
            Some(chosen) => {
                notes.push(format!("read as {}, since {} is of another standard", layout.model.name(), chosen.name()))
            }
            None => notes.extend(usdm_release::note(&document.root, &layout.model)),
        }
        let name = self.name.clone().unwrap_or_else(|| name::default_name(&document.root, &layout));
        Ok(Parsed { source: source.clone(), body: Body::Tree(document, layout), name, notes })
    }

    fn parse_graphs(&self, source: &Arc<Source>, quads: Vec<oxigraph::model::Quad>) -> Result<Vec<Parsed>> {
        let found = graphs::split(quads, source, self.model.as_ref())?;
        match found.len() {
            0 => return Err(Error::input("holds no triples")),
            several @ 2.. if self.name.is_some() => {
                return Err(Error::usage(format!("one name cannot serve its {several} graphs")));
            }
            _ => {}
        }
        let mut names = name::Names::default();
        let parsed = |found: graphs::Found| {
            let name = self.name.clone().unwrap_or_else(|| names.distinct(&found.name));
            Parsed { source: source.clone(), name, notes: found.notes.clone(), body: Body::Graph(found) }
        };
        Ok(found.into_iter().map(parsed).collect())
    }

    fn finish(&self, parsed: Parsed) -> Result<Study> {
        // A graph that has an IRI keeps it, unless it is given a base or another name.
        let own = match &parsed.body {
            Body::Graph(found) if self.base.is_none() && found.name == parsed.name => found.iri.clone(),
            _ => None,
        };
        let iri =
            own.map_or_else(|| iri::graph(self.base.as_deref().unwrap_or(iri::DEFAULT_BASE), &parsed.name), Ok)?;
        Ok(self.build(parsed, iri))
    }

    fn build(&self, Parsed { source, body, name, mut notes }: Parsed, iri: NamedNode) -> Study {
        let (model, graph, places) = match body {
            Body::Graph(found) => (found.model.clone(), found.into_graph(&iri), None),
            Body::Tree(document, layout) => {
                let mut builder = GraphBuilder::with_capacity(document.places.len());
                provenance::add(&mut builder, iri.as_str(), &source, &layout);
                emit::Emitter::run(
                    &index::Index::build(&document.root, &layout, iri.as_str(), document.places.len()),
                    &mut builder,
                );
                // What follows can use its memory.
                drop(document.root);
                let schema = &layout.model.0;
                let graph =
                    if schema.dialect.strict { derive::add(schema, builder.finish()) } else { builder.finish() };
                (layout.model, graph, Some(document.places))
            }
        };
        let dialect = model.0.dialect;
        if let Some(marker) = graph.id(tg::CLASS_STATED).filter(|_| dialect.strict) {
            let untyped = graph.statements().iter().filter(|statement| statement.predicate == marker).count();
            notes.push(format!(
                "{} without {}: the class is taken from the slot",
                counted(untyped, "object"),
                dialect.class_key
            ));
        }
        Study {
            name,
            iri,
            model,
            graph,
            notes,
            origin: Origin::Converted { source, places, class: self.class.clone() },
        }
    }
}

/// Reads the likely model and its mappings on another core, while the first file is parsed.
fn prepare_for(text: &str) {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let start = &text.as_bytes()[..text.len().min(1 << 14)];
        let is_usdm =
            [&b"instanceType"[..], b"usdmVersion"].iter().any(|mark| memchr::memmem::find(start, mark).is_some());
        // Any error comes again, to whoever needs the model.
        rayon::spawn(move || {
            let _ =
                Model::built_in(if is_usdm { "usdm-4" } else { "odm2" }).and_then(|model| Mappings::prepare(&model));
        });
    });
}
