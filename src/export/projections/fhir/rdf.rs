//! A Bundle in R5's RDF, from its JSON.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use serde_json::Value;

use crate::rdf::{NestedGraph, named_node, prov};
use crate::terminology::fhir::{Element, NAMESPACE};

fn fhir(name: &str) -> NamedNode {
    named_node([NAMESPACE, name].concat())
}

pub(crate) fn graph(bundle: &Value) -> NestedGraph {
    let mut writer = Writer(NestedGraph::default());
    // A Bundle has no address until a server stores the Bundle.
    let root = NamedOrBlankNode::from(BlankNode::new_unchecked("bundle"));
    writer.say(&root, fhir("nodeRole"), fhir("treeRoot"));
    writer.resource(&root, bundle);
    writer.0
}

struct Writer(NestedGraph);

impl Writer {
    fn say(
        &mut self,
        subject: &NamedOrBlankNode,
        property: impl Into<NamedNode>,
        object: impl Into<Term>,
    ) {
        self.0
            .triples
            .push(Triple::new(subject.clone(), property, object));
    }

    fn link(
        &mut self,
        subject: &NamedOrBlankNode,
        property: impl Into<NamedNode>,
        address: &Value,
    ) {
        if let Some(iri) = address.as_str().and_then(|text| NamedNode::new(text).ok()) {
            self.say(subject, property, iri);
        }
    }

    fn resource(&mut self, subject: &NamedOrBlankNode, resource: &Value) {
        if let Some(element) = resource["resourceType"].as_str().and_then(Element::of_type) {
            self.say(subject, rdf::TYPE, fhir(element.name()));
            self.link(subject, prov::WAS_DERIVED_FROM, &resource["meta"]["source"]);
            self.parts(subject, resource, element);
        }
    }

    /// A key such as `_text` has the extensions of the primitive `text`. In RDF, one node has both the
    /// value and the extensions.
    fn parts(&mut self, subject: &NamedOrBlankNode, object: &Value, element: Element) {
        for (key, value) in object.as_object().into_iter().flatten() {
            let name = key.trim_start_matches('_');
            if name != key && !object[name].is_null() {
                continue;
            }
            let Some(part) = element.part(name) else {
                continue;
            };
            let term = match value {
                Value::Array(items) => {
                    let items: Vec<_> = items.iter().map(|item| self.value(item, part)).collect();
                    self.0.list(items)
                }
                _ if part.type_name() == "Resource" => {
                    let full_url = named_node(object["fullUrl"].as_str().unwrap_or_default());
                    self.resource(&full_url.clone().into(), value);
                    full_url.into()
                }
                _ => self.value(value, part),
            };
            if let Term::BlankNode(node) = &term {
                self.parts(&node.clone().into(), &object[format!("_{key}")], part);
            }
            self.say(subject, fhir(part.name()), term);
        }
    }

    fn value(&mut self, value: &Value, element: Element) -> Term {
        let node = NamedOrBlankNode::from(self.0.new_blank());
        if element.is_choice() {
            self.say(&node, rdf::TYPE, fhir(element.type_name()));
        }
        match element.type_name() {
            "Reference" => self.link(&node, fhir("link"), &value["reference"]),
            "canonical" => self.link(&node, fhir("link"), value),
            _ => {}
        }
        if value.is_object() {
            self.parts(&node, value, element);
            return node.into();
        }
        let datatype = match element.type_name() {
            "boolean" => xsd::BOOLEAN,
            "integer" => xsd::INTEGER,
            "unsignedInt" => xsd::NON_NEGATIVE_INTEGER,
            "decimal" if value.to_string().contains('e') => xsd::DOUBLE,
            "decimal" => xsd::DECIMAL,
            "uri" | "url" | "canonical" => xsd::ANY_URI,
            _ => xsd::STRING,
        };
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned);
        self.say(&node, fhir("v"), Literal::new_typed_literal(text, datatype));
        node.into()
    }
}
