//! Faults in the mapping sets. The sets stay as published; this only names them.

use std::collections::BTreeSet;

use serde::Serialize;

use super::network::{Link, Path};
use super::term_index::TermIndex;
use super::{Mappings, Relation};
use crate::base::Result;
use crate::model::Model;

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
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read.
    pub fn audit(&self) -> Result<Vec<MappingFault>> {
        let index = self.term_index()?;
        let faults = BTreeSet::from_iter(index.network.terms().flat_map(|term| index.faults(term)));
        Ok(Vec::from_iter(faults))
    }
}

impl TermIndex {
    fn faults(&self, term: &str) -> Vec<MappingFault> {
        let mut faults = Vec::new();
        let mut report = |kind: &str, message, links: &[Link<'_>]| {
            let sources = BTreeSet::from_iter(links.iter().map(|link| link.set.name.clone()));
            faults.push(MappingFault {
                kind: kind.to_owned(),
                term: self.curie(term),
                message,
                sources: Vec::from_iter(sources),
            });
        };
        let links = Vec::from_iter(self.network.links(term));
        if let Some(missing) = self.missing().get(term) {
            match &missing.meant {
                Some(right) => report(
                    "near-miss",
                    format!("probably stands for {}", self.curie(right)),
                    &links,
                ),
                None => report(
                    "missing-term",
                    self.absence(term).unwrap_or_default(),
                    &links,
                ),
            }
        }
        for link in links.into_iter().filter(|link| link.to == term) {
            report(
                "self-mapping",
                format!("{} itself", link.relation.in_words()),
                &[link],
            );
        }
        let paths = self.paths(term);
        for (place, path) in paths.iter().enumerate().filter(|(_, path)| term < path.to) {
            let start = format!("{} {}, and", self.curie(path.to), self.told(path));
            let has_both = |model: &&Model| {
                [term, path.to]
                    .iter()
                    .all(|iri| model.0.class_with_iri(iri).is_some())
            };
            if path.relation == Relation::Exact
                && let Some(model) = self.models.iter().find(has_both)
            {
                report(
                    "contradiction",
                    format!("{start} is another class of {}", model.0.title),
                    &path.links,
                );
            }
            for other in &paths[place + 1..] {
                if other.to == path.to && clash(path.relation, other.relation) {
                    report(
                        "contradiction",
                        format!("{start} {}", self.told(other)),
                        &[&*path.links, &other.links].concat(),
                    );
                }
            }
        }
        faults
    }

    fn told(&self, path: &Path<'_>) -> String {
        let through = Vec::from_iter(path.links[1..].iter().map(|link| self.curie(link.from)));
        let mut told = format!("{} it", path.relation.in_words());
        if !through.is_empty() {
            told += &format!(" (through {})", through.join(", "));
        }
        told
    }
}

/// SKOS makes exact, narrow, broad and related exclude one another. A close match goes with any.
fn clash(a: Relation, b: Relation) -> bool {
    a != b && a != Relation::Close && b != Relation::Close
}
