//! The versions of a study: their order, and the version that a definition implements or derives from.

use serde_json::{Value, json};

use crate::support::{DATASETS, Desk, PROTOCOL, protocol_with};

pub(crate) fn write_version(desk: &Desk, file: &str, number: &str, edit: impl FnOnce(&mut Value)) {
    let protocol = protocol_with(|version| {
        version["versionIdentifier"] = json!(number);
        edit(version);
    });
    desk.write(file, protocol.to_string());
}

/// Some columns of a query's rows, joined by `|`.
pub(crate) fn table(desk: &Desk, arguments: &[&str], columns: &str) -> Vec<String> {
    let answer: Value =
        serde_json::from_str(&desk.ok(&[&["query", "--format", "json"], arguments].concat()))
            .unwrap();
    let row = |row: &Value| {
        Vec::from_iter(
            columns
                .split(' ')
                .map(|column| row[column]["value"].as_str().unwrap_or_default()),
        )
        .join("|")
    };
    answer["results"]["bindings"]
        .as_array()
        .unwrap()
        .iter()
        .map(row)
        .collect()
}

pub(crate) fn definition(names: &str, time: &str, datasets: &str) -> String {
    format!("OID: M\nfileOID: F\ncreationDateTime: '{time}'\n{names}\nitemGroups: {datasets}\n")
}

#[test]
fn what_the_files_state_orders_them_whatever_the_order_of_loading() {
    let desk = Desk::new();
    for number in ["9", "10", "9.1"] {
        write_version(&desk, &format!("{number}.json"), number, |_| ());
    }
    for files in [
        ["9.json", "10.json", "9.1.json", DATASETS],
        [DATASETS, "9.1.json", "10.json", "9.json"],
    ] {
        assert_eq!(
            table(
                &desk,
                &[&["versions"], &files[..]].concat(),
                "trial series version latest revises implements"
            ),
            [
                "AUR-201|protocol|9|no||",
                "AUR-201|protocol|9.1|no|AUR-201-v9-usdm-4|",
                "AUR-201|protocol|10|yes|AUR-201-v9.1-usdm-4|",
                "AUR-201|SDTM||yes||AUR-201-v10-usdm-4",
            ]
        );
    }
    let loaded = desk.run(&["load", "9.json", "10.json", DATASETS]);
    assert!(
        loaded
            .err
            .contains("AUR-201-v10-usdm-4 revises AUR-201-v9-usdm-4"),
        "{loaded:?}"
    );
    let alone = desk.ok(&["query", "trace", "10.json", DATASETS]);
    assert_eq!(desk.ok(&["query", "trace"]), alone);
    for files in [&[][..], &["9.json", "10.json", DATASETS]] {
        assert_eq!(
            desk.ok(&[&["query", "arms", "--latest"], files].concat()),
            desk.ok(&["query", "arms", "10.json"])
        );
    }
    assert!(
        !desk
            .ok(&["export", "--latest", "--format", "nquads"])
            .contains("-v9-")
    );
    assert_eq!(
        table(&desk, &["SELECT DISTINCT ?s { ?s a tg:Study }"], "s"),
        ["https://example.org/study/studies/AUR-201"]
    );
}

#[test]
fn facts_that_disagree_or_are_equal_settle_nothing_until_the_user_does() {
    let desk = Desk::new();
    let dated = |date: &'static str| {
        move |version: &mut Value| {
            version["dateValues"] = json!([{"id": "When", "dateValue": date}])
        }
    };
    write_version(&desk, "a.json", "1", dated("2031-01-01"));
    write_version(&desk, "b.json", "2", dated("2030-01-01"));
    let loaded = desk.run(&["load", "a.json", "b.json", DATASETS]);
    assert!(
        loaded.err.contains("disagree") && loaded.err.contains("--revises"),
        "{loaded:?}"
    );
    assert_eq!(
        table(&desk, &["versions"], "latest revises implements"),
        ["yes||"; 3]
    );
    for command in [
        &["query", "trace"][..],
        &["query", "arms", "--latest"],
        &["export"],
    ] {
        assert_eq!(
            desk.run(command).err.matches("is not known").count(),
            1,
            "{command:?}"
        );
    }
    assert_eq!(desk.run(&["query", "arms"]).err, "");

    desk.ok(&["load", "a.json", "--revises", "AUR-201-v2"]);
    let stated = ["2|no|", "1|yes|stated by the user", "|yes|"];
    assert_eq!(
        table(&desk, &["versions"], "version latest evidence"),
        stated
    );
    desk.refuses(
        &["load", "b.json", "--revises", "AUR-201-v1"],
        &["later version"],
    );
    desk.refuses(
        &["load", "b.json", "--replace", "--revises", "AUR-201-v2"],
        &["itself"],
    );
    std::fs::remove_file(desk.path(".trialgraph/manifest.json")).unwrap();
    desk.ok(&["verify", "--repair"]);
    assert_eq!(
        table(&desk, &["versions"], "version latest evidence"),
        stated
    );
    desk.ok(&["load", "a.json", "--revises", ""]);
    assert_eq!(table(&desk, &["versions"], "latest"), ["yes"; 3]);
}

