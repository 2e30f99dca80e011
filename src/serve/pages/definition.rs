//! A data definition's datasets, variables, value-level metadata, code lists and methods.

use maud::{Markup, html};

use super::frame::{choice, part_address, scrolling};
use super::rows::{Row, ask, grouped, heading, table};
use crate::base::Result;
use crate::serve::{HttpRequest, ServedStudy};

/// What a variable and a value-level item both show, after their names.
const DETAILS: [&str; 16] = [
    "label",
    "type",
    "length",
    "key",
    "origin",
    "codelist",
    "role",
    "format",
    "source",
    "from",
    "pages",
    "method",
    "how",
    "methodPages",
    "comment",
    "noData",
];

pub(super) fn datasets(entry: &ServedStudy) -> Result<Markup> {
    let rows = ask(entry, "datasets")?;
    let page = |row: &Row| match row.text("type") {
        "Form" => part_address(entry, "form", &[("iri", row.text("group"))]),
        _ => part_address(entry, "variables", &[("dataset", row.text("dataset"))]),
    };
    let versions = grouped(&rows, "version").len();
    let variables = [
        "dataset",
        "label",
        "type",
        "class",
        "structure",
        "variables",
    ];
    let body = html! {
        @for row in &rows {
            tr {
                th scope="row" { a href=(page(row)) { (row.text("dataset")) } @if versions > 1 { small { (row.text("version")) } } }
                @for variable in &variables[1..] { (row.cell(variable)) }
            }
        }
    };
    Ok(scrolling("Datasets", variables.map(heading), &body))
}

/// A section for each group of rows, or only for the group whose `variable` has the value that the
/// request names.
fn sections(
    groups: &[Vec<Row>],
    variable: &str,
    request: &HttpRequest,
    section: impl Fn(&[Row]) -> Markup,
) -> Markup {
    let (chosen, names) = (
        request.get(variable),
        groups.iter().map(|group| group[0].text(variable)),
    );
    html! {
        form.filters { (choice(&heading(variable), variable, chosen, "All", names)) button { "Show" } }
        @for group in groups { @if ["", group[0].text(variable)].contains(&chosen) { (section(group)) } }
        @if groups.is_empty() { p.none { "None." } }
    }
}

pub(super) fn variables(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let datasets = grouped(&ask(entry, "variables")?, "group");
    Ok(sections(&datasets, "dataset", request, |rows| {
        html! {
            h2 { (rows[0].linked("dataset")) }
            (table(rows[0].text("dataset"), rows, &[&["variable"][..], &DETAILS].concat()))
        }
    }))
}

/// Whether two rows are of one list in one place. Several variables may share a value list, whereas a
/// specialization is one list of many variables.
fn is_same_use(a: &Row, b: &Row) -> bool {
    let is_same = |column| a.text(column) == b.text(column);
    is_same("list") && is_same("dataset") && (is_same("variable") || !a.has("listVariable"))
}

pub(super) fn value_level(entry: &ServedStudy) -> Result<Markup> {
    let rows = ask(entry, "value-level")?;
    Ok(html! {
        @for list in rows.chunk_by(is_same_use) {
            h2 { (list[0].text("dataset")) @if grouped(list, "variable").len() == 1 { "." (list[0].text("variable")) } }
            (table("Value-level items", list, &[&["name", "where"][..], &DETAILS].concat()))
        }
        @if rows.is_empty() { p.none { "None." } }
    })
}

pub(super) fn code_lists(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let lists = grouped(&ask(entry, "codelists")?, "listNode");
    Ok(sections(&lists, "codelist", request, |rows| {
        html! {
            h2 { (rows[0].linked("codelist")) " " small { (rows[0].text("listCode")) } }
            @if rows[0].has("comment") { p { (rows[0].text("comment")) } }
            (table(rows[0].text("codelist"), rows, &["value", "decode", "code", "dictionary", "dictionaryVersion"]))
        }
    }))
}

pub(super) fn methods(entry: &ServedStudy) -> Result<Markup> {
    Ok(table(
        "Methods",
        &ask(entry, "methods")?,
        &["method", "type", "description", "context", "expression"],
    ))
}
