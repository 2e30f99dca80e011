//! A release of CDISC Controlled Terminology as NCI EVS publishes it: tab-separated text or
//! ODM-XML.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{CodeList, Term, Terminology};
use crate::syntax::{Source, Syntax};
use crate::{Error, Result};

impl Terminology {
    pub(crate) fn add(&mut self, source: &Source) -> Result<()> {
        let read = if Syntax::of(&source.text) == Syntax::Xml {
            from_xml
        } else {
            from_table
        };
        let lists = read(&source.text).map_err(|error| error.in_file(&source.file))?;
        if lists.is_empty() {
            return Err(Error::input("holds no code list with an NCIt code").in_file(&source.file));
        }
        let release = source.file_name();
        self.given.extend(lists.into_iter().map(|list| {
            (
                list.code.clone(),
                Arc::new(CodeList {
                    release: release.to_owned(),
                    ..list
                }),
            )
        }));
        Ok(())
    }
}

fn term<'a>(code: &str, names: impl IntoIterator<Item = &'a str>) -> Term {
    let names = names
        .into_iter()
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect();
    Term {
        code: code.trim().to_owned(),
        names,
        model: "",
    }
}

/// A list's own row has no list code. Definitions hold bare quotes, so quoting is off, but a
/// spreadsheet's is undone.
fn from_table(text: &str) -> Result<Vec<CodeList>> {
    let cells = |line| {
        str::split(line, '\t')
            .map(|cell| {
                cell.strip_prefix('"')
                    .and_then(|cell| cell.strip_suffix('"'))
                    .unwrap_or(cell)
                    .trim()
            })
            .collect::<Vec<_>>()
    };
    let mut lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty());
    let headings = cells(lines.next().unwrap_or_default().0);
    let column = |name: &str| {
        let found = headings
            .iter()
            .position(|heading| heading.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::input(format!(
                "is not NCI EVS's terminology: it has no tab-separated column \"{name}\""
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
    let mut lists: FxHashMap<&str, CodeList> = FxHashMap::default();
    for (line, number) in lines {
        let row = cells(line);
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
                .and_then(|column| row.get(column).copied())
                .unwrap_or_default()
        };
        let own = if row[owner].is_empty() {
            row[code]
        } else {
            row[owner]
        };
        let list = lists.entry(own).or_insert_with(|| CodeList {
            code: own.to_owned(),
            name: row[name].to_owned(),
            extensible: true,
            ..CodeList::default()
        });
        list.extensible &= !row[extensible].eq_ignore_ascii_case("No");
        if !row[owner].is_empty() {
            list.terms.push(term(
                row[code],
                [row[value], optional(preferred)]
                    .into_iter()
                    .chain(optional(synonyms).split(';')),
            ));
        }
    }
    Ok(lists
        .into_values()
        .filter(|list| !list.terms.is_empty())
        .collect())
}

fn from_xml(text: &str) -> Result<Vec<CodeList>> {
    let tree = roxmltree::Document::parse(text.trim_start())
        .map_err(|error| Error::syntax(format!("malformed XML: {error}")))?;
    fn attribute<'a>(node: roxmltree::Node<'a, '_>, name: &str) -> Option<&'a str> {
        node.attributes()
            .find(|attribute| attribute.name() == name)
            .map(|attribute| attribute.value())
    }
    let list = |list: roxmltree::Node<'_, '_>| {
        let items = list.children().filter_map(|item| {
            let others = item.children().filter(|child| {
                ["PreferredTerm", "CDISCSynonym"].contains(&child.tag_name().name())
            });
            Some(term(
                attribute(item, "ExtCodeID")?,
                [attribute(item, "CodedValue")?]
                    .into_iter()
                    .chain(others.filter_map(|other| other.text())),
            ))
        });
        Some(CodeList {
            code: attribute(list, "ExtCodeID")?.to_owned(),
            name: attribute(list, "Name").unwrap_or_default().to_owned(),
            extensible: attribute(list, "CodeListExtensible") != Some("No"),
            release: String::new(),
            terms: items.collect(),
        })
    };
    Ok(tree
        .descendants()
        .filter(|node| node.tag_name().name() == "CodeList")
        .filter_map(list)
        .filter(|list| !list.terms.is_empty())
        .collect())
}
