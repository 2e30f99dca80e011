//! One study through the checks.

use oxigraph::model::TripleRef;
use oxigraph::model::vocab::rdf;
use rayon::prelude::*;

use super::catalog::{Check, RUST, Rule, RuleStatus};
use super::conformance::{self, RuleShape};
use super::describe::Description;
use super::findings::findings;
use super::{Report, Validator, coded, structure, user_shapes};
use crate::base::wording::alternatives;
use crate::generate::terminology::Generator;
use crate::model::Schema;
use crate::rdf::graph::{Graph, term_text};
use crate::shacl::{Data, Outcome, Shapes, Validation};
use crate::{Error, Result, Study};

pub(super) struct Run<'a> {
    validator: &'a Validator,
    study: &'a Study,
    schema: &'a Schema,
    graph: &'a Graph,
    data: Data<'a>,
    family: &'a str,
}

/// What a check found, with the description where the structure's describer does not make it.
#[derive(Default)]
struct CheckResults {
    outcomes: Vec<(Outcome, Option<Description>)>,
    rules: Vec<(Rule, RuleStatus)>,
}

impl CheckResults {
    /// `outcomes` is none if the rule had no focus node.
    fn of_rule(
        rule: Rule,
        runs: bool,
        outcomes: Option<Vec<Outcome>>,
        describe: impl Fn(&Rule, &Outcome) -> Description,
    ) -> Self {
        let status = status(runs, outcomes.is_some());
        let described = |outcome: Outcome| {
            let description = describe(&rule, &outcome);
            (outcome, Some(description))
        };
        Self {
            outcomes: outcomes.into_iter().flatten().map(described).collect(),
            rules: vec![(rule, status)],
        }
    }
}

fn status(runs: bool, applies: bool) -> RuleStatus {
    match (runs, applies) {
        (false, _) => RuleStatus::NotRun,
        (true, false) => RuleStatus::NotApplicable,
        (true, true) => RuleStatus::Passed,
    }
}

impl<'a> Run<'a> {
    pub(super) fn new(validator: &'a Validator, study: &'a Study) -> Self {
        let (schema, graph) = (&*study.model.0, &study.graph);
        let family = study.model.release().map_or("", |release| release.name);
        Self {
            validator,
            study,
            schema,
            graph,
            data: Data::new(graph),
            family,
        }
    }

    fn has_own_lists(&self) -> bool {
        self.study
            .model
            .release()
            .is_some_and(|release| release.standard.codes.own_lists.is_some())
    }

    fn runs(&self, check: Check) -> bool {
        self.validator.checks.contains(&check)
    }

    pub(super) fn report(&self) -> Result<Report> {
        let checks = [
            Self::structure,
            Self::terminology,
            Self::rules,
            Self::user_shapes,
        ];
        let results: Vec<CheckResults> = checks
            .par_iter()
            .map(|check| check(self))
            .collect::<Result<_>>()?;
        let mut report = Report::default();
        let mut outcomes = Vec::new();
        for found in results {
            let ran = found
                .rules
                .iter()
                .filter(|(_, status)| *status == RuleStatus::Passed);
            report.checks.extend(ran.map(|(rule, _)| rule.check));
            found
                .rules
                .into_iter()
                .for_each(|(rule, status)| report.record(rule, status));
            outcomes.extend(found.outcomes);
        }
        report.nodes = structure::node_count(self.schema, self.graph);
        report.add(findings(self.study, self.validator, outcomes)?);
        // The rules of structure pass on a graph that has no node of their classes.
        let has_subject = report.nodes > 0 || !report.findings.is_empty();
        report
            .checks
            .retain(|check| has_subject || *check == Check::Shapes);
        if report.checks.is_empty() {
            report.unchecked.push(self.why_unchecked(has_subject));
        } else {
            report.studies = 1;
        }
        Ok(report)
    }

