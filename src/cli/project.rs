//! `--as`: studies in another standard.

use std::path::Path;

use trialgraph::{Error, ErrorKind, Projection, ProjectionFormat, Result, Target};

use super::inputs::{InputFiles, Inputs};
use super::output::Output;
use super::{Status, console};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum TargetName {
    /// A FHIR R5 Bundle, as JSON or as RDF
    Fhir,
    /// SDTM's trial design datasets, as CSV or Dataset-JSON, in the folder that -o names
    Sdtm,
    /// RDF Data Cube structures, and code lists in SKOS
    Cube,
}

pub(super) struct Job<'a> {
    pub(super) target: TargetName,
    pub(super) format: Option<ProjectionFormat>,
    pub(super) output: &'a Output,
    /// What must not be written over.
    pub(super) protected: (InputFiles, &'a Path),
}

impl Job<'_> {
    /// A study with nothing to project is named, and the others are still written.
    pub(super) fn run(&self, inputs: &Inputs) -> Result<Status> {
        let (target, default) = match self.target {
            TargetName::Fhir => (Target::Fhir, ProjectionFormat::Rdf(Default::default())),
            TargetName::Sdtm => (Target::Sdtm, ProjectionFormat::Csv),
            TargetName::Cube => (Target::Cube, ProjectionFormat::Rdf(Default::default())),
        };
        if target == Target::Sdtm && self.output.file().is_none() {
            return Err(Error::new(ErrorKind::Usage, "--as sdtm writes five files")
                .with_hint("name their folder with -o FOLDER"));
        }
        let (mut done, mut status) = (Vec::<(String, Projection)>::new(), Status::Done);
        for outcome in inputs.each(|study| Ok((study.name().to_owned(), study.project(target)))) {
            match outcome? {
                (name, _) if done.iter().any(|(earlier, _)| *earlier == name) => {
                    let error = Error::new(
                        ErrorKind::Usage,
                        format!("two studies have the name {name}"),
                    );
                    return Err(error.with_hint("project them one at a time"));
                }
                (name, Ok(projection)) => done.push((name, projection)),
                (_, Err(error)) => {
                    console::error(&error);
                    status = Status::Failed;
                }
            }
        }
        if done.is_empty() {
            return Ok(Status::Failed);
        }
        let (format, account) = (
            self.format.unwrap_or(default),
            done.iter().flat_map(|(_, one)| one.account().to_vec()),
        );
        let account: Vec<_> = account.collect();
        if target == Target::Sdtm {
            self.write_folders(&done, format)?;
        } else {
            let mut projections = done.into_iter().map(|(_, projection)| projection);
            let all = projections
                .next()
                .map(|first| projections.try_fold(first, Projection::append));
            for (_, bytes) in all
                .transpose()?
                .map(|all| all.files(format))
                .transpose()?
                .unwrap_or_default()
            {
                self.output.write(|out| Ok(out.write_all(&bytes)?))?;
            }
        }
        account.iter().for_each(console::say);
        if (target, format) == (Target::Sdtm, ProjectionFormat::Json) {
            console::say(
                "note: Dataset-JSON requires a time of creation; it is 1970-01-01, so that the same study gives the same bytes",
            );
        }
        Ok(status)
    }

    /// Of several studies, each has a folder of its own.
    fn write_folders(
        &self,
        studies: &[(String, Projection)],
        format: ProjectionFormat,
    ) -> Result<()> {
        let mut files = Vec::new();
        for (study, projection) in studies {
            let folder = if studies.len() > 1 {
                folder_name(study)
            } else {
                String::new()
            };
            for (name, bytes) in projection.files(format)? {
                let output = self.output.within(&Path::new(&folder).join(name));
                output.refuse_to_overwrite(&self.protected.0, self.protected.1)?;
                files.push((output, bytes));
            }
        }
        for (output, bytes) in files {
            if let Some(folder) = output.file().and_then(Path::parent) {
                std::fs::create_dir_all(folder)
                    .map_err(|error| Error::from(error).in_file(folder.display()))?;
            }
            output.write(|out| Ok(out.write_all(&bytes)?))?;
        }
        Ok(())
    }
}

/// A study's name may have any character, and must not lead out of the folder.
fn folder_name(study: &str) -> String {
    let escape = |(place, c): (usize, char)| match c.is_alphanumeric()
        || "-_".contains(c)
        || c == '.' && place > 0
    {
        true => c.to_string(),
        false => format!("%{:02X}", u32::from(c)),
    };
    study.char_indices().map(escape).collect()
}
