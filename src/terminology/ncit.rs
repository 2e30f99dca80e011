//! Which codes name a concept of the NCI Thesaurus, and what it is called.

use std::cmp::Ordering;

use oxrdf::NamedNode;

use super::cells;
use super::cosmos::{Specialization, specializations};
use crate::base::{distinct, is_digits};
use crate::rdf::vocabulary::OBO_NCIT;
use crate::rdf::{NCIT, named_node};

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

/// The LOINC codes that CDISC gives for a concept, and for its specializations.
pub(crate) fn loinc(code: &str) -> Vec<&'static str> {
    let [_, own, _] = facts(code).unwrap_or_default();
    let lists = [own].into_iter().chain(
        specializations()
            .of_concept(code)
            .map(Specialization::loinc),
    );
    let codes = lists.flat_map(|list| list.split([';', ','])).map(str::trim);
    distinct(codes.filter(|code| !code.is_empty()))
}

/// A concept's name, LOINC codes and synonyms. The lines are in order of code, so a binary search needs no index.
fn facts(code: &str) -> Option<[&'static str; 3]> {
    let mut lines: &str = include_str!(concat!(env!("OUT_DIR"), "/concept-names.tsv"));
    while !lines.is_empty() {
        let start =
            memchr::memrchr(b'\n', &lines.as_bytes()[..lines.len() / 2]).map_or(0, |end| end + 1);
        let (line, after) = lines[start..].split_once('\n')?;
        let (line_code, facts) = line.split_once('\t')?;
        lines = match code.cmp(line_code) {
            Ordering::Less => &lines[..start],
            Ordering::Equal => return Some(cells(facts)),
            Ordering::Greater => after,
        };
    }
    None
}

fn is_ncit(system: &str) -> bool {
    let system = system.trim().to_ascii_lowercase();
    let has_word = system
        .split(|c: char| !c.is_ascii_alphanumeric())
        .any(|word| SYSTEM_WORDS.contains(&word));
    (has_word && !system.contains("metathesaurus"))
        || system.starts_with(LIBRARY)
        || SYSTEM_ENDINGS.iter().any(|ending| system.ends_with(ending))
}
