//! A lookup says `exact` only where a text has one meaning, and chains only what composes.

use trialgraph::MatchQuality::{Ambiguous, Exact, Part};
use trialgraph::{Mappings, MatchQuality};

use crate::support::{DEFINE, Desk, shared};

fn best(mappings: &Mappings, text: &str) -> (MatchQuality, String) {
    let found = mappings.search_each(&[text]).unwrap().matches.remove(0);
    (found.quality, found.term)
}

#[test]
#[rustfmt::skip]
fn signs_case_and_rivals_decide_how_sure_a_match_is() {
    let mappings = Mappings::new();
    for (text, quality, term) in [
        ("BP", Ambiguous, "ncit:C54706"), ("CT", Ambiguous, "ncit:C17204"), ("eGFR", Ambiguous, "ncit:C110935"),
        ("ml", Ambiguous, "ncit:C28254"), ("M", Ambiguous, "ncit:C20197"), ("Yes", Ambiguous, "ncit:C49488"),
        ("nM", Exact, "ncit:C67432"), ("nm", Exact, "ncit:C67328"), ("μmol/L", Exact, "ncit:C48508"), ("µg/L", Exact, "ncit:C67306"),
        ("kg/m²", Exact, "ncit:C49671"), ("°C", Exact, "ncit:C42559"), ("mm[Hg]", Exact, "ncit:C49670"), ("10*9/L", Exact, "ncit:C67255"),
        ("NCIT_C25298", Exact, "ncit:C25298"), ("http://purl.obolibrary.org/obo/NCIT_C25298", Exact, "ncit:C25298"),
        ("1006-6", Exact, "ncit:C81974"), ("Systolic Blood Pressure (mmHg)", Part, "ncit:C25298"),
        ("USUBJID", Exact, "sdtm:DM/USUBJID"), ("RFSTDTC", Exact, "sdtm:DM/RFSTDTC"), ("DM.SEX", Exact, "sdtm:DM/SEX"),
        ("AVAL", Exact, "adam:BDS/AVAL"), ("TRT01P", Exact, "adam:ADSL/TRTxxP"), ("BRTHDAT", Exact, "cdash:DM/BRTHDAT"),
        ("--ORRES", Exact, "sdtm:--ORRES"), ("Baseline Flag", Ambiguous, "sdtm:--BLFL"), ("Outcome of Adverse Event", Exact, "sdtm:AE/AEOUT"),
        ("Patient", Exact, "fhir:Patient"), ("omop:person", Exact, "omop:Person"), ("prov:Activity", Exact, "prov:Activity"),
        ("TTS Acceptability Survey", Exact, "cosmos:NEW_LZZT"),
    ] {
        assert_eq!(best(&mappings, text), (quality, term.to_owned()), "{text}");
    }
    for (text, opposite) in [("CD4-", "ncit:C202432"), (">60", "ncit:C182738")] {
        assert_ne!(best(&mappings, text).1, opposite);
    }
    for (text, rival) in [("IN", "ncit:C48500"), ("Adverse events", "ncit:C41331")] {
        assert!(mappings.search_each(&[text]).unwrap().matches[0].rivals.contains(&rival.to_owned()));
    }
}

#[test]
fn a_code_list_narrows_the_search() {
    for (list, text, term) in [
        ("C77530", "SD", "ncit:C76189"),
        ("UNIT", "IN", "ncit:C48500"),
        ("EXDOSFRM", "TABLET", "ncit:C42998"),
    ] {
        assert_eq!(
            best(&Mappings::new().with_code_list(list).unwrap(), text).1,
            term
        );
    }
    Desk::new().refuses(&["map", "F", "--codelist", "qzqz"], &["qzqz"]);
}

#[test]
fn a_variable_has_the_guides_label_and_only_its_own_code_list() {
    let first = |text| Mappings::new().search(text).unwrap().matches.remove(0);
    assert_eq!(
        first("QSSTRESC").name,
        "Character Result/Finding in Std Format"
    );
    assert_eq!(first("VSORRES").lists, [""; 0]);
    assert_eq!(first("DM.SEX").lists, ["Sex (C66731)"]);
    assert_eq!(first("--ORRES").lists, ["No Yes Response (C66742) in IE"]);
}

