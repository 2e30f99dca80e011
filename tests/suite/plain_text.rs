//! `tg:plainText`: USDM's XHTML as the protocol prints it.

use serde_json::json;

use crate::support::{Desk, convert_as, select};

#[test]
fn markup_goes_and_its_breaks_stay() {
    for (markup, printed) in [
        ("  a  b\t\nc\u{a0}é d ", "a b c é d"),
        ("<P>one</P> <xhtml:h2 class='x'>two</xhtml:h2>three<br/>four", "one\ntwo\nthree\nfour"),
        ("<table><tr><td>a</td><td>b</td></tr><tr><th>c</th></tr></table>", "a b\nc"),
        ("H<sub>2</sub>O <h7>x</h7>y", "H2O xy"),
        ("a < b, <5 mg &amp; R&D &ge; 1 <", "a < b, <5 mg & R&D ≥ 1 <"),
        ("a<!-- <p> -->b<style>p { }</style>c<script/>d", "abcd"),
    ] {
        let study = convert_as("NarrativeContentItem", &json!({"id": "N", "name": "N", "text": markup}));
        assert_eq!(select(&study, "SELECT ?text { [] tg:plainText ?text }"), [printed]);
    }
}

#[test]
fn templates_that_multiply_are_cut_at_the_same_place_on_any_number_of_threads() {
    let reference = r#"<usdm:ref klass="NarrativeContentItem" id="long" attribute="text"/>"#;
    let item = |id: String, text: String| json!({"instanceType": "NarrativeContentItem", "id": id, "text": text});
    // The budget is 64 MiB, which the first eight use up.
    let mut items: Vec<_> = (0..12).map(|number| item(format!("N{number}"), reference.repeat(8))).collect();
    items.push(item("long".to_owned(), format!("<!--{}-->x", " ".repeat(1_000_000))));
    let desk = Desk::new();
    desk.write("items.json", json!(items).to_string());
    let query = "SELECT ?id ?text { [] usdm:id ?id; tg:plainText ?text } ORDER BY ?id";
    let [one, four] = ["1", "4"].map(|threads| {
        let mut command = desk.command(&["query", query, "items.json", "--format", "csv"]);
        String::from_utf8(command.env("RAYON_NUM_THREADS", threads).output().unwrap().stdout).unwrap()
    });
    assert!(one.contains("N7,xxxxxxxx") && one.contains("N11,…"), "{one}");
    assert_eq!(one, four);
}
