//! How a family of models is written as JSON: conventions of the standard that LinkML cannot state.

use oxigraph::model::NamedNodeRef;

#[derive(Debug)]
pub(crate) struct Dialect {
    /// The key with which an object names its own class.
    pub(crate) class_key: &'static str,
    /// Every object must name its class.
    pub(crate) states_classes: bool,
    /// The standard fixes what is a list, an object or a reference, so that another form is a
    /// violation.
    pub(crate) fixes_forms: bool,
    /// An object may be written once only, even with equal content.
    pub(crate) forbids_repeats: bool,
    /// The key under which a file wraps its root, and the text that may stand beside it.
    pub(crate) root_key: &'static str,
    pub(crate) envelope_keys: &'static [&'static str],
    /// The namespace of the envelope's keys.
    pub(crate) namespace: &'static str,
    pub(crate) document_class: NamedNodeRef<'static>,
    /// Ids need be unique only within one object of this class.
    pub(crate) scope_class: &'static str,
    /// The key that tells apart two scopes with one id, as two studies may each have a version `1`.
    pub(crate) scope_qualifier: Option<&'static str>,

    /// The class whose `code` and `codeSystem` can name an NCIt concept.
    pub(crate) code_class: &'static str,
    /// List slots that producers also write as one value.
    pub(crate) one_or_many: &'static [&'static str],
    /// Reference slots that producers also fill with names, each with the slot that holds the named
    /// objects.
    pub(crate) by_name: &'static [(&'static str, &'static str)],
    /// Required slots that come from the file and study around a scope, which an XML fragment does
    /// not have.
    pub(crate) file_slots: &'static [&'static str],
    /// The reference slot that may reach into another scope. On a scope itself, it includes that
    /// scope's objects.
    pub(crate) derivation_slot: Option<&'static str>,
}
