//! From whatever someone typed to the terms that may be meant, the likeliest first.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::lookup::Layout;
use super::matches::{Found, TermMatch};
use super::ranking::{Ranked, Ranking};
use super::spelling::in_ascii;
use super::term_index::TermIndex;
use super::{Lookup, Mappings, distinct};
use crate::base::{Error, Result, did_you_mean, quoted};
use crate::model::RELEASES;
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

    /// Looks up a class, an attribute or an enumeration value, by a CURIE, any published IRI, or a name
    /// in any letter case. It also finds an NCIt code, a submission value, a unit, a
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
        let prefix = text.split_once(':').map(|(prefix, _)| prefix);
        let index = if RELEASES
            .iter()
            .any(|release| prefix == Some(release.standard.prefix))
        {
            self.term_index()?
        } else {
            self.index_for_search()?
        };
        let plain = in_ascii(text);
        let outside = index.outside_term(&plain);
        let outcome = index.named(&plain, outside.as_deref());
        let named = outcome.as_deref().unwrap_or_default();
        let ranking = index.ranking(&plain, named, self.code_list.as_deref());
        let Some(first) = ranking.all.first() else {
            return Err(match outcome {
                _ if self.code_list.is_some() => {
                    Error::usage(format!("the code list has no term like {}", quoted(text)))
                }
                Err(error) if text.contains(':') || !error.diagnostic().hints.is_empty() => error,
                _ => unknown_term(text).with_remedy(
                    "unknown-code",
                    "the query where-used looks for a code in your studies",
                ),
            });
        };
        let best = index.best_match(&ranking, text);
        if first.is_slip_in_code(text) {
            return Err(unknown_term(text).with_hint(format!(
                "only the variables of SDTMIG 3.4, ADaMIG 1.3 and CDISC's specializations are built in; the nearest term is {} ({})",
                best.term, best.name
            )));
        }
        let is_named = |candidate: &Ranked<'_>| matches!(candidate.found, Found::Mapped(iri) if named.contains(&iri));
        let mut matches = vec![best];
        for (place, other) in ranking
            .all
            .iter()
            .enumerate()
            .take(LISTED.max(ranking.rivals + 1))
            .skip(1)
        {
            let quality = if place <= ranking.rivals {
                ranking.quality()
            } else {
                other.quality()
            };
            matches.push(TermMatch {
                is_chosen: is_named(first) && is_named(other) && other.quality() == first.quality(),
                ..index.describe(other.found, text, quality)
            });
        }
        let mut found = vec![first.found];
        if self.code_list.is_none() {
            found.extend(named.iter().map(|iri| Found::Mapped(iri)));
        }
        self.with_matches(matches, found)
    }

    /// One match for each text, in their order: the best match, or a match with [`crate::MatchQuality::None`].
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read. A text that nothing fits is no error.
    pub fn search_each(&self, texts: &[impl AsRef<str> + Sync]) -> Result<Lookup> {
        let index = self.index_for_search()?;
        let plain = Vec::from_iter(texts.iter().map(|text| in_ascii(text.as_ref())));
        let outside = Vec::from_iter(plain.iter().map(|text| index.outside_term(text)));
        let best = |place: usize| {
            self.stop.check()?;
            let (text, plain, mut named) = (texts[place].as_ref(), &plain[place], Vec::new());
            // A bare name is in the index of words, which is far quicker.
            if plain.contains([':', '/', '.', '#']) {
                named = index.named_exactly(plain);
            }
            if named.is_empty() {
                named.extend(outside[place].as_deref());
            }
            let ranking = index.ranking(plain, &named, self.code_list.as_deref());
            Ok(match ranking.all.first() {
                Some(first) if !first.is_slip_in_code(text) => {
                    (index.best_match(&ranking, text), Some(first.found))
                }
                _ => (
                    TermMatch {
                        typed: text.to_owned(),
                        ..TermMatch::default()
                    },
                    None,
                ),
            })
        };
        let (matches, found): (Vec<_>, Vec<_>) = (0..texts.len())
            .into_par_iter()
            .map(best)
            .collect::<Result<_>>()?;
        let lookup = self.with_matches(matches, found.into_iter().flatten())?;
        Ok(Lookup {
            layout: Layout::List,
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
        found: impl IntoIterator<Item = Found<'a>>,
    ) -> Result<Lookup> {
        let (index, found) = (self.term_index()?, distinct(found));
        let mut lookup = self.collect(&distinct(
            found.iter().flat_map(|term| index.iris_of(*term)),
        ))?;
        let of_glossary = Vec::from_iter(
            found
                .iter()
                .flat_map(|term| index.mappings_in_glossary(*term)),
        );
        let mapped: FxHashSet<_> = of_glossary.iter().map(|mapping| &mapping.subject).collect();
        lookup.unmapped.retain(|term| !mapped.contains(term));
        lookup.mappings.extend(of_glossary);
        Ok(Lookup { matches, ..lookup }.with_variables_as_one())
    }
}

impl TermIndex {
    fn best_match(&self, ranking: &Ranking<'_>, typed: &str) -> TermMatch {
        let rivals = ranking.all[1..=ranking.rivals].iter().take(LISTED);
        TermMatch {
            rivals: rivals.map(|rival| self.curie_of(rival.found)).collect(),
            is_chosen: true,
            ..self.describe(ranking.all[0].found, typed, ranking.quality())
        }
    }
}

fn unknown_term(text: &str) -> Error {
    Error::usage(format!(
        "no model, mapping set or built-in terminology has the term {}",
        quoted(text)
    ))
}
