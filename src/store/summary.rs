//! What a question about many studies needs to know of each, so that it need not open them.
//!
//! A summary is derived, and is written with no care for a crash. One that is missing, damaged or
//! of another release is worked out again from the graph.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Store, StoredStudy};
use crate::mappings::signs;
use crate::project::Overview;
use crate::query::extract::{self, Extract};
use crate::rdf::graph::{Graph, Statement};
use crate::rdf::iri::split_name;
use crate::standards::outline::Outline;
use crate::{Answer, Error, Lookup, Mappings, Query, Result, Study};

pub(super) const FOLDER: &str = "summaries";
/// Changes with whatever a summary holds.
const EDITION: &str = concat!(env!("CARGO_PKG_VERSION"), " 1");
const SEARCHED: [&str; 6] = ["name", "label", "code", "decode", "codedValue", "OID"];

#[derive(Serialize, Deserialize)]
pub(crate) struct Summary<'a> {
    edition: &'a str,
    /// The checksum of the graph that it is of.
    graph: &'a str,
    pub(crate) overview: Overview,
    /// The concepts, classes, attributes and variables in use, each after a line break.
    signs: &'a str,
    /// Its names, labels and codes in lower case, each between line breaks.
    pub(crate) words: &'a str,
    /// An [`Extract`], which is read only if it is needed.
    extract: &'a [u8],
}

/// The statements whose values a search looks through.
pub(crate) fn searched(graph: &Graph) -> impl Iterator<Item = &Statement> {
    let mut is_searched = vec![None; graph.terms().len()];
    graph.statements().iter().filter(move |one| {
        let name = || split_name(graph.text(one.predicate)).1;
        *is_searched[one.predicate.index()].get_or_insert_with(|| SEARCHED.contains(&name()))
            && graph.term(one.object).is_literal()
    })
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

impl<'a> Summary<'a> {
    /// `graph` is the checksum of the study's stored graph.
    pub(crate) fn bytes(study: &Study, outline: Option<&Outline>, graph: &str) -> Result<Vec<u8>> {
        let mapped = study.mapped(&Mappings::new())?;
        let words: BTreeSet<_> = searched(&study.graph).map(|one| one.object).collect();
        let words = words
            .into_iter()
            .flat_map(|id| [study.graph.text(id), "\n"]);
        let summary = Summary {
            edition: EDITION,
            graph,
            overview: Overview::of(study, outline),
            signs: &Vec::from_iter(signs(&study.model.0, &study.graph, outline)).join("\n"),
            words: &String::from_iter(["\n"].into_iter().chain(words)).to_lowercase(),
            extract: &postcard::to_stdvec(&Extract::of(study.graph_iri(), &mapped))
                .map_err(std::io::Error::other)?,
        };
        let mut bytes = postcard::to_stdvec(&summary).map_err(std::io::Error::other)?;
        bytes.extend(checksum(&bytes));
        Ok(bytes)
    }

    pub(crate) fn parse(bytes: &'a [u8], graph: &str) -> Result<Self> {
        let whole = bytes
            .split_last_chunk()
            .filter(|(content, sum)| checksum(content) == **sum);
        let summary = whole.and_then(|(content, _)| postcard::from_bytes::<Self>(content).ok());
        summary
            .filter(|own| own.edition == EDITION && own.graph == graph)
            .ok_or_else(unreadable)
    }

    /// Those of these signs that the study has.
    pub(crate) fn signs_among<'w>(&self, wanted: &'w BTreeSet<String>) -> Vec<&'w String> {
        self.signs
            .split('\n')
            .filter_map(|sign| wanted.get(sign))
            .collect()
    }
}

fn unreadable() -> Error {
    Error::store("a study's summary cannot be read")
}

impl Store {
    fn summary_path(&self, entry: &StoredStudy) -> PathBuf {
        self.folder.join(FOLDER).join(entry.graph_file.checksum())
    }

    /// A full disk loses only time by it.
    pub(super) fn write_summary(&self, entry: &StoredStudy, bytes: &[u8]) {
        let path = self.summary_path(entry);
        if std::fs::read(&path).ok().as_deref() != Some(bytes) {
            let _ = std::fs::create_dir_all(self.folder.join(FOLDER));
            super::files::crash_point();
            let _ = std::fs::write(path, bytes);
        }
    }

    pub(crate) fn with_summary<T>(
        &self,
        entry: &StoredStudy,
        work: impl FnOnce(Summary<'_>) -> T,
    ) -> Result<T> {
        let (kept, graph) = (
            std::fs::read(self.summary_path(entry)).unwrap_or_default(),
            entry.graph_file.checksum(),
        );
        if let Ok(summary) = Summary::parse(&kept, graph) {
            return Ok(work(summary));
        }
        let study = self.read_graph_only(entry)?;
        Summary::parse(
            &Summary::bytes(&study, Outline::of(&study.graph).as_ref(), graph)?,
            graph,
        )
        .map(work)
    }

    /// What `work` gives for each study of one state of the store.
    fn with_summaries<T: Send>(
        &self,
        work: impl Fn(&StoredStudy, Summary<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.consistently(|| {
            let studies = self.manifest()?.whole()?.studies;
            studies
                .par_iter()
                .map(|entry| self.with_summary(entry, |summary| work(entry, summary))?)
                .collect()
        })
    }

    /// Fills in the [studies](crate::TermMatch::studies) that use each term that a search found.
    pub fn add_uses(&self, lookup: &mut Lookup) -> Result<()> {
        let wanted = lookup.signs();
        let used = self.with_summaries(|entry, summary| {
            Ok((entry.name.clone(), summary.signs_among(&wanted)))
        })?;
        lookup.set_uses(&used);
        Ok(())
    }

    /// The answer, if the summaries are enough for it. They know nothing of a user's mapping sets.
    pub(super) fn query_summaries(&self, query: &Query) -> Result<Option<Answer>> {
        let Some(code) = query.sought_code.as_deref() else {
            return Ok(None);
        };
        if !self.manifest()?.mapping_sets.is_empty() {
            return Ok(None);
        }
        let parts = self.with_summaries(|entry, summary| {
            let own: Extract<'_> =
                postcard::from_bytes(summary.extract).map_err(|_| unreadable())?;
            Ok((entry.graph.clone(), own.for_code(code)))
        })?;
        extract::answer(query, &parts).map(Some)
    }
}

/// Removes the summaries of graphs that are gone.
pub(super) fn sweep(store: &Path, studies: &[StoredStudy]) {
    let in_use: rustc_hash::FxHashSet<_> = studies
        .iter()
        .map(|study| study.graph_file.checksum())
        .collect();
    for file in std::fs::read_dir(store.join(FOLDER))
        .into_iter()
        .flatten()
        .flatten()
    {
        if !in_use.contains(&*file.file_name().to_string_lossy()) {
            let _ = std::fs::remove_file(file.path());
        }
    }
}
