//! The sheets of datasets, of variables and of value-level metadata.

use indexmap::IndexMap;

use super::Definition;
use super::rows::{Row, extra, holding};
use crate::base::{Diagnostic, Result, is_identifier, quoted};
use crate::read::workbook::sheets;
use crate::syntax::{Element, PlaceId};

/// The longest name that a SAS transport file has.
const SAS_NAME: usize = 8;
/// The words that only the classes of ADaM have.
const ANALYSIS_CLASSES: [&str; 6] = ["ADAM", "ANALYSIS", "STRUCTURE", "ADSL", "BDS", "OCCDS"];

fn is_sas_name(name: &str) -> bool {
    name.len() <= SAS_NAME && is_identifier(name)
}

pub(super) fn names_in(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || ",;".contains(c))
        .filter(|name| !name.is_empty())
}

impl Definition {
    /// A variable's OID. The OID of a variable that the workbook lacks names nothing, and so gives a finding.
    pub(super) fn variable_oid(&self, dataset: &str, variable: &str) -> String {
        let name = if variable.contains('.') {
            variable.to_owned()
        } else {
            format!("{dataset}.{variable}")
        };
        let known = self
            .variables
            .get(&name.to_uppercase())
            .and_then(|index| self.items[*index].oid());
        known.map_or_else(|| format!("IT.{name}"), str::to_owned)
    }

    pub(super) fn dataset_oid(&self, name: &str) -> String {
        let known = self
            .datasets
            .get(&name.to_uppercase())
            .and_then(Element::oid);
        known.map_or_else(|| format!("IG.{name}"), str::to_owned)
    }

    pub(super) fn datasets(&mut self) -> Result<()> {
        let mut rows = self.rows(&sheets::DATASETS)?;
        let names_standards = rows.iter().any(|row| row.cell("Standard").is_some());
        let of_study = self.standards.keys().next().cloned();
        for row in &mut rows {
            let mut group = row.take("ItemGroupDef");
            let name = group.get("Name").unwrap_or_default().to_owned();
            group.put("@OID", &format!("IG.{name}"), row.place);
            if let Some((text, place)) = row.cell("Standard") {
                group.put("@def:StandardOID", &self.guide(text, place), place);
            } else if names_standards {
                group.put("@def:IsNonStandard", "Yes", row.place);
            } else if self.version.get("DefineVersion") != Some("2.0.0") {
                group.set("def:StandardOID", of_study.as_ref());
            }
            self.add_customary(&mut group, &name);
            row.add_extra_to(&mut group);
            if let Some(earlier) = self.datasets.insert(name.to_uppercase(), group) {
                let what = format!("both the dataset {}", quoted(&name));
                return Err(self.messages.repeat(earlier.place, row.place, &what));
            }
        }
        let derived = "the layout has no columns for OIDs, SASDatasetName, SASFieldName, Purpose, Domain or a dataset's def:leaf; these follow from the names, the standard and the class";
        self.messages.notes.push(if rows.is_empty() {
            Diagnostic::warning("workbook", "the workbook has no dataset")
        } else {
            Diagnostic::note("workbook", derived)
        });
        self.variables()?;
        for (index, row) in rows.iter().enumerate() {
            if let Some((names, place)) = row.cell("Key Variables") {
                self.keys(index, names, place);
            }
        }
        Ok(())
    }

    /// What a dataset has in Define-XML by custom, and the layout has no column for.
    fn add_customary(&self, group: &mut Element, name: &str) {
        let standard = group
            .get("StandardOID")
            .and_then(|oid| self.standards.get(oid));
        let standard = standard
            .or(self.standards.first().map(|(_, first)| first))
            .and_then(|standard| standard.get("Name"));
        let class = group
            .child("Class")
            .and_then(|class| class.get("Name"))
            .map(str::to_uppercase);
        let purpose = match (standard.map(str::to_uppercase), class) {
            (Some(standard), _) if standard.contains("ADAM") => Some("Analysis"),
            (Some(standard), _) if standard.contains("SDTM") || standard.contains("SEND") => {
                Some("Tabulation")
            }
            (_, Some(class)) if ANALYSIS_CLASSES.iter().any(|word| class.contains(word)) => {
                Some("Analysis")
            }
            _ => None,
        };
        if is_sas_name(name) {
            group.set("SASDatasetName", Some(name));
        }
        group.set("Purpose", purpose);
        // Supplemental qualifiers are in the domain of their parent, which Define-XML wants described.
        let parent = name.strip_prefix("SUPP").and_then(|parent| {
            let description = self.datasets.get(parent)?.child("Description")?;
            Some((parent, description.children.first()?.text()))
        });
        let domain = parent.as_ref().map_or(name, |(name, _)| name);
        if group.get("Purpose") == Some("Tabulation") && domain.len() == 2 {
            group.set("Domain", Some(domain));
            if let Some((_, label)) = &parent {
                group.put("Alias/@Context", "DomainDescription", group.place);
                group.put("Alias/@Name", label, group.place);
            }
        }
        let (id, file) = (format!("LF.{name}"), format!("{}.xpt", name.to_lowercase()));
        let is_id_free = self
            .version
            .each("leaf")
            .all(|leaf| leaf.oid() != Some(&id));
        if is_sas_name(name) && is_id_free && group.get("HasNoData").is_none() {
            for (path, value) in [
                ("@def:ArchiveLocationID", &id),
                ("def:leaf/@ID", &id),
                ("def:leaf/@xlink:href", &file),
                ("def:leaf/def:title", &file),
            ] {
                group.put(path, value, group.place);
            }
        }
    }

