//! The datasets and variables of each version of the implementation guides and of the SDTM model, without their
//! notes and definitions.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;

use crate::sheet::{self, Row};
use crate::{Output, cdash};

const CREDIT: &str = "# Written by `cargo xtask`. Names and codes from CDISC's implementation guides, SDTM model and COSMoS.\n\
    # A guide (name, version, version of the SDTM model), then each dataset (name, label, class) with its\n\
    # variables (name, label, type, role, core, code lists, the datasets or classes that it is (+) or is not (-) for).\n\
    # In the model, a dataset without a name has the variables of a class.\n\
    # A variable of SDTMIG or CDASHIG without a core is one that only COSMoS names.\n";
/// The guide that COSMoS specializes.
const SPECIALIZED: [&str; 2] = ["SDTMIG", "3.4"];

#[derive(Default)]
struct Guide {
    model: String,
    /// By name, and for the model's classes by class.
    datasets: BTreeMap<(String, String), Dataset>,
}

#[derive(Default)]
struct Dataset {
    label: String,
    class: String,
    variables: Vec<[String; 7]>,
}

/// By name and version, the newest version first.
#[derive(Default)]
pub(crate) struct Guides(BTreeMap<(String, Reverse<String>), Guide>);

/// The name that Define-XML has for a standard such as `ADaM OCCDS v1.1`, and the version.
fn name_and_version(standard: &str) -> [&str; 2] {
    let (name, version) = standard.rsplit_once(" v").unwrap_or((standard, ""));
    let name = match name {
        "ADaM OCCDS" => "ADaMIG-OCCDS",
        "ADaM ADAE" => "ADaMIG-ADAE",
        "ADaM BDS for TTE" => "ADaMIG-TTE",
        "ADaMIG MD" => "ADaMIG-MD",
        "ADaMIG NCA" => "ADaMIG-NCA",
        other => other,
    };
    [name, version]
}

/// Two of ADaM's structures have another name in each guide that has them.
fn dataset_name(row: &Row) -> &str {
    match row.get("dataset") {
        "BDS for TTE" => "TTE",
        "AE" if row.get("standard").starts_with("ADaM") => "ADAE",
        other => other,
    }
}

/// The tables have a few slips, and for a few datasets the heading of a section in place of the label.
fn label(written: &str) -> &str {
    match written {
        "Incl/Excl Criterion Short Name e" => "Incl/Excl Criterion Short Name",
        "Lab Test or Examination Short Name." => "Lab Test or Examination Short Name",
        "Labs" => "Laboratory Test Results",
        "ECG" => "ECG Test Results",
        "Subject-Level Analysis Dataset Structure" => "Subject-Level Analysis Dataset",
        other => other,
    }
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.replace("\\n", " ").split_whitespace()).join(" ")
}

/// `+CP +IS` for "CP and IS domains only", and `-AE` for "Not in AE domain". Only a guide for human trials
/// rests on a model that has such limits, so one that is for nonclinical trials is for no dataset of it.
fn limits(written: &str) -> String {
    if written.contains("human") {
        return "+SEND".to_owned();
    }
    let is_barred = written.starts_with("Not in");
    let mut limits = Vec::new();
    for word in written.split([' ', ',']) {
        let is_domain = word.len() == 2 && word.chars().all(|c| c.is_ascii_uppercase());
        // RS may have the variable, apart from one use that its metadata does not show.
        if is_barred && (word == "Findings" || is_domain && word != "RS") {
            limits.push(format!("-{word}"));
        } else if !is_barred && is_domain {
            limits.push(format!("+{word}"));
        }
    }
    limits.join(" ")
}

impl Dataset {
    fn add(&mut self, cells: [&str; 7]) {
        match self.variables.iter_mut().find(|known| known[0] == cells[0]) {
            // OCCDS has DECDORGw for two dictionaries, with a label for each.
            Some(known) if known[1] != cells[1] && !cells[1].is_empty() => known[1].clear(),
            Some(_) => {}
            None => self.variables.push(cells.map(on_one_line)),
        }
    }
}

impl Guides {
    pub(crate) fn read(standards: &Path) -> Result<Self> {
        let mut guides = Self::default();
        guides.read_tables(&standards.join("guide-tables"))?;
        let specializations = standards.join("cosmos/sdtm-specializations.csv.gz");
        for row in sheet::rows_of(&specializations, b',')? {
            let dataset = guides.guide(SPECIALIZED).dataset(row.get("domain"), "");
            dataset.add([row.get("sdtm_variable"), "", "", "", "", "", ""]);
        }
        guides.read_cdash(&cdash::fields(standards)?);
        guides.add_specialized_fields(&cdash::specialized_fields(standards)?);
        Ok(guides)
    }

