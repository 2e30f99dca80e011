//! ODM2, from the LinkML schema of CDISC's Data Definition Specification.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use crate::sssom::{self, KINDS, Row, Set};
use crate::{Output, linkml, members, read_tree, usdm};

const CLASS_FACTS: [&str; 5] = ["is_a", "mixins", "abstract", "mixin", "tree_root"];
const SLOT_FACTS: [&str; 9] = [
    "range",
    "any_of",
    "identifier",
    "required",
    "multivalued",
    "minimum_cardinality",
    "maximum_cardinality",
    "inlined",
    "inlined_as_list",
];
const LICENSE: &str = "https://opensource.org/license/mit";

pub(crate) fn import(release: &Path) -> Result<Vec<Output>> {
    let source = read_tree(&release.join("dds.yaml"))?;
    let mut prefixes: Map<String, Value> = members(&source["prefixes"])
        .filter(|(prefix, _)| !["dds", "NCIT"].contains(&prefix.as_str()))
        .map(|(prefix, namespace)| (prefix.clone(), namespace.clone()))
        .collect();
    prefixes.insert("ncit".into(), usdm::NCIT.into());
    let mut schema = json!({
        "id": source["id"],
        "name": "odm2",
        "title": "ODM2",
        "prefixes": prefixes,
        "default_prefix": "odm",
        "default_range": "string",
        "imports": ["linkml:types"],
        "classes": each(&source["classes"], class),
        "enums": each(&source["enums"], |definition| json!({"permissible_values": each(&definition["permissible_values"], enum_value)})),
    });
    amend(&mut schema["classes"])?;

    let set = |name, description, rows| {
        Set {
            name,
            description,
            license: LICENSE,
            prefixes: &schema["prefixes"],
            rows,
        }
        .write()
    };
    Ok(vec![
        (
            "models/odm2.yaml".into(),
            linkml::write(
                "Facts from CDISC's Data Definition Specification; codes from the NCI Thesaurus.",
                &schema,
            ),
        ),
        set(
            "odm2",
            "The mappings that CDISC's Data Definition Specification states, as published.",
            sssom::schema_rows(&schema, "odm"),
        )?,
        set(
            "odm2-meanings",
            "The meanings of the enumeration values in CDISC's Data Definition Specification, as published.",
            meanings(&schema),
        )?,
    ])
}

/// Where the schema file is not what the standard means. `docs/graph.md` lists these for users.
fn amend(classes: &mut Value) -> Result<()> {
    // The published class pages require an OID, and let wasDerivedFrom be plain text.
    classes["Identifiable"]["attributes"]["OID"]["required"] = true.into();
    classes["Governed"]["attributes"]["wasDerivedFrom"]["any_of"]
        .as_array_mut()
        .context("Governed.wasDerivedFrom is no longer a union")?
        .insert(0, json!({"range": "string"}));
    // A Relationship relates items and groups, which descend from GovernedElement only.
    for end in ["subject", "object"] {
        classes["Relationship"]["attributes"][end] = json!({"any_of": [{"range": "IdentifiableElement"}, {"range": "GovernedElement"}], "required": true});
    }
    Ok(())
}

fn each(definitions: &Value, convert: impl Fn(&Value) -> Value) -> Value {
    members(definitions)
        .map(|(name, definition)| (name.clone(), convert(definition)))
        .collect()
}

fn facts(definition: &Value, keys: &[&str]) -> Value {
    let mappings = KINDS.map(|kind| format!("{kind}_mappings"));
    keys.iter()
        .copied()
        .chain(mappings.iter().map(String::as_str))
        .filter(|key| !definition[key].is_null())
        .map(|key| (key.to_owned(), definition[key].clone()))
        .collect()
}

fn class(definition: &Value) -> Value {
    let mut class = facts(definition, &CLASS_FACTS);
    for key in ["attributes", "slot_usage"] {
        if definition[key].is_object() {
            class[key] = each(&definition[key], |slot| facts(slot, &SLOT_FACTS));
        }
    }
    class
}

fn enum_value(definition: &Value) -> Value {
    match definition["meaning"].as_str() {
        Some(meaning) => json!({"meaning": meaning.replace("NCIT:", "ncit:")}),
        None => json!({}),
    }
}

fn meanings(schema: &Value) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, definition) in members(&schema["enums"]) {
        for (value, definition) in members(&definition["permissible_values"]) {
            if let Some(meaning) = definition["meaning"].as_str() {
                let subject = format!("odm:{name}/{}", sssom::encode(value));
                rows.push(Row {
                    subject,
                    kind: "exact",
                    object: meaning.to_owned(),
                    ..Row::default()
                });
            }
        }
    }
    rows
}
