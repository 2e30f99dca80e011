//! Which terms a text fits, in which order, and whether the first is sure.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matches::{Found, MatchQuality};
use super::spelling::{as_unit, lacks_sign, tokens};
use super::term_index::{Term, TermIndex, TermNames};
use super::{Relation, variables};
use crate::base::words::{Fit, Hit, WordIndex, spaced, words};
use crate::model::standard::Standard;
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::{LOINC, NCIT};
use crate::terminology::glossary::{Kind, NameKind, glossary};
use crate::terminology::guide;

/// With these prefixes, a term that no set names may still be built in.
const GLOSSARY_PREFIXES: [&str; 8] = [
    "ncit:", "sdtm:", "adam:", "cdash:", "cosmos:", "loinc:", NCIT, LOINC,
];
/// A token of this length is a word, and no symbol of a unit.
const SHORTEST_WORD: usize = 5;

/// The entries of one code list, each with its submission value there.
pub(super) type Members = FxHashMap<usize, &'static str>;

/// How a name's letter case stands to that of the text, the likeliest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Case {
    /// The name is a code or an abbreviation, and has the same case.
    Telling,
    /// The name is a unit's symbol in another case, so the text may be a slip or another unit.
    OtherSymbol,
    Irrelevant,
}

/// The order of the fields is the order in which they decide.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked<'a> {
    fit: Fit,
    distance: (usize, usize),
    case: Case,
    /// Of two that fit alike, a class is likelier to be meant than a term of a code list.
    likelihood: u8,
    commonness: Reverse<usize>,
    name: NameKind,
    pub(super) found: Found<'a>,
}

pub(super) struct Ranking<'a> {
    /// The best first, and then its rivals.
    pub(super) all: Vec<Ranked<'a>>,
    /// How many other terms fit as well as the first.
    pub(super) rivals: usize,
}

impl Ranking<'_> {
    pub(super) fn quality(&self) -> MatchQuality {
        match self.all.first() {
            Some(first) if first.fit == Fit::SameWords && self.rivals > 0 => {
                MatchQuality::Ambiguous
            }
            first => first.map(Ranked::quality).unwrap_or_default(),
        }
    }
}

impl<'a> Ranked<'a> {
    /// For a term that the text names in so many words, such as by its IRI.
    fn named(found: Found<'a>, fit: Fit) -> Self {
        Self {
            fit,
            distance: (0, 1),
            case: Case::Telling,
            likelihood: 0,
            name: NameKind::Code,
            commonness: Reverse(0),
            found,
        }
    }

    /// In a name that programs use, one letter makes another thing: `RFSTDTC` is not `BRFSTDTC`.
    pub(super) fn is_slip_in_code(&self, text: &str) -> bool {
        let is_of_code = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
        self.fit >= Fit::Near && text.trim().chars().all(is_of_code)
    }

    pub(super) fn quality(&self) -> MatchQuality {
        match self.fit {
            Fit::SameWords if self.case != Case::OtherSymbol => MatchQuality::Exact,
            Fit::Part => MatchQuality::Part,
            _ => MatchQuality::Near,
        }
    }

    fn is_unit(&self) -> bool {
        matches!(self.found, Found::Listed(place) if glossary().is_unit(glossary().at(place).1))
    }
}

/// A search finds such a variable in the glossary, once for all the datasets that have its name.
fn is_listed_variable(iri: &str) -> bool {
    let name = guide::split(iri)
        .and_then(|(_, local)| local.split_once('/'))
        .filter(|(dataset, _)| *dataset != "TSPARMCD");
    name.is_some_and(|(_, name)| guide::variables().any(|variable| variable.name == name))
}

impl TermIndex {
    pub(super) fn names(&self) -> &WordIndex<String> {
        let index = || {
            let mut names = Vec::new();
            let is_own = |(iri, term): &(&String, &Term)| {
                !self.is_merely_inherited(iri, **term)
                    && !self.missing().contains_key(*iri)
                    && !is_listed_variable(iri)
            };
            for (iri, term) in self.terms.iter().filter(is_own) {
                let local = unescape(self.split(iri).1);
                let last = local.rsplit('/').next().unwrap_or_default();
                let mut spellings = indexmap::IndexSet::from([last.to_owned(), spaced(last)]);
                spellings.extend(self.label(iri));
                if let Some(standard) = Standard::of_term(iri).filter(|_| *term == Term::Class) {
                    let everyday = standard
                        .everyday_names
                        .iter()
                        .filter(|(_, class)| *class == last);
                    spellings.extend(everyday.map(|(word, _)| (*word).to_owned()));
                }
                names.extend(spellings.into_iter().map(|name| (name, iri.clone())));
            }
            TermNames(WordIndex::new(names.into_iter()))
        };
        &self.names.get_or_init(index).0
    }

