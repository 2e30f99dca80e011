//! USDM, CDISC's model of a study's protocol.

use super::standard::{Codes, Dialect, People, RuleIds};
use super::{Standard, StudyKind};
use crate::rdf::vocabulary::terms;
use crate::rdf::{USDM, named_ref, tg};

terms!(
    terms,
    "https://cdisc.org/usdm/",
    CODE = "code",
    CODE_SYSTEM_VERSION = "codeSystemVersion",
    DECODE = "decode",
    NEXT_ID = "nextId",
    PREVIOUS_ID = "previousId",
    ENTRY_ID = "entryId",
    DEFAULT_CONDITION_ID = "defaultConditionId",
);

pub(crate) static DIALECT: Dialect = Dialect {
    class_key: "instanceType",
    states_classes: true,
    fixes_forms: true,
    forbids_repeats: true,
    root_key: "study",
    envelope_keys: &["usdmVersion", "systemName", "systemVersion"],
    namespace: USDM,
    document_class: named_ref("urn:trialgraph:UsdmDocument"),
    scope_class: "StudyVersion",
    scope_qualifier: None,

    code_class: "Code",
    one_or_many: &[],
    by_name: &[],
    file_slots: &[],
    derivation_slot: None,
};

pub(crate) static STANDARD: Standard = Standard {
    prefix: "usdm",
    dialect: &DIALECT,
    kind: StudyKind::Protocol,
    first_query: "schedule",
    everyday_names: &[
        ("visit", "Encounter"),
        ("arm", "StudyArm"),
        ("epoch", "StudyEpoch"),
        ("element", "StudyElement"),
        ("cell", "StudyCell"),
        ("cohort", "StudyCohort"),
        ("site", "StudySite"),
        ("amendment", "StudyAmendment"),
        ("design", "StudyDesign"),
        ("intervention", "StudyIntervention"),
        ("criterion", "EligibilityCriterion"),
        ("timeline", "ScheduleTimeline"),
        ("schedule of activities", "ScheduleTimeline"),
        ("protocol", "StudyDefinitionDocument"),
    ],
    trial_names: &["versions/studyIdentifiers/text|studyIdentifier", "name|id"],

    annotated: &[
        tg::ASSESSES,
        tg::TIMING,
        tg::TIMING_LABEL,
        tg::RELATIVE,
        tg::WINDOW,
        tg::DAYS,
        tg::WINDOW_LOWER_DAYS,
        tg::WINDOW_UPPER_DAYS,
        tg::STUDY_DAY,
        tg::MIN_AGE_YEARS,
        tg::MAX_AGE_YEARS,
        tg::PLACE,
        tg::COUNT,
    ],
    mixed_attributes: &["minValue", "maxValue"],
    rule_ids: RuleIds {
        by_kind: &[
            (
                "DDF00081",
                &[
                    "wrong-class",
                    "dangling-reference",
                    "wrong-class-reference",
                    "unknown-class",
                    "unexpected-reference",
                    "unexpected-object",
                ],
            ),
            ("DDF00082", &["datatype", "not-text"]),
            ("DDF00083", &["conflicting-id", "shared-id"]),
            ("DDF00125", &["required", "unknown-key"]),
            ("DDF00126", &["too-many", "not-a-list", "unexpected-list"]),
        ],
        // An empty list breaks the rule on cardinality, not the rule on presence.
        empty_list: Some("DDF00126"),
        references: &[
            ("DDF00091", "Condition", "appliesToIds"),
            ("DDF00114", "Condition", "contextIds"),
            ("DDF00212", "ProductOrganizationRole", "appliesToIds"),
        ],
    },
    lacks_findings: &["enumeration", "reference-by-name", "bad-language"],
    codes: Codes {
        code: &[terms::CODE],
        name: terms::DECODE,
        holders: &["standardCode", "minValue", "maxValue", "unit"],
    },
    people: People {
        class: named_ref("https://cdisc.org/usdm/AssignedPerson"),
        public: &[
            "id",
            "name",
            "label",
            "description",
            "jobTitle",
            "organizationId",
            "personName",
            "text",
            "familyName",
            "givenNames",
            "prefixes",
            "suffixes",
        ],
        revealing_id: None,
        login: None,
    },
};

/// The NCIt code of a clinical study sponsor, as a role and as a type of organisation.
pub(crate) const SPONSOR: &str = "C70793";
