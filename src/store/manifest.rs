//! The list of what a store holds. Replacing this one file is what publishes a change.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::files::{self, Blob};
use super::parts;
use crate::base::choice::{Candidate, choose, choose_one};
use crate::base::error::{Error, Result};
use crate::rdf::iri;
use crate::standards::models::NO_MODEL;
use crate::validate::{Check, Counts};

/// Starts the name of an empty file which says that an entry is removed. A full disk still has room
/// for an empty file.
pub(super) const REMOVAL: &str = "removed.";
const REPAIR: &str = "repairing the store rebuilds the manifest, and deletes nothing";
const FORMAT: u64 = 1;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Manifest {
    format: u64,
    /// In name order.
    pub(super) studies: Vec<StoredStudy>,
    pub(super) mapping_sets: Vec<StoredSet>,
    /// The studies whose entries cannot be read, each with its name if that can.
    #[serde(skip)]
    pub(super) unreadable: Vec<(String, Error)>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct StoredSet {
    pub(super) name: String,
    pub(super) file: Blob,
}

/// One entry of the manifest, as a file of its own.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Record {
    Study(Box<StoredStudy>),
    MappingSet(StoredSet),
}

/// What a store knows of a study without opening it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredStudy {
    /// Its name.
    pub name: String,
    /// The IRI of its graph.
    pub graph: String,
    /// The name of its model.
    pub model: String,
    /// The file that it was loaded from, as that was given.
    pub file: String,
    /// The SHA-256 of that file.
    pub sha256: String,
    /// The number of its triples, mappings aside.
    pub triples: usize,
    /// What validation found the last time that loading checked it.
    pub counts: Counts,
    /// The checks that the counts are from: an empty list if the study was never checked, and
    /// `None` if the store does not say.
    pub checks: Option<Vec<Check>>,
    /// The name of the protocol that a user has paired it with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub implements: Option<String>,
    /// What the sponsor and the registries call the study. Version 0.1 did not record identifiers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) identifiers: Vec<String>,
    /// A checksum of all but the file that decided the entry, if loading may take that on trust.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) settings: Option<String>,
    /// The revision of the converter that made the graph.
    #[serde(default)]
    pub(super) revision: u32,
    /// The study is RDF that trialgraph did not write, so its graph's IRI says nothing of the store's base.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_from_outside: bool,
    pub(super) class: Option<String>,
    pub(super) graph_file: Blob,
    pub(super) source_file: Blob,
    /// A user's model, with all that it imports.
    pub(super) model_file: Option<Blob>,
}

impl StoredStudy {
    pub(crate) fn candidate(&self) -> Candidate<'_> {
        Candidate::new(&self.name, &self.identifiers)
    }

    /// What the IRI of the study's graph starts with, unless the study is RDF from outside.
    pub(crate) fn base(&self) -> Option<&str> {
        // Version 0.3 did not record `is_from_outside`, but most outside graphs have no model.
        let is_ours = !self.is_from_outside && self.model != NO_MODEL;
        iri::base_of(&self.graph, &self.name).filter(|_| is_ours)
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = &Blob> {
        [&self.graph_file, &self.source_file]
            .into_iter()
            .chain(&self.model_file)
    }

    /// Whether no check is known to have run on the study, so that its counts of findings say
    /// nothing.
    pub fn is_unchecked(&self) -> bool {
        self.checks.as_ref().is_some_and(Vec::is_empty)
    }

    /// Whether both studies came from the same bytes, read in the same way. The file may have had
    /// another name.
    pub(super) fn has_content_of(&self, other: &Self) -> bool {
        (&self.sha256, &self.graph, &self.model, &self.class)
            == (&other.sha256, &other.graph, &other.model, &other.class)
            && self.model_file == other.model_file
    }
}

impl Default for Manifest {
    fn default() -> Self {
        Self {
            format: FORMAT,
            studies: Vec::new(),
            mapping_sets: Vec::new(),
            unreadable: Vec::new(),
        }
    }
}

