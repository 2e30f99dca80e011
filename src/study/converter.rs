//! The steps from a file to a [`Study`].

use std::path::Path;
use std::sync::Arc;

use oxigraph::model::{LiteralRef, NamedNode};

use super::{Origin, Private, Study, bases, graphs};
use crate::base::diagnostic::{Diagnostic, messages};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::convert::xml_layout::with_layout;
use crate::convert::{self, layout, name};
use crate::enrich;
use crate::generate::compiled;
use crate::mappings::Mappings;
use crate::model::odm::terms;
use crate::model::standard::{Standard, StudyKind};
use crate::model::{Model, Schema};
use crate::rdf::graph::Graph;
use crate::rdf::iri;
use crate::rdf::vocabulary::tg;
use crate::read::recognise::likely_release;
use crate::read::{Content, Input};
use crate::syntax::{Document, Source};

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
    /// What decides a study's base where `base` does not.
    pub(crate) stored_bases: Arc<bases::Bases>,
    pub(super) name: Option<String>,
    class: Option<String>,
    model: Option<Model>,
    merges_graphs: bool,
    keeps_private: bool,

    skips_layout: bool,
}

/// A parsed document or graph. A batch may still change its name, on which its IRIs depend.
pub(super) struct UnnamedStudy {
    pub(super) source: Arc<Source>,
    body: Body,
    pub(super) name: String,
    pub(super) notes: Vec<Diagnostic>,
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

    /// The study's name, instead of the name made from the study's identifier, version and model.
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

    /// Reads files with this model, instead of the built-in model of their standard.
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

    /// Keeps staff's contact details, Developer Notes and hidden columns in all that is made of a study.
    /// Without this, only a store and the way back to the study's own format keep those values.
    pub fn with_private(self) -> Self {
        Self {
            keeps_private: true,
            ..self
        }
    }

    /// Saves the time to record the layout of XML, for a job that neither stores nor exports the study.
    pub(crate) fn without_layout(self) -> Self {
        Self {
            skips_layout: true,
            ..self
        }
    }

    /// Everything that decides what the converter makes of a file, unless a name or a model does.
    pub(crate) fn settings(&self) -> Option<String> {
        // Without `..`, so that a new field cannot be forgotten.
        let Self {
            base,
            // A stored study keeps its base, so these bases change nothing for a file that was loaded.
            stored_bases: _,
            name,
            class,
            model,
            merges_graphs,
            // A store gets the whole study either way.
            keeps_private: _,
            // No study is stored without its layout.
            skips_layout: _,
        } = self;
        (name.is_none() && model.is_none()).then(|| format!("{base:?} {class:?} {merges_graphs}"))
    }

    /// The model that was chosen, if any.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// Converts a file, or standard input for `-`. For RDF with several graphs, see
    /// [`Converter::convert_each`].
    ///
    /// # Errors
    /// If the file cannot be read, is malformed, is of no known kind, passes a limit, or holds
    /// several graphs.
    pub fn convert_file(&self, path: impl AsRef<Path>) -> Result<Study> {
        self.convert_one(Input::open(path.as_ref())?)
    }

    /// Converts a file's content. `file` is what provenance and findings call it.
    ///
    /// # Errors
    /// As [`Converter::convert_file`].
    pub fn convert_bytes(&self, file: &str, bytes: &[u8]) -> Result<Study> {
        self.convert_reader(file, bytes)
    }

    /// Converts what a reader gives. `file` is what provenance and findings call it.
    ///
    /// # Errors
    /// As [`Converter::convert_file`].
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

    /// Converts a stored source again, for its line numbers. RDF has no line numbers, and gives
    /// `None`.
    pub(crate) fn convert_again(&self, source: Source, graph: &NamedNode) -> Result<Option<Study>> {
        let tree = self
            .parse(source.into())?
            .pop()
            .filter(|parsed| matches!(parsed.body, Body::Tree(..)));
        tree.map(|parsed| self.build(parsed, graph.clone()))
            .transpose()
    }

    pub(super) fn parse(&self, mut input: Input) -> Result<Vec<UnnamedStudy>> {
        prepare_for(&input.source.text);
        let content = input.parse();
        let (notes, source) = (input.notes(), Arc::new(input.source));
        let parsed = content.and_then(|content| match content {
            Content::Tree(document) => Ok(vec![self.parse_tree(&source, document, notes)?]),
            Content::Graphs(quads) => self.parse_graphs(&source, quads, &notes),
        });
        parsed.map_err(|error| error.in_file(&source.file))
    }