#[test]
fn only_definitions_of_one_kind_with_a_dataset_in_common_are_versions() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("in")).unwrap();
    for (name, month, datasets) in [
        ("dm-1", 1, "[{OID: G, name: DM}]"),
        ("dm-2", 4, "[{OID: G, name: DM}, {OID: H, name: AE}]"),
        ("vs", 2, "[{OID: G, name: VS}]"),
        (
            "adam",
            3,
            "[{OID: G, name: ADSL}, {OID: I, name: ADAE, purpose: Analysis}, {OID: H, name: DM}]",
        ),
    ] {
        let file = format!("in/{name}.yaml");
        desk.write(
            &file,
            definition(
                "studyName: ZED-1",
                &format!("2026-0{month}-01T00:00:00"),
                datasets,
            ),
        );
        desk.ok(&["load", &file, "--name", name]);
    }
    // The files would all have one default name.
    assert_eq!(
        desk.ok(&["load", "in", "--replace"])
            .matches("Unchanged")
            .count(),
        4
    );
    assert_eq!(
        table(&desk, &["versions"], "series study latest revises"),
        [
            "ADaM|adam|yes|",
            "SDTM|dm-1|no|",
            "SDTM|vs|yes|",
            "SDTM|dm-2|yes|dm-1"
        ]
    );
    assert_eq!(
        table(&desk, &["impact"], "change name dataset sure"),
        ["changed|M||", "added|AE|AE|yes"]
    );
}

#[test]
fn a_definition_implements_the_version_that_it_names() {
    let desk = Desk::new();
    write_version(&desk, "1.json", "1.0", |_| ());
    write_version(&desk, "2.json", "2.0", |_| ());
    for (names, protocol) in [
        ("protocolName: AUR-201 v1", "AUR-201-v1.0-usdm-4"),
        (
            "studyName: AUR-201\ndescription: For protocol version 1.",
            "AUR-201-v1.0-usdm-4",
        ),
        ("studyName: AUR-201\nname: Version 1", "AUR-201-v2.0-usdm-4"),
        ("protocolName: AUR-201 v3", ""),
    ] {
        desk.write("d.yaml", definition(names, "2026-01-01T00:00:00", "[]"));
        let rows = table(
            &desk,
            &["versions", "1.json", "2.json", "d.yaml"],
            "trial implements",
        );
        assert_eq!(rows[2], format!("AUR-201|{protocol}"), "{names}");
    }
}

#[test]
fn a_running_number_that_an_insertion_shifts_misleads_nobody() {
    let desk = Desk::new();
    for (file, number, labels) in [
        ("a.json", "1", &["Day 1", "Week 4", "Week 8"][..]),
        (
            "b.json",
            "2",
            &["Day 1", "Week 2", "Week 4", "Week 8, by phone"],
        ),
    ] {
        let visit = |(label, count)| json!({"id": format!("V{count}"), "name": format!("E{count}"), "label": label, "instanceType": "Encounter"});
        write_version(&desk, file, number, |version| {
            version["studyDesigns"][0]["encounters"] = labels.iter().zip(1..).map(visit).collect()
        });
    }
    let query = "SELECT * { ?v a usdm:Encounter; rdfs:label ?new; prov:wasRevisionOf/rdfs:label ?old } ORDER BY ?new";
    assert_eq!(
        table(&desk, &[query, "a.json", "b.json"], "new old"),
        ["Day 1|Day 1", "Week 4|Week 4"]
    );
}

#[test]
fn a_where_clause_that_is_dropped_shows_although_another_says_the_same() {
    let desk = Desk::new();
    let both = "studyName: Z\nwhereClauses: [{OID: W1, conditions: [C]}, {OID: W2, conditions: [C]}]\nconditions: [{OID: C, name: c}]";
    let datasets = |second| {
        format!(
            "[{{OID: G, name: DM, items: [{{OID: A, name: A, applicableWhen: [W1]}}, {{OID: B, name: B{second}}}]}}]"
        )
    };
    desk.write(
        "a.yaml",
        definition(both, "", &datasets(", applicableWhen: [W2]")),
    );
    desk.write(
        "b.yaml",
        definition(
            &both.replace(", {OID: W2, conditions: [C]}", ""),
            "",
            &datasets(""),
        ),
    );
    assert_eq!(desk.run(&["diff", "a.yaml", "b.yaml"]).status, 1);
}

