//! The pairs that a user has made, and the order that a user has given to versions. An entry names its protocol, its
//! source, or the version before.

use super::manifest::Manifest;
use super::{Store, StoredStudy};
use crate::base::{Error, Result, quoted};
use crate::link::Pair;
use crate::model::StudyKind;

impl Store {
    /// Remembers that a stored definition implements a stored protocol, or derives from another definition, whatever
    /// their names. It gives the two studies' full names.
    pub(crate) fn pair(&self, pair: &Pair) -> Result<(Option<String>, String)> {
        let mut names = (None, String::new());
        self.change(|manifest| {
            let mut studies = Vec::new();
            for study in &manifest.studies {
                let kind = self.model_of(study)?.kind();
                studies.push((study.candidate(), kind == Some(StudyKind::Protocol)));
            }
            let (other, definition) = pair.find(&studies)?;
            let is_protocol = other.map(|place| studies[place].1);
            let other = other.map(|place| manifest.studies[place].name.clone());
            let definition = &mut manifest.studies[definition];
            let before = definition.clone();
            match is_protocol {
                Some(true) => definition.implements = other.clone(),
                Some(false) => definition.source = other.clone(),
                None => (definition.implements, definition.source) = (None, None),
            }
            names = (other, definition.name.clone());
            Ok(*definition != before)
        })?;
        Ok(names)
    }

    /// The whole name of the stored study that a new study is said to revise. An empty name stands for none.
    pub(super) fn revised(
        &self,
        manifest: &Manifest,
        study: &StoredStudy,
        kind: Option<StudyKind>,
        name: &str,
    ) -> Result<Option<String>> {
        if name.is_empty() {
            return Ok(None);
        }
        let earlier = manifest.study(name)?;
        if earlier.name == study.name {
            let error = Error::usage(format!(
                "has the name {} itself, so it cannot revise that study",
                quoted(&study.name)
            ));
            return Err(error.with_remedy("revises-itself", "give the new version another name"));
        }
        if kind.is_none() || self.model_of(earlier)?.kind() != kind {
            return Err(Error::usage(format!(
                "cannot revise {}: only two protocols, or two data definitions, are versions of each other",
                earlier.name
            )));
        }
        let before = |later: &&StoredStudy| manifest.study(later.revises.as_ref()?).ok();
        let mut chain = std::iter::successors(Some(earlier), before).take(manifest.studies.len());
        if chain.any(|other| other.name == study.name) {
            return Err(Error::usage(format!(
                "cannot revise {}, which was loaded as a later version of {}",
                earlier.name, study.name
            )));
        }
        Ok(Some(earlier.name.clone()))
    }
}
