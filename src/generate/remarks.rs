//! Faults that a graph's own triples cannot show, such as two objects with one id.
//!
//! The converter records each as a triple and the shapes report it, so that any SHACL engine finds
//! what we find.

use oxrdf::NamedNodeRef;

use crate::base::Severity;
use crate::base::Severity::{Violation, Warning};
use crate::model::Schema;
use crate::rdf::tg;

pub(crate) struct Remark {
    pub(crate) property: NamedNodeRef<'static>,
    pub(crate) rule: &'static str,
    /// The severity if the standard leaves the JSON form open, and the severity if the standard
    /// fixes the form.
    severities: [Severity; 2],
    pub(crate) message: &'static str,
}

impl Remark {
    pub(crate) fn with_property(iri: &str) -> Option<&'static Self> {
        REMARKS
            .iter()
            .find(|remark| remark.property.as_str() == iri)
    }

    pub(crate) fn severity(&self, schema: &Schema) -> Severity {
        self.severities[usize::from(schema.dialect.fixes_forms)]
    }
}

const fn remark(
    property: NamedNodeRef<'static>,
    rule: &'static str,
    severities: [Severity; 2],
    message: &'static str,
) -> Remark {
    Remark {
        property,
        rule,
        severities,
        message,
    }
}

pub(crate) static REMARKS: &[Remark] = &[
    remark(
        tg::CONFLICTS_WITH,
        "conflicting-id",
        [Violation, Violation],
        "Another object of this class has the same id and different content.",
    ),
    remark(
        tg::SHARES_ID_WITH,
        "shared-id",
        [Warning, Violation],
        "An object of another class has the same id.",
    ),
    remark(
        tg::LINKED_BY_NAME,
        "reference-by-name",
        [Warning, Warning],
        "The reference gives the object's name, not its id.",
    ),
    remark(
        tg::UNKNOWN_CLASS,
        "unknown-class",
        [Violation, Violation],
        "The object names a class that is abstract or not in the model.",
    ),
    remark(
        tg::NOT_TEXT,
        "not-text",
        [Violation, Violation],
        "A number or a boolean stands where text is expected.",
    ),
    remark(
        tg::NOT_A_LIST,
        "not-a-list",
        [Warning, Violation],
        "One value stands where a list is expected.",
    ),
    remark(
        tg::UNEXPECTED_LIST,
        "unexpected-list",
        [Warning, Violation],
        "A list stands where one value is expected.",
    ),
    remark(
        tg::UNEXPECTED_REFERENCE,
        "unexpected-reference",
        [Warning, Violation],
        "An id stands where the object itself is expected.",
    ),
    remark(
        tg::UNEXPECTED_OBJECT,
        "unexpected-object",
        [Warning, Violation],
        "An object stands where its id is expected.",
    ),
    remark(
        tg::DANGLING_REFERENCE,
        "dangling-reference",
        [Violation, Violation],
        "A reference of the XML element names nothing.",
    ),
    remark(
        tg::REPEATED_KEY,
        "repeated-key",
        [Warning, Warning],
        "The object has this key more than once.",
    ),
    remark(
        tg::BAD_LANGUAGE,
        "bad-language",
        [Warning, Warning],
        "The language of a translation is not a BCP 47 tag.",
    ),
];
