//! ODM2, CDISC's model of a data definition, and the XML standards that are read as it: ODM and
//! Define-XML.

use super::standard::{Codes, Dialect, People, RuleIds};
use super::{Standard, StudyKind};
use crate::rdf::vocabulary::terms;
use crate::rdf::{ODM, named_ref, tg};

terms!(
    terms,
    "https://cdisc.org/odm2/",
    CODING = "coding",
    CODE = "code",
    CODED_VALUE = "codedValue",
    CODE_LIST_ITEMS = "codeListItems",
    CODE_LIST = "codeList",
    DATA_TYPE = "dataType",
    CODE_LISTS = "codeLists",
    DEFINE_VERSION = "defineVersion",
    DESCRIPTION = "description",
    DISPLAY_FORMAT = "displayFormat",
    LABEL = "label",
    LENGTH = "length",
    OBSERVATION_CLASS = "observationClass",
    ROLE = "role",
    NAME = "name",
    OID = "OID",
    USER = "User",
    USER_NAME = "userName",
    VERSION = "version"
);

/// For a schema of neither family. LinkML's own validator fixes what is a list, an object or a
/// reference.
pub(crate) static PLAIN_LINKML: Dialect = Dialect {
    fixes_forms: true,
    one_or_many: &[],
    by_name: &[],
    file_slots: &[],
    ..DIALECT
};

pub(crate) static DIALECT: Dialect = Dialect {
    class_key: "@type",
    states_classes: false,
    fixes_forms: false,
    forbids_repeats: false,
    root_key: "metaDataVersion",
    envelope_keys: &[],
    namespace: ODM,
    document_class: named_ref("urn:trialgraph:Odm2Document"),
    scope_class: "MetaDataVersion",
    scope_qualifier: Some("studyOID"),

    code_class: "Coding",
    one_or_many: &["origin"],
    by_name: &[("keySequence", "items")],
    file_slots: &["fileOID", "creationDateTime", "fileType", "studyOID"],
    derivation_slot: Some("wasDerivedFrom"),
};

pub(crate) static STANDARD: Standard = Standard {
    prefix: "odm",
    dialect: &DIALECT,
    kind: StudyKind::DataDefinition,
    first_query: "datasets",
    everyday_names: &[
        ("visit", "NominalOccurrence"),
        ("form", "ItemGroup"),
        ("dataset", "ItemGroup"),
        ("variable", "Item"),
        ("question", "Item"),
        ("derivation", "Method"),
    ],
    trial_names: &["studyName|protocolName|studyOID"],

    annotated: &[
        tg::LINEAGE_END,
        tg::NCIT_CODE,
        tg::UCUM,
        tg::OMOP_CONCEPT,
        tg::SOURCES,
        tg::CAPTION,
        tg::COMMENT,
        tg::PAGES,
        tg::VALUE_LIST,
        tg::DATA_TYPE,
        tg::FORM_OF,
        tg::KEY,
        tg::ORDINAL,
        tg::VALUE_LEVEL_OF,
        tg::PLAIN_TEXT,
        tg::SHARES_CODE,
        tg::SLICE_OF,
        tg::VARIABLE,
        tg::WHERE,
    ],
    mixed_attributes: &[],
    rule_ids: RuleIds {
        by_kind: &[],
        empty_list: None,
        references: &[],
    },
    lacks_findings: &["unexpected-object"],
    codes: Codes {
        code: &[terms::CODING, terms::CODE],
        name: terms::CODED_VALUE,
        holders: &[],
    },
    people: People {
        class: terms::USER,
        public: &[
            "name",
            "fullName",
            "userType",
            "DisplayName",
            "FamilyName",
            "FirstName",
            "FullName",
            "GivenName",
            "LastName",
            "Prefix",
            "Suffix",
            "UserType",
        ],
        revealing_id: Some(terms::OID),
        login: Some(terms::USER_NAME),
    },
};
