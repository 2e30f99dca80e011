//! Faults in the mapping sets. The sets stay as published; this only names them.

use std::collections::BTreeSet;

use serde::Serialize;

use super::network::{Link, Path};
use super::{Mappings, Relation};
use crate::base::error::Result;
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
        let term_index = self.term_index()?;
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
            if let Some(missing) = term_index.missing().get(term) {
                let (kind, message) = match &missing.meant {
                    Some(right) => (
                        "near-miss",
                        format!("probably stands for {}", term_index.curie(right)),
                    ),
                    None => ("missing-term", term_index.absence(term).unwrap_or_default()),
                };
                report(kind, message, sets());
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
