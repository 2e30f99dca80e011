//! Oxigraph's on-disk store, as an index over the store's files.
//!
//! A state file lists the graphs that the index is known to hold whole. A graph leaves the list
//! before the graph is changed, and enters the list once the graph is on disk. So after a crash,
//! any unlisted graph is simply indexed again.

use std::collections::BTreeMap;
use std::fs::{self, File};

use oxigraph::model::NamedNodeRef;
use oxigraph::store::Store as Index;
use serde::{Deserialize, Serialize};

use super::files::{self, Blob};
use super::manifest::Manifest;
use super::{Store, StoredStudy, parts};
use crate::base::error::{Error, Result};
use crate::enrich::outline::Outline;
use crate::link::{self, Member, Pairing};
use crate::rdf::graph::term_text;
use crate::rdf::vocabulary::tg;

/// After more new studies than this, the index is compacted.
const MANY: usize = 32;
/// What Oxigraph's bulk loader may use. Its own default is 2 GB for each core.
const LOADER_MEGABYTES: usize = 500;

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct State {
    /// The models and the version of trialgraph that the index was built with. If any of those is
    /// gone, the index is rebuilt.
    basis: Vec<String>,
    /// The store's mapping sets, which change the triples of every study.
    sets: Vec<Blob>,
    graphs: BTreeMap<String, Blob>,
    /// The pairs that the links were made with. Without them, the links may be out of date.
    #[serde(default)]
    pairs: Option<Vec<(String, String)>>,
}

impl State {
    fn wanted(manifest: &Manifest) -> Self {
        let models = manifest
            .studies
            .iter()
            .map(|study| format!("{} {:?}", study.model, study.model_file));
        let basis: std::collections::BTreeSet<_> = models
            .chain([format!("{} with links", env!("CARGO_PKG_VERSION"))])
            .collect();
        Self {
            basis: basis.into_iter().collect(),
            sets: manifest
                .mapping_sets
                .iter()
                .map(|set| set.file.clone())
                .collect(),
            graphs: manifest
                .studies
                .iter()
                .map(|study| (study.graph.clone(), study.graph_file.clone()))
                .collect(),
            pairs: Some(
                manifest
                    .studies
                    .iter()
                    .filter_map(|study| Some((study.implements.clone()?, study.name.clone())))
                    .collect(),
            ),
        }
    }
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::store(format!(
        "{error}; the store's index folder can be deleted, and is then rebuilt"
    ))
}

impl Store {
    /// RocksDB must not be read beside a writer, so readers share a lock that a writer takes alone.
    pub(super) fn with_index<T>(&self, work: impl FnOnce(&Index) -> Result<T>) -> Result<T> {
        let folder = self.folder.join(parts::INDEX);
        fs::create_dir_all(&folder).map_err(|error| Error::io(&folder, error))?;
        let lock =
            File::create(folder.join(parts::LOCK)).map_err(|error| Error::io(&folder, error))?;
        let state = || {
            fs::read(folder.join(parts::INDEX_STATE))
                .ok()
                .and_then(|json| serde_json::from_slice::<State>(&json).ok())
        };
        lock.lock_shared()?;
        if state() == Some(State::wanted(&self.manifest()?.whole()?))
            && let Ok(index) = Index::open_read_only(folder.join("rocksdb"))
        {
            return work(&index);
        }
        lock.unlock()?;
        lock.lock()?;
        work(&self.mend_index(state().unwrap_or_default())?)
    }

