//! Bounds on input, far above real use, so that a hostile or broken file is refused quickly.

use super::{Error, Result};

/// Bytes of metadata in one file, after unpacking. Subject data does not count.
pub(crate) const SIZE: usize = 256 << 20;
pub(crate) const DEPTH: usize = 128;
/// Elements that `Include` may copy into the versions of one file.
const INCLUDED_ELEMENTS: usize = 2_000_000;
/// How many more rows than triples a study's schedules or forms may have.
const ROWS: usize = 250_000;
/// Bytes that one kind of expansion may produce from one document.
pub(crate) const EXPANSION: usize = 64 << 20;

/// What an expansion may produce. Parts of a file can refer to one another, so a small file can ask
/// for an endless result.
pub(crate) struct Budget {
    spent: usize,
    limit: usize,
    /// The start of the refusal, up to "more than the limit".
    cause: &'static str,
    /// What is counted, if it is not bytes.
    unit: Option<&'static str>,
}

impl Budget {
    /// `extra` lets the limit grow with what the file itself holds.
    pub(crate) fn of_bytes(cause: &'static str, extra: usize) -> Self {
        Self {
            spent: 0,
            limit: EXPANSION.saturating_add(extra),
            cause,
            unit: None,
        }
    }

    pub(crate) fn of_included_elements() -> Self {
        Self {
            limit: INCLUDED_ELEMENTS,
            unit: Some("elements"),
            ..Self::of_bytes("its versions include", 0)
        }
    }

    pub(crate) fn of_rows(triples: usize) -> Self {
        Self {
            limit: ROWS + triples,
            unit: Some("rows"),
            ..Self::of_bytes("its forms or its schedule expand to", 0)
        }
    }

    /// Once this has failed it always does, even for an amount of 0.
    pub(crate) fn spend(&mut self, amount: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(amount);
        if self.spent <= self.limit {
            return Ok(());
        }
        let limit = match self.unit {
            Some(unit) => format!("{} {unit}", self.limit),
            None => format!("{} MiB", self.limit >> 20),
        };
        Err(Error::input(format!(
            "{} more than the limit of {limit}",
            self.cause
        )))
    }
}

pub(crate) fn too_large() -> Error {
    Error::input(format!(
        "holds more than the limit of {} MiB of metadata",
        SIZE >> 20
    ))
}

pub(crate) fn too_deep(line: usize) -> Error {
    Error::input(format!("nested deeper than the limit of {DEPTH} levels")).at_line(line)
}
