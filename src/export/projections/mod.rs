//! A study in another standard. A projection loses things by nature, so each comes with an account of
//! what was carried and what was left. No value is made up without a note.

mod account;
mod census;
mod cube;
mod define;
mod fhir;
mod overview;
mod protocol;
mod sdtm;
mod workbook;

use account::Account;
use census::{Census, Written};
pub(crate) use overview::Overview;
use oxrdf::Triple;
use protocol::Design;

use crate::base::{Cancellation, Error, Result};
use crate::enrich::annotations::annotations;
use crate::model::node::Reads;
use crate::model::{Node, XmlStandard};
use crate::rdf::{Format, NestedGraph, Overlay, term_text};
use crate::study::{Converter, Private, Study};
use crate::syntax::Element;
use crate::validate::Validator;

/// A standard that a study can be projected into.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// FHIR R5: a protocol, or a definition's forms and code lists, as a Bundle.
    Fhir,
    /// SDTM: a protocol's trial design datasets.
    Sdtm,
    /// RDF Data Cube: a definition's data structures, and its code lists in SKOS.
    Cube,
    /// Define-XML 2.1: a definition's datasets.
    Define,
    /// A specification workbook in Pinnacle 21's newer layout: a definition's datasets.
    Workbook,
}

impl Target {
    /// The format for a caller who chooses none.
    pub(crate) fn default_format(self) -> ProjectionFormat {
        match self {
            Self::Fhir | Self::Cube => ProjectionFormat::Rdf(Format::Turtle),
            Self::Sdtm => ProjectionFormat::Csv,
            Self::Define => ProjectionFormat::Xml,
            Self::Workbook => ProjectionFormat::Xlsx,
        }
    }
}

/// A way to write a projection, or a study in its own standard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProjectionFormat {
    /// FHIR's JSON, or Dataset-JSON 1.1 for SDTM.
    Json,
    /// For SDTM. A text that a spreadsheet would run as a formula is refused.
    Csv,
    /// For FHIR and Data Cube.
    Rdf(Format),
    /// For Define-XML.
    Xml,
    /// For a workbook.
    Xlsx,
}

/// A study in another standard. The same study always gives the same bytes.
pub(crate) struct Projection {
    content: Content,
    pub(crate) account: Vec<String>,
}

enum Content {
    /// The entries of a Bundle.
    Fhir(Vec<serde_json::Value>),
    Sdtm(Vec<sdtm::DesignDataset>),
    Cube(NestedGraph),
    Define(Vec<u8>),
    Workbook(Vec<u8>),
}

/// The study in another standard. `version` is the `versionIdentifier` of the only version of a protocol to project.
pub(crate) fn project(
    study: &Study,
    target: Target,
    version: Option<&str>,
    stop: &Cancellation,
) -> Result<Projection> {
    if version.is_some() && !matches!(target, Target::Fhir | Target::Sdtm) {
        return Err(Error::usage(
            "a version is chosen only of a protocol, for FHIR or SDTM",
        ));
    }
    if target == Target::Workbook && matches!(study.private, Private::LeftOut(_)) {
        return project(&study.whole(), target, version, stop);
    }
    let in_file = |error: Error| error.in_file(study.file());
    let nothing = |reason| in_file(Error::usage(format!("has nothing to project: {reason}")));
    let annotated = || annotations(&study.model.0, &study.graph, None).map(Overlay::into_graph);
    let (graph, report) = rayon::join(annotated, || {
        Validator::new().with_stop(stop).validate(study)
    });
    stop.check()?;
    let (graph, reads) = (graph.map_err(in_file)?, Reads::default());
    let document = Node::document(&study.model.0, &graph);
    let document = document.ok_or_else(|| nothing("it is RDF that trialgraph did not write"))?;
    let document = Node {
        reads: Some(&reads),
        ..document
    };
    let (mut account, mut written) = (Account::default(), Written::default());
    let designs = Design::each(document, version, &mut account).map_err(in_file)?;
    let content = match target {
        Target::Define | Target::Workbook => {
            if target == Target::Workbook {
                workbook::mark_extra_columns_read(document);
            }
            let root = define::root(document, XmlStandard::written_schema()?, &mut account);
            let file = definition_file(
                study,
                target,
                root.map_err(nothing)?,
                &mut written,
                &mut account,
                stop,
            );
            Ok(file.map_err(in_file)?)
        }
        Target::Fhir => {
            let forms = fhir::forms::forms(document).map_err(in_file)?;
            fhir::entries(document, designs, forms, &mut account).map(Content::Fhir)
        }
        Target::Sdtm => sdtm::datasets(designs, &mut account).map(Content::Sdtm),
        Target::Cube => cube::graph(document, &mut account).map(Content::Cube),
    };
    let content = content.map_err(nothing)?;
    content.add_to(&mut written);
    let census = Census {
        document,
        account: &account,
        written: &written,
    };
    let mut lines = census.lines(study.name());
    lines.extend(census.findings_note(report?.findings()));
    lines.extend(account.notes());
    Ok(Projection {
        content,
        account: lines,
    })
}

