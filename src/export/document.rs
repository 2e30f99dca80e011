//! One study as RDF text.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::link::{Profile, StudyGraph};
use crate::rdf::format::Format;
use crate::rdf::graph::TermId;
use crate::rdf::turtle::TurtleWriter;
use crate::rdf::write::{Serializer, base, prefixes_for};
use crate::study::Study;

const BOOKKEEPING_HEADING: &str = "\n# The order of lists, and how the source wrote things.\n";

enum Piece<'a> {
    All(&'a [TermId]),
    Content(&'a [TermId]),
    Bookkeeping(&'a [TermId]),
}

/// One study as a whole document, in pieces that are written side by side.
pub(super) fn document(
    format: Format,
    study: &Study,
    profiled: &StudyGraph<'_>,
) -> Result<Vec<Vec<u8>>> {
    let (mapped, mut head) = (&profiled.mapped, Vec::new());
    let prefixes = prefixes_for(format, mapped.iris(), &study.model.0.prefixes);
    let base = (format == Format::Turtle)
        .then(|| base(&study.iri, &mut head))
        .flatten();
    let Some(lines) = TurtleWriter::of(format, &prefixes, base, &mut head) else {
        let mut serializer = Serializer::new(format, &prefixes, Some(&study.iri), head)?;
        serializer.write(study.iri.as_ref(), profiled.triples())?;
        return Ok(vec![serializer.finish()?]);
    };
    let subjects = mapped.subjects();
    let (first, second) = subjects.split_at(subjects.len() / 2);
    // People read Turtle, and they read the content.
    let pieces = match format {
        Format::Turtle if profiled.profile == Profile::Full => vec![
            Piece::Content(first),
            Piece::Content(second),
            Piece::Bookkeeping(subjects),
        ],
        _ => vec![Piece::All(first), Piece::All(second)],
    };
    let write = |piece: Piece<'_>| {
        let mut out = Vec::with_capacity((study.graph.len() * 256).min(64 << 20));
        let triples: Box<dyn Iterator<Item = [TermId; 3]>> = match piece {
            Piece::All(subjects) => Box::new(profiled.about(subjects)),
            Piece::Content(subjects) => Box::new(profiled.content(subjects)),
            Piece::Bookkeeping(subjects) => {
                let mut triples = mapped
                    .about(subjects)
                    .filter(|triple| profiled.is_bookkeeping(*triple))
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
