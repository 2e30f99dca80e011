//! The guide check: a definition's datasets against the implementation guide that they name.

use super::Severity;
use super::catalog::{Check, RUST, Rule, RuleStatus};
use super::odm::guide_check;
use super::run::{CheckResults, Run};
use crate::model::node::Node;
use crate::model::releases::Release;
use crate::model::standard::StudyKind;

pub(super) fn rules(release: &Release) -> impl Iterator<Item = Rule> + use<> {
    let rules = match release.standard.kind {
        StudyKind::Protocol => &[],
        StudyKind::DataDefinition => guide_check::RULES,
    };
    rules
        .iter()
        .map(|(id, text)| Rule::new(id, Severity::Warning, Check::Guide, RUST, text))
}

impl Run<'_> {
    /// Also gives whether any dataset was checked. Unless the check is chosen, the report does not list its rules.
    pub(super) fn guide(&self) -> (CheckResults, bool) {
        let mut found = CheckResults::default();
        let release = self
            .study
            .model
            .release()
            .filter(|_| self.runs(Check::Guide));
        let Some((release, document)) = release.zip(Node::document(self.schema, self.graph)) else {
            return (found, false);
        };
        let faults = match release.standard.kind {
            StudyKind::Protocol => Default::default(),
            StudyKind::DataDefinition => guide_check::check(document),
        };
        let status = |rule: Rule| {
            let status =
                RuleStatus::before_findings(!self.validator.skips(&rule.id), faults.checked > 0);
            (rule, status)
        };
        found.rules.extend(rules(release).map(status));
        found.outcomes.extend(
            faults
                .faults
                .into_iter()
                .map(|fault| self.outcome_of(fault)),
        );
        (found, faults.checked > 0)
    }
}
