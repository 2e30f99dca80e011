//! Which studies someone means by a name: the one that has it, those with it as an identifier, or
//! the only one whose name starts with it.

use super::wording::{did_you_mean, quoted, similar};
use crate::{Error, Result};

/// How many of the studies that fit an ambiguous name are listed.
const LISTED: usize = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate<'a> {
    name: &'a str,
    /// Empty if they are not known.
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
        identifiers.any(|one| one.eq_ignore_ascii_case(wanted))
    }
}

/// The places of the candidates that are meant. `lack` starts the message if there is none.
pub(crate) fn choose(wanted: &str, candidates: &[Candidate<'_>], lack: &str) -> Result<Vec<usize>> {
    let places = |fits: &dyn Fn(&Candidate<'_>) -> bool| {
        (0..candidates.len())
            .filter(|place| fits(&candidates[*place]))
            .collect::<Vec<_>>()
    };
    let exact = places(&|one| one.name == wanted);
    if !exact.is_empty() {
        return Ok(exact);
    }
    if candidates.iter().any(|one| one.has_identifier(wanted)) {
        let start = format!("{wanted}-");
        return Ok(places(&|one| {
            one.has_identifier(wanted) || one.identifiers.is_empty() && one.starts_with(&start)
        }));
    }
    match places(&|one| !wanted.is_empty() && one.starts_with(wanted))[..] {
        [only] => Ok(vec![only]),
        [] => Err(Error::usage(format!("{lack} {}", quoted(wanted)))
            .with_optional_hint(nearest(wanted, candidates))),
        ref several => Err(ambiguous(wanted, several, candidates)),
    }
}

/// The same where only one can be meant.
pub(crate) fn choose_one(wanted: &str, candidates: &[Candidate<'_>], lack: &str) -> Result<usize> {
    match choose(wanted, candidates, lack)?[..] {
        [only] => Ok(only),
        ref several => Err(ambiguous(wanted, several, candidates)),
    }
}

fn ambiguous(wanted: &str, places: &[usize], candidates: &[Candidate<'_>]) -> Error {
    let mut names: Vec<_> = places
        .iter()
        .take(LISTED)
        .map(|place| candidates[*place].name.to_owned())
        .collect();
    names.extend((places.len() > LISTED).then(|| format!("and {} more", places.len() - LISTED)));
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
    let names = || candidates.iter().map(|one| one.name);
    let identifiers = candidates
        .iter()
        .flat_map(|one| one.identifiers)
        .map(String::as_str);
    let begun = || {
        let starts = names().filter_map(|name| name.get(..wanted.len()));
        let start = *similar(wanted, starts).first()?;
        let name = names().find(|name| name.starts_with(start))?;
        Some(format!("did you mean {}?", quoted(name)))
    };
    did_you_mean(wanted, names().chain(identifiers)).or_else(begun)
}
