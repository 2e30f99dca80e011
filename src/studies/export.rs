//! Writing a set of studies as RDF or as a property graph, or one study as its JSON or XML.

use std::io::Write;
use std::path::PathBuf;

use oxrdf::vocab::rdfs;

use super::{Home, Studies};
use crate::base::{Diagnostic, Error, Result, counted};
use crate::convert::xml_layout::{Additions, fill};
use crate::diff::{Change, ChangeKind};
use crate::enrich::{MappingMode, is_lean};
use crate::export::Exporter;
use crate::export::json::json_of;
use crate::export::property_graph::PropertyGraph;
use crate::link::{NamedGraphs, Profile};
use crate::mappings::Mappings;
use crate::study::{Converter, Study};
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
        if exporter.mode != MappingMode::None {
            Mappings::prepare_crosswalk();
        }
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
        self.say_each(&exporter.write(&graphs, parts, out)?);
        Ok(faulty)
    }

    fn named_graphs(&self) -> Result<NamedGraphs> {
        let graphs = NamedGraphs::new(self.mappings()?);
        self.prepare_links(&graphs);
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

// A study as the XML file that it came from, rebuilt from its triples.

/// How many of the edits that the XML lacks are named.
const NAMED: usize = 10;

impl Studies {
    /// The set's only study as Define-XML or ODM, with the version, the elements, the extensions and the order
    /// of the file that the study came from. The values are those of the triples, so an edit to the RDF shows.
    ///
    /// The graph has some values twice, such as the label of an item that several datasets share. If an edit
    /// changed only one of those triples, a warning says what the XML has.
    ///
    /// # Errors
    /// If the set has more or less than one study, the study did not come from XML, or an edit added something
    /// that has no place in the file.
    pub fn to_xml(&self) -> Result<Vec<u8>> {
        let rebuilt =
            self.each(|study| rebuilt(&study.whole()).map_err(|error| error.in_file(study.file())));
        match <[_; 1]>::try_from(rebuilt.take(2).collect::<Result<Vec<_>>>()?) {
            Ok([(xml, warnings)]) => {
                warnings.iter().for_each(|warning| self.events.say(warning));
                Ok(xml)
            }
            Err(_) => Err(Error::usage(
                "an XML file holds one study, so name one file, or one stored study",
            )
            .with_remedy(
                "not-from-xml",
                "write a definition as a projection into Define-XML",
            )),
        }
    }
}

fn rebuilt(study: &Study) -> Result<(Vec<u8>, Vec<Diagnostic>)> {
    if is_lean(&study.graph) {
        let error = Error::input(
            "is a lean export, which lacks the order of elements and so cannot go back to XML",
        );
        return Err(error.with_remedy(
            "lean-export",
            "export the study again, with the full profile",
        ));
    }

    let (mut xml, mut changes) = checked(study, Additions::Ignored)?;
    if changes.iter().any(is_loss) {
        (xml, changes) = checked(study, Additions::Written)?;
    }
    let is_lost = |change: &&Change| is_loss(change) && !is_display_label(study, change);
    let lost = Vec::from_iter(changes.iter().filter(is_lost));
    if let Some(first) = lost.first() {
        let message = format!(
            "its XML file has no place for {} that the graph has gained; the first would be lost so: {first}",
            counted(lost.len(), "thing")
        );
        return Err(Error::input(message).with_remedy(
            "not-in-layout",
            "write a new file, as a projection into Define-XML",
        ));
    }
    let mut lines = Vec::from_iter(changes.iter().take(NAMED).map(Change::to_string));
    if changes.len() > NAMED {
        lines.push(format!("{} more", changes.len() - NAMED));
    }
    let warning = |line| {
        Diagnostic::warning(
            "xml-differs",
            format!("the XML differs from the graph: {line}"),
        )
        .in_file(study.file())
    };
    Ok((xml, lines.into_iter().map(warning).collect()))
}

fn is_loss(change: &Change) -> bool {
    change.kind == ChangeKind::Removed
        || change.kind == ChangeKind::Changed && change.after.is_none()
}

/// Whether a change is about an `rdfs:label`, which is for display alone. An edit to a name leaves the old label behind.
fn is_display_label(study: &Study, change: &Change) -> bool {
    let graph = &study.graph;
    let label = graph.id(rdfs::LABEL);
    change.attribute.as_deref() == Some("label")
        && graph.statements().iter().any(|said| {
            Some(said.predicate) == label
                && change.before.as_deref() == Some(graph.text(said.object))
        })
}

/// The XML, and how the graph would change if the XML were read. So no edit is passed over in silence.
fn checked(study: &Study, additions: Additions) -> Result<(Vec<u8>, Vec<Change>)> {
    let xml = fill(&study.graph, study.graph_iri(), additions)?.ok_or_else(|| {
        let error = Error::usage("has no XML file to go back to: it did not come from XML, or an earlier version exported it");
        error.with_remedy("not-from-xml", "write a definition as a projection into Define-XML")
    })?;
    let read = Converter::new()
        .with_model(study.model.clone())
        .with_private()
        .convert_reader("", &xml[..]);
    let read = read.map_err(|error| {
        Error::input(format!(
            "its triples give XML that cannot be read: {}",
            error.diagnostic().message
        ))
    })?;
    Ok((xml, crate::diff::changes(study, &read)?))
}
