//! One study through the checks.

use oxigraph::model::TripleRef;
use oxigraph::model::vocab::rdf;
use rayon::prelude::*;

use super::catalog::{Check, RUST, Rule, RuleStatus};
use super::conformance::{self, RuleSet, RuleShape};
use super::describe::Description;
use super::report::CheckedStudy;
use super::xml::{XmlFault, XmlStudy, check as xml, problem_of};
use super::{Report, Validator, private, structure, user_shapes};
use crate::base::error::{Error, Result};
use crate::base::wording::alternatives;
use crate::model::Schema;
use crate::model::standard::StudyKind;
use crate::rdf::graph::{Graph, term_text};
use crate::shacl::{Data, Outcome, Validation};
use crate::study::{Origin, Private, Study};
use crate::terminology::Fault;

pub(super) struct Run<'a> {
    pub(super) validator: &'a Validator,
    pub(super) study: &'a Study,
    pub(super) schema: &'a Schema,
    pub(super) graph: &'a Graph,
    pub(super) data: Data<'a>,
    pub(super) xml: Option<&'a XmlStudy>,
}

#[derive(Default)]
pub(super) struct CheckResults {
    /// Each result with its description. The results of the structure shapes are described later.
    pub(super) outcomes: Vec<(Outcome, Option<Description>)>,
    /// What only the XML shows.
    pub(super) faults: Vec<XmlFault>,
    pub(super) rules: Vec<(Rule, RuleStatus)>,
}

impl CheckResults {
    fn extend(&mut self, other: Self) {
        self.outcomes.extend(other.outcomes);
        self.faults.extend(other.faults);
        self.rules.extend(other.rules);
    }

    /// `outcomes` is `None` if the rule had no focus node.
    fn of_rule(
        rule: Rule,
        runs: bool,
        outcomes: Option<Vec<Outcome>>,
        describe: impl Fn(&Rule, &Outcome) -> Description,
    ) -> Self {
        let status = RuleStatus::before_findings(runs, outcomes.is_some());
        let described = |outcome: Outcome| {
            let description = describe(&rule, &outcome);
            (outcome, Some(description))
        };
        Self {
            outcomes: outcomes.into_iter().flatten().map(described).collect(),
            faults: Vec::new(),
            rules: vec![(rule, status)],
        }
    }
}

impl<'a> Run<'a> {
    pub(super) fn new(
        validator: &'a Validator,
        study: &'a Study,
        xml: Option<&'a XmlStudy>,
    ) -> Self {
        let (schema, graph) = (&*study.model.0, &study.graph);
        Self {
            validator,
            study,
            schema,
            graph,
            data: Data::new(graph).with_stop(&validator.stop),
            xml,
        }
    }

    pub(super) fn runs(&self, check: Check) -> bool {
        self.validator.checks.contains(&check)
    }

    pub(super) fn outcome_of(&self, fault: Fault) -> (Outcome, Option<Description>) {
        let term = |id| self.graph.term(id).into_owned();
        let value = self.graph.object(fault.node, fault.property).map(term);
        let at = Some((fault.property.into_owned(), value));
        let outcome = conformance::outcome_in_code(
            fault.rule,
            fault.diagnostic.severity,
            term(fault.node),
            at,
        );
        (
            outcome,
            Some(Description::new(fault.rule, fault.diagnostic)),
        )
    }

