//! What a term is in other standards.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::network::{Link, Path};
use super::places::{FHIR, NO_TARGET, OMOP};
use super::term_index::{Term, TermIndex};
use super::{Mappings, Relation, TermMatch, distinct};
use crate::base::{Result, first_part, last_part};

/// How a mapping is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Derivation {
    /// A mapping set states the mapping.
    Asserted,
    /// A set states it from the other side.
    Inverted,
    /// The mapping follows from a chain of several stated mappings.
    Chained,
}

/// One mapping. Terms are CURIEs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mapping {
    /// The term that was looked up.
    pub subject: String,
    /// How the object stands to the subject.
    pub relation: Relation,
    /// The other term.
    pub object: String,
    /// The label of the object term, if a set gives a label.
    pub object_label: Option<String>,
    /// The mapping in words.
    pub sentence: String,
    /// How the mapping is known.
    pub derivation: Derivation,
    /// The terms from the subject to the object.
    pub path: Vec<String>,
    /// The sets that the mapping rests on.
    pub sources: Vec<String>,
    /// The attribute of an ancestor from which the subject has it.
    pub inherited_from: Option<String>,
    /// The misspelling of the subject that the set really has. Such a mapping is never exported.
    pub near_miss: Option<String>,
    /// What the sets add, such as a USDM path and a condition.
    pub comment: Option<String>,
    /// It rests on a row that a language model wrote, and that no standards body has published.
    pub model_labelled: bool,
    /// If the object's vocabulary has no such term: words that say so, with the nearest that it has.
    pub missing: Option<String>,
}

/// Two mappings in a row, or a value's variable and then that variable's mapping.
/// A route is no mapping, and is never exported as a mapping.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Route {
    /// The term that was looked up.
    pub subject: String,
    /// The term in between.
    pub through: String,
    /// The term at the end.
    pub object: String,
    /// The sets of the two mappings.
    pub sources: Vec<String>,
    /// Whether a language model wrote either mapping.
    pub model_labelled: bool,
}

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
#[derive(Debug, Clone, Default, Serialize)]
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
    #[serde(skip)]
    pub(super) source: Mappings,
    #[serde(skip)]
    pub(super) layout: Layout,
}

/// What was asked, which decides how a table shows the answer.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Layout {
    #[default]
    Terms,
    Crosswalk,
    List,
}

impl Mappings {
    /// Every term of one vocabulary, with its mappings into another.
    ///
    /// # Errors
    /// If a prefix is that of no known vocabulary.
    pub fn crosswalk(&self, from: &str, to: &str) -> Result<Lookup> {
        let index = self.term_index()?;
        let from = index.prefix(from)?;
        let is_wanted = |iri: &str, term| {
            let is_superseded =
                matches!(term, Term::Attribute(model, ..) if model >= index.current_models);
            index.split(iri).0 == from
                && !index.is_merely_inherited(iri, term)
                && (!is_superseded || index.is_linked(iri))
                && !index
                    .misspellings()
                    .any(|(wrong, right)| wrong == iri && index.terms.contains_key(right))
        };
        let wanted = index
            .terms
            .iter()
            .filter(|(iri, term)| is_wanted(iri, **term));
        let lookup = self.collect(wanted.map(|(iri, _)| iri))?;
        Lookup {
            layout: Layout::Crosswalk,
            ..lookup
        }
        .to(to)
    }

    /// Every mapping: asserted, inverted and chained.
    ///
    /// # Errors
    /// If a built-in model or mapping set cannot be read.
    pub fn all(&self) -> Result<Lookup> {
        let index = self.term_index()?;
        let mapped = index.terms.keys().filter(|iri| index.is_linked(iri));
        Ok(Lookup {
            mappings: mapped.flat_map(|iri| index.mappings(iri, &[iri])).collect(),
            source: self.clone(),
            ..Lookup::default()
        })
    }

