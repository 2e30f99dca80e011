//! The sheets of datasets, of variables and of value-level metadata.

use indexmap::IndexMap;

use super::definition::Definition;
use super::maker::Placed;
use super::rows::Row;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::read::odm::element::Element;
use crate::read::workbook::sheets;

/// The longest name that a SAS transport file has.
const SAS_NAME: usize = 8;
/// The words that only the classes of ADaM have.
const ANALYSIS_CLASSES: [&str; 6] = ["ADAM", "ANALYSIS", "STRUCTURE", "ADSL", "BDS", "OCCDS"];

fn is_sas_name(name: &str) -> bool {
    name.len() <= SAS_NAME
        && name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

pub(super) fn names_in(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || ",;".contains(c))
        .filter(|name| !name.is_empty())
}

impl Definition<'_> {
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
        let mut keys = Vec::new();
        let rows = self.maker.rows(self.cells, &sheets::DATASETS)?;
        let names_standards = rows.iter().any(|row| row.cell("Standard").is_some());
        let of_study = self.standards.first().map(|(oid, _)| oid.clone());
        for mut row in rows {
            let Some(mut group) = row.take("ItemGroupDef") else {
                continue;
            };
            let name = group.get("Name").unwrap_or_default().to_owned();
            self.maker
                .put(&mut group, "@OID", &format!("IG.{name}"), row.place());
            if let Some(cell) = row.cell("Standard") {
                let oid = self.standard(cell, false);
                self.maker.put(&mut group, "@def:StandardOID", &oid, cell.1);
            } else if names_standards {
                self.maker
                    .put(&mut group, "@def:IsNonStandard", "Yes", row.place());
            } else if let Some(oid) = of_study
                .as_ref()
                .filter(|_| self.version.get("DefineVersion") != Some("2.0.0"))
            {
                self.maker
                    .put(&mut group, "@def:StandardOID", oid, row.place());
            }
            self.add_customary(&mut group, &name);
            group.attributes.append(&mut row.extra);
            keys.extend(
                row.cell("Key Variables")
                    .map(|cell| (name.clone(), cell.clone())),
            );
            if let Some(earlier) = self.datasets.insert(name.to_uppercase(), group) {
                let [first, second] =
                    [earlier.place, row.place()].map(|place| self.maker.places.path(place));
                return Err(Error::input(format!(
                    "{first} and {second} are both the dataset {}",
                    quoted(&name)
                )));
            }
        }
        self.maker.notes.push(match self.datasets.is_empty() {
            true => Diagnostic::warning("workbook", "the workbook has no dataset"),
            false => Diagnostic::note(
                "workbook",
                "the layout has no columns for OIDs, SASDatasetName, SASFieldName, Purpose, Domain or a dataset's def:leaf; these follow from the names, the standard and the class",
            ),
        });
        self.variables()?;
        keys.into_iter()
            .for_each(|(dataset, cell)| self.keys(&dataset, &cell));
        Ok(())
    }

    /// What a dataset has in Define-XML by custom, and the layout has no column for.
    fn add_customary(&mut self, group: &mut Element, name: &str) {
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
        let is_tabulation = group.get("Purpose").or(purpose) == Some("Tabulation");
        // Supplemental qualifiers are in the domain of their parent, which Define-XML wants described.
        let parent = name
            .strip_prefix("SUPP")
            .and_then(|parent| Some((parent, self.datasets.get(parent)?.child("Description")?)));
        let parent = parent
            .and_then(|(name, description)| Some((name, description.children.first()?.text())));
        let domain = Some(parent.as_ref().map_or(name, |(name, _)| name))
            .filter(|domain| is_tabulation && domain.len() == 2);
        let described = parent
            .as_ref()
            .filter(|_| domain.is_some())
            .map(|(_, label)| label.as_str());
        let (place, leaf_id) = (group.place, format!("LF.{name}"));
        let is_leaf_free = is_sas_name(name)
            && self
                .version
                .each("leaf")
                .all(|leaf| leaf.oid() != Some(&leaf_id));
        let file = format!("{}.xpt", name.to_lowercase());
        let has_file = is_leaf_free && group.get("HasNoData").is_none();
        for (attribute, path, value) in [
            (
                "SASDatasetName",
                "@SASDatasetName",
                is_sas_name(name).then_some(name),
            ),
            ("Purpose", "@Purpose", purpose),
            ("Domain", "@Domain", domain),
            (
                "",
                "Alias/@Context",
                described.and(Some("DomainDescription")),
            ),
            ("", "Alias/@Name", described),
            ("", "@def:ArchiveLocationID", has_file.then_some(&leaf_id)),
            ("", "def:leaf/@ID", has_file.then_some(&leaf_id)),
            ("", "def:leaf/@xlink:href", has_file.then_some(&file)),
            ("", "def:leaf/def:title", has_file.then_some(&file)),
        ] {
            if let Some(value) = value.filter(|_| group.get(attribute).is_none()) {
                self.maker.put(group, path, value, place);
            }
        }
    }

    /// A row's ItemDef and ItemRef. `variable` is the name of the variable that the row is about.
    fn item(&mut self, row: &mut Row, oid: &str, variable: &str) -> (Element, Element) {
        let place = row.place();
        let [mut item, mut reference] = ["ItemDef", "ItemRef"].map(|name| {
            row.take(name)
                .unwrap_or_else(|| self.maker.element(name, place))
        });
        self.maker.put(&mut item, "@OID", oid, place);
        self.maker.put(&mut reference, "@ItemOID", oid, place);
        if is_sas_name(variable) {
            self.maker.put(&mut item, "@SASFieldName", variable, place);
        }
        self.point_to_crf(&mut item);
        item.attributes.append(&mut row.extra);
        (item, reference)
    }

    fn variables(&mut self) -> Result<()> {
        let mut common = None;
        for mut row in self.maker.rows(self.cells, &sheets::VARIABLES)? {
            let Some((dataset, dataset_place)) = row.cell("Dataset").cloned() else {
                continue;
            };
            let name = row.text("Variable").to_owned();
            let oid = self.fresh_oid(format!(
                "IT.{}.{name}",
                &self.dataset_oid(&dataset)["IG.".len()..]
            ));
            let (mut item, reference) = self.item(&mut row, &oid, &name);
            self.maker.put(&mut item, "@Name", &name, row.place());
            let is_common = item.attributes.iter().find(|extra| {
                &*extra.name.local == "Common" && extra.value.starts_with(['Y', 'y'])
            });
            common = common.or(is_common.map(|extra| extra.place));
            match self.datasets.get_mut(&dataset.to_uppercase()) {
                Some(group) => group.children.push(reference),
                None => {
                    let message = format!(
                        "{} is not in the sheet Datasets, so the variable {} is in no dataset",
                        quoted(&dataset),
                        quoted(&name)
                    );
                    self.maker.warn(dataset_place, &message);
                    item.attributes.push(
                        self.maker
                            .extra("Dataset", (dataset.clone(), dataset_place)),
                    );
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
                    self.maker.places.path(first.place)
                );
                self.maker.warn(row.place(), &message);
            }
            self.items.push(item);
        }
        if let Some(place) = common {
            self.maker.warn(
                place,
                "Common is kept as an extra column, and copies no variable to other datasets",
            );
        }
        Ok(())
    }

    fn keys(&mut self, dataset: &str, (names, place): &Placed) {
        for (name, number) in names_in(names).zip(1_usize..) {
            let oid = self.variable_oid(dataset, name);
            let Some(group) = self.datasets.get_mut(&dataset.to_uppercase()) else {
                return;
            };
            match group
                .children
                .iter_mut()
                .find(|child| child.get("ItemOID") == Some(&oid))
            {
                Some(reference) if reference.get("KeySequence").is_none() => {
                    self.maker
                        .put(reference, "@KeySequence", &number.to_string(), *place)
                }
                Some(_) => self
                    .maker
                    .warn(*place, &format!("the key {} is listed twice", quoted(name))),
                None => {
                    if group
                        .attributes
                        .iter()
                        .all(|extra| &*extra.name.local != "Key Variables")
                    {
                        group
                            .attributes
                            .push(self.maker.extra("Key Variables", (names.clone(), *place)));
                    }
                    self.maker.warn(
                        *place,
                        &format!("the key {} is not a variable of {dataset}", quoted(name)),
                    );
                }
            }
        }
    }

    pub(super) fn value_lists(&mut self) -> Result<()> {
        let mut lists = IndexMap::<String, Element>::new();
        for mut row in self.maker.rows(self.cells, &sheets::VALUE_LEVEL)? {
            let [dataset, variable] =
                ["Dataset", "Variable"].map(|heading| row.text(heading).to_owned());
            let (parent, comment) = (
                self.variable_oid(&dataset, &variable),
                row.take("WhereClauseDef"),
            );
            let clauses = row
                .cell("Where Clause")
                .map(|cell| self.where_clauses(cell, &dataset, comment.as_ref()))
                .unwrap_or_default();
            if let Some(comment) = comment.filter(|_| clauses.is_empty()) {
                let message =
                    "the row's Join Comment is not read, since the row has no where clause";
                self.maker.warn(comment.place, message);
            }
            let condition = clauses
                .first()
                .and_then(|clause| clause.get("WhereClauseOID"))
                .unwrap_or("ALL");
            let condition = condition
                .strip_prefix("WC.")
                .unwrap_or(condition)
                .to_owned();
            let oid = self.fresh_oid(format!("{parent}.{condition}"));
            let (mut item, mut reference) = self.item(&mut row, &oid, &variable);
            self.maker.put(
                &mut item,
                "@Name",
                &format!("{variable}.{condition}"),
                row.place(),
            );
            reference.children.extend(clauses);
            self.items.push(item);
            let list_oid = format!("VL.{}", &parent["IT.".len()..]);
            if !lists.contains_key(&list_oid) {
                match self.variables.get(&format!("{dataset}.{variable}").to_uppercase()) {
                    Some(index) => self.maker.put(&mut self.items[*index], "def:ValueListRef/@ValueListOID", &list_oid, row.place()),
                    None => self.maker.warn(row.place(), &format!("{dataset}.{variable} is not in the sheet Variables, so its value list belongs to no variable")),
                }
            }
            let list = lists.entry(list_oid).or_insert_with_key(|oid| {
                self.maker
                    .with("def:ValueListDef", "@OID", oid, row.place())
            });
            list.children.push(reference);
        }
        self.version.children.extend(lists.into_values());
        Ok(())
    }
}
