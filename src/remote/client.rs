//! HTTP to someone's server: proxies, retries, and errors that show no secret.

use std::time::{Duration, SystemTime};

use ureq::http::{HeaderMap, Method, Request, StatusCode, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use crate::base::{Error, ErrorKind, Result, first_part, shortened};

const ATTEMPTS: u32 = 4;
const FIRST_WAIT: Duration = Duration::from_millis(250);
/// A server that asks for a longer wait than this is not waited for.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const LONGEST_TIME: Duration = Duration::from_secs(600);
const SIGN_IN: &str = "set TRIALGRAPH_TOKEN, or TRIALGRAPH_USER and TRIALGRAPH_PASSWORD";

#[derive(Clone)]
pub(super) struct Client {
    url: String,
    agent: Agent,
    authorization: Option<String>,
    secrets: Vec<String>,
}

/// A request that is safe to repeat.
pub(super) struct Exchange<'a> {
    pub(super) method: Method,
    /// Goes into the address's query string.
    pub(super) parameter: Option<String>,
    /// The body, after its media type.
    pub(super) content: Option<(&'a str, &'a [u8])>,
    pub(super) accept: &'a str,
    pub(super) timeout: Option<Duration>,
}

/// An answer with a status of success.
pub(super) struct Reply {
    pub(super) body: Vec<u8>,
    pub(super) is_web_page: bool,
    /// The server's limit on rows, if it says that the answer reached that limit.
    pub(super) cut_at: Option<usize>,
}

struct Failure {
    status: Option<StatusCode>,
    cause: String,
    /// How long to wait at least before another attempt, if one could succeed.
    retry_after: Option<Duration>,
    source: Option<ureq::Error>,
}

impl Client {
    pub(super) fn new(url: &str) -> Result<Self> {
        // The address is not repeated in an error, since it may hold a password.
        let uri = url
            .parse::<Uri>()
            .ok()
            .filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")));
        let Some((scheme, authority)) = uri
            .as_ref()
            .and_then(|uri| uri.scheme_str().zip(uri.authority()))
        else {
            return Err(Error::usage(
                "the endpoint must be an http:// or https:// address",
            ));
        };
        if authority.as_str().contains('@') {
            return Err(
                Error::usage("the endpoint's address must not hold credentials").with_hint(SIGN_IN),
            );
        }
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(proxy_for(scheme)?)
            .timeout_connect(Some(Duration::from_secs(10)))
            .user_agent(concat!("trialgraph/", env!("CARGO_PKG_VERSION")))
            .tls_config(
                TlsConfig::builder()
                    .root_certs(RootCerts::PlatformVerifier)
                    .build(),
            );
        let url = first_part(url, "#").to_owned();
        Ok(Self {
            url,
            agent: config.build().into(),
            authorization: None,
            secrets: Vec::new(),
        })
    }

    pub(super) fn signed_in(self, authorization: String, secrets: &[&str]) -> Self {
        let secrets = secrets
            .iter()
            .filter(|secret| !secret.is_empty())
            .map(|secret| (*secret).to_owned())
            .collect();
        Self {
            authorization: Some(authorization),
            secrets,
            ..self
        }
    }

    /// Sends the request, and again after a failure that may pass.
    pub(super) fn send(&self, exchange: &Exchange<'_>) -> Result<Reply> {
        self.attempts(exchange)?
            .map_err(|failure| self.failed(failure))
    }

    /// The same, but it gives nothing if the server lacks what is asked for, or implements no such request.
    pub(super) fn fetch(&self, exchange: &Exchange<'_>) -> Result<Option<Reply>> {
        match self.attempts(exchange)? {
            Ok(reply) => Ok(Some(reply)),
            Err(Failure {
                status: Some(StatusCode::NOT_FOUND | StatusCode::NOT_IMPLEMENTED),
                ..
            }) => Ok(None),
            Err(failure) => Err(self.failed(failure)),
        }
    }

    fn failed(&self, failure: Failure) -> Error {
        let error = self.error(&failure.cause);
        match (failure.status, failure.source) {
            (Some(StatusCode::UNAUTHORIZED), _) => error.with_hint(SIGN_IN),
            (_, Some(source)) => error.caused_by(source),
            _ => error,
        }
    }

