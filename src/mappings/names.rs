//! From what a user typed to the terms that it names.

use super::term_index::{Term, TermIndex};
use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, quoted, similar};
use crate::model::standard::Standard;
use crate::rdf::iri::unescape;
use crate::rdf::vocabulary::canonical;

const SUGGESTIONS: usize = 4;

/// `SubjectEnrollment.name`, `SubjectEnrollment#name` and `SubjectEnrollment-name` all mean
/// `SubjectEnrollment/name`.
fn spelling(local: &str) -> String {
    unescape(local)
        .replace(['.', '#', '-'], "/")
        .replace('_', " ")
}

fn last_part(local: &str) -> &str {
    local.rsplit('/').next().unwrap_or(local)
}

impl TermIndex {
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

    /// The terms that a text names. `outside` holds the IRI of a term that no model or set has.
    pub(super) fn named_or_outside<'a>(
        &'a self,
        written: &str,
        outside: &'a mut String,
    ) -> Result<Vec<&'a str>> {
        match self.outside_term(written) {
            Some(iri) if written.contains(':') || self.named_exactly(written).is_empty() => {
                *outside = iri;
                Ok(vec![outside])
            }
            _ => self.named_or_corrected(written),
        }
    }

    /// A term of an outside vocabulary may be in the sets only as a misspelling.
    fn named_or_corrected(&self, written: &str) -> Result<Vec<&str>> {
        let mut meant = self.misspellings().into_iter().map(|(_, right)| right);
        let corrected = meant.find(|right| self.curie(right) == written);
        corrected.map_or_else(|| self.named(written), |right| Ok(vec![right]))
    }

    /// The terms that are spelled just so, as in `usdm:Code`, `Code.decode` or an IRI. This goes
    /// through no list of terms.
    pub(super) fn named_exactly(&self, written: &str) -> Vec<&str> {
        let iri = canonical(written.trim().trim_start_matches('<').trim_end_matches('>'));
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
    /// by a label.
    fn named(&self, written: &str) -> Result<Vec<&str>> {
        let iri = canonical(written.trim().trim_start_matches('<').trim_end_matches('>'));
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

        let in_reach = self
            .terms
            .iter()
            .filter(|(iri, _)| iri.starts_with(namespace));
        let candidates: Vec<(&str, &str, Term)> = in_reach
            .map(|(iri, term)| (iri.as_str(), self.split(iri).1, *term))
            .collect();
        let wanted = spelling(local);
        let labelled = |iri: &str| {
            self.network.links(iri).any(|link| {
                if link.inverted {
                    &link.row.object_label
                } else {
                    &link.row.subject_label
                }
                .eq_ignore_ascii_case(local)
            })
        };
        type Test<'a> = &'a dyn Fn(&str, &str, Term) -> bool;
        let tests: [Test<'_>; 3] = [
            &|_, name, _| spelling(name).eq_ignore_ascii_case(&wanted),
            &|iri, name, term| {
                spelling(last_part(name)).eq_ignore_ascii_case(&wanted)
                    && !self.is_merely_inherited(iri, term)
            },
            &|iri, _, _| labelled(iri),
        ];
        for test in tests.iter().filter(|_| !local.is_empty()) {
            let mut found: Vec<_> = candidates
                .iter()
                .filter(|(iri, name, term)| test(iri, name, *term))
                .map(|(iri, ..)| *iri)
                .collect();
            // A misspelt term of a set is left out if the right spelling was found, whose lookup
            // includes it.
            let meant: Vec<_> = found
                .iter()
                .filter(|iri| self.terms[**iri] != Term::Mentioned)
                .copied()
                .collect();
            found.retain(|iri| {
                meant.contains(iri) || !meant.iter().any(|right| right.eq_ignore_ascii_case(iri))
            });
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Err(self.unknown(written, local, &candidates))
    }

    fn unknown(&self, written: &str, local: &str, candidates: &[(&str, &str, Term)]) -> Error {
        let declared = || {
            candidates
                .iter()
                .filter(|(iri, _, term)| !self.is_merely_inherited(iri, *term))
        };
        let name = |name| {
            if local.contains('/') {
                name
            } else {
                last_part(name)
            }
        };
        let close = similar(local, declared().map(|(_, whole, _)| name(whole)));
        let mut found: Vec<_> = close
            .iter()
            .flat_map(|close| declared().filter(move |(_, whole, _)| name(whole) == *close))
            .collect();
        if found.is_empty() && !local.is_empty() {
            found = declared()
                .filter(|(_, whole, _)| whole.to_lowercase().contains(&local.to_lowercase()))
                .collect();
        }
        found.sort_by_key(|(_, whole, _)| whole.contains('/'));
        let meant = found.iter().take(SUGGESTIONS);
        let meant = alternatives(meant.map(|(iri, ..)| self.curie(iri)));
        Error::usage(format!(
            "no model or mapping set has the term {}",
            quoted(written)
        ))
        .with_optional_hint((!meant.is_empty()).then(|| format!("did you mean {meant}?")))
        .with_remedy("unknown-term", "choose from the list of all mappings")
    }
}
