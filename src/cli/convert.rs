//! `convert` and `export`: the same job, from files or from the store.

use std::path::{Path, PathBuf};

use super::formats::{Either, GraphFormat, Mode, ProfileName};
use super::inputs::{self, InputFiles, Pairs, Privacy, Reading, Sets, refuse_given};
use super::output::Output;
use super::remedies::OTHER_XML;
use super::{Status, console};
use crate::{Error, ErrorKind, Exporter, Format, ProjectionFormat, Result, Studies, Target};

#[derive(clap::Args)]
pub(super) struct ConvertArgs {
    /// Files or folders; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    pairs: Pairs,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub(super) struct ExportArgs {
    /// Names, as `list` shows them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// What graph IRIs start with in the output [default: as stored]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
struct Writing {
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else turtle]
    #[arg(long, ignore_case = true)]
    format: Option<Either<SourceFormat, GraphFormat>>,
    /// Write JSON-LD that is nested and indented, with short names
    #[arg(long)]
    compact: bool,
    /// Write the studies in another standard, with an account of what that leaves out
    #[arg(long = "as", value_name = "STANDARD", ignore_case = true, conflicts_with_all = ["mappings", "profile", "mapping_set"])]
    target: Option<TargetName>,
    /// With --as, take this version of a protocol [default: the highest for sdtm, all for fhir]
    #[arg(long, value_name = "IDENTIFIER", requires = "target")]
    study_version: Option<String>,
    /// How much of the mappings to write [default: links]
    #[arg(long)]
    mappings: Option<Mode>,
    /// How much of each study to write
    #[arg(long, default_value = "full")]
    profile: ProfileName,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    privacy: Privacy,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SourceFormat {
    /// USDM or ODM2 JSON, rebuilt from the triples of one study; with --as, that standard's JSON
    Json,
    /// For --as sdtm
    Csv,
    /// The Define-XML or ODM file of one study, rebuilt from its triples
    Xml,
    /// For --as workbook
    Xlsx,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TargetName {
    /// A FHIR R5 Bundle, as JSON or as RDF
    Fhir,
    /// SDTM's trial design datasets, as CSV or Dataset-JSON, in the folder that -o names
    Sdtm,
    /// RDF Data Cube structures, and code lists in SKOS
    Cube,
    /// The CSV files of nodes and relationships that Neo4j imports, in the folder that -o names
    PropertyGraph,
    /// Define-XML 2.1
    Define,
    /// A specification workbook in Pinnacle 21's layout
    Workbook,
}

impl ConvertArgs {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        let paths = [&self.files[..], &self.writing.sets.mapping_set];
        (
            &self.writing.output,
            InputFiles::new(&paths, self.reading.parsing.model.as_ref()),
        )
    }
}

impl ExportArgs {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        (
            &self.writing.output,
            InputFiles::new(&[&self.writing.sets.mapping_set], None),
        )
    }
}

pub(super) fn convert(args: &ConvertArgs, store: &Path) -> Result<Status> {
    let flags = [
        ("--name", args.reading.name.is_some()),
        ("--base", args.reading.base.is_some()),
    ];
    args.writing.refuse_without_iris(&flags)?;
    let studies = inputs::files(&args.files, &args.reading)?;
    args.writing
        .write(studies, &args.pairs, &args.output_and_inputs().1, store)
}

pub(super) fn export(args: &ExportArgs, store: &Path) -> Result<Status> {
    args.writing
        .refuse_without_iris(&[("--base", args.base.is_some())])?;
    let studies = args
        .base
        .iter()
        .fold(inputs::stored(store, &args.names)?, Studies::with_base);
    args.writing.write(
        studies,
        &Pairs::default(),
        &args.output_and_inputs().1,
        store,
    )
}

fn refuse(cause: &str) -> Error {
    Error::new(ErrorKind::Usage, cause)
}

impl Writing {
    fn refuse_without_iris(&self, flags: &[(&str, bool)]) -> Result<()> {
        let has_iris = match self.target {
            Some(TargetName::Sdtm | TargetName::Define | TargetName::Workbook) => false,
            Some(_) => true,
            None => !matches!(self.format()?, Some(Either::Second(_))),
        };
        if has_iris {
            Ok(())
        } else {
            refuse_given(flags, "on an output that has no IRIs")
        }
    }

