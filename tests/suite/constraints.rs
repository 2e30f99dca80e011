//! For every concrete class: a valid instance has no finding, and each broken constraint has just
//! its own.

use rayon::prelude::*;
use serde_json::{Value, json};
use trialgraph::{Converter, Model};

use crate::instances::{Linkml, MODELS, Maker, ranges};
use crate::support::{Input, Open, faults, project};

/// The ways to break a slot, each with the rule that must fire.
fn breaks(maker: &mut Maker<'_>, slot: &Value) -> Vec<(&'static str, Value)> {
    let model = maker.model;
    let in_form = |value| {
        if slot["multivalued"] == true {
            json!([value])
        } else {
            value
        }
    };
    let (ranges, targets) = (ranges(slot), model.targets(slot));
    let mut breaks = Vec::new();
    if slot["required"] == true {
        breaks.push(("required", Value::Null));
    }
    let max = if slot["multivalued"] == true {
        slot["maximum_cardinality"].as_u64()
    } else {
        Some(1)
    };
    if let Some(max) = max {
        let plain = if ranges.contains(&"string") {
            &json!({"range": "string"})
        } else {
            slot
        };
        breaks.push(("too-many", (0..=max).map(|_| maker.value(plain)).collect()));
    }
    let stranger = model
        .concrete()
        .into_iter()
        .find(|class| !targets.contains(class) && model.identifier(class).is_some());
    match ranges[0] {
        _ if ranges.contains(&"string") => breaks.push(("not-text", in_form(json!(7)))),
        range if model.schema["enums"].get(range).is_some() => {
            breaks.push(("enumeration", in_form(json!("none of them"))))
        }
        range if !model.is_class(range) => breaks.push(("datatype", in_form(json!("seven")))),
        _ if model.is_reference(slot) => {
            breaks.push(("dangling-reference", in_form(json!("nothing"))));
            breaks.extend(
                stranger.map(|class| ("wrong-class-reference", in_form(maker.reference(class)))),
            );
        }
        _ => {
            let takes_ids = !model.is_usdm()
                && targets
                    .iter()
                    .any(|class| model.identifier(class).is_some());
            breaks.push((
                if takes_ids {
                    "dangling-reference"
                } else {
                    "datatype"
                },
                in_form(json!("seven")),
            ));
            breaks
                .extend(stranger.map(|class| ("wrong-class", in_form(maker.object(class, false)))));
        }
    }
    breaks
}

fn check_class(model: &Linkml, class: &str) -> usize {
    let mut maker = Maker::new(model, 7);
    let found = |maker: &Maker<'_>, object| faults(&model.convert(class, &maker.document(object)));
    let full = maker.object(class, true);
    assert_eq!(found(&maker, full), [""; 0], "{} {class}", model.name);

    let mut checked = 0;
    for (name, slot) in model
        .slots(class)
        .into_iter()
        .chain([("unheardOf".to_owned(), Value::Null)])
    {
        let mut maker = Maker::new(model, 7);
        let valid = maker.object(class, false);
        let breaks = if slot.is_null() {
            vec![("unknown-key", json!("x"))]
        } else {
            breaks(&mut maker, &slot)
        };
        for (rule, value) in breaks {
            let mut broken = valid.clone();
            broken[&name] = value;
            assert_eq!(
                found(&maker, broken),
                [rule],
                "{} {class}.{name}",
                model.name
            );
            checked += 1;
        }
    }
    checked
}

impl Linkml {
    pub(crate) fn convert(&self, class: &str, document: &Value) -> Input {
        let converter = Converter::new()
            .with_private()
            .with_name("s")
            .with_model(Model::built_in(self.name).unwrap())
            .with_class(class);
        converter
            .open_bytes("s.json", document.to_string().as_bytes())
            .unwrap()
    }
}

#[test]
fn every_constraint_of_every_class_is_checked() {
    for model in MODELS.map(Linkml::new) {
        let checked: usize = model
            .concrete()
            .par_iter()
            .map(|class| check_class(&model, class))
            .sum();
        assert!(checked > 900, "{}: {checked}", model.name);
    }
}

#[test]
fn the_committed_shapes_are_current() {
    for name in MODELS {
        let committed = std::fs::read_to_string(project(&format!("shapes/{name}.ttl"))).unwrap();
        assert!(
            committed == crate::support::Desk::new().ok(&["shapes", name]),
            "run: cargo run -- shapes {name} -o shapes/{name}.ttl"
        );
    }
}
