//! One score for how well a term fits a text: the share of the text that the term's names account for, times
//! the share of the name that the text accounts for, times how likely the term is to be meant.

use rustc_hash::FxHashMap;

use super::context::equivalents;
use super::matches::Found;
use super::ranking::Search;
use super::spelling::{lacks_sign, tokens};
use super::term_index::Term;
use crate::base::words::{Hit, TypedWord, words};
use crate::model::Standard;
use crate::terminology::Family;
use crate::terminology::glossary::{Kind, NameKind, glossary};

pub(super) fn p(i: usize, default: f32) -> f32 {
    static P: std::sync::LazyLock<Vec<Option<f32>>> = std::sync::LazyLock::new(|| {
        (0..30)
            .map(|i| {
                std::env::var(format!("P{i}"))
                    .ok()
                    .and_then(|v| v.parse().ok())
            })
            .collect()
    });
    P[i].unwrap_or(default)
}

/// A token of this length is a word, and no symbol of a unit.
const SHORTEST_WORD: usize = 5;
/// The domains that nearly every study has a form for.
const USUAL_DOMAINS: [&str; 10] = ["AE", "CM", "DM", "DS", "EG", "EX", "LB", "MH", "PE", "VS"];
/// What a text may say of any test without meaning another one.
const SAID_OF_TESTS: &str = "result measurement measured level value test count total concentration subject \
    serum plasma blood urine whole csf random fasting qualitative quantitative dipstick strip presence mass mole volume \
    automated manual assay calculated";

/// How a name stands to a text, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// The name has the same words and signs, but may differ in letter case or punctuation.
    SameWords,
    /// It would have, but for a plural.
    Plural,
    /// One has all the words of the other.
    Part,
    Near,
}

/// How a name's letter case stands to that of the text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    /// The name is a code or an abbreviation, and has the same case.
    Telling,
    /// The name is a unit's symbol in another case, so the text may be a slip or another unit.
    OtherSymbol,
    Irrelevant,
}

#[derive(Clone, Copy)]
pub(super) struct Scored<'a> {
    pub(super) score: f32,
    pub(super) fit: Fit,
    pub(super) case: Case,
    pub(super) name: NameKind,
    pub(super) found: Found<'a>,
}

impl<'a> Scored<'a> {
    /// For a term that the text names in so many words, such as by its IRI.
    pub(super) fn named(found: Found<'a>, fit: Fit) -> Self {
        Self {
            score: if fit == Fit::SameWords { 10.0 } else { 1.0 },
            fit,
            case: Case::Telling,
            name: NameKind::Code,
            found,
        }
    }

    pub(super) fn has_same_words(&self) -> bool {
        self.fit == Fit::SameWords
    }

    pub(super) fn is_unit(&self) -> bool {
        self.found
            .entry()
            .is_some_and(|entry| glossary().is_unit(entry))
    }
}

/// The weight of the typed words that have a bit in `bits`.
fn weight_of(typed: &[TypedWord], bits: u32) -> f32 {
    let places = (0..u32::BITS).zip(typed);
    places
        .map(|(place, word)| (bits >> place & 1) as f32 * word.weight)
        .sum()
}

impl<'a> Search<'a> {
    /// A word weighs less if the context has it too, or if it is in brackets, as in `Weight (kg)`.
    fn typed_words(&self, text: &str) -> Vec<TypedWord> {
        let (mut all, mut is_remark) = (Vec::new(), false);
        for part in text.split_inclusive(['(', '[', ')', ']']) {
            let own =
                words(part).filter(|word| *word == text || word.contains(char::is_alphanumeric));
            let percent = part
                .matches('%')
                .take(1)
                .filter(|_| text.contains(char::is_alphabetic));
            all.extend(
                own.chain(percent)
                    .map(|word| (word, is_remark && word != "%")),
            );
            is_remark = part.ends_with(['(', '[']);
        }
        let mut typed = Vec::new();
        for (place, (word, is_remark)) in all.iter().enumerate() {
            // `B-12` is also written `B12`.
            let pairs = all[place.saturating_sub(1)..]
                .windows(2)
                .take(1 + place.min(1));
            let mut others = Vec::from_iter(pairs.map(|pair| [pair[0].0, pair[1].0].concat()));
            others.extend(words(equivalents(word)).map(str::to_owned));
            let mut word = self.terms.names().index.typed(word, &others);
            if *is_remark {
                word.weight *= p(0, 0.5);
            }
            if self.context.words.contains(&word.stem) {
                word.weight *= p(1, 0.4);
            }
            typed.push(word);
        }
        typed
    }

    /// Each term that fits the text at all, once for each of its names that do.
    pub(super) fn by_words(&self, text: &str) -> Vec<Scored<'a>> {
        let (names, typed, signs) = (self.terms.names(), self.typed_words(text), tokens(text));
        let background = Vec::from_iter(
            self.context
                .words
                .iter()
                .filter_map(|word| names.index.id(word)),
        );
        let whole = weight_of(&typed, u32::MAX);
        let mut hits = names.index.find(&typed, &background);
        hits.retain(|hit| {
            hit.weight > p(2, 0.1) * whole && !lacks_sign(&signs, names.at(hit.name).0)
        });

