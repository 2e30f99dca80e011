//! Which terms a text fits, in which order, and whether the first is sure.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, TermKind};
use super::matches::{Found, MatchQuality};
use super::scores::{Case, Fit, Scored};
use super::spelling::as_unit;
use super::term_index::{Term, TermIndex};
use super::{Relation, variables};
use crate::base::begins_with;
use crate::rdf::vocabulary::{LOINC, UCUM};
use crate::rdf::{NCIT, segment};
use crate::terminology::glossary::{Kind, NameKind, glossary};

/// With these prefixes, a term that no set names may still be built in.
const GLOSSARY_PREFIXES: [&str; 9] = [
    "ncit:", "sdtm:", "send:", "adam:", "cdash:", "cosmos:", "loinc:", NCIT, LOINC,
];
/// The longest name of a variable or a test.
const LONGEST_CODE: usize = 8;

/// The entries of one code list, each with its submission value there.
pub(super) type Members = FxHashMap<usize, &'static str>;

/// Where a text is looked for.
pub(super) struct Search<'a> {
    pub(super) terms: &'a TermIndex,
    pub(super) list: Option<&'a Members>,
    pub(super) kind: Option<TermKind>,
    pub(super) context: &'a Context,
}

pub(super) struct Ranking<'a> {
    /// The best first, and then its rivals.
    pub(super) all: Vec<Scored<'a>>,
    /// How many other terms have the text as a name too.
    pub(super) rivals: usize,
}

impl Ranking<'_> {
    pub(super) fn quality_at(&self, place: usize) -> MatchQuality {
        match self.all[place].fit {
            _ if self.rivals > 0 && place <= self.rivals => MatchQuality::Ambiguous,
            Fit::SameWords if self.all[place].name == NameKind::Usual => MatchQuality::Part,
            Fit::SameWords if self.all[place].case != Case::OtherSymbol => MatchQuality::Exact,
            Fit::Part => MatchQuality::Part,
            _ => MatchQuality::Near,
        }
    }

    /// In a name that programs use, one letter makes another thing: `RFSTDTC` is not `BRFSTDTC`.
    pub(super) fn is_slip_in_code(&self, text: &str) -> bool {
        let is_of_code = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
        let is_code = text.trim().len() <= LONGEST_CODE && text.trim().chars().all(is_of_code);
        is_code && self.all.first().is_some_and(|first| first.fit == Fit::Near)
    }
}

