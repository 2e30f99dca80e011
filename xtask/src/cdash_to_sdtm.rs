//! The SDTM variable that each CDASH field fills.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use crate::guides::Guides;
use crate::{Output, cdash, cdisc_to_fhir, sheet, sssom};

const DESCRIPTION: &str = "The SDTM variables that CDISC's CDASHIG and COSMoS give as the targets of CDASH fields, and those that HL7's \
    table of CDASH and SDTM to FHIR adds. A target that SDTM does not have is left out. No source states a SKOS \
    relation, so each row is skos:relatedMatch.";

pub(crate) fn import(standards: &Path, guides: &Guides) -> Result<Output> {
    let mut pairs = BTreeMap::new();
    let mut add = |domain: &str, field: &str, (dataset, name): (&str, &str), comment: String| {
        if guides.allows(dataset, name) || dataset.starts_with("SUPP") {
            let pair = (
                format!("cdash:{domain}/{field}"),
                format!("sdtm:{dataset}/{name}"),
            );
            pairs.entry(pair).or_insert(comment);
        }
    };
    for row in cdash::specialized_fields(standards)? {
        let [domain, field] = ["domain", "variable_name"].map(|column| row.get(column));
        for target in row.get("sdtm_target_variable").split(';').map(str::trim) {
            match target.split_once(" in ") {
                Some((name, dataset)) => add(
                    domain,
                    field,
                    (dataset, "QVAL"),
                    format!("where QNAM is {name}"),
                ),
                None => add(domain, field, (domain, target), String::new()),
            }
        }
    }
    for row in sheet::csv_rows(&standards.join(cdisc_to_fhir::TABLE))? {
        let [domain, field, target] = [
            row.get("Domain"),
            row.get("CDASH/Lab Element"),
            cdisc_to_fhir::sdtm_variable(&row),
        ]
        .map(|cell| cell.trim_end_matches('*'));
        if domain != "LAB" && !field.is_empty() {
            let (domain_of_field, field) = field.split_once('.').unwrap_or((domain, field));
            let target = target.split_once('.').unwrap_or((domain, target));
            add(
                domain_of_field,
                field,
                target,
                "from HL7's table".to_owned(),
            );
        }
    }
    for row in cdash::fields(standards)? {
        let domain = row.get("domain");
        let Some(field) = cdash::name(&row) else {
            continue;
        };
        // Every form repeats the fields that identify the subject and the visit.
        if row.get("standard").starts_with("CDASHIG")
            && (field.starts_with(domain) || domain == "DM")
        {
            for target in row.get("sdtm_targets").split(';').map(str::trim) {
                let target = target.split_once('.').unwrap_or((domain, target));
                add(domain, field, target, String::new());
            }
        }
    }
    let rows = pairs
        .into_iter()
        .map(|((subject, object), comment)| sssom::Row::related(subject, object, comment));
    sssom::crosswalk(
        "cdash-sdtm",
        DESCRIPTION,
        "https://creativecommons.org/licenses/by/4.0/",
        rows,
    )
}
