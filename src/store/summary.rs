//! What a question about many studies needs to know of each study, so that the studies need not be
//! opened.
//!
//! A summary is derived, and is written with no care for a crash. A summary that is missing,
//! damaged or of another version is worked out again from the graph.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Store, StoredStudy, parts};
use crate::base::error::{Error, Result};
use crate::enrich::outline::Outline;
use crate::enrich::used_terms::used_terms;
use crate::export::projections::Overview;
use crate::mappings::Lookup;
use crate::rdf::graph::{Graph, Statement};
use crate::rdf::iri::split_name;
use crate::study::Study;

/// Changes with whatever a summary holds.
const EDITION: &str = concat!(env!("CARGO_PKG_VERSION"), " 2");
const SEARCHED: [&str; 6] = ["name", "label", "code", "decode", "codedValue", "OID"];

#[derive(Serialize, Deserialize)]
pub(crate) struct Summary<'a> {
    edition: &'a str,
    /// The checksum of the graph that it is of.
    graph: &'a str,
    pub(crate) overview: Overview,
    /// The concepts, classes, attributes and variables in use, each after a line break.
    used_terms: &'a str,
    /// Its names, labels and codes in lower case, each between line breaks.
    pub(crate) words: &'a str,
}

/// The statements whose values a search looks through.
pub(crate) fn searched(graph: &Graph) -> impl Iterator<Item = &Statement> {
    let mut is_searched = vec![None; graph.terms().len()];
    graph.statements().iter().filter(move |statement| {
        let name = || split_name(graph.text(statement.predicate)).1;
        *is_searched[statement.predicate.index()].get_or_insert_with(|| SEARCHED.contains(&name()))
            && graph.term(statement.object).is_literal()
    })
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    super::sections::checksum(bytes).to_le_bytes()
}

impl<'a> Summary<'a> {
    /// `graph` is the checksum of the study's stored graph.
    pub(crate) fn bytes(study: &Study, outline: Option<&Outline>, graph: &str) -> Result<Vec<u8>> {
        let words: BTreeSet<_> = searched(&study.graph)
            .map(|statement| statement.object)
            .collect();
        let words = words
            .into_iter()
            .flat_map(|id| [study.graph.text(id), "\n"]);
        let summary = Summary {
            edition: EDITION,
            graph,
            overview: Overview::of(study, outline),
            used_terms: &Vec::from_iter(used_terms(&study.model.0, &study.graph, outline))
                .join("\n"),
            words: &String::from_iter(["\n"].into_iter().chain(words)).to_lowercase(),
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
            .filter(|summary| summary.edition == EDITION && summary.graph == graph)
            .ok_or_else(unreadable)
    }

    /// Those of the wanted terms that the study uses.
    pub(crate) fn terms_among<'w>(&self, wanted: &'w BTreeSet<String>) -> Vec<&'w String> {
        self.used_terms
            .split('\n')
            .filter_map(|usage_term| wanted.get(usage_term))
            .collect()
    }
}

fn unreadable() -> Error {
    Error::store("a study's summary cannot be read")
}

impl Store {
    fn summary_path(&self, entry: &StoredStudy) -> PathBuf {
        self.folder
            .join(parts::SUMMARIES)
            .join(entry.graph_file.checksum())
    }

    /// A full disk loses only time by it.
    pub(super) fn write_summary(&self, entry: &StoredStudy, bytes: &[u8]) {
        let path = self.summary_path(entry);
        if std::fs::read(&path).ok().as_deref() != Some(bytes) {
            let _ = std::fs::create_dir_all(self.folder.join(parts::SUMMARIES));
            super::files::crash_point();
            let _ = std::fs::write(path, bytes);
        }
    }

    pub(super) fn has_summary(&self, entry: &StoredStudy) -> bool {
        std::fs::read(self.summary_path(entry))
            .is_ok_and(|kept| Summary::parse(&kept, entry.graph_file.checksum()).is_ok())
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
            &Summary::bytes(&study, study.outline().as_ref(), graph)?,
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
    ///
    /// # Errors
    /// If a stored study is damaged.
    pub fn add_uses(&self, lookup: &mut Lookup) -> Result<()> {
        let wanted = lookup.usage_terms();
        let used = self.with_summaries(|entry, summary| {
            Ok((entry.name.clone(), summary.terms_among(&wanted)))
        })?;
        lookup.set_uses(&used);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;
    use crate::base::properties::config;

    static WHOLE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let study = crate::study::converter::Converter::new()
            .convert_file("examples/datasets.yaml")
            .unwrap();
        Summary::bytes(&study, study.outline().as_ref(), "graph").unwrap()
    });

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_a_damaged_summary_is_refused(
            edits in prop::collection::vec(any::<(Index, u8)>(), 0..4),
            cut in prop::option::weighted(0.2, any::<Index>()),
        ) {
            let mut bytes = WHOLE.clone();
            edits.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
            bytes.truncate(cut.map_or(usize::MAX, |place| place.index(bytes.len())));
            prop_assert_eq!(Summary::parse(&bytes, "graph").is_ok(), bytes == *WHOLE);
        }
    }
}
