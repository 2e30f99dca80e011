//! A data definition as a specification workbook, by way of its Define-XML.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::account::Account;
use super::census::Written;
use crate::base::{Result, joined};
use crate::diff::{Change, ChangeKind};
use crate::model::Node;
use crate::read::odm::english_or_first;
use crate::read::workbook::conditions::Check;
use crate::read::workbook::sheets::{CRF_IDS, Column, DOCUMENT_ID, Form, Sheet, is_annotated_crf};
use crate::read::workbook::{COLUMN_NAMESPACE, HIDDEN_NAMESPACE, conditions, sheets};
use crate::records::{ColumnType, Records, Sheets};
use crate::study::Study;
use crate::syntax::{Element, local_name};

/// A workbook carries the extra columns of an earlier workbook, which Define-XML leaves.
pub(super) fn mark_extra_columns_read(document: Node<'_>) {
    let graph = document.graph;
    for said in graph.statements() {
        let property = graph.text(said.predicate);
        if property.starts_with(COLUMN_NAMESPACE) || property.starts_with(HIDDEN_NAMESPACE) {
            document.with_id(said.subject).record(said.predicate);
        }
    }
}

/// The workbook's bytes. `written` gets the text of each cell.
pub(super) fn bytes(
    root: &Element,
    written: &mut Written,
    account: &mut Account,
) -> Result<Vec<u8>> {
    let (mut sheets, mut bytes) = (Sheets::default(), Vec::new());
    for mut table in tables(root) {
        for column in table
            .sheet
            .columns
            .iter()
            .filter(|column| column.form == Form::Number)
        {
            table.records = table.records.with_type(column.heading, ColumnType::Integer);
        }
        for heading in table.records.headings() {
            for row in 0..table.records.row_count() {
                written.add(table.records.text(row, heading));
            }
        }
        sheets.add(&table.records.with_hidden(table.hidden))?;
    }
    for warning in sheets.finish(&mut bytes)? {
        account.note(&warning.message);
    }
    Ok(bytes)
}

/// Notes each kind of difference between a study and the Define-XML of its workbook. The differences are
/// found by reading both back, so that no list of what a workbook lacks has to be kept right.
pub(super) fn note_differences(
    study: &Study,
    through_workbook: &Study,
    account: &mut Account,
) -> Result<()> {
    let mut counts = BTreeMap::<_, BTreeMap<_, usize>>::new();
    for Change {
        kind,
        class,
        attribute,
        before,
        after,
        ..
    } in crate::diff::changes(study, through_workbook)?
    {
        let verb = match (kind, before, after) {
            (ChangeKind::Removed, ..) | (ChangeKind::Changed, _, None) => "lacks",
            (ChangeKind::Added, ..) | (ChangeKind::Changed, None, _) => "gains",
            (ChangeKind::Moved, ..) => "has in another order",
            _ => "has other values for",
        };
        let name = attribute.map_or(class.clone(), |attribute| format!("{class}.{attribute}"));
        *counts.entry(verb).or_default().entry(name).or_default() += 1;
    }
    for (verb, names) in counts {
        let names = joined(
            names.iter().map(|(name, count)| format!("{count} {name}")),
            ", ",
        );
        account.note(&format!(
            "against the source, the Define-XML that the workbook gives {verb}: {names}"
        ));
    }
    Ok(())
}

// Which elements of Define-XML make the rows of each sheet. The cells follow from the paths of the columns.

struct Table {
    sheet: &'static Sheet,
    /// With the layout's columns, and then the source's own columns.
    records: Records,
    hidden: IndexSet<String>,
}

struct Definition<'a> {
    version: &'a Element,
    by_oid: FxHashMap<&'a str, &'a Element>,
    /// The names of the datasets that have each item.
    homes: FxHashMap<&'a str, Vec<&'a str>>,
    /// The id of the annotated CRF, and the id under which a workbook's reader knows that document.
    crf: Option<(&'a str, &'a str)>,
}

fn name(element: &Element) -> &str {
    element.value("Name").unwrap_or_default()
}

/// The children of the children that have this name.
fn within<'a>(element: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    element.each(name).flat_map(|all| &all.children)
}

