//! A property graph as the files that `neo4j-admin database import` takes.
//!
//! The importer tells an empty text from no value by the quotes, which the `csv` crate cannot choose
//! field by field.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use oxigraph::model::Literal;
use oxigraph::model::vocab::xsd;
use rustc_hash::FxHashSet;

use super::{Node, PropertyGraph};
use crate::base::error::{Error, Result};
use crate::rdf::iri::split_name;
use crate::rdf::vocabulary::{PREFIXES, TG, split};

/// The importer cannot escape the delimiter of arrays, so the first of these that no array holds is taken.
const DELIMITERS: [char; 5] = [';', '|', '¦', '\u{1f}', '\u{1e}'];
/// The label of a node that has no class.
const UNTYPED: &str = "Resource";

/// A property and a language.
type Column<'a> = (usize, Option<&'a str>);
/// A node's values by column.
type Row<'a> = IndexMap<Column<'a>, IndexSet<&'a Literal>>;

pub(super) fn files(graph: &PropertyGraph) -> Result<Vec<(String, Vec<u8>)>> {
    let names = names(graph);
    let mut by_class = BTreeMap::<_, Vec<_>>::new();
    for (id, node) in &graph.nodes {
        let class = node.classes.first().map(|class| &graph.terms[*class]);
        by_class
            .entry(class)
            .or_default()
            .push((id, node, row(node)));
    }
    let mut taken = FxHashSet::default();
    let tables = by_class
        .iter()
        .map(|(class, nodes)| (class, nodes, columns(nodes.iter().map(|(.., row)| row))));
    let tables = Vec::from_iter(tables);
    let is_free = |delimiter: &char| {
        tables.iter().all(|(_, nodes, columns)| {
            let arrays = nodes
                .iter()
                .flat_map(|(.., row)| row)
                .filter(|(column, _)| columns[*column].1);
            arrays
                .flat_map(|(_, values)| values)
                .all(|value| !value.value().contains(*delimiter))
        })
    };
    let delimiter = DELIMITERS.into_iter().find(is_free).ok_or_else(|| {
        Error::input(
            "the studies' lists hold every character that could separate an array's values",
        )
    })?;
    let (mut files, mut arguments) = (Vec::new(), String::new());
    for (class, nodes, columns) in &tables {
        let mut text = "iri:ID,:LABEL".to_owned();
        let mut headings = FxHashSet::default();
        for ((property, language), (kind, is_array)) in columns {
            let name = language.map_or(names[*property].clone(), |language| {
                format!("{}_{}", names[*property], word(language))
            });
            text += &format!(
                ",{}:{kind}{}",
                distinct(name, &mut headings),
                if *is_array { "[]" } else { "" }
            );
        }
        for (id, node, row) in *nodes {
            let classes = node
                .classes
                .iter()
                .map(|class| graph.terms[*class].as_str());
            text += &format!(
                "\n{},{}",
                quoted([id.as_str()], delimiter),
                quoted(labels(classes), delimiter)
            );
            for column in columns.keys() {
                text.push(',');
                text.extend(
                    row.get(column)
                        .map(|values| quoted(values.iter().map(|value| value.value()), delimiter)),
                );
            }
        }
        let name = class.map_or(UNTYPED.to_owned(), |class| prefixed(class));
        let name = format!("nodes-{}.csv", distinct(name, &mut taken));
        arguments += &format!("--nodes={name}\n");
        files.push((name, text + "\n"));
    }
    files.push(("relationships.csv".to_owned(), relationships(graph, &names)));
    arguments += &format!(
        "--relationships=relationships.csv\n--multiline-fields=true\n--array-delimiter=U+{:04X}\n",
        u32::from(delimiter)
    );
    files.push(("import.args".to_owned(), arguments));
    Ok(files
        .into_iter()
        .map(|(name, text)| (name, text.into_bytes()))
        .collect())
}

