//! Graphs with blank nodes and lists, which shapes, ontologies and reports have, and Turtle that nests them.

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{BlankNode, Literal, NamedNodeRef, NamedOrBlankNode, Term, Triple};
use sophia_api::prefix::Prefix;
use sophia_api::prelude::{Iri, Stringifier, TripleSerializer};
use sophia_turtle::serializer::turtle::{TurtleConfig, TurtleSerializer};

use super::{Format, prefixable, prefixes_for};
use crate::{Error, ErrorKind, Result};

pub(crate) type Properties = Vec<(NamedNodeRef<'static>, Term)>;

#[derive(Debug, Default)]
pub(crate) struct NestedGraph {
    pub(crate) triples: Vec<Triple>,
    blank_nodes: usize,
}

pub(crate) fn text(value: impl Into<String>) -> Term {
    Literal::new_simple_literal(value).into()
}

pub(crate) fn count(value: usize) -> Term {
    Literal::new_typed_literal(value.to_string(), xsd::INTEGER).into()
}

pub(crate) fn yes() -> Term {
    Literal::from(true).into()
}

impl NestedGraph {
    pub(crate) fn describe(&mut self, subject: impl Into<NamedOrBlankNode>, properties: Properties) -> Term {
        let subject = subject.into();
        self.triples
            .extend(properties.into_iter().map(|(property, object)| Triple::new(subject.clone(), property, object)));
        subject.into()
    }

    pub(crate) fn blank(&mut self, properties: Properties) -> Term {
        self.blank_nodes += 1;
        self.describe(BlankNode::new_unchecked(format!("n{:06}", self.blank_nodes)), properties)
    }

    pub(crate) fn list(&mut self, items: impl IntoIterator<Item = Term>) -> Term {
        let items: Vec<_> = items.into_iter().collect();
        items.into_iter().rfold(rdf::NIL.into(), |rest, item| self.blank(vec![(rdf::FIRST, item), (rdf::REST, rest)]))
    }

    /// Oxigraph's writer does not nest, so Sophia's does this.
    pub(crate) fn turtle(&self, own_prefixes: &[(String, String)]) -> Result<String> {
        let terms = self.triples.iter().flat_map(|triple| {
            [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()]
        });
        let prefixes = prefixes_for(Format::Turtle, terms.filter_map(prefixable), own_prefixes);
        let prefixes = prefixes
            .into_iter()
            .map(|(prefix, namespace)| (Prefix::new_unchecked(prefix.into()), Iri::new_unchecked(namespace.into())));
        let config = TurtleConfig::new().with_pretty(true).with_own_prefix_map(prefixes.collect());
        let lines: String = self.triples.iter().map(|triple| format!("{triple} .\n")).collect();
        let mut serializer = TurtleSerializer::new_stringifier_with_config(config);
        match serializer.serialize_triples(sophia_turtle::parser::nt::parse_str(&lines)) {
            Ok(done) => Ok(done.to_string()),
            Err(error) => Err(Error::new(ErrorKind::Io, format!("cannot write Turtle: {error}"))),
        }
    }
}