/// The headings and values of the extra columns, or of the marks of hidden columns.
fn extras<'a>(
    element: &'a Element,
    namespace: &'a str,
) -> impl Iterator<Item = (&'a String, &'a str)> {
    let own = element
        .attributes
        .iter()
        .filter(move |extra| extra.name.namespace == namespace);
    own.map(|extra| (&extra.name.local, extra.value.as_str()))
}

/// The pages of a DocumentRef, as in `3 5-7`.
fn pages(reference: &Element) -> String {
    let mut words = Vec::new();
    for pages in reference.each("PDFPageRef") {
        words.extend(pages.value("PageRefs").map(str::to_owned));
        let ends = Vec::from_iter(
            ["FirstPage", "LastPage"]
                .iter()
                .filter_map(|end| pages.value(end)),
        );
        if !ends.is_empty() {
            words.push(ends.join("-"));
        }
    }
    words.join(" ")
}

/// The sheets of the newer layout, in their order.
fn tables(root: &Element) -> Vec<Table> {
    let [names, version] = Vec::from_iter(within(root, "Study"))[..] else {
        return Vec::new();
    };
    let definition = Definition::new(version);
    let plain = |sheet, name| {
        let mut table = Table::new(sheet);
        for element in version.each(name) {
            if name != "CodeList" || element.child("ExternalCodeList").is_some() {
                definition.push(&mut table, &[element], &[]);
            }
        }
        table
    };
    let [datasets, variables, values] = definition.datasets();
    let [displays, results] = definition.analyses();
    vec![
        definition.study(names),
        datasets,
        variables,
        values,
        definition.code_lists(),
        plain(&sheets::DICTIONARIES, "CodeList"),
        plain(&sheets::METHODS, "MethodDef"),
        plain(&sheets::COMMENTS, "CommentDef"),
        plain(&sheets::DOCUMENTS, "leaf"),
        displays,
        results,
    ]
}

impl Table {
    fn new(sheet: &'static Sheet) -> Self {
        let headings = sheet.written_columns().map(|column| column.heading);
        Self {
            sheet,
            records: Records::new(sheet.names[0], headings, Vec::new()),
            hidden: IndexSet::new(),
        }
    }
}

impl<'a> Definition<'a> {
    fn new(version: &'a Element) -> Self {
        let defined = version.children.iter().chain(within(version, "Standards"));
        let by_oid = defined
            .filter_map(|element| Some((element.value("OID")?, element)))
            .collect();
        let mut homes = FxHashMap::<_, Vec<_>>::default();
        for dataset in version.each("ItemGroupDef") {
            for item in dataset
                .children
                .iter()
                .filter_map(|reference| reference.value("ItemOID"))
            {
                homes.entry(item).or_default().push(name(dataset));
            }
        }
        let known = version
            .each("leaf")
            .find(|leaf| is_annotated_crf(leaf))
            .and_then(|leaf| leaf.value("ID"));
        let stated = within(version, "AnnotatedCRF").find_map(|form| form.value("leafID"));
        let crf = stated.or(known).map(|id| {
            (
                id,
                if known == Some(id) {
                    DOCUMENT_ID.id(id)
                } else {
                    CRF_IDS[0]
                },
            )
        });
        Self {
            version,
            by_oid,
            homes,
            crf,
        }
    }

    /// Adds a row for these elements. `special` has the cells of the columns that have no path, in their order.
    fn push(&self, table: &mut Table, elements: &[&Element], special: &[&str]) {
        let (row, mut special) = (table.records.row_count(), special.iter());
        table.records.push(
            table
                .sheet
                .written_columns()
                .map(|column| match column.form {
                    Form::Special => special.next().copied().unwrap_or_default().to_owned(),
                    _ => self.cell(elements, column).unwrap_or_default(),
                }),
        );
        for element in elements {
            for (heading, value) in extras(element, COLUMN_NAMESPACE) {
                table.records.set(row, heading, value);
            }
            table
                .hidden
                .extend(extras(element, HIDDEN_NAMESPACE).map(|(heading, _)| heading.clone()));
        }
    }

