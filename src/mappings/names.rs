//! From what a user typed to the terms that it names.

use super::matches::Found;
use super::network::Link;
use super::term_index::{Term, TermIndex};
use super::variables;
use crate::base::words::WordIndex;
use crate::base::{Error, Result, alternatives, distinct, last_part, quoted, similar, spaced};
use crate::model::Standard;
use crate::rdf::vocabulary::{ATHENA, LOINC, UCUM};
use crate::rdf::{NCIT, canonical, unescape};
use crate::terminology::glossary::{NameKind, Owner, glossary};

const SUGGESTIONS: usize = 4;

/// `SubjectEnrollment.name`, `SubjectEnrollment#name` and `SubjectEnrollment-name` all mean
/// `SubjectEnrollment/name`.
fn spelling(local: &str) -> String {
    unescape(local)
        .replace(['.', '#', '-'], "/")
        .replace('_', " ")
}

/// Whether an IRI is that of a code of LOINC, UCUM or OMOP.
pub(super) fn is_code(iri: &str) -> bool {
    [LOINC, UCUM, ATHENA]
        .iter()
        .any(|codes| iri.starts_with(codes))
}

fn bare(written: &str) -> String {
    canonical(written.trim().trim_start_matches('<').trim_end_matches('>'))
}

/// The glossary's names, and after them those of the models and the sets.
pub(super) struct Names {
    pub(super) index: WordIndex,
    further: Vec<(String, Owner)>,
    /// The owners whose places follow the glossary's.
    iris: Vec<String>,
}

impl Names {
    pub(super) fn at(&self, place: usize) -> (&str, Owner) {
        let listed = &glossary().names;
        listed.get(place).copied().unwrap_or_else(|| {
            let (name, owner) = &self.further[place - listed.len()];
            (name, *owner)
        })
    }

    pub(super) fn found<'a>(&'a self, terms: &TermIndex, owner: u32) -> Found<'a> {
        match (owner as usize).checked_sub(glossary().len()) {
            Some(place) => terms.found(&self.iris[place]),
            None => Found::Listed(owner as usize),
        }
    }
}

impl TermIndex {
    pub(super) fn names(&self) -> &Names {
        self.names.get_or_init(|| {
            let (mut spelt, mut iris) = (Vec::new(), Vec::new());
            for (iri, term) in &self.terms {
                if is_code(iri)
                    || iri.starts_with(NCIT) && self.label(iri).is_none()
                    || self.is_merely_inherited(iri, *term)
                    || self.missing().contains_key(iri)
                    || variables::is_listed(iri)
                {
                    continue;
                }
                let local = unescape(self.split(iri).1);
                let last = last_part(&local, "/");
                let mut spellings = vec![last.to_owned(), spaced(last)];
                spellings.extend(self.label(iri));
                let everyday = Standard::of_term(iri).map(|standard| standard.everyday_names);
                for (word, class) in everyday.unwrap_or_default() {
                    if *term == Term::Class && *class == last {
                        spellings.push((*word).to_owned());
                    }
                }
                spelt.extend(
                    distinct(spellings)
                        .into_iter()
                        .map(|name| (name, iris.len())),
                );
                iris.push(iri.clone());
            }
            let owned = |(name, place)| {
                (
                    name,
                    ((glossary().len() + place) as u32, NameKind::Preferred),
                )
            };
            let mut further = Vec::from_iter(spelt.into_iter().map(owned));
            // A LOINC code and its short name stand for the test.
            for link in self
                .terms_in(LOINC)
                .flat_map(|(iri, _)| self.network.links(iri))
            {
                if let Found::Listed(test) = self.found(link.to) {
                    further.push((
                        link.from[LOINC.len()..].to_owned(),
                        (test as u32, NameKind::Code),
                    ));
                    further.push((
                        link.from_label.to_owned(),
                        (test as u32, NameKind::Narrower),
                    ));
                }
            }
            let mut split = glossary().split_names.clone();
            further.iter().for_each(|(name, _)| split.add(name));
            let index = WordIndex::new(split);
            Names {
                index,
                further,
                iris,
            }
        })
    }

    /// The term of an IRI. A code of LOINC, UCUM or OMOP stands for CDISC's terms that have the code.
    pub(super) fn with_code<'a>(&'a self, iri: &'a str) -> Vec<Found<'a>> {
        let mut all = Vec::new();
        if is_code(iri) {
            all.extend(self.network.links(iri).map(|link| self.found(link.to)));
            all.retain(|found| found.entry().is_some());
        }
        if all.is_empty() {
            all.push(self.found(iri));
        }
        all
    }

    /// The prefix as it is declared, given in any letter case.
    pub(super) fn known_prefix(&self, written: &str) -> Option<&str> {
        let known = || self.prefixes.iter().map(|(prefix, _)| prefix.as_str());
        (known().find(|prefix| *prefix == written))
            .or_else(|| known().find(|prefix| prefix.eq_ignore_ascii_case(written)))
            .or(Standard::prefix_for(written))
    }

    pub(super) fn prefix(&self, written: &str) -> Result<&str> {
        let written = written.trim_end_matches(':');
        self.known_prefix(written).ok_or_else(|| {
            let known = self.prefixes.iter().map(|(prefix, _)| prefix.as_str());
            let in_use = known.filter(|prefix| {
                self.network
                    .terms()
                    .any(|term| self.split(term).0 == *prefix)
            });
            Error::usage(format!("there is no prefix {}", quoted(written)))
                .with_hint(format!("choose {}", alternatives(in_use)))
        })
    }

