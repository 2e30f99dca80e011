//! `shapes` and `ontology`: what a model says, with no study involved.

use std::path::Path;

use clap::ArgGroup;

use super::console;
use super::flags::{Sets, one_of, refuse_given};
use super::output::OutputFlag;
use super::validate::{CheckOrNone, check_name, checks};
use crate::studies::options::{self, Choices};
use crate::{Error, Format, Mappings, Model, Result, Validator};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("which").required(true).args(["name", "model"]))]
struct ModelArgs {
    /// odm2, usdm-4, usdm-3, or a LinkML schema
    #[arg(value_name = "MODEL")]
    name: Option<String>,
    /// A LinkML schema
    #[arg(long, value_name = "FILE")]
    model: Option<String>,
    #[command(flatten)]
    output: OutputFlag,
}

#[derive(clap::Args)]
pub(super) struct ShapesArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// [default: from the extension of -o, else turtle]
    #[arg(long, ignore_case = true, value_parser = one_of(options::rdf_formats(), &[]))]
    format: Option<Format>,
    /// The shapes of these checks
    #[arg(long, value_delimiter = ',', default_value = "structure", value_parser = check_name())]
    checks: Vec<CheckOrNone>,
}

#[derive(clap::Args)]
pub(super) struct OntologyArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// [default: from the extension of -o, else turtle]
    #[arg(long, ignore_case = true, value_parser = one_of(ontology_formats(), &[
        ("context", "The JSON-LD context that `convert --compact` uses"),
    ]))]
    format: Option<FormatOrContext>,
    #[command(flatten)]
    sets: Sets,
}

/// `None` asks for the JSON-LD context.
type FormatOrContext = Option<Format>;

fn ontology_formats() -> Choices<FormatOrContext> {
    options::rdf_formats()
        .map(Some)
        .and(Choices::new("format", &[(None, "context")]))
}

impl ModelArgs {
    fn name(&self) -> Option<&String> {
        self.name.as_ref().or(self.model.as_ref())
    }

    fn read(&self) -> Result<Model> {
        options::model(
            Path::new(self.name().map_or("", String::as_str)),
            console::show,
        )
    }
}

pub(super) fn shapes(args: ShapesArgs, store: &Path) -> Result<()> {
    let model = args.model;
    let output = model.output.open(&[], model.name(), store)?;
    let checks = checks(&args.checks)?;
    if checks.is_empty() {
        return Err(Error::usage("--checks none leaves no shape to write"));
    }
    let shapes = Validator::new()
        .with_checks(checks)
        .shapes(&model.read()?)?;
    let format = model.output.format(args.format, options::rdf_formats())?;
    output.write(|out| format.unwrap_or_default().write_turtle(&shapes, out))
}

pub(super) fn ontology(args: OntologyArgs, store: &Path) -> Result<()> {
    let OntologyArgs {
        model,
        format,
        sets,
    } = args;
    let output = model
        .output
        .open(&[&sets.mapping_set], model.name(), store)?;
    let is_ours = model.name.as_deref() == Some("tg") && !Path::new("tg").is_file();
    let format = model.output.format(format, ontology_formats())?;
    let format = format.unwrap_or(Some(Format::Turtle));
    if is_ours || format.is_none() {
        let flag = ("--mapping-set", !sets.mapping_set.is_empty());
        refuse_given(&[flag], "on a context, or on trialgraph's own terms")?;
    }
    let Some(format) = format else {
        if is_ours {
            let error = Error::usage("tg has no context of its own");
            return Err(error.with_hint("each model's context covers the tg: terms too"));
        }
        return output.write_bytes(crate::json_ld_context(&model.read()?));
    };
    let ontology = if is_ours {
        crate::tg_ontology()?
    } else {
        crate::ontology(&model.read()?, &sets.added_to(Mappings::new())?)?
    };
    output.write(|out| format.write_turtle(&ontology, out))
}
