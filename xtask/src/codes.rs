//! The codes that LOINC, UCUM and OMOP have for CDISC's tests, units and values, and NCIt's names of tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};

use crate::sheet::{self, Row};
use crate::{Output, sssom};

const UNSPECIFIED: &str = "https://w3id.org/sssom/license/unspecified";
const OF_LOINC: &str = "CDISC's LOINC to LB mapping, version 1.0. Each comment has what must hold for the code. A row whose \
    test had no NCIt code yet has the code of the test's short name, if there is one. The codes and short names are from LOINC \
    (https://loinc.org), copyright Regenstrief Institute, Inc. and the LOINC Committee, under the LOINC licence.";
const OF_UCUM: &str = "CDISC's table of units and UCUM expressions, 2022-03-25. Of several equal expressions, each row has the \
    one that is most like CDISC's submission value. A comment says where the expression was respelt. The expressions that are \
    not valid or mean another quantity are left out. UCUM is copyright Regenstrief Institute, Inc.";
const OF_OMOP: &str = "The OMOP concepts that OHDSI's Clinical Trials Working Group gives for values of DM.RACE and DM.ETHNIC.";
const OF_TESTS: &str = "# Written by `cargo xtask`. A test of CDISC's terminology: its NCIt code, its short name, its SDTM domains,\n\
    # and the further synonyms that the NCI Thesaurus has.\n";

/// The headings of CDISC's table that narrow a test, each with its name in a comment.
const CONDITIONS: [(&str, &str); 13] = [
    ("CDISC LBSPEC", "specimen"),
    ("CDISC LBMETHOD", "method"),
    ("EXAMPLE CDISC LBORRESU", "unit"),
    ("SUPPQUAL Variable LBRESTYP (Result Type)", "result"),
    ("CDISC LBFAST", "fasting"),
    ("CDISC LBPOS", "position"),
    ("CDISC LBLOC", "location"),
    ("CDISC LBTPT", "time point"),
    ("CDISC LBANMETH", "formula"),
    ("SUPPQUAL Variable LBPDUR (Planned Duration)", "duration"),
    (
        "SUPPQUAL Variable LBTSTOPO (Test Operational Objective)",
        "objective",
    ),
    (
        "SUPPQUAL Variable LBLLOD (Lower Limit of Detection)",
        "limit",
    ),
    ("SUPPQUAL Variable LBTSTCND (Test Condition)", "condition"),
];
/// A code with anything under one of these headings needs more than a study's metadata can state.
const REMARKS: [&str; 2] = [
    "SUPPQUAL Variable LBMTHSEN (Method Sensitivity)",
    "Additional Mapping Information (including related domain data and suppquals that will not become LB domain variables)",
];
/// The units for which CDISC's table has no valid expression of the same quantity.
const WITHOUT_UCUM: [&str; 9] = [
    "10^5/hpf",
    "10^7 TCID 50/dose",
    "SDTM-PKUDUG",
    "h*ng/mL/(mg/cm2/day)",
    "h*ug/g",
    "mL/sec/1.73m2",
    "mg/L FEU",
    "s^-1(%O2)^-1",
    "ug/L FEU",
];
/// NCIt's codes for the values in OHDSI's tables.
const VALUES: [(&str, &str); 5] = [
    ("AMERICAN INDIAN OR ALASKA NATIVE", "C41259"),
    ("BLACK OR AFRICAN AMERICAN", "C16352"),
    ("WHITE", "C41261"),
    ("HISPANIC OR LATINO", "C17459"),
    ("NOT HISPANIC OR LATINO", "C41222"),
];

pub(crate) fn import(folder: &Path) -> Result<Vec<Output>> {
    let tests = sheet::rows_of(&folder.join("test-codes-ncit-synonyms-umls.tsv.gz"), b'\t')?;
    Ok(vec![
        loinc(
            &sheet::csv_rows(&folder.join("loinc-to-lb-1.0.csv.gz"))?,
            &tests,
        )?,
        ucum(&sheet::rows_of(
            &folder.join("unit-to-ucum_2022-03-25.tsv.gz"),
            b'\t',
        )?)?,
        omop(folder)?,
        names_of_tests(&tests),
    ])
}

fn names_of_tests(tests: &[Row]) -> Output {
    let mut text = OF_TESTS.to_owned();
    for row in tests {
        let known = ["TESTCD", "TEST", "NCIt_Preferred_Term"].map(|column| row.get(column));
        let mut seen = BTreeSet::from(known.map(str::to_lowercase));
        let domains = row.get("SDTM_Domains").replace("; ", " ");
        let mut cells = vec![row.get("NCIt_Code"), row.get("TESTCD"), &domains];
        let synonyms = row.get("NCIt_Synonyms").split("; ");
        cells.extend(synonyms.filter(|name| !name.is_empty() && seen.insert(name.to_lowercase())));
        text += &format!("{}\n", cells.join("\t"));
    }
    ("terminology/tests.tsv.gz".into(), text)
}

