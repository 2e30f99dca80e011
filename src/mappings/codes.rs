//! The codes that LOINC, UCUM and OMOP have for a test, a unit or a value, and which LOINC code a study means.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Relation;
use super::matches::COSMOS;
use super::network::Network;
use super::places::codes_of_test;
use super::spelling::{as_unit, in_ascii};
use crate::base::words::words;
use crate::base::{distinct, only};
use crate::rdf::vocabulary::{ATHENA, LOINC, UCUM};
use crate::rdf::{NCIT, segment, unescape};
use crate::terminology::cosmos::specializations;
use crate::terminology::ncit;

pub(crate) const SPECIMEN: &str = "specimen";
const METHOD: &str = "method";
pub(crate) const UNIT: &str = "unit";
/// What a set's comment calls the concept of the value that an OMOP concept needs to mean the term.
pub(super) const WITH_VALUE: &str = "with the value";
/// The comment of a LOINC code that is for some unknown case of its test.
const NOT_STATED: &str = "conditions: not stated";
/// What a set's comment calls each condition of a LOINC code, and how the name of its SDTM variable ends.
pub(crate) const CONDITIONS: [(&str, &str); 5] = [
    (SPECIMEN, "SPEC"),
    (METHOD, "METHOD"),
    ("fasting", "FAST"),
    ("position", "POS"),
    (UNIT, "RESU"),
];

/// For some of [`CONDITIONS`], the values that a study allows a test.
pub(crate) type Stated = FxHashMap<&'static str, Vec<String>>;

/// A code of another system.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Code<'a> {
    pub(crate) code: String,
    pub(crate) label: &'a str,
    /// For a LOINC code, what must hold, as in `specimen: PLASMA | SERUM; unit: mg/dL`.
    pub(crate) comment: Cow<'a, str>,
    pub(crate) source: &'a str,
}

impl<'a> Code<'a> {
    pub(crate) fn bare(code: &str, source: &'a str) -> Self {
        Self {
            code: code.to_owned(),
            label: "",
            comment: Cow::default(),
            source,
        }
    }

    /// The code with its label and its comment, on a line without semicolons.
    pub(crate) fn in_words(&self) -> String {
        let text = format!("{} {}", self.code, self.label)
            .trim_end()
            .replace(';', ",");
        match self.comment.replace(';', ",").as_str() {
            "" => text,
            comment => format!("{text} ({comment})"),
        }
    }

    /// The code, with the value that goes with it if there is one.
    pub(crate) fn in_brief(&self) -> String {
        match self.condition(WITH_VALUE) {
            Some(value) => format!("{} {WITH_VALUE} {value}", self.code),
            None => self.code.clone(),
        }
    }

    /// Codes for the usual specimens come first, and among them those with the fewest conditions.
    pub(crate) fn rarity(&self) -> (bool, usize, usize) {
        let specimens = self.condition(SPECIMEN).unwrap_or_default();
        let place = ["SERUM", "BLOOD", "URINE"]
            .iter()
            .position(|usual| specimens.split(" | ").any(|own| own == *usual));
        (
            self.comment.contains(NOT_STATED),
            place.unwrap_or(usize::MAX),
            self.conditions().count(),
        )
    }

    /// The kind of result follows from the unit, and so is no condition of its own.
    fn conditions(&self) -> impl Iterator<Item = (&str, &str)> {
        let conditions = self
            .comment
            .split("; ")
            .filter_map(|part| part.split_once(": "));
        conditions.filter(|(name, _)| *name != "result")
    }

    fn condition(&self, name: &str) -> Option<&str> {
        self.conditions()
            .find(|(own, _)| *own == name)
            .map(|(_, values)| values)
    }
}

/// COSMoS lists the codes for a specimen's units and methods together, so only the specimen is known.
fn conditions_in_cosmos(concept: &str, code: &str) -> String {
    let (mut has_specimen, mut specimens) = (false, Vec::new());
    for specialization in specializations().of_concept(concept) {
        for variable in specialization
            .variables()
            .filter(|variable| variable.name.ends_with("SPEC"))
        {
            has_specimen = true;
            if specialization
                .loinc()
                .split([';', ','])
                .any(|own| own.trim() == code)
            {
                specimens.extend(variable.values.split_terminator(';'));
            }
        }
    }
    match distinct(specimens).join(" | ").as_str() {
        "" if has_specimen => NOT_STATED.to_owned(),
        "" => String::new(),
        specimens => format!("{SPECIMEN}: {specimens}; {NOT_STATED}"),
    }
}

