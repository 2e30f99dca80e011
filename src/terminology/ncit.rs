//! Which codes name a concept of the NCI Thesaurus, and what it is called.

use std::cmp::Ordering;

use oxrdf::NamedNode;

use super::cells;
use super::cosmos::{Specialization, specializations};
use crate::base::words::words;
use crate::base::{distinct, is_digits, plain_name};
use crate::rdf::vocabulary::OBO_NCIT;
use crate::rdf::{NCIT, named_node};

static NAMES: &str = include_str!(concat!(env!("OUT_DIR"), "/concept-names.tsv"));
/// Words by which producers name NCIt or CDISC's terminology, which is a part of it.
const SYSTEM_WORDS: [&str; 8] = [
    "cdisc",
    "nci",
    "ncit",
    "ncicb",
    "evs",
    "extcodeid",
    "sdtmct",
    "ddfct",
];
const SYSTEM_ENDINGS: [&str; 2] = ["protocol_terminology", "ddf_terminology"];
/// The root of the CDISC Library's paths.
const LIBRARY: &str = "/mdr/";

/// The concept for a code. The system must say NCIt: `C50` is also a code of ICD-10.
pub(crate) fn concept(code: &str, system: &str) -> Option<NamedNode> {
    let code = code.trim();
    let qualified = ["NCIT:", "NCIt:", "ncit:", NCIT, OBO_NCIT]
        .iter()
        .find_map(|prefix| code.strip_prefix(prefix));
    let code = qualified.unwrap_or(code);
    let digits = code.strip_prefix('C')?;
    let well_formed =
        (1..=7).contains(&digits.len()) && !digits.starts_with('0') && is_digits(digits);
    (well_formed && (qualified.is_some() || is_ncit(system)))
        .then(|| named_node([NCIT, code].concat()))
}

/// The preferred term of a concept that CDISC uses.
pub(crate) fn name(code: &str) -> Option<&'static str> {
    facts(code).map(|[name, ..]| name)
}

pub(crate) fn synonyms(code: &str) -> impl Iterator<Item = &'static str> {
    let [.., synonyms] = facts(code).unwrap_or_default();
    synonyms.split_terminator('\t')
}

/// The name of a concept that CDISC uses, if a study's texts for its code are plainly about something else.
pub(crate) fn other_name(code: &str, texts: &[&str]) -> Option<&'static str> {
    let name = name(code)?;
    let says_something =
        |text: &&&str| **text != code && text.contains(|c: char| c.is_ascii_alphabetic());
    let mut texts = texts.iter().filter(says_something).peekable();
    texts.peek()?;
    let names = Vec::from_iter([name].into_iter().chain(synonyms(code)));
    (!texts.any(|text| may_mean(text, &names))).then_some(name)
}

/// Whether a text has only words of the names, has all the words of one name, or abbreviates a name.
fn may_mean(text: &str, names: &[&str]) -> bool {
    /// So many first letters make two words one, as `Screen` and `Screening`.
    const STEM: usize = 5;
    const LONGEST_ABBREVIATION: usize = 8;
    if names.contains(&text) {
        return true;
    }
    let stems = |text: &str| {
        let stem = |word: &str| {
            String::from_iter(word.to_lowercase().trim_end_matches('s').chars().take(STEM))
        };
        Vec::from_iter(words(text).map(stem))
    };
    let (own, of_names) = (
        stems(text),
        Vec::from_iter(names.iter().map(|name| stems(name))),
    );
    let letters = plain_name(text).replace(char::is_numeric, "");
    let abbreviates = |name: &&str| {
        let name = plain_name(name);
        let mut rest = name.chars();
        name.chars().next() == letters.chars().next()
            && letters.chars().all(|letter| rest.any(|c| c == letter))
    };
    own.iter()
        .all(|stem| of_names.iter().any(|name| name.contains(stem)))
        || of_names
            .iter()
            .any(|name| name.iter().all(|stem| own.contains(stem)))
        || own.len() == 1 && letters.len() <= LONGEST_ABBREVIATION && names.iter().any(abbreviates)
}

/// The LOINC codes that CDISC gives for a concept, and for its specializations.
pub(crate) fn loinc(code: &str) -> Vec<&'static str> {
    let [_, own, _] = facts(code).unwrap_or_default();
    loinc_with(code, own)
}

/// The same, for a concept whose own codes are known.
pub(super) fn loinc_with(code: &str, own: &'static str) -> Vec<&'static str> {
    let lists = [own].into_iter().chain(
        specializations()
            .of_concept(code)
            .map(Specialization::loinc),
    );
    let codes = lists.flat_map(|list| list.split([';', ','])).map(str::trim);
    distinct(codes.filter(|code| !code.is_empty()))
}

/// Each LOINC code that CDISC gives for any concept.
pub(crate) fn all_loinc() -> impl Iterator<Item = &'static str> {
    NAMES.lines().flat_map(|line| loinc(cells::<2>(line)[0]))
}

/// A concept's name, LOINC codes and synonyms. The lines are in order of code, so a binary search needs no index.
fn facts(code: &str) -> Option<[&'static str; 3]> {
    let mut lines = NAMES;
    while !lines.is_empty() {
        let start =
            memchr::memrchr(b'\n', &lines.as_bytes()[..lines.len() / 2]).map_or(0, |end| end + 1);
        let end = start + memchr::memchr(b'\n', &lines.as_bytes()[start..])?;
        let ([line_code, facts], after) = (cells(&lines[start..end]), &lines[end + 1..]);
        lines = match code.cmp(line_code) {
            Ordering::Less => &lines[..start],
            Ordering::Equal => return Some(cells(facts)),
            Ordering::Greater => after,
        };
    }
    None
}

pub(crate) fn is_ncit(system: &str) -> bool {
    let system = system.trim().to_ascii_lowercase();
    let has_word = system
        .split(|c: char| !c.is_ascii_alphanumeric())
        .any(|word| SYSTEM_WORDS.contains(&word));
    (has_word && !system.contains("metathesaurus"))
        || system.starts_with(LIBRARY)
        || SYSTEM_ENDINGS.iter().any(|ending| system.ends_with(ending))
}