    /// `inputs` and `store` are what must not be written over.
    fn write(
        &self,
        studies: Studies,
        pairs: &Pairs,
        inputs: &InputFiles,
        store: &Path,
    ) -> Result<Status> {
        let studies = self.privacy.given_to(studies);
        let target = match self.target {
            None => return self.write_whole(studies, pairs),
            Some(TargetName::PropertyGraph) => {
                return self.write_property_graph(&pairs.given_to(studies), inputs, store);
            }
            Some(TargetName::Fhir) => Target::Fhir,
            Some(TargetName::Sdtm) => Target::Sdtm,
            Some(TargetName::Cube) => Target::Cube,
            Some(TargetName::Define) => Target::Define,
            Some(TargetName::Workbook) => {
                self.output.refuse_terminal().map(|()| Target::Workbook)?
            }
        };
        let format = self.projection_format(target)?;
        if !pairs.pair.is_empty() {
            return Err(refuse("--as writes no links, so it cannot go with --pair"));
        }
        let folder = self.output.file().filter(|_| target == Target::Sdtm);
        if target == Target::Sdtm && folder.is_none() {
            return Err(
                refuse("--as sdtm writes five files").with_hint("name their folder with -o FOLDER")
            );
        }
        let studies = self
            .study_version
            .iter()
            .fold(studies, Studies::with_projected_version);
        let projections = studies.project(target, format)?;
        match (folder, &projections.files[..]) {
            (_, []) => return Ok(Status::Failed),
            (Some(folder), files) => {
                Output::write_folder(folder, files, inputs, store)?;
                projections.leftovers(folder).iter().for_each(console::show);
            }
            (None, [(_, bytes), ..]) => self.output.write(|out| Ok(out.write_all(bytes)?))?,
        }
        projections.account.iter().for_each(console::say);
        if (target, format) == (Target::Sdtm, ProjectionFormat::Json) {
            console::say(
                "note: Dataset-JSON requires a time of creation; it is 1970-01-01, so that the same study gives the same bytes",
            );
        }
        Ok(if projections.left_out.is_empty() {
            Status::Done
        } else {
            Status::Failed
        })
    }

    /// The format that the flags or the extension of the output choose.
    fn format(&self) -> Result<Option<Either<Format, SourceFormat>>> {
        let chosen = match self.target {
            // A folder's name says nothing of the format, but `-o design.xlsx` asks for no folder.
            Some(TargetName::Sdtm | TargetName::PropertyGraph) => {
                if self.format.is_none() && !self.output.file().is_some_and(Path::is_dir) {
                    let hint = match self.target {
                        Some(TargetName::Sdtm) => {
                            "--as sdtm writes a folder of files, and --format chooses csv or json"
                        }
                        _ => "--as property-graph writes a folder of CSV files",
                    };
                    self.output
                        .refuse_format_extension()
                        .map_err(|error| error.with_hint(hint))?;
                }
                self.format
            }
            _ if self.compact && self.format.is_none() && self.output.has_extension("json") => None,
            _ => self.output.format(self.format)?,
        };
        Ok(match (chosen, self.compact) {
            (None | Some(Either::Second(GraphFormat::Jsonld)), true) => {
                Some(Either::First(Format::CompactJsonLd))
            }
            (_, true) => return Err(refuse("--compact is for JSON-LD")),
            (Some(Either::Second(format)), _) => Some(Either::First(format.into())),
            (Some(Either::First(format)), _) => Some(Either::Second(format)),
            (None, _) => None,
        })
    }

