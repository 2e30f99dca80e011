//! What a term is in other standards.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::mapping::{Derivation, Mapping};
use super::network::Path;
use super::routes::Route;
use super::term_index::{Term, TermIndex};
use super::{Mappings, Relation, TermMatch};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;

/// Two terms that only share a broader term. A lead is no mapping, but a place to look.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lead {
    /// The term that was looked up.
    pub subject: String,
    /// The other term.
    pub object: String,
    /// The term that is broader than both.
    pub broader: String,
}

/// The result of a lookup or a crosswalk.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lookup {
    /// What holds, closest first.
    pub mappings: Vec<Mapping>,
    /// What may be worth a look.
    pub leads: Vec<Lead>,
    /// Where two mappings in a row lead, although they do not make one mapping.
    pub routes: Vec<Route>,
    /// The terms that were looked up and have no mapping.
    pub unmapped: Vec<String>,
    /// What a search found, the best first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub matches: Vec<TermMatch>,
    /// What a user should know about how a file of terms was read.
    #[serde(skip)]
    pub diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(super) source: Mappings,
    #[serde(skip)]
    pub(super) layout: Layout,
}

/// What was asked, which decides how a table shows the answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Terms,
    Crosswalk,
    List,
}

impl Mappings {
    /// Looks up a class, an attribute or an enumeration value: a CURIE, any published IRI, or a
    /// name in any letter case.
    ///
    /// # Errors
    /// If no model or mapping set has the term.
    pub fn lookup(&self, term: &str) -> Result<Lookup> {
        let term_index = self.term_index()?;
        self.collect(
            term_index.named_or_outside(term, &mut String::new())?,
            &term_index.misspellings(),
            true,
        )
    }

    /// Every term of one vocabulary, with its mappings into another.
    ///
    /// # Errors
    /// If a prefix is that of no known vocabulary.
    pub fn crosswalk(&self, from: &str, to: &str) -> Result<Lookup> {
        let term_index = self.term_index()?;
        let from = term_index.prefix(from)?;
        let misspellings = term_index.misspellings();
        let is_current = |term: &Term| !matches!(term, Term::Attribute(model, ..) if *model >= term_index.current_models);
        let wanted = term_index.terms.iter().filter(|(iri, term)| {
            term_index.split(iri).0 == from
                && !term_index.is_merely_inherited(iri, **term)
                && (is_current(term) || term_index.network.links(iri).next().is_some())
                && !misspellings
                    .iter()
                    .any(|(wrong, right)| wrong == iri && term_index.terms.contains_key(*right))
        });
        self.collect(
            wanted.map(|(iri, _)| iri.as_str()).collect(),
            &misspellings,
            true,
        )?
        .to(to)
        .map(|lookup| Lookup {
            layout: Layout::Crosswalk,
            ..lookup
        })
    }

    /// Every mapping: asserted, inverted and chained.
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read.
    pub fn all(&self) -> Result<Lookup> {
        let term_index = self.term_index()?;
        let mapped = term_index
            .terms
            .keys()
            .filter(|iri| term_index.network.links(iri).next().is_some());
        self.collect(mapped.map(String::as_str).collect(), &[], false)
    }

    pub(super) fn collect(
        &self,
        terms: Vec<&str>,
        misspellings: &[(&str, &str)],
        with_leads: bool,
    ) -> Result<Lookup> {
        let term_index = self.term_index()?;
        let mut lookup = Lookup {
            mappings: Vec::new(),
            leads: Vec::new(),
            routes: Vec::new(),
            unmapped: Vec::new(),
            matches: Vec::new(),
            diagnostics: Vec::new(),
            source: self.clone(),
            layout: Layout::Terms,
        };
        for term in terms {
            let subject = term_index.curie(term);
            let (mut mappings, mut leads) = (Vec::new(), Vec::new());
            let wrong = misspellings
                .iter()
                .filter(|(_, right)| *right == term)
                .map(|(wrong, _)| Some(*wrong));
            for misspelled in [None].into_iter().chain(wrong) {
                let spelling = misspelled.unwrap_or(term);
                let paths = term_index.paths(spelling);
                let near_miss = misspelled.map(|wrong| term_index.curie(wrong));
                mappings.extend(paths.iter().map(|path| Mapping {
                    near_miss: near_miss.clone(),
                    ..term_index.mapping(&subject, spelling, path)
                }));
                for broader in paths.iter().filter(|path| {
                    with_leads && path.relation == Relation::Broad && !path.is_model_labelled()
                }) {
                    let siblings = term_index.paths(broader.to).into_iter().filter(|path| {
                        path.relation == Relation::Narrow
                            && path.to != spelling
                            && !path.is_model_labelled()
                    });
                    leads.extend(siblings.map(|path| Lead {
                        subject: subject.clone(),
                        object: term_index.curie(path.to),
                        broader: term_index.curie(broader.to),
                    }));
                }
            }
            mappings.sort_by(|a, b| {
                (a.relation, a.derivation, &a.object).cmp(&(b.relation, b.derivation, &b.object))
            });
            mappings.dedup();
            leads.retain(|lead| {
                lead.object != subject
                    && !mappings.iter().any(|mapping| mapping.object == lead.object)
            });
            leads.sort_by(|a, b| a.object.cmp(&b.object));
            leads.dedup_by(|a, b| a.object == b.object);
            if with_leads {
                let is_new = |route: &Route| {
                    mappings
                        .iter()
                        .all(|mapping| mapping.object != route.object)
                };
                lookup
                    .routes
                    .extend(term_index.routes(term).into_iter().filter(is_new));
            }
            if mappings.is_empty() {
                lookup.unmapped.push(subject);
            }
            lookup.mappings.extend(mappings);
            lookup.leads.extend(leads);
        }
        Ok(lookup)
    }
}