    /// `named` are the terms that the text is known to name.
    pub(super) fn ranking<'a>(
        &'a self,
        text: &'a str,
        named: &[&'a str],
        list: Option<&Members>,
    ) -> Ranking<'a> {
        let mut all = self.candidates(text, named, list);
        let has_whole = |all: &[Ranked<'_>]| {
            all.iter().any(|candidate| {
                candidate.quality() == MatchQuality::Exact && candidate.case == Case::Telling
            })
        };
        if let Some(unit) = as_unit(text).filter(|_| !has_whole(&all)) {
            let mut units = self.by_words(&unit, list, &|_| false);
            units.retain(|candidate| {
                candidate.is_unit() && candidate.quality() == MatchQuality::Exact
            });
            all = if units.is_empty() { all } else { units };
        }
        all.sort_unstable();
        if let Some(list) = list {
            // Within one list, a submission value is no one else's.
            let is_value = |candidate: &Ranked<'_>| matches!(candidate.found, Found::Listed(place) if list.get(&place) == Some(&text));
            if all.iter().any(is_value) {
                all.retain(|candidate| is_value(candidate) || candidate.fit > Fit::SameWords);
            }
        }
        // A domain has plurals such as `Adverse Events` as synonyms, and a concept has the singular.
        let is_mere_synonym = all
            .first()
            .is_some_and(|first| first.fit == Fit::SameWords && first.name == NameKind::Synonym);
        if let Some(singular) = text
            .strip_suffix('s')
            .filter(|singular| is_mere_synonym && singular.len() >= SHORTEST_WORD)
        {
            let place = all.partition_point(|candidate| candidate.fit == Fit::SameWords);
            let mut others = self.by_words(singular, list, &|_| false);
            others.retain(|candidate| {
                candidate.fit == Fit::SameWords && matches!(candidate.found, Found::Listed(_))
            });
            others.sort_unstable();
            all.splice(place..place, others);
        }
        if let Some(general) = general_variable(&all) {
            all.insert(0, general);
        }
        let mut seen = FxHashSet::default();
        all.retain(|candidate| seen.insert(candidate.found));
        let mut others = all.split_off(all.len().min(1));
        let rivals =
            Vec::from_iter(others.extract_if(.., |other| self.are_rivals(text, &all[0], other)));
        Ranking {
            rivals: rivals.len(),
            all: all.into_iter().chain(rivals).chain(others).collect(),
        }
    }

    fn are_rivals(&self, text: &str, first: &Ranked<'_>, other: &Ranked<'_>) -> bool {
        if first.fit != other.fit || first.fit != Fit::SameWords && first.distance != other.distance
        {
            return false;
        }
        // A text in capitals may be anything that was put in capitals, but `mL` is neither `ML` nor `Ml`.
        let case_decides = text.contains(char::is_lowercase)
            && first.case == Case::Telling
            && other.case != Case::Telling
            && (first.is_unit() || other.case == Case::OtherSymbol);
        !case_decides
            && match (first.found, other.found) {
                // An attribute such as `weight` is not what a test code or a coded value means.
                (Found::Listed(_), Found::Mapped(iri))
                    if self.terms.get(iri) != Some(&Term::Class) =>
                {
                    false
                }
                (Found::Mapped(iri), listed @ Found::Listed(_))
                | (listed @ Found::Listed(_), Found::Mapped(iri)) => !self
                    .network
                    .links(iri)
                    .any(|link| link.relation == Relation::Exact && self.found(link.to) == listed),
                _ => true,
            }
    }

    fn candidates<'a>(
        &'a self,
        text: &'a str,
        named: &[&'a str],
        list: Option<&Members>,
    ) -> Vec<Ranked<'a>> {
        let has_prefix = |prefix: &&str| {
            text.get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        };
        let key = GLOSSARY_PREFIXES
            .into_iter()
            .find(has_prefix)
            .map(|prefix| &text[prefix.len()..]);
        let is_qualified = key.is_some() || self.is_qualified(text);
        let named = if list.is_some() { &[] } else { named };
        if is_qualified && !named.is_empty() {
            return named
                .iter()
                .map(|iri| Ranked::named(self.found(iri), Fit::SameWords))
                .collect();
        }
        if let Some((found, fit)) = list
            .is_none()
            .then(|| variables::in_dataset(self, text))
            .flatten()
        {
            return vec![Ranked::named(found, fit)];
        }
        if is_qualified && key.is_none() {
            return Vec::new();
        }
        let text = key.unwrap_or(text);
        let is_ncit_code = text.starts_with('C') && text.contains(|c: char| c.is_ascii_digit());
        let of_code = glossary()
            .place(text)
            .filter(|place| is_ncit_code && glossary().at(*place).1.kind != Kind::Variable);
        if let Some(place) = of_code.filter(|place| is_in(list, *place)) {
            return vec![Ranked::named(Found::Listed(place), Fit::SameWords)];
        }
        let mut all = self.by_words(text, list, &|_| false);
        let by_name = named
            .iter()
            .filter(|iri| !is_listed_variable(iri))
            .map(|iri| self.of_model(iri, text, Fit::SameWords, (0, words(text).count())));
        all.extend(by_name);
        if list.is_none() && all.iter().all(|candidate| candidate.fit > Fit::SameWords) {
            all.extend(
                variables::by_pattern(text)
                    .into_iter()
                    .map(|(found, fit)| Ranked::named(found, fit)),
            );
        }
        // A label often ends with a remark in brackets, as in `Weight (kg)`.
        let before_remark = text
            .strip_suffix([')', ']'])
            .and_then(|text| text.rsplit_once(['(', '[']))
            .filter(|(name, _)| name.ends_with(' '));
        if let Some((name, _)) =
            before_remark.filter(|_| all.iter().all(|candidate| candidate.fit > Fit::SameWords))
        {
            let mut whole = self.by_words(name.trim_end(), list, &|_| false);
            whole.retain(|candidate| candidate.fit == Fit::SameWords);
            all.extend(whole.into_iter().map(|candidate| Ranked {
                fit: Fit::Part,
                ..candidate
            }));
        }
        // A slip is looked for only if nothing fits, and first in the words that no name has.
        let is_unknown = |word: &str| {
            !self.names().has(word) && glossary().indexes().iter().all(|index| !index.has(word))
        };
        let attempts: [&dyn Fn(&str) -> bool; 2] = [&is_unknown, &|_| true];
        for may_be_wrong in attempts {
            if all.is_empty() && key.is_none() {
                all = self.by_words(text, list, may_be_wrong);
            }
        }
        // A part of a code is no match: `8480-6` is not `6-8480`.
        let is_code = key.is_some() || !text.contains(char::is_alphabetic);
        all.retain(|candidate| {
            (!is_code || candidate.fit == Fit::SameWords)
                && (key.is_none() || !matches!(candidate.found, Found::Mapped(_)))
        });
        all
    }

    fn by_words(
        &self,
        text: &str,
        list: Option<&Members>,
        may_be_wrong: &dyn Fn(&str) -> bool,
    ) -> Vec<Ranked<'_>> {
        let typed = tokens(text);
        let of_models = self
            .names()
            .find(text, may_be_wrong)
            .into_iter()
            .filter(|_| list.is_none());
        let of_models = of_models.filter_map(|hit| {
            Some(self.of_model(hit.owner, text, with_signs(&typed, &hit)?.0, hit.distance))
        });
        let listed = glossary()
            .indexes()
            .iter()
            .flat_map(|index| index.find(text, may_be_wrong));
        let listed = listed
            .filter(|hit| is_in(list, hit.owner.0 as usize))
            .filter_map(|hit| {
                let ((fit, theirs), (place, name)) = (with_signs(&typed, &hit)?, *hit.owner);
                let entry = glossary().at(place as usize).1;
                let is_symbol = |(ours, theirs): (&&str, &&str)| {
                    let is_in_name = entry
                        .names
                        .iter()
                        .take(1)
                        .flat_map(|name| words(name))
                        .any(|word| word.eq_ignore_ascii_case(theirs.trim_end_matches(['s', 'S'])));
                    ours != theirs && theirs.len() < SHORTEST_WORD && !is_in_name
                };
                let case = match fit {
                    Fit::SameWords
                        if typed == theirs && (name == NameKind::Code || !text.contains(' ')) =>
                    {
                        Case::Telling
                    }
                    Fit::SameWords
                        if glossary().is_unit(entry)
                            && typed.iter().zip(&theirs).any(is_symbol) =>
                    {
                        Case::OtherSymbol
                    }
                    _ => Case::Irrelevant,
                };
                let likelihood = match (entry.kind, name) {
                    _ if entry.is_retired() => 12,
                    (Kind::Variable, NameKind::Code) => 1,
                    (Kind::Concept, NameKind::Code | NameKind::Preferred) => 2,
                    (Kind::Variable, _) => 3,
                    (Kind::Concept, _) => 4,
                    (Kind::List, _) => 7,
                    (Kind::Term, _) => 8,
                    (Kind::Property, _) => 10,
                };
                let commonness = Reverse(if fit == Fit::SameWords {
                    glossary().commonness(entry)
                } else {
                    0
                });
                Some(Ranked {
                    fit,
                    distance: hit.distance,
                    case,
                    likelihood,
                    name,
                    commonness,
                    found: Found::Listed(place as usize),
                })
            });
        of_models.chain(listed).collect()
    }

    /// A term of a model or of a set, which one of its names fits.
    fn of_model<'a>(
        &'a self,
        iri: &'a str,
        text: &str,
        fit: Fit,
        distance: (usize, usize),
    ) -> Ranked<'a> {
        let ((prefix, local), term) = (self.split(iri), self.terms.get(iri));
        let everyday = Standard::of_term(iri).map_or(&[][..], |standard| standard.everyday_names);
        let is_called_so =
            term == Some(&Term::Class) && (local == text || everyday.contains(&(text, local)));
        let likelihood = match term {
            Some(Term::Class) if is_called_so || !text.contains(char::is_uppercase) => {
                u8::from(self.class_title(iri).is_none())
            }
            Some(Term::Class) => 5,
            _ if guide::Guide::with_prefix(prefix).is_some() => 6,
            Some(Term::Attribute(..) | Term::Value) => 9,
            _ => 11,
        };
        let case = if is_called_so {
            Case::Telling
        } else {
            Case::Irrelevant
        };
        // `status` is only a part of the name of `fhir:Observation/status`.
        let is_element = ["fhir", "omop"].contains(&prefix)
            && local.contains('/')
            && !text.contains(['/', '.', '_']);
        let fit = if is_element { fit.max(Fit::Part) } else { fit };
        Ranked {
            fit,
            distance,
            case,
            likelihood,
            name: NameKind::Preferred,
            commonness: Reverse(0),
            found: self.found(iri),
        }
    }

    fn is_qualified(&self, text: &str) -> bool {
        text.contains("://")
            || text
                .split_once(':')
                .is_some_and(|(prefix, _)| self.known_prefix(prefix).is_some())
    }
}