    /// The mappings, leads and routes of some terms.
    pub(super) fn collect<'a>(
        &self,
        terms: impl IntoIterator<Item = &'a String>,
    ) -> Result<Lookup> {
        let index = self.term_index()?;
        let mut lookup = Lookup {
            source: self.clone(),
            ..Lookup::default()
        };
        for term in terms {
            let misspellings = index.misspellings().filter(|(_, right)| right == term);
            let mut spellings = vec![term.as_str()];
            spellings.extend(misspellings.map(|(wrong, _)| wrong));
            let mappings = index.mappings(term, &spellings);
            let is_new = |object: &str| mappings.iter().all(|mapping| mapping.object != object);
            let (leads, routes) = (index.leads(term, &spellings), index.routes(term));
            lookup
                .leads
                .extend(leads.into_iter().filter(|lead| is_new(&lead.object)));
            lookup
                .routes
                .extend(routes.into_iter().filter(|route| is_new(&route.object)));
            if mappings.is_empty() {
                lookup.unmapped.push(index.curie(term));
            }
            lookup.mappings.extend(mappings);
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
        let before = self.subjects();
        self.mappings.retain(|mapping| {
            mapping.object.starts_with(&prefix)
                || prefix == "omop:" && mapping.object.starts_with("athena:")
        });
        self.leads.retain(|lead| lead.object.starts_with(&prefix));
        self.routes
            .retain(|route| route.object.starts_with(&prefix));
        self.unmapped
            .extend(before.difference(&self.subjects()).cloned());
        self.unmapped.sort();
        Ok(self.with_variables_as_one())
    }

    /// With each match's places in FHIR and OMOP: those of its mappings, or else those of its routes.
    pub(super) fn with_targets(mut self) -> Self {
        let (mut mapped, mut routed) = (
            FxHashMap::<_, Vec<_>>::default(),
            FxHashMap::<_, Vec<_>>::default(),
        );
        for mapping in self
            .mappings
            .iter()
            .filter(|mapping| mapping.missing.is_none())
        {
            mapped
                .entry(&mapping.subject)
                .or_default()
                .push(&mapping.object);
        }
        for route in &self.routes {
            routed
                .entry(&route.subject)
                .or_default()
                .push(&route.object);
        }
        for found in self.matches.iter_mut().filter(|found| found.is_resolved) {
            for (targets, standard) in [(&mut found.fhir, FHIR), (&mut found.omop, OMOP)] {
                for objects in [&mapped, &routed] {
                    let all = found
                        .subjects
                        .iter()
                        .filter_map(|subject| objects.get(subject))
                        .flatten();
                    let own = all
                        .copied()
                        .chain([&found.term])
                        .filter(|object| first_part(object, ":") == standard);
                    if targets.is_empty() {
                        *targets = distinct(own.cloned());
                    }
                }
                if targets.is_empty() {
                    targets.push(NO_TARGET.to_owned());
                }
            }
        }
        self
    }

    /// The terms that have a mapping.
    pub(super) fn subjects(&self) -> BTreeSet<String> {
        self.mappings
            .iter()
            .map(|mapping| mapping.subject.clone())
            .collect()
    }

    /// A variable that many datasets have lacks a counterpart only if it has none in any dataset.
    pub(super) fn with_variables_as_one(mut self) -> Self {
        let terms = FxHashSet::from_iter(self.matches.iter().map(|found| &found.term));
        let mapped = self.subjects();
        for found in self
            .matches
            .iter()
            .filter(|found| found.is_chosen && found.subjects.len() > 1)
        {
            self.unmapped.retain(|term| {
                !found.subjects.contains(term) || terms.contains(term) && *term != found.term
            });
            if !found
                .subjects
                .iter()
                .any(|subject| mapped.contains(subject))
            {
                self.unmapped.push(found.term.clone());
            }
        }
        self
    }

    /// With the studies that use each match. `terms_of` gives a study's name, and its usage terms in lines.
    pub(crate) fn with_uses<'s, S: Sync, T: AsRef<str>>(
        mut self,
        studies: &'s [S],
        terms_of: impl Fn(&'s S) -> Result<(&'s str, T)> + Sync,
    ) -> Result<Self> {
        let wanted = FxHashSet::from_iter(
            self.matches
                .iter()
                .filter_map(|found| found.usage_term.clone()),
        );
        let used = studies.par_iter().map(|study| {
            let (name, terms) = terms_of(study)?;
            Ok((
                name,
                FxHashSet::from_iter(terms.as_ref().lines().filter_map(|term| wanted.get(term))),
            ))
        });
        let used: Vec<_> = used.collect::<Result<_>>()?;
        for found in &mut self.matches {
            if let Some(term) = &found.usage_term {
                let users = used.iter().filter(|(_, terms)| terms.contains(term));
                found.studies = Some(users.map(|(name, _)| name.to_string()).collect());
            }
        }
        Ok(self)
    }
}

impl Mapping {
    /// A mapping that one row of this source asserts.
    pub(super) fn new(subject: &str, relation: Relation, object: String, source: &str) -> Self {
        Self {
            sentence: format!("{object} {} {subject}", relation.in_words()),
            path: vec![subject.to_owned(), object.clone()],
            subject: subject.to_owned(),
            relation,
            object,
            object_label: None,
            derivation: Derivation::Asserted,
            sources: vec![source.to_owned()],
            inherited_from: None,
            near_miss: None,
            comment: None,
            model_labelled: false,
            missing: None,
        }
    }
}

