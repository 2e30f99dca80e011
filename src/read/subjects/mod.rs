//! Keeps subject data out of everything that is converted, quoted or stored.
//!
//! There are three steps. [`stream`] skips the usual spellings while the file is read, so that a
//! gigabyte of data needs no memory. [`parsed`] then checks the parsed document, whatever its
//! format, and cuts what is left out of the text. Both leave line breaks in the data's place, so
//! that every line keeps its number. Last, [`embedded`] searches all the text that remains, and a
//! file in which it still finds a record is refused.

pub(crate) mod embedded;
mod names;
pub(crate) mod parsed;
pub(crate) mod stream;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::text::counted;

/// How much subject data was left out of a file.
#[derive(Debug, Clone, Copy, Default)]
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