    fn mend_index(&self, mut state: State) -> Result<Index> {
        let (folder, manifest) = (self.folder.join(parts::INDEX), self.manifest()?.whole()?);
        let (database, wanted) = (folder.join("rocksdb"), State::wanted(&manifest));
        let save = |state: &State| {
            files::publish(
                &folder.join(parts::INDEX_STATE),
                &serde_json::to_vec(state).map_err(failed)?,
            )?;
            files::sync_folder(&folder)
        };
        let is_sound =
            state.sets == wanted.sets && state.basis.iter().all(|part| wanted.basis.contains(part));
        let kept = (is_sound && !state.graphs.is_empty() && database.join("CURRENT").exists())
            .then(|| Index::open(&database).ok())
            .flatten();
        state
            .graphs
            .retain(|graph, file| kept.is_some() && wanted.graphs.get(graph) == Some(file));
        state.pairs = None;
        save(&state)?;
        let index = match kept {
            Some(index) => index,
            None => {
                let _ = fs::remove_dir_all(&database);
                Index::open(&database).map_err(failed)?
            }
        };
        for graph in index
            .named_graphs()
            .collect::<Result<Vec<_>, _>>()
            .map_err(failed)?
        {
            if graph != tg::VOCABULARY.into()
                && !state.graphs.contains_key(term_text(graph.as_ref().into()))
            {
                index.remove_named_graph(&graph).map_err(failed)?;
            }
        }
        let missing: Vec<_> = manifest
            .studies
            .iter()
            .filter(|study| !state.graphs.contains_key(&study.graph))
            .cloned()
            .collect();
        self.fill_index(&index, &missing)?;
        let links = link::links(&self.members(&manifest.studies)?, Pairing::Named(&[]))?;
        index
            .extend(
                links
                    .triples()
                    .map(|triple| triple.in_graph(tg::LINKS).into_owned()),
            )
            .map_err(failed)?;
        // Many bulk loads leave files that overlap, which slows every read.
        if missing.len() > MANY {
            index.optimize().map_err(failed)?;
        }
        index.flush().map_err(failed)?;
        save(&wanted)?;
        Ok(index)
    }

    /// The studies' outlines. They are kept beside the index, so that a change need not read every
    /// graph.
    fn members(&self, studies: &[StoredStudy]) -> Result<Vec<Member>> {
        let path = self.folder.join(parts::INDEX).join("outlines.json");
        let kept = fs::read(&path)
            .ok()
            .and_then(|json| serde_json::from_slice(&json).ok());
        let mut kept: BTreeMap<String, Option<Outline>> = kept.unwrap_or_default();
        let key = |study: &StoredStudy| {
            format!(
                "{} {}",
                env!("CARGO_PKG_VERSION"),
                study.graph_file.checksum()
            )
        };
        let missing: Vec<_> = studies
            .iter()
            .filter(|study| !kept.contains_key(&key(study)))
            .cloned()
            .collect();
        for (outline, study) in self
            .read_each(&missing, |study| Ok(study.outline()))
            .zip(&missing)
        {
            kept.insert(key(study), outline?);
        }
        let outlines: BTreeMap<_, _> = studies
            .iter()
            .filter_map(|study| kept.remove_entry(&key(study)))
            .collect();
        files::publish(&path, &serde_json::to_vec(&outlines).map_err(failed)?)?;
        let member = |study: &StoredStudy| {
            let outline = outlines.get(&key(study))?.clone()?;
            Some(Member {
                name: study.name.clone(),
                outline,
                implements: study.implements.clone(),
            })
        };
        Ok(studies.iter().filter_map(member).collect())
    }

    fn fill_index(&self, index: &Index, studies: &[StoredStudy]) -> Result<()> {
        let mappings = self.mappings()?;
        let vocabulary = crate::query::vocabulary(&mappings, &self.models(studies)?)?;
        let read = self.read_each(studies, |study| {
            let mapped = study.mapped(&mappings)?;
            let graph: NamedNodeRef<'_> = study.iri.as_ref();
            Ok(mapped
                .triples()
                .map(|triple| triple.in_graph(graph).into_owned())
                .chain(
                    mapped
                        .vocabulary_in_use(&mappings)?
                        .into_iter()
                        .map(|label| label.in_graph(tg::VOCABULARY)),
                )
                .collect::<Vec<_>>())
        });
        let quads = read.flat_map(|study| {
            let (quads, error) = match study {
                Ok(quads) => (quads, None),
                Err(error) => (Vec::new(), Some(error)),
            };
            quads
                .into_iter()
                .map(Ok)
                .chain(error.map(|error| Err(std::io::Error::other(error.to_string()))))
        });
        let mut loader = index
            .bulk_loader()
            .with_max_memory_size_in_megabytes(LOADER_MEGABYTES);
        loader
            .load_ok_quads::<_, oxigraph::store::StorageError>(quads)
            .map_err(failed)?;

        loader
            .load_quads(
                vocabulary
                    .triples()
                    .map(|triple| triple.in_graph(tg::VOCABULARY).into_owned()),
            )
            .map_err(failed)?;
        loader.commit().map_err(failed)
    }
}
