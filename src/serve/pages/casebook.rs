//! A casebook: its visits by its forms, and each form with its questions and choices.

use maud::{Markup, html};

use super::frame::{address, node_address, study_address};
use super::rows::{Row, Rows, grouped};
use crate::base::error::{Error, Result};
use crate::serve::http::HttpRequest;
use crate::serve::study::ServedStudy;

/// A longer list of choices is given by its link.
const MOST_CHOICES: usize = 40;

fn form_address(entry: &ServedStudy, form: &str) -> String {
    address(&study_address(entry.study.name(), "form"), &[("iri", form)])
}

pub(super) fn grids(entry: &ServedStudy) -> Result<Markup> {
    let rows = Rows::of(entry.ask("casebook", &["root", "visitNode", "formNode"])?);
    let versions = grouped(rows.iter(), "root");
    Ok(html! {
        @for version in &versions {
            @if versions.len() > 1 { h2 { (version[0].text("version")) } }
            (grid(entry, version))
        }
        @if versions.is_empty() { p.none { "The definition has no visits and no forms." } }
    })
}

fn grid(entry: &ServedStudy, cells: &[Row<'_>]) -> Markup {
    let having = |column| {
        grouped(
            cells
                .iter()
                .copied()
                .filter(|cell| !cell.text(column).is_empty()),
            column,
        )
    };
    let (visits, forms) = (having("visitNode"), having("formNode"));
    let skipped: Vec<_> = cells
        .iter()
        .filter(|cell| !cell.text("skip").is_empty())
        .collect();
    html! {
        div.scroll.tall tabindex="0" role="region" aria-label="Forms by visits" {
            table.grid {
                thead { tr {
                    th.first scope="col" { "Form" }
                    @for visit in &visits { th scope="col" { (visit[0].linked("visit", "visitNode")) } }
                } }
                tbody { @for form in &forms { tr {
                    @let link = form_address(entry, form[0].text("formNode"));
                    th.first scope="row" { a href=(link) { (form[0].text("form")) } }
                    @for visit in &visits {
                        td { @if let Some(cell) = form.iter().find(|cell| cell.text("visitNode") == visit[0].text("visitNode")) {
                            @let (mark, word) = if cell.text("mandatory") == "true" { ("●", "mandatory") } else { ("○", "optional") };
                            a.mark href=(link) aria-label={ (cell.text("form")) " at " (cell.text("visit")) ", " (word) } { (mark) }
                        } }
                    }
                } } }
            }
        }
        p.none { @if visits.is_empty() { "The casebook has no visits." } @else { "● mandatory, ○ optional" } }
        @for cell in skipped { p.prose { (cell.text("form")) " is skipped at " (cell.text("visit")) " when: " (cell.text("skip")) } }
    }
}

pub(super) fn form(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let is_asked = |row: &Row<'_>| row.text("formNode") == request.get("iri");
    let casebook = Rows::of(entry.ask("casebook", &["root", "visitNode", "formNode"])?);
    let uses: Vec<_> = casebook.iter().filter(is_asked).collect();
    let form = uses
        .first()
        .filter(|form| !form.text("formNode").is_empty());
    let form = form.ok_or_else(|| Error::usage("the study has no such form"))?;
    let rows = Rows::of(entry.ask("forms", &["formNode", "sectionNode", "item", "listNode"])?);
    let questions: Vec<_> = rows.iter().filter(is_asked).collect();
    let terms = Rows::of(entry.ask("codelists", &["list", "term"])?);
    Ok(html! {
        h2 { (form.linked("form", "formNode")) }
        p.tags { @for visit in uses.iter().filter(|usage| !usage.text("visit").is_empty()) { span.tag { (visit.text("visit")) } } }
        @for section in questions.chunk_by(|a, b| a.text("sectionNode") == b.text("sectionNode")) {
            section.form {
                @if !section[0].text("section").is_empty() { h3 { (section[0].text("section")) } }
                @for row in section { (question(*row, &terms)) }
            }
        }
        @if questions.is_empty() { p.none { "The form has no questions." } }
    })
}

fn question(row: Row<'_>, terms: &Rows) -> Markup {
    let list = row.text("listNode");
    let choices: Vec<_> = terms
        .iter()
        .filter(|term| term.text("list") == list && !term.text("term").is_empty())
        .collect();
    let wording = Some(row.text("question")).filter(|text| !text.is_empty());
    html! {
        div.question {
            div {
                p.prose { (wording.unwrap_or(row.text("variable"))) @if row.text("mandatory") == "true" { " " abbr title="mandatory" { "*" } } }
                small { a href=(node_address(row.text("item"))) { (row.text("variable")) } " · " (row.text("type")) }
                @if !row.text("skip").is_empty() { p.skipped { "Skipped when: " (row.text("skip")) } }
            }
            div {
                @if (1..=MOST_CHOICES).contains(&choices.len()) {
                    ul.choices { @for choice in choices {
                        @let decode = Some(choice.text("decode")).filter(|text| !text.is_empty() && *text != choice.text("value"));
                        li { (decode.unwrap_or(choice.text("value"))) @if decode.is_some() { " " small { (choice.text("value")) } } }
                    } }
                } @else if !list.is_empty() { "From " (row.linked("codelist", "listNode")) }
                @else if row.text("type") == "boolean" { ul.choices { li { "Yes" } li { "No" } } }
                @else { span.blank {} }
                " " (row.text("unit"))
            }
        }
    }
}
