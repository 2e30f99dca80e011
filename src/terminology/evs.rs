//! A release of CDISC Controlled Terminology as NCI EVS publishes it: tab-separated text, CSV or
//! ODM-XML.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code_list::{Heading, ONE_RELEASE};
use super::{CodeList, Term, Terminology, date_in};
use crate::base::{Error, Result, joined};
use crate::syntax::{Element, Source, Syntax};

impl Terminology {
    pub(crate) fn add(&mut self, source: &Source) -> Result<()> {
        let lists = match Syntax::of(&source.text) {
            Syntax::Xml => source.xml().map(|file| from_xml(file.root())),
            _ => from_table(&source.text),
        };
        let mut lists = lists.map_err(|error| error.in_file(&source.file))?;
        lists.retain(|list| !list.terms.is_empty());
        if lists.is_empty() {
            return Err(Error::input("holds no code list with an NCIt code").in_file(&source.file));
        }
        let file = source.file_name();
        for mut list in lists {
            list.source = match date_in(file).or(date_in(&list.source)) {
                Some(date) if !file.contains(date) => format!("{file}, {date}").into(),
                _ => file.to_owned().into(),
            };
            self.given.insert(list.code.to_string(), Arc::new(list));
        }
        Ok(())
    }
}

/// A list without its terms. `release` is what the file says of its release.
fn empty_list(code: &str, name: &str, extensible: bool, release: &str) -> CodeList {
    CodeList {
        code: code.to_owned().into(),
        source: release.to_owned().into(),
        releases: ONE_RELEASE,
        headings: vec![Heading {
            extensible,
            name: name.to_owned().into(),
            ..Heading::default()
        }],
        terms: Vec::new(),
    }
}

fn term<'a>(code: &str, names: impl IntoIterator<Item = &'a str>) -> Term {
    let names = names.into_iter().map(str::trim);
    Term {
        code: code.trim().to_owned().into(),
        names: joined(names.filter(|name| !name.is_empty()), "\t").into(),
        ..Term::default()
    }
}

/// The rows that are not empty, each with its line. In the tab-separated form definitions hold bare
/// quotes, so quoting is off, but a spreadsheet's is undone.
fn rows(text: &str) -> Result<Vec<(Vec<String>, usize)>> {
    let heading = text.trim_start().lines().next().unwrap_or_default();
    let delimiter = [b'\t', b',', b';']
        .into_iter()
        .find(|delimiter| heading.as_bytes().contains(delimiter));
    let has_tabs = delimiter == Some(b'\t');
    let cell = |mut cell: &str| {
        if has_tabs
            && let Some(unquoted) = cell
                .strip_prefix('"')
                .and_then(|cell| cell.strip_suffix('"'))
        {
            cell = unquoted;
        }
        cell.trim().to_owned()
    };
    let mut table = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter.unwrap_or(b'\t'))
        .quoting(!has_tabs)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in table.records() {
        let record = record.map_err(|error| Error::syntax(error.to_string()))?;
        let line = record
            .position()
            .map_or(0, |position| position.line() as usize);
        let cells: Vec<_> = record.iter().map(cell).collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push((cells, line));
        }
    }
    Ok(rows)
}

/// A list's own row has no list code.
fn from_table(text: &str) -> Result<Vec<CodeList>> {
    let mut rows = rows(text)?.into_iter();
    let (headings, _) = rows.next().unwrap_or_default();
    let column = |name: &str| {
        let found = headings
            .iter()
            .position(|heading| heading.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::input(format!(
                "is not NCI EVS's terminology: it has no column \"{name}\""
            ))
            .at_line(1)
        })
    };
    let (code, owner, extensible) = (
        column("Code")?,
        column("Codelist Code")?,
        column("Codelist Extensible (Yes/No)")?,
    );
    let (name, value) = (column("Codelist Name")?, column("CDISC Submission Value")?);
    let (preferred, synonyms) = (
        column("NCI Preferred Term").ok(),
        column("CDISC Synonym(s)").ok(),
    );
    let release = column("Standard and Date").ok();
    let mut lists = FxHashMap::default();
    for (row, number) in rows {
        if row.len() <= code.max(owner).max(extensible).max(name).max(value) {
            return Err(Error::syntax(format!(
                "has {} columns, and the heading has {}",
                row.len(),
                headings.len()
            ))
            .at_line(number));
        }
        let optional = |column: Option<usize>| {
            column
                .and_then(|column| row.get(column))
                .map_or("", String::as_str)
        };
        let is_term = !row[owner].is_empty();
        let list_code = &row[if is_term { owner } else { code }];
        let list = lists
            .entry(list_code.clone())
            .or_insert_with(|| empty_list(list_code, &row[name], true, optional(release)));
        list.headings[0].extensible &= !row[extensible].eq_ignore_ascii_case("No");
        if is_term {
            let names = [&row[value], optional(preferred)].into_iter();
            list.terms
                .push(term(&row[code], names.chain(optional(synonyms).split(';'))));
        }
    }
    Ok(lists.into_values().collect())
}

fn from_xml(root: &Element) -> Vec<CodeList> {
    // NCI's attributes and elements have a namespace of their own.
    fn attribute<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
        let found = element
            .attributes
            .iter()
            .find(|attribute| attribute.name.local == name);
        Some(&found?.value)
    }
    let item = |item: &Element| {
        let others = item
            .children
            .iter()
            .filter(|child| ["PreferredTerm", "CDISCSynonym"].contains(&&*child.name.local));
        let names = [attribute(item, "CodedValue")?]
            .into_iter()
            .chain(others.flat_map(Element::texts));
        Some(term(attribute(item, "ExtCodeID")?, names))
    };
    let list = |list: &Element| {
        let empty = empty_list(
            attribute(list, "ExtCodeID")?,
            attribute(list, "Name").unwrap_or_default(),
            attribute(list, "CodeListExtensible") != Some("No"),
            attribute(root, "SourceSystemVersion").unwrap_or_default(),
        );
        let terms = list.children.iter().filter_map(item).collect();
        Some(CodeList { terms, ..empty })
    };
    root.descendants()
        .filter(|element| element.name.local == "CodeList")
        .filter_map(list)
        .collect()
}
