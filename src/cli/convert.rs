//! `convert` and `export`: the same job, from files or from the store.

use std::path::{Path, PathBuf};

use trialgraph::{Error, ErrorKind, Exporter, ProjectionFormat, Result, Study};

use super::formats::{Either, GraphFormat, Mode, ProfileName};
use super::inputs::{InputFiles, Inputs, Pairs, Reading, Sets};
use super::output::Output;
use super::project::{Job, TargetName};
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
    let inputs = Inputs::files(&args.files, &args.reading)?;
    match args.writing.projection(args.output_and_inputs().1, store) {
        Some(_) if !args.pairs.pair.is_empty() => Err(Error::new(
            ErrorKind::Usage,
            "--as writes no links, so it cannot go with --pair",
        )),
        Some(job) => job.run(&inputs),
        None => args.writing.write(&inputs, &args.pairs),
    }
}

pub(super) fn export(args: &ExportArgs, store: &Path) -> Result<Status> {
    let inputs = Inputs::stored(store, &args.names)?;
    match args.writing.projection(args.output_and_inputs().1, store) {
        Some(job) => job.run(&inputs),
        None => args.writing.write(&inputs, &Pairs::default()),
    }
}

impl Writing {
    fn projection<'a>(&'a self, inputs: InputFiles, store: &'a Path) -> Option<Job<'a>> {
        let target = self.target?;
        // A folder's name says nothing of the format.
        let of_output = || {
            self.output
                .format()
                .filter(|_| !matches!(target, TargetName::Sdtm))
        };
        let format = self.format.or_else(of_output).map(|format| match format {
            Either::First(format) => ProjectionFormat::Rdf(format.into()),
            Either::Second(SourceFormat::Json) => ProjectionFormat::Json,
            Either::Second(SourceFormat::Csv) => ProjectionFormat::Csv,
        });
        Some(Job {
            target,
            format,
            output: &self.output,
            protected: (inputs, store),
        })
    }

    fn write_json(&self, inputs: &Inputs) -> Result<Status> {
        if let ProfileName::Lean = self.profile {
            return Err(Error::new(
                ErrorKind::Usage,
                "--profile lean is for RDF: a lean study cannot go back to JSON",
            ));
        }
        match &inputs
            .each(Study::to_json)
            .take(2)
            .collect::<Result<Vec<_>>>()?[..]
        {
            [json] => self.output.write_text(json),
            _ => Err(Error::new(ErrorKind::Usage, "a JSON file holds one study")
                .with_hint("name one file, or one stored study")),
        }
    }

    fn write(&self, inputs: &Inputs, pairs: &Pairs) -> Result<Status> {
        let format = match self.format.or_else(|| self.output.format()) {
            Some(Either::Second(SourceFormat::Json)) => return self.write_json(inputs),
            Some(Either::First(format)) => format,
            Some(Either::Second(SourceFormat::Csv)) if self.format.is_some() => {
                return Err(Error::new(ErrorKind::Usage, "CSV is for --as sdtm")
                    .with_hint("`trialgraph query` gives a study's tables as CSV"));
            }
            _ => GraphFormat::default(),
        };
        if matches!(self.mappings, Mode::None) && !pairs.pair.is_empty() {
            return Err(Error::new(
                ErrorKind::Usage,
                "--mappings none writes no links, so it cannot go with --pair",
            ));
        }
        let exporter = pairs
            .pair
            .iter()
            .cloned()
            .fold(Exporter::new(format.into()), Exporter::with_pair)
            .with_profile(self.profile.into())
            .with_mapping_mode(self.mappings.into())
            .with_mappings(inputs.mappings(&self.sets)?);
        let mut faulty = Vec::new();
        let parts = inputs.each(|study| {
            let counts = || matches!(inputs, Inputs::Files(..)).then(|| study.structure_counts());
            let (part, counts) = rayon::join(|| exporter.prepare(study), counts);
            let findings = counts.filter(|counts| counts.violations + counts.warnings > 0);
            Ok((
                part?,
                findings.map(|counts| format!("{}: {counts}", study.file())),
            ))
        });
        let parts = parts.map(|prepared| {
            let (part, findings) = prepared?;
            faulty.extend(findings);
            Ok(part)
        });
        self.output.write(|out| exporter.write_parts(parts, out))?;
        faulty.iter().for_each(console::say);
        if !faulty.is_empty() {
            console::say("hint: these are findings of structure; `trialgraph validate` names them");
        }
        Ok(Status::Done)
    }
}