        // A text may have words of several names of one term, as `ALT (SGPT)` has.
        let mut in_any_name = FxHashMap::<_, u32>::default();
        let (mut of_test, mut said_of_tests) = ((0.0, 0), 0);
        for hit in hits.iter().filter(|hit| hit.share_of_name > p(3, 0.5)) {
            let (_, (owner, _)) = names.at(hit.name);
            *in_any_name.entry(owner).or_default() |= hit.found;
            let found = names.found(self.terms, owner);
            if hit.weight * hit.share_of_name > of_test.0
                && is_test(found)
                && self.context.has(found)
            {
                of_test = (hit.weight * hit.share_of_name, hit.found);
            }
        }
        for (place, word) in (0..u32::BITS).zip(&typed) {
            said_of_tests |=
                u32::from(SAID_OF_TESTS.split(' ').any(|said| said == word.stem)) << place;
        }

        let mut all = Vec::new();
        for hit in &hits {
            let (name, (owner, kind)) = names.at(hit.name);
            // A question of CDASH's has many words that a form leaves out.
            let of_name = hit.share_of_name.powf(if kind == NameKind::Wording {
                p(4, 0.3)
            } else {
                p(5, 0.5)
            });
            if of_name < p(6, 0.4) && !hit.has_all {
                continue;
            }
            let found = names.found(self.terms, owner);
            let says_more = weight_of(&typed, hit.found & !said_of_tests) > p(21, 2.0);
            for (found, factor) in self.with_counterparts(found) {
                let (mut implied, mut slight) = (0, 0);
                if is_test(found) {
                    slight = said_of_tests;
                } else if hit.found & of_test.1 == 0
                    && says_more
                    && factor > p(12, 0.5)
                    && self.is_qualifier(found)
                {
                    implied = of_test.1;
                }
                if p(17, 0.0) > 0.0 || found.entry().is_none_or(|entry| entry.variables.is_empty())
                {
                    implied |= in_any_name.get(&owner).unwrap_or(&0);
                }
                let told =
                    hit.weight + p(7, 0.8) * weight_of(&typed, implied & !hit.found & !slight);
                let left_out = |bits| p(18, 0.8) * weight_of(&typed, bits);
                let of_text =
                    (told - left_out(slight & hit.found)).max(0.0) / (whole - left_out(slight));
                let similarity = factor * of_text.powf(p(8, 1.3)) * of_name;
                let is_told = self.context.has(found);
                if (similarity >= if is_told { p(9, 0.15) } else { p(10, 0.35) } || hit.has_all)
                    && self.admits(found)
                {
                    let fit = if kind == NameKind::Wording || factor < 1.0 {
                        fit_of(hit, &[], "").max(Fit::Part)
                    } else {
                        fit_of(hit, &signs, name)
                    };
                    all.push(self.scored(found, (name, kind), text, fit, similarity));
                }
            }
        }
        all
    }

    /// A term, and the variables of the context that it stands for: CMSTDAT for AESTDAT, and RACE for `WHITE`.
    fn with_counterparts(&self, found: Found<'a>) -> Vec<(Found<'a>, f32)> {
        let mut all = vec![(found, 1.0)];
        let Some(entry) = found.entry() else {
            return all;
        };
        for dataset in &self.context.datasets {
            let suffix = entry
                .variables
                .first()
                .and_then(|variable| variable.suffix());
            let of_suffix = suffix.and_then(|suffix| glossary().place(&[dataset, suffix].concat()));
            let is_variable = |place: &usize| !glossary().at(*place).1.variables.is_empty();
            all.extend(
                of_suffix
                    .filter(is_variable)
                    .map(|place| (Found::Listed(place), p(11, 0.85))),
            );
            let mut users = glossary()
                .uses_of(entry)
                .filter(|user| user.dataset == *dataset);
            let user = users.next().and_then(|user| glossary().place(user.name));
            all.extend(user.map(|place| (Found::Listed(place), p(12, 0.5))));
        }
        all
    }

    /// Whether a variable of the context says more of a test's result, as `Pulse Location` asks for VSLOC.
    fn is_qualifier(&self, found: Found<'_>) -> bool {
        let suffix = found
            .entry()
            .and_then(|entry| entry.variables.first()?.suffix());
        let is_result = |suffix: &str| {
            suffix.starts_with("TEST") || suffix.contains("RES") && !suffix.ends_with('U')
        };
        suffix.is_some_and(|suffix| !is_result(suffix)) && self.context.has(found)
    }

    /// The similarity of a name and a text, times how likely it is that the name's term is meant.
    pub(super) fn scored(
        &self,
        found: Found<'a>,
        (name, kind): (&str, NameKind),
        text: &str,
        fit: Fit,
        similarity: f32,
    ) -> Scored<'a> {
        let mut scored = Scored {
            score: similarity,
            fit,
            case: Case::Irrelevant,
            name: kind,
            found,
        };
        let likelihood = match found {
            Found::Mapped(iri) => self.of_model(iri, text, &mut scored),
            _ => of_glossary(name, text, &mut scored),
        };
        let variables = found.entry().map_or(&[][..], |entry| &entry.variables);
        if scored.has_same_words() {
            scored.score = (1.0 + 0.1 * likelihood)
                * match scored.case {
                    Case::Telling => 1.35,
                    Case::OtherSymbol => 1.2,
                    Case::Irrelevant => 1.08,
                };
        } else {
            scored.score *= 1.0 - p(13, 0.2) * (1.0 - likelihood);
            // Forms ask for CDASH's fields and for tests, which are far fewer than the other terms.
            let is_field = variables
                .iter()
                .any(|variable| variable.family == Family::Cdash);
            if !is_field && !is_test(found) {
                scored.score *= p(14, 0.85);
            }
            if variables
                .first()
                .is_some_and(|variable| USUAL_DOMAINS.contains(&variable.dataset))
                || text.contains(name)
            {
                scored.score *= p(19, 1.03);
            }
        }
        if self.context.has(found) {
            scored.score *= if is_test(found) {
                p(15, 2.2)
            } else if variables.is_empty() {
                p(20, 1.4)
            } else {
                p(16, 2.2)
            };
        }
        scored
    }

    /// From 0 to 1, how likely a term of a model or of a set is.
    fn of_model(&self, iri: &str, text: &str, scored: &mut Scored<'_>) -> f32 {
        let ((prefix, local), term) = (self.terms.split(iri), self.terms.terms.get(iri));
        let everyday = Standard::of_term(iri).map_or(&[][..], |standard| standard.everyday_names);
        if term == Some(&Term::Class) && (local == text || everyday.contains(&(text, local))) {
            scored.case = Case::Telling;
        }
        // `status` is only a part of the name of `fhir:Observation/status`.
        if ["fhir", "omop"].contains(&prefix)
            && local.contains('/')
            && !text.contains(['/', '.', '_'])
        {
            scored.fit = scored.fit.max(Fit::Part);
        }
        match term {
            Some(Term::Class)
                if scored.case == Case::Telling || !text.contains(char::is_uppercase) =>
            {
                self.terms.class_title(iri).map_or(0.95, |_| 1.0)
            }
            Some(Term::Class) => 0.6,
            _ if Family::with_prefix(prefix).is_some() => 0.5,
            Some(Term::Attribute(..) | Term::Value) => 0.25,
            _ => 0.1,
        }
    }
}

