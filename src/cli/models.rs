//! `shapes` and `ontology`: what a model says, with no study involved.

use std::path::{Path, PathBuf};

use clap::ArgGroup;

use super::Status;
use super::formats::{Either, GraphFormat};
use super::inputs::{InputFiles, Sets, model, refuse_given};
use super::output::Output;
use super::validate::{CheckName, checks};
use crate::{Error, ErrorKind, Format, Mappings, Model, Result, Validator};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("which").required(true).args(["name", "model"]))]
pub(super) struct ModelArgs {
    /// odm2, usdm-4, usdm-3, or a LinkML schema
    #[arg(value_name = "MODEL")]
    name: Option<String>,
    /// A LinkML schema
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum ContextFormat {
    /// The JSON-LD context that `convert --compact` uses
    Context,
}

pub(super) type OntologyFormat = Either<GraphFormat, ContextFormat>;

impl ModelArgs {
    pub(super) fn output_and_inputs(&self, sets: &[PathBuf]) -> (&Output, InputFiles) {
        (
            &self.output,
            InputFiles::new(&[sets], self.name.as_ref().or(self.model.as_ref())),
        )
    }

    fn model(&self) -> Result<Model> {
        model(
            self.name
                .as_deref()
                .or(self.model.as_deref())
                .unwrap_or_default(),
        )
    }

    pub(super) fn shapes(
        &self,
        names: &[CheckName],
        format: Option<GraphFormat>,
    ) -> Result<Status> {
        let checks = checks(names)?;
        if checks.is_empty() {
            return Err(Error::new(
                ErrorKind::Usage,
                "--checks none leaves no shape to write",
            ));
        }
        let shapes = Validator::new()
            .with_checks(checks)
            .shapes(&self.model()?)?;
        self.write(&shapes, self.output.format(format)?.unwrap_or_default())
    }

    pub(super) fn ontology(&self, sets: &Sets, format: Option<OntologyFormat>) -> Result<Status> {
        let is_ours = self.name.as_deref() == Some("tg") && !Path::new("tg").is_file();
        let format = self
            .output
            .format(format)?
            .unwrap_or(Either::First(GraphFormat::Turtle));
        if is_ours || matches!(format, Either::Second(_)) {
            refuse_given(
                &[("--mapping-set", !sets.mapping_set.is_empty())],
                "on a context, or on trialgraph's own terms",
            )?;
        }
        match format {
            Either::First(format) if is_ours => self.write(&Model::tg_ontology()?, format),
            Either::First(format) => self.write(
                &self.model()?.ontology(&sets.added_to(Mappings::new())?)?,
                format,
            ),
            Either::Second(ContextFormat::Context) if is_ours => {
                let error = Error::new(ErrorKind::Usage, "tg has no context of its own");
                Err(error.with_hint("each model's context covers the tg: terms too"))
            }
            Either::Second(ContextFormat::Context) => {
                self.output.write_text(&self.model()?.context())
            }
        }
    }

    fn write(&self, turtle: &str, format: GraphFormat) -> Result<Status> {
        (self
            .output
            .write(|out| Format::from(format).write_turtle(turtle, out)))
        .map(|()| Status::Done)
    }
}
