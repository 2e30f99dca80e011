//! JSON-LD, flat or nested. Oxigraph's writer gives a class under `rdf:type`, where framing needs
//! `@type`, and cannot nest.

mod context;
mod nodes;

use std::io::Write;

pub(crate) use context::{Coercion, Context, Definition};
use nodes::Nodes;
use oxigraph::model::GraphNameRef;
use serde_json::{Value, json};

use super::graph::Graph;
use crate::base::error::Result;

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
    pub(super) fn new(is_compact: bool, prefixes: &[(&str, &str)], out: W) -> Self {
        Self {
            out,
            is_compact,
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
        let GraphNameRef::NamedNode(name) = name else {
            let nodes = Nodes::of(graph, &self.context, self.is_compact, None)?;
            return nodes
                .iter()
                .try_for_each(|node| self.write_member(&self.text(node)));
        };
        let base = super::iri::as_base(name.as_str()).filter(|_| self.is_compact);
        let nodes = Nodes::of(graph, &self.context, self.is_compact, base.as_deref())?;
        let name = self.context.whole(name.as_str())?;
        if !self.is_compact {
            let nodes = Vec::from_iter(nodes.iter().map(Value::to_string)).join(",\n");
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
        let context = (!contexts.is_empty()).then(|| ("@context", contexts.into()));
        let members = context
            .into_iter()
            .chain([("@id", name.into()), ("@graph", nodes.into())]);
        self.write_member(&self.text(&Value::from_iter::<Vec<(_, Value)>>(members.collect())))
    }

    fn text(&self, value: &Value) -> String {
        match self.is_compact {
            true => format!("\n{value:#}").replace('\n', "\n    ").split_off(1),
            false => value.to_string(),
        }
    }

    fn start(&mut self) -> Result<()> {
        if self.head.is_none() {
            let context = self.context.to_json();
            match self.is_compact {
                true => write!(
                    self.out,
                    "{{\n  \"@context\": {},\n  \"@graph\": [",
                    format!("{context:#}").replace('\n', "\n  ")
                )?,
                false => write!(self.out, "{{\"@context\":{context},\"@graph\":[")?,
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
