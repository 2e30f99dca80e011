//! The list of what a store holds. Replacing this one file is what publishes a change.

use std::collections::BTreeSet;
use std::io::{Cursor, ErrorKind};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::entry::{Record, StoredSet, StoredStudy};
use super::files::{self, Blob};
use super::parts;
use super::sections::Reader;
use crate::base::choice::choose;
use crate::base::{Candidate, Error, Result, choose_one};

/// Starts the name of an empty file which says that an entry is removed. A full disk still has room
/// for an empty file.
const REMOVAL: &str = "removed.";
const REPAIR: &str = "repairing the store rebuilds the manifest, and deletes nothing";
/// Only this format is written.
const FORMAT: u64 = 1;
/// A manifest of this format has an archive.
const NEWEST_FORMAT: u64 = 2;

#[derive(Default)]
pub(super) struct Manifest {
    /// In name order.
    pub(super) studies: Vec<StoredStudy>,
    pub(super) mapping_sets: Vec<StoredSet>,
    /// The studies whose entries cannot be read, each with its name if that can.
    pub(super) unreadable: Vec<(String, Error)>,
    archive: Option<Archive>,
}

/// The content of `manifest.json`.
#[derive(Serialize, Deserialize)]
struct ManifestFile<Entry> {
    #[serde(default)]
    format: u64,
    studies: Vec<Entry>,
    mapping_sets: Vec<StoredSet>,
    #[serde(default, skip_serializing)]
    archive: Option<Archive>,
}

