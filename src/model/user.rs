//! A user's own LinkML schema, with its imports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::definitions::File;
use super::dialect::Conventions;
use super::linkml::{self};
use super::{Model, unenforced};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::syntax::{Source, Value};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ModelFile {
    name: String,
    text: String,
}

impl Model {
    /// Reads a user's schema, and all that the schema imports. Imported files are looked for only
    /// if the schema itself comes from a file.
    pub(crate) fn with_imports(
        main: Source,
        is_file: bool,
        conventions: &Conventions,
    ) -> Result<Self> {
        let mut files: Vec<ModelFile> = Vec::new();
        let mut seen = Vec::new();
        let mut waiting = std::collections::VecDeque::from([Import::Read(main)]);
        while let Some(import) = waiting.pop_front() {
            let (identity, file) = match import {
                Import::BuiltIn(name, text) => (
                    PathBuf::from(name),
                    ModelFile {
                        name: name.to_owned(),
                        text: text.to_owned(),
                    },
                ),
                Import::Read(Source { file, text, .. }) => (
                    Path::new(&file)
                        .canonicalize()
                        .unwrap_or_else(|_| file.clone().into()),
                    ModelFile { name: file, text },
                ),
            };
            if !seen.contains(&identity) {
                let parsed = File::parse(&file.name, &file.text, conventions)?;
                for import in parsed.document.root.each("imports") {
                    waiting.extend(Import::find(&parsed, import, is_file, conventions)?);
                }
                seen.push(identity);
                files.push(file);
            }
        }
        Self::of_files(files, conventions)
    }

    pub(crate) fn of_files(mut files: Vec<ModelFile>, conventions: &Conventions) -> Result<Self> {
        let mut parsed = files
            .iter()
            .map(|file| File::parse(&file.name, &file.text, conventions))
            .collect::<Result<Vec<_>>>()?;
        File::share_prefixes(&mut parsed);
        let mut schema = linkml::schema(&parsed, conventions)?;
        if !schema.has_classes() {
            return Err(Error::input("defines no class")
                .in_file(files.first().map_or("", |file| &file.name)));
        }
        schema.diagnostics = parsed.iter().flat_map(unenforced::warnings).collect();
        schema.warnings = schema.diagnostics.iter().map(ToString::to_string).collect();
        schema.paths = files.iter().map(|file| PathBuf::from(&file.name)).collect();
        // The same model is the same wherever its files lay.
        for file in &mut files {
            file.name = Path::new(&file.name)
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
        }
        schema.files = files;
        Ok(Self(Arc::new(schema)))
    }

    /// The files that a user's schema was read from: the schema's file, then the files that it
    /// imports.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.paths
    }

    /// A warning for each LinkML construct in a user's schema that is not enforced.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The same warnings as text, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

enum Import {
    BuiltIn(&'static str, &'static str),
    Read(Source),
}

impl Import {
    fn find(
        importer: &File,
        import: &Value,
        is_file: bool,
        conventions: &Conventions,
    ) -> Result<Option<Self>> {
        let name = import.as_text().unwrap_or_default();
        if name.starts_with("linkml:") {
            return Ok(None);
        }
        let folder = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
        if let Some(path) = [".yaml", ".yml", ""]
            .iter()
            .map(|ending| folder.join(format!("{name}{ending}")))
            .find(|path| is_file && path.is_file())
        {
            return Ok(Some(Self::Read(Source::open(&path)?)));
        }
        let built_in =
            (conventions.built_in)(name).map(|(name, text)| Some(Self::BuiltIn(name, text)));
        built_in.ok_or_else(|| {
            Error::input(format!(
                "the import {} is neither a file beside this one nor a built-in model",
                quoted(name)
            ))
            .in_file(&importer.name)
            .at_line(importer.document.places.line(import.place))
            .with_hint("nothing is fetched: save the schema beside this one")
        })
    }
}
