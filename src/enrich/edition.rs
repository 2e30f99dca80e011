//! What a file states about which version of its study it is, and how two such statements compare.

use std::cmp::Ordering;

use oxsdatatypes::{Date, DateTime};
use serde::{Deserialize, Serialize};

/// Words that say nothing about a version's place.
const FILLERS: [&str; 8] = [
    "v", "ver", "version", "protocol", "rev", "revision", "no", "number",
];
const AMENDMENT: &str = "amendment";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Edition {
    /// The sponsor's identifier of a protocol.
    pub(crate) identifier: Option<String>,
    /// `protocol`, or the standard of a definition, such as `SDTM`. A series has one kind.
    pub(crate) kind: String,
    /// A protocol's version, or the VersionID of a study in ODM 2.0.
    pub(crate) version: Option<String>,
    /// The number of a protocol's last amendment.
    pub(crate) amendment: Option<String>,
    /// The last version of a protocol's document.
    pub(crate) document_version: Option<String>,
    /// A protocol's last date of governance, or the time at which a definition's file was made.
    pub(crate) date: Option<String>,
    pub(crate) file_oid: Option<String>,
    pub(crate) prior_file_oid: Option<String>,
    /// The names of a definition's datasets and forms, in capitals.
    pub(crate) datasets: Vec<String>,
    /// The version that the study's name or description gives for the protocol, such as `v2` or `Amendment 3`.
    pub(crate) named_version: Option<String>,
}

/// A version's number, such as `2.1`, `v3b` or `Amendment 4`, in a form that can be compared.
#[derive(PartialEq)]
pub(crate) struct Numbering {
    /// Numbers count on the same scale only if they have the same words.
    words: Vec<String>,
    parts: Vec<u64>,
}

impl Numbering {
    pub(crate) fn of(text: &str) -> Option<Self> {
        let (text, mut words, mut parts) = (text.to_lowercase(), Vec::new(), Vec::new());
        for word in text.split(|c: char| !c.is_alphanumeric()) {
            let letters = Vec::from_iter(word.chars());
            for run in letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
                let run = String::from_iter(run);
                match (run.parse::<u64>(), run.as_bytes()) {
                    // A date with its year last cannot be compared from the left.
                    (Ok(1900..=2100), _) if !parts.is_empty() => return None,
                    (Ok(number), _) => parts.push(number),
                    _ if FILLERS.contains(&run.as_str()) => {}
                    _ if ["original", "initial"].contains(&run.as_str()) => {
                        words.push(AMENDMENT.to_owned());
                        parts.push(0);
                    }
                    // A letter counts on another scale than a number.
                    (_, &[letter]) => {
                        if parts.is_empty() {
                            words.push("letter".to_owned());
                        }
                        parts.push(letter.into());
                    }
                    _ => words.push(run),
                }
            }
        }
        if parts.is_empty() {
            return None;
        }
        while parts.last() == Some(&0) {
            parts.pop();
        }
        Some(Self { words, parts })
    }

    /// The number of an amendment, with or without that word.
    pub(crate) fn of_amendment(text: &str) -> Option<Self> {
        let mut number = Self::of(text)?;
        number.words.retain(|word| word != AMENDMENT);
        Some(number)
    }

    pub(crate) fn is_of_amendment(&self) -> bool {
        self.words.iter().any(|word| word == AMENDMENT)
    }
}

impl PartialOrd for Numbering {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.words == other.words).then(|| self.parts.cmp(&other.parts))
    }
}

/// A date counts from its first moment.
pub(crate) fn moment(text: &str) -> Option<DateTime> {
    text.parse()
        .ok()
        .or_else(|| text.parse::<Date>().ok()?.try_into().ok())
}

/// The item with the greatest key. An item without a key counts only if it is the first and no item has a key.
pub(crate) fn last<T, Key: PartialOrd>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> Option<Key>,
) -> Option<T> {
    items
        .into_iter()
        .reduce(|best, next| if key(&next) > key(&best) { next } else { best })
}

/// `ZED-1` and `v2` for `ZED-1 (v2)`. The start must look like an identifier.
pub(super) fn split_version(name: &str) -> Option<(&str, &str)> {
    let (identifier, rest) = name.split_once([' ', ','])?;
    let version = rest.trim_matches([' ', ',', '-', '(', ')']);
    let number = Numbering::of(version)?;
    let starts_with_word = version
        .get(..1)
        .is_some_and(|first| "vVaApP".contains(first))
        && version.len() > 1;
    let is_version = starts_with_word && (number.words.is_empty() || number.words == [AMENDMENT]);
    (is_version && identifier.contains(|c: char| c.is_ascii_digit()))
        .then_some((identifier, version))
}

/// `version 2` for a text with `protocol version 2` in it, and likewise for an amendment.
pub(super) fn protocol_version_in(text: &str) -> Option<String> {
    let text = text.to_lowercase();
    let mut words = text.split_once("protocol ")?.1.split_whitespace();
    let first = words.next()?;
    let version = match first {
        "version" | AMENDMENT => format!("{first} {}", words.next()?),
        _ if first.starts_with('v') => first.to_owned(),
        _ => return None,
    };
    let version = version.trim_end_matches(|c: char| !c.is_alphanumeric());
    (version.contains(|c: char| c.is_ascii_digit()) && Numbering::of(version).is_some())
        .then(|| version.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(first: &str, second: &str) -> Option<Ordering> {
        Numbering::of(first)?.partial_cmp(&Numbering::of(second)?)
    }

    #[test]
    fn numbers_compare_only_on_one_scale() {
        for [first, second] in [
            ["9", "10"],
            ["1.9", "v1.10"],
            ["A", "B"],
            ["2", "2a"],
            ["Original Protocol", "Amendment 1"],
            ["2023-12-31", "2024-01-01"],
        ] {
            assert_eq!(compare(first, second), Some(Ordering::Less), "{first}");
        }
        assert_eq!(compare("Version 2.0", "2"), Some(Ordering::Equal));
        for [first, second] in [
            ["Draft 2", "Final 1"],
            ["2", "Amendment 1"],
            ["1", "A"],
            ["20/01/2023", "05/01/2024"],
            ["final", "1"],
        ] {
            assert_eq!(compare(first, second), None, "{first}");
        }
    }

    #[test]
    fn a_name_may_end_with_a_version() {
        assert_eq!(split_version("ZED-1 (v2.0)"), Some(("ZED-1", "v2.0")));
        assert_eq!(
            split_version("ZED-1, Amendment 3"),
            Some(("ZED-1", "Amendment 3"))
        );
        for name in [
            "ZED-1 ADaM",
            "ZED-1 2",
            "ZED-1 A",
            "ZED-1 Part 2",
            "Atlas v1",
        ] {
            assert_eq!(split_version(name), None, "{name}");
        }
    }
}
