//! Bounds on input, far above real use, so that a hostile or broken file is refused quickly.

use crate::Error;

/// Bytes of metadata in one file, after unpacking. Subject data does not count.
pub(crate) const SIZE: usize = 256 << 20;
pub(crate) const DEPTH: usize = 128;
/// Bytes that YAML aliases may add to a document.
pub(crate) const ALIAS_EXPANSION: usize = 64 << 20;

/// Elements that `Include` may copy into the versions of one file.
pub(crate) const INCLUDED_ELEMENTS: usize = 2_000_000;

pub(crate) fn too_much_included() -> Error {
    Error::input(format!(
        "its versions include more than the limit of {INCLUDED_ELEMENTS} elements"
    ))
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
