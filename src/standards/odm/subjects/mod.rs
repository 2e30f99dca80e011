//! Keeps subject data out of everything that is converted, quoted or stored.
//!
//! There are two steps. [`stream`] skips the usual spellings while the file is read, so that a
//! gigabyte of data needs no memory. [`parsed`] then checks the parsed document, whatever its
//! format, and cuts what is left out of the text. Both leave line breaks in the data's place, so
//! that every line keeps its number.

mod names;
pub(crate) mod parsed;
pub(crate) mod stream;

use crate::base::text::counted;

/// How much subject data was left out of a file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Omitted {
    sections: usize,
    subjects: usize,
    values: usize,
}

impl Omitted {
    pub(crate) fn note(&self) -> Option<String> {
        let (sections, subjects) = (
            counted(self.sections, "section"),
            counted(self.subjects, "subject"),
        );
        (self.sections > 0).then(|| {
            format!(
                "subject data is left out: {sections} with {subjects} and {}",
                counted(self.values, "value")
            )
        })
    }
}
