//! One cell of an answer.

use std::sync::Arc;

use oxigraph::model::{Term, TermRef};

use crate::rdf::graph::{term_language, term_text};

/// A node or a literal in an [`Answer`](crate::Answer).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Value(pub(super) Arc<Term>);

impl Value {
    pub(super) fn term(&self) -> TermRef<'_> {
        Term::as_ref(&self.0)
    }

    /// The same for equal values among the rows of one evaluation, and quicker to compare.
    pub(super) fn identity(&self) -> *const Term {
        Arc::as_ptr(&self.0)
    }

    /// A literal's text, or a node's IRI.
    pub fn as_str(&self) -> &str {
        term_text(self.term())
    }

    /// Whether this is a node with an IRI.
    pub fn is_iri(&self) -> bool {
        self.0.is_named_node()
    }

    /// A literal's language.
    pub fn language(&self) -> Option<&str> {
        term_language(self.term())
    }

    /// The IRI of a literal's datatype.
    pub fn datatype(&self) -> Option<&str> {
        if let Term::Literal(literal) = &*self.0 {
            Some(literal.datatype().as_str())
        } else {
            None
        }
    }
}
