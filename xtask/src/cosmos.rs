//! CDISC's biomedical concepts, and the SDTM variables that record each, without the definitions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;

use crate::Output;
use crate::sheet::{self, Row};

const CREDIT: &str =
    "# Written by `cargo xtask`. Codes and names from CDISC's COSMoS (CC BY 4.0).\n";

pub(crate) fn import(folder: &Path) -> Result<Vec<Output>> {
    let rows = |name: &str| sheet::rows_of(&folder.join(name), b',');
    Ok(vec![
        (
            "terminology/concepts.tsv.gz".into(),
            concepts(&rows("concepts.csv.gz")?),
        ),
        (
            "terminology/specializations.tsv.gz".into(),
            specializations(&rows("sdtm-specializations.csv.gz")?),
        ),
    ])
}

fn line<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    let cells: Vec<_> = cells
        .into_iter()
        .map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    cells.join("\t").trim_end().to_owned() + "\n"
}

fn grouped<'a>(rows: &'a [Row], column: &str) -> impl Iterator<Item = Vec<&'a Row>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    rows.iter()
        .for_each(|row| groups.entry(row.get(column)).or_default().push(row));
    groups.into_values()
}

fn concepts(rows: &[Row]) -> String {
    let mut text = format!(
        "{CREDIT}# A concept (code, name, LOINC codes, synonyms), then its properties (code, name).\n"
    );
    for rows in grouped(rows, "bc_id") {
        let of_loinc = rows.iter().filter(|row| row.get("system_name") == "LOINC");
        let loinc: BTreeSet<_> = of_loinc.map(|row| row.get("code")).collect();
        let loinc = Vec::from_iter(loinc).join(";");
        text += &line([
            rows[0].get("bc_id"),
            rows[0].get("short_name"),
            &loinc,
            rows[0].get("synonyms"),
        ]);
        let properties = rows
            .iter()
            .map(|row| ["", row.get("dec_id"), row.get("dec_label")]);
        let properties: BTreeSet<_> = properties.filter(|[_, code, _]| !code.is_empty()).collect();
        text.extend(properties.into_iter().map(line));
    }
    text
}

fn specializations(rows: &[Row]) -> String {
    let mut text = format!(
        "{CREDIT}# A specialization (id, domain, concept, name), then its variables (name, property, role, mandatory, code list, values).\n"
    );
    for rows in grouped(rows, "vlm_group_id") {
        text += &line(
            ["vlm_group_id", "domain", "bc_id", "short_name"].map(|column| rows[0].get(column)),
        );
        for row in rows {
            let cells = [
                "sdtm_variable",
                "dec_id",
                "role",
                "mandatory_variable",
                "codelist",
            ]
            .map(|column| row.get(column));
            let values = ["assigned_value", "value_list"].map(|column| row.get(column));
            text += &line(
                [""].into_iter()
                    .chain(cells)
                    .chain(values.into_iter().find(|values| !values.is_empty())),
            );
        }
    }
    text
}
