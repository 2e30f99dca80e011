//! Entering prepared studies in the manifest, under the store's lock.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::load::{LoadOptions, LoadStatus, Loaded, Prepared};
use super::manifest::Manifest;
use super::{Store, StoredStudy};
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;

impl Store {
    /// `this_run` has the file that each name came from, so that two files cannot share a name.
    pub(super) fn publish(
        &self,
        mut group: Vec<Result<Prepared>>,
        options: &LoadOptions,
        this_run: &mut FxHashMap<String, String>,
    ) -> Vec<Result<Loaded>> {
        let is_wanted = |prepared: &Result<Prepared>| {
            prepared
                .as_ref()
                .is_ok_and(|study| study.loaded.status == LoadStatus::Added)
        };
        let wanted: Vec<_> = group.iter().map(is_wanted).collect();
        for slot in &mut group {
            if let Ok(Prepared {
                loaded:
                    Loaded {
                        status: LoadStatus::Unchanged,
                        study,
                        ..
                    },
                ..
            }) = slot
            {
                // An earlier file of this run may have replaced it.
                let other = this_run
                    .insert(study.name.clone(), study.file.clone())
                    .filter(|other| *other != study.file);
                if let Some(other) = other.filter(|_| {
                    self.list()
                        .is_ok_and(|all| all.iter().all(|other| !other.has_content_of(study)))
                }) {
                    *slot = Err(name_taken(&study.name, &other).in_file(&study.file));
                }
            }
        }
        if wanted.contains(&true) {
            let published = self.change(|manifest| {
                let mut changed = false;
                for (slot, _) in group
                    .iter_mut()
                    .zip(&wanted)
                    .filter(|(_, is_wanted)| **is_wanted)
                {
                    let Ok(prepared) = slot else { continue };
                    match self.place(prepared, manifest, options, this_run) {
                        Ok(is_new) => changed |= is_new,
                        Err(error) => *slot = Err(error.in_file(&prepared.loaded.study.file)),
                    }
                }
                Ok(changed)
            });
            if let Err(error) = published {
                let failed = group
                    .iter_mut()
                    .zip(wanted)
                    .filter(|(slot, is_wanted)| *is_wanted && slot.is_ok());
                failed.for_each(|(slot, _)| *slot = Err(error.clone()));
            }
        }
        group
            .into_iter()
            .map(|prepared| Ok(prepared?.loaded))
            .collect()
    }

    /// Puts a study in the manifest, and says whether that changed it.
    fn place(
        &self,
        prepared: &mut Prepared,
        manifest: &mut Manifest,
        options: &LoadOptions,
        this_run: &mut FxHashMap<String, String>,
    ) -> Result<bool> {
        let Prepared {
            loaded: Loaded { status, study, .. },
            files,
            derived,
        } = prepared;
        let name = quoted(&study.name);
        if let Some(other) = manifest
            .studies
            .iter()
            .find(|other| other.graph == study.graph && other.name != study.name)
        {
            return Err(Error::store(format!(
                "{name} would have the same graph IRI as {}",
                quoted(&other.name)
            )));
        }
        let index = manifest
            .studies
            .iter()
            .position(|other| other.name == study.name);
        if let Some(stored) = index.map(|index| &manifest.studies[index]) {
            study.implements = stored.implements.clone();
            let is_whole = || stored.blobs().all(|blob| blob.read(&self.folder).is_ok());
            *status = match (stored.has_content_of(study), this_run.get(&study.name)) {
                (true, _) if is_whole() && is_current(stored, study) => LoadStatus::Unchanged,
                (true, _) => LoadStatus::Replaced,
                (false, Some(file)) => return Err(name_taken(&study.name, file)),
                (false, None) if options.replace => LoadStatus::Replaced,
                (false, None) => {
                    let error = Error::store(format!(
                        "the store has other content under the name {name}, from {}",
                        stored.file
                    ));
                    return Err(error.with_remedy(
                        "name-in-store",
                        "replace the stored study, or give the new study another name",
                    ));
                }
            };
        }
        let is_copy = this_run
            .insert(study.name.clone(), study.file.clone())
            .is_some();

        if let Some(stored) = index
            .map(|index| &mut manifest.studies[index])
            .filter(|_| *status == LoadStatus::Unchanged)
        {
            // The counts are those of the last check, so a load with no check keeps the stored
            // counts.
            if study.is_unchecked() {
                study.settings = stored.settings.clone();
                (study.counts, study.checks) = (stored.counts, stored.checks.clone());
            }
            let before = stored.clone();
            (stored.settings, stored.revision) = (study.settings.clone(), study.revision);
            (stored.counts, stored.checks) = (study.counts, study.checks.clone());
            // The graph names the file without its folder, so only the folder may change.
            if !is_copy && Path::new(&stored.file).file_name() == Path::new(&study.file).file_name()
            {
                stored.file = study.file.clone();
            }
            return Ok(*stored != before);
        }
        files
            .iter()
            .try_for_each(|(blob, bytes)| blob.write(&self.folder, bytes))?;
        self.write_derived(study.graph_file.checksum(), derived, || true);
        index.map(|index| manifest.studies.remove(index));
        manifest.studies.push(study.clone());
        Ok(true)
    }
}

fn name_taken(name: &str, other_file: &str) -> Error {
    let error = Error::store(format!(
        "has the name {}, as {other_file} has, but other content",
        quoted(name)
    ));
    error.with_remedy(
        "name-in-load",
        "load the file on its own, under another name",
    )
}

/// Whether a stored study is what its file gives today. For example, an earlier version may have
/// kept subject data.
fn is_current(stored: &StoredStudy, converted: &StoredStudy) -> bool {
    stored.source_file == converted.source_file
        && (stored.revision == converted.revision || stored.graph_file == converted.graph_file)
}
