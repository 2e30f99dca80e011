//! Requests and replies, in the few terms that the routes need.

use std::io::Read;

use oxhttp::model::header::{ACCEPT, CONTENT_TYPE, HOST};
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};

use crate::base::{Error, ErrorKind, first_part};
use crate::rdf::unescape;

const LARGEST_BODY: u64 = 1 << 20;

pub(super) struct HttpRequest {
    pub(super) path: Vec<String>,
    pub(super) host: String,
    pub(super) is_post: bool,
    /// From the address and from the body. A body of SPARQL counts as `query` or `update`.
    fields: Vec<(String, String)>,
    accept: String,
}

pub(super) struct Reply {
    pub(super) status: StatusCode,
    pub(super) headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
}

impl HttpRequest {
    pub(super) fn read(raw: &mut Request<Body>) -> Result<Self, Reply> {
        let header = |name| {
            raw.headers()
                .get(name)
                .and_then(|value| value.to_str().ok())
                .unwrap_or_default()
                .to_ascii_lowercase()
        };
        let (accept, host, content) = (header(ACCEPT), header(HOST), header(CONTENT_TYPE));
        let path = raw
            .uri()
            .path()
            .split('/')
            .filter(|part| !part.is_empty())
            .map(|part| unescape(part).into_owned())
            .collect();
        let mut fields: Vec<_> =
            form_urlencoded::parse(raw.uri().query().unwrap_or_default().as_bytes())
                .into_owned()
                .collect();
        let is_post = raw.method() == Method::POST;
        if is_post {
            let mut body = Vec::new();
            let unreadable = |cause: &dyn std::fmt::Display| {
                Reply::text(
                    StatusCode::BAD_REQUEST,
                    &format!("the body cannot be read: {cause}"),
                )
            };
            raw.body_mut()
                .take(LARGEST_BODY + 1)
                .read_to_end(&mut body)
                .map_err(|error| unreadable(&error))?;
            if body.len() as u64 > LARGEST_BODY {
                return Err(Reply::text(
                    StatusCode::PAYLOAD_TOO_LARGE,
                    "a request may hold 1 MiB at most",
                ));
            }
            let content = first_part(&content, ";").trim();
            match content.strip_prefix("application/sparql-") {
                Some(kind @ ("query" | "update")) => fields.push((
                    kind.to_owned(),
                    String::from_utf8(body).map_err(|error| unreadable(&error))?,
                )),
                _ if content == "application/x-www-form-urlencoded" => {
                    fields.extend(form_urlencoded::parse(&body).into_owned())
                }
                _ => {
                    return Err(Reply::text(
                        StatusCode::UNSUPPORTED_MEDIA_TYPE,
                        "send application/sparql-query, or a form",
                    ));
                }
            }
        }
        Ok(Self {
            path,
            host,
            is_post,
            fields,
            accept,
        })
    }

    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.fields
            .iter()
            .filter(move |(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    /// A field's value, or nothing.
    pub(super) fn get<'a>(&'a self, name: &'a str) -> &'a str {
        self.all(name).next().unwrap_or_default()
    }

    /// The media type with the highest quality in the Accept header. In a tie, the first is taken.
    pub(super) fn prefers<'o, T>(
        &self,
        offers: &'o [(&'static str, T)],
    ) -> Option<&'o (&'static str, T)> {
        let accept = if self.accept.trim().is_empty() {
            "*/*"
        } else {
            &self.accept
        };
        let weight = |offer: &str| {
            let fits = accept.split(',').filter_map(|range| {
                let mut parts = range.split(';').map(str::trim);
                let name = parts.next()?;
                let quality = parts
                    .find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok())
                    .unwrap_or(1.0);
                let fits = name == offer
                    || name == "*/*"
                    || name
                        .strip_suffix('*')
                        .is_some_and(|kind| offer.starts_with(kind));
                fits.then_some((
                    std::cmp::Reverse(name.matches('*').count()),
                    (quality * 1000.0) as u32,
                ))
            });
            fits.max()
                .map(|(exactness, quality)| (quality, exactness))
                .filter(|(quality, _)| *quality > 0)
        };
        offers
            .iter()
            .rev()
            .filter_map(|offer| Some((weight(offer.0)?, offer)))
            .max_by_key(|(weight, _)| *weight)
            .map(|(_, offer)| offer)
    }
}

pub(super) fn status_of(error: &Error) -> StatusCode {
    match error.kind() {
        ErrorKind::Syntax | ErrorKind::Usage | ErrorKind::Input => StatusCode::BAD_REQUEST,
        ErrorKind::Limit => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

impl Reply {
    pub(super) fn new(status: StatusCode, media_type: &str, body: Vec<u8>) -> Self {
        let charset = if media_type.starts_with("text/") {
            "; charset=utf-8"
        } else {
            ""
        };
        Self {
            status,
            headers: vec![("content-type", format!("{media_type}{charset}"))],
            body,
        }
    }

    pub(super) fn text(status: StatusCode, text: &str) -> Self {
        Self::new(status, "text/plain", format!("{text}\n").into_bytes())
    }

    pub(super) fn with(mut self, header: (&'static str, String)) -> Self {
        self.headers.push(header);
        self
    }

    pub(super) fn finish(self, method: &Method) -> Response<Body> {
        let mut body = Body::from(self.body);
        // A body that has been read keeps its length, which HEAD must report, and has nothing to send.
        if method == Method::HEAD {
            let _ = std::io::copy(&mut body, &mut std::io::sink());
        }
        let mut response = Response::new(body);
        *response.status_mut() = self.status;
        for (name, value) in self.headers {
            if let Ok(value) = HeaderValue::try_from(value) {
                response.headers_mut().insert(name, value);
            }
        }
        response
    }
}
