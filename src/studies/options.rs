//! Options as users give them, by name or by path. The command, the server and the Python module all take them from here.
//!
//! A function that reads a user's files tells `note` of each warning about those files.

use std::path::{Path, PathBuf};

pub use crate::base::options::Choices;
use crate::base::{Diagnostic, Error, Result, Severity};
use crate::enrich::MappingMode;
use crate::export::projections::{ProjectionFormat, Target};
use crate::link::Profile;
use crate::mappings::{LookupFormat, Mappings, TermKind};
use crate::model::Model;
use crate::query::AnswerFormat;
use crate::rdf::Format;
use crate::study::Converter;
use crate::terminology::date_in;
use crate::validate::{Check, ReportFormat, Validator};

/// The formats of a graph.
pub fn rdf_formats() -> Choices<Format> {
    let rows = [
        (Format::Turtle, "turtle ttl"),
        (Format::NTriples, "ntriples nt n-triples"),
        (Format::NQuads, "nquads nq n-quads"),
        (Format::TriG, "trig"),
        (Format::JsonLd, "jsonld json-ld"),
        (Format::RdfXml, "rdfxml rdf xml owl"),
    ];
    Choices::new("format", &rows)
}

/// The formats of studies, in their own standard or projected. Here `xml` is not RDF/XML.
pub fn study_formats() -> Choices<ProjectionFormat> {
    use ProjectionFormat::{Csv, Json, Rdf, Xlsx, Xml};
    let rows = [(Json, "json"), (Csv, "csv"), (Xml, "xml"), (Xlsx, "xlsx")];
    Choices::new("format", &rows).and(rdf_formats().map(Rdf))
}

/// The kinds of term that a search may keep to.
pub fn term_kinds() -> Choices<TermKind> {
    let rows = [
        (TermKind::Variable, "variable field question"),
        (TermKind::Test, "test"),
        (TermKind::Concept, "concept activity"),
        (TermKind::Term, "term value"),
        (TermKind::Unit, "unit"),
        (TermKind::CodeList, "codelist list"),
        (TermKind::Class, "class"),
        (TermKind::Attribute, "attribute"),
    ];
    Choices::new("kind of term", &rows)
}

/// The formats of a report.
pub fn report_formats() -> Choices<ReportFormat> {
    use ReportFormat::*;
    let rows = [
        (Text, "text txt"),
        (Json, "json"),
        (Csv, "csv"),
        (Sarif, "sarif"),
        (Turtle, "turtle ttl"),
        (Html, "html htm"),
        (Xlsx, "xlsx"),
    ];
    Choices::new("format", &rows)
}

/// A way to write [`Records`](crate::Records).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordsFormat {
    /// One page that needs no network.
    Html,
    /// An Excel workbook.
    Xlsx,
}

/// The formats of [`Records`](crate::Records).
pub fn records_formats() -> Choices<RecordsFormat> {
    use RecordsFormat::{Html, Xlsx};
    Choices::new("format", &[(Html, "html htm"), (Xlsx, "xlsx")])
}

/// A result is written in a format of its own, or its records are written as a workbook.
#[derive(Clone, Copy)]
pub(crate) enum OrWorkbook<F> {
    Own(F),
    Workbook,
}

pub(crate) fn answer_formats() -> Choices<OrWorkbook<AnswerFormat>> {
    use AnswerFormat::*;
    use OrWorkbook::{Own, Workbook};
    let rows = [
        (Own(Table(None)), "table"),
        (Own(Csv), "csv"),
        (Own(Tsv), "tsv"),
        (Own(Json), "json srj"),
        (Own(Xml), "xml srx"),
        (Workbook, "xlsx"),
    ];
    Choices::new("format", &rows).and(rdf_formats().map(Rdf).map(Own))
}

pub(crate) fn media_type(format: AnswerFormat) -> &'static str {
    match format {
        AnswerFormat::Table(_) => "text/plain",
        AnswerFormat::Csv => "text/csv",
        AnswerFormat::Tsv => "text/tab-separated-values",
        AnswerFormat::Json => "application/sparql-results+json",
        AnswerFormat::Xml => "application/sparql-results+xml",
        AnswerFormat::Rdf(format) => format.syntax().media_type(),
    }
}

pub(crate) fn lookup_formats() -> Choices<OrWorkbook<LookupFormat>> {
    use LookupFormat::*;
    use OrWorkbook::{Own, Workbook};
    let rows = [
        (Own(Table(None)), "table"),
        (Own(Json), "json"),
        (Own(Sssom), "sssom"),
        (Own(Csv), "csv"),
        (Own(Tsv), "tsv"),
        (Workbook, "xlsx"),
    ];
    Choices::new("format", &rows)
}

