//! A reviewer's work outlasts a new report, and counts only for its own study.

use calamine::Reader;
use rust_xlsxwriter::Workbook;

use crate::support::Desk;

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
