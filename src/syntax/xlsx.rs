//! The cells of an Excel workbook, each as the text that a person sees there.

use std::collections::BTreeMap;
use std::io::{BufReader, Cursor, Read};
use std::ops::RangeInclusive;

use calamine::{DataRef, Dimensions, Reader, Xlsx, XlsxError};
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use zip::ZipArchive;

use crate::base::{Budget, Error, Result, limits};

/// What a cell costs in memory, beside its text.
const CELL_BYTES: usize = 64;
/// What an element of the shared texts or the styles costs in memory.
const TAG_BYTES: usize = 24;

pub(crate) struct Workbook<'a> {
    file: Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// Shared and merged texts stand in many cells, so a small file can ask for an endless result.
    budget: Budget,
}

/// The cells that are not blank, by row and column, both from 0.
pub(crate) type Grid = BTreeMap<u32, BTreeMap<u32, Cell>>;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Cell {
    /// Without white space at its ends.
    pub(crate) text: String,
    /// Why the text may not be what the cell's author meant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) doubt: Option<Doubt>,
    /// Whether its column is hidden.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_hidden: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Doubt {
    /// The text is a formula, whose result the file lacks.
    NotCalculated,
    /// The text is Excel's name for an error, such as `#REF!`.
    Failed,
    /// The cell holds a date or a time, which Excel also makes of a text such as `1-2`.
    Date,
}

