//! Builds graphs with blank nodes and lists, which shapes, reports and projections have.

use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Literal, NamedNodeRef, NamedOrBlankNode, Term, Triple};

use super::write::{prefixable, prefixes_for};
use super::{Format, Graph, terms_of};

pub(crate) type Properties = Vec<(NamedNodeRef<'static>, Term)>;

#[derive(Default)]
pub(crate) struct NestedGraph {
    pub(crate) triples: Vec<Triple>,
    blank_nodes: usize,
}

pub(crate) fn text(value: impl Into<String>) -> Term {
    Literal::new_simple_literal(value).into()
}

pub(crate) fn count(value: usize) -> Term {
    Literal::from(value as i64).into()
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

    /// A list of blank nodes, such as the shapes of a `sh:or`.
    pub(crate) fn list_of_blanks(&mut self, members: impl IntoIterator<Item = Properties>) -> Term {
        let members = Vec::from_iter(members.into_iter().map(|member| self.blank(member)));
        self.list(members)
    }

    pub(crate) fn to_graph(&self) -> Graph {
        self.triples.iter().map(Triple::as_ref).collect()
    }

    /// Each blank node must have one parent at most.
    pub(crate) fn turtle(&self, own_prefixes: &[(String, String)]) -> String {
        let terms = self
            .triples
            .iter()
            .flat_map(|triple| terms_of(triple.as_ref()));
        super::turtle::nested(
            &self.triples,
            &prefixes_for(Format::Turtle, terms.filter_map(prefixable), own_prefixes),
        )
    }
}
