//! The findings of an earlier report, which a later validation need not fail on.

use std::io::Read;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use super::{BaselineCounts, Finding, Report, RuleStatus, Severity};
use crate::base::{Error, Result, first_part, last_part, limits, shortened};
use crate::convert::name::slug;
use crate::model::{Node, RELEASES, Standard};
use crate::rdf::{graph_of, tg, unescape};
use crate::study::Study;
use crate::syntax::{Source, xlsx};

/// The findings of an earlier report, with the explanations that a reviewer gave.
///
/// ```
/// use trialgraph::{Baseline, Converter, ReportFormat, Validator};
///
/// let origin = Converter::new().with_class("Origin").convert_reader("origin.yaml", &b"type: Derivd"[..])?;
/// let report = Validator::new().validate(&origin)?;
/// let mut earlier = Vec::new();
/// report.write(ReportFormat::Json, &mut earlier)?;
/// let compared = report.with_baseline(&Baseline::from_bytes("earlier.json", &earlier)?);
/// assert_eq!((compared.findings().len(), compared.new_findings().count()), (1, 0));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug, Clone, Deserialize)]
pub struct Baseline {
    pub(super) findings: Vec<KnownFinding>,
    /// What a reviewer has put into a workbook outside the findings' rows, such as "the sheet Minutes".
    #[serde(skip)]
    pub(super) additions: Vec<String>,
}

#[derive(Debug, Clone, Deserialize)]
pub(super) struct KnownFinding {
    pub(super) rule: String,
    #[serde(default)]
    pub(super) severity: String,
    #[serde(default)]
    pub(super) kind: String,
    pub(super) message: String,
    pub(super) file: String,
    pub(super) node: String,
    /// Versions before 0.4 wrote no fingerprints.
    pub(super) fingerprint: Option<String>,
    #[serde(alias = "Explanation")]
    pub(super) explanation: Option<String>,
    /// Each cell of a workbook's row, with its heading.
    #[serde(skip)]
    pub(super) cells: Vec<(String, String)>,
    /// The finding was gone when the workbook was written, so it is kept only for its explanation.
    #[serde(skip)]
    pub(super) is_gone: bool,
}

impl Baseline {
    /// Reads a report that was written as JSON or as a workbook.
    ///
    /// # Errors
    /// If the file cannot be read, or is no such report.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(limits::SIZE as u64 + 1).read_to_end(&mut bytes));
        read.map_err(Error::io(path))?;
        Self::from_bytes(&path.display().to_string(), &bytes)
    }

    /// Reads a report from a file's content. `file` is what messages call the file.
    ///
    /// # Errors
    /// If the content is no such report.
    pub fn from_bytes(file: &str, bytes: &[u8]) -> Result<Self> {
        if xlsx::is_archive(bytes) {
            return Self::from_workbook(bytes).map_err(|error| error.in_file(file));
        }
        serde_json::from_str(&Source::read(file, bytes)?.text).map_err(|error| {
            let cause = error.to_string();
            let cause = cause
                .rsplit_once(" at line")
                .map_or(&*cause, |(cause, _)| cause);
            not_a_report(cause)
                .at(error.line(), error.column())
                .in_file(file)
        })
    }
}

pub(super) fn not_a_report(cause: &str) -> Error {
    Error::input(format!("is not a report of findings: {cause}"))
        .with_hint("a baseline is an earlier report, as JSON or as a workbook")
}

/// What tells a study of a report from other studies.
#[derive(Debug, Clone)]
pub(super) struct CheckedStudy {
    pub(super) file: String,
    graph: String,
    name: String,
    model: String,
    /// What the name of any version of the study starts with.
    starts: Vec<String>,
}

/// A path as it is on any system.
fn portable(path: &str) -> String {
    path.replace('\\', "/")
}

