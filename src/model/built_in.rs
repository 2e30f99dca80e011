//! The models that are built in.

use std::sync::{Arc, OnceLock};

use super::definitions::File;
use super::releases::{RELEASES, Release};
use super::standard::Standard;
use super::{Model, linkml};
use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, quoted};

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
