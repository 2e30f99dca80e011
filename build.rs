//! Writes what nearly every run reads in a form that is quick to read: the built-in models as JSON,
//! and the names and LOINC codes of NCIt's concepts as sorted lines. Also gives the build a fingerprint, by which a
//! store tells that another build derived its columns.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::Path;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The next value, or nothing at the end of a list or a mapping. Scalars stay text, as the model's
/// loader takes them.
fn value<'a>(events: &mut Parser<'a, StrInput<'a>>) -> Result<Option<Value>> {
    Ok(Some(
        match events.next_event().ok_or("the model ends early")??.0 {
            Event::StreamStart | Event::DocumentStart(_) => return value(events),
            Event::SequenceEnd | Event::MappingEnd => return Ok(None),
            Event::Scalar(text, ScalarStyle::Plain, ..) if ["", "~", "null"].contains(&&*text) => {
                Value::Null
            }
            Event::Scalar(text, ..) => text.into(),
            Event::SequenceStart(..) => {
                std::iter::from_fn(|| value(events).transpose()).collect::<Result<_>>()?
            }
            Event::MappingStart(..) => {
                let mut members = serde_json::Map::new();
                while let Some(key) = value(events)? {
                    members.insert(
                        key.as_str().ok_or("a key is not text")?.to_owned(),
                        value(events)?.into(),
                    );
                }
                members.into()
            }
            other => return Err(format!("a built-in model cannot hold {other:?}").into()),
        },
    ))
}

/// The text of a table that may be gzipped.
fn table(path: &str) -> Result<String> {
    println!("cargo::rerun-if-changed={path}");
    let (mut file, mut text) = (std::fs::File::open(path)?, String::new());
    if path.ends_with(".gz") {
        flate2::read::GzDecoder::new(file).read_to_string(&mut text)?;
    } else {
        file.read_to_string(&mut text)?;
    }
    Ok(text)
}

/// A comment has no cells.
fn cells(line: &str) -> Vec<&str> {
    if line.starts_with('#') {
        return Vec::new();
    }
    line.split('\t').collect()
}

/// What the tables say of a concept.
#[derive(Default)]
struct Concept {
    name: String,
    loinc: String,
    synonyms: BTreeSet<String>,
}

/// Each list and term of a table of code lists: its code, its names with the preferred one first, and whether
/// the newest release has it so.
fn named_in(table: &str) -> Vec<(&str, Vec<&str>, bool)> {
    let (mut list, mut named) = ("", Vec::new());
    for line in table.lines() {
        match &cells(line)[..] {
            ["", code, _, last, _, names @ ..] => {
                let mut names = names.to_vec();
                if names.len() > 1 {
                    names.swap(0, 1);
                }
                let code = if code.is_empty() { list } else { code };
                named.push((code, names, last.is_empty()));
            }
            [code, ..] => list = code,
            [] => {}
        }
    }
    named
}

/// A line for each code: the first name that a table gives it, its LOINC codes, and its other names.
fn concept_names() -> Result<String> {
    let mut concepts = BTreeMap::<String, Concept>::new();
    // The first name is the preferred one.
    let mut add = |code: &str, loinc: &str, names: &[&str]| {
        let concept = concepts
            .entry(code.trim_start_matches("ncit:").to_owned())
            .or_default();
        if concept.name.is_empty() {
            concept.name = names[0].to_owned();
        }
        concept.loinc += loinc;
        concept
            .synonyms
            .extend(names.iter().map(|name| name.trim().to_owned()));
    };
    let mut former = Vec::new();
    let mut sets = Vec::new();
    for set in ["SDTM", "ADaM", "SEND", "CDASH", "Define-XML"] {
        sets.push(table(&format!("terminology/{set}.tsv.gz"))?);
    }
    for (code, names, is_current) in sets.iter().flat_map(|set| named_in(set)) {
        if is_current {
            add(code, "", &names);
        } else {
            former.push((code, names));
        }
    }
    for line in table("terminology/concepts.tsv.gz")?.lines() {
        match cells(line)[..] {
            ["", code, name, ..] => add(code, "", &[name]),
            [code, name, ref rest @ ..] => {
                let names = [name]
                    .into_iter()
                    .chain(rest.get(1).unwrap_or(&"").split(';'));
                add(code, rest.first().unwrap_or(&""), &Vec::from_iter(names));
            }
            _ => {}
        }
    }
    let lists = table("terminology/codelists.tsv")?;
    for (code, names, is_current) in named_in(&lists) {
        if is_current {
            add(code, "", &names);
        }
    }
    for model in ["usdm-4", "usdm-3"] {
        for line in table(&format!("mappings/{model}-ncit.sssom.tsv"))?.lines() {
            if let [_, _, code, _, name, ..] = cells(line)[..] {
                add(code, "", &[name]);
            }
        }
    }
    // Only a retired concept has its former names.
    former.retain(|(code, _)| !concepts.contains_key(*code));
    for (code, names) in former {
        let concept = concepts.entry(code.to_owned()).or_insert_with(|| Concept {
            name: names[0].to_owned(),
            ..Concept::default()
        });
        concept
            .synonyms
            .extend(names.into_iter().map(str::to_owned));
    }
    let mut lines = String::new();
    for (
        code,
        Concept {
            name,
            loinc,
            mut synonyms,
        },
    ) in concepts
    {
        synonyms.retain(|synonym| !synonym.is_empty() && *synonym != name);
        if !name.is_empty() {
            lines += &format!(
                "{code}\t{name}\t{loinc}\t{}\n",
                Vec::from_iter(synonyms).join("\t")
            );
        }
    }
    Ok(lines)
}

/// Hashes the names and the contents of the files in a folder, at any depth.
fn hash_folder(folder: &Path, hasher: &mut DefaultHasher) -> Result<()> {
    let paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    for path in paths.collect::<Result<BTreeSet<_>>>()? {
        path.hash(hasher);
        match path.is_dir() {
            true => hash_folder(&path, hasher)?,
            false => std::fs::read(&path)?.hash(hasher),
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    let mut hasher = DefaultHasher::new();
    for folder in ["src", "mappings", "models", "terminology", "vocabularies"] {
        println!("cargo::rerun-if-changed={folder}");
        hash_folder(Path::new(folder), &mut hasher)?;
    }
    println!("cargo::rustc-env=TRIALGRAPH_BUILD={:x}", hasher.finish());
    std::fs::write(
        Path::new(&std::env::var("OUT_DIR")?).join("concept-names.tsv"),
        concept_names()?,
    )?;
    for file in std::fs::read_dir("models")? {
        let path = file?.path();
        let Some(name) = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".yaml"))
        else {
            continue;
        };
        let yaml = std::fs::read_to_string(&path)?;
        let json = Value::from(value(&mut Parser::new_from_str(&yaml))?).to_string();
        std::fs::write(
            Path::new(&std::env::var("OUT_DIR")?).join(format!("{name}.json")),
            json,
        )?;
    }
    Ok(())
}
