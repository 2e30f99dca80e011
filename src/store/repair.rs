//! Rebuilding a lost or damaged manifest from the stored files. Nothing is deleted.

use std::fs;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::entry::{Record, StoredSet};
use super::files::{self, Blob};
use super::manifest::{self, Manifest};
use super::{Store, StoredStudy, parts};
use crate::base::{Error, Result};
use crate::model::Model;
use crate::rdf::iri::DEFAULT_BASE;
use crate::rdf::{Graph, TermId, named_node, prov, segment, split_name, tg, unescape};
use crate::study::Converter;
use crate::syntax::Source;
use crate::validate::Counts;

impl Store {
    /// Rebuilds the manifest of the store in this folder, if it is missing or damaged, and says
    /// what was done.
    ///
    /// # Errors
    /// If the folder is no store or a store of a newer format, or cannot be written.
    pub fn repair(folder: impl Into<PathBuf>) -> Result<Vec<String>> {
        let store = Self::at(folder.into());
        if !Self::exists(&store.folder) {
            return Self::open(store.folder).map(|_| Vec::new());
        }
        let damaged_manifest = fs::read(store.folder.join(parts::MANIFEST)).ok();
        manifest::refuse_newer_format(
            damaged_manifest.as_deref().unwrap_or_default(),
            &store.folder,
        )?;
        let _lock = store.lock()?;
        let manifest = match store.manifest() {
            Ok(manifest) if manifest.unreadable.is_empty() => return Ok(Vec::new()),
            readable_part => readable_part.unwrap_or_default(),
        };
        let mut repair = Repair {
            store: &store,
            manifest,
            done: Vec::new(),
        };
        if let Some(bytes) = damaged_manifest {
            let name = format!("manifest-{}.json", &Blob::of(&bytes, "").checksum()[..12]);
            files::publish(&repair.unclaimed_folder()?.join(name), &bytes)?;
        }
        repair.restore_records();
        repair.restore_unrecorded()?;
        repair.set_aside_the_rest()?;
        repair.manifest.write(&store.folder)?;
        Ok(repair.done)
    }
}

struct Repair<'a> {
    store: &'a Store,
    manifest: Manifest,
    done: Vec<String>,
}

