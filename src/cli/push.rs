//! `push`.

use std::path::Path;

use super::formats::ProfileName;
use super::inputs::Privacy;
use super::{Status, console};
use crate::{Endpoint, Result, Store};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The address of a SPARQL 1.1 Graph Store endpoint
    url: String,
    /// Push only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    /// How much of each study to send
    #[arg(long, default_value = "full")]
    profile: ProfileName,
    /// Replace other content that the server has under a study's IRI
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    privacy: Privacy,
}

/// The endpoint, with any credentials in the environment.
pub(super) fn endpoint(url: &str) -> Result<Endpoint> {
    let endpoint = Endpoint::new(url)?;
    let set = |name| {
        std::env::var(name)
            .ok()
            .filter(|value: &String| !value.is_empty())
    };
    Ok(match (set("TRIALGRAPH_TOKEN"), set("TRIALGRAPH_USER")) {
        (Some(token), _) => endpoint.with_token(&token),
        (None, Some(user)) => {
            endpoint.with_password(&user, &set("TRIALGRAPH_PASSWORD").unwrap_or_default())
        }
        (None, None) => endpoint,
    })
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    endpoint(&args.url)?
        .with_profile(args.profile.into())
        .with_replace(args.replace)
        .push_changes(
            &args.privacy.given_to_store(Store::open(store)?),
            &args.study,
            |graph, is_sent| {
                console::say(format_args!(
                    "{} {graph}",
                    if is_sent { "Pushed" } else { "Unchanged" }
                ))
            },
        )?;
    Ok(Status::Done)
}
