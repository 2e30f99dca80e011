//! Which terms a text fits, in which order, and whether the first is sure.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matches::{Found, MatchQuality};
use super::spelling::{as_unit, lacks_sign, tokens};
use super::term_index::{Term, TermIndex};
use super::{Relation, distinct, variables};
use crate::base::words::{Fit, Hit, words};
use crate::base::{WordIndex, begins_with, last_part, spaced};
use crate::model::Standard;
use crate::rdf::vocabulary::LOINC;
use crate::rdf::{NCIT, unescape};
use crate::terminology::glossary::{Kind, NameKind, Owner, glossary};
use crate::terminology::{Family, guide};

/// With these prefixes, a term that no set names may still be built in.
const GLOSSARY_PREFIXES: [&str; 9] = [
    "ncit:", "sdtm:", "send:", "adam:", "cdash:", "cosmos:", "loinc:", NCIT, LOINC,
];
/// A token of this length is a word, and no symbol of a unit.
const SHORTEST_WORD: usize = 5;

/// The entries of one code list, each with its submission value there.
pub(super) type Members = FxHashMap<usize, &'static str>;

/// How a name's letter case stands to that of the text, the likeliest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Case {
    /// The name is a code or an abbreviation, and has the same case.
    Telling,
    /// The name is a unit's symbol in another case, so the text may be a slip or another unit.
    OtherSymbol,
    Irrelevant,
}

/// The order of the fields is the order in which they decide.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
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
            Some(first) if first.has_same_words() && self.rivals > 0 => MatchQuality::Ambiguous,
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

    fn has_same_words(&self) -> bool {
        self.fit == Fit::SameWords
    }

    fn is_unit(&self) -> bool {
        self.found
            .entry()
            .is_some_and(|entry| glossary().is_unit(entry))
    }
}

/// A search finds such a variable in the glossary, once for all the datasets that have its name.
fn is_listed_variable(iri: &str) -> bool {
    let names = guide::split(iri).and_then(|(_, local)| local.split_once('/'));
    names.is_some_and(|(dataset, name)| dataset != "TSPARMCD" && guide::has_name(name))
}

impl TermIndex {
    pub(super) fn names(&self) -> &WordIndex<String> {
        self.names.get_or_init(|| {
            let mut names = Vec::new();
            for (iri, term) in &self.terms {
                if self.is_merely_inherited(iri, *term)
                    || self.missing().contains_key(iri)
                    || is_listed_variable(iri)
                {
                    continue;
                }
                let local = unescape(self.split(iri).1);
                let last = last_part(&local, "/");
                let mut spellings = vec![last.to_owned(), spaced(last)];
                spellings.extend(self.label(iri));
                for (word, class) in everyday_names(iri) {
                    if *term == Term::Class && *class == last {
                        spellings.push((*word).to_owned());
                    }
                }
                names.extend(
                    distinct(spellings)
                        .into_iter()
                        .map(|name| (name, iri.clone())),
                );
            }
            WordIndex::new(names.into_iter())
        })
    }