fn definition_file(
    study: &Study,
    target: Target,
    root: Element,
    written: &mut Written,
    account: &mut Account,
    stop: &Cancellation,
) -> Result<Content> {
    if target == Target::Define {
        let xml = define::text(root, XmlStandard::written_schema()?, written, account)?;
        return Ok(Content::Define(xml.into_bytes()));
    }
    let bytes = workbook::bytes(&root, written, account)?;
    let read = |bytes: &[u8]| {
        Converter::new()
            .with_model(study.model.clone())
            .with_private()
            .convert_reader("the new workbook", bytes)
    };
    if let Content::Define(xml) = project(&read(&bytes)?, Target::Define, None, stop)?.content {
        workbook::note_differences(study, &read(&xml)?, account)?;
    }
    Ok(Content::Workbook(bytes))
}

impl Content {
    /// Why the content cannot be written in this format.
    fn refusal(&self, format: ProjectionFormat) -> Error {
        let for_fhir = "choose json, or a format of RDF such as turtle or rdfxml";
        let (cause, hint) = match self {
            Self::Define(_) => ("Define-XML is XML", "choose xml"),
            Self::Workbook(_) => ("a workbook is an Excel file", "choose xlsx"),
            Self::Fhir(_) if format == ProjectionFormat::Csv => ("FHIR has no CSV", for_fhir),
            Self::Fhir(_) => ("FHIR is not written in this format", for_fhir),
            Self::Sdtm(_) => ("SDTM's datasets are not RDF", "choose csv or json"),
            Self::Cube(_) => (
                "a Data Cube is RDF",
                "choose turtle, jsonld, rdfxml or another format of RDF",
            ),
        };
        Error::usage(cause).with_hint(hint)
    }

    fn add_to(&self, written: &mut Written) {
        match self {
            // A file's texts are added as the file is made.
            Self::Define(_) | Self::Workbook(_) => {}
            Self::Fhir(entries) => entries.iter().for_each(|entry| written.add_json(entry)),
            Self::Sdtm(datasets) => {
                for text in datasets.iter().flat_map(|dataset| dataset.values()) {
                    written.add(&text);
                }
            }
            Self::Cube(graph) => {
                for triple in &graph.triples {
                    written.add(term_text(&triple.object));
                }
            }
        }
    }
}

impl Projection {
    /// Adds another study to the same Bundle or graph.
    pub(crate) fn append(&mut self, other: Self) -> Result<()> {
        match (&mut self.content, other.content) {
            (Content::Fhir(entries), Content::Fhir(more)) => entries.extend(more),
            (Content::Cube(graph), Content::Cube(more)) => graph.triples.extend(more.triples),
            _ => {
                let error = Error::usage("a Define-XML or a workbook holds one study");
                return Err(error.with_hint("name one file, or one stored study"));
            }
        }
        Ok(())
    }

    /// Each file's name and bytes. FHIR and Data Cube have one file, and SDTM one for each dataset.
    pub(crate) fn files(&self, format: ProjectionFormat) -> Result<Vec<(String, Vec<u8>)>> {
        use ProjectionFormat::{Csv, Json, Rdf, Xlsx, Xml};
        let contents = match (&self.content, format) {
            (Content::Fhir(entries), Json) => {
                vec![format!("{:#}\n", fhir::bundle(entries)).into_bytes()]
            }
            (Content::Fhir(entries), Rdf(format)) => {
                vec![rdf_file(&fhir::rdf::graph(&fhir::bundle(entries)), format)?]
            }
            (Content::Cube(graph), Rdf(format)) => vec![rdf_file(graph, format)?],
            (Content::Sdtm(datasets), Csv) => datasets
                .iter()
                .map(sdtm::DesignDataset::csv)
                .collect::<Result<_>>()?,
            (Content::Sdtm(datasets), Json) => {
                datasets.iter().map(sdtm::DesignDataset::json).collect()
            }
            (Content::Define(bytes), Xml) | (Content::Workbook(bytes), Xlsx) => vec![bytes.clone()],
            _ => return Err(self.content.refusal(format)),
        };
        Ok(self.file_names(format).into_iter().zip(contents).collect())
    }

    /// The names that [`Projection::files`] gives, without the work of writing the files.
    pub(crate) fn file_names(&self, format: ProjectionFormat) -> Vec<String> {
        let extension = match format {
            ProjectionFormat::Json => "json",
            ProjectionFormat::Csv => "csv",
            ProjectionFormat::Xml => "xml",
            ProjectionFormat::Xlsx => "xlsx",
            ProjectionFormat::Rdf(format) => format.syntax().file_extension(),
        };
        let stems = match &self.content {
            Content::Fhir(_) => vec!["bundle"],
            Content::Cube(_) => vec!["cube"],
            Content::Define(_) | Content::Workbook(_) => vec!["define"],
            Content::Sdtm(datasets) => datasets.iter().map(|dataset| &*dataset.path).collect(),
        };
        stems
            .iter()
            .map(|stem| format!("{stem}.{extension}"))
            .collect()
    }
}

fn rdf_file(graph: &NestedGraph, format: Format) -> Result<Vec<u8>> {
    if matches!(format, Format::Turtle | Format::TriG) {
        return Ok(graph.turtle(&[]).into_bytes());
    }
    let triples = graph.triples.iter().map(Triple::as_ref);
    crate::rdf::write::document(
        format,
        triples.clone(),
        triples.map(|triple| triple.predicate.into()),
    )
}
