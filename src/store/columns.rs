//! The store's columns: a file for each study from which a query reads only the properties that it names,
//! and one file for the links among all the studies.
//!
//! The files are derived. A file that is missing, damaged or stale is made again by whoever needs it, a
//! reader too, and a failure to write the file loses only time.

use std::fs::{self, File};
use std::io::{Cursor, Read, Seek};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use oxigraph::model::NamedNodeRef;
use serde::Serialize;

use super::files::{Blob, crash_point};
use super::{Stamp, Store, StoredStudy, parts, sections};
use crate::base::error::{Error, Result};
use crate::enrich::annotations::is_lean;
use crate::enrich::facts::InUse;
use crate::enrich::outline::Outline;
use crate::link::Member;
use crate::mappings::Mappings;
use crate::query::columns::{Columns, Needs};
use crate::query::indexed::{IndexedStudy, columns_of};
use crate::query::numbering::Nodes;
use crate::rdf::vocabulary::tg;
use crate::study::Study;

/// Differs with any change to the code or the tables, since almost any of them can change a derived triple.
const BUILD: &str = env!("TRIALGRAPH_BUILD");
// The other sections are named after the IRIs of properties.
const NODES: &str = "nodes";
const IN_USE: &str = "in use";
const OUTLINE: &str = "outline";
const LEAN: &str = "lean";

/// The columns of a store, for the mapping sets and models that the store had at one moment.
pub(crate) struct StoredColumns<'a> {
    pub(crate) store: &'a Store,
    stamp: Option<Stamp>,
    pub(crate) mappings: Mappings,
    pub(crate) vocabulary_stamp: String,
    /// What is wrong with each set or model that `mappings` lacks.
    pub(crate) damage: Vec<Error>,
}

impl Store {
    pub(crate) fn columns(&self) -> Result<StoredColumns<'_>> {
        loop {
            let (stamp, manifest) = (self.stamp(), self.manifest()?);
            let (mappings, damage) = self.mappings_of(&manifest)?;
            if damage.is_empty() || stamp == self.stamp() {
                let mut vocabulary_stamp = manifest.vocabulary_stamp();
                vocabulary_stamp.extend(damage.iter().map(Error::to_string));
                return Ok(StoredColumns {
                    store: self,
                    stamp,
                    mappings,
                    vocabulary_stamp,
                    damage,
                });
            }
        }
    }

    fn columns_path(&self, name: &str) -> PathBuf {
        self.folder.join(parts::COLUMNS).join(name)
    }

    /// The study's graph must have been written first.
    pub(super) fn write_columns(&self, entry: &StoredStudy, bytes: &[u8]) {
        self.write_derived(entry.graph_file.checksum(), bytes, || {
            entry.graph_file.path(&self.folder).exists()
        });
    }

    /// A reader holds no lock, so the file's study may have been removed meanwhile. The derived file is
    /// then removed too.
    fn write_derived(&self, name: &str, bytes: &[u8], is_still_wanted: impl Fn() -> bool) {
        static WRITES: AtomicUsize = AtomicUsize::new(0);
        let number = WRITES.fetch_add(1, Ordering::Relaxed);
        let [path, unfinished] = [
            name,
            &format!("{}.{}.{number}", parts::UNFINISHED, std::process::id()),
        ]
        .map(|name| self.columns_path(name));
        let _ = fs::create_dir(self.folder.join(parts::COLUMNS));
        let written = fs::write(&unfinished, bytes).inspect(|()| crash_point());
        if written
            .and_then(|()| fs::rename(&unfinished, &path))
            .is_err()
        {
            let _ = fs::remove_file(unfinished);
        } else if !is_still_wanted() {
            let _ = fs::remove_file(path);
        }
    }
}

fn encoded(value: &impl Serialize) -> Result<Vec<u8>> {
    Ok(postcard::to_stdvec(value).map_err(std::io::Error::other)?)
}

fn sections_of(columns: &Columns) -> Result<Vec<(&str, Vec<u8>)>> {
    let mut sections = vec![(NODES, columns.nodes.as_bytes().to_vec())];
    for (property, column) in &columns.columns {
        sections.push((property, encoded(column)?));
    }
    Ok(sections)
}

/// The columns that are needed. The sections that `others` names go to `take`.
fn read_columns(
    file: impl Read + Seek,
    (key, graph): (&str, &str),
    needs: &Needs,
    others: &[&str],
    mut take: impl FnMut(&str, &[u8]) -> Option<()>,
) -> Option<Columns> {
    let is_property = |name: &str| ![NODES, IN_USE, OUTLINE, LEAN].contains(&name);
    let is_wanted = |name: &str| {
        name == NODES
            || others.contains(&name)
            || is_property(name) && needs.has(NamedNodeRef::new_unchecked(name))
    };
    let (mut nodes, mut columns) = (None, Vec::new());
    sections::read(file, key, is_wanted, |name, bytes| {
        match name {
            NODES => nodes = Nodes::from_bytes(graph, bytes.to_vec()),
            _ if is_property(name) => {
                columns.push((name.to_owned(), postcard::from_bytes(bytes).ok()?))
            }
            _ => take(name, bytes)?,
        }
        Some(())
    })?;
    let mut columns = Some(Columns {
        graph: graph.to_owned(),
        nodes: nodes?.into(),
        columns,
    })
    .filter(Columns::are_sound)?;
    columns.narrow(needs);
    Some(columns)
}