    /// `named` are the terms that the text is known to name.
    pub(super) fn ranking<'a>(
        &'a self,
        text: &'a str,
        named: &[&'a str],
        list: Option<&Members>,
    ) -> Ranking<'a> {
        let mut all = self.candidates(text, named, list);
        let is_sure =
            |candidate: &Ranked<'_>| candidate.has_same_words() && candidate.case == Case::Telling;
        if let Some(unit) = as_unit(text)
            && !all.iter().any(is_sure)
        {
            let mut units = self.with_same_words(&unit, list);
            units.retain(|candidate| candidate.is_unit() && candidate.case != Case::OtherSymbol);
            if !units.is_empty() {
                all = units;
            }
        }
        all.sort_unstable();
        if let Some(list) = list {
            // Within one list, a submission value is no one else's.
            let is_value = |candidate: &Ranked<'_>| matches!(candidate.found, Found::Listed(place) if list.get(&place) == Some(&text));
            if all.iter().any(is_value) {
                all.retain(|candidate| is_value(candidate) || !candidate.has_same_words());
            }
        }
        // A domain has plurals such as `Adverse Events` as synonyms, and a concept has the singular.
        if all
            .first()
            .is_some_and(|first| first.has_same_words() && first.name == NameKind::Synonym)
            && let Some(singular) = text.strip_suffix('s')
            && singular.len() >= SHORTEST_WORD
        {
            let place = all.partition_point(Ranked::has_same_words);
            let mut others = self.with_same_words(singular, list);
            others.retain(|candidate| candidate.found.entry().is_some());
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
        if first.fit != other.fit || !first.has_same_words() && first.distance != other.distance {
            return false;
        }
        if other.name == NameKind::Former && first.name != NameKind::Former {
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
        let has_prefix = |prefix: &&str| begins_with(text, prefix);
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
        if list.is_none()
            && let Some((found, fit)) = variables::in_dataset(self, text)
        {
            return vec![Ranked::named(found, fit)];
        }
        if is_qualified && key.is_none() {
            return Vec::new();
        }
        let text = key.unwrap_or(text);
        let is_ncit_code = text.starts_with('C') && text.contains(|c: char| c.is_ascii_digit());
        if is_ncit_code
            && let Some(place) = glossary().place(text)
            && glossary().at(place).1.kind != Kind::Variable
            && is_in(list, place)
        {
            return vec![Ranked::named(Found::Listed(place), Fit::SameWords)];
        }
        let mut all = self.by_words(text, list, &|_| false);
        for iri in named.iter().filter(|iri| !is_listed_variable(iri)) {
            all.push(self.of_model(iri, text, Fit::SameWords, (0, words(text).count())));
        }
        if list.is_none() && !all.iter().any(Ranked::has_same_words) {
            for (found, fit) in variables::by_pattern(text) {
                all.push(Ranked::named(found, fit));
            }
        }
        // A label often ends with a remark in brackets, as in `Weight (kg)`.
        if text.ends_with([')', ']'])
            && let Some((name, _)) = text.rsplit_once(['(', '['])
            && name.ends_with(' ')
            && !all.iter().any(Ranked::has_same_words)
        {
            for candidate in self.with_same_words(name.trim_end(), list) {
                all.push(Ranked {
                    fit: Fit::Part,
                    ..candidate
                });
            }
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
            (!is_code || candidate.has_same_words())
                && (key.is_none() || !matches!(candidate.found, Found::Mapped(_)))
        });
        all
    }

    fn with_same_words(&self, text: &str, list: Option<&Members>) -> Vec<Ranked<'_>> {
        let mut all = self.by_words(text, list, &|_| false);
        all.retain(Ranked::has_same_words);
        all
    }

    fn by_words(
        &self,
        text: &str,
        list: Option<&Members>,
        may_be_wrong: &dyn Fn(&str) -> bool,
    ) -> Vec<Ranked<'_>> {
        let (typed, mut all) = (tokens(text), Vec::new());
        if list.is_none() {
            for hit in self.names().find(text, may_be_wrong) {
                all.extend(
                    with_signs(&typed, &hit)
                        .map(|fit| self.of_model(hit.owner, text, fit, hit.distance)),
                );
            }
        }
        for hit in glossary()
            .indexes()
            .iter()
            .flat_map(|index| index.find(text, may_be_wrong))
        {
            if is_in(list, hit.owner.0 as usize)
                && let Some(fit) = with_signs(&typed, &hit)
            {
                all.push(of_glossary(&hit, text, fit));
            }
        }
        all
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

        let is_called_so = term == Some(&Term::Class)
            && (local == text || everyday_names(iri).contains(&(text, local)));
        let likelihood = match term {
            Some(Term::Class) if is_called_so || !text.contains(char::is_uppercase) => {
                u8::from(self.class_title(iri).is_none())
            }
            Some(Term::Class) => 5,
            _ if Family::with_prefix(prefix).is_some() => 6,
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
            distance,
            case,
            likelihood,
            name: NameKind::Preferred,
            ..Ranked::named(self.found(iri), fit)
        }
    }

    fn is_qualified(&self, text: &str) -> bool {
        text.contains("://")
            || text
                .split_once(':')
                .is_some_and(|(prefix, _)| self.known_prefix(prefix).is_some())
    }
}