    fn attempts(&self, exchange: &Exchange<'_>) -> Result<Result<Reply, Failure>> {
        let (mut attempts, longest) = (
            0,
            exchange.timeout.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT),
        );
        loop {
            let (wait, failure) = match self.attempt(exchange)? {
                Err(
                    failure @ Failure {
                        retry_after: Some(wait),
                        ..
                    },
                ) => (wait, failure),
                outcome => return Ok(outcome),
            };
            attempts += 1;
            let cause = if wait > longest {
                format!(
                    "it asks to be tried again in {} s: {}",
                    wait.as_secs(),
                    failure.cause
                )
            } else if attempts == ATTEMPTS {
                format!("after {ATTEMPTS} attempts: {}", failure.cause)
            } else {
                std::thread::sleep(wait.max(FIRST_WAIT * (1 << (attempts - 1))));
                continue;
            };
            return Ok(Err(Failure { cause, ..failure }));
        }
    }

    fn attempt(&self, exchange: &Exchange<'_>) -> Result<Result<Reply, Failure>> {
        let url = match &exchange.parameter {
            Some(parameter) => format!(
                "{}{}{parameter}",
                self.url,
                if self.url.contains('?') { '&' } else { '?' }
            ),
            None => self.url.clone(),
        };
        let mut request = Request::builder()
            .method(&exchange.method)
            .uri(url)
            .header(header::ACCEPT, exchange.accept);
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let timeout = exchange.timeout.unwrap_or(LONGEST_TIME);
        let outcome = match exchange.content {
            Some((media_type, body)) => self.run(
                request.header(header::CONTENT_TYPE, media_type).body(body),
                timeout,
            ),
            None => self.run(request.body(()), timeout),
        };
        Ok(match outcome {
            Ok((head, body)) if head.status.is_success() => Ok(Reply {
                is_web_page: is_web_page(&head.headers, &body),
                cut_at: head
                    .headers
                    .get("x-sparql-maxrows")
                    .and_then(|rows| rows.to_str().ok()?.trim().parse().ok()),
                body,
            }),
            Ok((head, body)) => Err(Failure {
                status: Some(head.status),
                source: None,
                cause: format!(
                    "the server answered {}: {}",
                    head.status,
                    String::from_utf8_lossy(&body).trim()
                ),
                retry_after: matches!(head.status.as_u16(), 408 | 429 | 500 | 502..=504)
                    .then(|| retry_after(&head.headers).unwrap_or_default()),
            }),
            Err(ureq::Error::Http(_)) => {
                return Err(Error::usage("the credentials cannot go in an HTTP header"));
            }
            Err(error) => {
                let (cause, may_pass) = match &error {
                    ureq::Error::Timeout(ureq::Timeout::Global) => {
                        ("the server did not answer in time".to_owned(), false)
                    }
                    ureq::Error::Io(error) => (
                        error.to_string(),
                        error.kind() != std::io::ErrorKind::InvalidData,
                    ),
                    error => (
                        error.to_string(),
                        matches!(
                            error,
                            ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed
                        ),
                    ),
                };
                Err(Failure {
                    status: None,
                    cause,
                    retry_after: may_pass.then_some(Duration::ZERO),
                    source: Some(error),
                })
            }
        })
    }

    fn run(
        &self,
        request: Result<Request<impl ureq::AsSendBody>, ureq::http::Error>,
        timeout: Duration,
    ) -> Result<(ureq::http::response::Parts, Vec<u8>), ureq::Error> {
        let request = self
            .agent
            .configure_request(request?)
            .timeout_global(Some(timeout))
            .build();
        let (head, mut body) = self.agent.run(request)?.into_parts();
        Ok((head, body.with_config().read_to_vec()?))
    }

    /// The address without its query string, which may hold a key.
    pub(super) fn shown_url(&self) -> &str {
        first_part(&self.url, "?")
    }

    /// An error without the credentials, which a server may echo.
    pub(super) fn error(&self, cause: &str) -> Error {
        let cause = self
            .secrets
            .iter()
            .fold(cause.to_owned(), |cause, secret| cause.replace(secret, "…"));
        Error::new(
            ErrorKind::Remote,
            shortened(cause.trim_end_matches([':', ' ']), 400),
        )
        .in_file(self.shown_url())
    }

    pub(super) fn row_limit_error(&self, cause: &str) -> Error {
        self.error(cause)
            .with_hint("raise the server's limit, which is ResultSetMaxRows in Virtuoso")
    }

    pub(super) fn web_page_error(&self, cause: &str) -> Error {
        self.error(cause).with_hint(format!(
            "if that is a login page, {SIGN_IN}; otherwise check the address"
        ))
    }
}

fn is_web_page(headers: &HeaderMap, body: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&body[..body.len().min(256)])
        .trim_start()
        .to_ascii_lowercase();
    let media_type = headers
        .get(header::CONTENT_TYPE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    !body.is_empty() && media_type.to_ascii_lowercase().contains("html")
        || ["<!doctype html", "<html"]
            .iter()
            .any(|opening| start.starts_with(opening))
}

/// The header gives seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let value = headers.get(header::RETRY_AFTER)?.to_str().ok()?.trim();
    let until_date = || {
        httpdate::parse_http_date(value)
            .ok()?
            .duration_since(SystemTime::now())
            .ok()
    };
    value
        .parse()
        .ok()
        .map(Duration::from_secs)
        .or_else(until_date)
}

/// The proxy that the environment gives for a scheme. The HTTP client alone would take any of the
/// variables for any.
fn proxy_for(scheme: &str) -> Result<Option<Proxy>> {
    let setting = |name: &str| {
        let spellings = [name.to_owned(), name.to_ascii_uppercase()];
        spellings.iter().find_map(|name| {
            std::env::var(name)
                .ok()
                .filter(|value| !value.trim().is_empty())
        })
    };
    let Some(address) = setting(&format!("{scheme}_proxy")).or_else(|| setting("all_proxy")) else {
        return Ok(None);
    };
    let unusable = |_| {
        Error::usage(format!(
            "the proxy that the environment gives for {scheme} is not an address"
        ))
    };
    let proxy = Proxy::new(&address).map_err(unusable)?;
    let mut builder = Proxy::builder(proxy.protocol())
        .host(proxy.host())
        .port(proxy.port());
    if let Some(user) = proxy.username() {
        builder = builder.username(user);
    }
    if let Some(password) = proxy.password() {
        builder = builder.password(password);
    }
    for host in setting("no_proxy")
        .unwrap_or_default()
        .split(',')
        .map(str::trim)
        .filter(|host| !host.is_empty())
    {
        builder = builder.no_proxy(host);
    }
    builder.build().map(Some).map_err(unusable)
}
