//! `push`, against a scripted server on loopback.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};

use oxhttp::model::{Body, Response};

use crate::support::{DATASETS, Desk, PROTOCOL, PROTOCOL_NAME, protocol_with};

/// A server without graphs that answers PUT with these statuses, then with 204, and the PUTs that it got.
fn scripted(statuses: &'static [u16]) -> (String, Arc<Mutex<Vec<String>>>) {
    let address = std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let server = oxhttp::Server::new(move |request| {
        let sign_in = request
            .headers()
            .get("authorization")
            .map_or("", |value| value.to_str().unwrap())
            .to_owned();
        if request.method() != "PUT" {
            return reply(404, ["content-type", "text/plain"], "");
        }
        let mut log = log.lock().unwrap();
        let status = statuses.get(log.len()).copied().unwrap_or(204);
        log.push(format!(
            "{} {} {sign_in}",
            request.method(),
            request.uri().query().unwrap()
        ));
        Response::builder()
            .status(status)
            .body(if status == 204 {
                Body::empty()
            } else {
                sign_in.into()
            })
            .unwrap()
    });
    server.bind(address).spawn().unwrap();
    (format!("http://{address}/store"), seen)
}

#[test]
fn push_retries_what_may_pass_and_keeps_secrets() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS, "--name", "s"]);
    let push = |statuses| {
        let (url, seen) = scripted(statuses);
        let output = desk
            .command(&["push", &url])
            .env("TRIALGRAPH_TOKEN", "sesame")
            .output()
            .unwrap();
        assert!(!String::from_utf8_lossy(&output.stderr).contains("sesame"));
        let seen = seen.lock().unwrap().clone();
        (output.status.code().unwrap(), seen)
    };
    let study = "PUT graph=https%3A%2F%2Fexample.org%2Fstudy%2Fs Bearer sesame";
    assert_eq!(
        push(&[503]),
        (
            0,
            [
                study,
                study,
                "PUT graph=urn%3Atrialgraph%3Alinks Bearer sesame",
                "PUT graph=urn%3Atrialgraph%3Avocabulary Bearer sesame"
            ]
            .map(String::from)
            .into()
        )
    );
    assert_eq!(push(&[401]), (2, vec![study.to_owned()]));
    assert_eq!(push(&[500; 9]), (2, vec![study.to_owned(); 4]));
    let ran = desk.run(&["push", "http://me:sesame@127.0.0.1/store"]);
    assert!(ran.status == 2);
    assert!(!ran.err.contains("sesame"));
}

/// A server whose answer depends on the request's method and number.
fn answering(answer: fn(&str, usize) -> Response<Body>) -> String {
    let address = std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let count = std::sync::atomic::AtomicUsize::new(0);
    let next = move || count.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    oxhttp::Server::new(move |request| answer(request.method().as_str(), next()))
        .bind(address)
        .spawn()
        .unwrap();
    format!("http://{address}/store")
}

fn reply(status: u16, header: [&str; 2], body: &str) -> Response<Body> {
    Response::builder()
        .status(status)
        .header(header[0], header[1])
        .body(body.to_owned().into())
        .unwrap()
}

#[test]
fn a_web_page_is_no_proof_of_a_push() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    let login = answering(|_, _| reply(200, ["content-type", "text/html"], "<p>Sign in</p>"));
    let ran = desk.run(&["push", &login]);
    assert!(ran.status == 2, "{ran:?}");
    assert!(ran.err.contains("web page"), "{ran:?}");
    assert!(!ran.err.contains("Pushed"), "{ran:?}");
    desk.refuses(&["query", "arms", "--endpoint", &login], &["web page"]);
}

/// A Graph Store in memory.
pub(crate) struct GraphStore {
    pub(crate) url: String,
    graphs: Arc<Mutex<HashMap<String, String>>>,
}

impl GraphStore {
    /// `absent` is the status for a graph that the server lacks.
    pub(crate) fn start(absent: u16) -> Self {
        Self::with_limits(absent, true, usize::MAX)
    }

    fn with_limits(absent: u16, takes_post: bool, most_triples: usize) -> Self {
        let graphs = Arc::new(Mutex::new(HashMap::<String, String>::new()));
        let shared = Arc::clone(&graphs);
        let server = oxhttp::Server::new(move |request| {
            let query = request.uri().query().unwrap().to_owned();
            let name = form_urlencoded::parse(query.as_bytes())
                .next()
                .unwrap()
                .1
                .into_owned();
            let (mut graphs, turtle) = (shared.lock().unwrap(), ["content-type", "text/turtle"]);
            let body = std::io::read_to_string(request.body_mut()).unwrap();
            match (request.method().as_str(), graphs.get_mut(&name)) {
                ("PUT", _) => drop(graphs.insert(name, body)),
                ("POST", Some(graph)) if takes_post => graph.push_str(&body),
                ("POST", _) => return reply(405, turtle, ""),
                (_, None) => return reply(absent, turtle, ""),
                (_, Some(graph)) => {
                    let start = String::from_iter(graph.split_inclusive('\n').take(most_triples));
                    return reply(200, turtle, &start);
                }
            }
            reply(200, turtle, "")
        });
        let address = std::net::TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap();
        server.bind(address).spawn().unwrap();
        Self {
            url: format!("http://{address}/store"),
            graphs,
        }
    }