    fn cell(&self, elements: &[&Element], column: &Column) -> Option<String> {
        let (steps, attribute) = column.path.split_once("/@").unwrap_or((column.path, ""));
        let mut steps = steps.split('/').map(local_name);
        let first = steps.next()?;
        let is_first = |element: &&&Element| {
            element.is(first) || first == "CodeListItem" && element.is("EnumeratedItem")
        };
        let end = steps.try_fold(*elements.iter().find(is_first)?, |element, step| {
            english_or_first(element.each(step))
        })?;
        Some(match column.form {
            // The pages of an origin are read as those of the annotated CRF.
            Form::Pages
                if first == "ItemDef" && end.value("leafID") != self.crf.map(|(id, _)| id) =>
            {
                return None;
            }
            Form::Pages => pages(end),
            Form::Code => name(
                end.each("Alias")
                    .find(|alias| alias.value("Context") == Some("nci:ExtCodeID"))?,
            )
            .to_owned(),
            DOCUMENT_ID => self.document_id(end.value(attribute)?).to_owned(),
            _ if attribute.is_empty() => end.text(),
            form => form.id(end.value(attribute)?).to_owned(),
        })
    }

    fn document_id(&self, oid: &'a str) -> &'a str {
        match self.crf {
            Some((own, known)) if own == oid => known,
            _ => DOCUMENT_ID.id(oid),
        }
    }

    fn target(&self, reference: &Element, attribute: &str) -> Option<&'a Element> {
        self.by_oid.get(reference.value(attribute)?).copied()
    }

    fn study(&self, names: &Element) -> Table {
        let (version, mut table) = (self.version, Table::new(&sheets::STUDY));
        for name in &names.children {
            table.records.push([&name.name.local, &name.text()]);
        }
        let guide =
            within(version, "Standards").find(|standard| standard.value("Type") == Some("IG"));
        let mut described = version.each("ItemGroupDef").chain(version.each("ItemDef"));
        let text = described.find_map(|element| within(element, "Description").next());
        for (heading, element, attribute) in [
            ("StandardName", guide, "Name"),
            ("StandardVersion", guide, "Version"),
            ("Language", text, "xml:lang"),
        ] {
            table.records.push([
                heading,
                element
                    .and_then(|element| element.value(attribute))
                    .unwrap_or_default(),
            ]);
        }
        let mut extra = IndexMap::<_, Vec<_>>::new();
        for (heading, value) in extras(version, COLUMN_NAMESPACE) {
            extra.entry(heading).or_default().push(value);
        }
        table
            .hidden
            .extend(extras(version, HIDDEN_NAMESPACE).map(|(heading, _)| heading.clone()));
        for (heading, values) in extra {
            // A value of a hidden column must not become a row that shows.
            if table.hidden.contains(heading) {
                table.records.set(0, heading, &values.join("\n"));
            } else {
                table.records.push([heading, &values.join("\n")]);
            }
        }
        table
    }

    /// The standard of a dataset or a code list, as the value of an attribute and the version.
    fn standard(&self, owner: &Element, attribute: &str) -> String {
        let standard = self.target(owner, "def:StandardOID");
        joined(
            [attribute, "Version"]
                .iter()
                .filter_map(|name| standard?.value(name)),
            " ",
        )
    }

