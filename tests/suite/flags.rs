//! No flag is ignored: each flag of each command changes the result, or is refused.

use std::collections::BTreeSet;

use crate::support::{DATASETS, Desk, PROTOCOL, project};

/// Commands, each with flags to add one at a time. A flag that ends in `!` must be refused. The flags of
/// `serve` and `push` that need a server are in `WITH_SERVER`.
const CASES: &[(&str, &[&str])] = &[
    (
        "convert in",
        &[
            "--output o.ttl",
            "--format nq",
            "--compact",
            "--as fhir",
            "--study-version 2 !",
            "--mappings none",
            "--profile lean",
            "--mapping-set own.sssom.tsv",
            "--keep-private",
            "--pair AUR-201-v2=KIT-7",
            "--name s !",
            "--base urn:b:",
            "--class Item !",
            "--model usdm-3",
            "--store s !",
        ],
    ),
    (
        "convert in/protocol.json --format json",
        &[
            "--name s !",
            "--base urn:b: !",
            "--pair a=b !",
            "--mappings types !",
            "--profile lean !",
            "--mapping-set own.sssom.tsv !",
            "--compact !",
        ],
    ),
    (
        "convert in/casebook.xml -o o.xml",
        &[
            "--name s !",
            "--base urn:b: !",
            "--pair a=b !",
            "--mappings links !",
            "--profile lean !",
            "--mapping-set own.sssom.tsv !",
            "--as fhir !",
            "--as cube !",
        ],
    ),
    (
        "convert in/datasets.yaml --as define",
        &[
            "--name s !",
            "--base urn:b: !",
            "--study-version 1 !",
            "--pair a=b !",
            "--mappings none !",
        ],
    ),
    (
        "convert in --mappings none",
        &["--pair AUR-201-v2=KIT-7 !", "--mapping-set own.sssom.tsv !"],
    ),
    (
        "convert casebook.ttl",
        &["--class Item !", "--model usdm-4", "--name s"],
    ),
    (
        "export",
        &[
            "--output o.ttl",
            "--format nq",
            "--compact",
            "--as fhir",
            "--study-version 2 !",
            "--mappings none",
            "--profile lean",
            "--mapping-set own.sssom.tsv",
            "--keep-private",
            "--base urn:b:",
            "--store s !",
        ],
    ),
    (
        "export AUR-201-v2 --as sdtm -o o",
        &["--base urn:b: !", "--study-version 9 !", "--format json"],
    ),
    (
        "validate",
        &[
            "--study AUR-201-v2",
            "--output o.txt",
            "--format json",
            "--all",
            "--baseline baseline.json",
            "--list-rules",
            "--keep-private",
            "--checks rules",
            "--checks none,rules !",
            "--shapes shapes.ttl",
            "--terminology absent.txt !",
            "--guide in/datasets.yaml",
            "--skip schema",
            "--class Item !",
            "--name s !",
            "--base urn:b: !",
            "--model usdm-4 !",
            "--store s !",
        ],
    ),
    (
        "validate warning.json",
        &[
            "--fail-on warning",
            "--study AUR-201-v2 !",
            "--store .trialgraph !",
        ],
    ),
    (
        "validate in --checks rules",
        &["--terminology lists.txt !", "--terminology 2024-03-29 !"],
    ),
    (
        "validate --list-rules",
        &[
            "--all !",
            "--fail-on warning !",
            "--keep-private !",
            "--class Item !",
            "--model odm2 !",
            "--name s !",
            "--base urn:b: !",
            "--skip DDF00010",
            "--checks rules",
            "--shapes shapes.ttl",
        ],
    ),
    (
        "load in --store new",
        &[
            "--strict",
            "--mapping-set own.sssom.tsv",
            "--pair AUR-201-v2=KIT-7",
            "--checks none",
            "--shapes shapes.ttl",
            "--terminology absent.txt !",
            "--guide in/datasets.yaml",
            "--skip schema",
            "--class Item !",
            "--name s !",
            "--base urn:b:",
            "--model usdm-3",
        ],
    ),
    (
        "load warning.json --name AUR-201-v2-usdm-4",
        &["--replace", "--store s"],
    ),
    (
        "load --pair AUR-201-v2=KIT-7",
        &[
            "--replace !",
            "--strict !",
            "--revises KIT-7 !",
            "--checks rules !",
            "--shapes shapes.ttl !",
            "--skip schema !",
            "--class Item !",
            "--name s !",
            "--base urn:b: !",
            "--model odm2 !",
        ],
    ),
    (
        "load warning.json --name w",
        &[
            "--revises KIT-7",
            "--revises AUR-201-v2 !",
            "--revises absent !",
        ],
    ),
    ("load in", &["--revises KIT-7 !"]),
    ("query all.rq --store two", &["--latest"]),
    ("describe --store two", &["--latest"]),
    ("validate --store two", &["--latest"]),
    ("export --store two", &["--latest"]),
    ("list", &["--format json", "--store s !"]),
    ("remove KIT-7", &["--store s !"]),
    ("verify --store lost", &["--repair"]),
    ("verify", &["--store s !"]),
    (
        "query all.rq",
        &[
            "--study KIT-7",
            "--param o=VS",
            "--infer",
            "--timeout 0 !",
            "--endpoint x !",
            "--list !",
            "--show arms !",
            "--output o.txt",
            "--format csv",
            "--mapping-set own.sssom.tsv",
            "--pair AUR-201-v2=KIT-7",
            "--keep-private",
            "--class Item !",
            "--name s !",
            "--base urn:b: !",
            "--model usdm-4 !",
            "--store s !",
        ],
    ),
    (
        "query all.rq in",
        &["--store .trialgraph !", "--base urn:b:", "--study KIT-7 !"],
    ),
    (
        "query --list",
        &[
            "--study s !",
            "--param a=b !",
            "--infer !",
            "--timeout 1 !",
            "--endpoint x !",
            "--pair a=b !",
            "--mapping-set own.sssom.tsv !",
            "--keep-private !",
            "--model odm2 !",
        ],
    ),
    (
        "query --show arms",
        &[
            "--study s !",
            "--param a=b !",
            "--infer !",
            "--format csv !",
            "--name s !",
        ],
    ),
    (
        "describe",
        &[
            "--class odm:Item",
            "--study KIT-7",
            "--output o.txt",
            "--format csv",
            "--pair a=b !",
            "--keep-private",
            "--model odm2 !",
            "--store s !",
        ],
    ),
    (
        "diff KIT-7 other.xml",
        &[
            "--output o.txt",
            "--format json",
            "--keep-private",
            "--class Item",
            "--model usdm-4",
            "--store s !",
        ],
    ),
    ("diff KIT-7 KIT-7", &["--class Item !", "--model odm2 !"]),
    (
        "serve",
        &[
            "--class Item !",
            "--name s !",
            "--base urn:b: !",
            "--model odm2 !",
        ],
    ),
    ("serve in", &["--store .trialgraph !"]),
    (
        "push http://127.0.0.1:9/",
        &["--store s !", "--study absent !"],
    ),
    (
        "map odm:Method",
        &[
            "--file terms.txt !",
            "--column a !",
            "--codelist SEX !",
            "--context-column a !",
            "--kind unit !",
            "--from-athena in !",
            "--to omop",
            "--from odm !",
            "--all !",
            "--audit !",
            "--output o.txt",
            "--format json",
            "--model absent.yaml !",
            "--mapping-set own.sssom.tsv",
            "--store s !",
        ],
    ),
    (
        "map Frequency",
        &["--context CM", "--kind variable", "--top 2"],
    ),
    (
        "shapes odm2",
        &[
            "--model odm2 !",
            "--output o.ttl",
            "--format nt",
            "--checks rules",
            "--checks none !",
            "--store .trialgraph !",
        ],
    ),
    (
        "ontology odm2",
        &[
            "--model odm2 !",
            "--output o.ttl",
            "--format nt",
            "--mapping-set own.sssom.tsv",
            "--store .trialgraph !",
        ],
    ),
    ("ontology tg", &["--mapping-set own.sssom.tsv !"]),
    (
        "ontology odm2 --format context",
        &["--mapping-set own.sssom.tsv !"],
    ),
    ("manpages man", &["--store .trialgraph !"]),
    ("completions bash", &["--store .trialgraph !"]),
];

