//! What people take from a graph: RDF files, property graphs, and projections into other standards.

mod document;
pub(crate) mod json;
pub(crate) mod projections;
pub(crate) mod property_graph;
#[cfg(feature = "sophia")]
mod sophia;

use std::io::Write;

use oxigraph::model::{NamedNode, NamedNodeRef};

use crate::base::error::Result;
use crate::enrich::facts::InUse;
use crate::enrich::mapped::MappingMode;
use crate::generate::context::context;
use crate::link::{Member, NamedGraphs, Profile, Share};
use crate::rdf::format::Format;
use crate::rdf::graph::{Graph, Statement};
use crate::rdf::turtle::TurtleWriter;
use crate::rdf::vocabulary::{PREFIXES, tg};
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::study::Study;

/// How [`Studies::export`](crate::Studies::export) writes RDF. The same studies always give the same bytes.
///
/// ```
/// use trialgraph::{Exporter, Format, Studies};
///
/// let mut turtle = Vec::new();
/// Studies::open(["examples/protocol.json"])?.export(&Exporter::new(Format::Turtle), &mut turtle)?;
/// assert!(String::from_utf8_lossy(&turtle).contains("a usdm:SubjectEnrollment"));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Exporter {
    format: Format,
    pub(crate) mode: MappingMode,
    pub(crate) profile: Profile,
}

/// A study's own graph, ready to be written.
pub(crate) enum Content {
    /// In a format whose documents can follow one another.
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

    /// How much of each study to write.
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Does the work for one study, so that many can be done on all cores and need not stay in memory.
    pub(crate) fn prepare(&self, graphs: &NamedGraphs, study: &Study) -> Result<(Content, Share)> {
        let is_bare = self.mode == MappingMode::None;
        let own = || -> Result<_> {
            let graph = graphs.of_study(study)?;
            let content = || -> Result<_> {
                if self.format.concatenates() {
                    return Ok(Content::Written(document::document(
                        self.format,
                        study,
                        &graph,
                    )?));
                }
                Ok(Content::Graph(
                    study.iri.clone(),
                    Box::new(graph.triples().collect()),
                ))
            };
            if is_bare {
                return Ok((content()?, InUse::default()));
            }
            let (content, in_use) = rayon::join(content, || {
                InUse::for_export(&graph.mapped, &graphs.mappings)
            });
            Ok((content?, in_use?))
        };
        let member = || {
            if is_bare {
                None
            } else {
                Member::of(study).inspect(Member::prepare)
            }
        };
        let (own, member) = rayon::join(own, member);
        let ((content, in_use), model) = (own?, study.model.clone());
        Ok((
            content,
            Share {
                model,
                member,
                in_use,
            },
        ))
    }

    /// Writes prepared studies as one document, and stops at the first error.
    pub(crate) fn write(
        &self,
        graphs: &NamedGraphs,
        studies: impl Iterator<Item = Result<(Content, Share)>>,
        out: impl Write,
    ) -> Result<()> {
        let (mut out, mut studies) = (std::io::BufWriter::new(out), studies.peekable());
        // Nothing is written for a job that fails at once.
        if let Some(Err(error)) = studies.peek() {
            return Err(error.clone());
        }
        let shared = || -> Result<_> {
            Ok([
                (tg::LINKS, graphs.links()?),
                (tg::VOCABULARY, graphs.exported_vocabulary()),
            ])
        };
        if self.format.concatenates() {
            for study in studies {
                let (content, share) = study?;
                graphs.add(share);
                if let Content::Written(pieces) = content {
                    pieces.iter().try_for_each(|piece| out.write_all(piece))?;
                }
            }
            for (name, graph) in shared()? {
                write_graph(self.format, name, &graph, &mut out)?;
            }
            return Ok(out.flush()?);
        }
        let mut serializer = Serializer::new(self.format, PREFIXES, None, out)?;
        for study in studies {
            let (content, share) = study?;
            if let Content::Graph(name, graph) = content {
                serializer.set_context(|| context(&share.model.0));
                serializer.write(name.as_ref(), graph.triples())?;
            }
            graphs.add(share);
        }
        for (name, graph) in shared()? {
            serializer.write(name, graph.triples())?;
        }
        Ok(serializer.finish()?.flush()?)
    }
}

/// Writes a graph as a whole document, in a format whose documents can follow one another.
pub(crate) fn write_graph(
    format: Format,
    name: NamedNodeRef<'_>,
    graph: &Graph,
    out: &mut impl Write,
) -> Result<()> {
    if graph.len() == 0 {
        return Ok(());
    }
    let (prefixes, mut text) = (
        prefixes_for(format, graph.terms().filter_map(prefixable), &[]),
        Vec::new(),
    );
    if let Some(lines) = TurtleWriter::of(format, &prefixes, None, &mut text) {
        let triples = graph.statements().iter().map(Statement::ids);
        lines.write(
            format.graph_name(name),
            triples,
            (graph.terms().len(), |id| graph.term(id)),
            &mut text,
        );
        text.extend(lines.end());
    } else {
        let mut serializer = Serializer::new(format, &prefixes, None, text)?;
        serializer.write(name, graph.triples())?;
        text = serializer.finish()?;
    }
    Ok(out.write_all(&text)?)
}
