//! `convert` and `export`: the same job, from files or from the store.

use std::path::{Path, PathBuf};

use trialgraph::{Error, ErrorKind, Exporter, ProjectionFormat, Result, Studies, Target};

use super::formats::{Either, GraphFormat, Mode, ProfileName};
use super::inputs::{self, InputFiles, Pairs, Reading, Sets};
use super::output::Output;
use super::{Status, console};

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
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
struct Writing {
    #[command(flatten)]
    output: Output,
    /// [default: from the extension of -o, else turtle]
    #[arg(long, ignore_case = true)]
    format: Option<Either<GraphFormat, SourceFormat>>,
    /// Write the studies in another standard, with an account of what that leaves out
    #[arg(long = "as", value_name = "STANDARD", ignore_case = true, conflicts_with_all = ["mappings", "profile", "mapping_set"])]
    target: Option<TargetName>,
    /// With --as, take this version of a protocol [default: the highest for sdtm, all for fhir]
    #[arg(long, value_name = "IDENTIFIER", requires = "target")]
    study_version: Option<String>,
    /// How much of the mappings to write
    #[arg(long, default_value = "links")]
    mappings: Mode,
    /// How much of each study to write
    #[arg(long, default_value = "full")]
    profile: ProfileName,
    #[command(flatten)]
    sets: Sets,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SourceFormat {
    /// USDM or ODM2 JSON, rebuilt from the triples of one study; with --as, that standard's JSON
    Json,
    /// For --as sdtm
    Csv,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TargetName {
    /// A FHIR R5 Bundle, as JSON or as RDF
    Fhir,
    /// SDTM's trial design datasets, as CSV or Dataset-JSON, in the folder that -o names
    Sdtm,
    /// RDF Data Cube structures, and code lists in SKOS
    Cube,
}

impl ConvertArgs {
    pub(super) fn output_and_inputs(&self) -> (&Output, InputFiles) {
        let paths = [&self.files[..], &self.writing.sets.mapping_set];
        (
            &self.writing.output,
            InputFiles::new(&paths, self.reading.model.as_ref()),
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
    let studies = inputs::files(&args.files, &args.reading)?;
    args.writing
        .write(studies, &args.pairs, &args.output_and_inputs().1, store)
}

pub(super) fn export(args: &ExportArgs, store: &Path) -> Result<Status> {
    let studies = inputs::stored(store, &args.names)?;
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
    /// `inputs` and `store` are what must not be written over.
    fn write(
        &self,
        studies: Studies,
        pairs: &Pairs,
        inputs: &InputFiles,
        store: &Path,
    ) -> Result<Status> {
        let Some(target) = self.target else {
            return self.write_whole(studies, pairs);
        };
        let (target, format) = self.projection(target)?;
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

    fn projection(&self, target: TargetName) -> Result<(Target, ProjectionFormat)> {
        let format = match target {
            // A folder's name says nothing of the format, but `-o design.xlsx` asks for no folder.
            TargetName::Sdtm
                if self.format.is_none() && !self.output.file().is_some_and(Path::is_dir) =>
            {
                let hint = "--as sdtm writes a folder of files, and --format chooses csv or json";
                self.output
                    .refuse_format_extension()
                    .map_err(|error| error.with_hint(hint))?;
                None
            }
            TargetName::Sdtm => self.format,
            _ => self.output.format(self.format)?,
        };
        let format = format.map(|format| match format {
            Either::First(format) => ProjectionFormat::Rdf(format.into()),
            Either::Second(SourceFormat::Json) => ProjectionFormat::Json,
            Either::Second(SourceFormat::Csv) => ProjectionFormat::Csv,
        });
        let turtle = ProjectionFormat::Rdf(Default::default());
        Ok(match target {
            TargetName::Fhir => (Target::Fhir, format.unwrap_or(turtle)),
            TargetName::Sdtm => (Target::Sdtm, format.unwrap_or(ProjectionFormat::Csv)),
            TargetName::Cube => (Target::Cube, format.unwrap_or(turtle)),
        })
    }

    /// Writes the studies in their own standard, as RDF or as JSON.
    fn write_whole(&self, studies: Studies, pairs: &Pairs) -> Result<Status> {
        let format = match self.output.format(self.format)? {
            Some(Either::Second(SourceFormat::Json))
                if matches!(self.profile, ProfileName::Lean) =>
            {
                return Err(refuse(
                    "--profile lean is for RDF: a lean study cannot go back to JSON",
                ));
            }
            Some(Either::Second(SourceFormat::Json)) => {
                return self.output.write_text(&studies.to_json()?);
            }
            Some(Either::Second(SourceFormat::Csv)) => {
                return Err(refuse("CSV is for --as sdtm")
                    .with_hint("`trialgraph query` gives a study's tables as CSV"));
            }
            Some(Either::First(format)) => format,
            None => GraphFormat::default(),
        };
        if matches!(self.mappings, Mode::None) && !pairs.pair.is_empty() {
            return Err(refuse(
                "--mappings none writes no links, so it cannot go with --pair",
            ));
        }
        let studies = self.sets.given_to(pairs.given_to(studies))?;
        let exporter = Exporter::new(format.into())
            .with_profile(self.profile.into())
            .with_mapping_mode(self.mappings.into());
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