fn is_test(found: Found<'_>) -> bool {
    found.entry().is_some_and(|entry| glossary().is_test(entry))
}

/// From 0 to 1, how likely an entry of the glossary is.
fn of_glossary(name: &str, text: &str, scored: &mut Scored<'_>) -> f32 {
    let Some(entry) = scored.found.entry() else {
        return 0.0;
    };
    let of_kind = match (entry.kind, scored.name) {
        (_, NameKind::Former) => 0.0,
        _ if entry.is_retired() => 0.0,
        (Kind::Variable, NameKind::Code) => 0.9,
        (Kind::Concept, NameKind::Code | NameKind::Preferred) => 0.85,
        (Kind::Variable, _) => 0.8,
        (Kind::Concept, _) => 0.75,
        (_, _) if !scored.has_same_words() && glossary().is_test(entry) => 0.7,
        (Kind::List, _) => 0.4,
        (Kind::Term, _) => 0.3,
        (Kind::Property, _) => 0.2,
    };
    if !scored.has_same_words() {
        return of_kind;
    }
    let (typed, theirs) = (tokens(text), tokens(name));
    let is_symbol = |(ours, theirs): (&&str, &&str)| {
        let mut in_name = entry.names.iter().take(1).flat_map(|name| words(name));
        let is_in_name =
            in_name.any(|word| word.eq_ignore_ascii_case(theirs.trim_end_matches(['s', 'S'])));
        ours != theirs && theirs.len() < SHORTEST_WORD && !is_in_name
    };
    if typed == theirs
        && scored.name != NameKind::Former
        && (scored.name == NameKind::Code || !text.contains(' '))
    {
        scored.case = Case::Telling;
    } else if scored.is_unit() && typed.iter().zip(&theirs).any(is_symbol) {
        scored.case = Case::OtherSymbol;
    }
    of_kind + 0.003 * (1.0 + glossary().commonness(entry) as f32).ln()
}

fn fit_of(hit: &Hit, typed: &[&str], name: &str) -> Fit {
    if hit.has_all && hit.share_of_name > 0.999 {
        let [ours, theirs] = [typed, &tokens(name)].map(|tokens| tokens.join(" ").to_lowercase());
        if ours == theirs {
            return Fit::SameWords;
        } else if ours.trim_end_matches('s') == theirs.trim_end_matches('s') {
            return Fit::Plural;
        }
    }
    if hit.has_all || hit.share_of_name > 0.999 {
        Fit::Part
    } else {
        Fit::Near
    }
}
