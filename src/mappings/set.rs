//! Mapping sets: the built-in sets, a user's SSSOM file, and the sets that a model states.

use std::sync::{Arc, OnceLock};

use oxigraph::model::NamedNodeRef;

use super::Relation;
use super::set_layout::{Layout, curie_map};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::model::Schema;
use crate::model::releases::{CROSSWALKS, RELEASES, Release};
use crate::rdf::vocabulary::{self, canonical};

/// Predicates outside SKOS that say what one of its relations says.
const OTHER_PREDICATES: [(&str, Relation); 5] = [
    ("owl:equivalentClass", Relation::Exact),
    ("owl:equivalentProperty", Relation::Exact),
    ("owl:sameAs", Relation::Exact),
    ("rdfs:subClassOf", Relation::Broad),
    ("rdfs:subPropertyOf", Relation::Broad),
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
    /// Its metadata says that a model, and no standards body, made its rows.
    pub(crate) is_model_labelled: bool,
    /// Each warning, and the same as text.
    pub(crate) warnings: Vec<(Diagnostic, String)>,
    /// Why the file is refused. A faulty set that an earlier version stored is still used, and
    /// `verify` names the set.
    pub(crate) fault: Option<Error>,
    /// A user's file, so that a store can keep it.
    pub(crate) text: Option<String>,
}

/// The built-in sets of a release, each read once. With `only_tables`, those that restate its model
/// are left out.
pub(crate) fn built_in(release: &Release, only_tables: bool) -> Result<Vec<Arc<Set>>> {
    type Sets = Result<Vec<Arc<Set>>>;
    static READ: [OnceLock<Sets>; RELEASES.len()] = [const { OnceLock::new() }; RELEASES.len()];
    let files = release.model_sets.iter().chain(release.table_sets);
    let read = || {
        files
            .map(|(name, text)| Set::read(name, text, None, true).map(Arc::new))
            .collect()
    };
    let sets = READ[release.index()]
        .get_or_init(read)
        .as_ref()
        .map_err(Error::clone)?;
    Ok(sets[if only_tables {
        release.model_sets.len()
    } else {
        0
    }..]
        .to_vec())
}

/// The sets between the guides, FHIR and OMOP, which belong to no model.
pub(crate) fn crosswalks() -> Result<&'static [Arc<Set>]> {
    static READ: OnceLock<Result<Vec<Arc<Set>>>> = OnceLock::new();
    let read = |(name, text): &(&str, &str)| Set::read(name, text, None, true).map(Arc::new);
    READ.get_or_init(|| CROSSWALKS.iter().map(read).collect())
        .as_deref()
        .map_err(Error::clone)
}

impl Set {
    pub(crate) fn is_users(&self) -> bool {
        self.text.is_some()
    }

    pub(crate) fn of_model(schema: &Schema) -> Self {
        let mut rows = Vec::new();
        let mut add = |subject: &str, relation, object: &str| {
            let (subject, object, none) = (subject.to_owned(), object.to_owned(), String::new);
            rows.push(Row {
                subject,
                relation,
                object,
                subject_label: none(),
                object_label: none(),
                comment: none(),
                negated: false,
            });
        };
        for id in schema.class_ids() {
            let attributes = schema
                .own_slots(id)
                .map(|slot| (schema[id].attribute_iri(slot), &slot.mappings));
            for (subject, mappings) in [(schema[id].iri.clone(), &schema[id].mappings)]
                .into_iter()
                .chain(attributes)
            {
                mappings.iter().for_each(|(relation, object)| {
                    add(subject.as_str(), *relation, object.as_str())
                });
            }
        }
        for enumeration in &schema.enumerations {
            for (value, meaning) in &enumeration.values {
                meaning.iter().for_each(|meaning| {
                    add(
                        enumeration.value_iri(value).as_str(),
                        Relation::Exact,
                        meaning.as_str(),
                    )
                });
            }
        }
        Self {
            name: schema.name.clone(),
            prefixes: schema.prefixes.clone(),
            rows,
            ..Self::default()
        }
    }

    /// Reads SSSOM TSV: YAML behind `#`, then a table. `outside` is the YAML if it has a file of its own.
    pub(crate) fn parse(name: &str, text: &str, outside: Option<&str>) -> Result<Self> {
        Self::read(name, text, outside, false)
    }