impl<'a> Search<'a> {
    /// `named` are the terms that the text is known to name.
    pub(super) fn ranking(&self, text: &str, named: &[&'a str]) -> Ranking<'a> {
        let mut all = self.candidates(text, named);
        if !all
            .iter()
            .any(|candidate| candidate.has_same_words() && candidate.case == Case::Telling)
        {
            let units = self.units(text);
            if !units.is_empty() {
                all = units;
            }
        }
        all.retain(|candidate| self.admits(candidate.found));
        all.sort_unstable_by(|a, b| {
            b.score
                .total_cmp(&a.score)
                .then((a.name, a.found).cmp(&(b.name, b.found)))
        });
        if let Some(list) = self.list {
            // Within one list, a submission value is no one else's.
            let is_value = |candidate: &Scored<'_>| matches!(candidate.found, Found::Listed(place) if list.get(&place) == Some(&text));
            if all.iter().any(is_value) {
                all.retain(|candidate| is_value(candidate) || !candidate.has_same_words());
            }
        }
        if let Some(general) = self.general_variable(&all) {
            all.insert(0, general);
        }
        // A term that has the text as a name of its own does not rest on a usual name.
        let named = FxHashSet::from_iter(
            all.iter()
                .filter(|one| one.has_same_words() && one.name != NameKind::Usual)
                .map(|one| one.found),
        );
        all.retain(|one| one.name != NameKind::Usual || !named.contains(&one.found));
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

    /// Whether a term is in the code list and of the kind that the search keeps to.
    pub(super) fn admits(&self, found: Found<'_>) -> bool {
        let is_member =
            |list: &Members| matches!(found, Found::Listed(place) if list.contains_key(&place));
        self.list.is_none_or(is_member) && self.kind.is_none_or(|kind| kind.has(found, self.terms))
    }

    fn candidates(&self, text: &str, named: &[&'a str]) -> Vec<Scored<'a>> {
        let (terms, has_prefix) = (self.terms, |prefix: &&str| begins_with(text, prefix));
        let key = GLOSSARY_PREFIXES
            .into_iter()
            .find(has_prefix)
            .map(|prefix| &text[prefix.len()..]);
        let prefix = text
            .split_once(':')
            .and_then(|(prefix, _)| terms.known_prefix(prefix));
        let is_qualified = key.is_some() || prefix.is_some() || text.contains("://");
        if is_qualified && !named.is_empty() {
            let found = named.iter().flat_map(|iri| terms.with_code(iri));
            return found
                .map(|found| Scored::named(found, Fit::SameWords))
                .collect();
        }
        if self.list.is_none()
            && let Some((found, fit)) = variables::in_dataset(terms, text)
        {
            return vec![Scored::named(found, fit)];
        }
        if is_qualified && key.is_none() {
            return Vec::new();
        }
        let text = key.unwrap_or(text);
        if let Some(place) = glossary().place(&text.to_uppercase())
            && glossary().at(place).1.kind != Kind::Variable
        {
            return vec![Scored::named(Found::Listed(place), Fit::SameWords)];
        }
        let mut all = self.by_words(text);
        for iri in named.iter().filter(|iri| !variables::is_listed(iri)) {
            all.push(self.scored(
                terms.found(iri),
                (text, NameKind::Preferred),
                text,
                Fit::SameWords,
                1.0,
            ));
        }
        if !all.iter().any(Scored::has_same_words) {
            let by_pattern = variables::by_pattern(text).into_iter();
            all.extend(by_pattern.map(|(found, fit)| Scored::named(found, fit)));
        }
        // A part of a code is no match: `8480-6` is not `6-8480`.
        let is_code = key.is_some() || !text.contains(char::is_alphabetic);
        all.retain(|candidate| {
            (!is_code || candidate.has_same_words())
                && (key.is_none() || !matches!(candidate.found, Found::Mapped(_)))
        });
        all
    }

    /// The unit that a text is, as UCUM or a laboratory writes it.
    fn units(&self, text: &str) -> Vec<Scored<'a>> {
        let code = text
            .split_once(':')
            .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("ucum"));
        let unit = code.map_or(text, |(_, code)| code);
        let mut units = Vec::new();
        // Without the prefix, `a` and `d` are too many other things.
        if code.is_some() || unit.len() > 1 {
            let links = self.terms.network.links(&[UCUM, &segment(unit)].concat());
            units
                .extend(links.map(|link| Scored::named(self.terms.found(link.to), Fit::SameWords)));
        }
        if units.is_empty()
            && let spelt = as_unit(unit)
            && spelt != text
        {
            units = self.by_words(&spelt);
        }
        units.retain(|unit| {
            unit.has_same_words() && unit.is_unit() && unit.case != Case::OtherSymbol
        });
        units
    }

    /// `--ORRES`, if no context tells which of several such variables with the text as their label is meant.
    fn general_variable(&self, all: &[Scored<'a>]) -> Option<Scored<'a>> {
        let first = all.first().filter(|first| {
            first.has_same_words() && first.name != NameKind::Code && !self.context.has(first.found)
        })?;
        let suffix = |candidate: &Scored<'_>| candidate.found.entry()?.variables.first()?.suffix();
        let shared = suffix(first)?;
        let shares_it = |other: &Scored<'_>| {
            other.has_same_words() && other.found != first.found && suffix(other) == Some(shared)
        };
        all.iter().any(shares_it).then_some(Scored {
            found: Found::Generic(shared),
            ..*first
        })
    }

    fn are_rivals(&self, text: &str, first: &Scored<'_>, other: &Scored<'_>) -> bool {
        // A domain has plurals such as `Adverse Events` as synonyms, and a concept has the singular.
        let is_singular = other.fit == Fit::Plural
            && first.name == NameKind::Synonym
            && text.ends_with('s')
            && other.found.entry().is_some();
        if !first.has_same_words()
            || !other.has_same_words() && !is_singular
            || other.name == NameKind::Former && first.name != NameKind::Former
            || self.context.has(first.found) && !self.context.has(other.found)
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
                    if self.terms.terms.get(iri) != Some(&Term::Class) =>
                {
                    false
                }
                (Found::Mapped(iri), listed @ Found::Listed(_))
                | (listed @ Found::Listed(_), Found::Mapped(iri)) => {
                    !self.terms.network.links(iri).any(|link| {
                        link.relation == Relation::Exact && self.terms.found(link.to) == listed
                    })
                }
                _ => true,
            }
    }
}
