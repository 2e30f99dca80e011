//! The value of `sh:path`.

use oxigraph::model::TermRef;
use oxigraph::model::vocab::rdf;

use super::Compiler;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::rdf::graph::TermId;
use crate::shacl::Path;
use crate::shacl::path::Constant;

/// A path that uses a blank node twice at each level doubles in size with each.
const MOST_PARTS: usize = 10_000;

impl Compiler<'_> {
    pub(super) fn read_path(&mut self, node: TermId) -> Result<Path<Constant>> {
        self.path_part(node, &mut Vec::new(), &mut 0)
    }

    /// `outer` has the blank nodes that this part is inside, and `parts` counts those read so far.
    fn path_part(
        &mut self,
        node: TermId,
        outer: &mut Vec<TermId>,
        parts: &mut usize,
    ) -> Result<Path<Constant>> {
        *parts += 1;
        if outer.contains(&node) {
            return Err(Error::input("its sh:path contains itself"));
        }
        if outer.len() > limits::DEPTH || *parts > MOST_PARTS {
            let limit = format!("{} levels or {MOST_PARTS} parts", limits::DEPTH);
            return Err(Error::input(format!(
                "its sh:path has more than the limit of {limit}"
            )));
        }
        match self.graph.term(node) {
            TermRef::NamedNode(iri) if iri != rdf::NIL => {
                return Ok(Path::Property(self.constant(node)));
            }
            TermRef::BlankNode(_) => {}
            _ => return Err(self.takes("path", "a property or a path", node)),
        }
        outer.push(node);
        let path = self.compound_path(node, outer, parts);
        outer.pop();
        path
    }

    fn compound_path(
        &mut self,
        node: TermId,
        outer: &mut Vec<TermId>,
        parts: &mut usize,
    ) -> Result<Path<Constant>> {
        let mut members = |this: &mut Self, property, list| match this.list(property, list)? {
            few if few.len() < 2 => Err(Error::input(format!(
                "a list in sh:{property} needs at least two paths"
            ))),
            members => members
                .into_iter()
                .map(|member| this.path_part(member, outer, parts))
                .collect(),
        };
        if self.graph.object(node, rdf::FIRST).is_some() {
            return members(self, "path", node).map(Path::Sequence);
        }
        let stated = self.graph.about(node).iter().filter_map(|statement| {
            Some((self.local_name(statement.predicate)?, statement.object))
        });
        let wrap = match stated.collect::<Vec<_>>()[..] {
            [("alternativePath", list)] => {
                return members(self, "alternativePath", list).map(Path::Alternative);
            }
            [("inversePath", inner)] => (Path::Inverse as fn(_) -> _, inner),
            [("zeroOrMorePath", inner)] => (Path::ZeroOrMore as fn(_) -> _, inner),
            [("oneOrMorePath", inner)] => (Path::OneOrMore as fn(_) -> _, inner),
            [("zeroOrOnePath", inner)] => (Path::ZeroOrOne as fn(_) -> _, inner),
            [(other, _)] => return Err(Error::input(super::spelling::unknown_path(other))),
            _ => {
                return Err(Error::input(
                    "each blank node of its sh:path must be exactly one kind of path",
                ));
            }
        };
        Ok(wrap.0(Box::new(self.path_part(wrap.1, outer, parts)?)))
    }
}