#[test]
fn a_route_is_shown_and_never_exported() {
    let desk = Desk::new();
    let target = "omop:Condition_occurrence/condition_concept_id";
    let shown = desk.ok(&["map", "AETERM", "--to", "omop"]);
    let (mappings, routes) = shown.split_once("Routes over two sets").unwrap();
    assert!(
        !mappings.contains(target)
            && routes.contains(target)
            && routes.contains("fhir:Condition/code")
    );
    assert!(
        !desk
            .ok(&["map", "AETERM", "--format", "sssom"])
            .contains(target)
    );
}

#[test]
fn no_chain_runs_through_a_label_or_between_outside_vocabularies() {
    let is_outside = |term: &str| {
        ["fhir:", "omop:", "qb:", "sdmx:", "dcat:", "dprod:", "prov:"]
            .iter()
            .any(|prefix| term.starts_with(prefix))
    };
    let all = Mappings::new().all().unwrap().mappings;
    let chained = Vec::from_iter(
        all.iter()
            .filter(|mapping| mapping.derivation == trialgraph::Derivation::Chained),
    );
    assert!(chained.len() > 500);
    for mapping in chained {
        assert!(
            !(is_outside(&mapping.subject) && is_outside(&mapping.object)),
            "{mapping:?}"
        );
        assert!(
            !mapping.path[1..mapping.path.len() - 1]
                .iter()
                .any(|term| term == "skos:prefLabel"),
            "{mapping:?}"
        );
    }
}

#[test]
fn no_node_gets_a_type_that_does_not_exist() {
    let desk = Desk::new();
    desk.write("define.xml", DEFINE);
    let written = desk.ok(&[
        "convert",
        "define.xml",
        "--mappings",
        "types",
        "--format",
        "ntriples",
    ]);
    let types = Vec::from_iter(
        written
            .lines()
            .filter_map(|line| Some(line.split_once("#type> ")?.1)),
    );
    assert!(types.iter().any(|class| class.contains("fhir/ValueSet")));
    assert!(
        !types
            .iter()
            .any(|class| class.contains("omop") || class.contains("sdmx"))
    );
}

#[test]
fn a_set_is_read_with_its_metadata_beside_it_or_from_a_spreadsheet() {
    let desk = Desk::new();
    let rows =
        "subject_id\tpredicate_id\tobject_id\r\nusdm:StudyArm\tskos:exactMatch\tacme:Arm\r\n";
    desk.write("beside.sssom.tsv", rows);
    desk.write(
        "beside.sssom.yml",
        "curie_map:\n  acme: https://acme.example/\n",
    );
    desk.write(
        "sheet.tsv",
        format!(
            "\u{feff}#curie_map:\t\t\r\n\"#  acme: \"\"https://acme.example/\"\"\"\t\t\r\n{rows}"
        ),
    );
    for file in ["beside.sssom.tsv", "sheet.tsv"] {
        assert!(
            desk.ok(&["map", "usdm:StudyArm", "--mapping-set", file])
                .contains("acme:Arm")
        );
    }
    desk.ok(&[
        "load",
        crate::support::PROTOCOL,
        "--mapping-set",
        "beside.sssom.tsv",
    ]);
    std::fs::remove_file(desk.path("beside.sssom.yml")).unwrap();
    assert!(desk.ok(&["map", "usdm:StudyArm"]).contains("acme:Arm"));
}

#[test]
#[ignore = "needs ../shared"]
fn each_loinc_code_of_a_specialization_finds_its_concept() {
    let file = std::fs::File::open(shared("standards/cosmos/sdtm-specializations.csv.gz")).unwrap();
    let mut table = csv::Reader::from_reader(flate2::read::GzDecoder::new(file));
    let headers = table.headers().unwrap().clone();
    let [concept, variable, value] = ["bc_id", "sdtm_variable", "assigned_value"]
        .map(|name| headers.iter().position(|header| header == name).unwrap());
    let rows = table.into_records().map(Result::unwrap);
    let rows = Vec::from_iter(
        rows.filter(|row| row[variable].ends_with("LOINC") && !row[value].is_empty()),
    );
    let found = Mappings::new()
        .search_each(&Vec::from_iter(rows.iter().map(|row| &row[value])))
        .unwrap()
        .matches;
    assert!(rows.len() > 90);
    for (row, found) in rows.iter().zip(found) {
        let term = format!("ncit:{}", &row[concept]);
        assert!(
            found.term == term || found.rivals.contains(&term),
            "{}: {found:?}",
            &row[value]
        );
    }
}
