//! Versions of a protocol with other ids and known edits: each object must find its own earlier self, and no other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use fastrand::Rng;
use regex::{Captures, Regex};
use serde_json::{Value, json};
use trialgraph::{Query, Studies};

use crate::support::{Desk, PROTOCOL, cases, descendants, read_json, shared};

const PAIRS: &str = "SELECT ?new ?old { ?later prov:wasRevisionOf ?earlier . ?later usdm:id ?new . ?earlier usdm:id ?old } ORDER BY ?new ?old";
const LISTS: [&str; 9] = [
    "activities",
    "arms",
    "biomedicalConcepts",
    "criteria",
    "eligibilityCriteria",
    "encounters",
    "instances",
    "objectives",
    "properties",
];

fn each_value(value: &mut Value, work: &mut impl FnMut(&str, &mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_value(item, work)),
        Value::Object(members) => {
            for (key, member) in members {
                work(key, member);
                each_value(member, work);
            }
        }
        _ => {}
    }
}

fn ids(value: &Value) -> Vec<String> {
    descendants(value)
        .into_iter()
        .filter_map(|object| Some(object["id"].as_str()?.to_owned()))
        .collect()
}

/// Edits some lists, and gives the ids of the objects that are no longer as they were.
fn edit(protocol: &mut Value, random: &mut Rng) -> BTreeSet<String> {
    let (mut edited, mut count) = (BTreeSet::new(), 0);
    each_value(protocol, &mut |key, list| {
        let Some(list) = list
            .as_array_mut()
            .filter(|list| LISTS.contains(&key) && list.first().is_some_and(Value::is_object))
        else {
            return;
        };
        if key == "properties" && random.u8(..10) > 0 {
            return;
        }
        for _ in 0..random.usize(..3) {
            let Some(place) = random.choice(0..list.len()) else {
                break;
            };
            count += 1;
            let own = list[place]["id"].as_str().unwrap_or_default().to_owned();
            let added = json!({"id": format!("New_{count}"), "name": format!("Fresh {count}x"), "label": format!("Unheard of {count}"), "instanceType": list[place]["instanceType"]});
            match random.u8(..6) {
                0 => edited.extend(ids(&list.remove(place))),
                1 => list.insert(place, added),
                2 => edited.extend(ids(&std::mem::replace(&mut list[place], added))),
                3 => {
                    list[place]["description"] = json!(format!("Reworded {count}"));
                    edited.insert(own);
                }
                4 => {
                    list[place]["name"] = json!(format!("Renamed {count}x"));
                    edited.extend(ids(&list[place]));
                }
                _ => list.swap(0, place),
            }
        }
    });
    edited
}

/// Gives each object the id of another, and gives the old id for each new one.
fn renumber(protocol: &mut Value, random: &mut Rng) -> BTreeMap<String, String> {
    let old = Vec::from_iter(BTreeSet::from_iter(ids(protocol)));
    let mut new = old.clone();
    random.shuffle(&mut new);
    let to_new = BTreeMap::from_iter(old.iter().cloned().zip(new.iter().cloned()));
    let in_text = Regex::new(r#"\bid="([^"]+)""#).unwrap();
    each_value(protocol, &mut |key, value| {
        let is_reference = key == "id" || key.ends_with("Id") || key.ends_with("Ids");
        let texts = match value {
            Value::Array(items) => Vec::from_iter(items),
            other => vec![other],
        };
        for text in texts {
            if let Value::String(text) = text {
                let swap = |found: &Captures<'_>| {
                    format!(
                        "id=\"{}\"",
                        to_new.get(&found[1]).map_or(&found[1], String::as_str)
                    )
                };
                *text = match to_new.get(text) {
                    Some(new) if is_reference => new.clone(),
                    _ => in_text.replace_all(text, swap).into_owned(),
                };
            }
        }
    });
    new.into_iter().zip(old).collect()
}

/// What tells an object from any other, ids aside: its own texts and those of its owners.
fn identities(value: &Value, owners: &str, found: &mut BTreeMap<String, String>) {
    match value {
        Value::Array(items) => items
            .iter()
            .for_each(|item| identities(item, owners, found)),
        Value::Object(members) => {
            let own = format!(
                "{owners}/{}{}{}{}",
                value["name"], value["label"], value["description"], value["text"]
            );
            if let (Some(id), Some(name)) = (value["id"].as_str(), value["name"].as_str())
                && !name.is_empty()
            {
                found.insert(id.to_owned(), own.clone());
            }
            for (key, member) in members {
                identities(member, &format!("{own}{key}"), found);
            }
        }
        _ => {}
    }
}

fn check(file: &Path, seeds: u32) {
    for seed in 0..seeds {
        let (desk, mut random, mut first) =
            (Desk::new(), Rng::with_seed(seed.into()), read_json(file));
        first["study"]["versions"][0]["versionIdentifier"] = json!("1");
        let mut second = first.clone();
        second["study"]["versions"][0]["versionIdentifier"] = json!("2");
        let edited = edit(&mut second, &mut random);
        let old_ids = renumber(&mut second, &mut random);
        desk.write("a.json", first.to_string());
        desk.write("b.json", second.to_string());
        let [pairs, reversed] = [["a.json", "b.json"], ["b.json", "a.json"]].map(|files| {
            let answer = Studies::open(files.map(|file| desk.path(file)))
                .unwrap()
                .query(&Query::parse(PAIRS).unwrap())
                .unwrap();
            let texts = |row: &Vec<Option<trialgraph::Value>>| {
                [0, 1].map(|column| row[column].as_ref().unwrap().as_str().to_owned())
            };
            Vec::from_iter(answer.rows().iter().map(texts))
        });
        assert_eq!(pairs, reversed, "{file:?} {seed}");

        let mut named = BTreeMap::new();
        identities(&first, "", &mut named);
        // Either of two twins in one list is right.
        let is_right = |[new, old]: &[String; 2]| {
            old_ids[new] == *old
                || named.contains_key(old) && named.get(&old_ids[new]) == named.get(old)
        };
        let wrong = Vec::from_iter(
            pairs
                .iter()
                .filter(|pair| !is_right(pair))
                .map(|[new, old]| (&old_ids[new], old)),
        );
        assert_eq!(wrong, [], "{file:?} {seed}");
        let found = BTreeSet::from_iter(pairs.iter().map(|[new, _]| &old_ids[new]));
        let lost = Vec::from_iter(
            named
                .keys()
                .filter(|id| !edited.contains(*id) && !found.contains(id)),
        );
        assert_eq!(lost, [""; 0], "{file:?} {seed}");
        assert!(found.len() > 20, "{file:?}");
    }
}

#[test]
fn in_the_example() {
    check(Path::new(PROTOCOL), cases(20));
}

#[test]
#[ignore = "needs ../shared"]
fn in_each_protocol_of_the_corpus() {
    for folder in ["corpus/usdm-3", "corpus/usdm-4"] {
        for file in std::fs::read_dir(shared(folder)).unwrap() {
            check(&file.unwrap().path(), cases(10));
        }
    }
}
