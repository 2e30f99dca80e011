//! The datasets and variables of SDTMIG, ADaMIG and CDASH, without their notes and definitions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::sheet::{self, Row};
use crate::{Output, cdisc_to_fhir, sssom};

const CREDIT: &str = "# Written by `cargo xtask`. Names and codes from CDISC's SDTMIG 3.4, ADaMIG 1.3 and COSMoS (CC BY 4.0).\n\
    # A dataset (standard, name, label), then its variables (name, label, type, role, core, code lists).\n\
    # A variable without a label or a core is one that only COSMoS names.\n";
const DESCRIPTION: &str = "The SDTM variables that CDISC's COSMoS gives as the targets of CDASH fields, and those that HL7's \
    table of CDASH and SDTM to FHIR adds. A target that SDTM does not have is left out. Neither source states a SKOS \
    relation, so each row is skos:relatedMatch.";
const LISTS: &str = "CDISC CT Codelist Code(s)";

/// A dataset's label, and the cells of its variables.
type Dataset = (String, Vec<[String; 6]>);

/// The datasets, by standard and name.
#[derive(Default)]
pub(crate) struct Guides(BTreeMap<(usize, String), Dataset>);

const STANDARDS: [&str; 3] = ["sdtm", "adam", "cdash"];
const SDTM: usize = 0;
const ADAM: usize = 1;
const CDASH: usize = 2;

fn cdash_fields(standards: &Path) -> Result<Vec<Row>> {
    sheet::gzipped_rows(&standards.join("cosmos/crf-specializations.csv.gz"), b',')
}

impl Guides {
    pub(crate) fn read(standards: &Path) -> Result<Self> {
        let mut guides = Self::default();
        guides.read_sdtm(standards)?;
        guides.read_adam(&standards.join("guides/adamig-1.3.csv"))?;
        guides.read_cdash(&cdash_fields(standards)?);
        Ok(guides)
    }

    fn add(&mut self, standard: usize, dataset: &str, cells: [&str; 6]) {
        let (_, variables) = self.0.entry((standard, dataset.to_owned())).or_default();
        if variables.iter().all(|variable| variable[0] != cells[0]) {
            variables.push(cells.map(str::to_owned));
        }
    }

    /// Whether an SDTM dataset may have a variable. SDTM allows more than the guide lists for each
    /// dataset, such as MHSEV beside AESEV, and VISIT in any dataset.
    pub(crate) fn allows(&self, dataset: &str, name: &str) -> bool {
        let has = |(other, variables): (&String, &Vec<[String; 6]>)| {
            let there = name
                .strip_prefix(dataset)
                .map(|suffix| format!("{other}{suffix}"));
            let is_general = ["VISIT", "VISITNUM", "EPOCH"].contains(&name);
            variables.iter().any(|variable| {
                variable[0] == name && (other == dataset || is_general)
                    || Some(&variable[0]) == there.as_ref()
            })
        };
        let sdtm = self.0.iter().filter(|((standard, _), _)| *standard == SDTM);
        self.0.contains_key(&(SDTM, dataset.to_owned()))
            && sdtm
                .map(|((_, name), (_, variables))| (name, variables))
                .any(has)
    }

    fn read_sdtm(&mut self, standards: &Path) -> Result<()> {
        let workbook = standards.join("guides/sdtmig-3.4.xlsx");
        let rows = |heading| {
            let sheet = sheet::tables(&workbook, heading)?.pop();
            sheet
                .map(|(_, rows)| rows)
                .with_context(|| format!("no sheet has the column {heading}"))
        };
        for row in rows("Variable Label")? {
            let [name, label, kind, role, core] =
                ["Variable Name", "Variable Label", "Type", "Role", "Core"]
                    .map(|column| row.get(column));
            self.add(
                SDTM,
                row.get("Dataset Name"),
                [
                    name,
                    label,
                    kind,
                    role,
                    core,
                    &row.get(LISTS).replace("; ", " "),
                ],
            );
        }
        for row in rows("Dataset Label")? {
            self.0
                .entry((SDTM, row.get("Dataset Name").to_owned()))
                .or_default()
                .0 = row.get("Dataset Label").to_owned();
        }
        for row in sheet::gzipped_rows(&standards.join("cosmos/sdtm-specializations.csv.gz"), b',')?
        {
            self.add(
                SDTM,
                row.get("domain"),
                [row.get("sdtm_variable"), "", "", "", "", ""],
            );
        }
        Ok(())
    }