    fn parse_tree(
        &self,
        source: &Arc<Source>,
        mut document: Document,
        mut notes: Vec<Diagnostic>,
    ) -> Result<UnnamedStudy> {
        let layout = layout::arrange(&mut document, self.class.as_deref(), self.model.as_ref())?;
        notes.extend(self.other_model(&layout.model));
        if self.model.is_none() && Standard::of(&layout.model.0).kind == StudyKind::Protocol {
            notes.extend(crate::read::usdm::note(&document.root, &layout.model));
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

    /// A note if a study is not read with the model that was chosen.
    fn other_model(&self, used: &Model) -> Option<Diagnostic> {
        let chosen = self
            .model
            .as_ref()
            .filter(|chosen| !Arc::ptr_eq(&chosen.0, &used.0))?;
        let message = format!(
            "read as {}, since {} is of another standard",
            used.name(),
            chosen.name()
        );
        Some(Diagnostic::note("other-model", message))
    }

    fn parse_graphs(
        &self,
        source: &Arc<Source>,
        quads: Vec<oxigraph::model::Quad>,
        notes: &[Diagnostic],
    ) -> Result<Vec<UnnamedStudy>> {
        if let Some(class) = &self.class {
            return Err(Error::usage(format!(
                "is RDF, whose nodes state their classes, so it cannot be read as one {class}"
            )));
        }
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
            let is_renamed = self.name.is_none() && name != found.name;
            let renamed = found.iri.as_ref().filter(|_| is_renamed).map(|iri| {
                let reason = format!("another graph is {}", found.name);
                let message = format!(
                    "the graph {iri} is named {name}, and gets a new IRI, because {reason}"
                );
                Diagnostic::note("renamed", message)
            });
            UnnamedStudy {
                source: source.clone(),
                name,
                notes: [
                    notes,
                    &found.notes,
                    renamed.as_slice(),
                    self.other_model(&found.model).as_slice(),
                ]
                .concat(),
                body: Body::Graph(found),
            }
        };
        Ok(found.into_iter().map(parsed).collect())
    }

    pub(super) fn finish(&self, parsed: UnnamedStudy) -> Result<Study> {
        // A graph keeps the IRI that its file gives, unless the user chose a base or another name.
        let stated_iri = match &parsed.body {
            Body::Graph(found) if self.base.is_none() && found.name == parsed.name => {
                found.iri.clone()
            }
            _ => None,
        };
        let iri = stated_iri.map_or_else(
            || {
                iri::graph(
                    self.base
                        .as_deref()
                        .unwrap_or(self.stored_bases.for_study(&parsed.name)),
                    &parsed.name,
                )
            },
            Ok,
        )?;
        self.build(parsed, iri)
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
    ) -> Result<Study> {
        let in_file = |error: Error| error.in_file(&source.file);
        let (model, graph, places) = match body {
            Body::Graph(found) => (found.model.clone(), found.into_graph(&iri), None),
            Body::Tree(Document { root, places }, layout) => {
                let graph = convert::graph_of(root, &places, &layout, &iri, &source, &mut notes)
                    .map_err(in_file)?;
                let mut graph =
                    enrich::with_stored_values(&layout.model.0, graph).map_err(in_file)?;
                if !self.skips_layout {
                    graph = with_layout(graph, iri.as_str(), &source).map_err(in_file)?;
                }
                (layout.model, graph, Some(places))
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
            notes.push(Diagnostic::note(
                "inferred-class",
                format!(
                    "{} without {}: the class is taken from the slot",
                    counted(untyped, "object"),
                    dialect.class_key
                ),
            ));
        }
        let study = Study {
            name,
            iri,
            model,
            graph,
            private: Private::Kept,
            revision: REVISION,
            notes: messages(&notes),
            diagnostics: Vec::from_iter(notes.into_iter().map(|note| note.in_file(&source.file))),
            file: source.file.clone(),
            sha256: source.sha256.clone(),
            class: self.class.clone(),
            implements: None,
            origin: Origin::Converted {
                source,
                places,
                xml: None,
            },
        };
        Ok(if self.keeps_private {
            study
        } else {
            study.without_private()
        })
    }
}

/// Counts the changes to the graph that a file gives.
pub(crate) const REVISION: u32 = 3;
/// Before this revision, derived values were otherwise. For example, revision 0 printed `10<sup>9</sup>` as 109.
const DERIVES_ALIKE_SINCE: u32 = 2;
/// Before this revision, a workbook's graph did not say which columns were hidden.
pub(super) const MARKS_HIDDEN_COLUMNS_SINCE: u32 = 3;
/// Before this revision, some names and forms of a user's LinkML model were read otherwise than
/// LinkML reads them.
const READS_LINKML_SINCE: u32 = 2;

/// Whether a stored graph must be made again from its source. Such a graph may have IRIs that its
/// model no longer gives, or values that an earlier version misread.
pub(crate) fn is_outdated(graph: &Graph, schema: &Schema, revision: u32) -> bool {
    !schema.is_built_in() && revision < READS_LINKML_SINCE || has_origins_in_capitals(graph)
}

/// A stored graph as today's converter would give it.
pub(crate) fn upgraded(graph: Graph, schema: &Schema, revision: u32) -> Graph {
    let standard = Standard::of(schema);
    if revision >= DERIVES_ALIKE_SINCE
        || standard
            .derived
            .iter()
            .all(|property| graph.id(*property).is_none())
    {
        return graph;
    }
    let underived = graph
        .triples()
        .filter(|triple| !standard.derived.contains(&triple.predicate));
    // A study that was stored must open, even if today's limits would refuse its file.
    enrich::with_stored_values(schema, underived.collect()).unwrap_or(graph)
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

/// Release 1 gave SEND's origins as they are written, which is no value of ODM2's.
fn has_origins_in_capitals(graph: &Graph) -> bool {
    let written = crate::read::odm::SEND_ORIGINS
        .iter()
        .map(|(capitals, _)| LiteralRef::new_simple_literal(capitals));
    let written: Vec<_> = written.filter_map(|literal| graph.id(literal)).collect();
    let is_origin_type = |node: &_| {
        graph
            .object(*node, terms::TYPE)
            .is_some_and(|origin_type| written.contains(&origin_type))
    };
    !written.is_empty() && graph.subjects().iter().any(is_origin_type)
}
