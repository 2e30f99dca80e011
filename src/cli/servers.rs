//! `serve`, which runs our server, and `push`, which publishes to another.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::console;
use super::flags::{self, Latest, Privacy, Reading};
use crate::{Profile, Result, Server, Store};

#[derive(clap::Args)]
pub(super) struct ServeArgs {
    /// Files or folders to serve [default: the store]
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// With 0, any free port
    #[arg(long, default_value = "7800", value_name = "N")]
    port: u16,
    /// Listen on this address, not on loopback; there is no login
    #[arg(long, value_name = "ADDRESS")]
    bind: Option<IpAddr>,
    /// Also answer to this host name; may be repeated
    #[arg(long, value_name = "NAME")]
    host: Vec<String>,
    /// Let pages of this origin read the answers; may be repeated
    #[arg(long, value_name = "ORIGIN")]
    cors: Vec<String>,
    /// Stop a query after this long
    #[arg(long, default_value = "30", value_name = "SECONDS", value_parser = flags::seconds)]
    timeout: Duration,
    #[command(flatten)]
    privacy: Privacy,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub(super) struct PushArgs {
    /// The address of a SPARQL 1.1 Graph Store endpoint
    url: String,
    /// Push only this stored study; may be repeated
    #[arg(long, value_name = "NAME")]
    study: Vec<String>,
    /// How much of each study to send
    #[arg(long, default_value = "full", value_parser = flags::profile())]
    profile: Profile,
    /// Replace other content that the server has under a study's IRI
    #[arg(long)]
    replace: bool,
    /// What graph IRIs start with on the server [default: as stored]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    #[command(flatten)]
    latest: Latest,
    #[command(flatten)]
    privacy: Privacy,
}

pub(super) fn serve(args: ServeArgs, store: &Path) -> Result<()> {
    let mut server = if args.files.is_empty() {
        args.reading.refuse_without_files()?;
        Server::for_store(args.privacy.given_to_store(Store::open_or_new(store)?))?
    } else {
        Server::new(&args.privacy.given_to(args.reading.files(&args.files)?))?
    };
    for error in server.damage() {
        console::warning("left out: ", error);
    }
    server = server.with_port(args.port).with_timeout(args.timeout);
    if let Some(address) = args.bind {
        server = server.with_address(address);
    }
    for name in &args.host {
        server = server.with_host(name);
    }
    for origin in &args.cors {
        server = server.with_origin(origin);
    }
    let listening = server.listen()?;
    let address = listening.address();
    if !address.ip().is_loopback() {
        console::say(
            "warning: there is no login, so anyone who can reach this address can read every study",
        );
    }
    console::say(format!(
        "Serving http://{address}/ with SPARQL at http://{address}/sparql (Ctrl+C stops)"
    ));
    listening.wait()
}

pub(super) fn push(args: PushArgs, store: &Path) -> Result<()> {
    let mut endpoint = flags::endpoint(&args.url)?
        .with_profile(args.profile)
        .with_replace(args.replace)
        .with_only_latest(args.latest.latest)
        .with_listener(console::show);
    if let Some(base) = args.base {
        endpoint = endpoint.with_base(base);
    }
    let store = args.privacy.given_to_store(Store::open(store)?);
    endpoint.push(&store, &args.study, |graph, is_sent| {
        let verb = if is_sent { "Pushed" } else { "Unchanged" };
        console::say(format!("{verb} {graph}"));
    })?;
    Ok(())
}
