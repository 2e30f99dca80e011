//! How a layout says where a value is: `{Item/IT.AGE odm:length}`.
//!
//! The words are the node's IRI after the graph's, the property, and then any of a position in a list and a
//! form. `=` stands for the node of the address before. `or` gives a second address of the same value, with
//! the value that the file had.

use oxigraph::model::NamedNodeRef;

use crate::model::odm::terms;
use crate::rdf::graph::{Graph, TermId, term_language};
use crate::rdf::vocabulary::tg;
use crate::read::odm::attributes::yes_or_no;

pub(super) const SAME_NODE: &str = "=";
pub(super) const DOCUMENT: &str = ".";
pub(super) const OR: &str = " or ";

/// How XML writes a triple's object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// A literal's text, or a node's id.
    Plain,
    YesNo,
    Language,
    /// XHTML, which is written as it is.
    Markup,
}

impl Form {
    pub(super) const NAMED: [(&str, Self); 3] = [
        ("yes-no", Self::YesNo),
        ("language", Self::Language),
        ("markup", Self::Markup),
    ];

    pub(super) fn of(self, graph: &Graph, object: TermId) -> Option<&str> {
        let id = |property: NamedNodeRef<'_>| Some(graph.text(graph.object(object, property)?));
        match self {
            Self::Language => term_language(graph.term(object)),
            _ if !graph.term(object).is_literal() => id(terms::OID).or_else(|| id(tg::ID)),
            Self::YesNo => Some(yes_or_no(graph.text(object))),
            Self::Plain | Self::Markup => Some(graph.text(object)),
        }
    }
}