    pub(crate) fn all(&self) -> String {
        self.graphs.lock().unwrap().values().cloned().collect()
    }

    pub(crate) fn lines(&self, graph: &str) -> BTreeSet<String> {
        self.graphs.lock().unwrap()[graph]
            .lines()
            .map(str::to_owned)
            .collect()
    }
}

#[test]
fn a_push_reveals_erases_and_replaces_nothing_of_other_studies() {
    const LINKS: &str = "urn:trialgraph:links";
    for (absent, takes_post) in [(404, true), (200, true), (404, false)] {
        let (desk, server) = (
            Desk::new(),
            GraphStore::with_limits(absent, takes_post, usize::MAX),
        );
        let [protocol, datasets] =
            [PROTOCOL, DATASETS].map(|file| std::fs::read_to_string(file).unwrap());
        let push = |store: &str, more: &[&str]| {
            desk.run(&[&["push", &server.url, "--store", store], more].concat())
        };
        desk.write("p.json", protocol.replace("AUR-201", "ZED-9"));
        desk.write("d.yaml", datasets.replace("AUR-201", "ZED-9"));
        desk.ok(&["load", PROTOCOL, DATASETS, "--store", "one"]);
        desk.ok(&["load", "p.json", "d.yaml", "--store", "two"]);

        assert_eq!(push("one", &["--study", PROTOCOL_NAME]).status, 0);
        assert!(!server.all().contains("AUR-201-MDV"));
        assert_eq!(push("one", &["--study", "AUR-201-MDV"]).status, 0);
        let exported = desk.ok(&["export", "--store", "one", "--format", "nquads"]);
        let links = exported
            .lines()
            .filter_map(|line| line.strip_suffix(&format!("<{LINKS}> .")));
        let first = [LINKS, "urn:trialgraph:vocabulary"].map(|graph| (graph, server.lines(graph)));
        assert_eq!(first[0].1, links.map(|line| format!("{line}.")).collect());

        assert_eq!(push("two", &[]).status, 0);
        assert!(
            first
                .iter()
                .all(|(graph, lines)| lines.is_subset(&server.lines(graph)))
        );
        let both = server.lines(LINKS);
        assert!(
            both.iter()
                .any(|line| line.contains("ZED-9-MDV") && line.contains("ZED-9-v2"))
        );

        // A draft of the definition, which the server does not have.
        desk.write(
            "d.yaml",
            datasets
                .replace("AUR-201", "ZED-9")
                .replace("OID: IT.", "OID: UNSENT."),
        );
        desk.ok(&["load", "d.yaml", "--store", "two", "--replace"]);
        assert_eq!(push("two", &["--study", "ZED-9-v2"]).status, 0);
        let refused = push("two", &[]);
        assert!(
            refused.status == 2 && refused.err.contains("--replace"),
            "{refused:?}"
        );
        assert!(!server.all().contains("UNSENT") && server.lines(LINKS) == both);
        assert_eq!(push("two", &["--replace"]).status, 0);
        let links = server.lines(LINKS);
        assert!(!links.iter().any(|line| line.starts_with("_:")));
        assert!(first[0].1.is_subset(&links) && links.iter().any(|line| line.contains("UNSENT")));
        assert!(
            !links
                .iter()
                .any(|line| line.contains("ZED-9-MDV.1-odm2/Item/IT."))
        );
    }
}

#[test]
fn a_server_that_gives_back_only_the_start_of_a_graph_loses_nothing() {
    const SHARED: [&str; 2] = ["urn:trialgraph:links", "urn:trialgraph:vocabulary"];
    let (desk, server) = (Desk::new(), GraphStore::with_limits(404, true, 7));
    let datasets = std::fs::read_to_string(DATASETS).unwrap();
    desk.write("d.yaml", datasets.replace("AUR-201", "ZED-9"));
    desk.ok(&["load", PROTOCOL, DATASETS, "--store", "one"]);
    desk.ok(&["load", "d.yaml", "--store", "two"]);
    desk.ok(&["push", &server.url, "--store", "one"]);
    let first = SHARED.map(|graph| (graph, server.lines(graph)));
    let is_whole = || {
        first
            .iter()
            .all(|(graph, lines)| lines.is_subset(&server.lines(graph)))
    };
    desk.run(&["push", &server.url, "--store", "two"]);
    assert!(is_whole() && server.all().contains("ZED-9"));

    desk.write("d.yaml", datasets.replace("OID: IT.", "OID: NEW."));
    desk.ok(&["load", "d.yaml", "--store", "one", "--replace"]);
    desk.refuses(
        &["push", &server.url, "--store", "one", "--replace"],
        &["only 7 triples", "ResultSetMaxRows"],
    );
    assert!(is_whole());
}

