//! From graphs to RDF files.

mod document;
mod json;
mod profile;
pub(crate) mod projections;
pub(crate) mod property_graph;
#[cfg(feature = "sophia")]
mod sophia;

use std::io::Write;

use oxigraph::model::{NamedNode, NamedNodeRef, Triple};
pub use profile::Profile;
pub(crate) use profile::Profiled;
use rustc_hash::FxHashSet;

use crate::base::error::Result;
use crate::enrich::mapped::MappingMode;
use crate::generate::context::context;
use crate::link::{self, Member, Pair, Pairing};
use crate::mappings::Mappings;
use crate::model::Model;
use crate::rdf::format::Format;
use crate::rdf::graph::{Graph, Statement, term_text};
use crate::rdf::lines::LineWriter;
use crate::rdf::vocabulary::{PREFIXES, tg};
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::study::{DistinctGraphs, Identity, Study};

/// Writes studies as RDF. The same studies always give the same bytes.
///
/// ```
/// use trialgraph::{Converter, Exporter, Format};
///
/// let study = Converter::new().convert_file("examples/protocol.json")?;
/// let mut turtle = Vec::new();
/// Exporter::new(Format::Turtle).write([&study], &mut turtle)?;
/// assert!(String::from_utf8_lossy(&turtle).contains("a usdm:SubjectEnrollment"));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Exporter {
    format: Format,
    mode: MappingMode,
    pub(crate) mappings: Mappings,
    profile: Profile,
    pairs: Vec<Pair>,
}

/// One study's share of an export, from [`Exporter::prepare`].
#[derive(Debug)]
pub struct ExportPart {
    format: Format,
    study: Identity,
    content: Content,
    vocabulary: Vec<Triple>,
    member: Option<Member>,
}

#[derive(Debug)]
enum Content {
    Written(Vec<Vec<u8>>),
    Graph(NamedNode, Model, Box<Graph>),
}

