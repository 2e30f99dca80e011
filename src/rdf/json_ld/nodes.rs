//! The nodes of one graph as JSON-LD objects.

use indexmap::IndexMap;
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{LiteralRef, TermRef};
use serde_json::{Map, Value, json};

use super::context::{Coercion, Context, Definition};
use crate::base::error::Result;
use crate::rdf::graph::{Graph, TermId};

/// A node that would lie deeper is written at the top, since JSON readers limit their depth.
const DEEPEST: usize = 20;
/// JavaScript rounds the integers that have more digits.
const MOST_DIGITS: usize = 15;

pub(super) struct Nodes<'a> {
    graph: &'a Graph,
    context: &'a Context,
    is_compact: bool,
    base: Option<&'a str>,
    /// By term: whether the node has been described.
    is_written: Vec<bool>,
}

impl<'a> Nodes<'a> {
    /// The outermost objects. Without `is_compact`, every node is outermost and has whole IRIs.
    pub(super) fn of(
        graph: &'a Graph,
        context: &'a Context,
        is_compact: bool,
        base: Option<&'a str>,
    ) -> Result<Vec<Value>> {
        let is_written = vec![false; graph.terms().len()];
        let (mut nodes, mut outermost) = (
            Self {
                graph,
                context,
                is_compact,
                base,
                is_written,
            },
            Vec::new(),
        );
        for subject in graph.subjects() {
            if !nodes.is_written[subject.index()] {
                outermost.push(nodes.node(*subject, 0)?);
            }
        }
        Ok(outermost)
    }

    fn node(&mut self, subject: TermId, depth: usize) -> Result<Value> {
        self.is_written[subject.index()] = true;
        let mut members = IndexMap::<String, (bool, Vec<Value>)>::new();
        for statement in self.graph.about(subject) {
            let (property, object) = (self.graph.text(statement.predicate), statement.object);
            let (key, is_set, value) = match self.graph.term(object) {
                TermRef::NamedNode(class) if property == rdf::TYPE.as_str() => (
                    "@type".to_owned(),
                    false,
                    self.term(class.as_str())?.0.into(),
                ),
                _ => {
                    let (key, definition) = self.term(property)?;
                    (
                        key,
                        definition.is_set,
                        self.value(subject, definition, object, depth)?,
                    )
                }
            };
            members
                .entry(key)
                .or_insert((is_set || !self.is_compact, Vec::new()))
                .1
                .push(value);
        }
        // A reader that streams needs the class before the other keys.
        let classes = members.shift_remove_entry("@type");
        let member =
            |(key, (is_array, mut values)): (String, (bool, Vec<Value>))| match values.len() {
                1 if !is_array => (key, values.remove(0)),
                _ => (key, values.into()),
            };
        let id = ("@id".to_owned(), self.id(subject)?.into());
        Ok(Map::from_iter(
            [id].into_iter()
                .chain(classes.into_iter().chain(members).map(member)),
        )
        .into())
    }

    fn term(&self, iri: &str) -> Result<(String, Definition)> {
        match self.is_compact {
            true => self.context.term(iri),
            false => Ok((self.context.whole(iri)?, Definition::default())),
        }
    }

    fn id(&self, node: TermId) -> Result<String> {
        let TermRef::NamedNode(iri) = self.graph.term(node) else {
            return Ok(self.graph.term(node).to_string());
        };
        let resolves_back = |rest: &&str| {
            let is_plain = |segment: &str| !["", ".", ".."].contains(&segment);
            rest.starts_with(char::is_alphanumeric)
                && !rest.contains([':', '?', '#'])
                && rest.split('/').all(is_plain)
        };
        match self
            .base
            .and_then(|base| iri.as_str().strip_prefix(base))
            .filter(resolves_back)
        {
            Some(relative) => Ok(relative.to_owned()),
            None if self.is_compact => self.context.shortened(iri.as_str()),
            None => self.context.whole(iri.as_str()),
        }
    }

    fn value(
        &mut self,
        subject: TermId,
        definition: Definition,
        object: TermId,
        depth: usize,
    ) -> Result<Value> {
        let term = self.graph.term(object);
        if let TermRef::Literal(literal) = term {
            return self.literal(literal, definition.coercion);
        }
        let is_named_after_subject = || {
            let rest = self
                .graph
                .text(object)
                .strip_prefix(self.graph.text(subject));
            rest.is_some_and(|rest| rest.starts_with('/'))
        };
        let is_part = definition.holds_objects || term.is_blank_node() || is_named_after_subject();
        let is_due = !self.is_written[object.index()] && !self.graph.about(object).is_empty();
        Ok(match definition.coercion {
            _ if self.is_compact && is_part && is_due && depth < DEEPEST => {
                self.node(object, depth + 1)?
            }
            Coercion::Node => self.id(object)?.into(),
            _ => json!({ "@id": self.id(object)? }),
        })
    }

    fn literal(&self, literal: LiteralRef<'_>, coercion: Coercion) -> Result<Value> {
        let (text, datatype) = (literal.value(), literal.datatype());
        let native = match datatype {
            xsd::STRING => Some(Value::from(text)),
            xsd::BOOLEAN => text.parse::<bool>().ok().map(Value::from),
            xsd::INTEGER if text.len() <= MOST_DIGITS => text
                .parse::<i64>()
                .ok()
                .filter(|number| number.to_string() == text)
                .map(Value::from),
            _ => None,
        };
        Ok(match (literal.language(), native) {
            (Some(language), _) => json!({ "@value": text, "@language": language }),
            (_, Some(native)) if self.is_compact && coercion == Coercion::None => native,
            _ if matches!(coercion, Coercion::Datatype(implied) if implied == datatype) => {
                text.into()
            }
            _ if datatype == xsd::STRING => json!({ "@value": text }),
            _ => json!({ "@value": text, "@type": self.term(datatype.as_str())?.0 }),
        })
    }
}
