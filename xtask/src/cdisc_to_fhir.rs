//! HL7's table from CDASH and SDTM to FHIR R4, with each target checked against R5.

use std::path::Path;

use anyhow::{Context, Result};

use crate::r5::Elements;
use crate::sssom::{self, Row};
use crate::{Output, sheet};

const DESCRIPTION: &str = "From HL7's table of CDASH and SDTM to FHIR R4 (HL7/fhir-cdisc-mapping), without its gaps and its \
    rows for the LAB model. HL7 states no SKOS relation, so each row is skos:relatedMatch, and its comment keeps the path in \
    R4. Where R5 lacks R4's element, the row has the element's successor, which a language model chose, and says so. \
    The rows that give CMENDAT the variable CMSTDTC are read as CMENDTC.";

/// The end of an element's path in R4, and the element that has its place in R5. An empty
/// successor stands for the resource itself.
const SUCCESSORS: [(&str, &str); 14] = [
    ("AdverseEvent.date", "occurrence"),
    ("AdverseEvent.event", "code"),
    ("AdverseEvent.severity", ""),
    (
        "AdverseEvent.suspectEntity.causality.productRelatedness",
        "suspectEntity.causality.entityRelatedness",
    ),
    (
        "BodyStructure.locationQualifier",
        "includedStructure.qualifier",
    ),
    ("Encounter.period", "actualPeriod"),
    ("Medication.form", "doseForm"),
    ("Procedure.performedDateTime", "occurrenceDateTime"),
    ("Procedure.performedPeriod", "occurrencePeriod"),
    ("Procedure.performedRange", "occurrenceRange"),
    (".medicationCodeableConcept", "medication"),
    (".medicationReference", "medication"),
    (".reasonCode", "reason"),
    (".reasonReference", "reason"),
];

pub(crate) const TABLE: &str = "crosswalks/cdisc-to-fhir-r4.csv";

/// The SDTM variable of one of the table's rows. The table gives the end date of a medication the
/// variable of its start date, although the row's path in FHIR is that of the end.
pub(crate) fn sdtm_variable(line: &sheet::Row) -> &str {
    match (line.get("CDASH/Lab Element"), line.get("SDTM Element")) {
        ("CMENDAT", "CMSTDTC") => "CMENDTC",
        (_, variable) => variable,
    }
}

pub(crate) fn import(standards: &Path, r5: &Elements) -> Result<Output> {
    let mut rows = Vec::new();
    for line in sheet::csv_rows(&standards.join(TABLE))? {
        let [domain, field, resource, element] = [
            "Domain",
            "CDASH/Lab Element",
            "FHIR Resource",
            "FHIR Element",
        ]
        .map(|column| line.get(column));
        if domain == "LAB" || resource.is_empty() {
            continue;
        }
        let (target, change) = in_r5(resource, element, r5)?;
        let paths = line
            .get("FHIR Path")
            .split("\\r\\n")
            .map(|path| Vec::from_iter(path.split_whitespace()).join(" "));
        let path = format!("path in R4: {}", Vec::from_iter(paths).join(" or "));
        for (prefix, name) in [("sdtm", sdtm_variable(&line)), ("cdash", field)]
            .into_iter()
            .filter(|(_, name)| !name.is_empty())
        {
            // A star marks a variable that the model has and the guide does not list.
            let name = name.trim_end_matches('*');
            let (dataset, name) = name.split_once('.').unwrap_or((domain, name));
            let condition = (name == "QVAL").then(|| format!("for {field}"));
            let comment = Vec::from_iter(
                condition
                    .into_iter()
                    .chain(change.clone())
                    .chain([path.clone()]),
            )
            .join("; ");
            rows.push(Row::related(
                format!("{prefix}:{dataset}/{name}"),
                format!("fhir:{}", target.replace('.', "/")),
                comment,
            ));
        }
    }
    sssom::crosswalk("cdisc-fhir-hl7", DESCRIPTION, sssom::CC0, rows)
}

/// The element in R5, and what has changed since R4.
fn in_r5(resource: &str, element: &str, r5: &Elements) -> Result<(String, Option<String>)> {
    let path = format!("{resource}.{element}");
    if r5.has(&path) {
        return Ok((path, None));
    }
    let successor = SUCCESSORS.iter().find(|(old, _)| path.ends_with(old));
    let new =
        successor.map(|(_, new)| format!("{resource}.{new}").trim_end_matches('.').to_owned());
    let new = new
        .filter(|new| r5.has(new))
        .with_context(|| format!("R5 has no {path}, and no successor is known"))?;
    let change = match new == resource {
        true => format!("R4's {path} has gone from R5, and no element has its place"),
        false => format!("R4's {path} has gone from R5; its successor is model-labelled"),
    };
    Ok((new, Some(change)))
}
