//! The terminology check: attributes that a model binds to a list, and a study's own code lists.

use super::Severity::{Violation, Warning};
use super::catalog::{CORE, Check, RUST, Rule};
use super::odm::code_lists;
use super::releases::OTHER_CONCEPT;
use super::run::{Found, Run};
use super::usdm::codes;
use crate::base::Result;
use crate::model::{Release, StudyKind};
use crate::terminology::{EXTENSION, RULE, Terminology, UNKNOWN_LIST, bindings};

/// The kinds of finding that are no rule's name.
pub(super) const KINDS: [&str; 7] = [
    code_lists::NO_EXTENSION,
    OTHER_CONCEPT,
    "list-not-in-release",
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
        if let Some(list) = terminology.list_in_force(binding.list) {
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
            code_lists::UNKNOWN_RELEASE,
            Warning,
            "The version of a terminology should be the date of its release.",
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
            (found.faults, applied) = if self.is_definition() {
                code_lists::check(self)
            } else {
                codes::check(self, release)
            };
        }
        for rule in rules(release, terminology) {
            let applies = applied.contains(&rule.id.as_str());
            found.rules.push(self.with_status(rule, applies));
        }
        Ok(found)
    }
}
