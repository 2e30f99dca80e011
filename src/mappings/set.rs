//! Mapping sets: the built-in sets, a user's SSSOM file, and the sets that a model states.

use std::sync::{Arc, OnceLock};

use oxrdf::{NamedNode, NamedNodeRef};

use super::Relation;
use super::set_file::{Layout, curie_map, has_open_quote};
use crate::base::{Diagnostic, Error, Result, quoted};
use crate::model::releases::CROSSWALKS;
use crate::model::{RELEASES, Release, Schema};
use crate::rdf::canonical;
use crate::rdf::vocabulary::{self};
use crate::terminology::systems::{self, CodeSystem};

/// The columns that are read. A set must have the first three.
const COLUMNS: [&str; 7] = [
    "subject_id",
    "predicate_id",
    "object_id",
    "predicate_modifier",
    "subject_label",
    "object_label",
    "comment",
];

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) subject: String,
    pub(crate) relation: Relation,
    pub(crate) object: String,
    pub(crate) subject_label: String,
    pub(crate) object_label: String,
    pub(crate) comment: String,
    /// The row says that this mapping does not hold.
    pub(crate) negated: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Set {
    pub(crate) name: String,
    pub(crate) prefixes: Vec<(String, String)>,
    pub(crate) rows: Vec<Row>,
    /// A user's file may be a table of code systems in place of mappings.
    pub(crate) systems: Vec<CodeSystem>,
    /// Its metadata says that a model, and no standards body, made its rows.
    pub(crate) is_model_labelled: bool,
    pub(super) warnings: Vec<Diagnostic>,
    /// Why the file is refused. A faulty set that an earlier version stored is still used, and
    /// `verify` names the set.
    pub(crate) fault: Option<Error>,
    /// A user's file, so that a store can keep it.
    pub(crate) text: Option<String>,
}

type Sets = Result<Vec<Arc<Set>>>;

/// Reads built-in sets the first time that they are asked for.
fn read_once(cell: &'static OnceLock<Sets>, files: &[(&str, &str)]) -> Result<&'static [Arc<Set>]> {
    let read = |(name, text): &(&str, &str)| Set::default().read(name, text, None).map(Arc::new);
    cell.get_or_init(|| files.iter().map(read).collect())
        .as_deref()
        .map_err(Error::clone)
}

/// The sets that restate a release's model, and then its other sets.
pub(super) fn built_in(release: &Release) -> Result<&'static [Arc<Set>]> {
    static READ: [OnceLock<Sets>; RELEASES.len()] = [const { OnceLock::new() }; RELEASES.len()];
    read_once(
        &READ[release.index()],
        &[release.model_sets, release.table_sets].concat(),
    )
}

/// The sets between the guides, FHIR and OMOP, which belong to no model.
pub(super) fn crosswalks() -> Result<&'static [Arc<Set>]> {
    static READ: OnceLock<Sets> = OnceLock::new();
    read_once(&READ, CROSSWALKS)
}

impl Set {
    pub(crate) fn is_users(&self) -> bool {
        self.text.is_some()
    }

    pub(crate) fn of_model(schema: &Schema) -> Self {
        let mut rows = Vec::new();
        let mut add = |subject: &NamedNode, relation, object: &NamedNode| {
            rows.push(Row {
                subject: subject.as_str().to_owned(),
                relation,
                object: object.as_str().to_owned(),
                subject_label: String::new(),
                object_label: String::new(),
                comment: String::new(),
                negated: false,
            });
        };
        for id in schema.class_ids() {
            let class = &schema[id];
            for (relation, object) in &class.mappings {
                add(&class.iri, *relation, object);
            }
            for slot in schema.own_slots(id) {
                for (relation, object) in &slot.mappings {
                    add(&class.attribute_iri(slot), *relation, object);
                }
            }
        }
        for enumeration in &schema.enumerations {
            for (value, meaning) in &enumeration.values {
                if let Some(meaning) = meaning {
                    add(&enumeration.value_iri(value), Relation::Exact, meaning);
                }
            }
        }
        Self {
            name: schema.name.clone(),
            prefixes: schema.prefixes.clone(),
            rows,
            ..Self::default()
        }
    }

    /// Reads a user's SSSOM TSV: YAML behind `#`, then a table. `outside` is the YAML if it has a file of
    /// its own.
    pub(crate) fn parse(name: &str, text: &str, outside: Option<&str>) -> Result<Self> {
        // A store keeps the table and the metadata in a single file.
        let whole = match outside {
            Some(yaml) => {
                String::from_iter(yaml.lines().map(|line| format!("#{line}\n")))
                    + Layout::of(text).table
            }
            None => text.to_owned(),
        };
        Self {
            text: Some(whole),
            ..Self::default()
        }
        .read(name, text, outside)
    }

