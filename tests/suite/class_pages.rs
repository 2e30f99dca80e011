//! The models agree with five published class pages. The expected values are the pages' own.

use serde_json::{Value, json};
use trialgraph::Converter;

use crate::instances::{Linkml, ranges};
use crate::support::Open;

const GOVERNED: [&str; 14] = [
    "OID 1 string",
    "uuid 0..1 string",
    "name 0..1 string",
    "description 0..1 string TranslatedText",
    "coding * Coding",
    "label 0..1 string TranslatedText",
    "aliases * string TranslatedText",
    "mandatory 0..1 boolean",
    "comments * Comment",
    "siteOrSponsorComments * SiteOrSponsorComment",
    "purpose 0..1 string TranslatedText",
    "lastUpdated 0..1 datetime",
    "owner 0..1 User Organization string",
    "wasDerivedFrom 0..1 string Item ItemGroup MetaDataVersion CodeList ReifiedConcept ConceptProperty Condition Method \
     NominalOccurrence Dataflow CubeComponent DataProduct ProvisionAgreement",
];

#[track_caller]
fn assert_page(model: &'static str, class: &str, slots: &[&[&str]], mappings: Value) {
    let model = Linkml::new(model);
    let row = |(name, slot): (String, Value)| {
        let cardinality = match (slot["required"] == true, slot["multivalued"] == true) {
            (true, false) => "1",
            (false, false) => "0..1",
            (false, true) => "*",
            (true, true) => "1..*",
        };
        format!("{name} {cardinality} {}", ranges(&slot).join(" "))
    };
    let mut expected = slots.concat();
    expected.sort_unstable();
    assert_eq!(
        model.slots(class).into_iter().map(row).collect::<Vec<_>>(),
        expected
    );

    let stated = model.schema["classes"][class]
        .as_object()
        .unwrap()
        .iter()
        .filter_map(|(key, targets)| {
            let targets: Vec<_> = targets
                .as_array()?
                .iter()
                .filter_map(Value::as_str)
                .collect();
            Some((key.strip_suffix("_mappings")?, targets.join(" ")))
        });
    assert_eq!(stated.collect::<Value>(), mappings);
}

#[test]
fn governed_element() {
    assert_page("odm2", "GovernedElement", &[&GOVERNED], json!({}));
}

#[test]
fn a_bare_governed_element_is_refused_as_abstract() {
    let by_option = Converter::new()
        .with_class("GovernedElement")
        .open_bytes("g.json", br#"{"OID": "G"}"#);
    let by_content =
        Converter::new().open_bytes("g.json", br#"{"@type": "GovernedElement", "OID": "G"}"#);
    for refusal in [by_option, by_content] {
        assert!(
            refusal
                .unwrap_err()
                .to_string()
                .contains("GovernedElement is abstract")
        );
    }
}

#[test]
fn nominal_occurrence() {
    let narrow = "usdm:ScheduledInstance usdm:Encounter usdm:InterCurrentEvent fhir:PlanDefinition/action fhir:ActivityDefinition \
                  fhir:Encounter fhir:AdverseEvent omop:Visit_occurrence omop:Condition_occurrence omop:Procedure_occurrence";
    let own = [
        "timing 1 Timing",
        "event 0..1 string",
        "condition * Condition",
    ];
    assert_page(
        "odm2",
        "NominalOccurrence",
        &[&GOVERNED, &own],
        json!({"narrow": narrow}),
    );
}

#[test]
fn concept_property() {
    let mappings = json!({
        "narrow": "usdm:BiomedicalConceptProperty usdm:DerivationConceptProperty usdm:AnalysisConceptProperty",
        "related": "osb:sdtm_variable osb:specimen osb:unit_dimension osb:std_unit osb:laterality osb:location osb:position",
        "close": "sdmx:MetaDataAttribute sdmx:Concept",
    });
    let own = [
        "minOccurs 0..1 integer",
        "maxOccurs 0..1 integer",
        "codeList 0..1 CodeList",
    ];
    assert_page("odm2", "ConceptProperty", &[&GOVERNED, &own], mappings);
}

#[test]
fn origin() {
    let own = [
        "type 0..1 OriginType",
        "source 0..1 OriginSource",
        "sourceItems * SourceItem",
        "documents * DocumentReference",
    ];
    assert_page("odm2", "Origin", &[&own], json!({}));
}

#[test]
fn subject_enrollment() {
    let own = [
        "id 1 string",
        "name 1 string",
        "label 0..1 string",
        "description 0..1 string",
        "quantity 1 Quantity",
        "forGeographicScope 0..1 GeographicScope",
        "forStudyCohortId 0..1 StudyCohort",
        "forStudySiteId 0..1 StudySite",
        "extensionAttributes * ExtensionAttribute",
    ];
    assert_page(
        "usdm-4",
        "SubjectEnrollment",
        &[&own],
        json!({"exact": "ncit:C37948"}),
    );
    let slots = Linkml::new("usdm-4").slots("SubjectEnrollment");
    for (slot, code) in [
        ("name", "C215540"),
        ("label", "C215542"),
        ("description", "C215541"),
        ("quantity", "C207573"),
    ] {
        assert_eq!(
            slots[slot]["exact_mappings"],
            json!([format!("ncit:{code}")])
        );
    }
}
