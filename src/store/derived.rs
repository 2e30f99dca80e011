//! What a store derives to save time: one file for each study, and two for the links among all the studies.
//!
//! There is one rule. A file starts with a key, which names all that the file was made from, by content. A file
//! that is missing, damaged or has another key is made again by whoever needs it, a reader too, and a failure
//! to write the file loses only time.

use std::fs::{self, File};
use std::io::{Cursor, Write};

use serde::de::DeserializeOwned;

use super::files::{Blob, crash_point};
use super::sections::{Reader, Writer};
use super::summary::Digest;
use super::{Stamp, Store, StoredStudy, parts};
use crate::base::files::replace;
use crate::base::{Error, Result};
use crate::enrich::{InUse, Outline};
use crate::export::projections::Overview;
use crate::link::{LinkPart, Member, NamedGraphs, Share};
use crate::mappings::Mappings;
use crate::query::Needs;
use crate::query::columns::{Columns, StudyColumns};
use crate::query::numbering::Nodes;
use crate::rdf::{named_ref, tg};
use crate::study::Study;

/// Differs with any change to the code or the tables, since almost any of them can change a derived triple.
const BUILD: &str = env!("TRIALGRAPH_BUILD");

// The other sections are the columns, each named after the IRI of its property.
const OVERVIEW: &str = "overview";
const NAMES: &str = "names";
const OUTLINE: &str = "outline";
const VARIABLES: &str = "variables";
const CONCEPTS: &str = "concepts";
const STAND_INS: &str = "stand-ins";
const NODES: &str = "nodes";

/// The derived files of a store, for the mapping sets and models that the store had at one moment.
#[derive(Debug)]
pub(crate) struct Derived {
    pub(crate) store: Store,
    pub(crate) mappings: Mappings,
    /// Differs when the mappings do.
    pub(crate) vocabulary_key: String,
    /// What is wrong with each set or model that `mappings` lacks.
    pub(crate) damage: Vec<Error>,
}

impl Derived {
    pub(crate) fn of(store: &Store) -> Result<Self> {
        loop {
            let (stamp, manifest) = (store.stamp(), store.manifest()?);
            let (mappings, damage) = store.mappings_of(&manifest)?;
            // What looks like damage may be a change.
            if damage.is_empty() || stamp == store.stamp() {
                let mut vocabulary_key = manifest.vocabulary_key();
                vocabulary_key.extend(damage.iter().map(Error::to_string));
                return Ok(Self {
                    store: store.clone(),
                    mappings,
                    vocabulary_key,
                    damage,
                });
            }
        }
    }

    /// Fails if a stored mapping set or model is damaged.
    pub(crate) fn whole_mappings(&self) -> Result<Mappings> {
        match self.damage.first() {
            Some(error) => Err(error.clone()),
            None => Ok(self.mappings.clone()),
        }
    }

    pub(super) fn key(&self, entry: &StoredStudy) -> String {
        let StoredStudy {
            graph,
            model,
            revision,
            ..
        } = entry;
        let files = Vec::from_iter(entry.blobs());
        format!(
            "{BUILD} {graph} {model} {revision} {files:?} {}",
            self.vocabulary_key
        )
    }

    /// The key of the graphs that these studies share.
    pub(super) fn shared_key(&self, entries: &[StoredStudy]) -> String {
        let mut keys = format!("{BUILD} {}\n", self.vocabulary_key);
        for entry in entries {
            keys += &format!(
                "{} {:?} {:?}\n",
                self.key(entry),
                entry.name,
                entry.stated()
            );
        }
        Blob::of(keys.as_bytes(), "").checksum().to_owned()
    }

    /// The content of a study's file, which never has a private value.
    pub(super) fn bytes(
        &self,
        public: &Study,
        outline: Option<Outline>,
        entry: &StoredStudy,
    ) -> Result<Vec<u8>> {
        let mut needs = Needs::default();
        needs.is_for_file = true;
        let study = StudyColumns::of(public, &NamedGraphs::new(self.mappings.clone()), &needs)?;
        let mut file = Writer::default();
        file.put(OVERVIEW, &Overview::of(public, outline.as_ref()))?;
        for digest in Digest::ALL {
            file.put(digest.name(), &digest.of(public, outline.as_ref()))?;
        }
        file.put(NAMES, &outline.as_ref().map(Outline::names_only))?;
        file.put(OUTLINE, &outline)?;
        file.put(VARIABLES, &study.share.in_use.variables)?;
        file.put(CONCEPTS, &study.share.in_use.concepts)?;
        file.put(
            STAND_INS,
            &study.stand_ins.map(|entries| entries.by_property),
        )?;
        put_columns(&mut file, &study.columns)?;
        file.finish(&self.key(entry))
    }

    /// What `take` finds in a study's file. `None` leaves it to the caller to read the study's graph, and so to
    /// report any damage.
    fn read<T>(&self, entry: &StoredStudy, take: impl Fn(Reader) -> Option<T>) -> Option<T> {
        let (name, key) = (entry.graph_file.checksum(), self.key(entry));
        self.open(name, &key).and_then(&take).or_else(|| {
            let study = self.store.read_graph_only(entry).ok()?;
            let public = study.public();
            let bytes = self.bytes(&public, public.outline(), entry).ok()?;
            self.store.write_derived(name, &bytes, || {
                entry.graph_file.path(&self.store.folder).exists()
            });
            take(Reader::new(Cursor::new(bytes), &key)?)
        })
    }