/// `--ORRES`, if the first candidate is one of several such variables that have the text as their label.
fn general_variable<'a>(all: &[Ranked<'a>]) -> Option<Ranked<'a>> {
    let first = all.first().filter(|first| first.name != NameKind::Code)?;
    let suffix = |candidate: &Ranked<'_>| match candidate.found {
        Found::Listed(place)
            if (candidate.fit, candidate.distance) == (first.fit, first.distance) =>
        {
            glossary().at(place).1.variables.first()?.suffix()
        }
        _ => None,
    };
    let shared = suffix(first)?;
    all.iter()
        .any(|other| other.found != first.found && suffix(other) == Some(shared))
        .then(|| Ranked {
            found: Found::Generic(shared),
            ..first.clone()
        })
}

fn is_in(list: Option<&Members>, place: usize) -> bool {
    list.is_none_or(|list| list.contains_key(&place))
}

/// A hit's fit once signs count too, with the name's tokens if the name has the same words.
fn with_signs<'h, T>(typed: &[&str], hit: &Hit<'h, T>) -> Option<(Fit, Vec<&'h str>)> {
    if lacks_sign(typed, hit.name) {
        return None;
    }
    if hit.fit != Fit::SameWords {
        return Some((hit.fit, Vec::new()));
    }
    let theirs = tokens(hit.name);
    let is_same = theirs.len() == typed.len()
        && typed
            .iter()
            .zip(&theirs)
            .all(|(a, b)| a.eq_ignore_ascii_case(b) || a.to_lowercase() == b.to_lowercase());
    Some((if is_same { Fit::SameWords } else { Fit::Part }, theirs))
}