    fn projection_format(&self, target: Target) -> Result<ProjectionFormat> {
        Ok(match (self.format()?, target) {
            (Some(Either::First(format)), _) => ProjectionFormat::Rdf(format),
            (Some(Either::Second(SourceFormat::Json)), _) => ProjectionFormat::Json,
            (Some(Either::Second(SourceFormat::Csv)), _) | (None, Target::Sdtm) => {
                ProjectionFormat::Csv
            }
            (Some(Either::Second(SourceFormat::Xml)), Target::Fhir | Target::Cube) => {
                return Err(
                    refuse("FHIR and Data Cube are not written as XML of their own")
                        .with_hint(OTHER_XML),
                );
            }
            (Some(Either::Second(SourceFormat::Xml)), _) | (None, Target::Define) => {
                ProjectionFormat::Xml
            }
            (Some(Either::Second(SourceFormat::Xlsx)), _) | (None, Target::Workbook) => {
                ProjectionFormat::Xlsx
            }
            (None, _) => ProjectionFormat::Rdf(Format::Turtle),
        })
    }

    fn write_property_graph(
        &self,
        studies: &Studies,
        inputs: &InputFiles,
        store: &Path,
    ) -> Result<Status> {
        if !matches!(
            self.format()?,
            None | Some(Either::Second(SourceFormat::Csv))
        ) {
            return Err(refuse("--as property-graph writes only CSV"));
        }
        if self.study_version.is_some() {
            return Err(refuse(
                "--as property-graph writes every version, so it cannot go with --study-version",
            ));
        }
        let folder = self.output.file().ok_or_else(|| {
            refuse("--as property-graph writes many files")
                .with_hint("name their folder with -o FOLDER")
        })?;
        Output::write_folder(folder, &studies.to_property_graph()?, inputs, store)?;
        console::say(
            "note: a property graph leaves out the repeats in lists, the way back to JSON, and the mappings of classes",
        );
        console::say(
            "To import it, run in that folder: neo4j-admin database import full @import.args",
        );
        Ok(Status::Done)
    }

    /// Writes the studies in their own standard, as RDF, JSON or XML.
    fn write_whole(&self, studies: Studies, pairs: &Pairs) -> Result<Status> {
        let (format, mode) = (self.format()?, self.mappings.unwrap_or(Mode::Links));
        let linking = [
            ("--pair", !pairs.pair.is_empty()),
            ("--mapping-set", !self.sets.mapping_set.is_empty()),
        ];
        if let Some(Either::Second(own @ (SourceFormat::Json | SourceFormat::Xml))) = format {
            let adding = (
                "--mappings",
                matches!(self.mappings, Some(Mode::Links | Mode::Types)),
            );
            let lean = ("--profile lean", matches!(self.profile, ProfileName::Lean));
            let refusal = refuse_given(
                &[lean, adding, linking[0], linking[1]],
                "on a study's own JSON or XML, and is for RDF",
            );
            refusal.map_err(|error| {
                if let SourceFormat::Xml = own {
                    error.with_hint(OTHER_XML)
                } else {
                    error
                }
            })?;
        }
        if let Mode::None = mode {
            refuse_given(&linking, "with --mappings none, which writes no links")?;
        }
        let studies = self.sets.given_to(pairs.given_to(studies))?;
        let format = match format {
            Some(Either::Second(SourceFormat::Json)) => {
                return self.output.write_text(&studies.to_json()?);
            }
            Some(Either::Second(SourceFormat::Csv)) => {
                return Err(refuse("CSV is for --as sdtm")
                    .with_hint("`trialgraph query` gives a study's tables as CSV"));
            }
            Some(Either::Second(SourceFormat::Xlsx)) => {
                return Err(
                    refuse("this command cannot write a .xlsx file of the graph")
                        .with_hint("--as workbook writes a definition as a specification workbook"),
                );
            }
            Some(Either::Second(SourceFormat::Xml)) => {
                return self.output.write_bytes(&studies.to_xml()?);
            }
            Some(Either::First(format)) => format,
            None => Format::Turtle,
        };
        let exporter = Exporter::new(format)
            .with_profile(self.profile.into())
            .with_mapping_mode(mode.into());
        let faulty = self.output.write(|out| studies.export(&exporter, out))?;
        faulty
            .iter()
            .for_each(|(file, counts)| console::say(format_args!("{file}: {counts}")));
        if !faulty.is_empty() {
            console::say("hint: these are findings of structure; `trialgraph validate` names them");
        }
        Ok(Status::Done)
    }
}
