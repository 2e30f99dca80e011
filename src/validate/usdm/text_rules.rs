//! The rules that SHACL cannot say, because they are about what is inside a text.

use std::collections::BTreeSet;

use oxrdf::Literal;

use super::xhtml;
use crate::base::{Diagnostic, quoted};
use crate::enrich::usdm::templates::{Reference, Templates, tag_names};
use crate::model::standard::RULE_KIND;
use crate::rdf::TermId;
use crate::shacl::sh;
use crate::validate::catalog::RUST;
use crate::validate::conformance::{RuleSet, RuleShape};
use crate::validate::findings::Fault;
use crate::validate::run::Run;

/// Runs the rules of a set that are written in Rust. Their shapes give only their targets, messages and
/// severities.
pub(crate) fn check(run: &Run<'_>, set: &RuleSet) -> Vec<Fault> {
    let (shapes, mut faults, mut rules) = (set.shapes.graph(), Vec::new(), Vec::new());
    for RuleShape { rule, shape } in &set.rules {
        if rule.language == RUST && run.runs(rule) {
            let shape = set.shapes.node(*shape);
            let targets = shapes.objects(shape, sh::TARGET_CLASS);
            let classes = Vec::from_iter(
                targets.filter_map(|class| run.schema.class_with_iri(shapes.text(class))),
            );
            rules.push((rule, shape, classes));
        }
    }
    if rules.is_empty() {
        return faults;
    }
    let templates = Templates::new(run.schema, run.graph);
    for (slot, owners) in [
        ("text", &templates.texts),
        ("reference", &templates.parameters),
    ] {
        for &(node, version) in owners {
            let (Some(text), Some(property), Some(class)) = (
                templates.text(node, slot),
                templates.property(node, slot),
                templates.class(node),
            ) else {
                continue;
            };
            for (rule, shape, classes) in &rules {
                if !classes.iter().any(|target| class.lineage.contains(target)) {
                    continue;
                }
                for found in faults_in(text, &rule.id, &templates, node, version) {
                    let message =
                        format!("{}; found {found}", rule.description.trim_end_matches('.'));
                    let diagnostic =
                        Diagnostic::new(rule.severity, RULE_KIND, message).naming([found]);
                    let mut fault = Fault::in_code(run.graph, node, property, &rule.id, diagnostic);
                    fault.outcome.shape = shapes.term(*shape).into();
                    fault.outcome.value = Some(Literal::from(text).into());
                    faults.push(fault);
                }
            }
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
) -> BTreeSet<String> {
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