impl CheckedStudy {
    pub(super) fn of(study: &Study) -> Self {
        let (schema, mut starts) = (&study.model.0, Vec::new());
        for root in Node::document(schema, &study.graph)
            .iter()
            .flat_map(|document| document.ours(tg::ROOT))
        {
            for path in Standard::of(schema).trial_names {
                starts.extend(root.at(path).iter().map(|name| slug(name.as_str()) + "-"));
            }
        }
        Self {
            file: study.file.clone(),
            graph: study.graph_iri().to_owned(),
            name: study.name.clone(),
            model: study.model_name().to_owned(),
            starts,
        }
    }

    /// Whether a finding's study has this study's name only by chance. Without an identifier, a study is named
    /// after an OID such as `MDV.1`.
    fn is_namesake(&self, known: &KnownFinding) -> bool {
        let file_name = |path| last_part(path, "/\\");
        self.starts.is_empty()
            && self.name.ends_with(&self.model)
            && file_name(&self.file) != file_name(&known.file)
    }

    /// Whether a finding is of this study, which may have been another version then, or in another file.
    fn may_have(&self, known: &KnownFinding) -> bool {
        let has_model = |part: &&str| {
            RELEASES
                .iter()
                .any(|release| part.contains(&format!("-{}", release.name)))
        };
        let name = match known.node.split('/').find(has_model) {
            Some(name) if !self.starts.is_empty() => unescape(name),
            // Only a default name says which trial a study is about.
            _ => return portable(&self.file) == portable(&known.file),
        };
        let is_of_trial = |start: &String| {
            // "AB-1-EXT" starts as "AB-1" does, but has more parts after that start.
            let parts = |name: &str| {
                name.strip_prefix(start.as_str())
                    .map(|rest| rest.matches('-').count())
            };
            parts(&name).is_some()
                && (parts(&self.name).is_none() || parts(&self.name) == parts(&name))
        };
        let family = first_part(&self.model, "-");
        name.contains(&format!("-{family}")) && self.starts.iter().any(is_of_trial)
    }
}

impl KnownFinding {
    fn fingerprint_without_number(&self) -> Option<&str> {
        Some(self.fingerprint.as_ref()?.rsplit_once('-')?.0)
    }

    /// Whether version 0.4 reported this finding in other words, such as with another release of the terminology.
    fn is_reworded(&self, finding: &Finding, graph: &str) -> bool {
        let is_named = |value: &String| {
            // A message has the start of a long value, and an attribute's name without the sign of XPath.
            let value = shortened(value.trim_start_matches('@'), 80);
            let is_apart = |text: &str| !text.starts_with(char::is_alphanumeric);
            self.message.match_indices(&value).any(|(start, _)| {
                is_apart(&self.message[start + value.len()..])
                    && !self.message[..start].ends_with(char::is_alphanumeric)
            })
        };
        let (identity, message) = (&finding.identity, || self.message.replace(graph, ""));
        !identity.values.is_empty()
            && identity.values.iter().all(is_named)
            && self.fingerprint_without_number()
                == Some(&identity.in_words(&self.severity, &self.rule, &self.kind, &message()))
    }
}

impl Report {
    /// Marks the findings that the baseline has as known, with their explanations.
    ///
    /// A finding is known only for its own study: the study with the same graph, else another version of that
    /// study. That version must be from the same file, unless the report and the baseline each have one study.
    #[must_use]
    pub fn with_baseline(mut self, baseline: &Baseline) -> Self {
        let (matches, mut counts) = (self.matches(baseline), BaselineCounts::default());
        let mut left = Vec::from_iter(baseline.findings.iter().map(Some));
        for (finding, place) in self.findings.iter_mut().zip(matches) {
            let known = place.and_then(|place| left[place].take());
            finding.explanation = known.and_then(|known| known.explanation.clone());
            // A warning that has become a violation, as under another release of the terminology, breaks something now.
            let has_grown = |known: &KnownFinding| {
                finding.severity == Severity::Violation && known.severity == "warning"
            };
            finding.is_new = Some(known.is_none_or(|known| known.is_gone || has_grown(known)));
        }
        counts.new = self.new_findings().count();
        counts.known = self.findings.len() - counts.new;
        for (known, study) in left.into_iter().zip(self.studies_of(&baseline.findings)) {
            if let Some(known) = known
                && !known.is_gone
                && study.is_some()
                && self
                    .status(&known.rule)
                    .is_some_and(|status| status != RuleStatus::NotRun)
            {
                counts.fixed += 1;
            }
        }
        self.baseline = Some(counts);
        self
    }

