//! The pages. Only the query page runs a script, and all of a study's text goes through the
//! template's escaping.

mod casebook;
mod compare;
mod definition;
mod downloads;
mod findings;
mod frame;
mod home;
mod mappings;
mod node;
mod protocol;
mod query;
mod rows;
mod schedule;

use frame::{failure, not_found, problem};
use oxhttp::model::StatusCode;
pub(super) use rows::UNSELECTED;

use super::http::{HttpRequest, Reply, status_of};
use super::sparql::QueryRunner;
use crate::base::Result;
use crate::model::StudyKind::{DataDefinition, Protocol};
use crate::serve::Snapshot;

pub(super) fn route(queries: &QueryRunner, snapshot: &Snapshot, request: &HttpRequest) -> Reply {
    let path: Vec<_> = request.path.iter().map(String::as_str).collect();
    let file = |media_type, text: &str| Ok(Reply::new(StatusCode::OK, media_type, text.into()));
    let reply = match path[..] {
        [] => home::show(snapshot, request),
        ["style.css"] => file("text/css", include_str!("style.css")),
        ["editor.css"] => file("text/css", query::STYLE),
        ["editor.js"] => file("text/javascript", query::SCRIPT),
        ["query", "terms"] => query::terms(snapshot, request),
        ["node"] => node::show(snapshot, request),
        ["diff"] => Ok(compare::show(snapshot, request)),
        ["mappings"] => Ok(mappings::show(snapshot, request)),
        ["query"] => query::show(queries, snapshot, request),
        ["studies", name, "downloads"] if !request.get("file").is_empty() => snapshot
            .chosen(name)
            .and_then(|listed| downloads::file(&*listed.open()?, request)),
        ["studies", name] => study(snapshot, name, "", request),
        ["studies", name, part] => study(snapshot, name, part, request),
        _ => Ok(not_found("There is no page at this address.")),
    };
    reply.unwrap_or_else(|error| failure(status_of(&error), "Error", &problem(&error)))
}

fn study(snapshot: &Snapshot, name: &str, part: &str, request: &HttpRequest) -> Result<Reply> {
    let entry = &match snapshot.chosen(name) {
        Ok(listed) => listed.open()?,
        Err(error) => {
            return Ok(failure(
                StatusCode::NOT_FOUND,
                "Not found",
                &problem(&error),
            ));
        }
    };
    let content = match (entry.kind(), part) {
        (_, "findings") => findings::content(entry, request)?,
        (Some(_), "downloads") => downloads::content(entry),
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
    let tab = match part {
        "activity" => "schedule",
        "form" => "casebook",
        _ => part,
    };
    frame::of_study(entry, tab, &content)
}