impl TermIndex {
    /// The closest first. `spellings` are the term and the sets' misspellings of the term.
    fn mappings(&self, term: &str, spellings: &[&str]) -> Vec<Mapping> {
        let mut mappings = Vec::new();
        for spelling in spellings {
            mappings.extend(
                self.paths(spelling)
                    .iter()
                    .map(|path| self.mapping(term, spelling, path)),
            );
        }
        mappings
            .sort_by_key(|mapping| (mapping.relation, mapping.derivation, mapping.object.clone()));
        mappings.dedup();
        mappings
    }

    fn mapping(&self, term: &str, spelling: &str, path: &Path<'_>) -> Mapping {
        let (first, rest) = (path.links[0], &path.links[1..]);
        let mut mapping = Mapping::new(
            &self.curie(term),
            path.relation,
            self.curie(path.to),
            &first.set.name,
        );
        mapping.path = vec![self.curie(first.from), self.curie(first.to)];
        if first.inverted {
            mapping.derivation = Derivation::Inverted;
        }
        for link in rest {
            mapping.derivation = Derivation::Chained;
            mapping.path.push(self.curie(link.to));
            mapping.sources.push(link.set.name.clone());
        }
        mapping.sources.dedup();
        let label = rest.last().unwrap_or(&first).to_label;
        let mut comments = Vec::from_iter(path.links.iter().map(|link| &*link.row.comment));
        comments.retain(|text| !text.is_empty());
        Mapping {
            object_label: (!label.is_empty()).then(|| label.to_owned()),
            inherited_from: (first.from != spelling).then(|| self.curie(first.from)),
            near_miss: (spelling != term).then(|| self.curie(spelling)),
            model_labelled: path.is_model_labelled(),
            missing: self.absence(path.to),
            comment: (!comments.is_empty()).then(|| comments.join("; ")),
            ..mapping
        }
    }

    fn leads(&self, term: &str, spellings: &[&str]) -> Vec<Lead> {
        let published = |from, relation| {
            let paths = self.paths(from).into_iter();
            paths.filter(move |path| path.relation == relation && !path.is_model_labelled())
        };
        let mut leads = Vec::new();
        for spelling in spellings {
            for broader in published(spelling, Relation::Broad) {
                let siblings = published(broader.to, Relation::Narrow);
                leads.extend(
                    siblings
                        .filter(|path| ![term, spelling].contains(&path.to))
                        .map(|path| Lead {
                            subject: self.curie(term),
                            object: self.curie(path.to),
                            broader: self.curie(broader.to),
                        }),
                );
            }
        }
        leads.sort_by(|a, b| a.object.cmp(&b.object));
        leads.dedup_by(|a, b| a.object == b.object);
        leads
    }

    /// Ways over two sets whose relations do not compose, such as from SDTM over FHIR to OMOP. Each step
    /// goes the way that its set states, and into a vocabulary that the route has not been in.
    fn routes(&self, term: &str) -> Vec<Route> {
        let stated = |link: &Link<'_>| !link.inverted && !self.missing().contains_key(link.to);
        let mut routes = Vec::new();
        for first in self.first_links(term).into_iter().filter(stated) {
            for second in self.onward(first).into_iter().filter(stated) {
                let vocabularies =
                    distinct([term, first.to, second.to].map(|iri| self.split(iri).0));
                let route = Route {
                    subject: self.curie(term),
                    through: self.curie(second.from),
                    object: self.curie(second.to),
                    sources: vec![first.set.name.clone(), second.set.name.clone()],
                    model_labelled: first.set.is_model_labelled || second.set.is_model_labelled,
                };
                if !std::ptr::eq(first.set, second.set)
                    && vocabularies.len() == 3
                    && !routes.contains(&route)
                {
                    routes.push(route);
                }
            }
        }
        routes
    }

    /// The links from a link's target. HL7's table gives an element as the target, such as
    /// `Observation/valueQuantity`, and names the element's part only in its path.
    fn onward(&self, link: Link<'_>) -> Vec<Link<'_>> {
        let element = last_part(link.to, "/");
        let mut links = Vec::from_iter(self.network.links(link.to));
        for rest in link.row.comment.split(&format!(".{element}.")).skip(1) {
            let part = rest
                .split(|c: char| !c.is_alphanumeric())
                .next()
                .unwrap_or_default();
            links.extend(self.network.links(&format!("{}/{part}", link.to)));
        }
        links
    }
}