    /// A row's ItemDef and ItemRef. `variable` is the name of the variable that the row is about.
    fn item(&self, row: &mut Row, oid: &str, variable: &str) -> (Element, Element) {
        let mut item = row.take("ItemDef").with("OID", Some(oid));
        if is_sas_name(variable) {
            item.set("SASFieldName", Some(variable));
        }
        // The pages of an origin are those of the annotated CRF.
        item.walk(&mut |part| {
            if part.is("DocumentRef") {
                part.set("leafID", self.annotated_crf.as_ref());
            }
        });
        row.add_extra_to(&mut item);
        (item, row.take("ItemRef").with("ItemOID", Some(oid)))
    }

    fn variables(&mut self) -> Result<()> {
        let mut common = None;
        for mut row in self.rows(&sheets::VARIABLES)? {
            let (dataset, dataset_place) = row.cell("Dataset").unwrap_or_default();
            let dataset = dataset.to_owned();
            let name = row.text("Variable").to_owned();
            let oid = self.oids.fresh(
                &format!("IT.{}.{name}", &self.dataset_oid(&dataset)["IG.".len()..]),
                '.',
            );
            let (mut item, reference) = self.item(&mut row, &oid, &name);
            item.set("Name", Some(&name));
            let is_common = item
                .attributes
                .iter()
                .find(|extra| extra.name.local == "Common" && extra.value.starts_with(['Y', 'y']));
            common = common.or(is_common.map(|extra| extra.place));
            match self.datasets.get_mut(&dataset.to_uppercase()) {
                Some(group) => group.children.push(reference),
                None => {
                    let message = format!(
                        "{} is not in the sheet Datasets, so the variable {} is in no dataset",
                        quoted(&dataset),
                        quoted(&name)
                    );
                    self.messages.warn(dataset_place, &message);
                    item.attributes
                        .push(extra("Dataset", &dataset, dataset_place));
                    item.children.push(reference);
                }
            }
            let first = *self
                .variables
                .entry(format!("{dataset}.{name}").to_uppercase())
                .or_insert(self.items.len());
            if let Some(first) = self.items.get(first) {
                let message = format!(
                    "{dataset}.{name} is in {} too; both rows are kept",
                    self.messages.places.path(first.place)
                );
                self.messages.warn(row.place, &message);
            }
            self.items.push(item);
        }
        if let Some(place) = common {
            self.messages.warn(
                place,
                "Common is kept as an extra column, and copies no variable to other datasets",
            );
        }
        Ok(())
    }

    fn keys(&mut self, index: usize, names: &str, place: PlaceId) {
        let dataset = self.datasets[index]
            .get("Name")
            .unwrap_or_default()
            .to_owned();
        for (name, number) in names_in(names).zip(1_usize..) {
            let oid = self.variable_oid(&dataset, name);
            let (group, name) = (&mut self.datasets[index], quoted(name));
            match group
                .children
                .iter_mut()
                .find(|child| child.get("ItemOID") == Some(&oid))
            {
                Some(reference) if reference.get("KeySequence").is_none() => {
                    reference.put("@KeySequence", &number.to_string(), place)
                }
                Some(_) => self
                    .messages
                    .warn(place, &format!("the key {name} is listed twice")),
                None => {
                    if group
                        .attributes
                        .iter()
                        .all(|extra| extra.name.local != "Key Variables")
                    {
                        group.attributes.push(extra("Key Variables", names, place));
                    }
                    self.messages.warn(
                        place,
                        &format!("the key {name} is not a variable of {dataset}"),
                    );
                }
            }
        }
    }

    pub(super) fn value_lists(&mut self) -> Result<()> {
        let mut lists = IndexMap::<String, Element>::new();
        for mut row in self.rows(&sheets::VALUE_LEVEL)? {
            let [dataset, variable] =
                ["Dataset", "Variable"].map(|heading| row.text(heading).to_owned());
            let (parent, comment) = (
                self.variable_oid(&dataset, &variable),
                row.take_stated("WhereClauseDef"),
            );
            let clauses = row
                .cell("Where Clause")
                .map(|cell| self.where_clauses(cell, &dataset, comment.as_ref()))
                .unwrap_or_default();
            if clauses.is_empty()
                && let Some(comment) = comment
            {
                let message =
                    "the row's Join Comment is not read, since the row has no where clause";
                self.messages.warn(comment.place, message);
            }
            let condition = clauses
                .first()
                .and_then(|clause| clause.get("WhereClauseOID"))
                .unwrap_or("ALL");
            let condition = condition
                .strip_prefix("WC.")
                .unwrap_or(condition)
                .to_owned();
            let oid = self.oids.fresh(&format!("{parent}.{condition}"), '.');
            let (mut item, mut reference) = self.item(&mut row, &oid, &variable);
            item.set("Name", Some(format!("{variable}.{condition}")));
            reference.children.extend(clauses);
            self.items.push(item);
            let list_oid = format!("VL.{}", &parent["IT.".len()..]);
            if !lists.contains_key(&list_oid) {
                let name = format!("{dataset}.{variable}");
                if let Some(&index) = self.variables.get(&name.to_uppercase()) {
                    self.items[index].put("def:ValueListRef/@ValueListOID", &list_oid, row.place);
                } else {
                    let message = format!(
                        "{name} is not in the sheet Variables, so its value list belongs to no variable"
                    );
                    self.messages.warn(row.place, &message);
                }
            }
            let list = lists
                .entry(list_oid)
                .or_insert_with_key(|oid| holding("def:ValueListDef", "@OID", oid, row.place));
            list.children.push(reference);
        }
        self.version.children.extend(lists.into_values());
        Ok(())
    }
}
