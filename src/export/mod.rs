//! From graphs to RDF files.

mod document;
mod json;
#[cfg(feature = "sophia")]
mod sophia;

use std::io::Write;

use oxigraph::model::{NamedNode, Triple};
use rustc_hash::FxHashSet;

use crate::convert::study::{DistinctGraphs, Identity};
use crate::mappings::MappedGraph;
use crate::rdf::graph::{Graph, term_text};
use crate::rdf::vocabulary::{PREFIXES, tg};
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::{Format, MappingMode, Mappings, Result, Study};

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
    mappings: Mappings,
}

/// One study's share of an export, from [`Exporter::prepare`].
#[derive(Debug)]
pub struct ExportPart {
    format: Format,
    study: Identity,
    content: Content,
    vocabulary: Vec<Triple>,
}

#[derive(Debug)]
enum Content {
    Written(Vec<Vec<u8>>),
    Graph(NamedNode, Box<Graph>),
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

    /// The mappings to write, instead of the built-in ones alone.
    pub fn with_mappings(self, mappings: Mappings) -> Self {
        Self { mappings, ..self }
    }

    /// Writes the studies as one document.
    pub fn write<'a>(
        &self,
        studies: impl IntoIterator<Item = &'a Study>,
        out: impl Write,
    ) -> Result<()> {
        self.write_parts(studies.into_iter().map(|study| self.prepare(study)), out)
    }

    /// Does the work for one study, so that many can be done on all cores and need not stay in
    /// memory.
    pub fn prepare(&self, study: &Study) -> Result<ExportPart> {
        let mapped = MappedGraph::new(&study.graph, &study.model, self.mode, &self.mappings)?;
        let content = if self.format.concatenates() {
            Content::Written(document::document(self.format, study, &mapped)?)
        } else {
            Content::Graph(study.iri.clone(), Box::new(mapped.triples().collect()))
        };
        Ok(ExportPart {
            format: self.format,
            study: study.identity(),
            content,
            vocabulary: mapped.vocabulary,
        })
    }

    /// Writes prepared studies as one document, and stops at the first error.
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
        let (mut mappings, mut graphs) = (FxHashSet::default(), DistinctGraphs::default());
        let mut contents = parts.map(|part| {
            let part = part?;
            if part.format != self.format {
                return Err(crate::Error::usage(
                    "the part was prepared for another format",
                ));
            }
            graphs.admit(part.study)?;
            mappings.extend(part.vocabulary);
            Ok(part.content)
        });
        let mut serializer;
        if self.format.concatenates() {
            for content in &mut contents {
                if let Content::Written(pieces) = content? {
                    pieces.iter().try_for_each(|piece| out.write_all(piece))?;
                }
            }
            let iris = mappings.iter().flat_map(|triple| {
                [
                    triple.subject.as_ref().into(),
                    triple.predicate.as_ref().into(),
                    triple.object.as_ref(),
                ]
            });
            serializer = Serializer::new(
                self.format,
                &prefixes_for(self.format, iris.filter_map(prefixable), &[]),
                None,
                out,
            )?;
        } else {
            serializer = Serializer::new(self.format, PREFIXES, None, out)?;
            for content in &mut contents {
                if let Content::Graph(name, graph) = content? {
                    serializer.write(name.as_ref(), graph.triples())?;
                }
            }
        }
        let mut mappings: Vec<_> = mappings.iter().map(Triple::as_ref).collect();
        mappings.sort_unstable_by_key(|one| {
            [one.subject.into(), one.predicate.into(), one.object].map(term_text)
        });
        serializer.write(tg::VOCABULARY, mappings)?;
        Ok(serializer.finish()?.flush()?)
    }
}
