//! CDISC Controlled Terminology as NCI EVS publishes it, without the definitions.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};

use crate::{Output, sheet};

const CREDIT: &str = "# Written by `cargo xtask`. Codes and terms of CDISC Controlled Terminology, which NCI EVS publishes.\n\
    # A list (code, submission value, name, extensible), then its terms (code, submission value, preferred term, synonyms).\n";

/// `folder` holds a release of each set, named as `SDTM_2025-03-28.txt.gz` or with `.csv.gz`.
pub(crate) fn import(folder: &Path) -> Result<Vec<Output>> {
    let mut releases = BTreeMap::new();
    let mut outputs = Vec::new();
    for file in std::fs::read_dir(folder)? {
        let path = file?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let (set, rest) = name
            .split_once('_')
            .with_context(|| format!("{name} has no release"))?;
        releases.insert(
            set.to_owned(),
            rest.split('.').next().unwrap_or(rest).to_owned(),
        );
        let lists =
            lists(&path, rest.contains(".csv")).with_context(|| format!("reading {name}"))?;
        outputs.push((
            format!("terminology/{set}.tsv.gz"),
            format!("{CREDIT}{lists}"),
        ));
    }
    let rows: String = releases
        .iter()
        .map(|(set, date)| format!("{set}\t{date}\n"))
        .collect();
    let heading = "# Written by `cargo xtask`. The release of each built-in set.\n";
    outputs.push((
        "terminology/releases.tsv".into(),
        format!("{heading}{rows}"),
    ));
    Ok(outputs)
}

fn lists(path: &Path, is_csv: bool) -> Result<String> {
    let mut lists: BTreeMap<String, (String, String)> = BTreeMap::new();
    for row in sheet::gzipped_rows(path, if is_csv { b',' } else { b'\t' })? {
        let (code, value) = (row.get("Code"), row.get("CDISC Submission Value"));
        match row.get("Codelist Code") {
            "" => {
                let is_open = row.get("Codelist Extensible (Yes/No)") != "No";
                let heading = format!("{code}\t{value}\t{}\t{is_open}\n", row.get("Codelist Name"));
                lists.entry(code.to_owned()).or_default().0 = heading;
            }
            list => {
                let synonyms = row.get("CDISC Synonym(s)").split(';').map(str::trim);
                let cells = [code, value, row.get("NCI Preferred Term")].into_iter();
                let cells: Vec<_> = cells
                    .chain(synonyms.filter(|name| !name.is_empty()))
                    .collect();
                lists.entry(list.to_owned()).or_default().1 += &format!("\t{}\n", cells.join("\t"));
            }
        }
    }
    Ok(lists
        .into_values()
        .flat_map(|(heading, terms)| [heading, terms])
        .collect())
}
