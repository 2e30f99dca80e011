//! What the XML standards require of a file, beyond what ODM2 requires of its content: the XML
//! schemas, and CDISC's numbered rules for Define-XML.

pub(crate) mod check;
mod faults;
mod numbered;

pub(crate) use faults::XmlFault;
pub(crate) use numbered::{problem_of, renumbers, requires};

use crate::base::error::Result;
use crate::model::xml_standard::XmlStandard;
use crate::rdf::graph::Graph;
use crate::read::odm::is_root;
use crate::study::Study;
use crate::syntax::xml::XmlFile;
use crate::syntax::{Source, Syntax};
use crate::validate::{Check, Validator};

impl XmlStandard {
    /// Whether a rule only gives its number to what another check finds.
    pub(crate) fn renumbers(&self, id: &str) -> bool {
        renumbers(self, id)
    }

    /// Whether one of its numbered rules stands for this kind of finding.
    pub(crate) fn requires(&self, kind: &str) -> bool {
        requires(self, kind)
    }
}

/// A study that was written in one of the XML standards, with what its file shows.
#[derive(Debug)]
pub(crate) struct XmlStudy {
    pub(crate) standard: &'static XmlStandard,
    /// A study that comes as an export of trialgraph has no XML file.
    source: Option<Source>,
    pub(crate) faults: Vec<XmlFault>,
}

impl XmlStudy {
    /// Gives nothing for a study that was not written in ODM or Define-XML.
    pub(crate) fn of(study: &Study) -> Result<Option<Self>> {
        if !study
            .model
            .release()
            .is_some_and(|release| release.standard.has_xml)
        {
            return Ok(None);
        }
        let source = study.source()?;
        if Syntax::of(&source.text) == Syntax::Xml
            && let Ok(file) = source.xml()
            && is_root(file.root())
        {
            let standard = XmlStandard::of_tree(file.root());
            return Ok(standard.map(|standard| Self {
                standard,
                source: Some(source),
                faults: Vec::new(),
            }));
        }
        Ok(XmlStandard::of_graph(&study.graph).map(|standard| Self {
            standard,
            source: None,
            faults: Vec::new(),
        }))
    }

    pub(crate) fn of_file(text: &str, validator: &Validator) -> Result<Option<Self>> {
        let source = Source::stored("", "", text.to_owned());
        let file = (Syntax::of(text) == Syntax::Xml)
            .then(|| source.xml().ok())
            .flatten();
        let root = file.map(XmlFile::root).filter(|root| is_root(root));
        let Some(standard) = root.and_then(XmlStandard::of_tree) else {
            return Ok(None);
        };
        let study = Self {
            standard,
            source: Some(source),
            faults: Vec::new(),
        };
        Ok(Some(Self {
            faults: study.faults(validator)?,
            ..study
        }))
    }

    pub(crate) fn of_export(graph: &Graph) -> Option<Self> {
        Some(Self {
            standard: XmlStandard::of_graph(graph)?,
            source: None,
            faults: Vec::new(),
        })
    }

    fn file(&self) -> Option<&XmlFile> {
        self.source.as_ref()?.xml().ok()
    }

    /// What only the XML shows.
    pub(crate) fn faults(&self, validator: &Validator) -> Result<Vec<XmlFault>> {
        match self.file() {
            Some(file) if validator.checks.contains(&Check::Rules) => {
                faults::of(self.standard, file, validator)
            }
            _ => Ok(Vec::new()),
        }
    }
}
