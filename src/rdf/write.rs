//! One serializer for every syntax, with short IRIs and with guards for what a syntax cannot hold.

use std::io;
use std::io::Write;

use oxigraph::io::{RdfSerializer, WriterQuadSerializer};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use super::json_ld::{Context, JsonLdWriter};
use super::turtle::{TurtleWriter, local_name, relative};
use super::{Format, Graph, PREFIXES, Statement, Terms, terms_of, vocabulary};
use crate::base::{Error, Result, is_identifier};

pub(crate) struct Serializer<W: Write> {
    format: Format,
    /// Oxigraph's own handling of a base would also turn `https://cdisc.org/` into `//cdisc.org/`.
    base: Option<String>,
    inner: Inner<W>,
}

enum Inner<W: Write> {
    Turtle(TurtleWriter, W),
    JsonLd(Box<JsonLdWriter<W>>),
    Oxigraph(Box<WriterQuadSerializer<KeepReturns<W>>>),
}

impl<W: Write> Serializer<W> {
    /// The nodes of the graph `base_iri` are written relative to that IRI, where the syntax and the
    /// IRI allow.
    pub(crate) fn new(
        format: Format,
        prefixes: &[(&str, &str)],
        base_iri: Option<&NamedNode>,
        mut out: W,
    ) -> Result<Self> {
        let mut head = Vec::new();
        let base = match (format, base_iri) {
            (Format::Turtle | Format::TriG, Some(iri)) => base(iri, &mut head),
            _ => None,
        };
        let turtle = TurtleWriter::of(format, prefixes, base.clone(), &mut head);
        out.write_all(&head)?;
        let inner = if let Some(turtle) = turtle {
            Inner::Turtle(turtle, out)
        } else if let Format::JsonLd | Format::CompactJsonLd = format {
            Inner::JsonLd(Box::new(JsonLdWriter::new(format, prefixes, out)))
        } else {
            let mut serializer = RdfSerializer::from_format(format.syntax());
            for &(prefix, namespace) in prefixes {
                serializer = serializer
                    .with_prefix(prefix, namespace)
                    .map_err(|error| Error::usage(format!("{namespace}: {error}")))?;
            }
            let active = format == Format::RdfXml;
            Inner::Oxigraph(Box::new(serializer.for_writer(KeepReturns { out, active })))
        };
        Ok(Self {
            format,
            base,
            inner,
        })
    }

    /// Gives compact JSON-LD the context for the next named graph.
    pub(crate) fn set_context(&mut self, context: impl FnOnce() -> Context) {
        if let Inner::JsonLd(writer) = &mut self.inner {
            writer.set_context(context);
        }
    }

    /// The graph must be one that [`Format::graph_name`] gives.
    pub(crate) fn write<'a>(
        &mut self,
        graph: GraphNameRef<'a>,
        triples: impl IntoIterator<Item = TripleRef<'a>>,
    ) -> Result<()> {
        let inner = match &mut self.inner {
            Inner::Oxigraph(inner) => inner,
            Inner::JsonLd(writer) => return writer.write(graph, &triples.into_iter().collect()),
            Inner::Turtle(turtle, out) => {
                let (mut terms, mut text) = (Terms::default(), Vec::new());
                let ids = |triple| terms_of(triple).map(|term| terms.add(term));
                let triples: Vec<_> = triples.into_iter().map(ids).collect();
                turtle.write(
                    graph,
                    triples.into_iter(),
                    (terms.len(), |id| terms.get(id)),
                    &mut text,
                );
                return finish_turtle(turtle, text, out);
            }
        };
        for mut triple in triples {
            if let (Format::RdfXml, TermRef::Literal(literal)) = (self.format, triple.object) {
                let place = || {
                    format!(
                        "{} of {}",
                        vocabulary::curie(triple.predicate.as_str()),
                        triple.subject
                    )
                };
                refuse_in_xml(literal.value(), place)?;
            }
            if let NamedOrBlankNodeRef::NamedNode(subject) = triple.subject {
                triple.subject = relative(subject, self.base.as_deref()).into();
            }
            if let TermRef::NamedNode(object) = triple.object {
                triple.object = relative(object, self.base.as_deref()).into();
            }
            inner.serialize_quad(triple.in_graph(graph))?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<W> {
        Ok(match self.inner {
            Inner::Turtle(_, out) => out,
            Inner::JsonLd(writer) => writer.finish()?,
            Inner::Oxigraph(inner) => inner.finish()?.out,
        })
    }
}

/// Declares the graph's IRI as the base, if it can be a base.
pub(crate) fn base(graph: &NamedNode, out: &mut Vec<u8>) -> Option<String> {
    super::iri::as_base(graph.as_str())
        .inspect(|base| out.extend(format!("@base <{base}> .\n").bytes()))
}

impl Format {
    /// Writes a Turtle document, such as a model's shapes or ontology, in this syntax.
    ///
    /// ```
    /// let mut out = Vec::new();
    /// trialgraph::Format::NTriples.write_turtle("<urn:a> <urn:p> <urn:b>, <urn:c> .", &mut out)?;
    /// assert_eq!(out, b"<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> <urn:c> .\n");
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the text is not Turtle, or writing fails.
    pub fn write_turtle(self, turtle: &str, mut out: impl Write) -> Result<()> {
        if let Self::Turtle | Self::TriG = self {
            return Ok(out.write_all(turtle.as_bytes())?);
        }
        // The checksum keeps the blank nodes of two documents apart.
        let quads = super::read::parse(&crate::syntax::Source::read("Turtle", turtle.as_bytes())?)?;
        let graph: Graph = quads
            .iter()
            .map(|quad| TripleRef::from(quad.as_ref()))
            .collect();
        write_graph(self, GraphNameRef::DefaultGraph, &graph, &[], out)
    }
}

/// One graph as a whole document, with the prefixes that it uses.
pub(crate) fn write_graph(
    format: Format,
    name: GraphNameRef<'_>,
    graph: &Graph,
    declared: &[(String, String)],
    out: impl Write,
) -> Result<()> {
    let prefixes = prefixes_for(format, graph.terms().filter_map(prefixable), declared);
    let mut serializer = Serializer::new(format, &prefixes, None, out)?;
    if let Inner::Turtle(turtle, out) = &mut serializer.inner {
        // A graph has its terms numbered already.
        let (triples, mut text) = (graph.statements().iter().map(Statement::ids), Vec::new());
        turtle.write(
            name,
            triples,
            (graph.terms().len(), |id| graph.term(id)),
            &mut text,
        );
        return finish_turtle(turtle, text, out);
    }
    serializer.write(name, graph.triples())?;
    serializer.finish().map(drop)
}

fn finish_turtle(turtle: &TurtleWriter, mut text: Vec<u8>, out: &mut impl Write) -> Result<()> {
    if !text.is_empty() {
        text.extend(turtle.end());
    }
    Ok(out.write_all(&text)?)
}

/// Triples as a whole document, in their order, with the prefixes of these terms.
pub(crate) fn document<'a>(
    format: Format,
    triples: impl IntoIterator<Item = TripleRef<'a>>,
    terms: impl IntoIterator<Item = TermRef<'a>>,
) -> Result<Vec<u8>> {
    let prefixes = prefixes_for(format, terms.into_iter().filter_map(prefixable), &[]);
    let mut serializer = Serializer::new(format, &prefixes, None, Vec::new())?;
    serializer.write(GraphNameRef::DefaultGraph, triples)?;
    serializer.finish()
}

