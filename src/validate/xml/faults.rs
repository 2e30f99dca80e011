//! A file's faults against its schema and the stricter rules, each with its place and its rules.

use roxmltree::Document;
use rustc_hash::{FxHashMap, FxHashSet};

use super::stricter;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::Result;
use crate::base::wording::quoted;
use crate::model::standard::RULE_KIND;
use crate::model::xml_standard::{XmlStandard, version_in};
use crate::read::odm::xml_places;
use crate::syntax::PlaceId;
use crate::terminology::published;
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

impl XmlStandard {
    /// `with_schema` is false to run the stricter rules alone.
    pub(super) fn faults(
        &self,
        text: &str,
        tree: &Document<'_>,
        with_schema: bool,
    ) -> Result<Vec<XmlFault>> {
        let Some(schema) = self.schema()? else {
            return Ok(Vec::new());
        };
        // A casebook may borrow from Define-XML, but a Define-XML must keep to its one version.
        let is_extension = |namespace: &str| {
            version_in(namespace, "odm").is_none()
                && (self.define.is_none() || version_in(namespace, "def").is_none())
        };
        let root = tree.root_element();
        let rejected = if with_schema {
            schema.check(root, &is_extension)
        } else {
            Vec::new()
        };
        let stricter = stricter::check(self, root);
        if rejected.is_empty() && stricter.is_empty() {
            return Ok(Vec::new());
        }
        let places = xml_places(text)?;
        let start = text.len() - tree.input_text().len();
        let by_offset: FxHashMap<_, _> = places
            .extents()
            .map(|(place, extent)| (extent.bytes.start, place))
            .collect();
        let is_later = revision(tree).is_some_and(|revision| revision > SCHEMA_REVISION);
        let of_stricter = stricter
            .into_iter()
            .map(|(rule, fault)| (Some(rule.id), fault));
        let attributes = tree.descendants().flat_map(|node| node.attributes());
        let values = FxHashMap::from_iter(
            attributes.map(|attribute| (attribute.range().start, attribute.value())),
        );
        let (mut faults, mut seen) = (Vec::new(), FxHashSet::default());
        for (own_rule, mut fault) in rejected
            .into_iter()
            .map(|fault| (None, fault))
            .chain(of_stricter)
        {
            let place = by_offset
                .get(&(start + fault.offset))
                .copied()
                .unwrap_or_default();
            let path = [Some(places.path(place)), fault.missing.take()]
                .into_iter()
                .flatten();
            let path = Vec::from_iter(path).join("/");
            let mut rules = match own_rule {
                Some(id) => vec![id],
                None => self.ids(Some(fault.problem), SCHEMA, &path),
            };
            // What both find is said once, in the schema's words.
            if own_rule.is_some_and(|id| seen.contains(&(place, id))) {
                continue;
            }
            seen.extend(rules.iter().map(|id| (place, *id)));
            rules.extend(rules.is_empty().then_some(SCHEMA));
            let newer = if is_later { newer_value(&fault) } else { None };
            // The names of the element and the attribute, without the positions that an edit elsewhere changes.
            let site = path
                .rsplit('/')
                .take(2)
                .map(|step| step.split('[').next().unwrap_or(step));
            let value = match &fault.misfit {
                _ if fault.problem == Problem::UnknownAttribute => None,
                Some((_, value)) => Some(value.as_str()),
                None => values.get(&fault.offset).copied(),
            };
            let mut diagnostic = fault.diagnostic.naming(site.chain(value));
            if let Some(explanation) = newer {
                (diagnostic.severity, diagnostic.hints) = (Severity::Warning, vec![explanation]);
            }
            diagnostic.kind = own_rule.map_or(SCHEMA, |_| RULE_KIND);
            faults.extend(rules.into_iter().map(|rule| XmlFault {
                place,
                problem: fault.problem,
                rule,
                diagnostic: diagnostic.clone(),
            }));
        }
        Ok(faults)
    }
}

/// The 9 of `def:DefineVersion="2.1.9"`.
fn revision(tree: &Document<'_>) -> Option<u32> {
    let mut attributes = tree.descendants().flat_map(|node| node.attributes());
    let version = attributes.find(|attribute| attribute.name() == "DefineVersion")?;
    version.value().strip_prefix("2.1.")?.parse().ok()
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
    let (what, value) = fault.misfit.as_ref()?;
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
