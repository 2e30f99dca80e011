//! HL7's alignments of USDM and ICH M11 with FHIR, as far as their targets are in R5 itself.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::r5::Elements;
use crate::sssom::{CC0, Row, Set};
use crate::{Output, read_tree, sheet, tables};

const DESCRIPTION: &str = "From HL7 Vulcan's table of ICH M11, USDM and FHIR, and its page on USDM's schedules. Rows \
    that aim at an extension or a later release are left out. HL7 states no SKOS relation, so each row is skos:relatedMatch.";

/// The page on schedules is prose. Each pair that it states: a USDM term, a FHIR element, and the
/// page's own word for each.
const SCHEDULE: [(&str, &str, [&str; 2]); 13] = [
    (
        "ScheduleTimeline",
        "PlanDefinition",
        ["`ScheduleTimeline`", "`PlanDefinition`"],
    ),
    (
        "ScheduledActivityInstance",
        "PlanDefinition.action",
        ["`ScheduledActivityInstance`", "`PlanDefinition.action`"],
    ),
    (
        "Encounter",
        "PlanDefinition",
        ["`Encounter`", "`PlanDefinition` per visit"],
    ),
    (
        "Encounter/contactModes",
        "PlanDefinition.action.code",
        ["contactModes[]", "`action.code`"],
    ),
    (
        "Timing",
        "PlanDefinition.action.relatedAction",
        ["`Timing`", "`relatedAction` offset"],
    ),
    (
        "StudyEpoch",
        "PlanDefinition.action.groupingBehavior",
        ["`StudyEpoch`", "action.groupingBehavior"],
    ),
    (
        "ConditionAssignment/condition",
        "PlanDefinition.action.condition.expression",
        ["`ConditionAssignment.condition`", "`action.condition[+]`"],
    ),
    (
        "Activity",
        "ActivityDefinition",
        ["`Activity`", "`ActivityDefinition`"],
    ),
    (
        "BiomedicalConcept",
        "ObservationDefinition",
        ["`BiomedicalConcept`", "`ObservationDefinition`"],
    ),
    (
        "BiomedicalConcept/properties",
        "ActivityDefinition.observationResultRequirement",
        [
            "`BiomedicalConcept.properties[]`",
            "observationResultRequirement",
        ],
    ),
    (
        "BiomedicalConceptProperty",
        "ObservationDefinition",
        ["`BiomedicalConceptProperty`", "`ObservationDefinition`"],
    ),
    (
        "BiomedicalConceptCategory",
        "ObservationDefinition.hasMember",
        ["`BiomedicalConceptCategory`", "`hasMember`"],
    ),
    (
        "BiomedicalConceptSurrogate",
        "Questionnaire",
        ["`BiomedicalConceptSurrogate`", "`Questionnaire`"],
    ),
];

pub(crate) fn import(standards: &Path, r5: &Elements) -> Result<Output> {
    let structure = read_tree(&standards.join("usdm-4/dataStructure.yml"))?;
    let mut rows = table_rows(&standards.join("fhir/m11-usdm-fhir.xlsx"), &structure, r5)?;
    let page = std::fs::read_to_string(standards.join("fhir/schedule-usdm-alignment.md"))?;
    for (term, element, words) in SCHEDULE {
        ensure!(
            words.iter().all(|word| page.contains(word)),
            "the page no longer names {words:?}"
        );
        let element = r5
            .find(element)
            .with_context(|| format!("R5 has no {element}"))?;
        rows.push(row(format!("usdm:{term}"), element, String::new()));
    }
    let prefixes = json!({"usdm": "https://cdisc.org/usdm/", "m11": "urn:trialgraph:m11:", "fhir": "http://hl7.org/fhir/"});
    Set {
        name: "usdm-4-fhir",
        description: DESCRIPTION,
        license: CC0,
        prefixes: &prefixes,
        rows,
    }
    .write()
}

fn row(subject: String, element: &str, comment: String) -> Row {
    let object = format!("fhir:{}", element.replace('.', "/"));
    Row::related(subject, object, comment)
}

fn table_rows(path: &Path, structure: &Value, r5: &Elements) -> Result<Vec<Row>> {
    let mut rows = Vec::<Row>::new();
    for line in sheet::tables(path, "Target Path")?
        .iter()
        .flat_map(|(_, lines)| lines)
    {
        let Some(element) = target(line.get("Resource"), r5) else {
            continue;
        };
        let (class, m11) = (line.get("Class"), line.get("Short Name"));
        let attributes = tables::attributes(&structure[class], line.get("Attribute"));
        let known = attributes
            .into_iter()
            .filter(|name| !structure[class]["Attributes"][name].is_null());
        let of_m11 =
            (!m11.is_empty()).then(|| format!("m11:{}", tables::term(&[m11], "").0.concat()));
        let of_usdm = known.map(|name| (format!("usdm:{class}/{name}"), format!("for {m11}")));
        for (subject, comment) in of_usdm.chain(of_m11.map(|term| (term, String::new()))) {
            let new = row(subject, element, comment);
            match rows
                .iter_mut()
                .find(|old| (&old.subject, &old.object) == (&new.subject, &new.object))
            {
                Some(old) if old.comment.contains(m11) || new.comment.is_empty() => {}
                Some(old) => old.comment += &format!(", {m11}"),
                None => rows.push(new),
            }
        }
    }
    Ok(rows)
}

/// The element at the end of a path that may follow references, without the parts of its data type.
fn target<'a>(cell: &'a str, r5: &Elements) -> Option<&'a str> {
    let path = cell.rsplit("->").next()?.trim();
    if path.contains(['[', ' ']) {
        return None;
    }
    let mut ends = path
        .match_indices('.')
        .map(|(end, _)| end)
        .skip(1)
        .chain([path.len()])
        .collect::<Vec<_>>();
    ends.reverse();
    ends.into_iter().find_map(|end| r5.find(&path[..end]))
}
