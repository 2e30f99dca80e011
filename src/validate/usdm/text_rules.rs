//! The rules that SHACL cannot say, because they are about what is inside a text.

use super::xhtml;
use crate::base::wording::quoted;
use crate::enrich::usdm::templates::{Reference, Templates, tag_names};
use crate::model::Schema;
use crate::rdf::graph::{Graph, TermId};

pub(crate) fn check(schema: &Schema, graph: &Graph, rules: &[CodeRule<'_>]) -> Vec<CodeFault> {
    let templates = Templates::new(schema, graph);
    let texts = templates.texts.iter().map(|found| (found, "text"));
    let parameters = templates
        .parameters
        .iter()
        .map(|found| (found, "reference"));
    let mut faults = Vec::new();
    for (&(node, version), slot) in texts.chain(parameters) {
        let (Some(text), Some(property)) =
            (templates.text(node, slot), templates.property(node, slot))
        else {
            continue;
        };
        let lineage = templates
            .class(node)
            .map_or(&[][..], |class| &class.lineage);
        let applies = |rule: &CodeRule<'_>| {
            lineage
                .iter()
                .any(|class| rule.classes.contains(&schema[*class].iri.as_str()))
        };
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| applies(rule)) {
            let mut all = faults_in(text, rule.id, &templates, node, version);
            all.sort();
            all.dedup();
            let fault = |found| CodeFault {
                rule: index,
                node,
                property: property.into_owned(),
                value: text.to_owned(),
                found,
            };
            faults.extend(all.into_iter().map(fault));
        }
    }
    faults
}

/// What a rule finds wrong in the text of a node of this study version.
fn faults_in(
    text: &str,
    rule: &str,
    templates: &Templates<'_>,
    node: TermId,
    version: usize,
) -> Vec<String> {
    let references = |is_faulty: &dyn Fn(&Reference<'_>, bool) -> bool| {
        Reference::each_in(text)
            .filter(|(reference, is_well_written)| is_faulty(reference, *is_well_written))
            .map(|(reference, _)| format!("<{}>", reference.tag.0))
            .collect()
    };
    let dangles = |reference: &Reference<'_>| templates.referent(reference, version).is_none();
    match rule {
        "DDF00085" | "DDF00086" => xhtml::malformation(text).into_iter().collect(),
        "DDF00187" | "DDF00247" => xhtml::invalidity(text).into_iter().collect(),
        "tag-name" => tag_names(text)
            .filter(String::is_empty)
            .map(|_| "a tag without one".to_owned())
            .collect(),
        "DDF00089" | "DDF00246" => {
            let named = tag_names(text).filter(|name| rule != "DDF00089" || !name.is_empty());
            let unknown = named.filter(|name| templates.parameter(node, name).is_none());
            unknown
                .map(|name| format!("the tag {}", quoted(&name)))
                .collect()
        }
        "DDF00137" | "DDF00162" => references(&|_, is_well_written| !is_well_written),
        "template-reference" => references(&|reference, _| dangles(reference)),
        _ => references(&|reference, is_well_written| is_well_written && dangles(reference)),
    }
}

/// A rule that is checked in code, and the classes that it is about.
pub(crate) struct CodeRule<'a> {
    pub(crate) id: &'a str,
    pub(crate) classes: Vec<&'a str>,
}

/// What such a rule found in a node's value.
pub(crate) struct CodeFault {
    /// The rule's place among those that were run.
    pub(crate) rule: usize,
    pub(crate) node: TermId,
    pub(crate) property: oxigraph::model::NamedNode,
    pub(crate) value: String,
    pub(crate) found: String,
}
