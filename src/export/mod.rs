//! What people take from a graph: RDF files, property graphs, and projections into other standards.

pub(crate) mod json;
pub(crate) mod projections;
pub(crate) mod property_graph;
#[cfg(feature = "sophia")]
mod sophia;

use std::io::Write;

use oxrdf::NamedNode;
use rayon::prelude::*;

use crate::base::{Diagnostic, Result};
use crate::enrich::MappingMode;
use crate::generate::context::context;
use crate::link::{Member, NamedGraphs, Profile, Share, StudyGraph, unsettled_warnings};
use crate::model::Model;
use crate::rdf::turtle::TurtleWriter;
use crate::rdf::write::{Serializer, base, prefixes_for};
use crate::rdf::{Format, Graph, PREFIXES, TermId, term_text, terms_of, tg, write_graph};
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
    Graph(NamedNode, Box<Graph>, Model),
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
    pub(crate) fn prepare(&self, graphs: &NamedGraphs, study: &Study) -> Result<Content> {
        let content = |graph: &StudyGraph<'_>| {
            if self.format.concatenates() {
                return in_pieces(self.format, study, graph).map(Content::Written);
            }
            Ok(Content::Graph(
                study.iri.clone(),
                Box::new(graph.triples().collect()),
                study.model.clone(),
            ))
        };
        if self.mode == MappingMode::None {
            return content(&graphs.of_study(study)?);
        }
        let own = || {
            let graph = graphs.of_study(study)?;
            let share = || {
                graphs.add(Share::of(study, &graph.mapped));
                graphs.add_exported(&graph.mapped);
            };
            rayon::join(|| content(&graph), share).0
        };
        rayon::join(own, || {
            graphs.link(Member::of(study).inspect(Member::prepare))
        })
        .0
    }

    /// Where the vocabulary is a graph of its own, it is the graph that a query sees. Among a study's triples,
    /// only the part about the things in use is wanted.
    fn vocabulary(&self, graphs: &NamedGraphs) -> Result<Graph> {
        let is_whole = self.format.syntax().supports_datasets();
        let graph = if is_whole && !graphs.models().is_empty() {
            graphs.vocabulary()?
        } else {
            graphs.vocabulary_in_use()?
        };
        // The studies were added in any order.
        let mut triples = Vec::from_iter(graph.triples());
        triples.sort_unstable_by_key(|triple| terms_of(*triple).map(term_text));
        Ok(Graph::from_iter(triples))
    }

    /// Writes prepared studies as one document, and stops at the first error. It gives the warnings about the links.
    pub(crate) fn write(
        &self,
        graphs: &NamedGraphs,
        studies: impl Iterator<Item = Result<Content>>,
        out: impl Write,
    ) -> Result<Vec<Diagnostic>> {
        let (mut out, mut studies) = (std::io::BufWriter::new(out), studies.peekable());
        // Nothing is written for a job that fails at once.
        if let Some(Err(error)) = studies.peek() {
            return Err(error.clone());
        }
        let mut warnings = Vec::new();
        let mut shared = || -> Result<_> {
            let (links, vocabulary) =
                rayon::join(|| graphs.all_links(), || self.vocabulary(graphs));
            let links = links?;
            warnings = unsettled_warnings(
                links
                    .with_predicate(tg::UNSETTLED)
                    .map(|said| links.text(said.object)),
            );
            Ok([(tg::LINKS, links), (tg::VOCABULARY, vocabulary?)])
        };
        if self.format.concatenates() {
            for study in studies {
                if let Content::Written(pieces) = study? {
                    pieces.iter().try_for_each(|piece| out.write_all(piece))?;
                }
            }
            for (name, graph) in shared()? {
                if graph.len() > 0 {
                    write_graph(
                        self.format,
                        self.format.graph_name(name),
                        &graph,
                        &[],
                        &mut out,
                    )?;
                }
            }
            out.flush()?;
            return Ok(warnings);
        }
        let mut serializer = Serializer::new(self.format, PREFIXES, None, out)?;
        for study in studies {
            if let Content::Graph(name, graph, model) = study? {
                serializer.set_context(|| context(&model.0));
                serializer.write(self.format.graph_name(name.as_ref()), graph.triples())?;
            }
        }
        for (name, graph) in shared()? {
            serializer.write(self.format.graph_name(name), graph.triples())?;
        }
        serializer.finish()?.flush()?;
        Ok(warnings)
    }
}

const BOOKKEEPING_HEADING: &str = "\n# The order of lists, and how the source wrote things.\n";

enum Piece<'a> {
    All(&'a [TermId]),
    Content(&'a [TermId]),
    Bookkeeping(&'a [TermId]),
}

/// One study as a whole document, in pieces that are written side by side.
fn in_pieces(format: Format, study: &Study, own: &StudyGraph<'_>) -> Result<Vec<Vec<u8>>> {
    let (mapped, mut head) = (&own.mapped, Vec::new());
    let prefixes = prefixes_for(format, mapped.iris(), &study.model.0.prefixes);
    let base = (format == Format::Turtle)
        .then(|| base(&study.iri, &mut head))
        .flatten();
    let Some(lines) = TurtleWriter::of(format, &prefixes, base, &mut head) else {
        let mut serializer = Serializer::new(format, &prefixes, Some(&study.iri), head)?;
        serializer.write(format.graph_name(study.iri.as_ref()), own.triples())?;
        return Ok(vec![serializer.finish()?]);
    };
    let subjects = mapped.subjects();
    let (first, second) = subjects.split_at(subjects.len() / 2);
    // People read Turtle, and they read the content.
    let pieces = match format {
        Format::Turtle if own.profile == Profile::Full => vec![
            Piece::Content(first),
            Piece::Content(second),
            Piece::Bookkeeping(subjects),
        ],
        _ => vec![Piece::All(first), Piece::All(second)],
    };
    let write = |piece: Piece<'_>| {
        let mut out = Vec::with_capacity((study.graph.len() * 256).min(64 << 20));
        let triples: Box<dyn Iterator<Item = [TermId; 3]>> = match piece {
            Piece::All(subjects) => Box::new(own.about(subjects)),
            Piece::Content(subjects) => Box::new(own.content(subjects)),
            Piece::Bookkeeping(subjects) => {
                let mut triples = mapped
                    .about(subjects)
                    .filter(|triple| own.is_bookkeeping(*triple))
                    .peekable();
                out.extend(triples.peek().map_or("", |_| BOOKKEEPING_HEADING).bytes());
                Box::new(triples)
            }
        };
        let graph = format.graph_name(study.iri.as_ref());
        lines.write(
            graph,
            triples,
            (mapped.term_count(), |id| mapped.term(id)),
            &mut out,
        );
        out
    };
    let pieces: Vec<_> = pieces.into_par_iter().map(write).collect();
    Ok(std::iter::once(head)
        .chain(pieces)
        .chain([lines.end().into()])
        .collect())
}
