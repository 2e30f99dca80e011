//! RDF in any of the six syntaxes. No remote JSON-LD context is fetched: the parser is given no way
//! to.

use oxigraph::io::{RdfFormat, RdfParser, RdfSyntaxError};
use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashMap;

use super::Format;
use crate::base::{Error, Result};
use crate::syntax::{Source, Syntax};

/// What relative IRIs resolve against in a file that has no base. A path would differ from one
/// machine to the next.
const BASE: &str = "https://example.org/file/";

pub(crate) fn parse(source: &Source) -> Result<Vec<Quad>> {
    let read = |format| {
        let parser = RdfParser::from_format(format)
            .with_base_iri(BASE)
            .map_err(|error| Error::usage(error.to_string()))?;
        let malformed = |error: RdfSyntaxError| {
            let place = error.location();
            let name = if format == RdfFormat::TriG {
                "Turtle or TriG"
            } else {
                format.name()
            };
            let error = Error::syntax(format!("malformed {name}: {error}")).caused_by(error);
            match place {
                Some(place) => error.at(
                    place.start.line as usize + 1,
                    place.start.column as usize + 1,
                ),
                None => error,
            }
        };
        parser
            .for_slice(source.text.trim_start_matches(' '))
            .map(|quad| quad.map_err(malformed))
            .collect::<Result<Vec<_>>>()
    };
    let mut quads = match Syntax::of(&source.text) {
        Syntax::Json => read(Format::JsonLd.syntax()),
        Syntax::Xml => read(RdfFormat::RdfXml),
        // TriG includes Turtle and N-Triples. If N-Quads fails too, the error comes from the parser
        // that got further.
        _ => read(RdfFormat::TriG).or_else(|first| {
            read(RdfFormat::NQuads).map_err(|second| {
                if second.line() > first.line() {
                    second
                } else {
                    first
                }
            })
        }),
    }?;
    name_blank_nodes(&mut quads, &source.sha256);
    Ok(quads)
}

/// Parsers make up random labels, and two files may use the same labels.
fn name_blank_nodes(quads: &mut [Quad], checksum: &str) {
    let mut labels = FxHashMap::default();
    let mut rename = |node: &mut BlankNode| {
        let next = labels.len();
        let number = *labels.entry(node.clone()).or_insert(next);
        *node = BlankNode::new_unchecked(format!(
            "f{}n{number}",
            checksum.get(..12).unwrap_or_default()
        ));
    };
    for quad in quads {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            rename(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            rename(node);
        }
        if quad.graph_name.is_blank_node() {
            quad.graph_name = GraphName::DefaultGraph;
        }
    }
}
