//! Studies as a property graph: a literal becomes a property of its node, and any other triple a
//! relationship.

use std::borrow::Cow;
use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, TermRef, TripleRef};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::{Error, Result, joined};
use crate::convert::entries;
use crate::enrich::facts::concept_label;
use crate::link::{Member, NamedGraphs};
use crate::rdf::vocabulary::split_known;
use crate::rdf::{TG, split_name};
use crate::records::{Delimited, Records};
use crate::study::Study;

#[derive(Default)]
struct Vertex {
    classes: Vec<usize>,
    values: Vec<(usize, Literal)>,
}

#[derive(Default)]
pub(crate) struct PropertyGraph {
    nodes: IndexMap<String, Vertex, FxBuildHasher>,
    /// For each start, property and end, the first place of the end in the start's list.
    relationships: IndexMap<[usize; 3], Option<usize>, FxBuildHasher>,
    /// The IRIs of the classes and properties. Nodes and relationships have indexes into this set.
    terms: IndexSet<String, FxBuildHasher>,
    /// The properties that the studies' models define.
    slots: FxHashSet<String>,
}

impl PropertyGraph {
    pub(crate) fn add(&mut self, study: &Study, graphs: &NamedGraphs) -> Result<()> {
        let profiled = graphs.of_study(study)?;
        let concepts = profiled.mapped.concepts();
        let labels = concepts.iter().filter_map(|(iri, _)| concept_label(iri));
        for triple in profiled.triples().chain(labels) {
            self.insert(triple);
        }
        self.add_positions(study);
        let slots = study.model.0.classes.iter().flat_map(|class| &class.slots);
        self.slots
            .extend(slots.map(|slot| slot.iri.as_str().to_owned()));
        graphs.link(Member::of(study));
        Ok(())
    }

    /// Adds the links between the studies, and gives each file's name and bytes.
    pub(crate) fn finish(mut self, graphs: &NamedGraphs) -> Result<Vec<(String, Vec<u8>)>> {
        let links = graphs.all_links()?;
        links.triples().for_each(|triple| self.insert(triple));
        files(&self)
    }

    fn node(&mut self, term: TermRef<'_>) -> usize {
        let id = node_id(term);
        self.nodes
            .get_index_of(&*id)
            .unwrap_or_else(|| self.nodes.insert_full(id.into_owned(), Vertex::default()).0)
    }

    fn term(&mut self, iri: &str) -> usize {
        self.terms
            .get_index_of(iri)
            .unwrap_or_else(|| self.terms.insert_full(iri.to_owned()).0)
    }

    fn insert(&mut self, triple: TripleRef<'_>) {
        let (subject, property) = (
            self.node(triple.subject.into()),
            self.term(triple.predicate.as_str()),
        );
        match triple.object {
            TermRef::NamedNode(class) if triple.predicate == rdf::TYPE => {
                let class = self.term(class.as_str());
                self.nodes[subject].classes.push(class);
            }
            TermRef::Literal(literal) => self.nodes[subject]
                .values
                .push((property, literal.into_owned())),
            object => {
                let object = self.node(object);
                self.relationships
                    .entry([subject, property, object])
                    .or_default();
            }
        }
    }

    fn add_positions(&mut self, study: &Study) {
        let graph = &study.graph;
        for &owner in graph.subjects() {
            for entry in entries(graph, owner) {
                let node = |id| self.nodes.get_index_of(&*node_id(graph.term(id)));
                let key = || {
                    Some([
                        node(owner)?,
                        self.terms.get_index_of(graph.text(entry.property))?,
                        node(entry.value)?,
                    ])
                };
                if let Some(position) = key().and_then(|key| self.relationships.get_mut(&key)) {
                    *position = position.or(entry.position);
                }
            }
        }
    }
}

fn node_id(term: TermRef<'_>) -> Cow<'_, str> {
    match term {
        TermRef::NamedNode(iri) => iri.as_str().into(),
        other => other.to_string().into(),
    }
}

// A property graph as the files that `neo4j-admin database import` takes.
//
// The importer tells an empty text from no value by the quotes, which the `csv` crate cannot choose
// field by field. So each value gets its quotes here.

/// The importer cannot escape the delimiter of arrays, so the first of these that no array holds is taken.
const DELIMITERS: [char; 5] = [';', '|', '¦', '\u{1f}', '\u{1e}'];
/// The label of a node that has no class.
const UNTYPED: &str = "Resource";

/// A property and a language.
type Column<'a> = (usize, Option<&'a str>);
/// A node's values by column.
type Row<'a> = IndexMap<Column<'a>, IndexSet<&'a Literal>>;

