//! Oxigraph's on-disk store, as an index over the store's files.
//!
//! A state file has the key of each graph that the index is known to hold whole. A graph leaves the state
//! before the graph is changed, and enters the state once the graph is on disk. So after a crash, any
//! graph without its key is simply indexed again.

use std::collections::BTreeMap;
use std::fs::{self, File};

use oxigraph::store::{StorageError, Store as Index};
use oxrdf::{Quad, QuadRef};
use serde::{Deserialize, Serialize};

use super::{Derived, StoredStudy, files, in_chunks, parts};
use crate::base::{Error, Result};
use crate::link::NamedGraphs;
use crate::query::columns::StudyColumns;
use crate::query::evaluate::{Source, evaluate};
use crate::query::{Answer, Needs, Query};
use crate::rdf::{LINK, named_ref, term_text, tg};

/// After more new studies than this, the index is compacted.
const MANY: usize = 32;
/// What Oxigraph's bulk loader may use. Its own default is 2 GB for each core.
const LOADER_MEGABYTES: usize = 500;

#[derive(Default, Serialize, Deserialize)]
struct State {
    keys: BTreeMap<String, String>,
    /// Some triple is in two graphs. Oxigraph's union of the graphs would have that triple twice.
    has_repeats: bool,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::store(format!(
        "{error}; the store's index folder can be deleted, and is then rebuilt"
    ))
}

impl Derived {
    /// The answer over all the store's studies, unless the index would give other rows than the columns.
    pub(crate) fn ask_index(
        &self,
        entries: &[StoredStudy],
        query: &Query,
    ) -> Result<Option<Answer>> {
        if query.pairs_all || query.infers {
            return Ok(None);
        }
        self.with_index(entries, |index, state| {
            // The index lacks the entries that stand in for a lean study's lists.
            let has_lean_study = index
                .quads_for_pattern(None, Some(tg::PROFILE), None, None)
                .next()
                .is_some();
            if state.has_repeats || has_lean_study && query.needs_order() {
                return Ok(None);
            }
            evaluate(&Source::Oxigraph(index.clone()), query).map(Some)
        })
    }

    pub(super) fn update_index(&self, entries: &[StoredStudy]) -> Result<()> {
        self.with_index(entries, |_, _| Ok(()))
    }

    /// RocksDB must not be read beside a writer, so readers share a lock that a writer takes alone.
    fn with_index<T>(
        &self,
        entries: &[StoredStudy],
        work: impl FnOnce(&Index, &State) -> Result<T>,
    ) -> Result<T> {
        let folder = self.store.folder.join(parts::INDEX);
        fs::create_dir_all(&folder).map_err(Error::io(&folder))?;
        let lock = File::create(folder.join(parts::LOCK)).map_err(Error::io(&folder))?;
        let state = || -> State {
            let json = fs::read(folder.join(parts::INDEX_STATE)).unwrap_or_default();
            serde_json::from_slice(&json).unwrap_or_default()
        };
        let mut keys = BTreeMap::from_iter(
            entries
                .iter()
                .map(|entry| (entry.graph.clone(), self.key(entry))),
        );
        keys.insert(tg::LINKS.as_str().to_owned(), self.shared_key(entries));
        lock.lock_shared()?;
        let found = state();
        if found.keys == keys
            && let Ok(index) = Index::open_read_only(folder.join("rocksdb"))
        {
            return work(&index, &found);
        }
        lock.unlock()?;
        lock.lock()?;
        let mut state = state();
        state
            .keys
            .retain(|graph, key| graph != tg::LINKS.as_str() && keys.get(graph) == Some(key));
        let index = self.open_with_only(&mut state)?;
        state.has_repeats = self.fill(&index, entries, &state)?;
        state.keys = keys;
        self.save(&state)?;
        work(&index, &state)
    }

    fn save(&self, state: &State) -> Result<()> {
        let folder = self.store.folder.join(parts::INDEX);
        files::publish(
            &folder.join(parts::INDEX_STATE),
            &serde_json::to_vec(state).map_err(failed)?,
        )?;
        files::sync_folder(&folder)
    }

    /// The index without any graph that the state lacks.
    fn open_with_only(&self, state: &mut State) -> Result<Index> {
        let database = self.store.folder.join(parts::INDEX).join("rocksdb");
        if !state.keys.is_empty()
            && database.join("CURRENT").exists()
            && let Ok(index) = Index::open(&database)
        {
            self.save(state)?;
            for graph in Vec::from_iter(index.named_graphs()) {
                let graph = graph.map_err(failed)?;
                if !state.keys.contains_key(term_text(&graph)) {
                    index.remove_named_graph(&graph).map_err(failed)?;
                }
            }
            return Ok(index);
        }
        state.keys.clear();
        self.save(state)?;
        let _ = fs::remove_dir_all(&database);
        Index::open(&database).map_err(failed)
    }

    /// Adds the studies that the state lacks, and the shared graphs. It gives whether a triple is in two graphs.
    fn fill(&self, index: &Index, entries: &[StoredStudy], state: &State) -> Result<bool> {
        let graphs = NamedGraphs::new(self.whole_mappings()?);
        let quads_of = |entry: &StoredStudy| -> Result<Vec<Quad>> {
            let study = match self.columns(entry, &Needs::all()) {
                Some(study) => study,
                None => {
                    StudyColumns::of(&self.store.read(entry)?.public(), &graphs, &Needs::all())?
                }
            };
            graphs.add(study.share);
            if state.keys.contains_key(&entry.graph) {
                return Ok(Vec::new());
            }
            Ok(study.columns.quads(&study.graph))
        };
        let quads = in_chunks(entries, quads_of).flat_map(|study| match study {
            Ok(quads) => Vec::from_iter(quads.into_iter().map(Ok)),
            Err(error) => vec![Err(std::io::Error::other(error.to_string()))],
        });
        let mut loader = index
            .bulk_loader()
            .with_max_memory_size_in_megabytes(LOADER_MEGABYTES);
        loader
            .load_ok_quads::<_, StorageError>(quads)
            .map_err(failed)?;
        for (name, graph) in [
            (tg::LINKS, graphs.all_links()?),
            (tg::VOCABULARY, graphs.vocabulary()?),
        ] {
            let quads = graph
                .triples()
                .map(|triple| triple.in_graph(name).into_owned());
            loader.load_quads(quads).map_err(failed)?;
        }
        loader.commit().map_err(failed)?;
        // Many bulk loads leave files that overlap, which slows every read.
        if entries.len() > state.keys.len() + MANY {
            index.optimize().map_err(failed)?;
        }
        index.flush().map_err(failed)?;

        // A triple can be in two graphs only if one of them speaks of a node that is not its own.
        let mut suspects = vec![tg::LINKS, tg::VOCABULARY];
        for entry in entries {
            if self.overview(entry)?.has_foreign_nodes {
                suspects.push(named_ref(&entry.graph));
            }
        }
        for graph in suspects {
            for quad in index.quads_for_pattern(None, None, None, Some(graph.into())) {
                let quad = quad.map_err(failed)?;
                let QuadRef {
                    subject,
                    predicate,
                    object,
                    ..
                } = quad.as_ref();
                let is_own = graph == tg::LINKS && term_text(subject).starts_with(LINK);
                if !is_own
                    && index
                        .quads_for_pattern(Some(subject), Some(predicate), Some(object), None)
                        .nth(1)
                        .is_some()
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