impl Lookup {
    /// Keeps only what is in the vocabulary with this prefix.
    ///
    /// # Errors
    /// If the prefix is that of no known vocabulary.
    pub fn to(mut self, prefix: &str) -> Result<Self> {
        let prefix = format!("{}:", self.source.term_index()?.prefix(prefix)?);
        let subjects = |mappings: &[Mapping]| {
            mappings
                .iter()
                .map(|mapping| mapping.subject.clone())
                .collect::<std::collections::BTreeSet<_>>()
        };
        let before = subjects(&self.mappings);
        self.mappings
            .retain(|mapping| mapping.object.starts_with(&prefix));
        self.leads.retain(|lead| lead.object.starts_with(&prefix));
        self.routes
            .retain(|route| route.object.starts_with(&prefix));
        self.unmapped
            .extend(before.difference(&subjects(&self.mappings)).cloned());
        self.unmapped.sort();
        Ok(self.with_variables_as_one())
    }

    /// A variable that many datasets have lacks a counterpart only if it has none in any dataset.
    pub(super) fn with_variables_as_one(mut self) -> Self {
        let terms = FxHashSet::from_iter(self.matches.iter().map(|found| &found.term));
        let mapped = FxHashSet::from_iter(self.mappings.iter().map(|mapping| &mapping.subject));
        for found in self
            .matches
            .iter()
            .filter(|found| found.is_chosen && found.subjects.len() > 1)
        {
            self.unmapped.retain(|term| {
                !found.subjects.contains(term) || terms.contains(term) && *term != found.term
            });
            let has_none = found
                .subjects
                .iter()
                .all(|subject| !mapped.contains(subject));
            self.unmapped.extend(has_none.then(|| found.term.clone()));
        }
        self
    }
}

impl TermIndex {
    fn mapping(&self, subject: &str, iri: &str, path: &Path<'_>) -> Mapping {
        let object = self.curie(path.to);
        let start = path.links.first().map_or(iri, |link| link.from);
        let mut sources: Vec<_> = path
            .links
            .iter()
            .map(|link| link.set.name.clone())
            .collect();
        sources.dedup();
        let comments: Vec<_> = path
            .links
            .iter()
            .map(|link| link.row.comment.as_str())
            .filter(|text| !text.is_empty())
            .collect();
        let label = path.links.last().map(|link| {
            if link.inverted {
                &link.row.subject_label
            } else {
                &link.row.object_label
            }
        });
        Mapping {
            sentence: format!("{object} {} {subject}", path.relation.in_words()),
            subject: subject.to_owned(),
            relation: path.relation,
            object,
            object_label: label.filter(|label| !label.is_empty()).cloned(),
            derivation: match path.links[..] {
                [link] if link.inverted => Derivation::Inverted,
                [_] => Derivation::Asserted,
                _ => Derivation::Chained,
            },
            path: [start]
                .into_iter()
                .chain(path.links.iter().map(|link| link.to))
                .map(|term| self.curie(term))
                .collect(),
            sources,
            inherited_from: (start != iri).then(|| self.curie(start)),
            near_miss: None,
            model_labelled: path.is_model_labelled(),
            missing: self.absence(path.to),
            comment: (!comments.is_empty()).then(|| comments.join("; ")),
        }
    }
}

impl Lookup {
    /// For each match of a search, the IRI or name by which a study shows that it uses the match.
    pub(crate) fn usage_terms(&self) -> BTreeSet<String> {
        self.matches
            .iter()
            .filter_map(|found| found.usage_term.clone())
            .collect()
    }

    /// `used` has each study's name, with the usage terms that the study has.
    pub(crate) fn set_uses(&mut self, used: &[(String, Vec<&String>)]) {
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for (study, used_terms) in used {
            used_terms
                .iter()
                .for_each(|usage_term| users.entry(*usage_term).or_default().push(study.clone()));
        }
        for found in &mut self.matches {
            found.studies = found
                .usage_term
                .as_ref()
                .map(|usage_term| users.get(usage_term).cloned().unwrap_or_default());
        }
    }
}
