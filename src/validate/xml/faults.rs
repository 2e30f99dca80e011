//! A file's faults against its schema and the stricter rules, each with its place and its rules.

use rustc_hash::FxHashSet;

use super::numbered::{ids, stricter_faults};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::Result;
use crate::base::wording::quoted;
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::{XmlStandard, version_in};
use crate::syntax::PlaceId;
use crate::syntax::xml::{Element, XmlFile};
use crate::terminology::published;
use crate::validate::Validator;
use crate::xsd::{Fault, Problem, SCHEMA};

/// The revision of Define-XML 2.1 whose schema is built in. Later revisions add values to the
/// schema's enumerations, as CDISC's terminology grows.
const SCHEMA_REVISION: u32 = 5;

#[derive(Debug, Clone)]
pub(crate) struct XmlFault {
    /// The same that the converter gives the element or attribute.
    pub(crate) place: PlaceId,
    pub(crate) problem: Problem,
    pub(crate) rule: &'static str,
    pub(crate) diagnostic: Diagnostic,
}

pub(super) fn of(
    standard: &XmlStandard,
    file: &XmlFile,
    validator: &Validator,
) -> Result<Vec<XmlFault>> {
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
        let site = path
            .rsplit('/')
            .take(2)
            .map(|step| step.split('[').next().unwrap_or(step));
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
        .filter_map(|code| published::list(code, Some("Define-XML")));
    let list = lists.find(|list| list.terms.iter().any(|term| term.value() == value))?;
    Some(format!(
        "{} is in {}, and the file is of a later revision than the built-in schema, 2.1.{SCHEMA_REVISION}",
        quoted(value),
        list.in_words()
    ))
}
