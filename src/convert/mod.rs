//! From a document to a graph, driven by the model alone.
//!
//! It takes two passes, because a reference may stand before the object that it means.

mod batch;
mod classify;
mod dictionaries;
mod emit;
mod graphs;
mod index;
mod layout;
mod literal;
mod name;
mod namesakes;
mod provenance;
mod resolve;
pub(crate) mod study;

use std::path::Path;
use std::sync::Arc;

pub(crate) use batch::chunk_size;
use oxigraph::model::NamedNode;

use crate::base::text::counted;
use crate::convert::study::Origin;
use crate::generate::compiled;
use crate::model::Schema;
use crate::rdf::graph::{Graph, GraphBuilder};
use crate::rdf::iri;
use crate::rdf::vocabulary::tg;
use crate::standards::Standard;
use crate::standards::input::{Content, Input};
use crate::standards::recognise::likely_release;
use crate::syntax::{Document, Source};
use crate::{Error, Mappings, Model, Result, Study};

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
    merges_graphs: bool,
}

/// A parsed document or graph. A batch may still change its name, on which its IRIs depend.
struct UnnamedStudy {
    source: Arc<Source>,
    body: Body,
    name: String,
    notes: Vec<String>,
}

enum Body {
    Tree(Document, layout::Layout),
    Graph(graphs::InputGraph),
}

impl Converter {
    /// A converter with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What graph IRIs start with, instead of `https://example.org/study/`.
    pub fn with_base(self, base: impl Into<String>) -> Self {
        Self {
            base: Some(base.into()),
            ..self
        }
    }

    /// The study's name, instead of the one made from its identifier, version and model.
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// Reads the file as one object of this class, or as a list of them.
    pub fn with_class(self, class: impl Into<String>) -> Self {
        Self {
            class: Some(class.into()),
            ..self
        }
    }

    /// Reads files with this model, instead of the built-in one for their standard.
    pub fn with_model(self, model: Model) -> Self {
        Self {
            model: Some(model),
            ..self
        }
    }

    /// Reads the named graphs of an RDF file as their union, and not as a study each. Studies that
    /// trialgraph exported stay apart.
    pub fn with_graphs_merged(self) -> Self {
        Self {
            merges_graphs: true,
            ..self
        }
    }

    /// All that decides what it makes of a file, if that can be put in words.
    pub(crate) fn settings(&self) -> Option<String> {
        (self.name.is_none() && self.model.is_none())
            .then(|| format!("{:?} {:?}", self.base, self.class))
    }

    /// The model that was chosen, if any.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// Converts a file, or standard input for `-`. For RDF with several graphs, see
    /// [`Converter::convert_each`].
    pub fn convert_file(&self, path: impl AsRef<Path>) -> Result<Study> {
        self.convert_one(Input::open(path.as_ref())?)
    }

    /// Converts a file's content. `file` is what provenance and findings call it.
    pub fn convert_bytes(&self, file: &str, bytes: &[u8]) -> Result<Study> {
        self.convert_reader(file, bytes)
    }

    /// Converts what a reader gives. `file` is what provenance and findings call it.
    pub fn convert_reader(&self, file: &str, reader: impl std::io::Read) -> Result<Study> {
        self.convert_one(Input::read(file, reader)?)
    }

    fn convert_one(&self, input: Input) -> Result<Study> {
        let file = input.source.file.clone();
        match <[UnnamedStudy; 1]>::try_from(self.parse(input)?) {
            Ok([only]) => self.finish(only),
            Err(several) => {
                Err(Error::input(format!("holds {} graphs, not one", several.len())).in_file(file))
            }
        }
    }

    /// Converts a stored source again, for its line numbers. RDF has none, and gives `None`.
    pub(crate) fn convert_again(&self, source: Source, graph: &NamedNode) -> Result<Option<Study>> {
        let tree = self
            .parse(source.into())?
            .pop()
            .filter(|parsed| matches!(parsed.body, Body::Tree(..)));
        Ok(tree.map(|parsed| self.build(parsed, graph.clone())))
    }

    fn parse(&self, mut input: Input) -> Result<Vec<UnnamedStudy>> {
        prepare_for(&input.source.text);
        let content = input.parse();
        let (notes, source) = (input.notes(), Arc::new(input.source));
        let parsed = content.and_then(|content| match content {
            Content::Tree(document) => Ok(vec![self.parse_tree(&source, document, notes)?]),
            Content::Graphs(quads) => self.parse_graphs(&source, quads),
        });
        parsed.map_err(|error| error.in_file(&source.file))
    }

    fn parse_tree(
        &self,
        source: &Arc<Source>,
        mut document: Document,
        mut notes: Vec<String>,
    ) -> Result<UnnamedStudy> {
        let layout = layout::arrange(&mut document, self.class.as_deref(), self.model.as_ref())?;
        match &self.model {
            Some(chosen) if Arc::ptr_eq(&chosen.0, &layout.model.0) => {}
            Some(chosen) => notes.push(format!(
                "read as {}, since {} is of another standard",
                layout.model.name(),
                chosen.name()
            )),
            None => notes.extend((Standard::of(&layout.model.0).release_note)(
                &document.root,
                &layout.model,
            )),
        }
        let name = self
            .name
            .clone()
            .unwrap_or_else(|| name::default_name(&document.root, &layout));
        Ok(UnnamedStudy {
            source: source.clone(),
            body: Body::Tree(document, layout),
            name,
            notes,
        })
    }

