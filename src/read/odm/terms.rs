//! Values that the XML standards allow and ODM2's enumerations lack, each with the nearest term.
//!
//! A value that neither allows passes through, and so becomes a finding.

use crate::model::Model;

/// SEND's implementation guide writes its origins in capitals.
const SEND_ORIGINS: [(&str, &str); 7] = [
    ("ASSIGNED", "Assigned"),
    ("COLLECTED", "Collected"),
    ("DERIVED", "Derived"),
    ("NOT AVAILABLE", "Not Available"),
    ("OTHER", "Other"),
    ("PREDECESSOR", "Predecessor"),
    ("PROTOCOL", "Protocol"),
];

pub(super) fn data_type(written: &str) -> Option<&str> {
    Some(match written {
        "decimal" => "float",
        "base64Binary" | "base64Float" => "base64",
        "hexFloat" => "hex",
        "string" | "URI" | "partialDate" | "partialTime" | "partialDatetime"
        | "intervalDatetime" | "incompleteDatetime" | "incompleteDate" | "incompleteTime" => "text",
        other => other,
    })
}

pub(super) fn origin_type(written: &str) -> Option<&str> {
    let of_send = SEND_ORIGINS
        .iter()
        .find(|(capitals, _)| *capitals == written);
    Some(match written {
        "CRF" | "eDT" | "EHR" => "Collected",
        _ => of_send.map_or(written, |(_, term)| term),
    })
}

/// Before Define-XML 2.0 an origin was free text, such as `CRF Page 7`.
pub(super) fn origin_text(written: &str) -> Option<&str> {
    let word = written
        .split(|c: char| !c.is_ascii_alphabetic())
        .next()
        .unwrap_or_default();
    let known = [
        "Assigned",
        "Collected",
        "Derived",
        "Predecessor",
        "Protocol",
        "CRF",
        "eDT",
    ];
    known
        .into_iter()
        .find(|known| known.eq_ignore_ascii_case(word))
        .map_or(Some("Other"), origin_type)
}

pub(super) fn method_type(written: &str) -> Option<&str> {
    match written {
        "Transpose" => Some("Transformation"),
        "Other" | "Preload" => None,
        other => Some(other),
    }
}

/// ODM 2.0 lets a group have any type.
pub(super) fn group_type(written: &str) -> Option<&str> {
    match written {
        "Dataset" => Some("Table"),
        "Concept" => Some("DatasetSpecialization"),
        other => listed("ItemGroupType", other),
    }
}

/// CDISC adds standards with each release of its terminology.
pub(super) fn standard_name(written: &str) -> Option<&str> {
    match written
        .trim_start_matches("CDISC ")
        .replace(['-', ' '], "")
        .to_ascii_uppercase()
        .as_str()
    {
        "SDTM" | "SDTMIG" => Some("SDTMIG"),
        "ADAM" | "ADAMIG" => Some("ADaMIG"),
        "SEND" | "SENDIG" => Some("SENDIG"),
        _ => listed("StandardName", written),
    }
}

pub(super) fn publishing_set(written: &str) -> Option<&str> {
    listed("PublishingSet", written)
}

pub(super) fn standard_status(written: &str) -> Option<&str> {
    match written {
        "Final" => Some("FINAL"),
        "Draft" => Some("DRAFT"),
        other => listed("StandardStatus", other),
    }
}

fn listed<'a>(enumeration: &str, value: &'a str) -> Option<&'a str> {
    let model = Model::built_in("odm2").ok()?;
    let values = &model
        .0
        .enumerations
        .iter()
        .find(|known| known.name == enumeration)?
        .values;
    values
        .iter()
        .any(|(known, _)| known == value)
        .then_some(value)
}
