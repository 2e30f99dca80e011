//! Someone's SPARQL server: publishing graphs to it, and asking it queries.

use std::fmt;
use std::time::Duration;

use base64::Engine;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{GraphNameRef, NamedNodeRef, Triple, TripleRef};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsParser};
use oxigraph::sparql::{QueryResults, QueryTripleIter};
use ureq::http::{Method, Request, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};

use crate::export::Serializer;
use crate::iri::{split_name, unescape};
use crate::mappings::Mapped;
use crate::vocabulary::tg;
use crate::wording::{did_you_mean, quoted, shortened};
use crate::{Answer, Error, ErrorKind, Format, MappingMode, Query, Result, Store};

const ATTEMPTS: u32 = 4;
const FIRST_WAIT: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(600);
const STUDY_GRAPHS: &str = "SELECT DISTINCT ?graph WHERE { GRAPH ?graph { ?document tg:model ?model } }";

/// A SPARQL 1.1 Graph Store endpoint to push to, or a query endpoint to ask. Certificates are checked against the
/// system's, and redirects are not followed.
///
/// ```no_run
/// use trialgraph::{Endpoint, Store};
///
/// let endpoint = Endpoint::new("https://graphs.example.org/store")?.with_token("secret");
/// endpoint.push(&Store::open(".trialgraph")?, &[], |graph| println!("{graph}"))?;
/// # Ok::<(), trialgraph::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    url: String,
    agent: ureq::Agent,
    authorization: Option<String>,
    secrets: Vec<String>,
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint").field("url", &self.shown_url()).finish_non_exhaustive()
    }
}

