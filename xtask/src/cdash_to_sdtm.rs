//! The SDTM variable that each CDASH field fills.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use crate::guides::{Guides, cdash_fields};
use crate::{Output, cdisc_to_fhir, sheet, sssom};

const DESCRIPTION: &str = "The SDTM variables that CDISC's COSMoS gives as the targets of CDASH fields, and those that HL7's \
    table of CDASH and SDTM to FHIR adds. A target that SDTM does not have is left out. Neither source states a SKOS \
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
    for row in cdash_fields(standards)? {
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
