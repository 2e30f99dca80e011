//! From whatever someone typed to the terms that may be meant, the likeliest first.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::matches::{Found, MatchQuality, TermMatch};
use super::term_index::{Term, TermIndex, TermNames};
use super::{Lookup, Mappings};
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::base::words::{Fit, WordIndex, spaced, words};
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::{NCIT, canonical};
use crate::standards::terminology::glossary::{Kind, glossary};
use crate::standards::{RELEASES, Standard};

/// How many matches a search gives, beyond those that are as good as the best.
const LISTED: usize = 10;
/// With these prefixes, a term that no set names may still be built in.
const GLOSSARY_PREFIXES: [&str; 4] = ["ncit:", "sdtm:", "loinc:", NCIT];

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ranked<'a> {
    fit: Fit,
    distance: (usize, usize),
    /// Of two that fit alike, a class is likelier to be meant than a term of a code list.
    likelihood: u8,
    /// A term whose name is the text comes before a term that merely has the text as a synonym.
    is_synonym: bool,
    found: Found<'a>,
}

impl Mappings {
    /// Looks up whatever [`Self::lookup`] does, and also an NCIt code, a submission value, an SDTM
    /// variable, a biomedical concept, its LOINC code, or plain words with a slip in them.
    /// [`Lookup::matches`] says what was found.
    ///
    /// ```
    /// let found = trialgraph::Mappings::new().search("sytolic blood presure")?;
    /// assert_eq!(found.matches[0].term, "ncit:C25298");
    /// assert_eq!(found.matches[0].loinc, ["8480-6"]);
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If nothing fits the text.
    pub fn search(&self, text: &str) -> Result<Lookup> {
        let has_prefix =
            |prefix: &str| text.starts_with(prefix) && text[prefix.len()..].starts_with(':');
        let is_of_model = RELEASES
            .iter()
            .any(|release| has_prefix(release.standard.prefix));
        let term_index = if is_of_model {
            self.term_index()?
        } else {
            self.index_for_search()?
        };
        let named = term_index.named_or_corrected(text);
        let ranked = term_index.ranked(text, named.as_deref().unwrap_or_default());
        if ranked.is_empty() {
            return Err(term_index.nothing_found(text, named.err()));
        }
        if ranked[0].is_slip_in_code(text) {
            let nearest = term_index.describe(ranked[0].found, text, MatchQuality::Near);
            return Err(unknown_term(text).with_hint(format!(
                "not every SDTM or ADaM variable is built in; the nearest term is {} ({})",
                nearest.term, nearest.name
            )));
        }
        let equals = ranked
            .iter()
            .take_while(|candidate| candidate.is_as_good_as(&ranked[0]))
            .count();
        let mut matches: Vec<_> = (ranked.iter().take(equals.max(LISTED)))
            .map(|candidate| term_index.describe(candidate.found, text, candidate.quality()))
            .collect();
        let named: Vec<_> = named.unwrap_or_default();
        let is_named = |candidate: &Ranked<'_>| matches!(candidate.found, Found::Mapped(iri) if named.contains(&iri));
        for (described, ranked_one) in matches.iter_mut().zip(&ranked).take(equals) {
            described.is_chosen =
                ranked_one.found == ranked[0].found || is_named(&ranked[0]) && is_named(ranked_one);
        }
        let others = named.iter().map(|iri| Found::Mapped(iri));
        self.with_matches(matches, [ranked[0].found].into_iter().chain(others))
    }

    /// One match for each text, in their order: the best match, or a match with [`MatchQuality::None`].
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read. A text that nothing fits is no error.
    pub fn search_each(&self, texts: &[impl AsRef<str> + Sync]) -> Result<Lookup> {
        let term_index = self.index_for_search()?;
        let best = |text: &str| {
            // A bare name is in the index of words, which is far quicker.
            let named = text
                .contains([':', '/', '.', '#'])
                .then(|| term_index.named_exactly(text));
            let ranked = term_index.ranked(text, &named.unwrap_or_default());
            let Some(first) = ranked
                .first()
                .filter(|candidate| !candidate.is_slip_in_code(text))
            else {
                return (TermMatch::none(text), None);
            };
            let rivals = ranked[1..]
                .iter()
                .take_while(|candidate| candidate.is_as_good_as(first));
            let rivals: Vec<_> = rivals
                .take(LISTED)
                .map(|rival| term_index.curie_of(rival.found))
                .collect();
            let quality = match first.quality() {
                MatchQuality::Exact if !rivals.is_empty() => MatchQuality::Ambiguous,
                quality => quality,
            };
            let described = term_index.describe(first.found, text, quality);
            (
                TermMatch {
                    rivals,
                    is_chosen: true,
                    ..described
                },
                Some(first.found),
            )
        };
        let (matches, found): (Vec<_>, Vec<_>) =
            texts.par_iter().map(|text| best(text.as_ref())).unzip();
        let lookup = self.with_matches(matches, found.into_iter().flatten())?;
        Ok(Lookup {
            layout: super::lookup::Layout::List,
            ..lookup
        })
    }

