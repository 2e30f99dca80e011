//! Keeps subject data out of everything that is converted, quoted or stored.
//!
//! There are three steps. [`stream`] skips the usual spellings while the file is read, so that a
//! gigabyte of data needs no memory. [`parsed`] then checks the parsed document, whatever its
//! format, and cuts what is left out of the text. Both leave line breaks in the data's place, so
//! that every line keeps its number. Last, [`embedded`] searches all the text that remains, and a
//! file in which it still finds a record is refused.

pub(crate) mod embedded;

pub(crate) mod parsed;
pub(crate) mod stream;

use crate::base::{Diagnostic, Error, counted, last_part, plain_name};

/// How much subject data was left out of a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Omitted {
    pub(crate) sections: usize,
    subjects: usize,
    values: usize,
}

impl Omitted {
    pub(crate) fn note(&self) -> Option<Diagnostic> {
        let (sections, subjects) = (
            counted(self.sections, "section"),
            counted(self.subjects, "subject"),
        );
        (self.sections > 0).then(|| {
            Diagnostic::note(
                "subject-data",
                format!(
                    "subject data is left out: {sections} with {subjects} and {}",
                    counted(self.values, "value")
                ),
            )
        })
    }
}

/// The refusal of a file whose subject data cannot be cut out.
pub(crate) fn inseparable(line: usize) -> Error {
    Error::input("has subject data that cannot be separated from its metadata")
        .at_line(line)
        .with_hint("remove the subject data, or export the metadata alone")
}

/// Elements that hold subject data wherever they stand.
const DATA: [&str; 6] = [
    "clinicaldata",
    "subjectdata",
    "studyeventdata",
    "formdata",
    "itemgroupdata",
    "itemdata",
];
/// ODM 1.3 also has an element for each type of value, such as `ItemDataInteger`.
const VALUE_TYPES: &str = "any string integer float double boolean date time datetime uri hexbinary hexfloat \
    base64binary base64float partialdate partialtime partialdatetime durationdatetime intervaldatetime \
    incompletedate incompletetime incompletedatetime";

/// What the name of an element or a key says about its content.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// `ClinicalData`, `SubjectData`, `ItemData` and the levels between them.
    Data,
    /// `ReferenceData`, which is data if it has content. With a yes or a no as its value, the name
    /// describes a dataset.
    ReferenceData,
    /// `Association`, which annotates two values if it stands directly under the root.
    Association,
    /// `Query`, which is about a subject's value if it has a state or a value.
    Query,
    /// `SubjectKey`, which shows that its owner is about one subject.
    SubjectKey,
}

/// A name in lower case, without its prefix or namespace and without punctuation:
/// `odm:Clinical_Data` is `clinicaldata`.
fn normalized(name: &str) -> String {
    plain_name(last_part(name, ":#/}"))
}

fn role(name: &str) -> Option<Role> {
    let name = normalized(name);
    let singular = name.strip_suffix('s').unwrap_or(&name);
    let is_typed_value = |kind: &str| VALUE_TYPES.split_whitespace().any(|known| known == kind);
    match singular {
        _ if DATA.contains(&singular)
            || singular
                .strip_prefix("itemdata")
                .is_some_and(is_typed_value) =>
        {
            Some(Role::Data)
        }
        "referencedata" => Some(Role::ReferenceData),
        "association" => Some(Role::Association),
        "query" | "querie" => Some(Role::Query),
        _ => (name == "subjectkey").then_some(Role::SubjectKey),
    }
}

/// Whether a value is a yes or a no. Under the name `SubjectKey`, such a value marks the variable
/// that identifies subjects.
fn is_flag(value: &str) -> bool {
    ["true", "false", "yes", "no"]
        .iter()
        .any(|flag| value.trim().eq_ignore_ascii_case(flag))
}