impl Manifest {
    /// The manifest, or `None` if the folder holds no store.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>> {
        let mut earlier = None;
        loop {
            // A writer deletes the marks of removal after publishing, so the marks must be listed
            // before the manifest is read.
            let removals = removals(folder);
            let Some(bytes) = read_file(folder)? else {
                return Ok(None);
            };
            let mut manifest = Self::parse(&bytes, folder)?;
            if let Some(archive) = &manifest.archive {
                match archive.read(folder) {
                    Some(mut found) => manifest.studies.append(&mut found),
                    None if earlier.as_ref() == Some(&bytes) => {
                        let error = Error::store(
                            "the archive of the store's manifest is missing or damaged",
                        );
                        let error = error.in_file(archive.file.path(folder).display());
                        return Err(error.with_remedy("damaged-manifest", REPAIR));
                    }
                    // A writer may just have deleted the archive.
                    None => {
                        earlier = Some(bytes);
                        continue;
                    }
                }

                manifest.studies.sort_by(|a, b| a.name.cmp(&b.name));
            }
            if !removals.is_empty() {
                let stands = |name: &str| !removals.contains(&removal(folder, name));
                manifest.studies.retain(|study| stands(&study.name));
                manifest.mapping_sets.retain(|set| stands(&set.name));
            }
            manifest.drop_stale_pairs();
            return Ok(Some(manifest));
        }
    }

    /// A pair ends with its other study. Release 2 kept such a pair, and the definition then had no links.
    fn drop_stale_pairs(&mut self) {
        let names_another = |study: &StoredStudy| {
            study.implements.is_some() || study.source.is_some() || study.revises.is_some()
        };
        if self.unreadable.is_empty() && self.studies.iter().any(names_another) {
            let names: FxHashSet<_> = self
                .studies
                .iter()
                .map(|study| study.name.clone())
                .collect();
            for study in &mut self.studies {
                for other in [&mut study.implements, &mut study.source, &mut study.revises] {
                    other.take_if(|name| !names.contains(name));
                }
            }
        }
    }

    fn parse(bytes: &[u8], folder: &Path) -> Result<Self> {
        let damaged = |cause: String| {
            Error::store(cause)
                .in_file(folder.join(parts::MANIFEST).display())
                .with_remedy("damaged-manifest", REPAIR)
        };
        refuse_newer_format(bytes, folder)?;
        let lists: ManifestFile<&RawValue> = serde_json::from_slice(bytes)
            .map_err(|error| damaged(format!("the store's manifest is damaged: {error}")))?;
        if lists.format == NEWEST_FORMAT && lists.archive.is_none() {
            return Err(damaged(
                "the store's manifest has format 2, but names no archive".to_owned(),
            ));
        }
        let mut manifest = Self {
            mapping_sets: lists.mapping_sets,
            archive: lists.archive,
            ..Self::default()
        };
        for (entry, number) in lists.studies.iter().zip(1..) {
            match serde_json::from_str(entry.get()) {
                Ok(study) => manifest.studies.push(study),
                Err(error) => {
                    let fields: serde_json::Value =
                        serde_json::from_str(entry.get()).unwrap_or_default();
                    let name = fields["name"]
                        .as_str()
                        .map_or_else(|| format!("study {number}"), str::to_owned);
                    let cause = error.to_string();
                    let cause = cause
                        .rsplit_once(" at line")
                        .map_or(cause.as_str(), |(cause, _)| cause);
                    let error = damaged(format!("the entry of {name} is damaged: {cause}"));
                    manifest.unreadable.push((name, error));
                }
            }
        }
        Ok(manifest)
    }

    /// Fails if an entry cannot be read, for work that must not leave a study out.
    pub(super) fn whole(self) -> Result<Self> {
        self.unreadable
            .first()
            .map(|(_, error)| error.clone())
            .map_or(Ok(self), Err)
    }

    /// Publishes the manifest, after the files and the records that it names.
    pub(super) fn write(mut self, folder: &Path) -> Result<()> {
        self.drop_stale_pairs();
        for (record, bytes) in self.records() {
            if !record.path(folder).exists() {
                record.write(folder, &bytes)?;
            }
        }
        self.studies.sort_by(|a, b| a.name.cmp(&b.name));
        let file = ManifestFile {
            format: FORMAT,
            studies: self.studies,
            mapping_sets: self.mapping_sets,
            archive: None,
        };
        files::sync_folder(&folder.join(parts::FILES))?;
        files::sync_folder(&folder.join(parts::RECORDS))?;
        let mut json = serde_json::to_vec_pretty(&file).map_err(std::io::Error::from)?;
        json.push(b'\n');
        files::publish(&folder.join(parts::MANIFEST), &json)?;
        for path in removals(folder) {
            files::sync_folder(folder)?;
            std::fs::remove_file(&path).map_err(Error::io(&path))?;
        }
        files::sync_folder(folder)
    }

    pub(super) fn records(&self) -> impl Iterator<Item = (Blob, Vec<u8>)> {
        let studies = self
            .studies
            .iter()
            .map(|study| Record::Study(Box::new(study.clone())));
        let records = studies.chain(self.mapping_sets.iter().cloned().map(Record::MappingSet));
        records
            .filter_map(|record| serde_json::to_vec(&record).ok())
            .map(|bytes| (Blob::of_record(&bytes), bytes))
    }

    /// The stored mapping sets and models, as a value to compare.
    pub(super) fn vocabulary_key(&self) -> String {
        let models = BTreeSet::from_iter(
            self.studies
                .iter()
                .filter_map(|study| study.model_file.as_ref()),
        );
        format!("{:?} {models:?}", self.mapping_sets)
    }

    /// The one study that a name stands for.
    pub(super) fn study(&self, name: &str) -> Result<&StoredStudy> {
        Ok(&self.studies[self.chosen(name, choose_one)?])
    }

    /// The places of the studies that a name stands for. An identifier may be that of several.
    pub(super) fn places(&self, name: &str) -> Result<Vec<usize>> {
        self.chosen(name, choose)
    }

    fn chosen<T>(
        &self,
        name: &str,
        choose: fn(&str, &[Candidate<'_>], &str) -> Result<T>,
    ) -> Result<T> {
        let is_whole_name = || self.studies.iter().any(|study| study.name == name);
        let mut unreadable = self.unreadable.iter();
        if let Some((_, error)) =
            unreadable.find(|(entry_name, _)| entry_name.starts_with(name) && !is_whole_name())
        {
            return Err(error.clone());
        }
        let candidates: Vec<_> = self.studies.iter().map(StoredStudy::candidate).collect();
        choose(name, &candidates, "the store has no study").map_err(|error| {
            Error::store(error.to_string())
                .with_optional_hint(error.hint().map(str::to_owned))
                .with_remedy("unknown-study", "choose from the list of stored studies")
        })
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = &Blob> {
        self.studies
            .iter()
            .flat_map(StoredStudy::blobs)
            .chain(self.mapping_sets.iter().map(|set| &set.file))
            .chain(self.archive.iter().map(|archive| &archive.file))
    }
}

/// The bytes of `manifest.json`, or `None` if the folder holds no store. Stored files without a manifest are
/// damage.
fn read_file(folder: &Path) -> Result<Option<Vec<u8>>> {
    let path = folder.join(parts::MANIFEST);
    match std::fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            if files::list(folder, parts::FILES).is_empty() {
                return Ok(None);
            }
            // A new store gets its manifest before any file, so another process may just have
            // made both.
            std::fs::read(&path).map(Some).map_err(|_| {
                Error::store("the store is damaged: it has stored files, but no manifest.json")
                    .in_file(folder.display())
                    .with_remedy("damaged-manifest", REPAIR)
            })
        }
        other => other.map(Some).map_err(Error::io(&path)),
    }
}

