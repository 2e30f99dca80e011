//! What a query sees: the data as the default graph, the shapes as `$shapesGraph`, and the
//! pre-bound values.

use std::convert::Infallible;
use std::rc::Rc;

use oxrdf::Term;
use spareval::{ExpressionTerm, InternalQuad, QueryableDataset};

use super::prebind::{SHAPES_GRAPH, VALUES_OF};
use super::{PreBound, ShapeQuery, as_written};
use crate::rdf::{TermId, named_node};
use crate::shacl::Validation;
use crate::shacl::plan::Author;

#[derive(Clone, Copy)]
pub(super) struct ShapeDataset<'a> {
    pub(super) validation: &'a Validation<'a>,
    pub(super) query: &'a ShapeQuery,
    /// In order of id.
    pub(super) focus_nodes: &'a [TermId],
    pub(super) value: Option<TermId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum QueryTerm {
    Node(TermId),
    ShapesGraph,
    /// The property that gives the values of the pre-bound variable with this number.
    ValuesOf(usize),
    /// A term that neither graph has.
    Other(Rc<Term>),
}

type Triples<'a, T> = Box<dyn Iterator<Item = [T; 3]> + 'a>;

impl<'a> ShapeDataset<'a> {
    fn pre_bound(self, number: usize, wanted: Option<&QueryTerm>) -> Triples<'a, QueryTerm> {
        let triple = move |value| {
            [
                value,
                QueryTerm::ValuesOf(number),
                QueryTerm::ValuesOf(number),
            ]
        };
        let value = match (
            self.query.variables.get(number).map(|(_, source)| *source),
            wanted,
        ) {
            (Some(PreBound::Focus), None) => {
                return Box::new(
                    self.focus_nodes
                        .iter()
                        .copied()
                        .map(QueryTerm::Node)
                        .map(triple),
                );
            }
            (Some(PreBound::Focus), Some(QueryTerm::Node(node)))
                if self.focus_nodes.binary_search(node).is_ok() =>
            {
                wanted.cloned()
            }
            (Some(PreBound::Value), _) => self.value.map(QueryTerm::Node),
            (Some(PreBound::ShapesGraph), _) => Some(QueryTerm::ShapesGraph),
            (Some(PreBound::Term(term)), _) => Some(QueryTerm::Node(self.validation.node_of(term))),
            _ => None,
        };
        Box::new(
            value
                .filter(|value| wanted.is_none_or(|wanted| wanted == value))
                .map(triple)
                .into_iter(),
        )
    }

    fn in_shapes(self, pattern: [Option<TermId>; 3]) -> Triples<'a, TermId> {
        let validation = self.validation;
        let graph = &validation.shapes.graph;
        let statements = match pattern[0] {
            Some(subject) => graph
                .id(validation.term(subject))
                .map_or(&[][..], |subject| graph.about(subject)),
            None => graph.statements(),
        };
        let triples = statements
            .iter()
            .map(|statement| statement.ids().map(|term| validation.node_of(term)));
        Box::new(triples.filter(move |triple| {
            triple
                .iter()
                .zip(pattern)
                .all(|(held, wanted)| wanted.is_none_or(|wanted| *held == wanted))
        }))
    }

    fn triples(self, pattern: [Option<&QueryTerm>; 3], is_of_data: bool) -> Triples<'a, QueryTerm> {
        if let Some(QueryTerm::ValuesOf(number)) = pattern[1] {
            return self.pre_bound(*number, pattern[0]);
        }
        let mut nodes = [None; 3];
        for (node, term) in nodes.iter_mut().zip(pattern) {
            match term {
                Some(QueryTerm::Node(id)) => *node = Some(*id),
                Some(_) => return Box::new(std::iter::empty()),
                None => {}
            }
        }
        let triples = if is_of_data {
            self.validation.data.matching(nodes)
        } else {
            self.in_shapes(nodes)
        };
        Box::new(triples.map(|triple| triple.map(QueryTerm::Node)))
    }
}

impl<'a> QueryableDataset<'a> for ShapeDataset<'a> {
    type InternalTerm = QueryTerm;
    type Error = Infallible;

    /// For `graph_name`, `Some(None)` is the default graph and `None` is any named graph.
    fn internal_quads_for_pattern(
        &self,
        subject: Option<&QueryTerm>,
        predicate: Option<&QueryTerm>,
        object: Option<&QueryTerm>,
        graph_name: Option<Option<&QueryTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<QueryTerm>, Infallible>> + use<'a> {
        let is_of_data = graph_name == Some(None);
        let triples = match graph_name.flatten() {
            None | Some(QueryTerm::ShapesGraph) => {
                self.triples([subject, predicate, object], is_of_data)
            }
            Some(_) => Box::new(std::iter::empty()),
        };
        triples.map(move |[subject, predicate, object]| {
            Ok(InternalQuad {
                subject,
                predicate,
                object,
                graph_name: (!is_of_data).then_some(QueryTerm::ShapesGraph),
            })
        })
    }

    fn internalize_term(&self, term: Term) -> Result<QueryTerm, Infallible> {
        if let Term::NamedNode(iri) = &term {
            if *iri == SHAPES_GRAPH {
                return Ok(QueryTerm::ShapesGraph);
            }
            if let Some(number) = iri
                .as_str()
                .strip_prefix(VALUES_OF)
                .and_then(|number| number.parse().ok())
            {
                return Ok(QueryTerm::ValuesOf(number));
            }
        }
        let term = as_written::unmarked(term);
        Ok(self
            .validation
            .id(term.as_ref())
            .map_or_else(|| QueryTerm::Other(Rc::new(term)), QueryTerm::Node))
    }

    fn externalize_expression_term(&self, term: QueryTerm) -> Result<ExpressionTerm, Infallible> {
        let term = self.externalize_term(term)?;
        Ok(match self.query.author {
            Author::User => as_written::operand(term),
            Author::Trialgraph => term.into(),
        })
    }

    fn externalize_term(&self, term: QueryTerm) -> Result<Term, Infallible> {
        // Oxigraph looks at its token only when it reads triples, and a join can go on for long after its
        // last read. Each row that is filtered, sorted or given out passes here.
        if self.validation.data.stop.check().is_err() {
            std::panic::resume_unwind(Box::new(()));
        }
        Ok(match term {
            QueryTerm::Node(node) => self.validation.term(node).into_owned(),
            QueryTerm::ShapesGraph => SHAPES_GRAPH.into(),
            QueryTerm::ValuesOf(number) => named_node(format!("{VALUES_OF}{number}")).into(),
            QueryTerm::Other(term) => Rc::unwrap_or_clone(term),
        })
    }
}
