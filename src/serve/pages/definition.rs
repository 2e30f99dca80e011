//! A data definition's datasets, variables, value-level metadata, code lists and methods.

use maud::{Markup, html};

use super::frame::{address, choice, study_address};
use super::rows::{Row, Rows, grouped, scrolling, table};
use crate::base::error::Result;
use crate::serve::http::HttpRequest;
use crate::serve::study::ServedStudy;

/// What a variable and a value-level item both show, after their code list.
const DETAILS: [super::rows::Column; 10] = [
    ("Role", "role", ""),
    ("Display format", "format", ""),
    ("Source", "source", ""),
    ("From", "from", ""),
    ("Pages", "pages", ""),
    ("Method", "method", "methodNode"),
    ("How", "how", ""),
    ("Method's pages", "methodPages", ""),
    ("Comment", "comment", ""),
    ("No data", "noData", ""),
];

pub(super) fn datasets(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask("datasets", &["group"])?);
    let page = |row: Row<'_>| match row.text("type") {
        "Form" => address(
            &study_address(entry.study.name(), "form"),
            &[("iri", row.text("group"))],
        ),
        _ => address(
            &study_address(entry.study.name(), "variables"),
            &[("dataset", row.text("dataset"))],
        ),
    };
    let versions = grouped(rows.iter(), "version").len();
    let body = html! {
        @for row in rows.iter() {
            tr {
                th scope="row" { a href=(page(row)) { (row.text("dataset")) } @if versions > 1 { small { (row.text("version")) } } }
                @for column in ["label", "type", "class", "structure", "variables"] { td.long[row.text(column).len() > 60] { (row.text(column)) } }
            }
        }
    };
    Ok(scrolling(
        "Datasets",
        [
            "Dataset",
            "Label",
            "Type",
            "Class",
            "Structure",
            "Variables",
        ],
        &body,
    ))
}

/// A section for each value of a column, or only for the value that the request names.
fn sections(
    rows: &Rows,
    request: &HttpRequest,
    [label, column, node]: [&str; 3],
    columns: &[super::rows::Column],
) -> Markup {
    let (groups, chosen) = (grouped(rows.iter(), node), request.get(column));
    html! {
        form.filters { (choice(label, column, chosen, "All", groups.iter().map(|group| group[0].text(column)))) button { "Show" } }
        @for group in groups.iter().filter(|group| chosen.is_empty() || group[0].text(column) == chosen) {
            h2 { (group[0].linked(column, node)) @if column == "codelist" { " " small { (group[0].text("listCode")) } } }
            @if column == "codelist" && group[0].has("comment") { p { (group[0].text("comment")) } }
            (table(group[0].text(column), group.iter().copied(), columns))
        }
        @if groups.is_empty() { p.none { "None." } }
    }
}

pub(super) fn variables(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let rows = Rows::of(entry.ask("variables", &["group", "item", "listNode", "methodNode"])?);
    let columns = [
        ("Variable", "variable", "item"),
        ("Label", "label", ""),
        ("Type", "type", ""),
        ("Length", "length", ""),
        ("Key", "key", ""),
        ("Origin", "origin", ""),
        ("Code list", "codelist", "listNode"),
    ];
    Ok(sections(
        &rows,
        request,
        ["Dataset", "dataset", "group"],
        &[&columns[..], &DETAILS].concat(),
    ))
}

/// Whether two rows are of one list in one place. Several variables may share a value list, whereas a
/// specialization is one list of many variables.
fn is_same_use(a: &Row<'_>, b: &Row<'_>) -> bool {
    let is_same = |column| a.text(column) == b.text(column);
    is_same("list") && is_same("dataset") && (is_same("variable") || !a.has("listVariable"))
}

pub(super) fn value_level(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask(
        "value-level",
        &["list", "item", "listNode", "methodNode", "listVariable"],
    )?);
    let rows = Vec::from_iter(rows.iter());
    Ok(html! {
        @for list in rows.chunk_by(is_same_use) {
            h2 { (list[0].text("dataset")) @if list.iter().all(|row| row.text("variable") == list[0].text("variable")) { "." (list[0].text("variable")) } }
            (table("Value-level items", list.iter().copied(), &[&[
                ("Item", "name", "item"), ("Where", "where", ""), ("Label", "label", ""), ("Type", "type", ""),
                ("Length", "length", ""), ("Key", "key", ""), ("Origin", "origin", ""), ("Code list", "codelist", "listNode"),
            ][..], &DETAILS].concat()))
        }
        @if rows.is_empty() { p.none { "None." } }
    })
}

pub(super) fn code_lists(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let rows = Rows::of(entry.ask("codelists", &["list", "term"])?);
    let columns = [
        ("Value", "value", "term"),
        ("Decode", "decode", ""),
        ("Code", "code", ""),
        ("Dictionary", "dictionary", ""),
        ("Dictionary version", "dictionaryVersion", ""),
    ];
    Ok(sections(
        &rows,
        request,
        ["Code list", "codelist", "list"],
        &columns,
    ))
}

pub(super) fn methods(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask("methods", &["methodNode"])?);
    let columns = [
        ("Method", "method", "methodNode"),
        ("Type", "type", ""),
        ("Description", "description", ""),
        ("Context", "context", ""),
        ("Expression", "expression", ""),
    ];
    Ok(table("Methods", rows.iter(), &columns))
}