impl Repair<'_> {
    /// The newest record of a name wins, because a crash can leave the replaced record behind.
    fn restore_records(&mut self) {
        let folder = &self.store.folder;
        let mut records = files::list(folder, parts::RECORDS);
        records.sort_by_cached_key(|record| {
            record
                .path(folder)
                .metadata()
                .and_then(|file| file.modified())
                .ok()
        });
        for record in records.iter().rev() {
            match record
                .read(folder)
                .ok()
                .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            {
                Some(Record::Study(study)) if self.is_free(&study.name, &study.graph) => {
                    self.add_study(*study, "")
                }
                Some(Record::MappingSet(set)) if self.is_free(&set.name, "") => self.add_set(set),
                _ => {}
            }
        }
    }

    fn is_free(&self, name: &str, graph: &str) -> bool {
        !self
            .manifest
            .studies
            .iter()
            .any(|study| study.name == name || study.graph == graph)
            && !self
                .manifest
                .mapping_sets
                .iter()
                .any(|set| set.name == name)
            && !manifest::removal(&self.store.folder, name).exists()
    }

    fn add_study(&mut self, study: StoredStudy, remark: &str) {
        self.done.push(format!("Restored {}{remark}", study.name));
        self.manifest.studies.push(study);
    }

    fn add_set(&mut self, set: StoredSet) {
        self.done
            .push(format!("Restored the mapping set {}", set.name));
        self.manifest.mapping_sets.push(set);
    }

    fn unclaimed(&self, extension: &str) -> Vec<Blob> {
        let claimed: FxHashSet<_> = self.manifest.blobs().collect();
        let mut all = files::list(&self.store.folder, parts::FILES);
        all.retain(|file| file.extension().ends_with(extension) && !claimed.contains(file));
        all
    }

    /// Release 1 kept no records, but a graph says most of what its entry did.
    fn restore_unrecorded(&mut self) -> Result<()> {
        for file in self.unclaimed("nt.gz") {
            let Ok(graph) = self.store.read_graph(&file) else {
                continue;
            };
            if let Some(study) = self
                .entry_for(&graph, file)?
                .filter(|study| self.is_free(&study.name, &study.graph))
            {
                self.add_study(study, " from its graph; it counts as not checked");
            }
        }
        for file in self.unclaimed("tsv") {
            if file.read(&self.store.folder).is_ok() {
                self.add_set(StoredSet {
                    name: format!("restored-{}.sssom.tsv", &file.checksum()[..12]),
                    file,
                });
            }
        }
        Ok(())
    }

    fn entry_for(&self, graph: &Graph, graph_file: Blob) -> Result<Option<StoredStudy>> {
        let document = graph
            .subjects()
            .iter()
            .copied()
            .find(|node| graph.object(*node, tg::MODEL).is_some());
        let follow = |path: &[_]| {
            path.iter()
                .try_fold(document?, |node: TermId, step| graph.object(node, *step))
        };
        let text = |path: &[_]| follow(path).map(|value| graph.text(value).to_owned());
        let made_up = || {
            format!(
                "{DEFAULT_BASE}{}",
                segment(&format!("restored-{}", &graph_file.checksum()[..12]))
            )
        };
        let iri = text(&[]).unwrap_or_else(made_up);
        let Some((model, model_file)) = self.model_named(text(&[tg::MODEL]).as_deref()) else {
            return Ok(None);
        };
        let root_class = follow(&[tg::BARE])
            .and(follow(&[tg::ROOT]))
            .and_then(|root| model.0.class_of(graph, root));
        let mut study = StoredStudy {
            name: unescape(split_name(&iri).1).into_owned(),
            model: model.name().to_owned(),
            file: text(&[prov::WAS_DERIVED_FROM, tg::FILE_NAME]).unwrap_or_default(),
            sha256: text(&[prov::WAS_DERIVED_FROM, tg::SHA256]).unwrap_or_default(),
            graph: iri,
            triples: graph.len(),
            counts: Counts {
                nodes: crate::validate::node_count(&model.0, graph),
                ..Counts::default()
            },
            checks: Some(Vec::new()),
            implements: None,
            source: None,
            revises: None,
            settings: None,
            identifiers: Vec::new(),
            is_named: false,
            revision: 0,
            is_from_outside: graph.id(tg::MODEL).is_none(),
            class: root_class
                .filter(|class| Some(*class) != model.0.root)
                .map(|class| model.0[class].name.clone()),
            source_file: graph_file.clone(),
            graph_file,
            model_file,
        };
        study.source_file = self.source_of(&study, graph, &model)?;
        Ok(Some(study))
    }

    fn model_named(&self, name: Option<&str>) -> Option<(Model, Option<Blob>)> {
        let Some(name) = name else {
            return Some((Model::none().ok()?, None));
        };
        let stored = files::list(&self.store.folder, parts::FILES)
            .into_iter()
            .filter(|file| file.extension() == "json");
        let mut stored_models =
            stored.filter_map(|file| Some((self.store.model(&file).ok()?, Some(file))));
        stored_models
            .find(|(model, _)| model.name() == name)
            .or_else(|| Some((Model::stored(name).ok()?, None)))
    }

    /// The source with the file's checksum, else a source that converts to the same graph, else the
    /// graph's triples.
    fn source_of(&self, study: &StoredStudy, graph: &Graph, model: &Model) -> Result<Blob> {
        let folder = &self.store.folder;
        let mut converter = Converter::new().with_model(model.clone()).with_private();
        if let Some(class) = &study.class {
            converter = converter.with_class(class);
        }
        let gives_graph = |file: &Blob| {
            let text = String::from_utf8(file.read(folder).ok()?).ok()?;
            let source = Source::stored(&study.file, &study.sha256, text);
            let again = converter
                .convert_again(source, &named_node(&study.graph))
                .ok()??
                .graph;
            let is_stated = |triple: &oxrdf::TripleRef<'_>| triple.predicate != tg::PLAIN_TEXT;
            Some(
                again
                    .triples()
                    .filter(is_stated)
                    .eq(graph.triples().filter(is_stated)),
            )
        };
        let unchanged = Blob::try_from(format!("{}.source", study.sha256))
            .ok()
            .filter(|file| file.read(folder).is_ok());
        let found = unchanged.or_else(|| {
            self.unclaimed("source")
                .into_iter()
                .find(|file| gives_graph(file) == Some(true))
        });
        found.map_or_else(
            || {
                let triples: String = graph
                    .triples()
                    .map(|triple| format!("{triple} .\n"))
                    .collect();
                let file = Blob::of(triples.as_bytes(), "source");
                file.write(folder, triples.as_bytes()).map(|()| file)
            },
            Ok,
        )
    }

    fn set_aside_the_rest(&mut self) -> Result<()> {
        for file in self.unclaimed("") {
            let from = file.path(&self.store.folder);
            let to = self
                .unclaimed_folder()?
                .join(from.file_name().unwrap_or_default());
            fs::rename(&from, &to).map_err(Error::io(&from))?;
            self.done
                .push(format!("Kept {}, which belongs to no study", to.display()));
        }
        Ok(())
    }

    fn unclaimed_folder(&self) -> Result<PathBuf> {
        let folder = self.store.folder.join(parts::UNCLAIMED);
        fs::create_dir_all(&folder).map_err(Error::io(&folder))?;
        Ok(folder)
    }
}
