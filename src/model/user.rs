//! A user's own LinkML schema: its imports, and a warning for what it says that we do not enforce.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Model;
use super::dialect::Conventions;
use super::linkml::{self, Definition, File};
use crate::base::wording::quoted;
use crate::syntax::{Source, Value};
use crate::{Error, Result};

/// Keys that the loader acts on.
const UNDERSTOOD: &str = "id name title prefixes default_prefix default_range imports classes slots enums types \
    is_a mixins mixin abstract tree_root attributes slot_usage class_uri slot_uri enum_uri alias range any_of \
    identifier key required multivalued minimum_cardinality maximum_cardinality exact_cardinality inlined \
    inlined_as_list permissible_values meaning typeof uri exact_mappings close_mappings narrow_mappings \
    broad_mappings related_mappings";
/// Keys that document and constrain nothing.
const DOCUMENTATION: &str = "description comments notes todos examples see_also aliases structured_aliases \
    alt_descriptions annotations extensions deprecated in_subset subsets from_schema imported_from source status rank \
    license version created_by created_on modified_by last_updated_on contributors categories keywords in_language \
    domain_of owner domain slot_group text base repr recommended default_curi_maps emit_prefixes generation_date \
    metamodel_version source_file source_file_date source_file_size definition_uri local_names conforms_to";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ModelFile {
    name: String,
    text: String,
}

impl Model {
    /// Reads a user's schema, and all that it imports. Imports of files are looked for only if it is a file itself.
    pub(crate) fn with_imports(main: Source, is_file: bool, conventions: &Conventions) -> Result<Self> {
        let mut files: Vec<ModelFile> = Vec::new();
        let mut seen = Vec::new();
        let mut waiting = std::collections::VecDeque::from([Import::Read(main)]);
        while let Some(import) = waiting.pop_front() {
            let (identity, file) = match import {
                Import::BuiltIn(name, text) => {
                    (PathBuf::from(name), ModelFile { name: name.to_owned(), text: text.to_owned() })
                }
                Import::Read(Source { file, text, .. }) => (
                    Path::new(&file).canonicalize().unwrap_or_else(|_| file.clone().into()),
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
        let parsed =
            files.iter().map(|file| File::parse(&file.name, &file.text, conventions)).collect::<Result<Vec<_>>>()?;
        let mut schema = linkml::schema(&parsed, conventions)?;
        if !schema.has_classes() {
            return Err(Error::input("defines no class").in_file(files.first().map_or("", |file| &file.name)));
        }
        schema.warnings = parsed.iter().flat_map(unenforced).collect();
        schema.paths = files.iter().map(|file| PathBuf::from(&file.name)).collect();
        // The same model is the same wherever its files lay.
        for file in &mut files {
            file.name = Path::new(&file.name).file_name().unwrap_or_default().to_string_lossy().into_owned();
        }
        schema.files = files;
        Ok(Self(Arc::new(schema)))
    }

    /// The files that a user's schema was read from: its own, then those that it imports.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.paths
    }

    /// The LinkML constructs in a user's schema that are not enforced.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

enum Import {
    BuiltIn(&'static str, &'static str),
    Read(Source),
}

impl Import {
    fn find(importer: &File, import: &Value, is_file: bool, conventions: &Conventions) -> Result<Option<Self>> {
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
        let built_in = (conventions.built_in)(name).map(|(name, text)| Some(Self::BuiltIn(name, text)));
        built_in.ok_or_else(|| {
            Error::input(format!("the import {} is neither a file beside this one nor a built-in model", quoted(name)))
                .in_file(&importer.name)
                .at_line(importer.document.places.line(import.place))
                .with_hint("nothing is fetched: save the schema beside this one")
        })
    }
}

/// One warning for each construct, naming where it is first used.
fn unenforced(file: &File) -> Vec<String> {
    let mut found: BTreeMap<String, (usize, String, usize)> = BTreeMap::new();
    let mut waiting = vec![(Definition { name: "the schema", body: &file.document.root, file }, false)];
    while let Some((element, is_slot)) = waiting.pop() {
        let mut note = |construct: &str, value: &Value| {
            let line = file.document.places.line(value.place);
            let entry = found.entry(construct.to_owned()).or_insert((usize::MAX, String::new(), 0));
            if line < entry.0 {
                (entry.0, entry.1) = (line, element.name.to_owned());
            }
            entry.2 += 1;
        };
        for member in element.body.present() {
            let known =
                [UNDERSTOOD, DOCUMENTATION].iter().any(|keys| keys.split_whitespace().any(|key| key == &*member.key));
            if !known || (&*member.key == "any_of" && !is_slot) {
                note(&member.key, &member.value);
            }
        }
        for option in element.body.each("any_of").iter().filter(|_| is_slot) {
            option
                .present()
                .filter(|member| &*member.key != "range")
                .for_each(|member| note(&format!("{} in any_of", member.key), option));
        }
        let is = |key| element.flag(key) == Some(true);
        if is("multivalued") && is("inlined") && !is("inlined_as_list") {
            note("inlined as a dictionary", element.body);
        }
        for key in ["classes", "enums", "types", "permissible_values", "slots", "attributes", "slot_usage"] {
            waiting.extend(
                element.children(key).map(|child| (child, ["slots", "attributes", "slot_usage"].contains(&key))),
            );
        }
    }
    let warning = |(construct, (line, element, uses)): (String, (usize, String, usize))| {
        let more = if uses > 1 { format!(" and {} more", uses - 1) } else { String::new() };
        format!("{}:{line}: `{construct}` is not enforced (on {element}{more})", file.name)
    };
    found.into_iter().map(warning).collect()
}
