//! The versions of a study on a server.

use std::collections::BTreeSet;

use serde_json::json;

use crate::endpoint::GraphStore;
use crate::support::{DATASETS, DEFINE, Desk, PROTOCOL};
use crate::versions::write_version;

const LINKS: &str = "urn:trialgraph:links";

#[test]
fn a_server_stays_current_however_the_versions_come() {
    const BASE: &str = "https://zed.example/s/";
    for later in [&[][..], &["--study", "AUR-201-v3"], &["--latest"]] {
        let (desk, server) = (Desk::new(), GraphStore::start(404));
        write_version(&desk, "3.json", "3", |version| {
            version["studyDesigns"][0]["encounters"][0]["label"] = json!("Entry")
        });
        desk.write("define.xml", DEFINE.replace("AUR-201", "ZED-9"));
        desk.ok(&["load", PROTOCOL, DATASETS, "define.xml"]);
        desk.ok(&["push", &server.url, "--base", BASE]);
        desk.ok(&["load", "3.json"]);
        desk.ok(&[&["push", &server.url, "--base", BASE], later].concat());
        let exported = desk.ok(&["export", "--base", BASE, "--format", "nquads"]);
        let links = exported
            .lines()
            .filter_map(|line| line.strip_suffix(&format!("<{LINKS}> .")));
        let links = BTreeSet::from_iter(links.map(|line| format!("{line}.")));
        assert_eq!(
            Vec::from_iter(server.lines(LINKS).symmetric_difference(&links).take(5)),
            [""; 0],
            "{later:?}"
        );
        assert!(!server.all().contains("example.org/study"));
    }
}

#[test]
fn a_push_tells_nothing_of_a_version_that_it_leaves_out_and_warns_of_one_that_it_does_not_know() {
    let (desk, server) = (Desk::new(), GraphStore::start(404));
    write_version(&desk, "3.json", "3", |_| ());
    desk.ok(&["load", PROTOCOL, DATASETS, "3.json"]);
    desk.ok(&["push", &server.url, "--latest"]);
    assert!(!server.all().contains("AUR-201-v2"));
    desk.ok(&["load", PROTOCOL, "--store", "other"]);
    assert!(
        desk.run(&["push", &server.url, "--store", "other"])
            .err
            .contains("but the store lacks it")
    );
}