    fn why_unchecked(&self, has_subject: bool) -> Error {
        let checks = || {
            self.validator
                .checks
                .iter()
                .filter(|check| **check != Check::Shapes)
        };
        let (reason, hint) = if !self.validator.shapes.is_empty() {
            (
                "no shape that runs has a focus node in it".to_owned(),
                "compare the shapes' targets with the data",
            )
        } else if checks().next().is_none() {
            (
                "no check was chosen".to_owned(),
                "choose some with --checks, or add --shapes FILE",
            )
        } else if !self.schema.has_classes() {
            (
                "it is RDF that follows no model".to_owned(),
                "--shapes FILE checks it against shapes of your own",
            )
        } else if !has_subject {
            (
                format!("no node has a class of {}", self.schema.title),
                "compare its IRIs with `trialgraph ontology`",
            )
        } else if self.has_own_lists() && checks().eq([&Check::Terminology]) {
            let reason = "no code list of it is in the terminology that was given".to_owned();
            (
                reason,
                "a data definition's code lists need --terminology FILE",
            )
        } else {
            let names = alternatives(checks().map(Check::to_string));
            (
                format!("no rule of {names} that runs applies to it"),
                "choose more with --checks, or skip fewer rules",
            )
        };
        Error::usage(format!("nothing was checked: {reason}"))
            .in_file(self.study.file())
            .with_hint(hint)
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
            found.rules.push((rule, status(runs, applies)));
        }
        Ok(found)
    }

    fn terminology(&self) -> Result<CheckResults> {
        let terminology = &self.validator.terminology;
        let runs = self.runs(Check::Terminology)
            && !(self.has_own_lists() && terminology.given.is_empty());
        let (mut found, mut applied) = (CheckResults::default(), Vec::new());
        if runs {
            let generator = Generator::run(self.schema, self.family, terminology, Some(self.graph));
            let shapes = Shapes::compile(generator.shapes.to_graph())?;
            let validation = shapes.on(&self.data);
            for &root in shapes.roots() {
                let checked = generator
                    .checked
                    .iter()
                    .find(|checked| shapes.term(root) == checked.shape.as_ref().into());
                let Some((checked, outcomes)) = checked.zip(validation.run(root)?) else {
                    continue;
                };
                applied.push(checked.rule);
                for outcome in outcomes {
                    let code = outcome.value.as_ref().and_then(|code| self.graph.id(code));
                    found.outcomes.push((
                        outcome,
                        Some(coded::describe(checked, self.family, self.graph, code)),
                    ));
                }
            }
        }
        for rule in self.validator.terminology_rules(self.study.model.release()) {
            let status = status(
                runs && !self.validator.skips(&rule.id),
                applied.contains(&rule.id.as_str()),
            );
            found.rules.push((rule, status));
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
        Data::with_added(self.graph, inherited)
    }

    fn rules(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        let Some(set) = self
            .study
            .model
            .release()
            .map(conformance::rule_set)
            .transpose()?
        else {
            return Ok(found);
        };
        if !self.runs(Check::Rules) {
            found.rules = set
                .rules
                .iter()
                .map(|one| (one.rule.clone(), RuleStatus::NotRun))
                .collect();
            return Ok(found);
        }
        let widened = (!self.schema.is_built_in()).then(|| self.with_inherited_classes());
        let validation = set.shapes.on(widened.as_ref().unwrap_or(&self.data));
        let is_wanted = |one: &&RuleShape| !self.validator.skips(&one.rule.id);
        let in_code: Vec<_> = set
            .rules
            .iter()
            .filter(|one| one.rule.language == RUST)
            .filter(is_wanted)
            .collect();
        let (of_shapes, of_code) = rayon::join(
            || {
                set.rules
                    .par_iter()
                    .map(|one| self.rule(one, &validation))
                    .collect::<Result<Vec<_>>>()
            },
            || set.run_in_code(&in_code, self.schema, self.graph),
        );
        for results in of_shapes? {
            found.outcomes.extend(results.outcomes);
            found.rules.extend(results.rules);
        }
        found.outcomes.extend(
            of_code
                .into_iter()
                .map(|(outcome, description)| (outcome, Some(description))),
        );
        Ok(found)
    }

    fn rule(&self, one: &RuleShape, validation: &Validation<'_>) -> Result<CheckResults> {
        let runs = !self.validator.skips(&one.rule.id);
        let outcomes = if runs {
            validation.run(one.shape)?
        } else {
            None
        };
        Ok(CheckResults::of_rule(
            one.rule.clone(),
            runs,
            outcomes,
            |_, outcome| one.describe(outcome),
        ))
    }

    fn user_shapes(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        if self.validator.shapes.is_empty() {
            return Ok(found);
        }
        let data = user_shapes::data(self.study)?;
        let runs = |rule: &Rule| !self.validator.skips(&rule.id);
        for own in &self.validator.shapes {
            for (rule, outcomes) in own.run(&data, runs)? {
                let runs = runs(&rule);
                let results = CheckResults::of_rule(rule, runs, outcomes, user_shapes::describe);
                found.outcomes.extend(results.outcomes);
                found.rules.extend(results.rules);
            }
        }
        Ok(found)
    }
}
