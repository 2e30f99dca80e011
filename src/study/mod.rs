//! One document as a graph, with what is known of where it came from.

pub(crate) mod converter;
mod graphs;
mod reread;

use std::borrow::Cow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

pub(crate) use converter::Converter;
use oxrdf::{NamedNode, QuadRef, TermRef, TripleRef};
pub(crate) use reread::Reread;

use crate::base::{Diagnostic, Result};
use crate::convert::private::{NewIris, public};
use crate::enrich::{MappedGraph, MappingMode, Outline};
use crate::mappings::Mappings;
use crate::model::Model;
use crate::rdf::iri::Moves;
use crate::rdf::{Graph, iri, term_text, tg};
use crate::read::workbook::COLUMN_NAMESPACE;
use crate::syntax::{Places, Source};

/// One document as a named graph.
///
/// ```
/// let study = trialgraph::Converter::new().convert_file("examples/protocol.json")?;
/// assert_eq!(study.graph_iri(), "https://example.org/study/AUR-201-v2-usdm-4");
/// assert_eq!(study.model_name(), "usdm-4");
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Study {
    pub(crate) name: String,
    pub(crate) iri: NamedNode,
    pub(crate) model: Model,
    /// The model's own terms only. Mappings are added on the way out.
    pub(crate) graph: Graph,
    pub(crate) private: Private,
    /// The revision of the converter that made the graph.
    pub(crate) revision: u32,
    pub(crate) diagnostics: Vec<Diagnostic>,

    pub(crate) file: String,
    /// The checksum of that file.
    pub(crate) sha256: String,
    /// The class that the converter was told the file's objects have.
    pub(crate) class: Option<String>,
    pub(crate) stated: Stated,
    /// A way to get the study again that holds neither its text nor its graph.
    pub(crate) reread: Option<Reread>,
    pub(crate) origin: Origin,
}

/// The names of the studies that a user has joined a study with in the store.
#[derive(Debug, Clone, Default)]
pub(crate) struct Stated {
    /// A data definition's protocol.
    pub(crate) implements: Option<String>,
    /// The data definition that a data definition derives from.
    pub(crate) source: Option<String>,
    /// The version before.
    pub(crate) revises: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) enum Origin {
    /// RDF input has no places.
    Converted {
        source: Arc<Source>,
        places: Option<Places>,
    },
    Stored(Arc<dyn SavedText>),
}

/// Whether a study's graph is all of the study.
#[derive(Debug, Clone)]
pub(crate) enum Private {
    /// The graph has the private values, if the study has any.
    Kept,
    /// The study has none.
    None,
    LeftOut(Arc<Whole>),
}

/// What a study is with its private values.
#[derive(Debug)]
pub(crate) struct Whole {
    pub(crate) graph: Graph,
    pub(crate) new_iris: NewIris,
}

/// The text of a study's file, wherever it was saved.
pub(crate) trait SavedText:
    std::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe
{
    fn read(&self) -> Result<String>;
}