impl Exporter {
    /// An exporter to this format, with [`MappingMode::Links`].
    pub fn new(format: Format) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }

    /// How much of the mappings to write.
    pub fn with_mapping_mode(self, mode: MappingMode) -> Self {
        Self { mode, ..self }
    }

    /// The mappings to write, instead of the built-in mappings alone.
    pub fn with_mappings(self, mappings: Mappings) -> Self {
        Self { mappings, ..self }
    }

    /// How much of each study to write.
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Links two of the studies although their names differ. Writing fails if either is not there.
    pub fn with_pair(mut self, pair: Pair) -> Self {
        self.pairs.push(pair);
        self
    }

    /// Writes the studies as one document.
    ///
    /// # Errors
    /// If two different studies have the same graph, a study of a pair is missing, the format
    /// cannot hold a value, or writing fails.
    pub fn write<'a>(
        &self,
        studies: impl IntoIterator<Item = &'a Study>,
        out: impl Write,
    ) -> Result<()> {
        self.write_parts(studies.into_iter().map(|study| self.prepare(study)), out)
    }

    /// Does the work for one study, so that many can be done on all cores and need not stay in
    /// memory.
    ///
    /// # Errors
    /// If the format cannot hold a value, or the study's references expand past a limit.
    pub fn prepare(&self, study: &Study) -> Result<ExportPart> {
        let is_linked = self.mode != MappingMode::None;
        let (written, member) = rayon::join(
            || self.content(study),
            || {
                is_linked
                    .then(|| Member::of(study))
                    .flatten()
                    .inspect(Member::prepare)
            },
        );
        let (content, vocabulary) = written?;
        Ok(ExportPart {
            format: self.format,
            study: study.identity(),
            content,
            vocabulary,
            member,
        })
    }

    fn content(&self, study: &Study) -> Result<(Content, Vec<Triple>)> {
        let profiled = Profiled::new(study, self.mode, &self.mappings, self.profile)?;
        let content = || -> Result<_> {
            Ok(match self.format.concatenates() {
                true => Content::Written(document::document(self.format, study, &profiled)?),
                false => Content::Graph(
                    study.iri.clone(),
                    study.model.clone(),
                    Box::new(profiled.triples().collect()),
                ),
            })
        };
        let facts = || -> Result<_> {
            Ok(match self.mode {
                MappingMode::None => Vec::new(),
                _ => [
                    profiled.concept_labels(),
                    profiled.mapped.variable_facts(&self.mappings)?,
                ]
                .concat(),
            })
        };
        let (content, facts) = rayon::join(content, facts);
        Ok((content?, [profiled.mapped.vocabulary, facts?].concat()))
    }

    /// Writes prepared studies as one document, and stops at the first error.
    ///
    /// # Errors
    /// If a part is an error or was prepared for another format, or as [`Exporter::write`].
    pub fn write_parts(
        &self,
        parts: impl IntoIterator<Item = Result<ExportPart>>,
        out: impl Write,
    ) -> Result<()> {
        let mut out = std::io::BufWriter::new(out);
        let mut parts = parts.into_iter().peekable();
        // Nothing is written for a job that fails at once.
        if let Some(Err(error)) = parts.peek() {
            return Err(error.clone());
        }
        let (mut vocabulary, mut members, mut graphs) =
            (FxHashSet::default(), Vec::new(), DistinctGraphs::default());
        let contents = parts.map(|part| {
            let part = part?;
            if part.format != self.format {
                return Err(crate::base::error::Error::usage(
                    "the part was prepared for another format",
                ));
            }
            let is_new = graphs.admit(part.study)?;
            members.extend(part.member.filter(|_| is_new));
            vocabulary.extend(part.vocabulary);
            Ok(part.content)
        });
        if self.format.concatenates() {
            for content in contents {
                if let Content::Written(pieces) = content? {
                    pieces.iter().try_for_each(|piece| out.write_all(piece))?;
                }
            }
            for (name, graph) in self.common_graphs(&members, &vocabulary)? {
                self.write_graph(name, &graph, &mut out)?;
            }
            return Ok(out.flush()?);
        }
        let mut serializer = Serializer::new(self.format, PREFIXES, None, out)?;
        for content in contents {
            if let Content::Graph(name, model, graph) = content? {
                serializer.set_context(|| context(&model.0));
                serializer.write(name.as_ref(), graph.triples())?;
            }
        }
        for (name, graph) in self.common_graphs(&members, &vocabulary)? {
            serializer.write(name, graph.triples())?;
        }
        Ok(serializer.finish()?.flush()?)
    }

    /// The graphs that belong to all the studies together.
    fn common_graphs(
        &self,
        members: &[Member],
        vocabulary: &FxHashSet<Triple>,
    ) -> Result<[(NamedNodeRef<'static>, Graph); 2]> {
        let sorted = || {
            let mut triples: Vec<_> = vocabulary.iter().map(Triple::as_ref).collect();
            triples.sort_unstable_by_key(|triple| {
                [
                    triple.subject.into(),
                    triple.predicate.into(),
                    triple.object,
                ]
                .map(term_text)
            });
            triples.into_iter().collect()
        };
        let (links, vocabulary) =
            rayon::join(|| link::links(members, Pairing::Named(&self.pairs)), sorted);
        Ok([(tg::LINKS, links?), (tg::VOCABULARY, vocabulary)])
    }

    /// Writes a graph as a whole document, in a format whose documents can follow one another.
    fn write_graph(
        &self,
        name: NamedNodeRef<'_>,
        graph: &Graph,
        out: &mut impl Write,
    ) -> Result<()> {
        if graph.len() == 0 {
            return Ok(());
        }
        let (prefixes, mut text) = (
            prefixes_for(self.format, graph.terms().filter_map(prefixable), &[]),
            Vec::new(),
        );
        if let Some(lines) = LineWriter::of(self.format, &prefixes, None, &mut text) {
            let triples = graph.statements().iter().map(Statement::ids);
            lines.write(
                self.format.graph_name(name),
                triples,
                (graph.terms().len(), |id| graph.term(id)),
                &mut text,
            );
            text.extend(lines.end());
        } else {
            let mut serializer = Serializer::new(self.format, &prefixes, None, text)?;
            serializer.write(name, graph.triples())?;
            text = serializer.finish()?;
        }
        Ok(out.write_all(&text)?)
    }
}
