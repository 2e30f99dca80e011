//! A sheet's rows as elements of Define-XML, by the paths of the sheet's columns.

use std::collections::BTreeMap;

use super::maker::{Maker, Placed};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, quoted, similar};
use crate::read::odm::element::{Attribute, Element};
use crate::read::workbook::HIDDEN_NAMESPACE;
use crate::read::workbook::cells::Cells;
use crate::read::workbook::sheets::{Column, Form, Sheet};
use crate::syntax::places::Step;
use crate::syntax::xlsx::{Cell, Doubt, cell_name, plain_name};
use crate::syntax::{PlaceId, Places};

pub(super) struct Row {
    /// The row's elements are the children of this element, whose place is that of the row's first key.
    elements: Element,
    special: Vec<(&'static str, Placed)>,
    /// The row's cells in columns that Define-XML has no place for.
    pub(super) extra: Vec<Attribute>,
}

impl Row {
    pub(super) fn place(&self) -> PlaceId {
        self.elements.place
    }

    pub(super) fn cell(&self, heading: &str) -> Option<&Placed> {
        self.special
            .iter()
            .find(|(known, _)| *known == heading)
            .map(|(_, cell)| cell)
    }

    pub(super) fn text(&self, heading: &str) -> &str {
        self.cell(heading).map_or("", |(text, _)| text)
    }

    pub(super) fn take(&mut self, local: &str) -> Option<Element> {
        self.elements.take_each(local).pop()
    }
}

impl Maker {
    /// The rows under the sheet's headings. A workbook that lacks the sheet has no such rows.
    pub(super) fn rows(&mut self, cells: &Cells, sheet: &'static Sheet) -> Result<Vec<Row>> {
        let Some((name, grid)) = cells.sheet(sheet)?.filter(|(_, grid)| !grid.is_empty()) else {
            return Ok(Vec::new());
        };
        let Some((&top, headings)) = grid
            .iter()
            .find(|(_, cells)| sheet.is_row_of_headings(cells))
        else {
            let expected = sheet
                .columns
                .iter()
                .take(3)
                .map(|column| column.headings[0]);
            let keys = Vec::from_iter(sheet.keys.iter().map(|key| quoted(key))).join(" and ");
            let message = format!(
                "its sheet {} has no row of headings with {keys}",
                quoted(name)
            );
            return Err(Error::input(message).with_hint(format!(
                "the sheet's columns are {} and so on",
                Vec::from_iter(expected).join(", ")
            )));
        };
        let key = self.places.keys.id(name);
        let place = |places: &mut Places, row: u32, column: u32| {
            places.add(
                PlaceId::default(),
                Step::Cell(key, column),
                row as usize + 1,
            )
        };
        let columns = self.columns(sheet, name, top, headings)?;
        let column_of = |key: &str| {
            columns
                .iter()
                .find(|(_, column)| column.headings[0] == key)
                .map_or(0, |(number, _)| *number)
        };
        let mut rows = Vec::<Row>::new();
        for (&number, cells) in grid.iter().skip_while(|(number, _)| **number <= top) {
            let is_heading = |key: &&str| {
                cells
                    .get(&column_of(key))
                    .is_some_and(|cell| cell.text == headings[&column_of(key)].text)
            };
            // A long sheet may repeat its headings.
            if sheet.keys.iter().all(is_heading) && sheet.is_row_of_headings(cells) {
                continue;
            }
            if let Some(key) = sheet
                .keys
                .iter()
                .find(|key| !cells.contains_key(&column_of(key)))
            {
                let cell = cell_name(name, number, column_of(key));
                return Err(Error::input(format!(
                    "{cell} is empty, but each row of this sheet needs its {key}"
                )));
            }
            let row_place = place(&mut self.places, number, column_of(sheet.keys[0]));
            let mut row = Row {
                elements: self.element("row", row_place),
                special: Vec::new(),
                extra: Vec::new(),
            };
            for (index, column) in &columns {
                let Some(cell) = cells.get(index) else {
                    continue;
                };
                let place = place(&mut self.places, number, *index);
                if column.form == Form::Extra {
                    self.extra_cell(&mut row, column.headings[0], cell, place);
                    continue;
                }
                if cell.doubt == Some(Doubt::Date)
                    && !["Version", "Value"].contains(&column.headings[0])
                {
                    self.warn(place, &format!("the cell holds a date, which is read as {}; Excel may have made it of a text", cell.text));
                }
                self.cell(
                    &mut row,
                    column,
                    cell.value(|| cell_name(name, number, *index))?,
                    place,
                );
            }
            for (index, cell) in cells
                .iter()
                .filter(|(index, _)| columns.iter().all(|(known, _)| known != *index))
            {
                let heading = headings.get(index).map_or_else(
                    || format!("Column {}", u64::from(*index) + 1),
                    |heading| heading.text.clone(),
                );
                let place = place(&mut self.places, number, *index);
                self.extra_cell(&mut row, &heading, cell, place);
            }
            rows.push(row);
        }
        Ok(rows)
    }

