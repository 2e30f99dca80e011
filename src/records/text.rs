//! Rows as lines of text: a table for a terminal, CSV or TSV.

use std::io;

use comfy_table::{ContentArrangement, ContentLineStyle, LineStyle, Table, TableStyle};
use csv::{QuoteStyle, WriterBuilder};

use super::{Records, texts};
use crate::base::{Result, joined, printable, spreadsheet_text};

const GAP: ContentLineStyle = ContentLineStyle::none().junction(' ');
const STYLE: TableStyle = TableStyle::new()
    .header_lines(GAP)
    .content_lines(GAP)
    .header_separator(LineStyle::none().fill('─').junction(' '));

/// A way to write each row as a line, under a line of headings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Delimited {
    /// For spreadsheets: text that would run as a formula gets a leading apostrophe.
    Csv,
    /// Each text as it is, with tabs between the cells.
    Tsv,
    /// With commas between cells that have their quotes already, for a reader to whom quotes mean something.
    Prequoted,
}

impl Records {
    /// A table for people, wrapped so that it is at most this many characters wide. Without a width, each
    /// row is one line. Control characters in cells are shown, not obeyed.
    ///
    /// ```
    /// let mut arms = trialgraph::Records::with_headings(["arm", "size"]);
    /// arms.push(["Placebo", "60"]);
    /// assert_eq!(arms.to_table(None), "arm      size\n──────── ─────\nPlacebo  60\n");
    /// ```
    pub fn to_table(&self, width: Option<u16>) -> String {
        self.terminal_table(usize::MAX, width)
    }

    /// At most this many rows as a table for a terminal of this width, and then their number.
    pub fn to_text(&self, most_rows: usize, width: u16) -> String {
        self.terminal_table(most_rows, Some(width)) + &self.shown(most_rows)
    }

    fn terminal_table(&self, most_rows: usize, width: Option<u16>) -> String {
        let mut table = Table::new();
        let mut line_break = " ↵ ";
        if let Some(width) = width {
            table
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(width);
            line_break = "\n";
        }
        let headings = self.headings().map(|text| terminal_cell(text, "\n"));
        table.load_style(STYLE).set_header(headings);
        for row in self.rows.iter().take(most_rows) {
            table.add_row(texts(row).map(|text| terminal_cell(text, line_break)));
        }
        for column in table.column_iter_mut() {
            column.set_padding((0, 1));
        }
        let lines = table.lines().map(|line| format!("{}\n", line.trim_end()));
        lines.collect()
    }

    pub(crate) fn to_delimited(&self, form: Delimited) -> Result<Vec<u8>> {
        let (delimiter, quotes) = match form {
            Delimited::Csv => (b',', QuoteStyle::Necessary),
            Delimited::Tsv => (b'\t', QuoteStyle::Necessary),
            Delimited::Prequoted => (b',', QuoteStyle::Never),
        };
        let mut writer = WriterBuilder::new()
            .delimiter(delimiter)
            .quote_style(quotes)
            .from_writer(Vec::new());
        writer
            .write_record(self.headings())
            .map_err(io::Error::from)?;
        for row in &self.rows {
            let written = if form == Delimited::Csv {
                writer.write_record(texts(row).map(|text| spreadsheet_text(text).into_owned()))
            } else {
                writer.write_record(texts(row))
            };
            written.map_err(io::Error::from)?;
        }
        Ok(writer.into_inner().map_err(|error| error.into_error())?)
    }
}

fn terminal_cell(text: &str, line_break: &str) -> String {
    let text = text.replace('\t', " ");
    let lines = text
        .split(['\n', '\r'])
        .filter(|line| !line.trim().is_empty());
    joined(lines.map(printable), line_break)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_csv_guards_a_formula() {
        let mut records = Records::with_headings(["a", "b", "c"]);
        records.push(["=1+1", "x,y"]);
        let written = [Delimited::Csv, Delimited::Tsv]
            .map(|form| String::from_utf8(records.to_delimited(form).unwrap()).unwrap());
        assert_eq!(
            written,
            ["a,b,c\n'=1+1,\"x,y\",\n", "a\tb\tc\n=1+1\tx,y\t\n"]
        );
    }
}
