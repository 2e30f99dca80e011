//! One serializer for every syntax, with short IRIs and with guards for what a syntax cannot hold.

use std::io::{self, Write};

use oxigraph::io::{RdfSerializer, WriterQuadSerializer};
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};

use super::Format;
use super::lines::{Lines, may_start};
use crate::vocabulary::{self, PREFIXES};
use crate::{Error, Result};

pub(crate) struct Serializer<W: Write> {
    format: Format,
    /// Oxigraph's own handling of a base would also turn `https://cdisc.org/` into `//cdisc.org/`.
    base: Option<String>,
    inner: Inner<W>,
}

enum Inner<W: Write> {
    Lines(Lines<W>),
    Oxigraph(Box<WriterQuadSerializer<KeepReturns<W>>>),
}

impl<W: Write> Serializer<W> {
    /// Nodes of the graph `own` are written relative to it, where the syntax and the IRI allow that.
    pub(crate) fn new(format: Format, prefixes: &[(&str, &str)], own: Option<&NamedNode>, mut out: W) -> Result<Self> {
        let mut serializer = RdfSerializer::from_format(format.syntax());
        for (prefix, namespace) in prefixes {
            serializer = serializer
                .with_prefix(*prefix, *namespace)
                .map_err(|error| Error::usage(format!("{namespace}: {error}")))?;
        }
        let resolves_everywhere = |iri: &&str| {
            (iri.starts_with("https://") || iri.starts_with("http://"))
                && !iri.contains(['#', '?'])
                && !iri.contains("/.")
        };
        let own = own.map(NamedNode::as_str).filter(resolves_everywhere);
        let base = own.filter(|_| matches!(format, Format::Turtle | Format::TriG)).map(|own| format!("{own}/"));
        if let Some(base) = &base {
            writeln!(out, "@base <{base}> .")?;
        }
        let inner = match format {
            Format::Turtle => Inner::Lines(Lines::new(Some(prefixes), out)),
            Format::NTriples | Format::NQuads => Inner::Lines(Lines::new(None, out)),
            _ => {
                Inner::Oxigraph(Box::new(serializer.for_writer(KeepReturns { out, active: format == Format::RdfXml })))
            }
        };
        Ok(Self { format, base, inner })
    }

    fn shortened<'a>(&self, mut triple: TripleRef<'a>) -> TripleRef<'a> {
        let Some(base) = &self.base else { return triple };
        let relative = |node: NamedNodeRef<'a>| {
            let rest = node.as_str().strip_prefix(base.as_str());
            let is_safe = |rest: &&str| {
                rest.starts_with(char::is_alphabetic)
                    && memchr::memchr2_iter(b':', b'.', rest.as_bytes())
                        .all(|at| rest[at..].starts_with('.') && !rest[..at].ends_with('/'))
            };
            rest.filter(is_safe).map_or(node, NamedNodeRef::new_unchecked)
        };
        if let NamedOrBlankNodeRef::NamedNode(subject) = triple.subject {
            triple.subject = relative(subject).into();
        }
        if let TermRef::NamedNode(object) = triple.object {
            triple.object = relative(object).into();
        }
        triple
    }

    /// Writes the triples, in the named graph if the syntax has those.
    pub(crate) fn write<'a>(
        &mut self,
        graph: NamedNodeRef<'a>,
        triples: impl IntoIterator<Item = TripleRef<'a>>,
    ) -> Result<()> {
        let graph = if self.format.syntax().supports_datasets() { graph.into() } else { GraphNameRef::DefaultGraph };
        self.write_in(graph, triples)
    }

    pub(crate) fn write_in<'a>(
        &mut self,
        graph: GraphNameRef<'a>,
        triples: impl IntoIterator<Item = TripleRef<'a>>,
    ) -> Result<()> {
        for triple in triples {
            if let (Format::RdfXml, TermRef::Literal(literal)) = (self.format, triple.object)
                && let Some(c) = literal.value().chars().find(|c| !fits_xml(*c))
            {
                let (subject, property) = (triple.subject, vocabulary::curie(triple.predicate.as_str()));
                let message =
                    format!("XML cannot hold the character U+{:04X} in {property} of {subject}", u32::from(c));
                return Err(Error::input(message).with_hint("any other format can"));
            }
            let triple = self.shortened(triple);
            match &mut self.inner {
                Inner::Lines(lines) => lines.write(triple, graph)?,
                Inner::Oxigraph(inner) => inner.serialize_quad(triple.in_graph(graph))?,
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<W> {
        Ok(match self.inner {
            Inner::Lines(lines) => lines.finish()?,
            Inner::Oxigraph(inner) => inner.finish()?.out,
        })
    }
}

fn fits_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// XML parsers turn a bare carriage return into a line feed, and the serializer leaves it bare.
struct KeepReturns<W> {
    out: W,
    active: bool,
}

impl<W: Write> Write for KeepReturns<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match if self.active { memchr::memchr(b'\r', bytes) } else { None } {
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
        TermRef::Literal(literal) if !implied.contains(&literal.datatype()) => Some(literal.datatype().as_str()),
        _ => None,
    }
}

/// The standard prefixes, and a model's own, that the IRIs use.
pub(crate) fn prefixes_for<'a, 'i>(
    format: Format,
    iris: impl Iterator<Item = &'i str>,
    own: &'a [(String, String)],
) -> Vec<(&'a str, &'a str)> {
    if matches!(format, Format::NTriples | Format::NQuads) {
        return Vec::new();
    }
    let mut known = PREFIXES.to_vec();
    for (prefix, namespace) in own {
        let is_name = prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            && prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_new = !known.iter().any(|(other, theirs)| other == prefix || theirs == namespace);
        if is_name && is_new && namespace.ends_with(['/', '#', ':']) && NamedNodeRef::new(namespace).is_ok() {
            known.push((prefix, namespace));
        }
    }
    let mut used = Vec::new();
    for iri in iris {
        if let Some(index) =
            known.iter().position(|(_, namespace)| may_start(iri, namespace) && iri.starts_with(namespace))
        {
            used.push(known.remove(index));
        }
    }
    used.sort_unstable();
    used
}
