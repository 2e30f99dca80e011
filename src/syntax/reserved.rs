//! Keys with which a document says what its model has no slot for. The XML reader writes these
//! keys, and JSON may have them too.

/// What is left of an object's XML element, as an object whose type and keys are IRIs.
pub(crate) const XML: &str = "@xml";
pub(crate) const TYPE: &str = "@type";
pub(crate) const ID: &str = "@id";
pub(crate) const TEXT: &str = "@text";
pub(crate) const MARKUP: &str = "@markup";
/// The values of an element's references that name nothing.
pub(crate) const DANGLING: &str = "@dangling";
/// Makes an object a link to the object with this id. The keys `@type` and `studyOID` in the same
/// object narrow the choice.
pub(crate) const REFERENCE: &str = "@ref";
pub(crate) const STUDY: &str = "studyOID";
/// Marks a MetaDataVersion that came without the file and study around it.
pub(crate) const FRAGMENT: &str = "@fragment";
/// Holds objects, under the keys of its owner's slots, that only links lead to.
pub(crate) const DEFINES: &str = "@defines";
/// Marks an object that was an entry of a dictionary, with the form that the entry had.
pub(crate) const KEYED: &str = "@keyed";