impl Endpoint {
    /// An endpoint at an `http` or `https` address.
    pub fn new(url: &str) -> Result<Self> {
        let uri = url.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        // The address is not repeated, since it may hold a password.
        match uri.as_ref().and_then(Uri::authority) {
            None => return Err(Error::usage("the endpoint must be an http:// or https:// address")),
            Some(authority) if authority.as_str().contains('@') => {
                return Err(Error::usage("the endpoint's address must not hold credentials")
                    .with_hint("set TRIALGRAPH_USER and TRIALGRAPH_PASSWORD, or TRIALGRAPH_TOKEN"));
            }
            Some(_) => {}
        }
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(Duration::from_secs(10)))
            .user_agent(concat!("trialgraph/", env!("CARGO_PKG_VERSION")))
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build());
        let url = url.split('#').next().unwrap_or(url).to_owned();
        Ok(Self { url, agent: config.build().into(), authorization: None, secrets: Vec::new() })
    }

    /// Signs in with a bearer token.
    pub fn with_token(self, token: &str) -> Self {
        Self { authorization: Some(format!("Bearer {token}")), secrets: vec![token.to_owned()], ..self }
    }

    /// Signs in with HTTP Basic authentication.
    pub fn with_password(self, user: &str, password: &str) -> Self {
        let encoded = base64::engine::general_purpose::STANDARD.encode(format!("{user}:{password}"));
        Self { authorization: Some(format!("Basic {encoded}")), secrets: vec![encoded, password.to_owned()], ..self }
    }

    /// Replaces the graph of each named study, or of all, and then the vocabulary. `done` is told each graph's IRI.
    pub fn push(&self, store: &Store, names: &[String], mut done: impl FnMut(&str)) -> Result<()> {
        let (studies, mappings) = (store.select(names)?, store.mappings()?);
        let vocabulary = crate::query::vocabulary(&mappings, &store.models(&store.list()?)?)?;
        let written = store.read_each(&studies, |study| {
            let mapped = Mapped::new(&study, MappingMode::Links, &mappings)?;
            Ok((study.iri.clone(), lines(mapped.triples())?))
        });
        for study in written {
            let (graph, triples) = study?;
            self.put(graph.as_ref(), &triples)?;

            done(graph.as_str());
        }
        self.put(tg::VOCABULARY, &lines(vocabulary.triples())?)?;
        done(tg::VOCABULARY.as_str());
        Ok(())
    }

    fn put(&self, graph: NamedNodeRef<'_>, triples: &[u8]) -> Result<()> {
        let graph: String = form_urlencoded::byte_serialize(graph.as_str().as_bytes()).collect();
        let url = format!("{}{}graph={graph}", self.url, if self.url.contains('?') { '&' } else { '?' });
        // N-Triples is Turtle, which every Graph Store must take.
        self.send(Method::PUT, &url, ["text/turtle", "*/*"], triples, None).map(drop)
    }

    /// Answers a query over the union of the vocabulary and the named studies, or all that were pushed there.
    pub fn query(&self, query: &Query, names: &[String]) -> Result<Answer> {
        query.check_parameters()?;
        if query.algebra.dataset().is_some() {
            return self.ask(query, &[]);
        }
        let found =
            self.ask(&query.limits.time.into_iter().fold(Query::ours(STUDY_GRAPHS)?, Query::with_timeout), &[])?;
        let mut graphs: Vec<_> = found.rows().iter().flatten().flatten().map(|graph| graph.as_str()).collect();
        let name = |graph: &str| unescape(split_name(graph).1).into_owned();
        let known: Vec<_> = graphs.iter().map(|graph| name(graph)).collect();
        if let Some(unknown) = names.iter().find(|wanted| !known.contains(wanted)) {
            let hint = did_you_mean(unknown, known.iter().map(String::as_str));
            return Err(self.error(&format!("there is no study {}", quoted(unknown))).with_optional_hint(hint));
        }
        graphs.retain(|graph| names.is_empty() || names.contains(&name(graph)));
        // With no study of ours there, the server's own default graph stands.
        graphs.extend((!graphs.is_empty()).then_some(tg::VOCABULARY.as_str()));
        self.ask(query, &graphs)
    }

    fn ask(&self, query: &Query, graphs: &[&str]) -> Result<Answer> {
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.append_pair("query", &query.portable_text());
        for graph in graphs {
            form.append_pair("default-graph-uri", graph).append_pair("named-graph-uri", graph);
        }
        let accept = if query.gives_graph() { "text/turtle" } else { "application/sparql-results+json" };
        let body = self.send(
            Method::POST,
            &self.url,
            ["application/x-www-form-urlencoded", accept],
            form.finish().as_bytes(),
            query.limits.time,
        )?;
        let unreadable = |cause: &dyn fmt::Display| self.error(&format!("the answer is not {accept}: {cause}"));
        let results = if query.gives_graph() {
            let triples = RdfParser::from_format(RdfFormat::Turtle).for_slice(&body).map(|quad| quad.map(Triple::from));
            let triples = triples.collect::<Result<Vec<_>, _>>().map_err(|error| unreadable(&error))?;
            QueryResults::Graph(QueryTripleIter::new(triples.into_iter().map(Ok)))
        } else {
            QueryResultsParser::from_format(QueryResultsFormat::Json)
                .for_slice(&body)
                .map_err(|error| unreadable(&error))?
                .into()
        };
        Answer::collect(results, None)
    }

    /// Sends a request, and again after a failure that may pass. Both of ours are safe to repeat.
    fn send(
        &self,
        method: Method,
        url: &str,
        [content, accept]: [&str; 2],
        body: &[u8],
        timeout: Option<Duration>,
    ) -> Result<Vec<u8>> {
        let mut cause = String::new();
        for attempt in 0..ATTEMPTS {
            std::thread::sleep(FIRST_WAIT * (1 << attempt >> 1));
            let request = Request::builder()
                .method(&method)
                .uri(url)
                .header(header::CONTENT_TYPE, content)
                .header(header::ACCEPT, accept);
            let request =
                self.authorization.iter().fold(request, |request, value| request.header(header::AUTHORIZATION, value));
            let request =
                request.body(body).map_err(|_| Error::usage("the credentials cannot go in an HTTP header"))?;
            let request = self.agent.configure_request(request).timeout_global(timeout.or(Some(PATIENCE))).build();
            let outcome = self
                .agent
                .run(request)
                .and_then(|mut response| Ok((response.status(), response.body_mut().with_config().read_to_vec()?)));
            let may_pass;
            (cause, may_pass) = match outcome {
                Ok((status, body)) if status.is_success() => return Ok(body),
                Ok((status, body)) => {
                    let words = format!("the server answered {status}: {}", String::from_utf8_lossy(&body).trim());
                    (words, matches!(status.as_u16(), 408 | 429 | 500 | 502..=504))
                }
                Err(ureq::Error::Timeout(ureq::Timeout::Global)) => {
                    ("the server did not answer in time".to_owned(), false)
                }
                Err(ureq::Error::Io(error)) => (error.to_string(), error.kind() != std::io::ErrorKind::InvalidData),
                Err(error) => {
                    (error.to_string(), matches!(error, ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed))
                }
            };
            if !may_pass {
                return Err(self.error(&cause));
            }
        }
        Err(self.error(&format!("after {ATTEMPTS} attempts: {cause}")))
    }

    /// A query string may hold a key.
    fn shown_url(&self) -> &str {
        self.url.split('?').next().unwrap_or_default()
    }

    /// A server may echo what it was sent.
    fn error(&self, cause: &str) -> Error {
        let secrets = self.secrets.iter().filter(|secret| !secret.is_empty());
        let cause = secrets.fold(cause.to_owned(), |cause, secret| cause.replace(secret, "…"));
        let hint = cause
            .contains(" 401 ")
            .then(|| "set TRIALGRAPH_TOKEN, or TRIALGRAPH_USER and TRIALGRAPH_PASSWORD".to_owned());
        Error::new(ErrorKind::Remote, shortened(cause.trim_end_matches([':', ' ']), 400))
            .in_file(self.shown_url())
            .with_optional_hint(hint)
    }
}

fn lines<'a>(triples: impl Iterator<Item = TripleRef<'a>>) -> Result<Vec<u8>> {
    let mut serializer = Serializer::new(Format::NTriples, &[], None, Vec::new())?;
    serializer.write_in(GraphNameRef::DefaultGraph, triples)?;
    serializer.finish()
}
