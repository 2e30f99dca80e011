//! Who may ask. There is no login, so a page from elsewhere must not get at the server through a
//! user's browser.

use std::net::IpAddr;

use oxhttp::model::header::{HOST, ORIGIN};
use oxhttp::model::uri::Authority;
use oxhttp::model::{Body, HeaderName, Method, Request, StatusCode};

use super::http::Reply;

const POLICY: &str = "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// For the query page, whose editor is a script of this server's.
pub(super) fn policy_with_script() -> String {
    format!("{POLICY}; script-src 'self'; connect-src 'self'")
}

pub(super) struct Access {
    pub(super) address: IpAddr,
    pub(super) hosts: Vec<String>,
    pub(super) origins: Vec<String>,
}

fn header(request: &Request<Body>, name: HeaderName) -> Option<&str> {
    request
        .headers()
        .get(name)
        .map(|value| value.to_str().unwrap_or_default())
}

impl Access {
    pub(super) fn admit(&self, request: &Request<Body>) -> Result<(), Reply> {
        let host = header(request, HOST).unwrap_or_default();
        if !host
            .parse::<Authority>()
            .is_ok_and(|authority| !host.contains('@') && self.knows(authority.host()))
        {
            return Err(Reply::text(
                StatusCode::FORBIDDEN,
                "the Host header names another server; --host NAME allows a name",
            ));
        }
        let is_own = |origin: &str| {
            origin
                .split_once("://")
                .is_some_and(|(_, authority)| authority == host)
        };
        if header(request, ORIGIN)
            .is_some_and(|origin| !is_own(origin) && !self.shares_with(origin))
        {
            return Err(Reply::text(
                StatusCode::FORBIDDEN,
                "requests from other origins need --cors ORIGIN",
            ));
        }
        let allowed = ("allow", "GET, HEAD, POST, OPTIONS".to_owned());
        match *request.method() {
            Method::GET | Method::HEAD | Method::POST => Ok(()),
            Method::OPTIONS => {
                Err(Reply::new(StatusCode::NO_CONTENT, "text/plain", Vec::new()).with(allowed))
            }
            _ => Err(
                Reply::text(StatusCode::METHOD_NOT_ALLOWED, "the server only reads").with(allowed),
            ),
        }
    }

    /// Guards against DNS rebinding: anyone can point a host name at this machine, but not an IP
    /// address.
    fn knows(&self, host: &str) -> bool {
        let number = host.trim_matches(['[', ']']).parse::<IpAddr>();
        number.is_ok_and(|number| number.is_loopback() || !self.address.is_loopback())
            || self
                .hosts
                .iter()
                .map(String::as_str)
                .chain(["localhost"])
                .any(|name| name.eq_ignore_ascii_case(host))
    }

    fn shares_with(&self, origin: &str) -> bool {
        self.origins
            .iter()
            .any(|allowed| allowed == "*" || allowed.eq_ignore_ascii_case(origin))
    }

    pub(super) fn headers(&self, request: &Request<Body>) -> Vec<(&'static str, String)> {
        let mut headers = vec![
            ("content-security-policy", POLICY),
            ("x-content-type-options", "nosniff"),
            ("referrer-policy", "same-origin"),
            ("cache-control", "no-cache"),
            ("vary", "Accept, Origin"),
        ];
        if let Some(origin) = header(request, ORIGIN).filter(|origin| self.shares_with(origin)) {
            headers.push(("access-control-allow-origin", origin));
            headers.push(("access-control-allow-methods", "GET, POST"));
            headers.push(("access-control-allow-headers", "Accept, Content-Type"));
        }
        headers
            .into_iter()
            .map(|(name, value)| (name, value.to_owned()))
            .collect()
    }
}
