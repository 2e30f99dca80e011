//! The values of a shape's properties, each of the kind that SHACL's syntax rules ask for.

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{NamedNodeRef, TermRef};

use super::Compiler;
use crate::base::error::{Error, Result};
use crate::rdf::graph::TermId;
use crate::rdf::vocabulary::curie;
use crate::shacl::ShapeId;
use crate::shacl::literals::is_well_formed;
use crate::shacl::outcome::shown;
use crate::shacl::vocabulary::SHACL;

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
            values
                .next()
                .filter(|_| values.next().is_none())
                .map(|statement| statement.object)
        };
        let (mut members, mut cell) = (Vec::new(), head);
        while Some(cell) != nil {
            // A list with more cells than the graph has subjects runs in a circle.
            let parts = only(cell, first)
                .zip(only(cell, rest))
                .filter(|_| members.len() < graph.subjects().len());
            let (member, next) =
                parts.ok_or_else(|| self.takes(property, "a well-formed list", head))?;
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
}
