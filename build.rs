//! Writes what nearly every run reads in a form that is quick to read: the built-in models as JSON,
//! and the names of NCIt's concepts as sorted lines. Also gives the build a fingerprint, by which a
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

/// The rows of a table that may be gzipped, without its comments.
fn rows(path: &str) -> Result<Vec<Vec<String>>> {
    println!("cargo::rerun-if-changed={path}");
    let (mut file, mut text) = (std::fs::File::open(path)?, String::new());
    if path.ends_with(".gz") {
        flate2::read::GzDecoder::new(file).read_to_string(&mut text)?;
    } else {
        file.read_to_string(&mut text)?;
    }
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    Ok(lines
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect())
}

/// A line for each code, with the first name that a table gives it.
fn concept_names() -> Result<String> {
    let mut names = BTreeMap::new();
    // A table, the columns of a code and its name in a heading, and those in a row under one.
    let sets = ["SDTM", "ADaM", "SEND", "CDASH", "Define-XML"];
    let sets = sets.map(|set| (format!("terminology/{set}.tsv.gz"), [0, 2], [1, 3]));
    let others = [
        ("terminology/concepts.tsv.gz", [0, 1], [1, 2]),
        ("terminology/codelists.tsv", [0, 1], [1, 4]),
        ("terminology/codelists.tsv", [0, 1], [1, 3]),
        ("mappings/usdm-4-ncit.sssom.tsv", [2, 4], [2, 4]),
        ("mappings/usdm-3-ncit.sssom.tsv", [2, 4], [2, 4]),
    ];
    for (path, heading, under) in sets
        .into_iter()
        .chain(others.map(|(path, a, b)| (path.to_owned(), a, b)))
    {
        for row in rows(&path)? {
            let [code, name] =
                if row[0].is_empty() { under } else { heading }.map(|column| row.get(column));
            if let Some((code, name)) = code.zip(name.filter(|name| !name.is_empty())) {
                names
                    .entry(code.trim_start_matches("ncit:").to_owned())
                    .or_insert_with(|| name.clone());
            }
        }
    }
    Ok(names
        .iter()
        .map(|(code, name)| format!("{code}\t{name}\n"))
        .collect())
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
