//! Entering prepared studies in the manifest, under the store's lock.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::load::Prepared;
use super::manifest::Manifest;
use super::{LoadOptions, LoadStatus, Loaded, Store, StoredStudy};
use crate::base::{Error, Result, quoted};

impl Store {
    /// `this_run` has the file that each name came from, so that two files cannot share a name.
    pub(super) fn publish(
        &self,
        mut group: Vec<Result<Prepared>>,
        options: &LoadOptions,
        this_run: &mut FxHashMap<String, String>,
    ) -> Vec<Result<Loaded>> {
        let mut wanted = Vec::new();
        for (place, slot) in group.iter_mut().enumerate() {
            let Ok(Prepared {
                loaded: Loaded { status, study, .. },
                ..
            }) = slot
            else {
                continue;
            };
            match status {
                LoadStatus::Added => wanted.push(place),
                LoadStatus::Unchanged => {
                    // An earlier file of this run may have replaced the study.
                    if let Some(other) = this_run.insert(study.name.clone(), study.file.clone())
                        && other != study.file
                        && self
                            .list()
                            .is_ok_and(|all| !all.iter().any(|stored| stored.has_content_of(study)))
                    {
                        *slot = Err(name_taken(&study.name, &other).in_file(&study.file));
                    }
                }
                _ => {}
            }
        }
        let place_all = |manifest: &mut Manifest| {
            let mut changed = false;
            for &place in &wanted {
                let Ok(prepared) = &mut group[place] else {
                    continue;
                };
                match self.place(prepared, manifest, options, this_run) {
                    Ok(is_new) => changed |= is_new,
                    Err(error) => group[place] = Err(error.in_file(&prepared.loaded.study.file)),
                }
            }
            Ok(changed)
        };
        if !wanted.is_empty()
            && let Err(error) = self.change(place_all)
        {
            for place in wanted {
                if group[place].is_ok() {
                    group[place] = Err(error.clone());
                }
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
            kind,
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
        let stored = index.map(|index| &manifest.studies[index]);
        study.revises = match &options.revises {
            Some(earlier) => self.revised(manifest, study, *kind, earlier)?,
            None => stored.and_then(|stored| stored.revises.clone()),
        };
        if let Some(stored) = stored {
            (study.implements, study.source) = (stored.implements.clone(), stored.source.clone());

            *status = match (stored.has_content_of(study), this_run.get(&study.name)) {
                (true, _) if self.is_whole(stored) && is_current(stored, study) => {
                    LoadStatus::Unchanged
                }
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

        if *status == LoadStatus::Unchanged
            && let Some(index) = index
        {
            let stored = &mut manifest.studies[index];
            // The counts are those of the last check, so a load with no check keeps the stored
            // counts.
            if study.is_unchecked() {
                study.settings = stored.settings.clone();
                (study.counts, study.checks) = (stored.counts, stored.checks.clone());
            }
            let before = stored.clone();
            (stored.revises, stored.is_named) = (study.revises.clone(), study.is_named);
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
        manifest.studies.retain(|other| other.name != study.name);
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