/// These have their tests in `server.rs`, `endpoint.rs`, `pushed_versions.rs`, `private.rs` and `peers/test_serve.py`.
const WITH_SERVER: [&str; 11] = [
    "serve --port",
    "serve --bind",
    "serve --host",
    "serve --cors",
    "serve --timeout",
    "serve --keep-private",
    "push --profile",
    "push --replace",
    "push --base",
    "push --latest",
    "push --keep-private",
];

fn desk() -> Desk {
    let (desk, frozen) = (Desk::new(), project("tests/data/release-3"));
    std::fs::create_dir(desk.path("in")).unwrap();
    for (from, to) in [
        (PROTOCOL.into(), "in/protocol.json"),
        (DATASETS.into(), "in/datasets.yaml"),
        (frozen.join("casebook.xml"), "in/casebook.xml"),
        (frozen.join("casebook.ttl"), "casebook.ttl"),
        (frozen.join("baseline.json"), "baseline.json"),
    ] {
        std::fs::copy(from, desk.path(to)).unwrap();
    }
    desk.write(
        "other.xml",
        desk.read("in/casebook.xml").replace("PRIVATE@", "OTHER@"),
    );
    desk.write(
        "warning.json",
        r#"{"@type": "Item", "OID": "I", "name": "A", "dataType": "text", "odd": 1}"#,
    );
    desk.write("all.rq", "SELECT * { ?s ?p ?o } ORDER BY ?s ?p ?o");
    desk.write("own.sssom.tsv", "subject_id\tpredicate_id\tobject_id\tmapping_justification\nodm:Method\tskos:exactMatch\tfhir:Basic\tsemapv:UnspecifiedMatching\n");
    desk.write("shapes.ttl", "@prefix sh: <http://www.w3.org/ns/shacl#> . <urn:S> sh:targetClass <https://cdisc.org/odm2/Item>; sh:class <urn:C> .");
    desk.write("lists.txt", "Code\tCodelist Code\tCodelist Extensible (Yes/No)\tCodelist Name\tCDISC Submission Value\nC1\t\tNo\tList\tL\nC2\tC1\t\tList\tY\n");
    desk.ok(&["load", "in"]);
    desk.ok(&["load", "warning.json", "--store", "two", "--name", "a"]);
    desk.ok(&[
        "load",
        "warning.json",
        "--store",
        "two",
        "--name",
        "b",
        "--revises",
        "a",
    ]);
    desk.ok(&["load", "warning.json", "--store", "lost"]);
    std::fs::remove_file(desk.path("lost/manifest.json")).unwrap();
    desk
}

