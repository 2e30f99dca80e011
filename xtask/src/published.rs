//! Every release of CDISC Controlled Terminology, as the spans in which each list and each term stood unchanged.
//! The definitions are left out.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};

use crate::{Output, sheet};

pub(crate) const LAYOUT: &str = "# A list's code, then a line for each span of releases in which the list or a term stood unchanged.\n\
    # The list: no code, first release, last release, whether it is extensible, submission value, name.\n\
    # A term: code, first release, last release, the one model that it is for, submission value, preferred term, synonyms.\n\
    # The last release is empty if it is the newest.\n";
const CREDIT: &str = "# Written by `cargo xtask`. Codes and terms of CDISC Controlled Terminology, which NCI EVS publishes.\n";
/// Ends the name of a release that is not folded into its set's history.
const WITHOUT_SYNONYMS: &str = "_no-synonyms.txt.gz";

/// A list or a term, in some releases.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row {
    /// Empty for the list itself.
    pub(crate) code: String,
    /// The cells that follow the releases.
    pub(crate) cells: Vec<String>,
    pub(crate) first: String,
    pub(crate) last: String,
}

#[derive(Default)]
pub(crate) struct Set {
    /// The oldest first.
    pub(crate) releases: Vec<String>,
    pub(crate) lists: BTreeMap<String, Vec<Row>>,
}

pub(crate) fn read(folder: &Path) -> Result<BTreeMap<String, Set>> {
    let mut sets = BTreeMap::<String, Set>::new();
    for row in sheet::rows_of(&folder.join("releases.tsv"), b'\t')? {
        let set = sets.entry(row.get("package").to_owned()).or_default();
        set.releases.push(row.get("release").to_owned());
    }
    for (name, set) in &mut sets {
        set.read_history(&folder.join(format!("{name}-history.tsv.gz")))?;
    }
    for file in std::fs::read_dir(folder)? {
        let path = file?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let release = name.strip_suffix(WITHOUT_SYNONYMS);
        if let Some((set, date)) = release.and_then(|release| release.split_once('_')) {
            let set = sets
                .get_mut(set)
                .with_context(|| format!("{name} is of no set"))?;
            set.add_release(&path, date)?;
        }
    }
    sets.values_mut().for_each(Set::join_spans);
    Ok(sets)
}

/// The source of SEND's release of 2018-12-21 has kept the quotes of a CSV file.
fn unquoted(cell: &str) -> &str {
    let inner = cell
        .strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'));
    inner.unwrap_or(cell)
}

fn list_cells(extensible: &str, value: &str, name: &str) -> Vec<String> {
    vec![
        (extensible != "No").to_string(),
        value.to_owned(),
        name.to_owned(),
    ]
}

fn term_cells(value: &str, preferred: &str, synonyms: &str) -> Vec<String> {
    let mut cells = Vec::from(["", unquoted(value), unquoted(preferred)].map(str::to_owned));
    for synonym in unquoted(synonyms).split(';').map(str::trim) {
        if !synonym.is_empty() {
            cells.push(synonym.to_owned());
        }
    }
    cells
}

impl Set {
    fn read_history(&mut self, path: &Path) -> Result<()> {
        for row in sheet::rows_of(path, b'\t')? {
            let (code, value) = (row.get("term"), row.get("submission_value"));
            let cells = match code {
                "" => list_cells(row.get("extensible"), value, row.get("codelist_name")),
                _ => term_cells(value, row.get("preferred_term"), row.get("synonyms")),
            };
            let list = self.lists.entry(row.get("codelist").to_owned());
            list.or_default().push(Row {
                code: code.to_owned(),
                cells,
                first: row.get("first_release").to_owned(),
                last: row.get("last_release").to_owned(),
            });
        }
        Ok(())
    }

    /// A later release, in NCI's layout but without synonyms. A term keeps those of the release before.
    fn add_release(&mut self, path: &Path, date: &str) -> Result<()> {
        let before = self.releases.last().cloned().unwrap_or_default();
        for row in sheet::rows_of(path, b'\t')? {
            let (own_code, value) = (row.get("Code"), row.get("CDISC Submission Value"));
            let (list, code, mut cells) = match row.get("Codelist Code") {
                "" => {
                    let extensible = row.get("Codelist Extensible (Yes/No)");
                    (
                        own_code,
                        "",
                        list_cells(extensible, value, row.get("Codelist Name")),
                    )
                }
                list => (
                    list,
                    own_code,
                    term_cells(value, row.get("NCI Preferred Term"), ""),
                ),
            };
            let rows = self.lists.entry(list.to_owned()).or_default();
            if let Some(earlier) = rows
                .iter()
                .find(|row| row.code == code && row.last == before)
            {
                cells.extend_from_slice(&earlier.cells[cells.len()..]);
            }
            rows.push(Row {
                code: code.to_owned(),
                cells,
                first: date.to_owned(),
                last: date.to_owned(),
            });
        }
        self.releases.push(date.to_owned());
        Ok(())
    }

    /// Makes one row of equal rows whose releases follow each other.
    fn join_spans(&mut self) {
        for rows in self.lists.values_mut() {
            rows.sort();
            rows.dedup_by(|later, earlier| {
                let mut neighbours = self.releases.windows(2);
                let continues = (&earlier.code, &earlier.cells) == (&later.code, &later.cells)
                    && neighbours.any(|pair| pair[0] == earlier.last && pair[1] == later.first);
                if continues {
                    earlier.last.clone_from(&later.last);
                }
                continues
            });
        }
    }
}

/// A list's lines: the list itself and then its terms by value, each with its latest span first.
pub(crate) fn lines(rows: &[Row], newest: &str) -> String {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_cached_key(|row| {
        let value = (!row.code.is_empty()).then(|| row.cells[1].to_uppercase());
        (value, std::cmp::Reverse(&row.last))
    });
    let mut text = String::new();
    for Row {
        code,
        cells,
        first,
        last,
    } in rows
    {
        let last = if last == newest { "" } else { last };
        text += &format!("\t{code}\t{first}\t{last}\t{}\n", cells.join("\t"));
    }
    text
}

pub(crate) fn write(sets: &BTreeMap<String, Set>) -> Vec<Output> {
    let mut releases =
        "# Written by `cargo xtask`. The built-in releases of each set.\n".to_owned();
    let mut outputs = Vec::new();
    for (name, set) in sets {
        releases += &format!("{name}\t{}\n", set.releases.join(" "));
        let mut text = [CREDIT, LAYOUT].concat();
        for (code, rows) in &set.lists {
            let newest = set.releases.last().map_or("", String::as_str);
            text += &format!("{code}\n{}", lines(rows, newest));
        }
        outputs.push((format!("terminology/{name}.tsv.gz"), text));
    }
    outputs.push(("terminology/releases.tsv".into(), releases));
    outputs
}
