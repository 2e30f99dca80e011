//! One score for how well a term fits a text: the share of the text that the term's names account for, times
//! the share of the name that the text accounts for, times how likely the term is to be meant.

use std::cmp::Reverse;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{equivalents, label_of};
use super::matches::Found;
use super::ranking::Search;
use super::spelling::{decisive_signs, has_signs, tokens};
use super::term_index::Term;
use crate::base::first_part;
use crate::base::words::{Hit, MOST_WORDS, TypedWord, search_words, words};
use crate::model::Standard;
use crate::terminology::glossary::{Kind, NameKind, glossary};
use crate::terminology::{Family, Variable};

/// A suggestion that is less similar is no answer, unless it is a term of the context.
const LEAST_SIMILARITY: f32 = 0.5;
const LEAST_IN_CONTEXT: f32 = 0.2;
const MOST_SUGGESTIONS: usize = 50;
/// How much of a variable's similarity its like in the context has, and how much of a value's its variable has.
const OF_SAME_SUFFIX: f32 = 0.9;
const OF_VALUE: f32 = 0.5;
/// Words that weigh less together, such as `what was the`, tell no term from another.
const LEAST_TELLING: f32 = 2.0;
/// A token of this length is a word, and no symbol of a unit.
const SHORTEST_WORD: usize = 5;
/// The domains that nearly every study has a form for.
const USUAL_DOMAINS: [&str; 10] = ["AE", "CM", "DM", "DS", "EG", "EX", "LB", "MH", "PE", "VS"];
/// What a text may say of any test without meaning another one.
static SAID_OF_TESTS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let all = "result measurement measured level value test count total concentration subject serum plasma \
        blood urine whole csf random fasting qualitative quantitative dipstick strip presence mass mole volume \
        automated manual assay calculated high sensitivity generation";
    all.split(' ').collect()
});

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
fn weight_of(typed: &[TypedWord], mut bits: u32) -> f32 {
    let mut weight = 0.0;
    while let Some(word) = typed.get(bits.trailing_zeros() as usize) {
        weight += word.weight;
        bits &= bits - 1;
    }
    weight
}

impl<'a> Search<'a> {
    /// A word weighs less if the context has it too, or if it is in brackets, as in `Weight (kg)`.
    fn typed_words(&self, text: &str) -> Vec<TypedWord> {
        let remarks = text
            .split(['(', '['])
            .skip(1)
            .map(|rest| first_part(rest, ")]"));
        let in_remarks = Vec::from_iter(
            remarks
                .flat_map(words)
                .filter(|word| *word != "%")
                .take(MOST_WORDS),
        );
        let (all, mut typed) = (
            Vec::from_iter(search_words(text).take(MOST_WORDS)),
            Vec::new(),
        );
        for (place, word) in all.iter().enumerate() {
            // `B-12` is also written `B12`.
            let pairs = all[place.saturating_sub(1)..]
                .windows(2)
                .take(1 + place.min(1));
            let mut others = Vec::from_iter(pairs.map(<[_]>::concat));
            others.extend(equivalents(word).split_terminator(' ').map(str::to_owned));
            let mut found = self.terms.names().index.typed(word, &others);
            if in_remarks.contains(word) {
                found.weight *= 0.5;
            }
            if self.context.words.contains(&found.stem) {
                found.weight *= 0.3;
            }
            typed.push(found);
        }
        typed
    }

    /// Each term that fits the text, once for each of its names that do.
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
        let said_of_tests = bits_of(&typed, |word| SAID_OF_TESTS.contains(word));
        let least = LEAST_IN_CONTEXT * (whole - 0.9 * weight_of(&typed, said_of_tests));
        hits.retain(|hit| hit.has_all || hit.weight * hit.share_of_name.sqrt() > least);
        let decisive = decisive_signs(&signs);
        hits.retain(|hit| decisive.is_empty() || has_signs(names.at(hit.name).0, &decisive));

        // A text may have words of several names of one term, as `ALT (SGPT)` has.
        let (mut in_any_name, mut of_test) = (FxHashMap::<_, u32>::default(), (0.0, 0));
        for hit in hits.iter().filter(|hit| hit.share_of_name > 0.5) {
            let (_, (owner, _)) = names.at(hit.name);
            let (found, fit) = (
                names.found(self.terms, owner),
                hit.weight * hit.share_of_name,
            );
            if variables_of(found).is_empty() {
                *in_any_name.entry(owner).or_default() |= hit.found;
            }
            if fit > of_test.0 && self.context.has(found) && is_test(found) {
                of_test = (fit, hit.found);
            }
        }

