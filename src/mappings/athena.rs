//! A mapping set to OMOP's concept ids, from a site's own download of OHDSI's vocabularies.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mappings;
use super::codes::WITH_VALUE;
use super::sssom::sssom;
use crate::base::{Error, Result, counted, first_part, is_digits, quoted};
use crate::rdf::vocabulary::{LOINC, UCUM};
use crate::rdf::{NCIT, segment, unescape};
use crate::terminology::ncit;

const CONCEPTS: &str = "CONCEPT.csv";
const RELATIONSHIPS: &str = "CONCEPT_RELATIONSHIP.csv";
const OF_CONCEPTS: [&str; 6] = [
    "concept_id",
    "concept_name",
    "domain_id",
    "vocabulary_id",
    "standard_concept",
    "concept_code",
];
const OF_RELATIONSHIPS: [&str; 4] = [
    "concept_id_1",
    "concept_id_2",
    "relationship_id",
    "invalid_reason",
];

impl Mappings {
    /// The text of an SSSOM set that leads to OMOP's standard concepts: from each LOINC code and UCUM expression
    /// that these mappings know, and from the NCIt codes of OHDSI's CDISC vocabulary. `folder` is an unzipped
    /// download from Athena, of which only the rows that are needed stay in memory.
    ///
    /// # Errors
    /// If the folder lacks a table, a table is damaged, or no concept fits.
    pub fn set_from_athena(&self, folder: impl AsRef<Path>) -> Result<String> {
        let (concepts, known) = (table_in(folder.as_ref(), CONCEPTS)?, self.known_codes()?);
        // The rows, and by id the subjects that are no standard concepts themselves.
        let (mut rows, mut sources) = (BTreeSet::new(), FxHashMap::<_, Vec<_>>::default());
        self.for_each_row(
            &concepts,
            OF_CONCEPTS,
            |concept @ [id, _, _, vocabulary, standard, code]| {
                let subjects = match vocabulary {
                    "LOINC" => known.get(code).cloned(),
                    "UCUM" => known.get(&plain_unit(code)).cloned(),
                    "CDISC" => ncit::concept(first_part(code, "-"), "NCIt")
                        .map(|iri| vec![iri.as_str().replace(NCIT, "ncit:")]),
                    _ => None,
                };
                for subject in subjects.into_iter().flatten() {
                    if standard == "S" {
                        rows.insert(row(subject, "skos:exactMatch", concept));
                    } else {
                        sources.entry(id.to_owned()).or_default().push(subject);
                    }
                }
            },
        )?;
        // By id, the subjects that map to a concept, and by subject the concept of a value that goes with it.
        let (mut targets, mut values) = (
            FxHashMap::<_, FxHashSet<_>>::default(),
            FxHashMap::default(),
        );
        let relationships = table_in(folder.as_ref(), RELATIONSHIPS);
        // Without CDISC's vocabulary, the relationships only lead on from a few deprecated codes.
        if sources
            .values()
            .flatten()
            .any(|subject| subject.starts_with("ncit:"))
            || !sources.is_empty() && relationships.is_ok()
        {
            self.for_each_row(
                &relationships?,
                OF_RELATIONSHIPS,
                |[from, to, relationship, invalid]| match (relationship, invalid, sources.get(from))
                {
                    ("Maps to", "", Some(subjects)) => {
                        targets.entry(to.to_owned()).or_default().extend(subjects)
                    }
                    ("Maps to value", "", Some(subjects)) => {
                        values.extend(subjects.iter().map(|subject| (subject, to.to_owned())))
                    }
                    _ => {}
                },
            )?;
            self.for_each_row(&concepts, OF_CONCEPTS, |concept @ [id, ..]| {
                for subject in targets.remove(id).into_iter().flatten() {
                    rows.insert(row(subject.clone(), "skos:closeMatch", concept));
                }
            })?;
        }
        for (id, subjects) in &targets {
            let to_absent = |subject: &&String| {
                row(
                    (*subject).clone(),
                    "skos:closeMatch",
                    [id, "", "", "", "", ""],
                )
            };
            rows.extend(subjects.iter().map(to_absent));
        }
        if rows.is_empty() {
            let error =
                Error::input("has no standard concept for any LOINC code, unit or term of CDISC's");
            return Err(error
                .in_file(concepts.display().to_string())
                .with_hint("choose LOINC, UCUM and CDISC when you download from Athena"));
        }
        let mut rows = Vec::from_iter(rows);
        for [subject, .., comment] in &mut rows {
            if let Some(value) = values.get(&*subject) {
                *comment += &format!("; {WITH_VALUE}: {value}");
            }
        }
        let text = sssom("athena", &self.term_index()?.prefixes, rows)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// The CURIEs of the LOINC codes and the UCUM expressions that a lookup can give, by what Athena is asked for.
    fn known_codes(&self) -> Result<FxHashMap<String, Vec<String>>> {
        let (index, mut known) = (self.term_index()?, FxHashMap::<_, Vec<_>>::default());
        let mut codes: Vec<&str> = ncit::all_loinc().collect();
        codes.extend(index.terms_in(LOINC).map(|(iri, _)| &iri[LOINC.len()..]));
        for code in codes {
            known.insert(code.to_owned(), vec![format!("loinc:{}", segment(code))]);
        }
        for expression in index.terms_in(UCUM).map(|(iri, _)| &iri[UCUM.len()..]) {
            known
                .entry(plain_unit(&unescape(expression)))
                .or_default()
                .push(format!("ucum:{expression}"));
        }
        Ok(known)
    }

    /// Athena's tables have tabs and no quoting. A copy with other delimiters or with quoted headings has CSV's quoting.
    fn for_each_row<const N: usize>(
        &self,
        path: &Path,
        headings: [&str; N],
        mut take: impl FnMut([&str; N]),
    ) -> Result<()> {
        let mut read = || -> Result<()> {
            let mut file = BufReader::with_capacity(1 << 16, std::fs::File::open(path)?);
            let first_line = file
                .fill_buf()?
                .split(|byte| *byte == b'\n')
                .next()
                .unwrap_or_default();
            let delimiter = b"\t;"
                .iter()
                .find(|byte| first_line.contains(byte))
                .unwrap_or(&b',');
            let mut table = csv::ReaderBuilder::new()
                .delimiter(*delimiter)
                .quoting(*delimiter != b'\t' || first_line.contains(&b'"'))
                .flexible(true)
                .from_reader(file);
            let (found, mut columns) = (table.headers().map_err(malformed)?, [0; N]);
            for (column, heading) in columns.iter_mut().zip(headings) {
                let place = found
                    .iter()
                    .position(|own| own.trim().eq_ignore_ascii_case(heading));
                *column = place
                    .ok_or_else(|| Error::input(format!("has no column {heading}")).at_line(1))?;
            }
            let (width, mut record) = (found.len(), csv::StringRecord::new());
            while table.read_record(&mut record).map_err(malformed)? {
                self.stop.check()?;
                let line = record.position().map_or(0, csv::Position::line) as usize;
                if record.as_slice().trim().is_empty() {
                    continue;
                }
                if record.len() != width {
                    let cause = format!(
                        "the row has {}, and the heading has {width}",
                        counted(record.len(), "cell")
                    );
                    return Err(Error::syntax(cause).at_line(line));
                }
                let cells = columns.map(|column| record[column].trim());
                if !is_digits(cells[0]) {
                    let cause = format!("{} is no whole number: {}", headings[0], quoted(cells[0]));
                    return Err(Error::input(cause).at_line(line));
                }
                take(cells);
            }
            Ok(())
        };
        read().map_err(|error| error.in_file(path.display().to_string()))
    }
}

fn malformed(error: csv::Error) -> Error {
    match error.kind() {
        csv::ErrorKind::Utf8 { pos: Some(at), .. } => {
            Error::syntax("is not UTF-8").at_line(at.line() as usize)
        }
        _ => Error::syntax(error.to_string()),
    }
}

/// A table's file, whose name may be in any letter case.
fn table_in(folder: &Path, name: &str) -> Result<PathBuf> {
    let in_folder = |error: Error| error.in_file(folder.display().to_string());
    if folder.is_file() {
        let error = Error::usage("is a file").with_hint(format!(
            "unzip Athena's download, and give the folder that has {CONCEPTS}"
        ));
        return Err(in_folder(error));
    }
    for entry in std::fs::read_dir(folder).map_err(|error| in_folder(error.into()))? {
        let entry = entry?;
        if entry.file_name().eq_ignore_ascii_case(name) {
            return Ok(entry.path());
        }
    }
    Err(in_folder(Error::input(format!("has no file {name}"))))
}

fn row(
    subject: String,
    predicate: &str,
    [id, name, domain, vocabulary, _, _]: [&str; 6],
) -> [String; 6] {
    let comment = if domain.is_empty() {
        "the download lacks this concept".to_owned()
    } else {
        format!("vocabulary: {vocabulary}; domain: {domain}")
    };
    let justification = "semapv:UnspecifiedMatching".to_owned();
    [
        subject,
        predicate.to_owned(),
        format!("athena:{id}"),
        justification,
        name.to_owned(),
        comment,
    ]
}

/// A UCUM expression without the differences in how CDISC and OHDSI spell one unit.
fn plain_unit(expression: &str) -> String {
    let mut plain = expression.to_owned();
    for (spelling, usual) in SPELLINGS {
        plain = plain.replace(spelling, usual);
    }
    let litres = plain.split('/').map(|part| match part {
        "l" | "dl" | "ml" | "ul" | "fl" => part.replace('l', "L"),
        _ => part.to_owned(),
    });
    Vec::from_iter(litres).join("/")
}

/// Each spelling, with the usual one. In UCUM a text in braces has no meaning, so `{beats}/min` is `/min`.
const SPELLINGS: [(&str, &str); 13] = [
    ("[lb_us]", "[lb_av]"),
    ("[iU]", "[IU]"),
    ("10^", "10*"),
    ("{Enzyme}.U", "U"),
    ("[U]", "U"),
    ("{U}", "U"),
    ("10*-3.", "m"),
    ("10*-6.", "u"),
    ("{beats}/", "/"),
    ("{breaths}/", "/"),
    ("{RATIO}", "{ratio}"),
    ("((173/100).m2)", "1.73.m2"),
    ("(173.10*-2.m2)", "1.73.m2"),
];
