//! What to check.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::catalog::{CORE, Check, Rule};
use super::run::Run;
use super::user_shapes::UserShapes;
use super::{Report, Severity, conformance, structure};
use crate::base::wording::{did_you_mean, quoted};
use crate::generate::terminology::{EXTENSION, Generator};
use crate::standards::terminology::{self, Terminology};
use crate::standards::{RELEASES, Release};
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

    /// Takes code lists from a release in NCI EVS's tab-separated or ODM-XML form. ODM2 code lists
    /// are checked against it.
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
        let kinds: Vec<_> = structure::kinds().collect();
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
        Run::new(self, study).report()
    }

    /// Every rule, for all the built-in models, in order of id.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        let mut all: Vec<Rule> = self
            .shapes
            .iter()
            .flat_map(|own| own.shapes.roots().iter().map(|shape| own.rule(*shape)))
            .collect();
        for release in RELEASES {
            let (name, model) = (release.name, release.model()?);
            let written = conformance::rule_set(release)?
                .rules
                .iter()
                .map(|written| written.rule.clone());
            let rules = structure::rules(&model.0)
                .into_iter()
                .map(|(rule, ..)| rule)
                .chain(self.terminology_rules(Some(release)))
                .chain(written);
            for rule in rules {
                let known = all
                    .iter()
                    .position(|known| {
                        (&known.id, &known.description) == (&rule.id, &rule.description)
                    })
                    .unwrap_or(all.len());
                all.extend((known == all.len()).then_some(rule));
                all[known].models.push(name.to_owned());
            }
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

    pub(super) fn skips(&self, name: &str) -> bool {
        self.skipped.iter().any(|skipped| skipped == name)
    }

    pub(super) fn terminology_rules(&self, release: Option<&Release>) -> Vec<Rule> {
        let family = release.map_or("", |release| release.name);
        let rule =
            |id, severity, text: &str| Rule::new(id, severity, Check::Terminology, CORE, text);
        let bound = terminology::bindings(family)
            .into_iter()
            .filter_map(|binding| {
                let text = format!(
                    "{}.{} must be from {}.",
                    binding.class,
                    binding.attribute,
                    self.terminology.list(binding.list)?.in_words()
                );
                Some(rule(binding.rule, Severity::Violation, &text))
            });
        let own = release
            .is_some_and(|release| release.standard.codes.own_lists.is_some())
            .then(|| {
                rule(
                    terminology::RULE,
                    Severity::Violation,
                    "A code list's terms must be those of the release that --terminology gives.",
                )
            });
        let open = (!family.is_empty()).then(|| {
            rule(
                EXTENSION,
                Severity::Warning,
                "A term that an open list lacks should be a deliberate extension.",
            )
        });
        bound.chain(own).chain(open).collect()
    }
}
