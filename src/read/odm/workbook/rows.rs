//! A sheet's rows as elements of Define-XML, by the paths of the sheet's columns.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Definition;
use crate::base::{
    Diagnostic, Error, Result, first_part, is_digits, joined, plain_name, quoted, similar,
};
use crate::read::workbook::sheets::{Column, Form, Sheet};
use crate::read::workbook::{COLUMN_NAMESPACE, HIDDEN_NAMESPACE};
use crate::syntax::places::Step;
use crate::syntax::xlsx::{Cell, Doubt, cell_name};
use crate::syntax::{Attribute, Element, Name, PlaceId, Places, local_name};

pub(super) struct Row {
    /// That of the row's first key.
    pub(super) place: PlaceId,
    /// The row's elements are the children of this element.
    elements: Element,
    special: FxHashMap<&'static str, (String, PlaceId)>,
    /// The row's cells in columns that Define-XML has no place for.
    extra: Vec<Attribute>,
}

impl Row {
    pub(super) fn cell(&self, heading: &str) -> Option<(&str, PlaceId)> {
        self.special
            .get(heading)
            .map(|(text, place)| (text.as_str(), *place))
    }

    pub(super) fn text(&self, heading: &str) -> &str {
        self.cell(heading).unwrap_or_default().0
    }

    /// The element of this name, if a cell gave it a value.
    pub(super) fn take_stated(&mut self, name: &str) -> Option<Element> {
        self.elements.take_each(local_name(name)).pop()
    }

    pub(super) fn take(&mut self, name: &'static str) -> Element {
        self.take_stated(name)
            .unwrap_or_else(|| Element::new(name).at(self.place))
    }

    pub(super) fn add_extra_to(&self, element: &mut Element) {
        element.attributes.extend_from_slice(&self.extra);
    }

    fn add_extra_cell(&mut self, heading: &str, cell: &Cell, place: PlaceId) {
        self.extra.push(extra(heading, &cell.text, place));
        if cell.is_hidden {
            let name = Name::new(HIDDEN_NAMESPACE, heading).into();
            self.extra.push(Attribute {
                name,
                value: "Yes".into(),
                place,
            });
        }
    }

    fn add_cell(&mut self, column: &Column, text: &str, place: PlaceId) {
        let yes_or_no = || match text.to_lowercase().as_str() {
            "yes" | "y" | "true" => "Yes",
            "no" | "n" | "false" => "No",
            _ => text,
        };
        let (elements, path) = (&mut self.elements, column.path);
        // The row's own elements have the row's place, whichever cell gives their first value.
        elements.reach(first_part(path, "/"), self.place);
        match column.form {
            Form::Special | Form::Extra => {
                _ = self
                    .special
                    .insert(column.heading, (text.to_owned(), place))
            }
            Form::Pages => put_pages(elements.reach(path, place), text, place),
            Form::Code => {
                let alias =
                    holding("Alias", "@Name", text, place).with("Context", Some("nci:ExtCodeID"));
                elements.reach(path, place).add([alias]);
            }
            Form::YesOnly if yes_or_no() == "No" => {}
            Form::YesNo | Form::YesOnly => elements.put(path, yes_or_no(), place),
            Form::Number
                if let Ok(number) = text.parse::<f64>()
                    && number.fract() == 0.0
                    && number.abs() < 1e15 =>
            {
                elements.put(path, &number.to_string(), place)
            }
            Form::Number | Form::Text | Form::Id(_) => {
                elements.put(path, &column.form.oid(text), place)
            }
        }
    }
}

/// An element with one value, at a path as for [`Element::put`].
pub(super) fn holding(
    name: &'static str,
    path: &'static str,
    value: &str,
    place: PlaceId,
) -> Element {
    let mut element = Element::new(name).at(place);
    element.put(path, value, place);
    element
}

/// A cell in a column that Define-XML has no place for.
pub(super) fn extra(heading: &str, value: &str, place: PlaceId) -> Attribute {
    Attribute {
        name: Name::new(COLUMN_NAMESPACE, heading).into(),
        value: value.into(),
        place,
    }
}