    /// For each finding, the place of the same finding among the baseline's findings.
    pub(super) fn matches(&self, baseline: &Baseline) -> Vec<Option<usize>> {
        let all = &baseline.findings;
        let (mut by_key, mut by_rule) = (
            FxHashMap::<_, Vec<_>>::default(),
            FxHashMap::<_, Vec<_>>::default(),
        );
        for (place, study) in self.studies_of(all).into_iter().enumerate().rev() {
            let (Some(study), known) = (study, &all[place]) else {
                continue;
            };
            let mut add = |key: &str| {
                by_key
                    .entry((study, key.to_owned()))
                    .or_default()
                    .push(place)
            };
            if let (Some(whole), Some(start)) =
                (&known.fingerprint, known.fingerprint_without_number())
            {
                add(whole);
                add(start);
            } else {
                add(&format!("{} {}", known.rule, known.message));
            }
            by_rule.entry((study, &known.rule)).or_default().push(place);
        }
        let (mut matches, mut taken) = (Vec::new(), FxHashSet::default());
        for finding in &self.findings {
            let keys = [
                finding.fingerprint.clone(),
                finding.identity.worded.clone(),
                format!("{} {}", finding.rule, finding.message),
            ];
            let place = keys
                .into_iter()
                .find_map(|key| by_key.get_mut(&(finding.study, key))?.pop());
            matches.push(place.filter(|place| taken.insert(*place)));
        }
        for places in by_rule.values_mut() {
            places.retain(|place| !taken.contains(place));
        }
        for (finding, found) in self.findings.iter().zip(&mut matches) {
            let graph = &self.checked[finding.study].graph;
            if found.is_none()
                && let Some(left) = by_rule.get_mut(&(finding.study, &finding.rule))
                && let Some(index) = left
                    .iter()
                    .rposition(|place| all[*place].is_reworded(finding, graph))
            {
                *found = Some(left.remove(index));
            }
        }
        matches
    }

    /// For each known finding, the place of its study among this report's studies.
    fn studies_of(&self, known: &[KnownFinding]) -> Vec<Option<usize>> {
        let studies = &self.checked;
        let is_only_study =
            studies.len() == 1 && known.iter().all(|other| other.file == known[0].file);
        let (mut by_graph, mut by_file) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for (place, study) in studies.iter().enumerate() {
            by_graph.entry(study.graph.as_str()).or_insert(place);
            by_file
                .entry(portable(&study.file))
                .or_default()
                .push(place);
        }
        let study_of = |known: &KnownFinding| {
            let file = if is_only_study {
                &studies[0].file
            } else {
                &known.file
            };
            let of_file = || by_file.get(&portable(file)).into_iter().flatten();
            // A node's IRI starts with the IRI of its study's graph.
            let is_within = |place: &&usize| {
                graph_of(&known.node, |graph| graph == studies[**place].graph).is_some()
            };
            let place = *of_file()
                .find(is_within)
                .or_else(|| {
                    by_graph.get(graph_of(&known.node, |graph| by_graph.contains_key(graph))?)
                })
                .or_else(|| of_file().find(|place| studies[**place].may_have(known)))?;
            (!studies[place].is_namesake(known)).then_some(place)
        };
        known.iter().map(study_of).collect()
    }

    /// The findings that a baseline lacks. Without a baseline, every finding.
    pub fn new_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(|finding| finding.is_new != Some(false))
    }

    /// How the findings compare with the baseline, if the report has a baseline.
    pub fn baseline_counts(&self) -> Option<BaselineCounts> {
        self.baseline
    }
}
