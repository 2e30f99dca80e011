//! Rows of text for a terminal.

use std::fmt;

use comfy_table::{ContentArrangement, ContentLineStyle, LineStyle, TableStyle};

use crate::base::text::printable;

const GAP: ContentLineStyle = ContentLineStyle::none().junction(' ');
const STYLE: TableStyle = TableStyle::new()
    .header_lines(GAP)
    .content_lines(GAP)
    .header_separator(LineStyle::none().fill('─').junction(' '));

/// A table for people. Control characters in cells are shown, not obeyed.
///
/// ```
/// let mut table = trialgraph::Table::new(["arm", "size"]);
/// table.push(["Placebo", "60"]);
/// assert_eq!(table.to_string(), "arm      size\n──────── ─────\nPlacebo  60\n");
/// ```
#[derive(Debug, Clone)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    width: Option<u16>,
}

/// Stands for a line break where each row must be one line.
const LINE_BREAK: &str = " ↵ ";

fn cells(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let cell = |text: &str| {
        let lines = text
            .split(['\n', '\r'])
            .filter(|line| !line.trim().is_empty());
        lines
            .map(|line| printable(&line.replace('\t', " ")).into_owned())
            .collect::<Vec<_>>()
            .join("\n")
    };
    texts.into_iter().map(|text| cell(text.as_ref())).collect()
}

impl Table {
    /// An empty table with these headings.
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            header: cells(header),
            rows: Vec::new(),
            width: None,
        }
    }

    /// Adds a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows.push(cells(row));
    }

    /// Wraps cells so that the table is at most this many characters wide. Without a width, each
    /// row is one line.
    #[must_use]
    pub fn with_width(self, width: Option<u16>) -> Self {
        Self { width, ..self }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = comfy_table::Table::new();
        table.load_style(STYLE).set_header(&self.header);
        let line_break = if self.width.is_some() {
            "\n"
        } else {
            LINE_BREAK
        };
        table.add_rows(
            self.rows
                .iter()
                .map(|row| row.iter().map(|cell| cell.replace('\n', line_break))),
        );
        table
            .column_iter_mut()
            .for_each(|column| _ = column.set_padding((0, 1)));
        if let Some(width) = self.width {
            table
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(width);
        }
        table
            .lines()
            .try_for_each(|line| writeln!(f, "{}", line.trim_end()))
    }
}