    pub(super) fn report(&self) -> Result<Report> {
        let checks = [
            Self::structure,
            Self::terminology,
            Self::rules,
            Self::xml_file,
            Self::user_shapes,
        ];
        let results: Result<Vec<CheckResults>> =
            checks.par_iter().map(|check| check(self)).collect();
        // A check that was cancelled fails in the name of its shape.
        self.validator.stop.check()?;
        let results = results?;
        let mut report = Report::default();
        let (mut all, has_guide) = self.guide();
        results.into_iter().for_each(|found| all.extend(found));
        for (rule, status) in all.rules {
            // CDISC's numbers for the guide check are listed with the rules of XML, which know nothing of guides.
            let lacks_guide =
                rule.check == Check::Guide && status == RuleStatus::Passed && !has_guide;
            let status = if lacks_guide {
                RuleStatus::NotRun
            } else {
                status
            };
            // A number that CDISC gives to another check's findings is no proof that it had work.
            let is_own = !self
                .xml
                .as_ref()
                .is_some_and(|xml| xml.standard.renumbers(&rule.id));
            report
                .checks
                .extend((status == RuleStatus::Passed && is_own).then_some(rule.check));
            report.record(rule, status);
        }
        report.checked = vec![CheckedStudy::of(self.study)];
        report.nodes = structure::node_count(self.schema, self.graph);
        report.add(self.findings(all.outcomes, all.faults)?);
        // The rules of structure pass on a graph that has no node of their classes.
        let has_subject = report.nodes > 0 || !report.findings.is_empty();
        report
            .checks
            .retain(|check| has_subject || *check == Check::Shapes);
        if report.checks.is_empty() {
            let reason = self.why_unchecked(has_subject, &report);
            report.unchecked.push(reason);
        } else {
            report.studies = 1;
        }
        Ok(report)
    }

    fn why_unchecked(&self, has_subject: bool, report: &Report) -> Error {
        let checks = || {
            self.validator
                .checks
                .iter()
                .filter(|check| **check != Check::Shapes)
        };
        let release = self.study.model.release();
        let has_own_lists =
            release.is_some_and(|release| release.standard.kind == StudyKind::DataDefinition);
        let error = |reason: &str| {
            Error::usage(format!("nothing was checked: {reason}")).in_file(self.study.file())
        };
        if !self.validator.shapes.is_empty() {
            error("no shape that runs has a focus node in it")
                .with_hint("compare the shapes' targets with the data")
        } else if checks().next().is_none() {
            error("no check was chosen").with_remedy("no-check", "choose checks, or add shapes")
        } else if !self.schema.has_classes() {
            error("it is RDF that follows no model")
                .with_remedy("no-model", "add shapes to check it against")
        } else if !has_subject {
            error(&format!("no node has a class of {}", self.schema.title))
                .with_remedy("no-node", "compare its IRIs with the model's ontology")
        } else if checks().eq([&Check::Guide]) {
            let named = Vec::from_iter(report.findings.iter().map(|finding| &*finding.message));
            error("no dataset in it names SDTMIG 3.4 or ADaMIG 1.3, the guides that are built in")
                .with_optional_hint((!named.is_empty()).then(|| named.join("; ")))
        } else if has_own_lists && checks().eq([&Check::Terminology]) {
            error("none of its code lists has an NCIt code")
                .with_remedy("no-coded-list", "choose more checks")
        } else {
            let names = alternatives(checks().map(Check::to_string));
            error(&format!("no rule of {names} that runs applies to it"))
                .with_remedy("no-rule", "choose more checks, or skip fewer rules")
        }
    }

    fn structure(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        if self.runs(Check::Structure) {
            let outcomes = structure::run(self.schema, self.graph, &self.data)?;
            found.outcomes = outcomes
                .into_iter()
                .map(|outcome| (outcome, None))
                .collect();
        }
        for (rule, kind, class) in structure::rules(self.schema)
            .into_iter()
            .filter(|_| self.schema.has_classes())
        {
            let runs = self.runs(Check::Structure)
                && !self.validator.skips(&rule.id)
                && !self.validator.skips(kind);
            let applies =
                class.is_none_or(|class| self.graph.id(&self.schema[class].iri).is_some());
            found
                .rules
                .push((rule, RuleStatus::before_findings(runs, applies)));
        }
        Ok(found)
    }