    fn extra_cell(&self, row: &mut Row, heading: &str, cell: &Cell, place: PlaceId) {
        row.extra
            .push(self.extra(heading, (cell.text.clone(), place)));
        if cell.is_hidden {
            let mut mark = self.extra(heading, ("Yes".to_owned(), place));
            mark.name.namespace = HIDDEN_NAMESPACE.into();
            row.extra.push(mark);
        }
    }

    /// The sheet's columns that the file has, each with its number, in the order of the layout.
    fn columns(
        &mut self,
        sheet: &'static Sheet,
        name: &str,
        top: u32,
        headings: &BTreeMap<u32, Cell>,
    ) -> Result<Vec<(u32, &'static Column)>> {
        let (mut columns, mut absent) = (Vec::new(), Vec::new());
        for column in sheet.columns {
            let numbers = |heading: &&str| {
                let fitting = headings
                    .iter()
                    .filter(|(_, cell)| plain_name(&cell.text) == plain_name(heading));
                Some(Vec::from_iter(fitting.map(|(number, _)| *number)))
                    .filter(|numbers| !numbers.is_empty())
            };
            match column.headings.iter().find_map(numbers).as_deref() {
                Some([only]) => columns.push((*only, column)),
                Some([first, second, ..]) => {
                    let [first, second] =
                        [first, second].map(|number| cell_name(name, top, *number));
                    return Err(Error::input(format!(
                        "{first} and {second} are both the heading {}",
                        quoted(column.headings[0])
                    )));
                }
                _ => absent.push(column.headings[0]),
            }
        }
        for (number, Cell { text, .. }) in headings
            .iter()
            .filter(|(number, _)| columns.iter().all(|(known, _)| known != *number))
        {
            let cell = cell_name(name, top, *number);
            let begun = absent
                .iter()
                .copied()
                .filter(|heading| plain_name(text).contains(&plain_name(heading)));
            let meant = Vec::from_iter(
                similar(text, absent.iter().copied())
                    .into_iter()
                    .chain(begun)
                    .take(1)
                    .map(quoted),
            );
            if !meant.is_empty() {
                let message = format!(
                    "{cell}: the column {} is kept as an extra column",
                    quoted(text)
                );
                self.notes.push(
                    Diagnostic::warning("workbook", message)
                        .with_hint(format!("did you mean {}?", alternatives(meant))),
                );
            }
        }
        Ok(columns)
    }

    fn cell(&mut self, row: &mut Row, column: &Column, text: &str, place: PlaceId) {
        let yes_or_no = || match text.to_lowercase().as_str() {
            "yes" | "y" | "true" => "Yes",
            "no" | "n" | "false" => "No",
            _ => text,
        };
        // The row's own elements have the row's place, whichever cell gives their first value.
        let first_step = column.path.split('/').next().unwrap_or_default();
        let row_place = row.place();
        self.reach(&mut row.elements, first_step, row_place);
        let value = match column.form {
            Form::Special | Form::Extra => {
                return row
                    .special
                    .push((column.headings[0], (text.to_owned(), place)));
            }
            Form::Pages => {
                let reference = self.reach(&mut row.elements, column.path, place);
                return self.put_pages(reference, text, place);
            }
            Form::Code => {
                let mut alias = self.with("Alias", "@Name", text, place);
                self.put(&mut alias, "@Context", "nci:ExtCodeID", place);
                return self
                    .reach(&mut row.elements, column.path, place)
                    .children
                    .push(alias);
            }
            Form::YesOnly if yes_or_no() == "No" => return,
            Form::YesNo | Form::YesOnly => yes_or_no().to_owned(),
            Form::Number => match text.parse::<f64>() {
                Ok(number) if number.fract() == 0.0 && number.abs() < 1e15 => number.to_string(),
                _ => text.to_owned(),
            },
            Form::Text | Form::Id(_) => column.form.oid(text),
        };
        self.put(&mut row.elements, column.path, &value, place);
    }
}