/// XML has no way to write most control characters, not even as references.
pub(crate) fn refuse_in_xml(text: &str, place: impl FnOnce() -> String) -> Result<()> {
    let fits = |c: &char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    let Some(c) = text.chars().find(|c| !fits(c)) else {
        return Ok(());
    };
    let message = format!(
        "XML cannot hold the character U+{:04X} in {}",
        u32::from(c),
        place()
    );
    Err(Error::input(message).with_hint("any other format can"))
}

/// XML parsers turn a bare carriage return into a line feed, and the serializer leaves it bare.
pub(crate) struct KeepReturns<W> {
    pub(crate) out: W,
    pub(crate) active: bool,
}

impl<W: Write> Write for KeepReturns<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.active {
            return self.out.write(bytes);
        }
        match memchr::memchr(b'\r', bytes) {
            None => self.out.write(bytes),
            Some(0) => self.out.write_all(b"&#13;").map(|()| 1),
            Some(offset) => self.out.write(&bytes[..offset]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The IRI that writing this term in Turtle spells out, if any.
pub(crate) fn prefixable(term: TermRef<'_>) -> Option<&str> {
    let implied = [xsd::STRING, xsd::BOOLEAN, xsd::INTEGER, rdf::LANG_STRING];
    match term {
        TermRef::NamedNode(node) if node != rdf::TYPE => Some(node.as_str()),
        TermRef::Literal(literal) if !implied.contains(&literal.datatype()) => {
            Some(literal.datatype().as_str())
        }
        _ => None,
    }
}

/// The standard prefixes, and each prefix of a model that is a valid name and repeats no known prefix or
/// namespace.
pub(crate) fn known_prefixes(declared: &[(String, String)]) -> Vec<(&str, &str)> {
    let mut known = PREFIXES.to_vec();
    for (prefix, namespace) in declared {
        let is_name = is_identifier(prefix) && !prefix.starts_with('_');
        let is_new = !known
            .iter()
            .any(|(other, theirs)| other == prefix || theirs == namespace);
        if is_name
            && is_new
            && namespace.ends_with(['/', '#', ':'])
            && NamedNodeRef::new(namespace).is_ok()
        {
            known.push((prefix, namespace));
        }
    }
    known
}

/// The standard prefixes, and a model's own, that the IRIs use.
pub(crate) fn prefixes_for<'a, 'i>(
    format: Format,
    iris: impl Iterator<Item = &'i str>,
    declared: &'a [(String, String)],
) -> Vec<(&'a str, &'a str)> {
    if matches!(format, Format::NTriples | Format::NQuads) {
        return Vec::new();
    }
    let mut known = known_prefixes(declared);
    let mut used = Vec::new();
    for iri in iris {
        if let Some(index) = known
            .iter()
            .position(|(_, namespace)| local_name(iri, namespace).is_some())
        {
            used.push(known.remove(index));
        }
    }
    used.sort_unstable();
    used
}