impl Study {
    /// The graph as `--mappings links` writes it, which is what queries and users' shapes see.
    pub(crate) fn mapped(&self, mappings: &Mappings) -> Result<MappedGraph<'_>> {
        MappedGraph::new(&self.graph, &self.model, MappingMode::Links, mappings)
            .map_err(|error| error.in_file(&self.file))
    }

    /// What links the study to others. A graph that we did not convert has no outline.
    pub(crate) fn outline(&self) -> Option<Outline> {
        Outline::of(&self.model.0, &self.graph)
    }

    /// Whether trialgraph made the graph, so that the IRIs of its nodes start with the graph's IRI.
    pub(crate) fn is_ours(&self) -> bool {
        self.graph.id(tg::MODEL).is_some()
    }

    /// The study as it would have been converted with this base. Its references to other studies follow `moves`.
    pub(crate) fn with_base(mut self, base: &str, moves: &Arc<Moves>) -> Result<Self> {
        if let Private::LeftOut(_) = self.private {
            return Ok(self
                .whole()
                .into_owned()
                .with_base(base, moves)?
                .without_private());
        }
        let (new, mut own) = (iri::graph(base, &self.name)?, Moves::default());
        if self.is_ours() {
            own.add(&self.name, self.graph_iri(), new.as_str());
        }
        self.graph = self
            .graph
            .moved(|iri| own.new_iri(iri).or_else(|| moves.new_iri(iri)));
        let (base, moves) = (base.to_owned(), Arc::clone(moves));
        let reread = self
            .reread
            .map(|before| Reread::new(move || before.study()?.with_base(&base, &moves)));
        Ok(Self {
            iri: new,
            reread,
            ..self
        })
    }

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
        &self.file
    }

    /// What a user should know about how the file was read. These are not faults.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The study's triples in the order of its source, mappings aside. Private values are among them only after
    /// [`Converter::with_private`] or [`Store::with_private`](crate::Store::with_private).
    ///
    /// ```
    /// use trialgraph::oxrdf::NamedNodeRef;
    ///
    /// let study = trialgraph::Converter::new().convert_file("examples/protocol.json")?;
    /// let arm = NamedNodeRef::new_unchecked("https://cdisc.org/usdm/StudyArm");
    /// assert_eq!(study.triples().filter(|triple| triple.object == arm.into()).count(), 2);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    pub fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.graph.triples()
    }

    /// The same triples, in the study's named graph.
    pub fn quads(&self) -> impl Iterator<Item = QuadRef<'_>> {
        self.triples().map(|triple| triple.in_graph(&self.iri))
    }

    pub(crate) fn source(&self) -> Result<Source> {
        match &self.origin {
            Origin::Converted { source, .. } => Ok(Source::clone(source)),
            Origin::Stored(text) => Ok(Source::stored(&self.file, &self.sha256, text.read()?)),
        }
    }

    pub(crate) fn source_text(&self) -> Result<Cow<'_, str>> {
        match &self.origin {
            Origin::Converted { source, .. } => Ok(source.text.as_str().into()),
            Origin::Stored(text) => text.read().map(Cow::Owned),
        }
    }

    /// A converter that gives this study from its source.
    fn converter(&self) -> Converter {
        let mut converter = Converter::new().with_model(self.model.clone());
        if let Some(class) = &self.class {
            converter = converter.with_class(class);
        }
        if let Private::Kept = self.private {
            converter = converter.with_private();
        }
        converter
    }

    /// A stored study as today's converter gives it, with its places in the source.
    pub(crate) fn converted_again(&self) -> Result<Option<Self>> {
        if let Origin::Converted { .. } = self.origin {
            return Ok(None);
        }
        // What an earlier version stored must stay usable, even if this version would refuse the
        // source.
        Ok(self
            .converter()
            .convert_again(self.source()?, &self.iri)
            .ok()
            .flatten())
    }
}

// A study with and without its private values.

const NOTE: &str = "staff-details";

impl Study {
    pub(crate) fn without_private(mut self) -> Self {
        if !matches!(self.private, Private::Kept) {
            return self;
        }
        self.private = Private::None;
        let marks_hidden_columns = self.revision >= converter::MARKS_HIDDEN_COLUMNS_SINCE;
        if let Some(public) = public(
            &self.model.0,
            &self.graph,
            self.iri.as_str(),
            marks_hidden_columns,
        ) {
            let is_column = |term: TermRef<'_>| term_text(term).starts_with(COLUMN_NAMESPACE);
            let message = if !marks_hidden_columns
                && self
                    .graph
                    .triples()
                    .any(|triple| is_column(triple.predicate.into()))
            {
                "it was stored before hidden columns were recorded, so each extra column is private until the workbook is loaded again"
            } else {
                "it has staff's contact details, Developer Notes or hidden columns; only the store and the study's own format keep those"
            };
            self.private = Private::LeftOut(Arc::new(Whole {
                graph: std::mem::replace(&mut self.graph, public.graph),
                new_iris: public.new_iris,
            }));
            self.diagnostics.push(
                Diagnostic::note(NOTE, message)
                    .in_file(&self.file)
                    .with_remedy(
                        "keep the private values to have them in RDF, answers, pages and reports",
                    ),
            );
        }
        self
    }

    /// The study with its private values.
    pub(crate) fn whole(&self) -> Cow<'_, Self> {
        let Private::LeftOut(whole) = &self.private else {
            return Cow::Borrowed(self);
        };
        let mut study = self.clone();
        (study.graph, study.private) = (whole.graph.clone(), Private::Kept);
        study.diagnostics.retain(|note| note.kind != NOTE);
        Cow::Owned(study)
    }

    /// The study without its private values, even if it was read with them.
    pub(crate) fn public(&self) -> Cow<'_, Self> {
        match self.private {
            Private::Kept => Cow::Owned(self.clone().without_private()),
            _ => Cow::Borrowed(self),
        }
    }
}
