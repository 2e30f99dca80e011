//! `serve`.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::inputs::{self, Privacy, Reading};
use super::{Status, console};
use crate::{Result, Server, Store};

#[derive(clap::Args)]
pub(super) struct Args {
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
    #[arg(long, default_value = "30", value_name = "SECONDS", value_parser = super::query::seconds)]
    timeout: Duration,
    #[command(flatten)]
    privacy: Privacy,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &Args, store: &Path) -> Result<Status> {
    let server = if args.files.is_empty() {
        args.reading.refuse_without_files()?;
        Server::for_store(args.privacy.given_to_store(Store::open_or_new(store)?))?
    } else {
        Server::new(
            &args
                .privacy
                .given_to(inputs::files(&args.files, &args.reading)?),
        )?
    };
    server
        .damage()?
        .iter()
        .for_each(|error| console::warning("left out: ", error));
    let server = args.bind.into_iter().fold(
        server.with_port(args.port).with_timeout(args.timeout),
        Server::with_address,
    );
    let server = args
        .host
        .iter()
        .fold(server, |server, name| server.with_host(name));
    let listening = args
        .cors
        .iter()
        .fold(server, |server, origin| server.with_origin(origin))
        .listen()?;
    let address = listening.address();
    if !address.ip().is_loopback() {
        console::say(
            "warning: there is no login, so anyone who can reach this address can read every study",
        );
    }
    console::say(format_args!(
        "Serving http://{address}/ with SPARQL at http://{address}/sparql (Ctrl+C stops)"
    ));
    listening.wait().map(|()| Status::Done)
}
