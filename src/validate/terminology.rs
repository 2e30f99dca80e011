//! The terminology check: attributes that a model binds to a list, and a study's own code lists.

use super::catalog::{CORE, Check, RUST, Rule, RuleStatus};
use super::run::{CheckResults, Run};
use super::{Severity, Validator, coded};
use crate::base::error::Result;
use crate::generate::terminology::Generator;
use crate::model::releases::Release;
use crate::model::standard::StudyKind;
use crate::shacl::Shapes;
use crate::terminology;
use crate::terminology::{EXTENSION, RULE, UNKNOWN_LIST};

/// The kinds of finding that are no rule's name.
pub(super) const KINDS: [&str; 4] = [
    "not-in-list",
    "wrong-decode",
    "missing-code",
    "extends-closed-list",
];

impl Validator {
    pub(super) fn terminology_rules(&self, release: Option<&Release>) -> Vec<Rule> {
        let Some(release) = release else {
            return Vec::new();
        };
        let has_own_lists = release.standard.kind == StudyKind::DataDefinition;
        let language = if has_own_lists { RUST } else { CORE };
        let rule =
            |id, severity, text: &str| Rule::new(id, severity, Check::Terminology, language, text);
        let bound = terminology::bindings(release.name)
            .into_iter()
            .filter_map(|binding| {
                let list = self.terminology.list(binding.list)?.in_words();
                let text = format!(
                    "{}.{} must be from {list}.",
                    binding.class, binding.attribute
                );
                Some(rule(binding.rule, Severity::Violation, &text))
            });
        let of_own_lists = [
            (
                RULE,
                Severity::Violation,
                "A code list with an NCIt code must have the terms of the published list.",
            ),
            (
                UNKNOWN_LIST,
                Severity::Warning,
                "A code list's NCIt code should be that of a published list.",
            ),
        ];
        let open = (
            EXTENSION,
            Severity::Warning,
            "A term that an open list lacks should be a deliberate extension.",
        );
        let general = of_own_lists
            .into_iter()
            .filter(|_| has_own_lists)
            .chain([open]);
        bound
            .chain(general.map(|(id, severity, text)| rule(id, severity, text)))
            .collect()
    }
}

impl Run<'_> {
    pub(super) fn terminology(&self) -> Result<CheckResults> {
        let runs = self.runs(Check::Terminology);
        let (mut found, mut applied) = (CheckResults::default(), Vec::new());
        if runs {
            applied = self.bound_attributes(&mut found)?;
            applied.extend(self.own_lists(&mut found));
        }
        for rule in self.validator.terminology_rules(self.study.model.release()) {
            let runs = runs && !self.validator.skips(&rule.id);
            let status = RuleStatus::before_findings(runs, applied.contains(&rule.id.as_str()));
            found.rules.push((rule, status));
        }
        Ok(found)
    }

    /// Gives the rules that had something to check.
    fn bound_attributes(&self, found: &mut CheckResults) -> Result<Vec<&'static str>> {
        let family = self
            .study
            .model
            .release()
            .map_or("", |release| release.name);
        let generator = Generator::run(
            self.schema,
            family,
            &self.validator.terminology,
            Some(self.graph),
        );
        let shapes = Shapes::compile(generator.shapes.to_graph())?;
        let validation = shapes.on(&self.data);
        let mut applied = Vec::new();
        for &root in shapes.roots() {
            let mut all = generator.checked.iter();
            let checked = all.find(|checked| shapes.term(root) == checked.shape.as_ref().into());
            let Some((checked, outcomes)) = checked.zip(validation.run(root)?) else {
                continue;
            };
            applied.push(checked.rule);
            for outcome in outcomes {
                let code = outcome.value.as_ref().and_then(|code| self.graph.id(code));
                let description = coded::describe(checked, family, self.graph, code);
                found.outcomes.push((outcome, Some(description)));
            }
        }
        Ok(applied)
    }

    /// Gives the rules that had something to check.
    fn own_lists(&self, found: &mut CheckResults) -> Vec<&'static str> {
        let release = self.study.model.release();
        if release.is_none_or(|release| release.standard.kind != StudyKind::DataDefinition) {
            return Vec::new();
        }
        let xml = self.xml.as_ref().map(|study| study.standard);
        let faults = super::odm::code_lists::check(self.graph, &self.validator.terminology, xml);
        let applied = match (faults.checked, faults.faults.len()) {
            (0, 0) => vec![],
            (0, _) => vec![UNKNOWN_LIST],
            _ => vec![RULE, EXTENSION, UNKNOWN_LIST],
        };
        found.outcomes.extend(
            faults
                .faults
                .into_iter()
                .map(|fault| self.outcome_of(fault)),
        );
        applied
    }
}
