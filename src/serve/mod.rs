//! A read-only web server: pages for people, and the SPARQL 1.1 Protocol for programs.

mod access;
mod catalog;
mod http;
mod pages;
mod sparql;

use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use access::Access;
use catalog::{ListedStudy, ServedStudy, Snapshot};
use http::{HttpRequest, Reply};
use oxhttp::model::{Body, Request, StatusCode};
use sparql::QueryRunner;

use crate::base::{Error, ErrorKind, Result, locked};
use crate::store::Store;
use crate::studies::Studies;

const MOST_CONNECTIONS: usize = 512;
const IDLE: Duration = Duration::from_secs(60);

/// Serves studies. It listens on loopback unless told otherwise, and has no login.
///
/// ```
/// let studies = trialgraph::Studies::open(["examples"])?;
/// let listening = trialgraph::Server::new(&studies)?.with_port(0).listen()?;
/// assert!(listening.address().ip().is_loopback());
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[must_use]
pub struct Server {
    snapshot: Snapshot,
    access: Access,
    port: u16,
    timeout: Duration,
}

/// A server that answers requests, on threads of its own, until the process ends.
pub struct Listening {
    address: SocketAddr,
    server: oxhttp::ListeningServer,
}

struct Site {
    snapshot: Mutex<Arc<Snapshot>>,
    access: Access,
    queries: QueryRunner,
}

impl Server {
    /// A server of a set of studies. For a whole store, it picks up each change to the store.
    ///
    /// # Errors
    /// If a study cannot be read, or the set has pairs: a server shows the pairs that a store holds. A damaged
    /// study of a whole store is only left out: see [`Server::damage`].
    pub fn new(studies: &Studies) -> Result<Self> {
        let access = Access {
            address: Ipv4Addr::LOCALHOST.into(),
            hosts: Vec::new(),
            origins: Vec::new(),
        };
        Ok(Self {
            snapshot: Snapshot::of(studies)?,
            access,
            port: 7800,
            timeout: Duration::from_secs(30),
        })
    }

    /// A server of the stored studies that can be read, even if the manifest has a damaged entry.
    ///
    /// # Errors
    /// If the store's manifest cannot be read.
    pub fn for_store(store: Store) -> Result<Self> {
        Self::new(&Studies::to_serve(&store))
    }

    /// What is wrong with each stored study or mapping set that is left out because it cannot be
    /// read.
    pub fn damage(&self) -> &[Error] {
        &self.snapshot.damage
    }

    /// The port, instead of 7800. With 0, the system picks a free port.
    pub fn with_port(self, port: u16) -> Self {
        Self { port, ..self }
    }

    /// The address to listen on, instead of loopback.
    pub fn with_address(mut self, address: IpAddr) -> Self {
        self.access.address = address;
        self
    }

    /// Also answers requests that name this host.
    pub fn with_host(mut self, name: &str) -> Self {
        self.access.hosts.push(name.to_owned());
        self
    }

    /// Lets pages of this origin, or with `*` of any, read the answers.
    pub fn with_origin(mut self, origin: &str) -> Self {
        self.access
            .origins
            .push(origin.trim_end_matches('/').to_owned());
        self
    }

    /// How long a query may run, instead of 30 seconds.
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Starts to answer.
    ///
    /// # Errors
    /// If the address and port cannot be bound.
    pub fn listen(self) -> Result<Listening> {
        let wanted = SocketAddr::new(self.access.address, self.port);
        let refused = |error| {
            Error::new(ErrorKind::Io, format!("cannot listen on {wanted}: {error}"))
                .with_remedy("cannot-listen", "choose another port")
        };
        let address = TcpListener::bind(wanted)
            .and_then(|free| free.local_addr())
            .map_err(refused)?;
        let site = Arc::new(Site {
            snapshot: Mutex::new(Arc::new(self.snapshot)),
            access: self.access,
            queries: QueryRunner::new(self.timeout),
        });
        let first = Arc::clone(&locked(&site.snapshot));
        let server = oxhttp::Server::new(move |raw| site.respond(raw)).bind(address);
        let server = server
            .with_global_timeout(IDLE)
            .with_max_concurrent_connections(MOST_CONNECTIONS)
            .spawn()
            .map_err(refused)?;
        std::thread::spawn(move || first.set.warm());
        Ok(Listening { address, server })
    }
}

impl Listening {
    /// Where the server listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Waits for as long as the server runs.
    ///
    /// # Errors
    /// If a thread of the server fails.
    pub fn wait(self) -> Result<()> {
        Ok(self.server.join()?)
    }
}

impl Site {
    fn current(&self) -> Result<Arc<Snapshot>> {
        let mut snapshot = locked(&self.snapshot);
        if let Some(next) = snapshot.next()? {
            *snapshot = Arc::new(next);
        }
        Ok(Arc::clone(&snapshot))
    }

    fn respond(&self, raw: &mut Request<Body>) -> oxhttp::model::Response<Body> {
        let route = || {
            self.access
                .admit(raw)
                .and_then(|()| HttpRequest::read(raw))
                .map_or_else(|refusal| refusal, |request| self.route(&request))
        };
        let mut reply = catch_unwind(AssertUnwindSafe(route)).unwrap_or_else(|_| {
            Reply::text(StatusCode::INTERNAL_SERVER_ERROR, "the request failed")
        });
        // A later header replaces an earlier header, so that a page can set its own policy.
        reply.headers.splice(..0, self.access.headers(raw));
        reply.finish(raw.method())
    }

    fn route(&self, request: &HttpRequest) -> Reply {
        loop {
            let snapshot = match self.current() {
                Ok(snapshot) => snapshot,
                Err(error) => {
                    return Reply::text(StatusCode::INTERNAL_SERVER_ERROR, &error.to_string());
                }
            };
            let reply = if request.path == ["sparql"] {
                sparql::answer(&self.queries, &snapshot, request)
            } else if request.path == [".well-known", "void"] {
                sparql::void(&self.queries, &snapshot, request)
            } else {
                pages::route(&self.queries, &snapshot, request)
            };
            // A study's files may have been deleted just now, by a load that replaced it.
            if reply.status == StatusCode::INTERNAL_SERVER_ERROR && snapshot.is_outdated() {
                continue;
            }
            return match snapshot.damage.len() {
                0 => reply,
                count => reply.with(("trialgraph-left-out", count.to_string())),
            };
        }
    }
}