impl StoredColumns<'_> {
    /// As [`Store::mappings`].
    pub(crate) fn mappings(&self) -> Result<Mappings> {
        self.damage
            .first()
            .cloned()
            .map_or_else(|| Ok(self.mappings.clone()), Err)
    }

    fn key(&self, entry: &StoredStudy) -> String {
        let StoredStudy {
            graph,
            graph_file,
            source_file,
            model,
            model_file,
            revision,
            ..
        } = entry;
        format!(
            "{BUILD} {graph} {graph_file:?} {source_file:?} {model} {model_file:?} {revision} {}",
            self.vocabulary_stamp
        )
    }

    /// The content of the file for a study and its entry.
    pub(super) fn bytes(
        &self,
        study: &Study,
        outline: Option<&Outline>,
        entry: &StoredStudy,
    ) -> Result<Vec<u8>> {
        let (columns, in_use) = columns_of(study, &self.mappings)?;
        let mut sections = sections_of(&columns)?;
        sections.push((IN_USE, encoded(&in_use)?));
        sections.push((OUTLINE, encoded(&outline)?));
        sections.extend(is_lean(&study.graph).then(|| (LEAN, Vec::new())));
        Ok(sections::join(&self.key(entry), &sections)?)
    }

    /// What is needed of a study. `None` leaves it to the caller to read the study's graph, and so to
    /// report any damage.
    pub(crate) fn study(&self, entry: &StoredStudy, needs: &Needs) -> Option<IndexedStudy> {
        if self.store.keeps_private {
            return None;
        }
        let kept = self
            .kept_file(entry)
            .and_then(|file| self.read(file, entry, needs));
        let (study, is_lean) = kept.or_else(|| {
            let study = self.store.read_graph_only(entry).ok()?;
            let bytes = self.bytes(&study, study.outline().as_ref(), entry).ok()?;
            self.store.write_columns(entry, &bytes);
            self.read(Cursor::new(bytes), entry, needs)
        })?;
        // The entries that stand in for a lean study's lists are worked out from its graph.
        (!is_lean || !needs.has(tg::ENTRY)).then_some(study)
    }

    /// A graph never changes, so a graph that is newer than its columns may be damaged, and is read again.
    fn kept_file(&self, entry: &StoredStudy) -> Option<File> {
        let file = File::open(self.store.columns_path(entry.graph_file.checksum())).ok()?;
        let graph = fs::metadata(entry.graph_file.path(&self.store.folder)).ok()?;
        (graph.modified().ok()? <= file.metadata().ok()?.modified().ok()?).then_some(file)
    }

    /// Also gives whether the study is lean.
    fn read(
        &self,
        file: impl Read + Seek,
        entry: &StoredStudy,
        needs: &Needs,
    ) -> Option<(IndexedStudy, bool)> {
        let (mut in_use, mut outline, mut is_lean) = (InUse::default(), None, false);
        let others = [
            (LEAN, true),
            (IN_USE, InUse::can_give(|property| needs.has(property))),
            (OUTLINE, needs.outline),
        ];
        let others = Vec::from_iter(
            others
                .into_iter()
                .filter_map(|(name, is_needed)| is_needed.then_some(name)),
        );
        let columns = read_columns(
            file,
            (&self.key(entry), &entry.graph),
            needs,
            &others,
            |name, bytes| {
                match name {
                    IN_USE => in_use = postcard::from_bytes(bytes).ok()?,
                    OUTLINE => outline = postcard::from_bytes(bytes).ok()?,
                    _ => is_lean = true,
                }
                Some(())
            },
        )?;
        let member = outline.map(|outline| Member {
            name: entry.name.clone(),
            outline,
            implements: entry.implements.clone(),
        });
        let model = self.store.model_of(entry).ok()?;
        Some((
            IndexedStudy {
                columns,
                in_use,
                member,
                model,
            },
            is_lean,
        ))
    }

    fn links_key(&self, entries: &[StoredStudy]) -> String {
        let keys = entries.iter().map(|entry| {
            format!(
                "{} {:?} {:?}\n",
                self.key(entry),
                entry.name,
                entry.implements
            )
        });
        Blob::of(String::from_iter(keys).as_bytes(), "")
            .checksum()
            .to_owned()
    }

    /// The links among just these studies, if those are the links that were kept.
    pub(crate) fn links(&self, entries: &[StoredStudy], needs: &Needs) -> Option<Columns> {
        let file = File::open(self.store.columns_path(parts::LINKS)).ok()?;
        read_columns(
            file,
            (&self.links_key(entries), tg::LINKS.as_str()),
            needs,
            &[],
            |_, _| None,
        )
    }

    /// The links stay until the store next changes.
    pub(crate) fn keep_links(&self, entries: &[StoredStudy], links: &Columns) -> Result<()> {
        let bytes = sections::join(&self.links_key(entries), &sections_of(links)?)?;
        self.store
            .write_derived(parts::LINKS, &bytes, || self.store.stamp() == self.stamp);
        Ok(())
    }
}