    fn read_adam(&mut self, path: &Path) -> Result<()> {
        // A name such as `*DT` is only a suffix for the sponsor's own names.
        for row in sheet::csv_rows(path)?
            .iter()
            .filter(|row| !row.get("Variable Name").starts_with('*'))
        {
            let structure = row.get("Data Structure Name");
            let dataset = match structure {
                "Subject-Level Analysis Dataset" => "ADSL",
                "Basic Data Structure" => "BDS",
                other => bail!("{other} is no known data structure"),
            };
            self.add(
                ADAM,
                dataset,
                [
                    "Variable Name",
                    "Variable Label",
                    "Type",
                    "Variable Set",
                    "Core",
                    LISTS,
                ]
                .map(|column| row.get(column)),
            );
            self.0.entry((ADAM, dataset.to_owned())).or_default().0 = structure.to_owned();
        }
        Ok(())
    }

    /// A field has a row for each form that uses it. The field keeps the prompt that all its rows with
    /// a prompt agree on, and likewise the code list.
    fn read_cdash(&mut self, rows: &[Row]) {
        for row in rows {
            let [domain, name] = ["domain", "variable_name"].map(|column| row.get(column));
            let agreed = |column| {
                let uses = rows.iter().filter(|other| {
                    other.get("variable_name") == name && other.get("domain") == domain
                });
                let values = BTreeSet::from_iter(
                    uses.map(|other| other.get(column))
                        .filter(|value| !value.is_empty()),
                );
                values
                    .first()
                    .copied()
                    .filter(|_| values.len() == 1)
                    .unwrap_or_default()
            };
            self.add(
                CDASH,
                domain,
                [name, agreed("prompt"), "", "", "", agreed("codelist")],
            );
        }
    }

    pub(crate) fn write(&self) -> Output {
        let mut text = CREDIT.to_owned();
        for ((standard, dataset), (label, variables)) in &self.0 {
            text += format!("{}\t{dataset}\t{label}", STANDARDS[*standard]).trim_end();
            for cells in variables {
                text += format!("\n\t{}", cells.join("\t")).trim_end();
            }
            text.push('\n');
        }
        ("terminology/guides.tsv".into(), text)
    }
}

pub(crate) fn cdash_to_sdtm(standards: &Path, guides: &Guides) -> Result<Output> {
    let mut pairs = BTreeMap::new();
    let mut add = |domain: &str, field: &str, (dataset, name): (&str, &str), comment: String| {
        if guides.allows(dataset, name) || dataset.starts_with("SUPP") {
            let pair = (
                format!("cdash:{domain}/{field}"),
                format!("sdtm:{dataset}/{name}"),
            );
            pairs.entry(pair).or_insert(comment);
        }
    };
    for row in cdash_fields(standards)? {
        let [domain, field] = ["domain", "variable_name"].map(|column| row.get(column));
        for target in row.get("sdtm_target_variable").split(';').map(str::trim) {
            match target.split_once(" in ") {
                Some((name, dataset)) => add(
                    domain,
                    field,
                    (dataset, "QVAL"),
                    format!("where QNAM is {name}"),
                ),
                None => add(domain, field, (domain, target), String::new()),
            }
        }
    }
    for row in sheet::csv_rows(&standards.join(cdisc_to_fhir::TABLE))? {
        let [domain, field, target] = [
            row.get("Domain"),
            row.get("CDASH/Lab Element"),
            cdisc_to_fhir::sdtm_variable(&row),
        ]
        .map(|cell| cell.trim_end_matches('*'));
        if domain != "LAB" && !field.is_empty() {
            let (domain_of_field, field) = field.split_once('.').unwrap_or((domain, field));
            let target = target.split_once('.').unwrap_or((domain, target));
            add(
                domain_of_field,
                field,
                target,
                "from HL7's table".to_owned(),
            );
        }
    }
    let rows = pairs
        .into_iter()
        .map(|((subject, object), comment)| sssom::Row::related(subject, object, comment));
    sssom::crosswalk(
        "cdash-sdtm",
        DESCRIPTION,
        "https://creativecommons.org/licenses/by/4.0/",
        rows,
    )
}