fn files(graph: &PropertyGraph) -> Result<Vec<(String, Vec<u8>)>> {
    let names = names(graph);
    let mut by_class = BTreeMap::<_, Vec<_>>::new();
    for (id, node) in &graph.nodes {
        let class = node.classes.first().map(|class| &graph.terms[*class]);
        by_class
            .entry(class)
            .or_default()
            .push((id, node, row(node)));
    }
    let mut tables = Vec::new();
    let mut free = DELIMITERS.to_vec();
    for (class, nodes) in &by_class {
        let cells = || nodes.iter().flat_map(|(.., row)| row);
        let columns = columns(cells());
        for (_, values) in cells().filter(|(column, _)| columns[*column].1) {
            free.retain(|delimiter| {
                values
                    .iter()
                    .all(|value| !value.value().contains(*delimiter))
            });
        }
        tables.push((class, nodes, columns));
    }
    let delimiter = *free.first().ok_or_else(|| {
        Error::input(
            "the studies' lists hold every character that could separate an array's values",
        )
    })?;
    let (mut files, mut arguments, mut taken) = (Vec::new(), String::new(), FxHashSet::default());
    for (class, nodes, columns) in tables {
        let (mut records, mut headings) = (
            Records::with_headings(["iri:ID", ":LABEL"]),
            FxHashSet::default(),
        );
        for ((property, language), (kind, is_array)) in &columns {
            let mut name = names[*property].clone();
            if let Some(language) = language {
                name += &format!("_{}", word(language));
            }
            let brackets = if *is_array { "[]" } else { "" };
            records.add_column(&format!(
                "{}:{kind}{brackets}",
                distinct(&name, &mut headings)
            ));
        }
        for (id, node, row) in nodes {
            let mut cells = vec![
                quoted([id], delimiter),
                quoted(labels(graph, node), delimiter),
            ];
            for column in columns.keys() {
                let values = row
                    .get(column)
                    .map(|values| values.iter().map(|value| value.value()));
                cells.push(values.map_or(String::new(), |values| quoted(values, delimiter)));
            }
            records.push(cells);
        }
        let name = class.map_or(UNTYPED.to_owned(), |class| prefixed(class));
        let name = format!("nodes-{}.csv", distinct(&name, &mut taken));
        arguments += &format!("--nodes={name}\n");
        files.push((name, records.to_delimited(Delimited::Prequoted)?));
    }
    let ids = Vec::from_iter(graph.nodes.keys().map(|id| quoted([id], delimiter)));
    let mut records = Records::with_headings([":START_ID", ":END_ID", ":TYPE", "position:long"]);
    for ([start, property, end], position) in &graph.relationships {
        let position = position.map_or(String::new(), |position| position.to_string());
        records.push([&ids[*start], &ids[*end], &names[*property], &position]);
    }
    files.push((
        "relationships.csv".to_owned(),
        records.to_delimited(Delimited::Prequoted)?,
    ));
    arguments += &format!(
        "--relationships=relationships.csv\n--multiline-fields=true\n--array-delimiter=U+{:04X}\n",
        u32::from(delimiter)
    );
    files.push(("import.args".to_owned(), arguments.into_bytes()));
    Ok(files)
}

fn row(node: &Vertex) -> Row<'_> {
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
    cells: impl Iterator<Item = (&'a Column<'a>, &'a IndexSet<&'a Literal>)>,
) -> IndexMap<Column<'a>, (&'static str, bool)> {
    let mut columns = IndexMap::new();
    for (column, values) in cells {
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
    let name = |iri: &String| {
        let is_slot = graph.slots.contains(iri) && !iri.starts_with(TG);
        let name = if is_slot {
            word(split_name(iri).1)
        } else {
            prefixed(iri)
        };
        if name == "iri" { name + "_" } else { name }
    };
    graph.terms.iter().map(name).collect()
}

fn prefixed(iri: &str) -> String {
    match split_known(iri) {
        Some((prefix, local)) => word(&format!("{prefix}_{local}")),
        None => word(split_name(iri).1),
    }
}

/// Each class's name and prefix, so that `Timing:usdm` is USDM's Timing and not ODM2's.
fn labels(graph: &PropertyGraph, node: &Vertex) -> IndexSet<String> {
    let mut labels = IndexSet::new();
    for class in &node.classes {
        let iri = &graph.terms[*class];
        labels.insert(word(split_name(iri).1));
        if let Some((prefix, _)) = split_known(iri) {
            labels.insert(word(prefix));
        }
    }
    if labels.is_empty() {
        labels.insert(UNTYPED.to_owned());
    }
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
fn distinct(name: &str, taken: &mut FxHashSet<String>) -> String {
    let (mut numbered, mut number) = (name.to_owned(), 1);
    while !taken.insert(numbered.to_lowercase()) {
        number += 1;
        numbered = format!("{name}_{number}");
    }
    numbered
}

fn quoted(values: impl IntoIterator<Item = impl AsRef<str>>, delimiter: char) -> String {
    let escaped = values
        .into_iter()
        .map(|value| value.as_ref().replace('"', "\"\""));
    format!("\"{}\"", joined(escaped, &delimiter.to_string()))
}