    /// The sheets of datasets, of variables and of value-level metadata.
    fn datasets(&self) -> [Table; 3] {
        let [mut datasets, mut variables, mut values] =
            [&sheets::DATASETS, &sheets::VARIABLES, &sheets::VALUE_LEVEL].map(Table::new);
        let uses = |group: &'a Element| {
            group
                .each("ItemRef")
                .filter_map(|reference| Some((reference, self.target(reference, "ItemOID")?)))
        };
        for dataset in self.version.each("ItemGroupDef") {
            let mut keys = Vec::new();
            for (reference, item) in uses(dataset) {
                if let Some(number) = reference.value("KeySequence") {
                    keys.push((number.trim().parse::<i64>().ok(), name(item)));
                }
                self.push(
                    &mut variables,
                    &[item, reference],
                    &[name(dataset), name(item)],
                );
                let list = item
                    .child("ValueListRef")
                    .and_then(|list| self.target(list, "ValueListOID"));
                for (reference, value) in list.into_iter().flat_map(uses) {
                    let condition = self.condition(reference, name(dataset));
                    self.push(
                        &mut values,
                        &[value, reference],
                        &[name(dataset), name(item), &condition],
                    );
                }
            }
            keys.sort_by_key(|(number, _)| *number);
            let keys = joined(keys.into_iter().map(|(_, name)| name), ", ");
            self.push(
                &mut datasets,
                &[dataset],
                &[&keys, &self.standard(dataset, "Name")],
            );
        }
        [datasets, variables, values]
    }

    /// An item's name, with its dataset's unless the item is in this dataset.
    fn variable(&self, oid: &str, dataset: &str) -> String {
        let own = self
            .by_oid
            .get(oid)
            .map_or(oid.trim_start_matches("IT."), |item| name(item));
        match self.homes.get(oid) {
            Some(homes) if !homes.contains(&dataset) => format!("{}.{own}", homes[0]),
            _ => own.to_owned(),
        }
    }

    /// The where clauses of an ItemRef or of an analysis's dataset, as one text.
    fn condition(&self, owner: &Element, dataset: &str) -> String {
        let check = |check: &Element| Check {
            variable: self.variable(check.value("def:ItemOID").unwrap_or_default(), dataset),
            comparator: check.value("Comparator").unwrap_or_default().to_owned(),
            values: check.each("CheckValue").map(Element::text).collect(),
        };
        let clauses = owner
            .each("WhereClauseRef")
            .filter_map(|reference| self.target(reference, "WhereClauseOID"));
        conditions::written(&Vec::from_iter(
            clauses.map(|clause| clause.each("RangeCheck").map(check).collect()),
        ))
    }

    fn code_lists(&self) -> Table {
        let mut table = Table::new(&sheets::CODE_LISTS);
        for list in self.version.each("CodeList") {
            let terminology = self.standard(list, "PublishingSet");
            let terms =
                Vec::from_iter(list.each("CodeListItem").chain(list.each("EnumeratedItem")));
            if terms.is_empty() && list.child("ExternalCodeList").is_none() {
                self.push(&mut table, &[list], &[&terminology]);
            }
            for term in terms {
                self.push(&mut table, &[list, term], &[&terminology]);
            }
        }
        table
    }

    /// The sheets of displays and of results.
    fn analyses(&self) -> [Table; 2] {
        let [mut displays, mut results] = [&sheets::DISPLAYS, &sheets::RESULTS].map(Table::new);
        for display in within(self.version, "AnalysisResultDisplays") {
            self.push(&mut displays, &[display], &[]);
            let id_alone = display.shell().with("OID", display.value("OID"));
            for result in display.each("AnalysisResult") {
                let (mut variables, mut criteria, mut documents) =
                    (Vec::new(), Vec::new(), Vec::new());
                for used in within(result, "AnalysisDatasets") {
                    let dataset = self
                        .target(used, "ItemGroupOID")
                        .map(name)
                        .or(used.value("ItemGroupOID"))
                        .unwrap_or_default();
                    criteria.push(format!("{dataset}[{}]", self.condition(used, dataset)));
                    for oid in used
                        .children
                        .iter()
                        .filter_map(|variable| variable.value("ItemOID"))
                    {
                        let variable = self.variable(oid, dataset);
                        variables.push(if variable.contains('.') {
                            variable
                        } else {
                            format!("{dataset}.{variable}")
                        });
                    }
                }
                for reference in
                    within(result, "Documentation").filter(|part| part.is("DocumentRef"))
                {
                    let id = self.document_id(reference.value("leafID").unwrap_or_default());
                    documents.push(format!("{id}({})", pages(reference)).replace("()", ""));
                }
                self.push(
                    &mut results,
                    &[&id_alone, result],
                    &[
                        &variables.join(", "),
                        &criteria.join(" "),
                        &documents.join(", "),
                    ],
                );
            }
        }
        [displays, results]
    }
}
