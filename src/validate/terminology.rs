//! The terminology check: attributes that a model binds to a list, and a study's own code lists.

use oxrdf::{Literal, NamedNodeRef};

use super::Severity::{Violation, Warning};
use super::catalog::{CORE, Check, RUST, Rule};
use super::findings::Fault;
use super::odm::code_lists;
use super::run::{Found, Run};
use crate::base::{Diagnostic, Result, alternatives, quoted};
use crate::generate::terminology::{CodedAttribute, Generator};
use crate::model::{Release, StudyKind};
use crate::rdf::Graph;
use crate::shacl::{Outcome, Shapes};
use crate::terminology::{EXTENSION, RULE, Terminology, UNKNOWN_LIST, bindings};

/// The kinds of finding that are no rule's name.
pub(super) const KINDS: [&str; 4] = [
    "not-in-list",
    "wrong-decode",
    "missing-code",
    "extends-closed-list",
];

pub(super) fn rules(release: &Release, terminology: &Terminology) -> Vec<Rule> {
    let has_own_lists = release.standard.kind == StudyKind::DataDefinition;
    let language = if has_own_lists { RUST } else { CORE };
    let mut rules = Vec::new();
    let mut add = |id, severity, text: &str| {
        rules.push(Rule::new(id, severity, Check::Terminology, language, text))
    };
    for binding in bindings(release.name) {
        if let Some(list) = terminology.list(binding.list) {
            let text = format!(
                "{}.{} must be from {}.",
                binding.class,
                binding.attribute,
                list.in_words()
            );
            add(binding.rule, Violation, &text);
        }
    }
    if has_own_lists {
        add(
            RULE,
            Violation,
            "A code list with an NCIt code must have the terms of the published list.",
        );
        add(
            UNKNOWN_LIST,
            Warning,
            "A code list's NCIt code should be that of a published list.",
        );
    }
    add(
        EXTENSION,
        Warning,
        "A term that an open list lacks should be a deliberate extension.",
    );
    rules
}

impl Run<'_> {
    pub(super) fn terminology(&self) -> Result<Found> {
        let (mut found, terminology) = (Found::default(), &self.validator.terminology);
        let Some(release) = self.release else {
            return Ok(found);
        };
        // The rules that had something to check.
        let mut applied = Vec::new();
        if self.has(Check::Terminology) {
            if self.is_definition() {
                (found.faults, applied) = code_lists::check(self);
            }
            let generator =
                Generator::run(self.schema, release.name, terminology, Some(self.graph));
            let shapes = Shapes::compile(generator.shapes.to_graph())?;
            let validation = shapes.on(&self.data);
            for &root in shapes.roots() {
                let mut all = generator.checked.iter();
                let checked =
                    all.find(|checked| shapes.term(root) == checked.shape.as_ref().into());
                if let Some((checked, outcomes)) = checked.zip(validation.run(root)?) {
                    applied.push(checked.rule);
                    for outcome in outcomes {
                        found
                            .faults
                            .push(describe(checked, release.name, self.graph, outcome));
                    }
                }
            }
        }
        for rule in rules(release, terminology) {
            let applies = applied.contains(&rule.id.as_str());
            found.rules.push(self.with_status(rule, applies));
        }
        Ok(found)
    }
}

/// Says what is wrong with a code.
fn describe(checked: &CodedAttribute<'_>, family: &str, graph: &Graph, outcome: Outcome) -> Fault {
    let CodedAttribute {
        attribute,
        list,
        form,
        rule,
        ..
    } = *checked;
    let follow = |path: &[NamedNodeRef<'_>]| {
        let mut node = graph.id(outcome.value.as_ref()?)?;
        for step in path {
            node = graph.object(node, *step)?;
        }
        Some(graph.text(node))
    };
    let (code, name) = (follow(form.code), follow(&[form.name]).unwrap_or_default());
    let (mut found, in_words) = (format!("{attribute} has {}", quoted(name)), list.in_words());
    if let Some(code) = code {
        found += &format!(" with the code {}", quoted(code));
    }
    let of_code = list
        .terms_for(family)
        .filter(|term| Some(term.code.as_str()) == code);
    let right_names = alternatives(
        of_code
            .flat_map(|term| term.names.iter().take(2))
            .map(|name| quoted(name)),
    );
    let (culprit, diagnostic) = if right_names.is_empty() {
        let (kind, verb) = match rule {
            EXTENSION => (EXTENSION, "extends"),
            _ => ("not-in-list", "is not in"),
        };
        let diagnostic = Diagnostic::violation(kind, format!("{found}, which {verb} {in_words}"));
        (
            code.unwrap_or(name),
            diagnostic.with_hint(list.hint(name, family)),
        )
    } else {
        let message = format!("{found}, but in {in_words} that code is {right_names}");
        (name, Diagnostic::violation("wrong-decode", message))
    };
    let mut fault = Fault::of_shape(outcome, rule, diagnostic);
    fault.culprit = Some(Literal::from(culprit).into());
    fault
}