/// The standards that a study can be projected into.
pub fn targets() -> Choices<Target> {
    use Target::*;
    let rows = [
        (Fhir, "fhir"),
        (Sdtm, "sdtm"),
        (Cube, "cube"),
        (Define, "define"),
        (Workbook, "workbook"),
    ];
    Choices::new("standard", &rows)
}

/// The checks that can be chosen.
pub fn checks() -> Choices<Check> {
    let rows = [
        (Check::Structure, "structure"),
        (Check::Terminology, "terminology"),
        (Check::Rules, "rules"),
        (Check::Guide, "guide"),
    ];
    Choices::new("check", &rows)
}

/// The severities of findings that can fail a validation.
pub(crate) fn severities() -> Choices<Severity> {
    use Severity::{Violation, Warning};
    Choices::new(
        "severity",
        &[(Violation, "violation error"), (Warning, "warning")],
    )
}

pub(crate) fn profiles() -> Choices<Profile> {
    Choices::new(
        "profile",
        &[(Profile::Full, "full"), (Profile::Lean, "lean")],
    )
}

pub(crate) fn mapping_modes() -> Choices<MappingMode> {
    use MappingMode::*;
    Choices::new(
        "mode",
        &[(None, "none"), (Links, "links"), (Types, "types")],
    )
}

/// A built-in model by its name, or a user's model by its file.
pub(crate) fn model(name: &Path, note: impl Fn(&Diagnostic)) -> Result<Model> {
    let text = name.to_string_lossy();
    let model = if text.contains(['.', '/']) || name.is_file() {
        Model::from_file(name)?
    } else {
        Model::built_in(&text)?
    };
    model.diagnostics().iter().for_each(note);
    Ok(model)
}

/// A converter with the settings that are given. `model` is a built-in model's name, or a LinkML file.
///
/// # Errors
/// If the model cannot be read.
pub fn converter(
    model: Option<&Path>,
    class: Option<&str>,
    name: Option<&str>,
    note: impl Fn(&Diagnostic),
) -> Result<Converter> {
    let mut converter = Converter::new();
    if let Some(model) = model {
        converter = converter.with_model(self::model(model, note)?);
    }
    if let Some(class) = class {
        converter = converter.with_class(class);
    }
    if let Some(name) = name {
        converter = converter.with_name(name);
    }
    Ok(converter)
}

/// The validator with a user's shapes and terminology, and without the rules to skip. `terminology` has NCI's files,
/// or the date of a built-in release.
///
/// # Errors
/// If a file cannot be read, or a rule or a release is unknown.
pub fn validator(
    mut validator: Validator,
    shapes: &[PathBuf],
    terminology: &[PathBuf],
    skip: &[String],
    note: impl Fn(&Diagnostic),
) -> Result<Validator> {
    for file in shapes {
        validator = validator.with_shapes(file)?;
    }
    validator.diagnostics().iter().for_each(note);
    for file in terminology {
        let text = file.to_string_lossy();
        let is_date = !file.is_file()
            && text
                .chars()
                .all(|c| c.is_ascii_digit() || "-./".contains(c))
            && text.starts_with(char::is_numeric);
        validator = match date_in(&text) {
            Some(date) if is_date && date == text => validator.with_terminology_release(date)?,
            _ if is_date => {
                return Err(Error::usage(format!(
                    "{text} is neither a file nor a date such as 2024-03-29"
                )));
            }
            _ => validator.with_terminology(file)?,
        };
    }

    for rule in skip {
        validator = validator.with_skipped(rule)?;
    }
    Ok(validator)
}

/// The validator with a company's standards.
///
/// # Errors
/// If a file cannot be read, or is no data definition.
pub fn with_guides(
    mut validator: Validator,
    guides: &[PathBuf],
    note: impl Fn(&Diagnostic),
) -> Result<Validator> {
    for file in guides {
        let standard = Converter::new().convert_file(file)?;
        standard.diagnostics().iter().for_each(&note);
        validator = validator.with_guide(standard)?;
    }
    Ok(validator)
}

/// The mappings with a user's SSSOM files.
///
/// # Errors
/// If a file cannot be read.
pub fn with_sets(
    mut mappings: Mappings,
    sets: &[PathBuf],
    note: impl Fn(&Diagnostic),
) -> Result<Mappings> {
    let earlier = mappings.diagnostics().len();
    for file in sets {
        mappings = mappings.with_set(file)?;
    }
    mappings
        .diagnostics()
        .into_iter()
        .skip(earlier)
        .for_each(note);
    Ok(mappings)
}
