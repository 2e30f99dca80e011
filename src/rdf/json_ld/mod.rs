//! JSON-LD, flat or nested. Oxigraph's writer gives a class under `rdf:type`, where framing needs
//! `@type`, and cannot nest.

mod context;

use std::io::Write;

pub(crate) use context::{Coercion, Context, TermDefinition};
use indexmap::IndexMap;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, LiteralRef, TermRef};
use serde_json::{Value, json};

use super::{Format, Graph, TermId};
use crate::base::{Result, joined};

/// Writes one document, a graph at a time.
pub(super) struct JsonLdWriter<W> {
    out: W,
    is_compact: bool,
    /// The context for the next graph.
    context: Context,
    /// The context at the top of the document, once that has been written.
    head: Option<Context>,
    is_empty: bool,
}

impl<W: Write> JsonLdWriter<W> {
    pub(super) fn new(format: Format, prefixes: &[(&str, &str)], out: W) -> Self {
        Self {
            out,
            is_compact: format == Format::CompactJsonLd,
            context: Context::new(prefixes),
            head: None,
            is_empty: true,
        }
    }

    /// Has a compact document write the next named graph with this context.
    pub(super) fn set_context(&mut self, context: impl FnOnce() -> Context) {
        if self.is_compact {
            self.context = context();
        }
    }

    pub(super) fn write(&mut self, name: GraphNameRef<'_>, graph: &Graph) -> Result<()> {
        if graph.len() == 0 {
            return Ok(());
        }
        self.start()?;
        let base = match name {
            GraphNameRef::NamedNode(name) if self.is_compact => super::iri::as_base(name.as_str()),
            _ => None,
        };
        let nodes = NodeObjects {
            graph,
            context: &self.context,
            is_compact: self.is_compact,
            base: base.as_deref(),
            is_written: vec![false; graph.terms().len()],
        };
        let nodes = nodes.outermost()?;
        let GraphNameRef::NamedNode(name) = name else {
            return nodes
                .iter()
                .try_for_each(|node| self.write_member(&self.text(node)));
        };
        let name = self.context.whole(name.as_str())?;
        if !self.is_compact {
            let nodes = joined(nodes.iter().map(Value::to_string), ",\n");
            return self.write_member(&format!(
                "{{\"@id\":{},\"@graph\":[\n{nodes}\n]}}",
                json!(name)
            ));
        }
        let mut contexts = Vec::new();
        if let Some(head) = self.head.as_ref().filter(|head| **head != self.context) {
            let own = std::mem::replace(&mut self.context, head.clone());
            // Without the null, names from the first study's model would keep their meaning.
            contexts.extend([Value::Null, own.to_json()]);
        }
        contexts.extend(base.map(|base| json!({ "@base": base })));
        let mut member = json!({});
        if !contexts.is_empty() {
            member["@context"] = contexts.into();
        }
        member["@id"] = name.into();
        member["@graph"] = nodes.into();
        self.write_member(&self.text(&member))
    }

    fn text(&self, value: &Value) -> String {
        if self.is_compact {
            format!("    {value:#}").replace('\n', "\n    ")
        } else {
            value.to_string()
        }
    }

    fn start(&mut self) -> Result<()> {
        if self.head.is_none() {
            let context = self.context.to_json();
            if self.is_compact {
                let context = format!("{context:#}").replace('\n', "\n  ");
                write!(self.out, "{{\n  \"@context\": {context},\n  \"@graph\": [")?;
            } else {
                write!(self.out, "{{\"@context\":{context},\"@graph\":[")?;
            }
            self.head = Some(self.context.clone());
        }
        Ok(())
    }

    fn write_member(&mut self, text: &str) -> Result<()> {
        let comma = if std::mem::take(&mut self.is_empty) {
            ""
        } else {
            ","
        };
        Ok(write!(self.out, "{comma}\n{text}")?)
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.start()?;
        self.out.write_all(if self.is_compact {
            b"\n  ]\n}\n"
        } else {
            b"\n]}\n"
        })?;
        Ok(self.out)
    }
}

/// A node that would lie deeper is written at the top, since JSON readers limit their depth.
const DEEPEST: usize = 20;
/// JavaScript rounds the integers that have more digits.
const MOST_DIGITS: usize = 15;

/// The nodes of one graph as JSON-LD objects.
struct NodeObjects<'a> {
    graph: &'a Graph,
    context: &'a Context,
    is_compact: bool,
    base: Option<&'a str>,
    /// By term: whether the node has been described.
    is_written: Vec<bool>,
}

impl NodeObjects<'_> {
    /// The outermost objects. In a document that is not compact, every node is outermost and has whole IRIs.
    fn outermost(mut self) -> Result<Vec<Value>> {
        let mut outermost = Vec::new();
        for subject in self.graph.subjects() {
            if !self.is_written[subject.index()] {
                outermost.push(self.node(*subject, 0)?);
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
        let mut node = json!({ "@id": self.id(subject)? });
        for (key, (is_array, mut values)) in classes.into_iter().chain(members) {
            node[key] = match values.len() {
                1 if !is_array => values.remove(0),
                _ => values.into(),
            };
        }
        Ok(node)
    }

    fn term(&self, iri: &str) -> Result<(String, TermDefinition)> {
        if self.is_compact {
            return self.context.term(iri);
        }
        Ok((self.context.whole(iri)?, TermDefinition::default()))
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
        definition: TermDefinition,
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
