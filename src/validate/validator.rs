//! What to check.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::catalog::{Check, Rule};
use super::linked::LinkedStudies;
use super::odm::{everyday, guide_check};
use super::user_shapes::UserShapes;
use super::{conformance, structure, terminology, xml};
use crate::base::{Cancellation, Diagnostic, Error, Result, did_you_mean, quoted};
use crate::enrich::odm::guide::groups;
use crate::generate::shapes::{document, turtle};
use crate::generate::terminology::terminology_shapes;
use crate::model::xml_standard::XML_STANDARDS;
use crate::model::{Model, Node, RELEASES, StudyKind};
use crate::rdf::split_name;
use crate::study::Study;
use crate::syntax::Source;
use crate::terminology::Terminology;

/// Checks studies. By default it runs the checks of structure, terminology and rules. Clones are cheap.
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
    pub(crate) checks: Vec<Check>,
    pub(super) terminology: Terminology,
    /// A company's standards.
    pub(super) guides: Arc<Vec<Study>>,
    pub(super) shapes: Vec<Arc<UserShapes>>,
    pub(super) linked: Arc<LinkedStudies>,
    pub(super) skipped: Vec<String>,
    pub(super) stop: Cancellation,
}

impl Default for Validator {
    fn default() -> Self {
        Self {
            checks: vec![Check::Structure, Check::Terminology, Check::Rules],
            terminology: Terminology::default(),
            guides: Arc::default(),
            shapes: Vec::new(),
            linked: Arc::default(),
            skipped: Vec::new(),
            stop: Cancellation::default(),
        }
    }
}

impl Validator {
    /// A validator with the default checks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs only these checks, and any shapes that are added.
    pub fn with_checks(mut self, checks: impl IntoIterator<Item = Check>) -> Self {
        self.checks = checks.into_iter().collect();
        self
    }

    /// Takes code lists from a release in NCI EVS's tab-separated, CSV or ODM-XML form. These lists
    /// take precedence over the built-in lists.
    ///
    /// # Errors
    /// If the file cannot be read, or is in none of those forms.
    pub fn with_terminology(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.terminology.add(&Source::open(path.as_ref())?)?;
        Ok(self)
    }

    /// Takes code lists from a reader. `name` is what messages call the release.
    ///
    /// # Errors
    /// As [`Validator::with_terminology`].
    pub fn with_terminology_from_reader(mut self, name: &str, reader: impl Read) -> Result<Self> {
        self.terminology.add(&Source::read(name, reader)?)?;
        Ok(self)
    }

    /// Holds every study to the built-in releases of a date, such as `2024-03-29`, whichever releases it names.
    ///
    /// # Errors
    /// If no release of that date is built in, or another date was chosen.
    pub fn with_terminology_release(mut self, date: &str) -> Result<Self> {
        self.terminology.choose_release(date)?;
        Ok(self)
    }

    /// Runs [`Check::Guide`] against a company's standard, in place of the guides that the studies name. Of several
    /// standards, the first that has a dataset decides.
    ///
    /// # Errors
    /// If the standard is no data definition, or has no dataset or form.
    pub fn with_guide(mut self, standard: Study) -> Result<Self> {
        let document = Node::document(&standard.model.0, &standard.graph);
        if standard.model.kind() != Some(StudyKind::DataDefinition)
            || document.is_none_or(|document| groups(document).is_empty())
        {
            let cause = "cannot be a guide: it is no data definition with datasets or forms";
            return Err(Error::usage(cause).in_file(standard.file()));
        }
        Arc::make_mut(&mut self.guides).push(standard);
        Ok(self)
    }

    /// Adds a file of SHACL shapes.
    ///
    /// # Errors
    /// If the file cannot be read, is not RDF, has a malformed shape, or has no shape with a
    /// target.
    pub fn with_shapes(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.shapes
            .push(Arc::new(UserShapes::read(&Source::open(path.as_ref())?)?));
        Ok(self)
    }

    /// Adds SHACL shapes from a reader, in any RDF syntax. `name` is what messages call them.
    ///
    /// # Errors
    /// As [`Validator::with_shapes`].
    pub fn with_shapes_from_reader(mut self, name: &str, reader: impl Read) -> Result<Self> {
        self.shapes
            .push(Arc::new(UserShapes::read(&Source::read(name, reader)?)?));
        Ok(self)
    }

    /// Leaves out a rule, or a kind of finding such as `unknown-key`.
    ///
    /// # Errors
    /// If no rule and no kind of finding has the name.
    pub fn with_skipped(mut self, rule: &str) -> Result<Self> {
        let rules = self.rules()?;
        let mut known = Vec::from_iter(rules.iter().map(|rule| rule.id.as_str()));
        for kind in structure::kinds().chain(terminology::KINDS) {
            known.push(kind);
        }
        // A shape is also known by the end of its IRI.
        let Some(id) = known
            .iter()
            .find(|id| id.eq_ignore_ascii_case(rule) || split_name(id).1 == rule)
        else {
            return Err(Error::usage(format!("there is no rule {}", quoted(rule)))
                .with_optional_hint(did_you_mean(rule, known))
                .with_remedy("unknown-rule", "choose from the list of rules"));
        };
        self.skipped.push(id.to_string());
        Ok(self)
    }

