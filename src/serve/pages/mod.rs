//! The pages. Only the query page runs a script, and all of a study's text goes through the
//! template's escaping.

mod casebook;
mod compare;
mod definition;
mod diagram;
mod downloads;
mod editor;
mod findings;
mod frame;
mod home;
mod mappings;
mod node;
mod paging;
mod protocol;
mod query;
mod rows;
mod schedule;

use frame::Page;
use maud::html;
use oxhttp::model::StatusCode;

use super::http::{HttpRequest, Reply, status_of};
use crate::base::error::Result;
use crate::model::standard::StudyKind::{DataDefinition, Protocol};
use crate::serve::catalog::Snapshot;
use crate::serve::queries::QueryRunner;
use crate::serve::study::ServedStudy;

pub(super) fn route(queries: &QueryRunner, snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    let path: Vec<_> = request.path.iter().map(String::as_str).collect();
    let reply = match path[..] {
        [] => home::page(snapshot, request).map(Page::reply),
        ["style.css"] => Ok(Reply::new(
            StatusCode::OK,
            "text/css",
            include_bytes!("style.css").into(),
        )),
        ["editor.css"] => Ok(Reply::new(StatusCode::OK, "text/css", editor::STYLE.into())),
        ["editor.js"] => Ok(Reply::new(
            StatusCode::OK,
            "text/javascript",
            editor::SCRIPT.into(),
        )),
        ["query", "terms"] => editor::terms(snapshot, request),
        ["node"] => node::reply(snapshot, request),
        ["diff"] => Ok(compare::page(snapshot, request).reply()),
        ["mappings"] => Ok(mappings::page(snapshot, request).reply()),
        ["query"] => query::reply(queries, snapshot, request),
        ["studies", name, "downloads"] if !request.get("file").is_empty() => {
            let file = snapshot
                .chosen(name)
                .and_then(|listed| downloads::file(&*listed.open()?, request));
            file.map(|file| {
                file.unwrap_or_else(|| not_found("This study has no such file.").reply())
            })
        }
        ["studies", name] | ["studies", name, _] => match snapshot.chosen(name) {
            Ok(listed) => {
                let part = path.get(2).copied().unwrap_or_default();
                listed
                    .open()
                    .and_then(|entry| study(snapshot, &entry, part, request))
                    .map(Page::reply)
            }
            Err(error) => Ok(Page {
                status: StatusCode::NOT_FOUND,
                ..Page::new("Not found", frame::problem(&error))
            }
            .reply()),
        },
        _ => Ok(not_found("There is no page at this address.").reply()),
    };
    reply.unwrap_or_else(|error| {
        Page {
            status: status_of(&error),
            ..Page::new("Error", frame::problem(&error))
        }
        .reply()
    })
}

fn study(
    snapshot: &Snapshot,
    entry: &ServedStudy,
    part: &str,
    request: &HttpRequest,
) -> Result<Page> {
    let content = match (entry.kind(), part) {
        (_, "findings") => findings::content(entry, request)?,
        (Some(_), "downloads") => downloads::content(entry)?,
        (None, "") => node::outside_graph(entry),
        (Some(DataDefinition), "") => definition::datasets(entry)?,
        (Some(DataDefinition), "variables") => definition::variables(entry, request)?,
        (Some(DataDefinition), "value-level") => definition::value_level(entry)?,
        (Some(DataDefinition), "codelists") => definition::code_lists(entry, request)?,
        (Some(DataDefinition), "methods") => definition::methods(entry)?,
        (Some(DataDefinition), "casebook") => casebook::grids(entry)?,
        (Some(DataDefinition), "form") => casebook::form(entry, request)?,
        (Some(Protocol), "") => protocol::summary(entry)?,
        (Some(Protocol), "schedule") => schedule::grids(entry)?,
        (Some(Protocol), "activity") => schedule::activity(snapshot, entry, request)?,
        (Some(Protocol), "eligibility") => protocol::eligibility(entry)?,
        (Some(Protocol), "objectives") => protocol::objectives(entry)?,
        _ => return Ok(not_found("This study has no such page.")),
    };
    frame::of_study(
        entry,
        match part {
            "activity" => "schedule",
            "form" => "casebook",
            _ => part,
        },
        &content,
    )
}

fn not_found(what: &str) -> Page {
    Page {
        status: StatusCode::NOT_FOUND,
        ..Page::new(
            "Not found",
            html! { h1 { "Not found" } p { (what) " " a href="/" { "See the studies." } } },
        )
    }
}
