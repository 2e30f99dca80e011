//! The constraints of SHACL Core.

use super::Compiler;
use crate::base::{Error, Escapes, Pattern, Result};
use crate::rdf::{Statement, TermId};
use crate::shacl::plan::{Author, Bound, Constraint, Set, Shape, Test, ValueTest};
use crate::shacl::{ShapeId, sh};

/// The properties that a shape may have only once.
const SINGLE: [&str; 17] = [
    "datatype",
    "nodeKind",
    "minCount",
    "maxCount",
    "minExclusive",
    "minInclusive",
    "maxExclusive",
    "maxInclusive",
    "minLength",
    "maxLength",
    "pattern",
    "languageIn",
    "in",
    "qualifiedMinCount",
    "qualifiedMaxCount",
    "qualifiedValueShape",
    "severity",
];
const NEED_A_PATH: [&str; 5] = [
    "minCount",
    "maxCount",
    "uniqueLang",
    "lessThan",
    "lessThanOrEquals",
];

const NODE_KINDS: [&str; 6] = [
    "IRI",
    "BlankNode",
    "Literal",
    "BlankNodeOrIRI",
    "BlankNodeOrLiteral",
    "IRIOrLiteral",
];

impl Compiler<'_> {
    /// The constraint that a triple of a shape states, if any. `property` is the name of the
    /// triple's property, such as `minCount`.
    pub(super) fn read_constraint(
        &mut self,
        shape: &Shape,
        property: &str,
        statement: &Statement,
    ) -> Result<Option<Constraint>> {
        let &Statement {
            predicate: parameter,
            object: argument,
            ..
        } = statement;
        let is_rival = |other: &Statement| other.predicate == parameter && other.object != argument;
        if SINGLE.contains(&property) && self.graph.about(shape.node).iter().any(is_rival) {
            return Err(Error::input(format!("sh:{property} takes only one value")));
        }
        if NEED_A_PATH.contains(&property) && shape.path.is_none() {
            return Err(Error::input(format!(
                "sh:{property} needs a shape with a sh:path"
            )));
        }
        let test = match self.value_test(shape.node, property, argument)? {
            Some(test) => Some(Test::EachValue(test)),
            None => self.test(shape, property, argument)?,
        };
        Ok(test.map(|test| Constraint {
            parameter,
            argument,
            test,
        }))
    }

    fn value_test(
        &mut self,
        shape: TermId,
        property: &str,
        value: TermId,
    ) -> Result<Option<ValueTest>> {
        Ok(Some(match property {
            "class" => ValueTest::Class(self.set(Set::Classes(self.iri(property, value)?))),
            "datatype" => ValueTest::Datatype(self.iri(property, value)?),
            "nodeKind" => self.node_kind(value)?,
            "minExclusive" => ValueTest::Range(self.literal(property, value)?, Bound::Above),
            "minInclusive" => ValueTest::Range(self.literal(property, value)?, Bound::AtLeast),
            "maxExclusive" => ValueTest::Range(self.literal(property, value)?, Bound::Below),
            "maxInclusive" => ValueTest::Range(self.literal(property, value)?, Bound::AtMost),
            "minLength" => ValueTest::Length(self.count(property, value)?, Bound::AtLeast),
            "maxLength" => ValueTest::Length(self.count(property, value)?, Bound::AtMost),
            "pattern" => {
                let flags = self
                    .only(shape, sh::FLAGS)?
                    .map_or(Ok(""), |flags| self.text("flags", flags))?;
                let escapes = match self.author {
                    Author::User => Escapes::XPath,
                    Author::Trialgraph => Escapes::Python,
                };
                let source = self.text(property, value)?;
                ValueTest::Pattern(Box::new(Pattern::new(source, flags, escapes)))
            }
            "languageIn" => {
                let ranges = self
                    .list(property, value)?
                    .into_iter()
                    .map(|range| self.literal(property, range));
                ValueTest::LanguageIn(ranges.collect::<Result<_>>()?)
            }
            "in" => ValueTest::In(self.set(Set::Listed(self.list(property, value)?))),
            "not" => ValueTest::Not(self.shape(property, value)?),
            "node" => ValueTest::And(vec![self.shape(property, value)?]),
            "and" => ValueTest::And(self.shapes(property, value)?),
            "or" => ValueTest::Or(self.shapes(property, value)?),
            "xone" => ValueTest::Xone(self.shapes(property, value)?),
            _ => return Ok(None),
        }))
    }

    fn test(&mut self, shape: &Shape, property: &str, value: TermId) -> Result<Option<Test>> {
        Ok(Some(match property {
            "minCount" => Test::Count(self.count(property, value)?, Bound::AtLeast),
            "maxCount" => Test::Count(self.count(property, value)?, Bound::AtMost),
            "hasValue" => Test::HasValue(value),
            "uniqueLang" if self.flag(shape.node, sh::UNIQUE_LANG)? => Test::UniqueLang,
            "equals" => Test::Equals(self.iri(property, value)?),
            "disjoint" => Test::Disjoint(self.iri(property, value)?),
            "lessThan" => Test::LessThan(self.iri(property, value)?, Bound::Below),
            "lessThanOrEquals" => Test::LessThan(self.iri(property, value)?, Bound::AtMost),
            "closed" if self.flag(shape.node, sh::CLOSED)? => self.closed(shape.node)?,
            "property" if self.graph.object(value, sh::PATH).is_some() => {
                Test::Property(self.shape_id(value))
            }
            // A deactivated shape need not say more than that.
            "property" if self.flag(value, sh::DEACTIVATED)? => return Ok(None),
            "property" => return Err(self.takes(property, "a shape with a sh:path", value)),
            "qualifiedMinCount" => {
                return self.qualified(shape.node, self.count(property, value)?, Bound::AtLeast);
            }
            "qualifiedMaxCount" => {
                return self.qualified(shape.node, self.count(property, value)?, Bound::AtMost);
            }
            "sparql" => return self.sparql_constraint(shape, value),
            "severity" => return self.iri(property, value).map(|_| None),
            "message" => return self.literal(property, value).map(|_| None),
            _ => return Ok(None),
        }))
    }

    fn node_kind(&self, value: TermId) -> Result<ValueTest> {
        let stated = self.local_name(self.iri("nodeKind", value)?);
        match NODE_KINDS.into_iter().find(|kind| Some(*kind) == stated) {
            Some(kind) => Ok(ValueTest::NodeKind(kind)),
            None => Err(self.takes("nodeKind", "a kind of node, such as sh:IRI", value)),
        }
    }

    fn closed(&mut self, shape: TermId) -> Result<Test> {
        let graph = self.graph;
        let mut allowed: Vec<_> = graph
            .objects(shape, sh::PROPERTY)
            .filter_map(|inner| graph.object(inner, sh::PATH))
            .collect();
        if let Some(ignored) = self.only(shape, sh::IGNORED_PROPERTIES)? {
            for property in self.list("ignoredProperties", ignored)? {
                allowed.push(self.iri("ignoredProperties", property)?);
            }
        }
        Ok(Test::Closed(self.set(Set::Listed(allowed))))
    }

    fn qualified(&mut self, node: TermId, count: usize, bound: Bound) -> Result<Option<Test>> {
        let Some(qualified) = self.only(node, sh::QUALIFIED_VALUE_SHAPE)? else {
            return Ok(None);
        };
        let shape = self.shape("qualifiedValueShape", qualified)?;
        let is_disjoint = self.flag(node, sh::QUALIFIED_VALUE_SHAPES_DISJOINT)?;
        let siblings = if is_disjoint {
            self.siblings(node, qualified)?
        } else {
            Vec::new()
        };
        Ok(Some(Test::Qualified {
            shape,
            siblings,
            count,
            bound,
        }))
    }

    /// The other qualified shapes of the shapes that have `node` as a `sh:property`.
    fn siblings(&mut self, node: TermId, qualified_shape: TermId) -> Result<Vec<ShapeId>> {
        let graph = self.graph;
        let parents = graph
            .with_predicate(sh::PROPERTY)
            .filter(|statement| statement.object == node);
        let neighbours = parents.flat_map(|parent| graph.objects(parent.subject, sh::PROPERTY));
        let qualified =
            neighbours.flat_map(|neighbour| graph.objects(neighbour, sh::QUALIFIED_VALUE_SHAPE));
        qualified
            .filter(|shape| *shape != qualified_shape)
            .map(|shape| self.shape("qualifiedValueShape", shape))
            .collect()
    }
}
