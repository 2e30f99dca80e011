//! What the XML standards require of a file, beyond what ODM2 requires of its content: the XML
//! schemas, and CDISC's numbered rules for Define-XML.

pub(crate) mod check;
mod faults;
mod numbered;
mod stricter;

pub(crate) use faults::XmlFault;
pub(crate) use numbered::{FoundBy, NumberedRule, problem_of};
use roxmltree::{Document, Node};
use rustc_hash::FxHashSet;

use crate::base::error::Result;
use crate::model::xml_standard::XmlStandard;
use crate::rdf::graph::Graph;
use crate::read::odm::{ROOTS, xml_tree};
use crate::syntax::Syntax;
impl XmlStandard {
    /// Whether a rule only gives its number to what another check finds.
    pub(crate) fn renumbers(&self, id: &str) -> bool {
        let is_of_check =
            |rule: &NumberedRule| matches!(rule.by, FoundBy::Structure | FoundBy::Terminology);
        self.numbered_rules()
            .any(|rule| rule.id == id && is_of_check(rule))
    }

    /// Whether one of its numbered rules stands for this kind of finding.
    pub(crate) fn requires(&self, kind: &str) -> bool {
        self.numbered_rules().any(|rule| rule.fault == kind)
    }
}

/// Which checks an XML file gets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum XmlChecks {
    None,
    /// CDISC's rules that are stricter than the schema, without the schema.
    Stricter,
    All,
}

/// A study that was written in one of the XML standards, with what its file shows.
#[derive(Debug)]
pub(crate) struct XmlStudy {
    pub(crate) standard: &'static XmlStandard,
    /// The local names of the file's elements. A study that comes as an export of trialgraph has no XML file.
    pub(crate) element_names: FxHashSet<String>,
    pub(crate) faults: Vec<XmlFault>,
}

impl XmlStudy {
    /// Gives nothing for a text that is not ODM or Define-XML.
    pub(crate) fn of_file(text: &str, checks: XmlChecks) -> Result<Option<Self>> {
        let is_odm = |tree: &Document<'_>| {
            let root = tree.root_element().tag_name().name();
            ROOTS.iter().any(|name| name.eq_ignore_ascii_case(root))
        };
        let tree = (Syntax::of(text) == Syntax::Xml).then(|| xml_tree(text).ok());
        let Some(tree) = tree.flatten().filter(is_odm) else {
            return Ok(None);
        };
        let Some(standard) = XmlStandard::of_tree(tree.root_element()) else {
            return Ok(None);
        };
        let elements = tree.descendants().filter(Node::is_element);
        let names = FxHashSet::from_iter(elements.map(|element| element.tag_name().name()));
        Ok(Some(Self {
            standard,
            element_names: names.into_iter().map(str::to_owned).collect(),
            faults: match checks {
                XmlChecks::None => Vec::new(),
                _ => standard.faults(text, &tree, checks == XmlChecks::All)?,
            },
        }))
    }

    pub(crate) fn of_export(graph: &Graph) -> Option<Self> {
        Some(Self {
            standard: XmlStandard::of_graph(graph)?,
            element_names: FxHashSet::default(),
            faults: Vec::new(),
        })
    }

    pub(crate) fn has_file(&self) -> bool {
        !self.element_names.is_empty()
    }
}
