//! `map` on whatever people type, and the mappings to FHIR. Codes and terms are CDISC's own.

use std::collections::BTreeSet;

use serde_json::Value;
use trialgraph::{Mappings, MatchQuality};

use crate::support::{DATASETS, Desk, PROTOCOL, PROTOCOL_NAME, project, shared};

#[test]
fn the_first_match_is_what_was_meant() {
    let mappings = Mappings::new();
    for (typed, term) in [
        ("C49676", "ncit:C49676"),
        ("heart rate", "ncit:C49677"),
        ("sytolic blood presure", "ncit:C25298"),
        ("LBORRES", "sdtm:LB/LBORRES"),
        ("SYSBP", "ncit:C25298"),
        ("8480-6", "ncit:C25298"),
        ("C66731", "ncit:C66731"),
        ("visit", "usdm:Encounter"),
        ("arm", "usdm:StudyArm"),
        ("NCIT:c25298", "ncit:C25298"),
        ("loinc:8480-6", "ncit:C25298"),
        ("mmHg", "ncit:C49670"),
        ("%", "ncit:C25613"),
        ("usdm:Code", "usdm:Code"),
        ("study epoch", "usdm:StudyEpoch"),
        // Three other concepts have it as a synonym, and one of them is retired.
        ("adverse event", "ncit:C41331"),
    ] {
        assert_eq!(
            mappings.search(typed).unwrap().matches[0].term,
            term,
            "{typed}"
        );
    }
    // A code that is nearly another is no slip.
    for typed in [
        "C9999999",
        "8480-7",
        "6-8480",
        "RFSTDTX",
        "usdm:Encountr",
        "qzqzqz",
        "",
    ] {
        assert!(mappings.search(typed).is_err(), "{typed}");
    }
    let found = mappings.search("heart rate").unwrap().matches;
    assert!(found.len() > 1);
    assert!(found.is_sorted_by_key(|one| one.quality != MatchQuality::Exact));
}

#[test]
fn a_concept_comes_with_sdtm_loinc_and_its_uses() {
    let desk = Desk::new();
    let first = |term: &str| {
        serde_json::from_str::<Value>(&desk.ok(&["map", term, "--format", "json"])).unwrap()["matches"][0].take()
    };
    assert_eq!(first("C25298")["studies"], Value::Null);
    desk.ok(&["load", PROTOCOL, DATASETS]);
    let found = first("C25298");
    assert_eq!(found["name"], "Systolic Blood Pressure");
    for (fact, value) in [
        ("sdtm", "VSTESTCD = SYSBP in VS"),
        ("loinc", "8480-6"),
        ("units", "mmHg"),
        ("variables", "VSORRES"),
    ] {
        assert!(
            found[fact].as_array().unwrap().contains(&value.into()),
            "{found}"
        );
    }
    let both = serde_json::json!(["AUR-201-MDV.1-odm2", PROTOCOL_NAME]);
    assert_eq!(
        (&found["studies"], &first("VSORRES")["studies"]),
        (&both, &both)
    );
    assert_eq!(first("arm")["studies"], serde_json::json!([PROTOCOL_NAME]));
    assert_eq!(first("C49676")["studies"], serde_json::json!([]));
    assert!(
        desk.ok(&["map", "sytolic blood presure"])
            .starts_with("Nothing is called")
    );
}