/// Whether a file that starts so is a ZIP archive, as each workbook is.
pub(crate) fn is_archive(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

/// A cell as Excel names it, such as `Variables!F12`.
pub(crate) fn cell_name(sheet: &str, row: u32, column: u32) -> String {
    let letters = super::markup::letters(i64::from(column) + 1).to_uppercase();
    let row = u64::from(row) + 1;
    if sheet.chars().all(char::is_alphanumeric) {
        return format!("{sheet}!{letters}{row}");
    }
    format!("'{}'!{letters}{row}", sheet.replace('\'', "''"))
}

/// The names of an archive's parts, in lower case.
fn part_names(archive: &Archive<'_>) -> impl Iterator<Item = String> {
    let names = (0..archive.len()).map(|index| archive.name_for_index(index).and_then(Result::ok));
    names.map(|name| name.unwrap_or_default().to_lowercase().replace('\\', "/"))
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::syntax(format!(
        "is a zip archive, but not an Excel workbook that can be read: {cause}"
    ))
}

/// An archive may understate the size of its parts, so the parts are unpacked to be measured.
fn check_unpacked_size(archive: &mut Archive<'_>) -> Result<()> {
    let (mut room, mut buffer) = (limits::SIZE, vec![0; 64 << 10]);
    let mut shared = Budget::of_bytes("its shared texts and styles come to", 3 * limits::EXPANSION);
    for (index, name) in Vec::from_iter(part_names(archive)).iter().enumerate() {
        // These parts are held in memory whole, where even an empty element takes room.
        let is_held = ["sharedstrings.xml", "styles.xml", "workbook.xml", ".rels"]
            .iter()
            .any(|end| name.ends_with(end));
        let mut part = archive.by_index(index).map_err(malformed)?;
        while let size @ 1.. = part.read(&mut buffer).map_err(malformed)? {
            room = room.checked_sub(size).ok_or_else(limits::too_large)?;
            if is_held {
                shared.spend(TAG_BYTES * memchr::memchr_iter(b'<', &buffer[..size]).count())?;
            }
        }
    }
    Ok(())
}

impl<'a> Workbook<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(malformed)?;
        check_unpacked_size(&mut archive)?;
        Ok(Self {
            archive,
            file: Xlsx::new(Cursor::new(bytes)).map_err(malformed)?,
            budget: Budget::of_bytes("its cells come to", 3 * limits::EXPANSION),
        })
    }

    pub(crate) fn sheet_names(&self) -> Vec<String> {
        self.file.sheet_names()
    }

    pub(crate) fn has_comments(&self) -> bool {
        part_names(&self.archive).any(|part| part.contains("comment"))
    }

    pub(crate) fn grid(&mut self, sheet: &str) -> Result<Grid> {
        let (mut grid, mut numbers) = (Grid::new(), FxHashMap::default());
        let mut cells = match self.file.worksheet_cells_reader(sheet) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(grid),
            cells => cells.map_err(malformed)?,
        };
        while let Some(found) = cells.next_cell_with_formula().map_err(malformed)? {
            if let DataRef::Float(number) = found.value {
                numbers.insert(found.pos, number);
            }
            let cell = Cell::of(found.value, found.formula);
            self.budget.spend(CELL_BYTES + cell.text.len())?;
            if !cell.text.is_empty() {
                grid.entry(found.pos.0)
                    .or_default()
                    .insert(found.pos.1, cell);
            }
        }
        drop(cells);
        self.pad_numbers(sheet, &numbers, &mut grid)
            .map_err(malformed)?;
        for area in self
            .file
            .merge_cells_by_sheet_name(sheet)
            .map_err(malformed)?
        {
            self.fill_down(area, &mut grid)?;
        }
        let unknown = || malformed(format!("the columns of its sheet {sheet} cannot be found"));
        let mut hidden = hidden_columns(&mut self.archive, sheet).ok_or_else(unknown)?;
        hidden.sort_by_key(|columns| *columns.start());
        for (column, cell) in grid.values_mut().flatten() {
            let earlier = &hidden[..hidden.partition_point(|columns| columns.start() <= column)];
            cell.is_hidden = earlier
                .last()
                .is_some_and(|columns| columns.contains(column));
        }
        Ok(grid)
    }

    /// A format such as `000` or `0.0` shows zeros that belong to a code or to a version.
    fn pad_numbers(
        &mut self,
        sheet: &str,
        numbers: &FxHashMap<(u32, u32), f64>,
        grid: &mut Grid,
    ) -> Result<(), XlsxError> {
        let mut cells = self.file.worksheet_cells_reader(sheet)?;
        let padding = |style: &calamine::Style| {
            let code = &style.number_format.as_ref()?.format_code;
            let (whole, fraction) = code.split_once('.').unwrap_or((code, ""));
            let is_zeros = [whole, fraction].concat().bytes().all(|byte| byte == b'0');
            (is_zeros && (2..40).contains(&code.len())).then_some((code.len(), fraction.len()))
        };
        let paddings = Vec::from_iter(cells.styles().iter().map(padding));
        if numbers.is_empty() || paddings.iter().all(Option::is_none) {
            return Ok(());
        }
        while let Some((row, column, style)) = cells.next_style_id()? {
            if let Some(&Some((width, decimals))) = paddings.get(style)
                && let Some(number) = numbers.get(&(row, column))
                && let Some(cell) = grid.get_mut(&row).and_then(|cells| cells.get_mut(&column))
                && let shown = format!("{number:0width$.decimals$}")
                && shown.parse() == Ok(*number)
            {
                cell.text = shown;
            }
        }
        Ok(())
    }

    /// The value of cells that are merged down a column holds for each of their rows that has other cells.
    fn fill_down(&mut self, area: Dimensions, grid: &mut Grid) -> Result<()> {
        let (top, column) = area.start;
        let Some(first) = grid.get(&top).and_then(|cells| cells.get(&column)).cloned() else {
            return Ok(());
        };
        for (_, cells) in grid.range_mut(top..=area.end.0.max(top)) {
            self.budget.spend(CELL_BYTES + first.text.len())?;
            cells.insert(column, first.clone());
        }
        Ok(())
    }
}