    fn read(mut self, name: &str, text: &str, outside: Option<&str>) -> Result<Self> {
        let Layout {
            header,
            table,
            delimiter,
        } = Layout::of(text);
        let metadata = outside.map_or_else(|| header.join("\n"), str::to_owned);
        self.name = name.to_owned();
        self.prefixes = curie_map(&metadata)?;
        self.is_model_labelled = metadata.to_ascii_lowercase().contains("model-labelled");

        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_reader(table.as_bytes());
        let malformed = |error: csv::Error| Error::syntax(format!("malformed TSV: {error}"));
        let headings = reader.headers().map_err(malformed)?;
        let column = |name: &str| {
            headings
                .iter()
                .position(|heading| heading.trim().eq_ignore_ascii_case(name))
        };
        let (columns, system_columns) = (COLUMNS.map(column), systems::COLUMNS.map(column));
        let has_systems = system_columns[0].is_some() && columns[0].is_none();
        let at_heading = |message| Error::input(message).at_line(header.len() + 1);
        if has_systems {
            if let Some(missing) = system_columns.iter().position(Option::is_none) {
                return Err(at_heading(format!(
                    "a table of code systems needs the column {}",
                    systems::COLUMNS[missing]
                )));
            }
        } else if let Some(missing) = columns[..3].iter().position(Option::is_none) {
            return Err(at_heading(format!(
                "is not SSSOM: it has no tab-separated column {}",
                COLUMNS[missing]
            )));
        }

        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(malformed)? {
            let (start, line) = record
                .position()
                .map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
            let (written, line) = (
                table.get(start..reader.position().byte() as usize),
                header.len() + line,
            );
            if self.is_users() && has_open_quote(&record, written.unwrap_or_default()) {
                let error = Error::syntax(
                    "a quote opens in this row and does not close, so it would swallow what follows",
                );
                self.fault.get_or_insert(
                    error
                        .at_line(line)
                        .with_hint("close the quote, or remove it"),
                );
            }
            if record.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            let cell = |column: Option<usize>| {
                column
                    .and_then(|column| record.get(column))
                    .unwrap_or_default()
                    .trim()
            };
            let at_line = |error: Error| error.at_line(line);
            if has_systems {
                self.systems
                    .push(CodeSystem::checked(system_columns.map(cell)).map_err(at_line)?);
            } else {
                self.add_row(columns.map(cell), line).map_err(at_line)?;
            }
        }
        if self.rows.is_empty() && self.systems.is_empty() {
            let hint = self.warnings.first().map(Diagnostic::to_string);
            let reason = if hint.is_some() {
                "every row is left out"
            } else {
                "no row follows the heading"
            };
            self.fault.get_or_insert(
                at_heading(format!("holds no mapping: {reason}")).with_optional_hint(hint),
            );
        }
        Ok(self)
    }

    fn add_row(&mut self, cells: [&str; COLUMNS.len()], line: usize) -> Result<()> {
        let [
            subject,
            predicate,
            object,
            modifier,
            subject_label,
            object_label,
            comment,
        ] = cells;
        if [subject, object].contains(&"sssom:NoTermFound") {
            return Ok(());
        }
        let relation = self.expand(predicate).ok().and_then(|iri| relation(&iri));
        // SSSOM lets a row map a mere text, which it gives as a label without an id.
        let is_literal = [(subject, subject_label), (object, object_label)]
            .iter()
            .any(|(id, label)| id.is_empty() && !label.is_empty());
        let (Some(relation), false) = (relation, is_literal) else {
            let mut message = format!(
                "the row is left out: {} is no SKOS mapping relation",
                quoted(predicate)
            );
            if is_literal {
                "the row is left out: it maps a literal, which has no id".clone_into(&mut message);
            }
            self.warnings.push(
                Diagnostic::warning("unused-row", message)
                    .in_file(&self.name)
                    .at_line(line),
            );
            return Ok(());
        };
        let negated = modifier.eq_ignore_ascii_case("not");
        if !negated && !modifier.is_empty() {
            return Err(Error::input(format!(
                "predicate_modifier takes Not or nothing, found {}",
                quoted(modifier)
            )));
        }
        self.rows.push(Row {
            subject: self.term(subject)?,
            relation,
            object: self.term(object)?,
            subject_label: subject_label.to_owned(),
            object_label: object_label.to_owned(),
            comment: comment.to_owned(),
            negated,
        });
        Ok(())
    }