#[test]
fn a_list_has_a_row_for_each_term() {
    let desk = Desk::new();
    let rows = |arguments: &[&str]| {
        let text = desk.ok(&[&["map", "--format", "csv", "--file"], arguments].concat());
        let mut table = csv::Reader::from_reader(text.as_bytes());
        Vec::from_iter(
            table
                .records()
                .map(|row| Vec::from_iter(row.unwrap().iter().take(3)).join("|")),
        )
    };
    let expected = [
        "SYSBP|exact|ncit:C25298",
        "'=qzqz|none|",
        "hart rate|near|ncit:C49677",
        "SYSBP|exact|ncit:C25298",
    ];
    desk.write("terms.txt", "SYSBP\r\n=qzqz\r\n\r\nhart rate\r\nSYSBP");
    assert_eq!(rows(&["terms.txt"]), expected);
    desk.write(
        "terms.csv",
        "\u{feff}Our tests\nid;Test\n1;SYSBP\n2;=qzqz\n3;\"hart rate\"\n4;SYSBP\n",
    );
    assert_eq!(rows(&["terms.csv", "--column", "test"]), expected);
    // The label of a variable in one place, and an anatomical site in another.
    desk.write("terms.txt", "ARM");
    assert!(rows(&["terms.txt"])[0].starts_with("ARM|ambiguous"));
    desk.write("terms.csv", "");
    desk.refuses(
        &["map", "--file", "terms.csv", "--column", "test"],
        &["holds no term"],
    );
    desk.write("terms.csv", "id,test\n1,\"SYSBP\n2,DIABP\n");
    desk.refuses(
        &["map", "--file", "terms.csv", "--column", "test"],
        &["terms.csv:2", "quote"],
    );
    desk.refuses(
        &["map", "--file", "terms.csv", "--column", "tests"],
        &["did you mean \"test\""],
    );
}

#[test]
fn a_model_labelled_mapping_is_marked_wherever_it_is_shown() {
    let desk = Desk::new();
    let (arm, group) = ("usdm:StudyArm", "fhir:ResearchStudy/comparisonGroup");
    for format in ["table", "json", "sssom", "csv"] {
        for arguments in [&["map", arm][..], &["map", "--from", "usdm"]] {
            let shown = desk.ok(&[arguments, &["--to", "fhir", "--format", format]].concat());
            let mut lines = shown
                .lines()
                .filter(|line| format == "json" || line.contains(group));
            assert!(shown.contains(group), "{shown}");
            assert!(lines.any(|line| line.contains("model-labelled")), "{shown}");
        }
    }
    let rows = desk.ok(&["query", "as-standard", PROTOCOL, "--format", "csv"]);
    let basis = |class: &str| {
        rows.lines()
            .find(|row| row.contains(class))
            .unwrap()
            .ends_with("model-labelled")
    };
    assert!(basis("usdm/StudyArm,"));
    assert!(!basis("usdm/Activity,"));
    assert!(
        desk.ok(&["convert", PROTOCOL])
            .contains("tg:modelLabelledMatch")
    );
}

#[test]
fn no_published_mapping_shares_the_mark_of_a_model_labelled_one() {
    let all = Mappings::new().all().unwrap().mappings;
    let [marked, published] = [true, false].map(|is_marked| {
        let own = all.iter().filter(|one| one.model_labelled == is_marked);
        BTreeSet::from_iter(own.map(|one| (&one.subject, &one.object)))
    });
    assert!(!marked.is_empty());
    assert_eq!(marked.intersection(&published).next(), None);
}

#[test]
fn the_audit_knows_fhir_omop_and_sdmx() {
    let faults = Mappings::new().audit().unwrap();
    let lacking = |prefix: &str| {
        let own = faults
            .iter()
            .filter(|fault| fault.term.starts_with(prefix) && fault.kind != "contradiction");
        Vec::from_iter(own.map(|fault| &fault.term[prefix.len()..]))
    };
    assert_eq!(
        lacking("fhir:"),
        ["StructureDefinition/variable", "ViewDefinition"]
    );
    assert_eq!(
        lacking("omop:"),
        [
            "DerivedColumn",
            "Field",
            "Procedure_era",
            "Table",
            "Transformation"
        ]
    );
    assert!(lacking("sdmx:").contains(&"Dimension"));
    assert!(!lacking("sdmx:").contains(&"Concept"));
    assert!(
        faults
            .iter()
            .all(|fault| !fault.sources.concat().contains("fhir"))
    );
    let found = Mappings::new().search("odm:Dimension").unwrap().mappings;
    let missing = |object: &str| {
        found
            .iter()
            .find(|one| one.object == object)
            .unwrap()
            .missing
            .clone()
    };
    assert!(
        missing("sdmx:Dimension")
            .unwrap()
            .contains("qb:DimensionProperty")
    );
    assert_eq!(missing("qb:DimensionProperty"), None);

    let nearest = std::fs::read_to_string(project("vocabularies/nearest.tsv")).unwrap();
    let rows = nearest.lines().filter_map(|line| {
        Some(format!(
            "odm:Item\tskos:closeMatch\t{}\n",
            line.split_once('\t')?.1
        ))
    });
    let set = format!(
        "subject_id\tpredicate_id\tobject_id\n{}",
        String::from_iter(rows)
    );
    let faults = Mappings::new()
        .with_set_from_reader("nearest", set.as_bytes())
        .unwrap()
        .audit()
        .unwrap();
    assert!(
        faults
            .iter()
            .all(|fault| fault.kind == "contradiction"
                || !fault.sources.concat().contains("nearest"))
    );
}