fn loinc(table: &[Row], tests: &[Row]) -> Result<Output> {
    let mut pairs = BTreeMap::<_, Vec<_>>::new();
    for row in table {
        let stated =
            Some(row.get("CDISC LBTEST/TESTCD NCI C-code")).filter(|code| code.starts_with('C'));
        let is_its_test = |test: &&Row| test.get("TESTCD") == row.get("CDISC LBTESTCD");
        if let Some(code) =
            stated.or_else(|| Some(tests.iter().find(is_its_test)?.get("NCIt_Code")))
        {
            pairs
                .entry((code, row.get("LOINC Code")))
                .or_default()
                .push(row);
        }
    }
    let mut rows = Vec::new();
    for ((test, code), same) in pairs {
        let mut conditions = Vec::new();
        for (heading, name) in CONDITIONS {
            let mut values =
                BTreeSet::from_iter(same.iter().map(|row| row.get(heading).replace(';', ",")));
            values.retain(|value| !["", "(***)", "(Must be null)"].contains(&value.as_str()));
            if !values.is_empty() {
                conditions.push(format!("{name}: {}", Vec::from_iter(values).join(" | ")));
            }
        }
        if same
            .iter()
            .any(|row| REMARKS.iter().any(|heading| !row.get(heading).is_empty()))
        {
            conditions.push("further conditions: see CDISC's table".to_owned());
        }
        rows.push(sssom::Row {
            subject: format!("ncit:{test}"),
            kind: "narrow",
            object: format!("loinc:{code}"),
            object_label: same[0].get("LOINC Short Name").to_owned(),
            comment: conditions.join("; "),
            ..sssom::Row::default()
        });
    }
    sssom::crosswalk(
        "tests-loinc-cdisc",
        OF_LOINC,
        "https://loinc.org/license/",
        rows,
    )
}

/// UCUM allows no space in an annotation, and reads `mL/100.g` as `(mL/100).g`.
fn mended(expression: &str) -> String {
    let mut expression = expression.replace(' ', "_").replace(".Eq", ".eq");
    expression = expression.replace("mIU", "m[IU]").replace("uIU", "u[IU]");
    let (mut parts, mut depth) = (vec![String::new()], 0);
    for c in expression.chars() {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        match parts.last_mut() {
            Some(part) if c != '/' || depth > 0 => part.push(c),
            _ => parts.push(String::new()),
        }
    }
    for divisor in &mut parts[1..] {
        if divisor.contains('.') && !divisor.ends_with([')', '}']) {
            *divisor = format!("({divisor})");
        }
    }
    parts.join("/")
}

/// The table has only `mg/mL` for `g/L`, and so for a few other units whose value UCUM can spell as it stands.
fn plain(value: &str) -> Option<String> {
    let spelt = |part: &str| {
        let base = ["g", "L", "mol", "IU"]
            .into_iter()
            .find(|base| part.ends_with(base))?;
        let is_metric = ["", "k", "d", "m", "u", "n", "p", "f"].contains(&part.strip_suffix(base)?);
        is_metric.then(|| part.replace("IU", "[IU]"))
    };
    let (dividend, divisor) = value.split_once('/')?;
    Some(format!("{}/{}", spelt(dividend)?, spelt(divisor)?))
}

fn ucum(table: &[Row]) -> Result<Output> {
    let mut rows = BTreeMap::new();
    for row in table {
        let value = row.get("submission_value");
        // In UCUM, `rad` is the radian.
        let like = value
            .replace('^', "*")
            .replace("Rad", "RAD")
            .replace("Mrad", "MRAD");
        let expressions = row.get("ucum").split('|').map(str::trim);
        let written = expressions
            .min_by_key(|expression| (strsim::levenshtein(expression, &like), *expression))
            .context("a unit has no expression")?;
        let expression = plain(value).unwrap_or_else(|| mended(written));
        let mut comment = String::new();
        if expression != written {
            comment = format!("respelt: CDISC's table has {written}");
        }
        if !WITHOUT_UCUM.contains(&value) {
            // A unit may have another value in the lists for pharmacokinetics, and the general list's comes first.
            let is_special = table.iter().all(|other| {
                other.get("codelist") != "C71620" || other.get("submission_value") != value
            });
            rows.entry((row.get("code"), is_special, value))
                .or_insert(sssom::Row {
                    subject: format!("ncit:{}", row.get("code")),
                    kind: "exact",
                    object: format!("ucum:{}", sssom::encode(&expression)),
                    subject_label: value.to_owned(),
                    object_label: expression,
                    comment,
                });
        }
    }
    sssom::crosswalk("units-ucum-cdisc", OF_UCUM, UNSPECIFIED, rows.into_values())
}

fn omop(folder: &Path) -> Result<Output> {
    let mut rows = Vec::new();
    for variable in ["RACE", "ETHNIC"] {
        for row in sheet::csv_rows(&folder.join(format!("ohdsi-DM_{variable}_maps_to.csv")))? {
            let value = row.get("source_code");
            let (_, code) = VALUES
                .into_iter()
                .find(|(known, _)| *known == value)
                .with_context(|| format!("{value} has no NCIt code"))?;
            rows.push(sssom::Row {
                subject: format!("ncit:{code}"),
                kind: "close",
                object: format!("athena:{}", row.get("target_concept_id")),
                comment: format!("vocabulary: {}", row.get("target_vocabulary_id")),
                ..sssom::Row::default()
            });
        }
    }
    sssom::crosswalk(
        "values-omop-ohdsi",
        OF_OMOP,
        "https://www.apache.org/licenses/LICENSE-2.0",
        rows,
    )
}
