//! Our own warnings for a definition that is to be submitted.

use trialgraph::{Check, Validator};

use crate::guides::demographics;
use crate::support::convert_text;

pub(crate) const RULES: [&str; 5] = [
    "display-format",
    "transport-label",
    "transport-length",
    "transport-name",
    "unused",
];

fn warnings(xml: &str) -> Vec<String> {
    let report = convert_text(xml)
        .validate_with(&Validator::new().with_checks([Check::Rules]))
        .unwrap();
    let rules = report.findings().iter().map(|finding| finding.rule.clone());
    rules
        .filter(|rule| RULES.contains(&rule.as_str()))
        .collect()
}

#[test]
#[rustfmt::skip]
fn each_warning_starts_just_past_its_limit() {
    let (age, end) = (r#"Name="AGE""#, "</MetaDataVersion>");
    let with = |attribute: &str| format!("{age} {attribute}");
    let leaf = r#"<def:leaf ID="LF.X"><def:title>X</def:title></def:leaf>"#;
    for (old, new, rules) in [
        (age, r#"Name="AGEATEND""#.to_owned(), &[][..]),
        (age, r#"Name="AGEATEXIT""#.to_owned(), &["transport-name"]),
        (r#"Name="DM""#, r#"Name="DEMOGRAPH""#.to_owned(), &["transport-name"]),
        (">Age<", format!(">{}<", "a".repeat(40)), &[]),
        (">Age<", format!(">{}<", "a".repeat(41)), &["transport-label"]),
        (age, with(r#"Length="200""#), &[]),
        (age, with(r#"Length="201""#), &["transport-length"]),
        (r#"<CodeListRef CodeListOID="L"/>"#, String::new(), &["unused"]),
        (end, format!(r#"<MethodDef OID="MT" Name="MT"/><def:CommentDef OID="C"/>{leaf}{end}"#), &["unused"; 3]),
        (end, format!(r#"<def:SupplementalDoc><def:DocumentRef leafID="LF.X"/></def:SupplementalDoc>{leaf}{end}"#), &[]),
        (r#"def:DefineVersion="2.1.0">"#, r#"def:DefineVersion="2.1.0" def:CommentOID="C"><def:CommentDef OID="C"/>"#.to_owned(), &[]),
    ] {
        assert_eq!(warnings(&demographics().replace(old, &new)), rules, "{new}");
    }
    let with_format = |format| warnings(&demographics().replace(age, &with(&format!(r#"def:DisplayFormat="{format}""#))));
    for format in ["8.2", "8.", "8", "DATE9.", "date9", "$20.", "$CHAR200.", "E8601DT19.", "Z2.", "BEST.", "DATETIME", "YYMMDD10."] {
        assert_eq!(with_format(format), [""; 0], "{format}");
    }
    for format in ["NA", "N/A", ".", "8,2", "yyyy-mm-dd", "ISO 8601", "8.2f"] {
        assert_eq!(with_format(format), ["display-format"], "{format}");
    }
    let other_standard = demographics().replace("SDTMIG", "XYZ").replace(age, r#"Name="AGE_AT_CONSENT""#);
    assert_eq!(warnings(&other_standard), [""; 0]);
}

#[test]
fn a_finding_on_an_origin_names_its_variable() {
    let xml = demographics().replace("</ItemDef>", r#"<def:Origin Type="Guessed"/></ItemDef>"#);
    let report = convert_text(xml).validate().unwrap();
    let mut messages = Vec::from_iter(report.findings().iter().map(|finding| &finding.message));
    messages.retain(|message| message.contains("Guessed"));
    assert_eq!(messages.len(), 8);
    assert!(
        messages[0].contains(r#"Item "STUDYID""#) && messages[7].contains(r#"Item "COUNTRY""#),
        "{messages:?}"
    );
}