    /// The terms that are spelled just so, as in `usdm:Code`, `Code.decode` or an IRI. This goes
    /// through no list of terms.
    pub(super) fn named_exactly(&self, written: &str) -> Vec<&str> {
        let iri = bare(written);
        let (prefix, local) = match iri.split_once(':') {
            Some((prefix, local)) => (Some(self.known_prefix(prefix)), local),
            None => (None, &*iri),
        };
        let local = local.replace(['.', '#'], "/");
        let namespaces = self
            .prefixes
            .iter()
            .filter(|(declared, _)| prefix.is_none_or(|prefix| prefix == Some(declared)));
        let iris = namespaces
            .map(|(_, namespace)| [&**namespace, &local].concat())
            .chain([iri.clone()]);
        iris.filter_map(|iri| Some(self.terms.get_key_value(&iri)?.0.as_str()))
            .collect()
    }

    /// The terms that `written` names: by their whole name if any does, else by its last part, else
    /// by a label. `outside` is what [`Self::outside_term`] gives for the text.
    pub(super) fn named<'a>(
        &'a self,
        written: &str,
        outside: Option<&'a str>,
    ) -> Result<Vec<&'a str>> {
        if let Some(iri) = outside
            && (written.contains(':') || self.named_exactly(written).is_empty())
        {
            return Ok(vec![iri]);
        }
        // A term of an outside vocabulary may be in the sets only as a misspelling.
        if let Some((_, right)) = self
            .misspellings()
            .find(|(_, right)| self.curie(right) == written)
        {
            return Ok(vec![right]);
        }
        let iri = bare(written);
        if iri.contains("://") && !self.terms.contains_key(&iri) && self.split(&iri).0.is_empty() {
            crate::rdf::iri::of_term(&iri)?;
        }
        let (prefix, local) = match (self.split(&iri), iri.split_once(':')) {
            (("", _), Some((prefix, local))) if !local.starts_with("//") => {
                (Some(self.prefix(prefix)?), local)
            }
            (("", _), _) => (None, iri.as_str()),
            ((prefix, local), _) => (Some(prefix), local),
        };
        let namespace = self
            .prefixes
            .iter()
            .find(|(known, _)| Some(known.as_str()) == prefix)
            .map_or("", |(_, namespace)| namespace);
        if let Some((exact, _)) = self.terms.get_key_value(&[namespace, local].concat()) {
            return Ok(vec![exact]);
        }

        // The glossary has the codes and the guides' variables by their bare names.
        let terms = self
            .terms_in(namespace)
            .filter(|(iri, _)| prefix.is_some() || !is_code(iri) && !variables::is_listed(iri));
        let in_reach = Vec::from_iter(terms.map(|(iri, term)| Candidate {
            iri,
            name: self.split(iri).1,
            is_declared: !self.is_merely_inherited(iri, term),
        }));
        let wanted = spelling(local);
        let is_wanted = |name: &str| {
            (name.len() == wanted.len() || name.contains('%'))
                && spelling(name).eq_ignore_ascii_case(&wanted)
        };
        let mut found = iris_where(&in_reach, |term| is_wanted(term.name));
        if found.is_empty() {
            found = iris_where(&in_reach, |term| {
                term.is_declared && is_wanted(last_part(term.name, "/"))
            });
        }
        if found.is_empty() {
            let is_labelled = |link: Link<'_>| link.from_label.eq_ignore_ascii_case(local);
            found = iris_where(&in_reach, |term| {
                self.network.links(term.iri).any(is_labelled)
            });
        }
        if found.is_empty() || local.is_empty() {
            return Err(self.unknown(written, local, in_reach));
        }
        // A misspelt term of a set is left out if the right spelling was found, whose lookup
        // includes it.
        let mut meant = found.clone();
        meant.retain(|iri| self.terms[*iri] != Term::Mentioned);
        found.retain(|iri| {
            meant.contains(iri) || !meant.iter().any(|right| right.eq_ignore_ascii_case(iri))
        });
        Ok(found)
    }

    fn unknown<'a>(&self, written: &str, local: &str, mut terms: Vec<Candidate<'a>>) -> Error {
        terms.retain(|term| term.is_declared);
        let name = |term: &Candidate<'a>| {
            if local.contains('/') {
                term.name
            } else {
                last_part(term.name, "/")
            }
        };
        let mut found = Vec::new();
        for close in similar(local, terms.iter().map(name)) {
            found.extend(iris_where(&terms, |term| name(term) == close));
        }
        if found.is_empty() && !local.is_empty() {
            found = iris_where(&terms, |term| {
                term.name.to_lowercase().contains(&local.to_lowercase())
            });
        }
        found.sort_by_key(|iri| self.split(iri).1.contains('/'));
        let meant = alternatives(found.iter().take(SUGGESTIONS).map(|iri| self.curie(iri)));
        Error::usage(format!(
            "no model or mapping set has the term {}",
            quoted(written)
        ))
        .with_optional_hint((!meant.is_empty()).then(|| format!("did you mean {meant}?")))
        .with_remedy("unknown-term", "choose from the list of all mappings")
    }
}

struct Candidate<'a> {
    iri: &'a str,
    /// Without its namespace.
    name: &'a str,
    /// It is not merely inherited.
    is_declared: bool,
}

fn iris_where<'a>(terms: &[Candidate<'a>], test: impl Fn(&Candidate<'a>) -> bool) -> Vec<&'a str> {
    terms
        .iter()
        .filter(|term| test(term))
        .map(|term| term.iri)
        .collect()
}
