//! The versions of ODM-XML and Define-XML, with their schemas and rules.

use std::sync::OnceLock;

use super::odm::terms;
use crate::base::{Error, Result};
use crate::rdf::{Graph, named_ref};
use crate::syntax::{Attribute, CDISC, Element};
use crate::xsd::XmlSchema;

/// Attributes by which Define-XML is told from a casebook that only borrows its namespace.
const DEFINE_ATTRIBUTES: [&str; 4] = ["DefineVersion", "Context", "StandardName", "Structure"];

/// One version of ODM-XML or of Define-XML.
pub(crate) struct XmlStandard {
    pub(crate) name: &'static str,
    /// The table of the standard's schema. Versions before ODM 1.3 have no table.
    table: Option<&'static str>,
    /// Its rules as SHACL in Turtle, beside those of ODM2.
    pub(crate) rules: &'static [&'static str],
    /// The version of Define-XML, if CDISC's numbered rules are for it.
    pub(crate) define: Option<&'static str>,
}

macro_rules! with_schema {
    ($name:literal, $define:expr, $($rules:literal),*) => {
        XmlStandard {
            name: $name,
            table: Some(include_str!(concat!("../../schemas/", $name, ".json"))),
            rules: &[$(include_str!(concat!("../../shapes/", $rules, "-rules.ttl"))),*],
            define: $define,
        }
    };
}

pub(crate) static XML_STANDARDS: [XmlStandard; 5] = [
    with_schema!("define-2.0", Some("2.0"), "define"),
    with_schema!("define-2.1", Some("2.1"), "define", "define-2.1"),
    with_schema!("odm-1.3.2", None,),
    with_schema!("odm-2.0", None,),
    XmlStandard {
        name: "odm-1.2",
        table: None,
        rules: &[],
        define: None,
    },
];

impl XmlStandard {
    /// By the versions that the namespaces of ODM and of Define-XML end in.
    fn with_versions(odm: &str, define: Option<&str>) -> &'static Self {
        let [define_2_0, define_2_1, odm_1_3, odm_2_0, odm_1_2] = &XML_STANDARDS;
        match (odm, define) {
            ("2.0", _) => odm_2_0,
            (_, Some("2.0")) => define_2_0,
            (_, Some("2.1")) => define_2_1,
            ("1.0" | "1.1" | "1.2", _) | (_, Some("1.0")) => odm_1_2,
            _ => odm_1_3,
        }
    }

    pub(crate) fn of_tree(root: &Element) -> &'static Self {
        let define = root
            .descendants()
            .flat_map(|element| &element.attributes)
            .filter(|Attribute { name, .. }| {
                name.has_prefix() && DEFINE_ATTRIBUTES.contains(&name.local.as_str())
            })
            .find_map(|attribute| version_in(&attribute.name.namespace, "def"));
        Self::with_versions(
            version_in(&root.name.namespace, "odm").unwrap_or_default(),
            define,
        )
    }

    /// A graph that was converted from XML keeps the root element.
    pub(crate) fn of_graph(graph: &Graph) -> Option<&'static Self> {
        let has_root = |version: &&str| {
            let class = format!("{CDISC}odm/v{version}#ODM");
            graph.id(named_ref(&class)).is_some()
        };
        let odm = ["1.2", "1.3"].into_iter().find(has_root)?;
        let mut subjects = graph.subjects().iter();
        let define = subjects.find_map(|node| graph.object(*node, terms::DEFINE_VERSION));
        Some(Self::with_versions(
            odm,
            define.and_then(|version| graph.text(version).get(..3)),
        ))
    }

    /// The standard's place in `XML_STANDARDS`, for callers that cache something for each standard.
    pub(crate) fn index(&self) -> usize {
        XML_STANDARDS
            .iter()
            .take_while(|other| other.name != self.name)
            .count()
    }

    pub(crate) fn has_schema(&self) -> bool {
        self.table.is_some()
    }

    pub(crate) fn schema(&self) -> Result<Option<&'static XmlSchema>> {
        static READ: [OnceLock<Result<XmlSchema>>; XML_STANDARDS.len()] =
            [const { OnceLock::new() }; XML_STANDARDS.len()];
        let read = |table| READ[self.index()].get_or_init(|| XmlSchema::from_json(table));
        self.table
            .map(|table| read(table).as_ref().map_err(Clone::clone))
            .transpose()
    }

    /// The schema of the version of Define-XML that trialgraph writes.
    pub(crate) fn written_schema() -> Result<&'static XmlSchema> {
        Self::with_versions("1.3", Some("2.1"))
            .schema()?
            .ok_or_else(|| Error::input("the schema of Define-XML 2.1 is not built in"))
    }
}

/// `2.1` for the namespace `…/def/v2.1` and the family `def`.
pub(crate) fn version_in<'a>(namespace: &'a str, family: &str) -> Option<&'a str> {
    namespace
        .strip_prefix(CDISC)?
        .strip_prefix(family)?
        .strip_prefix("/v")
}