#[test]
fn each_flag_has_an_effect_or_is_refused() {
    let (desk, mut wrong) = (desk(), Vec::new());
    let start = desk.snapshot("");
    let result = |command: &str| {
        let ran = desk.run(&Vec::from_iter(
            command.split(' ').filter(|word| *word != "!"),
        ));
        let mut files = desk.snapshot("");
        files.retain(|file| !start.contains(file));
        for (path, _) in &files {
            std::fs::remove_file(path).unwrap();
        }
        for (path, bytes) in start.iter().filter(|(path, _)| !path.exists()) {
            std::fs::write(path, bytes).unwrap();
        }
        // Any query may write these again.
        files.retain(|(path, _)| !path.parent().unwrap().ends_with("columns"));
        (ran.status, ran.out, ran.err, files)
    };
    for (command, flags) in CASES {
        // These two would wait, so each of their flags here must be refused.
        let plain = (!["serve", "push"]
            .iter()
            .any(|name| command.starts_with(name)))
        .then(|| result(command));
        for flag in *flags {
            let with_flag = result(&format!("{command} {flag}"));
            if Some(&with_flag) == plain.as_ref() || (with_flag.0 == 2) != flag.ends_with('!') {
                wrong.push(format!("{command} {flag}: {} {}", with_flag.0, with_flag.2));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_flag_that_the_help_names_has_a_case() {
    let mut tested = BTreeSet::from_iter(WITH_SERVER.map(str::to_owned));
    for (command, flags) in CASES {
        let name = command.split(' ').next().unwrap();
        tested.extend(
            flags
                .iter()
                .map(|flag| format!("{name} {}", flag.split(' ').next().unwrap())),
        );
    }
    let (desk, flag) = (
        Desk::new(),
        regex::Regex::new("(?m)^ {2,6}(?:-., )?(--[a-z-]+)").unwrap(),
    );
    let help = desk.ok(&["--help"]);
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let mut named = BTreeSet::new();
    for command in commands.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()) {
        if !["", "help"].contains(&command) {
            let help = desk.ok(&[command, "--help"]);
            named.extend(
                flag.captures_iter(&help)
                    .filter(|found| &found[1] != "--help")
                    .map(|found| format!("{command} {}", &found[1])),
            );
        }
    }
    assert_eq!(named, tested);
}

#[test]
fn a_pair_takes_checks_none_and_no_other_checks() {
    let desk = desk();
    let pair = ["load", "--pair", "AUR-201-v2=KIT-7", "--checks"];
    desk.refuses(&[&pair[..], &["rules"]].concat(), &["no effect"]);
    desk.ok(&[&pair[..], &["none"]].concat());
    assert!(desk.ok(&["list"]).contains("Pair: AUR-201-v2"));
}