    fn index_for_search(&self) -> Result<&TermIndex> {
        std::thread::scope(|scope| {
            scope.spawn(glossary);
            self.term_index().inspect(|index| _ = index.names())
        })
    }

    fn with_matches<'a>(
        &self,
        matches: Vec<TermMatch>,
        found: impl Iterator<Item = Found<'a>>,
    ) -> Result<Lookup> {
        let term_index = self.term_index()?;
        let found: indexmap::IndexSet<_> = found.collect();
        let iris: Vec<_> = found.iter().map(|term| term_index.iri_of(*term)).collect();
        let iris = iris.iter().map(String::as_str).collect();
        let mut lookup = self.collect(iris, &term_index.misspellings(), true)?;
        let of_glossary: Vec<_> = found
            .iter()
            .flat_map(|term| term_index.mappings_in_glossary(*term))
            .collect();
        let mapped: FxHashSet<_> = of_glossary.iter().map(|mapping| &mapping.subject).collect();
        lookup.unmapped.retain(|term| !mapped.contains(term));
        lookup.mappings.extend(of_glossary);
        Ok(Lookup { matches, ..lookup })
    }
}

impl Ranked<'_> {
    fn is_as_good_as(&self, other: &Self) -> bool {
        (self.fit, self.distance) == (other.fit, other.distance)
    }

    /// In a name that programs use, one letter makes another thing: `RFSTDTC` is not `BRFSTDTC`.
    fn is_slip_in_code(&self, text: &str) -> bool {
        let is_of_code = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_';
        self.quality() == MatchQuality::Near && text.trim().chars().all(is_of_code)
    }

    fn quality(&self) -> MatchQuality {
        match self.fit {
            Fit::Identical | Fit::SameWords => MatchQuality::Exact,
            Fit::Part => MatchQuality::Part,
            Fit::Near | Fit::NearPart => MatchQuality::Near,
        }
    }
}

