//! Which studies a user means by a name: the study with that whole name, else the studies that have
//! the name as an identifier, else the only study whose name starts so.

use super::{Error, Result, did_you_mean, quoted, similar};
use crate::base::at_most;

/// How many of the studies that fit an ambiguous name are listed.
const LISTED: usize = 5;

#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    name: &'a str,
    /// Empty if the study's identifiers are not known.
    identifiers: &'a [String],
}

impl<'a> Candidate<'a> {
    pub(crate) fn new(name: &'a str, identifiers: &'a [String]) -> Self {
        Self { name, identifiers }
    }

    fn starts_with(&self, start: &str) -> bool {
        self.name.to_lowercase().starts_with(&start.to_lowercase())
    }

    fn has_identifier(&self, wanted: &str) -> bool {
        // A protocol's default name is its sponsor's identifier, then `-v` and its version.
        let of_name = self
            .name
            .rsplit_once("-v")
            .map(|(identifier, _)| identifier);
        let mut identifiers = self.identifiers.iter().map(String::as_str).chain(of_name);
        identifiers.any(|identifier| identifier.eq_ignore_ascii_case(wanted))
    }
}

/// The places of the candidates that are meant. If no candidate fits, the error's message starts
/// with `lack`.
pub(crate) fn choose(wanted: &str, candidates: &[Candidate<'_>], lack: &str) -> Result<Vec<usize>> {
    let places = |fits: &dyn Fn(&Candidate<'_>) -> bool| {
        (0..candidates.len())
            .filter(|place| fits(&candidates[*place]))
            .collect::<Vec<_>>()
    };
    let exact = places(&|candidate| candidate.name == wanted);
    if !exact.is_empty() {
        return Ok(exact);
    }
    if candidates
        .iter()
        .any(|candidate| candidate.has_identifier(wanted))
    {
        let start = format!("{wanted}-");
        return Ok(places(&|candidate| {
            candidate.has_identifier(wanted)
                || candidate.identifiers.is_empty() && candidate.starts_with(&start)
        }));
    }
    match places(&|candidate| !wanted.is_empty() && candidate.starts_with(wanted))[..] {
        [only] => Ok(vec![only]),
        [] => Err(Error::usage(format!("{lack} {}", quoted(wanted)))
            .with_optional_hint(nearest(wanted, candidates))),
        ref several => Err(ambiguous(wanted, several, candidates)),
    }
}

/// As [`choose`], but a name that fits several candidates is an error.
pub(crate) fn choose_one(wanted: &str, candidates: &[Candidate<'_>], lack: &str) -> Result<usize> {
    match choose(wanted, candidates, lack)?[..] {
        [only] => Ok(only),
        ref several => Err(ambiguous(wanted, several, candidates)),
    }
}

fn ambiguous(wanted: &str, places: &[usize], candidates: &[Candidate<'_>]) -> Error {
    let names = at_most(LISTED, places.iter().map(|place| candidates[*place].name));
    Error::usage(format!(
        "{} fits {} studies: {}",
        quoted(wanted),
        places.len(),
        names.join(", ")
    ))
    .with_hint("give more of the name")
}

/// A slip may be in a whole name, in an identifier, or in the start of a name.
fn nearest(wanted: &str, candidates: &[Candidate<'_>]) -> Option<String> {
    let names = || candidates.iter().map(|candidate| candidate.name);
    let identifiers = candidates
        .iter()
        .flat_map(|candidate| candidate.identifiers)
        .map(String::as_str);
    let begun = || {
        let starts = names().filter_map(|name| name.get(..wanted.len()));
        let start = *similar(wanted, starts).first()?;
        let name = names().find(|name| name.starts_with(start))?;
        Some(format!("did you mean {}?", quoted(name)))
    };
    did_you_mean(wanted, names().chain(identifiers)).or_else(begun)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_goes_before_an_identifier_and_an_identifier_before_a_start() {
        let identifiers = ["AB-1".to_owned()];
        let candidates = [
            Candidate::new("draft", &identifiers),
            Candidate::new("draft-2", &identifiers),
            Candidate::new("AB-10", &[]),
        ];
        let chosen =
            |name| choose(name, &candidates, "no study").map_err(|error| error.to_string());
        assert_eq!(chosen("draft").unwrap(), [0]);
        assert_eq!(chosen("ab-1").unwrap(), [0, 1]);
        assert_eq!(chosen("AB").unwrap(), [2]);
        assert!(chosen("dr").unwrap_err().contains("fits 2 studies"));
        assert!(chosen("").unwrap_err().starts_with("no study"));
    }
}