#[test]
fn a_push_of_a_protocol_leaves_the_links_and_the_mappings_of_its_definition_alone() {
    let (desk, server) = (Desk::new(), GraphStore::start(404));
    desk.write(
        "d.yaml",
        std::fs::read_to_string(DATASETS)
            .unwrap()
            .replace("AUR-201", "ZED-9"),
    );
    desk.write("own.sssom.tsv", "# curie_map:\n#   own: https://example.org/study/ZED-9-MDV.1-odm2/Item/\n#   x: urn:x/\nsubject_id\tpredicate_id\tobject_id\tmapping_justification\nown:IT.VS.VSORRES\tskos:exactMatch\tx:result\tsemapv:ManualMappingCuration\n");
    for store in ["paired", "unpaired"] {
        desk.ok(&[
            "load",
            PROTOCOL,
            "d.yaml",
            "--mapping-set",
            "own.sssom.tsv",
            "--store",
            store,
        ]);
    }
    desk.ok(&[
        "load",
        "--pair",
        &format!("{PROTOCOL_NAME}=ZED-9"),
        "--store",
        "paired",
    ]);
    let push_protocol = || {
        desk.ok(&[
            "push",
            &server.url,
            "--store",
            "unpaired",
            "--study",
            PROTOCOL_NAME,
        ])
    };
    push_protocol();
    assert!(!server.all().contains("ZED-9"));
    desk.ok(&["push", &server.url, "--store", "paired"]);
    let links = server.lines("urn:trialgraph:links");
    assert!(
        server.all().contains("urn:x/result")
            && links
                .iter()
                .any(|line| line.contains("ZED-9") && line.contains(PROTOCOL_NAME))
    );
    push_protocol();
    assert_eq!(server.lines("urn:trialgraph:links"), links);
}

/// What a Graph Store that answers PUT with a web page is doing at the moment.
#[derive(Clone, Copy, PartialEq)]
enum Mood {
    Stores,
    AsksForLogin,
    FailsOnGet,
}

#[test]
fn push_believes_only_the_graph_itself_and_404() {
    let state = Arc::new(Mutex::new((Mood::Stores, HashMap::<String, String>::new())));
    let shared = Arc::clone(&state);
    let server = oxhttp::Server::new(move |request| {
        let (mood, graphs) = &mut *shared.lock().unwrap();
        let name = request.uri().query().unwrap().to_owned();
        let body = std::io::read_to_string(request.body_mut()).unwrap();
        let turtle = ["content-type", "text/turtle"];
        match (request.method().as_str(), *mood, graphs.get(&name)) {
            ("PUT", ..) => {
                graphs.extend((*mood != Mood::AsksForLogin).then_some((name, body)));
                reply(200, ["content-type", "text/html"], "<p>Welcome</p>")
            }
            (_, Mood::FailsOnGet, _) => reply(503, turtle, ""),
            (_, _, None) => reply(404, turtle, ""),

            (_, _, Some(graph)) => reply(200, turtle, graph),
        }
    });
    let address = std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    server.bind(address).spawn().unwrap();
    let (desk, url) = (Desk::new(), format!("http://{address}/store"));
    let push = |mood, more: &[&str]| {
        state.lock().unwrap().0 = mood;
        desk.run(&[&["push", &url], more].concat())
    };
    desk.ok(&["load", PROTOCOL, DATASETS]);
    assert_eq!(push(Mood::Stores, &[]).status, 0);
    let pushed = state.lock().unwrap().1.clone();
    assert_eq!(
        push(Mood::FailsOnGet, &["--study", PROTOCOL_NAME]).status,
        2
    );
    assert_eq!(push(Mood::Stores, &["--study", PROTOCOL_NAME]).status, 0);
    assert!(state.lock().unwrap().1 == pushed);

    desk.write(
        "p.json",
        protocol_with(|version| version["rationale"] = "Edited".into()).to_string(),
    );
    desk.ok(&["load", "p.json", "--replace"]);
    let ran = push(Mood::AsksForLogin, &["--study", PROTOCOL_NAME, "--replace"]);
    assert!(ran.status == 2, "{ran:?}");
    assert!(ran.err.contains("login"), "{ran:?}");
    assert!(!ran.err.contains("Pushed"), "{ran:?}");
}

#[test]
fn push_heeds_retry_after_and_the_proxy_of_its_own_scheme() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    let busy = answering(|_, number| {
        reply(
            if number == 0 { 429 } else { 200 },
            ["retry-after", "3600"],
            "",
        )
    });
    desk.refuses(&["push", &busy], &["again in 3600 s"]);

    // Our own server stands in for a proxy that refuses.
    let proxy =
        answering(|_, _| reply(403, ["content-type", "text/plain"], "")).replace("/store", "");
    let status = |settings: &[(&str, &str)]| {
        let mut command = desk.command(&["push", &scripted(&[]).0]);
        for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
            command.env_remove(name).env_remove(name.to_uppercase());
        }
        command
            .envs(settings.iter().copied())
            .output()
            .unwrap()
            .status
            .code()
            .unwrap()
    };
    assert_eq!(status(&[("HTTPS_PROXY", &proxy)]), 0);
    assert_eq!(status(&[("http_proxy", &proxy)]), 2);
    assert_eq!(
        status(&[("http_proxy", &proxy), ("NO_PROXY", "localhost, 127.0.0.1")]),
        0
    );
}