impl Cell {
    fn of(value: DataRef<'_>, formula: Option<String>) -> Self {
        let (text, doubt) = match value {
            DataRef::String(text) => (text, None),
            DataRef::SharedString(text) => (text.to_owned(), None),
            DataRef::Int(number) => (number.to_string(), None),
            // Excel shows 15 digits, and so 0.3 for the sum of 0.1 and 0.2.
            DataRef::Float(number) => (
                format!("{number:.14e}")
                    .parse()
                    .unwrap_or(number)
                    .to_string(),
                None,
            ),
            DataRef::Bool(value) => (value.to_string().to_uppercase(), None),
            DataRef::DateTime(time) if time.is_datetime() => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                let text =
                    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
                (text.replace("T00:00:00", ""), Some(Doubt::Date))
            }
            DataRef::DateTime(duration) => (duration.as_f64().to_string(), Some(Doubt::Date)),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text, Some(Doubt::Date)),
            DataRef::Error(error) => (error.to_string(), Some(Doubt::Failed)),
            DataRef::Empty => match formula {
                Some(formula) => (format!("={formula}"), Some(Doubt::NotCalculated)),
                None => (String::new(), None),
            },
        };
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        Self {
            text: text.trim_matches(is_padding).replace("\r\n", "\n"),
            doubt,
            is_hidden: false,
        }
    }

    /// The text, unless the cell has no value. `name` gives the cell's name.
    pub(crate) fn value(&self, name: impl Fn() -> String) -> Result<&str> {
        match self.doubt {
            Some(Doubt::NotCalculated) => Err(Error::input(format!(
                "{} has a formula whose result is not in the file",
                name()
            ))
            .with_hint("open the workbook in a spreadsheet program, and save it")),
            Some(Doubt::Failed) => Err(Error::input(format!(
                "{} has the error {}",
                name(),
                self.text
            ))),
            _ => Ok(&self.text),
        }
    }
}

/// Excel measures a column in characters.
const WIDTH_OF_A_PIXEL: f64 = 0.08;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The hidden columns of a workbook's sheet, from 0, or `None` if the sheet cannot be found. The library
/// that reads the cells does not tell.
fn hidden_columns(archive: &mut Archive<'_>, sheet: &str) -> Option<Vec<RangeInclusive<u32>>> {
    let workbook = linked_part(archive, "", |link| {
        attribute(link, "Type").is_some_and(|kind| kind.ends_with("/officeDocument"))
    })?;
    let sheets = tags(archive, &workbook, "sheet")?;
    let id = attribute(
        sheets
            .iter()
            .find(|listed| attribute(listed, "name").as_deref() == Some(sheet))?,
        "id",
    );
    let part = linked_part(archive, &workbook, |link| attribute(link, "Id") == id)?;
    let mut hidden = Vec::new();
    for column in tags(archive, &part, "col")? {
        let number = |name| attribute(&column, name)?.parse::<f64>().ok();
        if matches!(attribute(&column, "hidden").as_deref(), Some("1" | "true"))
            || number("width").is_some_and(|width| width < WIDTH_OF_A_PIXEL)
        {
            let [first, last] =
                [number("min")?, number("max")?].map(|number| (number as u32).saturating_sub(1));
            hidden.push(first..=last);
        }
    }
    Some(hidden)
}

/// The name of the part that a link of the part `owner` leads to.
fn linked_part(
    archive: &mut Archive<'_>,
    owner: &str,
    is_wanted: impl Fn(&BytesStart<'_>) -> bool,
) -> Option<String> {
    let (folder, file) = owner.split_at(owner.rfind('/').map_or(0, |slash| slash + 1));
    let links = tags(
        archive,
        &format!("{folder}_rels/{file}.rels"),
        "Relationship",
    )?;
    let target = attribute(links.iter().find(|link| is_wanted(link))?, "Target")?;
    Some(
        target
            .strip_prefix('/')
            .map_or(format!("{folder}{target}"), str::to_owned),
    )
}

fn attribute(tag: &BytesStart<'_>, local: &str) -> Option<String> {
    let found = tag
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == local)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into())
}

/// The start tags of this name in a part, up to where a sheet's cells start.
fn tags(archive: &mut Archive<'_>, part: &str, name: &str) -> Option<Vec<BytesStart<'static>>> {
    let index = part_names(archive).position(|known| known == part.to_lowercase())?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index).ok()?));
    let (mut buffer, mut found) = (Vec::new(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == name => {
                found.push(tag.into_owned())
            }
            Event::Start(tag) if tag.local_name().as_ref() == "sheetData" => return Some(found),
            Event::Eof => return Some(found),
            _ => {}
        }
    }
}
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_named_as_in_excel() {
        assert_eq!(cell_name("Variables", 11, 5), "Variables!F12");
        assert_eq!(
            cell_name("Analysis Results", 0, 26),
            "'Analysis Results'!AA1"
        );
        assert_eq!(cell_name("S", 0, 16_383), "S!XFD1");
    }
}
