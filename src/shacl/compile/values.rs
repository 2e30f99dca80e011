//! The values of a shape's properties, each of the kind that SHACL's syntax rules ask for.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{NamedNodeRef, TermRef};

use super::Compiler;
use crate::base::{Error, Result, limits};
use crate::rdf::{TermId, curie};
use crate::shacl::literals::is_well_formed;
use crate::shacl::outcome::shown;
use crate::shacl::vocabulary::SHACL;
use crate::shacl::{Path, ShapeId};

/// A path that uses a blank node twice at each level doubles in size with each.
const MOST_PARTS: usize = 10_000;

impl<'a> Compiler<'a> {
    /// `property` is a name in SHACL's namespace.
    pub(super) fn takes(&self, property: &str, expected: &str, found: TermId) -> Error {
        Error::input(format!(
            "sh:{property} takes {expected}, found {}",
            shown(self.graph.term(found))
        ))
    }

    /// The value of a property that may have one at most.
    pub(super) fn only(&self, node: TermId, property: NamedNodeRef<'_>) -> Result<Option<TermId>> {
        let mut values = self.graph.objects(node, property);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Error::input(format!(
                "{} takes only one value",
                curie(property.as_str())
            ))),
            (value, None) => Ok(value),
        }
    }

    pub(super) fn iri(&self, property: &str, value: TermId) -> Result<TermId> {
        if self.graph.term(value).is_named_node() {
            Ok(value)
        } else {
            Err(self.takes(property, "an IRI", value))
        }
    }

    pub(super) fn literal(&self, property: &str, value: TermId) -> Result<TermId> {
        if self.graph.term(value).is_literal() {
            Ok(value)
        } else {
            Err(self.takes(property, "a literal", value))
        }
    }

    pub(super) fn text(&self, property: &str, value: TermId) -> Result<&'a str> {
        Ok(self.graph.text(self.literal(property, value)?))
    }

    fn typed(&self, value: TermId, datatype: NamedNodeRef<'_>) -> Option<&'a str> {
        let TermRef::Literal(literal) = self.graph.term(value) else {
            return None;
        };
        (literal.datatype() == datatype && is_well_formed(literal)).then(|| literal.value())
    }

    pub(super) fn count(&self, property: &str, value: TermId) -> Result<usize> {
        let text = self
            .typed(value, xsd::INTEGER)
            .filter(|text| !text.starts_with('-'));
        text.map(|text| text.parse().unwrap_or(usize::MAX))
            .ok_or_else(|| self.takes(property, "a count", value))
    }

    /// Only the term `true` sets a flag. The Recommendation does not let `"1"^^xsd:boolean` do so.
    pub(super) fn flag(&self, node: TermId, property: NamedNodeRef<'_>) -> Result<bool> {
        let Some(value) = self.only(node, property)? else {
            return Ok(false);
        };
        let wrong = || {
            self.takes(
                property.as_str().trim_start_matches(SHACL),
                "true or false",
                value,
            )
        };
        Ok(self.typed(value, xsd::BOOLEAN).ok_or_else(wrong)? == "true")
    }

    pub(super) fn list(&self, property: &str, head: TermId) -> Result<Vec<TermId>> {
        let graph = self.graph;
        let [first, rest, nil] = [rdf::FIRST, rdf::REST, rdf::NIL].map(|iri| graph.id(iri));
        let only = |cell: TermId, property: Option<TermId>| {
            let mut values = graph
                .about(cell)
                .iter()
                .filter(|statement| Some(statement.predicate) == property);
            match (values.next(), values.next()) {
                (Some(only), None) => Some(only.object),
                _ => None,
            }
        };
        let (mut members, mut cell) = (Vec::new(), head);
        while Some(cell) != nil {
            // A list with more cells than the graph has subjects runs in a circle.
            let is_circle = members.len() >= graph.subjects().len();
            let (Some(member), Some(next), false) =
                (only(cell, first), only(cell, rest), is_circle)
            else {
                return Err(self.takes(property, "a well-formed list", head));
            };
            members.push(member);
            cell = next;
        }
        Ok(members)
    }

    pub(super) fn shape(&mut self, property: &str, value: TermId) -> Result<ShapeId> {
        if self.graph.term(value).is_literal() {
            Err(self.takes(property, "a shape", value))
        } else {
            Ok(self.shape_id(value))
        }
    }

    pub(super) fn shapes(&mut self, property: &str, list: TermId) -> Result<Vec<ShapeId>> {
        self.list(property, list)?
            .into_iter()
            .map(|member| self.shape(property, member))
            .collect()
    }

    /// `outer` has the blank nodes that this part is inside, and `parts` counts those read so far.
    pub(super) fn read_path(
        &mut self,
        node: TermId,
        outer: &mut Vec<TermId>,
        parts: &mut usize,
    ) -> Result<Path<TermId>> {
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
                return Ok(Path::Property(node));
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
    ) -> Result<Path<TermId>> {
        let mut members = |this: &mut Self, property, list| match this.list(property, list)? {
            few if few.len() < 2 => Err(Error::input(format!(
                "a list in sh:{property} needs at least two paths"
            ))),
            members => members
                .into_iter()
                .map(|member| this.read_path(member, outer, parts))
                .collect(),
        };
        if self.graph.object(node, rdf::FIRST).is_some() {
            return members(self, "path", node).map(Path::Sequence);
        }
        let stated = self.graph.about(node).iter().filter_map(|statement| {
            Some((self.local_name(statement.predicate)?, statement.object))
        });
        let [(kind, inner)] = stated.collect::<Vec<_>>()[..] else {
            return Err(Error::input(
                "each blank node of its sh:path must be exactly one kind of path",
            ));
        };
        let wrap = match kind {
            "alternativePath" => return members(self, kind, inner).map(Path::Alternative),
            "inversePath" => Path::Inverse,
            "zeroOrMorePath" => Path::ZeroOrMore,
            "oneOrMorePath" => Path::OneOrMore,
            "zeroOrOnePath" => Path::ZeroOrOne,
            _ => return Err(Error::input(super::spelling::unknown_path(kind))),
        };
        Ok(wrap(Box::new(self.read_path(inner, outer, parts)?)))
    }
}
