//! A study's graph as a stored file: gzipped N-Triples.

use std::error::Error;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};

use crate::base::Result;
use crate::rdf::{Format, Graph, GraphBuilder, named_ref, write_graph};
use crate::study::Study;
use crate::syntax::PlaceId;

const BYTES_PER_TRIPLE: usize = 170;

pub(super) fn pack(study: &Study) -> Result<Vec<u8>> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    write_graph(
        Format::NTriples,
        oxrdf::GraphNameRef::DefaultGraph,
        &study.graph,
        &[],
        &mut packer,
    )?;
    packer.flush()?;
    Ok(packer.finish()?)
}

/// The file's checksum vouches for the IRIs.
pub(super) fn unpack(packed: &[u8]) -> Result<Graph, Box<dyn Error>> {
    let mut text = String::with_capacity(12 * packed.len());
    GzDecoder::new(packed).read_to_string(&mut text)?;
    let mut graph = GraphBuilder::with_capacity(text.len() / BYTES_PER_TRIPLE);
    let (mut previous, mut start) = (None, 0);
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        let Some((subject, predicate, object)) = plain_triple(line) else {
            for quad in RdfParser::from_format(RdfFormat::NTriples)
                .lenient()
                .for_slice(line)
            {
                graph.insert(quad?.as_ref().into());
            }
            continue;
        };
        let id = match previous {
            Some((same, id)) if same == subject => id,
            _ => graph.term(subject),
        };
        previous = Some((subject, id));
        graph.add(id, predicate, object, PlaceId::default());
    }
    Ok(graph.finish())
}

/// Nearly every line that we write has no escape, blank node or language. Splitting such a line is
/// several times quicker than parsing it.
fn plain_triple(line: &str) -> Option<(NamedNodeRef<'_>, NamedNodeRef<'_>, TermRef<'_>)> {
    /// The text before a closing mark and that after it, unless an escape comes first.
    fn until(mark: u8, text: &str) -> Option<(&str, &str)> {
        let end = memchr::memchr2(mark, b'\\', text.as_bytes())?;
        (text.as_bytes()[end] == mark).then(|| (&text[..end], &text[end + 1..]))
    }
    fn iri(text: &str) -> Option<(NamedNodeRef<'_>, &str)> {
        let (iri, rest) = until(b'>', text.strip_prefix('<')?)?;
        Some((named_ref(iri), rest))
    }
    let (subject, rest) = iri(line)?;
    let (predicate, rest) = iri(rest.strip_prefix(' ')?)?;
    let (object, rest) = match rest.strip_prefix(" \"").map(|rest| until(b'"', rest)) {
        None => iri(rest.strip_prefix(' ')?).map(|(node, rest)| (node.into(), rest))?,
        Some(parts) => {
            let (text, rest) = parts?;
            match rest.strip_prefix("^^").and_then(iri) {
                Some((datatype, rest)) => {
                    (LiteralRef::new_typed_literal(text, datatype).into(), rest)
                }
                None => (LiteralRef::from(text).into(), rest),
            }
        }
    };
    (rest == " .").then_some((subject, predicate, object))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_line_is_read_as_oxigraph_reads_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let parts = [
            "a", " ", ">", "<", " .", "^^", "é", "\\\"", "\\n", "\\u0041", "@en", "#",
        ];
        let ends = [
            "",
            "@en",
            "^^<urn:t>",
            "^^<http://www.w3.org/2001/XMLSchema#string>",
        ];
        let mut text = String::from("# a comment\n");
        for number in 0..2000 {
            let value: String = (0..random.u8(..4))
                .filter_map(|_| random.choice(parts))
                .collect();
            let object = match random.u8(..4) {
                0 => random
                    .choice(["<urn:o>", "_:b", "<urn:\\u0041>"])
                    .unwrap()
                    .to_owned(),
                _ => format!("\"{value}\"{}", random.choice(ends).unwrap()),
            };
            let subject = random.choice(["<urn:s>", "<urn:é>", "_:b"]).unwrap();
            text += &format!("{subject} <urn:{number}> {object} .\n");
        }
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        let graph = unpack(&packer.finish().unwrap()).unwrap();
        let ours: std::collections::HashSet<_> =
            graph.triples().map(|triple| triple.into_owned()).collect();
        let parsed = RdfParser::from_format(RdfFormat::NTriples).for_slice(&text);
        assert_eq!(ours, parsed.map(|quad| quad.unwrap().into()).collect());
    }
}