/// How a value that a study states stands to a code's condition.
#[derive(PartialEq)]
enum Agreement {
    Same,
    /// As PLASMA may be PLATELET POOR PLASMA.
    Possible,
    Other,
}

impl Network {
    /// The codes in a namespace that the sets give a term.
    fn codes(&self, term: &str, namespace: &str) -> Vec<Code<'_>> {
        let mut codes = Vec::new();
        for link in self
            .links(term)
            .filter(|link| link.to.starts_with(namespace))
        {
            let mut code = Code {
                code: unescape(&link.to[namespace.len()..]).into_owned(),
                label: link.to_label,
                comment: link.row.comment.as_str().into(),
                source: &link.set.name,
            };
            if namespace == LOINC
                && link.relation > Relation::Close
                && code.conditions().next().is_none()
            {
                code.comment = NOT_STATED.into();
            }
            codes.push(code);
        }
        codes
    }

    /// Each LOINC code that a test or a concept may have.
    pub(crate) fn loinc_codes(&self, concept: &str) -> Vec<Code<'_>> {
        let concepts = codes_of_test(concept);
        let mut codes = Vec::from_iter(
            concepts
                .iter()
                .flat_map(|code| self.codes(&[NCIT, code].concat(), LOINC)),
        );
        for concept in concepts {
            for code in ncit::loinc(concept) {
                if codes.iter().all(|known| known.code != code) {
                    let comment = conditions_in_cosmos(concept, code).into();
                    codes.push(Code {
                        comment,
                        ..Code::bare(code, COSMOS)
                    });
                }
            }
        }
        codes
    }

    /// The codes that nothing stated speaks against, and among them the one that the study states enough for.
    pub(crate) fn choose_loinc<'a>(
        &self,
        mut codes: Vec<Code<'a>>,
        stated: &Stated,
    ) -> (Option<Code<'a>>, Vec<Code<'a>>) {
        let is_always = |(name, allowed): (&str, &str), agreement: Agreement| {
            let values = stated.get(name).map_or(&[][..], Vec::as_slice);
            !values.is_empty()
                && values
                    .iter()
                    .all(|value| self.agreement(name, allowed, value) == agreement)
        };
        let has_unit = stated.get(UNIT).is_some_and(|units| !units.is_empty());
        codes.retain(|code| {
            let takes_no_unit = code.comment.contains("result: ") && code.condition(UNIT).is_none();
            let is_denied = code
                .conditions()
                .any(|condition| is_always(condition, Agreement::Other));
            !(is_denied || has_unit && takes_no_unit)
        });
        // A study that states no unit may only have left it out.
        let may_lack_unit = !has_unit && codes.iter().any(|code| code.condition(UNIT).is_some());
        let fits = |code: &&Code<'_>| {
            !may_lack_unit
                && code
                    .conditions()
                    .all(|condition| is_always(condition, Agreement::Same))
        };
        let mut fitting = Vec::from_iter(codes.iter().filter(fits));
        let most = fitting.iter().map(|code| code.conditions().count()).max();
        fitting.retain(|code| Some(code.conditions().count()) == most);
        (only(fitting).cloned(), codes)
    }

    fn agreement(&self, name: &str, allowed: &str, stated: &str) -> Agreement {
        let value = match stated.to_uppercase().as_str() {
            "WHOLE BLOOD" | "PERIPHERAL BLOOD" => "BLOOD".to_owned(),
            "DIPSTICK" => "TEST STRIP".to_owned(),
            "CSF" => "CEREBROSPINAL FLUID".to_owned(),
            "SERUM/PLASMA" => "SERUM OR PLASMA".to_owned(),
            other => other.to_owned(),
        };
        let is_same = |own: &str| {
            if name == UNIT {
                self.quantity(own) == self.quantity(stated)
            } else {
                own == value
            }
        };
        let shares_word =
            || words(&value).any(|word| word != "OR" && words(allowed).any(|own| own == word));
        match name {
            _ if allowed.split(" | ").any(is_same) => Agreement::Same,
            // Studies name methods in their own words, and not all of their units are known.
            METHOD => Agreement::Possible,
            UNIT if self.unit_named(stated).is_none() => Agreement::Possible,
            SPECIMEN if shares_word() => Agreement::Possible,
            _ => Agreement::Other,
        }
    }

    /// The NCIt code and the UCUM expression of the unit that has a text as its submission value, or else as
    /// another name or as its expression.
    pub(crate) fn unit_named(&self, text: &str) -> Option<(&str, Code<'_>)> {
        let names = self.unit_names.get_or_init(|| {
            let (mut names, mut others) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
            let mut add = |name: &str, place| {
                names
                    .entry(name.to_lowercase())
                    .or_default()
                    .push((name.to_owned(), place));
            };
            for (set_place, set) in self.sets.iter().enumerate() {
                for (place, row) in set
                    .rows
                    .iter()
                    .enumerate()
                    .filter(|(_, row)| row.object.starts_with(UCUM))
                {
                    let (code, place) = (row.subject.trim_start_matches(NCIT), (set_place, place));
                    add(&row.subject_label, place);
                    others.push((unescape(&row.object[UCUM.len()..]), place));
                    let known = ncit::name(code).into_iter().chain(ncit::synonyms(code));
                    others.extend(known.map(|name| (name.into(), place)));
                }
            }
            // A short synonym may be the value of a unit that UCUM lacks, as `EU` is.
            others.retain(|(name, _)| name.len() > 2 || name.contains(char::is_lowercase));
            others.iter().for_each(|(name, place)| add(name, *place));
            names
        });
        let row = |(set, row): (usize, usize)| &self.sets[set].rows[row];
        let place_of = |text: &str| {
            let same = names.get(&text.to_lowercase())?;
            // `MG/DL` can be one unit only, but `nM` is not `nm`.
            let is_sure =
                (text.len() > 2 || text == text.to_uppercase() || text == text.to_lowercase())
                    && same
                        .iter()
                        .all(|(_, place)| row(*place).subject == row(same[0].1).subject);
            match same.iter().find(|(name, _)| name == text) {
                Some((_, place)) => Some(*place),
                None => is_sure.then_some(same[0].1),
            }
        };
        let text = in_ascii(text);
        let place = place_of(&text).or_else(|| place_of(&as_unit(&text)))?;
        let ucum = Code::bare(
            &unescape(&row(place).object[UCUM.len()..]),
            &self.sets[place.0].name,
        );
        Some((row(place).subject.trim_start_matches(NCIT), ucum))
    }

    /// A unit's expressions, which are equal.
    pub(crate) fn ucum(&self, concept: &str) -> Vec<Code<'_>> {
        self.codes(&[NCIT, concept].concat(), UCUM)
    }

    /// What a unit measures, whatever its scale: `g/L` for `mg/dL`, and `/L` for `10^9/L`.
    pub(crate) fn quantity(&self, unit: &str) -> String {
        let expression = self
            .unit_named(unit)
            .map_or_else(|| unit.to_owned(), |(_, ucum)| ucum.code);
        let base = |part: &str| {
            let part = part
                .replace("{Enzyme}.", "")
                .replace("{U}", "U")
                .replace("[IU]", "U");
            let part = part
                .split('{')
                .next()
                .unwrap_or_default()
                .trim_start_matches(|c: char| "0123456789*^.".contains(c));
            let unprefixed = part
                .strip_prefix(['k', 'd', 'c', 'm', 'u', 'n', 'p', 'f'])
                .unwrap_or(part);
            match (part, unprefixed) {
                ("%", _) => String::new(),
                ("s" | "min" | "h" | "d", _) => "s".to_owned(),
                ("mol" | "eq", _) | (_, "mol" | "eq") => "mol".to_owned(),
                ("kat", _) | (_, "kat" | "U") => "U".to_owned(),
                ("mm3", _) | (_, "L" | "l") => "L".to_owned(),
                (_, "g" | "osm") => unprefixed.to_owned(),
                _ => part.to_owned(),
            }
        };
        Vec::from_iter(expression.split('/').map(base)).join("/")
    }

    /// OMOP's concepts for a code in the namespace of NCIt, LOINC or UCUM.
    pub(crate) fn omop_concepts(&self, namespace: &str, code: &str) -> Vec<Code<'_>> {
        let mut codes = self.codes(&[namespace, &segment(code)].concat(), ATHENA);
        codes.sort_by(|a, b| (&a.code, a.label.is_empty()).cmp(&(&b.code, b.label.is_empty())));
        codes.dedup_by(|a, b| a.code == b.code);
        codes
    }
}
