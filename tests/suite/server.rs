//! `serve`: the protocol, the guards, and every link. `pages.rs` checks what the pages say.

use std::collections::BTreeSet;
use std::time::Duration;

use trialgraph::{Server, Store, Studies};

use crate::support::{DATASETS, Desk, PROTOCOL};

const ARMS: &str = "SELECT ?arm { [] a usdm:StudyArm; usdm:name ?arm } ORDER BY ?arm";

const EDITOR: &str = r#"<script src="/editor.js"></script>"#;

pub(crate) struct Site {
    desk: Desk,
    base: String,
}

pub(crate) struct Got {
    pub(crate) status: u16,
    headers: ureq::http::HeaderMap,
    pub(crate) body: String,
}

pub(crate) fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields)
        .finish()
}

impl Site {
    fn new() -> Self {
        let desk = Desk::new();
        desk.ok(&["load", PROTOCOL, "--name", "p"]);
        Self::of_store(desk)
    }

    pub(crate) fn of_store(desk: Desk) -> Self {
        let store = Store::open(desk.path(".trialgraph")).unwrap();
        Self {
            desk,
            ..Self::of(&Studies::stored(&store).unwrap())
        }
    }

    pub(crate) fn of(studies: &Studies) -> Self {
        let listening = Server::new(studies)
            .unwrap()
            .with_port(0)
            .with_origin("https://friend.example")
            .with_timeout(Duration::from_secs(600))
            .listen()
            .unwrap();
        Self {
            desk: Desk::new(),
            base: format!("http://{}", listening.address()),
        }
    }

    pub(crate) fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Got {
        let agent: ureq::Agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .into();
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.base));
        let request = headers.iter().fold(request, |request, (name, value)| {
            request.header(*name, *value)
        });
        let response = if body.is_empty() {
            agent.run(request.body(()).unwrap())
        } else {
            agent.run(request.body(body).unwrap())
        };
        let (parts, mut body) = response.unwrap().into_parts();
        Got {
            status: parts.status.as_u16(),
            headers: parts.headers,
            body: body.read_to_string().unwrap(),
        }
    }

    fn sparql(&self, fields: &[(&str, &str)], accept: &str) -> Got {
        self.send(
            "GET",
            &format!("/sparql?{}", form(fields)),
            &[("accept", accept)],
            "",
        )
    }
}

