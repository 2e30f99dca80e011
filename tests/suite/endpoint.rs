//! `push`, against a scripted server on loopback.

use std::sync::{Arc, Mutex};

use oxhttp::model::{Body, Response};

use crate::support::{DATASETS, Desk};

/// A server that answers with these statuses, then with 204, and the requests that it got.
fn scripted(statuses: &'static [u16]) -> (String, Arc<Mutex<Vec<String>>>) {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let server = oxhttp::Server::new(move |request| {
        let sign_in = request.headers().get("authorization").map_or("", |value| value.to_str().unwrap()).to_owned();
        let mut log = log.lock().unwrap();
        let status = statuses.get(log.len()).copied().unwrap_or(204);
        log.push(format!("{} {} {sign_in}", request.method(), request.uri().query().unwrap()));
        Response::builder().status(status).body(if status == 204 { Body::empty() } else { sign_in.into() }).unwrap()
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
        let output = desk.command(&["push", &url]).env("TRIALGRAPH_TOKEN", "sesame").output().unwrap();
        assert!(!String::from_utf8_lossy(&output.stderr).contains("sesame"));
        let seen = seen.lock().unwrap().clone();
        (output.status.code().unwrap(), seen)
    };
    let study = "PUT graph=https%3A%2F%2Fexample.org%2Fstudy%2Fs Bearer sesame";
    assert_eq!(
        push(&[503]),
        (0, [study, study, "PUT graph=urn%3Atrialgraph%3Avocabulary Bearer sesame"].map(String::from).into())
    );
    assert_eq!(push(&[401]), (2, vec![study.to_owned()]));
    assert_eq!(push(&[500; 9]), (2, vec![study.to_owned(); 4]));
    let ran = desk.run(&["push", "http://me:sesame@127.0.0.1/store"]);
    assert!(ran.status == 2 && !ran.err.contains("sesame"));
}
