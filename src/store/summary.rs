//! What a question about many studies needs to know of each, so that it need not open them.
//!
//! A summary is derived, and is written with no care for a crash. One that is missing, damaged or
//! of another release is worked out again from the graph.

use std::path::PathBuf;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Store, StoredStudy};
use crate::mappings::signs;
use crate::standards::outline::Outline;
use crate::{Lookup, Result, Study};

pub(super) const FOLDER: &str = "summaries";
/// Changes with whatever a summary holds.
const EDITION: &str = concat!(env!("CARGO_PKG_VERSION"), " 1");

#[derive(Serialize, Deserialize)]
pub(crate) struct Summary<'a> {
    edition: &'a str,
    /// The checksum of the graph that it is of.
    graph: &'a str,
    /// The concepts, classes, attributes and variables in use.
    #[serde(borrow)]
    signs: Vec<&'a str>,
}

pub(super) fn of(study: &Study, entry: &StoredStudy) -> Result<Vec<u8>> {
    let outline = Outline::of(&study.graph);
    let signs = signs(&study.model.0, &study.graph, outline.as_ref());
    let summary = Summary {
        edition: EDITION,
        graph: entry.graph_file.checksum(),
        signs: signs.iter().map(AsRef::as_ref).collect(),
    };
    let mut bytes = postcard::to_stdvec(&summary).map_err(std::io::Error::other)?;
    bytes.extend(checksum(&bytes));
    Ok(bytes)
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

fn parse<'a>(bytes: &'a [u8], entry: &StoredStudy) -> Option<Summary<'a>> {
    let (content, sum) = bytes.split_last_chunk()?;
    let summary: Summary<'_> =
        (checksum(content) == *sum).then(|| postcard::from_bytes(content).ok())??;
    (summary.edition == EDITION && summary.graph == entry.graph_file.checksum()).then_some(summary)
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
        work: impl FnOnce(&Summary<'_>) -> T,
    ) -> Result<T> {
        let kept = std::fs::read(self.summary_path(entry)).unwrap_or_default();
        if let Some(summary) = parse(&kept, entry) {
            return Ok(work(&summary));
        }
        let made = of(&self.read_graph_only(entry)?, entry)?;
        let summary =
            parse(&made, entry).ok_or_else(|| crate::Error::store("a summary cannot be made"))?;
        Ok(work(&summary))
    }

    /// Fills in the [studies](crate::TermMatch::studies) that use each term that a search found.
    pub fn add_uses(&self, lookup: &mut Lookup) -> Result<()> {
        let wanted = lookup.signs();
        let used = self.consistently(|| {
            let studies = self.manifest()?.whole()?.studies;
            let own = |summary: &Summary<'_>| {
                Vec::from_iter(summary.signs.iter().filter_map(|sign| wanted.get(*sign)))
            };
            let each = studies
                .into_par_iter()
                .map(|entry| Ok((entry.name.clone(), self.with_summary(&entry, own)?)));
            each.collect::<Result<Vec<_>>>()
        })?;
        lookup.set_uses(&used);
        Ok(())
    }
}

/// Removes the summaries of graphs that are gone.
pub(super) fn sweep(store: &std::path::Path, studies: &[StoredStudy]) {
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
