//! Writing a set of studies as RDF or as a property graph, or one study as JSON.

use std::io::Write;
use std::path::PathBuf;

use super::{Home, Studies};
use crate::base::error::{Error, Result};
use crate::export::Exporter;
use crate::export::property_graph::PropertyGraph;
use crate::validate::Counts;

impl Studies {
    /// Writes the studies as one RDF document, with this set's pairs, and with its mappings unless the
    /// exporter has sets or a model of its own.
    ///
    /// It gives the name and the counts of each file that has faults of structure. A stored study
    /// had its faults reported when it was loaded.
    ///
    /// # Errors
    /// If a study cannot be read, two studies have the same graph, or writing fails.
    pub fn export(&self, exporter: &Exporter, out: impl Write) -> Result<Vec<(String, Counts)>> {
        let mut exporter = self
            .pairs
            .iter()
            .cloned()
            .fold(exporter.clone(), Exporter::with_pair);
        if exporter.mappings.is_built_in() {
            exporter = exporter.with_mappings(self.mappings()?);
        }
        let parts = self.each(|study| {
            let counts = || matches!(self.home, Home::Files(..)).then(|| study.structure_counts());
            let (part, counts) = rayon::join(|| exporter.prepare(&study), counts);
            let counts = counts.filter(|counts| counts.violations + counts.warnings > 0);
            Ok((part?, counts.map(|counts| (study.file, counts))))
        });
        let mut faulty = Vec::new();
        let parts = parts.map(|prepared| {
            let (part, faults) = prepared?;
            faulty.extend(faults);
            Ok(part)
        });
        exporter.write_parts(parts, out)?;
        Ok(faulty)
    }

    /// The studies and their links as the CSV files that Neo4j's importer takes, with a file of the
    /// importer's arguments. It gives each file's name and bytes.
    ///
    /// # Errors
    /// If a study cannot be read, two studies have the same graph, or a study of a pair is missing.
    pub fn to_property_graph(&self) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let (mut graph, mappings) = (PropertyGraph::default(), self.mappings()?);
        self.each(Ok)
            .try_for_each(|study| graph.add(&study?, &mappings))?;
        let files = graph.finish(&self.pairs)?.into_iter();
        Ok(files.map(|(name, bytes)| (name.into(), bytes)).collect())
    }

    /// The set's only study as USDM or ODM2 JSON.
    ///
    /// # Errors
    /// If the set has more or less than one study, or as [`Study::to_json`](crate::Study::to_json).
    pub fn to_json(&self) -> Result<String> {
        let texts = self.each(|study| study.to_json()).take(2);
        match <[String; 1]>::try_from(texts.collect::<Result<Vec<_>>>()?) {
            Ok([json]) => Ok(json),
            Err(_) => Err(Error::usage("a JSON file holds one study")
                .with_hint("name one file, or one stored study")),
        }
    }
}
