//! The pairs of a protocol and a data definition that a user has made. A definition's entry names
//! its protocol.

use super::Store;
use crate::base::Result;
use crate::link::Pair;
use crate::model::StudyKind;

impl Store {
    /// Remembers that a stored definition implements a stored protocol, whatever their names. It
    /// gives the two studies' full names.
    pub(crate) fn pair(&self, pair: &Pair) -> Result<(Option<String>, String)> {
        let mut names = (None, String::new());
        self.change(|manifest| {
            let mut studies = Vec::new();
            for study in &manifest.studies {
                let kind = self.model_of(study)?.kind();
                studies.push((study.candidate(), kind == Some(StudyKind::Protocol)));
            }
            let (protocol, definition) = pair.find(&studies)?;
            let protocol = protocol.map(|place| manifest.studies[place].name.clone());
            let definition = &mut manifest.studies[definition];
            names = (protocol.clone(), definition.name.clone());
            Ok(std::mem::replace(&mut definition.implements, protocol) != names.0)
        })?;
        Ok(names)
    }
}
