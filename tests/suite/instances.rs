//! Builds instances of a model's classes from its YAML, without the crate's own loader.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use crate::support::{project, read_yaml};

pub(crate) const MODELS: [&str; 3] = ["odm2", "usdm-4", "usdm-3"];

pub(crate) struct Linkml {
    pub(crate) name: &'static str,
    pub(crate) schema: Value,
}

pub(crate) fn ranges(slot: &Value) -> Vec<&str> {
    match slot["any_of"].as_array() {
        Some(options) => options
            .iter()
            .map(|option| option["range"].as_str().unwrap())
            .collect(),
        None => vec![slot["range"].as_str().unwrap_or("string")],
    }
}

impl Linkml {
    pub(crate) fn new(name: &'static str) -> Self {
        Self {
            name,
            schema: read_yaml(project(&format!("models/{name}.yaml"))),
        }
    }

    pub(crate) fn is_usdm(&self) -> bool {
        self.name != "odm2"
    }

    pub(crate) fn is_class(&self, name: &str) -> bool {
        self.schema["classes"].get(name).is_some()
    }

    fn parents(&self, class: &str) -> Vec<&str> {
        let class = &self.schema["classes"][class];
        [&class["is_a"]]
            .into_iter()
            .chain(class["mixins"].as_array().into_iter().flatten())
            .filter_map(Value::as_str)
            .collect()
    }

    pub(crate) fn is_a(&self, class: &str, ancestor: &str) -> bool {
        class == ancestor
            || self
                .parents(class)
                .iter()
                .any(|parent| self.is_a(parent, ancestor))
    }

    pub(crate) fn concrete(&self) -> Vec<&str> {
        let classes = self.schema["classes"].as_object().unwrap().iter();
        classes
            .filter(|(_, class)| class["abstract"] != true && class["mixin"] != true)
            .map(|(name, _)| name.as_str())
            .collect()
    }

    pub(crate) fn slots(&self, class: &str) -> BTreeMap<String, Value> {
        let mut slots: BTreeMap<_, _> = self
            .parents(class)
            .iter()
            .flat_map(|parent| self.slots(parent))
            .collect();
        let part = |key: &str| {
            self.schema["classes"][class][key]
                .as_object()
                .cloned()
                .unwrap_or_default()
        };
        slots.extend(part("attributes"));
        for (name, usage) in part("slot_usage") {
            slots
                .get_mut(&name)
                .unwrap()
                .as_object_mut()
                .unwrap()
                .extend(usage.as_object().unwrap().clone());
        }
        slots
    }

    pub(crate) fn identifier(&self, class: &str) -> Option<String> {
        self.slots(class)
            .into_iter()
            .find(|(_, slot)| slot["identifier"] == true)
            .map(|(name, _)| name)
    }

    /// The concrete classes that a slot allows.
    pub(crate) fn targets(&self, slot: &Value) -> Vec<&str> {
        self.concrete()
            .into_iter()
            .filter(|class| ranges(slot).iter().any(|range| self.is_a(class, range)))
            .collect()
    }

    pub(crate) fn is_reference(&self, slot: &Value) -> bool {
        slot["inlined"] != true
            && slot["inlined_as_list"] != true
            && self
                .targets(slot)
                .iter()
                .any(|class| self.identifier(class).is_some())
    }
}

/// Makes objects, and keeps those that references need beside the one under test.
pub(crate) struct Maker<'a> {
    pub(crate) model: &'a Linkml,
    pub(crate) random: fastrand::Rng,
    pub(crate) beside: Vec<Value>,
    made: usize,
}

impl<'a> Maker<'a> {
    pub(crate) fn new(model: &'a Linkml, seed: u64) -> Self {
        Self {
            model,
            random: fastrand::Rng::with_seed(seed),
            beside: Vec::new(),
            made: 0,
        }
    }

    /// An object with every slot, or with only the required ones.
    pub(crate) fn object(&mut self, class: &str, full: bool) -> Value {
        let mut object = Map::new();
        object.insert(
            if self.model.is_usdm() {
                "instanceType"
            } else {
                "@type"
            }
            .into(),
            class.into(),
        );
        for (name, slot) in self.model.slots(class) {
            if full || slot["required"] == true || slot["identifier"] == true {
                let count = if full { self.random.usize(1..=2) } else { 1 };
                let value = if slot["multivalued"] == true {
                    (0..count).map(|_| self.value(&slot)).collect()
                } else {
                    self.value(&slot)
                };
                object.insert(name, value);
            }
        }
        object.into()
    }

    /// Puts a new object of the class beside the one under test, and gives its id.
    pub(crate) fn reference(&mut self, class: &str) -> Value {
        let object = self.object(class, false);
        let id = object[self.model.identifier(class).unwrap()].clone();
        self.beside.push(object);
        id
    }

    /// A valid value that differs from all earlier ones, where the range has that many.
    pub(crate) fn value(&mut self, slot: &Value) -> Value {
        self.made += 1;
        let made = self.made;
        let range = self.random.choice(ranges(slot)).unwrap();
        if let Some(values) = self.model.schema["enums"][range]["permissible_values"].as_object() {
            return values
                .keys()
                .nth(made % values.len())
                .unwrap()
                .as_str()
                .into();
        }
        match range {
            "string" => format!(
                "{}{made}",
                self.random
                    .choice(["a", "é /#", "\"\\\n", "%2F[]^$"])
                    .unwrap()
            )
            .into(),
            "boolean" => made.is_multiple_of(2).into(),
            "integer" => made.into(),
            "float" | "decimal" => (made as f64 + 0.25).into(),
            "date" => format!("{}-02-28", 2000 + made).into(),
            "datetime" => format!("{}-02-28T10:00:00Z", 2000 + made).into(),
            "TranslatedText" => {
                let languages = ["en", "de-CH", "ja"]
                    .into_iter()
                    .take(self.random.usize(1..=3));
                json!({"translations": languages.map(|language| json!({"language": language, "value": format!("{made}")})).collect::<Value>()})
            }
            _ => {
                let class = self
                    .random
                    .choice(self.model.targets(&json!({"range": range})))
                    .unwrap();
                if self.model.is_reference(slot) {
                    self.reference(class)
                } else {
                    self.object(class, false)
                }
            }
        }
    }

    pub(crate) fn document(&self, object: Value) -> Value {
        [object]
            .into_iter()
            .chain(self.beside.iter().cloned())
            .collect()
    }
}
