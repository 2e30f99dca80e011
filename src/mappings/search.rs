//! From whatever someone typed to the terms that may be meant, the likeliest first.

use std::num::NonZeroUsize;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Context, TermKind};
use super::lookup::Layout;
use super::matches::{Found, TermMatch};
use super::ranking::Search;
use super::spelling::in_ascii;
use super::term_index::TermIndex;
use super::{Lookup, Mappings, distinct};
use crate::base::{Error, Result, did_you_mean, quoted};
use crate::model::RELEASES;
use crate::terminology::glossary::glossary;

/// How many matches a search gives, beyond those that are as good as the best.
pub(super) const LISTED: usize = 10;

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

    /// Has searches find only one kind of term.
    pub fn with_kind(self, kind: TermKind) -> Self {
        Self {
            kind: Some(kind),
            ..self
        }
    }

    /// Has searches prefer the terms of a form or a dataset, such as `Vital Signs` or `LB`.
    ///
    /// ```
    /// let found = trialgraph::Mappings::new().with_context("Adverse Events").search("Onset date")?;
    /// assert_eq!(found.matches[0].term, "cdash:AE/AESTDAT");
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    pub fn with_context(self, text: &str) -> Self {
        Self {
            context: text.to_owned(),
            ..self
        }
    }

    /// Has searches give up to this many matches for each text, each with its [rank](TermMatch::rank).
    pub fn with_top(self, count: NonZeroUsize) -> Self {
        Self {
            top: Some(count),
            ..self
        }
    }

    /// Looks up a class, an attribute or an enumeration value, by a CURIE, any published IRI, or a name
    /// in any letter case. It also finds an NCIt code, a submission value, a unit, a
    /// variable of SDTM, ADaM or CDASH, a biomedical concept, its LOINC code, or a form's question in its own words.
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
        let context = self.context_for("");
        let search = self.search_in(index, &context);
        let ranking = search.ranking(&plain, named);
        let Some(first) = ranking.all.first() else {
            return Err(match outcome {
                _ if self.code_list.is_some() => {
                    Error::usage(format!("the code list has no term like {}", quoted(text)))
                }
                _ if self.kind.is_some() => {
                    Error::usage(format!("no term of that kind is like {}", quoted(text)))
                }
                Err(error) if text.contains(':') || !error.diagnostic().hints.is_empty() => error,
                _ => unknown_term(text).with_remedy(
                    "unknown-code",
                    "the query where-used looks for a code in your studies",
                ),
            });
        };
        let count = self
            .top
            .map_or(LISTED.max(ranking.rivals + 1), NonZeroUsize::get);
        let mut matches = search.matches(&ranking, text, count);
        if ranking.is_slip_in_code(text) {
            let hint = format!(
                "the nearest term is {} ({})",
                matches[0].term, matches[0].name
            );
            return Err(unknown_term(text).with_hint(hint));
        }
        let is_named = |found| matches!(found, Found::Mapped(iri) if named.contains(&iri));
        for (other, candidate) in matches.iter_mut().zip(&ranking.all) {
            other.is_chosen |=
                is_named(first.found) && is_named(candidate.found) && candidate.fit == first.fit;
        }
        let mut found = vec![first.found];
        found.extend(
            named
                .iter()
                .map(|iri| Found::Mapped(iri))
                .filter(|named| search.admits(*named)),
        );
        for (other, candidate) in matches.iter_mut().zip(&ranking.all) {
            if self.top.is_some() {
                found.push(candidate.found);
            } else if !other.is_chosen {
                (other.is_resolved, other.routes) = (false, Vec::new());
            }
        }
        self.with_matches(matches, found)
    }

    /// One match for each text, in their order: the best match, or a match with [`crate::MatchQuality::None`].
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read. A text that nothing fits is no error.
    pub fn search_each(&self, texts: &[impl AsRef<str> + Sync]) -> Result<Lookup> {
        self.search_each_in_context(&Vec::from_iter(
            texts.iter().map(|text| [text.as_ref(), ""]),
        ))
    }

    /// As [`Self::search_each`], for texts that each come with the name of their form or dataset.
    ///
    /// # Errors
    /// As [`Self::search_each`].
    pub fn search_each_in_context(&self, texts: &[[impl AsRef<str> + Sync; 2]]) -> Result<Lookup> {
        let index = self.index_for_search()?;
        let plain = Vec::from_iter(texts.iter().map(|[text, _]| in_ascii(text.as_ref())));
        let outside: Vec<_> = plain
            .par_iter()
            .map(|text| index.outside_term(text))
            .collect();
        let names = distinct(texts.iter().map(|[_, context]| context.as_ref()));
        let contexts =
            FxHashMap::from_iter(names.into_iter().map(|name| (name, self.context_for(name))));
        let best = |place: usize| {
            self.stop.check()?;
            let ([text, context], plain, mut named) = (&texts[place], &plain[place], Vec::new());
            // A bare name is in the index of words, which is far quicker.
            if plain.contains([':', '/', '.', '#']) {
                named = index.named_exactly(plain);
            }
            if named.is_empty() {
                named.extend(outside[place].as_deref());
            }
            let (text, search) = (
                text.as_ref(),
                self.search_in(index, &contexts[context.as_ref()]),
            );
            let ranking = search.ranking(plain, &named);
            if ranking.all.is_empty() || ranking.is_slip_in_code(text) {
                let (typed, rank) = (text.to_owned(), 1);
                return Ok((
                    vec![TermMatch {
                        typed,
                        rank,
                        ..TermMatch::default()
                    }],
                    Vec::new(),
                ));
            }
            let matches = search.matches(&ranking, text, self.top.map_or(1, NonZeroUsize::get));
            let found = ranking.all[..matches.len()]
                .iter()
                .map(|candidate| candidate.found);
            Ok((matches, found.collect()))
        };
        let (matches, found): (Vec<_>, Vec<_>) = (0..texts.len())
            .into_par_iter()
            .map(best)
            .collect::<Result<_>>()?;
        let lookup = self.with_matches(
            matches.into_iter().flatten().collect(),
            found.into_iter().flatten(),
        )?;
        Ok(Lookup {
            layout: Layout::List,
            ..lookup
        })
    }

    fn context_for(&self, own: &str) -> Context {
        Context::new(if own.is_empty() { &self.context } else { own })
    }

    fn search_in<'a>(&'a self, terms: &'a TermIndex, context: &'a Context) -> Search<'a> {
        Search {
            terms,
            list: self.code_list.as_deref(),
            kind: self.kind,
            context,
        }
    }

    fn index_for_search(&self) -> Result<&TermIndex> {
        std::thread::scope(|scope| {
            scope.spawn(glossary);
            self.term_index().inspect(|index| _ = index.names())
        })
    }

    fn with_matches<'a>(
        &self,
        mut matches: Vec<TermMatch>,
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
        let routes = distinct(
            matches
                .iter_mut()
                .flat_map(|found| std::mem::take(&mut found.routes)),
        );
        lookup.routes.extend(routes);
        Ok(Lookup { matches, ..lookup }
            .with_targets()
            .with_variables_as_one())
    }
}

fn unknown_term(text: &str) -> Error {
    Error::usage(format!(
        "no model, mapping set or built-in terminology has the term {}",
        quoted(text)
    ))
}
