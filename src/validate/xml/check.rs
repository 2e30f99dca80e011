//! The rules of a study that was written in XML: its schema's, and the numbers that CDISC gives to
//! the faults of a Define-XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::XmlStudy;
use super::numbered::{FoundBy, NumberedRule, ids, problem_of, rows};
use crate::base::error::Result;
use crate::model::releases::Release;
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::XmlStandard;
use crate::terminology;
use crate::validate::catalog::{CORE, Check, NONE, RUST, Rule, RuleStatus, SPARQL, XML_SCHEMA};
use crate::validate::{Finding, Severity, Validator, conformance};
use crate::xsd::{Problem, SCHEMA};

fn schema_rule() -> Rule {
    let text = "An XML file must be valid against its standard's schema. Not run on ODM 1.2 or Define-XML 1.0.";
    Rule::new(SCHEMA, Severity::Violation, Check::Rules, XML_SCHEMA, text)
}

fn rule(row: &NumberedRule) -> Rule {
    let (check, language) = match row.by {
        FoundBy::Schema => (Check::Rules, XML_SCHEMA),
        FoundBy::Own => (Check::Rules, RUST),
        FoundBy::Structure => (Check::Structure, CORE),
        FoundBy::Terminology => (Check::Terminology, RUST),
        FoundBy::Rules => (Check::Rules, SPARQL),
        FoundBy::Guide => (Check::Guide, RUST),
        FoundBy::Nothing => (Check::Rules, NONE),
    };
    Rule::new(
        row.id,
        if check == Check::Guide {
            Severity::Warning
        } else {
            Severity::Violation
        },
        check,
        language,
        &row.description(),
    )
}

/// A standard's rules that are no shapes, each once.
pub(crate) fn rules(standard: &XmlStandard) -> Vec<Rule> {
    let mut seen = FxHashSet::default();
    let numbered = rows(standard).filter(|row| seen.insert(row.id));
    numbered
        .map(rule)
        .chain(standard.has_schema().then(schema_rule))
        .collect()
}

impl Validator {
    pub(crate) fn xml_checks(&self) -> &Self {
        self
    }
}

/// How those rules stand before their findings are counted.
pub(crate) fn statuses(study: &XmlStudy, validator: &Validator) -> Vec<(Rule, RuleStatus)> {
    let elements = study
        .file()
        .into_iter()
        .flat_map(|file| file.root().descendants());
    let elements = FxHashSet::from_iter(elements.map(|element| element.name.local.as_str()));
    let runs = |rule: &Rule| {
        study.source.is_some()
            && validator.checks.contains(&rule.check)
            && !validator.skips(&rule.id)
    };
    let of_row = |row: &NumberedRule| {
        let rule = rule(row);
        let is_left_out = match row.by {
            FoundBy::Nothing => true,
            FoundBy::Schema => validator.skips(SCHEMA),
            FoundBy::Terminology if row.fault != terminology::EXTENSION => {
                validator.skips(row.fault) || validator.skips(terminology::RULE)
            }
            _ => validator.skips(row.fault),
        };
        let applies = row.owner().is_none_or(|name| elements.contains(name));
        let status = RuleStatus::before_findings(runs(&rule) && !is_left_out, applies);
        (rule, status)
    };
    let has_schema = runs(&schema_rule()) && study.standard.has_schema();
    let schema = (schema_rule(), RuleStatus::before_findings(has_schema, true));
    rows(study.standard).map(of_row).chain([schema]).collect()
}

/// Gives CDISC's numbers to the findings of the graph, and makes one finding of a fault that both
/// the graph and the XML show. The findings of the XML come with their `Problem`.
pub(crate) fn numbered(
    standard: &XmlStandard,
    release: &Release,
    findings: Vec<(Finding, Option<Problem>)>,
) -> Result<Vec<Finding>> {
    let own_rules = &conformance::rule_set(release)?.rules;
    let name = |finding: &Finding| match finding.kind {
        RULE_KIND => own_rules
            .iter()
            .map(|written| written.rule.id.as_str())
            .find(|id| *id == finding.rule),
        kind => Some(kind),
    };
    // The graph knows a wrong value's attribute, and of other faults sometimes only the element.
    let site = |finding: &Finding, problem| {
        let path = finding.path.as_deref().unwrap_or_default();
        match path.split_once("/@") {
            Some((element, _)) if problem != Problem::Value => (problem, element.to_owned()),
            _ => (problem, path.to_owned()),
        }
    };
    let mut of_xml: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, (finding, problem)) in findings.iter().enumerate().rev() {
        if let Some(problem) = problem {
            of_xml
                .entry(site(finding, *problem))
                .or_default()
                .push(index);
        }
    }
    let (mut findings, problems): (Vec<_>, Vec<_>) = findings.into_iter().unzip();
    let mut merged = FxHashSet::default();
    for index in (0..findings.len()).filter(|index| problems[*index].is_none()) {
        let finding = &mut findings[index];
        let Some(name) = name(finding) else { continue };
        let (problem, earlier) = (problem_of(name), finding.rule.clone());
        let path = finding.path.as_deref().unwrap_or_default();
        // What is missing has no path of its own.
        let is_placed = !matches!(problem, Some(Problem::Missing | Problem::TooMany));
        let kept = if let Some(twin) =
            problem.and_then(|problem| of_xml.get_mut(&site(finding, problem))?.pop())
        {
            merged.insert(index);
            &mut findings[twin]
        } else if is_placed && let Some(id) = ids(standard, problem, name, path).first() {
            finding.rule = (*id).to_owned();
            finding
        } else {
            continue;
        };
        (kept.kind, kept.other_rule) = (name, Some(earlier));
    }
    let kept = findings
        .into_iter()
        .enumerate()
        .filter(|(index, _)| !merged.contains(index));
    Ok(kept.map(|(_, finding)| finding).collect())
}
