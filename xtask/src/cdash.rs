//! The fields of CDASH's guides and model, and the words by which forms ask for them.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use crate::Output;
use crate::sheet::{self, Row};

const CREDIT: &str = "# Written by `cargo xtask`. A field of CDISC's CDASH, and the words of one of its questions or\n\
    # prompts, in alphabetical order.\n";
/// From this length on, a word in capitals is a placeholder, such as VSTEST.
const SHORTEST_PLACEHOLDER: usize = 4;

pub(crate) fn fields(standards: &Path) -> Result<Vec<Row>> {
    sheet::rows_of(&standards.join("guide-tables/cdash-fields.tsv.gz"), b'\t')
}

pub(crate) fn specialized_fields(standards: &Path) -> Result<Vec<Row>> {
    sheet::rows_of(&standards.join("cosmos/crf-specializations.csv.gz"), b',')
}

/// A field's name without the test of a horizontal form, as in `[VSTESTCD]_VSPOS`. The examples for
/// single tests, such as `TEMP_VSORRES`, add no field.
pub(crate) fn name(row: &Row) -> Option<&str> {
    match row.get("name").split_once(['_', '.']) {
        Some((test, name)) if test.starts_with('[') => Some(name),
        Some(_) => None,
        None => Some(row.get("name")),
    }
}

/// The sentences are CDISC's, so only the set of each one's words is kept.
pub(crate) fn wording(fields: &[Row]) -> Output {
    let is_placeholder = |word: &&str| {
        word.len() >= SHORTEST_PLACEHOLDER && !word.contains(char::is_lowercase) || *word == "TRT"
    };
    let mut lines = BTreeSet::new();
    for row in fields {
        let Some(mut name) = name(row) else { continue };
        // The model's `--STDAT` lends its words to the first such field of a guide.
        if let Some(suffix) = name.strip_prefix("--") {
            let is_such = |field: &&Row| {
                field.get("class") == row.get("class")
                    && field.get("name").strip_prefix(field.get("domain")) == Some(suffix)
            };
            let Some(field) = fields.iter().find(is_such) else {
                continue;
            };
            name = field.get("name");
        }
        let texts = ["question", "prompt"].map(|column| row.get(column));
        for text in texts.into_iter().flat_map(|text| text.split([';', '?'])) {
            let words = text.split(|c: char| !c.is_alphanumeric());
            let words = words.filter(|word| !word.is_empty() && !is_placeholder(word));
            let words = BTreeSet::from_iter(words.map(str::to_lowercase));
            if !words.is_empty() {
                lines.insert(format!("{name}\t{}\n", Vec::from_iter(words).join(" ")));
            }
        }
    }
    let text = CREDIT.to_owned() + &String::from_iter(lines);
    ("terminology/wording.tsv.gz".into(), text)
}
