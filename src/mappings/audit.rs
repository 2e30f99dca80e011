//! Faults in the mapping sets. The sets stay as published; this only names them.

use std::collections::BTreeSet;

use serde::Serialize;

use super::network::{Link, Path};
use super::term_index::{Term, TermIndex};
use super::{Mappings, Relation};
use crate::base::wording::similar;
use crate::{Model, Result};

const VOCABULARIES: &str = include_str!("vocabularies.txt");

/// A fault in a mapping set.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct MappingFault {
    /// `contradiction`, `missing-term`, `near-miss` or `self-mapping`.
    pub kind: String,
    /// The term at fault, as a CURIE.
    pub term: String,
    /// What is wrong.
    pub message: String,
    /// The sets involved.
    pub sources: Vec<String>,
}

impl Mappings {
    /// Terms that their vocabulary lacks, near misses, self-mappings, and contradictions after
    /// chaining.
    pub fn audit(&self) -> Result<Vec<MappingFault>> {
        let term_index = self.term_index()?;
        let misspellings = term_index.misspellings();
        let mut faults = BTreeSet::new();
        for term in term_index.network.terms() {
            let mut report = |kind: &str, message, sources: Vec<String>| {
                let sources = sources
                    .into_iter()
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .collect();
                faults.insert(MappingFault {
                    kind: kind.to_owned(),
                    term: term_index.curie(term),
                    message,
                    sources,
                });
            };
            let sets = || {
                term_index
                    .network
                    .links(term)
                    .map(|link| link.set.name.clone())
                    .collect()
            };
            if let Some((_, right)) = misspellings.iter().find(|(wrong, _)| *wrong == term) {
                report(
                    "near-miss",
                    format!("probably stands for {}", term_index.curie(right)),
                    sets(),
                );
            } else if let Some(known) = term_index.lacking(term) {
                let (prefix, local) = term_index.split(term);
                let same_kind = known
                    .into_iter()
                    .filter(|name| name.contains('/') == local.contains('/'));
                let hint = similar(local, same_kind)
                    .first()
                    .map(|close| format!("; the nearest is {prefix}:{close}"))
                    .unwrap_or_default();
                report(
                    "missing-term",
                    format!("{prefix} has no such term{hint}"),
                    sets(),
                );
            }
            for link in term_index
                .network
                .links(term)
                .filter(|link| link.to == term)
            {
                report(
                    "self-mapping",
                    format!("{} itself", link.relation.in_words()),
                    vec![link.set.name.clone()],
                );
            }
            let paths = term_index.paths(term);
            for (index, a) in paths.iter().enumerate().filter(|(_, path)| term < path.to) {
                let told = |path: &Path<'_>| {
                    let through: Vec<_> = path
                        .links
                        .iter()
                        .skip(1)
                        .map(|link| term_index.curie(link.from))
                        .collect();
                    let through = if through.is_empty() {
                        String::new()
                    } else {
                        format!(" (through {})", through.join(", "))
                    };
                    format!("{} it{through}", path.relation.in_words())
                };
                let mut contradict = |other: String, links: &[Link<'_>]| {
                    let sets: Vec<_> = a
                        .links
                        .iter()
                        .chain(links)
                        .map(|link| link.set.name.clone())
                        .collect();
                    report(
                        "contradiction",
                        format!("{} {}, and {other}", term_index.curie(a.to), told(a)),
                        sets,
                    );
                };
                let has_both = |model: &&Model| {
                    [term, a.to]
                        .iter()
                        .all(|iri| model.0.class_with_iri(iri).is_some())
                };
                if let Some(model) = term_index
                    .models
                    .iter()
                    .find(has_both)
                    .filter(|_| a.relation == Relation::Exact)
                {
                    contradict(format!("is another class of {}", model.0.title), &[]);
                }
                for b in paths[index + 1..]
                    .iter()
                    .filter(|b| b.to == a.to && clash(a.relation, b.relation))
                {
                    contradict(told(b), &b.links);
                }
            }
        }
        Ok(faults.into_iter().collect())
    }
}

/// SKOS makes exact, narrow, broad and related exclude one another. A close match goes with any.
fn clash(a: Relation, b: Relation) -> bool {
    a != b && a != Relation::Close && b != Relation::Close
}

impl TermIndex {
    /// The terms of this term's vocabulary, if we know them all and this one is not among them.
    fn lacking(&self, iri: &str) -> Option<Vec<&str>> {
        if self.terms.get(iri) != Some(&Term::Mentioned) {
            return None;
        }
        let (prefix, local) = self.split(iri);
        let namespace = &iri[..iri.len() - local.len()];
        let models = self
            .models
            .iter()
            .filter(|model| model.0.namespaces.iter().any(|own| own == namespace));
        let mut known: Vec<&str> = models
            .clone()
            .flat_map(|model| &model.0.enumerations)
            .map(|one| one.name.as_str())
            .collect();
        if models.count() > 0 {
            let defined = self
                .terms
                .range(namespace.to_owned()..)
                .take_while(|(iri, _)| iri.starts_with(namespace));
            known.extend(
                defined
                    .filter(|(_, term)| **term != Term::Mentioned)
                    .map(|(iri, _)| &iri[namespace.len()..]),
            );
        }
        let lines = VOCABULARIES
            .lines()
            .filter_map(|line| line.strip_prefix(prefix)?.strip_prefix(' '));
        known.extend(lines.flat_map(str::split_whitespace));
        // A property such as `name` exists if some attribute such as `Item/name` ends with it.
        let is_known = known
            .iter()
            .any(|name| name.rsplit('/').next() == Some(local) || *name == local);
        (!known.is_empty() && !is_known).then_some(known)
    }

    /// Each term that misses a real one by letter case or by one letter, with the real one.
    pub(super) fn misspellings(&self) -> Vec<(&str, String)> {
        let mentioned = self.terms.iter().filter(|(iri, term)| {
            **term == Term::Mentioned && !iri.starts_with(crate::rdf::vocabulary::NCIT)
        });
        let corrected = mentioned.filter_map(|(iri, _)| {
            let local = self.split(iri).1;
            let is_near = |name: &&str| {
                name.eq_ignore_ascii_case(local)
                    || (name.len().abs_diff(local.len()) < 2
                        && name.len() > 7
                        && strsim::osa_distance(name, local) == 1)
            };
            // `qb:Dataset` means the class `qb:DataSet`, not the property `qb:dataSet`.
            let right = self
                .lacking(iri)?
                .into_iter()
                .filter(is_near)
                .min_by_key(|name| strsim::osa_distance(name, local))?;
            let changes_kind = !local.contains('/')
                && right.starts_with(char::is_lowercase) != local.starts_with(char::is_lowercase);
            (!changes_kind).then(|| {
                (
                    iri.as_str(),
                    [&iri[..iri.len() - local.len()], right].concat(),
                )
            })
        });
        corrected.collect()
    }
}