        let mut all = Vec::new();
        for hit in &hits {
            let (_, (owner, kind)) = names.at(hit.name);
            // A question of CDASH's has many words that a form leaves out.
            let mut of_name = hit.share_of_name.sqrt();
            if kind == NameKind::Wording {
                of_name = of_name.sqrt();
            }

            for (found, factor) in self.with_counterparts(names.found(self.terms, owner), hit) {
                let mut implied = in_any_name.get(&owner).copied().unwrap_or_default();
                let slight = if said_of_tests != 0 && is_test(found) {
                    said_of_tests
                } else {
                    0
                };
                if of_test.1 != 0
                    && hit.found & of_test.1 == 0
                    && factor > OF_VALUE
                    && self.is_qualifier(found)
                    && weight_of(&typed, hit.found & !said_of_tests) > LEAST_TELLING
                {
                    implied = of_test.1;
                }
                let told = hit.weight + 0.8 * weight_of(&typed, implied & !hit.found & !slight);
                let left_out = |bits| 0.9 * weight_of(&typed, bits);
                let of_text =
                    (told - left_out(slight & hit.found)).max(0.0) / (whole - left_out(slight));
                let similarity = factor * of_text * of_name;
                let is_telling = || !names_only_dataset(found, hit, &typed);
                let is_good = if self.context.has(found) {
                    hit.has_all
                        || similarity >= LEAST_SIMILARITY
                        || similarity >= LEAST_IN_CONTEXT && is_telling()
                } else {
                    (hit.has_all || similarity >= LEAST_SIMILARITY) && is_telling()
                };
                if is_good && self.admits(found) {
                    all.push((similarity, factor, hit, found));
                }
            }
        }
        // The likelihood of a term takes long to tell, and lifts no term past so many that are more similar.
        let promise = |(similarity, _, hit, found): &(f32, f32, &Hit, Found<'_>)| {
            let may_be_same = hit.has_all && hit.is_whole_name();
            similarity * self.boost(*found) + 10.0 * f32::from(may_be_same)
        };
        all.sort_by_cached_key(|candidate| Reverse(promise(candidate).to_bits()));
        let same = all.partition_point(|candidate| promise(candidate) >= 10.0);
        let scored = |(similarity, factor, hit, found): (f32, f32, &Hit, _)| {
            let (name, (_, kind)) = names.at(hit.name);
            let is_name =
                kind != NameKind::Wording && (kind != NameKind::Usual || self.context.has(found));
            let fit = fit_of(
                hit,
                &signs,
                if is_name && factor >= 1.0 { name } else { "" },
            );
            self.scored(found, (name, kind), text, fit, similarity)
        };
        all.into_iter()
            .take(same + MOST_SUGGESTIONS)
            .map(scored)
            .collect()
    }

    /// How much likelier the context makes a term. A form asks for variables and tests, and not for their values.
    fn boost(&self, found: Found<'_>) -> f32 {
        if !self.context.has(found) {
            1.0
        } else if is_test(found) || !variables_of(found).is_empty() {
            2.2
        } else {
            1.25
        }
    }

    /// A term, and the variables of the context that it stands for: CMSTDAT for AESTDAT, and RACE for `WHITE`.
    fn with_counterparts(
        &self,
        found: Found<'a>,
        hit: &Hit,
    ) -> impl Iterator<Item = (Found<'a>, f32)> {
        let (mut all, is_in_context) = (Vec::new(), self.context.has(found));
        for dataset in &self.context.datasets {
            if let (Some(variable), false) = (variables_of(found).first(), is_in_context) {
                let place = variable
                    .suffix()
                    .and_then(|suffix| glossary().place(&[dataset, suffix].concat()));
                all.extend(place.map(|place| (Found::Listed(place), OF_SAME_SUFFIX)));
            } else if let Some(entry) = found.entry()
                && is_in_context
                && hit.has_all
                && hit.share_of_name > 0.5
            {
                let user = glossary()
                    .uses_of(entry)
                    .find(|user| user.dataset == *dataset);
                let place = user.and_then(|user| glossary().place(user.name));
                all.extend(place.map(|place| (Found::Listed(place), OF_VALUE)));
            }
        }
        [(found, 1.0)].into_iter().chain(all)
    }

    /// Whether a variable of the context says more of a test's result, as `Pulse Location` asks for VSLOC.
    fn is_qualifier(&self, found: Found<'_>) -> bool {
        let suffix = variables_of(found)
            .first()
            .and_then(|variable| variable.suffix());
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
        let variables = variables_of(found);
        if scored.has_same_words() {
            scored.score = (1.0 + 0.1 * likelihood)
                * match scored.case {
                    Case::Telling => 1.35,
                    Case::OtherSymbol => 1.2,
                    Case::Irrelevant => 1.08,
                };
        } else {
            scored.score *= 1.0 - 0.3 * (1.0 - likelihood);
            // Forms ask for CDASH's fields and for tests, which are far fewer than the other terms.
            let is_field = variables
                .iter()
                .any(|variable| variable.family == Family::Cdash);
            if !is_field && !is_test(found) {
                scored.score *= 0.85;
            }
            if variables
                .first()
                .is_some_and(|variable| USUAL_DOMAINS.contains(&variable.dataset))
                || text.contains(name)
            {
                scored.score *= 1.03;
            }
        }
        scored.score *= self.boost(found);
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

/// A bit for each typed word whose stem passes a test.
fn bits_of(typed: &[TypedWord], passes: impl Fn(&str) -> bool) -> u32 {
    let places = (0..u32::BITS).zip(typed);
    places
        .map(|(place, word)| u32::from(passes(&word.stem)) << place)
        .sum()
}

fn variables_of(found: Found<'_>) -> &'static [&'static Variable] {
    found.entry().map_or(&[], |entry| &entry.variables)
}

/// `Vital Signs Standing` is not `Category for Vital Signs`, with which it shares only the dataset's name.
fn names_only_dataset(found: Found<'_>, hit: &Hit, typed: &[TypedWord]) -> bool {
    let label = variables_of(found)
        .first()
        .map_or(&[][..], |variable| label_of(variable.dataset));
    let in_label = || {
        bits_of(typed, |word| {
            label.iter().any(|own| word.starts_with(own.as_str()))
        })
    };
    !label.is_empty()
        && !hit.is_whole_name()
        && weight_of(typed, hit.found & !in_label()) < LEAST_TELLING
}

fn is_test(found: Found<'_>) -> bool {
    found.entry().is_some_and(|entry| entry.is_test)
}

/// From 0 to 1, how likely an entry of the glossary is.
fn of_glossary(name: &str, text: &str, scored: &mut Scored<'_>) -> f32 {
    let Some(entry) = scored.found.entry() else {
        return 0.0;
    };
    let of_kind = match (entry.kind, scored.name) {
        (_, NameKind::Former) => 0.0,
        _ if entry.is_retired() => 0.0,
        (_, NameKind::Usual) if scored.has_same_words() => 0.95,
        (Kind::Concept | Kind::Term, NameKind::Usual) => 0.6,
        // A value such as SPONSOR is far more usual than the field of that name.
        (Kind::Variable, NameKind::Code)
            if scored.has_same_words()
                && entry.variables[0].family == Family::Cdash
                && entry.variables[0].suffix().is_none() =>
        {
            0.22
        }
        (Kind::Variable, NameKind::Code) => 0.9,
        (Kind::Concept, NameKind::Code | NameKind::Preferred) => 0.85,
        (Kind::Variable, _) => 0.8,
        (Kind::Concept, _) => 0.75,
        (_, _) if !scored.has_same_words() && entry.is_test => 0.7,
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
    if hit.has_all && (hit.is_whole_name() || hit.found == u32::MAX) {
        let [ours, theirs] = [typed, &tokens(name)].map(|tokens| tokens.join(" ").to_lowercase());
        if ours == theirs {
            return Fit::SameWords;
        } else if ours.trim_end_matches('s') == theirs.trim_end_matches('s') {
            return Fit::Plural;
        }
    }
    if hit.has_all || hit.is_whole_name() {
        Fit::Part
    } else {
        Fit::Near
    }
}
