//! USDM, from a release's `dataStructure.yml`.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

use crate::sssom::{self, Set};
use crate::{Output, items, linkml, members, read_tree, tables, usdm3};

pub(crate) const NCIT: &str = "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#";
pub(crate) const LICENSE: &str = "https://creativecommons.org/licenses/by/4.0/";

const DATATYPES: [&str; 5] = ["string", "boolean", "integer", "float", "date"];

pub(crate) fn import(release: &Path, version: u8) -> Result<Vec<Output>> {
    let mut source = read_tree(&release.join("dataStructure.yml"))?;
    if version == 3 {
        usdm3::complete(&mut source, release)?;
    }
    let mut classes = Map::new();
    for (name, definition) in members(&source) {
        classes.insert(
            name.clone(),
            class(&source, definition).with_context(|| format!("class {name}"))?,
        );
    }
    let name = format!("usdm-{version}");
    let mut schema = json!({
        "id": format!("urn:trialgraph:model:{name}"),
        "name": name,
        "title": format!("USDM {version}"),
        "prefixes": {"linkml": "https://w3id.org/linkml/", "usdm": "https://cdisc.org/usdm/", "ncit": NCIT},
        "default_prefix": "usdm",
        "default_range": "string",
        "imports": ["linkml:types"],
        "classes": classes,
    });
    schema["classes"]["Study"]["tree_root"] = true.into();
    // The API schema lets a study's id be null: a repository assigns it.
    schema["classes"]["Study"]["attributes"]["id"]["required"] = false.into();

    let codes = Set {
        name: &format!("{name}-ncit"),
        description: &format!(
            "The NCI Thesaurus codes that CDISC gives to the classes and attributes of USDM {version}."
        ),
        license: LICENSE,
        prefixes: &schema["prefixes"],
        rows: sssom::schema_rows(&schema, "usdm"),
    };
    let credit = "Facts from CDISC's Unified Study Definitions Model; codes and terms from the NCI Thesaurus.";
    let mut outputs = vec![
        (
            format!("models/{name}.yaml"),
            linkml::write(credit, &schema),
        ),
        codes.write()?,
    ];
    if version > 3 {
        outputs.extend(tables::import(&release.join("mappings"), &source)?);
    }
    Ok(outputs)
}

fn class(source: &Value, definition: &Value) -> Result<Value> {
    let mut class = concept(definition);
    let parent = targets(&definition["Super Classes"]).next();
    if let Some(parent) = parent {
        class["is_a"] = parent.into();
    }
    if definition["Modifier"] == "Abstract" {
        class["abstract"] = true.into();
    }
    // instanceType names the class, which the graph says with rdf:type.
    for (name, attribute) in
        members(&definition["Attributes"]).filter(|(name, _)| *name != "instanceType")
    {
        let own = slot(name, attribute).with_context(|| format!("attribute {name}"))?;
        match parent.and_then(|parent| source[parent]["Attributes"].get(name)) {
            None => class["attributes"][name] = own,
            Some(inherited) => {
                let inherited = slot(name, inherited)?;
                for (key, value) in members(&own).filter(|(key, value)| inherited[key] != **value) {
                    class["slot_usage"][name][key] = value.clone();
                }
            }
        }
    }
    Ok(class)
}

fn slot(name: &str, attribute: &Value) -> Result<Value> {
    let mut slot = json!({});
    let datatype = |range| {
        DATATYPES
            .into_iter()
            .find(|datatype| datatype.eq_ignore_ascii_case(range))
            .unwrap_or(range)
    };
    let ranges: Vec<_> = targets(&attribute["Type"]).map(datatype).collect();
    match ranges[..] {
        [range] => slot["range"] = range.into(),
        _ => slot["any_of"] = ranges.iter().map(|range| json!({"range": range})).collect(),
    }
    if name == "id" {
        slot["identifier"] = true.into();
    }
    let cardinality = attribute["Cardinality"]
        .as_str()
        .context("no cardinality")?;
    let (min, max) = cardinality
        .split_once("..")
        .unwrap_or((cardinality, cardinality));
    if min != "0" {
        slot["required"] = true.into();
    }
    if max != "1" {
        slot["multivalued"] = true.into();
        if max != "*" {
            slot["maximum_cardinality"] = max.parse::<u32>()?.into();
        }
    }
    if attribute["Relationship Type"] == "Value"
        && ranges
            .iter()
            .all(|range| range.starts_with(char::is_uppercase))
    {
        slot[if max == "1" {
            "inlined"
        } else {
            "inlined_as_list"
        }] = true.into();
    }
    for (key, value) in members(&concept(attribute)) {
        slot[key] = value.clone();
    }
    Ok(slot)
}

/// The NCIt term and code of a class or attribute. A placeholder such as `CNEW` is no code.
fn concept(definition: &Value) -> Value {
    let mut concept = json!({});
    if let Some(term) = definition["Preferred Term"].as_str() {
        concept["title"] = term.trim().into();
    }
    if let Some(code) = definition["NCI C-Code"]
        .as_str()
        .map(str::trim)
        .filter(|code| is_code(code))
    {
        concept["exact_mappings"] = json!([format!("ncit:{code}")]);
    }
    concept
}

pub(crate) fn is_code(text: &str) -> bool {
    text.strip_prefix('C')
        .is_some_and(|digits| digits.parse::<u32>().is_ok())
}

pub(crate) fn targets(references: &Value) -> impl Iterator<Item = &str> {
    items(references).filter_map(|reference| reference["$ref"].as_str()?.rsplit('/').next())
}
