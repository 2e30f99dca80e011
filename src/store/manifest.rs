//! The list of what a store holds. Replacing this one file is what publishes a change.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::files::{self, Blob};
use crate::wording::{did_you_mean, quoted};
use crate::{Counts, Error, Result};

pub(super) const FILE: &str = "manifest.json";
const FORMAT: u64 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u64,
    /// In name order.
    pub(super) studies: Vec<StoredStudy>,
    pub(super) mapping_sets: Vec<StoredSet>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct StoredSet {
    pub(super) name: String,
    pub(super) file: Blob,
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
    /// What validation found when it was loaded.
    pub counts: Counts,
    pub(super) class: Option<String>,
    pub(super) graph_file: Blob,
    pub(super) source_file: Blob,
    /// A user's model, with all that it imports.
    pub(super) model_file: Option<Blob>,
}

impl StoredStudy {
    pub(super) fn blobs(&self) -> impl Iterator<Item = &Blob> {
        [&self.graph_file, &self.source_file].into_iter().chain(&self.model_file)
    }

    /// Whether both came from the same bytes, read in the same way. The file may have had another name.
    pub(super) fn has_content_of(&self, other: &Self) -> bool {
        (&self.sha256, &self.graph, &self.model, &self.class)
            == (&other.sha256, &other.graph, &other.model, &other.class)
            && self.model_file == other.model_file
    }
}

impl Default for Manifest {
    fn default() -> Self {
        Self { format: FORMAT, studies: Vec::new(), mapping_sets: Vec::new() }
    }
}

impl Manifest {
    pub(super) fn read(folder: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let path = folder.join(FILE);
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|error| Error::io(&path, error))?,
        };
        let damaged = |error| Error::store(format!("the store's manifest is damaged: {error}")).in_file(path.display());
        let Versioned { format } = serde_json::from_slice(&bytes).map_err(damaged)?;
        if format != FORMAT {
            let error = Error::store(format!(
                "the store has format {format}, and this version of trialgraph knows format {FORMAT}"
            ));
            return Err(error.in_file(folder.display()).with_hint("a newer trialgraph wrote it: upgrade to open it"));
        }
        serde_json::from_slice(&bytes).map(Some).map_err(damaged)
    }

    pub(super) fn write(&mut self, folder: &Path) -> Result<()> {
        self.studies.sort_by(|a, b| a.name.cmp(&b.name));
        let mut json = serde_json::to_vec_pretty(self).map_err(std::io::Error::from)?;
        json.push(b'\n');
        files::publish(&folder.join(FILE), &json)?;
        files::sync_folder(folder)
    }

    pub(super) fn study(&self, name: &str) -> Result<&StoredStudy> {
        self.studies.iter().find(|study| study.name == name).ok_or_else(|| {
            let names = || self.studies.iter().map(|study| study.name.as_str());
            let begun = || {
                names().find(|known| known.starts_with(name)).map(|known| format!("did you mean {}?", quoted(known)))
            };
            let hint = did_you_mean(name, names())
                .or_else(begun)
                .unwrap_or_else(|| "`trialgraph list` shows the names".to_owned());
            Error::store(format!("the store has no study {}", quoted(name))).with_hint(hint)
        })
    }

    pub(super) fn blobs(&self) -> impl Iterator<Item = &Blob> {
        self.studies.iter().flat_map(StoredStudy::blobs).chain(self.mapping_sets.iter().map(|set| &set.file))
    }
}
