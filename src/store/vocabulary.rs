//! The mapping sets and models that users added to a store.

use super::entry::StoredSet;
use super::files::Blob;
use super::manifest::Manifest;
use super::reading::damaged;
use super::{LoadOptions, Store, StoredStudy};
use crate::base::{Error, Result, locked, quoted};
use crate::mappings::Mappings;
use crate::model::Model;

impl Store {
    /// The built-in mappings, with the stored sets and those of the stored studies' own models.
    ///
    /// # Errors
    /// If a stored mapping set or model is damaged.
    pub fn mappings(&self) -> Result<Mappings> {
        super::Derived::of(self)?.whole_mappings()
    }

    /// The mappings with the stored sets, and with the models of only these studies.
    pub(crate) fn mappings_for(&self, studies: &[StoredStudy]) -> Result<Mappings> {
        let mut manifest = self.manifest()?;
        manifest.studies = studies.to_vec();
        let (mappings, damage) = self.mappings_of(&manifest)?;
        damage.into_iter().next().map_or(Ok(mappings), Err)
    }

    /// The mappings without the sets and models that cannot be read, and the error for each of those.
    pub(super) fn mappings_of(&self, manifest: &Manifest) -> Result<(Mappings, Vec<Error>)> {
        let (mut mappings, mut damage) = (Mappings::new(), Vec::new());
        for set in &manifest.mapping_sets {
            match set.file.read(&self.folder) {
                Ok(bytes) => {
                    mappings =
                        mappings.with_text(&set.name, &String::from_utf8_lossy(&bytes), None)?
                }
                Err(error) => damage.push(damaged(&set.name, &error)),
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        for study in &manifest.studies {
            match study
                .model_file
                .as_ref()
                .filter(|file| seen.insert(*file))
                .map(|file| self.model(file))
            {
                Some(Ok(model)) => mappings = mappings.with_model(&model),
                Some(Err(error)) => damage.push(damaged(&study.name, &error)),
                None => {}
            }
        }
        Ok((mappings, damage))
    }

    /// The names of the stored mapping sets. [`Store::remove`] takes them too.
    ///
    /// # Errors
    /// If the manifest cannot be read.
    pub fn mapping_sets(&self) -> Result<Vec<String>> {
        Ok(self
            .manifest()?
            .mapping_sets
            .into_iter()
            .map(|set| set.name)
            .collect())
    }

    /// Stores the sets that were added to `mappings`, each under its file's name: all of them or
    /// none.
    pub(crate) fn load_mappings(&self, mappings: &Mappings, options: &LoadOptions) -> Result<()> {
        let sets: Vec<_> = mappings
            .added
            .iter()
            .filter_map(|set| Some((&set.name, set.text.as_ref()?.as_bytes())))
            .collect();
        if sets.is_empty() {
            return Ok(());
        }
        let shares_name = |(name, text): &&(&String, &[u8])| {
            sets.iter()
                .any(|(other, theirs)| other == name && theirs != text)
        };
        if let Some((name, _)) = sets.iter().find(shares_name) {
            let error = Error::store(format!(
                "two mapping sets have the name {}, but other content",
                quoted(name)
            ));
            return Err(
                error.with_hint("a set is stored under its file's name, so rename one file")
            );
        }
        self.change(|manifest| {
            let before = manifest.mapping_sets.clone();
            for (name, text) in sets {
                let set = StoredSet {
                    name: name.clone(),
                    file: Blob::of(text, "tsv"),
                };
                if !options.replace
                    && manifest
                        .mapping_sets
                        .iter()
                        .any(|other| other.name == set.name && *other != set)
                {
                    let error = Error::store(format!(
                        "the store has another mapping set named {}",
                        quoted(name)
                    ));
                    return Err(error.with_remedy(
                        "set-name-in-store",
                        "replace the stored set, or rename the file",
                    ));
                }
                set.file.write(&self.folder, text)?;
                manifest.mapping_sets.retain(|other| other.name != set.name);
                manifest.mapping_sets.push(set);
            }
            manifest.mapping_sets.sort_by(|a, b| a.name.cmp(&b.name));
            Ok(manifest.mapping_sets != before)
        })
    }

    /// A user's model, prepared once however many studies follow it.
    pub(super) fn model(&self, file: &Blob) -> Result<Model> {
        let mut known = locked(&self.models);
        if let Some((_, model)) = known.iter().find(|(other, _)| other == file) {
            return Ok(model.clone());
        }
        let files =
            serde_json::from_slice(&file.read(&self.folder)?).map_err(std::io::Error::from)?;
        let model = Model::from_files(files)?;
        known.push((file.clone(), model.clone()));
        Ok(model)
    }
}
