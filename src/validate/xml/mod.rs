//! What the XML standards require of a file, beyond what ODM2 requires of its content: the XML
//! schemas, and CDISC's numbered rules for Define-XML.

mod numbered;

use numbered::{FoundBy, NumberedRule, ids, rows, stricter_faults};
pub(crate) use numbered::{problem_of, renumbers, requires};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Diagnostic, Result, first_part, quoted};
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::version_in;
use crate::model::{Release, StudyKind, XmlStandard};
use crate::read::odm::is_root;
use crate::study::Study;
use crate::syntax::{Element, PlaceId, Source, Syntax, XmlFile};
use crate::terminology;
use crate::terminology::published;
use crate::validate::catalog::{CORE, Check, NONE, RUST, Rule, RuleStatus, SPARQL, XML_SCHEMA};
use crate::validate::{Finding, Severity, Validator, conformance};
use crate::xsd::{Fault, Problem, SCHEMA};

/// A study that was written in one of the XML standards, with what its file shows.
pub(crate) struct XmlStudy {
    pub(crate) standard: &'static XmlStandard,
    /// A study that comes as an export of trialgraph has no XML file.
    source: Option<Source>,
}

impl XmlStudy {
    /// Gives nothing for a study that was not written in ODM or Define-XML.
    pub(super) fn of(study: &Study) -> Result<Option<Self>> {
        if study.model.kind() != Some(StudyKind::DataDefinition) {
            return Ok(None);
        }
        let source = study.source()?;
        if Syntax::of(&source.text) == Syntax::Xml
            && let Ok(file) = source.xml()
            && is_root(file.root())
        {
            return Ok(Some(Self {
                standard: XmlStandard::of_tree(file.root()),
                source: Some(source),
            }));
        }
        Ok(XmlStandard::of_graph(&study.graph).map(|standard| Self {
            standard,
            source: None,
        }))
    }

    fn file(&self) -> Option<&XmlFile> {
        self.source.as_ref()?.xml().ok()
    }

    /// What only the XML shows.
    pub(super) fn faults(&self, validator: &Validator) -> Result<Vec<XmlFault>> {
        match self.file() {
            Some(file) if validator.checks.contains(&Check::Rules) => {
                of(self.standard, file, validator)
            }
            _ => Ok(Vec::new()),
        }
    }
}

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
pub(super) fn rules(standard: &XmlStandard) -> Vec<Rule> {
    let mut seen = FxHashSet::default();
    let numbered = rows(standard).filter(|row| seen.insert(row.id));
    numbered
        .map(rule)
        .chain(standard.has_schema().then(schema_rule))
        .collect()
}

/// How those rules stand before their findings are counted.
pub(super) fn statuses(study: &XmlStudy, validator: &Validator) -> Vec<(Rule, RuleStatus)> {
    let elements = study
        .file()
        .into_iter()
        .flat_map(|file| file.root().descendants());
    let elements = FxHashSet::from_iter(elements.map(|element| element.name.local.as_str()));
    let runs = |rule: &Rule| {
        study.source.is_some() && validator.has(rule.check) && !validator.skips(&rule.id)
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
pub(super) fn numbered(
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

// A file's faults against its schema and the stricter rules, each with its place and its rules.

/// The revision of Define-XML 2.1 whose schema is built in. Later revisions add values to the
/// schema's enumerations, as CDISC's terminology grows.
const SCHEMA_REVISION: u32 = 5;

pub(crate) struct XmlFault {
    /// The same that the converter gives the element or attribute.
    pub(crate) place: PlaceId,
    pub(crate) problem: Problem,
    pub(crate) rule: &'static str,
    pub(crate) diagnostic: Diagnostic,
}

fn of(standard: &XmlStandard, file: &XmlFile, validator: &Validator) -> Result<Vec<XmlFault>> {
    // A casebook may borrow from Define-XML, but a Define-XML must keep to its one version.
    let is_extension = |namespace: &str| {
        version_in(namespace, "odm").is_none()
            && (standard.define.is_none() || version_in(namespace, "def").is_none())
    };
    let mut found = Vec::new();
    if !validator.skips(SCHEMA)
        && let Some(schema) = standard.schema()?
    {
        found.extend(
            schema
                .check(file.root(), &is_extension)
                .into_iter()
                .map(|fault| (None, fault)),
        );
    }
    found.extend(
        stricter_faults(standard, file)
            .into_iter()
            .map(|(rule, fault)| (Some(rule.id), fault)),
    );
    let is_later = revision(file.root()) > Some(SCHEMA_REVISION);
    let (mut faults, mut seen) = (Vec::new(), FxHashSet::default());
    for (own_rule, fault) in found {
        let Fault { place, problem, .. } = fault;
        let mut path = file.places.path(place);
        if let Some(missing) = &fault.missing {
            path = format!("{path}/{missing}");
        }
        let (kind, mut rules) = match own_rule {
            // What both find is said once, in the schema's words.
            Some(id) if seen.contains(&(place, id)) => continue,
            Some(id) => (RULE_KIND, vec![id]),
            None => (SCHEMA, ids(standard, Some(problem), SCHEMA, &path)),
        };
        seen.extend(rules.iter().map(|id| (place, *id)));
        if rules.is_empty() {
            rules.push(SCHEMA);
        }
        // The names of the element and the attribute, without the positions that an edit elsewhere changes.
        let site = path.rsplit('/').take(2).map(|step| first_part(step, "["));
        let mut diagnostic = fault
            .diagnostic
            .clone()
            .naming(site.chain(fault.value.as_deref()));
        diagnostic.kind = kind;
        if is_later && let Some(explanation) = newer_value(&fault) {
            (diagnostic.severity, diagnostic.hints) = (Severity::Warning, vec![explanation]);
        }
        for rule in rules {
            faults.push(XmlFault {
                place,
                problem,
                rule,
                diagnostic: diagnostic.clone(),
            });
        }
    }
    Ok(faults)
}

/// The 9 of `def:DefineVersion="2.1.9"`.
fn revision(root: &Element) -> Option<u32> {
    root.descendants()
        .find_map(|element| element.attribute("DefineVersion"))?
        .value
        .strip_prefix("2.1.")?
        .parse()
        .ok()
}

/// The enumerations that follow a list of CDISC's terminology, by their attribute.
const GROWING: [(&str, &[&str]); 5] = [
    ("Name of def:Standard", &["C170452"]),
    ("PublishingSet of def:Standard", &["C172331"]),
    ("Name of def:Class", &["C103329"]),
    ("Name of def:SubClass", &["C165635", "C176227", "C177903"]),
    (
        "ParentClass of def:SubClass",
        &["C103329", "C165635", "C176227", "C177903"],
    ),
];

/// What to say of a value that the built-in schema lacks, if CDISC has added it since.
fn newer_value(fault: &Fault) -> Option<String> {
    let (what, value) = (fault.misfit.as_ref()?, fault.value.as_ref()?);
    let (_, lists) = GROWING.iter().find(|(attribute, _)| attribute == what)?;
    let mut lists = lists
        .iter()
        .filter_map(|code| published::list(code, &["Define-XML"]))
        .flat_map(|list| list.history().rev());
    let list = lists.find(|list| list.terms().any(|term| term.value() == value))?;
    Some(format!(
        "{} is in {}, and the file is of a later revision than the built-in schema, 2.1.{SCHEMA_REVISION}",
        quoted(value),
        list.in_words()
    ))
}
