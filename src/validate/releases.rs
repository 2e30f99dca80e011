//! How a finding of terminology weighs, given the release that a study names and the releases that are built in.

use crate::base::{Diagnostic, Severity, quoted};
use crate::terminology::{CodeList, EXTENSION, Span, ncit};

pub(super) const OTHER_CONCEPT: &str = "other-concept";
const REMEDY: &str = "--terminology FILE checks against NCI's file of that release";

/// A term, or a list itself, that a study uses.
pub(super) struct Used<'a> {
    /// `term` or `list`.
    pub(super) noun: &'static str,
    pub(super) list: &'a CodeList,
    /// The releases to choose from, the oldest first.
    pub(super) releases: &'a [&'static str],
    /// When it stood as the study has it.
    pub(super) spans: Vec<Span>,
}

impl Used<'_> {
    /// `fault_in` says what is wrong in one release.
    pub(super) fn finding(
        &self,
        named: Option<&str>,
        fault_in: impl Fn(&'static str) -> Option<Diagnostic>,
    ) -> Option<Diagnostic> {
        let fault_in = |release| {
            let mut fault = fault_in(release)?;
            if let Some(change) = self.list.came_or_went(&self.spans, release) {
                fault.message += &format!("; the {} {change}", self.noun);
            }
            Some(fault)
        };
        let newest = *self.releases.last()?;
        // The lists of a user's file hold for every study.
        if newest.is_empty() {
            return fault_in(newest);
        }
        let Some(named) = named else {
            let mut fault = fault_in(newest)?;
            let stood = |release| Span::any_contains(&self.spans, release);
            if self
                .releases
                .iter()
                .any(|release| stood(release) != stood(newest))
            {
                fault.severity = Severity::Warning;
                fault.message +=
                    "; the file names no date of a release, and may follow an earlier one";
            }
            return Some(fault);
        };
        let earlier = self
            .releases
            .iter()
            .copied()
            .rfind(|release| *release <= named);
        let later = self
            .releases
            .iter()
            .copied()
            .find(|release| *release >= named);
        let (mut fault, used) = match (earlier, later) {
            (Some(earlier), Some(later)) if earlier != later => {
                let fault = match (fault_in(earlier), fault_in(later)) {
                    (Some(one), Some(other)) if one.severity > other.severity => one,
                    (Some(_), Some(other)) => other,
                    (one, other) => Diagnostic {
                        severity: Severity::Warning,
                        ..one.or(other)?
                    },
                };
                (fault, format!("{earlier} and {later} are used"))
            }
            _ => {
                let nearest = earlier.or(later)?;
                (fault_in(nearest)?, format!("{nearest} is used"))
            }
        };
        if !self.list.releases.contains(&named) {
            fault.message += &format!("; the release {named} is not built in, so {used}");
            // A finding has one hint.
            fault.hints.insert(0, REMEDY.to_owned());
            fault.hints = vec![fault.hints.join("; ")];
        }
        Some(fault)
    }
}

/// Says what a code stands for, if that is not what the study's texts say. Such a code is no extension of a list.
pub(super) fn name_other_concept(fault: &mut Diagnostic, code: Option<&str>, texts: &[&str]) {
    let Some((code, name)) = code.and_then(|code| Some((code, ncit::other_name(code, texts)?)))
    else {
        return;
    };
    fault.message += &format!("; {code} is {}", quoted(name));
    fault.severity = Severity::Violation;
    if fault.kind == EXTENSION {
        fault.kind = OTHER_CONCEPT;
    }
}
