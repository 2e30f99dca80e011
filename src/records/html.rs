//! Rows as a web page that needs no network, or as a part of a notebook.

use std::collections::BTreeSet;

use quick_xml::escape::escape;

use super::{Records, texts};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// The columns that get a list of their values to choose from, if the values differ.
const FILTERED: [&str; 7] = [
    "status", "severity", "rule", "kind", "file", "class", "what",
];
/// A longer text gets a wide column, and may break anywhere.
const LONG_CELL: usize = 40;
/// A notebook reads `$…$` as mathematics unless an element has these classes.
const PLAIN: &str = "tex2jax_ignore mathjax_ignore";

impl Records {
    /// A whole page with the summary and every row, which a reader can filter.
    pub fn to_html_page(&self) -> String {
        let (title, filters, table) = (self.title, self.filters(), self.table(usize::MAX));
        let (summary, count) = (self.summary(), self.shown(usize::MAX));
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{STYLE}</style>
<h1>{title}</h1>
{summary}<div id="filters"><label>Search <input type="search"></label>
{filters}<output>{count}</output></div>
{table}<script>
{SCRIPT}</script>
</html>
"#
        )
    }

    /// The summary and at most this many rows, for a page that has styles of its own.
    pub fn to_html(&self, most_rows: usize) -> String {
        let count = self.shown(most_rows);
        let (summary, table) = (self.summary(), self.table(most_rows));
        format!("<div class=\"{PLAIN}\">\n{summary}{table}<p>{count}</p>\n</div>\n")
    }

    fn summary(&self) -> String {
        if self.summary.is_empty() {
            return String::new();
        }
        let mut html = "<dl>\n".to_owned();
        for (label, value) in &self.summary {
            html += &format!("<dt>{}</dt><dd>{}</dd>\n", escape(label), escape(value));
        }
        html + "</dl>\n"
    }

    fn filters(&self) -> String {
        let mut html = String::new();
        for (index, name) in self.headings().enumerate() {
            if !FILTERED.contains(&name) {
                continue;
            }
            let values =
                BTreeSet::from_iter(self.rows.iter().filter_map(|row| row[index].as_deref()));
            if values.len() > 1 {
                html += &format!(
                    r#"<label>{name} <select data-column="{index}"><option value="">all</option>"#
                );
                for value in values {
                    html += &format!(r#"<option value="{0}">{0}</option>"#, escape(value));
                }
                html += "</select></label>\n";
            }
        }
        html
    }

    fn table(&self, most_rows: usize) -> String {
        let mut html = "<table>\n<thead><tr>".to_owned();
        for name in self.headings() {
            html += &format!("<th>{}</th>", escape(name));
        }
        html += "</tr></thead>\n<tbody>\n";
        for row in self.rows.iter().take(most_rows) {
            html += "<tr>";
            for text in texts(row) {
                let start = if text.len() > LONG_CELL {
                    "<td class=\"long\">"
                } else {
                    "<td>"
                };
                html.extend([start, &escape(text), "</td>"]);
            }
            html += "</tr>\n";
        }
        html + "</tbody>\n</table>\n"
    }
}