#[test]
fn the_manuals_table_of_coverage_is_true() {
    let standards = [
        "usdm", "odm", "fhir", "omop", "prov", "sdmx", "qb", "ncit", "sdtm", "cdash", "adam",
        "m11", "ctgov", "ctis", "cpt",
    ];
    let faults = Mappings::new().audit().unwrap();
    let absent = faults
        .iter()
        .filter(|fault| ["missing-term", "near-miss"].contains(&&*fault.kind));
    let absent: BTreeSet<_> = absent.map(|fault| &fault.term).collect();
    let mut all = Mappings::new().all().unwrap().mappings;
    all.retain(|one| !absent.contains(&one.subject) && !absent.contains(&one.object));
    let counts = |from: &str, to: &str| {
        let is_in = |term: &str, prefix: &str| term.split(':').next() == Some(prefix);
        let own = || {
            all.iter()
                .filter(|one| from != to && is_in(&one.subject, from) && is_in(&one.object, to))
        };
        [true, false].map(|any| {
            BTreeSet::from_iter(
                own()
                    .filter(|one| any || !one.model_labelled)
                    .map(|one| &one.subject),
            )
            .len()
        })
    };
    assert!(counts("usdm", "fhir")[0] >= 150);
    assert!(counts("odm", "fhir")[0] >= 40);
    let cell = |from, to| match counts(from, to) {
        [0, _] => String::new(),
        [all, published] if all == published => all.to_string(),
        [all, published] => format!("{all} ({published})"),
    };
    let row = |from| {
        format!(
            "| {from} | {} |\n",
            standards.map(|to| cell(from, to)).join(" | ")
        )
    };
    let table = format!(
        "| from | {} |\n{}|\n{}",
        standards.join(" | "),
        "| --- ".repeat(standards.len() + 1),
        standards.map(row).concat()
    );
    assert!(
        std::fs::read_to_string(project("docs/mappings.md"))
            .unwrap()
            .contains(&table),
        "\n{table}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn each_term_of_the_published_terminology_is_found_by_its_code_and_its_value() {
    let file = std::fs::File::open(shared("standards/terminology/SDTM_2025-03-28.txt.gz")).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap();
    let rows: Vec<Vec<_>> = text
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    let (codes, values): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row[0], row[4])).unzip();
    let [by_code, by_value] =
        [&codes, &values].map(|texts| Mappings::new().search_each(texts).unwrap().matches);
    assert!(rows.len() > 40_000);
    for ((code, own), found) in codes.iter().zip(by_code).zip(by_value) {
        let term = format!("ncit:{code}");
        assert_eq!((&own.term, own.quality), (&term, MatchQuality::Exact));
        let is_told = found.quality == MatchQuality::Ambiguous
            && (found.rivals.contains(&term) || found.rivals.len() == 10);
        // A later release has given a few of the values to other codes.
        let is_retired = own
            .releases
            .iter()
            .any(|line| line.contains("2025-03-28, retired"));
        assert!(
            found.term == term || is_told || is_retired,
            "{code}: {found:?}"
        );
    }
}
