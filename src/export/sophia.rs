//! A study as a graph of the sophia toolkit.

use std::convert::Infallible;

use oxrdf::TermRef;
use sophia_api::graph::{Graph, SetGraph};
use sophia_api::term::{BnodeId, IriRef, LanguageTag, SimpleTerm};

use crate::study::Study;

/// The triples are those of [`Study::triples`].
impl Graph for Study {
    type Triple<'x> = [SimpleTerm<'x>; 3];
    type Error = Infallible;

    fn triples(&self) -> impl Iterator<Item = Result<Self::Triple<'_>, Infallible>> + '_ {
        self.graph
            .statements()
            .iter()
            .map(|statement| Ok(statement.ids().map(|id| simple_term(self.graph.term(id)))))
    }
}

impl SetGraph for Study {}

/// The terms were checked when the graph was made.
fn simple_term(term: TermRef<'_>) -> SimpleTerm<'_> {
    match term {
        TermRef::NamedNode(node) => SimpleTerm::Iri(IriRef::new_unchecked(node.as_str().into())),
        TermRef::BlankNode(node) => {
            SimpleTerm::BlankNode(BnodeId::new_unchecked(node.as_str().into()))
        }
        TermRef::Literal(literal) => match literal.language() {
            Some(tag) => SimpleTerm::LiteralLanguage(
                literal.value().into(),
                LanguageTag::new_unchecked(tag.into()),
                None,
            ),
            None => SimpleTerm::LiteralDatatype(
                literal.value().into(),
                IriRef::new_unchecked(literal.datatype().as_str().into()),
            ),
        },
    }
}
