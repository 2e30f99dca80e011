//! ODM2, CDISC's model of a data definition, and the XML standards that are read as it: ODM and
//! Define-XML.

pub(super) mod read;
pub(super) mod subjects;

use oxigraph::model::NamedNodeRef;

use super::naming::first_slug;
use super::terminology::{Codes, OwnLists};
use super::{RuleIds, Standard, StudyKind};
use crate::model::dialect::Dialect;
use crate::rdf::vocabulary::{ODM, terms};

terms!(
    terms,
    "https://cdisc.org/odm2/",
    CODING = "coding",
    CODE = "code",
    CODED_VALUE = "codedValue",
    CODE_LIST_ITEMS = "codeListItems"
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
    name_parts: |root| {
        [
            first_slug(root, &["studyName", "protocolName", "studyOID"]),
            first_slug(root, &["OID", "id", "name"]),
        ]
    },
    release_note: |_, _| None,
    derive: |_, graph| graph,
    derived: &[],
    rule_ids: RuleIds {
        by_kind: &[],
        empty_list: None,
        references: &[],
    },
    lacks_findings: &["unexpected-object"],
    codes: Codes {
        code: &[terms::CODING, terms::CODE],
        name: terms::CODED_VALUE,
        // Data must use the submission value.
        right_names: 1,
        holders: &[],
        own_lists: Some(OwnLists {
            class: "CodeList",
            attribute: "codeListItems",
            terms: terms::CODE_LIST_ITEMS,
            coding: terms::CODING,
        }),
    },
    check_in_code: |_, _, _| Vec::new(),
};