impl Manifest {
    /// The manifest, or `None` if the folder holds no store. Stored files without a manifest are
    /// damage.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>> {
        // A writer deletes the marks of removal after publishing, so the marks must be listed
        // before the manifest is read.
        let removals = removals(folder);
        let path = folder.join(parts::MANIFEST);
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                if files::list(folder, parts::FILES).is_empty() {
                    return Ok(None);
                }
                // A new store gets its manifest before any file, so another process may just have
                // made both.
                std::fs::read(&path).map_err(|_| {
                    Error::store("the store is damaged: it has stored files, but no manifest.json")
                        .in_file(folder.display())
                        .with_remedy("damaged-manifest", REPAIR)
                })?
            }
            other => other.map_err(|error| Error::io(&path, error))?,
        };
        let mut manifest = Self::parse(&bytes, folder)?;
        if !removals.is_empty() {
            manifest
                .studies
                .retain(|study| !removals.contains(&removal(folder, &study.name)));
            manifest
                .mapping_sets
                .retain(|set| !removals.contains(&removal(folder, &set.name)));
        }
        manifest.drop_stale_pairs();
        Ok(Some(manifest))
    }

    /// A pair ends with its protocol. Release 2 kept such a pair, and the definition then had no links.
    fn drop_stale_pairs(&mut self) {
        if self.unreadable.is_empty() && self.studies.iter().any(|study| study.implements.is_some())
        {
            let names: FxHashSet<_> = self
                .studies
                .iter()
                .map(|study| study.name.clone())
                .collect();
            for study in &mut self.studies {
                study
                    .implements
                    .take_if(|protocol| !names.contains(protocol));
            }
        }
    }

    fn parse(bytes: &[u8], folder: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Lists<'a> {
            #[serde(borrow)]
            studies: Vec<&'a RawValue>,
            mapping_sets: Vec<StoredSet>,
        }
        let damaged = |cause: String| {
            Error::store(cause)
                .in_file(folder.join(parts::MANIFEST).display())
                .with_remedy("damaged-manifest", REPAIR)
        };
        refuse_newer_format(bytes, folder)?;
        let lists: Lists<'_> = serde_json::from_slice(bytes)
            .map_err(|error| damaged(format!("the store's manifest is damaged: {error}")))?;
        let mut manifest = Self {
            mapping_sets: lists.mapping_sets,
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
    pub(super) fn write(&mut self, folder: &Path) -> Result<()> {
        self.studies.sort_by(|a, b| a.name.cmp(&b.name));
        self.drop_stale_pairs();
        let present: FxHashSet<_> = files::list(folder, parts::RECORDS).into_iter().collect();
        for (record, bytes) in self
            .records()
            .filter(|(record, _)| !present.contains(record))
        {
            record.write(folder, &bytes)?;
        }
        files::sync_folder(&folder.join(parts::FILES))?;
        files::sync_folder(&folder.join(parts::RECORDS))?;
        let mut json = serde_json::to_vec_pretty(self).map_err(std::io::Error::from)?;
        json.push(b'\n');
        files::publish(&folder.join(parts::MANIFEST), &json)?;
        for path in removals(folder) {
            files::sync_folder(folder)?;
            std::fs::remove_file(&path).map_err(|error| Error::io(&path, error))?;
        }
        files::sync_folder(folder)
    }

    fn records(&self) -> impl Iterator<Item = (Blob, Vec<u8>)> {
        let studies = self
            .studies
            .iter()
            .map(|study| Record::Study(Box::new(study.clone())));
        let records = studies.chain(self.mapping_sets.iter().cloned().map(Record::MappingSet));
        records
            .filter_map(|record| serde_json::to_vec(&record).ok())
            .map(|bytes| (Blob::of_record(&bytes), bytes))
    }

    /// Deletes the files and records that this manifest does not name.
    pub(super) fn sweep(&self, folder: &Path) {
        let records: Vec<_> = self.records().map(|(record, _)| record).collect();
        files::sweep(folder, self.blobs().chain(&records));
        sweep_derived(folder, &self.studies);
    }

    /// The stored mapping sets and models, as a value to compare.
    pub(super) fn vocabulary_stamp(&self) -> String {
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
    }
}

pub(super) fn refuse_newer_format(manifest: &[u8], folder: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u64,
    }
    match serde_json::from_slice(manifest) {
        Ok(Versioned { format }) if format != FORMAT => {
            let message = format!(
                "the store has format {format}, and this version of trialgraph knows format {FORMAT}"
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

/// Removes the summaries and columns of graphs that are gone, and the links that were kept.
fn sweep_derived(store: &Path, studies: &[StoredStudy]) {
    let in_use: rustc_hash::FxHashSet<_> = studies
        .iter()
        .map(|study| study.graph_file.checksum())
        .collect();
    let folders =
        [parts::SUMMARIES, parts::COLUMNS].map(|name| std::fs::read_dir(store.join(name)));
    for file in folders.into_iter().flatten().flatten().flatten() {
        if !in_use.contains(&*file.file_name().to_string_lossy()) {
            let _ = std::fs::remove_file(file.path());
        }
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
                let again = Manifest::parse(&serde_json::to_vec(&manifest).unwrap(), folder).unwrap();
                prop_assert_eq!((again.studies, again.mapping_sets), (manifest.studies, manifest.mapping_sets));
            }
        }
    }
}
