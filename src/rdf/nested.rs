//! Graphs with blank nodes and lists, which shapes, ontologies and reports have, and Turtle that
//! nests them.

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{BlankNode, Literal, NamedNodeRef, NamedOrBlankNode, Term, TermRef, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::write::{prefixable, prefixes_for};
use crate::rdf::format::Format;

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
    pub(crate) fn describe(
        &mut self,
        subject: impl Into<NamedOrBlankNode>,
        properties: Properties,
    ) -> Term {
        let subject = subject.into();
        self.triples.extend(
            properties
                .into_iter()
                .map(|(property, object)| Triple::new(subject.clone(), property, object)),
        );
        subject.into()
    }

    pub(crate) fn new_blank(&mut self) -> BlankNode {
        self.blank_nodes += 1;
        BlankNode::new_unchecked(format!("n{:06}", self.blank_nodes))
    }

    pub(crate) fn blank(&mut self, properties: Properties) -> Term {
        let node = self.new_blank();
        self.describe(node, properties)
    }

    pub(crate) fn list(&mut self, items: impl IntoIterator<Item = Term>) -> Term {
        let items: Vec<_> = items.into_iter().collect();
        items.into_iter().rfold(rdf::NIL.into(), |rest, item| {
            self.blank(vec![(rdf::FIRST, item), (rdf::REST, rest)])
        })
    }

    pub(crate) fn to_graph(&self) -> Graph {
        self.triples.iter().map(Triple::as_ref).collect()
    }

    /// Oxigraph's writer does not nest, and Sophia's takes minutes over a code list. Each blank
    /// node has one parent.
    pub(crate) fn turtle(&self, own_prefixes: &[(String, String)]) -> String {
        let terms = self.triples.iter().flat_map(|triple| {
            [
                triple.subject.as_ref().into(),
                triple.predicate.as_ref().into(),
                triple.object.as_ref(),
            ]
        });
        let prefixes = prefixes_for(Format::Turtle, terms.filter_map(prefixable), own_prefixes);
        let mut text: String = prefixes
            .iter()
            .map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n"))
            .collect();
        let mut writer = Writer {
            prefixes: &prefixes,
            described: FxHashMap::default(),
        };
        let is_blank = |term: &TermRef<'_>| term.is_blank_node();
        let nested: FxHashSet<_> = self
            .triples
            .iter()
            .map(|triple| triple.object.as_ref())
            .filter(is_blank)
            .collect();
        let mut named: Vec<TermRef<'_>> = Vec::new();
        for triple in &self.triples {
            let description = writer
                .described
                .entry(triple.subject.as_ref().into())
                .or_default();
            named.extend(
                (description.is_empty() && !nested.contains(&triple.subject.as_ref().into()))
                    .then(|| TermRef::from(triple.subject.as_ref())),
            );
            description.push(triple);
        }
        for subject in named {
            text += &format!(
                "\n{} {} .\n",
                if subject.is_blank_node() {
                    "[]".to_owned()
                } else {
                    writer.term(subject)
                },
                writer.properties(subject).join(";\n  ")
            );
        }
        text
    }
}

struct Writer<'a> {
    prefixes: &'a [(&'a str, &'a str)],
    described: FxHashMap<TermRef<'a>, Vec<&'a Triple>>,
}

impl<'a> Writer<'a> {
    fn properties(&self, subject: TermRef<'a>) -> Vec<String> {
        let property = |triple: &&'a Triple| {
            let name = if triple.predicate == rdf::TYPE {
                "a".to_owned()
            } else {
                self.term(triple.predicate.as_ref().into())
            };
            format!("{name} {}", self.term(triple.object.as_ref()))
        };
        self.described
            .get(&subject)
            .into_iter()
            .flatten()
            .map(property)
            .collect()
    }

    /// The item and the rest of a list's cell.
    fn cell(&self, node: TermRef<'a>) -> Option<(TermRef<'a>, TermRef<'a>)> {
        match self.described.get(&node)?[..] {
            [first, rest] if first.predicate == rdf::FIRST => {
                Some((first.object.as_ref(), rest.object.as_ref()))
            }
            _ => None,
        }
    }

    fn term(&self, term: TermRef<'a>) -> String {
        match term {
            TermRef::NamedNode(iri) if iri == rdf::NIL => "()".to_owned(),
            TermRef::NamedNode(iri) => super::lines::shortened(iri.as_str(), self.prefixes)
                .map_or_else(|| iri.to_string(), |parts| parts.concat()),
            TermRef::BlankNode(_) if self.cell(term).is_some() => {
                let cells = std::iter::successors(self.cell(term), |(_, rest)| self.cell(*rest));
                let items: Vec<_> = cells.map(|(item, _)| self.term(item)).collect();
                let is_long = items.iter().map(String::len).sum::<usize>() > 100;
                if is_long {
                    format!("(\n    {} )", items.join("\n    "))
                } else {
                    format!("({})", items.join(" "))
                }
            }
            TermRef::BlankNode(_) => format!("[ {} ]", self.properties(term).join("; ")),
            TermRef::Literal(literal)
                if [xsd::INTEGER, xsd::BOOLEAN].contains(&literal.datatype()) =>
            {
                literal.value().to_owned()
            }
            other => other.to_string(),
        }
    }
}