    /// A test checks the IRIs of the built-in sets, so that each run need not.
    fn read(name: &str, text: &str, outside: Option<&str>, is_built_in: bool) -> Result<Self> {
        let Layout {
            header,
            table,
            delimiter,
        } = Layout::of(text);
        let metadata = outside.map_or_else(|| header.join("\n"), str::to_owned);
        let mut set = Self {
            name: name.to_owned(),
            prefixes: curie_map(&metadata)?,
            is_model_labelled: metadata.to_ascii_lowercase().contains("model-labelled"),
            ..Self::default()
        };

        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_reader(table.as_bytes());
        let malformed = |error: csv::Error| Error::syntax(format!("malformed TSV: {error}"));
        let headings = reader.headers().map_err(malformed)?.clone();
        let column = |name: &str| {
            headings
                .iter()
                .position(|heading| heading.trim().eq_ignore_ascii_case(name))
        };
        let [subject, predicate, object] =
            ["subject_id", "predicate_id", "object_id"].map(|name| {
                let missing = || {
                    Error::input(format!(
                        "is not SSSOM: it has no tab-separated column {name}"
                    ))
                    .at_line(header.len() + 1)
                };
                column(name).map(Some).ok_or_else(missing)
            });
        let (subject, predicate, object) = (subject?, predicate?, object?);
        let [modifier, subject_label, object_label, comment] = [
            "predicate_modifier",
            "subject_label",
            "object_label",
            "comment",
        ]
        .map(column);

        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(malformed)? {
            let line = header.len()
                + record
                    .position()
                    .map_or(0, |position| position.line() as usize);
            let start = record
                .position()
                .map_or(0, |position| position.byte() as usize);
            if has_open_quote(
                &record,
                table
                    .get(start..reader.position().byte() as usize)
                    .unwrap_or_default(),
            ) {
                let error = Error::syntax(
                    "a quote opens in this row and does not close, so it would swallow what follows",
                );
                set.fault.get_or_insert(
                    error
                        .at_line(line)
                        .with_hint("close the quote, or remove it"),
                );
            }
            let cell = |column: Option<usize>| {
                column
                    .and_then(|column| record.get(column))
                    .unwrap_or_default()
                    .trim()
            };
            if record.iter().all(|cell| cell.trim().is_empty())
                || [subject, object].map(cell).contains(&"sssom:NoTermFound")
            {
                continue;
            }
            let term = |column| {
                let iri = set
                    .expand(cell(column))
                    .map_err(|error| error.at_line(line))?;
                match (!is_built_in)
                    .then(|| NamedNodeRef::new(&iri).err())
                    .flatten()
                {
                    Some(error) => Err(Error::input(format!(
                        "{} does not give an IRI: {error}",
                        quoted(cell(column))
                    ))
                    .at_line(line)),
                    None => Ok(canonical(&iri)),
                }
            };
            let Some(relation) = set
                .expand(cell(predicate))
                .ok()
                .and_then(|predicate| relation(&predicate))
            else {
                let fault = format!("{} is no SKOS mapping relation", quoted(cell(predicate)));
                let warning =
                    Diagnostic::warning("unused-row", format!("the row is left out: {fault}"));
                let warning = warning.in_file(name).at_line(line);
                set.warnings.push((warning.clone(), warning.to_string()));
                continue;
            };
            let negated = cell(modifier).eq_ignore_ascii_case("not");
            if !negated && !cell(modifier).is_empty() {
                return Err(Error::input(format!(
                    "predicate_modifier takes Not or nothing, found {}",
                    quoted(cell(modifier))
                ))
                .at_line(line));
            }
            let [subject_label, object_label, comment] =
                [subject_label, object_label, comment].map(|column| cell(column).to_owned());
            let row = Row {
                subject: term(subject)?,
                relation,
                object: term(object)?,
                subject_label,
                object_label,
                comment,
                negated,
            };
            set.rows.push(row);
        }
        if set.rows.is_empty() {
            let reason = set
                .warnings
                .first()
                .map_or("no row follows the heading", |_| "every row is left out");
            let error =
                Error::input(format!("holds no mapping: {reason}")).at_line(header.len() + 1);
            set.fault.get_or_insert(
                error.with_optional_hint(set.warnings.first().map(|(_, text)| text.clone())),
            );
        }
        Ok(set)
    }

    fn expand(&self, curie: &str) -> Result<String> {
        let (_, local) = curie
            .split_once(':')
            .ok_or_else(|| Error::input(format!("{} is not a CURIE", quoted(curie))))?;
        match vocabulary::expand(curie, &self.prefixes) {
            Some(iri) => Ok(iri),
            None if local.starts_with("//") => Ok(curie.to_owned()),
            None => Err(Error::input(format!(
                "the prefix of {} is not in the curie_map",
                quoted(curie)
            ))),
        }
    }
}

/// A quoted cell may have several lines. But a line that looks like a mapping, with terms in
/// columns, shows that a quote was left open.
fn has_open_quote(record: &csv::StringRecord, written: &str) -> bool {
    let is_mapping = |line: &str| line.contains('\t') && line.contains(':');
    let is_unclosed = || written.matches('"').count() % 2 == 1;
    record
        .iter()
        .filter_map(|cell| cell.split_once('\n'))
        .any(|(_, rest)| rest.lines().any(is_mapping) || is_unclosed())
}

fn relation(predicate: &str) -> Option<Relation> {
    let other = || {
        OTHER_PREDICATES
            .iter()
            .find(|(curie, _)| *curie == vocabulary::curie(predicate))
            .map(|(_, relation)| *relation)
    };
    Relation::ALL
        .into_iter()
        .find(|relation| relation.property().as_str() == predicate)
        .or_else(other)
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