#[test]
fn the_protocol_has_all_its_forms() {
    let (site, csv) = (Site::new(), "arm\r\nAUR10\r\nPBO\r\n");
    let post = |content, body: &str| {
        site.send(
            "POST",
            "/sparql",
            &[("content-type", content), ("accept", "text/csv")],
            body,
        )
    };
    assert_eq!(site.sparql(&[("query", ARMS)], "text/csv").body, csv);
    assert_eq!(post("application/sparql-query", ARMS).body, csv);
    assert_eq!(
        post(
            "application/x-www-form-urlencoded",
            &form(&[("query", ARMS)])
        )
        .body,
        csv
    );

    let media_type = |query, accept| {
        site.sparql(&[("query", query)], accept).headers["content-type"]
            .to_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(media_type(ARMS, "*/*"), "application/sparql-results+json");
    assert_eq!(
        media_type(ARMS, "text/csv;q=0.5, application/sparql-results+xml"),
        "application/sparql-results+xml"
    );
    assert_eq!(
        media_type("DESCRIBE usdm:StudyArm", "text/*"),
        "text/turtle; charset=utf-8"
    );
    assert!(
        site.sparql(&[], "text/turtle")
            .body
            .contains(&format!("<{}/sparql>", site.base))
    );

    site.desk.ok(&["load", PROTOCOL, "--name", "q"]);
    assert_eq!(
        site.sparql(&[("query", ARMS)], "text/csv")
            .body
            .lines()
            .count(),
        5
    );
    assert_eq!(
        site.sparql(
            &[
                ("query", ARMS),
                ("default-graph-uri", "https://example.org/study/q")
            ],
            "text/csv"
        )
        .body,
        csv
    );
    site.desk.ok(&["remove", "p"]);
    assert_eq!(site.sparql(&[("query", ARMS)], "text/csv").body, csv);

    let service = format!("ASK {{ SERVICE <{}/sparql> {{ ?s ?p ?o }} }}", site.base);
    let statuses = [
        site.sparql(&[("query", "SELECT")], "*/*"),
        site.sparql(&[("query", ARMS), ("query", ARMS)], "*/*"),
        site.sparql(&[("query", &service)], "*/*"),
        post("application/sparql-update", "DROP ALL"),
        site.send("PUT", "/sparql", &[], "x"),
        site.sparql(&[("query", ARMS)], "image/png"),
        post("application/sparql-query", &" ".repeat(1 << 21)),
        post("text/plain", ARMS),
    ];
    assert_eq!(
        statuses.map(|got| got.status),
        [400, 400, 400, 403, 405, 406, 413, 415]
    );
}

#[test]
fn other_hosts_and_origins_are_refused() {
    let site = Site::new();
    let with = |name, value| site.send("GET", "/", &[(name, value)], "");
    assert_eq!(
        [
            with("host", "other.example").status,
            with("host", "localhost:1").status,
            with("origin", "https://other.example").status
        ],
        [403, 200, 403]
    );
    assert_eq!(
        with("origin", "https://friend.example").headers["access-control-allow-origin"],
        "https://friend.example"
    );
    let headers = with("accept", "text/html").headers;
    assert!(!headers.contains_key("access-control-allow-origin"));
    assert!(
        headers["content-security-policy"]
            .to_str()
            .unwrap()
            .starts_with("default-src 'none'")
    );
}

#[test]
fn every_link_leads_to_a_page_and_text_stays_text() {
    let site = Site::new();
    let script = "<script>alert(1)</script>";
    site.desk.write(
        "d.yaml",
        std::fs::read_to_string(DATASETS)
            .unwrap()
            .replace("Vital Signs", script),
    );
    site.desk.write(
        "p.json",
        std::fs::read_to_string(PROTOCOL)
            .unwrap()
            .replace("Week 4", script),
    );
    site.desk.ok(&["load", "d.yaml", "p.json"]);
    let starts = [
        "/",
        "/?q=script",
        "/diff?a=p&b=AUR-201-v2-usdm-4",
        "/query?query=SELECT+*+%7B%3Fx+odm:label+%3Fy%7D",
    ];
    let (mut waiting, mut seen, mut all) = (
        Vec::from(starts.map(String::from)),
        BTreeSet::new(),
        String::new(),
    );
    while let Some(path) = waiting.pop() {
        // Of the very many pages of nodes and terms, one of each class.
        let kind = path
            .rsplit_once("%2F")
            .or(path.split_once("term="))
            .map_or(path.as_str(), |(kind, _)| kind)
            .to_owned();
        if path.matches("%2F").count() > 6 || !seen.insert(kind) {
            continue;
        }
        let got = site.send("GET", &path, &[], "");
        let is_download = got.headers.contains_key("content-disposition");
        assert!(got.status == 200, "{path}: {}", got.body);
        assert!(
            is_download || !got.body.replace(EDITOR, "").contains("<script"),
            "{path}: {}",
            got.body
        );
        let links = got
            .body
            .split("href=\"")
            .skip(1)
            .filter_map(|rest| rest.split('"').next());
        waiting.extend(
            links
                .filter(|link| link.starts_with('/'))
                .map(|link| link.replace("&amp;", "&")),
        );
        all += &got.body;
    }
    for words in [
        "&lt;script&gt;",
        "Aged 18 to 75",
        "VSTESTCD EQ &quot;SYSBP&quot;",
        "week12 - BASE",
        "DM.SEX",
        "STUDYID,DOMAIN,ARMCD",
        "a qb:DataStructureDefinition",
        "\"resourceType\": \"ResearchStudy\"",
        "d.yaml, line ",
    ] {
        assert!(all.contains(words), "{words}");
    }
    let node = format!(
        "/node?{}",
        form(&[("iri", "https://example.org/study/p/StudyArm/StudyArm_2")])
    );
    assert!(
        site.send("GET", &node, &[("accept", "text/turtle")], "")
            .body
            .contains("usdm:name \"PBO\"")
    );
    assert_eq!(site.send("GET", "/studies/none", &[], "").status, 404);
}

#[test]
fn a_replaced_study_leaves_nothing_behind() {
    let site = Site::new();
    let labels = |code: &str| {
        let coding = format!("{{code: {code}, codeSystem: NCI}}");
        site.desk.write(
            "d.yaml",
            format!("OID: V\nfileOID: F\nitems: [{{OID: I, coding: [{coding}]}}]"),
        );
        site.desk.ok(&["load", "d.yaml", "--replace"]);
        let query =
            "SELECT ?label { VALUES ?code { ncit:C64433 ncit:C64467 } ?code rdfs:label ?label }";
        site.sparql(&[("query", query)], "text/csv").body
    };
    assert_eq!(
        labels("C64433"),
        "label\r\nAlanine Aminotransferase Measurement\r\n"
    );
    assert_eq!(
        labels("C64467"),
        "label\r\nAspartate Aminotransferase Measurement\r\n"
    );
}

#[test]
fn head_gives_the_length_that_get_would_send() {
    use std::io::{Read, Write};
    let site = Site::new();
    let length = site.send("GET", "/", &[], "").body.len();
    let host = site.base.trim_start_matches("http://");
    let (mut stream, mut reply) = (std::net::TcpStream::connect(host).unwrap(), String::new());
    write!(
        stream,
        "HEAD / HTTP/1.1\r\nhost: {host}\r\nconnection: close\r\n\r\n"
    )
    .unwrap();
    stream.read_to_string(&mut reply).unwrap();
    assert!(
        reply.ends_with(&format!("content-length: {length}\r\n\r\n")),
        "{reply}"
    );
}

#[test]
fn the_server_explains_infers_and_describes() {
    let site = Site::new();
    let page = format!(
        "/query?{}",
        form(&[("query", &ARMS.replace("usdm:name", "odm:name"))])
    );
    let page = site.send("GET", &page, &[], "").body;
    assert!(
        page.contains("it works with usdm:name in place of odm:name"),
        "{page}"
    );
    let designs = "SELECT (COUNT(*) AS ?n) { ?design a usdm:StudyDesign }";
    let count = |infer| site.sparql(&[("query", designs), ("infer", infer)], "text/csv");
    assert_eq!(count("true").body, "n\r\n1\r\n");
    assert_eq!(count("false").body, "n\r\n0\r\n");
    assert_eq!(count("yes").status, 400);
    let void = site.send(
        "GET",
        "/.well-known/void",
        &[("accept", "application/n-triples")],
        "",
    );
    assert!(
        void.body
            .contains(r#"StudyArm> <http://rdfs.org/ns/void#entities> "2""#)
    );
}
