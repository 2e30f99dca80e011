//! What a study's names say for and against its being the same study as another.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::base::{plain_name, quoted};
use crate::enrich::Outline;

/// What producers write where a study has no name yet.
const PLACEHOLDERS: [&str; 9] = [
    "-",
    "n/a",
    "na",
    "none",
    "null",
    "study",
    "tbd",
    "unknown",
    "__placeholder__",
];

pub(super) fn is_stated(name: &&String) -> bool {
    !PLACEHOLDERS.contains(&name.to_lowercase().as_str())
}

/// The names in the form in which they are looked up.
pub(super) fn keys(names: &[String]) -> impl Iterator<Item = String> {
    names
        .iter()
        .filter(is_stated)
        .map(|name| name.to_lowercase())
}

/// The places of the studies that go by each name.
pub(super) type ByKey = FxHashMap<String, BTreeSet<usize>>;

struct Name<'a> {
    written: &'a str,
    spelling: String,
}

impl Name<'_> {
    /// `ZED-101` identifies a study, where `Zedamab` or `ZED-101 ADaM` may only describe it.
    fn is_code(&self) -> bool {
        self.written
            .contains(|character: char| character.is_ascii_digit())
            && !self.written.contains(char::is_whitespace)
    }

    fn is_among(&self, names: &[Self]) -> bool {
        names.iter().any(|name| name.spelling == self.spelling)
    }
}

pub(super) struct StudyNames<'a> {
    /// A definition's protocol name, or a protocol's study identifiers.
    formal: Vec<Name<'a>>,
    /// The formal names, and also the study's name.
    all: Vec<Name<'a>>,
    titles: Vec<Name<'a>>,
}

impl<'a> StudyNames<'a> {
    pub(super) fn of(outline: &'a Outline) -> Self {
        let names = |names: &'a [String]| {
            let name = |written: &'a String| Name {
                written,
                spelling: plain_name(written),
            };
            names.iter().filter(is_stated).map(name).collect()
        };
        Self {
            formal: names(&outline.protocol_names),
            all: names(&outline.identifiers),
            titles: names(&outline.titles),
        }
    }

    /// The spellings of the other names that look like identifiers.
    pub(super) fn codes_apart_from(&self, identifier: &str) -> BTreeSet<&str> {
        let identifier = plain_name(identifier);
        let codes = self
            .all
            .iter()
            .filter(|name| name.is_code() && name.spelling != identifier);
        codes.map(|name| name.spelling.as_str()).collect()
    }

    /// A name of this definition that shows that the protocol is another study's.
    pub(super) fn against_protocol(&self, protocol: &Self) -> Option<&'a str> {
        let leading = if self.formal.is_empty() {
            &self.all
        } else {
            &self.formal
        };
        let codes = || self.all.iter().filter(|name| name.is_code());
        let is_unknown =
            |name: &&Name<'_>| !name.is_among(&protocol.all) && !name.is_among(&protocol.titles);
        // A protocol that was copied from another often keeps the other's name, under new identifiers.
        let shares_only_name = !protocol.formal.is_empty()
            && !(self.all.iter())
                .any(|name| name.is_among(&protocol.formal) || name.is_among(&protocol.titles));
        let name = (leading.iter().chain(codes()).find(is_unknown))
            .or_else(|| codes().find(|_| shares_only_name));
        name.map(|name| name.written)
    }

    /// Two names that show that two definitions, or two versions in one definition, are of
    /// different studies.
    pub(super) fn against_definition(&self, other: &Self) -> Option<[&'a str; 2]> {
        let own_code = |of: &Self, other: &Self| {
            let mut codes = of.all.iter().filter(|name| name.is_code());
            codes
                .find(|name| !name.is_among(&other.all))
                .map(|name| name.written)
        };
        let mut pairs = (self.formal.iter())
            .flat_map(|ours| other.formal.iter().map(move |theirs| [ours, theirs]));
        match pairs.find(|[ours, theirs]| ours.spelling != theirs.spelling) {
            Some(two) => Some(two.map(|name| name.written)),
            None => Some([own_code(self, other)?, own_code(other, self)?]),
        }
    }
}

pub(super) fn not_the_protocols(name: &str) -> String {
    format!(
        "{} is not an identifier or title of the protocol",
        quoted(name)
    )
}

pub(super) fn other_studies([ours, theirs]: [&str; 2]) -> String {
    format!("the studies are {} and {}", quoted(ours), quoted(theirs))
}

/// The studies that are worth judging: the uncontradicted studies and the contradicted studies,
/// each group only if it has at most `most`. A name that more studies have identifies no study.
pub(super) fn few<T>(
    studies: impl Iterator<Item = usize>,
    most: usize,
    objection: impl Fn(usize) -> Option<T>,
) -> Vec<(usize, Option<T>)> {
    let (mut fitting, mut contradicted) = (Vec::new(), Vec::new());
    for study in studies {
        match objection(study) {
            None if fitting.len() == most => return Vec::new(),
            None => fitting.push((study, None)),
            found if contradicted.len() <= most => contradicted.push((study, found)),
            _ => {}
        }
    }
    if contradicted.len() <= most {
        fitting.extend(contradicted);
    }
    fitting
}

/// Each study that is in one of the sets, once.
pub(super) fn in_any<'a>(sets: &'a [&BTreeSet<usize>]) -> impl Iterator<Item = usize> + 'a {
    sets.iter().enumerate().flat_map(move |(place, set)| {
        let is_new =
            move |study: &usize| !sets[..place].iter().any(|earlier| earlier.contains(study));
        set.iter().copied().filter(is_new)
    })
}
