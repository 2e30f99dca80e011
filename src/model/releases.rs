//! The table of releases, and their models. A new release of a standard is its data files, and one row here.

use std::sync::{Arc, OnceLock};

use super::definitions::File;
use super::{Model, Standard, linkml, odm, usdm};
use crate::base::{Error, Result, alternatives, quoted};

/// One release of a standard, with the files that are built in for it.
pub(crate) struct Release {
    /// The name of its model, and of its file in `models/`.
    pub(crate) name: &'static str,
    /// What else a user may call it, in lower case and without punctuation.
    pub(crate) aliases: &'static [&'static str],
    pub(crate) standard: &'static Standard,
    pub(crate) major_version: u32,
    pub(crate) schema: SchemaText,
    /// A class that later releases lack, by which a user's copy of the model is known.
    own_class: Option<&'static str>,
    /// Its classes are also published under the other namespaces that the vocabulary lists.
    pub(crate) has_other_namespaces: bool,
    /// Its rules, as SHACL in Turtle.
    pub(crate) rules: &'static [&'static str],
    /// The mapping sets that restate what its model says, each with its name.
    pub(crate) model_sets: &'static [(&'static str, &'static str)],
    /// The mapping sets that are no part of the model: CDISC's tables, HL7's and our own.
    pub(crate) table_sets: &'static [(&'static str, &'static str)],
}

/// A LinkML schema as committed, and as the JSON that `build.rs` makes, which is quicker to read.
pub(crate) struct SchemaText {
    pub(crate) yaml: &'static str,
    pub(crate) json: &'static str,
}

macro_rules! schema {
    ($name:literal) => {
        SchemaText {
            yaml: include_str!(concat!("../../models/", $name, ".yaml")),
            json: include_str!(concat!(env!("OUT_DIR"), "/", $name, ".json")),
        }
    };
}

macro_rules! rules {
    ($($name:literal),*) => { &[$(include_str!(concat!("../../shapes/", $name, "-rules.ttl"))),*] };
}

macro_rules! sets {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../mappings/", $name, ".sssom.tsv")))),*]
    };
}

/// The mapping sets between the guides, FHIR and OMOP, each with its name.
pub(crate) static CROSSWALKS: &[(&str, &str)] = sets!(
    "cdash-sdtm",
    "cdisc-fhir-hl7",
    "fhir-omop-hl7",
    "sdtm-omop-ohdsi",
    "tests-loinc-cdisc",
    "units-ucum-cdisc",
    "values-omop-ohdsi"
);

/// Within a standard, the newest release comes first.
pub(crate) static RELEASES: &[Release] = &[
    Release {
        name: "odm2",
        aliases: &["odm2", "odm", "dds"],
        standard: &odm::STANDARD,
        major_version: 2,
        schema: schema!("odm2"),
        own_class: None,
        has_other_namespaces: true,
        rules: rules!("odm2"),
        model_sets: sets!("odm2", "odm2-meanings"),
        table_sets: sets!(
            "odm2-fhir-model-labelled",
            "odm2-prov-omop-sdmx-model-labelled"
        ),
    },
    Release {
        name: "usdm-4",
        aliases: &["usdm4", "usdm"],
        standard: &usdm::STANDARD,
        major_version: 4,
        schema: schema!("usdm-4"),
        own_class: None,
        has_other_namespaces: true,
        rules: rules!("usdm", "usdm-4"),
        model_sets: sets!("usdm-4-ncit"),
        table_sets: sets!(
            "usdm-4-sdtm",
            "usdm-4-m11",
            "usdm-4-ctgov",
            "usdm-4-ctis",
            "usdm-4-cpt",
            "usdm-4-fhir",
            "usdm-4-fhir-model-labelled",
            "usdm-4-prov-omop-sdmx-model-labelled"
        ),
    },
    Release {
        name: "usdm-3",
        aliases: &["usdm3"],
        standard: &usdm::STANDARD,
        major_version: 3,
        schema: schema!("usdm-3"),
        own_class: Some("StudyProtocolDocument"),
        has_other_namespaces: false,
        rules: rules!("usdm", "usdm-3"),
        model_sets: sets!("usdm-3-ncit"),
        table_sets: sets!(),
    },
];

impl PartialEq for Release {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Release {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        RELEASES.iter().find(|release| release.name == name)
    }

    /// Its row in the table, for those who keep something for each release.
    pub(crate) fn index(&self) -> usize {
        RELEASES
            .iter()
            .take_while(|release| *release != self)
            .count()
    }
}

pub(crate) const NO_MODEL: &str = "rdf";

impl Release {
    /// Its model, which is prepared on first use, and once.
    pub(crate) fn model(&self) -> Result<Model> {
        static LOADED: [OnceLock<Result<Model>>; RELEASES.len()] =
            [const { OnceLock::new() }; RELEASES.len()];
        LOADED[self.index()]
            .get_or_init(|| Model::of_trusted_text(self.name, self.schema.json))
            .clone()
    }
}

impl Model {
    /// A schema that imports nothing. A test checks the schema's IRIs, so that each run need not.
    fn of_trusted_text(name: &str, text: &str) -> Result<Self> {
        let mut file = File::parse(name, text)?;
        file.is_built_in = true;
        Ok(Self(Arc::new(linkml::schema(&[file])?)))
    }

    /// A model that ships with this crate: `odm2`, `usdm-4` or `usdm-3`. It is prepared on first
    /// use, and once.
    ///
    /// # Errors
    /// If no built-in model has the name.
    pub fn built_in(name: &str) -> Result<Self> {
        let plain = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let release = RELEASES
            .iter()
            .find(|release| release.aliases.contains(&plain.as_str()))
            .ok_or_else(|| {
                let hint = format!(
                    "choose {}",
                    alternatives(RELEASES.iter().map(|release| release.name))
                );
                Error::usage(format!("there is no model {}", quoted(name))).with_hint(hint)
            });
        release?.model()
    }

    /// The model of a graph from outside: it has no classes.
    pub(crate) fn none() -> Result<Self> {
        static NONE: OnceLock<Result<Model>> = OnceLock::new();
        let text = || format!("id: 'urn:trialgraph:none'\nname: {NO_MODEL}");
        NONE.get_or_init(|| Self::of_trusted_text(NO_MODEL, &text()))
            .clone()
    }

    /// The model that a store names for a study that has no model file.
    pub(crate) fn stored(name: &str) -> Result<Self> {
        if name == NO_MODEL {
            Self::none()
        } else {
            Self::built_in(name)
        }
    }

    /// `None` for a model that follows neither standard.
    pub(crate) fn kind(&self) -> Option<super::standard::StudyKind> {
        Some(self.release()?.standard.kind)
    }

    /// The release that this model is, or that it extends or stands in for.
    pub(crate) fn release(&self) -> Option<&'static Release> {
        let schema = &self.0;
        if schema.is_built_in() {
            return Release::named(self.name());
        }
        let standard = Standard::among(&schema.namespaces)?;
        let has_own_class = |release: &&Release| {
            release
                .own_class
                .is_some_and(|class| schema.class_named(class).is_some())
        };
        standard
            .releases()
            .find(has_own_class)
            .or(standard.releases().next())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{fingerprint, parse};

    #[test]
    fn each_model_is_sound_and_its_json_says_what_its_yaml_says() {
        for Release { name, schema, .. } in RELEASES {
            Model::from_reader(name, schema.yaml.as_bytes()).unwrap();
            let [yaml, json] = [schema.yaml, schema.json].map(|text| parse(text).unwrap().root);
            assert_eq!(fingerprint(&yaml), fingerprint(&json), "{name}");
        }
    }
}
