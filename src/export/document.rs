//! One study as RDF text.

use rayon::prelude::*;

use crate::mappings::MappedGraph;
use crate::rdf::lines::LineWriter;
use crate::rdf::write::{Serializer, base, prefixes_for};
use crate::{Format, Result, Study};

/// How many pieces a study is written in.
const PIECES: usize = 2;

/// One study as a whole document, in pieces that are written side by side.
pub(super) fn document(
    format: Format,
    study: &Study,
    mapped: &MappedGraph<'_>,
) -> Result<Vec<Vec<u8>>> {
    let (prefixes, mut head) = (
        prefixes_for(format, mapped.iris(), &study.model.0.prefixes),
        Vec::new(),
    );
    let base = (format == Format::Turtle)
        .then(|| base(&study.iri, &mut head))
        .flatten();
    let Some(lines) = LineWriter::of(format, &prefixes, base, &mut head) else {
        let mut serializer = Serializer::new(format, &prefixes, Some(&study.iri), head)?;
        serializer.write(study.iri.as_ref(), mapped.triples())?;
        return Ok(vec![serializer.finish()?]);
    };
    let subjects = study.graph.subjects();
    let pieces = subjects
        .par_chunks(subjects.len().div_ceil(PIECES).max(1))
        .map(|subjects| {
            let triples: usize = subjects
                .iter()
                .map(|subject| study.graph.about(*subject).len())
                .sum();
            let mut out = Vec::with_capacity((triples * 512).min(64 << 20));
            lines.write(
                format.graph_name(study.iri.as_ref()),
                mapped.about(subjects),
                (mapped.term_count(), |id| mapped.term(id)),
                &mut out,
            );
            out
        });
    Ok(std::iter::once(head)
        .chain(pieces.collect::<Vec<_>>())
        .chain([lines.end().into()])
        .collect())
}
