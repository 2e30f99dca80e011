//! One study through the checks.

use rayon::prelude::*;

use super::baseline::CheckedStudy;
use super::catalog::{Check, Rule, RuleStatus};
use super::findings::Fault;
use super::odm::guide_check;
use super::xml::{XmlStudy, renumbers};
use super::{Report, Validator, findings, structure};
use crate::base::{Error, Result, alternatives};
use crate::model::{Node, Release, Schema, StudyKind};
use crate::rdf::Graph;
use crate::shacl::Data;
use crate::study::{Private, Study};

pub(crate) struct Run<'a> {
    pub(super) validator: &'a Validator,
    pub(super) study: &'a Study,
    pub(super) schema: &'a Schema,
    pub(super) release: Option<&'static Release>,
    pub(super) graph: &'a Graph,
    pub(super) data: Data<'a>,
    pub(super) xml: Option<&'a XmlStudy>,
}

/// What a check gives: its faults, and how each of its rules stands before the faults are counted.
#[derive(Default)]
pub(crate) struct Found {
    pub(super) faults: Vec<Fault>,
    pub(super) rules: Vec<(Rule, RuleStatus)>,
}

impl Found {
    pub(super) fn add(&mut self, other: Self) {
        self.faults.extend(other.faults);
        self.rules.extend(other.rules);
    }
}

impl<'a> Run<'a> {
    fn new(validator: &'a Validator, study: &'a Study, xml: Option<&'a XmlStudy>) -> Self {
        Self {
            validator,
            study,
            schema: &study.model.0,
            release: study.model.release(),
            graph: &study.graph,
            data: Data::new(&study.graph).with_stop(&validator.stop),
            xml,
        }
    }

    pub(super) fn has(&self, check: Check) -> bool {
        self.validator.has(check)
    }

    pub(super) fn runs(&self, rule: &Rule) -> bool {
        self.has(rule.check) && !self.validator.skips(&rule.id)
    }

    pub(super) fn with_status(&self, rule: Rule, applies: bool) -> (Rule, RuleStatus) {
        let status = RuleStatus::before_findings(self.runs(&rule), applies);
        (rule, status)
    }

    pub(super) fn is_definition(&self) -> bool {
        self.study.model.kind() == Some(StudyKind::DataDefinition)
    }

    fn report(&self) -> Result<Report> {
        let checks = [
            Self::structure,
            Self::terminology,
            Self::rules,
            Self::everyday,
            Self::user_shapes,
        ];
        let (results, of_xml): (Result<Vec<_>>, _) = rayon::join(
            || checks.par_iter().map(|check| check(self)).collect(),
            || {
                self.xml
                    .map_or(Ok(Vec::new()), |xml| xml.faults(self.validator))
            },
        );
        // A check that was cancelled fails in the name of its shape.
        self.validator.stop.check()?;
        let (mut all, mut has_guide) = (Found::default(), false);
        // Unless the guide check is chosen, the report does not list its rules.
        if self.has(Check::Guide)
            && self.is_definition()
            && let Some(document) = Node::document(self.schema, self.graph)
        {
            (all.faults, has_guide) = guide_check::check(document, &self.validator.guides)?;
            all.rules
                .extend(guide_check::rules().map(|rule| self.with_status(rule, has_guide)));
        }
        for found in results? {
            all.add(found);
        }
        let mut report = Report {
            checked: vec![CheckedStudy::of(self.study)],
            nodes: structure::node_count(self.schema, self.graph),
            ..Report::default()
        };
        for (rule, mut status) in all.rules {
            // CDISC's numbers for the guide check are listed with the rules of XML, which know nothing of guides.
            if rule.check == Check::Guide && status == RuleStatus::Passed && !has_guide {
                status = RuleStatus::NotRun;
            }
            // A number that CDISC gives to another check's findings is no proof that it had work.
            if status == RuleStatus::Passed
                && !self
                    .xml
                    .is_some_and(|xml| renumbers(xml.standard, &rule.id))
            {
                report.checks.insert(rule.check);
            }
            report.record(rule, status);
        }
        report.add(self.findings(all.faults, of_xml?)?);
        // The rules of structure pass on a graph that has no node of their classes.
        let has_subject = report.nodes > 0 || !report.findings.is_empty();
        report
            .checks
            .retain(|check| has_subject || *check == Check::Shapes);
        // A user's own triples have served the shapes that check the studies.
        let is_context = !self.study.is_ours() && self.validator.linked.has_own_triples();
        if report.checks.is_empty() && !is_context {
            let reason = self.why_unchecked(&report);
            report.unchecked.push(reason.in_file(self.study.file()));
        }
        Ok(report)
    }

    fn why_unchecked(&self, report: &Report) -> Error {
        let mut checks = self.validator.checks.clone();
        if checks.is_empty() && self.has(Check::Guide) {
            checks.push(Check::Guide);
        }
        checks.retain(|check| *check != Check::Shapes);
        let error = |reason: &str| Error::usage(format!("nothing was checked: {reason}"));
        if !self.validator.shapes.is_empty() {
            error("no shape that runs has a focus node in it")
                .with_hint("compare the shapes' targets with the data")
        } else if checks.is_empty() {
            error("no check was chosen").with_remedy("no-check", "choose checks, or add shapes")
        } else if !self.schema.has_classes() {
            error("it is RDF that follows no model")
                .with_remedy("no-model", "add shapes to check it against")
        } else if report.nodes == 0 && report.findings.is_empty() {
            error(&format!("no node has a class of {}", self.schema.title))
                .with_remedy("no-node", "compare its IRIs with the model's ontology")
        } else if checks == [Check::Guide] {
            let named =
                Vec::from_iter(report.findings.iter().flat_map(|finding| {
                    [&finding.message].into_iter().chain(&finding.hint).cloned()
                }));
            error("no guide has any of its datasets")
                .with_optional_hint((!named.is_empty()).then(|| named.join("; ")))
        } else if self.is_definition() && checks == [Check::Terminology] {
            error("none of its code lists has an NCIt code")
                .with_remedy("no-coded-list", "choose more checks")
        } else {
            let names = alternatives(checks.iter().map(Check::to_string));
            error(&format!("no rule of {names} that runs applies to it"))
                .with_remedy("no-rule", "choose more checks, or skip fewer rules")
        }
    }
}

impl Validator {
    /// Checks a study.
    ///
    /// # Errors
    /// If a stored study's source is damaged, or a query of a user's shape fails. Faults in the
    /// study are findings, not errors.
    pub fn validate(&self, study: &Study) -> Result<Report> {
        if let Private::LeftOut(whole) = &study.private {
            let mut report = self.validate(&study.whole())?;
            findings::leave_out(&mut report.findings, whole, &study.graph)?;
            return Ok(report);
        }
        Run::new(self, study, XmlStudy::of(study)?.as_ref()).report()
    }
}