    /// The graph in which each node of a user's class also has its inherited classes, since the
    /// rules name the standard's.
    fn with_inherited_classes(&self) -> Data<'a> {
        let schema = self.schema;
        let mut inherited = Vec::new();
        for triple in self
            .graph
            .triples()
            .filter(|triple| triple.predicate == rdf::TYPE)
        {
            let Some(class) = schema.class_with_iri(term_text(triple.object)) else {
                continue;
            };
            let ancestors = schema[class].lineage[1..]
                .iter()
                .map(|ancestor| &schema[*ancestor]);
            let concrete = ancestors.filter(|ancestor| ancestor.is_concrete);
            inherited.extend(
                concrete.map(|ancestor| TripleRef::new(triple.subject, rdf::TYPE, &ancestor.iri)),
            );
        }
        Data::with_added(self.graph, inherited, []).with_stop(&self.validator.stop)
    }

    fn rules(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        let (of_model, of_xml) = rayon::join(
            || {
                self.study
                    .model
                    .release()
                    .map(|release| self.rule_set(conformance::rule_set(release)?))
            },
            || {
                self.xml
                    .as_ref()
                    .map(|xml| self.rule_set(conformance::xml_rule_set(xml.standard)?))
            },
        );
        for results in of_model.into_iter().chain(of_xml) {
            found.extend(results?);
        }
        Ok(found)
    }

    fn xml_file(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        if let Some(xml) = &self.xml {
            found.rules = xml::statuses(xml, self.validator);
            found.faults.clone_from(&xml.faults);
        }
        Ok(found)
    }

    fn rule_set(&self, set: &RuleSet) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        if !self.runs(Check::Rules) {
            found.rules = set
                .rules
                .iter()
                .map(|written| (written.rule.clone(), RuleStatus::NotRun))
                .collect();
            return Ok(found);
        }
        let widened = (!self.schema.is_built_in()).then(|| self.with_inherited_classes());
        let validation = set.shapes.on(widened.as_ref().unwrap_or(&self.data));
        let is_wanted = |written: &&RuleShape| !self.validator.skips(&written.rule.id);
        let in_code: Vec<_> = set
            .rules
            .iter()
            .filter(|written| written.rule.language == RUST)
            .filter(is_wanted)
            .collect();
        let (of_shapes, of_code) = rayon::join(
            || {
                // A few rules take most of the time, so each rule is a task that an idle core can take.
                set.rules
                    .par_iter()
                    .with_max_len(1)
                    .map(|written| self.rule(written, &validation))
                    .collect::<Result<Vec<_>>>()
            },
            || set.run_in_code(&in_code, self.schema, self.graph),
        );
        of_shapes?
            .into_iter()
            .for_each(|results| found.extend(results));
        found.outcomes.extend(
            of_code
                .into_iter()
                .map(|(outcome, description)| (outcome, Some(description))),
        );
        Ok(found)
    }

    fn rule(&self, written: &RuleShape, validation: &Validation<'_>) -> Result<CheckResults> {
        let runs = !self.validator.skips(&written.rule.id);
        // A skipped rule's results also silence the schema's findings of the same faults.
        let has_twins = self.xml.is_some() && problem_of(&written.rule.id).is_some();
        let outcomes = if runs || has_twins {
            validation.run(written.shape)?
        } else {
            None
        };
        Ok(CheckResults::of_rule(
            written.rule.clone(),
            runs,
            outcomes,
            |_, outcome| written.describe(outcome),
        ))
    }

    fn user_shapes(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        let runs = |rule: &Rule| !self.validator.skips(&rule.id);
        for file in &self.validator.shapes {
            let linked = file.reads_links.then_some(&*self.validator.linked);
            let data = user_shapes::data(self.study, linked)?.with_stop(&self.validator.stop);
            for (rule, outcomes) in file.run(&data, runs)? {
                let runs = runs(&rule);
                found.extend(CheckResults::of_rule(
                    rule,
                    runs,
                    outcomes,
                    user_shapes::describe,
                ));
            }
        }
        Ok(found)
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
            private::leave_out(&mut report.findings, whole, &study.graph)?;
            return Ok(report);
        }
        let has_xml = study
            .model
            .release()
            .is_some_and(|release| release.standard.has_xml);
        let xml = match &study.origin {
            _ if !has_xml => None,
            Origin::Converted { xml: Some(xml), .. } => {
                return Run::new(self, study, Some(xml)).report();
            }
            _ => XmlStudy::of_file(&study.source_text()?, self.xml_checks())?
                .or_else(|| XmlStudy::of_export(&study.graph)),
        };
        Run::new(self, study, xml.as_ref()).report()
    }
}
