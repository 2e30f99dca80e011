//! One sheet, filled by the paths of its columns.

use indexmap::IndexSet;

use crate::export::projections::census::Written;
use crate::read::workbook::sheets::{Column, DOCUMENT_ID, Form, Sheet};
use crate::records::{ColumnType, Records};
use crate::syntax::tags::Tag;

pub(super) struct Table<'a> {
    sheet: &'static Sheet,
    /// The headings of the layout's columns, and then those of the source's own columns.
    headings: IndexSet<String>,
    hidden: IndexSet<String>,
    rows: Vec<Vec<Option<String>>>,
    /// The id of the annotated CRF, and the id under which a workbook's reader knows that document.
    crf: Option<(&'a str, &'a str)>,
}

/// The pages of a DocumentRef, as in `3 5-7`.
pub(super) fn pages(reference: &Tag) -> String {
    let each = reference.each("def:PDFPageRef").flat_map(|pages| {
        let ends = Vec::from_iter(
            ["FirstPage", "LastPage"]
                .into_iter()
                .filter_map(|end| pages.get(end)),
        );
        pages
            .get("PageRefs")
            .map(str::to_owned)
            .into_iter()
            .chain((!ends.is_empty()).then(|| ends.join("-")))
    });
    Vec::from_iter(each).join(" ")
}

impl<'a> Table<'a> {
    pub(super) fn new(sheet: &'static Sheet, crf: Option<(&'a str, &'a str)>) -> Self {
        let headings = sheet
            .columns
            .iter()
            .filter(|column| column.is_written)
            .map(|column| column.headings[0].to_owned());
        Self {
            sheet,
            headings: headings.collect(),
            hidden: IndexSet::new(),
            rows: Vec::new(),
            crf,
        }
    }

    pub(super) fn document_id(&self, oid: &str) -> String {
        self.crf
            .filter(|(own, _)| *own == oid)
            .map_or(DOCUMENT_ID.id(oid), |(_, known)| known)
            .to_owned()
    }

    /// Adds a row for these elements. `special` has the cells of the columns that have no path.
    pub(super) fn push(&mut self, elements: &[&Tag], special: &[(&str, String)]) {
        let cell = |column: &Column| match column.form {
            Form::Special => special
                .iter()
                .find(|(heading, _)| *heading == column.headings[0])
                .map(|(_, text)| text.clone()),
            _ => self.value(elements, column),
        };
        let mut row = Vec::from_iter(
            self.sheet
                .columns
                .iter()
                .filter(|column| column.is_written)
                .map(cell),
        );
        for (heading, value) in elements.iter().flat_map(|element| &element.extra_columns) {
            let (index, _) = self.headings.insert_full(heading.clone());
            row.resize(row.len().max(index + 1), None);
            row[index] = Some(value.clone());
        }
        self.hidden.extend(
            elements
                .iter()
                .flat_map(|element| element.hidden_columns.clone()),
        );
        self.rows.push(row);
    }

    fn value(&self, elements: &[&Tag], column: &Column) -> Option<String> {
        let (steps, attribute) = column
            .path
            .split_once("/@")
            .map_or((column.path, None), |(steps, name)| (steps, Some(name)));
        let mut steps = steps.split('/');
        let first = steps.next()?;
        let is_first = |element: &&&Tag| {
            element.name == first || (element.name, first) == ("EnumeratedItem", "CodeListItem")
        };
        let end = steps.try_fold(*elements.iter().find(is_first)?, |element, step| {
            let is_english = |text: &&Tag| {
                text.get("xml:lang")
                    .is_some_and(|language| language.starts_with("en"))
            };
            element.each(step).find(is_english).or(element.child(step))
        })?;
        let text = match (column.form, attribute) {
            // The pages of an origin are read as those of the annotated CRF.
            (Form::Pages, _)
                if first == "ItemDef" && end.get("leafID") != self.crf.map(|(id, _)| id) =>
            {
                return None;
            }
            (Form::Pages, _) => return Some(pages(end)),
            (Form::Code, _) => end
                .each("Alias")
                .find(|alias| alias.get("Context") == Some("nci:ExtCodeID"))?
                .get("Name")?,
            (DOCUMENT_ID, Some(attribute)) => return Some(self.document_id(end.get(attribute)?)),
            (_, Some(attribute)) => end.get(attribute)?,
            (_, None) => &end.text,
        };
        Some(column.form.id(text).to_owned())
    }

    pub(super) fn into_records(mut self, written: &mut Written) -> Records {
        for row in &mut self.rows {
            row.resize(self.headings.len(), None);
            row.iter().flatten().for_each(|text| written.add(text));
        }
        let numbers = self
            .sheet
            .columns
            .iter()
            .filter(|column| column.form == Form::Number);
        let records =
            Records::new(self.sheet.names[0], self.headings, self.rows).with_hidden(self.hidden);
        numbers.fold(records, |records, column| {
            records.with_type(column.headings[0], ColumnType::Integer)
        })
    }
}
