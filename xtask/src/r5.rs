//! The elements of FHIR R5's resources and data types, from the npm package `hl7.fhir.r5.core`.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::{Output, items};

const CREDIT: &str = "# Written by `cargo xtask`. Names from HL7's FHIR R5 (CC0).\n\
    # A path, and its types, its parent type, or the path whose parts it shares.\n";
const TYPE_EXTENSION: &str =
    "http://hl7.org/fhir/StructureDefinition/structuredefinition-fhir-type";

/// The types at each path. An inherited element stands only where it is defined.
pub(crate) struct Elements(BTreeMap<String, String>);

impl Elements {
    pub(crate) fn read(package: &Path) -> Result<Self> {
        let mut elements = BTreeMap::new();
        for file in
            std::fs::read_dir(package).with_context(|| format!("reading {}", package.display()))?
        {
            let file = file?;
            if !file
                .file_name()
                .to_string_lossy()
                .starts_with("StructureDefinition-")
            {
                continue;
            }
            let definition: Value = serde_json::from_slice(&std::fs::read(file.path())?)?;
            if definition["kind"] == "logical" || definition["derivation"] == "constraint" {
                continue;
            }
            let parent = definition["baseDefinition"]
                .as_str()
                .and_then(|url| url.rsplit('/').next());
            for element in items(&definition["snapshot"]["element"]) {
                let path = element["path"].as_str().context("an element has no path")?;
                if !path.contains('.') {
                    elements.insert(path.to_owned(), parent.unwrap_or_default().to_owned());
                } else if element["base"]["path"] == path {
                    elements.insert(path.to_owned(), types(element));
                }
            }
        }
        Ok(Self(elements))
    }

    /// The path without `[x]`, if R5 has it.
    pub(crate) fn find<'a>(&self, path: &'a str) -> Option<&'a str> {
        (self.0.contains_key(path) || self.0.contains_key(&format!("{path}[x]"))).then_some(path)
    }

    /// Whether R5 has the element, also by inheritance or as one type of a choice, as in `valueQuantity`.
    pub(crate) fn has(&self, path: &str) -> bool {
        let (owner, name) = path.rsplit_once('.').unwrap_or_default();
        let is_inherited = || {
            !owner.contains('.')
                && ["Resource", "DomainResource"]
                    .iter()
                    .any(|base| self.0.contains_key(&format!("{base}.{name}")))
        };
        let is_chosen = |(end, _): (usize, &str)| {
            let types = self.0.get(&format!("{owner}.{}[x]", &name[..end]));
            types.is_some_and(|types| {
                types
                    .split(' ')
                    .any(|choice| choice.eq_ignore_ascii_case(&name[end..]))
            })
        };
        self.find(path).is_some()
            || is_inherited()
            || name.match_indices(char::is_uppercase).any(is_chosen)
    }

    pub(crate) fn write(&self) -> Output {
        let line = |(path, types)| format!("{path}\t{types}\n");
        let lines: String = self.0.iter().map(line).collect();
        (
            "vocabularies/fhir-r5.tsv.gz".into(),
            format!("{CREDIT}{lines}"),
        )
    }
}

fn types(element: &Value) -> String {
    if let Some((_, path)) = element["contentReference"]
        .as_str()
        .and_then(|url| url.split_once('#'))
    {
        return path.to_owned();
    }
    // An id or a url has one of FHIRPath's types, and FHIR's own in an extension.
    let names = items(&element["type"]).filter_map(|one| {
        let extension =
            items(&one["extension"]).find(|extension| extension["url"] == TYPE_EXTENSION);
        extension
            .map_or(&one["code"], |extension| &extension["valueUrl"])
            .as_str()
    });
    Vec::from_iter(names).join(" ")
}
