//! The findings of an earlier report, which a later validation need not fail on.

use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::report::CheckedStudy;
use super::{BaselineCounts, Finding, Report, RuleStatus};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::wording::shortened;
use crate::convert::name::slug;
use crate::model::node::Node;
use crate::model::releases::RELEASES;
use crate::model::standard::Standard;
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::tg;
use crate::study::Study;
use crate::syntax::{Source, xlsx};

/// The findings of an earlier report, with the explanations that a reviewer gave.
///
/// ```
/// use trialgraph::{Baseline, Converter, ReportFormat};
///
/// let report = Converter::new().with_class("Origin").convert_bytes("origin.yaml", b"type: Derivd")?.validate()?;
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
        read.map_err(|error| Error::io(path, error))?;
        Self::from_bytes(&path.display().to_string(), &bytes)
    }

    /// Reads a report from a file's content. `file` is what messages call the file.
    ///
    /// # Errors
    /// If the content is no such report.
    pub fn from_bytes(file: &str, bytes: &[u8]) -> Result<Self> {
        if xlsx::is_archive(bytes) {
            let no_report = || not_a_report("no sheet has the column fingerprint");
            let report = Self::from_workbook(bytes).and_then(|report| report.ok_or_else(no_report));
            return report.map_err(|error| error.in_file(file));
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

fn is_within(node: &str, graph: &str) -> bool {
    node.strip_prefix(graph)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl CheckedStudy {
    pub(super) fn of(study: &Study) -> Self {
        let schema = &study.model.0;
        let mut starts = Vec::new();
        for root in Node::document(schema, &study.graph)
            .iter()
            .flat_map(|document| document.ours(tg::ROOT))
        {
            let names = Standard::of(schema)
                .trial_names
                .iter()
                .flat_map(|path| root.at(path));
            starts.extend(names.map(|name| slug(name.as_str()) + "-"));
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
        let file_name = |path: &str| path.rsplit(['/', '\\']).next().map(str::to_owned);
        self.starts.is_empty()
            && self.name.ends_with(&self.model)
            && file_name(&self.file) != file_name(&known.file)
    }

    /// Whether a finding is of this study, which may have been another version then, or in another file.
    fn may_have(&self, known: &KnownFinding, is_only_study: bool) -> bool {
        let is_of_file = self.file.replace('\\', "/") == known.file.replace('\\', "/");
        let has_model = |part: &&str| {
            RELEASES
                .iter()
                .any(|release| part.contains(&format!("-{}", release.name)))
        };
        let Some(name) = known
            .node
            .split('/')
            .find(has_model)
            .map(unescape)
            .filter(|_| !self.starts.is_empty())
        else {
            // Only a default name says which trial a study is about.
            return is_of_file;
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
        let family = self.model.split('-').next().unwrap_or_default();
        (is_of_file || is_only_study)
            && name.contains(&format!("-{family}"))
            && self.starts.iter().any(is_of_trial)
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
                == Some(&identity.worded(&self.severity, &self.rule, &self.kind, &message()))
    }
}

impl Report {
    /// Marks the findings that the baseline has as known, with their explanations.
    ///
    /// A finding is known only for its own study: the study with the same graph, else another version of that
    /// study. That version must be from the same file, unless the report and the baseline each have one study.
    #[must_use]
    pub fn with_baseline(mut self, baseline: &Baseline) -> Self {
        let (matches, mut counts) = (self.matches(&baseline.findings), BaselineCounts::default());
        let mut is_found = vec![false; baseline.findings.len()];
        for (finding, place) in self.findings.iter_mut().zip(matches) {
            let known = place.map(|place| &baseline.findings[place]);
            finding.explanation = known.and_then(|known| known.explanation.clone());
            finding.is_new = Some(known.is_none_or(|known| known.is_gone));
            if finding.is_new == Some(true) {
                counts.new += 1;
            } else {
                counts.known += 1;
            }
            if let Some(place) = place {
                is_found[place] = true;
            }
        }
        let studies = self.studies_of(&baseline.findings);
        for ((known, study), is_found) in baseline.findings.iter().zip(studies).zip(is_found) {
            let was_run = self
                .status(&known.rule)
                .is_some_and(|status| status != RuleStatus::NotRun);
            if !is_found && !known.is_gone && study.is_some() && was_run {
                counts.fixed += 1;
            }
        }
        self.baseline = Some(counts);
        self
    }

    /// For each finding, the place of the same finding among the known findings.
    pub(super) fn matches(&self, known: &[KnownFinding]) -> Vec<Option<usize>> {
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        let mut by_rule = FxHashMap::<_, Vec<_>>::default();
        for (place, (known, study)) in known.iter().zip(self.studies_of(known)).enumerate().rev() {
            let Some(study) = study else { continue };
            let keys = match known
                .fingerprint
                .as_deref()
                .zip(known.fingerprint_without_number())
            {
                Some(fingerprints) => <[_; 2]>::from(fingerprints).map(str::to_owned).to_vec(),
                None => vec![format!("{} {}", known.rule, known.message)],
            };
            for key in keys {
                by_key.entry((study, key)).or_default().push(place);
            }
            by_rule
                .entry((study, known.rule.as_str()))
                .or_default()
                .push(place);
        }
        let (mut matches, mut is_taken) = (Vec::new(), vec![false; known.len()]);
        for finding in &self.findings {
            let keys = [
                finding.fingerprint.clone(),
                finding.worded_fingerprint.clone(),
                format!("{} {}", finding.rule, finding.message),
            ];
            let place = keys
                .into_iter()
                .find_map(|key| by_key.get_mut(&(finding.study, key))?.pop());
            matches.push(place.filter(|place| !std::mem::replace(&mut is_taken[*place], true)));
        }
        by_rule
            .values_mut()
            .for_each(|places| places.retain(|place| !is_taken[*place]));
        for (finding, found) in self
            .findings
            .iter()
            .zip(&mut matches)
            .filter(|(_, found)| found.is_none())
        {
            let graph = &self.checked[finding.study].graph;
            if let Some(left) = by_rule.get_mut(&(finding.study, finding.rule.as_str()))
                && let Some(index) = left
                    .iter()
                    .rposition(|place| known[*place].is_reworded(finding, graph))
            {
                *found = Some(left.remove(index));
            }
        }
        matches
    }

    /// For each known finding, the place of its study among this report's studies.
    fn studies_of(&self, known: &[KnownFinding]) -> Vec<Option<usize>> {
        let is_only_study =
            self.checked.len() == 1 && known.iter().all(|other| other.file == known[0].file);
        let mut by_graph = FxHashMap::default();
        let mut by_file = FxHashMap::<_, Vec<_>>::default();
        for (place, study) in self.checked.iter().enumerate() {
            by_graph.entry(study.graph.as_str()).or_insert(place);
            by_file
                .entry(study.file.replace('\\', "/"))
                .or_default()
                .push(place);
        }
        let study_of = |known: &KnownFinding| {
            let of_file = by_file.get(&known.file.replace('\\', "/"));
            let candidates = if is_only_study {
                &[0][..]
            } else {
                of_file.map_or(&[][..], Vec::as_slice)
            };
            let mut ends = known
                .node
                .match_indices('/')
                .map(|(end, _)| end)
                .chain([known.node.len()]);
            let of_both = candidates
                .iter()
                .find(|place| is_within(&known.node, &self.checked[**place].graph));
            of_both
                .or_else(|| ends.find_map(|end| by_graph.get(&known.node[..end])))
                .or_else(|| {
                    candidates
                        .iter()
                        .find(|place| self.checked[**place].may_have(known, is_only_study))
                })
                .copied()
                .filter(|place| !self.checked[*place].is_namesake(known))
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
