//! A user's own LinkML schema, with its imports.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::definitions::File;
use super::{Model, Release, linkml, unenforced};
use crate::base::{Diagnostic, Error, Result, last_part, quoted};
use crate::syntax::{Source, Value};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ModelFile {
    name: String,
    text: String,
}

impl Model {
    /// Reads a LinkML schema. The schema may import files in its folder, and the built-in models by
    /// name; nothing is fetched.
    ///
    /// # Errors
    /// If the schema or an import cannot be read, is malformed, refers to something undefined, or
    /// defines no class.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_imports(Source::open(path.as_ref())?, Imports::FilesToo)
    }

    /// Reads a LinkML schema that imports built-in models only. `name` is what messages call it.
    ///
    /// ```
    /// let schema = "id: https://acme.example/m\nname: acme\nimports: [odm2]";
    /// assert_eq!(trialgraph::Model::from_reader("acme.yaml", schema.as_bytes())?.name(), "acme");
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Model::from_file`].
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        Self::with_imports(Source::read(name, reader)?, Imports::BuiltIn)
    }

    fn with_imports(
        Source {
            file: name, text, ..
        }: Source,
        imports: Imports,
    ) -> Result<Self> {
        let identity = |name: &str| Path::new(name).canonicalize().unwrap_or(name.into());
        let mut files = IndexMap::from([(identity(&name), ModelFile { name, text })]);
        let mut done = 0;
        while let Some((_, file)) = files.get_index(done) {
            let importer = File::parse(&file.name, &file.text)?;
            for import in importer.document.root.each("imports") {
                if let Some(found) = imported(&importer, import, imports)? {
                    files.entry(identity(&found.name)).or_insert(found);
                }
            }
            done += 1;
        }
        Self::from_files(files.into_values().collect())
    }

    /// A user's model from its file and all that it imports, as a store keeps them.
    pub(crate) fn from_files(mut files: Vec<ModelFile>) -> Result<Self> {
        let mut parsed = files
            .iter()
            .map(|file| File::parse(&file.name, &file.text))
            .collect::<Result<Vec<_>>>()?;
        File::share_prefixes(&mut parsed);
        let mut schema = linkml::schema(&parsed)?;
        if !schema.has_classes() {
            return Err(Error::input("defines no class")
                .in_file(files.first().map_or("", |file| &file.name)));
        }
        schema.diagnostics = parsed.iter().flat_map(unenforced::warnings).collect();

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
}

/// What a schema may import. One that is not in a file has no folder to look in.
#[derive(Clone, Copy, PartialEq)]
enum Imports {
    BuiltIn,
    FilesToo,
}

/// Gives `None` for LinkML's own types, which need no file.
fn imported(importer: &File, import: &Value, imports: Imports) -> Result<Option<ModelFile>> {
    let name = import.as_text().unwrap_or_default();
    if name.starts_with("linkml:") {
        return Ok(None);
    }
    let folder = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
    for ending in [".yaml", ".yml", ""] {
        let path = folder.join(format!("{name}{ending}"));
        if imports == Imports::FilesToo && path.is_file() {
            let Source {
                file: name, text, ..
            } = Source::open(&path)?;
            return Ok(Some(ModelFile { name, text }));
        }
    }
    let last = last_part(name.trim_end_matches(".yaml"), ":/");
    let Some(release) = Release::named(if last == "dds" { "odm2" } else { last }) else {
        return Err(Error::input(format!(
            "the import {} is neither a file beside this one nor a built-in model",
            quoted(name)
        ))
        .in_file(&importer.name)
        .at_line(importer.document.places.line(import.place))
        .with_hint("nothing is fetched: save the schema beside this one"));
    };
    Ok(Some(ModelFile {
        name: release.name.to_owned(),
        text: release.schema.yaml.to_owned(),
    }))
}
