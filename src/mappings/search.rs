//! From whatever someone typed to the terms that may be meant, the likeliest first.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::matches::{Found, MatchQuality, TermMatch};
use super::ranking::{Ranked, Ranking};
use super::spelling::in_ascii;
use super::term_index::TermIndex;
use super::{Lookup, Mappings};
use crate::base::error::{Error, Result};
use crate::base::wording::{did_you_mean, quoted};
use crate::model::releases::RELEASES;
use crate::terminology::glossary::glossary;

/// How many matches a search gives, beyond those that are as good as the best.
const LISTED: usize = 10;

impl Mappings {
    /// Has searches find only the terms of one code list: `C66770`, `VSRESU`, the list's name, or
    /// the name of a variable that takes the list.
    ///
    /// # Errors
    /// If no built-in code list has that code or name.
    pub fn with_code_list(self, name: &str) -> Result<Self> {
        let members = glossary().members(name.trim().trim_start_matches("ncit:"));
        if members.is_empty() {
            let error = Error::usage(format!("there is no code list {}", quoted(name)));
            return Err(error.with_optional_hint(did_you_mean(name, glossary().list_names())));
        }
        Ok(Self {
            code_list: Some(Arc::new(members.into_iter().collect())),
            ..self
        })
    }

    /// Looks up whatever [`Self::lookup`] does, and also an NCIt code, a submission value, a unit, a
    /// variable of SDTM, ADaM or CDASH, a biomedical concept, its LOINC code, or plain words with a slip in them.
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
        let (plain, mut outside) = (in_ascii(text), String::new());
        let named = term_index.named_or_outside(&plain, &mut outside);
        let ranking = term_index.ranking(
            &plain,
            named.as_deref().unwrap_or_default(),
            self.code_list.as_deref(),
        );
        let Some(first) = ranking.all.first() else {
            return Err(match self.code_list {
                Some(_) => Error::usage(format!("the code list has no term like {}", quoted(text))),
                None => term_index.nothing_found(text, named.err()),
            });
        };
        if first.is_slip_in_code(text) {
            let nearest = term_index.describe(first.found, text, MatchQuality::Near);
            return Err(unknown_term(text).with_hint(format!(
                "only the variables of SDTMIG 3.4, ADaMIG 1.3 and CDISC's specializations are built in; the nearest term is {} ({})",
                nearest.term, nearest.name
            )));
        }
        let named = named.unwrap_or_default();
        let is_named = |candidate: &Ranked<'_>| matches!(candidate.found, Found::Mapped(iri) if named.contains(&iri));
        let mut matches = vec![term_index.best_match(&ranking, first, text)];
        for (other, place) in ranking
            .all
            .iter()
            .zip(0..)
            .take(LISTED.max(ranking.rivals + 1))
            .skip(1)
        {
            let is_rival = place <= ranking.rivals;
            let quality = if is_rival {
                matches[0].quality
            } else {
                other.quality()
            };
            let is_chosen =
                is_named(first) && is_named(other) && other.quality() == first.quality();
            matches.push(TermMatch {
                is_chosen,
                ..term_index.describe(other.found, text, quality)
            });
        }
        let others = named
            .iter()
            .filter(|_| self.code_list.is_none())
            .map(|iri| Found::Mapped(iri));
        self.with_matches(matches, [first.found].into_iter().chain(others))
    }

    /// One match for each text, in their order: the best match, or a match with [`MatchQuality::None`].
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read. A text that nothing fits is no error.
    pub fn search_each(&self, texts: &[impl AsRef<str> + Sync]) -> Result<Lookup> {
        let term_index = self.index_for_search()?;
        let plain = Vec::from_iter(texts.iter().map(|text| in_ascii(text.as_ref())));
        let outside = Vec::from_iter(plain.iter().map(|text| term_index.outside_term(text)));
        let best = |(place, text): (usize, &str)| {
            // A bare name is in the index of words, which is far quicker.
            let is_whole = plain[place].contains([':', '/', '.', '#']);
            let mut named = if is_whole {
                term_index.named_exactly(&plain[place])
            } else {
                Vec::new()
            };
            named.extend(outside[place].as_deref().filter(|_| named.is_empty()));
            let ranking = term_index.ranking(&plain[place], &named, self.code_list.as_deref());
            match ranking
                .all
                .first()
                .filter(|first| !first.is_slip_in_code(text))
            {
                Some(first) => (
                    term_index.best_match(&ranking, first, text),
                    Some(first.found),
                ),
                None => (TermMatch::none(text), None),
            }
        };
        let (matches, found): (Vec<_>, Vec<_>) = texts
            .par_iter()
            .map(AsRef::as_ref)
            .enumerate()
            .map(|text| self.stop.check().map(|()| best(text)))
            .collect::<Result<_>>()?;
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
        let iris: Vec<_> = found
            .iter()
            .flat_map(|term| term_index.iris_of(*term))
            .collect();
        let iris = indexmap::IndexSet::<_>::from_iter(iris.iter().map(String::as_str))
            .into_iter()
            .collect();
        let mut lookup = self.collect(iris, &term_index.misspellings(), true)?;
        let of_glossary: Vec<_> = found
            .iter()
            .flat_map(|term| term_index.mappings_in_glossary(*term))
            .collect();
        let mapped: FxHashSet<_> = of_glossary.iter().map(|mapping| &mapping.subject).collect();
        lookup.unmapped.retain(|term| !mapped.contains(term));
        lookup.mappings.extend(of_glossary);
        Ok(Lookup { matches, ..lookup }.with_variables_as_one())
    }
}

impl TermIndex {
    fn best_match(&self, ranking: &Ranking<'_>, first: &Ranked<'_>, typed: &str) -> TermMatch {
        let rivals = ranking.all[1..=ranking.rivals].iter().take(LISTED);
        TermMatch {
            rivals: rivals.map(|rival| self.curie_of(rival.found)).collect(),
            is_chosen: true,
            ..self.describe(first.found, typed, ranking.quality())
        }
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