    fn guide(&mut self, [name, version]: [&str; 2]) -> &mut Guide {
        let key = (name.to_owned(), Reverse(version.to_owned()));
        self.0.entry(key).or_default()
    }

    fn read_tables(&mut self, folder: &Path) -> Result<()> {
        let mut variables = sheet::rows_of(&folder.join("variables.tsv.gz"), b'\t')?;
        // A name such as `*DT` is only a suffix for the sponsor's own names.
        variables.retain(|row| !row.get("name").starts_with('*'));
        for row in &variables {
            let is_adam = row.get("standard").starts_with("ADaM");
            let guide = self.guide(name_and_version(row.get("standard")));
            guide.dataset(dataset_name(row), row.get("class")).add([
                row.get("name"),
                label(row.get("label")),
                row.get("type"),
                row.get(if is_adam { "variable_set" } else { "role" }),
                &row.get("core").replace("Not Used", "Not used"),
                &row.get("codelists").replace("; ", " "),
                &limits(row.get("usage_restrictions")),
            ]);
        }
        for row in sheet::rows_of(&folder.join("datasets.tsv"), b'\t')? {
            let [name, version] = name_and_version(row.get("standard"));
            if let Some(guide) = self
                .0
                .get_mut(&(name.to_owned(), Reverse(version.to_owned())))
            {
                if !name.starts_with("ADaM") {
                    guide.model = row.get("model").replace('-', ".");
                }
                let key = (dataset_name(&row).to_owned(), String::new());
                if let Some(dataset) = guide.datasets.get_mut(&key) {
                    dataset.label = on_one_line(label(row.get("label")));
                }
            }
        }
        Ok(())
    }

    /// A field has a row for each scenario, and the first counts.
    fn read_cdash(&mut self, rows: &[Row]) {
        for row in rows {
            let standard = name_and_version(row.get("standard"));
            if let (["CDASHIG", _], Some(name)) = (standard, cdash::name(row)) {
                let kind = if row.get("type") == "Num" {
                    "Num"
                } else {
                    "Char"
                };
                let (label, core) = (row.get("label"), row.get("core"));
                let lists = row.get("codelists").replace("; ", " ");
                let dataset = self.guide(standard).dataset(row.get("domain"), "");
                if dataset.variables.iter().all(|known| known[0] != name) {
                    dataset.add([name, label, kind, "", core, &lists, ""]);
                }
            }
        }
    }

    /// A field that the guide lacks has a row for each form that uses it. The field keeps the prompt that
    /// all its rows with a prompt agree on, and likewise the code list.
    fn add_specialized_fields(&mut self, rows: &[Row]) {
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
            let dataset = self.guide(["CDASHIG", "2.1"]).dataset(domain, "");
            if dataset.variables.iter().all(|known| known[0] != name) {
                dataset.add([name, agreed("prompt"), "", "", "", agreed("codelist"), ""]);
            }
        }
    }

    /// Whether an SDTM dataset may have a variable. SDTM allows more than the guide lists for each
    /// dataset, such as MHSEV beside AESEV, and VISIT in any dataset.
    pub(crate) fn allows(&self, dataset: &str, name: &str) -> bool {
        let [guide, version] = SPECIALIZED.map(str::to_owned);
        let Some(Guide { datasets, .. }) = self.0.get(&(guide, Reverse(version))) else {
            return false;
        };
        let is_general = ["VISIT", "VISITNUM", "EPOCH"].contains(&name);
        let has = |((other, _), Dataset { variables, .. }): (&(String, String), &Dataset)| {
            let there = name
                .strip_prefix(dataset)
                .map(|suffix| format!("{other}{suffix}"));
            variables.iter().any(|variable| {
                variable[0] == name && (other == dataset || is_general)
                    || Some(&variable[0]) == there.as_ref()
            })
        };
        datasets.keys().any(|(known, _)| known == dataset) && datasets.iter().any(has)
    }

    pub(crate) fn write(&self) -> Output {
        let mut text = CREDIT.to_owned();
        let mut add = |line: String| text += &format!("{}\n", line.trim_end());
        for ((name, Reverse(version)), guide) in &self.0 {
            add(format!("{name}\t{version}\t{}", guide.model));
            for ((name, _), dataset) in &guide.datasets {
                add(format!("\t{name}\t{}\t{}", dataset.label, dataset.class));
                for cells in &dataset.variables {
                    add(format!("\t\t\t\t{}", cells.join("\t")));
                }
            }
        }
        ("terminology/guides.tsv".into(), text)
    }
}

impl Guide {
    fn dataset(&mut self, name: &str, class: &str) -> &mut Dataset {
        let of_class = if name.is_empty() { class } else { "" };
        let dataset = self.datasets.entry((name.to_owned(), of_class.to_owned()));
        dataset.or_insert_with(|| Dataset {
            class: class.to_owned(),
            ..Dataset::default()
        })
    }
}
