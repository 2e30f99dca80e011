//! Loading models: the built-in models, and users' models, which may import the built-in models.

use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use super::dialect::Conventions;
use super::releases::{RELEASES, Release};
use super::standard::STANDARDS;
use super::{Model, ModelFile, odm};
use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, quoted};
use crate::syntax::Source;

pub(crate) const NO_MODEL: &str = "rdf";
/// CDISC's schema file has this id, while its class pages put the terms in `odm:`.
const DDS_ID: &str = "https://cdisc.org/dds";

static CONVENTIONS: Conventions = Conventions {
    namespace: |id| (id == DDS_ID).then_some(odm::DIALECT.namespace),
    dialect: |namespaces| {
        let mut dialects = STANDARDS.iter().map(|standard| standard.dialect);
        dialects
            .find(|dialect| {
                namespaces
                    .iter()
                    .any(|namespace| namespace == dialect.namespace)
            })
            .unwrap_or(&odm::PLAIN_LINKML)
    },
    built_in: |import| {
        let last = import.trim_end_matches(".yaml").rsplit([':', '/']).next()?;
        let release = Release::named(if last == "dds" { "odm2" } else { last })?;
        Some((release.name, release.schema.yaml))
    },
};

impl Release {
    /// Its model, which is prepared on first use, and once.
    pub(crate) fn model(&self) -> Result<Model> {
        static LOADED: [OnceLock<Result<Model>>; RELEASES.len()] =
            [const { OnceLock::new() }; RELEASES.len()];
        LOADED[self.index()]
            .get_or_init(|| Model::of_trusted_text(self.name, self.schema.json, &CONVENTIONS))
            .clone()
    }
}

impl Model {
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

    /// Reads a LinkML schema. The schema may import files in its folder, and the built-in models by
    /// name; nothing is fetched.
    ///
    /// # Errors
    /// If the schema or an import cannot be read, is malformed, refers to something undefined, or
    /// defines no class.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_imports(Source::open(path.as_ref())?, true, &CONVENTIONS)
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
        Self::with_imports(Source::read(name, reader)?, false, &CONVENTIONS)
    }

    /// A user's model from the files that a store kept.
    pub(crate) fn from_files(files: Vec<ModelFile>) -> Result<Self> {
        Self::of_files(files, &CONVENTIONS)
    }

    /// The model of a graph from outside: it has no classes.
    pub(crate) fn none() -> Result<Self> {
        static NONE: OnceLock<Result<Model>> = OnceLock::new();
        let text = || format!("id: 'urn:trialgraph:none'\nname: {NO_MODEL}");
        NONE.get_or_init(|| Self::of_trusted_text(NO_MODEL, &text(), &CONVENTIONS))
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

    /// The release that this model is, or that it extends or stands in for.
    pub(crate) fn release(&self) -> Option<&'static Release> {
        let schema = &self.0;
        let extended = || {
            let standard = STANDARDS.iter().find(|standard| {
                schema
                    .namespaces
                    .iter()
                    .any(|namespace| namespace == standard.dialect.namespace)
            })?;
            let has_own_class = |release: &&Release| {
                release
                    .own_class
                    .is_some_and(|class| schema.class_named(class).is_some())
            };
            standard
                .releases()
                .find(has_own_class)
                .or(standard.releases().next())
        };
        Release::named(self.name())
            .filter(|_| schema.is_built_in())
            .or_else(extended)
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
