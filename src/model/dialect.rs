//! How a family of models is written as JSON: conventions of the standard that LinkML cannot state.

use oxigraph::model::NamedNodeRef;

#[derive(Debug)]
pub(crate) struct Dialect {
    /// The key with which an object names its own class.
    pub(crate) class_key: &'static str,
    /// The standard fixes the JSON form: every object names its class, and what is a list, an object or a reference.
    pub(crate) strict: bool,
    /// The key under which a file wraps its root, and the text that may stand beside it.
    pub(crate) root_key: &'static str,
    pub(crate) envelope_keys: &'static [&'static str],
    pub(crate) document_class: NamedNodeRef<'static>,
    /// Ids need be unique only within one object of this class.
    pub(crate) scope_class: &'static str,
    /// The class whose `code` and `codeSystem` can name an NCIt concept.
    pub(crate) code_class: &'static str,
    /// List slots that producers also write as one value.
    pub(crate) one_or_many: &'static [&'static str],
    /// Reference slots that producers also fill with names, each with the slot that holds the named objects.
    pub(crate) by_name: &'static [(&'static str, &'static str)],
    /// Required slots that come from the file and study around a scope, which an XML fragment does not have.
    pub(crate) file_slots: &'static [&'static str],
    /// The reference slot that may reach into another scope. On a scope itself, it includes that scope's objects.
    pub(crate) derivation_slot: Option<&'static str>,
}

pub(crate) static USDM: Dialect = Dialect {
    class_key: "instanceType",
    strict: true,
    root_key: "study",
    envelope_keys: &["usdmVersion", "systemName", "systemVersion"],
    document_class: NamedNodeRef::new_unchecked("urn:trialgraph:UsdmDocument"),
    scope_class: "StudyVersion",
    code_class: "Code",
    one_or_many: &[],
    by_name: &[],
    file_slots: &[],
    derivation_slot: None,
};

/// Also serves schemas of neither family, since it is how LinkML's own tools write JSON.
pub(crate) static ODM2: Dialect = Dialect {
    class_key: "@type",
    strict: false,
    root_key: "metaDataVersion",
    envelope_keys: &[],
    document_class: NamedNodeRef::new_unchecked("urn:trialgraph:Odm2Document"),
    scope_class: "MetaDataVersion",
    code_class: "Coding",
    one_or_many: &["origin"],
    by_name: &[("keySequence", "items")],
    file_slots: &["fileOID", "creationDateTime", "fileType", "studyOID"],
    derivation_slot: Some("wasDerivedFrom"),
};
