//! The steps from a file to a [`Study`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use oxrdf::NamedNode;
use rayon::prelude::*;

use super::{Origin, Private, Stated, Study, graphs};
use crate::base::{Diagnostic, Error, Identifiers, Result, counted};
use crate::convert::xml_layout::with_layout;
use crate::convert::{self, layout, name};
use crate::enrich;
use crate::generate::shapes;
use crate::mappings::Mappings;
use crate::model::{Model, Standard, StudyKind};
use crate::rdf::iri::DEFAULT_BASE;
use crate::rdf::{iri, tg};
use crate::read::recognise::{likely_release, release_note};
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
///     .convert_reader("visit.json", &visit[..])?;
/// assert_eq!(study.graph_iri(), "https://acme.example/visit");
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Converter {
    base: Option<String>,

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
    pub(crate) fn with_graphs_merged(self) -> Self {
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

    pub(crate) fn has_name(&self) -> bool {
        self.name.is_some()
    }

    /// The model that was chosen, if any.
    pub(crate) fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    /// Converts a file, or standard input for `-`.  [`Studies`](crate::Studies) also takes RDF with several graphs.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed, is of no known kind, passes a limit, or holds
    /// several graphs.
    pub fn convert_file(&self, path: impl AsRef<Path>) -> Result<Study> {
        self.convert_one(Input::open(path.as_ref())?)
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
            Ok([only]) => self.finish(only, DEFAULT_BASE),
            Err(several) => {
                Err(Error::input(format!("holds {} graphs, not one", several.len())).in_file(file))
            }
        }
    }

    /// Converts a stored source again. RDF gives `None`, since its graph is what the source says.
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
            notes.extend(release_note(&document.root, &layout.model));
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
        quads: Vec<oxrdf::Quad>,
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
        let mut names = Identifiers::default();
        let parsed = |found: graphs::InputGraph| {
            let name = self
                .name
                .clone()
                .unwrap_or_else(|| names.fresh(&found.name, '-'));
            let mut notes = [notes, &found.notes].concat();
            if self.name.is_none()
                && name != found.name
                && let Some(iri) = &found.iri
            {
                let message = format!(
                    "the graph {iri} is named {name}, and gets a new IRI, because another graph is {}",
                    found.name
                );
                notes.push(Diagnostic::note("renamed", message));
            }
            notes.extend(self.other_model(&found.model));
            UnnamedStudy {
                source: source.clone(),
                name,
                notes,
                body: Body::Graph(found),
            }
        };
        Ok(found.into_iter().map(parsed).collect())
    }

    pub(super) fn finish(&self, parsed: UnnamedStudy, default_base: &str) -> Result<Study> {
        let iri = match &parsed.body {
            // A graph keeps the IRI that its file gives, unless the user chose a base or another name.
            Body::Graph(graphs::InputGraph {
                name,
                iri: Some(iri),
                ..
            }) if self.base.is_none() && *name == parsed.name => iri.clone(),
            _ => iri::graph(self.base.as_deref().unwrap_or(default_base), &parsed.name)?,
        };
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
            Body::Graph(found) => (
                found.model.clone(),
                found
                    .into_graph(&iri, self.base.as_deref())
                    .map_err(in_file)?,
                None,
            ),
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
        let untyped = graph.with_predicate(tg::CLASS_STATED).count();
        if dialect.states_classes && untyped > 0 {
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

            diagnostics: Vec::from_iter(notes.into_iter().map(|note| note.in_file(&source.file))),
            file: source.file.clone(),
            sha256: source.sha256.clone(),
            class: self.class.clone(),
            stated: Stated::default(),
            reread: None,
            origin: Origin::Converted { source, places },
        };
        Ok(if self.keeps_private {
            study
        } else {
            study.without_private()
        })
    }
}

/// Counts the changes to the graph that a file gives. A stored study of an older revision is converted again from
/// its source.
pub(crate) const REVISION: u32 = 3;
/// Before this revision, a workbook's graph did not say which columns were hidden.
pub(super) const MARKS_HIDDEN_COLUMNS_SINCE: u32 = 3;

/// Reads the likely model and its mappings on another core, while the first file is parsed.
fn prepare_for(text: &str) {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let release = likely_release(text);
        // Any error comes again, to whoever needs the model.
        let prepare =
            |model: Model| Mappings::prepare(&model).and_then(|_| shapes::prepare(&model.0));
        rayon::spawn(move || _ = release.model().and_then(prepare));
    });
}

// Many files: on all cores, a few at a time, with results in the order of the files.

/// Enough studies to keep the cores busy, and few enough to keep memory flat.
pub(crate) fn chunk_size() -> usize {
    4 * rayon::current_num_threads()
}

impl Converter {
    /// Converts the files on all cores, gives each study to `work` there, and yields the results in file order.
    /// If documents have the same default name, the later documents get another name, with a note.
    pub(crate) fn convert_each<'a, T: Send + 'a>(
        &'a self,
        files: &'a [PathBuf],
        work: impl Fn(Study) -> Result<T> + Sync + 'a,
    ) -> impl Iterator<Item = Result<T>> + 'a {
        let (refusal, mut names) = (self.refuse_one_name(files).err(), Identifiers::default());
        let files = if refusal.is_some() { &[] } else { files };
        let converted = files.chunks(chunk_size()).flat_map(move |chunk| {
            let mut parsed: Vec<_> = chunk
                .par_iter()
                .flat_map_iter(|file| self.parse_file(file))
                .collect();
            for study in parsed.iter_mut().flatten() {
                rename(study, &mut names);
            }
            let finish =
                |parsed: Result<_>| work(self.finish(parsed?, DEFAULT_BASE)?.with_file_to_reread());
            parsed.into_par_iter().map(finish).collect::<Vec<_>>()
        });
        refusal.map(Err).into_iter().chain(converted)
    }

    /// Each study of one file. `default_base` gives the base for a study's name, unless the converter has a base.
    pub(crate) fn convert_all<'b>(
        &self,
        file: &Path,
        default_base: impl Fn(&str) -> &'b str + Sync + Send,
    ) -> impl ParallelIterator<Item = Result<Study>> {
        self.parse_file(file).into_par_iter().map(move |parsed| {
            let parsed = parsed?;
            let base = default_base(&parsed.name);
            self.finish(parsed, base)
        })
    }

    pub(crate) fn refuse_one_name(&self, files: &[PathBuf]) -> Result<()> {
        if self.name.is_some() && files.len() > 1 {
            return Err(Error::usage(format!(
                "one name cannot serve {} files",
                files.len()
            )));
        }
        Ok(())
    }

    fn parse_file(&self, file: &Path) -> Vec<Result<UnnamedStudy>> {
        match Input::open(file).and_then(|input| self.parse(input)) {
            Ok(all) => all.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        }
    }
}

fn rename(parsed: &mut UnnamedStudy, names: &mut Identifiers) {
    let name = names.fresh(&parsed.name, '-');
    if name != parsed.name {
        parsed.notes.push(Diagnostic::note(
            "renamed",
            format!("named {name}, because an earlier file is {}", parsed.name),
        ));
        parsed.name = name;
    }
}