pub(super) fn refuse_newer_format(manifest: &[u8], folder: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(manifest) {
        Ok(Versioned { format }) if !(1..=NEWEST_FORMAT).contains(&format) => {
            let message = format!(
                "the store has format {format}, and this version of trialgraph knows formats up to {NEWEST_FORMAT}"
            );
            Err(Error::store(message)
                .in_file(folder.display())
                .with_hint("a newer trialgraph wrote it: upgrade to open it"))
        }
        _ => Ok(()),
    }
}

/// The empty file which says that the study or mapping set of this name is removed.
pub(super) fn removal(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!(
        "{REMOVAL}{}",
        Blob::of(name.as_bytes(), "").checksum()
    ))
}

pub(super) fn removals(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(REMOVAL))
        .map(|entry| entry.path())
        .collect()
}

// The archive in which a store of format 2 has most of its manifest's entries. No archive is written:
// the next change to such a store puts every entry back into the manifest.

/// What the manifest says of its archive.
#[derive(Deserialize)]
pub(super) struct Archive {
    pub(super) file: Blob,
    /// The names whose archived entries were replaced or removed since.
    superseded: BTreeSet<String>,
}

impl Archive {
    /// The entries that still stand, or `None` if the file is missing or damaged.
    pub(super) fn read(&self, store: &Path) -> Option<Vec<StoredStudy>> {
        let mut file = Reader::new(Cursor::new(self.file.read(store).ok()?), "archive")?;
        let mut found = Vec::new();
        for (_, page) in file.take_each(usize::MAX, |name| name.starts_with("page"))? {
            found.extend(serde_json::from_slice::<Vec<StoredStudy>>(&page).ok()?);
        }
        found.retain(|study| !self.superseded.contains(&study.name));
        Some(found)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::properties::{config, damaged};

    const RELEASED: &str = include_str!("../../tests/data/store-format-1/manifest.json");
    const TOKENS: &[&str] = &[
        "\"", "{", "}", "[", "]", ",", ":", "null", "-1", "1e999", "../", "/", "\\u0000", "\\", "0",
    ];

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_a_damaged_manifest_loses_no_entry_in_silence(text in damaged(Just(RELEASED.to_owned()), TOKENS)) {
            let folder = Path::new("store");
            if let Ok(manifest) = Manifest::parse(text.as_bytes(), folder) {
                if let Ok(plain) = text.parse::<serde_json::Value>() {
                    let entries = plain["studies"].as_array().map(Vec::len);
                    prop_assert_eq!(Some(manifest.studies.len() + manifest.unreadable.len()), entries);
                }
                prop_assert!(manifest.blobs().all(|blob| blob.path(folder).components().count() == 3));
                let file = ManifestFile { format: 1, studies: manifest.studies.clone(), mapping_sets: manifest.mapping_sets.clone(), archive: None };
                let again = Manifest::parse(&serde_json::to_vec(&file).unwrap(), folder).unwrap();
                prop_assert_eq!((again.studies, again.mapping_sets), (manifest.studies, manifest.mapping_sets));
            }
        }
    }
}
