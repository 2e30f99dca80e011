//! Fills the gaps in USDM 3's `dataStructure.yml`, so that it reads like that of USDM 4.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use crate::{items, members, read_tree, usdm};

pub(crate) fn complete(structure: &mut Value, release: &Path) -> Result<()> {
    let api = read_tree(&release.join("USDM_API.json"))?;
    let schemas = &api["components"]["schemas"];
    for (name, class) in structure.as_object_mut().context("no classes")? {
        let Some(schema) = schemas
            .get(format!("{name}-Input"))
            .or_else(|| schemas.get(name))
        else {
            continue;
        };
        for (key, attribute) in class["Attributes"]
            .as_object_mut()
            .context("no attributes")?
        {
            let required = items(&schema["required"]).any(|required| required == key);
            let property = &schema["properties"][key];

            let options = || [property].into_iter().chain(items(&property["anyOf"]));
            // Where the two disagree on a class, or on whether it is a list, files follow the API.
            if let Some(class) =
                options().find_map(|option| option["$ref"].as_str()?.rsplit('/').next())
            {
                attribute["Type"] = json!([{"$ref": class.trim_end_matches("-Input")}]);
            }

            let is_list = options().any(|option| option["type"] == "array");
            if attribute["Cardinality"]
                .as_str()
                .is_none_or(|stated| stated.ends_with('*') != is_list)
            {
                attribute["Cardinality"] = format!(
                    "{}..{}",
                    u8::from(required),
                    if is_list { "*" } else { "1" }
                )
                .into();
            }
        }
    }
    // The API has no abstract classes, and the file gives them UML's attribute names: a subclass
    // supplies both.
    let concrete = structure.clone();
    for (_, class) in structure
        .as_object_mut()
        .into_iter()
        .flatten()
        .filter(|(_, class)| class["Modifier"] == "Abstract")
    {
        let child = &concrete[usdm::targets(&class["Sub Classes"])
            .next()
            .context("an abstract class has no subclass")?];
        let mut attributes = Map::new();
        for (name, attribute) in members(&class["Attributes"]) {
            let mut inherited = members(&child["Attributes"]);
            let (key, theirs) = inherited
                .find(|(_, theirs)| theirs["Model Name"] == *name)
                .context("not inherited")?;
            let mut attribute = attribute.clone();
            for fact in ["Cardinality", "Relationship Type"] {
                attribute[fact] = theirs[fact].clone();
            }
            attributes.insert(key.clone(), attribute);
        }
        class["Attributes"] = attributes.into();
    }
    Ok(())
}
