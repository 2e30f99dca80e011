//! The code lists that USDM binds, and which attribute each is bound to, under which of CDISC's
//! rules.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};

use crate::published::{self, LAYOUT, Row, Set};
use crate::{Output, sheet, usdm};

#[derive(Default)]
struct List {
    name: String,
    extensible: bool,
    release: String,
    /// By code and by the one model that the term is for, if any: the submission value, then other
    /// names.
    terms: BTreeMap<(String, &'static str), Vec<String>>,
}

/// A model's class and attribute, with the code list and the rule.
type Bindings = BTreeMap<(&'static str, String, String, String), String>;

/// `folder` holds the releases `usdm-4` and `usdm-3`.
pub(crate) fn import(folder: &Path, sdtm: &Set) -> Result<Vec<Output>> {
    let mut lists = released_lists(&folder.join("usdm-4/codelists.tsv"))?;
    let rules = sheet::tables(
        &folder.join("usdm-4/USDM_CORE_Rules.xlsx"),
        "Final CORE Rule ID",
    )?;
    let mut bindings = Bindings::new();
    for (model, column) in [("usdm-4", "Version 4.0"), ("usdm-3", "Version 3.0")] {
        let workbook = folder.join(model).join("USDM_CT.xlsx");
        let attributes = sheet::tables(&workbook, "Has Value List")?;
        let attributes: Vec<_> = attributes
            .iter()
            .flat_map(|(_, rows)| rows)
            .filter(|row| row.get("Has Value List").starts_with('Y'))
            .collect();
        let name = |row: &sheet::Row| {
            (
                row.get("Entity Name").to_owned(),
                row.get("Logical Data Model Name").to_owned(),
            )
        };
        for rule in rules
            .iter()
            .flat_map(|(_, rows)| rows)
            .filter(|rule| rule.get(column) == "Y")
        {
            let Some(list) = code_in(rule.get("Textual statement of rule")) else {
                continue;
            };
            let attribute = rule.get("Attributes within the entity(ies) to which the rule applies");
            for class in rule
                .get("Entity(ies) to which the rule applies")
                .split(", ")
            {
                // One rule names the class that had its attribute in the release before.
                let owners: Vec<_> = attributes
                    .iter()
                    .map(|row| name(row))
                    .filter(|(_, own)| own == attribute)
                    .collect();
                let class = if let [(only, _)] = &owners[..] {
                    only
                } else {
                    class
                };
                bindings.insert(
                    (
                        model,
                        class.to_owned(),
                        attribute.to_owned(),
                        list.to_owned(),
                    ),
                    rule.get("Final CORE Rule ID").to_owned(),
                );
            }
        }
        for row in attributes {
            let ((class, attribute), Some(list)) = (name(row), code_in(row.get("Has Value List")))
            else {
                continue;
            };
            if !bindings.keys().any(|(of, _, bound, to)| {
                (*of, bound.as_str(), to.as_str()) == (model, &attribute, list)
            }) {
                bindings.insert((model, class, attribute, list.to_owned()), String::new());
            }
        }
        add_value_sets(&workbook, model, &bindings, &mut lists)?;
    }
    write(&bindings, &lists, sdtm)
}

fn code_in(text: &str) -> Option<&str> {
    text.split([' ', '(', ')']).find(|word| usdm::is_code(word))
}

fn released_lists(path: &Path) -> Result<BTreeMap<String, List>> {
    let mut lists: BTreeMap<String, List> = BTreeMap::new();
    for record in csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .quoting(false)
        .from_path(path)?
        .records()
    {
        let record = record?;
        let [
            code,
            name,
            extensible,
            _,
            release,
            term,
            submission,
            preferred,
        ] = std::array::from_fn(|index| record.get(index).unwrap_or_default().to_owned());
        let list = lists.entry(code).or_insert_with(|| List {
            name,
            extensible: extensible == "true",
            release,
            ..List::default()
        });
        list.terms.insert((term, ""), vec![submission, preferred]);
    }
    Ok(lists)
}

/// The model's own workbook may name a term differently, or have one that a later release dropped.
fn add_value_sets(
    workbook: &Path,
    model: &'static str,
    bindings: &Bindings,
    lists: &mut BTreeMap<String, List>,
) -> Result<()> {
    for row in sheet::tables(workbook, "Concept C-code")?
        .iter()
        .flat_map(|(_, rows)| rows)
    {
        let is_bound = |(of, class, attribute, _): &&(&str, String, String, String)| {
            (*of, class.as_str(), attribute.as_str())
                == (model, row.get("Entity"), row.get("Attribute"))
        };
        let code = code_in(row.get("Codelist C-code"))
            .or_else(|| Some(&bindings.keys().find(is_bound)?.3));
        let Some(code) = code.filter(|_| usdm::is_code(row.get("Concept C-code"))) else {
            continue;
        };
        let list = lists.entry(code.to_owned()).or_insert_with(|| List {
            name: format!("{} {}", row.get("Entity"), row.get("Attribute")),
            extensible: row.get("Codelist Extensibility (Yes/No)") != "No",
            release: model.to_owned(),
            ..List::default()
        });
        let term = [
            row.get("Preferred Term (CDISC Submission Value)"),
            row.get("Preferred Term"),
        ]
        .concat();
        let names = list
            .terms
            .entry((
                row.get("Concept C-code").to_owned(),
                if model == "usdm-4" { "" } else { model },
            ))
            .or_default();
        names.extend(
            [term.as_str()]
                .into_iter()
                .chain(row.get("Synonym(s)").split("; "))
                .filter(|name| !name.is_empty())
                .map(str::to_owned),
        );
    }
    Ok(())
}

/// A list of SDTM's comes with its history, so that checking a protocol need not unpack all of SDTM.
fn write(bindings: &Bindings, lists: &BTreeMap<String, List>, sdtm: &Set) -> Result<Vec<Output>> {
    const CREDIT: &str = "# Written by `cargo xtask`. Facts from CDISC's USDM releases and CDISC Controlled Terminology, which NCI EVS publishes.\n";
    let mut bound = format!("{CREDIT}model\tclass\tattribute\tcodelist\trule\n");
    for ((model, class, attribute, list), rule) in bindings {
        bound.push_str(&format!("{model}\t{class}\t{attribute}\t{list}\t{rule}\n"));
    }
    let mut terms = format!(
        "{CREDIT}{LAYOUT}# After a list's code stands the set whose releases it has, or else its one release.\n"
    );
    for code in bindings
        .keys()
        .map(|(.., list)| list)
        .collect::<BTreeSet<_>>()
    {
        if let Some((rows, newest)) = sdtm.lists.get(code).zip(sdtm.releases.last()) {
            terms += &format!("{code}\tSDTM\n{}", published::lines(rows, newest));
            continue;
        }
        let list = lists
            .get(code)
            .with_context(|| format!("no terms for the code list {code}"))?;
        terms += &format!(
            "{code}\t{}\n{}",
            list.release,
            published::lines(&list.rows(), "")
        );
    }
    Ok(vec![
        ("terminology/bindings.tsv".into(), bound),
        ("terminology/codelists.tsv".into(), terms),
    ])
}

impl List {
    fn rows(&self) -> Vec<Row> {
        let row = |code: &str, cells: Vec<&str>| Row {
            code: code.to_owned(),
            cells: cells.into_iter().map(str::to_owned).collect(),
            first: String::new(),
            last: String::new(),
        };
        let mut rows = vec![row("", vec![&self.extensible.to_string(), "", &self.name])];
        for ((term, model), names) in &self.terms {
            let mut seen = BTreeSet::new();
            if !model.is_empty() {
                seen.extend(self.terms.get(&(term.clone(), "")).into_iter().flatten());
            }
            let mut cells = vec![*model];
            for name in names {
                if seen.insert(name) {
                    cells.push(name);
                }
            }
            if cells.len() > 1 {
                rows.push(row(term, cells));
            }
        }
        rows
    }
}
