//! Writing a set of studies as RDF or as a property graph, or one study as JSON.

use std::io::Write;
use std::path::PathBuf;

use super::{Home, Studies};
use crate::base::error::{Error, Result};
use crate::enrich::mapped::MappingMode;
use crate::export::Exporter;
use crate::export::json::json_of;
use crate::export::property_graph::PropertyGraph;
use crate::link::{NamedGraphs, Profile};
use crate::validate::Counts;

impl Studies {
    /// Writes the studies as one RDF document, with this set's pairs, and its mappings.
    ///
    /// It gives the name and the counts of each file that has faults of structure. A stored study
    /// had its faults reported when it was loaded.
    ///
    /// # Errors
    /// If a study cannot be read, a study of a pair is missing, or writing fails.
    pub fn export(&self, exporter: &Exporter, out: impl Write) -> Result<Vec<(String, Counts)>> {
        let graphs = self
            .named_graphs()?
            .with_form(exporter.mode, exporter.profile);
        let parts = self.each_shared(
            |_| None,
            |study| {
                let counts = || {
                    matches!(self.home, Home::Files(..))
                        .then(|| crate::validate::structure_counts(&study))
                };
                let (part, counts) = rayon::join(|| exporter.prepare(&graphs, &study), counts);
                let counts = counts.filter(|counts| counts.violations + counts.warnings > 0);
                Ok((part?, counts.map(|counts| (study.file.clone(), counts))))
            },
        );
        let mut faulty = Vec::new();
        let parts = parts.map(|prepared| {
            let (part, faults) = prepared?;
            faulty.extend(faults);
            Ok(part)
        });
        exporter.write(&graphs, parts, out)?;
        Ok(faulty)
    }

    fn named_graphs(&self) -> Result<NamedGraphs> {
        let graphs = NamedGraphs::new(self.mappings()?);
        graphs.pair(&self.pairs);
        Ok(graphs)
    }

    /// The studies and their links as the CSV files that Neo4j's importer takes, with a file of the
    /// importer's arguments. It gives each file's name and bytes.
    ///
    /// # Errors
    /// If a study cannot be read, or a study of a pair is missing.
    pub fn to_property_graph(&self) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let graphs = self
            .named_graphs()?
            .with_form(MappingMode::Links, Profile::Lean);
        let mut graph = PropertyGraph::default();
        for study in self.each(Ok) {
            graph.add(&study?, &graphs)?;
        }
        let files = graph.finish(&graphs)?.into_iter();
        Ok(files.map(|(name, bytes)| (name.into(), bytes)).collect())
    }

    /// The set's only study as USDM or ODM2 JSON.
    ///
    /// # Errors
    /// If the set has more or less than one study, or the study did not come from JSON or YAML whole.
    pub fn to_json(&self) -> Result<String> {
        let texts = self.each(|study| json_of(&study)).take(2);
        match <[String; 1]>::try_from(texts.collect::<Result<Vec<_>>>()?) {
            Ok([json]) => Ok(json),
            Err(_) => Err(Error::usage("a JSON file holds one study")
                .with_hint("name one file, or one stored study")),
        }
    }
}
