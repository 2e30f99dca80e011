//! The pages. They run no script, and all of a study's text goes through the template's escaping.

mod compare;
mod definition;
mod diagram;
mod findings;
mod frame;
mod home;
mod mappings;
mod node;
mod protocol;
mod query;
mod rows;
mod schedule;

use frame::Page;
use maud::html;
use oxhttp::model::StatusCode;

use super::http::{Asked, Reply, status_of};
use super::library::{Entry, Shelf};
use super::queries::Queries;
use crate::Result;

pub(super) fn route(queries: &Queries, shelf: &Shelf, asked: &Asked) -> Reply {
    let path: Vec<_> = asked.path.iter().map(String::as_str).collect();
    let reply = match path[..] {
        [] => home::page(shelf, asked).map(Page::reply),
        ["style.css"] => Ok(Reply::new(StatusCode::OK, "text/css", include_bytes!("style.css").into())),
        ["node"] => node::reply(shelf, asked),
        ["diff"] => Ok(compare::page(shelf, asked).reply()),
        ["mappings"] => Ok(mappings::page(shelf, asked).reply()),
        ["query"] => query::reply(queries, shelf, asked),
        ["studies", name] | ["studies", name, _] => match shelf.named(name) {
            Some(entry) => study(shelf, entry, path.get(2).copied().unwrap_or_default(), asked).map(Page::reply),
            None => Ok(not_found("There is no study of this name.").reply()),
        },
        _ => Ok(not_found("There is no page at this address.").reply()),
    };
    reply.unwrap_or_else(|error| {
        Page { status: status_of(&error), ..Page::new("Error", frame::problem(&error)) }.reply()
    })
}

fn study(shelf: &Shelf, entry: &Entry, part: &str, asked: &Asked) -> Result<Page> {
    let content = match (entry.family(), part) {
        (_, "findings") => findings::content(entry, asked)?,
        ("", "") => node::outside_graph(entry),
        ("odm2", "") => definition::datasets(entry)?,
        ("odm2", "variables") => definition::variables(entry, asked)?,
        ("odm2", "value-level") => definition::value_level(entry)?,
        ("odm2", "codelists") => definition::code_lists(entry, asked)?,
        ("odm2", "methods") => definition::methods(entry)?,
        (_, "") => protocol::summary(entry)?,
        ("usdm-3" | "usdm-4", "schedule") => schedule::grids(entry)?,
        ("usdm-3" | "usdm-4", "activity") => schedule::activity(shelf, entry, asked)?,
        ("usdm-3" | "usdm-4", "eligibility") => protocol::eligibility(entry)?,
        ("usdm-3" | "usdm-4", "objectives") => protocol::objectives(entry)?,
        _ => return Ok(not_found("This study has no such page.")),
    };
    frame::of_study(entry, if part == "activity" { "schedule" } else { part }, &content)
}

fn not_found(what: &str) -> Page {
    Page {
        status: StatusCode::NOT_FOUND,
        ..Page::new("Not found", html! { h1 { "Not found" } p { (what) " " a href="/" { "See the studies." } } })
    }
}