    /// Every rule, for all the built-in models, in order of id.
    ///
    /// # Errors
    /// If a built-in model or its shapes cannot be read.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        let mut all = Vec::from_iter(self.shapes.iter().flat_map(|file| file.set.listed()));
        let mut add = |model: &str, rules: Vec<Rule>| {
            for mut rule in rules {
                let is_same = |known: &&mut Rule| {
                    known.id == rule.id && known.description == rule.description
                };
                if let Some(known) = all.iter_mut().find(is_same) {
                    known.models.push(model.to_owned());
                    known.models.dedup();
                } else {
                    rule.models.push(model.to_owned());
                    all.push(rule);
                }
            }
        };
        for release in RELEASES {
            let mut rules = Vec::from_iter(
                structure::rules(&release.model()?.0)
                    .into_iter()
                    .map(|(rule, ..)| rule),
            );
            rules.extend(terminology::rules(release, &self.terminology));
            if release.standard.kind == StudyKind::DataDefinition {
                rules.extend(guide_check::rules().chain(everyday::rules()));
            }
            rules.extend(conformance::rule_set(release)?.listed());
            add(release.name, rules);
        }
        for standard in &XML_STANDARDS {
            add(
                standard.name,
                conformance::xml_rule_set(standard)?.listed().collect(),
            );
            add(standard.name, xml::rules(standard));
        }
        all.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(all)
    }

    pub(crate) fn with_stop(self, stop: &Cancellation) -> Self {
        Self {
            stop: stop.clone(),
            ..self
        }
    }

    /// Fails if lists were given that no chosen check reads.
    pub(crate) fn refuse_unused_terminology(&self) -> Result<()> {
        let given = match self.terminology.release {
            _ if self.has(Check::Terminology) => return Ok(()),
            Some(_) => "a release of the terminology",
            None if self.terminology.has_given_lists() => "a file of terminology",
            None => return Ok(()),
        };
        Err(Error::usage(format!(
            "{given} is given, but the check terminology is not chosen"
        )))
    }

    /// A user's shapes and standards are checked whenever there are any.
    pub(crate) fn has(&self, check: Check) -> bool {
        check == Check::Shapes
            || self.checks.contains(&check)
            || check == Check::Guide && !self.guides.is_empty()
    }

    pub(crate) fn has_shapes(&self) -> bool {
        !self.shapes.is_empty()
    }

    /// Whether an added shape asks about the links between studies, and so needs [`Self::with_linked`].
    pub(crate) fn reads_links(&self) -> bool {
        self.shapes.iter().any(|file| file.reads_links)
    }

    /// Lets the added shapes see the links between the study that is checked and these studies. Of
    /// two studies with the same graph, the later study counts.
    pub(crate) fn with_linked(self, studies: impl IntoIterator<Item = Study>) -> Self {
        Self {
            linked: Arc::new(LinkedStudies::new(studies)),
            ..self
        }
    }

    /// A warning for each thing in the added shapes that has no effect, such as an `owl:imports`.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.shapes
            .iter()
            .flat_map(|file| file.warnings())
            .collect()
    }

    /// The model's shapes for the chosen checks, in Turtle, for any SHACL engine. [`Check::Shapes`]
    /// gives those that were added.
    ///
    /// # Errors
    /// If a check has no shapes, or the shapes cannot be written.
    pub fn shapes(&self, model: &Model) -> Result<String> {
        let family = model.release().map_or("", |release| release.name);
        let mut parts = Vec::new();
        for check in &self.checks {
            parts.push(match check {
                Check::Structure => turtle(&model.0),
                Check::Terminology => {
                    let generated = terminology_shapes(&model.0, family, &self.terminology);
                    document(&model.0, "terminology", &generated)
                }
                Check::Rules => model
                    .release()
                    .map(|release| release.rules.join("\n"))
                    .unwrap_or_default(),
                Check::Guide => {
                    return Err(Error::usage(
                        "the guide check has no shapes: it is not written in SHACL",
                    ));
                }
                Check::Shapes => self.shapes.iter().map(|file| file.to_n_triples()).collect(),
            });
        }
        Ok(parts.join("\n"))
    }

    /// Everything that decides what the validator finds, unless a user's file is a part of that.
    pub(crate) fn settings(&self) -> Option<String> {
        // Without `..`, so that a new field cannot be forgotten. Only added shapes read `linked`.
        let Self {
            checks,
            terminology,
            guides,
            shapes,
            linked: _,
            skipped,
            stop: _,
        } = self;
        let has_files = !shapes.is_empty() || !guides.is_empty() || terminology.has_given_lists();
        let release = terminology.release.unwrap_or_default();
        (!has_files).then(|| format!("{checks:?} {skipped:?}{release}"))
    }

    pub(super) fn skips(&self, name: &str) -> bool {
        self.skipped.iter().any(|skipped| skipped == name)
    }
}