fn everyday_names(iri: &str) -> &'static [(&'static str, &'static str)] {
    Standard::of_term(iri).map_or(&[], |standard| standard.everyday_names)
}

/// An entry of the glossary, which one of its names fits.
fn of_glossary(hit: &Hit<'_, Owner>, text: &str, fit: Fit) -> Ranked<'static> {
    let (place, name) = (hit.owner.0 as usize, hit.owner.1);
    let entry = glossary().at(place).1;
    let likelihood = match (entry.kind, name) {
        (_, NameKind::Former) => 12,
        _ if entry.is_retired() => 12,
        (Kind::Variable, NameKind::Code) => 1,
        (Kind::Concept, NameKind::Code | NameKind::Preferred) => 2,
        (Kind::Variable, _) => 3,
        (Kind::Concept, _) => 4,
        (Kind::List, _) => 7,
        (Kind::Term, _) => 8,
        (Kind::Property, _) => 10,
    };
    let mut ranked = Ranked {
        distance: hit.distance,
        case: Case::Irrelevant,
        likelihood,
        name,
        ..Ranked::named(Found::Listed(place), fit)
    };
    if ranked.has_same_words() {
        ranked.commonness = Reverse(glossary().commonness(entry));
        let (typed, theirs) = (tokens(text), tokens(hit.name));
        let is_symbol = |(ours, theirs): (&&str, &&str)| {
            let mut in_name = entry.names.iter().take(1).flat_map(|name| words(name));
            let is_in_name =
                in_name.any(|word| word.eq_ignore_ascii_case(theirs.trim_end_matches(['s', 'S'])));
            ours != theirs && theirs.len() < SHORTEST_WORD && !is_in_name
        };
        if typed == theirs
            && name != NameKind::Former
            && (name == NameKind::Code || !text.contains(' '))
        {
            ranked.case = Case::Telling;
        } else if ranked.is_unit() && typed.iter().zip(&theirs).any(is_symbol) {
            ranked.case = Case::OtherSymbol;
        }
    }
    ranked
}

/// `--ORRES`, if the first candidate is one of several such variables that have the text as their label.
fn general_variable<'a>(all: &[Ranked<'a>]) -> Option<Ranked<'a>> {
    let first = all.first().filter(|first| first.name != NameKind::Code)?;
    let suffix = |candidate: &Ranked<'_>| candidate.found.entry()?.variables.first()?.suffix();
    let shared = suffix(first)?;
    let shares_it = |other: &Ranked<'_>| {
        (other.fit, other.distance) == (first.fit, first.distance)
            && other.found != first.found
            && suffix(other) == Some(shared)
    };
    all.iter().any(shares_it).then_some(Ranked {
        found: Found::Generic(shared),
        ..*first
    })
}

fn is_in(list: Option<&Members>, place: usize) -> bool {
    list.is_none_or(|list| list.contains_key(&place))
}

/// A hit's fit once signs count too.
fn with_signs<T>(typed: &[&str], hit: &Hit<'_, T>) -> Option<Fit> {
    if lacks_sign(typed, hit.name) {
        return None;
    }
    let lowered = |tokens: &[&str]| tokens.join(" ").to_lowercase();
    if hit.fit == Fit::SameWords && lowered(typed) != lowered(&tokens(hit.name)) {
        return Some(Fit::Part);
    }
    Some(hit.fit)
}