fn relationships(graph: &PropertyGraph, names: &[String]) -> String {
    let ids = Vec::from_iter(graph.nodes.keys().map(|id| quoted([id], ',')));
    let mut text = ":START_ID,:END_ID,:TYPE,position:long\n".to_owned();
    for ([start, property, end], position) in &graph.relationships {
        let position = position
            .map(|position| position.to_string())
            .unwrap_or_default();
        text += &format!(
            "{},{},{},{position}\n",
            ids[*start], ids[*end], names[*property]
        );
    }
    text
}

fn row(node: &Node) -> Row<'_> {
    let mut row = Row::new();
    for (property, value) in &node.values {
        row.entry((*property, value.language()))
            .or_default()
            .insert(value);
    }
    row
}

/// Each column's type, and whether any node has several values there.
fn columns<'a>(
    rows: impl Iterator<Item = &'a Row<'a>>,
) -> IndexMap<Column<'a>, (&'static str, bool)> {
    let mut columns = IndexMap::new();
    for (column, values) in rows.flatten() {
        for value in values {
            let own = kind(value);
            let (kind, is_array) = columns.entry(*column).or_insert((own, false));
            *is_array |= values.len() > 1;
            *kind = match (*kind, own) {
                _ if *kind == own => own,
                ("long", "double") | ("double", "long") => "double",
                _ => "string",
            };
        }
    }
    columns
}

/// Neo4j's type for a value. A value that the importer could not parse is a string.
fn kind(value: &Literal) -> &'static str {
    let text = value.value();
    match value.datatype() {
        xsd::BOOLEAN if text.parse::<bool>().is_ok() => "boolean",
        xsd::INTEGER if text.parse::<i64>().is_ok() => "long",
        xsd::DECIMAL | xsd::FLOAT | xsd::DOUBLE if text.parse().is_ok_and(f64::is_finite) => {
            "double"
        }
        xsd::DATE
            if text.len() == "2000-01-01".len() && text.parse::<oxsdatatypes::Date>().is_ok() =>
        {
            "date"
        }
        _ => "string",
    }
}

/// For each term, its name as a property or a relationship's type: `label` for a slot of a model,
/// and `rdfs_label` for a term of another vocabulary.
fn names(graph: &PropertyGraph) -> Vec<String> {
    let name = |iri: &String| match graph.slots.contains(iri) && !iri.starts_with(TG) {
        true => word(split_name(iri).1),
        false => prefixed(iri),
    };
    graph
        .terms
        .iter()
        .map(name)
        .map(|name| {
            if name == "iri" {
                "iri_".to_owned()
            } else {
                name
            }
        })
        .collect()
}

fn prefixed(iri: &str) -> String {
    match split(iri, PREFIXES.iter().copied()) {
        Some((prefix, local)) => word(&format!("{prefix}_{local}")),
        None => word(split_name(iri).1),
    }
}

/// Each class's name and prefix, so that `Timing:usdm` is USDM's Timing and not ODM2's.
fn labels<'a>(classes: impl Iterator<Item = &'a str>) -> IndexSet<String> {
    let of_class = |iri| {
        [
            Some(split_name(iri).1),
            split(iri, PREFIXES.iter().copied()).map(|(prefix, _)| prefix),
        ]
    };
    let mut labels = IndexSet::from_iter(classes.flat_map(of_class).flatten().map(word));
    labels.extend(labels.is_empty().then(|| UNTYPED.to_owned()));
    labels
}

/// A name that is safe in a header, in Cypher and in a file's name.
fn word(text: &str) -> String {
    let word = String::from_iter(
        text.chars()
            .take(100)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }),
    );
    if word.starts_with(|c: char| c.is_ascii_alphabetic()) {
        word
    } else {
        format!("_{word}")
    }
}

/// Some file systems and some engines take names that differ in case alone for the same.
fn distinct(name: String, taken: &mut FxHashSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    [name.clone()]
        .into_iter()
        .chain(numbered)
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

fn quoted(values: impl IntoIterator<Item = impl AsRef<str>>, delimiter: char) -> String {
    let escaped = Vec::from_iter(
        values
            .into_iter()
            .map(|value| value.as_ref().replace('"', "\"\"")),
    );
    format!("\"{}\"", escaped.join(&delimiter.to_string()))
}
