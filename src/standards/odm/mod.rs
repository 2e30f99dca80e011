//! ODM2, CDISC's model of a data definition, and the XML standards that are read as it: ODM and
//! Define-XML.

mod annotate;
pub(crate) mod attributes;
pub(crate) mod casebook;
mod code_lists;
mod conditions;
mod guide;
mod guide_check;
pub(crate) mod items;
pub(crate) mod layout;
mod outline;
pub(super) mod read;
mod remarks;
pub(super) mod subjects;
pub(crate) mod value_lists;
pub(crate) mod vendors;
pub(crate) mod workbook;
pub(crate) mod xml;

use oxigraph::model::{LiteralRef, NamedNodeRef};

use super::naming::first_slug;
use super::private::People;
use super::terminology::Codes;
use super::{Guides, RuleIds, Standard, StudyKind};
use crate::model::dialect::Dialect;
use crate::rdf::graph::Graph;
use crate::rdf::vocabulary::{ODM, terms};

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
    CODE_SYSTEM = "codeSystem",
    CODE_SYSTEM_VERSION = "codeSystemVersion",
    CREATION_DATE_TIME = "creationDateTime",
    DEFINE_VERSION = "defineVersion",
    LABEL = "label",
    NAME = "name",
    OID = "OID",
    PUBLISHING_SET = "publishingSet",
    STANDARD = "standard",
    STANDARDS = "standards",
    TYPE = "type",
    USER = "User",
    USER_NAME = "userName",
    VERSION = "version"
);

/// For a schema of neither family. LinkML's own validator fixes what is a list, an object or a
/// reference.
pub(super) static PLAIN_LINKML: Dialect = Dialect {
    fixes_forms: true,
    one_or_many: &[],
    by_name: &[],
    file_slots: &[],
    ..DIALECT
};

pub(super) static DIALECT: Dialect = Dialect {
    class_key: "@type",
    states_classes: false,
    fixes_forms: false,
    forbids_repeats: false,
    root_key: "metaDataVersion",
    envelope_keys: &[],
    namespace: ODM,
    document_class: NamedNodeRef::new_unchecked("urn:trialgraph:Odm2Document"),
    scope_class: "MetaDataVersion",
    scope_qualifier: Some("studyOID"),
    scope_owns: |_, _| false,
    code_class: "Coding",
    one_or_many: &["origin"],
    by_name: &[("keySequence", "items")],
    file_slots: &["fileOID", "creationDateTime", "fileType", "studyOID"],
    derivation_slot: Some("wasDerivedFrom"),
};

pub(super) static STANDARD: Standard = Standard {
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
    name_parts: |root| {
        [
            first_slug(root, &["studyName", "protocolName", "studyOID"]),
            first_slug(root, &["OID", "id", "name"]),
        ]
    },
    trial_names: &["studyName|protocolName|studyOID"],
    release_note: |_, _| None,
    derive: |_, graph| Ok(graph),
    derived: &[],
    annotate: annotate::annotate,
    annotated: &annotate::PROPERTIES,
    mixed_attributes: &[],
    outline: outline::fill,
    guides: Some(Guides {
        links: guide::links,
        rules: guide_check::RULES,
        check: guide_check::check,
    }),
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
        check_own_lists: Some(code_lists::check),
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
    needs_converting_again: has_origins_in_capitals,
    has_xml: true,
    check_in_code: |_, _, _| Vec::new(),
};

/// Release 1 gave SEND's origins as they are written, which is no value of ODM2's.
fn has_origins_in_capitals(graph: &Graph) -> bool {
    let written = read::SEND_ORIGINS
        .iter()
        .map(|(capitals, _)| LiteralRef::new_simple_literal(capitals));
    let written: Vec<_> = written.filter_map(|literal| graph.id(literal)).collect();
    let is_origin_type = |node: &_| {
        graph
            .object(*node, terms::TYPE)
            .is_some_and(|origin_type| written.contains(&origin_type))
    };
    !written.is_empty() && graph.subjects().iter().any(is_origin_type)
}