    fn open(&self, name: &str, key: &str) -> Option<Reader> {
        Reader::new(
            File::open(self.store.folder.join(parts::DERIVED).join(name)).ok()?,
            key,
        )
    }

    pub(crate) fn columns(&self, entry: &StoredStudy, needs: &Needs) -> Option<StudyColumns> {
        self.read(entry, |mut file| {
            let mut share = Share {
                model: self.store.model_of(entry).ok()?,
                member: None,
                in_use: InUse::default(),
            };
            if needs.outline {
                share.member = self.member_of(entry, file.take(OUTLINE)?);
            }
            if InUse::wants_variables(|property| needs.has(property)) {
                share.in_use.variables = file.take(VARIABLES)?;
            }
            if InUse::wants_concepts(|property| needs.has(property)) {
                share.in_use.concepts = file.take(CONCEPTS)?;
            }
            let mut stand_ins = None;
            if needs.has(tg::ENTRY)
                && let Some(columns) = file.take(STAND_INS)?
            {
                stand_ins = Some(Columns::checked(Nodes::default(), columns)?);
            }
            let columns = take_columns(&mut file, &entry.graph, needs)?;
            Some(StudyColumns {
                graph: entry.graph.clone(),
                columns,
                stand_ins,
                share,
            })
        })
    }

    fn section<T: DeserializeOwned>(
        &self,
        entry: &StoredStudy,
        name: &str,
        make: impl Fn(&Study, Option<&Outline>) -> T,
    ) -> Result<T> {
        if let Some(section) = self.read(entry, |mut file| file.take(name)) {
            return Ok(section);
        }
        let study = self.store.read_graph_only(entry)?;
        Ok(make(&study, study.outline().as_ref()))
    }

    pub(crate) fn overview(&self, entry: &StoredStudy) -> Result<Overview> {
        self.section(entry, OVERVIEW, Overview::of)
    }

    pub(crate) fn digest(&self, entry: &StoredStudy, digest: Digest) -> Result<String> {
        self.section(entry, digest.name(), |study, outline| {
            digest.of(study, outline)
        })
    }

    pub(crate) fn member(&self, entry: &StoredStudy) -> Result<Option<Member>> {
        let outline = self.section(entry, OUTLINE, |_, outline| outline.cloned())?;
        Ok(self.member_of(entry, outline))
    }

    /// As [`Self::member`], with only what pairs and orders the study.
    pub(crate) fn named_member(&self, entry: &StoredStudy) -> Result<Option<Member>> {
        let outline = self.section(entry, NAMES, |_, outline| outline.map(Outline::names_only))?;
        Ok(self.member_of(entry, outline))
    }

    fn member_of(&self, entry: &StoredStudy, outline: Option<Outline>) -> Option<Member> {
        Some(Member::new(
            &entry.name,
            outline?,
            entry.stated(),
            self.store.reread(entry),
        ))
    }

    /// A part of the links among just these studies, if that part was kept.
    pub(crate) fn links(
        &self,
        part: LinkPart,
        entries: &[StoredStudy],
        needs: &Needs,
    ) -> Option<Columns> {
        take_columns(
            &mut self.open(file_of(part), &self.shared_key(entries))?,
            tg::LINKS.as_str(),
            needs,
        )
    }

    /// The links stay until the store next changes. `stamp` is that of the store with these studies.
    pub(crate) fn keep_links(
        &self,
        part: LinkPart,
        entries: &[StoredStudy],
        stamp: Option<Stamp>,
        links: &Columns,
    ) -> Result<()> {
        let mut file = Writer::default();
        put_columns(&mut file, links)?;
        let bytes = file.finish(&self.shared_key(entries))?;
        self.store
            .write_derived(file_of(part), &bytes, || self.store.stamp() == stamp);
        Ok(())
    }
}

impl Store {
    /// A reader holds no lock, so the file's study may have been removed meanwhile. The derived file is
    /// then removed too.
    pub(super) fn write_derived(
        &self,
        name: &str,
        bytes: &[u8],
        is_still_wanted: impl Fn() -> bool,
    ) {
        let folder = self.folder.join(parts::DERIVED);
        let _ = fs::create_dir(&folder);
        let write = |file: &mut File| file.write_all(bytes).inspect(|()| crash_point());
        if replace(&folder.join(name), write).is_ok() && !is_still_wanted() {
            let _ = fs::remove_file(folder.join(name));
        }
    }
}

fn file_of(part: LinkPart) -> &'static str {
    match part {
        LinkPart::Outlines => parts::LINKS,
        LinkPart::Revisions => parts::REVISIONS,
    }
}

fn put_columns(file: &mut Writer, columns: &Columns) -> Result<()> {
    file.put_bytes(NODES, columns.nodes.as_bytes());
    for (property, column) in &columns.by_property {
        file.put(property, column)?;
    }
    Ok(())
}

fn take_columns(file: &mut Reader, graph: &str, needs: &Needs) -> Option<Columns> {
    let nodes = Nodes::from_bytes(graph, file.take_bytes(NODES)?)?;
    let mut by_property = Vec::new();
    let is_wanted = |name: &str| name.contains(':') && needs.has(named_ref(name));
    for (property, column) in file.take_each(usize::MAX, is_wanted)? {
        by_property.push((property.to_owned(), postcard::from_bytes(&column).ok()?));
    }
    let mut columns = Columns::checked(nodes, by_property)?;
    columns.narrow(needs);
    Some(columns)
}