    fn parse_graphs(
        &self,
        source: &Arc<Source>,
        quads: Vec<oxigraph::model::Quad>,
    ) -> Result<Vec<UnnamedStudy>> {
        let found = graphs::split(quads, source, self.model.as_ref(), self.merges_graphs)?;
        match found.len() {
            0 => return Err(Error::input("holds no triples")),
            several @ 2.. if self.name.is_some() => {
                return Err(Error::usage(format!(
                    "one name cannot serve its {several} graphs"
                )));
            }
            _ => {}
        }
        let mut names = name::Names::default();
        let parsed = |found: graphs::InputGraph| {
            let name = self
                .name
                .clone()
                .unwrap_or_else(|| names.distinct(&found.name));
            UnnamedStudy {
                source: source.clone(),
                name,
                notes: found.notes.clone(),
                body: Body::Graph(found),
            }
        };
        Ok(found.into_iter().map(parsed).collect())
    }

    fn finish(&self, parsed: UnnamedStudy) -> Result<Study> {
        // A graph that has an IRI keeps it, unless it is given a base or another name.
        let own = match &parsed.body {
            Body::Graph(found) if self.base.is_none() && found.name == parsed.name => {
                found.iri.clone()
            }
            _ => None,
        };
        let iri = own.map_or_else(
            || {
                iri::graph(
                    self.base.as_deref().unwrap_or(iri::DEFAULT_BASE),
                    &parsed.name,
                )
            },
            Ok,
        )?;
        Ok(self.build(parsed, iri))
    }

    fn build(
        &self,
        UnnamedStudy {
            source,
            body,
            name,
            mut notes,
        }: UnnamedStudy,
        iri: NamedNode,
    ) -> Study {
        let (model, graph, places) = match body {
            Body::Graph(found) => (found.model.clone(), found.into_graph(&iri), None),
            Body::Tree(document, layout) => {
                let mut builder = GraphBuilder::with_capacity(document.places.len());
                provenance::add(&mut builder, iri.as_str(), &source, &layout);
                emit::Emitter::run(
                    &index::Index::build(
                        &document.root,
                        &layout,
                        iri.as_str(),
                        document.places.len(),
                    ),
                    &mut builder,
                );
                // Freed now, so that the steps below can reuse the memory.
                drop(document.root);
                let schema = &layout.model.0;
                let graph = (Standard::of(schema).derive)(schema, builder.finish());
                (layout.model, graph, Some(document.places))
            }
        };
        let dialect = model.0.dialect;
        if let Some(marker) = graph
            .id(tg::CLASS_STATED)
            .filter(|_| dialect.states_classes)
        {
            let untyped = graph
                .statements()
                .iter()
                .filter(|statement| statement.predicate == marker)
                .count();
            notes.push(format!(
                "{} without {}: the class is taken from the slot",
                counted(untyped, "object"),
                dialect.class_key
            ));
        }
        notes.extend(Standard::of(&model.0).people.note(&graph));
        let (file, sha256, class) = (
            source.file.clone(),
            source.sha256.clone(),
            self.class.clone(),
        );
        Study {
            name,
            iri,
            model,
            graph,
            notes,
            file,
            sha256,
            class,
            implements: None,
            origin: Origin::Converted { source, places },
        }
    }
}

/// Counts the changes to what is derived from a graph. Revision 0 printed `10<sup>9</sup>` as 109,
/// for one.
pub(crate) const REVISION: u32 = 2;
/// Before this revision, some names and forms of a user's LinkML model were read otherwise than
/// LinkML reads them.
const READS_LINKML_SINCE: u32 = 2;

/// Whether a stored graph must be made again from its source: it may have IRIs that its model no
/// longer gives, or values that were misread.
pub(crate) fn is_outdated(graph: &Graph, schema: &Schema, revision: u32) -> bool {
    !schema.is_built_in() && revision < READS_LINKML_SINCE
        || (Standard::of(schema).was_misread)(graph)
}

/// A stored graph as today's converter would give it.
pub(crate) fn upgraded(graph: Graph, schema: &Schema, revision: u32) -> Graph {
    let standard = Standard::of(schema);
    if revision >= REVISION
        || standard
            .derived
            .iter()
            .all(|property| graph.id(*property).is_none())
    {
        return graph;
    }
    (standard.derive)(
        schema,
        graph
            .triples()
            .filter(|triple| !standard.derived.contains(&triple.predicate))
            .collect(),
    )
}

/// Reads the likely model and its mappings on another core, while the first file is parsed.
fn prepare_for(text: &str) {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let release = likely_release(text);
        // Any error comes again, to whoever needs the model.
        let prepare =
            |model: Model| Mappings::prepare(&model).and_then(|_| compiled::prepare(&model.0));
        rayon::spawn(move || _ = release.model().and_then(prepare));
    });
}
