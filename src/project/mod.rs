//! A study in another standard. A projection loses things by nature, so each comes with an account of
//! what was carried and what was left. No value is ever made up.

mod account;
mod cube;
mod duration;
mod fhir;
mod overview;
mod protocol;
mod sdtm;

use oxigraph::model::{GraphNameRef, Triple};

use crate::rdf::nested::NestedGraph;
use crate::rdf::write::{Serializer, prefixable, prefixes_for};
use crate::standards::annotations::annotations;
use crate::standards::node::Node;
use crate::{Error, Format, Result, Study};
use account::Account;
pub(crate) use overview::Overview;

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
}

/// A way to write a [`Projection`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProjectionFormat {
    /// FHIR's JSON, or Dataset-JSON 1.1 for SDTM.
    Json,
    /// For SDTM. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    Csv,
    /// For FHIR and Data Cube.
    Rdf(Format),
}

/// A study in another standard. The same study always gives the same bytes.
///
/// ```
/// use trialgraph::{Converter, ProjectionFormat, Target};
///
/// let study = Converter::new().convert_file("examples/protocol.json")?;
/// let projection = study.project(Target::Sdtm)?;
/// let files = projection.files(ProjectionFormat::Csv)?;
/// assert_eq!(files[0].0, "ta.csv");
/// assert!(projection.account()[0].contains("2 StudyArm"));
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Debug)]
pub struct Projection {
    content: Content,
    account: Vec<String>,
}

#[derive(Debug)]
enum Content {
    /// The entries of a Bundle.
    Fhir(Vec<serde_json::Value>),
    Sdtm(Vec<sdtm::Dataset>),
    Cube(NestedGraph),
}

impl Study {
    /// The study in another standard. It fails, with the reason, if it has nothing that the standard
    /// could hold.
    pub fn project(&self, target: Target) -> Result<Projection> {
        let graph = annotations(&self.model.0, &self.graph).into_graph();
        let mut account = Account::new(&self.model.0, &graph);
        let projected = match Node::document(&graph) {
            None => Err("it is RDF that trialgraph did not write"),
            Some(document) => match target {
                Target::Fhir => fhir::entries(document, &mut account).map(Content::Fhir),
                Target::Sdtm => sdtm::datasets(document, &mut account).map(Content::Sdtm),
                Target::Cube => cube::graph(document, &mut account).map(Content::Cube),
            },
        };
        let nothing =
            |reason| Error::usage(format!("has nothing to project: {reason}")).in_file(self.file());
        Ok(Projection {
            content: projected.map_err(nothing)?,
            account: account.lines(self.name()),
        })
    }
}

impl Projection {
    /// Lines for people: what was carried and what was left, by class, and then what to check.
    pub fn account(&self) -> &[String] {
        &self.account
    }

    /// Adds another study to the same Bundle or graph. SDTM's datasets are of one study.
    pub fn append(mut self, other: Self) -> Result<Self> {
        match (&mut self.content, other.content) {
            (Content::Fhir(entries), Content::Fhir(more)) => entries.extend(more),
            (Content::Cube(graph), Content::Cube(more)) => graph.triples.extend(more.triples),
            _ => {
                return Err(Error::usage(
                    "only Bundles, or only cubes, can be put together",
                ));
            }
        }
        self.account.extend(other.account);
        Ok(self)
    }

    /// Each file's name and bytes. FHIR and Data Cube have one file, and SDTM one for each dataset.
    pub fn files(&self, format: ProjectionFormat) -> Result<Vec<(String, Vec<u8>)>> {
        use ProjectionFormat::{Csv, Json, Rdf};
        let refused = |cause: &str, hint: &str| Err(Error::usage(cause).with_hint(hint));
        match (&self.content, format) {
            (Content::Fhir(entries), Json) => Ok(vec![(
                "bundle.json".to_owned(),
                format!("{:#}\n", fhir::bundle(entries)).into_bytes(),
            )]),
            (Content::Fhir(entries), Rdf(format)) => {
                rdf_file("bundle", &fhir::rdf::graph(&fhir::bundle(entries)), format)
            }
            (Content::Cube(graph), Rdf(format)) => rdf_file("cube", graph, format),
            (Content::Sdtm(datasets), Csv) => datasets.iter().map(sdtm::Dataset::csv).collect(),
            (Content::Sdtm(datasets), Json) => {
                Ok(datasets.iter().map(sdtm::Dataset::json).collect())
            }
            (Content::Fhir(_), _) => refused("FHIR has no CSV", "choose json, or a format of RDF"),
            (Content::Sdtm(_), _) => refused("SDTM's datasets are not RDF", "choose csv or json"),
            (Content::Cube(_), _) => refused(
                "a Data Cube is RDF",
                "choose turtle, jsonld or another format of RDF",
            ),
        }
    }
}

fn rdf_file(name: &str, graph: &NestedGraph, format: Format) -> Result<Vec<(String, Vec<u8>)>> {
    let bytes = if matches!(format, Format::Turtle | Format::TriG) {
        graph.turtle(&[]).into_bytes()
    } else {
        let properties = graph
            .triples
            .iter()
            .filter_map(|triple| prefixable(triple.predicate.as_ref().into()));
        let mut serializer = Serializer::new(
            format,
            &prefixes_for(format, properties, &[]),
            None,
            Vec::new(),
        )?;
        serializer.write_in(
            GraphNameRef::DefaultGraph,
            graph.triples.iter().map(Triple::as_ref),
        )?;
        serializer.finish()?
    };
    Ok(vec![(
        format!("{name}.{}", format.syntax().file_extension()),
        bytes,
    )])
}