#[test]
fn lineage_follows_the_names_in_a_derivation_both_ways() {
    let desk = Desk::new();
    let methods = "studyName: Other\nmethods: [{OID: M1, description: DM.AGE}, {OID: M2, description: 'ADSL.AGE / 10, e.g. 6.5'}]";
    desk.write("adam.yaml", definition(methods, "", "[{OID: G, name: ADSL, items: [{OID: A, name: AGE, method: M1}, {OID: D, name: DECADE, method: M2}]}]"));
    desk.write(
        "sdtm.yaml",
        definition(
            "studyName: ZED-1",
            "",
            "[{OID: G, name: DM, items: [{OID: S, name: AGE}]}]",
        ),
    );
    desk.ok(&["load", "adam.yaml", "sdtm.yaml"]);
    let lineage = |variable: &str, direction: &str| {
        table(
            &desk,
            &[
                "lineage",
                "--param",
                &format!("variable={variable}"),
                "--param",
                &format!("direction={direction}"),
            ],
            "source sure",
        )
    };
    assert_eq!(lineage("DECADE", "backward"), ["D|yes", "A|no"]);
    desk.ok(&["load", "--pair", "ZED-1=Other"]);
    assert_eq!(lineage("ADSL.AGE", "backward"), ["A|yes", "S|yes"]);
    assert_eq!(lineage("DM.AGE", "forward"), ["S|yes", "A|yes", "D|no"]);
    desk.refuses(
        &[
            "query",
            "lineage",
            "--param",
            "variable=AGE",
            "--param",
            "direction=up",
        ],
        &["backward or forward"],
    );
}

#[test]
fn a_pair_holds_for_the_next_version_of_either_definition() {
    let desk = Desk::new();
    let adam = "[{OID: G, name: ADSL, items: [{OID: A, name: AGE, method: M}]}]";
    for year in [2025, 2026] {
        let time = format!("{year}-01-01T00:00:00");
        desk.write(
            "s.yaml",
            definition(
                "studyName: Legacy-1",
                &time,
                "[{OID: G, name: DM, items: [{OID: S, name: AGE}]}]",
            ),
        );
        desk.write(
            "a.yaml",
            definition(
                "studyName: Other-2\nmethods: [{OID: M, description: DM.AGE}]",
                &time,
                adam,
            ),
        );
        desk.ok(&["load", "s.yaml", "--name", &format!("s{year}")]);
        desk.ok(&["load", "a.yaml", "--name", &format!("a{year}")]);
    }
    desk.ok(&[
        "load",
        PROTOCOL,
        "--pair",
        "AUR-201=s2025",
        "--pair",
        "s2025=a2025",
    ]);
    write_version(&desk, "3.json", "3", |_| ());
    assert!(
        desk.run(&["load", "3.json"])
            .err
            .contains("s2025 stays with AUR-201-v2")
    );
    assert_eq!(
        table(&desk, &["versions"], "trial study revises implements")[2..],
        [
            "AUR-201|a2025||",
            "AUR-201|a2026|a2025|",
            "AUR-201|s2025||AUR-201-v2-usdm-4",
            "AUR-201|s2026|s2025|AUR-201-v3-usdm-4"
        ]
    );
    assert_eq!(
        table(
            &desk,
            &["lineage", "--param", "variable=ADSL.AGE", "--latest"],
            "sourceStudy"
        ),
        ["a2026", "s2026"]
    );
}

#[test]
fn a_definition_that_fits_two_trials_is_a_warning() {
    let desk = Desk::new();
    for identifier in ["A-1", "A-1b"] {
        write_version(&desk, identifier, "1", |version| {
            version["studyIdentifiers"] = json!([{"id": "I", "text": identifier}]);
            version["titles"] = json!([{"id": "T", "text": "On itching"}]);
        });
    }
    desk.write(
        "d.yaml",
        definition(
            "studyName: On itching\nstudyDescription: On itching",
            "",
            "[]",
        ),
    );
    assert!(
        desk.run(&["convert", "A-1", "A-1b", "d.yaml"])
            .err
            .contains("it fits A-1 or A-1b")
    );
}
