//! `map` on the words of forms and laboratories. The expected fields and codes are CDISC's.

use trialgraph::MatchQuality::{self, Exact};
use trialgraph::{Mappings, TermKind};

use crate::support::{DATASETS, Desk};

#[test]
#[rustfmt::skip]
fn a_question_or_a_test_is_suggested_and_never_exact() {
    let cases = [
        (["Glucose, Serum", ""], "ncit:C105585"), (["Neutrophils (%)", "Hematology"], "ncit:C64827"),
        (["ALT (SGPT)", "LB"], "ncit:C64433"), (["Vitamin B-12", "lb"], "ncit:C64817"),
        (["What was the result of the pulse measurement?", "Vital Signs"], "ncit:C49676"),
        (["Pulse location", "Vital Signs"], "sdtm:VS/VSLOC"), (["Onset date", "Adverse Events"], "cdash:AE/AESTDAT"),
        (["Stop date", "Form CM"], "cdash:CM/CMENDAT"), (["Stop date", "Medical History"], "cdash:MH/MHENDAT"),
        // CDASH's own question, word for word.
        (["What is the subject's date of birth?", "DM"], "cdash:DM/BRTHDAT"),
        (["Demography", ""], "ncit:C49572"), (["TG", "Lipids"], "ncit:C64812"), (["K+", "LB"], "ncit:C64853"),
    ];
    let found = Mappings::new().search_each_in_context(&cases.map(|(text, _)| text)).unwrap();
    for ((text, term), found) in cases.iter().zip(found.matches) {
        assert_eq!(found.term, *term, "{text:?}");
        assert_ne!(found.quality, Exact, "{text:?}");
    }
}

#[test]
fn a_poor_suggestion_is_none() {
    let texts = [
        "What is your favourite ice cream?",
        "Please upload the signed document",
        "Light exercise regimen",
    ];
    for context in ["", "Vital Signs"] {
        for found in Mappings::new()
            .with_context(context)
            .search_each(&texts)
            .unwrap()
            .matches
        {
            assert_eq!(found.quality, MatchQuality::None, "{found:?}");
        }
    }
}

#[test]
fn a_kind_leaves_out_the_other_kinds() {
    let first = |kind, text| {
        Mappings::new()
            .with_kind(kind)
            .search(text)
            .unwrap()
            .matches
            .remove(0)
    };
    assert_eq!(first(TermKind::Variable, "Sex").term, "sdtm:DM/SEX");
    assert_eq!(first(TermKind::CodeList, "Sex").term, "ncit:C66731");
    assert_eq!(first(TermKind::Unit, "IN").term, "ncit:C48500");
    assert_eq!(first(TermKind::Test, "K").term, "ncit:C64853");
    assert_eq!(first(TermKind::Test, "K").quality, Exact);
}

#[test]
fn each_text_of_a_table_has_its_context_and_its_runners_up() {
    let desk = Desk::new();
    desk.write(
        "crf.csv",
        "Form;Question\nAdverse Events;Start date\n;Start date\nAE;qzqzqz\n",
    );
    let command = "map --file crf.csv --column question --context-column form --context CM --top 2 --format csv";
    let text = desk.ok(&Vec::from_iter(command.split(' ')));
    let mut table = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(table.headers().unwrap().iter().next_back(), Some("rank"));
    let rows = Vec::from_iter(table.records().map(Result::unwrap));
    let ranks = rows.iter().map(|row| row.iter().next_back().unwrap());
    assert_eq!(Vec::from_iter(ranks), ["1", "2", "1", "2", "1"]);
    assert_eq!(
        [&rows[0][2], &rows[2][2], &rows[4][1]],
        ["cdash:AE/AESTDAT", "cdash:CM/CMSTDAT", "none"]
    );
    let wrong = [
        "map",
        "--file",
        "crf.csv",
        "--column",
        "question",
        "--context-column",
        "forms",
    ];
    desk.refuses(&wrong, &["crf.csv", "did you mean \"Form\""]);
}

#[test]
fn a_variable_is_used_only_in_its_dataset() {
    let desk = Desk::new();
    desk.ok(&["load", DATASETS]);
    let is_used = |variable| !desk.ok(&["map", variable]).contains("no stored study");
    assert!(is_used("DM.SEX") && is_used("SEX") && is_used("VS.VSORRES"));
    assert!(!is_used("ADSL.SEX") && !is_used("AE.USUBJID"));
}