impl TermIndex {
    fn names(&self) -> &WordIndex<String> {
        let index = || {
            let mut names = Vec::new();
            let is_own = |(iri, term): &(&String, &Term)| {
                !self.is_merely_inherited(iri, **term) && !self.missing().contains_key(*iri)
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

    /// A term that both a set and the glossary have is one term.
    fn found<'a>(&self, iri: &'a str) -> Found<'a> {
        let code = iri
            .strip_prefix(NCIT)
            .and_then(|code| glossary().place(code));
        code.map_or(Found::Mapped(iri), Found::Listed)
    }

    fn likelihood(&self, found: Found<'_>) -> u8 {
        match found {
            Found::Mapped(iri) => match self.terms.get(iri) {
                Some(Term::Class) => u8::from(self.class_title(iri).is_none()),
                _ if self.split(iri).0 == "sdtm" => 4,
                Some(Term::Attribute(..) | Term::Value) => 7,
                _ => 9,
            },
            Found::Listed(place) if glossary().at(place).1.is_retired() => 10,
            Found::Listed(place) => match glossary().at(place).1.kind {
                Kind::Concept => 2,
                Kind::Variable => 3,
                Kind::List => 5,
                Kind::Term => 6,
                Kind::Property => 8,
            },
        }
    }

    /// `named` are the terms that the text is known to name.
    fn ranked<'a>(&'a self, text: &str, named: &[&'a str]) -> Vec<Ranked<'a>> {
        let whole = canonical(text.trim().trim_start_matches('<').trim_end_matches('>'));
        let has_prefix = |prefix: &&str| {
            whole
                .get(..prefix.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        };
        let key = GLOSSARY_PREFIXES
            .into_iter()
            .find(has_prefix)
            .and_then(|prefix| whole[prefix.len()..].rsplit('/').next());
        let (text, is_qualified) = (
            key.unwrap_or(text.trim()),
            self.is_qualified(&whole) || key.is_some(),
        );
        let rank = |found, fit, distance| Ranked {
            fit,
            distance,
            likelihood: self.likelihood(found),
            is_synonym: fit == Fit::SameWords && is_synonym(text, found),
            found,
        };
        // Letter case decides only for a name that programs use: `ARM` is the variable.
        let fit_of = |fit, is_for_programs| {
            if is_for_programs {
                fit
            } else {
                Fit::max(fit, Fit::SameWords)
            }
        };
        let is_whole_name = |iri: &str| {
            let (prefix, local) = self.split(iri);
            local == text && self.terms.get(iri) == Some(&Term::Class)
                || prefix == "sdtm" && local.ends_with(text)
        };
        let words = words(text).count();
        let named_fit = |iri| fit_of(Fit::Identical, is_qualified || is_whole_name(iri));
        let mut ranked: Vec<_> = named
            .iter()
            .map(|iri| rank(self.found(iri), named_fit(iri), (0, words)))
            .collect();
        if is_qualified && (key.is_none() || !ranked.is_empty()) {
            return ranked;
        }
        if let Some(place) = glossary()
            .place(text)
            .filter(|_| text.contains(|c: char| c.is_ascii_digit()) && text.starts_with('C'))
        {
            return vec![rank(Found::Listed(place), Fit::Identical, (0, 1))];
        }
        let listed = glossary().indexes();
        let is_unknown =
            |word: &str| !self.names().has(word) && listed.iter().all(|index| !index.has(word));
        // A slip is looked for only if nothing fits, and first in the words that no name has.
        let attempts: [&dyn Fn(&str) -> bool; 3] = [&|_| false, &is_unknown, &|_| true];
        for (may_be_wrong, attempt) in attempts.into_iter().zip(0..) {
            if attempt > 0 && (key.is_some() || !ranked.is_empty()) {
                break;
            }
            let mapped = self
                .names()
                .find(text, may_be_wrong)
                .into_iter()
                .filter(|_| key.is_none());
            ranked.extend(mapped.map(|hit| {
                rank(
                    self.found(hit.owner),
                    fit_of(hit.fit, is_whole_name(hit.owner)),
                    hit.distance,
                )
            }));
            let listed = listed
                .iter()
                .flat_map(|index| index.find(text, may_be_wrong));
            ranked.extend(listed.map(|hit| {
                rank(
                    Found::Listed(hit.owner.0 as usize),
                    fit_of(hit.fit, hit.owner.1),
                    hit.distance,
                )
            }));
        }
        // A part of a code is no match: `8480-6` is not `6-8480`.
        let is_code = key.is_some() || !text.contains(char::is_alphabetic);
        ranked.retain(|candidate| !is_code || candidate.fit <= Fit::SameWords);
        ranked.sort_unstable();
        let mut seen = FxHashSet::default();
        ranked.retain(|candidate| seen.insert(candidate.found));
        ranked
    }

    fn is_qualified(&self, text: &str) -> bool {
        text.contains("://")
            || text
                .split_once(':')
                .is_some_and(|(prefix, _)| self.known_prefix(prefix).is_some())
    }

    fn nothing_found(&self, text: &str, of_lookup: Option<Error>) -> Error {
        match of_lookup {
            Some(error)
                if text.contains(':')
                    || error
                        .diagnostic()
                        .hints
                        .iter()
                        .any(|hint| hint.starts_with("did")) =>
            {
                error
            }
            _ => unknown_term(text).with_remedy(
                "unknown-code",
                "the query where-used looks for a code in your studies",
            ),
        }
    }
}

fn unknown_term(text: &str) -> Error {
    Error::usage(format!(
        "no model, mapping set or built-in terminology has the term {}",
        quoted(text)
    ))
}

fn is_synonym(text: &str, found: Found<'_>) -> bool {
    let Found::Listed(place) = found else {
        return false;
    };
    let preferred = glossary().at(place).1.names.first();
    preferred.is_some_and(|name| !name.eq_ignore_ascii_case(text))
}
