//! `tg:plainText`: USDM's XHTML as the protocol prints it.

use serde_json::json;

use crate::edits::edited;
use crate::support::{PROTOCOL, convert, convert_as, read_json, select};

#[test]
fn markup_goes_and_its_breaks_stay() {
    for (markup, printed) in [
        ("  a  b\t\nc\u{a0}é d ", "a b c é d"),
        (
            "<P>one</P> <xhtml:h2 class='x'>two</xhtml:h2>three<br/>four",
            "one\ntwo\nthree\nfour",
        ),
        (
            "<table><tr><td>a</td><td>b</td></tr><tr><th>c</th></tr></table>",
            "a | b\nc",
        ),
        ("H<sub>2</sub>O <h7>x</h7>y", "H₂O xy"),
        (
            "a < b, <5 mg &amp; R&D &ge; 1 <",
            "a < b, <5 mg & R&D ≥ 1 <",
        ),
        ("a<!-- <p> -->b<style>p { }</style>c<script/>d", "abcd"),
        (
            "100 x 10<sup>9</sup>/L, 10<sup>-3</sup>, 2<sup>0.5</sup>, 1<sup>st</sup>, A<sup>®</sup>",
            "100 x 10⁹/L, 10⁻³, 2^(0.5), 1st, A®",
        ),
        (
            "10<span style='vertical-align: super'><span>1</span>2</span> C<sub>max</sub>",
            "10¹² Cmax",
        ),
        (
            "Bilirubin <ULN and albumin >LLN",
            "Bilirubin <ULN and albumin >LLN",
        ),
        (
            "a <b and c> d; QTc<lower limit; <drug name> <ULN>",
            "a <b and c> d; QTc<lower limit; <drug name> <ULN>",
        ),
        (
            "<p>x <ULN</p><p title='a > b'>y<![CDATA[ <5]]></p>",
            "x <ULN\ny <5",
        ),
        (
            "<ol type='a'><li><p>one</p></li><li>two<ul><li>x</li></ul></li></ol>except (b)",
            "(a) one\n(b) two\n  • x\nexcept (b)",
        ),
        (
            "<ol start='3'><li>c<li value='9'>i<ol style='list-style-type: upper-roman' start='4'><li>d</ol></ol>",
            "3. c\n9. i\n  (IV) d",
        ),
        (
            "<table><tr><td rowspan='2'><p>Men</p></td><td><p>13</p></td></tr><tr><td>14</td></tr><tr><td></td><td>12</td></tr></table>",
            "Men | 13\n| 14\n| 12",
        ),
        (
            "<s>10</s> 20 mg <img src='f.png' alt='Figure 1'/>",
            "[struck out: 10] 20 mg [image: Figure 1]",
        ),
        ("<pre>a\n  b</pre>", "a\n  b"),
    ] {
        let study = convert_as(
            "NarrativeContentItem",
            &json!({"id": "N", "name": "N", "text": markup}),
        );
        assert_eq!(
            select(&study, "SELECT ?text { [] tg:plainText ?text }"),
            [printed]
        );
    }
}

#[test]
fn a_tag_without_a_value_shows_as_missing() {
    let reference = r#"<usdm:ref klass="StudyDesignPopulation" id="StudyDesignPopulation_1" attribute="plannedCompletionNumber"/>"#;
    for (edit, printed) in [
        (
            format!("ParameterMap_1.reference = {reference}"),
            "Aged [plannedCompletionNumber] to 75",
        ),
        (
            "ParameterMap_1.reference = ''".to_owned(),
            "Aged [min_age] to 75",
        ),
        ("Quantity_7.value = gone".to_owned(), "Aged [value] to 75"),
    ] {
        let texts = select(
            &convert(&edited(&read_json(PROTOCOL), &edit)),
            "SELECT ?text { [] tg:plainText ?text }",
        );
        assert!(
            texts.iter().any(|text| text.starts_with(printed)),
            "{texts:?}"
        );
    }
}
