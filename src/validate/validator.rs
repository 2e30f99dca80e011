//! What to check.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::catalog::{Check, Rule};
use super::run::Run;
use super::user_shapes::UserShapes;
use super::{Report, conformance, structure, terminology, xml};
use crate::base::wording::{did_you_mean, quoted};
use crate::generate::terminology::Generator;
use crate::standards::RELEASES;
use crate::standards::terminology::Terminology;
use crate::standards::xml::XML_STANDARDS;
use crate::syntax::Source;
use crate::{Error, Model, Result, Study};

/// Checks studies. By default it runs all three checks. Clones are cheap.
///
/// ```
/// use trialgraph::{Check, Converter, RuleStatus, Validator};
///
/// let validator = Validator::new().with_checks([Check::Structure, Check::Rules]).with_skipped("DDF00010")?;
/// let report = validator.validate(&Converter::new().convert_file("examples/protocol.json")?)?;
/// assert_eq!(report.status("DDF00084"), Some(RuleStatus::Passed));
/// assert_eq!(report.status("DDF00010"), Some(RuleStatus::NotRun));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Validator {
    pub(super) checks: Vec<Check>,
    pub(super) terminology: Terminology,
    pub(super) shapes: Vec<Arc<UserShapes>>,
    skipped: Vec<String>,
}

impl Default for Validator {
    fn default() -> Self {
        Self {
            checks: vec![Check::Structure, Check::Terminology, Check::Rules],
            terminology: Terminology::default(),
            shapes: Vec::new(),
            skipped: Vec::new(),
        }
    }
}

impl Validator {
    /// A validator with all three checks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs only these checks, and any shapes that are added.
    pub fn with_checks(self, checks: impl IntoIterator<Item = Check>) -> Self {
        Self {
            checks: checks.into_iter().collect(),
            ..self
        }
    }

    /// Takes code lists from a release in NCI EVS's tab-separated, CSV or ODM-XML form. They stand
    /// before the built-in ones.
    pub fn with_terminology(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.terminology.add(&Source::open(path.as_ref())?)?;
        Ok(self)
    }

    /// The same from a reader. `name` is what messages call the release.
    pub fn with_terminology_from_reader(mut self, name: &str, reader: impl Read) -> Result<Self> {
        self.terminology.add(&Source::read(name, reader)?)?;
        Ok(self)
    }

    /// Adds a file of SHACL shapes.
    pub fn with_shapes(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.shapes
            .push(Arc::new(UserShapes::read(&Source::open(path.as_ref())?)?));
        Ok(self)
    }

    /// Adds SHACL shapes from a reader, in any RDF syntax. `name` is what messages call them.
    pub fn with_shapes_from_reader(mut self, name: &str, reader: impl Read) -> Result<Self> {
        self.shapes
            .push(Arc::new(UserShapes::read(&Source::read(name, reader)?)?));
        Ok(self)
    }

    /// What the added shapes say that has no effect, such as an `owl:imports`, each with its file.
    pub fn warnings(&self) -> Vec<String> {
        self.shapes.iter().flat_map(|own| own.warnings()).collect()
    }

    /// Leaves out a rule, or a kind of finding such as `unknown-key`.
    pub fn with_skipped(mut self, rule: &str) -> Result<Self> {
        let rules = self.rules()?;
        let kinds: Vec<_> = structure::kinds().chain(terminology::KINDS).collect();
        let known = rules.iter().map(|rule| rule.id.as_str()).chain(kinds);
        // A shape is also known by the end of its IRI.
        let Some(id) = known
            .clone()
            .find(|id| id.eq_ignore_ascii_case(rule) || crate::rdf::iri::split_name(id).1 == rule)
        else {
            let hint = did_you_mean(rule, known)
                .unwrap_or_else(|| "`trialgraph validate --list-rules` shows them".to_owned());
            return Err(Error::usage(format!("there is no rule {}", quoted(rule))).with_hint(hint));
        };
        self.skipped.push(id.to_owned());
        Ok(self)
    }

    /// Checks a study.
    pub fn validate(&self, study: &Study) -> Result<Report> {
        let has_xml = study
            .model
            .release()
            .is_some_and(|release| release.standard.has_xml);
        let source = has_xml.then(|| study.source_text()).transpose()?;
        Run::new(self, study, source.as_deref()).report()
    }

    /// Every rule, for all the built-in models, in order of id.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        let mut all: Vec<Rule> = self
            .shapes
            .iter()
            .flat_map(|own| own.shapes.roots().iter().map(|shape| own.rule(*shape)))
            .collect();
        let written =
            |set: &'static conformance::RuleSet| set.rules.iter().map(|one| one.rule.clone());
        let mut of_models = Vec::new();
        for release in RELEASES {
            let rules = structure::rules(&release.model()?.0)
                .into_iter()
                .map(|(rule, ..)| rule)
                .chain(self.terminology_rules(Some(release)))
                .chain(written(conformance::rule_set(release)?));
            of_models.extend(rules.map(|rule| (release.name, rule)));
        }
        for standard in &XML_STANDARDS {
            let rules = written(conformance::xml_rule_set(standard)?).chain(xml::rules(standard));
            of_models.extend(rules.map(|rule| (standard.name, rule)));
        }
        for (name, rule) in of_models {
            let is_same =
                |known: &Rule| (&known.id, &known.description) == (&rule.id, &rule.description);
            let known = all.iter().position(is_same).unwrap_or(all.len());
            all.extend((known == all.len()).then_some(rule));
            all[known].models.push(name.to_owned());
        }
        all.iter_mut().for_each(|rule| rule.models.dedup());
        all.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(all)
    }

    /// The model's shapes for the chosen checks, in Turtle, for any SHACL engine. [`Check::Shapes`]
    /// gives those that were added.
    pub fn shapes(&self, model: &Model) -> Result<String> {
        let family = model.release().map_or("", |release| release.name);
        let mut parts = Vec::new();
        for check in &self.checks {
            parts.push(match check {
                Check::Structure => model.shapes()?,
                Check::Terminology => {
                    let generated =
                        Generator::run(&model.0, family, &self.terminology, None).shapes;
                    crate::generate::shapes::document(&model.0, "terminology", &generated)?
                }
                Check::Rules => model
                    .release()
                    .map(|release| release.rules.join("\n"))
                    .unwrap_or_default(),
                Check::Shapes => self.shapes.iter().map(|own| own.to_n_triples()).collect(),
            });
        }
        Ok(parts.join("\n"))
    }

    /// All that decides what it finds, if that can be put in words.
    pub(crate) fn settings(&self) -> Option<String> {
        (self.shapes.is_empty() && self.terminology.is_built_in())
            .then(|| format!("{:?} {:?}", self.checks, self.skipped))
    }

    pub(super) fn skips(&self, name: &str) -> bool {
        self.skipped.iter().any(|skipped| skipped == name)
    }
}