    fn term(&self, curie: &str) -> Result<String> {
        let iri = self.expand(curie)?;
        // A test checks the IRIs of the built-in sets, so that each run need not.
        if self.is_users()
            && let Err(error) = NamedNodeRef::new(&iri)
        {
            return Err(Error::input(format!(
                "{} does not give an IRI: {error}",
                quoted(curie)
            )));
        }
        Ok(canonical(&iri))
    }

    fn expand(&self, curie: &str) -> Result<String> {
        match (
            curie.split_once(':'),
            vocabulary::expand(curie, &self.prefixes),
        ) {
            (None, _) => Err(Error::input(format!("{} is not a CURIE", quoted(curie)))),
            (_, Some(iri)) => Ok(iri),
            (Some((_, local)), _) if local.starts_with("//") => Ok(curie.to_owned()),
            _ => Err(Error::input(format!(
                "the prefix of {} is not in the curie_map",
                quoted(curie)
            ))),
        }
    }
}

fn relation(predicate: &str) -> Option<Relation> {
    let mut of_skos = Relation::ALL.into_iter();
    of_skos
        .find(|relation| relation.property().as_str() == predicate)
        .or_else(|| match &*vocabulary::curie(predicate) {
            "owl:equivalentClass" | "owl:equivalentProperty" | "owl:sameAs" => {
                Some(Relation::Exact)
            }
            "rdfs:subClassOf" | "rdfs:subPropertyOf" => Some(Relation::Broad),
            _ => None,
        })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::properties::{config, damaged};

    #[test]
    fn the_built_in_sets_pass_the_checks_of_a_users_set() {
        for (name, text) in RELEASES
            .iter()
            .flat_map(|release| release.model_sets.iter().chain(release.table_sets))
            .chain(CROSSWALKS)
        {
            let set = Set::parse(name, text, None).unwrap();
            assert!(set.warnings.is_empty(), "{name}");
            assert!(set.fault.is_none(), "{name}");
        }
    }

    const TOKENS: &[&str] = &[
        "\t",
        "\n",
        "\r",
        "\"",
        "#",
        ":",
        " ",
        "<",
        ">",
        "Not",
        "skos:",
        "subject_id",
        "# curie_map:\n",
        "[",
        "&a",
        "*a",
    ];

    /// A file as the csv crate writes it, with each row's subject, object and comment.
    fn written() -> impl Strategy<Value = (String, Vec<[String; 3]>)> {
        let rows = prop::collection::vec(
            ("[a-zé0-9]{1,4}", "[A-Z_.]{1,4}", "[a\"#\t\n ,é]{0,6}"),
            1..6,
        );
        (rows, any::<bool>()).prop_map(|(rows, has_crlf)| {
            let end = if has_crlf {
                csv::Terminator::CRLF
            } else {
                csv::Terminator::Any(b'\n')
            };
            let header = b"# curie_map:\n#   ex: https://ex.example/\n".to_vec();
            let mut table = csv::WriterBuilder::new()
                .delimiter(b'\t')
                .terminator(end)
                .from_writer(header);
            table
                .write_record(["comment", "subject_id", "predicate_id", "object_id"])
                .unwrap();
            let mut expected = Vec::new();
            for (subject, object, comment) in rows {
                table
                    .write_record([
                        &comment,
                        &format!("ex:{subject}"),
                        "skos:exactMatch",
                        &format!("ex:{object}"),
                    ])
                    .unwrap();
                let iri = |name| format!("https://ex.example/{name}");
                expected.push([iri(subject), iri(object), comment.trim().to_owned()]);
            }
            (
                String::from_utf8(table.into_inner().unwrap()).unwrap(),
                expected,
            )
        })
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_a_set_has_the_rows_that_were_written((text, expected) in written()) {
            let set = Set::parse("s", &text, None).unwrap();
            prop_assert!(set.fault.is_none());
            let rows = set.rows.into_iter().map(|row| [row.subject, row.object, row.comment]);
            prop_assert_eq!(Vec::from_iter(rows), expected);
        }

        #[test]
        fn property_a_damaged_set_gives_only_valid_iris(text in damaged(written().prop_map(|(text, _)| text), TOKENS)) {
            for row in Set::parse("s", &text, None).map(|set| set.rows).unwrap_or_default() {
                prop_assert!(NamedNodeRef::new(&row.subject).is_ok()); prop_assert!(NamedNodeRef::new(&row.object).is_ok());
            }
        }
    }
}
