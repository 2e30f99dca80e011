//! `convert` and `export`: the same job, from files or from the store.

use std::path::{Path, PathBuf};

use super::flags::{self, Latest, Pairs, Privacy, Reading, Sets, one_of, refuse_given};
use super::output::{OutputFlag, refuse_terminal};
use super::remedies::OTHER_XML;
use super::{Status, console};
use crate::ProjectionFormat::{self, Csv, Json, Rdf, Xlsx, Xml};
use crate::base::has_extension;
use crate::studies::Output;
use crate::studies::options::{self, Choices};
use crate::{Error, Format, MappingMode, Profile, Result, Studies, Target};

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
    latest: Latest,
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
struct Writing {
    #[command(flatten)]
    output: OutputFlag,
    /// [default: from the extension of -o, else turtle]
    #[arg(long, ignore_case = true, value_parser = one_of(options::study_formats(), &[
        ("json", "USDM or ODM2 JSON, rebuilt from the triples of one study; with --as, that standard's JSON"),
        ("csv", "For --as sdtm"),
        ("xml", "The Define-XML or ODM file of one study, rebuilt from its triples"),
        ("xlsx", "For --as workbook"),
    ]))]
    format: Option<ProjectionFormat>,
    /// Write JSON-LD that is nested and indented, with short names
    #[arg(long)]
    compact: bool,
    /// Write the studies in another standard, with an account of what that leaves out
    #[arg(long = "as", value_name = "STANDARD", ignore_case = true, conflicts_with_all = ["mappings", "profile", "mapping_set"],
        value_parser = one_of(standards(), &[
        ("fhir", "A FHIR R5 Bundle, as JSON or as RDF"),
        ("sdtm", "SDTM's trial design datasets, as CSV or Dataset-JSON, in the folder that -o names"),
        ("cube", "RDF Data Cube structures, and code lists in SKOS"),
        ("property-graph", "The CSV files of nodes and relationships that Neo4j imports, in the folder that -o names"),
        ("define", "Define-XML 2.1"),
        ("workbook", "A specification workbook in Pinnacle 21's layout"),
    ]))]
    target: Option<As>,
    /// With --as, take this version of a protocol [default: the highest for sdtm, all for fhir]
    #[arg(long, value_name = "IDENTIFIER", requires = "target")]
    study_version: Option<String>,
    /// How much of the mappings to write [default: links]
    #[arg(long, value_parser = one_of(options::mapping_modes(), &[
        ("none", "The model's own terms only"),
        ("links", "Also labels, links between studies, the SKOS mappings in use, and properties such as skos:prefLabel"),
        ("types", "Also rdf:type for exact and broad matches"),
    ]))]
    mappings: Option<MappingMode>,
    /// How much of each study to write
    #[arg(long, default_value = "full", value_parser = flags::profile())]
    profile: Profile,
    #[command(flatten)]
    sets: Sets,
    #[command(flatten)]
    privacy: Privacy,
}

/// What `--as` asks for.
#[derive(Clone, Copy)]
enum As {
    Projection(Target),
    PropertyGraph,
}

fn standards() -> Choices<As> {
    let mut standards = options::targets().map(As::Projection);
    // The help lists the two graphs together.
    standards
        .rows
        .insert(3, (As::PropertyGraph, "property-graph"));
    standards
}

pub(super) fn convert(args: ConvertArgs, store: &Path) -> Result<Status> {
    let ConvertArgs {
        files,
        writing,
        pairs,
        reading,
    } = args;
    let output =
        writing
            .output
            .open(&[&files, &writing.sets.mapping_set], reading.model(), store)?;
    writing.refuse_without_iris(&[
        ("--name", reading.name.is_some()),
        ("--base", reading.base.is_some()),
    ])?;
    writing.write(reading.files(&files)?, &pairs, &output)
}

pub(super) fn export(args: ExportArgs, store: &Path) -> Result<Status> {
    let ExportArgs {
        names,
        base,
        latest,
        writing,
    } = args;
    let output = writing
        .output
        .open(&[&writing.sets.mapping_set], None, store)?;
    writing.refuse_without_iris(&[("--base", base.is_some())])?;
    let mut studies = flags::stored(store, &names)?;
    if let Some(base) = base {
        studies = studies.with_base(base);
    }
    writing.write(latest.given_to(studies)?, &Pairs::default(), &output)
}

fn refuse<T>(cause: &str, hint: &str) -> Result<T> {
    Err(Error::usage(cause).with_hint(hint))
}

const NAME_FOLDER: &str = "name their folder with -o FOLDER";

impl Writing {
    fn refuse_without_iris(&self, flags: &[(&str, bool)]) -> Result<()> {
        match self.target {
            None if matches!(self.format()?, None | Some(Rdf(_))) => Ok(()),
            Some(As::PropertyGraph | As::Projection(Target::Fhir | Target::Cube)) => Ok(()),
            _ => refuse_given(flags, "on an output that has no IRIs"),
        }
    }

