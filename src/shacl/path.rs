//! Property paths: as shapes state them, and as SPARQL and RDF.

use oxrdf::{NamedNode, Term};
use spargebra::algebra::PropertyPathExpression as SparqlPath;

use super::sh;
use crate::rdf::NestedGraph;

#[derive(Debug, Clone)]
pub(crate) enum Path<P = NamedNode> {
    Property(P),
    Sequence(Vec<Self>),
    Alternative(Vec<Self>),
    Inverse(Box<Self>),
    ZeroOrMore(Box<Self>),
    OneOrMore(Box<Self>),
    ZeroOrOne(Box<Self>),
}

impl<P> Path<P> {
    pub(super) fn map<Q>(&self, change: &impl Fn(&P) -> Q) -> Path<Q> {
        let all = |paths: &[Self]| paths.iter().map(|path| path.map(change)).collect();
        match self {
            Self::Property(property) => Path::Property(change(property)),
            Self::Sequence(parts) => Path::Sequence(all(parts)),
            Self::Alternative(parts) => Path::Alternative(all(parts)),
            Self::Inverse(inner) => Path::Inverse(Box::new(inner.map(change))),
            Self::ZeroOrMore(inner) => Path::ZeroOrMore(Box::new(inner.map(change))),
            Self::OneOrMore(inner) => Path::OneOrMore(Box::new(inner.map(change))),
            Self::ZeroOrOne(inner) => Path::ZeroOrOne(Box::new(inner.map(change))),
        }
    }
}

impl Path {
    pub(crate) fn write(&self, graph: &mut NestedGraph) -> Term {
        let list = |parts: &[Self], graph: &mut NestedGraph| {
            let parts: Vec<_> = parts.iter().map(|part| part.write(graph)).collect();
            graph.list(parts)
        };
        let described = match self {
            Self::Property(property) => return property.clone().into(),
            Self::Sequence(parts) => return list(parts, graph),
            Self::Alternative(parts) => (sh::ALTERNATIVE_PATH, list(parts, graph)),
            Self::Inverse(inner) => (sh::INVERSE_PATH, inner.write(graph)),
            Self::ZeroOrMore(inner) => (sh::ZERO_OR_MORE_PATH, inner.write(graph)),
            Self::OneOrMore(inner) => (sh::ONE_OR_MORE_PATH, inner.write(graph)),
            Self::ZeroOrOne(inner) => (sh::ZERO_OR_ONE_PATH, inner.write(graph)),
        };
        graph.blank(vec![described])
    }

    pub(super) fn to_sparql(&self) -> SparqlPath {
        type Join = fn(Box<SparqlPath>, Box<SparqlPath>) -> SparqlPath;
        /// In halves, so that a long list makes a shallow tree. A list has at least two parts.
        fn joined(parts: &[Path], join: Join) -> SparqlPath {
            if let [only] = parts {
                return only.to_sparql();
            }
            let (left, right) = parts.split_at(parts.len() / 2);
            join(Box::new(joined(left, join)), Box::new(joined(right, join)))
        }
        match self {
            Self::Property(property) => SparqlPath::NamedNode(property.clone()),
            Self::Sequence(parts) => joined(parts, SparqlPath::Sequence),
            Self::Alternative(parts) => joined(parts, SparqlPath::Alternative),
            Self::Inverse(inner) => SparqlPath::Reverse(Box::new(inner.to_sparql())),
            Self::ZeroOrMore(inner) => SparqlPath::ZeroOrMore(Box::new(inner.to_sparql())),
            Self::OneOrMore(inner) => SparqlPath::OneOrMore(Box::new(inner.to_sparql())),
            Self::ZeroOrOne(inner) => SparqlPath::ZeroOrOne(Box::new(inner.to_sparql())),
        }
    }
}
