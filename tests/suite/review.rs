//! A reviewer's work outlasts a new report, and counts only for its own study.

use std::collections::BTreeSet;

use calamine::Reader;
use rust_xlsxwriter::Workbook;
use trialgraph::Converter;

use crate::support::{Desk, Open};

type Sheets = Vec<(String, Vec<Vec<String>>)>;

fn sheets(desk: &Desk) -> Sheets {
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(desk.path("review.xlsx")).unwrap();
    let rows = |range: calamine::Range<calamine::Data>| {
        range
            .rows()
            .map(|row| row.iter().map(ToString::to_string).collect())
            .collect()
    };
    book.worksheets()
        .into_iter()
        .map(|(name, range)| (name, rows(range)))
        .collect()
}

fn save(desk: &Desk, sheets: &Sheets) {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        book.add_worksheet()
            .set_name(name)
            .unwrap()
            .write_row_matrix(0, 0, rows)
            .unwrap();
    }
    book.save(desk.path("review.xlsx")).unwrap();
}

/// Each row of a sheet as its rule and what the reviewer wrote.
fn written(desk: &Desk, sheet: &str) -> Vec<String> {
    let rows = sheets(desk)
        .into_iter()
        .filter(|(name, _)| name == sheet)
        .flat_map(|(_, rows)| rows);
    rows.skip(1)
        .map(|row| format!("{} {}", row[1], row[13..].join(" ")))
        .collect()
}

#[test]
fn a_new_report_keeps_all_that_a_reviewer_wrote() {
    let desk = crate::released::desk();
    let validate = |more: &[&str]| {
        desk.run(&[&["validate", "casebook.xml", "-o", "review.xlsx"], more].concat())
    };
    validate(&[]);
    let mut edited = sheets(&desk);
    for (number, row) in edited[1].1.iter_mut().enumerate() {
        if number > 0 {
            row[13] = format!("Why{number}");
        }
        row.push(if number == 0 {
            "Owner".to_owned()
        } else {
            format!("Team{number}")
        });
    }
    save(&desk, &edited);
    let all = [
        "schema Why1 Team1",
        "schema Why2 Team2",
        "dangling-reference Why3 Team3",
    ];
    // Without a baseline, an explained finding still fails.
    assert_eq!(validate(&[]).status, 1);
    assert_eq!(written(&desk, "Findings"), all);
    let source = desk.read("casebook.xml");
    desk.write("casebook.xml", source.replace("Sometimes", "No"));
    assert_eq!(validate(&["--baseline", "review.xlsx"]).status, 0);
    assert_eq!(written(&desk, "Findings"), all[1..]);
    assert_eq!(written(&desk, "Earlier findings"), all[..1]);
    // A fault that comes back is new, and has its explanation again.
    desk.write("casebook.xml", source);
    assert_eq!(validate(&["--baseline", "review.xlsx"]).status, 1);
    assert_eq!(written(&desk, "Findings"), all);

    desk.refuses(
        &["query", "forms", "casebook.xml", "-o", "review.xlsx"],
        &["explanations"],
    );
    let mut edited = sheets(&desk);
    edited.push(("Minutes".to_owned(), vec![vec!["Agreed".to_owned()]]));
    save(&desk, &edited);
    desk.refuses(
        &["validate", "casebook.xml", "-o", "review.xlsx"],
        &["Minutes", "would lose"],
    );
    assert_eq!(sheets(&desk), edited);
}

#[test]
fn a_baseline_counts_for_another_version_and_not_for_another_study() {
    let desk = crate::released::desk();
    let source = desk.read("casebook.xml");
    desk.run(&["validate", "casebook.xml", "-o", "own.json"]);
    for file in ["casebook.xml", "elsewhere.xml"] {
        for (old, new, counts) in [
            ("OID=\"V1\"", "OID=\"V2\"", "0 new, 3 known"),
            ("KIT-7", "KIT-70", "3 new, 0 known"),
            ("KIT-7", "KIT", "3 new, 0 known"),
            ("KIT-7", "KIT-7-EXT", "3 new, 0 known"),
        ] {
            desk.write(file, source.replace(old, new));
            let ran = desk.run(&["validate", file, "--baseline", "own.json"]);
            assert!(ran.out.contains(counts), "{file} {new}: {ran:?}");
        }
    }
}

#[test]
fn wherever_a_reviewer_writes_the_text_is_kept_or_the_write_is_refused() {
    let desk = crate::released::desk();
    desk.run(&["validate", "casebook.xml", "-o", "review.xlsx"]);
    let fresh = sheets(&desk);
    // Each edit is a sheet, a heading for the column, the row and the column, and whether a report can keep it.
    for (sheet, heading, row, column, is_kept) in [
        (1, Some("Status"), 1, 14, true),
        (1, Some("id"), 2, 14, true),
        (1, None, 1, 16, true),
        (1, None, 1, 12, true),
        (1, Some("Explanations"), 1, 13, false),
        (1, Some("Key"), 1, 11, false),
        (1, None, 9, 13, false),
        (0, None, 30, 0, false),
        (0, None, 1, 2, false),
    ] {
        for command in [&["validate"][..], &["query", "forms"]] {
            let mut edited = fresh.clone();
            let rows = &mut edited[sheet].1;
            rows.resize(31, Vec::new());
            rows.iter_mut()
                .for_each(|cells| cells.resize(17, String::new()));
            rows[row][column] = "MINE".to_owned();
            if let Some(heading) = heading {
                rows[0][column] = heading.to_owned();
            }
            save(&desk, &edited);
            let ran = desk.run(&[command, &["casebook.xml", "-o", "review.xlsx"]].concat());
            let case = format!("{heading:?} {row} {column}: {ran:?}");
            assert_eq!(
                ran.status != 2,
                is_kept && command == ["validate"],
                "{case}"
            );
            assert!(format!("{:?}", sheets(&desk)).contains("MINE"), "{case}");
        }
    }
}

#[test]
fn studies_without_an_identifier_share_no_baseline() {
    let desk = Desk::new();
    for name in ["A", "B"] {
        desk.write(
            &format!("{name}.yaml"),
            format!("OID: MDV.1\nname: {name}\nitemGroups: []\n"),
        );
    }
    desk.run(&["validate", "A.yaml", "-o", "a.json"]);
    assert_eq!(
        desk.run(&["validate", "./A.yaml", "--baseline", "a.json"])
            .status,
        0
    );
    assert!(
        desk.run(&["validate", "B.yaml", "--baseline", "a.json"])
            .out
            .contains(" 0 known")
    );
}

#[test]
#[ignore = "needs the corpus"]
fn no_fingerprint_of_the_corpus_depends_on_the_studys_iri() {
    for file in crate::corpus::files(&["usdm-4", "usdm-3", "dds", "define-xml"]) {
        let [own, other] =
            [Converter::new(), Converter::new().with_name("other")].map(|converter| {
                let report = converter.open_file(&file).unwrap().validate().unwrap();
                BTreeSet::from_iter(
                    report
                        .findings()
                        .iter()
                        .map(|finding| finding.fingerprint.clone()),
                )
            });
        assert!(own == other, "{}", file.display());
    }
}
