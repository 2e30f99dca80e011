//! What version 0.4 wrote, frozen in `tests/data/release-3`. The expected values are those of the files beside it.

use crate::support::{Desk, project};

const STUDIES: [&str; 3] = ["protocol.json", "casebook.xml", "spec.xlsx"];

/// A folder with the frozen files, and with the stores `store` and `store-with-listing`.
pub(crate) fn desk() -> Desk {
    let desk = Desk::new();
    for file in std::fs::read_dir(project("tests/data/release-3"))
        .unwrap()
        .flatten()
    {
        std::fs::copy(file.path(), desk.path("").join(file.file_name())).unwrap();
    }
    let stores = std::fs::File::open(desk.path("stores.zip")).unwrap();
    zip::ZipArchive::new(stores)
        .unwrap()
        .extract(desk.path(""))
        .unwrap();
    desk
}

/// The frozen casebook, with the white space between elements that the way back gives it.
pub(crate) fn casebook(desk: &Desk) -> String {
    let street = "<StreetName>1 PRIVATE Street</StreetName>";
    desk.read("casebook.xml")
        .replace(street, &format!("\n        {street}\n      "))
}

fn on_store(desk: &Desk, arguments: &[&str]) -> String {
    desk.ok(&[&["--store", "store"], arguments].concat())
}

#[test]
fn a_store_of_format_2_opens_whole_and_becomes_format_1() {
    let desk = desk();
    let before = desk.snapshot("store/files");
    let check = |studies: &str| {
        assert_eq!(
            on_store(&desk, &["verify"]),
            format!("{studies} studies: every file is whole.\n")
        );
        let list = on_store(&desk, &["list"]);
        assert!(
            list.contains("Pair: KIT-1-v1-usdm-4=KIT-7-V1-odm2")
                && list.contains("Mapping set: own.sssom.tsv")
        );
        // One archived entry was removed, and one was replaced.
        assert!(!list.contains("F000") && list.matches("F001-M").count() == 1);
        assert!(on_store(&desk, &["export", "F001"]).contains("\"Second\""));
        assert!(on_store(&desk, &["map", "odm:Method"]).contains("fhir:Library"));
        assert_eq!(
            on_store(&desk, &["export", "KIT-7", "--format", "xml"]),
            casebook(&desk)
        );
        assert!(
            on_store(&desk, &["query", "variables", "--study", "KIT-8"])
                .contains("Subject Death Flag")
        );
        on_store(&desk, &["diff", "KIT-8", "spec.xlsx", "--keep-private"]);
        // The columns that version 0.4 wrote have the private values.
        assert!(
            !on_store(
                &desk,
                &[
                    "query",
                    "SELECT ?o { ?s ?p ?o }",
                    "--study",
                    "KIT-7",
                    "--study",
                    "KIT-8"
                ]
            )
            .contains("PRIVATE")
        );
    };
    check("202");
    assert!(desk.snapshot("store/files") == before);
    on_store(&desk, &["remove", "F007"]);
    assert!(desk.read("store/manifest.json").contains("\"format\": 1"));
    assert!(
        desk.snapshot("store/files")
            .iter()
            .all(|(path, _)| path.extension().unwrap() != "archive")
    );
    check("201");
}

#[test]
fn an_archive_that_does_not_match_its_checksum_is_damage_and_nothing_is_deleted() {
    let desk = desk();
    let listed = on_store(&desk, &["list"]);
    let files = desk.snapshot("store/files");
    let (archive, bytes) = files
        .iter()
        .find(|(path, _)| path.extension().unwrap() == "archive")
        .unwrap();
    // Each section of the archive still has its own checksum.
    std::fs::write(archive, [bytes, &b" "[..]].concat()).unwrap();
    desk.refuses(
        &["--store", "store", "verify"],
        &["damaged", "verify --repair"],
    );
    desk.refuses(&["--store", "store", "remove", "F007"], &["damaged"]);
    assert_eq!(desk.snapshot("store/files").len(), files.len());
    on_store(&desk, &["verify", "--repair"]);
    assert_eq!(on_store(&desk, &["list"]), listed);
}

#[test]
fn verify_finds_a_listing_that_was_stored_with_a_workbook() {
    let ran = desk().run(&["--store", "store-with-listing", "verify"]);
    assert!(
        ran.status == 1 && ran.err.contains("holds subject data"),
        "{ran:?}"
    );
    assert!(!ran.err.contains("SECRET"));
}

#[test]
fn a_baseline_of_version_0_4_matches_even_under_another_terminology_release() {
    let desk = desk();
    desk.write(
        "SDTM 2027-03-26.txt",
        "Code\tCodelist Code\tCodelist Extensible (Yes/No)\tCodelist Name\tCDISC Submission Value\tCDISC Synonym(s)\tCDISC Definition\tNCI Preferred Term\n\
         C66742\t\tNo\tNo Yes Response\tNY\t\t\tNo Yes\nC49488\tC66742\t\tNo Yes Response\tY\t\t\tYes\n",
    );
    desk.run(&[&["validate", "-o", "today.json"], &STUDIES[..]].concat());
    for baseline in ["baseline.json", "baseline.xlsx", "today.json"] {
        for more in [&[][..], &["--terminology", "SDTM 2027-03-26.txt"]] {
            let report = desk.ok(&[
                &["validate", "--all", "--baseline", baseline],
                &STUDIES[..],
                more,
            ]
            .concat());
            assert!(
                report.ends_with("0 new, 9 known, 0 fixed.\n"),
                "{baseline}: {report}"
            );
            assert_eq!(report.contains("2027-03-26"), !more.is_empty());
            assert_eq!(
                report.contains("known: Accepted: terminology"),
                baseline != "today.json"
            );
        }
    }
    let edited = desk.read("casebook.xml").replace("Sometimes", "Seldom");
    desk.write("casebook.xml", edited);
    for baseline in ["baseline.json", "baseline.xlsx", "today.json"] {
        let ran = desk.run(&["validate", "casebook.xml", "--baseline", baseline]);
        assert!(ran.out.ends_with("1 new, 2 known, 1 fixed.\n"), "{ran:?}");
    }
}

#[test]
fn turtle_of_version_0_4_goes_back_to_its_xml() {
    let desk = desk();
    assert_eq!(
        desk.ok(&["convert", "casebook.ttl", "--format", "xml"]),
        casebook(&desk)
    );
    desk.ok(&["diff", "casebook.ttl", "casebook.xml", "--keep-private"]);
}