    /// The format that the flags or the extension of the output choose.
    fn format(&self) -> Result<Option<ProjectionFormat>> {
        let path = self.output.path();
        // A folder's name says nothing of the format, but `-o design.xlsx` asks for no folder.
        let for_folder = |hint| {
            if self.format.is_none() && !path.is_dir() {
                self.output
                    .refuse_format_extension()
                    .map_err(|error| error.with_hint(hint))?;
            }
            Ok::<_, Error>(self.format)
        };
        let chosen = match self.target {
            Some(As::Projection(Target::Sdtm)) => {
                for_folder("--as sdtm writes a folder of files, and --format chooses csv or json")?
            }
            Some(As::PropertyGraph) => {
                for_folder("--as property-graph writes a folder of CSV files")?
            }
            _ if self.compact && has_extension(path, "json") => self.format,
            _ => self.output.format(self.format, options::study_formats())?,
        };
        match chosen {
            _ if !self.compact => Ok(chosen),
            None | Some(Rdf(Format::JsonLd)) => Ok(Some(Rdf(Format::CompactJsonLd))),
            _ => Err(Error::usage("--compact is for JSON-LD")),
        }
    }

    fn write(&self, studies: Studies, pairs: &Pairs, output: &Output) -> Result<Status> {
        let studies = pairs.given_to(self.privacy.given_to(studies));
        match self.target {
            Some(As::Projection(target)) => {
                return self.write_projection(studies, target, pairs, output);
            }
            Some(As::PropertyGraph) => self.write_property_graph(studies, output)?,
            None => self.write_whole(studies, pairs, output)?,
        }
        Ok(Status::Done)
    }

    fn write_projection(
        &self,
        mut studies: Studies,
        target: Target,
        pairs: &Pairs,
        output: &Output,
    ) -> Result<Status> {
        if target == Target::Workbook {
            refuse_terminal(output)?;
        }
        let format = self.format()?.unwrap_or(target.default_format());
        if format == Xml && matches!(target, Target::Fhir | Target::Cube) {
            return refuse(
                "FHIR and Data Cube are not written as XML of their own",
                OTHER_XML,
            );
        }
        if !pairs.pair.is_empty() {
            return Err(Error::usage(
                "--as writes no links, so it cannot go with --pair",
            ));
        }
        if target == Target::Sdtm && output.path.is_none() {
            return refuse("--as sdtm writes five files", NAME_FOLDER);
        }
        if let Some(version) = &self.study_version {
            studies = studies.with_projected_version(version);
        }
        let projections = studies.project(target, format)?;
        if projections.files.is_empty() {
            return Ok(Status::Failed);
        }
        projections.write(output)?.iter().for_each(console::show);
        projections.account.iter().for_each(console::say);
        if (target, format) == (Target::Sdtm, Json) {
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

    fn write_property_graph(&self, studies: Studies, output: &Output) -> Result<()> {
        if !matches!(self.format()?, None | Some(Csv)) {
            return Err(Error::usage("--as property-graph writes only CSV"));
        }
        if self.study_version.is_some() {
            return Err(Error::usage(
                "--as property-graph writes every version, so it cannot go with --study-version",
            ));
        }
        let Some(folder) = &output.path else {
            return refuse("--as property-graph writes many files", NAME_FOLDER);
        };
        output.write_folder(folder, &studies.to_property_graph()?)?;
        console::say(
            "note: a property graph leaves out the repeats in lists, the way back to JSON, and the mappings of classes",
        );
        console::say(
            "To import it, run in that folder: neo4j-admin database import full @import.args",
        );
        Ok(())
    }

    /// Writes the studies in their own standard, as RDF, JSON or XML.
    fn write_whole(&self, studies: Studies, pairs: &Pairs, output: &Output) -> Result<()> {
        let format = self.format()?.unwrap_or(Rdf(Format::Turtle));
        let mode = self.mappings.unwrap_or_default();
        let pair = ("--pair", !pairs.pair.is_empty());
        let set = ("--mapping-set", !self.sets.mapping_set.is_empty());
        let mappings = (
            "--mappings",
            self.mappings.is_some() && mode != MappingMode::None,
        );
        let lean = ("--profile lean", self.profile == Profile::Lean);
        let without_rdf = refuse_given(
            &[lean, mappings, pair, set],
            "on a study's own JSON or XML, and is for RDF",
        );
        match format {
            Json => without_rdf?,
            Xml => without_rdf.map_err(|error| error.with_hint(OTHER_XML))?,
            _ => {}
        }
        if mode == MappingMode::None {
            refuse_given(&[pair, set], "with --mappings none, which writes no links")?;
        }
        let studies = self.sets.given_to(studies)?;
        let faulty = match format {
            Csv => refuse(
                "CSV is for --as sdtm",
                "`trialgraph query` gives a study's tables as CSV",
            ),
            Xlsx => refuse(
                "this command cannot write a .xlsx file of the graph",
                "--as workbook writes a definition as a specification workbook",
            ),
            _ => studies.write(output, format, self.profile, mode),
        }?;
        for (file, counts) in &faulty {
            console::say(format!("{file}: {counts}"));
        }
        if !faulty.is_empty() {
            console::say("hint: these are findings of structure; `trialgraph validate` names them");
        }
        Ok(())
    }
}