/// Adds pages such as `3 5-7` or a named destination to a DocumentRef.
pub(super) fn put_pages(reference: &mut Element, pages: &str, place: PlaceId) {
    let is_number = |text: &str| !text.is_empty() && is_digits(text);
    let of_type = |kind| holding("def:PDFPageRef", "@Type", kind, place);
    let pages = joined(pages.split(['-', '–']).map(str::trim), "-");
    let (mut numbers, mut names, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
    for word in pages
        .split([' ', ',', ';', '\n'])
        .filter(|word| !word.is_empty())
    {
        match word.split_once('-') {
            Some((first, last)) if is_number(first) && is_number(last) => ranges.push(
                of_type("PhysicalRef")
                    .with("FirstPage", Some(first))
                    .with("LastPage", Some(last)),
            ),
            _ if is_number(word) => numbers.push(word),
            _ => names.push(word),
        }
    }
    let listed = |kind, words: Vec<&str>| {
        (!words.is_empty()).then(|| of_type(kind).with("PageRefs", Some(words.join(" "))))
    };
    reference.add(listed("PhysicalRef", numbers));
    reference.add(ranges);
    reference.add(listed("NamedDestination", names));
}

/// What there is to say about cells, and the places by which to name the cells.
#[derive(Default)]
pub(super) struct Messages {
    pub(super) places: Places,
    pub(super) notes: Vec<Diagnostic>,
}

impl Messages {
    pub(super) fn warn(&mut self, place: PlaceId, message: &str) {
        let cell = self.places.path(place);
        self.notes.push(Diagnostic::warning(
            "workbook",
            format!("{cell}: {message}"),
        ));
    }

    pub(super) fn error(&self, place: PlaceId, message: &str) -> Error {
        Error::input(format!("{} {message}", self.places.path(place)))
    }

    pub(super) fn repeat(&self, first: PlaceId, second: PlaceId, what: &str) -> Error {
        self.error(
            first,
            &format!("and {} are {what}", self.places.path(second)),
        )
    }

    /// Adds what a later row says of an element, with a warning where two rows disagree.
    pub(super) fn merge(&mut self, first: &mut Element, later: Element) {
        for attribute in later.attributes {
            let known = first.attributes.iter().find(|Attribute { name, .. }| {
                name.local == attribute.name.local && name.namespace == attribute.name.namespace
            });
            match known {
                None => first.attributes.push(attribute),
                Some(known) if known.value == attribute.value => {}
                Some(known) => {
                    let message = format!(
                        "{} differs from {} in {}, which counts",
                        quoted(&attribute.value),
                        quoted(&known.value),
                        self.places.path(known.place)
                    );
                    self.warn(attribute.place, &message);
                }
            }
        }
        for child in later.children {
            // A code list's other children stand before the terms, so that a search for those children stays short.
            match first.children.first_mut() {
                Some(known) if known.name.local == child.name.local => self.merge(known, child),
                _ => first.children.insert(0, child),
            }
        }
    }
}

impl Definition {
    /// The rows under the sheet's headings. A workbook that lacks the sheet has no such rows.
    pub(super) fn rows(&mut self, sheet: &'static Sheet) -> Result<Vec<Row>> {
        let Some((name, grid)) = self
            .cells
            .sheet(sheet)?
            .filter(|(_, grid)| !grid.is_empty())
        else {
            return Ok(Vec::new());
        };
        let Some((&top, headings)) = sheet.headings(grid) else {
            let expected = sheet.columns.iter().take(3).map(|column| column.heading);
            let keys = joined(sheet.keys.iter().map(|key| quoted(key)), " and ");
            let message = format!(
                "its sheet {} has no row of headings with {keys}",
                quoted(name)
            );
            return Err(Error::input(message).with_hint(format!(
                "the sheet's columns are {} and so on",
                joined(expected, ", ")
            )));
        };
        let messages = &mut self.messages;
        let key = messages.places.key(name);
        let columns = columns(sheet, name, top, headings, &mut messages.notes)?;
        let column_of = |key: &str| {
            columns
                .iter()
                .find(|(_, column)| column.heading == key)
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
            let place_of = |places: &mut Places, column| {
                places.add(
                    PlaceId::default(),
                    Step::Cell(key, column),
                    number as usize + 1,
                )
            };
            let mut row = Row {
                place: place_of(&mut messages.places, column_of(sheet.keys[0])),
                elements: Element::new("row"),
                special: FxHashMap::default(),
                extra: Vec::new(),
            };
            for (index, column) in &columns {
                let Some(cell) = cells.get(index) else {
                    continue;
                };
                let place = place_of(&mut messages.places, *index);
                if column.form == Form::Extra {
                    row.add_extra_cell(column.heading, cell, place);
                    continue;
                }
                if cell.doubt == Some(Doubt::Date)
                    && !["Version", "Value"].contains(&column.heading)
                {
                    let message = format!(
                        "the cell holds a date, which is read as {}; Excel may have made it of a text",
                        cell.text
                    );
                    messages.warn(place, &message);
                }
                row.add_cell(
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
                let place = place_of(&mut messages.places, *index);
                row.add_extra_cell(&heading, cell, place);
            }
            rows.push(row);
        }
        Ok(rows)
    }
}

/// The sheet's columns that the file has, each with its number, in the order of the layout.
fn columns(
    sheet: &'static Sheet,
    name: &str,
    top: u32,
    headings: &BTreeMap<u32, Cell>,
    notes: &mut Vec<Diagnostic>,
) -> Result<Vec<(u32, &'static Column)>> {
    let (mut columns, mut absent) = (Vec::new(), Vec::new());
    for column in sheet.columns {
        let numbers = |heading| {
            let fitting = headings
                .iter()
                .filter(|(_, cell)| plain_name(&cell.text) == plain_name(heading));
            Some(Vec::from_iter(fitting.map(|(number, _)| *number)))
                .filter(|numbers| !numbers.is_empty())
        };
        match column.headings().find_map(numbers).as_deref() {
            Some([only]) => columns.push((*only, column)),
            Some([first, second, ..]) => {
                let [first, second] = [first, second].map(|number| cell_name(name, top, *number));
                return Err(Error::input(format!(
                    "{first} and {second} are both the heading {}",
                    quoted(column.heading)
                )));
            }
            _ => absent.push(column.heading),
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
        if let Some(meant) = similar(text, absent.iter().copied())
            .into_iter()
            .chain(begun)
            .next()
        {
            let message = format!(
                "{cell}: the column {} is kept as an extra column",
                quoted(text)
            );
            notes.push(
                Diagnostic::warning("workbook", message)
                    .with_hint(format!("did you mean {}?", quoted(meant))),
            );
        }
    }
    Ok(columns)
}
