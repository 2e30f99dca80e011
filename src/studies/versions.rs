//! The versions among a set's studies: leaving out the earlier ones, and saying where their order is not known.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Studies;
use crate::base::{Diagnostic, Result, at_most};
use crate::link::{Member, NamedGraphs, Version, identifier, unsettled_warnings};
use crate::store::{Derived, LoadStatus, Loaded, StoredStudy};

/// The versions that a set leaves out, by name.
pub(super) type Superseded = Arc<FxHashMap<String, Member>>;

impl Studies {
    /// Leaves out each study of which the set has a later version. Versions whose order is not known all stay, with
    /// a warning. Call this after any method that changes the pairs or the base.
    ///
    /// ```
    /// let studies = trialgraph::Studies::open(["examples"])?.only_latest()?;
    /// assert_eq!(studies.names()?.len(), 2);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a study cannot be read, or a study of a pair is missing.
    pub fn only_latest(mut self) -> Result<Self> {
        self.superseded = None;
        let mut studies = self.readable_twice()?.into_owned();
        let (graphs, derived) = (NamedGraphs::default(), studies.derived()?);
        graphs.pair(&studies.pairs);
        let from_file = |entry: &StoredStudy| derived?.named_member(entry).ok();
        for member in studies.quiet().each_shared(from_file, |study| {
            Ok(Member::of(&study).map(Member::names_only))
        }) {
            graphs.link(member?);
        }
        let mut history = graphs.history()?;
        let superseded = history.extract_if(.., |version| version.is_superseded);
        let superseded =
            superseded.map(|Version { member, .. }| (member.name.clone(), member.left_out()));
        studies.superseded = Some(Arc::new(superseded.collect()));
        studies.kept = studies.kept.map(|kept| Arc::new(kept.unfilled()));
        studies.warn_of_order(&history);
        Ok(studies)
    }

    pub(crate) fn is_left_out(&self, name: &str) -> bool {
        self.superseded
            .as_ref()
            .is_some_and(|all| all.contains_key(name))
    }

    pub(super) fn superseded(&self) -> Vec<&Member> {
        self.superseded
            .iter()
            .flat_map(|all| all.values())
            .collect()
    }

    /// Gives the graphs what their links depend on besides the studies.
    pub(super) fn prepare_links(&self, graphs: &NamedGraphs) {
        graphs.pair(&self.pairs);
        for member in self.superseded() {
            graphs.link(Some(member.clone()));
        }
    }

    /// A set of the latest versions has warned of their order already.
    pub(super) fn say_each(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            if self.superseded.is_none() || diagnostic.kind != "unsettled-order" {
                self.events.say(diagnostic);
            }
        }
    }

    fn warn_of_order<'a>(&self, versions: impl IntoIterator<Item = &'a Version>) {
        let texts = versions
            .into_iter()
            .filter_map(|version| version.unsettled.as_deref());
        unsettled_warnings(texts)
            .iter()
            .for_each(|warning| self.events.say(warning));
    }

    /// Says which versions some loaded studies follow, or that this is not known. Only the stored studies that
    /// share their trials' identifiers are looked at.
    pub(super) fn announce_versions(
        &self,
        derived: &Derived,
        all: &[StoredStudy],
        loaded: &[&Loaded],
    ) -> Result<()> {
        let names = FxHashSet::from_iter(loaded.iter().map(|loaded| loaded.study.name.as_str()));
        let (mut identifiers, mut revised) = (FxHashSet::default(), FxHashSet::default());
        for entry in all
            .iter()
            .filter(|entry| names.contains(entry.name.as_str()))
        {
            identifiers.extend(
                derived
                    .named_member(entry)?
                    .map(|member| identifier(&member).to_lowercase()),
            );
            revised.extend(entry.revises.as_deref());
        }
        let graphs = NamedGraphs::default();
        for entry in all {
            let is_kin = entry
                .identifiers
                .iter()
                .any(|own| identifiers.contains(&own.to_lowercase()));
            if is_kin || entry.revises.is_some() || revised.contains(entry.name.as_str()) {
                graphs.link(derived.named_member(entry)?);
            }
        }
        let mut history = graphs.history()?;
        let is_new = |loaded: &&&Loaded| {
            loaded.status != LoadStatus::Unchanged
                || loaded.study.revises.is_some() && names.len() == 1
        };
        let new = FxHashSet::from_iter(
            loaded
                .iter()
                .filter(is_new)
                .map(|loaded| &loaded.study.name),
        );
        let (mut steps, mut revised) = (Vec::new(), FxHashSet::default());
        for Version {
            member, revises, ..
        } in &history
        {
            if let Some(earlier) = revises
                && (new.contains(&member.name) || new.contains(earlier))
            {
                steps.push(format!("{} revises {earlier}", member.name));
                revised.insert(earlier);
            }
        }
        for entry in all {
            if let Some(protocol) = entry
                .implements
                .as_ref()
                .filter(|protocol| revised.contains(protocol))
            {
                let message = format!(
                    "{} stays with {protocol}, since the two were paired",
                    entry.name
                );
                self.events.say(
                    &Diagnostic::note("paired-version", message)
                        .with_remedy("pair it with the later version to move it"),
                );
            }
        }
        let steps = at_most(5, steps);
        history.retain(|version| names.contains(version.member.name.as_str()));
        if !steps.is_empty() {
            let note = Diagnostic::note("versions", steps.join("; "));
            self.events.say(&note.with_remedy(
                "a query counts each version, unless the earlier versions are left out",
            ));
        }
        self.warn_of_order(&history);
        Ok(())
    }
}
