//! A casebook: its visits by its forms, and each form with its questions and choices.

use maud::{Markup, html};

use super::frame::{node_link, part_address, region};
use super::rows::{Row, ask, firsts, grouped, having, matching};
use crate::base::{Error, Result};
use crate::serve::{HttpRequest, ServedStudy};

/// A longer list of choices is given by its link.
const MOST_CHOICES: usize = 40;

pub(super) fn grids(entry: &ServedStudy) -> Result<Markup> {
    let versions = grouped(&ask(entry, "casebook")?, "root");
    Ok(html! {
        @for version in &versions {
            @if versions.len() > 1 { h2 { (version[0].text("version")) } }
            (grid(entry, version))
        }
        @if versions.is_empty() { p.none { "The definition has no visits and no forms." } }
    })
}

fn grid(entry: &ServedStudy, cells: &[Row]) -> Markup {
    let visits = firsts(&having(cells, "visitNode"), "visitNode");
    let grid = html! {
        table.grid {
            thead { tr {
                th.first scope="col" { "Form" }
                @for visit in &visits { th scope="col" { (visit.linked("visit")) } }
            } }
            tbody { @for form in grouped(&having(cells, "formNode"), "formNode") { tr {
                @let link = part_address(entry, "form", &[("iri", form[0].text("formNode"))]);
                th.first scope="row" { a href=(link) { (form[0].text("form")) } }
                @for visit in &visits {
                    td { @if let Some(cell) = matching(&form, "visitNode", visit.text("visitNode")).first() {
                        @let (mark, word) = if cell.text("mandatory") == "true" { ("●", "mandatory") } else { ("○", "optional") };
                        a.mark href=(link) aria-label={ (cell.text("form")) " at " (cell.text("visit")) ", " (word) } { (mark) }
                    } }
                }
            } } }
        }
    };
    html! {
        (region("scroll tall", "Forms by visits", &grid))
        p.none { @if visits.is_empty() { "The casebook has no visits." } @else { "● mandatory, ○ optional" } }
        @for cell in having(cells, "skip") { p.prose { (cell.text("form")) " is skipped at " (cell.text("visit")) " when: " (cell.text("skip")) } }
    }
}

pub(super) fn form(entry: &ServedStudy, request: &HttpRequest) -> Result<Markup> {
    let iri = request.get("iri");
    let uses = matching(&ask(entry, "casebook")?, "formNode", iri);
    if uses.is_empty() || iri.is_empty() {
        return Err(Error::usage("the study has no such form"));
    }
    let questions = matching(&ask(entry, "forms")?, "formNode", iri);
    let terms = having(&ask(entry, "codelists")?, "term");
    Ok(html! {
        h2 { (uses[0].linked("form")) }
        p.tags { @for visit in having(&uses, "visit") { span.tag { (visit.text("visit")) } } }
        @for section in questions.chunk_by(|a, b| a.text("sectionNode") == b.text("sectionNode")) {
            section.form {
                @if section[0].has("section") { h3 { (section[0].text("section")) } }
                @for row in section { (question(row, &matching(&terms, "listNode", row.text("listNode")))) }
            }
        }
        @if questions.is_empty() { p.none { "The form has no questions." } }
    })
}

fn question(row: &Row, choices: &[Row]) -> Markup {
    html! {
        div.question {
            div {
                p.prose { (row.text_or("question", "variable")) @if row.text("mandatory") == "true" { " " abbr title="mandatory" { "*" } } }
                small { (node_link(row.text("item"), row.text("variable"))) " · " (row.text("type")) }
                @if row.has("skip") { p.skipped { "Skipped when: " (row.text("skip")) } }
            }
            div {
                @if (1..=MOST_CHOICES).contains(&choices.len()) {
                    ul.choices { @for choice in choices {
                        @let (words, value) = (choice.text_or("decode", "value"), choice.text("value"));
                        li { (words) @if words != value { " " small { (value) } } }
                    } }
                } @else if row.has("listNode") { "From " (row.linked("codelist")) }
                @else if row.text("type") == "boolean" { ul.choices { li { "Yes" } li { "No" } } }
                @else { span.blank {} }
                " " (row.text("unit"))
            }
        }
    }
}
